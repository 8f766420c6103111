//! Makes a depth map's soft edges into steps, since a ramp would be drawn as a smear between near and far.

use glam::{IVec2, Vec3};

use super::{TEAR, is_joined};
use crate::grid::{Grid, NEIGHBOURS, cells, mean, window};

/// In disparity across the picture's longer side. Ground that runs from the glass to the horizon has about 2.
const STEEP: f32 = 3.5;
/// A ramp that is wider than this share of the longer side is a real surface, seen at a slant.
const WIDEST_RAMP: f32 = 0.025;
/// A piece of fewer cells, torn off all round, is noise or what is left of a ramp.
const SMALLEST_PIECE: usize = 24;

/// `blur` is how many cells one of the map's pixels covers.
pub fn sharpen(disparity: &Grid<f32>, colours: &Grid<Vec3>, blur: f32) -> Grid<f32> {
    let longest = disparity.size.max_element() as f32;
    let (steep, widest) = (STEEP / longest, (WIDEST_RAMP * longest).max(3.0 * blur) as i32);
    let snap = |disparity: &Grid<f32>| {
        Grid::new(disparity.size, |at| snapped(disparity, colours, at, steep, widest).unwrap_or(disparity[at])).median()
    };
    // The second time takes the terraces that the first leaves at corners.
    let stepped = snap(&snap(disparity));

    // Pixels on an outline have some of the foreground's colour, so they go with it. A coarse map is less sure of them.
    let grown = (0..(1 + blur as i32 / 4).min(3)).fold(stepped, |disparity, _| grow_foreground(&disparity));
    smooth(&smooth(&without_crumbs(grown)))
}

fn grow_foreground(disparity: &Grid<f32>) -> Grid<f32> {
    let along = |grid: &Grid<f32>, step: IVec2| {
        Grid::new(grid.size, |at| {
            let nearest = grid.clamped(at - step).max(grid.clamped(at + step));
            if nearest > grid[at] + TEAR { nearest } else { grid[at] }
        })
    };
    along(&along(disparity, IVec2::X), IVec2::Y)
}

/// Joins each small piece to the neighbour that is nearest to it in depth.
fn without_crumbs(mut disparity: Grid<f32>) -> Grid<f32> {
    let (mut is_seen, mut piece) = (Grid::filled(disparity.size, false), Vec::new());
    for start in cells(disparity.size) {
        if std::mem::replace(&mut is_seen[start], true) {
            continue;
        }
        piece.clear();
        piece.push(start);
        let (mut next, mut closest) = (0, f32::INFINITY);
        while let Some(&at) = piece.get(next) {
            for cell in NEIGHBOURS.map(|step| at + step).into_iter().filter(|&cell| disparity.has(cell)) {
                if !is_joined(disparity[at], disparity[cell]) {
                    let is_closer = (disparity[cell] - disparity[start]).abs() < (closest - disparity[start]).abs();
                    closest = if is_closer { disparity[cell] } else { closest };
                } else if !std::mem::replace(&mut is_seen[cell], true) {
                    piece.push(cell);
                }
            }
            next += 1;
        }
        if piece.len() < SMALLEST_PIECE && closest.is_finite() {
            piece.iter().for_each(|&at| disparity[at] = closest);
        }
    }
    disparity
}

/// For a cell on a ramp, the disparity of the end that it is more like, in depth and in colour.
fn snapped(disparity: &Grid<f32>, colours: &Grid<Vec3>, at: IVec2, steep: f32, widest: i32) -> Option<f32> {
    let rise = |step: IVec2| disparity.clamped(at + step) - disparity.clamped(at - step);
    let axis = if rise(IVec2::X).abs() > rise(IVec2::Y).abs() { IVec2::X } else { IVec2::Y };
    let uphill = axis * rise(axis).signum() as i32;
    let end = |sign: i32| {
        let is_steep = |&steps: &i32| {
            let from = at + uphill * sign * steps;
            (disparity.clamped(from + uphill * sign) - disparity.clamped(from)) * sign as f32 > steep
        };
        (0..=widest).take_while(is_steep).count() as i32
    };
    let (up, down) = (Some(end(1)).filter(|&steps| steps > 0)?, end(-1));
    let (top, foot) = (at + uphill * up, at - uphill * down);
    let (near, far) = (disparity[top], disparity[foot]);
    if down == 0 || up + down > widest || is_joined(near, far) {
        return None;
    }
    let [from_near, from_far] = [top, foot].map(|end| colours[end].distance(colours[at]));
    let likeness = (from_far - from_near) / (from_far + from_near + 0.1);
    Some(if (disparity[at] - far) / (near - far) + 0.4 * likeness > 0.45 { near } else { far })
}

/// Takes out noise and the steps of 8 bits, but not across tears.
fn smooth(disparity: &Grid<f32>) -> Grid<f32> {
    Grid::new(disparity.size, |at| {
        let own = disparity[at];
        mean(window(1).map(|step| disparity.clamped(at + step)).filter(|&other| is_joined(own, other))).unwrap_or(own)
    })
}
