//! What is known of a model that was made from a photo, and what the user may choose about its depth.

use serde::{Deserialize, Serialize};

/// What the reader found, whatever the user has chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Photo {
    /// What [`DepthSettings::relief`] is unless it is set. `None` for a picture without depth.
    pub relief: Option<f64>,
    /// What [`DepthSettings::near_is_light`] is unless it is set.
    pub near_is_light: bool,
    /// It has no depth, and may itself be the depth map of another picture.
    pub looks_like_map: bool,
    /// The focal length that is assumed, in millimetres on 35 mm film, if the file gives none.
    pub guessed_lens: Option<f64>,
}

/// How a photo's depth map is read. What is `None` follows the file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DepthSettings {
    /// 1 − near / far: from 0, which is flat, to 1, which puts the farthest thing at infinity.
    pub relief: Option<f64>,
    /// In a coloured map, light is the warm end.
    pub near_is_light: Option<bool>,
}

impl Photo {
    /// Whether one of the two may be the other's depth map. `later` was opened while this was shown.
    pub fn may_pair_with(&self, later: &Self) -> bool {
        later.relief.is_none() && (later.looks_like_map || self.looks_like_map)
    }
}
