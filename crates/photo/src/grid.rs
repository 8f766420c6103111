//! Values in rows, from the top left.

use std::ops::{Add, Index, IndexMut, Mul};

use glam::{Affine2, IVec2, Vec2, Vec3, ivec2};

pub const NEIGHBOURS: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];

/// It is never empty.
#[derive(Clone)]
pub struct Grid<T> {
    pub size: IVec2,
    pub values: Vec<T>,
}

/// Every cell of a grid of this size, row by row.
pub fn cells(size: IVec2) -> impl Iterator<Item = IVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| ivec2(x, y)))
}

/// The offsets of a square about a cell, which is among them.
pub fn window(radius: i32) -> impl Iterator<Item = IVec2> {
    cells(IVec2::splat(2 * radius + 1)).map(move |cell| cell - radius)
}

/// The same shape, with this many cells on its longer side.
pub fn scaled(size: IVec2, longest: i32) -> IVec2 {
    (size.as_vec2() * longest as f32 / size.max_element() as f32).round().as_ivec2().max(IVec2::ONE)
}

/// `None` if there are none.
pub fn mean<T: Add<Output = T> + Mul<f32, Output = T>>(mut values: impl Iterator<Item = T>) -> Option<T> {
    let first = values.next()?;
    let (sum, count) = values.fold((first, 1.0), |(sum, count), value| (sum + value, count + 1.0));
    Some(sum * (1.0 / count))
}

impl<T: Copy> Grid<T> {
    pub fn new(size: IVec2, value: impl FnMut(IVec2) -> T) -> Self {
        let mut values = Vec::with_capacity(size.element_product() as usize);
        values.extend(cells(size).map(value));
        Self { size, values }
    }

    pub fn filled(size: IVec2, value: T) -> Self {
        Self { size, values: vec![value; size.element_product() as usize] }
    }

    pub fn map<U>(&self, change: impl FnMut(T) -> U) -> Grid<U> {
        Grid { size: self.size, values: self.values.iter().copied().map(change).collect() }
    }

    pub fn has(&self, cell: IVec2) -> bool {
        (cell.x as u32) < self.size.x as u32 && (cell.y as u32) < self.size.y as u32
    }

    pub fn get(&self, cell: IVec2) -> Option<T> {
        self.has(cell).then(|| self[cell])
    }

    /// The value of the nearest cell that there is.
    pub fn clamped(&self, cell: IVec2) -> T {
        self[cell.max(IVec2::ZERO).min(self.size - 1)]
    }

    pub fn cropped(&self, start: IVec2, size: IVec2) -> Self {
        Self::new(size, |cell| self.clamped(start + cell))
    }
}

impl<T: Copy + Add<Output = T> + Mul<f32, Output = T>> Grid<T> {
    /// Bilinear. Both grids' coordinates run from 0 to 1, between their outer edges.
    pub fn resampled(&self, size: IVec2, old_from_new: Affine2) -> Self {
        Self::new(size, |cell| {
            let at = old_from_new.transform_point2((cell.as_vec2() + 0.5) / size.as_vec2()) * self.size.as_vec2() - 0.5;
            let (first, Vec2 { x, y }) = (at.floor().as_ivec2(), at - at.floor());
            let row = |start: IVec2| self.clamped(start) * (1.0 - x) + self.clamped(start + IVec2::X) * x;
            row(first) * (1.0 - y) + row(first + IVec2::Y) * y
        })
    }

    /// Box-filtered, to at most this many cells on its longer side.
    pub fn shrunk(&self, longest: i32) -> Self {
        let size = scaled(self.size, longest).min(self.size);
        Self::new(size, |cell| {
            let [start, end] = [cell, cell + 1].map(|cell| cell * self.size / size);
            mean(cells(end - start).map(|offset| self[start + offset])).unwrap_or(self[start])
        })
    }

    /// By a box of three by three.
    pub fn blurred(&self) -> Self {
        let along = |grid: &Self, step: IVec2| {
            Self::new(grid.size, |at| (grid.clamped(at - step) + grid[at] + grid.clamped(at + step)) * (1.0 / 3.0))
        };
        along(&along(self, IVec2::X), IVec2::Y)
    }
}

impl Grid<f32> {
    /// The lowest and the highest value, once this share has been left out at each end.
    pub fn range(&self, strays: f32) -> [f32; 2] {
        let (mut values, left_out) = (self.values.clone(), (self.values.len() as f32 * strays) as usize);
        [left_out, values.len() - 1 - left_out].map(|rank| *values.select_nth_unstable_by(rank, f32::total_cmp).1)
    }

    /// Of three by three.
    pub fn median(&self) -> Self {
        let middle = |a: f32, b: f32, c: f32| a.min(b).max(a.max(b).min(c));
        let rows = Grid::new(self.size, |at| {
            let [a, b, c] = [self.clamped(at - IVec2::X), self[at], self.clamped(at + IVec2::X)];
            [a.min(b).min(c), middle(a, b, c), a.max(b).max(c)]
        });
        Self::new(self.size, |at| {
            let [a, b, c] = [rows.clamped(at - IVec2::Y), rows[at], rows.clamped(at + IVec2::Y)];
            middle(a[0].max(b[0]).max(c[0]), middle(a[1], b[1], c[1]), a[2].min(b[2]).min(c[2]))
        })
    }
}

/// Colours are sRGB, from 0 to 1.
impl Grid<Vec3> {
    pub fn from_rgba(size: IVec2, bytes: &[u8]) -> Self {
        let colour = |&[r, g, b, _]: &[u8; 4]| Vec3::new(r.into(), g.into(), b.into()) / 255.0;
        Self { size, values: bytes.as_chunks().0.iter().map(colour).collect() }
    }

    pub fn to_rgba(&self) -> Grid<[u8; 4]> {
        self.map(|colour| (colour.extend(1.0) * 255.0 + 0.5).to_array().map(|level| level as u8))
    }
}

impl<T> Index<IVec2> for Grid<T> {
    type Output = T;

    fn index(&self, cell: IVec2) -> &T {
        &self.values[(cell.y * self.size.x + cell.x) as usize]
    }
}

impl<T> IndexMut<IVec2> for Grid<T> {
    fn index_mut(&mut self, cell: IVec2) -> &mut T {
        &mut self.values[(cell.y * self.size.x + cell.x) as usize]
    }
}
