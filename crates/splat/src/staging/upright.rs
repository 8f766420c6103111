//! A capture in a frame with +y up and its walls along x and z, and what can be seen of its floor there.

use std::f64::consts::FRAC_PI_2;

use glam::{DQuat, DVec2, DVec3, Vec3Swizzles};
use oriel_scene::{Bounds, Up};

use super::bulk::trimmed_bounds;
use super::samples::{Distribution, Sample, thinned, weight};

const AXES: [(Up, DVec3); 6] = [
    (Up::X, DVec3::X),
    (Up::MinusX, DVec3::NEG_X),
    (Up::Y, DVec3::Y),
    (Up::MinusY, DVec3::NEG_Y),
    (Up::Z, DVec3::Z),
    (Up::MinusZ, DVec3::NEG_Z),
];
/// A floor is a layer of this share of the height, which starts in the lowest fifth.
const LAYER: f64 = 0.1;
/// The ground plan is cut into so many cells each way.
const CELLS: usize = 8;

pub fn nearest_axis(direction: DVec3) -> Up {
    let axis = direction.abs().max_position();
    AXES[2 * axis + usize::from(direction[axis] < 0.0)].0
}

fn direction(up: Up) -> DVec3 {
    AXES.iter().find(|axis| axis.0 == up).map_or(DVec3::Y, |axis| axis.1)
}

pub fn opposite(up: Up) -> Up {
    nearest_axis(-direction(up))
}

pub struct Upright {
    pub upright_from_model: DQuat,
    pub samples: Vec<Sample>,
    pub bounds: Bounds,
}

pub struct Floor {
    pub height: f64,
    /// The share of the ground plan that it covers.
    pub coverage: f64,
}

impl Upright {
    /// With `levels`, it follows the surfaces that are nearly horizontal, since a reconstruction's axes are only
    /// roughly the world's.
    pub fn new(samples: &[Sample], up: Up, levels: bool) -> Self {
        let few = thinned(samples, 300);
        let vertical = if levels { true_vertical(samples, direction(up)) } else { direction(up) };
        let levelled = up.upright() * DQuat::from_rotation_arc(vertical, direction(up));
        let mut tightest = (f64::INFINITY, levelled);
        for step in [0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6] {
            let turned = DQuat::from_rotation_y(FRAC_PI_2 * f64::from(step) / 12.0) * levelled;
            let [[left, right], [back, front]] = [DVec3::X, DVec3::Z].map(|axis| {
                let along = turned.inverse() * axis;
                Distribution::of(&few, |sample| sample.centre.dot(along)).trimmed(0.01)
            });
            // A round plan is left as it is.
            if (right - left) * (front - back) < 0.97 * tightest.0 {
                tightest = ((right - left) * (front - back), turned);
            }
        }
        let samples = turned(samples, tightest.1);
        Self { upright_from_model: tightest.1, bounds: trimmed_bounds(&thinned(&samples, 1000), 0.01), samples }
    }

    pub fn upside_down(&self) -> Self {
        let turn = Up::MinusY.upright();
        Self {
            upright_from_model: turn * self.upright_from_model,
            samples: turned(&self.samples, turn),
            bounds: Bounds::of([self.bounds.min, self.bounds.max].map(|corner| turn * corner)),
        }
    }

    /// From 0 to 1 within the bounds.
    pub fn fractions(&self, sample: &Sample) -> DVec3 {
        (sample.centre - self.bounds.min) / self.bounds.size()
    }

    /// Whether it is well away from where the walls would be.
    pub fn is_central(&self, sample: &Sample) -> bool {
        (self.fractions(sample).xz() - 0.5).abs().max_element() < 0.38
    }

    /// The share of the weight that is clear of the walls, between two fractions of the height.
    pub fn central_share(&self, [from, to]: [f64; 2]) -> f64 {
        let is_there = |sample: &&Sample| self.is_central(sample) && (from..to).contains(&self.fractions(sample).y);
        weight(self.samples.iter().filter(is_there)) / weight(&self.samples)
    }

    /// A thin layer near the bottom that is much denser than what is above it, and that covers much of the plan.
    pub fn floor(&self) -> Option<Floor> {
        let layer = |step: u32| [-0.5, 0.5].map(|side| (f64::from(step) / 2.0 + side) * LAYER);
        let shares = [0, 1, 2, 3, 4].map(|step| self.central_share(layer(step)));
        let densest = (0..5).fold(0, |best, step| if shares[step] > shares[best] { step } else { best });
        let [from, to] = layer(densest as u32);
        let mut on_it = self.samples.clone();
        on_it.retain(|sample| (from..to).contains(&self.fractions(sample).y));
        let cell = |sample: &Sample| {
            let cell =
                (self.fractions(sample).xz() * CELLS as f64).clamp(DVec2::ZERO, DVec2::splat(CELLS as f64 - 1.0));
            1_u64 << (cell.x as usize * CELLS + cell.y as usize)
        };
        let cells = on_it.iter().map(cell).fold(0, |cells, cell| cells | cell).count_ones();
        let coverage = f64::from(cells) / (CELLS * CELLS) as f64;
        on_it.retain(|sample| self.is_central(sample));
        let height = Distribution::of(&on_it, |sample| sample.centre.y).quantile(0.5);
        let is_dense = shares[densest] > 1.5 * LAYER * self.central_share([0.0, 1.0]);
        (is_dense && coverage > 0.55).then_some(Floor { height, coverage })
    }

    /// Whether something stands in the middle of a wide patch of ground, with nothing like it overhead.
    pub fn is_object_on_ground(&self) -> bool {
        let size = self.bounds.size();
        let is_wide = size.xz().min_element() > (0.8 * size.y).max(0.4 * size.xz().max_element());
        let raised: Vec<_> = self.samples.iter().filter(|sample| self.fractions(sample).y > 0.35).collect();
        // A table's legs are at its corners.
        let is_in_the_middle =
            weight(raised.iter().copied().filter(|sample| self.is_central(sample))) > 0.8 * weight(raised);
        is_wide
            && is_in_the_middle
            && self.floor().is_some_and(|floor| floor.coverage > 0.7)
            && self.upside_down().floor().is_none()
    }
}

/// Only their centres.
fn turned(samples: &[Sample], turn: DQuat) -> Vec<Sample> {
    samples.iter().map(|&sample| Sample { centre: turn * sample.centre, ..sample }).collect()
}

/// The mean normal of the flat splats that face nearly along `guess`, if there are enough of them.
fn true_vertical(samples: &[Sample], guess: DVec3) -> DVec3 {
    let normal = |sample: &Sample| {
        let lengths = DVec3::from([0, 1, 2].map(|axis| sample.axes.col(axis).length()));
        let shortest = lengths.min_position();
        let is_flat = (1..3).all(|step| lengths[(shortest + step) % 3] > 2.0 * lengths[shortest]);
        sample.axes.col(shortest).try_normalize().filter(|_| is_flat)
    };
    let normals: Vec<_> = samples.iter().filter_map(normal).collect();
    let (mut vertical, mut support) = (guess, 0);
    for degrees in [40.0, 30.0, 20.0, 10.0, 10.0_f64] {
        let least = degrees.to_radians().cos();
        let near = normals.iter().filter(|normal| normal.dot(vertical).abs() > least);
        support = near.clone().count();
        vertical = near.map(|normal| *normal * normal.dot(vertical).signum()).sum::<DVec3>().normalize_or(vertical);
    }
    // By chance, one normal in 66 is within 10° of any line.
    if support > samples.len() / 20 && vertical.dot(guess) > 0.72 { vertical } else { guess }
}
