//! How projectors that overlap share their light. `output.wgsl` in `crates/render` does the same for each pixel.

use glam::{DVec2, DVec3, dvec2};
use serde::{Deserialize, Serialize};

use super::{Pin, Shape, Surface};
use crate::{
    Glass,
    rig::{Blend, Screen, Side},
};

/// A ramp starts as this power of the distance: flat enough to show no Mach band, and not much steeper in the middle.
const RAMP_POWER: f64 = 1.5;

/// Two screens are on one surface where they are within this share of the picture's shorter side, and their normals
/// within 20°.
const SAME_SURFACE: (f64, f64) = (0.05, 0.94);

/// Two projectors are stacked if each lights this share of what the other does.
const STACKED: f64 = 0.9;

/// Overlaps are looked for at this many places along each side.
const SAMPLES: usize = 17;

/// Shares are taken this far within the picture, so that they are not 0 ÷ 0 on an edge that two screens have in common.
const INSET: f64 = 1e-4;

/// As many as lie round one screen of a wall.
pub const MOST_NEIGHBOURS: usize = 8;

/// The light of one projector that blends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Beam {
    pub surface: Surface,
    /// From the picture to the projector's raster.
    pub pin: Pin,
    /// The raster's lower left and upper right, drawn in by the grid's reach. A side that does not cut the picture is
    /// more than 1 away.
    pub cuts: [DVec2; 2],
    pub eye: Option<Side>,
}

/// One screen's [`Blend`], with its gaps filled in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Blending {
    /// Its own, among [`Outputs::beams`](super::Outputs::beams).
    pub beam: usize,
    pub gamma: f64,
    /// Left and bottom, then right and top.
    pub edges: Option<[DVec2; 2]>,
    pub black_level: f64,
    pub mask: Option<String>,
    pub black_mask: Option<String>,
}

/// Which beams fall on each other.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Overlaps {
    /// For each beam, those that it blends with. Of a stack there is only one, and none of its own stack.
    pub neighbours: Vec<Vec<usize>>,
    /// The most rasters that cover any one place.
    pub deepest: usize,
}

impl Beam {
    pub fn new(screen: &Screen, glass: Glass) -> Self {
        let warp = screen.warp.as_ref();
        let pin = warp.and_then(|warp| Pin::new(warp.corners?)).unwrap_or(Pin::IDENTITY);
        let offsets = warp.iter().flat_map(|warp| warp.grid.iter().flatten());
        let reach = offsets.fold(DVec2::ZERO, |reach, offset| reach.max(offset.abs()));
        let corners = pin.corners().into_iter();
        let (low, high) = corners.fold((DVec2::MAX, DVec2::MIN), |(low, high), it| (low.min(it), high.max(it)));
        let cuts = [
            DVec2::select(low.cmplt(DVec2::splat(-1e-6)), reach, low - 1.0),
            DVec2::select(high.cmpgt(DVec2::splat(1.0 + 1e-6)), 1.0 - reach, high + 1.0),
        ];
        Self { surface: screen.surface(glass), pin, cuts, eye: screen.eye }
    }

    /// How far a point may be from its surface and still be on it, in metres, and the least cosine between normals.
    pub fn tolerance(&self) -> (f64, f64) {
        (SAME_SURFACE.0 * self.surface.size().min_element(), SAME_SURFACE.1)
    }

    /// The place in its picture, if the point is on its surface.
    fn place_of(&self, (point, normal): (DVec3, DVec3)) -> Option<DVec2> {
        let (place, (distance, cosine)) = (self.surface.nearest(point), self.tolerance());
        (self.surface.point(place).distance(point) < distance && self.surface.normal(place).dot(normal) > cosine)
            .then_some(place)
    }

    fn at(&self, place: DVec2) -> (DVec3, DVec3) {
        (self.surface.point(place), self.surface.normal(place))
    }

    /// Its claim on a place, which falls to 0 at every edge of what it lights.
    fn claim(&self, place: DVec2) -> f64 {
        let product = |low: DVec2, high: DVec2| (low.saturate() * high.saturate()).element_product();
        let in_picture = match self.surface.shape {
            Shape::Fisheye { .. } => (0.25 - (place - 0.5).length_squared()).max(0.0),
            _ => product(place, 1.0 - place),
        };
        let in_raster = self.pin.apply(place).map_or(0.0, |at| product(at - self.cuts[0], self.cuts[1] - at));
        (in_picture * in_raster).powf(RAMP_POWER)
    }

    /// Whether its raster, which is never quite black, falls on a place.
    fn covers(&self, place: DVec2) -> bool {
        self.pin.apply(place).is_some_and(|at| (at - 0.5).abs().max_element() <= 0.5)
    }

    /// Places all over its raster.
    fn samples(&self) -> impl Iterator<Item = DVec2> {
        let (picture_from_raster, along) =
            (self.pin.inverse(), |step: usize| (step as f64 / (SAMPLES - 1) as f64).clamp(1e-3, 1.0 - 1e-3));
        (0..SAMPLES * SAMPLES)
            .filter_map(move |index| picture_from_raster.apply(dvec2(along(index % SAMPLES), along(index / SAMPLES))))
    }

    /// Whether the other's raster falls on this one's, and the share of what this lights that the other lights too.
    fn overlap(&self, other: &Self) -> (bool, f64) {
        let (mut touches, mut lit, mut shared) = (false, 0.0, 0.0);
        for place in self.samples() {
            let theirs = other.place_of(self.at(place));
            touches |= theirs.is_some_and(|it| other.covers(it));
            // A stack is never aligned exactly, so its very edges say nothing.
            if self.claim(place) > 0.0 && self.surface.contains((place - 0.5) * 1.04 + 0.5) {
                lit += 1.0;
                shared += f64::from(theirs.is_some_and(|it| other.claim(it) > 0.0));
            }
        }
        (touches, shared / lit)
    }

    fn may_meet(&self, other: &Self) -> bool {
        let [a, b] = [self, other].map(|beam| beam.surface);
        let is_near = a.point(DVec2::splat(0.5)).distance(b.point(DVec2::splat(0.5))) < (a.size() + b.size()).length();
        is_near && self.eye.zip(other.eye).is_none_or(|(a, b)| a == b)
    }
}

impl Overlaps {
    pub fn new(beams: &[Beam]) -> Self {
        let (mut touching, mut stacks) = (vec![Vec::new(); beams.len()], Vec::from_iter(0..beams.len()));
        for (later, beam) in beams.iter().enumerate() {
            for (earlier, other) in beams[..later].iter().enumerate().filter(|(_, other)| beam.may_meet(other)) {
                let (one, another) = (beam.overlap(other), other.overlap(beam));
                if one.1 >= STACKED && another.1 >= STACKED {
                    stacks[later] = stacks[earlier];
                } else if one.0 || another.0 {
                    touching[later].push(earlier);
                    touching[earlier].push(later);
                }
            }
        }
        let mut overlaps = Self { neighbours: Vec::new(), deepest: 1 };
        for (index, beam) in beams.iter().enumerate() {
            let mut neighbours: Vec<usize> = Vec::new();
            for &other in &touching[index] {
                if neighbours.iter().chain([&index]).all(|&known| stacks[known] != stacks[other]) {
                    neighbours.push(other);
                }
            }
            neighbours.truncate(MOST_NEIGHBOURS);
            for place in beam.samples() {
                let covers = |other: &&usize| {
                    beams[**other].place_of(beam.at(place)).is_some_and(|it| beams[**other].covers(it))
                };
                overlaps.deepest = overlaps.deepest.max(1 + neighbours.iter().filter(covers).count());
            }
            overlaps.neighbours.push(neighbours);
        }
        overlaps
    }
}

impl Blending {
    pub fn new(blend: &Blend, beam: usize) -> Self {
        Self {
            beam,
            gamma: blend.gamma.unwrap_or(Blend::USUAL_GAMMA),
            edges: blend.edges.as_ref().map(|edges| [dvec2(edges.left, edges.bottom), dvec2(edges.right, edges.top)]),
            black_level: blend.black_level.unwrap_or(0.0),
            mask: blend.mask.clone(),
            black_mask: blend.black_mask.clone(),
        }
    }

    /// The gain and the lift at a place in the picture, in linear light: a signal `s` is sent as
    /// `(gain · s^gamma + lift)^(1 / gamma)`.
    pub fn light(&self, picture: DVec2, beams: &[Beam], overlaps: &Overlaps) -> (f64, f64) {
        let (own, place) = (&beams[self.beam], picture.clamp(DVec2::splat(INSET), DVec2::splat(1.0 - INSET)));
        let (mut rivals, mut rasters) = (0.0, 1.0);
        for other in overlaps.neighbours[self.beam].iter().map(|&index| &beams[index]) {
            if let Some(theirs) = other.place_of(own.at(place)) {
                (rivals, rasters) = (rivals + other.claim(theirs), rasters + f64::from(other.covers(theirs)));
            }
        }
        let share = match self.edges {
            Some([low, high]) => ramps(place / low) * ramps((1.0 - place) / high),
            None if rivals > 0.0 => own.claim(place) / (own.claim(place) + rivals),
            None => 1.0,
        };
        let (black, deepest) = (self.black_level, overlaps.deepest as f64);
        let scale = share / (1.0 - black);
        (scale * (1.0 - deepest * black).max(0.0), scale * (deepest - rasters).max(0.0) * black)
    }
}

/// The product of two ramps, each of which sums to 1 with its mirror image.
fn ramps(along: DVec2) -> f64 {
    let [rising, falling] = [along, 1.0 - along].map(|it| it.saturate().powf(RAMP_POWER));
    (rising / (rising + falling)).element_product()
}
