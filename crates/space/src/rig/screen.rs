//! A screen in a rig.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::Other;
use crate::Glass;

/// The corners are those of the lit area: in the room, with every joint at 0°, or in the frame of
/// the marker that carries the screen.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Screen {
    #[serde(default)]
    pub name: String,
    pub lower_left: DVec3,
    pub lower_right: DVec3,
    pub upper_left: DVec3,
    /// Nobody has measured this screen.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub guess: bool,
    /// The joint that it turns with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub joint: Option<String>,
    /// Whose view it shows: one viewer's, or two viewers' as the halves of a stereo pair.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub viewers: Vec<String>,
    /// It shows this eye's view alone, as each of two polarised projectors does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eye: Option<Side>,
    /// It is part of a cylinder through its corners, with the axis along its up edge and on the viewer's side.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    /// With `radius`: the picture goes this many degrees round the cylinder, up to 360, instead of ending at the
    /// corners. Its middle stays midway between them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arc: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dome: Option<Dome>,
    /// Screens that name the same window are all drawn by a window that is on any of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<String>,
    /// Its part of the canvas: left, bottom, width and height, as fractions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub viewport: Option<[f64; 4]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warp: Option<Warp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blend: Option<Blend>,
    #[serde(flatten)]
    pub other: Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Left,
    Right,
}

/// The screen is part of a sphere. Its corners are those of an upright square through the sphere's centre, as wide as
/// the sphere, that faces the audience.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dome {
    /// A fisheye, unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub projection: Option<DomeProjection>,
    /// Degrees across the picture, up to 360. Unless given, 180 for a fisheye and 360 for an equirectangular picture.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fov: Option<f64>,
    /// Degrees by which the zenith leans forward: at 90 it is straight ahead.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tilt: Option<f64>,
    #[serde(flatten)]
    pub other: Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DomeProjection {
    /// Equidistant, with the zenith in the middle and the front at the bottom. Without a warp's corners or mesh, the
    /// circle is the largest that fits the viewport.
    Fisheye,
    /// Longitude across and latitude up, with the front in the middle. It is `fov` high too, or at most 180°.
    Equirectangular,
}

/// Where the picture lands in its viewport. It goes through the mesh, then the corners, and the grid is added.
/// Places are fractions of the viewport from its lower left.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Warp {
    /// Of the picture's lower left, lower right, upper right and upper left. They may be mirrored or turned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corners: Option<[DVec2; 4]>,
    /// How far evenly spaced points of the picture move from where the corners put them: rows from the bottom, each
    /// from the left, at least 2 × 2 and with the outermost on the picture's edges. A spline joins them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub grid: Vec<Vec<DVec2>>,
    /// The name of a [`Mesh`](crate::output::Mesh).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mesh: Option<String>,
    #[serde(flatten)]
    pub other: Other,
}

/// How a projector shares its light with others that have a `blend`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Blend {
    /// The projector's: [`Self::USUAL_GAMMA`] unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gamma: Option<f64>,
    /// Unless given, the ramps follow from how the screens overlap in the room.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edges: Option<Edges>,
    /// The light of the projector's black, as a share of its white's. Black is lifted to match the deepest overlap.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub black_level: Option<f64>,
    /// The name of an image that is stretched over the viewport, unwarped, and multiplies the signal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mask: Option<String>,
    /// The name of another such image, to whose colour the signal's black is lifted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub black_mask: Option<String>,
    #[serde(flatten)]
    pub other: Other,
}

impl Blend {
    pub const USUAL_GAMMA: f64 = 2.2;
}

/// The width of the ramp at each edge, as a fraction of the picture. One that is left out is 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Edges {
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
    pub top: f64,
    #[serde(flatten)]
    pub other: Other,
}

impl Screen {
    pub fn new(name: impl Into<String>, glass: Glass) -> Self {
        let mut screen = Self { name: name.into(), ..Self::default() };
        screen.place(glass);
        screen
    }

    pub fn corners(&self) -> [DVec3; 3] {
        [self.lower_left, self.lower_right, self.upper_left]
    }

    pub fn is_curved(&self) -> bool {
        self.radius.is_some() || self.dome.is_some()
    }

    /// Whether the canvas is taken to be all of the display, wherever its window lies.
    pub fn fills_canvas(&self) -> bool {
        self.warp.is_some()
            || self.window.is_some()
            || self.viewport.is_some()
            || self.dome.is_some()
            || self.arc.is_some()
    }

    /// Whether it is drawn straight onto the canvas, with no last pass.
    pub fn is_plain(&self) -> bool {
        !self.fills_canvas() && self.radius.is_none() && self.blend.is_none() && self.eye.is_none()
    }

    /// The rectangle through the corners, which for a curved screen is not its [`Surface`](crate::output::Surface).
    pub fn glass(&self) -> Glass {
        Glass::from_corners(self.corners()).unwrap_or(Glass::centred(DVec2::ZERO))
    }

    /// Moves the corners to those of `glass`, rounded to a micrometre to keep the file readable.
    pub fn place(&mut self, glass: Glass) {
        [self.lower_left, self.lower_right, self.upper_left] =
            glass.corners().map(|corner| (corner * 1e6).round() / 1e6 + 0.0);
    }
}
