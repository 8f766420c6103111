//! Opening models, and how each one stands behind the glass.

mod opening;

use oriel_scene::{Unit, Up};
use oriel_space::parse_length;
use sycamore::prelude::*;
use web_sys::HtmlInputElement;

pub use opening::{accept_drops, dock_button};

use super::{Ui, controls};
use crate::{
    content::{Arrival, Entry, Model, ModelSource},
    session::Session,
};

const UNITS: [(Option<Unit>, &str); 6] = [
    (None, "Automatic"),
    (Some(Unit::Metre), "Metres"),
    (Some(Unit::Centimetre), "Centimetres"),
    (Some(Unit::Millimetre), "Millimetres"),
    (Some(Unit::Inch), "Inches"),
    (Some(Unit::Foot), "Feet"),
];
const AXES: [(Option<Up>, &str); 4] = [(None, "Automatic"), (Some(Up::X), "X"), (Some(Up::Y), "Y"), (Some(Up::Z), "Z")];

/// Metres from the glass, either way.
const FARTHEST: f64 = 1000.0;
/// More are listed only in the settings.
const NOTES_OVER_PICTURE: usize = 3;

pub fn model(ui: Ui) -> View {
    let session = ui.session;
    let adding = create_signal(false);
    let arrival = move || if adding.get_untracked() { Arrival::Beside } else { Arrival::Replacing };
    let pickers = opening::pickers(session, arrival);
    let typed = create_signal(String::new());
    let address = controls::text_field("Or a model's address", *typed, move |url| {
        typed.set(url.into());
        if !url.trim().is_empty() {
            session.show_model(ModelSource::Url(url.trim().into()), arrival());
        }
        Ok(())
    });
    let any = ui.watch(|session| session.model().is_some());
    view! {
        (pickers)
        (address)
        (if any.get() {
            untrack(|| {
                let add = controls::checkbox("Add to the scene, rather than replace it", *adding, move |on| adding.set(on));
                vec![add, chosen_model(ui)].into()
            })
        } else {
            view! { p(class="hint") { "glTF, GLB, OBJ, STL or PLY. You can also drop files, a folder or a zip on the page." } }
        })
    }
}

fn chosen_model(ui: Ui) -> View {
    let (session, picked) = (ui.session, create_signal(None));
    let chosen = move |session: &Session| {
        let (picked, models) = (picked.get(), session.models());
        models.iter().find(|model| Some(model.entry.id) == picked).or(models.last()).cloned()
    };
    let entry = ui.watch(move |session| chosen(session).map(|model| model.entry).unwrap_or_default());
    let info = ui.watch(move |session| chosen(session).map(|model| model.info).unwrap_or_default());
    let adjust = move |adjust: &dyn Fn(&mut Entry)| session.adjust_model(entry.get_untracked().id, adjust);

    let names = ui.watch(move |session| {
        let name = |model: Model| (model.entry.id, model.info.name.clone());
        (session.models().into_iter().map(name).collect(), entry.get().id)
    });
    let names = controls::menu("Model", names, move |id| picked.set(Some(id)));
    let remove = controls::button("Remove", move || session.remove_model(entry.get_untracked().id));
    let true_size = create_selector(move || entry.get().fitting.true_size);
    let true_size = controls::checkbox("True size", true_size, move |on| adjust(&|entry| entry.fitting.true_size = on));
    let units = create_selector(move || (titled(UNITS), entry.get().fitting.unit));
    let unit = controls::menu("The file's unit", units, move |unit| adjust(&|entry| entry.fitting.unit = unit));
    let axes = create_selector(move || (titled(AXES), entry.get().fitting.up));
    let up = controls::menu("Up axis", axes, move |up| adjust(&|entry| entry.fitting.up = up));
    let (unit, up) = (controls::labelled("The file's unit", unit), controls::labelled("Up axis", up));
    let depth = depth(ui, entry, move |metres| adjust(&|entry| entry.fitting.forward = metres));

    let clips = create_selector(move || {
        let names = info.get_clone().clips.clone();
        let playing = entry.get().clip.min(names.len());
        (names.into_iter().chain(["None".into()]).enumerate().collect(), playing)
    });
    let clip = controls::labelled(
        "Animation",
        controls::menu("Animation", clips, move |clip| adjust(&|entry| entry.clip = clip)),
    );
    let summary = move || {
        let info = info.get_clone();
        let [x, y, z] = (info.max - info.min).to_array().map(rounded);
        format!("{} triangles, {x} × {y} × {z} units", info.triangles)
    };
    let notes = create_selector(move || info.get_clone().notes.clone());
    view! {
        div(class="row model") { (names) (remove) }
        p(class="hint") { (summary()) }
        (true_size)
        div(class="pair") { (unit) (up) }
        (depth)
        div(hidden=info.get_clone().clips.is_empty()) { (clip) }
        Indexed(list=notes, view=|note| view! { p(class="hint") { (note) } })
    }
}

fn titled<T, const N: usize>(choices: [(T, &str); N]) -> Vec<(T, String)> {
    choices.map(|(value, title)| (value, title.into())).into()
}

/// To three significant figures.
fn rounded(number: f64) -> String {
    let decimals = if number > 0.0 { (2.0 - number.log10().floor()).clamp(0.0, 9.0) } else { 0.0 };
    format!("{number:.*}", decimals as usize)
}

/// A slider over the screen's own width either way, and a field for anything else.
fn depth(ui: Ui, entry: ReadSignal<Entry>, set: impl Fn(f64) + Copy + 'static) -> View {
    let session = ui.session;
    let reach = move || session.room().stage.mouth.size.max_element();
    let written = ui.watch(move |session| {
        let unit = session.settings().unit;
        format!("{} {}", unit.number(entry.get().fitting.forward), unit.symbol())
    });
    let field = controls::text_field("Toward you (negative is away)", written, move |typed| {
        let metres = parse_length(typed, session.settings().unit)?;
        if metres.abs() > FARTHEST {
            return Err(format!("A model can be moved at most {FARTHEST} m."));
        }
        set(metres);
        Ok(())
    });
    let slide =
        move |event: web_sys::Event| set(controls::target::<HtmlInputElement>(&event).value_as_number() * reach());
    let share = move || wasm_bindgen::JsValue::from(entry.get().fitting.forward / reach());
    view! {
        (field)
        input(r#type="range", aria-label="Depth", min="-1", max="1", step="0.01", prop:value=share, on:input=slide)
    }
}

pub fn cancel_button(ui: Ui) -> View {
    let loading = ui.watch(|session| session.model_progress().is_some());
    view! { button(r#type="button", class="cancel", hidden=!loading.get(), on:click=move |_| ui.session.cancel_loads()) { "Cancel" } }
}

/// What the models are shown without, over the picture until it is dismissed.
pub fn notes(ui: Ui) -> View {
    let notes = ui.watch(|session| {
        let mut notes = session.model_notes();
        if notes.len() > NOTES_OVER_PICTURE + 1 {
            let more = notes.drain(NOTES_OVER_PICTURE..).len();
            notes.push(format!("There are {more} more notes in the settings, under Model."));
        }
        notes
    });
    let dismissed = create_signal(false);
    create_effect(on(notes, move || dismissed.set(false)));
    let dismiss = controls::icon_button("Dismiss the model's notes", controls::CROSS, move || dismissed.set(true));
    view! {
        div(class="problem note", role="status", hidden=dismissed.get() || notes.with(Vec::is_empty)) {
            div { Indexed(list=notes, view=|note| view! { p { (note) } }) }
            (dismiss)
        }
    }
}
