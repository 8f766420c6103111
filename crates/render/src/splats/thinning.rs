//! Stochastic simplification (Cook and others, 2007): a share of the splats, grown to cover what all of them did.

use oriel_scene::PackedSplat;

/// A kept splat is made more opaque up to this, and only then wider. `splats.wgsl` has the same.
const MOST_OPACITY: f32 = 0.9;

/// A splat is kept with a chance of its coverage times `per_coverage`, and of at least `least`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Thinning {
    pub per_coverage: f32,
    pub least: f32,
}

/// Its opacity times the area that it shows from its broad side.
#[inline]
pub fn coverage(splat: &PackedSplat) -> f32 {
    let scale = splat.scale();
    splat.opacity() * scale.element_product() / scale.min_element()
}

impl Thinning {
    pub const NONE: Self = Self { per_coverage: 0.0, least: 1.0 };

    /// Keeps about `share` of the splats that these are a sample of. Half of that goes to all alike, since in a place
    /// the small ones are the near ones.
    pub fn new(sample: impl Iterator<Item = PackedSplat>, share: f32) -> Self {
        if share >= 1.0 {
            return Self::NONE;
        }
        let coverages: Vec<_> = sample.map(|splat| coverage(&splat)).collect();
        let with = |exponent: f32| Self { per_coverage: exponent.exp2(), least: share / 2.0 };
        let (mut low, mut high) = (-32.0, 64.0);
        for _ in 0..14 {
            let (middle, thinning) = ((low + high) / 2.0, with((low + high) / 2.0));
            let kept: f32 = coverages.iter().map(|&coverage| thinning.chance(coverage)).sum();
            *(if kept < share * coverages.len() as f32 { &mut low } else { &mut high }) = middle;
        }
        with(low)
    }

    #[inline]
    fn chance(self, coverage: f32) -> f32 {
        (coverage * self.per_coverage).clamp(self.least, 1.0)
    }

    /// The golden ratio spreads the choice evenly over neighbours in a file, which are often neighbours in space.
    #[inline]
    pub fn keeps(self, index: usize, splat: &PackedSplat) -> bool {
        (((index as u32).wrapping_mul(0x9e37_79b9) >> 8) as f32) < self.chance(coverage(splat)) * (1 << 24) as f32
    }

    /// A kept splat's opacity, and by how much its area grows.
    pub fn grown(self, splat: &PackedSplat) -> (f32, f32) {
        let wanted = splat.opacity() / self.chance(coverage(splat));
        let opacity = wanted.min(splat.opacity().max(MOST_OPACITY));
        (opacity, if opacity > 0.0 { wanted / opacity } else { 1.0 })
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;
    use oriel_scene::Gaussian;

    use super::*;
    use crate::splats::model::tests::{model, noise};

    #[test]
    fn a_share_is_kept_with_the_largest_and_covers_as_much_as_all() {
        let gaussian = |index| Gaussian {
            scale: Vec3::splat((5.0 * noise(index, 0)).exp()),
            opacity: noise(index, 1),
            ..Gaussian::default()
        };
        let (model, mut all) = (model((0..50_000).map(gaussian)), Vec::new());
        model.visit(0..50_000, &mut |index, splat| all.push((index, splat)));
        let thinning = model.thinning(0.125);
        let kept: Vec<_> = all.iter().filter(|(index, splat)| thinning.keeps(*index, splat)).collect();
        assert!((5600..6900).contains(&kept.len()), "{}", kept.len());

        let whole: f32 = all.iter().map(|(_, splat)| coverage(splat)).sum();
        let grown = |splat: &PackedSplat| {
            let (opacity, growth) = thinning.grown(splat);
            opacity * growth * splat.scale().x.powi(2)
        };
        assert!((kept.iter().map(|(_, splat)| grown(splat)).sum::<f32>() / whole - 1.0).abs() < 0.03);
        let (index, largest) = all.iter().max_by(|a, b| coverage(&a.1).total_cmp(&coverage(&b.1))).unwrap();
        assert!(thinning.keeps(*index, largest) && thinning.grown(largest).1 == 1.0);
    }
}
