//! Edits the rows of screens by their sizes, curves, bezels and angles.

use oriel_session::{Session, rig::layout};
use oriel_space::layout::{Chain, Link};
use sycamore::prelude::*;

use super::fields::{self, Quantity, action, line, number};
use crate::{
    app::App,
    ui::{context::Ui, controls},
};

const BEZEL: Quantity = Quantity::Within(-10.0, 10.0);

fn change(app: &App, change: impl FnOnce(&mut Chain)) -> Result<(), String> {
    app.act(|it| it.edit_rig(|rig| layout::edit_chain(rig, change)))
}

pub fn chain(ui: Ui) -> View {
    let app = ui.app;
    let chain = ui.watch(|session| session.room().rig.editable_chain());
    let names = create_selector(move || {
        let rows = chain.get_clone().rows.into_iter();
        rows.map(|row| row.into_iter().map(|link| link.name).collect::<Vec<_>>()).collect::<Vec<_>>()
    });
    let jointed = controls::checkbox(
        "On a jointed arm: each angle adds to the last",
        create_selector(move || chain.get_clone().jointed),
        |on| {
            change(app, |chain| chain.set_jointed(on)).ok();
        },
    );
    let row = move |(row, names): (usize, Vec<String>)| {
        let last = names.last().cloned().unwrap_or_default();
        let links: Vec<View> =
            names.into_iter().enumerate().map(|(column, name)| link(ui, chain, (row, column), name)).collect();
        let add = action("Add a screen on the right", move || {
            app.act(|session| {
                session.edit_rig(|rig| {
                    layout::edit_chain(rig, |_| {});
                    rig.screen_index(&last).map(|index| layout::add_beside(rig, index));
                })
            })
        });
        view! { (links) (add) }
    };
    let add_row = action("Add a row below", || app.act(|session| session.edit_rig(layout::add_row)));
    view! {
        p(class="hint") {
            "A chain is screens that stand edge to edge, listed left to right and top to bottom. "
            "A bezel is the frame round the lit area, and is negative where projectors overlap. "
            "A positive angle brings the right edge toward the viewer. At 0°, curved screens carry on one another's curve. "
            "Neighbours make way, and keep their tilts and heights. Floors and ceilings stay where they are."
        }
        (jointed)
        ({ let rows = names.get_clone(); untrack(|| rows.into_iter().enumerate().map(row).collect::<Vec<View>>()) })
        (add_row)
    }
}

fn link(ui: Ui, chain: ReadSignal<Chain>, (row, column): (usize, usize), name: String) -> View {
    let app = ui.app;
    let field = |label, quantity, part: fn(&mut Link) -> &mut f64| {
        let read = move |_: &Session| {
            chain.with_untracked(|chain| Some(*part(&mut chain.rows.get(row)?.get(column)?.clone())))
        };
        number(ui, label, quantity, read, move |value| change(app, |chain| *part(&mut chain.rows[row][column]) = value))
    };
    let read = move |_: &Session| chain.with_untracked(|chain| Some(chain.rows.get(row)?.get(column)?.lit_area()));
    let mut size =
        fields::lit_area(ui, read, move |shape| change(app, |chain| chain.rows[row][column].set_lit_area(shape)));
    let mut turn = size.split_off(2);
    turn.push(field("Angle", Quantity::Degrees, |link| &mut link.angle));
    let (size, turn) = (line(size), line(turn));
    let bezels = line(vec![
        field("Left bezel", BEZEL, |link| &mut link.bezels.left),
        field("Right bezel", BEZEL, |link| &mut link.bezels.right),
        field("Top bezel", BEZEL, |link| &mut link.bezels.top),
        field("Bottom bezel", BEZEL, |link| &mut link.bezels.bottom),
    ]);
    let buttons = line(vec![
        action("Turn on its side", move || {
            if read(&app.session()).is_some_and(|shape| shape.radius.is_some()) {
                return Err("A screen can curve only from side to side. Make it flat first.".into());
            }
            change(app, |chain| {
                let size = &mut chain.rows[row][column].size;
                (size.x, size.y) = (size.y, size.x);
            })
        }),
        action("Remove this screen", move || change(app, |chain| drop(chain.rows[row].remove(column)))),
    ]);
    view! { fieldset { legend { (name) } (size) (turn) (bezels) (buttons) } }
}
