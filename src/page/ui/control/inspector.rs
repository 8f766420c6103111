//! The selected thing's place and properties, to read and to type.

use glam::DVec3;
use oriel_session::{Session, rig::layout};
use oriel_space::{Pose, Rig, rig::Viewer};
use sycamore::prelude::*;
use web_sys::HtmlInputElement;

use super::{
    fields::{Quantity, action, line, number, plainly},
    surface,
    thing::{Thing, angles, rotation},
};
use crate::ui::{context::Ui, controls};

pub fn inspector(ui: Ui, selected: ReadSignal<Thing>, chosen: Signal<Thing>) -> View {
    let things = ui.watch(move |session| {
        let rig = &session.room().rig;
        let title = |thing: Thing| {
            if thing == Thing::Scene { "Scene".into() } else { format!("{}: {}", thing.kind(), thing.name(rig)) }
        };
        (Thing::all(rig).into_iter().map(|thing| (thing, title(thing))).collect(), selected.get())
    });
    let menu = controls::menu("Selected", things, move |thing| chosen.set(thing));
    let body = move |thing| match thing {
        Thing::Screen(index) => vec![name(ui, thing), position(ui, thing), turn(ui, thing), screen(ui, index, chosen)],
        Thing::Joint(index) => vec![joint(ui, index), position(ui, thing)],
        Thing::Camera(_) => vec![position(ui, thing), turn(ui, thing)],
        Thing::Viewer(index) => vec![name(ui, thing), position(ui, thing), viewer(ui, index, chosen)],
        Thing::Scene => vec![position(ui, thing), turn(ui, thing), scene(ui)],
    };
    view! { (menu) p(class="hint") { "x is to the right, y up, and z toward the viewer." } ({ let thing = selected.get(); untrack(|| body(thing)) }) }
}

/// A field for one number of the thing's pose.
fn part(
    ui: Ui,
    thing: Thing,
    label: &str,
    quantity: Quantity,
    read: impl Fn(Pose) -> f64 + 'static,
    write: impl Fn(&mut Pose, f64) + 'static,
) -> View {
    number(
        ui,
        label,
        quantity,
        move |session| thing.pose(&session.moment()).map(&read),
        move |value| {
            ui.app.act(|it| {
                let mut pose = thing.pose(&it.moment()).unwrap_or_default();
                write(&mut pose, value);
                thing.place(it, pose, false)
            })
        },
    )
}

fn position(ui: Ui, thing: Thing) -> View {
    let field = |(axis, label): (usize, &str)| {
        part(
            ui,
            thing,
            label,
            Quantity::Length,
            move |pose| pose.translation[axis],
            move |pose, value| pose.translation[axis] = value,
        )
    };
    line(["x", "y", "z"].into_iter().enumerate().map(field).collect())
}

fn turn(ui: Ui, thing: Thing) -> View {
    let field = |(axis, label): (usize, &str)| {
        part(
            ui,
            thing,
            label,
            Quantity::Degrees,
            move |pose| angles(pose.rotation)[axis],
            move |pose, value| {
                let mut all = angles(pose.rotation);
                all[axis] = value;
                pose.rotation = rotation(all);
            },
        )
    };
    line(["Turn", "Tilt", "Roll"].into_iter().enumerate().map(field).collect())
}

fn name(ui: Ui, thing: Thing) -> View {
    controls::text_field("Name", ui.watch(move |session| thing.name(&session.room().rig)), move |typed| {
        let name = Some(typed.trim()).filter(|name| !name.is_empty()).ok_or("Type a name.")?;
        ui.app
            .act(|session| {
                session.edit_rig(|rig| match thing {
                    Thing::Screen(index) => rig.rename_screen(index, name),
                    Thing::Viewer(index) => rig.rename_viewer(index, name),
                    _ => {}
                })
            })
            .map_err(plainly)
    })
}

fn screen(ui: Ui, index: usize, chosen: Signal<Thing>) -> View {
    let app = ui.app;
    let size = surface::surface(ui, index);

    let audiences = ui.watch(move |session| {
        let rig = &session.room().rig;
        (audiences(rig), rig.screens.get(index).map(|screen| screen.viewers.clone()).unwrap_or_default())
    });
    let shared = ui.watch(|session| session.room().rig.viewers.len() > 1);
    let audience = controls::menu("Shows the view of", audiences, move |viewers| {
        app.act(|session| session.edit_rig(|rig| rig.screens[index].viewers = viewers)).ok();
    });
    let audience = controls::labelled("Shows the view of", audience);

    let name = move || Thing::Screen(index).name(&app.session().room().rig);
    let buttons = line(vec![
        controls::button("Show it here", move || {
            let name = name();
            app.act(|session| session.choose_screen(name));
        }),
        controls::button("Flash its name", move || {
            let name = name();
            app.act(|session| session.flash_name(Some(name)));
        }),
    ]);
    let edits = line(vec![
        action("Add a screen beside it", move || {
            let added = app.act(|session| session.edit_rig(|rig| layout::add_beside(rig, index)))?;
            choose_soon(chosen, Thing::Screen(added));
            Ok(())
        }),
        action("Remove this screen", move || app.act(|session| session.edit_rig(|rig| layout::remove(rig, index)))),
    ]);
    view! { (size) div(hidden=!shared.get()) { (audience) } (buttons) (edits) }
}

/// Each viewer alone, and each pair of them as the halves of a stereo pair.
fn audiences(rig: &Rig) -> Vec<(Vec<String>, String)> {
    let names = || rig.viewers.iter().map(|viewer| viewer.name.clone());
    let alone = names().map(|name| (vec![name.clone()], name));
    let pairs =
        names().flat_map(|left| names().map(move |right| (left.clone(), right))).filter(|(left, right)| left != right);
    let pairs = pairs.map(|(left, right)| {
        (vec![left.clone(), right.clone()], format!("{left} (left half) and {right} (right half)"))
    });
    [(Vec::new(), "the first viewer".into())].into_iter().chain(alone).chain(pairs.take(56)).collect()
}

fn joint(ui: Ui, index: usize) -> View {
    let app = ui.app;
    let angle = move |session: &Session| {
        session.room().rig.joints.get(index).map(|joint| joint.angle_at(session.animation_ms()))
    };
    let set = move |degrees| app.act(|session| session.edit_rig(|rig| rig.joints[index].turn_to(degrees)));
    let typed = number(ui, "Angle", Quantity::Degrees, angle, set);
    let slid = ui.live(angle);
    let is_sliding = create_signal(false);
    let slide = move |event: web_sys::Event| {
        if is_sliding.replace(true) {
            app.act(Session::continue_step);
        }
        set(controls::target::<HtmlInputElement>(&event).value_as_number()).unwrap_or_default()
    };

    let timeline = ui.watch(move |session| {
        let keys = session.room().rig.joints.get(index).map(|joint| joint.timeline.clone()).unwrap_or_default();
        keys.iter().map(|[time_ms, degrees]| format!("{}: {degrees}", time_ms / 1e3)).collect::<Vec<_>>().join("; ")
    });
    let timeline =
        controls::text_field("Timeline, in seconds and degrees, such as 0: 0; 2: 45; 4: 0", timeline, move |typed| {
            let key = |text: &str| {
                let numbers = text
                    .split_once(':')
                    .and_then(|(time, angle)| oriel_space::parse_number(time).zip(oriel_space::parse_number(angle)));
                numbers
                    .map(|(seconds, degrees)| [seconds * 1e3, degrees])
                    .ok_or(format!("“{}” is not a time, a colon and an angle.", text.trim()))
            };
            let keys = typed.split(';').filter(|text| !text.trim().is_empty()).map(key).collect::<Result<_, _>>()?;
            app.act(|session| session.edit_rig(|rig| rig.joints[index].timeline = keys)).map_err(plainly)
        });
    view! {
        p(class="hint") { "A joint is a hinge on which a screen turns, with all the screens after it." }
        (typed)
        input(
            r#type="range", min="-180", max="180", step="0.5", aria-label="Joint angle",
            prop:value=move || wasm_bindgen::JsValue::from(slid.get()),
            on:change=move |_| is_sliding.set(false),
            on:input=slide,
        )
        (timeline)
    }
}

fn viewer(ui: Ui, index: usize, chosen: Signal<Thing>) -> View {
    let app = ui.app;
    let spacing = number(
        ui,
        "Eye spacing",
        Quantity::Within(0.02, 0.2),
        move |session| Some(session.room().rig.eye_spacing(index)),
        move |spacing| app.act(|session| session.edit_rig(|rig| rig.set_eye_spacing(index, spacing))),
    );
    let buttons = line(vec![
        action("Add a viewer", move || {
            let stage = app.session().room().stage;
            let beside = stage.resting_eye + DVec3::X * stage.distance * 0.3;
            let added = app.act(|session| {
                session.edit_rig(|rig| {
                    rig.viewer_mut();
                    let name = layout::numbered("viewer", |name| rig.viewer_index(name).is_some());
                    rig.viewers.push(Viewer { name, resting_eye: Some(beside), ..Viewer::default() });
                    rig.viewers.len() - 1
                })
            })?;
            choose_soon(chosen, Thing::Viewer(added));
            Ok(())
        }),
        action("Remove this viewer", move || app.act(|session| session.edit_rig(|rig| rig.remove_viewer(index)))),
    ]);
    view! { p(class="hint") { "A viewer is a person whose eyes are followed. A typed or dragged place is where the view rests while this viewer is not tracked." } (spacing) (buttons) }
}

fn scene(ui: Ui) -> View {
    let scale = part(ui, Thing::Scene, "Scale", Quantity::Factor, |pose| pose.scale, |pose, scale| pose.scale = scale);
    let reset =
        controls::button("Put it back", move || ui.app.act(|session| session.move_world(Pose::IDENTITY, false)));
    view! { (scale) (reset) }
}

/// Choosing another thing replaces the button that was pressed, which must finish first.
fn choose_soon(chosen: Signal<Thing>, thing: Thing) {
    sycamore::web::queue_microtask(move || chosen.set(thing));
}
