//! The camera's whole pose, from sightings.

use glam::DVec3;
use oriel_calibrate::{Aim, FEWEST_SIGHTINGS, Sighting, sighting_plan, solve_camera_pose};
use oriel_session::{Session, tracking::Extra};
use oriel_space::{Glass, Pose};
use sycamore::prelude::*;

use super::{
    camera, hold,
    sighting::{self, Cross, Range, Sighted},
};
use crate::ui::measure::{Flow, Outcome, facts, millimetres, parts, viewfinder};

pub fn view(flow: Flow) -> View {
    let right_eye = create_signal(true);
    let work = move |running| sight(flow, running, right_eye.get());
    vec![camera::tasks(flow), hold::stages(move |running| introduction(flow, running, right_eye), work)].into()
}

fn introduction(flow: Flow, running: Signal<bool>, right_eye: Signal<bool>) -> View {
    let unready = flow.ui.watch(|session| facts::screen(session).guess || facts::distance(session).guess);
    parts::beside(
        vec![parts::picture(include_str!("../pictures/sighting.svg")), parts::facts(flow, &[facts::camera_tilt])]
            .into(),
        vec![
            parts::text(
                "Webcams nearly always look down, and each degree puts your eyes out by 1 cm. At each of eight crosses:",
            ),
            parts::numbered(&[
                "Rest a small box flat on the screen, with a corner on the cross.",
                "Close one eye, and look straight down that corner's edge.",
            ]),
            parts::hint("On a glossy screen you need no box: put your eye's reflection on the cross."),
            sighting::eye_choice(right_eye),
            view! { p(class="hint", hidden=!unready.get()) { "Measure the screen and your distance first: this builds on them." } },
            hold::start(flow, running, move || {
                flow.app.session().fixed_glass().map(drop).ok_or(camera::CARRIED.into())
            }),
        ],
    )
}

fn sight(flow: Flow, running: Signal<bool>, right_eye: bool) -> View {
    hold::look_for(flow, Extra { face: true, ..Extra::default() });
    let (eye, side) = if right_eye { ("right", 0.5) } else { ("left", -0.5) };
    let cross = move |Aim { place, far }| {
        let distance = if far { "Lean back to about 70 cm" } else { "From about 40 cm" };
        Cross { place, advice: format!("{distance}, line up your {eye} eye, then {}.", hold::press(flow)), kind: () }
    };
    let camera = flow.app.session().room().room_from_camera().translation;
    let camera = flow.app.session().unrolled_screen().map_or(camera, |screen| screen.unroll(camera));
    let range = Range {
        plan: Box::new(move |visible: &Glass| sighting_plan(visible, camera).map(cross).into()),
        spare: 8 - FEWEST_SIGHTINGS,
        unseen: "The camera cannot see your face there. Move the box or your hand, lean back, or skip this cross.",
        finish: Box::new(keep),
    };
    let (view, feed) = sighting::view(flow, running, range, viewfinder::viewfinder(flow, view! {}));
    flow.on_report(move |report| {
        let face = report.face.as_ref();
        feed(face.map(|face| face.camera_from_head * Pose::from_translation(DVec3::X * side * face.eye_spacing)));
    });
    view
}

fn keep(session: &mut Session, sighted: &[Sighted<()>]) -> Outcome {
    let sighting = |Sighted { tracked, room_from_cross, .. }: &Sighted<()>| Sighting {
        eye_in_camera: tracked.translation,
        through: room_from_cross.translation,
        direction: room_from_cross.rotation * DVec3::Z,
    };
    let sightings: Vec<Sighting> = sighted.iter().map(sighting).collect();
    let fit = solve_camera_pose(session.room().room_from_camera(), &sightings)?;
    session.edit_rig(|rig| rig.camera_mut().place(fit.room_from_camera))?;
    Ok(format!(
        "The camera looks {}, from {}. Your eye was placed {} from its {} lines, and is now {} from them.",
        facts::camera_tilt(session).value,
        facts::camera_place(session).value,
        millimetres(fit.residual_before),
        fit.sightings,
        millimetres(fit.residual),
    ))
}
