//! The encodings of numbers that several formats share.

use std::{array, f32::consts::LOG2_E};

use glam::{Quat, Vec3};
use oriel_scene::Gaussian;

/// A value for each byte.
pub type Codebook = [f32; 256];

pub fn codebook(value: impl Fn(f32) -> f32) -> Codebook {
    array::from_fn(|byte| value(byte as f32))
}

#[inline]
pub fn look_up(codebook: &Codebook, bytes: &[u8]) -> Vec3 {
    Vec3::new(codebook[usize::from(bytes[0])], codebook[usize::from(bytes[1])], codebook[usize::from(bytes[2])])
}

#[inline]
pub fn u16_at(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]])
}

#[inline]
pub fn u32_at(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(bytes[at..at + 4].try_into().expect("four bytes"))
}

#[inline]
pub fn f32_at(bytes: &[u8], at: usize) -> f32 {
    f32::from_bits(u32_at(bytes, at))
}

#[inline]
pub fn f16_at(bytes: &[u8], at: usize) -> f32 {
    half::f16::from_bits(u16_at(bytes, at)).to_f32()
}

#[inline]
pub fn three(value: impl Fn(usize) -> f32) -> Vec3 {
    Vec3::new(value(0), value(1), value(2))
}

/// From red, green and blue, each from 0 to 255.
#[inline]
pub fn fractions(bytes: &[u8]) -> Vec3 {
    three(|channel| f32::from(bytes[channel])) / 255.0
}

#[inline]
pub fn colour_from_dc(coefficient: Vec3) -> Vec3 {
    coefficient * Gaussian::SH_C0 + 0.5
}

#[inline]
pub fn from_wxyz([w, x, y, z]: [f32; 4]) -> Quat {
    Quat::from_xyzw(x, y, z, w)
}

/// The parts of a unit quaternion, from the place of the largest and the other three.
#[inline]
pub fn from_smallest_three(largest: u32, smallest: Vec3) -> [f32; 4] {
    let ([a, b, c], rest) = (smallest.to_array(), (1.0 - smallest.length_squared()).max(0.0).sqrt());
    [[rest, a, b, c], [a, rest, b, c], [a, b, rest, c], [a, b, c, rest]][largest as usize & 3]
}

/// To one part in 10,000, which is far finer than a packed splat. WebAssembly has no instruction for it, and the
/// standard library's takes as long as all the rest of reading a splat.
#[inline]
pub fn exp(power: f32) -> f32 {
    /// Adding it leaves the nearest whole number in a float's low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let doublings = power.clamp(-80.0, 80.0) * LOG2_E;
    let whole = doublings + ROUNDER;
    let rest = (doublings - (whole - ROUNDER)) / LOG2_E;
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0))));
    series * f32::from_bits(whole.to_bits().wrapping_add(127) << 23)
}

#[inline]
pub fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + exp(-logit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_exponential_follows_the_exact_one_and_passes_on_what_is_no_number() {
        for power in (-6000..6000).map(|step| step as f32 / 77.0) {
            assert!((exp(power) / power.exp() - 1.0).abs() < 1e-4, "at {power}");
        }
        assert!(exp(f32::NAN).is_nan());
        assert_eq!(sigmoid(f32::INFINITY), 1.0);
        assert!(sigmoid(f32::NEG_INFINITY) < 1e-30);
    }
}
