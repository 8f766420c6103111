//! Laying the screens out from photos of them.

use glam::DVec3;
use oriel_calibrate::{LayoutFit, LayoutPhoto, screen_board, solve_layout};
use oriel_space::Rig;
use sycamore::prelude::*;
use wasm_bindgen_futures::spawn_local;
use web_sys::File;

use super::{Pick, photo, picker};
use crate::ui::{context::Ui, controls};

/// A file's name, and what was found in it or what was wrong with it.
type Photos = Signal<Vec<(String, Result<LayoutPhoto, String>)>>;

pub fn from_photos(ui: Ui) -> View {
    // Photos know the screens by their order, so they last only as long as that does.
    let names = ui.watch(|session| session.room().rig.screens.iter().map(|it| it.name.clone()).collect::<Vec<_>>());
    let fits = ui.watch(|session| screen_board(&session.room().rig, 0).is_some());
    let body = move || match names.with(Vec::len) {
        1 => {
            view! { p(class="hint") { "With two or more screens in the rig, a photo of them can measure how they stand." } }
        }
        _ if !fits.get() => {
            view! { p(class="hint") { "There are too many screens to give each a pattern of its own." } }
        }
        _ => untrack(|| steps(ui)),
    };
    view! { (body()) }
}

fn steps(ui: Ui) -> View {
    let app = ui.app;
    let (photos, reading): (Photos, _) = (create_signal(Vec::new()), create_signal(0_usize));
    let outcome = create_signal(String::new());
    let add = move |files: Vec<File>| {
        outcome.set(String::new());
        reading.set(reading.get() + files.len());
        spawn_local(async move {
            for file in files {
                let room = app.session().room();
                let found = photo::read(&file, &room.rig).await;
                if !photos.is_alive() {
                    return;
                }
                photos.update(|photos| photos.push((file.name(), found)));
                reading.set(reading.get() - 1);
            }
        });
    };

    let room = ui.watch(|session| session.room());
    let fit = create_memo(move || {
        let read: Vec<_> = photos.with(|photos| photos.iter().filter_map(|photo| photo.1.clone().ok()).collect());
        let solve = || solve_layout(&room.get_clone().rig, &read, app.session().animation_ms());
        (reading.get() == 0 && !read.is_empty()).then(solve)
    });
    let keep = move |fit: &LayoutFit| {
        let time_ms = app.session().animation_ms();
        let kept = app.act(|session| session.edit_rig(|rig| fit.apply(rig, time_ms)));
        if kept.is_ok() {
            app.act(|session| session.set_posing(false));
            photos.set(Vec::new());
        }
        outcome.set(kept.err().unwrap_or("The screens now stand as photographed. Ctrl+Z undoes that.".into()));
    };
    let result = move || match fit.get_clone() {
        None => view! {},
        Some(Err(refusal)) => view! { p(class="error", role="alert") { (refusal.0) } },
        Some(Ok(fit)) => {
            let lines = describe(&app.session().room().rig, &fit).into_iter().map(|line| view! { li { (line) } });
            let (lines, residual) = (lines.collect::<Vec<View>>(), residual(&fit));
            view! {
                ul(class="hint") { (lines) }
                p { (residual) }
                button(r#type="button", class="primary", on:click=move |_| keep(&fit.clone())) { "Use this layout" }
            }
        }
    };

    let guessed = ui.watch(|session| {
        let room = session.room();
        let names: Vec<_> = room.rig.screens.iter().filter(|screen| screen.guess).map(|screen| &*screen.name).collect();
        names.join(", ")
    });
    let posing = controls::checkbox("Show a pattern on every screen", ui.watch(|session| session.is_posing()), |on| {
        app.act(|session| session.set_posing(on))
    });
    let (choose, take, list) =
        (picker("Add photos", Pick::Many, add), picker("Take a photo", Pick::Camera, add), list(ui, photos));
    view! {
        p(class="hint") {
            "Open a full-screen window on each screen. Photograph them together, or in overlapping groups, with any camera."
        }
        p(class="hint caution", hidden=guessed.with(String::is_empty)) {
            "Sizes set the scale, so measure these screens first: " (guessed.get_clone()) "."
        }
        (posing)
        div(class="row") { (choose) (take) }
        (list)
        p(class="hint", role="status") { (if reading.get() > 0 { "Reading…".into() } else { outcome.get_clone() }) }
        (result())
    }
}

fn list(ui: Ui, photos: Photos) -> View {
    let row = move |(index, (name, found)): (usize, (String, Result<LayoutPhoto, String>))| {
        let rig = &ui.app.session().room().rig;
        let shown = |photo: LayoutPhoto| {
            let names: Vec<_> = photo.screens().filter_map(|screen| Some(&*rig.screens.get(screen)?.name)).collect();
            format!("shows {}.", names.join(", "))
        };
        let class = if found.is_ok() { "hint" } else { "error" };
        let text = format!("{name} {}", found.map_or_else(|problem| problem, shown));
        let remove = controls::icon_button("Remove this photo", controls::CROSS, move || {
            photos.update(|photos| drop(photos.remove(index)));
        });
        view! { div(class="row photo") { p(class=class) { (text) } (remove) } }
    };
    view! { (photos.get_clone().into_iter().enumerate().map(row).collect::<Vec<View>>()) }
}

/// A line for each screen.
fn describe(rig: &Rig, fit: &LayoutFit) -> Vec<String> {
    let anchor = fit.poses[fit.anchor].unwrap_or_default();
    let line = |(index, pose): (usize, &Option<oriel_space::Pose>)| {
        let place = match pose.map(|pose| anchor.inverse() * pose) {
            _ if index == fit.anchor => "stays where it is".into(),
            None => "is in no photo, and is not moved".into(),
            Some(pose) => {
                let angle = (pose.rotation * DVec3::Z).angle_between(DVec3::Z).to_degrees();
                let apart = pose.translation.length() * 100.0;
                format!("is at {angle:.1}° to {}, {apart:.1} cm between centres", rig.screens[fit.anchor].name)
            }
        };
        Some(format!("{} {place}", rig.screens.get(index)?.name))
    };
    fit.poses.iter().enumerate().filter_map(line).collect()
}

fn residual(fit: &LayoutFit) -> String {
    let (pixels, on_glass, deviation) = (fit.residual_pixels, fit.residual * 1000.0, fit.deviation * 1000.0);
    format!(
        "Residual: {pixels:.2} px, or {on_glass:.2} mm on the glass. Corners are placed to about {deviation:.1} mm."
    )
}
