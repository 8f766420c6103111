//! Measures a camera from its pictures, for `web/calibrator.js`, and for the page reads other programs' camera files and
//! aligns projectors.

use oriel_browser::CaptureClock;
use oriel_calibrate::{Quantity, Watcher};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Calibrator {
    watcher: Watcher,
    clock: CaptureClock,
}

#[wasm_bindgen]
impl Calibrator {
    /// `quantity` is the number of a `Quantity`.
    #[wasm_bindgen(constructor)]
    pub fn new(quantity: usize) -> Self {
        Self { watcher: Watcher::new(Quantity::ALL[quantity]), clock: CaptureClock::default() }
    }

    /// The width and height at which it wants a picture of this size.
    pub fn shrunk(&self, width: u32, height: u32) -> Vec<u32> {
        self.watcher.shrunk([width, height]).into()
    }

    /// The time that the tracker would give a frame of a stream, on the clock of `arrived_ms`.
    pub fn captured(&mut self, stamp_ms: f64, arrived_ms: f64) -> f64 {
        self.clock.captured_ms(stamp_ms, arrived_ms)
    }

    /// The screen has this `light` from `shown_ms` on.
    pub fn show(&mut self, shown_ms: f64, light: f64) {
        if let Watcher::Delay(watcher) = &mut self.watcher {
            watcher.show(shown_ms, light);
        }
    }

    /// A gyroscope's reading, in degrees a second.
    pub fn feel(&mut self, time_ms: f64, x: f64, y: f64, z: f64) {
        if let Watcher::LensInPassing(watcher) = &mut self.watcher {
            watcher.feel(time_ms, [x, y, z].into());
        }
    }

    /// Whether a picture of this time is worth shrinking.
    pub fn wants(&self, captured_ms: f64) -> bool {
        !matches!(&self.watcher, Watcher::LensInPassing(watcher) if !watcher.wants(captured_ms))
    }

    /// Takes a shrunk picture and the camera's own size. Gives an encoded `WatchNews`.
    pub fn see(&mut self, rgba: &[u8], width: u32, height: u32, captured_ms: f64) -> Vec<u8> {
        postcard::to_stdvec(&self.watcher.see(rgba, [width, height], captured_ms)).unwrap_or_default()
    }
}

/// Gives an encoded `Result<CameraFile, String>`. `picture` is the open camera's size, or is empty.
#[wasm_bindgen]
pub fn read_camera_file(bytes: &[u8], picture: &[u32]) -> Vec<u8> {
    let read = oriel_calibrate::read_camera_file(bytes, picture.try_into().ok()).map_err(String::from);
    postcard::to_stdvec(&read).unwrap_or_default()
}

/// Takes an encoded `Survey`, and gives an encoded `Result<ProjectionFit, String>`.
#[wasm_bindgen]
pub fn solve_projection(survey: &[u8]) -> Vec<u8> {
    let Ok(survey) = postcard::from_bytes(survey) else { return Vec::new() };
    postcard::to_stdvec(&oriel_calibrate::solve_projection(&survey).map_err(String::from)).unwrap_or_default()
}

fn main() {}
