//! Screens that are warped, blended, curved or share a window: what the last pass is told (`docs/methods/warping.md`).

use std::rc::Rc;

use glam::{DVec3, UVec2, dvec2};
use oriel_space::{
    Glass,
    output::Outputs,
    rig::{Screen, Side},
};

use super::Session;
use crate::{
    display::{Cover, Mapping, Warped},
    parameters::StereoMode,
    poses::Moment,
};

impl Session {
    /// Shows this signal, from 0 to 1, in place of the scene on each of this window's screens. It is warped and blended.
    pub fn set_flat_picture(&mut self, level: Option<f32>) {
        self.frames.flat_picture = level;
    }

    /// The screens that this window draws, even if they are plain. `None` for a canvas without area.
    pub fn outputs(&self) -> Option<Outputs> {
        Some(self.all_outputs(&self.moment(), &self.display.cover()?))
    }

    /// `None` if the picture goes straight onto the canvas.
    pub(crate) fn outputs_at(&self, moment: &Moment, cover: &Cover) -> Option<Outputs> {
        self.needs_last_pass().then(|| self.all_outputs(moment, cover))
    }

    /// A headset has a last pass of its own.
    pub(super) fn needs_last_pass(&self) -> bool {
        (!self.room.own_screen().is_plain() || self.frames.flat_picture.is_some()) && !self.is_headset()
    }

    pub(super) fn map_canvas(&self, moment: &Moment, cover: &Cover, pane: Glass) -> Rc<dyn Mapping> {
        let outputs = self.outputs_at(moment, cover).unwrap_or_default();
        let meshes = outputs.screens.iter().map(|output| self.mesh(output.mesh.as_ref()?)).collect();
        let is_one_pane = matches!(&outputs.screens[..], [output] if !output.surface.surrounds());
        Rc::new(Warped { outputs, meshes, front: if is_one_pane { pane } else { self.room.stage.mouth } })
    }

    fn all_outputs(&self, moment: &Moment, cover: &Cover) -> Outputs {
        let (rig, own) = (&self.room.rig, self.room.screen);
        let glass = |index| if index == own { moment.display() } else { moment.screen(index) };
        let mut outputs = Outputs::new(rig, own, UVec2::from(cover.pixels).as_dvec2(), &glass);
        outputs.flat_picture = self.frames.flat_picture;
        for output in &mut outputs.screens {
            output.eyes = self.eyes_for(&rig.screens[output.screen], moment, cover);
            if !self.fills_screen() {
                let (from, to) = (cover.top_left, cover.bottom_right);
                output.part = [dvec2(from.x, 1.0 - to.y), dvec2(to.x, 1.0 - from.y)];
            }
        }
        outputs
    }

    fn eyes_for(&self, screen: &Screen, moment: &Moment, cover: &Cover) -> [DVec3; 2] {
        let viewer = |name: Option<&String>| name.and_then(|name| self.room.rig.viewer_index(name)).unwrap_or(0);
        let viewers = [screen.viewers.first(), screen.viewers.last()].map(viewer);
        let (pair, is_reversed) = self.eye_pair_of(viewers, moment, cover);
        match (screen.eye, self.stereo().0) {
            (Some(side), _) => [pair[usize::from((side == Side::Right) != is_reversed)]; 2],
            (_, StereoMode::Off) => [moment.head(viewers[0]).eye_in_room(); 2],
            (_, StereoMode::Left) => [pair[0]; 2],
            (_, StereoMode::Right) => [pair[1]; 2],
            _ => pair,
        }
    }
}
