//! Aligning projectors. This file has the ways in, and the rest is fetched when any window of the room takes one.

mod aligner;
mod blend;
mod dialog;
mod drawing;
mod hand;
mod marking;
mod photo;
mod surface;
mod webcam;

use std::cell::Cell;

use oriel_browser::Listener;
use oriel_session::Session;
use sycamore::prelude::*;
use web_sys::KeyboardEvent;

use crate::{
    lazy::lazy_view,
    ui::{context::Ui, controls},
};

/// How a window came to show the dialog.
#[derive(Clone, Copy, Default, PartialEq)]
enum Role {
    /// Another window started it. This one is a projector, and shows no controls until it is asked to.
    #[default]
    Follower,
    Projector,
    /// It controls the others, and is no projector itself.
    Remote,
}

thread_local!(static ROLE: Cell<Role> = const { Cell::new(Role::Follower) });

/// It is there even with `ui=off`, where Alt+P leads to it.
pub fn layer(ui: Ui) -> View {
    let shortcut = Listener::new(&window(), "keydown", move |event: KeyboardEvent| {
        if is_shortcut(&event) && !ui.app.session().parameters().kiosk {
            event.prevent_default();
            start(ui, Role::Projector);
        }
    });
    on_cleanup(move || drop(shortcut));
    let is_on = ui.watch(Session::is_aligning);
    let dialog = move || lazy_view!(projectors, |ui: Ui| dialog::dialog(ui, ROLE.take()));
    view! { (is_on.get().then(|| untrack(dialog))) }
}

/// The part of the Layout section that leads here.
pub fn entry(ui: Ui) -> View {
    let button = controls::button("Align projectors", move || start(ui, Role::Projector));
    view! {
        h3 { "Projectors" }
        p(class="hint") { "Square their pictures up and blend them, by hand or from photos. Alt+P does the same in any window." }
        (button)
    }
}

/// For the control view.
pub fn remote_button(ui: Ui) -> View {
    controls::button("Projectors", move || start(ui, Role::Remote))
}

fn start(ui: Ui, role: Role) {
    ROLE.set(role);
    ui.app.act(|session| session.set_aligning(true));
}

/// By its place, since Alt changes the letter on a Mac.
fn is_shortcut(event: &KeyboardEvent) -> bool {
    event.alt_key() && !event.ctrl_key() && !event.meta_key() && event.code() == "KeyP"
}
