//! What is known about the set-up, and whether each value is measured or a guess.

use glam::DVec3;
use oriel_calibrate::{Edge, Mount};
use oriel_session::Session;
use oriel_space::{LensSource, Pose, Rig, Unit, rig::Marker};

use super::{centimetres, millimetres};

#[derive(Clone, PartialEq)]
pub struct Fact {
    pub name: &'static str,
    pub value: String,
    /// Nobody has measured it.
    pub guess: bool,
    /// It is a guess from a table of devices, and so a good one.
    pub recognised: bool,
}

pub const ALL: [fn(&Session) -> Fact; 7] = [screen, distance, lens, eye_spacing, camera_place, camera_tilt, delay];

/// `None` is a guess, which `usual` describes.
fn fact(name: &'static str, known: Option<String>, usual: &str) -> Fact {
    Fact { name, guess: known.is_none(), recognised: false, value: known.unwrap_or_else(|| usual.into()) }
}

pub fn screen(session: &Session) -> Fact {
    let screen = session.device().screen();
    let (shape, surface) = (screen.lit_area(), screen.surface(screen.glass()));
    if !screen.is_bounded_by_corners() {
        let (kind, across) = (if screen.dome.is_some() { "dome" } else { "round wall" }, 2.0 * surface.radius());
        let value =
            format!("a {kind} of {:.0}°, {} across", surface.angles().x.to_degrees(), Unit::Metres.length(across));
        return Fact { name: "Screen", value, guess: screen.guess, recognised: false };
    }
    let size = shape.size;
    let curve = shape.radius.map(|_| format!(", {}", shape.curve())).unwrap_or_default();
    let inches = size.length() / Unit::Inches.metres();
    let value = format!("{:.1} × {:.1} cm ({inches:.1}″{curve})", size.x * 100.0, size.y * 100.0);
    let model = session.device().recognised();
    let value = model.map_or(value.clone(), |model| format!("{value}, {}", model.title));
    Fact { name: "Screen", value, guess: screen.guess, recognised: model.is_some() }
}

pub fn distance(session: &Session) -> Fact {
    let (lens, face) = (session.known_lens(), face_scale(session));
    // A face's size says nothing of depth through a lens that is a guess.
    let is_known = lens.is_some_and(|lens| lens.source == LensSource::Distance || face.is_some());
    let given = match session.settings().measurements.distance {
        Some(metres) => format!("{} ({:.1}″)", centimetres(metres), metres / Unit::Inches.metres()),
        None => "taken once".into(),
    };
    let size = face.map(|scale| format!(", face {:.0}% of average", scale * 100.0)).unwrap_or_default();
    let usual = if face.is_some() { "taken with another camera" } else { "judged from an average face" };
    fact("Your distance", is_known.then(|| given + &size), usual)
}

pub fn face_scale(session: &Session) -> Option<f64> {
    session.room().rig.viewers.first()?.face_scale
}

pub fn lens(session: &Session) -> Fact {
    let lens = session.known_lens();
    let recognised = lens.is_some_and(|lens| lens.source == LensSource::Recognised);
    let model = session.known_camera().filter(|camera| Some(camera.lens) == lens);
    let model = model.map(|camera| format!(", {}", camera.name)).unwrap_or_default();
    let value = match lens {
        Some(lens) if lens.source == LensSource::Measured => format!("{:.1}° across", lens.field_of_view()),
        Some(lens) => format!("about {:.0}° across{model}", lens.field_of_view()),
        None => "a typical webcam".into(),
    };
    Fact { name: "Lens", value, recognised, guess: lens.is_none_or(|lens| lens.source != LensSource::Measured) }
}

pub fn eye_spacing(session: &Session) -> Fact {
    let typed = session.room().rig.viewers.first().and_then(|viewer| viewer.eye_spacing);
    fact("Eye spacing", typed.map(|spacing| format!("{} mm", Unit::Millimetres.number(spacing))), "63 mm")
}

pub fn mount(session: &Session) -> Option<Mount> {
    let screen = session.unrolled_screen()?;
    Some(Mount::at(screen.unroll(session.room().room_from_camera().translation), &screen.flat))
}

pub fn camera_place(session: &Session) -> Fact {
    let position = session.room().rig.cameras.first().and_then(|camera| camera.position);
    let described = position.map(|position| match mount(session).filter(Mount::is_on_the_screen) {
        Some(Mount { edge, gap, .. }) => {
            let side = match edge {
                Edge::Top => "above",
                Edge::Bottom => "below",
                Edge::Left => "left of",
                Edge::Right => "right of",
            };
            format!("{} {side} the screen", centimetres(gap))
        }
        None => format!("at {}", place(position)),
    });
    let usual = match mount(session).map(|mount| mount.edge) {
        Some(Edge::Bottom) => "below, in the middle",
        Some(Edge::Left) => "on the left, in the middle",
        Some(Edge::Right) => "on the right, in the middle",
        _ => "on top, in the middle",
    };
    fact("Camera position", described, usual)
}

pub fn camera_tilt(session: &Session) -> Fact {
    let position = session.room().room_from_camera().translation;
    let axes = session.unrolled_screen().map(|screen| screen.axes_near(position)).unwrap_or_default();
    let forward = session.room().rig.cameras.first().and_then(|camera| camera.forward);
    // Only on a flat main screen can a preset leave the direction out. Elsewhere it is exactly straight.
    let room = session.room();
    let on_main = room.rig.main_screen() == Some(room.own_screen()) && room.own_screen().radius.is_none();
    let forward = forward.map(|forward| axes.inverse() * forward.normalize());
    let forward = forward.filter(|forward| on_main || forward.distance(DVec3::Z) > 1e-5);
    let described = forward.map(|forward| {
        format!("{:.1}° {}", forward.y.abs().asin().to_degrees(), if forward.y > 0.0 { "up" } else { "down" })
    });
    fact("Camera tilt", described, "straight out")
}

pub fn delay(session: &Session) -> Fact {
    fact("Delay", session.device().delay().map(|ms| format!("{ms:.0} ms")), "none")
}

/// Either its place or its tilt.
pub fn camera(session: &Session) -> Fact {
    Some(camera_place(session)).filter(|place| !place.guess).unwrap_or_else(|| camera_tilt(session))
}

pub fn room_from_main(rig: &Rig) -> Pose {
    rig.main_screen().map(|screen| screen.glass().room_from_glass).unwrap_or_default()
}

/// Whether the room's origin is anywhere but the middle of the main screen.
pub fn room_is_moved(session: &Session) -> bool {
    let pose = room_from_main(&session.room().rig);
    pose.translation.length() > 1e-4 || !pose.rotation.is_near_identity()
}

pub fn room(session: &Session) -> Fact {
    let camera = session.room().rig.room_from_camera(0).translation;
    let described = room_is_moved(session).then(|| format!("camera at {}", place(camera)));
    fact("Room", described, "centred on the screen")
}

pub fn worn_marker(session: &Session) -> Option<Marker> {
    let rig = &session.room().rig;
    rig.markers.iter().find(|marker| rig.wearer_of(marker) == Some(0)).cloned()
}

pub fn glasses(session: &Session) -> Fact {
    fact("Eyes from the marker", worn_marker(session).and_then(|marker| marker.eye).map(place), "at the marker")
}

pub fn pointer(session: &Session) -> Fact {
    let tip = session.measurements().pointer.map(|pointer| pointer.tip.length());
    fact("Pointer's tip", tip.map(|length| format!("{} from its marker", millimetres(length))), "not found yet")
}

pub fn outside(session: &Session) -> Fact {
    let rig = &session.room().rig;
    let placed = rig.trackers.iter().find_map(|it| Some(format!("{} at {}", it.format.title(), place(it.position?))));
    fact("Tracker", placed, "not aligned")
}

fn place(point: DVec3) -> String {
    let [x, y, z] = point.to_array().map(|metres| (metres * 1000.0).round() / 10.0 + 0.0);
    format!("{x}, {y}, {z} cm")
}
