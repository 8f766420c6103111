//! Curved screens as they are typed and chained, checked against circles.

use glam::{DVec2, DVec3, Vec3Swizzles, dvec2, dvec3};
use oriel_space::{
    Graph, Pose, Rig,
    layout::{Bezels, Chain, Link, LitArea, Preset, Unrolled, parse_curve, split_curve},
    rig::Screen,
};
use proptest::{prelude::*, test_runner::RngSeed};

/// 34 inches at 3440 × 1440, 1500R.
const ULTRAWIDE: LitArea = LitArea { size: dvec2(0.7972, 0.3337), radius: Some(1.5) };

/// The middle of the circle through the lower corners, on the viewer's side, as seen from above.
fn axis([left, right, _]: [DVec3; 3], radius: f64) -> DVec2 {
    let (left, right) = (left.xz(), right.xz());
    left.midpoint(right)
        + (right - left).normalize().perp() * (radius.powi(2) - left.distance_squared(right) / 4.0).sqrt()
}

fn corners(rig: &Rig) -> Vec<[DVec3; 3]> {
    (0..rig.screens.len()).map(|screen| Graph::new(rig).corners(rig, screen, 0.0).unwrap()).collect()
}

fn preset(preset: Preset) -> Rig {
    let mut rig = Rig::new(Vec::new());
    preset.apply(&mut rig, None);
    rig
}

#[test]
fn a_curve_is_read_as_it_is_sold() {
    let ways = "1500R|1500r|1500 R|R1500|R 1500|r=1500|1500|1,500R|1.5 m|1,5m|1.5|150 cm|1500 mm|R1500mm|1.5 meter|radius 1.5 m";
    for typed in ways.split('|') {
        assert_eq!(parse_curve(typed), Ok(Some(1.5)), "{typed}");
    }
    for typed in ["", " Flat ", "none", "0", "0R"] {
        assert_eq!(parse_curve(typed), Ok(None), "{typed}");
    }
    for typed in ["R", "curved", "1500RR", "1 mm", "1e9", "15 00R", "ř"] {
        assert!(parse_curve(typed).unwrap_err().contains("1500R"), "{typed}");
    }
    assert!(parse_curve("-1500R").unwrap_err().contains("toward its viewer"));
    assert_eq!(parse_curve(&ULTRAWIDE.curve()), Ok(Some(1.5)));
}

#[test]
fn a_size_and_a_curve_are_told_apart() {
    for (typed, size, curve) in [
        ("34 inch, 1500R", "34 inch", Some("1500R")),
        ("34″1500 r", "34″", Some("1500 r")),
        ("31,5 1,500R", "31,5", Some("1,500R")),
        ("27,800R", "27", Some("800R")),
        ("86 centimeter R1500", "86 centimeter", Some("R1500")),
        ("34 in, 1.5 m", "34 in", Some("1.5 m")),
        ("34, flat", "34", Some("flat")),
        ("1 meter", "1 meter", None),
        ("52,7 cm", "52,7 cm", None),
        ("23 1/2 in", "23 1/2 in", None),
    ] {
        assert_eq!(split_curve(typed), (size, curve), "{typed}");
    }
}

#[test]
fn the_corners_span_the_chord_and_the_camera_sits_behind_it() {
    // A sixth of a circle has its radius for a chord.
    let shape = LitArea { size: dvec2(std::f64::consts::FRAC_PI_3, 0.4), radius: Some(1.0) };
    let rig = Rig::new(vec![Screen::shaped("main", Pose::IDENTITY, shape)]);
    assert_eq!(rig.screens[0].corners(), [dvec3(-0.5, -0.2, 0.0), dvec3(0.5, -0.2, 0.0), dvec3(-0.5, 0.2, 0.0)]);
    assert!(rig.screens[0].lit_area().size.abs_diff_eq(shape.size, 1e-9));
    assert!(rig.room_from_camera(0).translation.abs_diff_eq(dvec3(0.0, 0.21, 0.75_f64.sqrt() - 1.0), 1e-9));

    let screen = Unrolled::new(rig.screens[0].glass(), shape.radius);
    let (flat, curved) = (dvec3(shape.size.x / 2.0, 0.1, 0.2), dvec3(0.4, 0.1, 0.2 * 0.75_f64.sqrt()));
    assert!(screen.roll(Pose::from_translation(flat)).translation.abs_diff_eq(curved, 1e-9));
    assert!(screen.unroll(curved).abs_diff_eq(flat, 1e-9));
    assert!((screen.axes_near(curved) * DVec3::Z).abs_diff_eq(dvec3(-0.5, 0.0, 0.75_f64.sqrt()), 1e-9));
}

#[test]
fn more_than_half_a_circle_is_refused() {
    let shape = LitArea { radius: Some(0.15), ..ULTRAWIDE };
    assert!(shape.check().unwrap_err().contains("254R"));
    assert!(shape.chord().x > 0.3);
    let tightest = LitArea { radius: Some(0.254), ..ULTRAWIDE }.check().unwrap();
    assert_eq!(Rig::new(vec![Screen::shaped("main", Pose::IDENTITY, tightest)]).check(), Ok(()));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn monitors_of_one_curve_stand_on_one_circle_two_bezels_apart(
        screens in prop::collection::vec((0.3..0.9_f64, 0.0..0.03_f64, 0.0..0.03_f64), 1..5),
        radius in 0.8..4.0_f64,
        jointed: bool,
    ) {
        let link = |(index, &(width, left, right)): (usize, &(f64, f64, f64))| {
            let bezels = Bezels { left, right, ..Bezels::default() };
            Link { name: index.to_string(), size: dvec2(width, 0.3), radius: Some(radius), bezels, angle: 0.0 }
        };
        let mut rig = Rig::new(Vec::new());
        let chain = Chain { rows: vec![screens.iter().enumerate().map(link).collect()], jointed };
        rig.set_chain(chain.clone());
        prop_assert_eq!(rig.editable_chain(), chain);

        let found = corners(&rig);
        let centre = axis(found[0], radius);
        let arc = |from: DVec3, to: DVec3| (from.xz() - centre).angle_to(to.xz() - centre) * radius;
        prop_assert!(centre.x.abs() < 1e-4);
        for (index, &(width, left, _)) in screens.iter().enumerate() {
            prop_assert!(axis(found[index], radius).abs_diff_eq(centre, 1e-4));
            prop_assert!((arc(found[index][0], found[index][1]) - width).abs() < 1e-4);
            if index > 0 {
                prop_assert!((arc(found[index - 1][1], found[index][0]) - screens[index - 1].2 - left).abs() < 1e-4);
            }
        }
    }
}

#[test]
fn a_flat_neighbour_leaves_along_the_tangent_and_an_angle_adds_to_that() {
    let text = r#"{ "version": 1, "screens": [], "chain": { "rows": [[{ "name": "a", "size": [0.5, 0.3] },
        { "name": "b", "size": [1.0471975512, 0.3], "radius": 1 }, { "name": "c", "size": [0.5, 0.3], "angle": 60 }]] } }"#;
    let found = corners(&Rig::read(text.as_bytes()).unwrap());
    assert!(found[0][0].abs_diff_eq(dvec3(-0.5 - 0.5 * 0.75_f64.sqrt(), -0.15, 0.25), 1e-5));
    assert!(found[2][1].abs_diff_eq(dvec3(0.5, -0.15, 0.5), 1e-5));
}

#[test]
fn curves_and_overlaps_that_were_given_by_their_corners_are_found_again() {
    for choice in [Preset::ThreeCurved, Preset::WrapAround, Preset::ProjectorWall] {
        let mut rig = preset(choice);
        let wanted = rig.chain.take().unwrap().rows.concat();
        rig.screens.reverse();
        let found = rig.editable_chain().rows.concat();
        for (found, wanted) in found.iter().zip(&wanted) {
            assert_eq!((&found.name, found.radius), (&wanted.name, wanted.radius));
            assert!(found.size.abs_diff_eq(wanted.size, 1e-5) && found.angle.abs() < 0.011, "{found:?}");
        }
        assert!((found[0].bezels.right - wanted[0].bezels.right).abs() < 2e-5, "{found:?}");
    }
}

#[test]
fn a_preset_stands_a_measured_curved_monitor_at_its_angles() {
    let mut rig = Rig::new(Vec::new());
    Preset::TwoAtRightAngles.apply_with(&mut rig, Some(ULTRAWIDE));
    let across: Vec<DVec3> = corners(&rig).iter().map(|it| (it[1] - it[0]).normalize()).collect();
    assert!(across[0].dot(across[1]).abs() < 1e-3 && rig.screens.iter().all(|it| it.radius == Some(1.5)));
}

#[test]
fn the_wrap_around_wall_is_one_circle_about_its_viewer() {
    let rig = preset(Preset::WrapAround);
    let (found, eye) = (corners(&rig), rig.viewers[0].resting_eye.unwrap().xz());
    assert!(found.iter().all(|corners| axis(*corners, 2.5).abs_diff_eq(eye, 1e-4)));
    let bearing = |corner: DVec3| DVec2::NEG_Y.angle_to(corner.xz() - eye).to_degrees();
    assert!((bearing(found[0][0]) + 120.0).abs() < 0.01 && (bearing(found[3][1]) - 120.0).abs() < 0.01);
    assert!(found.windows(2).all(|pair| (bearing(pair[0][1]) - bearing(pair[1][0]) - 12.0).abs() < 0.01));
}
