//! Ways to lay out several screens without typing their corners (`docs/guides/layouts.md`).

mod chain;
mod edit;
mod infer;
mod lit_area;
mod preset;

pub use chain::{Bezels, Chain, Link};
pub use lit_area::{LitArea, Unrolled, parse_curve, split_curve};
pub use preset::Preset;

use glam::{DVec2, DVec3};

use crate::{
    Pose, Rig,
    rig::{Joint, Screen},
};

impl Rig {
    /// Replaces the fixed screens and the joints. Cameras keep their place on the main screen, and
    /// screens that keep their name keep their viewers.
    pub fn lay_out(&mut self, mut screens: Vec<Screen>, joints: Vec<Joint>) {
        let before = self.room_from_main_top();
        for screen in &mut screens {
            if let Some(old) = self.screen_index(&screen.name).map(|index| &self.screens[index]) {
                (screen.viewers, screen.other) = (old.viewers.clone(), old.other.clone());
            }
        }
        screens.extend(self.screens.iter().filter(|screen| self.carrier_frame(screen).is_some()).cloned());
        let placed: Vec<(usize, Pose)> = (0..self.cameras.len())
            .filter(|&index| self.cameras[index].position.is_some())
            .map(|index| (index, self.room_from_camera(index)))
            .collect();
        (self.screens, self.joints, self.chain, self.notes) = (screens, joints, None, Vec::new());
        self.viewers.iter_mut().for_each(|viewer| viewer.resting_eye = None);
        let is_kept = |name: &String| self.screens.iter().any(|screen| screen.name == *name);
        self.markers.retain(|marker| marker.shown_on.as_ref().is_none_or(is_kept));

        let after = self.room_from_main_top();
        if after != before {
            for (index, room_from_camera) in placed {
                self.cameras[index].place(after * before.inverse() * room_from_camera);
            }
        }
    }

    /// The fixed screen nearest to the origin, on which a camera is taken to sit. Of equals, the first.
    pub fn main_screen(&self) -> Option<&Screen> {
        let millimetres = |screen: &&Screen| (screen.glass().room_from_glass.translation.length() * 1e3).round() as u64;
        self.screens.iter().filter(|screen| self.carrier_frame(screen).is_none()).min_by_key(millimetres)
    }

    /// The middle of the main screen's top edge, with that screen's axes. On a curved one it is behind the corners.
    /// A dome has no such edge, so there it is the front of its rim.
    pub(crate) fn room_from_main_top(&self) -> Pose {
        let top = |screen: &Screen| {
            let (glass, depth) = (screen.glass(), screen.lit_area().depth());
            let top = match screen.dome {
                Some(_) => glass.room_from_glass.inverse() * screen.surface(glass).point(DVec2::new(0.5, 0.0)),
                None => DVec3::new(0.0, glass.size.y / 2.0, -depth),
            };
            glass.room_from_glass * Pose::from_translation(top)
        };
        self.main_screen().map(top).unwrap_or_default()
    }
}
