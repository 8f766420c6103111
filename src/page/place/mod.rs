//! Which monitor the window is on, and which part of it the canvas covers.

mod monitor;
mod viewport;

use glam::{DVec2, dvec2};
use oriel_browser::{Listener, now, property};
use sycamore::web::window;
use wasm_bindgen::prelude::*;
use web_sys::{Event, PointerEvent, Window};

pub use monitor::Monitor;
use viewport::{Readings, Viewport};

use crate::session::Session;

/// A change of monitor or of task bar may come with no event, and without moving the window.
const REREAD_MS: f64 = 250.0;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(thread_local_v2, js_name = window)]
    static WINDOW: Origin;

    /// The window, with getters that keep their fractions and cannot throw.
    #[wasm_bindgen(extends = Window)]
    type Origin;
    #[wasm_bindgen(method, getter, js_name = screenX)]
    fn x(this: &Origin) -> f64;
    #[wasm_bindgen(method, getter, js_name = screenY)]
    fn y(this: &Origin) -> f64;
}

#[derive(Default)]
pub struct Placement {
    viewport: Viewport,
    monitor: Monitor,
    /// The window's origin and the canvas's corners when all else was last read, and the time.
    read: Option<([DVec2; 3], f64)>,
}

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

impl Session {
    pub fn monitor(&self) -> Monitor {
        self.placement.borrow().monitor
    }

    /// Whether the browser seems to withhold the window's place, as it does under Wayland.
    pub fn place_is_doubtful(&self) -> bool {
        self.placement.borrow().viewport.is_doubtful()
    }

    /// No event says that a window has moved, so this is asked on every frame.
    pub(crate) fn measure_place(&'static self) -> Option<Cover> {
        let bounds = self.mount().map(|mount| mount.holder.get_bounding_client_rect());
        let corners = bounds.map(|it| [dvec2(it.left(), it.top()), dvec2(it.right(), it.bottom())]);
        let [top_left, bottom_right] = corners.unwrap_or_default();
        let (signs, now) = ([WINDOW.with(|it| dvec2(it.x(), it.y())), top_left, bottom_right], now());
        // Reading it all takes as long as the rest of the frame.
        let is_known = self.placement.borrow().read.is_some_and(|read| read.0 == signs && now - read.1 < REREAD_MS);
        if !is_known {
            self.placement.borrow_mut().read = Some((signs, now));
            self.read_place();
        }
        self.placement.borrow().viewport.cover(top_left, bottom_right)
    }

    fn read_place(&'static self) {
        let mut placement = self.placement.borrow_mut();
        let was_doubtful = placement.viewport.is_doubtful();
        placement.viewport.update(read_window());
        let viewport = placement.viewport;
        let old_monitor = std::mem::replace(&mut placement.monitor, viewport.monitor());
        drop(placement);
        if old_monitor != viewport.monitor() || was_doubtful != viewport.is_doubtful() {
            self.rebuild_room();
        }
    }

    pub(crate) fn follow_place(&'static self) -> Vec<Listener> {
        let learn = move |event: PointerEvent| {
            // Read as properties, since the typed getters drop the fractions.
            let (on_desktop, in_page) = (pair(&event, "screenX", "screenY"), pair(&event, "clientX", "clientY"));
            self.measure_place();
            let mut placement = self.placement.borrow_mut();
            placement.viewport.learn(on_desktop, in_page);
            if placement.viewport.monitor() != placement.monitor {
                placement.read = None;
            }
        };
        let (window, outdate) = (window(), move |_: Event| self.placement.borrow_mut().read = None);
        let mut listeners =
            vec![Listener::new(&window, "pointermove", learn), Listener::new(&window, "resize", outdate)];
        if let Some(pinched) = property(&window, "visualViewport").dyn_ref() {
            listeners.extend(["resize", "scroll"].map(|name| Listener::new(pinched, name, outdate)));
        }
        listeners
    }
}

fn number(object: &JsValue, name: &str) -> Option<f64> {
    property(object, name).as_f64().filter(|number| number.is_finite())
}

fn pair(object: &JsValue, x: &str, y: &str) -> DVec2 {
    dvec2(number(object, x).unwrap_or(0.0), number(object, y).unwrap_or(0.0))
}

fn read_window() -> Readings {
    let window = window();
    let (screen, pinched) = (property(&window, "screen"), property(&window, "visualViewport"));
    let optional = |object: &JsValue, x, y| number(object, x).map(|_| pair(object, x, y));
    let mut monitor_size = pair(&screen, "width", "height");
    // iOS gives the upright size however the device is held.
    if number(&window, "orientation").is_some_and(|angle| angle.abs() == 90.0) && monitor_size.x < monitor_size.y {
        monitor_size = dvec2(monitor_size.y, monitor_size.x);
    }
    Readings {
        monitor_size: monitor_size.max(DVec2::ONE),
        monitor_origin: optional(&screen, "left", "top"),
        free_origin: pair(&screen, "availLeft", "availTop"),
        free_size: pair(&screen, "availWidth", "availHeight"),
        window_origin: pair(&window, "screenX", "screenY"),
        outer_size: pair(&window, "outerWidth", "outerHeight"),
        inner_size: pair(&window, "innerWidth", "innerHeight"),
        exact_origin: optional(&window, "mozInnerScreenX", "mozInnerScreenY"),
        pixel_ratio: window.device_pixel_ratio(),
        pinch: (pair(&pinched, "offsetLeft", "offsetTop"), number(&pinched, "scale").unwrap_or(1.0)),
        framed: property(&window, "top") != property(&window, "self"),
        touch: window.navigator().max_touch_points() > 1,
    }
}
