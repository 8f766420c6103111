//! Taking what is shown elsewhere: as a link, in another page, as a picture or a clip, or as an exhibit.

use oriel_browser::message;
use oriel_session::Session;
use sycamore::prelude::*;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::spawn_local;
use web_sys::Url;

use super::{clip, sheet::Sheet};
use crate::{
    platform::js::call,
    ui::{context::Ui, controls, download, focus},
};

const LINK: &str = "M8.5 11.5l3-3M9 6l1.6-1.6a3.5 3.5 0 0 1 5 5L14 11M11 14l-1.6 1.6a3.5 3.5 0 0 1-5-5L6 9";
const CODE: &str = "M7 6l-4 4 4 4M13 6l4 4-4 4";
const PICTURE: &str = "M3 4h14v12H3zM3 13l4-4 4 4 2-2 4 4M13.5 7.5h.01";
const DOT: &str = "M3 10a7 7 0 1 0 14 0a7 7 0 1 0-14 0M8 10a2 2 0 1 0 4 0a2 2 0 1 0-4 0";

pub fn link(ui: Ui) -> View {
    let (app, copied, outcome) = (ui.app, create_signal(String::new()), create_signal(""));
    let copy = move |text: String, done: &'static str| {
        let written = controls::copy(&text);
        copied.set(text);
        spawn_local(async move {
            let words =
                if written.await { done } else { "The browser would not copy it. Select it below, and copy that." };
            outcome.is_alive().then(|| outcome.set(words));
        });
    };
    let absolute = |address: &str| Url::new_with_base(address, &app.base).map_or(address.into(), |url| url.href());
    let link = controls::pictured_button("Copy link", LINK, move || {
        let link = app.session().link(&app.base, &absolute);
        copy(link, "The link is copied.");
    });
    let snippet = controls::pictured_button("Copy embed code", CODE, move || {
        let snippet = app.session().snippet(&app.base, &absolute);
        copy(
            snippet,
            "The code is copied. In a page of another site, it needs this one and the model's to allow CORS.",
        );
    });
    let left_behind = ui.watch(Session::left_behind);
    view! {
        div(class="actions") { (link) (snippet) }
        Indexed(list=left_behind, view=|line| view! { p(class="hint caution") { (line) } })
        p(class="hint", role="status", hidden=outcome.get().is_empty()) { (outcome.get()) }
        pre(class="report", role="group", tabindex="0", aria-label="What was copied", hidden=copied.with(String::is_empty)) {
            (copied.get_clone())
        }
        a(class="hint", href=format!("{}examples/", app.base), target="_blank") { "Examples of embedding" }
    }
}

pub fn pictures(ui: Ui, sheet: Sheet) -> View {
    let (app, refusal) = (ui.app, create_signal(String::new()));
    let picture = controls::pictured_button("Save a picture", PICTURE, move || {
        let taken = call(&app.mount().map(|mount| mount.host.clone()).into(), "toBlob", &JsValue::UNDEFINED);
        let name = format!("{}.png", stem(&app.session()));
        spawn_local(async move { save(taken.await.map_err(|thrown| message(&thrown)), &name, refusal) });
    });
    let record = controls::pictured_button("Record a clip", DOT, move || {
        if sheet.is_recording.get() {
            return sheet.is_recording.set(false);
        }
        let name = stem(&app.session());
        match clip::record(app, sheet.is_recording) {
            Err(problem) => refusal.set(problem),
            Ok((extension, clip)) => {
                // On a phone, the settings would cover what is being recorded.
                sheet.is_open.set(false);
                focus::to_picture(app);
                spawn_local(async move {
                    let clip = clip.await;
                    (clip.is_err() && refusal.is_alive()).then(|| sheet.is_open.set(true));
                    save(clip, &format!("{name}.{extension}"), refusal);
                });
            }
        }
    });
    view! {
        div(class="actions") { (picture) (record) }
        p(class="hint") { "Both hold the view alone, without the controls, labels or the camera's picture." }
        p(class="error", role="alert") { (refusal) }
    }
}

pub fn exhibit(ui: Ui) -> View {
    let (app, refusal) = (ui.app, create_signal(String::new()));
    let ways = [("Save as a zip", "exhibit.zip", true), ("Save the file alone", "exhibit.json", false)];
    let buttons = Vec::from(ways.map(|(label, name, as_zip)| {
        controls::button(label, move || spawn_local(async move { save(app.save_exhibit(as_zip).await, name, refusal) }))
    }));
    view! {
        p(class="hint") {
            "An " dfn { "exhibit" } " holds the models as they now stand, with their look and labels. Open it here again, or run it in a kiosk."
        }
        div(class="actions") { (buttons) }
        p(class="hint") {
            "The zip has the models and your screens' measurements too. Beside the file alone, put any models that came from this device."
        }
        p(class="error", role="alert") { (refusal) }
    }
}

/// What to call a file of what is shown.
fn stem(session: &Session) -> String {
    let name = session.content().model().map_or("oriel".into(), |model| model.name.clone());
    name.rsplit_once('.').map_or(&*name, |(stem, _)| stem).into()
}

/// Downloads a blob, or says why there is none.
fn save(blob: Result<JsValue, String>, name: &str, refusal: Signal<String>) {
    let outcome = blob.and_then(|blob| download::save(blob, name));
    refusal.is_alive().then(|| refusal.set(outcome.err().unwrap_or_default()));
}
