//! How the page's pixels lie on the screen, whatever the zoom and the system's scaling.

use glam::{DVec2, UVec2};
use oriel_session::Session;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ruler {
    /// The whole screen's width and height in device pixels.
    pub pixels: DVec2,
    /// Device pixels in one CSS pixel.
    pub density: f64,
    /// The viewport's top left and bottom right, as fractions of the screen.
    pub corners: [DVec2; 2],
}

impl Ruler {
    /// On the site the picture fills the viewport, so its measured place is the viewport's.
    pub fn read(session: &Session) -> Option<Self> {
        let cover = session.display().cover()?;
        let monitor = session.display().monitor();
        let (pixels, corners) = match session.fills_screen() {
            true => (UVec2::from(cover.pixels).as_dvec2(), [DVec2::ZERO, DVec2::ONE]),
            false => (monitor.oriented(UVec2::from(monitor.pixels).as_dvec2()), [cover.top_left, cover.bottom_right]),
        };
        let width = session.display().canvas_size().x;
        Some(Self { pixels, density: pixels.x * (corners[1].x - corners[0].x) / width, corners })
    }
}
