//! Opening models, and how each one stands behind the glass.

use std::rc::Rc;

use oriel_scene::{BuiltIn, Fitting, ModelInfo, Side, Unit, Up};
use oriel_session::{
    Session,
    content::{Arrival, Entry, Model, title},
};
use oriel_space::{parse_length, parse_number};
use sycamore::prelude::*;
use web_sys::HtmlInputElement;

use super::opening;
use crate::ui::{
    context::Ui,
    controls::{self, titled},
    undo,
};

const UNITS: [(Option<Unit>, &str); 6] = [
    (None, "Automatic"),
    (Some(Unit::Metre), "Metres"),
    (Some(Unit::Centimetre), "Centimetres"),
    (Some(Unit::Millimetre), "Millimetres"),
    (Some(Unit::Inch), "Inches"),
    (Some(Unit::Foot), "Feet"),
];
const AXES: [(Option<Up>, &str); 7] = [
    (None, "Automatic"),
    (Some(Up::X), "X"),
    (Some(Up::Y), "Y"),
    (Some(Up::Z), "Z"),
    (Some(Up::MinusX), "−X"),
    (Some(Up::MinusY), "−Y"),
    (Some(Up::MinusZ), "−Z"),
];
const SIDES: [(Option<Side>, &str); 3] =
    [(None, "As captured"), (Some(Side::Inside), "Inside"), (Some(Side::Outside), "Outside")];

/// Metres from the glass, either way.
const FARTHEST: f64 = 1000.0;

/// The built-in scenes, each with a sketch on a 48 × 32 grid and what it is for.
pub fn scenes(ui: Ui) -> View {
    let shown = ui.watch(|session| session.content().model().is_none().then(|| session.scene()));
    let card = |scene: BuiltIn| {
        let (about, sketch) = match scene {
            BuiltIn::Diorama => (
                "A view from a loggia",
                "M4 29V13a6 6 0 0 1 12 0v16M18 29V13a6 6 0 0 1 12 0v16M32 29V13a6 6 0 0 1 12 0v16M2 29h44M2 3h44",
            ),
            BuiltIn::Targets => (
                "To judge lag and jitter",
                "M7 16a10 10 0 1 0 20 0a10 10 0 1 0-20 0M13 16a4 4 0 1 0 8 0a4 4 0 1 0-8 0M34 10a4 4 0 1 0 8 0a4 4 0 1 0-8 0M38 14v14",
            ),
            BuiltIn::Alignment => (
                "To check with a ruler",
                "M3 3h42v26H3zM16 10h16v12H16zM3 3l13 7M45 3l-13 7M3 29l13-7M45 29l-13-7M24 3v7M24 22v7",
            ),
            BuiltIn::Courtyard => (
                "For walls and CAVEs",
                "M2 3l12 7h20l12-7M2 29l12-7h20l12 7M14 10v12M34 10v12M21 22v-5a3 3 0 0 1 6 0v5",
            ),
        };
        let show = move |_| {
            ui.app.act(|session| {
                session.forget_failures();
                session.show_scene(scene);
            })
        };
        view! {
            button(r#type="button", class="tile", aria-pressed=(shown.get() == Some(scene)).to_string(), on:click=show) {
                svg(viewBox="0 0 48 32", aria-hidden="true") { path(d=sketch) }
                strong { (scene.title()) }
                span(class="hint") { (about) }
            }
        }
    };
    let cards = Vec::from(BuiltIn::ALL.map(card));
    view! { div(class="tiles") { (cards) } }
}

pub fn model(ui: Ui) -> View {
    let app = ui.app;
    let adding = create_signal(false);
    let arrival = move || if adding.get_untracked() { Arrival::Beside } else { Arrival::Replacing };
    let pickers = opening::pickers(app, arrival);
    let typed = create_signal(String::new());
    let address = controls::text_field("Or a model's address", *typed, move |url| {
        typed.set(url.into());
        if !url.trim().is_empty() {
            opening::open_address(app, url.trim().into(), arrival());
        }
        Ok(())
    });
    let stored = stored(ui);
    let any = ui.watch(|session| session.content().model().is_some());
    view! {
        (pickers)
        (address)
        (if any.get() {
            untrack(|| {
                let add = controls::checkbox("Add to the scene, rather than replace it", *adding, move |on| adding.set(on));
                vec![add, chosen_model(ui)].into()
            })
        } else {
            view! { p(class="hint") { "glTF, GLB, OBJ, STL, PLY, Gaussian splats or a photo. You can also drop files, a folder or a zip on the page." } }
        })
        (stored)
    }
}

/// The models that are kept in this browser and not shown, and the way back from a removal.
fn stored(ui: Ui) -> View {
    let app = ui.app;
    let (groups, removed) = (ui.watch(|session| session.content().stored()), ui.watch(Session::last_removal));
    let row = move |group: Vec<Entry>| {
        let (name, ids) = (title(&group), group.iter().map(|entry| entry.id).collect::<Vec<_>>());
        let (id, show, delete) = (ids[0], format!("Show {name}"), format!("Delete {name}"));
        let cross = controls::icon(controls::CROSS);
        view! {
            div(class="row") {
                button(r#type="button", class="view", aria-label=show, on:click=move |_| app.act(|it| it.show_stored(id))) { (name) }
                button(r#type="button", class="icon", aria-label=delete, on:click=move |_| app.act(|it| it.remove_models(&ids))) { (cross) }
            }
        }
    };
    let way_back = move |name: String| {
        let (words, undo) =
            (format!("{name} is deleted."), controls::button("Bring it back", move || undo::travel(ui, false)));
        view! { div(class="row") { p(class="hint", role="status") { (words) } (undo) } }
    };
    view! {
        (removed.get_clone().map(way_back))
        div(class="field", hidden=groups.with(Vec::is_empty)) { span { "Also kept in this browser" } Indexed(list=groups, view=row) }
    }
}

fn chosen_model(ui: Ui) -> View {
    let (app, picked) = (ui.app, create_signal(None));
    let chosen = move |session: &Session| {
        let (picked, models) = (picked.get(), session.content().models());
        models.iter().find(|model| Some(model.entry.id) == picked).or(models.last()).cloned()
    };
    let entry = ui.watch(move |session| chosen(session).map(|model| model.entry).unwrap_or_default());
    let info = ui.watch(move |session| chosen(session).map(|model| model.info).unwrap_or_default());
    let adjust = move |adjust: &dyn Fn(&mut Entry)| {
        app.act(|session| session.adjust_model(entry.get_clone_untracked().id, adjust))
    };

    let names = ui.watch(move |session| {
        let name = |model: &Model| (model.entry.id, model.info.name.clone());
        (session.content().models().iter().map(name).collect(), entry.get_clone().id)
    });
    let names = controls::menu("Model", names, move |id| picked.set(Some(id)));
    let remove =
        controls::button("Remove", move || app.act(|session| session.remove_models(&[entry.get_clone_untracked().id])));
    let true_size = create_selector(move || entry.get_clone().fitting.true_size);
    let true_size = controls::checkbox("True size", true_size, move |on| adjust(&|entry| entry.fitting.true_size = on));
    let units = create_selector(move || (titled(UNITS), entry.get_clone().fitting.unit));
    let unit = controls::menu("The file's unit", units, move |unit| adjust(&|entry| entry.fitting.unit = unit));
    let axes = create_selector(move || (titled(AXES), entry.get_clone().fitting.up));
    let up = controls::menu("Up axis", axes, move |up| adjust(&|entry| entry.fitting.up = up));
    let (unit, up) = (controls::labelled("The file's unit", unit), controls::labelled("Up axis", up));
    let sides = create_selector(move || (titled(SIDES), entry.get_clone().fitting.seen_from));
    let side = controls::menu("Seen from", sides, move |side| adjust(&|entry| entry.fitting.seen_from = side));
    let (side, relief) = (controls::labelled("Seen from", side), relief(entry, info, adjust));
    let depth = depth(ui, entry, move |metres| adjust(&|entry| entry.fitting.forward = metres));

    let size = size(ui, entry, move |size| adjust(&|it| (it.fitting.size, it.fitting.true_size) = (size, false)));
    let angle = angle(entry, move |angle| adjust(&|entry| entry.fitting.angle = angle));
    let variants = create_selector(move || {
        let named = info.get_clone().variants.iter().cloned().enumerate().map(|(at, name)| (Some(at), name)).collect();
        ([vec![(None, "As in the file".into())], named].concat(), entry.get_clone().variant)
    });
    let variant = controls::menu("Variant", variants, move |variant| adjust(&|entry| entry.variant = variant));
    let variant = controls::labelled("Variant", variant);

    let clips = create_selector(move || {
        let names = info.get_clone().clips.clone();
        let playing = entry.get_clone().clip.min(names.len());
        (names.into_iter().chain(["None".into()]).enumerate().collect(), playing)
    });
    let clip = controls::labelled(
        "Animation",
        controls::menu("Animation", clips, move |clip| adjust(&|entry| entry.clip = clip)),
    );
    let summary = move || {
        let info = info.get_clone();
        let [x, y, z] = (info.max - info.min).to_array().map(rounded);
        let counts = [(info.triangles, "triangles"), (info.splats, "splats")].into_iter();
        let counts = counts.filter(|&(count, what)| count > 0 || what == "triangles" && info.splats == 0);
        let counts: String = counts.map(|(count, what)| format!("{count} {what}, ")).collect();
        format!("{counts}{x} × {y} × {z} units")
    };
    let notes = create_selector(move || info.get_clone().notes.clone());
    view! {
        div(class="row model") { (names) (remove) }
        p(class="hint") { (summary()) }
        (relief)
        (true_size)
        div(class="pair") { (unit) (size) (up) (angle) }
        (depth)
        (side)
        div(hidden=info.get_clone().variants.is_empty()) { (variant) }
        div(hidden=info.get_clone().clips.is_empty()) { (clip) }
        Indexed(list=notes, view=|note| view! { p(class="hint") { (note) } })
    }
}

/// The depth settings of a photo that has a depth map.
fn relief(
    entry: ReadSignal<Entry>,
    info: ReadSignal<Rc<ModelInfo>>,
    adjust: impl Fn(&dyn Fn(&mut Entry)) + Copy + 'static,
) -> View {
    let own = move || info.get_clone().photo.unwrap_or_default();
    let is_inverted = create_selector(move || entry.get_clone().near_is_light == Some(!own().near_is_light));
    let invert = controls::checkbox("Invert the depth map", is_inverted, move |on| {
        adjust(&|entry| entry.near_is_light = on.then(|| !own().near_is_light))
    });
    let amount = move || entry.get_clone().relief.or(own().relief).unwrap_or_default();
    let slide = move |event: web_sys::Event| {
        adjust(&|entry| entry.relief = Some(controls::target::<HtmlInputElement>(&event).value_as_number()))
    };
    let (value, reset) = (move || wasm_bindgen::JsValue::from(amount()), move |_| adjust(&|entry| entry.relief = None));
    view! {
        div(class="field", hidden=own().relief.is_none()) {
            label(class="field") {
                span { (format!("The photo's depth: {:.0}%", 100.0 * amount())) }
                input(r#type="range", min="0", max="1", step="0.01", prop:value=value, on:input=slide)
            }
            div(class="row wrap") {
                (invert)
                button(r#type="button", hidden=entry.get_clone().relief.is_none(), on:click=reset) { "Usual depth" }
            }
            (own().guessed_lens.map(|lens| view! { p(class="hint") { (format!("It names no lens, so {lens} mm is assumed.")) } }))
        }
    }
}

/// To three significant figures.
fn rounded(number: f64) -> String {
    let decimals = if number > 0.0 { (2.0 - number.log10().floor()).clamp(0.0, 9.0) } else { 0.0 };
    format!("{number:.*}", decimals as usize)
}

fn size(ui: Ui, entry: ReadSignal<Entry>, set: impl Fn(Option<f64>) + 'static) -> View {
    let written = ui.watch(move |session| match (entry.get_clone().fitting, session.settings().unit) {
        (Fitting { true_size: true, .. }, _) => "true size".into(),
        (Fitting { size: Some(metres), .. }, unit) => format!("{} {}", unit.number(metres), unit.symbol()),
        _ => "fit".into(),
    });
    controls::text_field("Longest side", written, move |typed| {
        let (typed, unit) = (typed.trim(), ui.app.session().settings().unit);
        match parse_length(typed, unit) {
            _ if typed.is_empty() || typed.eq_ignore_ascii_case("fit") => set(None),
            Ok(metres) if (1e-4..=FARTHEST).contains(&metres) => set(Some(metres)),
            _ => return Err(format!("“{typed}” is no size. Type a length such as 20 cm, or “fit”.")),
        }
        Ok(())
    })
}

fn angle(entry: ReadSignal<Entry>, set: impl Fn(Option<[f64; 2]>) + 'static) -> View {
    let angle = move || entry.get_clone().fitting.angle;
    let written = create_selector(move || angle().map_or("auto".into(), |[yaw, pitch]| format!("{yaw}° {pitch}°")));
    controls::text_field("Starting turn and tilt", written, move |typed| {
        let plain = typed.to_lowercase().replace("deg", " ").replace(", ", " ").replace(['°', ';'], " ");
        let numbers: Option<Vec<f64>> = plain.split_whitespace().map(parse_number).collect();
        match numbers.as_deref() {
            _ if ["", "auto"].contains(&plain.trim()) => set(None),
            Some(&[yaw]) => set(Some([yaw % 360.0, 0.0])),
            Some(&[yaw, pitch]) if pitch.abs() <= 90.0 => set(Some([yaw % 360.0, pitch])),
            _ => return Err("Type degrees, such as 30 10, or “auto”. The tilt is from −90 to 90.".into()),
        }
        Ok(())
    })
}

/// A slider over the screen's own width either way, and a field for anything else.
fn depth(ui: Ui, entry: ReadSignal<Entry>, set: impl Fn(f64) + Copy + 'static) -> View {
    let app = ui.app;
    let reach = move || app.session().room().stage.mouth.size.max_element();
    let written = ui.watch(move |session| {
        let unit = session.settings().unit;
        format!("{} {}", unit.number(entry.get_clone().fitting.forward), unit.symbol())
    });
    let field = controls::text_field("Toward you (negative is away)", written, move |typed| {
        let metres = parse_length(typed, app.session().settings().unit)?;
        if metres.abs() > FARTHEST {
            return Err(format!("{} is too far. A model can be moved at most {FARTHEST} m.", typed.trim()));
        }
        set(metres);
        Ok(())
    });
    let slide =
        move |event: web_sys::Event| set(controls::target::<HtmlInputElement>(&event).value_as_number() * reach());
    let share = move || wasm_bindgen::JsValue::from(entry.get_clone().fitting.forward / reach());
    view! {
        (field)
        input(r#type="range", aria-label="Depth", min="-1", max="1", step="0.01", prop:value=share, on:input=slide)
    }
}
