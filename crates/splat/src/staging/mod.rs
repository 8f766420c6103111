//! What a capture is of: an object, a place, or the view from one camera. `docs/methods/loading.md` has the method.

mod bulk;
mod photo;
mod place;
mod samples;
mod upright;

use glam::DVec2;
use oriel_scene::{Packed, Up};
use oriel_space::Pose;

use place::Place;
use upright::Upright;

/// Fewer splats than this are a diagram, not a capture, and nothing is guessed from their shape.
const FEWEST_IN_A_CAPTURE: usize = 1000;

/// How a file's format, or the file itself, says that it stands.
#[derive(Clone, Copy)]
pub struct Axes {
    pub up: Up,
    /// If not, it is only what files of its kind usually have, and the content may overrule it.
    pub is_stated: bool,
    /// As [`oriel_scene::Scene::faces_away`].
    pub faces_away: bool,
}

impl Axes {
    pub fn usually(up: Up) -> Self {
        Self { up, is_stated: false, faces_away: false }
    }

    pub fn stated(up: Up) -> Self {
        Self { is_stated: true, ..Self::usually(up) }
    }
}

/// As in a [`oriel_scene::Viewpoint`] with a picture.
#[derive(Clone, Copy)]
pub struct Camera {
    pub model_from_camera: Pose,
    pub corners: [DVec2; 2],
}

/// Sets the scene's bulk, up and viewpoint. False if every splat that it looks at is too far away to be drawn.
pub fn stage(packed: &mut Packed, axes: Axes, camera: Option<Camera>) -> bool {
    let all = samples::take(packed);
    let (count, scene) = (packed.scene.splats.as_ref().map_or(0, |splats| splats.count), &mut packed.scene);
    (scene.up, scene.faces_away) = (axes.up, axes.faces_away);
    if all.is_empty() {
        return false;
    }
    let camera = camera.or_else(|| photo::lost_camera(&all, count, axes));
    if let Some(viewpoint) = camera.and_then(|camera| photo::viewpoint(&all, camera)) {
        scene.up = upright::nearest_axis(viewpoint.model_from_camera.rotation * glam::DVec3::Y);
        (scene.bulk, scene.viewpoint) = (bulk::bounds(&all), Some(viewpoint));
        return true;
    }

    let near = bulk::without_far_background(all);
    let subject = bulk::subject(near.clone());
    scene.bulk = bulk::bounds(&subject);
    if near.len() < FEWEST_IN_A_CAPTURE {
        return true;
    }
    let around = if bulk::is_concentrated(&near) { &subject } else { &near };
    let mut found = place::find(around, axes);
    // Some trainers have z up, and what is converted from their files no longer says so.
    if !axes.is_stated && found.as_ref().is_none_or(|place| !place.has_furniture_below) {
        let other = place::find(around, Axes { up: Up::Z, ..axes });
        found = other.filter(|other| other.has_furniture_below || found.is_none()).or(found);
    }
    if let Some(Place { up, viewpoint, .. }) = found {
        (scene.up, scene.bulk, scene.viewpoint) = (up, bulk::bounds(around), Some(viewpoint));
        return true;
    }
    if !axes.is_stated && Upright::new(&subject, upright::opposite(axes.up), false).is_object_on_ground() {
        scene.up = upright::opposite(axes.up);
    }
    true
}
