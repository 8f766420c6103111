//! The settings' section for moving.

use oriel_session::{
    Session,
    settings::{HandMode, NamedView, Tool},
    world::{Parent, Scope},
};
use oriel_space::Frame;
use sycamore::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{HtmlInputElement, SubmitEvent};

use crate::ui::{context::Ui, controls};

pub fn panel(ui: Ui) -> View {
    let app = ui.app;
    let tools = [
        (Tool::Automatic, "Turns a model, or looks round a scene"),
        (Tool::Grab, "Grabs the scene"),
        (Tool::Turn, "Turns the scene"),
        (Tool::Model, "Moves one model"),
        (Tool::Fly, "Flies"),
    ];
    let tool = choice(
        ui,
        "Dragging",
        move |session| (tools.into(), session.tool()),
        |tool| app.act(|session| session.choose_tool(tool)),
    );
    let scopes = |session: &Session| {
        let (scope, has_company) = (session.world_scope(), session.room().rig.viewers.len() > 1);
        let viewer = (has_company || scope == Scope::Viewer).then_some((Scope::Viewer, "This viewer's own"));
        let scopes = [Some((Scope::Room, "Shared by all windows")), viewer, Some((Scope::Window, "This window's own"))];
        (scopes.into_iter().flatten().collect(), scope)
    };
    let scope = choice(ui, "Position and scale", scopes, |scope| app.act(|session| session.set_world_scope(scope)));
    let scale = ui.watch(|session| match session.world().room_from_world().scale {
        scale if scale >= 1.0 => format!("Scale {scale:.2} : 1"),
        scale => format!("Scale 1 : {:.2}", scale.recip()),
    });
    let reset = controls::button("Reset the view", || app.act(Session::reset_view));
    let models = ui.watch(|session| {
        session
            .content()
            .models()
            .iter()
            .map(|model| (u64::from(model.entry.id), model.info.name.clone()))
            .collect::<Vec<_>>()
    });
    let (undo, views, hand) = (crate::ui::undo::buttons(ui), views(ui), hand(ui));
    view! {
        (tool)
        p(class="hint") {
            "Scroll or pinch to zoom, and double-click to reset. "
            "W A S D fly, R and F rise and fall, Q E T G look, I J K L turn, + and − zoom, and 0 resets. A gamepad works too."
        }
        (scope)
        div(class="row") { (reset) span(class="hint") { (scale) } }
        div(class="row") { (undo) }
        (views)
        Indexed(list=models, view=move |(id, name)| model(ui, id, name))
        (hand)
    }
}

/// A labelled menu. It shows what `read` says after a choice, even one that was refused.
fn choice<T: Clone + PartialEq + 'static>(
    ui: Ui,
    label: &'static str,
    read: impl Fn(&Session) -> (Vec<(T, &'static str)>, T) + 'static,
    choose: impl Fn(T) + 'static,
) -> View {
    let used = create_signal(0);
    let state = ui.watch(move |session| (read(session), used.get()));
    let state = create_memo(move || {
        let ((choices, chosen), _) = state.get_clone();
        (choices.into_iter().map(|(value, title)| (value, title.into())).collect(), chosen)
    });
    let choose = move |value| {
        choose(value);
        used.update(|count| *count += 1);
    };
    controls::labelled(label, controls::menu(label, state, choose))
}

fn views(ui: Ui) -> View {
    let (app, field, refusal) = (ui.app, create_node_ref(), create_signal(String::new()));
    let save = move |event: SubmitEvent| {
        event.prevent_default();
        let field = field.get().unchecked_into::<HtmlInputElement>();
        refusal.set(
            app.act(|session| session.save_view(&field.value()))
                .map(|()| field.set_value(""))
                .err()
                .unwrap_or_default(),
        );
    };
    let row = move |NamedView { name, .. }| {
        let chosen = name.clone();
        let (shown, label) = (name.clone(), format!("Delete {name}"));
        let delete = move |_| {
            _ = app.act(|session| session.edit_settings(|settings| settings.views.retain(|view| view.name != name)))
        };
        let cross = controls::icon(controls::CROSS);
        view! {
            div(class="row") {
                button(r#type="button", class="view", on:click=move |_| app.act(|session| session.show_view(&chosen))) { (shown) }
                button(r#type="button", class="icon", aria-label=label, on:click=delete) { (cross) }
            }
        }
    };
    let views = ui.watch(|session| session.settings().views.clone());
    view! {
        form(class="field", on:submit=save) {
            div(class="row") {
                input(r#ref=field, r#type="text", aria-label="Name of the view", placeholder="Name this view", maxlength="80")
                button(r#type="submit") { "Save" }
            }
            p(class="error", role="alert") { (refusal) }
            Indexed(list=views, view=row)
        }
    }
}

fn model(ui: Ui, id: u64, name: String) -> View {
    let (app, refusal) = (ui.app, create_signal(String::new()));
    let lifted = ui.watch(move |session| session.lifted() == Some(id));
    let lift = move |_| {
        app.act(|session| session.lift((!lifted.get()).then_some(id)));
        app.mount().map(|mount| mount.host.focus());
    };
    let parents = move |session: &Session| {
        let parent = session.world().parent(id);
        let head =
            if matches!(parent, Parent::Head(_)) { parent } else { Parent::Head(session.room().own_viewers()[0]) };
        let hand = session.hand_frame().map(|_| (Parent::Hand, "the hand-held marker"));
        let always = [(Parent::World, "the scene"), (Parent::Room, "the room"), (head, "the head")];
        (always.into_iter().chain(hand).collect(), parent)
    };
    let parent = choice(ui, "Fixed to", parents, move |parent| {
        refusal
            .set(app.with_picker(|picker| app.act(|it| it.attach_model(id, parent, picker))).err().unwrap_or_default())
    });
    let (back, label) =
        (controls::button("Put back", move || app.act(|session| session.put_model_back(id))), name.clone());
    view! {
        div(class="field", role="group", aria-label=label) {
            h3(class="hint") { (name) }
            div(class="row") {
                button(r#type="button", on:click=lift) { (if lifted.get() { "Put down" } else { "Pick up" }) }
                (back)
            }
            (parent)
            p(class="error", role="alert") { (refusal) }
        }
    }
}

fn hand(ui: Ui) -> View {
    let (app, refusal) = (ui.app, create_signal(String::new()));
    let uses = [
        (HandMode::OnDemand, "Grabs while Space or its trigger is down"),
        (HandMode::Grab, "Grabs while it is seen"),
        (HandMode::Fly, "Flies, as a joystick"),
        (HandMode::Scale, "Scales, as it is raised"),
    ];
    let mode = choice(
        ui,
        "The hand-held marker",
        move |session| (uses.into(), session.settings().hand),
        |mode| app.act(|session| session.change_settings(|settings| settings.hand = mode)),
    );
    let exists = ui.watch(|session| session.hand_frame().is_some());
    let sheet = ui.watch(|session| {
        let Some(Frame::Marker(index)) = session.hand_frame() else { return None };
        let marker = &session.room().rig.markers[index];
        Some(format!("print.html?family={}&id={}&size={}", marker.family.name(), marker.id, marker.size))
    });
    let add = controls::button("Add a hand-held marker", move || {
        refusal.set(app.act(|session| session.add_hand_marker()).err().unwrap_or_default())
    });
    view! {
        div(class="field", hidden=exists.get()) { (add) p(class="error", role="alert") { (refusal) } }
        div(class="field", hidden=!exists.get()) {
            (mode)
            a(href=sheet.get_clone(), target="_blank", hidden=sheet.with(Option::is_none)) { "Print the marker" }
        }
    }
}
