//! The camera's place, from a preset.

use oriel_calibrate::{Edge, Mount, place_camera};
use oriel_session::Session;
use oriel_space::Unit;
use sycamore::prelude::*;

use super::Task;
use crate::ui::measure::{Flow, Outcome, centimetres, facts, millimetres, parts};

pub const CARRIED: &str = "A marker carries this screen, so the camera has no fixed place on it. Place the camera with a \
                       marker on the desk, under Markers.";

/// In metres. A camera that sits on its screen is nearer than this.
const FAR_FROM_EDGE: f64 = 0.15;

pub fn view(flow: Flow) -> View {
    vec![tasks(flow), preset(flow)].into()
}

pub fn tasks(flow: Flow) -> View {
    let options = [(Task::Camera, "Its place"), (Task::Tilt, "Its tilt"), (Task::Delay, "Its delay")];
    parts::choice("What to measure", &options, *flow.task, move |task| flow.go_to(task))
}

fn preset(flow: Flow) -> View {
    let mount = flow.ui.watch(facts::mount);
    let [gap, along, ahead] = [(); 3].map(|()| create_signal(String::new()));
    create_effect(move || {
        if let Some(mount) = mount.get() {
            let fields = [(gap, mount.gap), (along, mount.along), (ahead, mount.ahead)];
            fields.into_iter().for_each(|(field, metres)| field.set(Unit::Centimetres.number(metres)));
        }
    });
    let edge = create_selector(move || mount.get().map_or(Edge::Top, |mount| mount.edge));
    let apply = move |it: &mut Session| {
        let unit = parts::unit(gap, Unit::Centimetres);
        let [gap, along, ahead] = [gap, along, ahead].map(|field| parts::length(field, Unit::Centimetres));
        let (gap, along, ahead) = (gap?.unwrap_or(0.0), along?.unwrap_or(0.0), ahead?.unwrap_or(0.0));
        place(it, Mount { edge: edge.get(), gap, along, ahead }, unit)
    };
    let submit = move || {
        let far = [gap, ahead].into_iter().find_map(|typed| {
            let metres =
                parts::length(typed, Unit::Centimetres).ok()?.filter(|it| (FAR_FROM_EDGE..=5.0).contains(&it.abs()))?;
            typed.with_untracked(|it| Unit::typed_in(it).is_none()).then(|| centimetres(metres))
        });
        match far {
            Some(far) => flow.ask(
                format!("Is the camera really {far} from the screen? If you meant millimetres, add mm."),
                move || flow.attempt(apply),
            ),
            None => flow.attempt(apply),
        }
    };
    let options = [(Edge::Top, "Top"), (Edge::Bottom, "Bottom"), (Edge::Left, "Left"), (Edge::Right, "Right")];
    let choose = move |chosen| {
        let kept = mount.get().filter(|mount| mount.edge == chosen);
        flow.attempt(|it| place(it, kept.unwrap_or(Mount::on(chosen)), Unit::Centimetres));
    };
    let field = |label, typed| parts::length_input(label, "0", typed, Unit::Centimetres);
    let along = parts::switch(
        move || matches!(edge.get(), Edge::Top | Edge::Bottom),
        move |level| field(if level { "Right of centre" } else { "Above centre" }, along),
    );
    let fields = vec![field("From the edge", gap), along, field("In front", ahead)];
    let picture = parts::picture(include_str!("../pictures/mount.svg"));
    let name = move || options.iter().find(|(option, _)| *option == edge.get()).map(|(_, name)| *name);
    parts::beside(
        view! { div(data-edge=name()) { (picture) } },
        vec![
            parts::text("Which edge of the screen is the camera on?"),
            parts::choice("Which edge the camera is on", &options, edge, choose),
            parts::form(flow, fields, parts::submit("Use this", true), submit),
            parts::hint("From the lit area to the middle of the lens."),
            parts::facts(flow, &[facts::camera_place]),
        ],
    )
}

fn place(session: &mut Session, mount: Mount, unit: Unit) -> Outcome {
    let screen = session.unrolled_screen().ok_or(CARRIED)?;
    if [mount.gap, mount.along, mount.ahead].iter().any(|metres| metres.abs() > 5.0) {
        return Err("That is more than 5 m from the screen. Check the number and its unit.".into());
    }
    let old = session.room().room_from_camera();
    let new = screen.roll(mount.room_from_camera(&screen.flat));
    // A solved tilt outlasts a correction to the offsets, but not a move to another edge.
    let tilted = !facts::camera_tilt(session).guess && facts::mount(session).is_some_and(|old| old.edge == mount.edge);
    session.edit_rig(|rig| {
        let camera = rig.camera_mut();
        camera.position = Some(new.translation);
        if !tilted {
            (camera.forward, camera.up) = (None, None);
            place_camera(rig, 0, new);
        }
    })?;
    let (place, moved) = (facts::camera_place(session).value, millimetres(old.translation.distance(new.translation)));
    let place = place.replacen(&centimetres(mount.gap), &unit.length(mount.gap), 1);
    Ok(match old.translation.distance(new.translation) < 1e-4 {
        true => format!("The camera is {place}, which confirms the place that was in use."),
        false => format!("The camera is {place}. That corrects every tracked position by {moved}."),
    })
}
