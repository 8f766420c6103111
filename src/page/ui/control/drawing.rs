//! The room as a line drawing, seen from far away in one direction.

use std::f64::consts::TAU;

use glam::{DQuat, DVec2, DVec3, dvec2, dvec3};
use oriel_session::poses::Moment;
use oriel_space::{
    Glass, Pose,
    output::{self, Pin, Surface},
};
use web_sys::CanvasRenderingContext2d;

use super::thing::{Thing, head_for};

/// The part of the canvas that the room fills, which leaves a margin for names.
const FILL: f64 = 0.72;

/// How near, in CSS pixels, a pointer must be to pick something.
const PICK_RADIUS: f64 = 16.0;

/// In CSS pixels: the most that a letter of a label is wide, and a line of them high.
const LETTER: DVec2 = dvec2(7.5, 14.0);
const LONGEST_LABEL: usize = 24;

/// A curve is drawn as this many straight pieces.
const PIECES: u8 = 48;

const SELECTED: &str = "#ffc478";

/// An orthographic view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection {
    pub view_from_room: DQuat,
    /// In the view's frame.
    centre: DVec2,
    /// CSS pixels to a metre.
    scale: f64,
    size: DVec2,
}

impl Projection {
    pub fn pixel(&self, point: DVec3) -> DVec2 {
        ((self.view_from_room * point).truncate() - self.centre) * dvec2(self.scale, -self.scale) + self.size / 2.0
    }

    /// The move in the room, across the line of sight, that shows as this many pixels.
    pub fn shift(&self, pixels: DVec2) -> DVec3 {
        self.view_from_room.inverse() * (dvec3(pixels.x, -pixels.y, 0.0) / self.scale)
    }
}

struct Shape {
    thing: Thing,
    name: String,
    anchor: DVec3,
    /// Closed outlines.
    outlines: Vec<Vec<DVec3>>,
}

pub struct Drawing {
    shapes: Vec<Shape>,
    /// Each screen's eye and corners.
    frusta: Vec<(Thing, DVec3, Vec<DVec3>)>,
    /// What the view is fitted to. It has nothing that is tracked, so that the picture stands still.
    extent: Vec<DVec3>,
}

fn outline(glass: &Glass) -> Vec<DVec3> {
    [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|corner| glass.point(corner)).into()
}

/// The edge of a screen's picture. A dome also has ribs, each traced there and back so that it encloses nothing.
fn contours(surface: &Surface) -> Vec<Vec<DVec3>> {
    let curve = |place: &dyn Fn(f64) -> DVec2| -> Vec<DVec3> {
        (0..=PIECES).map(|piece| surface.point(place(f64::from(piece) / f64::from(PIECES)))).collect()
    };
    let line = |from: DVec2, to: DVec2| curve(&|along| from.lerp(to, along));
    let rib = |from, to| [line(from, to), line(to, from)].concat();
    let spoke = |turns: f64| DVec2::from_angle(turns * TAU) / 2.0;
    match surface.shape {
        output::Shape::Flat => vec![outline(&surface.glass)],
        output::Shape::Cylinder { .. } => vec![[line(DVec2::ZERO, DVec2::X), line(DVec2::ONE, DVec2::Y)].concat()],
        output::Shape::Fisheye { .. } => {
            let ribs = [0.0, 0.125, 0.25, 0.375].map(|turns| rib(0.5 - spoke(turns), 0.5 + spoke(turns)));
            [curve(&|turns| 0.5 + spoke(turns))].into_iter().chain(ribs).collect()
        }
        output::Shape::Equirectangular { .. } => {
            let meridians = [0.0, 0.25, 0.5, 0.75, 1.0].map(|x| rib(dvec2(x, 0.0), dvec2(x, 1.0)));
            meridians.into_iter().chain([0.0, 0.5, 1.0].map(|y| rib(dvec2(0.0, y), dvec2(1.0, y)))).collect()
        }
    }
}

/// The two ends of a solid, and the four sides between them.
fn solid(front: Vec<DVec3>, back: Vec<DVec3>) -> Vec<Vec<DVec3>> {
    let sides = front.iter().zip(&back).map(|(near, far)| vec![*near, *far]).collect();
    [vec![front, back], sides].concat()
}

impl Drawing {
    pub fn new(moment: &Moment) -> Self {
        let (rig, stage) = (&moment.room.rig, &moment.room.stage);
        let at = |pose: Pose, depth: f64, size: DVec2| {
            outline(&Glass { room_from_glass: pose * Pose::from_translation(DVec3::Z * depth), size })
        };
        let surface = |index: usize| Some(rig.screens[index].surface(moment.screen(index)?));
        let shape = |thing| {
            let pose = Thing::pose(thing, moment)?;
            let (reach, depth) = (stage.distance * 0.1, stage.mouth.size.min_element());
            let (anchor, outlines) = match thing {
                Thing::Screen(index) => surface(index).map(|it| (it.point(DVec2::splat(0.5)), contours(&it)))?,
                Thing::Camera(_) => (
                    pose * (DVec3::Z * reach),
                    solid(at(pose, reach, dvec2(1.3, 0.8) * reach), vec![pose.translation; 4]),
                ),
                Thing::Viewer(index) => (pose.translation, vec![moment.head(index).eyes_in_room().into()]),
                Thing::Joint(_) => (pose.translation, Vec::new()),
                Thing::Scene => (
                    pose * (DVec3::Z * -depth * 0.7),
                    solid(at(pose, 0.0, stage.mouth.size), at(pose, -depth, stage.mouth.size)),
                ),
            };
            // A joint is named for its screen, whose label is close by.
            let name = if matches!(thing, Thing::Joint(_)) { String::new() } else { thing.name(rig) };
            Some(Shape { thing, name, anchor, outlines })
        };
        let shapes: Vec<Shape> = Thing::all(rig).into_iter().filter_map(shape).collect();

        let frustum = |screen| {
            let (surface, eye) = (surface(screen)?, head_for(moment, screen).eye_in_room());
            let corners = Pin::SQUARE.map(|corner| surface.point(corner)).into();
            let is_seen = !surface.surrounds() && surface.tangent(DVec2::splat(0.5)).view_from(eye).is_some();
            is_seen.then_some((Thing::Screen(screen), eye, corners))
        };
        let still = shapes.iter().filter(|shape| matches!(shape.thing, Thing::Camera(_) | Thing::Scene));
        let resting = rig.viewers.iter().filter_map(|viewer| viewer.resting_eye).chain([stage.resting_eye]);
        let screens = (0..rig.screens.len())
            .filter_map(|at| Some(rig.screens[at].surface(moment.room.graph.glass(rig, at, 0.0)?)));
        let extent = still
            .flat_map(|shape| shape.outlines.concat())
            .chain(resting)
            .chain(screens.flat_map(|surface| contours(&surface).concat()));
        Self { frusta: (0..rig.screens.len()).filter_map(frustum).collect(), extent: extent.collect(), shapes }
    }

    /// `size` is the canvas's, in CSS pixels.
    pub fn fit(&self, view_from_room: DQuat, size: DVec2) -> Projection {
        let seen = self.extent.iter().map(|point| (view_from_room * *point).truncate());
        let (low, high) = seen.fold((DVec2::MAX, DVec2::MIN), |(low, high), point| (low.min(point), high.max(point)));
        let scale = (size * FILL / (high - low).max(DVec2::splat(0.01))).min_element();
        Projection { view_from_room, centre: low.midpoint(high), scale, size }
    }

    /// Handles win over screens' edges, and among equals the one that is selected already, so that
    /// screens which lie on top of each other can be chosen from the list and then dragged.
    pub fn pick(&self, projection: &Projection, at: DVec2, selected: Thing) -> Option<Thing> {
        let distance = |shape: &Shape| {
            let edges = shape.outlines.iter().filter(|_| matches!(shape.thing, Thing::Screen(_))).flat_map(|points| {
                (0..points.len())
                    .map(|index| [points[index], points[(index + 1) % points.len()]].map(|end| projection.pixel(end)))
            });
            let to_edge = edges.map(|[from, to]| {
                let along = ((at - from).dot(to - from) / from.distance_squared(to).max(1e-9)).clamp(0.0, 1.0);
                at.distance(from.lerp(to, along)) + PICK_RADIUS / 2.0
            });
            to_edge.fold(at.distance(projection.pixel(shape.anchor)), f64::min) - f64::from(shape.thing == selected)
        };
        let near = self
            .shapes
            .iter()
            .map(|shape| (distance(shape), shape.thing))
            .filter(|(distance, _)| *distance < PICK_RADIUS);
        near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, thing)| thing)
    }

    pub fn paint(&self, pen: &CanvasRenderingContext2d, projection: &Projection, selected: Thing) {
        let trace = |points: &[DVec3]| {
            pen.begin_path();
            points.iter().map(|point| projection.pixel(*point)).for_each(|at| pen.line_to(at.x, at.y));
            pen.close_path();
        };
        pen.set_line_join("round");
        pen.set_line_width(1.0);
        pen.set_font("12px Inter, system-ui, sans-serif");
        pen.set_text_align("center");
        for (thing, eye, corners) in &self.frusta {
            pen.set_stroke_style_str(if *thing == selected { "#ffc47866" } else { "#ffffff22" });
            for corner in corners {
                trace(&[*eye, *corner]);
                pen.stroke();
            }
        }

        // The selection comes last, to be on top.
        let those = |are: bool| self.shapes.iter().rev().filter(move |shape| (shape.thing == selected) == are);
        let shapes: Vec<&Shape> = those(false).chain(those(true)).collect();
        let mut labels = Vec::new();
        for shape in shapes {
            let (colour, width, label_offset) = match shape.thing {
                Thing::Screen(_) => ("#8ec5ff", 2.5, -10.0),
                Thing::Joint(_) => ("#f4f1ea", 1.0, 0.0),
                Thing::Camera(_) => ("#ff9b8a", 1.0, 18.0),
                Thing::Viewer(_) => ("#7fdca4", 3.0, 20.0),
                Thing::Scene => ("#8a7fb8", 1.0, -10.0),
            };
            let colour = if shape.thing == selected { SELECTED } else { colour };
            pen.set_stroke_style_str(colour);
            pen.set_fill_style_str(colour);
            pen.set_line_width(width);
            for (index, points) in shape.outlines.iter().enumerate() {
                if index == 1 && matches!(shape.thing, Thing::Screen(_)) {
                    pen.set_line_width(1.0);
                }
                trace(points);
                pen.stroke();
                if matches!(shape.thing, Thing::Screen(_)) {
                    pen.set_global_alpha(0.1);
                    pen.fill();
                    pen.set_global_alpha(1.0);
                }
            }
            let at = projection.pixel(shape.anchor);
            pen.begin_path();
            pen.arc(at.x, at.y, 4.5, 0.0, std::f64::consts::TAU).ok();
            pen.fill();
            labels.push((shape, colour, at + DVec2::Y * label_offset));
        }

        // The selection's name is placed first. Each of the others steps aside from those before it, or is left out.
        let mut taken: Vec<(DVec2, DVec2)> = Vec::new();
        for (shape, colour, wanted) in labels.into_iter().rev().filter(|(shape, ..)| !shape.name.is_empty()) {
            let name: String = shape.name.chars().take(LONGEST_LABEL).collect();
            let letters = name.chars().map(|letter| if letter < '\u{1100}' { 1.0 } else { 2.0 }).sum();
            let half = LETTER * dvec2(letters, 1.0) / 2.0;
            let places = [0.0, -1.0, 1.0, -2.0, 2.0]
                .map(|lines| (wanted + DVec2::Y * lines * LETTER.y).min(projection.size - half).max(half));
            let is_free =
                |at: &DVec2| taken.iter().all(|(other, reach)| (at - other).abs().cmpge(half + reach - 0.01).any());
            if let Some(at) = places.into_iter().find(is_free) {
                pen.set_fill_style_str(colour);
                pen.fill_text(&name, at.x, at.y).ok();
                taken.push((at, half));
            }
        }
    }

    /// A round length in metres that is about a fifth of the canvas's width, and its pixels.
    pub fn scale_bar(projection: &Projection, unit_metres: f64) -> (f64, f64) {
        let wanted = projection.size.x / 5.0 / projection.scale / unit_metres;
        let decade = 10_f64.powf(wanted.log10().floor());
        let metres = [5.0, 2.0].into_iter().find(|step| step * decade <= wanted).unwrap_or(1.0) * decade * unit_metres;
        (metres, metres * projection.scale)
    }
}
