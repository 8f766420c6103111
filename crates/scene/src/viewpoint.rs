//! Where a capture is meant to be seen from, and how that is brought to the resting eye (`docs/methods/viewpoints.md`).

use std::{f64::consts::PI, ops::RangeInclusive};

use glam::{DAffine3, DMat3, DQuat, DVec2, DVec3, Vec3Swizzles, dvec2};
use oriel_space::Pose;
use serde::{Deserialize, Serialize};

use crate::{Extent, Fitting, Home, Mount, Side, Turn, fit::slot};

/// Of a standing person's eyes, in metres.
const EYE_HEIGHT: f64 = 1.6;

/// A model of such a height in metres is believed to be a place at its true size. Any other is taken for a room.
const PLACE_HEIGHTS: RangeInclusive<f64> = 2.0..=200.0;
const ROOM_HEIGHT: f64 = 3.0;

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

impl Fitting {
    /// Whether the model is shown from a viewpoint, and so without a showcase.
    pub fn looks_into(&self, model: &Extent) -> bool {
        self.seen_from.map_or(model.viewpoint.is_some(), |side| side == Side::Inside)
    }

    /// As [`Self::home`], for a model that it looks into. `eye` is the resting eye, on the stage.
    pub fn viewed_home(&self, model: &Extent, stage: DVec2, place: [usize; 2], eye: DVec3) -> Home {
        let Viewpoint { model_from_camera, picture } = model.viewpoint.unwrap_or_else(|| self.middle(model));
        let camera_from_model = model_from_camera.inverse();
        let up = self.up.map_or(DVec3::Y, |up| camera_from_model.rotation * (up.upright().inverse() * DVec3::Y));
        let [yaw, pitch] = self.angle.unwrap_or_default().map(f64::to_radians);
        let (centre, start) = (eye + DVec3::Z * self.forward, Turn { yaw, pitch, zoom: 1.0, shift: DVec2::ZERO });
        let scale = match self.size {
            _ if self.true_size => self.unit.unwrap_or(model.unit).metres(),
            Some(longest) => longest / model.bulk.size().max_element(),
            None => camera_from_model.scale,
        };
        let resized = Some(scale / camera_from_model.scale).filter(|ratio| ratio.is_normal()).unwrap_or(1.0);

        let Some(picture) = picture else {
            let upright_from_model =
                Pose { rotation: levelling(up), scale: resized, ..Pose::IDENTITY } * camera_from_model;
            let size = model.bulk.transformed(upright_from_model.affine()).size();
            let half = (dvec2(size.xz().length(), size.y) / 2.0).max(DVec2::splat(1e-3));
            return Home { centre, half, start, upright_from_model, mount: Mount::Place, stretch: DAffine3::IDENTITY };
        };

        // A picture can only be rolled.
        let roll = up.xy().try_normalize().filter(|_| up.z.abs() < 0.9).map_or(0.0, |up| up.x.atan2(up.y));
        let camera_from_model = Pose::new(DVec3::ZERO, DQuat::from_rotation_z(roll)) * camera_from_model;
        let [from, to] = picture.corners.map(|corner| DVec2::from_angle(roll).rotate(corner));
        let (middle, tangents) = (from.midpoint(to), (to - from).abs());

        // Each of the camera's rays becomes the sight line to its own point of the picture, as that fills its slot.
        // Inside a CAVE the stage's plane is behind the eye, and another is taken.
        let (slot_centre, slot_size) = slot(stage, place);
        let (distance, focal) = (eye.z.max(stage.min_element() / 2.0), (slot_size / tangents).min_element());
        let (scale, axis) = if self.true_size || self.size.is_some() {
            (resized, DVec3::Z)
        } else {
            let enlarged = (1.0 - self.forward / distance).max(0.1);
            (focal * enlarged / picture.near, (eye.xy() - slot_centre + focal * middle).extend(distance) / focal)
        };
        let skew = DAffine3::from_mat3(DMat3::from_cols(DVec3::X, DVec3::Y, axis));
        let pivot = skew.transform_point3(middle.extend(-1.0)) * picture.near * scale;
        Home {
            centre: if self.true_size || self.size.is_some() { centre } else { eye } + pivot,
            half: tangents / 2.0 * picture.near * scale,
            start,
            upright_from_model: Pose { translation: -pivot, scale, ..Pose::IDENTITY } * camera_from_model,
            mount: Mount::Picture,
            stretch: camera_from_model.inverse().affine() * skew * camera_from_model.affine(),
        }
    }

    /// Where someone would stand in a model that has no viewpoint of its own.
    fn middle(&self, model: &Extent) -> Viewpoint {
        let model_from_upright = self.upright(model).inverse();
        let (up, metres) = (model_from_upright * DVec3::Y, self.unit.unwrap_or(model.unit).metres());
        let height = model.bulk.size().dot(up.abs());
        let is_true = PLACE_HEIGHTS.contains(&(height * metres)) || !height.is_normal();
        let scale = if is_true { metres.recip() } else { height / ROOM_HEIGHT };
        let translation = model.bulk.centre() + up * (EYE_HEIGHT * scale - height / 2.0);
        Viewpoint { model_from_camera: Pose { translation, rotation: model_from_upright, scale }, picture: None }
    }
}

/// The turn of a camera that makes `up` its +y, and keeps its heading as far as it can.
fn levelling(up: DVec3) -> DQuat {
    let roll = DQuat::from_rotation_z(if up.y < 0.0 { PI } else { 0.0 });
    DQuat::from_rotation_arc(roll * up, DVec3::Y) * roll
}

#[cfg(test)]
mod tests {
    use glam::dvec3;
    use proptest::prelude::*;

    use super::*;
    use crate::{Bounds, Up};

    const STAGE: DVec2 = dvec2(0.6, 0.3);
    const EYE: DVec3 = dvec3(0.05, 0.1, 0.7);

    /// Seen by a camera with OpenCV's axes, somewhere in a file that is in centimetres.
    fn capture(picture: Option<Picture>) -> (Extent, Pose) {
        let model_from_camera =
            Pose { translation: dvec3(3.0, -2.0, 5.0), rotation: DQuat::from_rotation_x(PI), scale: 100.0 };
        let bulk = Bounds { min: DVec3::splat(-300.0), max: DVec3::splat(300.0) };
        let viewpoint = Some(Viewpoint { model_from_camera, picture });
        (Extent { bulk, up: Up::MinusY, viewpoint, ..Extent::default() }, model_from_camera)
    }

    fn on_stage(fitting: Fitting, model: &Extent, point: DVec3) -> DVec3 {
        let home = fitting.viewed_home(model, STAGE, [0, 1], EYE);
        home.stage_from_model(home.start) * home.stretch.transform_point3(point)
    }

    fn on_glass(point: DVec3) -> DVec2 {
        EYE.lerp(point, EYE.z / (EYE.z - point.z)).xy()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn from_the_resting_eye_the_screen_is_the_photo(
            pixel in [0.0..1.0, 0.0..1.0], depth in 2.0..500.0_f64, forward in -1.0..0.0_f64, is_flipped: bool
        ) {
            // Four by three, so it is 0.4 m wide on the stage, with its principal point off centre.
            let corners = [dvec2(-0.5, -0.5), dvec2(0.7, 0.4)];
            let (model, model_from_camera) = capture(Some(Picture { corners, near: 2.0 }));
            let ray = (corners[0] + DVec2::from(pixel) * (corners[1] - corners[0])).extend(-1.0);
            let fitting = Fitting { forward, up: is_flipped.then_some(Up::Y), ..Fitting::default() };
            let point = on_stage(fitting, &model, model_from_camera * (ray * depth));
            let expected = (DVec2::from(pixel) - 0.5) * dvec2(0.4, 0.3) * if is_flipped { -1.0 } else { 1.0 };
            prop_assert!(on_glass(point).abs_diff_eq(expected, 1e-9));
            prop_assert!((point.z - (EYE.z - (EYE.z - forward) * depth / 2.0)).abs() < 1e-9);
        }
    }

    #[test]
    fn a_place_stands_round_the_resting_eye_in_metres_whichever_way_is_up() {
        let (model, model_from_camera) = capture(None);
        let point = model_from_camera * dvec3(1.0, 0.5, -2.0);
        for (up, expected) in [
            (None, dvec3(1.0, 0.5, -2.0)),
            (Some(Up::MinusY), dvec3(1.0, 0.5, -2.0)),
            (Some(Up::Y), dvec3(-1.0, -0.5, -2.0)),
        ] {
            assert!(on_stage(Fitting { up, ..Fitting::default() }, &model, point).abs_diff_eq(EYE + expected, 1e-9));
        }
    }

    #[test]
    fn inside_any_model_the_floor_is_a_standing_height_below() {
        for (height, ceiling) in [(5.0, 3.4), (0.02, 1.4), (2800.0, 1.4)] {
            let model =
                Extent { bulk: Bounds { min: DVec3::ZERO, max: DVec3::splat(height) }, up: Up::Z, ..Extent::default() };
            let fitting = Fitting { seen_from: Some(Side::Inside), ..Fitting::default() };
            let heights = [0.0, height].map(|z| on_stage(fitting, &model, DVec3::Z * z).y - EYE.y);
            assert!(DVec2::from(heights).abs_diff_eq(dvec2(-1.6, ceiling), 1e-9), "{heights:?}");
        }
    }
}
