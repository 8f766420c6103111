//! A counting sort from far to near, which is done a slice at a time.

use glam::{Affine3A, DAffine3, DVec3, Vec3A};
use oriel_scene::{PackedSplat, SplatStream};

use super::metric::Metric;
use super::model::BATCH;
use super::thinning::Thinning;
use super::{Placed, Steps};

/// An entry of the order is a splat's place in the atlas, with its part's number above these bits.
pub const INDEX_BITS: u32 = 25;

/// Depths fall into bands, 64 for each doubling of their distance from the median, up to 2³² units on either side.
const BAND_SHIFT: u32 = 17;
const BANDS_A_SIDE: u32 = 32 << (23 - BAND_SHIFT);
/// A band that no sampled splat is in has this many buckets.
const LEAST_BUCKETS: u32 = 8;

/// Histogram equalisation: each band of depths has as many buckets as it has splats, so strays take next to none.
struct Buckets {
    /// Each band's first bucket, and how many it has.
    bands: Vec<[u32; 2]>,
}

/// From the far side to the near, for a depth that is counted from the median. Its low bits are the place in the band.
#[inline]
fn banded(depth: f32) -> u32 {
    const SIDE: u32 = BANDS_A_SIDE << BAND_SHIFT;
    let away = ((depth.abs() + 1.0).to_bits() - 1f32.to_bits()).min(SIDE - 1);
    if depth > 0.0 { SIDE - 1 - away } else { SIDE + away }
}

impl Buckets {
    fn new(sample: &[f32], spare: usize) -> Self {
        let mut bands = vec![[0, LEAST_BUCKETS]; 2 * BANDS_A_SIDE as usize];
        for &depth in sample {
            bands[(banded(depth) >> BAND_SHIFT) as usize][1] += (spare / sample.len()) as u32;
        }
        let mut next = 0;
        for [first, count] in &mut bands {
            (*first, next) = (next, next + *count);
        }
        Self { bands }
    }

    fn count(&self) -> usize {
        self.bands.last().map_or(0, |[first, count]| (first + count) as usize)
    }

    #[inline]
    fn of(&self, depth: f32) -> u32 {
        let place = banded(depth);
        let [first, count] = self.bands[(place >> BAND_SHIFT) as usize];
        first + ((u64::from(place & ((1 << BAND_SHIFT) - 1)) * u64::from(count)) >> BAND_SHIFT) as u32
    }
}

/// How one part's depths are worked out in floats, in the units of [`banded`].
struct Ruler {
    origin: Vec3A,
    frame_from_offset: Affine3A,
    /// Only for distances: along an axis it is part of the frame.
    median: Option<f32>,
}

pub struct Sort {
    pub metric: Metric,
    /// For each part.
    pub thinnings: Vec<Thinning>,
    parts: Vec<Placed>,
    rulers: Vec<Ruler>,
    buckets: Buckets,
    /// How many splats each bucket has, and then where its next one goes.
    counts: Vec<u32>,
    /// Once they are counted.
    entries: Option<Vec<u32>>,
    /// A part, and how many of its splats this pass has been through.
    cursor: (usize, usize),
}

impl Sort {
    /// Of about `share` of the splats.
    pub fn new(parts: &[Placed], metric: Metric, share: f32) -> Self {
        let mut depths = Vec::new();
        for (number, Placed { model, part, .. }) in parts.iter().enumerate() {
            depths.extend(model.sample(*part).iter().map(|(_, it)| metric.depth(number, it.centre().as_dvec3())));
        }
        let mut ranked = |quarters: usize| match quarters * depths.len() / 4 {
            rank if rank < depths.len() => *depths.select_nth_unstable_by(rank, f64::total_cmp).1,
            _ => 0.0,
        };
        let median = ranked(2);
        // Depths are metres in the room, so this is a micrometre where most of them are the same.
        let unit = ((ranked(3) - ranked(1)) / 8.0).max(1e-6);
        let ruler = |(frame, &origin): (&DAffine3, &DVec3)| {
            let shift = if metric.is_radial { DVec3::ZERO } else { DVec3::NEG_Z * median };
            let frame = DAffine3::from_scale(DVec3::splat(1.0 / unit))
                * DAffine3::from_translation(shift)
                * *frame
                * DAffine3::from_translation(origin);
            Ruler {
                origin: origin.as_vec3().into(),
                frame_from_offset: Affine3A::from_cols_array(&frame.to_cols_array().map(|entry| entry as f32)),
                median: metric.is_radial.then_some((median / unit) as f32),
            }
        };
        let rulers = metric.frames.iter().zip(&metric.origins).map(ruler).collect();
        let count: usize = parts.iter().map(|placed| placed.model.range(placed.part).len()).sum();
        let sample: Vec<_> = depths.iter().map(|depth| ((depth - median) / unit) as f32).collect();
        let buckets = Buckets::new(&sample, (count / 8).max(1 << 16));
        Self {
            thinnings: parts.iter().map(|placed| placed.model.thinning(share)).collect(),
            parts: parts.to_vec(),
            counts: vec![0; buckets.count()],
            entries: None,
            cursor: (0, 0),
            metric,
            rulers,
            buckets,
        }
    }

    /// Works until it is finished, and gives the order, or until `steps` are used up. Depths are worked out in both
    /// passes, since keeping them would take as much memory again as the order does.
    pub fn advance(&mut self, steps: &mut Steps) -> Option<Vec<u32>> {
        let (mut poses, mut looks, mut keyed) = (Vec::new(), Vec::new(), Vec::new());
        while *steps > 0 {
            let (number, done) = self.cursor;
            let Some(Placed { model, part, slot, .. }) = self.parts.get(number) else {
                if self.entries.is_some() {
                    return self.entries.take();
                }
                let mut total = 0;
                self.counts.iter_mut().for_each(|count| (*count, total) = (total, total + *count));
                (self.entries, self.cursor) = (Some(vec![0; total as usize]), (0, 0));
                continue;
            };
            let (range, thinning) = (model.range(*part), self.thinnings[number]);
            let (first, count) = (range.start + done, BATCH.min(range.len() - done));
            self.cursor = if done + count == range.len() { (number + 1, 0) } else { (number, done + count) };
            *steps -= count as Steps;

            poses.resize(count, [0; 4]);
            model.read(SplatStream::Pose, first, poses.as_flattened_mut());
            let first_entry = (number << INDEX_BITS) as u32 + (slot.first + first) as u32;
            keyed.resize(count, [0; 2]);
            key(&self.rulers[number], &self.buckets, &poses, first_entry, &mut keyed);
            if thinning != Thinning::NONE {
                looks.resize(count, [0; 2]);
                model.read(SplatStream::Look, first, looks.as_flattened_mut());
                thin(thinning, first, &poses, &looks, &mut keyed);
            }
            deal(&keyed, &mut self.counts, self.entries.as_deref_mut());
        }
        None
    }
}

/// Gives each splat its bucket and its entry. A function of its own, as are the next two, since browsers optimise
/// WebAssembly only between calls.
#[inline(never)]
fn key(ruler: &Ruler, buckets: &Buckets, poses: &[[u32; 4]], first_entry: u32, keyed: &mut [[u32; 2]]) {
    let (axis, offset) = (ruler.frame_from_offset.matrix3.row(2), ruler.frame_from_offset.translation.z);
    for (nth, (&[x, y, z, _], keyed)) in poses.iter().zip(keyed).enumerate() {
        let point = Vec3A::new(f32::from_bits(x), f32::from_bits(y), f32::from_bits(z)) - ruler.origin;
        let depth = match ruler.median {
            Some(median) => ruler.frame_from_offset.transform_point3a(point).length() - median,
            None => axis.x * point.x + axis.y * point.y + axis.z * point.z + offset,
        };
        *keyed = [buckets.of(depth), first_entry + nth as u32];
    }
}

#[inline(never)]
fn thin(thinning: Thinning, first: usize, poses: &[[u32; 4]], looks: &[[u32; 2]], keyed: &mut Vec<[u32; 2]>) {
    let mut kept = 0;
    for (nth, (&pose, &look)) in poses.iter().zip(looks).enumerate() {
        keyed[kept] = keyed[nth];
        kept += usize::from(thinning.keeps(first + nth, &PackedSplat { pose, look }));
    }
    keyed.truncate(kept);
}

#[inline(never)]
fn deal(keyed: &[[u32; 2]], counts: &mut [u32], mut entries: Option<&mut [u32]>) {
    for &[bucket, entry] in keyed {
        let count = &mut counts[bucket as usize];
        if let Some(entries) = &mut entries {
            entries[*count as usize] = entry;
        }
        *count += 1;
    }
}

#[cfg(test)]
pub(super) mod tests {
    use std::rc::Rc;

    use glam::{Vec3, dvec3, vec3};
    use oriel_scene::{DepthOrder, Gaussian};

    use super::*;
    use crate::splats::SplatModel;
    use crate::splats::atlas::Slot;
    use crate::splats::model::tests::{model, noise};

    pub fn placed(model: &Rc<SplatModel>, first: usize, stage_from_splats: DAffine3) -> Placed {
        Placed { model: model.clone(), part: 0, stage_from_splats, slot: Slot { first, ..Slot::default() } }
    }

    fn cloud(centres: &[Vec3]) -> Rc<SplatModel> {
        model(centres.iter().map(|&centre| Gaussian { centre, ..Gaussian::default() }))
    }

    /// Each entry's part and index, and how many slices it took.
    fn sorted(parts: &[Placed], order: DepthOrder, steps: Steps) -> (Vec<(usize, usize)>, usize) {
        let mut sort = Sort::new(parts, Metric::new(order, DAffine3::IDENTITY, parts), 1.0);
        let (slices, entries) = (1..).find_map(|slices| Some((slices, sort.advance(&mut { steps })?))).unwrap();
        let split = |entry: u32| ((entry >> INDEX_BITS) as usize, (entry % (1 << INDEX_BITS)) as usize);
        (entries.into_iter().map(split).collect(), slices)
    }

    /// The furthest that any depth is behind one that comes before it.
    fn worst_inversion(depths: impl Iterator<Item = f64>) -> f64 {
        depths.fold((f64::INFINITY, 0f64), |(nearest, worst), it| (nearest.min(it), worst.max(it - nearest))).1
    }

    fn cube(count: usize) -> Vec<Vec3> {
        (0..count).map(|index| vec3(noise(index, 0), noise(index, 1), noise(index, 2))).collect()
    }

    #[test]
    fn strays_do_not_use_up_the_precision_and_slices_give_the_same_order() {
        let mut centres = cube(200_000);
        for (nth, index) in (0..centres.len()).step_by(500).enumerate() {
            centres[index].z = (-2f32).powi(4 + nth as i32 % 100);
        }
        let parts = [placed(&cloud(&centres), 0, DAffine3::IDENTITY)];
        let (order, slices) = sorted(&parts, DepthOrder::Along(DVec3::NEG_Z), 20_000);
        assert!(slices > 15 && order == sorted(&parts, DepthOrder::Along(DVec3::NEG_Z), Steps::MAX).0);
        let mut indices: Vec<_> = order.iter().map(|&(_, index)| index).collect();
        let depths = || indices.iter().map(|&index| -f64::from(centres[index].z));
        // Even steps over the cube alone would be 1.5 × 10⁻⁵ long. The few bands that the sample misses are coarser.
        assert!(worst_inversion(depths().filter(|depth| depth.abs() <= 1.0)) < 1e-3);
        let inverted = depths().zip(depths().skip(1)).filter(|(before, after)| after - before > 1e-4);
        assert!(inverted.count() < 1000);
        assert!(worst_inversion(depths().map(|depth| depth.clamp(-1e6, 1e6))) < 1e-3);
        indices.sort_unstable();
        assert!(indices.into_iter().eq(0..centres.len()));
    }

    #[test]
    fn two_models_are_sorted_together_along_an_axis_or_from_a_point() {
        let (centres, far) = (cube(3000), dvec3(5e4, 0.0, -2e4));
        let distant: Vec<_> = centres.iter().map(|&centre| centre * 100.0 + far.as_vec3()).collect();
        let stretched = DAffine3::from_scale(dvec3(0.01, 0.01, 0.02)) * DAffine3::from_translation(-far);
        let parts =
            [placed(&cloud(&centres), 0, DAffine3::from_rotation_y(0.5)), placed(&cloud(&distant), 4096, stretched)];
        let on_stage = |&(part, index): &(usize, usize)| {
            parts[part].stage_from_splats.transform_point3([&centres, &distant][part][index % 4096].as_dvec3())
        };
        let (axis, eye) = (dvec3(0.6, 0.0, -0.8), dvec3(0.5, 0.5, 0.5));
        let (along, outward) =
            (sorted(&parts, DepthOrder::Along(axis), 9999).0, sorted(&parts, DepthOrder::From(eye), 9999).0);
        assert_eq!((along.len(), outward.len()), (6000, 6000));
        assert!(worst_inversion(along.iter().map(|entry| on_stage(entry).dot(axis))) < 3e-3);
        assert!(worst_inversion(outward.iter().map(|entry| on_stage(entry).distance(eye))) < 3e-3);
    }

    #[test]
    fn a_few_splats_a_hair_apart_keep_their_order_and_equals_keep_the_files() {
        let centres = [-1.0, -1.000_01, -1e5, -1.0, -1.000_02, 0.0].map(|z| Vec3::Z * z);
        let (order, _) =
            sorted(&[placed(&cloud(&centres), 0, DAffine3::IDENTITY)], DepthOrder::Along(DVec3::NEG_Z), 99);
        assert_eq!(order.iter().map(|&(_, index)| index).collect::<Vec<_>>(), [2, 4, 1, 0, 3, 5]);
    }
}
