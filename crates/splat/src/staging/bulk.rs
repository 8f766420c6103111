//! Telling a capture's subject from its floaters and its background.

use glam::DVec3;
use oriel_scene::Bounds;

use super::samples::{Distribution, Sample, thinned, weight};

/// Among fewer samples, none is a floater.
const FEWEST: usize = 32;
/// The subject has at least this share of the weight, and a clump with less is no part of it.
const LEAST_SHARE: f64 = 0.1;
/// A gap holds at most this much of the weight that is inside it.
const IN_A_GAP: f64 = 0.05;
/// Gaps, as ratios of their outer and inner radii: before a sky, and before anything else that is not the subject.
const FAR_GAP: f64 = 4.0;
const GAP: f64 = 2.0;
/// Surroundings that thin out without a gap are cut at this many times the median distance from the middle.
const REACH: f64 = 3.0;
/// The bounds leave out this share at each end of each axis, and then take back what lies within a margin.
const TRIMMED: f64 = 0.02;
const MARGIN: f64 = 0.2;
const TRIMMED_AT_LAST: f64 = 0.001;

pub fn without_far_background(samples: Vec<Sample>) -> Vec<Sample> {
    inside_gap(samples, FAR_GAP)
}

pub fn subject(samples: Vec<Sample>) -> Vec<Sample> {
    let samples = inside_gap(samples, GAP);
    let (middle, distances) = distances(&samples);
    within(samples, middle, REACH * distances.quantile(0.5))
}

/// Whether most of it is in a small part of its extent, as when a camera has circled one thing.
pub fn is_concentrated(samples: &[Sample]) -> bool {
    let (_, distances) = distances(samples);
    distances.quantile(0.9) > FAR_GAP * distances.quantile(0.5)
}

/// Round the splats, out to one standard deviation.
pub fn bounds(samples: &[Sample]) -> Bounds {
    let mut kept = samples.to_vec();
    if samples.len() >= FEWEST {
        let core = trimmed_bounds(&thinned(samples, 1000), TRIMMED);
        let near = core.grown(MARGIN * core.size().max_element());
        kept.retain(|sample| sample.centre.clamp(near.min, near.max) == sample.centre);
    }
    let radius = |sample: &Sample| (0..3).map(|axis| sample.axes.col(axis).length()).fold(0.0, f64::max);
    trimmed_bounds(&kept, TRIMMED_AT_LAST).grown(Distribution::of(&thinned(&kept, 300), radius).quantile(0.5))
}

/// Round the centres, without `share` of the weight at each end of each axis.
pub fn trimmed_bounds(samples: &[Sample], share: f64) -> Bounds {
    let [x, y, z] = [0, 1, 2].map(|axis| Distribution::of(samples, |sample| sample.centre[axis]).trimmed(share));
    let [min, max] = [0, 1].map(|end| DVec3::new(x[end], y[end], z[end]));
    Bounds { min, max }
}

/// The median point, and how far the samples are from it.
fn distances(samples: &[Sample]) -> (DVec3, Distribution) {
    let middle = trimmed_bounds(&thinned(samples, 300), 0.5).min;
    (middle, Distribution::of(samples, |sample| sample.centre.distance(middle)))
}

/// What lies inside the first gap round the densest spot. A sky may outweigh its subject, so the median will not do.
fn inside_gap(samples: Vec<Sample>, ratio: f64) -> Vec<Sample> {
    let few = thinned(&samples, 200);
    let mut densest = (f64::INFINITY, DVec3::ZERO);
    for Sample { centre, .. } in thinned(&few, 32) {
        let radius = Distribution::of(&few, |sample| sample.centre.distance(centre)).quantile(LEAST_SHARE);
        if radius < densest.0 {
            densest = (radius, centre);
        }
    }
    let distances = Distribution::of(&samples, |sample| sample.centre.distance(densest.1));
    let is_gap = |&&(radius, share): &&(f64, f64)| {
        share >= LEAST_SHARE && radius > 0.0 && distances.share_up_to(ratio * radius) <= share * (1.0 + IN_A_GAP)
    };
    match distances.steps.iter().find(is_gap) {
        Some((radius, _)) => within(samples, densest.1, ratio.sqrt() * radius),
        None => samples,
    }
}

/// Without what is beyond `radius`, if that is slight or lies all round. Otherwise it is more of the subject.
fn within(samples: Vec<Sample>, middle: DVec3, radius: f64) -> Vec<Sample> {
    let (inner, outer): (Vec<_>, Vec<_>) = samples.iter().partition(|sample| sample.centre.distance(middle) <= radius);
    // A bit for each of 4 × 4 cells on each face of a cube.
    let cell = |sample: &Sample| {
        let direction = sample.centre - middle;
        let axis = direction.abs().max_position();
        let across = |step: usize| ((direction[(axis + step) % 3] / direction[axis] * 2.0 + 2.0) as usize).min(3);
        1_u128 << (32 * axis + 16 * usize::from(direction[axis] < 0.0) + 4 * across(1) + across(2))
    };
    let is_all_round = outer.iter().map(cell).fold(0, |cells, cell| cells | cell).count_ones() >= 24;
    let is_background = is_all_round || weight(&outer) < LEAST_SHARE * weight(&samples);
    if is_background && inner.len() >= FEWEST { inner } else { samples }
}
