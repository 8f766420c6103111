//! A drawing whose points are moved by mouse, finger or keys.

use std::rc::Rc;

use glam::DVec2;
use sycamore::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement, KeyboardEvent, PointerEvent};

use crate::platform::js::pair;

pub const ID: &str = "aligner-surface";

/// In CSS pixels: how near a point a press must be to choose it, and how far it must go to be a drag.
const REACH: f64 = 48.0;
const SLOP: f64 = 3.0;

/// With Shift, an arrow moves a point this many pixels, and a drag goes this share of the way.
const COARSE_STEP: f64 = 10.0;
const FINE_DRAG: f64 = 0.1;

/// In the drawing's units, with y down.
pub enum Act {
    /// Where, and the reach.
    Press(DVec2, f64),
    /// How far from the press.
    Drag(DVec2),
    Nudge(DVec2),
    /// To the next point, or the one before.
    Cycle(isize),
}

#[derive(Clone, Copy)]
struct Hold {
    pointer: i32,
    /// In the page.
    last: DVec2,
    units_per_pixel: f64,
    /// `None` until it is a drag.
    moved: Option<DVec2>,
}

/// `area` is the top left and the size of what is shown, as large as fits. `shapes` is SVG, and `under` lies beneath.
pub fn surface(
    label: &'static str,
    area: ReadSignal<[DVec2; 2]>,
    shapes: ReadSignal<String>,
    under: View,
    step: ReadSignal<f64>,
    act: Rc<dyn Fn(Act)>,
) -> View {
    let (own, hold) = (create_node_ref(), create_signal(None::<Hold>));
    let (on_press, on_drag) = (act.clone(), act.clone());
    let press = move |event: PointerEvent| {
        if event.button() != 0 || !event.is_primary() {
            return;
        }
        let element: HtmlElement = own.get().unchecked_into();
        element.set_pointer_capture(event.pointer_id()).ok();
        element.focus().ok();
        let (bounds, [origin, size]) = (element.get_bounding_client_rect(), area.get());
        let (corner, extent) = (pair(&bounds, "x", "y"), pair(&bounds, "width", "height"));
        let (last, units_per_pixel) = (pair(&event, "clientX", "clientY"), (size / extent).max_element());
        hold.set(Some(Hold { pointer: event.pointer_id(), last, units_per_pixel, moved: None }));
        let at = origin + size / 2.0 + (last - corner - extent / 2.0) * units_per_pixel;
        on_press(Act::Press(at, REACH * units_per_pixel));
    };
    let drag = move |event: PointerEvent| {
        let Some(held) = hold.get().filter(|it| it.pointer == event.pointer_id()) else { return };
        let last = pair(&event, "clientX", "clientY");
        if held.moved.is_some() || last.distance(held.last) > SLOP {
            let rate = held.units_per_pixel * if event.shift_key() { FINE_DRAG } else { 1.0 };
            let moved = held.moved.unwrap_or_default() + (last - held.last) * rate;
            hold.set(Some(Hold { last, moved: Some(moved), ..held }));
            on_drag(Act::Drag(moved));
        }
    };
    let release = move |event: PointerEvent| {
        if hold.is_alive() {
            hold.set(hold.get().filter(|it| it.pointer != event.pointer_id()));
        }
    };
    let key = move |event: KeyboardEvent| {
        let by = if event.shift_key() { COARSE_STEP } else { step.get() };
        act(match (event.key().as_str(), event.code().as_str()) {
            _ if event.ctrl_key() || event.meta_key() || event.alt_key() => return,
            ("ArrowLeft", _) => Act::Nudge(DVec2::NEG_X * by),
            ("ArrowRight", _) => Act::Nudge(DVec2::X * by),
            ("ArrowUp", _) => Act::Nudge(DVec2::NEG_Y * by),
            ("ArrowDown", _) => Act::Nudge(DVec2::Y * by),
            ("PageDown", _) => Act::Cycle(1),
            ("PageUp", _) => Act::Cycle(-1),
            (_, "Space") => Act::Cycle(if event.shift_key() { -1 } else { 1 }),
            _ => return,
        });
        event.prevent_default();
    };
    let view_box = move || area.with(|[origin, size]| format!("{} {} {} {}", origin.x, origin.y, size.x, size.y));
    let drawing = create_node_ref();
    let svg = view! { svg(r#ref=drawing, viewBox=view_box(), aria-hidden="true") };
    create_effect(move || shapes.with(|shapes| drawing.get().unchecked_into::<Element>().set_inner_html(shapes)));
    view! {
        div(
            r#ref=own,
            id=ID,
            class="surface",
            role="application",
            tabindex="0",
            aria-label=label,
            on:pointerdown=press,
            on:pointermove=drag,
            on:pointerup=release,
            on:pointercancel=release,
            on:keydown=key,
        ) { (under) (svg) }
    }
}

/// Four buttons that do what the arrow keys do, for a finger. `nudge` is given a direction, with y down.
pub fn arrows(nudge: Rc<dyn Fn(DVec2)>) -> View {
    let arrows = [
        ("Move left", "M12 4l-6 6 6 6", DVec2::NEG_X),
        ("Move up", "M4 12l6-6 6 6", DVec2::NEG_Y),
        ("Move down", "M4 8l6 6 6-6", DVec2::Y),
        ("Move right", "M8 4l6 6-6 6", DVec2::X),
    ];
    let button = |(label, path, way)| {
        let nudge = nudge.clone();
        crate::ui::controls::icon_button(label, path, move || nudge(way))
    };
    let buttons = Vec::from(arrows.map(button));
    view! { div(class="row arrows") { (buttons) } }
}
