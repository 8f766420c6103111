//! One model's splats where its owner keeps them: reading, sampling and picking.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use glam::{DVec3, Mat3, Vec3};
use oriel_scene::{PackedSplat, Ray, SplatStream, Splats};

use super::thinning::Thinning;
use crate::Payload;

/// Splats are read this many at a time, which stay in the processor's cache.
pub const BATCH: usize = 1 << 13;
/// The spread of depths and of sizes is judged from this many.
const SAMPLES: usize = 2048;
/// A larger model is picked through a thinned copy with about this many.
const MOST_PICKED: usize = 1 << 17;
/// A ray has met the model once this share of the light along it is the model's.
const SOLID: f32 = 0.5;
/// One that never gets so far has met it where it has half its light, if that is at least this share.
const FAINTEST: f32 = 0.2;

pub struct SplatModel {
    pub(super) splats: Splats,
    payload: Rc<dyn Payload>,
    /// With their indices, in order.
    sample: Vec<(usize, PackedSplat)>,
    pickable: OnceCell<Pickable>,
    /// The `t` at which a ray in the scene's frame meets them. A pointer, so that its code comes with the rest.
    pub pick: fn(&Self, Ray) -> Option<f64>,
}

struct Pickable {
    thinning: Thinning,
    /// For each part, its splats, each with the square of the radius that it stays within.
    parts: Vec<Vec<(PackedSplat, f32)>>,
}

impl SplatModel {
    pub(super) fn new(splats: Splats, payload: Rc<dyn Payload>) -> Self {
        let mut model = Self { splats, payload, sample: Vec::new(), pickable: OnceCell::new(), pick };
        let mut sample = Vec::new();
        for part in &model.splats.parts {
            let wanted = (SAMPLES as u64 * part.splats.len() as u64).div_ceil(model.splats.count as u64);
            model.visit_some(part.splats.clone(), wanted as usize, 2, &mut |index, splat| sample.push((index, splat)));
        }
        model.sample = sample;
        model
    }

    pub(super) fn range(&self, part: usize) -> Range<usize> {
        self.splats.parts[part].splats.clone()
    }

    pub(super) fn read(&self, stream: SplatStream, first: usize, words: &mut [u32]) {
        self.splats.read(&|block, start, words| self.payload.read(block, start, words), stream, first, words);
    }

    pub(super) fn visit(&self, range: Range<usize>, visit: &mut dyn FnMut(usize, PackedSplat)) {
        let (mut poses, mut looks) = (Vec::new(), Vec::new());
        for first in range.clone().step_by(BATCH) {
            let count = BATCH.min(range.end - first);
            poses.resize(count, [0; 4]);
            looks.resize(count, [0; 2]);
            self.read(SplatStream::Pose, first, poses.as_flattened_mut());
            self.read(SplatStream::Look, first, looks.as_flattened_mut());
            (first..)
                .zip(poses.iter().zip(&looks))
                .for_each(|(at, (&pose, &look))| visit(at, PackedSplat { pose, look }));
        }
    }

    /// About `wanted` of them, in runs that are unevenly spaced, since some files are the rows of a picture.
    pub(super) fn visit_some(
        &self,
        range: Range<usize>,
        wanted: usize,
        run: usize,
        visit: &mut dyn FnMut(usize, PackedSplat),
    ) {
        if range.len() <= wanted.max(run) {
            return self.visit(range, visit);
        }
        let stride = range.len() / wanted.div_ceil(run);
        for (nth, start) in range.clone().step_by(stride).enumerate() {
            let jitter = ((nth as u32).wrapping_mul(0x9e37_79b9) >> 8) as usize % (stride.saturating_sub(run) + 1);
            self.visit((start + jitter).min(range.end)..(start + jitter + run).min(range.end), visit);
        }
    }

    pub(super) fn sample(&self, part: usize) -> &[(usize, PackedSplat)] {
        let (range, before) = (self.range(part), |end| self.sample.partition_point(|(index, _)| *index < end));
        &self.sample[before(range.start)..before(range.end)]
    }

    pub(super) fn thinning(&self, share: f32) -> Thinning {
        Thinning::new(self.sample.iter().map(|(_, splat)| *splat), share)
    }

    fn gather(&self) -> Pickable {
        let thinning = self.thinning(MOST_PICKED as f32 / self.splats.count as f32);
        let gather = |part: usize| {
            let mut kept = Vec::new();
            self.visit(self.range(part), &mut |index, splat| {
                if thinning.keeps(index, &splat) && splat.opacity() > 0.0 {
                    kept.push((splat, 9.0 * splat.scale().max_element().powi(2) * thinning.grown(&splat).1));
                }
            });
            kept.shrink_to_fit();
            kept
        };
        Pickable { thinning, parts: (0..self.splats.parts.len()).map(gather).collect() }
    }
}

/// Each splat gives the opacity that it has where the ray passes through most of it.
fn pick(model: &SplatModel, ray: Ray) -> Option<f64> {
    let Pickable { thinning, parts } = model.pickable.get_or_init(|| model.gather());
    let mut met = Vec::new();
    for (part, splats) in model.splats.parts.iter().zip(parts) {
        let ray = ray.transformed(part.scene_from_splats.inverse());
        let (from, along) = (ray.from.as_vec3(), ray.step.normalize().as_vec3());
        let is_near =
            |(splat, reach): &&(PackedSplat, f32)| (splat.centre() - from).cross(along).length_squared() < *reach;
        for (splat, _) in splats.iter().filter(is_near) {
            let ((opacity, growth), scale) = (thinning.grown(splat), splat.scale());
            // A flat one grows within its own plane.
            let is_thin =
                scale.cmplt(Vec3::splat(scale.max_element() / 2.0)) & scale.cmpeq(Vec3::splat(scale.min_element()));
            let widening = Vec3::select(is_thin, Vec3::ONE, Vec3::splat(growth.sqrt()));
            let unit_from_splats = (splat.axes() * Mat3::from_diagonal(widening)).as_dmat3().inverse();
            let [start, step]: [DVec3; 2] =
                [ray.from - splat.centre().as_dvec3(), ray.step].map(|vector| unit_from_splats * vector);
            let t = -start.dot(step) / step.length_squared();
            let alpha = opacity * (-0.5 * (start + step * t).length_squared() as f32).exp();
            if t > 0.0 && alpha > 1.0 / 255.0 {
                // The bits of a positive float sort as it does.
                met.push((t.to_bits(), alpha.to_bits() as usize));
            }
        }
    }
    met.sort_unstable();
    let passes = |&(_, alpha): &(u64, usize)| 1.0 - f32::from_bits(alpha as u32);
    let (total, mut through) = (1.0 - met.iter().map(passes).product::<f32>(), 1.0);
    let enough = if total >= SOLID { SOLID } else { total / 2.0 };
    let hit = met.iter().find(|splat| {
        through *= passes(splat);
        1.0 - through >= enough
    });
    hit.filter(|_| total >= FAINTEST).map(|&(t, _)| f64::from_bits(t))
}

#[cfg(test)]
pub(super) mod tests {
    use glam::{Quat, dvec3, vec3};
    use oriel_scene::{ColourSpace, Gaussian, Packed, SplatPacker};

    use super::*;

    pub fn model(gaussians: impl IntoIterator<Item = Gaussian>) -> Rc<SplatModel> {
        let (mut packer, mut packed) = (SplatPacker::new(0, ColourSpace::Srgb), Packed::default());
        gaussians.into_iter().for_each(|gaussian| packer.push(&gaussian));
        packed.add_splats(packer);
        Rc::new(SplatModel::new(packed.scene.splats.unwrap(), Rc::new(packed.blocks)))
    }

    /// From 0 to 1.
    pub fn noise(index: usize, channel: u64) -> f32 {
        let mix = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        (mix(mix(mix(index as u64 * 8 + channel + 1))) >> 40) as f32 / (1 << 24) as f32
    }

    fn depth_met(model: &SplatModel, x: f64, y: f64) -> Option<f64> {
        pick(model, Ray { from: dvec3(x, y, 0.0), step: DVec3::NEG_Z * 2.0 }).map(|t| (t * 2e3).round() / 1e3)
    }

    #[test]
    fn a_ray_passes_through_haze_and_stops_where_half_its_light_is_taken() {
        let at =
            |z: f32, opacity| Gaussian { centre: Vec3::Z * z, scale: Vec3::splat(0.1), opacity, ..Default::default() };
        // 0.8, 0.64, 0.51 and then 0.41 of the light gets through.
        let haze = model([at(-4.0, 0.2), at(-2.0, 0.2), at(1.0, 1.0), at(-1.0, 0.2), at(-3.0, 0.2), at(-9.0, 1.0)]);
        assert_eq!(depth_met(&haze, 0.0, 0.0), Some(4.0));
        assert_eq!(depth_met(&haze, 0.25, 0.0), None);
        assert_eq!(depth_met(&model([at(-1.0, 0.3)]), 0.0, 0.0), Some(1.0));
    }

    #[test]
    fn a_tilted_disc_is_met_in_its_plane() {
        let (scale, rotation) = (vec3(1.0, 1.0, 0.0), Quat::from_rotation_y(45f32.to_radians()));
        let disc = model([Gaussian { centre: Vec3::NEG_Z * 5.0, scale, rotation, ..Gaussian::default() }]);
        assert!(depth_met(&disc, 0.5, 0.0).is_some_and(|depth| (depth - 5.5).abs() < 0.005));
    }

    #[test]
    fn a_large_model_is_met_on_its_surface_and_not_through_its_hole() {
        let tile = |index| Gaussian {
            centre: vec3(noise(index, 0), noise(index, 1), -2.0 - (index % 2) as f32),
            scale: vec3(2e-3, 2e-3, 1e-4),
            ..Gaussian::default()
        };
        let has_hole = |tile: &Gaussian| tile.centre.distance(vec3(0.5, 0.5, -2.0)) > 0.1;
        let walls = model((0..600_000).map(tile).filter(has_hole));
        assert_eq!(depth_met(&walls, 0.5, 0.5), Some(3.0));
        let on_first = (1..100).filter(|&step| depth_met(&walls, f64::from(step) / 100.0, 0.2) == Some(2.0));
        assert!(on_first.count() >= 97);
    }
}
