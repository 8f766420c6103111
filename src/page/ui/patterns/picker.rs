//! A button that asks for picture files.

use sycamore::prelude::*;
use web_sys::{File, HtmlInputElement};

use crate::ui::controls;

#[derive(Clone, Copy, PartialEq)]
pub enum Pick {
    One,
    Many,
    /// A phone opens its camera instead of its gallery.
    Camera,
}

pub fn picker(label: &'static str, pick: Pick, add: impl Fn(Vec<File>) + 'static) -> View {
    let camera = pick == Pick::Camera;
    let change = move |event: web_sys::Event| {
        let input: HtmlInputElement = controls::target(&event);
        let files =
            input.files().iter().flat_map(|list| (0..list.length()).filter_map(|index| list.get(index))).collect();
        // Otherwise the same file could not be chosen again.
        input.set_value("");
        add(files);
    };
    view! {
        label(class=if camera { "picker by-camera" } else { "picker" }) {
            (label)
            input(r#type="file", accept="image/*", multiple=pick == Pick::Many, "capture"=camera.then_some("environment"), on:change=change)
        }
    }
}
