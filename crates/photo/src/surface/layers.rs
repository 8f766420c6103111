//! Continues the far side of each tear behind the near side, as in a layered depth image.

use glam::{IVec2, Vec3};

use super::{TEAR, is_joined};
use crate::grid::{Grid, NEIGHBOURS, cells, mean, window};

/// The head's travel from the middle that is provided for, in lengths of the picture's longer side.
const TRAVEL: f32 = 0.75;
/// A layer begins this many cells out on the far side, whose colours may be tinged by the near one and are not used.
const OVERLAP: i32 = 3;
/// The background's grain is mirrored into the fill, and is half as strong this many cells in.
const GRAIN_REACH: f32 = 40.0;
/// Where nobody sees it, a layer ends on a grid of this many cells, which takes fewer triangles.
const BLOCK: i32 = 4;

/// Where it is not present, it has the values of the layer in front.
#[derive(Clone)]
pub struct Layer {
    pub is_present: Grid<bool>,
    pub disparity: Grid<f32>,
    pub colours: Grid<Vec3>,
}

/// A cell that has been reached from a tear.
#[derive(Clone, Copy)]
struct Reached {
    at: IVec2,
    /// The cell on the far side of that tear.
    origin: IVec2,
    steps: i32,
    most_steps: i32,
}

impl Layer {
    /// `None` if this has no tears.
    pub fn behind(&self) -> Option<Self> {
        let seeds: Vec<_> = cells(self.disparity.size).filter_map(|at| self.seed(at)).collect();
        if seeds.is_empty() {
            return None;
        }
        let mut next = Self { is_present: Grid::filled(self.disparity.size, false), ..self.clone() };
        next.overlap(&seeds);
        let filled = next.grow(seeds);
        next.diffuse(&filled);
        next.add_grain(&filled, self);
        Some(next)
    }

    /// As it is to be drawn: with a coarse outline, and at least `gap` behind `front`, even at that one's edges.
    pub fn hidden_by(&self, front: &Self, gap: f32) -> Self {
        let mut hidden = self.clone();
        for start in cells((self.disparity.size + BLOCK - 1) / BLOCK).map(|block| block * BLOCK) {
            let block = || cells(IVec2::splat(BLOCK)).map(|offset| start + offset).filter(|&at| self.disparity.has(at));
            if !block().any(|at| self.is_present[at]) {
                continue;
            }
            for at in block() {
                let around = window(1).map(|step| front.disparity.clamped(at + step));
                let limit = around.fold(self.disparity[at], f32::min);
                hidden.is_present[at] =
                    is_joined(limit, self.disparity[at]) && self.joined(at, block()).next().is_some();
                hidden.disparity[at] = limit - gap;
            }
        }
        hidden
    }

    /// For a cell on the far side of a tear. It is continued as far as the head can uncover.
    fn seed(&self, at: IVec2) -> Option<Reached> {
        let beside = NEIGHBOURS.iter().map(|step| at + step).filter(|&cell| self.is_present.get(cell) == Some(true));
        let jump = beside.fold(0.0, |jump: f32, cell| jump.max(self.disparity[cell] - self.disparity[at]));
        let most_steps = (jump * TRAVEL * self.disparity.size.max_element() as f32) as i32 + OVERLAP;
        (self.is_present[at] && jump > TEAR).then_some(Reached { at, origin: at, steps: 0, most_steps })
    }

    /// Those of these cells that are present, and on the same surface as `at`.
    fn joined(&self, at: IVec2, others: impl Iterator<Item = IVec2>) -> impl Iterator<Item = IVec2> {
        let own = self.disparity[at];
        others.filter(move |&cell| self.is_present.get(cell) == Some(true) && is_joined(own, self.disparity[cell]))
    }

    /// Takes in a band on the far side of each tear, and gives it the colours from beyond itself.
    fn overlap(&mut self, seeds: &[Reached]) {
        let mut ranks = Grid::filled(self.disparity.size, OVERLAP);
        let mut band: Vec<_> = seeds.iter().map(|seed| seed.at).collect();
        band.iter().for_each(|&at| ranks[at] = 0);
        let mut next = 0;
        while let Some(&at) = band.get(next) {
            for cell in NEIGHBOURS.map(|step| at + step) {
                if ranks.get(cell) > Some(ranks[at] + 1) && is_joined(self.disparity[at], self.disparity[cell]) {
                    ranks[cell] = ranks[at] + 1;
                    band.push(cell);
                }
            }
            next += 1;
        }
        for &at in band.iter().rev() {
            let is_cleaner = |&cell: &IVec2| {
                ranks.get(cell) > Some(ranks[at]) && is_joined(self.disparity[at], self.disparity[cell])
            };
            let cleaner = window(1).map(|step| at + step).filter(is_cleaner).map(|cell| self.colours[cell]);
            (self.colours[at], self.is_present[at]) = (mean(cleaner).unwrap_or(self.colours[at]), true);
        }
    }

    /// Breadth first, under whatever is nearer. Gives the cells that it has added.
    fn grow(&mut self, mut queue: Vec<Reached>) -> Vec<Reached> {
        let (seeds, mut next) = (queue.len(), 0);
        while let Some(&from) = queue.get(next) {
            for at in NEIGHBOURS.map(|step| from.at + step) {
                let is_in_reach = from.steps < from.most_steps || at / BLOCK == from.at / BLOCK;
                let is_free = is_in_reach && self.is_present.get(at) == Some(false);
                if is_free && self.disparity[at] > self.disparity[from.at] + TEAR / 2.0 {
                    let known = self.joined(from.at, window(1).map(|step| at + step));
                    let both =
                        mean(known.map(|cell| self.colours[cell].extend(self.disparity[cell]))).unwrap_or_default();
                    (self.colours[at], self.disparity[at], self.is_present[at]) = (both.truncate(), both.w, true);
                    queue.push(Reached { at, steps: from.steps + 1, ..from });
                }
            }
            next += 1;
        }
        queue.split_off(seeds)
    }

    /// Growing draws streaks. This blurs each cell about as widely as it is far from its tear.
    fn diffuse(&mut self, filled: &[Reached]) {
        for stride in [16, 8, 4, 2, 1] {
            let blurred = |&Reached { at, .. }: &Reached| {
                let around = self.joined(at, window(1).map(|step| at + step * stride));
                (at, mean(around.map(|cell| self.colours[cell])).unwrap_or(self.colours[at]))
            };
            let changes: Vec<_> = filled.iter().filter(|cell| cell.steps >= stride).map(blurred).collect();
            changes.into_iter().for_each(|(at, colour)| self.colours[at] = colour);
        }
    }

    fn add_grain(&mut self, filled: &[Reached], front: &Self) {
        for &Reached { at, origin, steps, .. } in filled {
            let outward = origin - at;
            let source = origin + outward + outward.signum() * OVERLAP;
            let is_clean = |&cell: &IVec2| {
                front.disparity.get(cell).is_some_and(|it| (it - self.disparity[at]).abs() < 2.0 * TEAR)
                    && !self.is_present[cell]
            };
            let around = NEIGHBOURS.iter().map(|step| source + 3 * step).filter(is_clean);
            if let Some(smooth) = mean(around.map(|cell| front.colours[cell])).filter(|_| is_clean(&source)) {
                let grain = (front.colours[source] - smooth).clamp_length_max(0.25);
                self.colours[at] += grain * 0.7 / (1.0 + steps as f32 / GRAIN_REACH);
            }
        }
    }
}
