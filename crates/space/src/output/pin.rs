//! The corner pin, and the grid on top of it.

use glam::{DMat3, DVec2, DVec3, dvec2};
use serde::{Deserialize, Serialize};

/// The projective map that takes the unit square to four corners.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pin(pub DMat3);

impl Pin {
    pub const IDENTITY: Self = Self(DMat3::IDENTITY);

    /// Lower left, lower right, upper right and upper left.
    pub const SQUARE: [DVec2; 4] = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];

    /// `None` unless the corners go round a convex quadrilateral, either way.
    pub fn new(corners: [DVec2; 4]) -> Option<Self> {
        let [origin, right, far, up] = corners.map(|corner| corner.extend(1.0));
        // Scaled by these, the corners are a parallelogram in homogeneous coordinates: right + up − far = origin.
        let scales = DMat3::from_cols(right, up, -far);
        let scales = scales.try_inverse()? * origin;
        let matrix = DMat3::from_cols(right * scales.x - origin, up * scales.y - origin, origin);
        (scales.is_finite() && scales.min_element() > 1e-6).then_some(Self(matrix))
    }

    pub fn corners(&self) -> [DVec2; 4] {
        Self::SQUARE.map(|corner| self.apply(corner).unwrap_or(corner))
    }

    pub fn inverse(&self) -> Self {
        Self(self.0.inverse())
    }

    /// `None` beyond the horizon.
    pub fn apply(&self, place: DVec2) -> Option<DVec2> {
        let DVec3 { x, y, z } = self.0 * place.extend(1.0);
        (z > 0.0).then(|| dvec2(x, y) / z)
    }

    /// The homogeneous coordinate that [`Self::apply`] divides by.
    pub fn weight(&self, place: DVec2) -> f64 {
        self.0.row(2).dot(place.extend(1.0))
    }
}

/// The offset that [`Warp::grid`](crate::rig::Warp::grid) gives a place. Past the edges it is that of the edge.
pub fn grid_offset(grid: &[Vec<DVec2>], place: DVec2) -> DVec2 {
    spline(grid.len(), place.y, &|row| spline(grid[row].len(), place.x, &|column| grid[row][column]))
}

/// A Catmull–Rom spline through evenly spaced nodes. Its end spans are parabolas, so three nodes give one bow.
fn spline(count: usize, at: f64, node: &dyn Fn(usize) -> DVec2) -> DVec2 {
    if count < 2 {
        return DVec2::ZERO;
    }
    let along = at.clamp(0.0, 1.0) * (count - 1) as f64;
    let span = (along as usize).min(count - 2);
    let (t, from, to) = (along - span as f64, node(span), node(span + 1));
    // The second differences at the span's ends.
    let first = (span > 0).then(|| node(span - 1) - 2.0 * from + to);
    let second = (span + 2 < count).then(|| from - 2.0 * to + node(span + 2));
    let bend = first.or(second).unwrap_or_default().lerp(second.or(first).unwrap_or_default(), t);
    from.lerp(to, t) - bend * t * (1.0 - t) / 2.0
}
