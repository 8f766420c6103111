//! An exhibit shows its items in turn, and a kiosk looks after itself.

use glam::{DVec2, DVec3};
use oriel_scene::{Anchor, Background, Order};
use oriel_session::{Effect, Graphics, Input, world::Gesture};
use serde_json::json;

use crate::simulation::{Simulation, face_at};

fn with_exhibit() -> Simulation {
    let mut simulation = Simulation::new(0);
    let label = json!({ "text": "Handle", "position": [1, 2, 3] });
    let items = json!([
        { "attributes": { "model": "vase", "background": "#102030" }, "title": "Vase", "seconds": 10, "labels": [label] },
        { "attributes": { "model": "bowl", "up": "z", "environment-image": "hall.hdr" }, "title": "Bowl", "seconds": 20 },
        { "attributes": { "scene": "targets" }, "seconds": 10 },
    ]);
    simulation.exhibits.insert("pots".into(), json!({ "items": items }).to_string());
    simulation
}

fn item(simulation: &Simulation, tab: usize) -> Option<usize> {
    simulation.session(tab).item_number().map(|[index, _]| index)
}

fn rotation(order: &Order) -> glam::DQuat {
    let Anchor::Stage(pose) = order.exhibits[0].anchor else { panic!("it stands in its showcase") };
    pose.rotation
}

#[test]
fn items_follow_their_timing_in_every_window_each_with_its_own_presentation() {
    let mut simulation = with_exhibit();
    let tabs = [(); 2].map(|()| simulation.open(&[("exhibit", "pots"), ("exposure", "2")]));
    let first = simulation.play(tabs[0], 9000);
    assert_eq!((first.surroundings.background, first.surroundings.exposure), (Background::Colour([16, 32, 48]), 2.0));
    assert_eq!(simulation.session(tabs[0]).overlay()["labels"][0][2], "Handle");
    assert!(
        ["bowl", "hall.hdr"].iter().all(|it| simulation.machines[0].fetched.contains(&it.to_string())),
        "kept for later"
    );

    let second = simulation.play(tabs[0], 2000);
    assert_eq!(tabs.map(|tab| item(&simulation, tab)), [Some(1); 2]);
    assert!(second.surroundings.background == Background::Room && second.surroundings.environment.is_some());
    assert!((rotation(&second) * DVec3::Z).abs_diff_eq(DVec3::Y, 1e-9));
    assert_eq!(simulation.session(tabs[0]).overlay()["labels"], json!([]));

    assert!(simulation.play(tabs[0], 20_000).exhibits.is_empty());
    simulation.run(10_000);
    assert_eq!(tabs.map(|tab| item(&simulation, tab)), [Some(0); 2]);
    simulation.act(tabs[1], |session| session.step_item(-1));
    simulation.run(500);
    assert_eq!(tabs.map(|tab| item(&simulation, tab)), [Some(2); 2]);
}

#[test]
fn an_exhibit_that_is_opened_after_another_starts_at_its_first_item() {
    let mut simulation = with_exhibit();
    let tab = simulation.open(&[("exhibit", "pots")]);
    simulation.play(tab, 11_000);
    assert_eq!(item(&simulation, tab), Some(1));
    let jugs = json!({ "items": [{ "attributes": { "model": "jug" } }, { "attributes": { "model": "ewer" } }] });
    simulation.act(tab, |session| session.open_exhibit(Ok(jugs.to_string())));
    simulation.play(tab, 500);
    assert_eq!(simulation.session(tab).item_number(), Some([0, 2]));
}

#[test]
fn a_kiosk_attracts_holds_still_for_a_visitor_and_resets_when_they_leave() {
    let mut simulation = with_exhibit();
    let kiosk = simulation.open(&[("exhibit", "pots"), ("kiosk", "")]);
    simulation.run(3000);
    simulation.open_camera(kiosk, "A");
    let watch = |simulation: &mut Simulation, is_there: bool, duration_ms: u64| {
        for _ in 0..duration_ms / 30 {
            simulation.show(kiosk, |report| report.face = face_at(DVec3::Z * 0.6).filter(|_| is_there));
        }
        (simulation.session(kiosk).has_visitor(), simulation.frame(kiosk))
    };
    let [before, after] = [30, 3000].map(|ms| rotation(&watch(&mut simulation, false, ms).1));
    assert!((after.angle_between(before).to_degrees() - 54.0).abs() < 1.0, "a turn in twenty seconds");
    assert!(simulation.session(kiosk).overlay()["invitation"].is_string());
    assert!(!watch(&mut simulation, true, 300).0 && !watch(&mut simulation, false, 600).0, "someone walks past");

    let (has_arrived, order) = watch(&mut simulation, true, 900);
    assert!(has_arrived && simulation.session(kiosk).overlay()["invitation"].is_null());
    assert!(watch(&mut simulation, false, 3000).0, "they look away");
    assert_eq!(rotation(&watch(&mut simulation, true, 30_000).1), rotation(&order));
    simulation.gesture(kiosk, Gesture::Wheel { at: DVec2::splat(0.5), pixels: -300.0 });
    assert!(watch(&mut simulation, true, 21_000).0 && simulation.session(kiosk).view_has_moved());

    assert!(!watch(&mut simulation, false, 5400).0 && !simulation.session(kiosk).view_has_moved());
    assert_eq!(item(&simulation, kiosk), Some(0));
    watch(&mut simulation, false, 10_200);
    assert_eq!(item(&simulation, kiosk), Some(1));
}

#[test]
fn a_kiosk_tries_for_ever_and_ever_more_slowly() {
    let mut simulation = Simulation::new(0);
    simulation.machines[0].unreachable.insert("vase".into());
    let kiosk = simulation.open(&[("model", "vase"), ("kiosk", "")]);
    simulation.run(600_000);
    // After 1, 2, 4, 8 and 16 seconds, and then every 30.
    assert!((23..=25).contains(&simulation.machines[0].fetched.len()), "{}", simulation.machines[0].fetched.len());
    assert_eq!(simulation.session(kiosk).overlay()["isEmpty"], true);
    simulation.machines[0].unreachable.clear();
    assert_eq!(simulation.play(kiosk, 31_000).exhibits.len(), 1);

    simulation.send(kiosk, Input::Graphics(Graphics::Failed("No graphics.".into())));
    let (mut now, session) = (simulation.now(), &mut simulation.windows[kiosk].session);
    let restarts = (0..3).filter(|_| {
        now.ms += 600.0;
        session.handle(Input::Tick, now);
        std::iter::from_fn(|| session.next_effect()).filter(|effect| matches!(effect, Effect::RestartGraphics)).count()
            > 0
    });
    assert_eq!(restarts.count(), 1);
}

#[test]
fn a_kiosk_waits_for_its_exhibit_and_passes_over_an_item_that_will_not_come() {
    let mut simulation = with_exhibit();
    let file = simulation.exhibits.remove("pots").unwrap();
    simulation.machines[0].unreachable.insert("vase".into());
    let kiosk = simulation.open(&[("exhibit", "pots"), ("kiosk", "")]);
    simulation.run(5000);
    simulation.exhibits.insert("pots".into(), file);
    simulation.run(10_000);
    assert_eq!(item(&simulation, kiosk), Some(1));
}
