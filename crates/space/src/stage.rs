//! Where the scene stands, and where it is seen from when nobody is tracked.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_6, PI};

use glam::{DQuat, DVec3, dvec2};

use crate::{
    Glass, Graph, Pose, Rig,
    output::{Shape, Surface},
};

/// People sit about this far, in metres, from a phone, a laptop or a monitor: a fixed part, and a
/// part for each metre of the diagonal.
const VIEWING_DISTANCE: (f64, f64) = (0.28, 0.6);

/// From the middle of a dome or a ring, the mouth reaches at most this far up and down, in radians, and half as far
/// again to each side.
const HALF_MOUTH: f64 = FRAC_PI_6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    /// The opening that built-in scenes and fitted models stand behind. With one screen it is that
    /// screen. With more it is the smallest rectangle through which they are all seen. In a dome or a ring it touches the
    /// front.
    pub mouth: Glass,
    /// The first viewer's, if the rig gives it.
    pub resting_eye: DVec3,
    /// A comfortable viewing distance for these screens, in metres.
    pub distance: f64,
}

impl Stage {
    /// Screens that markers carry about do not count, unless there are no others.
    pub fn new(rig: &Rig) -> Self {
        let mut at_rest = rig.clone();
        at_rest.joints.iter_mut().for_each(|joint| joint.turn_to(joint.resting_angle.unwrap_or(joint.angle)));
        let graph = Graph::new(&at_rest);
        let surface = |index: usize| Some(rig.screens[index].surface(graph.glass(rig, index, 0.0)?));
        let mut screens: Vec<Surface> = (0..rig.screens.len()).filter_map(surface).collect();
        if screens.is_empty() {
            screens.push(rig.screens[0].surface(Glass::centred(rig.screens[0].glass().size)));
        }
        let given = rig.viewers.first().and_then(|viewer| viewer.resting_eye);
        if let Some(round) = screens.iter().find(|surface| surface.surrounds()) {
            let (mouth, distance) = (front(round), round.radius());
            return Self {
                mouth,
                resting_eye: given.unwrap_or(mouth.room_from_glass * (DVec3::Z * distance)),
                distance,
            };
        }

        let room_from_axes = facing(&screens);
        let corners = screens.iter().flat_map(|surface| {
            let [lower_left, lower_right, upper_left] = surface.glass.corners();
            let middle = surface.room_from_surface().translation;
            [lower_left, lower_right, upper_left, lower_right + upper_left - lower_left, middle]
        });
        let (low, high) = corners
            .map(|corner| room_from_axes.inverse() * corner)
            .fold((DVec3::MAX, DVec3::MIN), |(low, high), corner| (low.min(corner), high.max(corner)));
        let (centre, size) = (low.midpoint(high), (high - low).truncate());
        let diagonal = screens.iter().map(|surface| surface.size().length()).fold(0.0, f64::max);
        // Walls of many small screens are seen from further off.
        let distance = (VIEWING_DISTANCE.0 + VIEWING_DISTANCE.1 * diagonal).max(size.y.max(size.x / 2.5));
        // Curved screens that reach round to their axis make a ring.
        let (depth, size, distance) = match screens[0].radius() {
            radius if high.z - low.z > 0.9 * radius => (low.z, size.with_x(ring_mouth(radius)), radius),
            _ => (high.z, size, distance),
        };

        Self {
            mouth: Glass { room_from_glass: room_from_axes * Pose::from_translation(centre.with_z(depth)), size },
            resting_eye: given.unwrap_or(room_from_axes * centre.with_z(low.z + distance)),
            distance,
        }
    }

    /// A head at the resting eye that faces the stage.
    pub fn room_from_rest(&self) -> Pose {
        Pose::new(self.resting_eye, self.mouth.room_from_glass.rotation)
    }
}

/// The width of the mouth at the front of a ring.
fn ring_mouth(radius: f64) -> f64 {
    2.0 * radius * (1.5 * HALF_MOUTH).tan()
}

/// A rectangle that touches a surface which is all round the audience, as nearly straight ahead as its rim allows.
fn front(surface: &Surface) -> Glass {
    let (radius, half) = (surface.radius(), HALF_MOUTH.min(surface.angles().y / 5.0));
    // The rim of less than a hemisphere curves in, and would cut the corners off.
    let leeway = (surface.angles().y / 2.0 - half) * (surface.angles().y / PI).min(1.0).powi(2);
    let elevation = match surface.shape {
        Shape::Fisheye { tilt, .. } => FRAC_PI_2 - tilt,
        Shape::Equirectangular { tilt, .. } => -tilt,
        _ => {
            let size = surface.glass.size.with_x(ring_mouth(radius));
            return Glass { room_from_glass: surface.room_from_surface(), size };
        }
    };
    let turn = DQuat::from_rotation_x(elevation - elevation.min(leeway).max(-leeway));
    Glass {
        room_from_glass: surface.glass.room_from_glass * Pose::new(turn * DVec3::NEG_Z * radius, turn),
        size: 2.0 * radius * dvec2((1.5 * half).tan(), half.tan()),
    }
}

/// The way that the screens face on the whole. Those of a closed room face no way, and then the first decides.
fn facing(screens: &[Surface]) -> Pose {
    let first = screens[0].glass.room_from_glass;
    let area = |surface: &Surface| surface.glass.size.element_product();
    let mean = |axis: DVec3| {
        let sum: DVec3 = screens.iter().map(|it| it.glass.room_from_glass.rotation * axis * area(it)).sum();
        sum / screens.iter().map(area).sum::<f64>()
    };
    // A floor or a tilted row must not tip a scene that upright screens show.
    let level = mean(DVec3::Z).with_y(0.0);
    let coplanar = mean(DVec3::Z).length() > 0.9999;
    let upright = Pose::from_axes(first.translation, DVec3::Y.cross(level), DVec3::Y);
    upright.filter(|_| !coplanar && level.length() > 0.1).unwrap_or(first)
}
