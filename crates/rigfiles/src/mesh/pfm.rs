//! Portable float maps as warp meshes. Each pixel is a node, and its red and green are a point. As in MPCDI and SGCT,
//! and unlike in other PFM files, the first row is the top one.

use glam::{DVec2, dvec2};
use oriel_scene::read::text;

use super::{Node, Triangles, grid};

/// Some programs write a node for each of a projector's pixels. Of those, only this many to a side are used.
const MOST_NODES: usize = 257;

/// The pixels are an even grid over the window, and hold points of the picture. With `per_eye` it is the other way
/// round, and there are two grids side by side, of which SGCT draws the left.
pub fn read(bytes: &[u8], per_eye: bool) -> Result<Triangles, String> {
    let (kind, rest) = text::split_word(bytes);
    let (width, rest) = text::split_word(rest);
    let (height, rest) = text::split_word(rest);
    let (scale, rest) = text::split_word(rest);
    match kind {
        b"PF" => {}
        b"Pf" => return Err("it has one channel, and a warp needs two of three.".into()),
        _ => return Err("it does not begin with PF, as a PFM file does.".into()),
    }
    let [width, height] = [text::number(width)?, text::number(height)?].map(|side| side as usize);
    let columns = if per_eye { width / 2 } else { width };
    if columns.min(height) < 2 {
        return Err(format!("it is {width} × {height}, and a grid must be at least 2 × 2."));
    }
    let length = width.saturating_mul(height).saturating_mul(12);
    // One byte ends the header, unless it was written as text on Windows.
    let start = if rest.starts_with(b"\r\n") && rest.len() - 2 >= length { 2 } else { 1 };
    let pixels = rest.get(start..).and_then(|data| data.get(..length));
    let (floats, _) = pixels.ok_or(format!("it is cut short: it should have {width} × {height} pixels."))?.as_chunks();
    let float = if text::number(scale)? < 0.0 { f32::from_le_bytes } else { f32::from_be_bytes };

    let spread = |count: usize| {
        let used = count.min(MOST_NODES);
        (0..used).map(move |index| (index as u64 * (count as u64 - 1) / (used as u64 - 1)) as usize)
    };
    let size = dvec2(columns as f64, height as f64);
    let node = |column: usize, row: usize| {
        let at = 3 * (row * width + column);
        let value = DVec2::from([at, at + 1].map(|at| f64::from(float(floats[at]))));
        let (cell, upright) = (dvec2(column as f64, row as f64), |it: DVec2| dvec2(it.x, 1.0 - it.y));
        match per_eye {
            true => Node { place: value, point: upright((cell + 0.5) / size), gain: 1.0 },
            false => Node { place: upright(cell / (size - 1.0)), point: value, gain: 1.0 },
        }
    };
    let nodes = spread(height).flat_map(|row| spread(columns).map(move |column| node(column, row))).collect();
    let [across, down] = [columns, height].map(|count| count.min(MOST_NODES) as u32);
    // SGCT draws one strip, to and fro.
    Ok(Triangles { nodes, triangles: grid(across, down, |row| row % 2 == 1) })
}
