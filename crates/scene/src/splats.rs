//! Gaussian splats, packed into blocks that go to the GPU as they are. `docs/methods/splats.md` has the layout.

use std::ops::Range;

use glam::{DAffine3, Mat3, Quat, Vec3};
use serde::{Deserialize, Serialize};

use crate::{Bounds, Packed, ReadBlock};

/// A scale is a float with five bits of mantissa, whose exponent counts from that of 2⁻²⁰.
const SCALE_SHIFT: u32 = 18;
const SCALE_BIAS: u32 = (127 - 20) << 5;
/// A colour's ten bits are even steps from 0 to 1, and ever longer ones outside, from −3.4 to 9.1.
const COLOUR_ZERO: f32 = 200.0;
const COLOUR_STEPS: f32 = 510.0;
const COLOUR_STRETCH: f32 = 20.0;
/// Five coefficients share an exponent, which counts as a scale's does, with three bits of mantissa.
const HARMONIC_SHIFT: u32 = 20;
const HARMONIC_BIAS: u32 = (127 - 20) << 3;

/// One splat, in its file's own axes and units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gaussian {
    pub centre: Vec3,
    /// The standard deviations along its own axes, and not their logarithms.
    pub scale: Vec3,
    /// Of any length.
    pub rotation: Quat,
    /// From 0 to 1, and not a logit.
    pub opacity: f32,
    /// `0.5 + SH_C0 · f_dc`, in the file's colour space. It may lie outside 0 to 1.
    pub colour: Vec3,
    /// Degrees 1 to 3, in the order and with the signs of the reference code, each as red, green and blue.
    pub harmonics: [[f32; 3]; 15],
}

impl Gaussian {
    /// The harmonic of degree 0.
    pub const SH_C0: f32 = 0.282_094_8;
}

impl Default for Gaussian {
    fn default() -> Self {
        let (centre, scale, rotation) = (Vec3::ZERO, Vec3::ONE, Quat::IDENTITY);
        Self { centre, scale, rotation, opacity: 1.0, colour: Vec3::ONE, harmonics: [[0.0; 3]; 15] }
    }
}

/// What a file's colours are, and so the space in which they are blended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum ColourSpace {
    #[default]
    Srgb,
    Linear,
}

/// A scene's splats. Each [`Self::CHUNK`] of them has one block for each [`SplatStream`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Splats {
    pub count: usize,
    /// Of the harmonics, from 0 to 3.
    pub degree: usize,
    /// It was trained with a filter that fades a splat as much as it widens it.
    pub antialiased: bool,
    pub colour_space: ColourSpace,
    /// These blocks follow those that [`crate::Scene::blocks`] lists.
    pub first_block: usize,
    pub parts: Vec<SplatPart>,
    /// Round the centres, in the scene's frame.
    pub bounds: Bounds,
}

/// A run of splats, and where it stands. Its harmonics turn with it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SplatPart {
    pub splats: Range<usize>,
    pub scene_from_splats: DAffine3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SplatStream {
    /// Three floats, and the rotation.
    Pose,
    /// The scales, and the colour. The opacity is in the spare bits of these words and the rotation's.
    Look,
    /// Four words for every five coefficients.
    Harmonics,
}

/// One splat as it is stored, but for its harmonics.
#[derive(Clone, Copy, Debug)]
pub struct PackedSplat {
    pub pose: [u32; 4],
    pub look: [u32; 2],
}

impl Splats {
    pub const CHUNK: usize = 1 << 16;
    /// So many can be drawn at once, of all models together.
    pub const MOST_PARTS: usize = 128;

    /// How many words one splat has in `stream`.
    pub fn words(&self, stream: SplatStream) -> usize {
        [4, 2, 4 * self.degree][stream as usize]
    }

    /// Fills `words` with a stream of the splats from `first` on.
    pub fn read(&self, read: ReadBlock, stream: SplatStream, mut first: usize, mut words: &mut [u32]) {
        let stride = self.words(stream);
        while !words.is_empty() {
            let (chunk, within) = (first / Self::CHUNK, first % Self::CHUNK);
            let (now, later) = words.split_at_mut(words.len().min(stride * (Self::CHUNK - within)));
            read(self.first_block + 3 * chunk + stream as usize, stride * within, now);
            (first, words) = (first + now.len() / stride, later);
        }
    }
}

impl PackedSplat {
    #[inline]
    pub fn centre(&self) -> Vec3 {
        Vec3::new(f32::from_bits(self.pose[0]), f32::from_bits(self.pose[1]), f32::from_bits(self.pose[2]))
    }

    #[inline]
    pub fn opacity(&self) -> f32 {
        (self.pose[3] >> 27 << 4 | self.look[0] >> 30 << 2 | self.look[1] >> 30) as f32 / 510.0
    }

    #[inline]
    pub fn scale(&self) -> Vec3 {
        let along = |shift: u32| f32::from_bits(((self.look[0] >> shift & 1023) + SCALE_BIAS) << SCALE_SHIFT);
        Vec3::new(along(0), along(10), along(20))
    }

    /// Its axes, each as long as its standard deviation. Any two may point the other way than the file's did.
    pub fn axes(&self) -> Mat3 {
        let along = |shift: u32| (self.pose[3] >> shift & 511) as f32 / 255.0 - 1.0;
        Mat3::from_quat(Quat::from_xyzw(along(0), along(9), along(18), 1.0).normalize())
            * Mat3::from_diagonal(self.scale())
    }
}

/// Packs splats as they come.
pub struct SplatPacker {
    /// See [`Splats::antialiased`].
    pub antialiased: bool,
    splats: Splats,
    blocks: Vec<Vec<u32>>,
    /// Round the centres of the last part, in its own frame.
    ends: [Vec3; 2],
}

impl SplatPacker {
    /// Harmonics above `degree` are left out.
    pub fn new(degree: usize, colour_space: ColourSpace) -> Self {
        let parts = vec![SplatPart { splats: 0..0, scene_from_splats: DAffine3::IDENTITY }];
        let splats = Splats { degree: degree.min(3), colour_space, parts, ..Splats::default() };
        Self { antialiased: false, splats, blocks: Vec::new(), ends: [Vec3::INFINITY, Vec3::NEG_INFINITY] }
    }

    pub fn count(&self) -> usize {
        self.splats.count
    }

    /// Says where the splats that follow stand, as a glTF node does. Until then, their frame is the scene's.
    pub fn place(&mut self, scene_from_splats: DAffine3) {
        self.close_part();
        let Splats { parts, count, .. } = &mut self.splats;
        if parts.last().is_none_or(|last| last.scene_from_splats != scene_from_splats) {
            parts.push(SplatPart { splats: *count..*count, scene_from_splats });
        }
    }

    fn close_part(&mut self) {
        let Splats { parts, count, bounds, .. } = &mut self.splats;
        let Some(mut last) = parts.pop() else { return };
        let [min, max] = std::mem::replace(&mut self.ends, [Vec3::INFINITY, Vec3::NEG_INFINITY]).map(Vec3::as_dvec3);
        *bounds = bounds.union(match last.scene_from_splats == DAffine3::IDENTITY {
            true => Bounds { min, max },
            false => Bounds { min, max }.transformed(last.scene_from_splats),
        });
        last.splats.end = *count;
        parts.extend((!last.splats.is_empty()).then_some(last));
    }

    /// A splat whose place or shape is not a number is counted, and is never seen.
    #[inline]
    pub fn push(&mut self, gaussian: &Gaussian) {
        if self.splats.count.is_multiple_of(Splats::CHUNK) {
            let room = |stream| Vec::with_capacity(Splats::CHUNK * self.splats.words(stream));
            self.blocks.extend([SplatStream::Pose, SplatStream::Look, SplatStream::Harmonics].map(room));
        }
        self.splats.count += 1;
        let [.., poses, looks, harmonics] = &mut self.blocks[..] else { unreachable!("a chunk is open") };

        let &Gaussian { centre, scale, rotation, opacity, colour, .. } = gaussian;
        let is_sound = centre.is_finite() && scale.is_finite() && rotation.is_finite();
        if centre.is_finite() {
            self.ends = [self.ends[0].min(centre), self.ends[1].max(centre)];
        }
        let [x, y, z] = if centre.is_finite() { centre.to_array().map(f32::to_bits) } else { [0; 3] };
        let opacity = if is_sound { ((opacity * 510.0 + 0.5) as u32).min(510) } else { 0 };
        let colour = match self.splats.colour_space {
            ColourSpace::Srgb => colour,
            // Even steps of light would be coarse in the dark.
            ColourSpace::Linear => colour.map(|value| value.abs().sqrt().copysign(value)),
        };
        poses.extend([x, y, z, pack_rotation(rotation) | opacity >> 4 << 27]);
        looks.extend([tens(scale, pack_scale) | opacity >> 2 << 30, tens(colour, pack_colour) | opacity << 30]);
        let used = &gaussian.harmonics[..(self.splats.degree + 1).pow(2) - 1];
        used.chunks(5).for_each(|five| harmonics.extend(pack_harmonics(five)));
    }
}

impl Packed {
    /// Gives a finished scene its splats, and widens its reach to hold them. No mesh can be added after this.
    pub fn add_splats(&mut self, mut packer: SplatPacker) {
        packer.close_part();
        let (first_block, antialiased) = (self.blocks.len(), packer.antialiased);
        self.scene.reach = self.scene.reach.union(packer.splats.bounds);
        self.scene.splats = Some(Splats { first_block, antialiased, ..packer.splats });
        self.blocks.extend(packer.blocks);
    }

    /// One of the scene's splats, in the frame of its [`SplatPart`].
    pub fn splat(&self, index: usize) -> Option<PackedSplat> {
        let splats = self.scene.splats.as_ref().filter(|splats| index < splats.count)?;
        let (blocks, within) =
            (&self.blocks[splats.first_block + 3 * (index / Splats::CHUNK)..], index % Splats::CHUNK);
        Some(PackedSplat { pose: blocks[0].as_chunks().0[within], look: blocks[1].as_chunks().0[within] })
    }
}

#[inline]
fn tens(values: Vec3, pack: impl Fn(f32) -> u32) -> u32 {
    pack(values.x) | pack(values.y) << 10 | pack(values.z) << 20
}

#[inline]
fn pack_scale(scale: f32) -> u32 {
    ((scale.abs().to_bits() + (1 << (SCALE_SHIFT - 1))) >> SCALE_SHIFT).saturating_sub(SCALE_BIAS).min(1023)
}

#[inline]
fn pack_colour(value: f32) -> u32 {
    let inside = value.clamp(0.0, 1.0);
    let mut level = inside;
    if value != inside {
        let outside = value - inside;
        level +=
            (((1.0 + 4.0 * COLOUR_STRETCH * outside.abs()).sqrt() - 1.0) / (2.0 * COLOUR_STRETCH)).copysign(outside);
    }
    ((level * COLOUR_STEPS + COLOUR_ZERO + 0.5) as u32).min(1023)
}

/// The Gibbs vector, `xyz / w`. Half a turn about one of its own axes leaves an ellipsoid as it was, so `w` can
/// always be made the largest part.
#[inline]
fn pack_rotation(rotation: Quat) -> u32 {
    let [x, y, z, w] = rotation.to_array();
    let mut best = [x, y, z, w];
    for turned in [[w, z, -y, -x], [-z, w, x, -y], [y, -x, w, -z]] {
        if turned[3].abs() > best[3].abs() {
            best = turned;
        }
    }
    let steps = if best[3].is_normal() { 255.0 / best[3] } else { 0.0 };
    let code = |part: f32| ((part * steps + 255.5) as u32).min(510);
    code(best[0]) | code(best[1]) << 9 | code(best[2]) << 18
}

/// A word of four signed bytes for each channel, and then the fifth coefficient's three with the step of them all.
#[inline]
fn pack_harmonics(coefficients: &[[f32; 3]]) -> [u32; 4] {
    // The bits of a positive float compare as it does.
    let largest = coefficients.as_flattened().iter().map(|value| value.abs().to_bits()).max().unwrap_or(0);
    let exponent = (((f32::from_bits(largest) / 127.0).to_bits() >> HARMONIC_SHIFT) + 1).saturating_sub(HARMONIC_BIAS);
    if exponent > 255 {
        return [0; 4];
    }
    let steps = 1.0 / f32::from_bits((exponent + HARMONIC_BIAS) << HARMONIC_SHIFT);
    // Adding 1.5 × 2²³ leaves the nearest whole number in a float's low bits.
    let byte = |value: f32| (value * steps + 12_582_912.0).to_bits() & 255;
    let mut words = [0, 0, 0, exponent << 24];
    for (place, &[red, green, blue]) in coefficients.iter().enumerate() {
        if place == 4 {
            words[3] |= byte(red) | byte(green) << 8 | byte(blue) << 16;
        } else {
            words[0] |= byte(red) << (8 * place);
            words[1] |= byte(green) << (8 * place);
            words[2] |= byte(blue) << (8 * place);
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use glam::{DVec3, vec3};
    use proptest::prelude::*;

    use super::*;

    fn packed(gaussians: impl IntoIterator<Item = Gaussian>) -> Packed {
        let (mut packer, mut packed) = (SplatPacker::new(0, ColourSpace::Srgb), Packed::default());
        gaussians.into_iter().for_each(|gaussian| packer.push(&gaussian));
        packed.add_splats(packer);
        packed
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_splat_keeps_its_centre_opacity_and_covariance(
            centre in prop::array::uniform3(-1e5f32..1e5),
            log_scale in prop::array::uniform3(-12f32..7.0),
            rotation in prop::array::uniform4(-2f32..2.0),
            opacity in 0f32..=1.0,
        ) {
            let (scale, rotation) = (Vec3::from(log_scale).exp(), Quat::from_array(rotation));
            let gaussian = Gaussian { centre: centre.into(), scale, rotation, opacity, ..Gaussian::default() };
            let splat = packed([gaussian]).splat(0).unwrap();
            prop_assert_eq!(splat.centre(), gaussian.centre);
            prop_assert!((splat.opacity() - opacity).abs() <= 1e-3);
            prop_assert!((splat.scale() / scale - 1.0).abs().max_element() <= 1.0 / 64.0);
            for axis in 0..3 {
                let sine = splat.axes().col(axis).normalize().cross(rotation.normalize() * Vec3::AXES[axis]).length();
                prop_assert!(sine < 0.4f32.to_radians());
            }
        }
    }

    #[test]
    fn a_splat_that_is_not_a_number_is_counted_and_unseen() {
        let sound = Gaussian { centre: vec3(1.0, 2.0, 3.0), ..Gaussian::default() };
        let packed = packed([
            Gaussian { centre: Vec3::NAN, ..sound },
            Gaussian { scale: Vec3::INFINITY, ..sound },
            Gaussian { opacity: f32::NAN, colour: Vec3::NAN, ..sound },
        ]);
        assert!((0..3).all(|index| packed.splat(index).unwrap().opacity() == 0.0));
        assert_eq!(packed.scene.reach, Bounds::of([sound.centre.as_dvec3()]));
    }

    #[test]
    fn a_stream_is_read_across_its_chunks() {
        let at = |index: usize| Gaussian { centre: Vec3::X * index as f32, ..Gaussian::default() };
        let Packed { scene, blocks } = packed((0..Splats::CHUNK + 2).map(at));
        let read = |block: usize, start: usize, words: &mut [u32]| {
            words.copy_from_slice(&blocks[block][start..][..words.len()]);
        };
        let mut words = [0; 12];
        scene.splats.unwrap().read(&read, SplatStream::Pose, Splats::CHUNK - 1, &mut words);
        assert_eq!([0, 4, 8].map(|word| f32::from_bits(words[word])), [65535.0, 65536.0, 65537.0]);
    }

    #[test]
    fn runs_that_stand_alike_are_one_part() {
        let (mut packer, mut packed) = (SplatPacker::new(0, ColourSpace::Srgb), Packed::default());
        for x in [5.0, 5.0, -1.0] {
            packer.place(DAffine3::from_translation(DVec3::X * x));
            packer.push(&Gaussian::default());
        }
        packed.add_splats(packer);
        let splats = packed.scene.splats.unwrap();
        assert_eq!(splats.parts.iter().map(|part| part.splats.clone()).collect::<Vec<_>>(), [0..2, 2..3]);
        assert_eq!((splats.bounds.min.x, splats.bounds.max.x), (-1.0, 5.0));
    }
}
