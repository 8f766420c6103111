//! Layouts from rendered photos, through lenses that the solver is not told.

#[allow(dead_code, reason = "the marker tests use the rest")]
#[path = "../../marker/tests/scenes/camera.rs"]
mod camera;

use camera::Camera;
use glam::{DQuat, DVec2, DVec3};
use oriel_calibrate::{LayoutPhoto, screen_board, screen_boards, solve_layout};
use oriel_marker::{Chessboard, Corner};
use oriel_space::rig::Screen;
use oriel_space::{Glass, Graph, Pose, Rig};

const MONITOR: DVec2 = DVec2::new(0.531, 0.299);

/// Three monitors with bezels of 10 mm, the outer ones turned in by these angles and a little askew.
fn desk(left: f64, right: f64) -> Vec<Glass> {
    let wing = |side: f64, degrees: f64| {
        let turn = DQuat::from_rotation_y(-side * degrees.to_radians()) * DQuat::from_rotation_x(side * 0.03);
        let half = DVec3::X * side * (MONITOR.x / 2.0 + 0.01);
        Glass { room_from_glass: Pose::new(half + turn * half + DVec3::Y * side * 0.01, turn), size: MONITOR }
    };
    vec![Glass::centred(MONITOR), wing(-1.0, left), wing(1.0, right)]
}

/// The screens' sizes, all in a flat row.
fn unmeasured(glasses: &[Glass]) -> Rig {
    let screen = |(index, glass): (usize, &Glass)| {
        let room_from_glass = Pose::from_translation(DVec3::X * index as f64);
        Screen::new(format!("screen {index}"), Glass { room_from_glass, size: glass.size })
    };
    Rig::new(glasses.iter().enumerate().map(screen).collect())
}

fn phone(focal: f64, distortion: [f64; 2]) -> Camera {
    let mut camera = Camera { noise: 5.0, exposure: 1.6, ..Camera::new([1600, 900], focal) };
    camera.lens.centre += DVec2::new(11.0, -7.0);
    camera.lens.distortion[..2].copy_from_slice(&distortion);
    camera
}

fn camera_from_room(place: DVec3, aim: DVec3) -> Pose {
    let right = (aim - place).cross(DVec3::Y);
    Pose::from_axes(place, right, (aim - place).cross(right)).unwrap().inverse()
}

/// A photo of all the screens, from `place` toward the origin.
fn rendered(camera: &mut Camera, glasses: &[Glass], place: DVec3) -> LayoutPhoto {
    let rig = unmeasured(glasses);
    let patterns: Vec<_> = screen_boards(&rig).iter().map(Chessboard::pattern).collect();
    let poses = glasses.iter().map(|glass| camera_from_room(place, DVec3::ZERO) * glass.room_from_glass);
    let photo = camera.shoot(&patterns.iter().zip(poses).collect::<Vec<_>>());
    LayoutPhoto::new(photo.size, &rig, &Chessboard::find_each(&screen_boards(&rig), photo.grey()))
}

/// The corners that a photo would give of the screens numbered `shown`, without the cost of rendering it.
fn photo(camera: &mut Camera, glasses: &[Glass], shown: &[usize], place: DVec3, aim: DVec3) -> LayoutPhoto {
    let (rig, mut corners) = (unmeasured(glasses), vec![Vec::new(); glasses.len()]);
    for &screen in shown {
        let board @ Chessboard { columns, rows, square, .. } = screen_board(&rig, screen).unwrap();
        for index in 0..board.corner_count() {
            let at = DVec2::new((1 + index % (columns - 1)) as f64, (1 + index / (columns - 1)) as f64);
            let point = ((at - DVec2::new(columns as f64, rows as f64) / 2.0) * square).extend(0.0);
            let noise = DVec2::new(camera.between(-0.08, 0.08), camera.between(-0.08, 0.08));
            let in_camera = camera_from_room(place, aim) * glasses[screen].room_from_glass * point;
            corners[screen].push(Corner { index, point, pixel: camera.lens.project(in_camera) + noise });
        }
    }
    LayoutPhoto::new(camera.lens.size, &rig, &corners)
}

/// Solves, and checks every corner of every screen against the truth.
fn assert_recovers(mut rig: Rig, glasses: &[Glass], photos: &[LayoutPhoto]) {
    let fit = solve_layout(&rig, photos, 0.0).unwrap();
    fit.apply(&mut rig, 0.0);
    let (mut metres, mut degrees) = (0f64, 0f64);
    for (index, truth) in glasses.iter().enumerate() {
        let found = Graph::new(&rig).glass(&rig, index, 0.0).unwrap();
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];
        metres = corners.map(|at| found.point(at).distance(truth.point(at))).into_iter().fold(metres, f64::max);
        degrees =
            degrees.max(found.room_from_glass.rotation.angle_between(truth.room_from_glass.rotation).to_degrees());
    }
    println!(
        "worst corner {:.2} mm, worst turn {degrees:.3}°, residual {:.2} px",
        metres * 1000.0,
        fit.residual_pixels
    );
    assert!(metres < 0.005 && degrees < 1.0 && metres < 5.0 * fit.deviation + 0.0005);
}

#[test]
fn three_angled_monitors_are_recovered_from_one_photo_through_any_lens() {
    for (focal, distortion, place, angles) in [
        (1200.0, [0.1, -0.2], DVec3::new(0.1, 0.25, 1.55), (30.0, 35.0)),
        (700.0, [-0.1, 0.02], DVec3::new(0.0, 0.0, 1.0), (45.0, 45.0)),
        (2000.0, [0.0, 0.0], DVec3::new(-0.4, 0.4, 2.3), (15.0, 25.0)),
    ] {
        let glasses = desk(angles.0, angles.1);
        let photo = rendered(&mut phone(focal, distortion), &glasses, place);
        assert_recovers(unmeasured(&glasses), &glasses, &[photo]);
    }
}

#[test]
fn a_flat_row_is_recovered_though_it_says_little_of_the_lens() {
    let glasses = desk(0.0, 0.0);
    let photo = photo(&mut phone(1200.0, [0.05, 0.0]), &glasses, &[0, 1, 2], DVec3::new(0.3, 0.1, 1.4), DVec3::ZERO);
    assert_recovers(unmeasured(&glasses), &glasses, &[photo]);
}

#[test]
fn photos_of_neighbours_are_chained_and_a_gap_in_the_chain_is_named() {
    let mut glasses = desk(40.0, 40.0);
    let upright = Pose::new(DVec3::new(0.48, 0.05, 0.08), DQuat::from_rotation_y(-0.4));
    glasses.push(Glass { room_from_glass: glasses[2].room_from_glass * upright, size: DVec2::new(0.27, 0.43) });
    let mut camera = phone(1100.0, [0.08, -0.1]);
    let photos = [[2, 3], [0, 1], [0, 2]].map(|pair: [usize; 2]| {
        let [a, b] = pair.map(|screen| glasses[screen].room_from_glass);
        let middle = a.translation.midpoint(b.translation);
        photo(&mut camera, &glasses, &pair, middle + a.rotation.slerp(b.rotation, 0.5) * DVec3::Z, middle)
    });
    let rig = unmeasured(&glasses);
    assert!(solve_layout(&rig, &photos[..2], 0.0).unwrap_err().0.contains("links “screen 2” to “screen 0”"));
    assert_eq!(solve_layout(&rig, &photos[1..], 0.0).unwrap().poses[3], None);
    assert_recovers(rig, &glasses, &photos);
}

#[test]
fn a_screen_on_a_joint_ends_where_it_was_photographed() {
    let glasses = desk(30.0, 30.0);
    let mut rig = unmeasured(&glasses);
    rig.joints = serde_json::from_str(r#"[{ "name": "arm", "position": [0.3, 0, 0], "angle": 20 }]"#).unwrap();
    rig.screens[2].joint = Some("arm".into());
    let photo = photo(&mut phone(1200.0, [0.0; 2]), &glasses, &[0, 1, 2], DVec3::new(0.0, 0.2, 1.5), DVec3::ZERO);
    assert_recovers(rig, &glasses, &[photo]);
}

#[test]
fn a_lone_or_curved_screen_or_one_that_moved_between_photos_is_refused() {
    let (glasses, mut camera, place) = (desk(30.0, 30.0), phone(1200.0, [0.0; 2]), DVec3::new(0.0, 0.2, 1.5));
    let refusal = |photos: &[LayoutPhoto]| solve_layout(&unmeasured(&glasses), photos, 0.0).unwrap_err().0;
    assert!(refusal(&[]).contains("Fewer than two"));
    assert!(refusal(&[photo(&mut camera, &glasses, &[1], place, DVec3::ZERO)]).contains("Fewer than two"));
    let photos =
        [&glasses, &desk(30.0, 36.0)].map(|glasses| photo(&mut camera, glasses, &[0, 1, 2], place, DVec3::ZERO));
    assert!(refusal(&photos).contains("nothing moved"));

    let mut curved = unmeasured(&glasses);
    curved.screens[1].radius = Some(1.5);
    assert!(solve_layout(&curved, &photos[..1], 0.0).unwrap_err().0.contains("“screen 1” is curved"));
}

#[test]
fn boards_fit_their_screens_and_share_no_ids_whatever_the_rig() {
    for count in [1, 3, 21, 66] {
        let sizes = [MONITOR, DVec2::new(0.3, 0.5), DVec2::splat(3.0), DVec2::new(1.2, 0.1)];
        let glasses: Vec<_> = sizes.into_iter().cycle().take(count).map(Glass::centred).collect();
        let (rig, mut ids) = (unmeasured(&glasses), std::collections::BTreeSet::new());
        for (index, glass) in glasses.iter().enumerate() {
            let board = screen_board(&rig, index).unwrap();
            assert!(board.pattern().size().cmple(glass.size * 1.001).all() && board.corner_count() >= 12, "{board:?}");
            assert!(board.target().markers.iter().all(|marker| marker.id < 1000 && ids.insert(marker.id)));
        }
    }
    assert_eq!(screen_board(&unmeasured(&[Glass::centred(MONITOR); 67]), 0), None);
}
