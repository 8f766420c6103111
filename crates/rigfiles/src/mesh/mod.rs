//! Warp meshes, read as SGCT draws them (`docs/reference/sgct.md`). Every error completes "NAME: ".

mod bourke;
mod obj;
mod pfm;

use glam::DVec2;
use oriel_scene::read::{extension, text};
use oriel_space::{
    output::{Mesh, MeshVertex},
    rig::MeshFit,
};

/// About a node for every third pixel of a 1080p projector, each way. As text, it is within the limit for a file.
const MOST_TRIANGLES: usize = 600_000;

/// A node further than this many viewports or pictures away is a mark for "no node", or in other units.
const FURTHEST: f64 = 1000.0;

/// Places and points are fractions from the lower left.
#[derive(Clone, Copy)]
struct Node {
    place: DVec2,
    /// Of the picture.
    point: DVec2,
    gain: f64,
}

#[derive(Default)]
struct Triangles {
    nodes: Vec<Node>,
    triangles: Vec<[u32; 3]>,
}

/// The mesh in the file at `path` as an OBJ file that needs no `fit`. One that is so already is left as it is.
pub fn convert(path: &str, bytes: Vec<u8>, fit: &MeshFit) -> Result<Vec<u8>, String> {
    let ending = extension(path);
    let mut mesh = match &*ending {
        "obj" => obj::read(&bytes, fit.aspect.unwrap_or(1.0))?,
        "data" => bourke::read(&bytes, fit.aspect)?,
        "pfm" => pfm::read(&bytes, fit.per_eye)?,
        _ => return Err("it is not a kind of mesh that Oriel reads: .obj, Paul Bourke's .data, or .pfm.".into()),
    };
    for node in &mut mesh.nodes {
        node.place = fit.viewport_from_file.transform_point2(node.place);
        node.point = fit.picture_from_file.transform_point2(node.point);
    }
    let mesh = mesh.sound()?;
    Ok(if ending == "obj" && *fit == MeshFit::default() { bytes } else { obj::write(&mesh) })
}

/// From what [`convert`] gives.
pub fn read(bytes: &[u8]) -> Result<Mesh, String> {
    let Triangles { nodes, triangles } = obj::read(bytes, 1.0)?.sound()?;
    let vertex = |Node { place, point, gain }| MeshVertex {
        canvas: place.as_vec2(),
        picture: point.as_vec2(),
        intensity: gain as f32,
    };
    Ok(Mesh { vertices: nodes.into_iter().map(vertex).collect(), triangles })
}

impl Triangles {
    /// Without the triangles of any node that is marked as not to be drawn: by NaN, or by a negative gain.
    fn sound(mut self) -> Result<Self, String> {
        let is_sound = |Node { place, point, gain }: &Node| {
            [place.x, place.y, point.x, point.y, *gain].iter().all(|number| number.abs() <= FURTHEST) && *gain >= 0.0
        };
        self.triangles.retain(|triangle| triangle.iter().all(|&index| is_sound(&self.nodes[index as usize])));
        for node in self.nodes.iter_mut().filter(|node| !is_sound(node)) {
            *node = Node { place: DVec2::ZERO, point: DVec2::ZERO, gain: 0.0 };
        }
        let is_in_view = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|index| self.nodes[index as usize].place);
            a.min(b).min(c).max_element() < 1.0 && a.max(b).max(c).min_element() > 0.0 && (b - a).perp_dot(c - a) != 0.0
        };
        match self.triangles.iter().any(is_in_view) {
            true => Ok(self),
            false if self.triangles.is_empty() => Err("it has no triangles that can be drawn.".into()),
            false => Err("none of its triangles is within the viewport. It may be in pixels, or be a model.".into()),
        }
    }
}

/// Two triangles for each cell of nodes that are listed row by row. `leans` says, for each row of cells, whether the
/// diagonal starts at a cell's first node.
fn grid(columns: u32, rows: u32, leans: impl Fn(u32) -> bool) -> Vec<[u32; 3]> {
    let cell = |row: u32, column: u32| {
        let [a, b, c, d] = [0, 1, columns + 1, columns].map(|step| row * columns + column + step);
        if leans(row) { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] }
    };
    (0..rows - 1)
        .flat_map(|row| (0..columns - 1).map(move |column| (row, column)))
        .flat_map(|(row, column)| cell(row, column))
        .collect()
}

fn plain_text(bytes: &[u8]) -> Vec<u8> {
    text::with_plain_spaces(&text::plain(bytes), |_| false).into_owned()
}

fn check_count(triangles: usize) -> Result<(), String> {
    match triangles > MOST_TRIANGLES {
        true => Err(format!("it is over the limit of {MOST_TRIANGLES} triangles for a warp mesh.")),
        false => Ok(()),
    }
}
