//! The files that a rig names: warp meshes and masks.

use glam::{DVec2, Vec2};
use serde::{Deserialize, Serialize};

/// What a name in a rig stands for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum File {
    Mesh(Mesh),
    Mask(Mask),
}

/// Free triangles. What they leave uncovered is not drawn on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mesh {
    pub vertices: Vec<MeshVertex>,
    /// Indices of vertices, wound either way. A triangle with an index past the last is left out.
    pub triangles: Vec<[u32; 3]>,
}

/// Places are fractions from the lower left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MeshVertex {
    /// In the screen's viewport, before the corner pin and the grid. It may overhang.
    pub canvas: Vec2,
    pub picture: Vec2,
    /// Multiplies the signal.
    pub intensity: f32,
}

/// An image as it is encoded, with 8 bits each of red, green, blue and alpha, and the top row first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mask {
    pub size: [u32; 2],
    pub rgba: Vec<u8>,
}

impl Mesh {
    /// The corners of each triangle, in the order in which they are drawn.
    pub fn faces(&self) -> impl DoubleEndedIterator<Item = [MeshVertex; 3]> {
        let vertex = |index: u32| self.vertices.get(index as usize).copied();
        self.triangles.iter().filter_map(move |&[a, b, c]| Some([vertex(a)?, vertex(b)?, vertex(c)?]))
    }

    pub fn picture_from_canvas(&self, canvas: DVec2) -> Option<DVec2> {
        self.carry(canvas, |vertex| [vertex.canvas, vertex.picture])
    }

    pub fn canvas_from_picture(&self, picture: DVec2) -> Option<DVec2> {
        self.carry(picture, |vertex| [vertex.picture, vertex.canvas])
    }

    /// From the first of each vertex's `places` to the second, through the last triangle that holds `place`.
    fn carry(&self, place: DVec2, places: fn(MeshVertex) -> [Vec2; 2]) -> Option<DVec2> {
        self.faces().rev().find_map(|face| {
            let [[a, to_a], [b, to_b], [c, to_c]] = face.map(|vertex| places(vertex).map(|it| it.as_dvec2()));
            let area = (b - a).perp_dot(c - a);
            let (u, v) = ((place - a).perp_dot(c - a) / area, (b - a).perp_dot(place - a) / area);
            let is_within = [u, v, 1.0 - u - v].iter().all(|&share| share >= -1e-9);
            is_within.then(|| to_a + (to_b - to_a) * u + (to_c - to_a) * v)
        })
    }
}
