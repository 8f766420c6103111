//! Triangulates a layer: finely along its tears and bends, and coarsely where it is flat.

use std::collections::HashMap;

use glam::{IVec2, Vec2, ivec2};

use super::{Sheet, is_joined, layers::Layer};
use crate::grid::{Grid, cells, mean};

/// In cells, a power of two.
const LARGEST_LEAF: i32 = 32;
/// How far in disparity a leaf may be from its cells.
const TOLERANCE: f32 = 0.003;
/// How far in cells a pixel may be from its own place, seen from the camera. A texture is spread evenly over a
/// triangle in space, and so unevenly over one that recedes.
const MOST_SLIP: f32 = 0.08;

/// Of a square, anticlockwise from its top left.
const CORNERS: [IVec2; 4] = [IVec2::ZERO, IVec2::Y, IVec2::ONE, IVec2::X];

#[derive(Clone, Copy)]
struct Leaf {
    start: IVec2,
    side: i32,
}

/// One that `is_hidden` from the camera need not keep its pixels in their places.
pub fn triangulate(layer: &Layer, is_hidden: bool) -> Sheet {
    let (size, mut leaves) = (layer.disparity.size, Vec::new());
    for root in cells((size + LARGEST_LEAF - 1) / LARGEST_LEAF) {
        split(layer, Leaf { start: root * LARGEST_LEAF, side: LARGEST_LEAF }, is_hidden, &mut leaves);
    }
    // A leaf has a vertex wherever its neighbour has one, so that no crack opens between them.
    let shifts = Grid::new(size + 1, |corner| shift(layer, corner));
    let mut is_vertex = shifts.map(|shift| shift != Vec2::ZERO);
    for leaf in &leaves {
        CORNERS.iter().for_each(|corner| is_vertex[leaf.start + corner * leaf.side] = true);
    }

    let (mut sheet, mut numbers, mut outline) = (Sheet::default(), HashMap::new(), Vec::new());
    for leaf in leaves {
        let mut vertex = |corner: IVec2| {
            let disparity = leaf.disparity_at(layer, corner);
            *numbers.entry((corner, disparity.to_bits())).or_insert_with(|| {
                let place = (corner.as_vec2() + shifts[corner]) / size.as_vec2();
                sheet.vertices.push(place.extend(disparity));
                sheet.uvs.push(place);
                sheet.uvs.len() as u32 - 1
            })
        };
        outline.clear();
        for (from, to) in CORNERS.iter().zip(CORNERS.iter().cycle().skip(1)) {
            let side = (0..leaf.side).map(|step| leaf.start + from * leaf.side + (to - from) * step);
            outline.extend(side.filter(|&corner| is_vertex[corner]).map(&mut vertex));
        }
        if let [a, b, c, d] = outline[..] {
            sheet.indices.extend([a, b, c, a, c, d]);
        } else {
            let centre = vertex(leaf.start + leaf.side / 2);
            sheet
                .indices
                .extend(outline.iter().zip(outline.iter().cycle().skip(1)).flat_map(|(&a, &b)| [centre, a, b]));
        }
    }
    sheet
}

fn split(layer: &Layer, leaf: Leaf, is_hidden: bool, leaves: &mut Vec<Leaf>) {
    let is_present = |offset| layer.is_present.get(leaf.start + offset) == Some(true);
    let square = || cells(IVec2::splat(leaf.side));
    if square().all(is_present) && (leaf.side == 1 || leaf.fits(layer, is_hidden)) {
        leaves.push(leaf);
    } else if square().any(is_present) {
        let side = leaf.side / 2;
        CORNERS
            .iter()
            .for_each(|corner| split(layer, Leaf { start: leaf.start + corner * side, side }, is_hidden, leaves));
    }
}

impl Leaf {
    fn fits(self, layer: &Layer, is_hidden: bool) -> bool {
        let [a, b, c, d] = CORNERS.map(|corner| self.disparity_at(layer, self.start + corner * self.side));
        let (low, high, twist) = (a.min(b).min(c).min(d), a.max(b).max(c).max(d), (a + c - b - d).abs() / 4.0);
        let is_near = |offset: IVec2| {
            let Vec2 { x, y } = (offset.as_vec2() + 0.5) / self.side as f32;
            let bilinear = (a * (1.0 - y) + b * y) * (1.0 - x) + (d * (1.0 - y) + c * y) * x;
            (layer.disparity[self.start + offset] - bilinear).abs() + twist <= TOLERANCE
        };
        let slip = self.side as f32 * (high - low) / (high + low) / 2.0;
        (is_hidden || slip <= MOST_SLIP) && cells(IVec2::splat(self.side)).all(is_near)
    }

    /// The mean of the cells at that corner which can be reached from this leaf's without crossing a tear.
    fn disparity_at(self, layer: &Layer, corner: IVec2) -> f32 {
        let (own, around) = (corner.min(self.start + self.side - 1), around(layer, corner));
        let mut is_reached = CORNERS.map(|offset| corner - 1 + offset == own);
        for turn in [1, 3] {
            let mut from = CORNERS.iter().position(|offset| corner - 1 + offset == own).unwrap_or_default();
            for _ in 0..3 {
                let to = (from + turn) % 4;
                if !around[from].zip(around[to]).is_some_and(|(a, b)| is_joined(a, b)) {
                    break;
                }
                (is_reached[to], from) = (true, to);
            }
        }
        mean((0..4).filter(|&cell| is_reached[cell]).filter_map(|cell| around[cell])).unwrap_or_default()
    }
}

/// The disparities of the cells that meet at a corner, in the order of [`CORNERS`].
fn around(layer: &Layer, corner: IVec2) -> [Option<f32>; 4] {
    CORNERS.map(|offset| corner - 1 + offset).map(|cell| layer.is_present.get(cell)?.then(|| layer.disparity[cell]))
}

/// Moves a corner of a tear toward the two beside it, which makes a staircase straight. Both sides move alike.
fn shift(layer: &Layer, corner: IVec2) -> Vec2 {
    let around = around(layer, corner);
    // The edge between each cell and the next.
    let edges = [ivec2(-1, 0), ivec2(0, 1), ivec2(1, 0), ivec2(0, -1)];
    let is_torn = |&edge: &usize| around[edge].zip(around[(edge + 1) % 4]).is_some_and(|(a, b)| !is_joined(a, b));
    let (sum, count) =
        (0..4).filter(is_torn).fold((IVec2::ZERO, 0), |(sum, count), edge| (sum + edges[edge], count + 1));
    if count == 2 { sum.as_vec2() / 4.0 } else { Vec2::ZERO }
}
