//! The points by which a warp is adjusted.

use glam::{DVec2, dvec2};
use oriel_calibrate::CORNER_NAMES;
use oriel_space::{
    output::{Output, Pin, grid_offset},
    rig::{Screen, Warp},
};
use serde::{Deserialize, Serialize};

/// Places are kept to this many parts of the raster: a thousandth of a pixel at 8K, and readable in a file.
const ROUNDING: f64 = 1e7;

const FOLDS: &str = "That would fold the picture over itself.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Handle {
    /// Of the pin, in the order of [`Pin::SQUARE`].
    Corner(usize),
    /// Of the grid, counted along its rows from the lower left.
    Node(usize),
}

impl Default for Handle {
    fn default() -> Self {
        Self::Corner(0)
    }
}

/// A screen's part of its canvas. Places in it are pixels from its lower left.
#[derive(Clone, Debug, PartialEq)]
pub struct Raster {
    pub pixels: DVec2,
    /// Its lower left in the canvas.
    pub origin: DVec2,
    /// With this raster as its canvas.
    pub(super) output: Output,
}

impl Raster {
    pub fn new(index: usize, screen: &Screen, canvas_pixels: DVec2) -> Self {
        let mut output = Output::new(index, screen, screen.glass(), canvas_pixels);
        let [low, high] = std::mem::replace(&mut output.viewport, [DVec2::ZERO, DVec2::ONE]);
        Self { pixels: (high - low) * canvas_pixels, origin: low * canvas_pixels, output }
    }

    pub fn screen(&self) -> usize {
        self.output.screen
    }

    /// Those of the same kind as `like`. Without a grid they are the corners.
    pub fn handles(&self, like: Handle) -> Vec<Handle> {
        match (like, self.nodes()) {
            (Handle::Node(_), [columns @ (2..), rows]) => (0..columns * rows).map(Handle::Node).collect(),
            _ => (0..4).map(Handle::Corner).collect(),
        }
    }

    /// This handle if it has one such, and otherwise its first.
    pub fn existing(&self, handle: Handle) -> Handle {
        let all = self.handles(handle);
        if all.contains(&handle) { handle } else { all[0] }
    }

    pub fn name(&self, handle: Handle) -> String {
        match (handle, self.nodes()[0].max(1)) {
            (Handle::Corner(corner), _) => format!("{} corner", CORNER_NAMES[corner % 4]),
            (Handle::Node(node), columns) => format!("node {} across, {} up", node % columns + 1, node / columns + 1),
        }
    }

    pub fn place(&self, handle: Handle) -> DVec2 {
        let at = self.anchor(handle);
        (self.output.pin.apply(at).unwrap_or(at) + grid_offset(&self.output.grid, at)) * self.pixels
    }

    /// Where it is shown and grabbed: its place, or the nearest that the projector can light.
    pub fn shown_place(&self, handle: Handle) -> DVec2 {
        self.place(handle).clamp(DVec2::ZERO, self.pixels)
    }

    /// Changes the warp of `screen`, from which this was made, so that the handle is at `place`.
    pub fn put(&self, screen: &mut Screen, handle: Handle, place: DVec2) -> Result<(), String> {
        let by = (place - self.place(handle)) / self.pixels;
        let (mut moved, warp) = (self.clone(), screen.warp.get_or_insert_default());
        match self.existing(handle) {
            Handle::Corner(corner) => {
                let mut corners = warp.corners.unwrap_or_else(|| self.output.pin.corners().map(rounded));
                corners[corner] = rounded(corners[corner] + by);
                (warp.corners, moved.output.pin) = (Some(corners), Pin::new(corners).ok_or(FOLDS)?);
            }
            Handle::Node(node) => {
                let offset = &mut warp.grid[node / self.nodes()[0]][node % self.nodes()[0]];
                *offset = rounded(*offset + by);
                moved.output.grid.clone_from(&warp.grid);
            }
        }
        // A grid that came folded may be straightened out.
        if moved.folds() > self.folds() { Err(FOLDS.into()) } else { Ok(()) }
    }

    fn nodes(&self) -> [usize; 2] {
        [self.output.grid.first().map_or(0, Vec::len), self.output.grid.len()]
    }

    /// The point of the picture that it moves.
    fn anchor(&self, handle: Handle) -> DVec2 {
        match (handle, self.nodes()) {
            (Handle::Node(node), [columns @ (2..), rows @ (2..)]) => {
                node_place([node % columns, node / columns], [columns, rows])
            }
            (Handle::Corner(index) | Handle::Node(index), _) => Pin::SQUARE[index % 4],
        }
    }

    /// The number of the grid's cells that are not convex, or lie the other way round from the pin.
    fn folds(&self) -> usize {
        let ([columns, rows], way) = (self.nodes(), self.output.pin.0.determinant());
        let is_folded = |&node: &usize| {
            let cell = [0, 1, columns + 1, columns].map(|step| self.place(Handle::Node(node + step)));
            Pin::new(cell).is_none_or(|cell| cell.0.determinant() * way <= 0.0)
        };
        (0..columns * rows.saturating_sub(1)).filter(|node| node % columns + 1 < columns).filter(is_folded).count()
    }
}

/// Columns and rows, or zeros.
pub fn grid_size(screen: &Screen) -> [usize; 2] {
    let grid = screen.warp.as_ref().map_or(&[][..], |warp| &warp.grid);
    [grid.first().map_or(0, Vec::len), grid.len()]
}

/// Gives the grid this many columns and rows, with the shape that it had as far as they can hold it. Zeros remove it.
pub fn resize_grid(screen: &mut Screen, size @ [columns, rows]: [usize; 2]) {
    let warp = screen.warp.get_or_insert_default();
    let offset = |column, row| rounded(grid_offset(&warp.grid, node_place([column, row], size)));
    warp.grid = (0..rows).map(|row| (0..columns).map(|column| offset(column, row)).collect()).collect();
    screen.warp.take_if(|warp| *warp == Warp::default());
}

/// Takes back all that handles have done. A mesh stays.
pub fn reset_warp(screen: &mut Screen) {
    screen.warp.iter_mut().for_each(|warp| warp.corners = None);
    resize_grid(screen, [0, 0]);
}

pub(super) fn rounded(place: DVec2) -> DVec2 {
    (place * ROUNDING).round() / ROUNDING + 0.0
}

fn node_place([column, row]: [usize; 2], [columns, rows]: [usize; 2]) -> DVec2 {
    dvec2(column as f64 / (columns - 1) as f64, row as f64 / (rows - 1) as f64)
}
