//! The flat views that one frame needs.

use std::ops::Range;

use glam::{DVec2, DVec3};
use oriel_scene::{Order, Projection};
use oriel_space::output::{FlatView, Outputs, Shape, Surface};

use super::screen::Screen;
use crate::viewports::fixed_head;

pub struct Plan {
    pub projection: Projection,
    pub views: Vec<FlatView>,
    /// For each screen.
    pub sights: Vec<[Sight; 2]>,
}

/// What one eye sees of one screen.
#[derive(Clone)]
pub struct Sight {
    pub eye_in_surface: DVec3,
    /// Whether its views are looked up by sight line, and not by the place in the picture.
    pub is_curved: bool,
    pub views: Range<usize>,
}

impl Plan {
    pub fn new(order: &Order, outputs: &Outputs, screens: &[Screen]) -> Self {
        // The ordinary projections take a curved monitor for a flat one, as ordinary programs do. A dome or a ring has
        // no such picture, and is seen from its middle.
        let (wanted, round) = (order.look.projection, outputs.screens.iter().find(|it| it.surface.surrounds()));
        let head = match (wanted, round) {
            (Projection::Window, _) | (Projection::Orthographic, None) => None,
            (_, None) => Some(fixed_head(order.shot.stage)),
            (_, Some(round)) => {
                let (surface, middle) = (round.surface, DVec2::splat(0.5));
                Some(surface.point(middle) + surface.normal(middle) * surface.radius())
            }
        };
        let projection = if round.is_some() { Projection::Window } else { wanted };

        let mut plan = Self { projection, views: Vec::new(), sights: Vec::new() };
        for (output, screen) in outputs.screens.iter().zip(screens) {
            let surface = match projection {
                Projection::Window => output.surface,
                _ => Surface { shape: Shape::Flat, ..output.surface },
            };
            let [first, second] = output.eyes;
            let mut look = |eye: DVec3| {
                let (eye, start) = (head.map_or(eye, |head| head + eye - first.midpoint(second)), plan.views.len());
                if outputs.flat_picture.is_none() {
                    plan.views.extend(screen.footprint.views(&surface, eye));
                }
                let eye_in_surface = surface.room_from_surface().inverse() * eye;
                Sight { eye_in_surface, is_curved: surface.shape != Shape::Flat, views: start..plan.views.len() }
            };
            let sight = look(first);
            let other = if second == first { sight.clone() } else { look(second) };
            plan.sights.push([sight, other]);
        }
        plan
    }
}
