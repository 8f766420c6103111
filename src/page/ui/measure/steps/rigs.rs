//! All that is known, and rigs by name and by file.

use oriel_space::Rig;
use sycamore::prelude::*;
use wasm_bindgen_futures::spawn_local;
use web_sys::File;

use super::Task;
use crate::{
    platform::rigs::{RigSource, store},
    ui::{
        controls, download,
        measure::{Flow, Outcome, facts, parts},
    },
};

/// A rig or its zip, and the meshes and masks that may be picked with it.
const RIG_FILES: &str = ".json,.jsonc,.txt,application/json,.zip,.obj,.data,.pfm,.tga,image/*";

pub fn view(flow: Flow) -> View {
    let current = flow.ui.watch(|session| session.room().rig.clone());
    let (name, typed) = (create_selector(move || current.with(|rig| rig.name.clone())), create_signal(String::new()));
    create_effect(move || typed.set(name.get_clone().unwrap_or_default()));
    let field = parts::input("This rig's name", "Desk at home", typed);
    let naming = parts::form(flow, vec![field], parts::submit("Name it", false), move || {
        let name = typed.get_clone().trim().to_owned();
        flow.attempt(|it| it.rename_rig(&name).map(|()| format!("This rig is now “{name}”.")));
    });

    let others = flow.ui.watch(|session| session.measurements().rigs);
    let list = move |rigs: Vec<Rig>| {
        let lines: Vec<View> = rigs.into_iter().map(|rig| line(flow, rig)).collect();
        view! { ul(class="rigs", aria-label="Your other rigs") { (lines) } }
    };
    let (export, import) = (export(flow, current), import_button(flow, "Import", || {}));
    let afresh = controls::button("New rig", move || {
        let gain = "This is a new rig. It still knows the sizes of your monitors and the lenses of your cameras.";
        flow.attempt(|it| switched(gain, it.new_rig()));
    });
    parts::beside(
        parts::facts(flow, &facts::ALL),
        vec![
            parts::text(
                "A rig is where your screens, camera and eyes are, and how large. It is kept in this browser already. Export it to take it elsewhere, and as a backup: Safari may clear what is left unvisited for a week.",
            ),
            naming,
            parts::row(vec![export, import, afresh]),
            parts::switch(move || others.get_clone(), list),
        ],
    )
}

fn line(flow: Flow, rig: Rig) -> View {
    let (name, rig) = (rig.name.clone().unwrap_or_default(), create_signal(rig));
    let said = move |what: &str| format!("“{}” is {what}.", rig.get_clone().name.unwrap_or_default());
    let choose = move |_| {
        controls::focus(parts::TITLE);
        flow.attempt(|it| switched(&said("in use"), it.replace_rig(rig.get_clone())));
    };
    let delete = move |_| {
        controls::focus(parts::TITLE);
        let (gain, rig) = (said("deleted"), rig.get_clone());
        flow.attempt(|it| it.edit_measurements(|all| all.rigs.retain(|other| *other != rig)).map(|()| gain));
    };
    let (use_label, delete_label) = (format!("Use {name}"), format!("Delete {name}"));
    view! {
        li(class="row") {
            span { (name) }
            button(r#type="button", aria-label=use_label, on:click=choose) { "Use" }
            button(r#type="button", aria-label=delete_label, on:click=delete) { "Delete" }
        }
    }
}

/// `kept` is the name under which the rig before is.
fn switched(gain: &str, kept: Result<Option<String>, String>) -> Outcome {
    Ok(kept?.map_or(gain.into(), |name| format!("{gain} The one before is kept as “{name}”.")))
}

/// A rig alone is a link to its text. One with meshes or masks is a zip, which is made when it is asked for.
fn export(flow: Flow, rig: ReadSignal<Rig>) -> View {
    let is_zip = move || rig.with(|rig| !rig.files().is_empty());
    let text =
        move || format!("data:application/json,{}", js_sys::encode_uri_component(&(rig.with(Rig::to_json) + "\n")));
    let name = move || {
        format!(
            "{}.{}",
            rig.with(|rig| rig.name.clone()).unwrap_or("rig".into()),
            if is_zip() { "zip" } else { "json" }
        )
    };
    let pack = move |event: web_sys::MouseEvent| {
        if !is_zip() {
            return;
        }
        event.prevent_default();
        let (rig, name) = (rig.get_clone(), name());
        spawn_local(async move {
            let saved = async { download::save((store().load().await?.export)(rig).await?, &name) }.await;
            saved.err().filter(|_| flow.done.is_alive()).into_iter().for_each(|problem| flow.refuse(problem));
        });
    };
    view! { a(class="file", href=text(), download=name(), on:click=pack) { "Export" } }
}

/// `first` is called once files have been picked.
pub(in crate::ui::measure) fn import_button(flow: Flow, label: &'static str, first: impl Fn() + 'static) -> View {
    parts::files_button(label, RIG_FILES, true, move |files| {
        first();
        import(flow, files);
    })
}

fn import(flow: Flow, files: Vec<File>) {
    let main = files.iter().map(File::name).find(|name| files.len() == 1 || name.to_lowercase().ends_with(".json"));
    let (gain, before) = (format!("{} is in use.", main.unwrap_or("The rig".into())), flow.app.session().last_step());
    spawn_local(async move {
        let kept = flow.app.load_rig(RigSource::Files(files)).await;
        if flow.done.is_alive() {
            flow.record(Task::Rigs, before, switched(&gain, kept));
        }
    });
}
