//! The off-axis view: what one eye sees through one pane of glass.

use glam::{DMat4, DVec3, DVec4};
use serde::{Deserialize, Serialize};

use crate::{Glass, Pose};

/// An eye nearer to the glass's plane than this, in metres, has no view.
pub(crate) const CLOSEST_EYE: f64 = 0.001;

/// The picture fades over these last metres, before it would be stretched past recognition.
const FADE_DISTANCE: f64 = 0.03;

/// An eye in front of a pane of glass. View space has the eye at its origin and the glass's axes,
/// so it looks along −z.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct View {
    glass: Glass,
    eye_in_glass: DVec3,
}

/// Where a view's sides cross the plane `near` metres ahead of the eye, as `glFrustum` takes them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frustum {
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
    pub top: f64,
    pub near: f64,
}

impl Glass {
    /// What `eye_in_room` sees through this glass. `None` when the eye is on or behind it, or when
    /// the glass has no area.
    pub fn view_from(&self, eye_in_room: DVec3) -> Option<View> {
        let eye_in_glass = self.room_from_glass.inverse() * eye_in_room;
        let has_area = self.size.is_finite() && self.size.min_element() > 0.0;
        let in_front = eye_in_glass.is_finite() && eye_in_glass.z > CLOSEST_EYE;
        (has_area && in_front).then_some(View { glass: *self, eye_in_glass })
    }
}

impl View {
    /// The distances from a surface at which the picture is black, and at which it begins to fade, in metres.
    pub const FADE: [f64; 2] = [CLOSEST_EYE, CLOSEST_EYE + FADE_DISTANCE];

    pub fn glass(&self) -> Glass {
        self.glass
    }

    pub fn eye_in_room(&self) -> DVec3 {
        self.glass.room_from_glass * self.eye_in_glass
    }

    /// From the eye to the glass's plane, in metres. Always positive.
    pub fn distance(&self) -> f64 {
        self.eye_in_glass.z
    }

    /// 1, falling to 0 as the eye reaches the glass.
    pub fn brightness(&self) -> f64 {
        ((self.distance() - CLOSEST_EYE) / FADE_DISTANCE).min(1.0)
    }

    pub fn view_from_room(&self) -> Pose {
        Pose::new(self.eye_in_room(), self.glass.room_from_glass.rotation).inverse()
    }

    /// `near` is in metres from the eye, and may fall on either side of the glass.
    pub fn frustum(&self, near: f64) -> Frustum {
        let (half, eye) = (self.glass.size / 2.0, self.eye_in_glass.truncate());
        let shrink = near / self.distance();
        let (low, high) = ((-half - eye) * shrink, (half - eye) * shrink);
        Frustum { left: low.x, right: high.x, bottom: low.y, top: high.y, near }
    }

    /// Clip depth runs from 0 at `near` to 1 at `far`, as in WebGPU. Needs `0 < near < far < ∞`.
    pub fn clip_from_view(&self, near: f64, far: f64) -> DMat4 {
        let Frustum { left, right, bottom, top, .. } = self.frustum(near);
        let (width, height, depth) = (right - left, top - bottom, far / (near - far));
        DMat4::from_cols(
            DVec4::X * (2.0 * near / width),
            DVec4::Y * (2.0 * near / height),
            DVec4::new((right + left) / width, (top + bottom) / height, depth, -1.0),
            DVec4::Z * (near * depth),
        )
    }

    pub fn clip_from_room(&self, near: f64, far: f64) -> DMat4 {
        self.clip_from_view(near, far) * self.view_from_room().matrix()
    }
}
