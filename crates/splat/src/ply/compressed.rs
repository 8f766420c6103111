//! PlayCanvas's compressed PLY: four words for each splat, which are fractions of the ranges of its chunk.

use std::f32::consts::SQRT_2;

use glam::Vec3;
use oriel_scene::{Gaussian, SplatPacker};

use super::{Table, vertex};
use crate::numbers::{Codebook, codebook, exp, f32_at, fractions, from_smallest_three, from_wxyz, three, u32_at};

const SPLATS_IN_A_CHUNK: usize = 256;
const WORDS: [&str; 4] = ["packed_position", "packed_rotation", "packed_scale", "packed_color"];
const POSITIONS: [&str; 6] = ["min_x", "min_y", "min_z", "max_x", "max_y", "max_z"];
const SCALES: [&str; 6] = ["min_scale_x", "min_scale_y", "min_scale_z", "max_scale_x", "max_scale_y", "max_scale_z"];
/// The first files had none, and their colours run from 0 to 1.
const COLOURS: [&str; 6] = ["min_r", "min_g", "min_b", "max_r", "max_g", "max_b"];

struct Decoder {
    words: [usize; 4],
    harmonics: Vec<usize>,
    coefficients: Codebook,
    /// The least and the span of the positions, the scales and the colours of this chunk.
    ranges: [[Vec3; 2]; 3],
}

pub(super) fn push_all(
    vertices: &Table,
    chunks: Option<&Table>,
    harmonics: Option<&Table>,
    packer: &mut SplatPacker,
) -> Result<(), String> {
    let lacks = |what: &str| format!("it is a compressed PLY without {what}. Export it again.");
    let words = vertices.element.columns(&[WORDS]).ok_or_else(|| lacks("all four packed properties"))?;
    let count = vertices.element.count as usize;
    let chunks = chunks.filter(|chunks| chunks.element.count >= count.div_ceil(SPLATS_IN_A_CHUNK) as u64);
    let chunks = chunks.ok_or_else(|| lacks("a “chunk” for every 256 splats"))?;
    let ranges = [POSITIONS, SCALES, COLOURS].map(|names| chunks.element.columns(&[names]));
    if ranges[..2].contains(&None) {
        return Err(lacks("the ranges of its chunks"));
    }
    if harmonics.is_some_and(|table| table.element.count != vertices.element.count) {
        return Err(lacks("harmonics for each splat"));
    }

    let mut decoder = Decoder {
        words,
        harmonics: harmonics.map_or(Vec::new(), |table| vertex::interleaved(&vertex::harmonic_columns(&table.element))),
        coefficients: codebook(|byte| (byte + 0.5) / 32.0 - 4.0),
        ranges: Default::default(),
    };
    let mut gaussian = Gaussian::default();
    for index in 0..count {
        if index % SPLATS_IN_A_CHUNK == 0 {
            let chunk = chunks.row(index / SPLATS_IN_A_CHUNK);
            decoder.ranges = ranges.map(|columns| {
                let Some(columns) = columns else { return [Vec3::ZERO, Vec3::ONE] };
                let [least, most] = [0, 3].map(|first| three(|axis| f32_at(chunk, 4 * columns[first + axis])));
                [least, most - least]
            });
        }
        decoder.push(vertices.row(index), harmonics.map_or(&[], |table| table.row(index)), &mut gaussian, packer);
    }
    Ok(())
}

impl Table {
    fn row(&self, index: usize) -> &[u8] {
        let length = self.wanted.size() * self.element.properties.len();
        &self.kept[index * length..][..length]
    }
}

impl Decoder {
    /// A function of its own, since browsers optimise WebAssembly only between calls.
    #[inline(never)]
    fn push(&self, row: &[u8], harmonics: &[u8], gaussian: &mut Gaussian, packer: &mut SplatPacker) {
        let [position, rotation, scale, colour] = self.words.map(|column| u32_at(row, 4 * column));
        let within = |range: usize, fractions: Vec3| self.ranges[range][0] + self.ranges[range][1] * fractions;
        let field = |word: u32, shift: u32, most: u32| (word >> shift & most) as f32 / most as f32;
        let fields = |word: u32| Vec3::new(field(word, 21, 2047), field(word, 11, 1023), field(word, 0, 2047));
        gaussian.centre = within(0, fields(position));
        gaussian.scale = within(1, fields(scale)).map(exp);
        (gaussian.colour, gaussian.opacity) = (within(2, fractions(&colour.to_be_bytes())), field(colour, 0, 255));
        let smallest = Vec3::from([20, 10, 0].map(|shift| field(rotation, shift, 1023)));
        gaussian.rotation = from_wxyz(from_smallest_three(rotation >> 30, (smallest - 0.5) * SQRT_2));
        for (coefficient, &column) in gaussian.harmonics.as_flattened_mut().iter_mut().zip(&self.harmonics) {
            *coefficient = self.coefficients[usize::from(harmonics[column])];
        }
        packer.push(gaussian);
    }
}
