//! Which part of a wall's rectangle each projector shows. Points are fractions of the rectangle, from its lower left.

use glam::{DMat3, DVec2, DVec3};
use oriel_space::output::Pin;

use super::apply;

/// A lower left and an upper right corner.
pub type Rectangle = [DVec2; 2];

pub const WHOLE: Rectangle = [DVec2::ZERO, DVec2::ONE];

/// A share that is narrower than this is a sliver, and a gap that is narrower than that is rounding.
const NARROWEST_SHARE: f64 = 0.02;
const NARROWEST_GAP: f64 = 1e-9;

/// Where a projector's canvas falls on the wall.
pub struct Light {
    /// A point `p` is lit if `edge · (p, 1)` is not negative for any of them.
    edges: [DVec3; 4],
    corners: [DVec2; 4],
}

impl Light {
    /// `lit` is any point of the canvas that lands on the wall.
    pub fn new(wall_from_canvas: DMat3, lit: DVec2) -> Self {
        let rows = (wall_from_canvas.inverse() * (wall_from_canvas * lit.extend(1.0)).z.signum()).transpose();
        Self {
            edges: [rows.x_axis, rows.z_axis - rows.x_axis, rows.y_axis, rows.z_axis - rows.y_axis],
            corners: Pin::SQUARE.map(|corner| apply(&wall_from_canvas, corner)),
        }
    }

    /// The longest lit part of `rectangle` along one axis, at its full extent along the other.
    fn along(&self, axis: usize, mut rectangle: Rectangle) -> Option<Rectangle> {
        let (mut low, mut high) = (0f64, 1f64);
        for edge in self.edges {
            for across in rectangle.map(|corner| corner[1 - axis]) {
                let (slope, rest) = (edge[axis], edge[1 - axis] * across + edge.z);
                match slope {
                    0.0 if rest < 0.0 => return None,
                    0.0 => {}
                    ..0.0 => high = high.min(-rest / slope),
                    _ => low = low.max(-rest / slope),
                }
            }
        }
        (rectangle[0][axis], rectangle[1][axis]) = (low, high);
        (high - low > NARROWEST_SHARE).then_some(rectangle)
    }

    /// For projectors in rows and columns: the box within the light's corners, grown as far as it is lit.
    fn inner(&self) -> Option<Rectangle> {
        let [x, y] = [0, 1].map(|axis| {
            let mut places = self.corners.map(|corner| corner[axis].clamp(0.0, 1.0));
            places.sort_by(f64::total_cmp);
            places
        });
        self.along(1, self.along(0, [DVec2::new(x[1], y[1]), DVec2::new(x[2], y[2])])?)
    }
}

/// For projectors side by side: in one row if that fills the rectangle, or else in one column, or else in both.
/// The error is a point that is left dark by the arrangement that leaves the least.
pub fn side_by_side(lights: &[Light]) -> Result<Vec<Option<Rectangle>>, DVec2> {
    let arrangements: [fn(&Light) -> Option<Rectangle>; 3] =
        [|light| light.along(0, WHOLE), |light| light.along(1, WHOLE), Light::inner];
    let (mut least, mut with_idle) = ((f64::INFINITY, DVec2::splat(0.5)), None);
    for arrangement in arrangements {
        let shares: Vec<_> = lights.iter().map(arrangement).collect();
        match gap(&shares) {
            None if shares.iter().all(Option::is_some) => return Ok(shares),
            None => with_idle = with_idle.or(Some(shares)),
            Some(gap) if gap.0 < least.0 => least = gap,
            Some(_) => {}
        }
    }
    with_idle.ok_or(least.1)
}

/// The area that no share covers, and the middle of its largest piece.
fn gap(shares: &[Option<Rectangle>]) -> Option<(f64, DVec2)> {
    let [xs, ys] = [0, 1].map(|axis| {
        let mut cuts: Vec<_> = shares.iter().flatten().chain([&WHOLE]).flatten().map(|corner| corner[axis]).collect();
        cuts.sort_by(f64::total_cmp);
        cuts
    });
    let cells = xs.windows(2).flat_map(|x| ys.windows(2).map(|y| [0, 1].map(|end| DVec2::new(x[end], y[end]))));
    let is_lit = |at: DVec2| shares.iter().flatten().any(|[low, high]| low.cmple(at).all() && at.cmple(*high).all());
    let dark: Vec<_> = cells
        .filter(|[low, high]| (high - low).min_element() > NARROWEST_GAP && !is_lit(low.midpoint(*high)))
        .map(|[low, high]| ((high - low).element_product(), low.midpoint(high)))
        .collect();
    let largest = dark.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some((dark.iter().map(|cell| cell.0).sum(), largest.1))
}
