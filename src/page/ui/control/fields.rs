//! Number fields that follow the session and edit it, each edit one step of undo.

use oriel_session::Session;
use oriel_space::{
    Unit,
    layout::{LitArea, parse_curve},
    parse_length, parse_number,
};
use sycamore::prelude::*;

use crate::ui::{context::Ui, controls};

#[derive(Clone, Copy)]
pub enum Quantity {
    /// Metres, shown in the user's unit.
    Length,
    /// The same, from the first of these to the second.
    Within(f64, f64),
    Degrees,
    /// Degrees, up to a whole turn.
    Span,
    Factor,
}

pub const SIDE: Quantity = Quantity::Within(0.005, 100.0);

/// `read` gives `None` when what the field is about has gone, and the field with it a moment later.
pub fn number(
    ui: Ui,
    label: &str,
    quantity: Quantity,
    read: impl Fn(&Session) -> Option<f64> + 'static,
    write: impl Fn(f64) -> Result<(), String> + 'static,
) -> View {
    let shown = ui.live(move |session| {
        let (value, unit) = (read(session).unwrap_or_default(), session.settings().unit);
        match quantity {
            Quantity::Length | Quantity::Within(..) => unit.length(value),
            Quantity::Degrees | Quantity::Span => format!("{}°", (value * 100.0).round() / 100.0 + 0.0),
            Quantity::Factor => format!("{}", (value * 1e4).round() / 1e4),
        }
    });
    controls::text_field(label, shown, move |typed| {
        let plain = || parse_number(typed.trim().trim_end_matches('°')).ok_or(format!("“{typed}” is not a number."));
        let unit = Unit::typed_in(typed).unwrap_or(ui.app.session().settings().unit);
        let value = match quantity {
            Quantity::Length => parse_length(typed, unit)?,
            Quantity::Within(least, most) => Some(parse_length(typed, unit)?)
                .filter(|metres| (least..=most).contains(metres))
                .ok_or_else(|| format!("Type from {} to {}.", unit.length(least), unit.length(most)))?,
            Quantity::Degrees => plain()?,
            Quantity::Span => Some(plain()?).filter(|it| (1.0..=360.0).contains(it)).ok_or("Type from 1° to 360°.")?,
            Quantity::Factor => Some(plain()?)
                .filter(|factor| (1e-4..=1e4).contains(factor))
                .ok_or("Type a factor from 0.0001 to 10000.")?,
        };
        if value.abs() > 1e4 {
            return Err(format!("{typed} is too large."));
        }
        write(value).map_err(plainly)
    })
}

/// A screen's width, height and curve. `read` is as for [`number`].
pub fn lit_area(
    ui: Ui,
    read: impl Fn(&Session) -> Option<LitArea> + Copy + 'static,
    write: impl Fn(LitArea) -> Result<(), String> + Copy + 'static,
) -> Vec<View> {
    let now = move || read(&ui.app.session()).unwrap_or_default();
    let side = |axis: usize, label| {
        number(
            ui,
            label,
            SIDE,
            move |session| Some(read(session)?.size[axis]),
            move |metres| {
                let mut shape = now();
                shape.size[axis] = metres;
                write(shape.check()?)
            },
        )
    };
    let shown = ui.live(move |session| read(session).unwrap_or_default().curve());
    let curve = controls::text_field("Curve", shown, move |typed| {
        write(LitArea { radius: parse_curve(typed)?, ..now() }.check()?).map_err(plainly)
    });
    vec![side(0, "Width"), side(1, "Height"), curve]
}

/// A refusal that was worded for a rig file, without the file's field names and metres.
pub fn plainly(refusal: String) -> String {
    let reworded = [
        ("the list is empty", "The last screen cannot be removed."),
        ("the limit is", "There is room for 256 screens, and no more."),
        ("used twice", "Another has that name already."),
        ("half a circle", "A screen curves through half a circle at most. Make it narrower, or its radius larger."),
        ("timeline", "The times must rise, from 0 or later."),
        ("'s distance from", "That would put the camera or a viewer too far from the screens."),
        (" m. ", "That is too large or too small."),
    ];
    reworded.into_iter().find(|(sign, _)| refusal.contains(sign)).map_or(refusal, |(_, words)| words.into())
}

/// Fields side by side.
pub fn line(fields: Vec<View>) -> View {
    view! { div(class="fields") { (fields) } }
}

/// A button for an edit that may be refused, with the reason beneath.
pub fn action(label: &'static str, act: impl Fn() -> Result<(), String> + 'static) -> View {
    let refusal = create_signal(String::new());
    let button = controls::button(label, move || refusal.set(act().err().map(plainly).unwrap_or_default()));
    view! { div(class="field") { (button) p(class="error", role="alert") { (refusal) } } }
}
