//! Between the canvas and the room, in a window whose screens are not plain.

use std::rc::Rc;

use glam::{DVec2, DVec3, dvec2};
use oriel_space::{
    Glass,
    navigate::Sight,
    output::{Mesh, Output, Outputs, Shape, Surface},
};

/// Places on the canvas are fractions from its top left. It is a trait so that a page with plain screens need not
/// download what implements it.
pub trait Mapping {
    /// As [`Order::output`](oriel_scene::Order::output).
    fn encode(&self) -> Vec<u8>;

    /// The point of a screen that is lit from this place. `None` where the canvas is black.
    fn point(&self, at: DVec2) -> Option<DVec3>;

    /// Where a point is drawn. One that is past a plane's or a cylinder's edge may be outside the canvas.
    fn project(&self, eye_in_room: DVec3, point_in_room: DVec3) -> Option<DVec2>;

    /// The flat pane for a drag that began at this place, or for steering.
    fn pane(&self, pressed_at: Option<DVec2>) -> Glass;

    /// Where the sight line of a place meets that pane, in [`Glass::point`]'s fractions.
    fn on_pane(&self, at: DVec2, pressed_at: DVec2, sight: &Sight) -> Option<DVec2>;
}

pub(crate) struct Warped {
    pub outputs: Outputs,
    /// One for each screen.
    pub meshes: Vec<Option<Rc<Mesh>>>,
    /// What lies ahead of the viewer.
    pub front: Glass,
}

/// Between fractions from the top and from the bottom.
fn flip(place: DVec2) -> DVec2 {
    dvec2(place.x, 1.0 - place.y)
}

impl Warped {
    /// The last drawn comes first, since it covers the others.
    fn screens(&self) -> impl Iterator<Item = (&Output, Option<&Mesh>)> {
        self.outputs.screens.iter().zip(&self.meshes).rev().map(|(output, mesh)| (output, mesh.as_deref()))
    }

    /// The screen that is shown at a place, and the place in its picture.
    fn shown_at(&self, at: DVec2) -> Option<(&Output, DVec2)> {
        self.screens().find_map(|(output, mesh)| {
            Some((output, output.picture_from_canvas(flip(at), mesh).filter(|&it| output.shows(flip(at), it))?))
        })
    }
}

impl Mapping for Warped {
    fn encode(&self) -> Vec<u8> {
        postcard::to_stdvec(&self.outputs).unwrap_or_default()
    }

    fn point(&self, at: DVec2) -> Option<DVec3> {
        self.shown_at(at).map(|(output, picture)| output.surface.point(picture))
    }

    fn project(&self, eye_in_room: DVec3, point_in_room: DVec3) -> Option<DVec2> {
        let mut off_canvas = None;
        for (output, mesh) in self.screens() {
            let Some(picture) = output.surface.meet(eye_in_room, point_in_room) else { continue };
            match output.canvas_from_picture(picture, mesh) {
                Some(at) if output.shows(at, picture) => return Some(flip(at)),
                // Anywhere else on the canvas it would stand on black, or on another screen's picture.
                Some(at) if (at - 0.5).abs().max_element() > 0.5 => off_canvas = Some(flip(at)),
                _ => {}
            }
        }
        off_canvas
    }

    fn pane(&self, pressed_at: Option<DVec2>) -> Glass {
        let Some((output, picture)) = pressed_at.and_then(|at| self.shown_at(at)) else { return self.front };
        // Its fractions are those of the picture that the canvas shows, exactly so where it touches.
        let [low, high] = output.part.map(|corner| corner - picture + 0.5);
        output.surface.tangent(picture).part(flip(dvec2(low.x, high.y)), flip(dvec2(high.x, low.y)))
    }

    fn on_pane(&self, at: DVec2, pressed_at: DVec2, sight: &Sight) -> Option<DVec2> {
        // A drag goes on past the edge of the picture that it began in.
        let past_edge = || {
            let output = self.shown_at(pressed_at)?.0;
            Some(output.surface.point(output.picture_from_canvas(flip(at), None).filter(|_| output.mesh.is_none())?))
        };
        let point = self.point(at).or_else(past_edge)?;
        Surface { glass: sight.glass, shape: Shape::Flat }.meet(sight.eye_in_room, point).map(flip)
    }
}
