use glam::{DVec2, DVec3, dvec2, dvec3};
use oriel_space::{
    Graph, Rig, Stage,
    layout::{Bezels, Chain, Link, Preset},
};
use proptest::{prelude::*, test_runner::RngSeed};

fn corners(rig: &Rig) -> Vec<[DVec3; 3]> {
    (0..rig.screens.len()).map(|screen| Graph::new(rig).corners(rig, screen, 0.0).unwrap()).collect()
}

fn preset(preset: Preset) -> Rig {
    let mut rig = Rig::new(Vec::new());
    preset.apply(&mut rig, None);
    rig
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn each_screen_starts_two_bezels_after_the_last_one_ends(
        screens in prop::collection::vec((0.1..1.5_f64, 0.0..0.05_f64, 0.0..0.05_f64, -90.0..90.0_f64), 1..7),
        jointed: bool,
    ) {
        let link = |(index, &(width, left, right, angle)): (usize, &(f64, f64, f64, f64))| {
            Link { name: index.to_string(), size: dvec2(width, 0.3), bezels: Bezels { left, right, ..Bezels::default() }, angle, radius: None }
        };
        let mut rig = Rig::new(Vec::new());
        rig.set_chain(Chain { rows: vec![screens.iter().enumerate().map(link).collect()], jointed });
        prop_assert_eq!(rig.check(), Ok(()));

        let found = corners(&rig);
        let (mut theta, mut end_of_case) = (0.0, None);
        for (&(width, left, right, angle), [lower_left, lower_right, upper_left]) in screens.iter().zip(found) {
            theta = if jointed { theta + angle } else { angle };
            let along = dvec3(theta.to_radians().cos(), 0.0, theta.to_radians().sin());
            prop_assert!(lower_left.abs_diff_eq(end_of_case.map_or(lower_left, |end| end + along * left), 1e-5));
            prop_assert!(lower_right.abs_diff_eq(lower_left + along * width, 1e-5));
            prop_assert!(upper_left.abs_diff_eq(lower_left.with_y(0.15), 1e-5));
            end_of_case = Some(lower_left + along * (width + right));
        }
    }
}

#[test]
fn putting_a_chain_on_an_arm_keeps_its_angles() {
    let mut rig = preset(Preset::ThreeAngled);
    let (before, mut chain) = (corners(&rig), rig.editable_chain());
    chain.set_jointed(true);
    rig.set_chain(chain.clone());
    assert_eq!(rig.joints.iter().map(|joint| joint.angle).collect::<Vec<_>>(), [-30.0, 30.0, 30.0]);
    for (old, new) in before.iter().zip(corners(&rig)) {
        assert!((new[1] - new[0]).abs_diff_eq(old[1] - old[0], 1e-5));
    }
    chain.set_jointed(false);
    assert_eq!(Some(chain), preset(Preset::ThreeAngled).chain);
}

#[test]
fn rows_are_a_top_and_a_bottom_bezel_apart() {
    let found = corners(&preset(Preset::TwoLevels));
    assert!((found[1][0] - found[4][2]).abs_diff_eq(DVec3::Y * 0.028, 1e-6));
}

#[test]
fn every_screen_of_every_preset_faces_the_resting_eye() {
    for ((choice, title), count) in Preset::ALL.into_iter().zip([1, 2, 2, 3, 3, 6, 6, 5, 1, 3, 2, 2, 4, 1]) {
        let rig = Rig::read(preset(choice).to_json().as_bytes()).unwrap();
        assert_eq!(rig.screens.len(), count, "{title}");
        let eye = Stage::new(&rig).resting_eye;
        for screen in &rig.screens {
            let middle = screen.surface(screen.glass()).tangent(DVec2::splat(0.5));
            assert!(middle.view_from(eye).unwrap().distance() > 0.25, "{title}");
        }
    }
}

#[test]
fn the_caves_sides_meet_at_its_corners() {
    for corner in corners(&preset(Preset::Cave)).into_iter().flatten() {
        assert!((corner - DVec3::Z * 1.5).abs().abs_diff_eq(DVec3::splat(1.5), 1e-6), "{corner}");
    }
}

#[test]
fn a_measured_camera_stays_on_the_middle_screen() {
    let mut rig = preset(Preset::Laptop);
    rig.camera_mut().position = Some(dvec3(0.02, 0.189 / 2.0 + 0.005, 0.0));
    Preset::ThreeAngled.apply(&mut rig, Some(DVec2::new(0.6, 0.4)));
    assert!(rig.cameras[0].position.unwrap().abs_diff_eq(dvec3(0.02, 0.205, 0.0), 1e-6));
}

#[test]
fn a_file_may_give_only_its_chain() {
    let text = r#"{ "version": 1, "screens": [], "chain": { "rows": [[
        { "name": "a", "size": [0.5, 0.3], "bezels": { "right": 0.01 } }, { "name": "b", "size": [0.4, 0.3], "angle": 90 }]] } }"#;
    let found = corners(&Rig::read(text.as_bytes()).unwrap());
    assert_eq!((found[0][0], found[1][1]), (dvec3(-0.51, -0.15, 0.0), dvec3(0.0, -0.15, 0.4)));
}
