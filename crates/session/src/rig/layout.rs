//! Edits to screens' sizes and angles, with what follows from them: neighbours in a chain make way, and a
//! camera that is clipped to a screen stays on its edge.

use glam::DVec2;
use oriel_calibrate::Mount;
use oriel_space::{
    Graph, Rig,
    layout::{Chain, Link, LitArea, Unrolled},
    rig::{Blend, Screen},
};

use crate::settings::free_name;

/// The gap that a screen added outside a chain leaves for two bezels, in metres.
const NEW_SCREEN_GAP: f64 = 0.016;

/// Runs `edit`, and takes each camera that was on a screen along with that screen.
pub fn with_cameras(rig: &mut Rig, edit: impl FnOnce(&mut Rig)) {
    let unrolled =
        |rig: &Rig, graph: &Graph, index| Some(Unrolled::new(graph.glass(rig, index, 0.0)?, rig.screens[index].radius));
    let mount = |position| {
        let graph = Graph::new(rig);
        let mounts = rig.screens.iter().enumerate().filter_map(|(index, screen)| {
            let old = unrolled(rig, &graph, index)?;
            Some((screen.name.clone(), old, Mount::at(old.unroll(position), &old.flat)))
                .filter(|it| it.2.is_on_the_screen())
        });
        mounts.min_by(|a, b| a.2.gap.hypot(a.2.ahead).total_cmp(&b.2.gap.hypot(b.2.ahead)))
    };
    let mounts: Vec<_> = rig.cameras.iter().map(|camera| mount(camera.position?)).collect();
    edit(rig);
    for (index, mount) in mounts.into_iter().enumerate() {
        let Some((name, old, mount)) = mount else { continue };
        let new = rig.screen_index(&name).and_then(|screen| unrolled(rig, &Graph::new(rig), screen));
        if let Some(new) = new.filter(|new| *new != old) {
            let (camera, [from, to]) =
                (&mut rig.cameras[index], [old, new].map(|it| it.roll(mount.room_from_camera(&it.flat))));
            camera.position = Some(to.translation);
            let (from, to) = (from.rotation, to.rotation);
            if !from.abs_diff_eq(to, 1e-5) {
                camera.forward.iter_mut().chain(&mut camera.up).for_each(|way| *way = to * from.inverse() * *way);
            }
        }
    }
}

/// Screens that were guesses stay so, until they are given another size.
pub fn edit_chain(rig: &mut Rig, edit: impl FnOnce(&mut Chain)) {
    let before = rig.screens.clone();
    with_cameras(rig, |rig| rig.edit_chain(edit));
    for screen in &mut rig.screens {
        let old = before.iter().find(|old| old.name == screen.name);
        screen.guess &= old.is_none_or(|old| old.lit_area().size.abs_diff_eq(screen.lit_area().size, 1e-5));
    }
}

/// [`reshape`] for a screen that keeps its curve, along which the width is.
pub fn resize(rig: &mut Rig, index: usize, size: DVec2) {
    reshape(rig, index, LitArea { size, radius: rig.screens[index].radius });
}

/// In a chain its neighbours make way. Otherwise it grows and bends about the middle of its corners.
pub fn reshape(rig: &mut Rig, index: usize, shape: LitArea) {
    let name = rig.screens[index].name.clone();
    with_cameras(rig, |rig| match is_chained(rig, &name) {
        true => rig.edit_chain(|chain| {
            links(chain).filter(|link| link.name == name).for_each(|link| link.set_lit_area(shape))
        }),
        false => rig.screens[index].reshape(shape),
    });
}

/// Adds a copy of a screen on its right, where it carries on its curve, and returns the copy's index.
pub fn add_beside(rig: &mut Rig, index: usize) -> usize {
    let (model, name) = (rig.screens[index].clone(), unused_screen_name(rig));
    if is_chained(rig, &model.name) {
        edit_chain(rig, |chain| {
            for row in &mut chain.rows {
                if let Some(column) = row.iter().position(|link| link.name == model.name) {
                    let angle = if chain.jointed { 0.0 } else { row[column].angle };
                    row.insert(column + 1, Link { name: name.clone(), angle, ..row[column].clone() });
                }
            }
        });
    } else {
        let shape = model.lit_area();
        let path = if model.is_bounded_by_corners() { shape } else { shape.chord().into() };
        let [own, next] = [0.0, path.size.x + NEW_SCREEN_GAP].map(|along| path.glass_from_surface(along));
        let screen = Screen::shaped(&name, model.glass().room_from_glass * next * own.inverse(), shape);
        rig.screens.push(Screen { guess: true, joint: model.joint, arc: model.arc, dome: model.dome, ..screen });
    }
    let added = rig.screen_index(&name).unwrap_or(index);
    // Another projector blends as this one does, but has a warp and masks of its own.
    rig.screens[added].blend = model.blend.map(|blend| Blend { mask: None, black_mask: None, ..blend });
    added
}

/// In a chain, its neighbours close the gap.
pub fn remove(rig: &mut Rig, index: usize) {
    let name = rig.screens[index].name.clone();
    match is_chained(rig, &name) {
        true => edit_chain(rig, |chain| chain.rows.iter_mut().for_each(|row| row.retain(|link| link.name != name))),
        false => rig.remove_screen(index),
    }
}

/// Copies the chain's last row beneath it.
pub fn add_row(rig: &mut Rig) {
    let mut taken: Vec<String> = rig.screens.iter().map(|screen| screen.name.clone()).collect();
    edit_chain(rig, |chain| {
        let mut row = chain.rows.last().cloned().unwrap_or_default();
        for link in &mut row {
            link.name = numbered("screen", |name| taken.iter().any(|taken| taken == name));
            taken.push(link.name.clone());
        }
        chain.rows.push(row);
    });
}

/// Such as "viewer 2".
pub fn numbered(kind: &str, is_taken: impl Fn(&str) -> bool) -> String {
    free_name(kind, |name| name == kind || is_taken(name))
}

fn unused_screen_name(rig: &Rig) -> String {
    numbered("screen", |name| rig.screen_index(name).is_some())
}

pub(super) fn links(chain: &mut Chain) -> impl Iterator<Item = &mut Link> {
    chain.rows.iter_mut().flatten()
}

pub(super) fn is_chained(rig: &Rig, screen: &str) -> bool {
    let is_fixed = rig.screen_index(screen).is_some_and(|index| rig.may_chain(&rig.screens[index]));
    is_fixed && rig.chain.iter().flat_map(|chain| chain.rows.iter().flatten()).any(|link| link.name == screen)
}
