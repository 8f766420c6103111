//! The frame: a stage that is the projector's picture, a sketch of it or a photo, and a panel over or beside that.

use oriel_session::projectors::Turn;
use sycamore::prelude::*;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::spawn_local;
use web_sys::{HtmlDialogElement, KeyboardEvent};

use super::{
    Role,
    aligner::{Aligner, toggle},
    hand, is_shortcut, marking, photo, surface,
};
use crate::{
    platform::js::{call, start},
    ui::{context::Ui, controls, undo},
};

const HIDE: &str = "M4 14h12";

pub fn dialog(ui: Ui, role: Role) -> View {
    let aligner = Aligner::new(ui, role != Role::Remote, role != Role::Follower);
    let Aligner { alignment, is_projector, has_panel, by_photo, refusal, hindrance, .. } = aligner;
    let (dialog, is_touched) = (create_node_ref(), create_signal(role != Role::Follower));
    act_as_projector(aligner);

    // It is shown once it has its styles, or they have failed to come.
    let show = move || {
        if is_touched.is_alive() {
            dialog.get().unchecked_into::<HtmlDialogElement>().show_modal().ok();
            controls::focus(surface::ID);
        }
    };
    let finish = move || {
        ui.app.act(|session| {
            session.change_alignment(&|it| it.turn = None);
            session.set_aligning(false);
        })
    };
    let set_panel = move |on: bool| {
        has_panel.set(on);
        is_touched.set(true);
        controls::focus(surface::ID);
    };

    let has_turn = create_selector(move || alignment.with(|it| it.turn.is_some()));
    // Nothing may cover a board.
    let is_bare = create_selector(move || has_turn.get() && is_projector.get());
    let is_marking = create_selector(move || by_photo.get() && !has_turn.get() && marking::has_photo(aligner));
    let class = move || match (is_bare.get(), is_projector.get() && !is_marking.get()) {
        (true, _) => "aligner over bare",
        (_, true) => "aligner over",
        _ => "aligner apart",
    };
    let is_panel_shown = create_selector(move || has_panel.get() || class() == "aligner apart");
    // What had the focus may go with the stage or the tab, and on the body no key would reach this dialog.
    create_effect(on((is_bare, is_marking, by_photo), || {
        spawn_local(async {
            let focused = document().active_element();
            if focused.and_then(|it| it.closest(".aligner :not([inert], [inert] *)").ok()?).is_none() {
                controls::focus(surface::ID);
            }
        })
    }));

    let key = move |event: KeyboardEvent| {
        let is_on_stage = controls::target::<web_sys::Element>(&event).id() == surface::ID;
        match event.code().as_str() {
            _ if is_shortcut(&event) => set_panel(!has_panel.get()),
            "Escape" if has_turn.get() => aligner.show(None),
            // A slip must not cost the photos.
            "Escape" if is_marking.get() => by_photo.set(false),
            "Escape" => finish(),
            _ if !is_on_stage || event.ctrl_key() || event.meta_key() || event.alt_key() => return,
            "Space" | "ArrowRight" if is_bare.get() => advance(aligner),
            "Enter" => set_panel(!has_panel.get()),
            "KeyT" => aligner.change(|it| it.pattern = it.pattern.next()),
            _ => return,
        }
        event.prevent_default();
        event.stop_propagation();
    };
    let click = move |_| {
        is_touched.set(true);
        if is_bare.get() {
            advance(aligner);
        }
    };

    let stage = move || match is_marking.get() {
        true => untrack(|| marking::stage(aligner)),
        false => untrack(|| hand::stage(aligner)),
    };
    let tab = |label: &str, photo: bool| {
        let choose = move || {
            aligner.show(None);
            by_photo.set(photo);
        };
        toggle(label.into(), create_selector(move || by_photo.get() == photo), Box::new(choose))
    };
    let tabs = vec![tab("By hand", false), tab("By photo", true)];
    let body =
        move || if by_photo.get() { untrack(|| photo::panel(aligner)) } else { untrack(|| hand::panel(aligner)) };
    let hide = controls::icon_button("Hide the controls", HIDE, move || set_panel(false));
    let (reveal, done) = (controls::button("Controls", move || set_panel(true)), controls::button("Done", finish));
    let (steps, notice) = (undo::buttons(ui), undo::notice(ui, ""));
    let own = controls::checkbox("This window is on a projector", *is_projector, move |on| is_projector.set(on));
    let full_screen = controls::button("Full screen", || {
        start(call(&document().document_element().into(), "requestFullscreen", &JsValue::UNDEFINED));
    });
    let (styles, alert) = (format!("{}web/projectors.css", ui.app.base), move || match is_bare.get() {
        true => hindrance.get_clone(),
        false => refusal.get_clone(),
    });
    view! {
        link(rel="stylesheet", href=styles, on:load=move |_| show(), on:error=move |_| show())
        dialog(r#ref=dialog, class=class(), aria-label="Align projectors", on:close=move |_| finish(), on:keydown=key) {
            div(class="stage", on:click=click) { (stage()) }
            section(class="side", aria-label="Controls", hidden=!is_panel_shown.get(), "inert"=is_bare.get().then_some("")) {
                header { h2 { "Projectors" } span(class="hide") { (hide) } (done) }
                div(class="scrolls") {
                    div(class="pair") { (tabs) }
                    (body())
                    div(class="row wrap own") { (own) span(hidden=!is_projector.get()) { (full_screen) } }
                }
                footer(class="row") { (steps) }
            }
            div(class="toasts") {
                p(class="error", role="alert") { (alert()) }
                (notice)
                span(hidden=is_panel_shown.get() || !is_touched.get()) { (reveal) }
            }
        }
    }
}

/// While this window is on a projector, it has the painter show the pattern's light, and tells the room its size.
fn act_as_projector(Aligner { ui, alignment, is_projector, .. }: Aligner) {
    let level = create_selector(move || {
        let level = alignment.with(|it| if it.turn.is_some() { Some(0.0) } else { it.pattern.level() });
        // A remote's picture is covered, and need not be drawn.
        if is_projector.get() { level } else { Some(0.0) }
    });
    create_effect(on(level, move || ui.app.act(|session| session.set_flat_picture(level.get_untracked()))));
    on_cleanup(move || ui.app.act(|session| session.set_flat_picture(None)));

    let canvas = ui.live(move |session| {
        let screens = session.own_rasters().into_iter().map(|it| it.screen());
        let screens: Vec<_> = screens.map(|it| (it, session.reported_canvas(it).is_some())).collect();
        (is_projector.get() && !document().hidden()).then(|| (session.own_canvas(), screens))
    });
    create_effect(on(canvas, move || {
        ui.app.act(|session| session.report_canvas(canvas.with_untracked(Option::is_some)))
    }));
}

/// From one board to the next, and after the last back to the controls.
fn advance(aligner: Aligner) {
    if aligner.by_photo.get() && !aligner.is_sweeping.get() {
        let shown: Option<Turn> = aligner.alignment.with(|it| it.turn.clone());
        let turns = aligner.shoot.with(|shoot| shoot.turns());
        aligner.show(turns.into_iter().skip_while(|turn| Some(turn) != shown.as_ref()).nth(1));
    }
}
