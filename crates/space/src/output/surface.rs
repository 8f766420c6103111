//! Between a screen's picture and the room: planes, cylinders and spheres.

use std::f64::consts::{PI, TAU};

use glam::{DQuat, DVec2, DVec3, Vec3Swizzles, dvec2, dvec3};
use serde::{Deserialize, Serialize};

use crate::{
    Glass, Pose,
    rig::{DomeProjection, Screen},
};

/// Corners are rounded to a micrometre. A chord within this of the diameter, in metres, is the diameter.
const DIAMETER_ROUNDING: f64 = 4e-6;

/// Angles are radians.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    Flat,
    Cylinder { radius: f64, arc: f64 },
    Fisheye { fov: f64, tilt: f64 },
    Equirectangular { fov: f64, tilt: f64 },
}

/// What a screen's picture lies on. Places in the picture are fractions from its lower left, and may be past its edges.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Surface {
    /// The rectangle through the screen's corners.
    pub glass: Glass,
    pub shape: Shape,
}

impl Screen {
    /// With its corners where `glass` has them: [`Self::glass`], or that as it now stands in the room.
    pub fn surface(&self, glass: Glass) -> Surface {
        let shape = match (&self.dome, self.radius) {
            (Some(dome), _) => {
                let (fov, tilt) = (dome.fov.map(f64::to_radians), dome.tilt.unwrap_or(0.0).to_radians());
                match dome.projection {
                    Some(DomeProjection::Equirectangular) => Shape::Equirectangular { fov: fov.unwrap_or(TAU), tilt },
                    _ => Shape::Fisheye { fov: fov.unwrap_or(PI), tilt },
                }
            }
            (None, Some(radius)) => {
                let radius = radius.max(glass.size.x / 2.0);
                let arc = self.arc.map_or(2.0 * half_angle(glass.size.x, radius), f64::to_radians);
                Shape::Cylinder { radius, arc }
            }
            (None, None) => Shape::Flat,
        };
        Surface { glass, shape }
    }
}

/// Half of the angle that a chord spans.
fn half_angle(chord: f64, radius: f64) -> f64 {
    if 2.0 * radius - chord < DIAMETER_ROUNDING { PI / 2.0 } else { (chord / 2.0 / radius).asin() }
}

impl Surface {
    /// Its own frame. That of a plane or a cylinder has the glass's axes, and its origin in the middle of the picture.
    /// That of a sphere has its origin at the centre, +y toward the zenith and −z toward the front.
    pub fn room_from_surface(&self) -> Pose {
        self.glass.room_from_glass
            * match self.shape {
                Shape::Flat => Pose::IDENTITY,
                Shape::Cylinder { radius, .. } => {
                    Pose::from_translation(DVec3::Z * radius * (half_angle(self.glass.size.x, radius).cos() - 1.0))
                }
                Shape::Fisheye { tilt, .. } | Shape::Equirectangular { tilt, .. } => {
                    Pose::new(DVec3::ZERO, DQuat::from_rotation_x(-tilt))
                }
            }
    }

    /// Infinite for a plane.
    pub fn radius(&self) -> f64 {
        match self.shape {
            Shape::Flat => f64::INFINITY,
            Shape::Cylinder { radius, .. } => radius,
            _ => self.glass.size.x / 2.0,
        }
    }

    /// How far the surface turns across the middle of the picture and up it, in radians.
    pub fn angles(&self) -> DVec2 {
        match self.shape {
            Shape::Flat => DVec2::ZERO,
            Shape::Cylinder { arc, .. } => dvec2(arc, 0.0),
            Shape::Fisheye { fov, .. } => DVec2::splat(fov),
            Shape::Equirectangular { fov, .. } => dvec2(fov, fov.min(PI)),
        }
    }

    /// The picture's width and height along the surface and through its middle, in metres.
    pub fn size(&self) -> DVec2 {
        match self.shape {
            Shape::Flat => self.glass.size,
            Shape::Cylinder { radius, arc } => self.glass.size.with_x(radius * arc),
            _ => self.angles() * self.radius(),
        }
    }

    /// Whether the audience is within it rather than before it: a dome, or half a cylinder or more.
    pub fn surrounds(&self) -> bool {
        !matches!(self.shape, Shape::Flat | Shape::Cylinder { arc: ..PI, .. })
    }

    /// Whether this place is lit.
    pub fn contains(&self, picture: DVec2) -> bool {
        match self.shape {
            Shape::Fisheye { .. } => (picture - 0.5).length() <= 0.5,
            _ => (picture - 0.5).abs().max_element() <= 0.5,
        }
    }

    /// In the room.
    pub fn point(&self, picture: DVec2) -> DVec3 {
        self.room_from_surface() * self.own_point(picture).0
    }

    /// In the room, toward the viewer.
    pub fn normal(&self, picture: DVec2) -> DVec3 {
        self.room_from_surface().rotation * self.own_point(picture).1
    }

    /// The point and its normal, in the surface's own frame.
    pub fn own_point(&self, picture: DVec2) -> (DVec3, DVec3) {
        let (flat, angles) = ((picture - 0.5) * self.glass.size, (picture - 0.5) * self.angles());
        let outward = match self.shape {
            Shape::Flat => return (flat.extend(0.0), DVec3::Z),
            Shape::Cylinder { radius, .. } => {
                let (sin, cos) = angles.x.sin_cos();
                return (dvec3(radius * sin, flat.y, radius * (1.0 - cos)), dvec3(-sin, 0.0, cos));
            }
            Shape::Fisheye { .. } => {
                let (sin, cos) = angles.length().sin_cos();
                let level = angles.normalize_or_zero() * sin;
                dvec3(level.x, cos, level.y)
            }
            Shape::Equirectangular { .. } => {
                let ((sin, cos), (height, level)) = (angles.x.sin_cos(), angles.y.sin_cos());
                dvec3(level * sin, height, -level * cos)
            }
        };
        (outward * self.radius(), -outward)
    }

    /// The place on the surface that is nearest to a point of the room.
    pub fn nearest(&self, point_in_room: DVec3) -> DVec2 {
        let point = self.room_from_surface().inverse() * point_in_room;
        0.5 + match self.shape {
            Shape::Flat => point.xy() / self.glass.size,
            Shape::Cylinder { radius, arc } => {
                dvec2(point.x.atan2(radius - point.z) / arc, point.y / self.glass.size.y)
            }
            Shape::Fisheye { fov, .. } => point.xz().normalize_or(DVec2::X) * point.xz().length().atan2(point.y) / fov,
            Shape::Equirectangular { .. } => {
                dvec2(point.x.atan2(-point.z), point.y.atan2(point.xz().length())) / self.angles()
            }
        }
    }

    /// Where the sight line from an eye through a point meets the viewer's side of the surface, lit or not.
    pub fn meet(&self, eye_in_room: DVec3, through: DVec3) -> Option<DVec2> {
        let surface_from_room = self.room_from_surface().inverse();
        let (eye, step) = (surface_from_room * eye_in_room, surface_from_room.rotation * (through - eye_in_room));
        // The line leaves a cylinder or a sphere at the larger root.
        let leave = |from: DVec3, step: DVec3| {
            let (a, b, c) = (step.length_squared(), from.dot(step), from.length_squared() - self.radius().powi(2));
            ((b * b - a * c).sqrt() - b) / a
        };
        let steps = match self.shape {
            Shape::Flat => eye.z.max(0.0) / -step.z,
            Shape::Cylinder { radius, .. } => leave(dvec3(eye.x, 0.0, eye.z - radius), step.with_y(0.0)),
            _ => leave(eye, step),
        };
        (steps > 0.0 && steps.is_finite()).then(|| self.nearest(eye_in_room.lerp(through, steps)))
    }

    /// The flat stand-in for the part between two of [`Glass::point`]'s fractions, which count from the top left: on a
    /// cylinder, the rectangle through its corners.
    pub fn chord(&self, top_left: DVec2, bottom_right: DVec2) -> Glass {
        let (left, right, bottom, top) = (top_left.x, bottom_right.x, 1.0 - bottom_right.y, 1.0 - top_left.y);
        let corners = || [dvec2(left, bottom), dvec2(right, bottom), dvec2(left, top)].map(|it| self.point(it));
        let bent = matches!(self.shape, Shape::Cylinder { .. }).then(|| Glass::from_corners(corners())).flatten();
        bent.unwrap_or(self.glass.part(top_left, bottom_right))
    }

    /// A flat stand-in of the picture's size, which touches the surface at this place and is as upright as it can be.
    pub fn tangent(&self, picture: DVec2) -> Glass {
        let (point, normal, axes) = (self.point(picture), self.normal(picture), self.glass.room_from_glass.rotation);
        let pose = [DVec3::Y, DVec3::Z].into_iter().find_map(|up| Pose::facing(point, normal, axes * up));
        Glass { room_from_glass: pose.unwrap_or_default(), size: self.size() }
    }
}
