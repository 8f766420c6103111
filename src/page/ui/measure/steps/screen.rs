//! Step 1: the screen's size, by a bank card or typed, and its curve.

use glam::DVec2;
use oriel_calibrate::{size_from_diagonal, size_from_sides};
use oriel_session::Session;
use oriel_space::{
    Unit,
    layout::{LitArea, parse_curve, split_curve},
};
use sycamore::prelude::*;

use super::card;
use crate::ui::measure::{Flow, Outcome, centimetres, facts, parts, ruler::Ruler};

/// A size over the guessed one. Inches taken for centimetres, or the reverse, are out by 2.54.
const PLAUSIBLE: std::ops::RangeInclusive<f64> = 0.5..=2.0;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Card,
    Diagonal,
    Sides,
    Curve,
}

pub fn view(flow: Flow) -> View {
    let method = create_signal(Method::Card);
    let options = [
        (Method::Card, "Bank card"),
        (Method::Diagonal, "Diagonal"),
        (Method::Sides, "Sides"),
        (Method::Curve, "Curve"),
    ];
    let choice = parts::choice("How to measure", &options, *method, move |chosen| method.set(chosen));
    let body = parts::switch(
        move || method.get(),
        move |method| match method {
            Method::Card => card::view(flow),
            Method::Diagonal => diagonal(flow),
            Method::Sides => sides(flow),
            Method::Curve => curve(flow),
        },
    );
    view! { (choice) (body) }
}

fn diagonal(flow: Flow) -> View {
    let [typed, size] = [(); 2].map(|()| create_signal(String::new()));
    let solve = move |pixels| {
        let diagonal = parts::length(size, Unit::Inches)?.ok_or("Type the diagonal, such as 24 in or 61 cm.")?;
        size_from_diagonal(pixels, diagonal).map_err(|_| {
            format!(
                "No screen is {} from corner to corner. Check the number and its unit.",
                parts::unit(size, Unit::Inches).length(diagonal)
            )
        })
    };
    let submit = move || {
        let typed = typed.get_clone_untracked();
        let (diagonal, curve) = split_curve(&typed);
        size.set(diagonal.into());
        match curve.map(parse_curve).transpose() {
            Ok(curve) => offer(flow, size, Unit::Inches, curve, solve),
            Err(advice) => flow.refuse(advice),
        }
    };
    let field = parts::length_input("Diagonal", "24", typed, Unit::Inches);
    parts::beside(
        parts::picture(include_str!("../pictures/diagonal.svg")),
        vec![
            parts::text("From corner to corner of the lit area. It is often in the model's name, or on a label."),
            parts::form(flow, vec![field], parts::submit("Use this", true), submit),
            parts::hint("Or add a unit of your own, as in 61 cm, or a curve, as in 34 inch, 1500R."),
            parts::facts(flow, &[facts::screen]),
        ],
    )
}

fn sides(flow: Flow) -> View {
    let ([width, height], bare) = ([(); 2].map(|()| create_signal(String::new())), Unit::Centimetres);
    let solve = move |pixels| Ok(size_from_sides(pixels, parts::length(width, bare)?, parts::length(height, bare)?)?);
    let submit =
        move || offer(flow, if width.with(|it| it.trim().is_empty()) { height } else { width }, bare, None, solve);
    let fields =
        vec![parts::length_input("Width", "52.7", width, bare), parts::length_input("Height", "29.6", height, bare)];
    parts::beside(
        parts::picture(include_str!("../pictures/sides.svg")),
        vec![
            parts::text("Measure the lit area, without the frame round it and along any curve. One side is enough."),
            parts::form(flow, fields, parts::submit("Use this", true), submit),
            parts::hint("Or add a unit of your own, as in 20¾ in."),
            parts::facts(flow, &[facts::screen]),
        ],
    )
}

fn curve(flow: Flow) -> View {
    let typed = create_signal(String::new());
    let bend = move |session: &mut Session| -> Outcome {
        let text = Some(typed.get_clone_untracked()).filter(|text| !text.trim().is_empty());
        session.set_screen_curve(parse_curve(&text.ok_or("Type the curve, such as 1500R, or flat.")?)?)?;
        let shape = session.device().screen().lit_area();
        Ok(match shape.radius {
            Some(_) => format!(
                "The screen's curve is {}, which puts its middle {} behind its sides.",
                shape.curve(),
                centimetres(shape.depth())
            ),
            None => "The screen is flat.".into(),
        })
    };
    let field = parts::input("Curve", "1500R", typed);
    parts::beside(
        parts::picture(include_str!("../pictures/curve.svg")),
        vec![
            parts::text("A curved monitor's box or data sheet gives its radius in millimetres, with an R."),
            parts::form(flow, vec![field], parts::submit("Use this", true), move || flow.attempt(bend)),
            parts::hint("Or type a radius, as in 1.5 m, or flat."),
            parts::facts(flow, &[facts::screen]),
        ],
    )
}

/// Keeps a typed size, with the `curve` if one was typed too, but asks first about a bare number that is far from what
/// the screen's pixels suggest.
fn offer(
    flow: Flow,
    typed: Signal<String>,
    bare: Unit,
    curve: Option<Option<f64>>,
    solve: impl Fn(DVec2) -> Result<DVec2, String>,
) {
    let (solved, guess) =
        (pixels(&flow.app.session()).and_then(solve), flow.app.session().display().monitor().guessed_metres());
    let is_bare = typed.with_untracked(|typed| Unit::typed_in(typed).is_none());
    let use_it = move |size| {
        flow.attempt(|it| keep_shape(it, LitArea { size, radius: curve.unwrap_or(it.device().screen().radius) }))
    };
    match solved {
        Ok(size) if is_bare && !PLAUSIBLE.contains(&(size.length() / guess.length())) => {
            let [own, usual] =
                [size, guess].map(|size| format!("{:.0} {}", size.length() / bare.metres(), bare.symbol()));
            let advice = parts::other_unit(typed, bare);
            flow.refuse(String::new());
            flow.ask(
                format!("That makes the screen {own} from corner to corner, and it looks more like {usual}. {advice}"),
                move || use_it(size),
            );
        }
        Ok(size) => use_it(size),
        Err(advice) => flow.refuse(advice),
    }
}

/// The screen's width and height in device pixels.
pub fn pixels(session: &Session) -> Result<DVec2, String> {
    Ok(Ruler::read(session).ok_or("The window has no size. Make it larger.")?.pixels)
}

/// The width is along the curve, as the pixels are.
pub fn size(session: &Session) -> DVec2 {
    session.device().screen().lit_area().size
}

pub fn keep(session: &mut Session, size: DVec2) -> Outcome {
    keep_shape(session, LitArea { size, radius: session.device().screen().radius })
}

fn keep_shape(session: &mut Session, shape: LitArea) -> Outcome {
    let (old, new) = (size(session), shape.size);
    session.set_screen_shape(Some(shape))?;
    let now = facts::screen(session).value;
    Ok(match (new.length() / old.length() - 1.0) * 100.0 {
        error if error.abs() < 0.5 => format!("The screen is {now}, which confirms the size that was in use."),
        error => format!(
            "The screen is {now}. Everything was drawn {:.0}% too {}, and is now at its true size.",
            error.abs().max(1.0),
            if error > 0.0 { "large" } else { "small" }
        ),
    })
}
