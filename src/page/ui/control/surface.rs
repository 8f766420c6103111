//! The fields for a screen's size and form: flat or curved, a wall that goes round, or a dome.

use oriel_session::{Session, rig::layout};
use oriel_space::{Rig, output::Surface, rig::Screen};
use sycamore::prelude::*;

use super::fields::{self, Quantity, SIDE, line, number};
use crate::ui::context::Ui;

const RADIUS: Quantity = Quantity::Within(0.05, 50.0);

pub fn surface(ui: Ui, index: usize) -> View {
    let form = ui.watch(move |session| screen(session, index).map(|it| (it.dome.is_some(), it.arc.is_some())));
    View::from_dynamic(move || {
        let (is_dome, has_arc) = form.get().unwrap_or_default();
        untrack(|| if is_dome || has_arc { round(ui, index, is_dome) } else { bounded(ui, index) })
    })
}

fn screen(session: &Session, index: usize) -> Option<Screen> {
    session.room().rig.screens.get(index).cloned()
}

fn edit(ui: Ui, edit: impl FnOnce(&mut Rig)) -> Result<(), String> {
    ui.app.act(|session| session.edit_rig(edit))
}

fn bounded(ui: Ui, index: usize) -> View {
    let read = move |session: &Session| Some(screen(session, index)?.lit_area());
    let fields = line(fields::lit_area(ui, read, move |shape| {
        edit(ui, |rig| {
            // A curve alone says nothing of the size.
            let screen = &mut rig.screens[index];
            screen.guess &= screen.radius != shape.radius;
            layout::reshape(rig, index, shape);
        })
    }));
    view! { (fields) p(class="hint") { "A curve is a radius, such as 1500R or 1.5 m. The width is along it." } }
}

fn round(ui: Ui, index: usize, is_dome: bool) -> View {
    let field = |label, quantity, read: fn(&Screen, Surface) -> f64, write: fn(&mut Screen, f64)| {
        let read = move |session: &Session| screen(session, index).map(|it| read(&it, it.surface(it.glass())));
        number(ui, label, quantity, read, move |value| {
            edit(ui, |rig| {
                write(&mut rig.screens[index], value);
                rig.screens[index].guess = false;
            })
        })
    };
    let radius = field("Radius", RADIUS, |_, surface| surface.radius(), Screen::set_radius);
    let span = field(
        "Span",
        Quantity::Span,
        |_, surface| surface.angles().x.to_degrees(),
        |screen, degrees| {
            *screen.dome.as_mut().map_or(&mut screen.arc, |dome| &mut dome.fov) = Some(degrees);
        },
    );
    let third = match is_dome {
        true => field(
            "Lean",
            Quantity::Degrees,
            |screen, _| screen.dome.as_ref().and_then(|dome| dome.tilt).unwrap_or_default(),
            |screen, degrees| screen.dome.iter_mut().for_each(|dome| dome.tilt = Some(degrees)),
        ),
        false => field(
            "Height",
            SIDE,
            |_, surface| surface.size().y,
            |screen, metres| {
                let mut glass = screen.glass();
                glass.size.y = metres;
                screen.place(glass);
            },
        ),
    };
    let hint = match is_dome {
        true => {
            "A dome's place is its centre. A span of 180° is half a sphere, and a lean of 90° puts its top straight ahead."
        }
        false => "The span is how far round the picture goes.",
    };
    let fields = line(vec![radius, span, third]);
    view! { (fields) p(class="hint") { (hint) } }
}
