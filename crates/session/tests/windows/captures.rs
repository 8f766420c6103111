//! Photos and places open from their own viewpoints, and splats are ordered alike on every screen.

use glam::{DVec2, DVec3, dvec2, dvec3};
use oriel_scene::{DepthOrder, Eyes, Order, Picture, Viewpoint};
use oriel_session::parameters::Embedding;
use oriel_space::Pose;

use crate::{
    simulation::Simulation,
    turning::{CARD, drag, room_from_model, seen, zoom},
};

/// What the simulated loader finds in a file of this name.
pub fn viewpoint(name: &str) -> Option<Viewpoint> {
    let picture = Picture { corners: [dvec2(-0.6, -1.0), dvec2(0.6, 1.0)], near: 1.5 };
    let picture = (name == "photo").then_some(picture);
    ["photo", "hall"].contains(&name).then_some(Viewpoint { model_from_camera: Pose::IDENTITY, picture })
}

fn eye_in_model(order: &Order) -> DVec3 {
    let Eyes::One(Some(view)) = order.shot.eyes else { panic!("nothing is seen") };
    room_from_model(order).inverse() * view.eye_in_room()
}

#[test]
fn an_element_is_its_photo_for_a_resting_or_a_seated_eye_and_tilts_only_a_little() {
    for tracker in ["", "fixed"] {
        let mut simulation = Simulation::new(0);
        simulation.embedding = Embedding::Element;
        let card = simulation.open(&[("model", "photo"), ("tracker", tracker)]);
        // The card is three by five, as the photo is.
        simulation.place_canvas(card, CARD);
        let start = simulation.play(card, 100);
        for depth in [1.5, 40.0] {
            assert!(seen(&start, dvec3(-0.6, 1.0, -1.0) * depth).abs_diff_eq(DVec2::ZERO, 1e-6));
            assert!(seen(&start, dvec3(0.3, -1.0, -1.0) * depth).abs_diff_eq(dvec2(0.75, 1.0), 1e-6));
        }
        let turned = room_from_model(&drag(&mut simulation, card, DVec2::X * 3.0, 200));
        assert!((turned.rotation.angle_between(room_from_model(&start).rotation).to_degrees() - 20.0).abs() < 1e-6);
    }
}

#[test]
fn in_a_place_a_drag_looks_round_and_the_wheel_walks_that_way() {
    let mut simulation = Simulation::new(0);
    let tab = simulation.open(&[("model", "hall")]);
    assert!(eye_in_model(&simulation.play(tab, 100)).length() < 1e-9);

    let turned = drag(&mut simulation, tab, DVec2::X * 0.1, 200);
    assert!(eye_in_model(&turned).length() < 1e-9);
    assert!(seen(&turned, DVec3::NEG_Z * 3.0).x > 0.6, "what was ahead follows the finger");

    let ahead = room_from_model(&turned).rotation.inverse() * DVec3::NEG_Z;
    let walked = eye_in_model(&zoom(&mut simulation, tab, DVec2::splat(0.5), 1));
    assert!(walked.abs_diff_eq(ahead * 0.2, 1e-9), "{walked}");
}

#[test]
fn screens_share_one_depth_order_which_a_moving_head_does_not_change() {
    let main = r#"{ "name": "main", "lowerLeft": [-0.3, -0.2, 0], "lowerRight": [0.3, -0.2, 0], "upperLeft": [-0.3, 0.2, 0] }"#;
    for z in [0.0, 0.4] {
        let side = format!(
            r#"{{ "name": "side", "lowerLeft": [0.3, -0.2, 0], "lowerRight": [0.7, -0.2, {z}], "upperLeft": [0.3, 0.2, 0] }}"#
        );
        let rig = format!(
            r#"{{ "version": 1, "screens": [{main}, {side}], "viewers": [{{ "name": "me", "restingEye": [0, 0, 0.6] }}] }}"#
        );
        let mut simulation = Simulation::new(0);
        let first = simulation.open(&[("tracker", "fixed"), ("eye", "0.2,0.1,0.9")]);
        simulation.load_rig(first, serde_json::from_str(&rig).unwrap());
        let second = simulation.open(&[("screen", "side")]);
        let expected = if z == 0.0 { DepthOrder::Along(DVec3::NEG_Z) } else { DepthOrder::From(DVec3::Z * 0.6) };
        assert_eq!([first, second].map(|tab| simulation.play(tab, 1000).shot.depth_order), [expected; 2]);
    }
}
