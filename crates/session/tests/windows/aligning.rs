//! Projectors are aligned from any window, and each drag, run of keys or solve is one step.

use glam::{DQuat, DVec2, DVec3, dvec2, dvec3};
use oriel_calibrate::{WallPhoto, projector_board, solve_projection};
use oriel_marker::Corner;
use oriel_session::{
    Session, Undone,
    projectors::{
        Handle, Raster, Shoot, Stroke, Sweep, TestPattern, apply_fit, copy_blend, reset_warp, resize_grid,
        set_viewport, share_one_window,
    },
};
use oriel_space::{Glass, Pose, Rig, output::Pin, rig::Screen};

use crate::simulation::*;

/// Two screens of 2 × 1 m on one wall, which overlap by 0.5 m.
fn wall() -> Rig {
    let screen = |name: &str, x: f64| {
        Screen::new(
            name,
            Glass { room_from_glass: Pose::from_translation(dvec3(x, 1.03, -1.0)), size: dvec2(2.0, 1.0) },
        )
    };
    Rig::new(vec![screen("left", -0.72), screen("right", 0.78)])
}

/// A control window, and on another machine a projector of 1280 × 800 that shows the chosen screen.
fn aligning() -> (Simulation, usize, usize) {
    let mut simulation = Simulation::new(0);
    let control = simulation.open(&[]);
    simulation.load_rig(control, wall());
    simulation.monitor = dvec2(1280.0, 800.0);
    let projector = simulation.open_on(1, [("screen".into(), "right".into())].into());
    simulation.pair(control, projector);
    simulation.run(2000);
    simulation.act(control, |session| {
        session.set_aligning(true);
        session.change_alignment(&|it| (it.screen, it.handle) = (1, Handle::Corner(2)));
    });
    simulation.act(projector, |session| session.report_canvas(true));
    simulation.run(200);
    (simulation, control, projector)
}

fn corner(simulation: &Simulation, window: usize, index: usize) -> [f64; 2] {
    let warp = simulation.rig(window).screens[1].warp.clone().unwrap_or_default();
    (warp.corners.unwrap_or(Pin::SQUARE)[index] * dvec2(1280.0, 800.0))
        .to_array()
        .map(|it| (it * 100.0).round() / 100.0)
}

fn edit(simulation: &mut Simulation, window: usize, edit: impl Fn(&mut Screen)) {
    let infallible = |screen: &mut Screen| {
        edit(screen);
        Ok(())
    };
    simulation.act(window, |session| session.edit_projector(&infallible)).unwrap();
}

#[test]
fn keys_on_another_machine_move_by_the_projectors_pixels_and_a_run_of_them_is_one_step() {
    let (mut simulation, control, projector) = aligning();
    assert!(simulation.session(projector).is_aligning());
    assert_eq!(simulation.session(projector).alignment().handle, Handle::Corner(2));
    let mut run = Stroke::default();
    for (presses, by) in [(5, dvec2(-0.25, 0.0)), (3, dvec2(0.0, -0.1))] {
        for _ in 0..presses {
            simulation.act(control, |session| session.nudge_handle(&mut run, by)).unwrap();
            simulation.run(400);
        }
        simulation.run(2000);
    }
    for expected in [[1278.75, 799.7], [1278.75, 800.0], [1280.0, 800.0]] {
        assert_eq!(corner(&simulation, projector, 2), expected);
        if simulation.rig(control) != wall() {
            assert_eq!(simulation.act(control, Session::undo), Undone::Wholly);
        }
        simulation.run(200);
    }
    assert_eq!(simulation.rig(projector).screens, wall().screens);
}

#[test]
fn a_drag_is_one_step_through_a_pause_and_a_refusal_and_another_handle_is_another() {
    let (mut simulation, control, projector) = aligning();
    let mut stroke = Stroke::default();
    let mut put = |simulation: &mut Simulation, x: f64, y: f64| {
        simulation.run(3000);
        simulation.act(projector, |session| session.put_handle(&mut stroke, dvec2(x, y)))
    };
    put(&mut simulation, 1200.0, 780.0).unwrap();
    assert!(put(&mut simulation, 100.0, 100.0).unwrap_err().contains("fold"));
    assert!(put(&mut simulation, f64::NAN, 100.0).is_err());
    put(&mut simulation, 1100.0, 700.0).unwrap();
    simulation.act(projector, |session| session.cycle_handle(&session.own_rasters(), 2));
    put(&mut simulation, 30.0, 20.0).unwrap();
    simulation.run(200);
    assert_eq!([0, 2].map(|it| corner(&simulation, control, it)), [[30.0, 20.0], [1100.0, 700.0]]);

    simulation.act(projector, Session::undo);
    assert_eq!([0, 2].map(|it| corner(&simulation, projector, it)), [[0.0, 0.0], [1100.0, 700.0]]);
    simulation.act(projector, Session::undo);
    assert_eq!(simulation.rig(projector).screens, wall().screens);
}

#[test]
fn a_node_moves_alone_keeps_its_place_in_a_finer_grid_and_cannot_pass_its_neighbour() {
    let (mut simulation, control, _) = aligning();
    edit(&mut simulation, control, |screen| resize_grid(screen, [3, 3]));
    simulation.act(control, |session| session.change_alignment(&|it| it.handle = Handle::Node(4)));
    let mut put = |place: DVec2| simulation.act(control, |session| session.put_handle(&mut Stroke::default(), place));
    put(dvec2(660.0, 390.0)).unwrap();
    assert!(put(dvec2(1300.0, 390.0)).unwrap_err().contains("fold"));

    edit(&mut simulation, control, |screen| resize_grid(screen, [5, 5]));
    let raster = simulation.session(control).raster(1);
    // A parabola through three nodes is at three quarters of its height halfway to the end.
    for (node, expected) in [(12, [660.0, 390.0]), (11, [335.0, 392.5]), (10, [0.0, 400.0])] {
        assert!(raster.place(Handle::Node(node)).distance(expected.into()) < 0.001, "node {node}");
    }
    edit(&mut simulation, control, reset_warp);
    assert_eq!(simulation.rig(control).screens, wall().screens);
    assert_eq!(simulation.session(control).alignment().handle, Handle::Corner(0));
}

#[test]
fn in_a_shared_window_a_press_picks_the_screen_that_it_is_on_and_pixels_are_the_viewports() {
    let (mut simulation, control, projector) = aligning();
    simulation.edit(control, share_one_window);
    simulation.run(200);
    simulation.act(projector, |session| session.report_canvas(true));
    for (at, chosen) in [([630.0, 790.0], (0, 2)), ([650.0, 5.0], (1, 0)), ([200.0, 400.0], (1, 0))] {
        simulation.act(projector, |session| session.pick_handle(&session.own_rasters(), at.into(), 40.0));
        let alignment = simulation.session(projector).alignment();
        assert_eq!((alignment.screen, alignment.handle), (chosen.0, Handle::Corner(chosen.1)));
    }
    simulation.act(projector, |session| session.nudge_handle(&mut Stroke::default(), dvec2(6.4, 8.0))).unwrap();
    assert_eq!(simulation.rig(projector).screens[1].warp.as_ref().unwrap().corners.unwrap()[0], dvec2(0.01, 0.01));

    // The chosen screen goes.
    simulation.edit(projector, |rig| rig.remove_screen(1));
    assert_eq!(simulation.session(projector).alignment().screen, 0);
}

#[test]
fn a_viewport_can_be_typed_in_any_order_and_a_blend_is_copied_without_its_mask() {
    let mut rig = wall();
    set_viewport(&mut rig.screens[0], 0, 0.75).unwrap();
    assert_eq!(rig.screens[0].viewport, Some([0.75, 0.0, 0.25, 1.0]));
    assert!(
        set_viewport(&mut rig.screens[0], 3, 0.0).is_err() && set_viewport(&mut rig.screens[0], 0, f64::NAN).is_err()
    );
    set_viewport(&mut rig.screens[0], 2, 1.0).unwrap();
    assert_eq!(rig, wall());

    rig.screens[0].blend = serde_json::from_str(r#"{ "gamma": 2.4, "mask": "left.png" }"#).unwrap();
    copy_blend(&mut rig, 0);
    assert_eq!(rig.screens[1].blend, serde_json::from_str(r#"{ "gamma": 2.4 }"#).unwrap());
}

#[test]
fn the_lines_of_two_overlapping_screens_fall_on_the_same_places() {
    // On the flat wall, a line every 0.1 m. Round a cylinder of 3 m, every degree.
    let mut curved = wall();
    for (screen, degrees) in curved.screens.iter_mut().zip([14.3_f64, -16.0]) {
        let turn = DQuat::from_rotation_y(degrees.to_radians());
        let room_from_glass = Pose::new(turn * DVec3::NEG_Z * 8f64.sqrt(), turn);
        screen.place(Glass { room_from_glass, size: dvec2(2.0, 1.0) });
        screen.radius = Some(3.0);
    }
    for rig in [wall(), curved] {
        for (index, screen) in rig.screens.iter().enumerate() {
            let lines = Raster::new(index, screen, DVec2::splat(1000.0)).lines(&rig, TestPattern::Grid, None);
            let upright: Vec<_> = lines[4..].iter().filter(|line| (line[0].x - line[1].x).abs() < 1e-6).collect();
            assert!(upright.len() >= 20);
            for line in upright {
                let point = screen.surface(screen.glass()).point(line[0] / 1000.0);
                let spaces =
                    if screen.radius.is_some() { point.x.atan2(-point.z).to_degrees() } else { point.x * 10.0 };
                assert!((spaces - spaces.round()).abs() < 1e-3, "{spaces}");
            }
        }
    }
}

/// From straight ahead, where projector 0 lights x = 100 to 900 and projector 1 x = 700 to 1500, both y = 200 to 700.
fn photo(screens: &[usize], shift: f64) -> WallPhoto {
    let corners = |&screen: &usize| {
        let board = projector_board(screen);
        let corner = |index: usize| {
            let point = dvec2((index % 13) as f64 - 6.0, 3.0 - (index / 13) as f64) * board.square;
            let pixel =
                dvec2(500.0 + 600.0 * screen as f64, 450.0) + point / board.pattern().size() * dvec2(800.0, -500.0);
            Corner { index, point: point.extend(0.0), pixel: pixel + shift }
        };
        (0..board.corner_count()).map(corner).collect()
    };
    WallPhoto::new([1600, 900], screens, &screens.iter().map(corners).collect::<Vec<_>>())
}

#[test]
fn photos_and_marks_give_pins_places_and_a_blend_in_one_step() {
    let (mut simulation, control, projector) = aligning();
    let rig = simulation.rig(control);
    let mut shoot = Shoot::new(&rig);
    assert!(shoot.walls() == [[0, 1]] && !shoot.stacked && shoot.sizes[0].abs_diff_eq(dvec2(3.5, 1.0), 1e-6));
    for screen in [0, 1] {
        assert_eq!(shoot.next_turn().unwrap()[0].screen, screen);
        shoot.add(photo(&[screen], 0.0), ());
    }
    assert!(shoot.reference(&rig).unwrap_err().contains("tripod"));
    shoot.camera_stood_still = true;
    let pixels = |_| dvec2(1280.0, 800.0);
    assert_eq!(shoot.survey(&rig, &pixels), None, "marks that nobody has placed are not solved for");
    for (mark, pixel) in [[200.0, 650.0], [1400.0, 650.0], [1400.0, 250.0], [200.0, 250.0]].into_iter().enumerate() {
        shoot.put_mark(&rig, mark, pixel.into());
    }
    shoot.sizes[0] = dvec2(3.0, 1.0);
    shoot.add(photo(&[0, 1], 0.0), ());
    let survey = shoot.survey(&rig, &pixels).unwrap();
    shoot.add(photo(&[0, 1], 20.0), ());
    assert!(
        shoot.photos().len() == 3 && shoot.survey(&rig, &pixels).is_none(),
        "marks hold for one place of the camera"
    );

    let fit = solve_projection(&survey).unwrap();
    simulation.edit(control, |rig| apply_fit(rig, &survey, &fit, 0.0).unwrap());
    simulation.run(200);
    // A metre is 400 pixels of the photo, and the wall's centre stays at (0.03, 1.03, −1).
    let right = &simulation.rig(projector).screens[1];
    assert!(right.lower_left.distance(dvec3(-0.22, 0.53, -1.0)) < 1e-4, "{right:?}");
    assert!(right.lower_right.distance(dvec3(1.53, 0.53, -1.0)) < 1e-4 && right.blend.is_some());
    assert_eq!([0, 2].map(|it| corner(&simulation, projector, it)), [[0.0, 80.0], [1120.0, 720.0]]);
    assert_eq!(simulation.act(control, Session::undo), Undone::Wholly);
    assert_eq!(simulation.rig(control).screens, wall().screens);

    let mut renamed = wall();
    renamed.rename_screen(0, "other");
    assert!(apply_fit(&mut renamed, &survey, &fit, 0.0).unwrap_err().contains("have changed"));
}

#[test]
fn the_rig_suggests_the_walls_and_stacked_projectors_share_the_last_turn() {
    let mut rig = wall();
    let side = Glass { room_from_glass: Pose::new(DVec3::X, DQuat::from_rotation_y(-1.5)), size: DVec2::ONE };
    rig.screens = vec![rig.screens[0].clone(), Screen::new("side", side), Screen::new("twin", rig.screens[0].glass())];
    let mut shoot = Shoot::<()>::new(&rig);
    assert!(shoot.stacked && shoot.walls() == [vec![0, 2], vec![1]]);
    let together: Vec<_> = shoot.turns()[3].iter().map(|it| (it.screen, it.rank, it.count)).collect();
    assert_eq!(together, [(0, 0, 2), (2, 1, 2), (1, 0, 1)]);
    shoot.assign(&rig, 1, None);
    shoot.assign(&rig, 0, Some(5));
    assert!(shoot.walls() == [[2], [0]] && shoot.sizes.len() == 2);
}

#[test]
fn a_webcam_keeps_a_frame_only_once_it_shows_the_turn_alone_and_steady() {
    let mut sweep = Sweep::new(Shoot::<()>::new(&wall()).turns());
    let frames: [(&[usize], f64, bool); 10] = [
        (&[0, 1], 0.0, false),
        (&[0], 5.0, false),
        (&[0], 0.0, false),
        (&[0], 0.0, true),
        (&[0], 0.0, false),
        (&[0], 0.0, false),
        (&[1], 0.0, false),
        (&[1], 0.0, true),
        (&[0, 1], 0.0, false),
        (&[0, 1], 0.0, true),
    ];
    for (index, (screens, shift, is_kept)) in frames.into_iter().enumerate() {
        assert_eq!((sweep.see(&photo(screens, shift)), sweep.is_stuck()), (is_kept, false), "frame {index}");
    }
    assert_eq!(sweep.turn(), None);

    let mut sweep = Sweep::new(Shoot::<()>::new(&wall()).turns());
    assert!((0..20).all(|_| !sweep.see(&photo(&[], 0.0))) && sweep.is_stuck());
}
