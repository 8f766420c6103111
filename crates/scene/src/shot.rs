//! What the page asks to have drawn.

use glam::{DAffine3, DVec2, DVec3};
use oriel_space::{Glass, Pose, View};
use serde::{Deserialize, Serialize};

use crate::{Extent, Fitting, Look, Photo, Surroundings};

/// The scenes that are made in code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BuiltIn {
    #[default]
    Diorama,
    Targets,
    Alignment,
    Courtyard,
}

impl BuiltIn {
    pub const ALL: [Self; 4] = [Self::Diorama, Self::Targets, Self::Alignment, Self::Courtyard];

    /// As written in an address.
    pub fn name(self) -> &'static str {
        match self {
            Self::Diorama => "diorama",
            Self::Targets => "targets",
            Self::Alignment => "alignment",
            Self::Courtyard => "courtyard",
        }
    }

    /// As shown in a menu.
    pub fn title(self) -> &'static str {
        match self {
            Self::Diorama => "Diorama",
            Self::Targets => "Targets",
            Self::Alignment => "Alignment grid",
            Self::Courtyard => "Courtyard, true size",
        }
    }
}

/// Where a model stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Place {
    /// In a showcase behind the glass.
    #[default]
    Fit,
    /// At its own coordinates, alone on black.
    Room,
}

/// How two eyes' pictures share one canvas. The first eye gets red, the left half or the top half.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Stereo {
    /// Red and cyan, mixed by Dubois's method.
    Anaglyph,
    SideBySide,
    TopBottom,
    /// The first eye gets the canvas's rows 0, 2, 4… from the top. Swap the eyes when the canvas
    /// starts on an odd row of the panel.
    Rows,
    /// Side by side, and bent to undo the lenses through which the halves are seen.
    Headset([Eyepiece; 2]),
}

/// One lens of a headset, and the half of the canvas behind it.
///
/// A pixel at the tangent `t` shows the ray at the tangent `t · (1 + k₁|t|² + k₂|t|⁴)`, from the eye
/// and along the axes of its view's glass. Rays that miss that glass are black.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Eyepiece {
    /// The tangents of the half's top left and bottom right corners: their offsets from the lens's
    /// axis, with +y up, over the distance from the lens to the screen.
    pub corners: [DVec2; 2],
    /// k₁ and k₂.
    pub distortion: [f64; 2],
}

/// An eye that is on or behind the glass has no view, and sees black.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "there is one for each frame, which should not allocate")]
pub enum Eyes {
    One(Option<View>),
    Two(Stereo, [Option<View>; 2]),
}

/// The order in which splats are blended. It is the same for every eye, and for every screen of a rig.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum DepthOrder {
    /// By depth along this direction in the room, which points away from the viewer.
    Along(DVec3),
    /// By distance from this point in the room.
    From(DVec3),
}

/// Everything about one frame but its content.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shot {
    /// The canvas, in device pixels. Past the device's limit, fewer pixels are drawn and stretched.
    pub size: [u32; 2],
    pub eyes: Eyes,
    /// What built-in scenes and fitted models stand behind, in the world. Usually the whole screen,
    /// while a view's glass is the part that the canvas covers.
    pub stage: Glass,
    pub room_from_world: Pose,
    pub depth_order: DepthOrder,
    /// Fades the whole picture, from 1 to black at 0.
    pub brightness: f64,
    /// The animation's time.
    pub time_ms: f64,
    /// A change of this alone has the same picture drawn again, for a canvas that is to be read.
    pub repaints: u32,
}

/// A model as it was read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModelInfo {
    pub name: String,
    /// With every instance counted.
    pub triangles: u64,
    pub splats: u64,
    /// The bounds, in the file's own coordinates and the rest pose.
    pub min: DVec3,
    pub max: DVec3,
    /// The names of its animations.
    pub clips: Vec<String>,
    /// The names of its material variants.
    pub variants: Vec<String>,
    pub extent: Extent,
    /// `None` unless it was made from one.
    pub photo: Option<Photo>,
    /// What was left out, in sentences for the user.
    pub notes: Vec<String>,
}

/// What a model hangs from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Anchor {
    /// Where its [`Place`] and [`Fitting`] put it. Fitted models stand side by side.
    #[default]
    Home,
    /// `world_from_model`.
    World(Pose),
    /// `room_from_model`.
    Room(Pose),
    /// `stage_from_model`, for one that has been turned where it stands.
    Stage(Pose),
}

/// How one model is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Exhibit {
    /// The number under which the painter was given the model.
    pub model: u64,
    pub place: Place,
    pub fitting: Fitting,
    /// Which of its animations plays. Past the last, none does.
    pub clip: usize,
    /// Which of its material variants it wears.
    pub variant: Option<usize>,
    pub anchor: Anchor,
    /// Done to the model in its own frame, before any pose. It matches a photo's field of view to the screen's.
    pub stretch: Option<DAffine3>,
    /// It has been picked up.
    pub is_lifted: bool,
}

/// One frame, as the page orders it from the painter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Order {
    pub shot: Shot,
    /// Shown while there is no model.
    pub scene: BuiltIn,
    pub look: Look,
    pub surroundings: Surroundings,
    /// Each model at most once. Those that the painter has not been given are left out.
    pub exhibits: Vec<Exhibit>,
    /// Empty for a plain screen. Otherwise [`Outputs`](oriel_space::output::Outputs), whose eyes take the place of the
    /// shot's views. It is in postcard, so that only those who use it download its reader.
    pub output: Vec<u8>,
}

/// Where a sight line first meets what is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hit {
    pub point_in_room: DVec3,
    /// `None` for a built-in scene or the showcase.
    pub model: Option<u64>,
}
