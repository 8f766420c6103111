//! The user's choices about how things are shown.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Look {
    pub fill: Fill,
    pub projection: Projection,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fill {
    #[default]
    Filled,
    Wireframe,
    Points,
}

/// The true window, and two ordinary pictures to compare it with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Projection {
    #[default]
    Window,
    /// From an eye that stays in front of the stage's centre.
    Fixed,
    Orthographic,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Unit {
    #[default]
    Metre,
    Centimetre,
    Millimetre,
    Inch,
    Foot,
}

impl Unit {
    pub fn metres(self) -> f64 {
        match self {
            Self::Metre => 1.0,
            Self::Centimetre => 0.01,
            Self::Millimetre => 0.001,
            Self::Inch => 0.0254,
            Self::Foot => 0.3048,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Up {
    X,
    #[default]
    Y,
    Z,
    #[serde(rename = "-x")]
    MinusX,
    #[serde(rename = "-y")]
    MinusY,
    #[serde(rename = "-z")]
    MinusZ,
}

/// Where a fitted model is seen from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    /// From its viewpoint, or else from its middle.
    Inside,
    /// Whole, as an object.
    Outside,
}

/// How a model stands in its showcase. What is `None` follows the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Fitting {
    pub true_size: bool,
    pub unit: Option<Unit>,
    pub up: Option<Up>,
    /// Metres toward the viewer, from just behind the glass.
    pub forward: f64,
    /// Of its longest side, in metres. `None` fits it to the stage.
    pub size: Option<f64>,
    /// The yaw and pitch that it starts with, in degrees. `None` is a three-quarter view.
    pub angle: Option<[f64; 2]>,
    pub seen_from: Option<Side>,
}

/// What is behind fitted models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Background {
    /// A showcase.
    #[default]
    Room,
    /// Whatever is beneath the canvas.
    Transparent,
    /// In sRGB.
    Colour([u8; 3]),
    /// By the number under which the painter was given it. Until it has been, as [`Self::Transparent`].
    Panorama(u64),
}

/// What models stand in, and are lit by.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Surroundings {
    pub background: Background,
    /// The panorama that lights them. `None` is a studio.
    pub environment: Option<u64>,
    /// Multiplies their light.
    pub exposure: f64,
}

impl Default for Surroundings {
    fn default() -> Self {
        Self { background: Background::Room, environment: None, exposure: 1.0 }
    }
}
