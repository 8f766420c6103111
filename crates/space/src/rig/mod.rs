//! The rig: screens, cameras, viewers and markers, as its file describes them (`docs/reference/rig.md`).
//!
//! A field that the file leaves out stays `None`, so that a guess is never saved as a measurement.
//! Fields that this version does not know are kept in `other`, and written out again.

mod camera;
mod check;
mod check_output;
mod edit;
mod file;
mod files;
mod joint;
mod marker;
mod outside;
mod remarks;
mod screen;
mod sgct;
pub mod typed;

use glam::DVec3;
use serde::{Deserialize, Serialize};

pub use camera::{Camera, CameraLens};
pub use check_output::rename_foreign_fields;
pub use file::{LARGEST_FILE, RigError};
pub use files::{Draft, FileKind, MeshFit};
pub use joint::Joint;
pub use marker::{BoardMarker, Family, Marker};
pub use outside::{Body, Format, OutsideTracker, Sighting};
pub use screen::{Blend, Dome, DomeProjection, Edges, Screen, Side, Warp};

use crate::{Frame, Head, Pose, layout::Chain};

pub const VERSION: u32 = 1;

/// How far above the lit area a built-in camera usually sits, in metres.
const USUAL_CAMERA_GAP: f64 = 0.01;

pub type Other = serde_json::Map<String, serde_json::Value>;

/// Methods take the rig to be valid: read with [`Rig::read`], or passed by [`Rig::check`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rig {
    pub version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub screens: Vec<Screen>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub joints: Vec<Joint>,
    /// What the screens and joints were laid out from, kept for editing. Their own fields are what counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chain: Option<Chain>,
    /// The first is the one that tracks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cameras: Vec<Camera>,
    /// There is always a viewer 0, listed or not.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub viewers: Vec<Viewer>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub markers: Vec<Marker>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trackers: Vec<OutsideTracker>,
    /// Sentences for the user, such as what an import had to leave out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(flatten)]
    pub other: Other,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Viewer {
    #[serde(default)]
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eye_spacing: Option<f64>,
    /// The face's size as a multiple of the mean face's, from a measured distance. Face tracking
    /// prefers it to `eye_spacing`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub face_scale: Option<f64>,
    /// Where the view is from while this viewer is not tracked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resting_eye: Option<DVec3>,
    #[serde(flatten)]
    pub other: Other,
}

impl Rig {
    pub fn new(screens: Vec<Screen>) -> Self {
        Self {
            version: VERSION,
            name: None,
            screens,
            joints: Vec::new(),
            chain: None,
            cameras: Vec::new(),
            viewers: Vec::new(),
            markers: Vec::new(),
            trackers: Vec::new(),
            notes: Vec::new(),
            other: Other::new(),
        }
    }

    /// The tracking camera, which is added if the rig lists none.
    pub fn camera_mut(&mut self) -> &mut Camera {
        if self.cameras.is_empty() {
            self.cameras.push(Camera::webcam());
        }
        &mut self.cameras[0]
    }

    /// The first viewer, who is added if the rig lists none.
    pub fn viewer_mut(&mut self) -> &mut Viewer {
        if self.viewers.is_empty() {
            self.viewers.push(Viewer { name: "me".into(), ..Viewer::default() });
        }
        &mut self.viewers[0]
    }

    pub fn screen_index(&self, name: &str) -> Option<usize> {
        self.screens.iter().position(|screen| screen.name == name)
    }

    pub fn viewer_index(&self, name: &str) -> Option<usize> {
        self.viewers.iter().position(|viewer| viewer.name == name)
    }

    pub fn joint_index(&self, name: &Option<String>) -> Option<usize> {
        self.joints.iter().position(|joint| Some(&joint.name) == name.as_ref())
    }

    /// The marker that carries this screen.
    pub fn carrier_of(&self, screen: &Screen) -> Option<usize> {
        self.markers.iter().position(|marker| marker.screen.as_ref() == Some(&screen.name))
    }

    /// The marker or outside tracker's body that carries this screen.
    pub fn carrier_frame(&self, screen: &Screen) -> Option<Frame> {
        let body = || self.bodies().position(|(_, body)| body.screen.as_ref() == Some(&screen.name));
        self.carrier_of(screen).map(Frame::Marker).or_else(|| body().map(Frame::Body))
    }

    /// The viewer who wears this marker. In a rig that lists no viewers, any name means viewer 0.
    pub fn wearer_of(&self, marker: &Marker) -> Option<usize> {
        self.viewer_index(marker.viewer.as_ref()?).or(self.viewers.is_empty().then_some(0))
    }

    pub fn eye_spacing(&self, viewer: usize) -> f64 {
        self.viewers.get(viewer).and_then(|viewer| viewer.eye_spacing).unwrap_or(Head::USUAL_EYE_SPACING)
    }

    /// Whatever the rig leaves out is that of a camera in the middle of the main screen's top
    /// bezel, looking straight out.
    pub fn room_from_camera(&self, index: usize) -> Pose {
        let top = self.room_from_main_top();
        let (above, turn) = (top * (DVec3::Y * USUAL_CAMERA_GAP), top.rotation);
        let camera = self.cameras.get(index);
        let position = camera.and_then(|camera| camera.position).unwrap_or(above);
        let forward = camera.and_then(|camera| camera.forward).unwrap_or(turn * DVec3::Z);
        let ups = [camera.and_then(|camera| camera.up).unwrap_or(turn * DVec3::Y), DVec3::Y, DVec3::Z];
        // A camera's y runs down its picture.
        ups.into_iter().find_map(|up| Pose::facing(position, forward, -up)).unwrap_or_default()
    }
}
