//! `.splat`, from antimatter15's viewer: rows of a position, scales, RGBA and a quaternion, with no header.

use oriel_scene::{ColourSpace, Gaussian, SplatPacker};

use crate::capture::{Capture, check_count};
use crate::numbers::{f32_at, fractions, from_wxyz, three};

const ROW: usize = 32;

pub fn read(bytes: &[u8]) -> Result<Capture, String> {
    let (rows, rest) = bytes.as_chunks::<ROW>();
    let has_scales = |row: &&[u8; ROW]| (3..6).all(|word| (0.0..1e6).contains(&f32_at(*row, 4 * word)));
    if 2 * rows.iter().take(100).filter(has_scales).count() < rows.len().min(100) {
        return Err("its rows do not hold splats. It is damaged, or in another format.".into());
    }
    if !rest.is_empty() {
        return Err(format!("it is cut short: {} bytes are not a whole number of rows of {ROW}.", bytes.len()));
    }
    check_count(rows.len() as u64)?;
    let (mut capture, mut gaussian) = (Capture::new(0, ColourSpace::Srgb), Gaussian::default());
    rows.iter().for_each(|row| push(row, &mut gaussian, &mut capture.packer));
    Ok(capture)
}

/// A function of its own, since browsers optimise WebAssembly only between calls.
#[inline(never)]
fn push(row: &[u8; ROW], gaussian: &mut Gaussian, packer: &mut SplatPacker) {
    gaussian.centre = three(|axis| f32_at(row, 4 * axis));
    gaussian.scale = three(|axis| f32_at(row, 12 + 4 * axis));
    (gaussian.colour, gaussian.opacity) = (fractions(&row[24..]), f32::from(row[27]) / 255.0);
    gaussian.rotation = from_wxyz([28, 29, 30, 31].map(|at| f32::from(row[at]) - 128.0));
    packer.push(gaussian);
}
