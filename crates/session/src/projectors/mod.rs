//! Lining projectors up, by hand and by photo (`docs/guides/projectors.md`). Only the site's panels lead here.

mod handles;
mod lines;
mod outputs;
mod shoot;

use serde::{Deserialize, Serialize};

pub use handles::{Handle, Raster, grid_size, reset_warp, resize_grid};
pub use outputs::{copy_blend, set_viewport, share_one_window, unshare_windows};
pub use shoot::{Board, Shoot, Sweep, Turn, apply_fit};

use crate::StepId;

/// What the windows of a room agree on while their projectors are aligned.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Alignment {
    pub pattern: TestPattern,
    /// The chosen screen, and the chosen one of its handles.
    pub screen: usize,
    pub handle: Handle,
    /// For a photo. These boards are shown in place of the pattern, and the other screens are black.
    pub turn: Option<Turn>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum TestPattern {
    #[default]
    Grid,
    Crosshairs,
    Grey,
    Black,
    White,
    Scene,
}

impl TestPattern {
    pub const ALL: [(Self, &str); 6] = [
        (Self::Grid, "Grid"),
        (Self::Crosshairs, "Crosshairs"),
        (Self::Grey, "Grey"),
        (Self::Black, "Black"),
        (Self::White, "White"),
        (Self::Scene, "The scene"),
    ];

    /// The signal that goes through the warp and the blend in place of the scene.
    pub fn level(self) -> Option<f32> {
        match self {
            Self::Grid | Self::Crosshairs | Self::Black => Some(0.0),
            Self::Grey => Some(0.5),
            Self::White => Some(1.0),
            Self::Scene => None,
        }
    }

    /// Whether it is there to judge light by, so that as little as possible is drawn over it.
    pub fn is_even(self) -> bool {
        matches!(self, Self::Grey | Self::Black | Self::White)
    }

    pub fn next(self) -> Self {
        Self::ALL[(self as usize + 1) % Self::ALL.len()].0
    }
}

/// One drag, or one run of key presses. Its moves are one step of undo.
#[derive(Clone, Copy, Default)]
pub struct Stroke {
    /// Its step, and the screen and handle that it moves.
    pub(crate) step: Option<(StepId, usize, Handle)>,
    pub(crate) last_ms: f64,
}
