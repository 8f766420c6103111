//! A few thousand splats that stand for all, each weighed by its opacity.

use glam::{DMat3, DVec3};
use oriel_scene::Packed;

/// They are sorted many times before the first picture, by code that the browser has not optimised yet.
const MOST: usize = 4000;
/// Past this, squares of coordinates overflow on the GPU.
const FARTHEST: f64 = 1e18;
/// Of a splat that cannot be seen, so that a file of nothing else still has a bulk.
const LEAST_WEIGHT: f64 = 1e-6;

/// In the scene's frame.
#[derive(Clone, Copy)]
pub struct Sample {
    pub centre: DVec3,
    pub weight: f64,
    /// Each as long as its standard deviation.
    pub axes: DMat3,
}

pub fn take(packed: &Packed) -> Vec<Sample> {
    let Some(splats) = &packed.scene.splats else { return Vec::new() };
    let taken = splats.count.min(MOST);
    let sample = |nth: usize| {
        // One from each of so many equal runs, at a place that does not beat with the rows of a grid.
        let [from, to] = [nth, nth + 1].map(|nth| (nth as u64 * splats.count as u64 / taken as u64) as usize);
        let scrambled = (nth as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let index =
            from + ((scrambled ^ scrambled >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 40) as usize % (to - from);
        let (splat, part) = (packed.splat(index)?, splats.parts.iter().find(|part| part.splats.contains(&index))?);
        let centre = part.scene_from_splats.transform_point3(splat.centre().as_dvec3());
        let axes = part.scene_from_splats.matrix3 * splat.axes().as_dmat3();
        let weight = f64::from(splat.opacity()).max(LEAST_WEIGHT);
        (centre.abs().cmplt(DVec3::splat(FARTHEST)).all() && axes.is_finite()).then_some(Sample {
            centre,
            weight,
            axes,
        })
    };
    let mut samples: Vec<_> = (0..taken).filter_map(sample).collect();
    if samples.iter().any(|sample| sample.weight > LEAST_WEIGHT) {
        samples.retain(|sample| sample.weight > LEAST_WEIGHT);
    }
    samples
}

pub fn weight<'a>(samples: impl IntoIterator<Item = &'a Sample>) -> f64 {
    samples.into_iter().map(|sample| sample.weight).sum()
}

/// About `count` of them, evenly spread.
pub fn thinned(samples: &[Sample], count: usize) -> Vec<Sample> {
    samples.iter().step_by(samples.len() / count + 1).copied().collect()
}

/// How the samples' weight is spread over some measure of them.
pub struct Distribution {
    /// Each value, in order, and the share of the weight that is up to and at it.
    pub steps: Vec<(f64, f64)>,
}

impl Distribution {
    pub fn of(samples: &[Sample], measure: impl Fn(&Sample) -> f64) -> Self {
        Self::from_weights(samples.iter().map(|sample| (measure(sample), sample.weight)).collect())
    }

    fn from_weights(mut steps: Vec<(f64, f64)>) -> Self {
        steps.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (total, mut sum) = (steps.iter().map(|step| step.1).sum::<f64>(), 0.0);
        for (_, weight) in &mut steps {
            sum += *weight;
            *weight = sum / total;
        }
        Self { steps }
    }

    /// NaN if there are no samples.
    pub fn quantile(&self, share: f64) -> f64 {
        let step = self.steps.get(self.steps.partition_point(|step| step.1 < share)).or(self.steps.last());
        step.map_or(f64::NAN, |step| step.0)
    }

    /// The two values that leave `share` of the weight beyond each.
    pub fn trimmed(&self, share: f64) -> [f64; 2] {
        [self.quantile(share), self.quantile(1.0 - share)]
    }

    pub fn share_up_to(&self, value: f64) -> f64 {
        self.steps.partition_point(|step| step.0 <= value).checked_sub(1).map_or(0.0, |last| self.steps[last].1)
    }
}
