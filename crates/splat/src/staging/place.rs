//! Whether a capture is of a room or a street, and where to stand in it.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::RangeInclusive;

use glam::{DQuat, DVec2, DVec3, Vec3Swizzles};
use oriel_scene::{Up, Viewpoint};
use oriel_space::Pose;

use super::Axes;
use super::bulk::trimmed_bounds;
use super::samples::{Distribution, Sample, thinned};
use super::upright::{Upright, opposite};

/// Of a standing person's eyes, in metres.
const EYE_HEIGHT: f64 = 1.6;
/// The heights at which a file's units are believed to be metres, and the height that any other is taken to have:
/// with a ceiling, and without one.
const INDOORS: (RangeInclusive<f64>, f64) = (2.0..=6.0, 2.7);
const OUTDOORS: (RangeInclusive<f64>, f64) = (2.0..=60.0, 6.0);
/// Metres round the eye that should be empty, and the least that will do.
const CLEARANCE: RangeInclusive<f64> = 0.45..=1.0;
/// The horizon is cut into so many sectors, and a place has something in most of them.
const SECTORS: usize = 24;
const ENCLOSING_SECTORS: usize = 17;
/// The share of the weight that furniture has at least. A scan of a box from outside is empty within.
const FURNISHED: f64 = 0.02;

pub struct Place {
    pub up: Up,
    pub viewpoint: Viewpoint,
    /// Without that, a room's floor cannot be told from its walls.
    pub has_furniture_below: bool,
}

/// Up is `axes.up`, or its opposite.
pub fn find(samples: &[Sample], axes: Axes) -> Option<Place> {
    let (mut up, mut place) = (axes.up, Upright::new(samples, axes.up, true));
    let size = place.bounds.size();
    if size.xz().max_element() < 1.1 * size.y {
        return None;
    }
    let mut inverted = place.upside_down();
    let [mut low, mut high] = [[0.1, 0.45], [0.55, 0.9]].map(|heights| place.central_share(heights));
    let outweighs = |one: f64, other: f64| one > FURNISHED && one > 3.0 * other;
    let is_inverted = inverted.floor().is_some() && (place.floor().is_none() || outweighs(high, low));
    if is_inverted && !axes.is_stated {
        std::mem::swap(&mut place, &mut inverted);
        (up, low, high) = (opposite(up), high, low);
    }
    let (floor, ceiling) = (place.floor()?, inverted.floor());
    let height = ceiling.as_ref().map_or(place.bounds.max.y, |ceiling| -ceiling.height) - floor.height;
    let (believed, usual) = if ceiling.is_some() { INDOORS } else { OUTDOORS };
    if height < *believed.start() && low + high < FURNISHED {
        return None;
    }
    let metre = if believed.contains(&height) { 1.0 } else { height / usual };

    // The ground goes on beyond the walls of a house or a car that was captured from outside.
    let mut raised = place.samples.clone();
    raised.retain(|sample| sample.centre.y > floor.height + (0.25 * height).min(metre));
    if !metre.is_normal() || trimmed_bounds(&thinned(&raised, 1000), 0.01).size().xz().cmplt(0.7 * size.xz()).any() {
        return None;
    }
    let eye = standpoint(&place, floor.height + EYE_HEIGHT * metre, metre)?;
    let mut sectors = [0; SECTORS];
    for offset in raised.iter().map(|sample| sample.centre - eye).filter(|it| it.y.abs() < 0.5 * it.xz().length()) {
        sectors[((offset.xz().to_angle() / TAU + 1.0) * SECTORS as f64) as usize % SECTORS] += 1;
    }
    if sectors.iter().filter(|&&count| count >= 2).count() < ENCLOSING_SECTORS {
        return None;
    }

    let yaw = if size.x > 1.5 * size.z { FRAC_PI_2 } else { 0.0 } + if axes.faces_away { PI } else { 0.0 };
    let model_from_upright = place.upright_from_model.inverse();
    let (translation, rotation) = (model_from_upright * eye, model_from_upright * DQuat::from_rotation_y(yaw));
    let viewpoint = Viewpoint { model_from_camera: Pose { translation, rotation, scale: metre }, picture: None };
    Some(Place { up, viewpoint, has_furniture_below: outweighs(low, high) })
}

/// The spot nearest the middle that has room round it, or else the one with the most.
fn standpoint(place: &Upright, level: f64, metre: f64) -> Option<DVec3> {
    let (middle, size) = (place.bounds.centre().xz(), place.bounds.size().xz());
    let mut at_level = place.samples.clone();
    at_level.retain(|sample| (sample.centre.y - level).abs() < CLEARANCE.end() * metre);
    let at_level = thinned(&at_level, 800);
    let mut best = (f64::NEG_INFINITY, DVec3::ZERO);
    for cell in 0..25 {
        let offset = (DVec2::new(f64::from(cell % 5), f64::from(cell / 5)) - 2.0) * 0.15;
        let spot = middle + offset * size;
        let eye = DVec3::new(spot.x, level, spot.y);
        // A floater or two may be nearer.
        let clearance = Distribution::of(&at_level, |sample| sample.centre.distance(eye)).quantile(0.003) / metre;
        let merit = clearance.min(*CLEARANCE.end()) - 0.2 * offset.length();
        if clearance >= *CLEARANCE.start() && merit > best.0 {
            best = (merit, eye);
        }
    }
    best.0.is_finite().then_some(best.1)
}
