//! From colours and disparities to meshes in the camera's frame.
//!
//! The work is done on a grid over the picture. A vertex is a place on that grid and a disparity, so it stays on its
//! own pixel's ray whatever its depth, and from the camera the mesh is the photo.

mod edges;
mod enclosure;
mod layers;
mod quadtree;

use glam::{IVec2, Vec2, Vec3};

pub use enclosure::outside;

use crate::grid::Grid;
use layers::Layer;

/// A larger step in disparity between two cells is a tear.
const TEAR: f32 = 0.02;
/// How far in disparity each layer lies behind the one before, so that the mesh's errors never bring it in front.
const LAYER_GAP: f32 = 0.007;
/// One for the background behind each tear, and one for what is behind that background's own tears.
const HIDDEN_LAYERS: usize = 2;

fn is_joined(a: f32, b: f32) -> bool {
    (a - b).abs() <= TEAR
}

#[derive(Default)]
pub struct Sheet {
    /// Each is a place on the picture, from 0 to 1 from its top left, and a disparity.
    pub vertices: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    /// Anticlockwise, from the side that is seen.
    pub indices: Vec<u32>,
    /// `None` for the photo itself.
    pub texture: Option<Grid<Vec3>>,
}

impl Sheet {
    /// The whole picture, at one disparity.
    pub fn flat(disparity: f32) -> Self {
        Self::lattice(IVec2::ONE, |corner| corner.as_vec2().extend(disparity))
    }

    /// So many quadrilaterals, over which a texture is spread evenly.
    fn lattice(size: IVec2, vertex: impl Fn(IVec2) -> Vec3) -> Self {
        let corners = || crate::grid::cells(size + 1);
        let number = |corner: IVec2| (corner.y * (size.x + 1) + corner.x) as u32;
        let offsets = [IVec2::ZERO, IVec2::Y, IVec2::ONE, IVec2::ZERO, IVec2::ONE, IVec2::X];
        Self {
            vertices: corners().map(vertex).collect(),
            uvs: corners().map(|corner| corner.as_vec2() / size.as_vec2()).collect(),
            indices: crate::grid::cells(size).flat_map(|cell| offsets.map(|offset| number(cell + offset))).collect(),
            texture: None,
        }
    }
}

/// The photo's own sheet, then those that it hides, then the walls round them.
/// `blur` is how many cells one of the depth map's pixels covers.
pub fn sheets(colours: Grid<Vec3>, disparity: &Grid<f32>, blur: f32) -> Vec<Sheet> {
    let disparity = edges::sharpen(disparity, &colours, blur);
    let mut layers = vec![Layer { is_present: Grid::filled(colours.size, true), disparity, colours }];
    while let Some(next) = layers.last().filter(|_| layers.len() <= HIDDEN_LAYERS).and_then(Layer::behind) {
        layers.push(next);
    }
    let sheet = |(number, layer): (usize, &Layer)| match number {
        0 => quadtree::triangulate(layer, false),
        _ => {
            let hidden = layer.hidden_by(&layers[0], number as f32 * LAYER_GAP);
            Sheet { texture: Some(layer.colours.clone()), ..quadtree::triangulate(&hidden, true) }
        }
    };
    layers.iter().enumerate().map(sheet).chain(enclosure::inside(&layers)).collect()
}
