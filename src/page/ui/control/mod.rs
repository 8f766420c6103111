//! The control view: the whole room from outside, live, with everything in it open to change.

mod chain;
mod drawing;
mod fields;
mod inspector;
mod numbers;
mod sketch;
mod surface;
mod thing;

use oriel_session::parameters::Tracker;
use oriel_space::{Unit, layout::Preset};
use sycamore::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{HtmlDialogElement, KeyboardEvent};

use crate::{
    lazy::lazy_view,
    ui::{context::Ui, controls, undo},
};
use sketch::Angle;
use thing::Thing;

/// The settings' section that leads here.
pub fn entry(ui: Ui) -> View {
    let open = create_signal(false);
    let summary = ui.watch(|session| match session.room().rig.screens.len() {
        1 => "One screen. Lay out more, or move the camera and the scene.".into(),
        count => format!("{count} screens."),
    });
    let button = controls::button("Open the control view", move || open.set(true));
    let import = crate::ui::measure::import_button("Import a rig");
    let dialog = move || lazy_view!(control, |ui: Ui, open: Signal<bool>| dialog(ui, open));
    view! {
        p(class="hint") { (summary) }
        div(class="row wrap") { (button) (import) }
        p(class="hint") { "A rig file says where a set-up's screens, cameras and viewers are." }
        (open.get().then(|| untrack(dialog)))
    }
}

fn dialog(ui: Ui, open: Signal<bool>) -> View {
    let (app, dialog) = (ui.app, create_node_ref());
    let chosen = create_signal(Thing::Screen(app.session().room().screen));
    // Another window, or an undo, may take away what was chosen.
    let selected = ui.watch(move |session| chosen.get().or_first(&session.room().rig));
    let refusal = create_signal(String::new());

    let element = move || dialog.get().unchecked_into::<HtmlDialogElement>();
    on_mount(move || element().show_modal().unwrap_or_default());

    let (toolbar, close) =
        (toolbar(ui, refusal), controls::icon_button("Close", controls::CROSS, move || element().close()));
    let [plan, solid] = [Angle::Plan, Angle::Solid].map(|angle| sketch::sketch(ui, angle, selected, chosen));
    let notice = undo::notice(ui, "toast");
    let remarks = ui.watch(|session| session.room().rig.remarks().join(" "));
    let sections = vec![
        controls::section("Selection", true, move || inspector::inspector(ui, selected, chosen)),
        controls::section("Windows", false, move || crate::ui::monitors::windows(ui)),
        controls::section("Chain of screens", false, move || chain::chain(ui)),
        controls::section("Frustum and matrices", false, move || numbers::numbers(ui, selected)),
    ];
    view! {
        dialog(r#ref=dialog, class="control", aria-label="Control view", on:close=move |_| open.set(false), on:keydown=controls::stop_escape) {
            header { h2(tabindex="-1", "autofocus"="") { "Control view" } (toolbar) (close) }
            p(class="error", role="alert") { (refusal) }
            (notice)
            div(class="sketches") { (plan) (solid) }
            div(class="side") { p(class="remarks", role="status", hidden=remarks.with(String::is_empty)) { (remarks.get_clone()) } (sections) }
        }
    }
}

/// A preset that is picked from the open menu applies at once. One that the keys step onto waits for Enter.
fn presets(ui: Ui, refusal: Signal<String>) -> View {
    let (pending, is_stepping) = (create_signal(None), create_signal(false));
    let apply = move || {
        let Some(preset) = pending.take() else { return };
        let applied = ui.app.act(|it| it.apply_preset(preset));
        if let Ok(Some(_)) = applied {
            undo::announce(ui, "The layout before is kept under Measure → More → Your rig.");
        }
        refusal.set(applied.err().unwrap_or_default());
    };
    // The menu is a list of actions, so it returns to its heading after each.
    let choices = create_memo(move || {
        let presets = Preset::ALL.map(|(preset, title)| (Some(preset), title.into()));
        ([(None, "Start from…".into())].into_iter().chain(presets).collect(), pending.get())
    });
    let menu = controls::menu("Layout preset", choices, move |preset| {
        pending.set(preset);
        if !is_stepping.take() {
            apply();
        }
    });
    let press = move |event: KeyboardEvent| {
        is_stepping.set(!matches!(event.key().as_str(), "Enter" | " "));
        if event.key() == "Enter" && pending.get().is_some() {
            event.prevent_default();
            apply();
        }
    };
    let rest = move || is_stepping.set(false);
    view! {
        span(on:keydown=press, on:keyup=move |_| rest(), on:pointerdown=move |_| rest()) { (menu) }
        button(r#type="button", class="primary", hidden=pending.get().is_none(), on:click=move |_| apply()) { "Apply" }
    }
}

fn toolbar(ui: Ui, refusal: Signal<String>) -> View {
    let app = ui.app;
    let (presets, steps) = (presets(ui, refusal), undo::buttons(ui));
    let units =
        ui.watch(|session| (Unit::ALL.map(|unit| (unit, unit.symbol().into())).into(), session.settings().unit));
    let units = controls::menu("Units", units, |unit| {
        app.act(|session| session.change_settings(|settings| settings.unit = unit))
    });
    let tracking = ui.watch(|session| session.tracker().is_some_and(Tracker::uses_camera));
    let tracking = controls::checkbox("Tracking", tracking, |on| app.act(|session| session.switch_camera(on)));
    let projectors = crate::ui::projectors::remote_button(ui);
    view! { div(class="row wrap") { (presets) (steps) (units) (tracking) (projectors) } }
}
