//! One screen as triangles that say, for each place on the canvas, which point of the screen is lit from there.

use glam::{DVec2, DVec3, UVec2, dvec2};
use oriel_space::output::{Mesh, Output, Outputs, Overlaps, Shape, Vertex, across, within};

/// Whatever bends or fades is drawn as this many straight pieces along a side of the picture.
const PIECES: u32 = 128;

/// A mesh's triangles are divided no further than gives this many.
const MOST_TRIANGLES: usize = 200_000;

/// Views are fitted to this many cells along each side of the picture.
pub const CELLS: usize = 24;

/// It does not depend on the eye, or on where the screen stands.
pub struct Sheet {
    /// [`Self::VERTEX`] numbers for each: the place on the canvas, clip space's `w` and the intensity; the place in the
    /// part of the picture that is shown, the gain and the lift; the point and its normal in the surface's own frame.
    pub vertices: Vec<f32>,
    pub indices: Vec<u32>,
    /// The corners of the viewport and of that part, the blend's gamma, and 1 if the picture is round.
    pub settings: [f32; 10],
    /// The names of its mask and its black mask.
    pub masks: [Option<String>; 2],
    /// The corners of the cells in rows, each with its normal, in the surface's own frame.
    pub(super) lattice: Vec<(DVec3, DVec3)>,
}

impl Sheet {
    pub const VERTEX: usize = 14;

    pub(super) fn new(output: &Output, mesh: Option<&Mesh>, outputs: &Outputs, overlaps: &Overlaps) -> Self {
        let (surface, blending) = (&output.surface, output.blending.as_ref());
        let is_uneven = blending.is_some() || !output.grid.is_empty();
        let pieces =
            UVec2::from(surface.angles().to_array().map(|turn| if is_uneven || turn > 0.0 { PIECES } else { 1 }));
        let (corners, indices) = mesh.map_or_else(|| whole(output, pieces), |mesh| divided(output, mesh, pieces));

        let (mut vertices, mut low, mut high) =
            (Vec::with_capacity(corners.len() * Self::VERTEX), DVec2::MAX, DVec2::MIN);
        for Vertex { canvas, picture, weight, intensity } in corners {
            let (gain, lift) = blending.map_or((1.0, 0.0), |it| it.light(picture, &outputs.beams, overlaps));
            let (shown, (point, normal)) = (within(output.part, picture), surface.own_point(picture));
            vertices.extend([canvas.x, canvas.y, weight, intensity, shown.x, shown.y, gain, lift].map(|it| it as f32));
            vertices.extend([point, normal].iter().flat_map(|it| it.as_vec3().to_array()));
            (low, high) = (low.min(shown), high.max(shown));
        }

        let is_round = matches!(surface.shape, Shape::Fisheye { .. });
        let node = |index: usize| {
            let step = dvec2((index % (CELLS + 1)) as f64, (index / (CELLS + 1)) as f64) / CELLS as f64;
            let place = across(output.part, across([low.saturate(), high.saturate()], step));
            surface.own_point(if is_round { (place - 0.5).clamp_length_max(0.5) + 0.5 } else { place })
        };
        let ([a, b], [c, d]) = (output.viewport, output.part);
        let gamma = blending.map_or(oriel_space::rig::Blend::USUAL_GAMMA, |it| it.gamma);
        Self {
            vertices,
            indices,
            settings: [a.x, a.y, b.x, b.y, c.x, c.y, d.x, d.y, gamma, is_round.into()].map(|it| it as f32),
            masks: blending.map(|it| [it.mask.clone(), it.black_mask.clone()]).unwrap_or_default(),
            lattice: (0..(CELLS + 1).pow(2)).map(node).collect(),
        }
    }
}

/// The picture in even pieces, with a skirt round it on which its edge is smoothed.
fn whole(output: &Output, pieces: UVec2) -> (Vec<Vertex>, Vec<u32>) {
    const SKIRT: f64 = 0.01;
    let (counts, mut vertices) = (pieces + 3, Vec::new());
    for node in (0..counts.y).flat_map(|y| (0..counts.x).map(move |x| UVec2::new(x, y))) {
        let place = ((node.as_dvec2() - 1.0) / pieces.as_dvec2()).map(|it| match it {
            ..0.0 => -SKIRT,
            ..=1.0 => it,
            _ => 1.0 + SKIRT,
        });
        let picture = across(output.part, place);
        let canvas = output.canvas_from_picture(picture, None).unwrap_or(DVec2::NAN);
        vertices.push(Vertex { canvas, picture, weight: output.pin.weight(place), intensity: 1.0 });
    }
    let cells = (0..counts.x * (counts.y - 1)).filter(|at| at % counts.x + 1 < counts.x);
    let halves = cells.flat_map(|at| [[at, at + 1, at + counts.x], [at + 1, at + counts.x + 1, at + counts.x]]);
    let indices = halves.filter(|it| it.iter().all(|&at| vertices[at as usize].canvas.is_finite())).flatten().collect();
    (vertices, indices)
}

/// The mesh's triangles, all divided alike so that no cracks open between them.
fn divided(output: &Output, mesh: &Mesh, pieces: UVec2) -> (Vec<Vertex>, Vec<u32>) {
    let (given, triangles) = output.triangles(Some(mesh));
    let corners = |triangle: &[u32; 3]| triangle.map(|at| given[at as usize]);
    let extent = |[a, b, c]: [DVec2; 3]| ((a.max(b).max(c) - a.min(b).min(c)) * pieces.as_dvec2()).max_element();
    let longest = triangles.iter().map(|it| extent(corners(it).map(|it| it.picture))).fold(0.0, f64::max);
    let steps = (longest.round() as usize).min((MOST_TRIANGLES / triangles.len().max(1)).isqrt()) as u32;
    if steps <= 1 {
        return (given, triangles.concat());
    }

    let (mut vertices, mut indices) = (Vec::new(), Vec::new());
    for corners in triangles.iter().map(corners) {
        for (row, column) in (0..=steps).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            let shares = [steps - row, row - column, column].map(|it| f64::from(it) / f64::from(steps));
            let mut sum = Vertex { canvas: DVec2::ZERO, picture: DVec2::ZERO, weight: 0.0, intensity: 0.0 };
            for (corner, share) in corners.iter().zip(shares) {
                sum.canvas += corner.canvas * corner.weight * share;
                sum.picture += corner.picture * share;
                sum.weight += corner.weight * share;
                sum.intensity += corner.intensity * share;
            }
            let here = vertices.len() as u32;
            vertices.push(Vertex { canvas: sum.canvas / sum.weight, ..sum });
            if column > 0 {
                indices.extend([here, here - 1, here - row - 1]);
                indices.extend((column < row).then(|| [here, here - row - 1, here - row]).into_iter().flatten());
            }
        }
    }
    (vertices, indices)
}
