//! Which parts of a surface a window shows, and how finely. It does not depend on the eye.

use glam::{DMat2, DVec2, DVec3, UVec2, dvec2};

use super::{Mesh, Output, Shape, Surface, across, within};

/// The surface turns by at most this over one cell, in radians.
const CELL_ANGLE: f64 = 0.13;

/// Cells along a side. A few let what lies outside the viewport be left out.
const FEWEST_CELLS: f64 = 8.0;

/// A fisheye's cells end at this distance from its middle: just outside the circle, so that their chords contain it.
const RIM: f64 = 0.51;

pub struct Footprint {
    pub(super) cells: Vec<Cell>,
    /// Round the cells, in the picture.
    pub(super) bounds: [DVec2; 2],
    /// The most that the surface strays from a cell's flat quadrilateral, in metres.
    pub(super) sagitta: f64,
}

/// A small part of the picture. Points are in the surface's own frame.
pub(super) struct Cell {
    /// In order round it, each with its normal.
    pub corners: [(DVec3, DVec3); 4],
    pub centre: DVec3,
    /// How the point moves with the picture's two coordinates.
    pub tangents: [DVec3; 2],
    /// A step `s` in the picture is `√(sᵀ · metric · s)` pixels of the canvas.
    pub metric: DMat2,
    /// How many pixels of the canvas it covers.
    pub pixels: f64,
}

/// What the triangles that fall on one cell add up to.
#[derive(Clone, Copy)]
struct Sum {
    area: f64,
    metric: DMat2,
    pixels: f64,
}

impl Footprint {
    /// `canvas_pixels` is what one eye's picture has of the canvas.
    pub fn new(output: &Output, mesh: Option<&Mesh>, canvas_pixels: DVec2) -> Self {
        let (surface, extent) = (&output.surface, output.part[1] - output.part[0]);
        let turn = surface.angles() * extent;
        let counts = (turn / CELL_ANGLE).ceil().clamp(DVec2::splat(FEWEST_CELLS), DVec2::splat(64.0));
        let mut sums = vec![Sum { area: 0.0, metric: DMat2::ZERO, pixels: 0.0 }; counts.element_product() as usize];
        let index = |cell: UVec2| (cell.y * counts.x as u32 + cell.x) as usize;

        each_triangle(output, mesh, counts, &mut |canvas, picture| {
            let (on_canvas, in_cells) = (bounds(canvas), bounds(picture.map(|it| within(output.part, it) * counts)));
            let overlaps =
                |[low, high]: [DVec2; 2], [from, to]: [DVec2; 2]| low.cmplt(to).all() && high.cmpgt(from).all();
            let [canvas, picture] =
                [canvas.map(|it| it * canvas_pixels), picture].map(|[a, b, c]| DMat2::from_cols(b - a, c - a));
            let (jacobian, area) = (canvas * picture.inverse(), picture.determinant().abs());
            if !(overlaps(on_canvas, output.viewport)
                && overlaps(in_cells, [DVec2::ZERO, counts])
                && jacobian.is_finite())
            {
                return;
            }
            let [first, last] = [in_cells[0] + 1e-9, in_cells[1] - 1e-9].map(|it| it.min(counts - 1.0).as_uvec2());
            let share = 1.0 / f64::from((last.max(first) - first + 1).element_product());
            for cell in (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| UVec2::new(x, y))) {
                let sum = &mut sums[index(cell)];
                sum.area += area * share;
                sum.metric += jacobian.transpose() * jacobian * (area * share);
                sum.pixels += canvas.determinant().abs() / 2.0 * share;
            }
        });

        // Half as much again as the diagonal's, since a sphere's cells are not quite flat.
        let sagitta = if surface.shape == Shape::Flat {
            0.0
        } else {
            1.5 * surface.radius() * (1.0 - ((turn / counts).length() / 2.0).cos())
        };
        let mut footprint = Self { cells: Vec::new(), bounds: [DVec2::MAX, DVec2::MIN], sagitta };
        for cell in (0..counts.y as u32).flat_map(|y| (0..counts.x as u32).map(move |x| UVec2::new(x, y))) {
            let (sum, [low, high]) =
                (sums[index(cell)], [cell, cell + 1].map(|it| across(output.part, it.as_dvec2() / counts)));
            let is_round = matches!(surface.shape, Shape::Fisheye { .. });
            if sum.area > 0.0 && (!is_round || surface.contains(DVec2::splat(0.5).clamp(low, high))) {
                footprint.cells.push(Cell::new(surface, [low, high], sum));
                footprint.bounds = [footprint.bounds[0].min(low), footprint.bounds[1].max(high)];
            }
        }
        footprint
    }

    /// How many pixels of the canvas it covers.
    pub fn pixels(&self) -> f64 {
        self.cells.iter().map(|cell| cell.pixels).sum()
    }
}

impl Cell {
    fn new(surface: &Surface, [low, high]: [DVec2; 2], sum: Sum) -> Self {
        const STEP: f64 = 1e-5;
        let lit = |place: DVec2| match surface.shape {
            Shape::Fisheye { .. } => (place - 0.5).clamp_length_max(RIM) + 0.5,
            _ => place,
        };
        let corners = [low, dvec2(high.x, low.y), high, dvec2(low.x, high.y)].map(lit);
        let middle = corners.iter().sum::<DVec2>() / 4.0;
        let centre = surface.own_point(middle).0;
        Self {
            corners: corners.map(|corner| surface.own_point(corner)),
            centre,
            tangents: DVec2::AXES.map(|axis| (surface.own_point(middle + axis * STEP).0 - centre) / STEP),
            metric: sum.metric / sum.area,
            pixels: sum.pixels,
        }
    }
}

/// Gives the corners of small triangles, on the canvas and in the picture: the mesh's, or else two for each cell.
fn each_triangle(output: &Output, mesh: Option<&Mesh>, counts: DVec2, take: &mut dyn FnMut([DVec2; 3], [DVec2; 3])) {
    if mesh.is_some() {
        let (vertices, triangles) = output.triangles(mesh);
        for corners in triangles.iter().map(|triangle| triangle.map(|index| vertices[index as usize])) {
            take(corners.map(|it| it.canvas), corners.map(|it| it.picture));
        }
        return;
    }
    for cell in (0..counts.y as u32).flat_map(|y| (0..counts.x as u32).map(move |x| UVec2::new(x, y))) {
        for half in [[UVec2::ZERO, UVec2::X, UVec2::Y], [UVec2::ONE, UVec2::X, UVec2::Y]] {
            let picture = half.map(|corner| across(output.part, (cell + corner).as_dvec2() / counts));
            take(picture.map(|it| output.canvas_from_picture(it, None).unwrap_or(DVec2::NAN)), picture);
        }
    }
}

fn bounds([a, b, c]: [DVec2; 3]) -> [DVec2; 2] {
    [a.min(b).min(c), a.max(b).max(c)]
}
