//! `.ksplat`, from GaussianSplats3D: a header, each section's header, and then each section's buckets and rows.

use std::iter;

use glam::Vec3;
use oriel_scene::{ColourSpace, Gaussian, SplatPacker};

use crate::capture::{Capture, check_count, coefficients, cut_short};
use crate::numbers::{f16_at, f32_at, fractions, from_wxyz, three, u16_at, u32_at};

const HEADER: usize = 4096;
const SECTION_HEADER: usize = 1024;
/// A compressed position is this plus its offset from its bucket's centre, unless its section gives another.
const USUAL_RANGE: u32 = 32767;

struct Section<'a> {
    header: &'a [u8],
    /// 0 is floats, 1 is 16 bits, and 2 is as 1 but with a byte for each coefficient.
    level: usize,
    degree: usize,
    /// What those bytes run from and to.
    harmonic_range: [f32; 2],
}

pub fn read(bytes: &[u8]) -> Result<Capture, String> {
    let header = bytes.get(..HEADER).ok_or("it is cut short within its header.")?;
    let level = usize::from(u16_at(header, 20));
    if header[0] != 0 || header[1] == 0 || level > 2 {
        return Err("it does not begin as KSPLAT files of version 0.1 do. It is damaged, or in another format.".into());
    }
    let mut start = HEADER as u64 + SECTION_HEADER as u64 * u64::from(u32_at(header, 4));
    let part = |from: u64, to: u64| match to <= bytes.len() as u64 {
        true => Ok(&bytes[from as usize..to as usize]),
        false => Err(cut_short(bytes.len(), to)),
    };
    let harmonic_range =
        [(36, -1.5), (40, 1.5)].map(|(at, usual)| Some(f32_at(header, at)).filter(|&it| it != 0.0).unwrap_or(usual));
    let sections = part(HEADER as u64, start)?.chunks(SECTION_HEADER);
    let sections = sections.map(|header| Section { header, level, degree: u16_at(header, 40).into(), harmonic_range });
    check_count(sections.clone().map(|section| section.word(0)).sum())?;
    let degree = sections.clone().map(|section| section.degree).max().unwrap_or(0);
    if degree > 3 {
        return Err(format!("it is damaged: a section has harmonics of degree {degree}."));
    }

    let mut capture = Capture::new(degree, ColourSpace::Srgb);
    for section in sections {
        let centres = start + 4 * section.word(36);
        let rows = centres + u64::from(u16_at(section.header, 20)) * section.word(12);
        let [used, all] = [0, 4].map(|count| rows + section.word(count) * section.stride() as u64);
        section.read(part(start, centres)?, part(centres, rows)?, part(rows, used)?, &mut capture.packer)?;
        start = all;
    }
    Ok(capture)
}

impl Section<'_> {
    fn word(&self, at: usize) -> u64 {
        u32_at(self.header, at).into()
    }

    fn stride(&self) -> usize {
        [44, 24, 24][self.level] + [4, 2, 1][self.level] * 3 * coefficients(self.degree)
    }

    /// The full buckets come first, and `lengths` are those of the others.
    fn read(&self, lengths: &[u8], centres: &[u8], rows: &[u8], packer: &mut SplatPacker) -> Result<(), String> {
        let (mut rows, mut gaussian) = (rows.chunks_exact(self.stride()), Gaussian::default());
        if self.level == 0 {
            rows.for_each(|row| self.push(row, |centre| centre, &mut gaussian, packer));
            return Ok(());
        }
        let range = Some(u32_at(self.header, 24)).filter(|&range| range != 0).unwrap_or(USUAL_RANGE) as f32;
        let step = f32_at(self.header, 16) / 2.0 / range;
        let full = iter::repeat_n(u32_at(self.header, 8), self.word(32) as usize);
        for (length, middle) in full.chain(lengths.chunks(4).map(|word| u32_at(word, 0))).zip(centres.chunks_exact(12))
        {
            let middle = three(|axis| f32_at(middle, 4 * axis));
            for row in rows.by_ref().take(length as usize) {
                self.push(row, |steps| middle + (steps - range) * step, &mut gaussian, packer);
            }
        }
        rows.next().map_or(Ok(()), |_| Err("it is damaged: it has more splats than its buckets hold.".into()))
    }

    /// A function of its own, since browsers optimise WebAssembly only between calls.
    #[inline(never)]
    fn push(&self, row: &[u8], place: impl Fn(Vec3) -> Vec3, gaussian: &mut Gaussian, packer: &mut SplatPacker) {
        let is_plain = self.level == 0;
        let number = |nth: usize| if is_plain { f32_at(row, 4 * nth) } else { f16_at(row, 2 * nth) };
        gaussian.centre = place(three(|axis| if is_plain { number(axis) } else { u16_at(row, 2 * axis).into() }));
        gaussian.scale = three(|axis| number(3 + axis));
        gaussian.rotation = from_wxyz([6, 7, 8, 9].map(number));
        let (colour, harmonics) = row[if is_plain { 40 } else { 20 }..].split_at(4);
        (gaussian.colour, gaussian.opacity) = (fractions(colour), f32::from(colour[3]) / 255.0);

        let [least, most] = self.harmonic_range;
        let coefficient = |nth: usize| match self.level {
            0 => f32_at(harmonics, 4 * nth),
            1 => f16_at(harmonics, 2 * nth),
            _ => least + f32::from(harmonics[nth]) / 255.0 * (most - least),
        };
        // Each degree has its red, then its green, then its blue.
        for degree in 1..=self.degree {
            let (first, count) = (coefficients(degree - 1), 2 * degree + 1);
            for (nth, colours) in gaussian.harmonics[first..][..count].iter_mut().enumerate() {
                *colours = [0, 1, 2].map(|channel| coefficient(3 * first + channel * count + nth));
            }
        }
        packer.push(gaussian);
    }
}
