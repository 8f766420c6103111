//! Editing a chain keeps what is not edited.

use glam::{DVec3, dvec2};
use oriel_session::rig::layout;
use oriel_space::{Glass, Pose, Rig, layout::Preset, rig::Screen};

use crate::simulation::*;

fn preset(preset: Preset) -> Rig {
    let mut rig = Rig::new(Vec::new());
    preset.apply(&mut rig, None);
    rig
}

#[test]
fn an_added_screen_has_its_neighbours_bezels_and_row() {
    let mut rig = preset(Preset::TwoLevels);
    let added = layout::add_beside(&mut rig, 1);
    let rows = rig.editable_chain().rows;
    assert_eq!((added, rows[0].len(), rows[1].len()), (2, 4, 3));
    assert!(rows.iter().flatten().all(|link| link.bezels.left == 0.008 && link.bezels.bottom == 0.02));
    assert_near([0, 1, 2].map(|at| gap(&rig.screens[at], &rig.screens[at + 1], [0.008; 2])), [0.0; 3]);
    assert_near([rig.screens[2].lower_left.y - rig.screens[4].upper_left.y], [0.028]);
}

#[test]
fn neighbours_make_way_for_a_width_wherever_it_is_typed() {
    let (mut simulation, [tab]) = Simulation::with_three_screens();
    simulation.edit(tab, |rig| set_width(rig, 1, 0.8));
    simulation.act(tab, |session| session.set_screen_size(Some(dvec2(0.7, 0.4)))).unwrap();
    let screens = simulation.rig(tab).screens;
    assert_near([width(&screens[0]), width(&screens[1])], [0.7, 0.8]);
    assert_near([0, 1].map(|at| gap(&screens[at], &screens[at + 1], [0.008; 2])), [0.0; 2]);
}

#[test]
fn a_chain_edit_keeps_typed_tilts_and_heights() {
    let mut rig = preset(Preset::ThreeAngled);
    set_tilt(&mut rig, 0, 15.0);
    let glass = rig.screens[2].glass();
    rig.screens[2]
        .place(Glass { room_from_glass: Pose::from_translation(DVec3::Y * 0.05) * glass.room_from_glass, ..glass });
    for jointed in [false, true, false] {
        layout::edit_chain(&mut rig, |chain| chain.set_jointed(jointed));
        layout::edit_chain(&mut rig, |chain| chain.rows[0].iter_mut().for_each(|link| link.size.x += 0.01));
        assert_near([tilt(&rig.screens[0]), rig.screens[2].glass().room_from_glass.translation.y], [15.0, 0.05]);
    }
    assert_near([angle(&rig.screens[0]), gap(&rig.screens[0], &rig.screens[1], [0.008; 2])], [-30.0, 0.0]);
}

#[test]
fn the_cave_stays_a_cave() {
    let (before, mut rig) = (preset(Preset::Cave), preset(Preset::Cave));
    let names: Vec<_> = rig.editable_chain().rows.concat().into_iter().map(|link| link.name).collect();
    assert_eq!(names, ["left", "front", "right"]);
    layout::edit_chain(&mut rig, |chain| chain.rows[0][1].size.x = 4.0);
    let [front, left, right, ..] = &rig.screens[..] else { panic!("{rig:?}") };
    assert_near([left.lower_right.distance(front.lower_left), right.lower_left.distance(front.lower_right)], [0.0; 2]);
    assert_near([angle(left), angle(right), left.lower_left.x], [-90.0, 90.0, -2.0]);
    assert_eq!((&rig.screens[3..], &rig.viewers), (&before.screens[3..], &before.viewers));
}

#[test]
fn screens_that_were_given_by_their_corners_keep_their_gaps() {
    let mut rig = Rig { chain: None, ..preset(Preset::TwoLevels) };
    rig.screens.reverse();
    let before = rig.screens.clone();
    layout::edit_chain(&mut rig, |_| {});
    assert_eq!(rig.screens, before);
    layout::edit_chain(&mut rig, |chain| chain.rows[0][1].size.x = 0.7);
    assert_eq!((rig.screens[4].name.as_str(), &rig.screens[..3]), ("top-centre", &before[..3]));
    assert!(gap(&rig.screens[5], &rig.screens[4], [0.008; 2]) < 1e-5);
}

#[test]
fn a_camera_stays_on_the_edge_of_its_screen() {
    let mut rig = preset(Preset::ThreeAngled);
    let above = |rig: &Rig| rig.screens[0].glass().point(dvec2(0.5, 0.0)) + DVec3::Y * 0.02;
    rig.camera_mut().position = Some(above(&rig));
    set_angle(&mut rig, 0, -60.0);
    layout::resize(&mut rig, 0, dvec2(0.7, 0.4));
    assert!(rig.cameras[0].position.unwrap().abs_diff_eq(above(&rig), 1e-5));
}

#[test]
fn a_row_stays_on_its_circle_as_curved_screens_are_resized_and_added() {
    for is_chained in [true, false] {
        let mut rig = preset(Preset::ThreeCurved);
        layout::resize(&mut rig, 1, dvec2(0.9, 0.4));
        rig.chain.take_if(|_| !is_chained);
        layout::add_beside(&mut rig, 2);
        // 0.9 m of a circle of 1 m is 0.9 radians.
        assert_near([width(&rig.screens[1])], [2.0 * 0.45_f64.sin()]);
        let axis =
            |screen: &Screen| screen.glass().room_from_glass * (DVec3::Z * (1.0 - width(screen).powi(2) / 4.0).sqrt());
        assert!(rig.screens.iter().all(|it| it.radius == Some(1.0) && axis(it).distance(axis(&rig.screens[0])) < 1e-4));
        assert_near([rig.screens[2].lower_right.distance(rig.screens[3].lower_left)], [0.016]);
    }
}

#[test]
fn a_curve_and_a_width_are_undone_in_either_order() {
    let (mut simulation, [tab]) = Simulation::with_three_screens();
    let before = simulation.rig(tab);
    simulation.act(tab, |session| session.set_screen_curve(Some(1.0))).unwrap();
    let curve = simulation.session(tab).last_step().unwrap();
    simulation.edit(tab, |rig| set_width(rig, 0, 0.9));
    let wider = simulation.session(tab).last_step().unwrap();

    simulation.act(tab, |session| session.undo_step(curve));
    let screens = simulation.rig(tab).screens;
    assert_eq!(screens[0].radius, None);
    assert_near([width(&screens[0]), gap(&screens[0], &screens[1], [0.008; 2])], [0.9, 0.0]);
    simulation.act(tab, |session| session.undo_step(wider));
    assert!(simulation.rig(tab).screens[0].lower_left.abs_diff_eq(before.screens[0].lower_left, 1e-5));
}
