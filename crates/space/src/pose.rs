//! One frame's place in another.

use std::ops::Mul;

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3};
use serde::{Deserialize, Serialize};

/// Scales, then turns, then moves. Name one for both its frames, so that a chain reads
/// `room_from_camera * camera_from_head * eye_in_head`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pose {
    pub translation: DVec3,
    pub rotation: DQuat,
    /// 1 for everything physical.
    pub scale: f64,
}

impl Pose {
    pub const IDENTITY: Self = Self::new(DVec3::ZERO, DQuat::IDENTITY);

    pub const fn new(translation: DVec3, rotation: DQuat) -> Self {
        Self { translation, rotation, scale: 1.0 }
    }

    pub const fn from_translation(translation: DVec3) -> Self {
        Self::new(translation, DQuat::IDENTITY)
    }

    /// The frame at `origin` whose x runs along `x` and whose y is as near to `y` as a right angle
    /// allows. `None` when the two do not span a plane.
    pub fn from_axes(origin: DVec3, x: DVec3, y: DVec3) -> Option<Self> {
        let x = x.try_normalize()?;
        let z = x.cross(y).try_normalize()?;
        let rotation = DQuat::from_mat3(&DMat3::from_cols(x, z.cross(x), z));
        Some(Self::new(origin, rotation.normalize()))
    }

    /// The frame at `origin` whose z runs along `z` and whose y is as near to `y` as a right angle allows.
    pub fn facing(origin: DVec3, z: DVec3, y: DVec3) -> Option<Self> {
        let x = y.cross(z);
        Self::from_axes(origin, x, z.cross(x))
    }

    pub fn inverse(self) -> Self {
        let (rotation, scale) = (self.rotation.inverse(), self.scale.recip());
        Self { translation: rotation * -self.translation * scale, rotation, scale }
    }

    pub fn affine(&self) -> DAffine3 {
        DAffine3::from_mat4(self.matrix())
    }

    pub fn matrix(self) -> DMat4 {
        DMat4::from_scale_rotation_translation(DVec3::splat(self.scale), self.rotation, self.translation)
    }

    pub fn is_finite(self) -> bool {
        self.translation.is_finite() && self.rotation.is_finite() && self.scale.is_finite()
    }
}

impl Default for Pose {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Mul<DVec3> for Pose {
    type Output = DVec3;

    fn mul(self, point: DVec3) -> DVec3 {
        self.rotation * point * self.scale + self.translation
    }
}

impl Mul for Pose {
    type Output = Self;

    fn mul(self, inner: Self) -> Self {
        Self {
            translation: self * inner.translation,
            rotation: self.rotation * inner.rotation,
            scale: self.scale * inner.scale,
        }
    }
}
