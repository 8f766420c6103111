//! A screen's frustum and matrices, live, for checking against another engine.

use glam::DMat4;
use oriel_session::Session;
use sycamore::prelude::*;

use super::thing::{Thing, head_for};
use crate::ui::context::Ui;

/// In metres. The renderer chooses its own from the scene, which changes depth but not the picture.
const NEAR: f64 = 0.1;
const FAR: f64 = 100.0;

pub fn numbers(ui: Ui, selected: ReadSignal<Thing>) -> View {
    let text = ui.live(move |session| {
        let screen = if let Thing::Screen(index) = selected.get() { index } else { session.room().screen };
        describe(session, screen).unwrap_or("The eye is on or behind this screen.".into())
    });
    view! {
    p(class="hint") { "The frustum is the pyramid from the eye through the selected screen. These are for checking another engine." }
    pre(role="group", aria-label="Frustum and matrices", tabindex="0") { (text) }
    }
}

fn describe(session: &Session, screen: usize) -> Option<String> {
    let (moment, unit) = (session.moment(), session.settings().unit);
    if moment.room.rig.screens.get(screen)?.is_curved() {
        return Some("A curved screen has no one frustum: it is resampled from several.".into());
    }
    let view = moment.screen(screen)?.view_from(head_for(&moment, screen).eye_in_room())?;
    let frustum = view.frustum(NEAR);
    let [x, y, z] = view.eye_in_room().to_array().map(|metres| unit.number(metres));
    let [left, right, bottom, top, near, far] =
        [frustum.left, frustum.right, frustum.bottom, frustum.top, NEAR, FAR].map(|metres| unit.number(metres));
    Some(format!(
        "{name}, in {symbol}\neye     {x}, {y}, {z}\nleft    {left}\nright   {right}\nbottom  {bottom}\ntop     {top}\n\
         near    {near}\nfar     {far}\n\nview from room, in metres\n{}\nclip from view, depth 0 to 1\n{}",
        rows(view.view_from_room().matrix()),
        rows(view.clip_from_view(NEAR, FAR)),
        name = moment.room.rig.screens[screen].name,
        symbol = unit.symbol(),
    ))
}

fn rows(matrix: DMat4) -> String {
    let row = |index| {
        matrix.row(index).to_array().map(|value| format!("{:9.4}", (value * 1e4).round() / 1e4 + 0.0)).concat() + "\n"
    };
    (0..4).map(row).collect()
}
