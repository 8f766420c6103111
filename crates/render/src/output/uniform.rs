//! What `output.wgsl` is told about one screen.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec2, DVec3, UVec2, dvec2};
use oriel_space::{
    View,
    output::{Beam, FlatView, MOST_NEIGHBOURS, MOST_VIEWS, Output, Overlaps, Shape, Surface},
    rig::Blend,
};

type Row = [f32; 4];

/// `Screen` in `output.wgsl`, which describes the fields.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ScreenUniform {
    pub placing: Row,
    pub frame: Row,
    part: Row,
    ramps: Row,
    gamma: f32,
    black_level: f32,
    deepest: f32,
    pub flat_picture: f32,
    fade: [f32; 2],
    neighbour_count: u32,
    has_ramps: u32,
    own: BeamUniform,
    eyes: [Row; 2],
    views: [ViewUniform; 2 * MOST_VIEWS],
    neighbours: [BeamUniform; MOST_NEIGHBOURS],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct ViewUniform {
    lookup: [Row; 3],
    bounds: Row,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct BeamUniform {
    from_own: [f32; 16],
    pin: [Row; 3],
    cuts: Row,
    angles: [f32; 2],
    size: [f32; 2],
    tolerance: [f32; 2],
    radius: f32,
    shape: u32,
}

pub fn row([low, high]: [DVec2; 2]) -> Row {
    [low.x, low.y, high.x, high.y].map(|value| value as f32)
}

fn columns(matrix: DMat3) -> [Row; 3] {
    [0, 1, 2].map(|column| matrix.col(column).as_vec3().extend(0.0).into())
}

/// The constants of that name in `output.wgsl`.
pub fn shape_number(shape: Shape) -> u32 {
    match shape {
        Shape::Flat => 0,
        Shape::Cylinder { .. } => 1,
        Shape::Fisheye { .. } => 2,
        Shape::Equirectangular { .. } => 3,
    }
}

impl BeamUniform {
    fn of_surface(surface: &Surface) -> Self {
        Self {
            angles: surface.angles().as_vec2().into(),
            size: surface.glass.size.as_vec2().into(),
            radius: if surface.shape == Shape::Flat { 0.0 } else { surface.radius() as f32 },
            shape: shape_number(surface.shape),
            ..Self::zeroed()
        }
    }

    fn new(beam: &Beam, own: &Surface) -> Self {
        Self {
            from_own: (beam.surface.room_from_surface().inverse() * own.room_from_surface())
                .matrix()
                .as_mat4()
                .to_cols_array(),
            pin: columns(beam.pin.0),
            cuts: row(beam.cuts),
            tolerance: DVec2::from(beam.tolerance()).as_vec2().into(),
            ..Self::of_surface(&beam.surface)
        }
    }
}

impl ScreenUniform {
    /// Without its place on the canvas, and with no views.
    pub fn new(output: &Output, beams: &[Beam], overlaps: &Overlaps) -> Self {
        let mut uniform = Self {
            part: row(output.part),
            gamma: Blend::USUAL_GAMMA as f32,
            fade: View::FADE.map(|it| it as f32),
            own: BeamUniform::of_surface(&output.surface),
            ..Self::zeroed()
        };
        if let Some(blending) = &output.blending {
            let neighbours = &overlaps.neighbours[blending.beam];
            for (slot, &index) in uniform.neighbours.iter_mut().zip(neighbours) {
                *slot = BeamUniform::new(&beams[index], &output.surface);
            }
            uniform.own = BeamUniform::new(&beams[blending.beam], &output.surface);
            uniform.neighbour_count = neighbours.len() as u32;
            (uniform.ramps, uniform.has_ramps) =
                (row(blending.edges.unwrap_or_default()), blending.edges.is_some().into());
            [uniform.gamma, uniform.black_level, uniform.deepest] =
                [blending.gamma, blending.black_level, overlaps.deepest as f64].map(|it| it as f32);
        }
        uniform
    }

    /// Gives the first eye or the second its views, which have these places in an atlas of this size.
    pub fn set_eye(
        &mut self,
        slot: usize,
        eye_in_surface: DVec3,
        views: &[FlatView],
        places: &[[UVec2; 2]],
        atlas: UVec2,
    ) {
        self.eyes[slot] = eye_in_surface.as_vec3().extend(views.len() as f32).into();
        for ((uniform, view), place) in self.views[slot * MOST_VIEWS..].iter_mut().zip(views).zip(places) {
            let ([start, end], half_pixel) = (place.map(|it| it.as_dvec2() / atlas.as_dvec2()), 0.5 / atlas.as_dvec2());
            let atlas_from_view =
                DMat3::from_translation(dvec2(start.x, end.y)) * DMat3::from_scale((end - start) * dvec2(1.0, -1.0));
            let (lookup, bounds) =
                (columns(atlas_from_view * view.lookup), row([start + half_pixel, end - half_pixel]));
            *uniform = ViewUniform { lookup, bounds };
        }
    }
}
