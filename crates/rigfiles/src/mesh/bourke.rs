//! Paul Bourke's `.data` meshes: a line for the kind of picture, a line for the grid's columns and rows, and then a
//! line `x y u v intensity` for each node, row by row.

use glam::dvec2;
use oriel_scene::read::text;

use super::{Node, Triangles, check_count, grid, plain_text};

/// `x` runs from −`aspect` to `aspect`. Without one, it is taken from how far the nodes reach.
pub fn read(bytes: &[u8], aspect: Option<f64>) -> Result<Triangles, String> {
    let (text, mut size, mut rows) = (plain_text(bytes), None, Vec::new());
    for (number, line) in text::lines(&text) {
        let mut values = [0.0; 5];
        match (text::numbers(line, &mut values), size) {
            (Ok(2), None) => size = Some([values[0], values[1]]),
            // The kind of picture, or a title.
            (Ok(0), _) | (Ok(1) | Err(_), None) => {}
            (Ok(5), Some(_)) => rows.push(values),
            (Ok(_), None) => return Err(format!("line {number} should give the grid's columns and rows.")),
            (Ok(count), Some(_)) => {
                return Err(format!("line {number} has {count} of the five numbers x, y, u, v and intensity."));
            }
            (Err(cause), Some(_)) => return Err(format!("line {number}: {cause}")),
        }
        check_count(2 * rows.len())?;
    }
    let [across, up] = size.ok_or("it does not give its grid's columns and rows.")?;
    if across.min(up) < 2.0 || across.fract() != 0.0 || up.fract() != 0.0 {
        return Err(format!("its grid is {across} × {up}, and must be at least 2 × 2."));
    }
    if across * up != rows.len() as f64 {
        return Err(format!("its grid is {across} × {up}, but it has {} nodes. It may be cut short.", rows.len()));
    }
    let aspect = aspect.unwrap_or_else(|| rows.iter().map(|row| row[0].abs()).fold(0.0, f64::max));
    let node =
        |[x, y, u, v, gain]: [f64; 5]| Node { place: (dvec2(x / aspect, y) + 1.0) / 2.0, point: dvec2(u, v), gain };
    Ok(Triangles { nodes: rows.into_iter().map(node).collect(), triangles: grid(across as u32, up as u32, |_| true) })
}
