//! Where a capture is meant to be seen from.

use glam::DVec2;
use oriel_space::Pose;
use serde::{Deserialize, Serialize};

/// The camera that took a capture, or a place to stand inside one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Viewpoint {
    /// The camera has +x right and +y up, and looks along −z. Its frame is in metres, as far as those can be
    /// guessed, so the scale is how many of the model's units make a metre.
    pub model_from_camera: Pose,
    /// `None` for a place, which is all round the camera.
    pub picture: Option<Picture>,
}

/// What a camera saw.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Picture {
    /// Its lower left and upper right corners, on the plane z = −1.
    pub corners: [DVec2; 2],
    /// The depth that is put at the glass, in the camera's frame: that of the nearest thing that is no stray.
    pub near: f64,
}
