//! Measurements that bear on each other.

use glam::{DVec2, dvec2, dvec3};
use oriel_session::{Session, Undone};
use oriel_space::{Lens, LensSource};
use oriel_track::{Correction, Reply};

use crate::simulation::*;

/// A tab whose camera A has had its lens set to 1000 px by a distance, and has then been stopped.
fn with_distance() -> (Simulation, usize) {
    let mut simulation = Simulation::new(0);
    let tab = simulation.open(&[]);
    simulation.act(tab, |session| session.switch_camera(true));
    simulation.open_camera(tab, "A");
    let request = simulation.act(tab, |session| session.calibrate_distance(0.6));
    let (id, _) = simulation.windows[tab].calibrations[0];
    let result = Ok(Correction::Lens(Lens { source: LensSource::Distance, ..lens(1000.0) }));
    simulation.camera_says(tab, Reply::Calibrated { id, result });
    assert_eq!(simulation.windows[tab].answers[&request], Ok(()));
    simulation.act(tab, |session| session.switch_camera(false));
    (simulation, tab)
}

/// Depth is in proportion to this.
fn depth_scale(session: &Session) -> f64 {
    let viewer = session.room().rig.viewers.first().cloned().unwrap_or_default();
    session.known_lens().unwrap().focal.x * viewer.face_scale.unwrap_or(session.room().rig.eye_spacing(0) / 0.063)
}

#[test]
fn a_lens_that_is_imported_with_the_camera_off_keeps_the_distance_and_outlasts_the_rig() {
    let (mut simulation, tab) = with_distance();
    let tab = simulation.reload(tab);
    simulation.act(tab, |session| session.keep_measured_lens(lens(950.0))).unwrap();
    assert_near([depth_scale(simulation.session(tab))], [1000.0]);

    simulation.act(tab, Session::new_rig).unwrap();
    simulation.act(tab, |session| session.switch_camera(true));
    simulation.open_camera(tab, "A");
    assert_eq!(simulation.windows[tab].setup.as_ref().unwrap().lenses[0], lens(950.0));
}

#[test]
fn a_new_rig_keeps_a_lens_that_came_in_the_old_ones_file() {
    let (mut simulation, mut rig) = (Simulation::new(0), rig_of_one_screen());
    rig.camera_mut().lens = Some(lens(900.0).into());
    let tab = simulation.open(&[]);
    simulation.load_rig(tab, rig);
    simulation.act(tab, Session::new_rig).unwrap();
    simulation.act(tab, |session| session.switch_camera(true));
    simulation.open_camera(tab, "B");
    assert_eq!(simulation.session(tab).known_lens(), Some(lens(900.0)));
}

#[test]
fn one_cameras_distance_is_not_anothers_whether_that_is_on_or_off() {
    let (mut simulation, tab) = with_distance();
    simulation.act(tab, |session| session.choose_camera("id B".into()));
    assert_eq!(simulation.session(tab).known_lens(), None);
    let tab = simulation.reload(tab);
    assert_eq!(simulation.session(tab).known_lens(), None);
    simulation.act(tab, |session| session.switch_camera(true));
    simulation.open_camera(tab, "B");
    assert_eq!(simulation.windows[tab].setup.as_ref().unwrap().lenses, []);
    simulation.act(tab, |session| session.choose_camera("id A".into()));
    assert_eq!(simulation.session(tab).known_lens().unwrap().focal, DVec2::splat(1000.0));
}

#[test]
fn the_distance_and_the_eye_spacing_are_forgotten_apart() {
    let (mut simulation, tab) = with_distance();
    for spacing in [Some(0.066), None, Some(0.06)] {
        simulation.act(tab, |session| session.set_eye_spacing(spacing)).unwrap();
        assert_near([depth_scale(simulation.session(tab))], [1000.0]);
    }
    simulation.act(tab, Session::forget_distance).unwrap();
    assert_eq!((simulation.session(tab).known_lens(), simulation.rig(tab).eye_spacing(0)), (None, 0.06));
}

#[test]
fn the_screen_and_the_camera_are_undone_in_either_order() {
    for is_listed in [false, true] {
        let mut simulation = Simulation::new(0);
        let tab = simulation.open(&[]);
        is_listed.then(|| simulation.load_rig(tab, rig_of_one_screen()));
        let before = simulation.rig(tab);
        simulation.act(tab, |session| session.set_screen_size(Some(dvec2(0.8, 0.45)))).unwrap();
        let screen = simulation.session(tab).last_step().unwrap();
        simulation.edit(tab, |rig| rig.camera_mut().position = Some(dvec3(0.0, 0.225 + 0.02, 0.0)));
        let camera = simulation.session(tab).last_step().unwrap();

        assert_eq!(simulation.act(tab, |session| session.undo_step(screen)), Undone::Wholly);
        assert_near([simulation.rig(tab).cameras[0].position.unwrap().y], [before.screens[0].upper_left.y + 0.02]);
        assert_eq!(simulation.act(tab, |session| session.undo_step(camera)), Undone::Wholly);
        assert_eq!(simulation.rig(tab), before);
    }
}

#[test]
fn an_edit_that_fails_half_way_changes_nothing() {
    let (mut simulation, tab) = with_distance();
    let (stored, step) = (simulation.machines[0].store.clone(), simulation.session(tab).last_step());
    let edit = |session: &mut Session| session.set_lens(lens(800.0)).and_then(|()| session.set_eye_spacing(Some(63.0)));
    assert!(simulation.act(tab, |session| session.edit(edit)).unwrap_err().contains("millimetres"));
    assert_eq!((&simulation.machines[0].store, simulation.session(tab).last_step()), (&stored, step));
    assert_near([depth_scale(simulation.session(tab))], [1000.0]);
}

#[test]
fn a_monitor_keeps_its_curve_and_its_camera_stays_on_the_top_edge() {
    for is_listed in [false, true] {
        let mut simulation = Simulation::new(0);
        let tab = simulation.open(&[]);
        is_listed.then(|| simulation.load_rig(tab, rig_of_one_screen()));
        simulation.act(tab, |session| session.set_screen_curve(Some(1.5))).unwrap();
        assert_eq!(simulation.rig(tab).screens[0].guess, !is_listed);
        simulation.act(tab, |session| session.set_screen_size(Some(dvec2(0.8, 0.4)))).unwrap();
        assert_eq!(simulation.rig(tab).screens[0].radius, Some(1.5));

        simulation.act(tab, |session| session.set_screen_curve(None)).unwrap();
        simulation.edit(tab, |rig| rig.camera_mut().position = Some(dvec3(0.2, 0.22, 0.0)));
        simulation.act(tab, |session| session.set_screen_curve(Some(1.0))).unwrap();
        let refusal = simulation.act(tab, |session| session.set_screen_curve(Some(0.2))).unwrap_err();
        assert!(refusal.contains("half a circle"));
        let tab = simulation.reload(tab);
        let rig = simulation.rig(tab);
        assert_near([width(&rig.screens[0])], [2.0 * 0.4_f64.sin()]);
        assert_near(rig.cameras[0].position.unwrap().to_array(), [0.2_f64.sin(), 0.22, 0.4_f64.cos() - 0.2_f64.cos()]);

        simulation.act(tab, |session| session.set_screen_size(None)).unwrap();
        assert_eq!(simulation.rig(tab).screens[0].radius, None);
    }
}
