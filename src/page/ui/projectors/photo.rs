//! Aligning by photo: the walls, the photos, the rectangles' sizes, and the result.

use std::rc::Rc;

use glam::DVec3;
use js_sys::{Function, Uint8Array};
use oriel_browser::{forget_modules, load_module, property, sleep};
use oriel_calibrate::{ProjectionFit, ProjectorFit, Survey, WallPhoto, projector_board};
use oriel_session::projectors::{Shoot, TestPattern, Turn, apply_fit};
use sycamore::prelude::*;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::spawn_local;
use web_sys::{File, ImageBitmap};

use super::{
    aligner::{Aligner, Picture, menu, names, numbered, toggle},
    webcam,
};
use crate::ui::{
    controls,
    patterns::{self, Pick},
    undo,
};

/// A solve waits this long for the marks to come to rest.
const SETTLING_MS: f64 = 200.0;

const UNSEEN: &str =
    "shows no projector's pattern. Show one first, darken the room, and get all of its light into the photo.";

pub fn panel(aligner: Aligner) -> View {
    let Aligner { ui, shoot, .. } = aligner;
    let walls = create_selector(move || shoot.with(|it| it.walls().to_vec()));
    // Another window may have removed screens.
    let candidates = ui.watch(|session| (Shoot::<Rc<Picture>>::candidates(&session.room().rig), names(session)));
    let wall_menu = move |screen: usize, name: String| {
        let state = create_selector(move || {
            let (count, own) = walls.with(|it| (it.len(), it.iter().position(|wall| wall.contains(&screen))));
            let titles = ["Leave as it is".into()].into_iter().chain((1..=count + 1).map(|it| format!("Wall {it}")));
            (numbered(titles), own.map_or(0, |wall| wall + 1))
        });
        let assign = move |at: usize| {
            let room = ui.app.session().room();
            shoot.update(|it| it.assign(&room.rig, screen, at.checked_sub(1)));
        };
        let menu = menu("is on", state, Box::new(assign));
        let label = name.clone();
        view! { div(class="row wall", role="group", aria-label=label) { strong { (name) } (menu) } }
    };
    let wall_menus = move || {
        let (screens, names) = candidates.get_clone();
        untrack(|| screens.into_iter().map(|it| wall_menu(it, names[it].clone())).collect::<Vec<_>>())
    };
    let stacked = controls::checkbox(
        "A wall's projectors lie on each other, as for polarised stereo",
        create_selector(move || shoot.with(|it| it.stacked)),
        move |on| shoot.update(|it| it.stacked = on),
    );
    let count = create_selector(move || walls.with(Vec::len));
    let sizes = move || (0..count.get()).map(|wall| untrack(|| size_fields(aligner, wall))).collect::<Vec<_>>();
    let (photos, result) = (photos(aligner), result(aligner));
    view! {
        h3 { "1. Walls" }
        (wall_menus())
        p(class="hint", hidden=candidates.with(|it| it.0.len() == it.1.len())) {
            "Curved screens are aligned by hand, and carried ones not at all."
        }
        (stacked)
        h3 { "2. Photos" }
        (photos)
        h3 { "3. Rectangles" }
        p(class="hint") { "Measure the rectangle that the picture is to fill, and drag the marks on the photo to its corners." }
        (sizes())
        (result)
    }
}

/// Which of the chosen projectors' boards a picture shows. The error completes a sentence that starts with its name.
pub async fn read(aligner: Aligner, bitmap: &ImageBitmap) -> Result<WallPhoto, String> {
    let screens = aligner.shoot.with_untracked(Shoot::screens);
    let boards: Vec<_> = screens.iter().copied().map(projector_board).collect();
    let corners = patterns::find_boards(bitmap, &boards).await?;
    Ok(WallPhoto::new([bitmap.width(), bitmap.height()], &screens, &corners))
}

fn photos(aligner: Aligner) -> View {
    let Aligner { ui, alignment, shoot, is_projector, .. } = aligner;
    let (reading, problems) = (create_signal(0_usize), create_signal(String::new()));
    let add = move |files: Vec<File>| {
        problems.set(String::new());
        reading.set(reading.get() + files.len());
        spawn_local(async move {
            for file in files {
                let found = async {
                    let picture = Picture { bitmap: patterns::decode(&file).await?, name: file.name() };
                    let photo = if reading.is_alive() { read(aligner, &picture.bitmap).await? } else { Err("")? };
                    let is_seen = photo.screens().next().is_some();
                    if is_seen { Ok((photo, Rc::new(picture))) } else { Err(String::from(UNSEEN)) }
                };
                let found = found.await;
                if !reading.is_alive() {
                    return;
                }
                reading.set(reading.get() - 1);
                match found {
                    Err(problem) => problems.update(|all| *all += &format!("{} {problem} ", file.name())),
                    Ok((photo, picture)) => {
                        shoot.update(|it| it.add(photo, picture));
                        if alignment.with(|it| it.turn.is_some()) {
                            aligner.show(shoot.with(Shoot::next_turn));
                        }
                    }
                }
            }
        });
    };

    let turns = create_selector(move || shoot.with(Shoot::turns));
    let turn_button = move |turn: Turn| {
        let (title, own) = (aligner.title(&turn), Some(turn.clone()));
        let is_shown = create_selector(move || alignment.with(|it| it.turn == own));
        toggle(title, is_shown, Box::new(move || aligner.show((!is_shown.get()).then(|| turn.clone()))))
    };
    let turn_buttons = move || turns.get_clone().into_iter().map(|it| untrack(|| turn_button(it))).collect::<Vec<_>>();
    let listed = create_selector(move || {
        let names = names(&ui.app.session());
        let line = |(photo, picture): &(WallPhoto, Rc<Picture>)| {
            let shown: Vec<_> = photo.screens().filter_map(|screen| Some(names.get(screen)?.as_str())).collect();
            format!("{} shows {}.", picture.name, shown.join(", "))
        };
        shoot.with(|it| it.photos().iter().map(line).collect::<Vec<_>>())
    });
    let row = move |(index, text): (usize, String)| {
        let remove =
            controls::icon_button("Remove this photo", controls::CROSS, move || shoot.update(|it| it.remove(index)));
        view! { div(class="row photo") { p(class="hint") { (text) } (remove) } }
    };
    let still = controls::checkbox(
        "The camera stood on a tripod, and did not move",
        create_selector(move || shoot.with(|it| it.camera_stood_still)),
        move |on| shoot.update(|it| it.camera_stood_still = on),
    );
    let wanted = move || match shoot.with(|it| it.photos().is_empty()) {
        true => String::new(),
        false => shoot.with(|it| it.reference(&ui.app.session().room().rig).err().unwrap_or_default()),
    };
    let pickers =
        vec![patterns::picker("Add photos", Pick::Many, add), patterns::picker("Take a photo", Pick::Camera, add)];
    let webcam = webcam::webcam(aligner);
    view! {
        p(class="hint") {
            "Show each pattern, and photograph the whole wall. From a tripod, “All together” can be left out. "
            span(hidden=!is_projector.get()) { "A pattern covers these controls: Space or a tap shows the next, and Esc returns." }
        }
        div(class="actions", role="group", aria-label="Show a pattern") { (turn_buttons()) }
        div(class="row") { (pickers) }
        (webcam)
        (listed.get_clone().into_iter().enumerate().map(row).collect::<Vec<_>>())
        p(class="error", role="alert") { (problems) }
        (still)
        p(class="hint caution", role="status") { (if reading.get() > 0 { "Reading…".into() } else { wanted() }) }
    }
}

fn size_fields(Aligner { ui, shoot, .. }: Aligner, wall: usize) -> View {
    let field = |axis: usize, label: &'static str| {
        let value = create_selector(move || shoot.with(|it| it.sizes.get(wall).map_or(0.0, |size| size[axis])));
        controls::length_field(label, value, ui.app.session().settings().unit, [0.05, 100.0], move |metres| {
            shoot.update(|it| it.sizes.get_mut(wall).into_iter().for_each(|size| size[axis] = metres));
            Ok(())
        })
    };
    let (fields, title) = (vec![field(0, "Width"), field(1, "Height")], format!("Wall {}", wall + 1));
    view! { fieldset { legend { (title) } div(class="pair") { (fields) } } }
}

fn result(aligner: Aligner) -> View {
    let Aligner { ui, shoot, by_photo, .. } = aligner;
    let survey = ui.watch(move |session| {
        let rig = &session.room().rig;
        let pixels = |screen: usize| session.raster(screen).pixels;
        shoot.with(|it| it.survey(rig, &pixels))
    });
    let solved = create_signal(None::<Result<ProjectionFit, String>>);
    create_effect(on(survey, move || {
        solved.set(None);
        let Some(asked) = survey.get_clone_untracked() else { return };
        spawn_local(async move {
            let is_newest = || survey.is_alive() && survey.with(|newest| newest.as_ref() == Some(&asked));
            sleep(SETTLING_MS).await;
            if is_newest() {
                let outcome = solve(&asked).await;
                if is_newest() {
                    solved.set(Some(outcome));
                }
            }
        });
    }));
    let keep = move |_| {
        let (Some(survey), Some(Ok(fit))) = (survey.get_clone(), solved.get_clone()) else { return };
        let time_ms = ui.app.session().animation_ms();
        match ui.app.edit(|session| session.edit_rig(|rig| apply_fit(rig, &survey, &fit, time_ms))?) {
            Err(problem) => solved.set(Some(Err(problem))),
            Ok(()) => {
                aligner.change(|it| (it.turn, it.pattern) = (None, TestPattern::Grid));
                undo::announce(ui, "The projectors are aligned as photographed. Undo takes that back.");
                by_photo.set(false);
            }
        }
    };
    let shown = move || match solved.get_clone() {
        None => view! { p(class="hint") { (if survey.with(Option::is_some) { "Solving…" } else { "" }) } },
        Some(Err(refusal)) => view! { p(class="error") { (refusal) } },
        Some(Ok(fit)) => {
            let lines: Vec<_> = describe(aligner, &fit).into_iter().map(|line| view! { li { (line) } }).collect();
            view! { ul { (lines) } button(r#type="button", class="primary", on:click=keep) { "Use this alignment" } }
        }
    };
    view! { div(class="result", role="status") { (shown()) } }
}

async fn solve(survey: &Survey) -> Result<ProjectionFit, String> {
    let solve: Function = property(&load_module("calibrator").await?, "solve_projection").unchecked_into();
    let asked = Uint8Array::from(&postcard::to_stdvec(survey).unwrap_or_default()[..]);
    let answer = solve.call1(&JsValue::NULL, &asked).inspect_err(|_| forget_modules());
    let decoded = answer.ok().and_then(|it| postcard::from_bytes(&it.unchecked_into::<Uint8Array>().to_vec()).ok());
    decoded.unwrap_or_else(|| Err("The solver failed. Move a mark to try again, or reload the page.".into()))
}

fn describe(aligner: Aligner, fit: &ProjectionFit) -> Vec<String> {
    let session = aligner.ui.app.session();
    let (names, mut lines) = (names(&session), Vec::new());
    for projector @ ProjectorFit { screen, residual, worst, .. } in &fit.projectors {
        let name = names.get(*screen).map_or("", String::as_str);
        let mut line = format!("{name}: residual {residual:.2} projector pixels, and at most {worst:.2}.");
        if session.reported_canvas(*screen).is_none() {
            line += " No window shows it now, so it is taken to have 1920 × 1080.";
        }
        if projector.is_mirrored() {
            line += " It will be mirrored, as for rear projection. If that is wrong, the camera flips its picture.";
        }
        lines.push(line);
    }
    for (index, pair) in fit.walls.windows(2).enumerate() {
        let angle = 180.0 - (pair[0].rotation * DVec3::Z).angle_between(pair[1].rotation * DVec3::Z).to_degrees();
        lines.push(format!("Walls {} and {} meet at {angle:.1}°.", index + 1, index + 2));
    }
    lines.push(format!(
        "The camera's lens moves the marks by up to {:.0} pixels, which is allowed for.",
        fit.distortion
    ));
    lines
}
