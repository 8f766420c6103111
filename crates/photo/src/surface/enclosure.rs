//! Closes the layers in, so that every sight line through the picture's frame meets something.
//!
//! The walls lie along the camera's own frustum, so the camera sees nothing of them.

use glam::{IVec2, Vec2, Vec3, ivec2, vec2};

use super::{LAYER_GAP, Sheet, TEAR, layers::Layer};
use crate::grid::{Grid, cells, mean, scaled, window};

/// Quadrilaterals along the backdrop's longer side.
const BACKDROP_SIZE: i32 = 40;
/// Texels along the rim, and from the glass to the back.
const WALL_SIZE: IVec2 = ivec2(192, 64);
/// A wall is cut up, since its texture is even on the picture and in disparity, and so not in space.
const WALL_PIECES: IVec2 = ivec2(24, 16);
/// The head's travel, in lengths of the picture's longer side, at which a wall shows the picture's rim unstretched.
const USUAL_TRAVEL: f32 = 0.25;
/// The outer faces stand off by this share of the picture, or the layers' edges would glint through them.
const MARGIN: f32 = 0.002;

/// The picture's sides, each from one corner to the next, anticlockwise.
const RIM: [[Vec2; 2]; 4] = [[Vec2::ZERO, Vec2::Y], [Vec2::Y, Vec2::ONE], [Vec2::ONE, Vec2::X], [Vec2::X, Vec2::ZERO]];

/// An untorn backdrop behind the last layer, and four walls from the glass back to it.
pub fn inside(layers: &[Layer]) -> Vec<Sheet> {
    let Some(last) = layers.last() else { return Vec::new() };
    let (full, size) = (last.disparity.size, scaled(last.disparity.size, BACKDROP_SIZE));
    let farthest = Grid::new(size, |block| {
        let [start, end] = [block * full / size - 1, (block + 1) * full / size + 1];
        cells(end - start).fold(1.0, |farthest: f32, offset| farthest.min(last.disparity.clamped(start + offset)))
    });
    let backdrop = Sheet::lattice(size, |corner| {
        let around = cells(IVec2::splat(2)).map(|offset| farthest.clamped(corner - offset));
        (corner.as_vec2() / size.as_vec2()).extend(around.fold(1.0, f32::min) - layers.len() as f32 * LAYER_GAP)
    });
    let back = backdrop.vertices.iter().fold(1.0, |back: f32, vertex| back.min(vertex.z));
    let walls = RIM.map(|side| Sheet { texture: Some(wall_texture(layers, side, back)), ..wall(side, back) });
    [Sheet { texture: Some(last.colours.shrunk(full.max_element() / 2)), ..backdrop }]
        .into_iter()
        .chain(walls)
        .collect()
}

/// The walls' other faces, which hide whatever would slide out past the frame.
pub fn outside(sheets: &[Sheet]) -> [Sheet; 4] {
    let back = sheets.iter().flat_map(|sheet| &sheet.vertices).fold(1.0, |back: f32, vertex| back.min(vertex.z));
    let standing_off = |[from, to]: [Vec2; 2]| {
        Sheet::lattice(ivec2(1, 2), |corner| {
            let (disparity, margin) = [(back, MARGIN), (1.0 - MARGIN, MARGIN), (1.0, 0.0)][corner.y as usize];
            (0.5 + (to.lerp(from, corner.x as f32) - 0.5) * (1.0 + 2.0 * margin)).extend(disparity)
        })
    };
    RIM.map(|side| Sheet { texture: Some(Grid::filled(IVec2::ONE, Vec3::ZERO)), ..standing_off(side) })
}

fn wall([from, to]: [Vec2; 2], back: f32) -> Sheet {
    Sheet::lattice(WALL_PIECES, |corner| {
        let share = corner.as_vec2() / WALL_PIECES.as_vec2();
        from.lerp(to, share.x).extend(back + (1.0 - back) * share.y)
    })
}

/// The colours inside the rim, mirrored, and more blurred the farther the wall is from the surface that it continues.
fn wall_texture(layers: &[Layer], [from, to]: [Vec2; 2], back: f32) -> Grid<Vec3> {
    let (size, inward) = (layers[0].disparity.size.as_vec2(), vec2(to.y - from.y, from.x - to.x));
    let texture = Grid::new(WALL_SIZE, |texel| {
        let share = (texel.as_vec2() + 0.5) / WALL_SIZE.as_vec2();
        let (rim, disparity) = (from.lerp(to, share.x) * size, back + (1.0 - back) * share.y);
        let at_rim = |layer: &Layer| layer.disparity.clamped(rim.as_ivec2());
        let layer = layers.iter().find(|layer| at_rim(layer) < disparity + TEAR).unwrap_or(&layers[layers.len() - 1]);
        let radius = (disparity - at_rim(layer)).max(0.0) * USUAL_TRAVEL * size.max_element() / 2.0;
        let around = window(2).map(|step| (rim + (inward + step.as_vec2() / 2.0) * radius).as_ivec2());
        let alike = around.filter(|&cell| layer.disparity.clamped(cell) < at_rim(layer) + 4.0 * TEAR);
        mean(alike.map(|cell| layer.colours.clamped(cell))).unwrap_or(layer.colours.clamped(rim.as_ivec2()))
    });
    texture.blurred().blurred().blurred()
}
