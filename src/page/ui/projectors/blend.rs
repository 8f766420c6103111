//! The chosen screen's blend, its part of a window, and its eye.

use oriel_session::{
    projectors::{copy_blend, set_viewport, share_one_window, unshare_windows},
    rig::short_name,
};
use oriel_space::{
    Rig,
    rig::{Blend, Edges, FileKind, Screen, Side},
};
use sycamore::prelude::*;
use wasm_bindgen_futures::spawn_local;
use web_sys::File;

use super::aligner::{Aligner, menu, names, numbered};
use crate::ui::{controls, patterns};

const EYES: [(Option<Side>, &str); 3] =
    [(None, "As the window's stereo says"), (Some(Side::Left), "The left eye"), (Some(Side::Right), "The right eye")];

pub fn blend(aligner: Aligner) -> View {
    let is_on = aligner.watch(|screen| screen.blend.is_some());
    let switch = controls::checkbox("Blend this projector", is_on, move |on| {
        aligner.edit(|screen| screen.blend = on.then(Blend::default))
    });
    view! { (switch) (is_on.get().then(|| untrack(|| settings(aligner)))) }
}

fn settings(aligner: Aligner) -> View {
    fn own(screen: &mut Screen) -> &mut Blend {
        screen.blend.get_or_insert_default()
    }
    let read = |screen: &Screen| screen.blend.clone().unwrap_or_default();
    let gamma = move |screen: &mut Screen, gamma: f64| {
        own(screen).gamma = Some(Some(gamma).filter(|it| (0.5..=5.0).contains(it)).ok_or("Type from 0.5 to 5.")?);
        Ok(())
    };
    let black = move |screen: &mut Screen, level: f64| {
        own(screen).black_level = Some(Some(level).filter(|it| (0.0..=0.1).contains(it)).ok_or("Type from 0 to 10%.")?);
        Ok(())
    };
    let fields = vec![
        aligner.number("Gamma", "", move |it| read(it).gamma.unwrap_or(Blend::USUAL_GAMMA), gamma),
        aligner.number("Black level", "%", move |it| read(it).black_level.unwrap_or(0.0), black),
    ];
    let is_automatic = aligner.watch(move |screen| read(screen).edges.is_none());
    let ramps = controls::checkbox("Fade where it overlaps the others", is_automatic, move |on| {
        aligner.edit(|screen| own(screen).edges = (!on).then(Edges::default))
    });
    let copy = controls::button("Blend every screen like this", move || {
        let from = aligner.alignment.with(|it| it.screen);
        aligner.attempt(|session| session.edit_rig(|rig| copy_blend(rig, from)));
    });
    let masks =
        vec![mask(aligner, "Mask image", |it| &mut it.mask), mask(aligner, "Black mask", |it| &mut it.black_mask)];
    view! {
        div(class="pair") { (fields) }
        p(class="hint") {
            "Over grey, raise the gamma if the overlap is dark. Over black, raise the black level until the rest matches the overlap."
        }
        (ramps)
        (copy)
        (masks)
    }
}

fn mask(aligner: Aligner, label: &'static str, field: fn(&mut Blend) -> &mut Option<String>) -> View {
    let Aligner { ui, refusal, .. } = aligner;
    let name = aligner.watch(move |screen| field(&mut screen.blend.clone()?).take());
    let choose = move |files: Vec<File>| {
        let Some(file) = files.into_iter().next() else { return };
        let screen = names(&ui.app.session()).swap_remove(ui.app.session().alignment().screen);
        spawn_local(async move {
            let outcome = ui.app.add_rig_file(file, FileKind::Mask).await.and_then(|name| {
                let set = |rig: &mut Rig| {
                    let screens = rig.screens.iter_mut().filter(|it| it.name == screen);
                    screens.for_each(|it| *field(it.blend.get_or_insert_default()) = Some(name.clone()));
                };
                ui.app.act(|session| session.edit_rig(set))
            });
            if refusal.is_alive() {
                refusal.set(outcome.err().unwrap_or_default());
            }
        });
    };
    let remove = controls::icon_button("Remove this mask", controls::CROSS, move || {
        aligner.edit(|screen| screen.blend.iter_mut().for_each(|blend| *field(blend) = None))
    });
    let picker = patterns::picker(label, patterns::Pick::One, choose);
    view! {
        div(class="row photo") {
            (picker)
            p(class="hint") { (name.with(|name| name.as_deref().map_or("None".into(), short_name))) }
            span(hidden=name.with(Option::is_none)) { (remove) }
        }
    }
}

pub fn window(aligner: Aligner) -> View {
    let edit = move |edit: fn(&mut Rig)| aligner.attempt(|session| session.edit_rig(edit));
    let buttons = vec![
        controls::button("All in one window", move || edit(share_one_window)),
        controls::button("A window each", move || edit(unshare_windows)),
    ];
    let name = aligner.watch(|screen| screen.window.clone().unwrap_or_default());
    let name = controls::text_field("Window's name, for screens that share one", name, move |typed| {
        aligner.edit(|screen| screen.window = Some(typed.trim().to_owned()).filter(|name| !name.is_empty()));
        Ok(())
    });
    let field = |(at, label): (usize, &'static str)| {
        let read = move |screen: &Screen| screen.viewport.map_or((at / 2) as f64, |viewport| viewport[at]);
        aligner.number(label, "%", read, move |screen, fraction| set_viewport(screen, at, fraction))
    };
    let fields: Vec<_> = ["Left", "Bottom", "Width", "Height"].into_iter().enumerate().map(field).collect();
    let eyes = aligner.watch(|screen| (numbered(EYES.map(|it| it.1)), screen.eye.map_or(0, |side| 1 + side as usize)));
    let eye = menu("Shows", eyes, Box::new(move |at| aligner.edit(|screen| screen.eye = EYES[at].0)));
    view! {
        p(class="hint") { "Where one desktop spans the projectors, one window shows them all, each in its own part." }
        div(class="pair") { (buttons) }
        (name)
        div(class="pair") { (fields) }
        (eye)
    }
}
