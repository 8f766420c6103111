//! A frame as the one array of numbers that `web/xr/numbers.js` describes. A pose is x, y, z and a quaternion.

use oriel_space::Pose;

use super::{XrFrame, XrView};
use crate::parameters::{Choice, StereoMode};

impl XrFrame {
    /// Puts it in place of what `numbers` held, with `views` for its own. One view is given twice.
    pub fn write(&self, views: &[XrView], numbers: &mut Vec<f64>) {
        let mode = StereoMode::ALL.iter().position(|(_, mode)| *mode == self.mode).unwrap_or_default();
        let (hand, [k1, k2]) = (self.hand.map_or(0.0, |(_, is_pressed)| 1.0 + f64::from(is_pressed)), self.distortion);
        let (swapped, emulated) = (self.swapped.into(), self.emulated.into());
        numbers.clear();
        numbers.extend_from_slice(&[mode as f64, swapped, self.brightness, emulated, self.floor, hand, k1, k2]);
        numbers.extend_from_slice(&pose_numbers(self.local_from_viewer));
        numbers.extend_from_slice(&pose_numbers(self.hand.unwrap_or_default().0));
        for view in views.iter().cycle().take(2) {
            numbers.extend_from_slice(&pose_numbers(view.local_from_view));
            numbers.extend_from_slice(view.clip_from_view.as_ref());
            numbers.extend_from_slice(view.drawn.as_ref());
            numbers.extend_from_slice(view.shown.as_ref());
        }
    }
}

pub fn pose_numbers(Pose { translation: at, rotation: turn, .. }: Pose) -> [f64; 7] {
    [at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w]
}
