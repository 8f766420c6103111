//! Captures that were made from one photo, and so are to be seen from its camera.

use std::f64::consts::PI;

use glam::{DQuat, DVec2, DVec3, Vec3Swizzles};
use oriel_scene::{Picture, Up, Viewpoint};
use oriel_space::Pose;

use super::samples::{Distribution, Sample};
use super::{Axes, Camera};

/// This share of the weight may stand in front of the glass.
const STRAYS: f64 = 0.01;
/// Networks give a splat or two for each pixel of a picture.
const FEWEST_FROM_A_PHOTO: usize = 100_000;
const CELLS: usize = 6;

/// `None` if nothing is in front of the camera.
pub fn viewpoint(samples: &[Sample], Camera { model_from_camera, corners }: Camera) -> Option<Viewpoint> {
    let camera_from_model = model_from_camera.inverse();
    let depth = |sample: &Sample| -(camera_from_model * sample.centre).z;
    let mut seen = samples.to_vec();
    seen.retain(|sample| depth(sample) > 0.0);
    let near = Distribution::of(&seen, depth).quantile(STRAYS);
    near.is_normal().then_some(Viewpoint { model_from_camera, picture: Some(Picture { corners, near }) })
}

/// Converters drop SHARP's camera. But seen from the origin, its splats still fill a centred rectangle evenly,
/// whatever their depths, as those of no other capture do.
pub fn lost_camera(samples: &[Sample], count: usize, axes: Axes) -> Option<Camera> {
    if count < FEWEST_FROM_A_PHOTO {
        return None;
    }
    let looks_along_z = samples.first()?.centre.z > 0.0;
    let rotation = match looks_along_z {
        true if axes.faces_away => DQuat::from_rotation_y(PI),
        true => DQuat::from_rotation_x(PI),
        false if axes.up == Up::MinusY => DQuat::from_rotation_z(PI),
        false => DQuat::IDENTITY,
    };
    let in_camera = |sample: &Sample| Sample { centre: rotation.inverse() * sample.centre, weight: 1.0, ..*sample };
    let samples: Vec<_> = samples.iter().map(in_camera).collect();
    if samples.iter().any(|sample| sample.centre.z >= 0.0) {
        return None;
    }
    let [near, far] = Distribution::of(&samples, |sample| -sample.centre.z).trimmed(0.05);
    let tangents = |sample: &Sample| sample.centre.xy() / -sample.centre.z;
    let [x, y] = [0, 1].map(|axis| Distribution::of(&samples, |sample| tangents(sample)[axis]).trimmed(0.02));
    let half = DVec2::new(x[1] - x[0], y[1] - y[0]) / 2.0 / 0.96;
    let is_centred = DVec2::new(x[1] + x[0], y[1] + y[0]).abs().cmplt(0.1 * half).all();

    let mut cells = [0_usize; CELLS * CELLS];
    for sample in &samples {
        let [column, row] =
            ((tangents(sample) / half + 1.0) / 2.0 * CELLS as f64).to_array().map(|at| (at as usize).min(CELLS - 1));
        cells[row * CELLS + column] += 1;
    }
    let mean = samples.len() as f64 / cells.len() as f64;
    let is_even = cells.iter().all(|&count| (0.65..1.4).contains(&(count as f64 / mean)));
    let camera = Camera { model_from_camera: Pose::new(DVec3::ZERO, rotation), corners: [-half, half] };
    (far > 1.3 * near && half.min_element() > 0.1 && is_centred && is_even).then_some(camera)
}
