//! Which monitor the window is on, and which part of it the canvas covers.

pub mod arrange;
mod mapping;
mod monitor;
mod viewport;

use glam::DVec2;

pub use mapping::Mapping;
pub(crate) use mapping::Warped;
pub use monitor::Monitor;
pub use viewport::Readings;
use viewport::Viewport;

/// The canvas's place, on whole device pixels as the browser paints it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cover {
    pub pixels: [u32; 2],
    /// The corners, as fractions of the monitor from its top left.
    pub top_left: DVec2,
    pub bottom_right: DVec2,
    /// The monitor's row of pixels on which the canvas starts.
    pub first_row: i32,
}

#[derive(Default)]
pub struct Display {
    viewport: Viewport,
    monitor: Monitor,
    /// The canvas's top left and bottom right, in CSS pixels from the page's origin.
    canvas: [DVec2; 2],
}

impl Display {
    pub fn monitor(&self) -> Monitor {
        self.monitor
    }

    /// `None` for a canvas without area.
    pub fn cover(&self) -> Option<Cover> {
        self.viewport.cover(self.canvas[0], self.canvas[1])
    }

    /// In CSS pixels.
    pub fn canvas_size(&self) -> DVec2 {
        self.canvas[1] - self.canvas[0]
    }

    /// Whether it is in an iframe whose place only a pointer can show.
    pub fn awaits_pointer(&self) -> bool {
        self.viewport.awaits_pointer()
    }

    /// Whether the browser seems to withhold the page's place, as it does under Wayland and in an iframe.
    pub fn is_doubtful(&self) -> bool {
        self.viewport.is_doubtful()
    }

    pub(crate) fn angle(&self) -> f64 {
        self.viewport.angle()
    }

    /// Returns whether the monitor, its angle or the doubt has changed.
    pub(crate) fn read(&mut self, readings: Readings, canvas: [DVec2; 2]) -> bool {
        self.canvas = canvas;
        self.update(|viewport| viewport.update(readings))
    }

    /// A pointer event gives one point both on the desktop and in the page. Returns as [`Self::read`] does.
    pub(crate) fn learn(&mut self, on_desktop: DVec2, in_page: DVec2) -> bool {
        self.update(|viewport| viewport.learn(on_desktop, in_page))
    }

    fn update(&mut self, change: impl FnOnce(&mut Viewport)) -> bool {
        let before = (self.monitor, self.angle(), self.is_doubtful());
        change(&mut self.viewport);
        self.monitor = self.viewport.monitor();
        before != (self.monitor, self.angle(), self.is_doubtful())
    }
}
