//! A valid rig with its gaps filled in, and what is worked out from it once.

use glam::{DVec2, Vec2Swizzles};
use oriel_space::{
    Edge, Frame, Glass, Graph, Pose, Rig, Stage,
    rig::{Camera, CameraLens, Screen},
};

/// Two shapes whose sides' ratios differ by less than this share are one.
const SAME_SHAPE: f64 = 0.05;

#[derive(Debug, PartialEq)]
pub struct Room {
    pub rig: Rig,
    /// The fixed edges and the joints.
    pub graph: Graph,
    pub stage: Stage,
    /// The one that this window is on.
    pub screen: usize,
    /// The monitor that this window is on, as a screen on the origin.
    pub monitor: Screen,
    /// The one that is kept or recognised for this window's camera, whatever the rig says.
    pub kept_lens: Option<CameraLens>,
    built_in_camera: Option<Pose>,
}

impl Default for Room {
    fn default() -> Self {
        let monitor = Screen::new("main", Glass::centred(DVec2::ONE));
        Self::new(Rig::new(vec![monitor.clone()]), 0, monitor, None)
    }
}

impl Room {
    pub(crate) fn new(rig: Rig, screen: usize, monitor: Screen, kept_lens: Option<CameraLens>) -> Self {
        let stage = Stage::new(&rig);
        Self {
            graph: Graph::new(&rig).with_trackers(&rig, &stage),
            stage,
            rig,
            screen,
            monitor,
            kept_lens,
            built_in_camera: None,
        }
    }

    pub fn own_screen(&self) -> &Screen {
        &self.rig.screens[self.screen]
    }

    /// Where the first camera is taken to be, with every joint as the rig has it.
    pub fn room_from_camera(&self) -> Pose {
        self.built_in_camera.unwrap_or_else(|| self.rig.room_from_camera(0))
    }

    /// Puts the first camera where the device has it, and leaves the rig as it is.
    pub(crate) fn build_in_camera(&mut self, glass_from_camera: Pose) {
        self.graph.link(Frame::Camera(0), Frame::Screen(self.screen), Edge::Fixed(glass_from_camera));
        self.built_in_camera = Some(self.own_screen().glass().room_from_glass * glass_from_camera);
    }

    /// The viewers of this window's screen: the same one twice, unless two share a stereo pair.
    pub fn own_viewers(&self) -> [usize; 2] {
        let names = &self.own_screen().viewers;
        [names.first(), names.last()].map(|name| name.and_then(|name| self.rig.viewer_index(name)).unwrap_or(0))
    }

    /// `edited`, a change of [`Self::rig`], without whatever was only filled in to `own` and is still as it was.
    pub(crate) fn unfilled(&self, mut edited: Rig, own: &Rig) -> Rig {
        let lens = |rig: &Rig| rig.cameras.first().and_then(|camera| camera.lens.clone());
        if own.screens.is_empty() && edited.screens == self.rig.screens {
            edited.screens.clear();
        }
        if let (Some(unturned), Some(screen)) = (own.screens.get(self.screen), edited.screens.get_mut(self.screen))
            && (screen.corners(), screen.radius) == (self.own_screen().corners(), self.own_screen().radius)
        {
            screen.radius = unturned.radius;
            [screen.lower_left, screen.lower_right, screen.upper_left] = unturned.corners();
        }
        if lens(own).is_none() && lens(&edited).is_some() && lens(&edited) == lens(&self.rig) {
            edited.camera_mut().lens = None;
            if own.cameras.is_empty() && edited.cameras == [Camera::webcam()] {
                edited.cameras.clear();
            }
        }
        edited
    }
}

/// A screen that was listed with the device held one way turns with the page, as one that is not listed does.
pub(crate) fn turn_with_page(screen: &mut Screen, page: DVec2) {
    let (size, is_like) =
        (screen.lit_area().size, |size: DVec2| (size.x / size.y * page.y / page.x - 1.0).abs() < SAME_SHAPE);
    if screen.is_bounded_by_corners() && is_like(size.yx()) && !is_like(size) {
        // A curve that runs from top to bottom is none that a rig has.
        screen.reshape(size.yx().into());
    }
}
