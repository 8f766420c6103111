//! The screen's size and curve.

use oriel_session::Session;
use oriel_space::{
    Unit,
    layout::{LitArea, parse_curve, split_curve},
    parse_length,
};
use sycamore::prelude::*;

use crate::ui::{
    context::Ui,
    controls,
    measure::{self, Task},
};

pub fn screen(ui: Ui) -> View {
    let size = |session: &Session| session.device().screen().lit_area().size;
    let diagonal = ui.watch(move |session| format!("{:.1} in", size(session).length() / Unit::Inches.metres()));
    let sides = ui.watch(move |session| match session.device().screen().is_bounded_by_corners() {
        true => format!("{:.1} × {:.1} cm ", size(session).x * 100.0, size(session).y * 100.0),
        false => "This screen goes round its viewer, and its size is in the control view. ".into(),
    });
    let badge = controls::badge_of_three(
        ui.watch(|session| session.device().screen().guess),
        ui.watch(|session| session.device().recognised().is_some()),
    );
    let field = controls::text_field("Screen diagonal", diagonal, move |typed| {
        let (typed, curve) = split_curve(typed);
        let (diagonal, radius) = (parse_length(typed, Unit::Inches)?, curve.map(parse_curve).transpose()?);
        if !(0.05..=15.0).contains(&diagonal) {
            return Err(format!("No screen is {typed} across. Type inches, or add a unit such as cm."));
        }
        // A rig's screen has a shape of its own, which may not be this monitor's.
        ui.app.act(|it| {
            let (size, radius) = (size(it).normalize() * diagonal, radius.unwrap_or(it.device().screen().radius));
            it.set_screen_shape(Some(LitArea { size, radius }))
        })
    });
    let curve = ui.watch(|session| session.device().screen().lit_area().curve());
    let curve = controls::text_field("Curve, such as 1500R", curve, move |typed| {
        let radius = parse_curve(typed)?;
        ui.app.act(|it| it.set_screen_curve(radius))
    });

    let card = measure::button("Match a bank card", Task::Screen);

    let doubtful = ui.watch(|session| session.display().is_doubtful() && !session.fills_screen());
    let doubt = ui.watch(|session| match session.display().awaits_pointer() {
        true => "This browser does not say where a frame is. Move the pointer across this one, or use full screen.",
        false => "This browser may not say where its window is. If the scene moves with the window, use full screen.",
    });
    let note = ui.watch(|session| {
        let unknown = session.room().rig.unknown_fields();
        let given =
            session.rig_is_given().then(|| "The rig, which gives the screens' sizes and places, comes from the address, so changes to it are not stored.".into());
        let ignored =
            (!unknown.is_empty()).then(|| format!("Unknown fields in the rig have no effect: {}.", unknown.join(", ")));
        [given, ignored].into_iter().flatten().collect::<Vec<String>>().join(" ")
    });
    let is_round = ui.watch(|session| !session.device().screen().is_bounded_by_corners());
    view! {
        div(hidden=is_round.get()) { (field) }
        p(class="hint") { (sides) (badge) }
        (card)
        div(hidden=is_round.get()) { (curve) }
        p(class="hint", hidden=!doubtful.get()) { (doubt.get()) }
        p(class="hint", hidden=note.get_clone().is_empty()) { (note) }
    }
}
