//! The buttons elsewhere on the page that open the flow.

use oriel_session::tracking::CameraState;
use sycamore::prelude::*;

use super::{Flow, Task, facts, parts, steps};
use crate::ui::controls;

const RULER: &str = "M2 6.5h16v7H2zM6 6.5v3M10 6.5v4M14 6.5v3";

/// Opens the flow at `task`.
pub fn button(label: &'static str, task: Task) -> View {
    let flow: Flow = use_context();
    controls::button(label, move || open_at(flow, task))
}

/// A button, and a line that says why to press it. Both stand out while the camera tracks on guesses.
pub fn in_dock() -> (View, View) {
    let flow: Flow = use_context();
    let urged =
        flow.ui.watch(|session| Task::wanted(session, None).filter(|_| session.camera_state() == CameraState::Running));
    let press = move |_| {
        let wanted = Task::wanted(&flow.app.session(), None);
        open_at(flow, wanted.unwrap_or(Task::Finish));
    };
    let icon = controls::icon(RULER);
    let class = move || if urged.get().is_some() { "measuring primary" } else { "measuring" };
    let why = move || match urged.get() {
        Some(Task::Screen) => "The screen's size is a guess. A minute of measuring makes the view true.",
        _ => "Your distance is a guess. Measure it once, with a tape or a sheet of paper.",
    };
    (
        view! { button(r#type="button", class=class(), aria-label="Measure", on:click=press) { (icon) span { "Measure" } } },
        view! { p(class="hint", hidden=urged.get().is_none()) { (why()) } },
    )
}

/// Picks a rig file and loads it, and then opens the flow to say what came of that.
pub fn import_button(label: &'static str) -> View {
    let flow: Flow = use_context();
    steps::import_button(flow, label, move || open_at(flow, Task::Rigs))
}

fn open_at(flow: Flow, task: Task) {
    flow.refuse(String::new());
    flow.task.set(task);
    flow.open.set(true);
}

/// What is known about the camera and the viewer, as the flow words it.
pub fn camera_facts() -> View {
    parts::facts(use_context(), &facts::ALL[1..])
}
