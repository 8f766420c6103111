//! Where a fitted model stands behind the glass, and how it is turned there (`docs/methods/geometry.md`).

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DAffine3, DQuat, DVec2, DVec3, Vec3Swizzles, dvec2, dvec3};
use oriel_space::Pose;
use serde::{Deserialize, Serialize};

use crate::{Bounds, Fitting, Scene, Unit, Up, Viewpoint};

/// A fitted model takes up at most this much of the stage's width and height: in a showcase, and without one.
const SHARE_IN_SHOWCASE: DVec2 = dvec2(0.84, 0.72);
const SHARE_IN_THE_OPEN: DVec2 = dvec2(0.94, 0.9);

/// Its front is this far behind the glass, in lengths of the stage's shorter side.
const GAP_IN_SHOWCASE: f64 = 0.06;

/// A three-quarter view, which shows the front and the model's own left side.
const USUAL_YAW: f64 = -PI / 6.0;

/// Without a showcase to look down into, the model is tipped instead: one that stands, and one that lies flat.
const USUAL_PITCH: [f64; 2] = [PI / 12.0, PI / 5.0];

/// What fitting needs to know of a model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Extent {
    /// As [`Scene::bulk`].
    pub bulk: Bounds,
    pub unit: Unit,
    pub up: Up,
    pub faces_away: bool,
    pub viewpoint: Option<Viewpoint>,
}

/// How a model is turned about its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    /// Its near side goes right, in radians.
    pub yaw: f64,
    /// Its top comes toward the viewer, in radians from −π/2 to π/2.
    pub pitch: f64,
    pub zoom: f64,
    /// Along the glass, or in a place along its floor, in lengths of [`Home::radius`].
    pub shift: DVec2,
}

/// What a fitted model is, which decides how it is handled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mount {
    /// It turns about its centre.
    Object,
    /// It tilts a little, about the middle of its frame.
    Picture,
    /// It turns about the eye, and is walked through.
    Place,
}

/// A model's place on the stage: an upright cylinder, in which it stays however it is turned about the vertical.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Home {
    pub centre: DVec3,
    /// Half its diameter, and half its height.
    pub half: DVec2,
    /// The turn that it has until it is given another.
    pub start: Turn,
    /// The upright frame is the stage's, with its origin at `centre`.
    pub upright_from_model: Pose,
    pub mount: Mount,
    /// As [`crate::Exhibit::stretch`].
    pub stretch: DAffine3,
}

impl Scene {
    pub fn extent(&self) -> Extent {
        let bulk = if self.bulk.is_empty() { self.reach } else { self.bulk };
        Extent { bulk, unit: self.unit, up: self.up, faces_away: self.faces_away, viewpoint: self.viewpoint }
    }
}

impl Up {
    /// The turn that makes it +y.
    pub fn upright(self) -> DQuat {
        match self {
            Self::X => DQuat::from_rotation_z(FRAC_PI_2),
            Self::Y => DQuat::IDENTITY,
            Self::Z => DQuat::from_rotation_x(-FRAC_PI_2),
            Self::MinusX => DQuat::from_rotation_z(-FRAC_PI_2),
            Self::MinusY => DQuat::from_rotation_x(PI),
            Self::MinusZ => DQuat::from_rotation_x(FRAC_PI_2),
        }
    }
}

impl Turn {
    pub fn rotation(self) -> DQuat {
        DQuat::from_rotation_x(self.pitch) * DQuat::from_rotation_y(self.yaw)
    }

    /// As it is shared and stored.
    pub fn to_pose(self) -> Pose {
        Pose { translation: self.shift.extend(0.0), rotation: self.rotation(), scale: self.zoom }
    }

    pub fn from_pose(pose: Pose) -> Self {
        let [up, front, right] = [DVec3::Y, DVec3::Z, DVec3::X].map(|axis| pose.rotation * axis);
        Self { yaw: front.x.atan2(right.x), pitch: up.z.atan2(up.y), zoom: pose.scale, shift: pose.translation.xy() }
    }
}

impl Home {
    /// Of the sphere round the cylinder.
    pub fn radius(&self) -> f64 {
        self.half.length()
    }

    /// The box round the cylinder, on the stage.
    pub fn bounds(&self) -> Bounds {
        let half = dvec3(self.half.x, self.half.y, self.half.x);
        Bounds { min: self.centre - half, max: self.centre + half }
    }

    /// As an object is tipped or enlarged it moves back, so that its front comes no nearer.
    pub fn stage_from_model(&self, turn: Turn) -> Pose {
        let retreat = half_depth(self.half, turn.pitch) * turn.zoom - half_depth(self.half, self.start.pitch);
        let shift = turn.shift * self.radius();
        let translation = self.centre
            + match self.mount {
                Mount::Object => shift.extend(-retreat.max(0.0)),
                Mount::Picture => shift.extend(0.0),
                Mount::Place => turn.rotation() * dvec3(shift.x, 0.0, shift.y),
            };
        Pose { translation, rotation: turn.rotation(), scale: turn.zoom } * self.upright_from_model
    }
}

/// How far a cylinder that is tipped by `pitch` reaches before its centre.
fn half_depth(half: DVec2, pitch: f64) -> f64 {
    half.dot(DVec2::from_angle(pitch).abs())
}

/// The centre and the size of the part of the stage that is for the model at `index` of `count`.
pub(crate) fn slot(stage: DVec2, [index, count]: [usize; 2]) -> (DVec2, DVec2) {
    let size = stage / dvec2(count.max(1) as f64, 1.0);
    (DVec2::X * ((index as f64 + 0.5) * size.x - stage.x / 2.0), size)
}

impl Fitting {
    /// For an object. `place` is its index and the count of those that stand side by side, and `stage` is the width and height in metres.
    pub fn home(&self, model: Extent, stage: DVec2, place: [usize; 2], in_showcase: bool) -> Home {
        let ((across, slot), upright) = (slot(stage, place), self.upright(&model));
        let bulk = if model.bulk.is_empty() { Bounds::of([DVec3::ZERO]) } else { model.bulk };
        let size = bulk.transformed(DAffine3::from_quat(upright)).size();
        let half = dvec2(size.xz().length(), size.y) / 2.0;

        let flatness = (1.0 - 2.0 * size.y / size.xz().min_element()).max(0.0);
        let usual_pitch = if in_showcase { 0.0 } else { USUAL_PITCH[0] + flatness * (USUAL_PITCH[1] - USUAL_PITCH[0]) };
        let [yaw, pitch] = self.angle.map_or([USUAL_YAW, usual_pitch], |degrees| degrees.map(f64::to_radians));
        let pitch = pitch.clamp(-FRAC_PI_2, FRAC_PI_2);

        let space = slot * if in_showcase { SHARE_IN_SHOWCASE } else { SHARE_IN_THE_OPEN } / 2.0;
        let outline = dvec2(half.x, half_depth(half, FRAC_PI_2 - pitch));
        let scale = match self.size {
            _ if self.true_size => self.unit.unwrap_or(model.unit).metres(),
            Some(longest) => longest / size.max_element(),
            None => (space / outline).min_element(),
        };
        let scale = if scale.is_normal() { scale } else { 1.0 };

        // In a showcase, something that lies flat would be seen edge-on at the centre: lower it.
        let lowered = if in_showcase { flatness * (space.y - outline.y * scale).max(0.0) } else { 0.0 };
        let gap = if in_showcase { GAP_IN_SHOWCASE * slot.min_element() } else { 0.0 };
        Home {
            centre: dvec3(across.x, -lowered, self.forward - gap - half_depth(half * scale, pitch)),
            half: half * scale,
            start: Turn { yaw, pitch, zoom: 1.0, shift: DVec2::ZERO },
            upright_from_model: Pose { translation: -(upright * bulk.centre()) * scale, rotation: upright, scale },
            mount: Mount::Object,
            stretch: DAffine3::IDENTITY,
        }
    }

    /// The turn that stands a model up, with its front toward +z.
    pub(crate) fn upright(&self, model: &Extent) -> DQuat {
        let about_turn = if model.faces_away { DQuat::from_xyzw(0.0, 1.0, 0.0, 0.0) } else { DQuat::IDENTITY };
        about_turn * self.up.unwrap_or(model.up).upright()
    }

    /// For a model that is alone in a showcase, and has not been turned.
    pub fn stage_from_model(&self, model: &Scene, stage: DVec2) -> Pose {
        let home = self.home(model.extent(), stage, [0, 1], true);
        home.stage_from_model(home.start)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn model(min: DVec3, size: DVec3) -> Scene {
        Scene { reach: Bounds { min, max: min + size }, ..Scene::default() }
    }

    fn placed(model: &Scene, stage_from_model: Pose) -> Bounds {
        model.reach.transformed(stage_from_model.affine())
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_fitted_model_stays_behind_the_glass_and_within_its_edges_as_it_turns(
            min in [-1e4..1e4, -1e4..1e4, -1e4..1e4], exponents in [-4.0..4.0, -4.0..4.0, -4.0..4.0], width in 0.05..4.0,
            yaw in -PI..PI, in_showcase: bool
        ) {
            let (model, stage) = (model(min.into(), exponents.map(|power| 10f64.powf(power)).into()), dvec2(width, 0.3));
            let home = Fitting::default().home(model.extent(), stage, [0, 1], in_showcase);
            let placed = placed(&model, home.stage_from_model(Turn { yaw, ..home.start }));
            prop_assert!(placed.max.z < 1e-6);
            prop_assert!(placed.min.abs().max(placed.max.abs()).truncate().cmplt(stage / 2.0).all());
        }

        #[test]
        fn no_tipping_or_zoom_brings_it_through_the_glass(yaw in -PI..PI, pitch in -FRAC_PI_2..FRAC_PI_2, zoom in 0.5..10.0) {
            let model = model(DVec3::ONE, dvec3(1.0, 7.0, 2.0));
            let home = Fitting::default().home(model.extent(), dvec2(0.3, 0.2), [0, 1], false);
            let turn = Turn::from_pose(Turn { yaw, pitch, zoom, shift: DVec2::X }.to_pose());
            prop_assert!((turn.yaw - yaw).abs() < 1e-9 && (turn.pitch - pitch).abs() < 1e-9);
            prop_assert!(placed(&model, home.stage_from_model(turn)).max.z < 1e-9);
        }
    }

    #[test]
    fn at_true_size_a_part_drawn_in_millimetres_stands_as_tall_as_it_is_on_any_axis() {
        let model = model(DVec3::ZERO, DVec3::splat(80.0));
        let axes = [DVec3::X, DVec3::Y, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Y, DVec3::NEG_Z];
        for (up, axis) in [Up::X, Up::Y, Up::Z, Up::MinusX, Up::MinusY, Up::MinusZ].into_iter().zip(axes) {
            let fitting = Fitting { true_size: true, unit: Some(Unit::Millimetre), up: Some(up), ..Fitting::default() };
            let stage_from_model = fitting.stage_from_model(&model, dvec2(0.6, 0.34));
            assert!(stage_from_model.matrix().transform_vector3(axis * 80.0).abs_diff_eq(DVec3::Y * 0.08, 1e-12));
        }
    }
}
