//! SGCT's projections as surfaces in the room. `docs/reference/sgct.md` has the conventions.
//!
//! SGCT draws all but the flat ones from a cube map about the user, so those are centred on the user here.

use glam::{DAffine2, DQuat, DVec2, DVec3, dvec2, dvec3};

use super::field::Field;
use crate::{
    Glass, Pose,
    rig::{Dome, DomeProjection, Screen, check::SCREEN_SIDE_METRES},
};

/// SGCT's defaults and constants, in metres.
const PLANE_DISTANCE: f64 = 10.0;
const DOME_DIAMETER: f64 = 14.8;
const CYLINDER_RADIUS: f64 = 5.0;
const MIRROR_CUBE_SIDE: f64 = 2.4;
const CUBE_SIDE: f64 = 2.0;

/// SGCT turns the cube map of a panorama by this many degrees and, unlike a fisheye's, does not turn it back.
const PANORAMA_TURN: f64 = 45.0;

const ANGLES: [&str; 3] = ["yaw", "pitch", "roll"];

/// One of the screens that a viewport becomes.
#[derive(Default)]
pub struct Face {
    pub screen: Screen,
    /// Tells the faces of one cube apart.
    pub label: &'static str,
    /// Its column and row, where a viewport is divided among a cube's six.
    pub cell: Option<DVec2>,
    /// Its own, which lies over the whole viewport.
    pub mesh: Option<String>,
}

/// None, for a projection that is not known. `eye` is the user's place.
pub fn faces(projection: &Field, eye: DVec3) -> Result<Vec<Face>, String> {
    let turn = || projection.get("orientation").orientation(ANGLES);
    let tilt = projection.get("tilt").number()?;
    let screen = match projection.get("type").text()?.unwrap_or_default() {
        "ProjectionPlane" => plane(projection)?,
        "PlanarProjection" | "TextureMappedProjection" => planar(projection, eye)?,
        "FisheyeProjection" => {
            let (fov, diameter) = (projection.get("fov").positive()?, projection.get("diameter").positive()?);
            let (turn, diameter) = (turn()?, diameter.unwrap_or(DOME_DIAMETER));
            // The eye's place in the dome, in radii: to the right, to the front and toward the zenith.
            let [right, front, up] = projection.get("offset").point()?.unwrap_or_default().to_array();
            let lean = turn * DQuat::from_rotation_x(-tilt.unwrap_or(0.0).to_radians());
            let centre = eye - lean * dvec3(right, up, -front) * diameter / 2.0;
            let dome = Dome { fov, tilt, ..Dome::default() };
            Screen { dome: Some(dome), ..rectangle(centre, turn, DVec2::splat(diameter)) }
        }
        "EquirectangularProjection" => {
            let dome = Dome { projection: Some(DomeProjection::Equirectangular), ..Dome::default() };
            Screen { dome: Some(dome), ..rectangle(eye, turn()? * leftward(-PANORAMA_TURN), DVec2::splat(CUBE_SIDE)) }
        }
        "CylindricalProjection" => {
            let radius = projection.get("radius").positive()?.unwrap_or(CYLINDER_RADIUS);
            let [rotation, bottom] = projection.numbers(["rotation", "heightoffset"])?;
            let (centre, turn) = (eye + DVec3::Y * radius * (bottom + 0.5), leftward(PANORAMA_TURN + rotation));
            Screen { radius: Some(radius), arc: Some(360.0), ..rectangle(centre, turn, dvec2(2.0, 1.0) * radius) }
        }
        "SphericalMirrorProjection" => {
            let turn = turn()? * upward(45.0 - tilt.unwrap_or(0.0));
            let face = |(label, side)| {
                let path = projection.get("geometry").get(label);
                let mesh = Some(path.text()?.ok_or_else(|| path.problem("is missing"))?.into());
                Ok(Face { screen: cube_face(eye, turn * side, MIRROR_CUBE_SIDE), label, mesh, cell: None })
            };
            let sides =
                [("bottom", upward(0.0)), ("left", leftward(90.0)), ("right", leftward(-90.0)), ("top", upward(90.0))];
            return sides.into_iter().map(face).collect();
        }
        "CubemapProjection" => return cube_map(projection, eye),
        _ => return Ok(Vec::new()),
    };
    Ok(vec![Face { screen, ..Face::default() }])
}

/// Where SGCT puts a fisheye's circle in a viewport that is `aspect` times as wide as high, if that is known.
pub fn viewport_from_fisheye(projection: &Field, aspect: Option<f64>) -> Result<DAffine2, String> {
    let crop = projection.get("crop");
    let [left, right, bottom, top] = crop.numbers(["left", "right", "bottom", "top"])?;
    let shown = dvec2(1.0 - left - right, 1.0 - bottom - top);
    if shown.min_element() <= 0.0 {
        return Err(crop.problem("leaves nothing of the picture"));
    }
    let aspect = aspect.filter(|_| *projection.get("keepaspectratio").json != false);
    let spare = aspect.map_or(1.0, |aspect| aspect * shown.y / shown.x);
    let filled = dvec2(1.0 / spare, spare).min(DVec2::ONE);
    Ok(span(0.5 - filled / 2.0, filled) * span(dvec2(left, bottom), shown).inverse())
}

/// Takes the unit square to a rectangle.
pub fn span(lower_left: DVec2, size: DVec2) -> DAffine2 {
    DAffine2::from_translation(lower_left) * DAffine2::from_scale(size)
}

fn plane(projection: &Field) -> Result<Screen, String> {
    let corner = |name| projection.get(name).point()?.ok_or_else(|| projection.get(name).problem("is missing"));
    let (lower_left, upper_left) = (corner("lowerleft")?, corner("upperleft")?);
    let lower_right = lower_left + corner("upperright")? - upper_left;
    Ok(Screen { lower_left, lower_right, upper_left, ..Screen::default() })
}

/// Built about the origin, facing +z, then turned, then offset.
fn planar(projection: &Field, eye: DVec3) -> Result<Screen, String> {
    let fov = projection.get("fov");
    let distance = projection.get("distance").positive()?.or(fov.get("distance").positive()?).unwrap_or(PLANE_DISTANCE);
    // Each side's own angle, which is positive outward, overrides half of the whole.
    let reach = |side, whole| {
        let (side, half) = (fov.get(side), fov.get(whole).number()?.map(|whole| whole / 2.0));
        match side.number()?.or(half).ok_or_else(|| side.problem(format!("or {whole} is missing")))? {
            degrees if degrees.abs() < 90.0 => Ok(distance * degrees.to_radians().tan()),
            degrees => Err(format!("{}: a flat screen cannot reach {degrees}° to one side.", side.path)),
        }
    };
    let (left, right) = (-reach("left", "hfov")?, reach("right", "hfov")?);
    let (bottom, top) = (-reach("down", "vfov")?, reach("up", "vfov")?);
    let turn = projection.get("orientation").orientation(ANGLES)?;
    let offset = projection.get("offset").point()?.unwrap_or_default();
    // A very wide one is too large for a screen. Nearer to the eye, it shows the same.
    let excess = (right - left).max(top - bottom) / SCREEN_SIDE_METRES.end();
    let [lower_left, lower_right, upper_left] = [(left, bottom), (right, bottom), (left, top)]
        .map(|(x, y)| turn * dvec3(x, y, -distance) + offset)
        .map(|corner| if excess > 1.0 { eye.lerp(corner, 0.5 / excess) } else { corner });
    Ok(Screen { lower_left, lower_right, upper_left, ..Screen::default() })
}

/// As SGCT's window shows it, in three columns and two rows.
fn cube_map(projection: &Field, eye: DVec3) -> Result<Vec<Face>, String> {
    // Here alone, SGCT's pitch turns to the right and its yaw upward.
    let turn = projection.get("orientation").orientation(["pitch", "yaw", "roll"])?;
    let sides = [
        ("front", "zleft", upward(0.0), dvec2(2.0, 0.0)),
        ("right", "right", leftward(-90.0), dvec2(2.0, 1.0)),
        ("back", "zright", leftward(180.0), dvec2(0.0, 0.0)),
        ("left", "left", leftward(90.0), dvec2(0.0, 1.0)),
        ("top", "top", upward(90.0), dvec2(1.0, 0.0)),
        ("bottom", "bottom", upward(-90.0), dvec2(1.0, 1.0)),
    ];
    let sides = sides.into_iter().filter(|(_, channel, ..)| *projection.get("channels").get(channel).json != false);
    let face = |(label, _, side, cell)| Face {
        screen: cube_face(eye, turn * side, CUBE_SIDE),
        label,
        cell: Some(cell),
        mesh: None,
    };
    Ok(sides.map(face).collect())
}

fn cube_face(centre: DVec3, turn: DQuat, side: f64) -> Screen {
    rectangle(centre + turn * DVec3::NEG_Z * side / 2.0, turn, DVec2::splat(side))
}

fn rectangle(centre: DVec3, turn: DQuat, size: DVec2) -> Screen {
    Screen::new("", Glass { room_from_glass: Pose::new(centre, turn), size })
}

fn leftward(degrees: f64) -> DQuat {
    DQuat::from_rotation_y(degrees.to_radians())
}

fn upward(degrees: f64) -> DQuat {
    DQuat::from_rotation_x(degrees.to_radians())
}
