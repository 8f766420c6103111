//! Tells depth maps from photos, and which end of one is near, by what they look like.

use glam::{Affine2, IVec2, Vec2, Vec3};

use super::colour_map;
use crate::grid::{Grid, cells, mean};

/// Pictures are judged at this size, so that their resolution does not matter.
const JUDGED_SIZE: i32 = 256;
/// The share of a map that may be rough. Photos have texture nearly everywhere, and maps only at their edges.
const MOST_ROUGHNESS: f32 = 0.25;

/// Stretched to run from 0 to 1. `None` if it hardly varies.
fn stretched(levels: &Grid<f32>) -> Option<Grid<f32>> {
    let levels = levels.shrunk(JUDGED_SIZE);
    let [low, high] = levels.range(0.005);
    (high - low > 0.1 * high).then(|| levels.map(|level| ((level - low) / (high - low)).clamp(0.0, 1.0)))
}

/// Whether it is grey or in a colour map, varies, and is smooth. With `is_named` as a map, it need not be smooth.
pub fn looks_like_map(colours: &Grid<Vec3>, is_named: bool) -> bool {
    let Some(levels) = colour_map::levels(colours) else { return false };
    let is_smooth = |levels: Grid<f32>| {
        let bend = |at: IVec2, step| (levels.clamped(at - step) + levels.clamped(at + step) - 2.0 * levels[at]).abs();
        let rough = cells(levels.size).filter(|&at| bend(at, IVec2::X) + bend(at, IVec2::Y) > 0.04).count();
        (rough as f32) < MOST_ROUGHNESS * levels.values.len() as f32
    };
    is_named || (colour_map::is_grey(colours) || is_graded(&levels)) && stretched(&levels).is_some_and(is_smooth)
}

/// A drawing in a few flat colours may happen to lie on a colour map, but uses little of it.
fn is_graded(levels: &Grid<f32>) -> bool {
    let mut counts = [0; 32];
    levels.values.iter().for_each(|level| counts[(level * 31.0) as usize] += 1);
    counts.iter().filter(|&&count| 200 * count > levels.values.len()).count() >= 8
}

/// The parts of an RGB-D picture, each as the share of the whole at which it starts.
pub struct Halves {
    pub photo: Vec2,
    pub map: Vec2,
    pub size: Vec2,
}

impl Halves {
    /// The start and the size of one of them, in a picture of so many pixels. A middle row that is left over is in neither.
    pub fn part(&self, start: Vec2, whole: IVec2) -> (IVec2, IVec2) {
        ((start * whole.as_vec2()).ceil().as_ivec2(), (self.size * whole.as_vec2()).as_ivec2().max(IVec2::ONE))
    }
}

/// A photo and its map, side by side or one over the other, in either order.
pub fn find_halves(colours: &Grid<Vec3>) -> Option<Halves> {
    let splits = [IVec2::X, IVec2::Y].into_iter().filter(|&axis| has_seam(colours, axis));
    splits.flat_map(|axis| [(axis, false), (axis, true)]).find_map(|(axis, is_map_first)| {
        let second = axis.as_vec2() / 2.0;
        let (photo, map) = if is_map_first { (second, Vec2::ZERO) } else { (Vec2::ZERO, second) };
        let halves = Halves { photo, map, size: 1.0 - second };
        let [photo, map] = [photo, map].map(|start| {
            let (start, size) = halves.part(start, colours.size);
            colours.cropped(start, size)
        });
        (looks_like_map(&map, false) && !looks_like_map(&photo, false)).then_some(halves)
    })
}

/// Whether the colour jumps along much of the middle line, and by more than it does to either side of that.
fn has_seam(colours: &Grid<Vec3>, axis: IVec2) -> bool {
    let (along, middle) = (1 - axis, colours.size / 2 * axis);
    let length = colours.size.dot(along);
    let jumps = |&place: &i32| {
        let [a, b, c, d] = [-5, -2, 1, 4].map(|offset| colours.clamped(middle + along * place + axis * offset));
        b.distance(c) > 0.04 + 2.0 * a.distance(b).min(c.distance(d))
    };
    colours.size.min_element() >= 16 && 2 * (0..length).filter(jumps).count() > length as usize
}

/// How many times stronger the photo's edges are at the map's edges than elsewhere: about 1 if they are unrelated.
pub fn edge_agreement(colours: &Grid<Vec3>, levels: &Grid<f32>) -> f32 {
    let colours = colours.shrunk(JUDGED_SIZE / 2);
    let levels = levels.shrunk(JUDGED_SIZE / 2).resampled(colours.size, Affine2::IDENTITY);
    let (mut both, mut of_photo, mut of_map) = (0.0, 0.0, 0.0);
    for (at, step) in cells(colours.size).flat_map(|at| [(at, IVec2::X), (at, IVec2::Y)]) {
        let photo = colours.clamped(at + step).distance(colours.clamped(at - step));
        let map = (levels.clamped(at + step) - levels.clamped(at - step)).powi(2);
        (both, of_photo, of_map) = (both + photo * map, of_photo + photo, of_map + map);
    }
    both * 2.0 * colours.values.len() as f32 / (of_photo * of_map).max(1e-9)
}

/// Above 0 if the parts of an upright picture that are usually near are the lighter ones, up to about 1.
/// The ground is nearer than what is above it, and the subject in the middle is nearer than the top and the sides.
pub fn lightness_of_near(levels: &Grid<f32>) -> f32 {
    let Some(levels) = stretched(levels) else { return 0.0 };
    let over = |holds: fn(Vec2) -> bool| {
        let inside = cells(levels.size).filter(|cell| holds((cell.as_vec2() + 0.5) / levels.size.as_vec2()));
        mean(inside.map(|cell| levels[cell])).unwrap_or(0.5)
    };
    let ground = over(|at| at.y > 0.7) - over(|at| at.y < 0.3);
    let subject = over(|at| (at - 0.5).abs().max_element() < 0.25)
        - over(|at| at.y < 0.7 && at.x.min(1.0 - at.x).min(at.y) < 0.1);
    ground + 0.6 * subject
}
