//! Fitted models are framed for their element, turn about their centres, and stay where they are put.

use std::f64::consts::PI;

use glam::{DQuat, DVec2, DVec3, dvec2};
use oriel_scene::{Anchor, Background, Eyes, Order, Up};
use oriel_session::{
    Input, Session,
    content::{Arrival, ModelSource},
    parameters::Embedding,
    settings::Tool,
    world::{Gesture, Press},
};
use oriel_space::Pose;

use crate::simulation::{BULK, Simulation};

pub const CARD: [DVec2; 2] = [dvec2(1300.0, 100.0), dvec2(1600.0, 600.0)];

pub fn room_from_model(order: &Order) -> Pose {
    let world = order.shot.room_from_world;
    match order.exhibits[0].anchor {
        Anchor::Stage(stage_from_model) => world * order.shot.stage.room_from_glass * stage_from_model,
        Anchor::World(world_from_model) => world * world_from_model,
        other => panic!("it is at {other:?}"),
    }
}

/// Where the sight line to a point of the model meets the glass, as fractions of the canvas.
pub fn seen(order: &Order, point: DVec3) -> DVec2 {
    let Eyes::One(Some(view)) = order.shot.eyes else { panic!("nothing is seen") };
    let point = order.exhibits[0].stretch.unwrap_or_default().transform_point3(point);
    let clip =
        view.clip_from_view(0.01, 100.0).project_point3(view.view_from_room() * (room_from_model(order) * point));
    clip.truncate() * dvec2(0.5, -0.5) + 0.5
}

fn corners() -> impl Iterator<Item = DVec3> {
    (0..8).map(|bits| DVec3::select(glam::BVec3::from([1, 2, 4].map(|bit| bits & bit > 0)), BULK.max, BULK.min))
}

fn open_chair(simulation: &mut Simulation) -> usize {
    let tab = simulation.open(&[]);
    simulation.act(tab, |session| session.open_models(ModelSource::Url("chair".into()), Arrival::Replacing));
    simulation.play(tab, 100);
    tab
}

/// It rests for `rest_ms` before it lets go.
pub fn drag(simulation: &mut Simulation, tab: usize, by: DVec2, rest_ms: u64) -> Order {
    simulation.gesture(tab, Gesture::Press(Press { at: DVec2::splat(0.5), ..Press::default() }));
    for step in 1..=10 {
        simulation.play(tab, 20);
        simulation.gesture(tab, Gesture::Move { id: 0, at: 0.5 + by * f64::from(step) / 10.0 });
    }
    simulation.run(rest_ms);
    simulation.gesture(tab, Gesture::Release { id: 0 });
    simulation.play(tab, 3000)
}

pub fn zoom(simulation: &mut Simulation, tab: usize, at: DVec2, notches: i32) -> Order {
    (0..notches.abs())
        .for_each(|_| simulation.gesture(tab, Gesture::Wheel { at, pixels: f64::from(-100 * notches.signum()) }));
    simulation.play(tab, 1000)
}

fn is_same(a: Pose, b: Pose) -> bool {
    a.matrix().abs_diff_eq(b.matrix(), 1e-5)
}

#[test]
fn an_element_frames_its_model_wherever_it_is_for_a_resting_or_a_seated_eye() {
    for tracker in ["", "fixed"] {
        let mut simulation = Simulation::new(0);
        simulation.embedding = Embedding::Element;
        let card = simulation.open(&[("model", "chair"), ("tracker", tracker)]);
        for canvas in [CARD, [dvec2(20.0, 800.0), dvec2(900.0, 1000.0)]] {
            simulation.place_canvas(card, canvas);
            let order = simulation.play(card, 100);
            assert_eq!(order.surroundings.background, Background::Transparent);
            assert!(seen(&order, BULK.centre()).abs_diff_eq(DVec2::splat(0.5), 1e-6));
            let reach = corners().map(|corner| (seen(&order, corner) - 0.5).abs().max_element()).fold(0.0, f64::max);
            assert!((0.35..0.5).contains(&reach), "{reach}");
        }
    }
}

#[test]
fn a_lone_window_frames_its_model_while_no_other_can_be_seen() {
    let mut simulation = Simulation::new(0);
    let tab = open_chair(&mut simulation);
    simulation.place_canvas(tab, CARD);
    assert!(seen(&simulation.play(tab, 100), BULK.centre()).abs_diff_eq(DVec2::splat(0.5), 1e-6));
    let second = simulation.open(&[]);
    simulation.run(2000);
    assert!(is_same(room_from_model(&simulation.play(tab, 100)), room_from_model(&simulation.play(second, 100))));

    simulation.send(second, Input::Hidden(true));
    simulation.embedding = Embedding::Element;
    simulation.open(&[("model", "table")]);
    assert!(seen(&simulation.play(tab, 3000), BULK.centre()).abs_diff_eq(DVec2::splat(0.5), 1e-6));
}

#[test]
fn a_drag_turns_the_model_about_its_centre_and_a_throw_turns_it_further() {
    let mut simulation = Simulation::new(0);
    let tab = open_chair(&mut simulation);
    let (start, quarter_turn) = (room_from_model(&simulation.frame(tab)), dvec2(0.5 * 1080.0 / 1920.0, 0.0));
    let order = drag(&mut simulation, tab, quarter_turn, 200);
    let turned = room_from_model(&order);
    assert!((turned.rotation * start.rotation.inverse()).abs_diff_eq(DQuat::from_rotation_y(PI / 2.0), 1e-9));
    assert!((turned * BULK.centre()).abs_diff_eq(start * BULK.centre(), 1e-9));
    assert_eq!(order.shot.room_from_world, Pose::IDENTITY, "the showcase stays still");

    let thrown = room_from_model(&drag(&mut simulation, tab, quarter_turn / 5.0, 0));
    assert!(thrown.rotation.angle_between(turned.rotation) > 1.5 * PI / 10.0);
    assert_eq!(room_from_model(&simulation.play(tab, 100)), thrown, "it has come to rest");
    simulation.act(tab, Session::undo);
    assert!(is_same(room_from_model(&simulation.frame(tab)), turned));

    simulation.gesture(tab, Gesture::Arrow(DVec2::X));
    let stepped = room_from_model(&simulation.play(tab, 3000));
    assert!((stepped.rotation.angle_between(turned.rotation).to_degrees() - 15.0).abs() < 1e-6);
}

#[test]
fn zoom_goes_toward_the_pointer_has_limits_and_refits() {
    let mut simulation = Simulation::new(0);
    let tab = open_chair(&mut simulation);
    let start = simulation.frame(tab);
    let point =
        room_from_model(&start).inverse() * (room_from_model(&start) * BULK.centre() + DVec3::new(0.03, 0.04, 0.0));
    let at = seen(&start, point);
    assert!(seen(&zoom(&mut simulation, tab, at, 8), point).abs_diff_eq(at, 1e-9));
    let scale = |order: Order| room_from_model(&order).scale / room_from_model(&start).scale;
    assert!((scale(zoom(&mut simulation, tab, at, 99)) - 10.0).abs() < 1e-9);
    let smallest = zoom(&mut simulation, tab, DVec2::ZERO, -99);
    assert!(
        seen(&smallest, BULK.centre()).abs_diff_eq(DVec2::splat(0.5), 1e-6) && (scale(smallest) - 0.5).abs() < 1e-9
    );
    assert!(simulation.session(tab).view_has_moved());
    simulation.gesture(tab, Gesture::Refit);
    assert!(!simulation.session(tab).view_has_moved());
}

#[test]
fn nothing_loses_a_built_in_scene_or_moves_a_locked_one() {
    for address in [&[][..], &[("model", "chair"), ("camera-controls", "off"), ("drag", "grab")]] {
        let mut simulation = Simulation::new(0);
        let tab = simulation.open(address);
        simulation.play(tab, 100);
        drag(&mut simulation, tab, DVec2::splat(0.4), 0);
        zoom(&mut simulation, tab, DVec2::ZERO, 5);
        simulation.gesture(tab, Gesture::Arrow(DVec2::X));
        simulation.play(tab, 500);
        assert!(!simulation.session(tab).view_has_moved());
    }
}

#[test]
fn true_size_is_true_after_any_zoom_and_a_new_model_inherits_none() {
    for tool in [Tool::Automatic, Tool::Grab] {
        let mut simulation = Simulation::new(0);
        let tab = open_chair(&mut simulation);
        let fitted = room_from_model(&simulation.frame(tab));
        simulation.act(tab, |session| session.change_settings(|settings| settings.drag = tool));
        zoom(&mut simulation, tab, DVec2::splat(0.4), 5);
        simulation.act(tab, |session| session.open_models(ModelSource::Url("table".into()), Arrival::Replacing));
        assert!(is_same(room_from_model(&simulation.play(tab, 100)), fitted));

        let id = zoom(&mut simulation, tab, DVec2::splat(0.4), 5).exhibits[0].model as u32;
        simulation.act(tab, |session| session.adjust_model(id, |entry| entry.fitting.true_size = true));
        assert_eq!(room_from_model(&simulation.frame(tab)).scale, 1.0);
    }
}

#[test]
fn settings_apply_to_a_model_that_has_been_moved() {
    let mut simulation = Simulation::new(0);
    let tab = simulation.open(&[("model", "chair"), ("view", "world:0.1,0,0,0,0,0,1,0.05")]);
    let centre = room_from_model(&simulation.play(tab, 100)) * BULK.centre();
    assert!(centre.abs_diff_eq(DVec3::X * 0.1 + BULK.centre() * 0.05, 1e-9));
    let id = simulation.frame(tab).exhibits[0].model as u32;
    simulation.act(tab, |session| session.adjust_model(id, |entry| entry.fitting.up = Some(Up::MinusZ)));
    simulation.set_attribute(tab, "size", Some("30 cm"));
    simulation.set_attribute(tab, "depth", Some("0.02"));
    let pose = room_from_model(&simulation.frame(tab));
    assert!((pose.rotation * DVec3::NEG_Z).abs_diff_eq(DVec3::Y, 1e-9) && (pose.scale * 3.0 - 0.3).abs() < 1e-9);
    assert!((pose * BULK.centre()).abs_diff_eq(centre - DVec3::Z * 0.02, 1e-9));
}

#[test]
fn a_named_view_a_link_a_second_tab_and_a_reload_find_the_model_where_it_was_put() {
    let mut simulation = Simulation::new(0);
    let tab = open_chair(&mut simulation);
    drag(&mut simulation, tab, dvec2(0.1, 0.1), 200);
    let put = room_from_model(&zoom(&mut simulation, tab, dvec2(0.55, 0.45), 4));
    simulation.act(tab, |session| session.save_view("close")).unwrap();
    simulation.act(tab, Session::reset_view);
    assert!(!is_same(room_from_model(&simulation.frame(tab)), put));
    simulation.act(tab, |session| session.show_view("close"));
    assert!(is_same(room_from_model(&simulation.play(tab, 1000)), put));

    let session = simulation.session(tab);
    let link = session.attributes_for(session.content().models().first());
    let elsewhere = simulation.open_on(1, link.into_iter().map(|(name, text)| (name.into(), text)).collect());
    let reloaded = simulation.reload(tab);
    let second = simulation.open(&[]);
    simulation.run(2000);
    for window in [elsewhere, reloaded, second] {
        assert!(is_same(room_from_model(&simulation.play(window, 100)), put), "window {window}");
    }
}

#[test]
fn two_cards_of_one_model_turn_apart() {
    let mut simulation = Simulation::new(0);
    simulation.embedding = Embedding::Element;
    let [first, second] = [(); 2].map(|()| simulation.open(&[("model", "chair")]));
    simulation.play(first, 2000);
    drag(&mut simulation, first, dvec2(0.2, 0.0), 200);
    assert_eq!([first, second].map(|card| simulation.session(card).view_has_moved()), [true, false]);
}

#[test]
fn a_tool_that_is_chosen_takes_the_place_of_the_parameter() {
    let mut simulation = Simulation::new(0);
    let tab = simulation.open(&[("drag", "fly")]);
    assert_eq!(simulation.session(tab).tool(), Tool::Fly);
    simulation.act(tab, |session| session.choose_tool(Tool::Turn));
    assert_eq!(simulation.session(tab).tool(), Tool::Turn);
}
