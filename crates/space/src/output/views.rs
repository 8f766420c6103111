//! The flat views that one eye needs for a surface, each as small as it can be and as fine as the canvas.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use glam::{DMat2, DMat3, DQuat, DVec2, DVec3, Vec3Swizzles, dvec2};

use super::{Footprint, Shape, Surface, across, footprint::Cell};
use crate::{Glass, Pose, View, view::CLOSEST_EYE};

/// A cube's faces.
pub const MOST_VIEWS: usize = 6;

/// Each view draws the whole scene again, which is taken to cost as much as this share of the canvas's pixels.
const VIEW_COST: f64 = 0.25;

/// The tangent of 80°. A view that would reach further from its axis is split.
const WIDEST: f64 = 5.7;

/// Where the surface is seen edge on, or a panorama has its pole, no resolution is enough. So a view is at most this
/// many times as fine as its cells need on the whole.
const FINEST: f64 = 2.0;

/// All of an eye's views have at most this many pixels for each of the canvas.
const MOST_PIXELS: f64 = 3.0;

/// A view's glass is at least this far from the eye, in metres, so that it does not fade by itself.
const NEAREST_GLASS: f64 = 0.05;

/// Sets of several views are turned by this, in radians about each axis. A view that looked exactly sideways would have
/// a symmetric scene's middle vertices at a clip `w` of 0, whose triangles SwiftShader draws wrongly.
const SKEW: DVec3 = DVec3::new(0.0005, 0.0013, 0.0008);

/// One picture to be drawn. It has a spare pixel all round, for the filter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FlatView {
    pub view: View,
    pub pixels: [u32; 2],
    /// To fractions of the view from its lower left, in homogeneous coordinates. On a plane it takes a place in the
    /// picture, with 1 for z. On a curve it takes a sight line in the surface's own frame, and of an eye's views the
    /// one that gives the largest z has it.
    pub lookup: DMat3,
}

/// The part of a plane that is needed, and how many pixels for each unit of it.
#[derive(Clone, Copy)]
struct Need {
    bounds: [DVec2; 2],
    density: DVec2,
}

impl Need {
    fn pixels(&self) -> f64 {
        ((self.bounds[1] - self.bounds[0]) * self.density).element_product()
    }

    /// Its size and bounds with the spare pixels, and the map from the plane to fractions of those.
    fn padded(&self, scale: f64) -> ([u32; 2], [DVec2; 2], DMat3) {
        let [low, high] = self.bounds;
        let pixels = ((high - low) * self.density * scale - 1e-3).ceil().max(DVec2::ONE);
        let pixel = (high - low) / pixels;
        let (low, high) = (low - pixel, high + pixel);
        (
            (pixels + 2.0).as_uvec2().into(),
            [low, high],
            DMat3::from_scale(1.0 / (high - low)) * DMat3::from_translation(-low),
        )
    }
}

impl Footprint {
    /// None for an eye that is behind all of it. `surface` is the one that this was made for, wherever that now
    /// stands, or else a plane that is to stand in for it.
    pub fn views(&self, surface: &Surface, eye_in_room: DVec3) -> Vec<FlatView> {
        if self.cells.is_empty() {
            Vec::new()
        } else if surface.shape == Shape::Flat {
            self.flat_view(surface.glass, eye_in_room).into_iter().collect()
        } else {
            self.curved_views(surface, eye_in_room)
        }
    }

    fn scale_for(&self, pixels: f64) -> f64 {
        (MOST_PIXELS * self.pixels() / pixels).sqrt().min(1.0)
    }

    fn flat_view(&self, glass: Glass, eye_in_room: DVec3) -> Option<FlatView> {
        let densities = self.cells.iter().map(|cell| dvec2(cell.metric.x_axis.x, cell.metric.y_axis.y).sqrt());
        let need = Need { bounds: self.bounds, density: densities.fold(DVec2::ZERO, DVec2::max) };
        let (pixels, [low, high], lookup) = need.padded(self.scale_for(need.pixels()));
        let view = glass.part(dvec2(low.x, 1.0 - high.y), dvec2(high.x, 1.0 - low.y)).view_from(eye_in_room)?;
        Some(FlatView { view, pixels, lookup })
    }

    fn curved_views(&self, surface: &Surface, eye_in_room: DVec3) -> Vec<FlatView> {
        let room_from_surface = surface.room_from_surface();
        let eye = room_from_surface.inverse() * eye_in_room;
        let faces_eye = |&(point, normal): &(DVec3, DVec3)| (eye - point).dot(normal) > CLOSEST_EYE - self.sagitta;
        let seen: Vec<_> = self.cells.iter().filter(|cell| cell.corners.iter().any(faces_eye)).collect();

        let (mut cheapest, mut least) = (Vec::new(), f64::INFINITY);
        for mut turns in self.arrangements(surface) {
            if turns.len() > 1 {
                turns.iter_mut().for_each(|turn| *turn = DQuat::from_scaled_axis(SKEW) * *turn);
            }
            let needs = needs(&seen, eye, &turns, self.sagitta).unwrap_or_default();
            let cost = needs.iter().map(|(_, need)| need.pixels() + VIEW_COST * self.pixels()).sum();
            if !needs.is_empty() && cost < least {
                (cheapest, least) = (needs, cost);
            }
        }

        let scale = self.scale_for(cheapest.iter().map(|(_, need)| need.pixels()).sum());
        let nearest = seen.iter().map(|cell| cell.centre.distance(eye)).fold(f64::INFINITY, f64::min);
        let distance = nearest.max(NEAREST_GLASS);
        let view = |&(turn, need): &(DQuat, Need)| {
            let (pixels, [low, high], fraction_from_tangent) = need.padded(scale);
            let glass = Pose::new(eye + turn * low.midpoint(high).extend(-1.0) * distance, turn);
            let glass = Glass { room_from_glass: room_from_surface * glass, size: (high - low) * distance };
            Some(FlatView { view: glass.view_from(eye_in_room)?, pixels, lookup: fraction_from_tangent * ahead(turn) })
        };
        cheapest.iter().filter_map(view).collect()
    }

    /// Sets of views to choose from, as turns from the surface's own frame. Planes that touch the surface keep the
    /// canvas's pixels most nearly even, wherever the eye is. A cube serves when nothing else will.
    fn arrangements(&self, surface: &Surface) -> Vec<Vec<DQuat>> {
        let facing = |normal| {
            let pose = [DVec3::Y, DVec3::Z].into_iter().find_map(|up| Pose::facing(DVec3::ZERO, normal, up));
            pose.unwrap_or_default().rotation
        };
        let touching = |along: f64| facing(surface.own_point(across(self.bounds, dvec2(along, 0.5))).1);
        let fan = |count: u32| (0..count).map(|at| touching((f64::from(at) + 0.5) / f64::from(count))).collect();
        let cube = |turn: DQuat| {
            let round = [0.0, FRAC_PI_2, PI, -FRAC_PI_2].map(DQuat::from_rotation_y);
            round.into_iter().chain([FRAC_PI_2, -FRAC_PI_2].map(DQuat::from_rotation_x)).map(|it| turn * it).collect()
        };
        let middle = touching(0.5);
        match surface.shape {
            Shape::Cylinder { .. } => vec![fan(1), fan(2), fan(3), fan(4), cube(middle)],
            // Seen across an edge, four faces hold a hemisphere.
            _ => vec![fan(1), cube(middle), cube(middle * DQuat::from_rotation_y(FRAC_PI_4))],
        }
    }
}

/// From the surface's frame to that of a view, with z ahead of the eye.
fn ahead(turn: DQuat) -> DMat3 {
    DMat3::from_diagonal(DVec3::new(1.0, 1.0, -1.0)) * DMat3::from_quat(turn.inverse())
}

/// What is needed of each view's plane at unit distance, when each sight line goes to the view whose axis is nearest.
/// Views that get none are left out. `None` if one would be too wide.
fn needs(cells: &[&Cell], eye: DVec3, turns: &[DQuat], sagitta: f64) -> Option<Vec<(DQuat, Need)>> {
    let is_cube = turns.len() == MOST_VIEWS;
    let mut needs = Vec::new();
    let (mut polygon, mut spare) = (Vec::new(), Vec::new());
    for &turn in turns {
        let view_from_surface = ahead(turn);
        // The normals of the planes that part its sight lines from each other view's.
        let others = turns.iter().filter(|&&other| other != turn);
        let borders: Vec<_> = others.map(|&it| (DVec3::Z - view_from_surface * ahead(it).row(2)).normalize()).collect();
        let (mut low, mut high, mut fineness) = (DVec2::MAX, DVec2::MIN, Fineness::default());
        for cell in cells {
            polygon.clear();
            polygon.extend(cell.corners.map(|(point, _)| view_from_surface * (point - eye)));
            for &border in &borders {
                clip(&mut polygon, &mut spare, border, sagitta);
            }
            for corner in &polygon {
                let (tangent, depth) = (corner.xy() / corner.z, corner.z - sagitta);
                let margin = sagitta * (1.0 + tangent.abs()) / depth;
                (low, high) = match depth > 0.0 {
                    true => (low.min(tangent - margin), high.max(tangent + margin)),
                    false => (DVec2::MIN, DVec2::MAX),
                };
            }
            if !is_cube && (-low).max(high).max_element() > WIDEST {
                return None;
            }
            if !polygon.is_empty() {
                fineness.add(cell, view_from_surface, eye);
            }
        }
        if is_cube {
            (low, high) = (low.max(DVec2::NEG_ONE), high.min(DVec2::ONE));
        }
        if low.cmplt(high).all() {
            needs.push((turn, Need { bounds: [low, high], density: fineness.density() }));
        }
    }
    Some(needs)
}

/// Keeps what is on the normal's side of a plane through the origin, or within `margin` of it (Sutherland–Hodgman).
fn clip(polygon: &mut Vec<DVec3>, spare: &mut Vec<DVec3>, normal: DVec3, margin: f64) {
    let height = |point: &DVec3| point.dot(normal) + margin;
    if polygon.iter().all(|point| height(point) >= 0.0) {
        return;
    }
    spare.clear();
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (start, end) = (height(from), height(to));
        spare.extend((start >= 0.0).then_some(from));
        spare.extend(((start >= 0.0) != (end >= 0.0)).then(|| from.lerp(*to, start / (start - end))));
    }
    std::mem::swap(polygon, spare);
}

/// The canvas's pixels for each unit of a view's plane, over its cells.
#[derive(Default)]
struct Fineness {
    most: DVec2,
    logarithms: DVec2,
    weight: f64,
}

impl Fineness {
    /// For a view that has only slivers of cells, all of them close to the eye.
    const COARSE: f64 = 64.0;

    fn add(&mut self, cell: &Cell, view_from_surface: DMat3, eye: DVec3) {
        let centre = view_from_surface * (cell.centre - eye);
        let [x, y] =
            cell.tangents.map(|it| view_from_surface * it).map(|it| (it - centre * it.z / centre.z).xy() / centre.z);
        let picture_from_plane = DMat2::from_cols(x, y).inverse();
        let [x, y] = [picture_from_plane.x_axis, picture_from_plane.y_axis].map(|step| step.dot(cell.metric * step));
        let density = dvec2(x, y).sqrt();
        if centre.z > 0.0 && density.is_finite() && density.min_element() > 0.0 {
            self.most = self.most.max(density);
            self.logarithms += density.ln() * cell.pixels;
            self.weight += cell.pixels;
        }
    }

    fn density(&self) -> DVec2 {
        match self.weight > 0.0 {
            true => self.most.min((self.logarithms / self.weight).exp() * FINEST),
            false => DVec2::splat(Self::COARSE),
        }
    }
}
