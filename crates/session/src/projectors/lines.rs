//! The lines of the test patterns. They belong to the room, so those of two projectors fall on each other where the
//! projectors agree.

use glam::{DVec2, DVec3, dvec2};
use oriel_space::{
    Rig,
    output::{Mesh, Pin, Shape},
};

use super::{Raster, TestPattern};

/// The smallest screen has at least this many spaces between lines along its shorter side, and none has more than that.
const SPACES: (f64, f64) = (6.0, 120.0);

/// Round a cylinder, lines are a whole number of these degrees apart, so that they meet at the back.
const ROUND_STEPS: [f64; 7] = [0.5, 1.0, 2.0, 3.0, 5.0, 10.0, 15.0];

/// A dome's picture has this many spaces each way.
const DOME_SPACES: f64 = 12.0;

/// A line across the whole picture is bent in this many pieces.
const PIECES: f64 = 64.0;

/// A crosshair's arms, as a share of the space between two.
const ARM: f64 = 0.2;

impl Raster {
    /// Runs of points in the raster. `mesh` is the one that the screen names.
    pub fn lines(&self, rig: &Rig, pattern: TestPattern, mesh: Option<&Mesh>) -> Vec<Vec<DVec2>> {
        let (first, step) = self.ruling(rig);
        let stops = |axis: usize| {
            (0..).map(move |count| first[axis] + f64::from(count) * step[axis]).take_while(|at| *at <= 1.0)
        };
        let mut strokes: Vec<[DVec2; 2]> = Vec::new();
        if !pattern.is_even() {
            strokes.extend((0..4).map(|corner| [Pin::SQUARE[corner], Pin::SQUARE[(corner + 1) % 4]]));
        }
        if pattern == TestPattern::Grid {
            strokes.extend(stops(0).map(|x| [dvec2(x, 0.0), dvec2(x, 1.0)]));
            strokes.extend(stops(1).map(|y| [dvec2(0.0, y), dvec2(1.0, y)]));
        }
        if pattern == TestPattern::Crosshairs {
            for centre in stops(0).flat_map(|x| stops(1).map(move |y| dvec2(x, y))) {
                let arms = [DVec2::X, DVec2::Y].map(|way| way * step * ARM);
                strokes.extend(arms.map(|arm| [(centre - arm).saturate(), (centre + arm).saturate()]));
            }
        }

        let is_straight = self.output.grid.is_empty() && mesh.is_none();
        let mut lines = Vec::new();
        for [from, to] in strokes {
            let pieces = if is_straight { 1.0 } else { (from.distance(to) * PIECES).ceil().max(1.0) };
            let point = |at: u32| self.output.canvas_from_picture(from.lerp(to, f64::from(at) / pieces), mesh);
            let points: Vec<_> = (0..=pieces as u32).map(point).collect();
            let runs = points.split(Option::is_none).filter(|run| run.len() > 1);
            lines.extend(runs.map(|run| run.iter().flatten().map(|at| at * self.pixels).collect()));
        }
        lines
    }

    /// In the picture: where the first lines cross, and the space between lines.
    fn ruling(&self, rig: &Rig) -> (DVec2, DVec2) {
        let surface = &self.output.surface;
        let shortest = rig.screens.iter().map(|it| it.glass().size.min_element()).fold(f64::MAX, f64::min);
        let metres = round_length((shortest / SPACES.0).max(surface.size().max_element() / SPACES.1));
        let [right, up, normal] = DVec3::AXES.map(|axis| surface.glass.room_from_glass.rotation * axis);
        let corner = surface.point(DVec2::ZERO);
        // The picture's lower left and its size, in spaces.
        let (mut start, mut extent) = (dvec2(corner.dot(right), corner.dot(up)) / metres, surface.size() / metres);
        match surface.shape {
            Shape::Flat => {}
            Shape::Cylinder { radius, arc } => {
                let wanted = (metres / radius).to_degrees();
                let step = ROUND_STEPS.into_iter().rfind(|step| *step <= wanted).unwrap_or(ROUND_STEPS[0]).to_radians();
                let ahead = if up.z.abs() < 0.7 { DVec3::Z } else { DVec3::Y }.reject_from(up);
                let middle = normal.cross(ahead).dot(up).atan2(normal.dot(ahead));
                (start.x, extent.x) = ((middle - arc / 2.0) / step, arc / step);
            }
            _ => (start, extent) = (DVec2::ZERO, DVec2::splat(DOME_SPACES)),
        }
        ((start.ceil() - start) / extent, extent.recip())
    }
}

/// The longest of 1, 2 or 5 times a power of ten that is no longer.
fn round_length(metres: f64) -> f64 {
    let mut power = 1e-4;
    while power * 10.0 <= metres {
        power *= 10.0;
    }
    [5.0, 2.0].into_iter().map(|digit| digit * power).find(|round| *round <= metres).unwrap_or(power)
}
