//! Depth maps, and what their levels mean.

mod colour_map;
mod recognition;

use glam::{Affine2, IVec2, Vec2, Vec3};
use oriel_scene::DepthSettings;

pub use recognition::{edge_agreement, find_halves, looks_like_map};

use crate::{
    grid::{Grid, NEIGHBOURS, cells},
    metadata::Orientation,
    picture::Samples,
};

/// For a map without a unit, whose depths are estimates: the farthest thing is half as far again as the nearest.
/// With more, such a map's errors bend straight things as the head moves.
const USUAL_RELIEF: f32 = 1.0 / 3.0;
/// The hidden layers need some room behind the farthest thing.
const MOST_RELIEF: f32 = 0.95;
/// The nearest thing's distance, for a map that has no unit.
const USUAL_NEAR_METRES: f32 = 1.5;
/// The share of a map, at each end, that does not count toward its range.
const STRAYS: f32 = 0.0005;

#[derive(Clone, Copy)]
pub enum Encoding {
    /// Disparity of unknown scale, offset and sign, as networks give it.
    Relative,
    /// In proportion to distance, as depth cameras give it.
    Distance,
    Range(Range),
}

/// Google's two encodings, in which black is `near` and white is `far`.
#[derive(Clone, Copy)]
pub struct Range {
    pub near: f32,
    pub far: f32,
    /// In distance. Otherwise it is linear in disparity.
    pub is_linear: bool,
    /// Distances are from the camera, rather than along its axis.
    pub is_along_ray: bool,
    /// The length of its unit.
    pub metres: Option<f32>,
}

pub struct DepthMap {
    /// From 0, which is dark, to 1.
    pub levels: Grid<f32>,
    pub encoding: Encoding,
}

/// A map as the mesh is made from it.
pub struct Disparity {
    /// The nearest thing's depth over each cell's: 1 at the glass, and 0 at infinity.
    pub cells: Grid<f32>,
    pub near_metres: f32,
    /// What the settings are when they follow the file.
    pub own_relief: f32,
    pub own_near_is_light: bool,
}

impl DepthMap {
    /// `encoding` is what the file says, if it says anything.
    pub fn new(samples: &Samples, encoding: Option<Encoding>) -> Self {
        let luma = || samples.values.map(|colour| colour.dot(Vec3::new(0.299, 0.587, 0.114)));
        let mut levels = colour_map::levels(&samples.values).unwrap_or_else(luma);
        // Networks' maps are stretched to fill their range, and millimetres are not.
        let is_measured = encoding.is_none() && samples.has_16_bits && levels.range(STRAYS)[1] < 0.9;
        if is_measured {
            fill_unmeasured(&mut levels);
        }
        Self { levels, encoding: encoding.unwrap_or(if is_measured { Encoding::Distance } else { Encoding::Relative }) }
    }

    pub fn turned(&self, orientation: Orientation) -> Self {
        let levels =
            self.levels.resampled(orientation.upright_size(self.levels.size), orientation.stored_from_upright());
        Self { levels, encoding: self.encoding }
    }

    /// `tangents` are the picture's width and height, one unit from the camera.
    pub fn disparity(&self, size: IVec2, tangents: Vec2, settings: DepthSettings) -> Disparity {
        let own_near_is_light = match self.encoding {
            Encoding::Range(_) => false,
            Encoding::Distance => recognition::lightness_of_near(&self.levels) > 0.3,
            Encoding::Relative => recognition::lightness_of_near(&self.levels) > -0.04,
        };
        let levels = self.levels.resampled(size, Affine2::IDENTITY).median();
        let inverse_depths = Grid::new(size, |cell| match (self.encoding, levels[cell]) {
            (Encoding::Range(range), level) => {
                range.inverse_depth(level, ((cell.as_vec2() + 0.5) / size.as_vec2() - 0.5) * tangents)
            }
            (_, level) if own_near_is_light => level,
            (Encoding::Distance, level) => level.max(1e-5).recip(),
            (Encoding::Relative, level) => 1.0 - level,
        });
        let [farthest, nearest] = inverse_depths.range(STRAYS);
        let (own_relief, unit) = match self.encoding {
            Encoding::Range(Range { metres: None, .. }) => (USUAL_RELIEF.min(1.0 - farthest / nearest), None),
            Encoding::Range(range) => (1.0 - farthest / nearest, range.metres),
            Encoding::Distance if !own_near_is_light => (1.0 - farthest / nearest, None),
            _ => (USUAL_RELIEF, None),
        };
        let own_relief = if own_relief.is_finite() { own_relief.clamp(0.0, MOST_RELIEF) } else { USUAL_RELIEF };
        let relief = settings.relief.map_or(own_relief, |relief| (relief as f32).clamp(0.0, MOST_RELIEF));
        let is_inverted = settings.near_is_light == Some(!own_near_is_light);
        let cells = inverse_depths.map(|value| {
            let farness = Some((nearest - value) / (nearest - farthest)).filter(|share| share.is_finite());
            let farness = farness.unwrap_or_default().clamp(0.0, 1.0);
            1.0 - relief * if is_inverted { 1.0 - farness } else { farness }
        });
        let near_metres = unit.map(|unit| unit / nearest).filter(|metres| (1e-3..1e5).contains(metres));
        Disparity { cells, near_metres: near_metres.unwrap_or(USUAL_NEAR_METRES), own_relief, own_near_is_light }
    }
}

impl Range {
    /// `ray` is where the pixel's ray is, one unit from the camera.
    fn inverse_depth(self, level: f32, ray: Vec2) -> f32 {
        let Self { near, far, .. } = self;
        let inverse = match self.is_linear {
            true => (near + level * (far - near)).max(far * 1e-3).recip(),
            false => (1.0 - level) / near + level / far,
        };
        if self.is_along_ray { inverse * ray.extend(1.0).length() } else { inverse }
    }
}

/// Depth cameras write 0 where they saw nothing, which is mostly background in the shadow of something nearer.
fn fill_unmeasured(levels: &mut Grid<f32>) {
    let farthest_neighbour = |levels: &Grid<f32>, cell: IVec2| {
        NEIGHBOURS.iter().fold(0.0, |farthest: f32, step| farthest.max(levels.clamped(cell + step)))
    };
    let mut front: Vec<_> = cells(levels.size).filter(|&cell| levels[cell] == 0.0).collect();
    while !front.is_empty() {
        let found: Vec<_> = front.drain(..).map(|cell| (cell, farthest_neighbour(levels, cell))).collect();
        for (cell, level) in found {
            if level > 0.0 && levels[cell] == 0.0 {
                levels[cell] = level;
                front.extend(
                    NEIGHBOURS.map(|step| cell + step).into_iter().filter(|&next| levels.get(next) == Some(0.0)),
                );
            }
        }
    }
}
