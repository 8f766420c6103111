//! A screen, from touching three of its corners with the pointer.

use glam::DVec3;
use oriel_calibrate::{place_camera, solve_screen};
use oriel_session::Session;
use oriel_space::{
    Glass, Pose,
    rig::{Marker, Screen},
};
use oriel_track::Report;
use sycamore::prelude::*;

use super::{
    hold,
    markers::{self, Described},
};
use crate::ui::{
    controls,
    measure::{Flow, Outcome, centimetres, facts, millimetres, parts, viewfinder},
};

const CORNERS: [&str; 3] = ["lower left", "lower right", "upper left"];

pub fn view(flow: Flow) -> View {
    let room = flow.app.session().room();
    let carrier = room.rig.carrier_of(&room.rig.screens[room.screen]).map(|index| &room.rig.markers[index]);
    // `None` is a new screen.
    let (screen, carried) = (create_signal(Some(room.screen)), create_signal(carrier.is_some()));
    let described = Described::new(carrier.unwrap_or(&markers::suggested(3, 0.05)));
    // The pointer's marker, then the screen's own if it has one.
    let needed = move || -> Result<Vec<Marker>, String> {
        let pointer =
            flow.app.session().measurements().pointer.ok_or("Find the pointer's tip first, under Pointer.")?.marker();
        match carried.get().then(|| described.marker()).transpose()? {
            Some(own) if (own.family, own.id) == (pointer.family, pointer.id) => {
                Err("That is the pointer's marker. Give the screen one with another id.".into())
            }
            own => Ok([pointer].into_iter().chain(own).collect()),
        }
    };
    let introduction = move |running| {
        let screens = flow.ui.watch(move |session| {
            let names = session.room().rig.screens.iter().map(|screen| screen.name.clone()).collect::<Vec<_>>();
            let listed = names.into_iter().enumerate().map(|(index, name)| (Some(index), name));
            (listed.chain([(None, "A new screen".into())]).collect(), screen.get())
        });
        let ways = [(false, "It stays put"), (true, "It has its own marker")];
        parts::beside(
            parts::picture(include_str!("../pictures/corners.svg")),
            vec![
                parts::text(
                    "Touch three corners of a screen with the pointer. The camera must see the pointer's marker at each.",
                ),
                controls::labelled("Screen", controls::menu("Screen", screens, move |chosen| screen.set(chosen))),
                parts::choice("Whether the screen moves", &ways, *carried, move |moves| carried.set(moves)),
                parts::switch(move || carried.get(), move |moves| moves.then(|| described.fields(flow)).into()),
                hold::start(flow, running, move || needed().map(drop)),
                parts::facts(flow, &[facts::screen]),
            ],
        )
    };
    markers::page(flow, introduction, move |running| {
        touching(flow, running, screen.get(), needed().unwrap_or_default())
    })
}

fn touching(flow: Flow, running: Signal<bool>, screen: Option<usize>, needed: Vec<Marker>) -> View {
    let (pose, carrier) = (markers::follow(flow, &needed, false), needed.get(1).cloned());
    let tip_in_marker = flow.app.session().measurements().pointer.map(|pointer| pointer.tip).unwrap_or_default();
    let carried = carrier.is_some();
    let tip = move |report: &Report| {
        let frame_from_camera =
            if carried { pose(report, 1)?.inverse() } else { flow.app.session().room().rig.room_from_camera(0) };
        Some(frame_from_camera * pose(report, 0)? * tip_in_marker)
    };
    let touches = create_signal(Vec::new());
    let unseen = "A marker was out of sight. Turn it toward the camera, and try again.";
    let (take, feed) = hold::take_button("The tip is on it", unseen, move |reading| {
        flow.refusal.set(reading.err().unwrap_or_default().into());
        touches.update(|touches| touches.extend(reading.map(|tip| tip.translation)));
        if let Ok(touches) = touches.get_clone().try_into() {
            flow.attempt(|it| keep(it, screen, carrier.clone(), touches));
            hold::stop(running);
        }
    });
    flow.on_report(move |report| feed(tip(report).map(Pose::from_translation)));
    let count = move || touches.with(Vec::len);
    let advice =
        move || format!("Touch the {} corner of the lit area, then {}.", CORNERS[count().min(2)], hold::press(flow));
    parts::beside(
        viewfinder::viewfinder(flow, view! {}),
        vec![parts::progress(advice, move || count() as f64 / 3.0), parts::row(vec![take, hold::cancel(running)])],
    )
}

fn keep(session: &mut Session, screen: Option<usize>, carrier: Option<Marker>, touches: [DVec3; 3]) -> Outcome {
    let (fit, room) = (solve_screen(touches)?, session.room());
    let screen = screen.filter(|&index| index < room.rig.screens.len());
    // A jointed screen's corners are kept as they would be with its joints at 0°.
    let turned = screen.filter(|_| carrier.is_none()).and_then(|index| {
        let now = room.graph.glass(&room.rig, index, session.animation_ms())?;
        Some(room.rig.screens[index].glass().room_from_glass * now.room_from_glass.inverse())
    });
    let glass = Glass { room_from_glass: turned.unwrap_or(Pose::IDENTITY) * fit.glass.room_from_glass, ..fit.glass };
    let fresh = || oriel_session::settings::free_name("screen", |name| room.rig.screen_index(name).is_some());
    let name = screen.map_or_else(fresh, |index| room.rig.screens[index].name.clone());
    session.edit_rig(|rig| {
        match screen.map(|index| &mut rig.screens[index]) {
            Some(screen) => {
                screen.place(glass);
                (screen.guess, screen.joint) = (false, screen.joint.take().filter(|_| carrier.is_none()));
            }
            None => rig.screens.push(Screen::new(&name, glass)),
        }
        rig.markers.retain(|marker| marker.screen.as_ref() != Some(&name));
        if let Some(carrier) = carrier {
            markers::put(rig, Marker { name: name.clone(), screen: Some(name.clone()), ..carrier }, |_, _| false);
        }
        // A camera with no place of its own would follow the main screen to its new one.
        place_camera(rig, 0, room.rig.room_from_camera(0));
    })?;
    let size = screen
        .and_then(|index| session.room().rig.screens.get(index).map(Screen::lit_area))
        .map_or(glass.size, |it| it.size);
    let (width, height, residual) = (centimetres(size.x), centimetres(size.y), millimetres(fit.residual));
    Ok(format!("“{name}” is {width} by {height}, and is placed where you touched it, with a residual of {residual}."))
}

/// Frees this window's screen of its marker.
pub fn forget(session: &mut Session) -> Result<(), String> {
    let index = session.room().screen;
    session.edit_rig(|rig| {
        let screen = &mut rig.screens[index];
        screen.place(Glass::centred(screen.glass().size));
        rig.markers.retain(|marker| marker.screen.as_ref() != Some(&screen.name));
    })
}
