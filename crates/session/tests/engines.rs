//! Views for pages that draw for themselves, checked against sight lines.

use glam::{DMat4, DQuat, DVec2, DVec3, dvec2, dvec3, dvec4};
use oriel_link::WindowId;
use oriel_outside::FromHub;
use oriel_session::{
    Effect, HubNews, Input, Now, Session, ViewRequest,
    display::Readings,
    engines::{Basis, PageCamera, Placement, Sheet, XrFrame, XrRequest, XrView, XrWarp},
    parameters::{Embedding, Parameters},
    tracking::HubState,
};
use oriel_space::{
    Glass, Pose, Rig, Stage,
    layout::Preset,
    rig::{Dome, Format, Screen, Side, Sighting, Warp},
};

const NOW: Now = Now { ms: 1000.0, date_ms: 1.8e12 };
const EYE: DVec3 = dvec3(0.4, 0.1, 0.45);

fn turned() -> Glass {
    let rotation = DQuat::from_rotation_y(0.6) * DQuat::from_rotation_x(-0.2);
    Glass { room_from_glass: Pose::new(dvec3(0.1, 0.05, -0.1), rotation), size: dvec2(0.48, 0.3) }
}

fn rig_of(glass: Glass) -> Rig {
    Rig::new(vec![Screen::new("main", glass)])
}

fn session(rig: Rig, attributes: &[(&str, &str)]) -> Session {
    let usual = [("rig", "rig.json"), ("fill", "screen"), ("tracker", "fixed"), ("eye", "0.4,0.1,0.45")];
    let read = |name: &str| attributes.iter().chain(&usual).find(|it| it.0 == name).map(|it| it.1.to_owned());
    let (mut session, size) = (Session::new(WindowId::new(NOW.date_ms, 1), NOW), dvec2(1920.0, 1200.0));
    let readings = Readings {
        monitor_size: size,
        free_size: size,
        outer_size: size,
        inner_size: size,
        pixel_ratio: 1.0,
        pinch: (DVec2::ZERO, 1.0),
        ..Readings::default()
    };
    session.handle(Input::Window(readings, [DVec2::ZERO, size]), NOW);
    session.handle(Input::Mounted(Embedding::Tracking, Box::new(Parameters::read(read))), NOW);
    while let Some(effect) = session.next_effect() {
        if let Effect::FetchRig(ticket, _) = effect {
            session.handle(Input::GivenRig(ticket, Box::new(Ok(rig.clone()))), NOW);
        }
    }
    session.handle(Input::FirstInRoom, NOW);
    session
}

fn request(placement: Placement) -> XrRequest {
    XrRequest { placement, near: 0.1, far: 100.0, shares_field: false }
}

fn based(basis: Basis) -> Placement {
    Placement { basis, ..Placement::default() }
}

fn frame(session: &mut Session, request: XrRequest) -> XrFrame {
    session.xr_frame(&request, NOW.ms, NOW).unwrap()
}

/// As fractions from the top left.
fn drawn_at(view: &XrView, point: DVec3) -> DVec2 {
    let clip = view.clip_from_view.project_point3(view.local_from_view.inverse() * point);
    (clip.truncate() * dvec2(1.0, -1.0) + 1.0) / 2.0
}

#[track_caller]
fn assert_near(found: DVec3, expected: DVec3) {
    assert!(found.distance(expected) < 1e-6, "{found} is not {expected}");
}

#[test]
fn wherever_the_world_is_put_a_point_is_drawn_and_picked_on_its_sight_line() {
    let (glass, mut random) = (turned(), fastrand::Rng::with_seed(1));
    let (mut session, stage) = (session(rig_of(glass), &[("stereo", "side-by-side")]), Stage::new(&rig_of(glass)));
    let mut within = |limit: f64| limit * (2.0 * random.f64() - 1.0);
    for basis in [Basis::Fit, Basis::Life, Basis::Room].repeat(20) {
        let shift = dvec3(within(10.0), within(5.0), within(20.0));
        let placement = Placement { basis, shift, turn: within(180.0), doublings: within(6.0), floor: 0.0 };
        let (frame, at) = (frame(&mut session, request(placement)), dvec2(within(0.5), within(0.5)) + 0.5);
        for (side, view) in frame.views.iter().enumerate() {
            let eye = EYE + DVec3::X * 0.063 * (side as f64 - 0.5);
            let point = placement.room_from_local(&stage).inverse() * eye.lerp(glass.point(at), 2.0 + within(1.5));
            assert_near(drawn_at(view, point).extend(0.0), at.extend(0.0));
            let ray = frame.ray(dvec2((at.x + side as f64) / 2.0, at.y));
            assert_near(ray.rotation * DVec3::NEG_Z, (point - ray.translation).normalize());
        }
    }
}

#[test]
fn a_room_scale_scene_fits_a_laptop_and_lies_behind_its_glass() {
    let rig = rig_of(Glass::centred(dvec2(0.3, 0.19)));
    let (stage, placement) = (Stage::new(&rig), Placement::default());
    let frame = frame(&mut session(rig, &[("tracker", "pointer")]), request(placement));
    // The corners of A-Frame's first example, the floor beneath it, and a panel at eye level.
    for over_floor in [[-1.5, 0.0, -3.0], [1.5, 1.5, -3.0], [0.0, 2.5, -5.0], [2.0, 0.0, -6.0], [0.5, 1.9, -1.2]] {
        let point = DVec3::from(over_floor) + DVec3::Y * frame.floor;
        let at = drawn_at(&frame.views[0], point);
        assert!(at.min_element() > 0.0 && at.max_element() < 1.0, "{over_floor:?} is at {at}");
        assert!((placement.room_from_local(&stage) * point).z < 0.0);
    }
}

#[test]
fn a_wall_shows_a_scene_at_life_size_and_on_its_own_floor() {
    let wall = Glass { room_from_glass: Pose::from_translation(dvec3(0.0, 1.5, -1.5)), size: dvec2(3.0, 3.0) };
    let stage = Stage { resting_eye: dvec3(0.0, 1.6, 0.0), ..Stage::new(&rig_of(wall)) };
    for placement in [based(Basis::Fit), based(Basis::Room)] {
        let room_from_local = placement.room_from_local(&stage);
        assert_near(room_from_local * dvec3(1.0, placement.floor(&stage), -2.0), dvec3(1.0, 0.0, -2.0));
    }
}

#[test]
fn the_clip_planes_may_be_infinite_reversed_or_at_the_eye() {
    let mut session = session(rig_of(turned()), &[]);
    for (near, far) in [(0.5, 9.0), (9.0, 0.5), (0.5, f64::INFINITY), (0.0, 9.0), (2.0, 2.0), (0.0, 0.0)] {
        let clip = frame(&mut session, XrRequest { near, far, ..request(based(Basis::Room)) }).views[0].clip_from_view;
        assert!(clip.is_finite());
        if near > 0.0 && near != far {
            let [at_near, at_far] = [near, far.min(1e12)].map(|depth| clip.project_point3(DVec3::NEG_Z * depth).z);
            assert_near(dvec3(at_near, at_far, 0.0), dvec3(-1.0, 1.0, 0.0));
        }
    }
}

#[test]
fn a_shared_field_holds_what_either_eye_sees() {
    let (glass, request) = (turned(), XrRequest { shares_field: true, ..request(based(Basis::Room)) });
    let views = frame(&mut session(rig_of(glass), &[("stereo", "anaglyph")]), request).views;
    assert_eq!(views[0].clip_from_view, views[1].clip_from_view);
    for (view, corner) in views.iter().flat_map(|view| glass.corners().map(|corner| (view, corner))) {
        assert!((drawn_at(view, corner) - 0.5).abs().max_element() < 0.5 + 1e-5);
    }
}

#[test]
fn there_is_no_frame_from_behind_the_glass() {
    let mut session = session(rig_of(turned()), &[("eye", "-1,0,-1")]);
    assert!(session.xr_frame(&request(Placement::default()), NOW.ms, NOW).is_none());
}

#[test]
fn a_dtrack_wand_is_the_hand_and_its_first_button_the_trigger() {
    let json = r#"{ "version": 1, "trackers": [{ "format": "dtrack", "bodies": [{ "id": 0, "flystick": true, "pointer": true }] }],
        "screens": [{ "name": "main", "lowerLeft": [-1, -1, 0], "lowerRight": [1, -1, 0], "upperLeft": [-1, 1, 0] }] }"#;
    let mut session = session(Rig::read(json.as_bytes()).unwrap(), &[("tracker", "hub")]);
    assert!(frame(&mut session, request(based(Basis::Room))).hand.is_none());

    let tracker_from_body = Pose::new(dvec3(0.2, -0.3, 0.9), DQuat::from_rotation_y(std::f64::consts::FRAC_PI_2));
    let wand = Sighting { format: Format::Dtrack, id: 0, flystick: true, tracker_from_body, pressed: true };
    session.handle(Input::Hub(HubNews::State(HubState::Joined)), NOW);
    session.handle(Input::Hub(HubNews::Heard(FromHub::Seen { at_ms: 0.0, sightings: vec![wand] })), NOW);
    let (local_from_hand, is_pressed) = frame(&mut session, request(based(Basis::Room))).hand.unwrap();
    assert_near(local_from_hand * DVec3::NEG_Z, dvec3(-0.8, -0.3, 0.9));
    assert!(is_pressed);
}

/// Right-handed with OpenGL's depth, and left-handed with an endless, reversed one. Neither is symmetric.
fn cameras() -> [PageCamera; 2] {
    let view_from_world = Pose::new(dvec3(30.0, 20.0, -10.0), DQuat::from_rotation_y(1.0)).inverse().matrix();
    [(dvec4(0.1, -0.2, -1.02, -1.0), -0.2), (dvec4(0.1, -0.2, 0.0, 1.0), 0.1)].map(|(third, depth)| {
        let (across, up) = (dvec4(1.1, 0.0, 0.0, 0.0), dvec4(0.0, 1.76, 0.0, 0.0));
        PageCamera { view_from_world, clip_from_view: DMat4::from_cols(across, up, third, dvec4(0.0, 0.0, depth, 0.0)) }
    })
}

#[test]
fn at_the_resting_eye_a_camera_is_as_the_page_had_it() {
    for camera in cameras() {
        assert_eq!(camera.moved(12.0, &turned(), EYE, EYE), Some((camera, DVec3::ZERO)));
        assert_eq!(camera.moved(-1.0, &turned(), EYE, EYE), None);
        assert_eq!(camera.moved(12.0, &turned(), EYE, -EYE), None);
    }
}

#[test]
fn the_focus_plane_is_the_glass_and_what_is_behind_it_moves_as_through_a_window() {
    let (glass, focus) = (turned(), 12.0);
    let [rest, eye] = [dvec3(0.0, 0.0, 0.5), dvec3(0.1, -0.05, 0.3)];
    for camera in cameras() {
        let (moved, _) =
            camera.moved(focus, &glass, glass.room_from_glass * rest, glass.room_from_glass * eye).unwrap();
        let on_glass = |camera: PageCamera, point| {
            (camera.clip_from_view * camera.view_from_world).project_point3(point).truncate() * glass.size / 2.0
        };
        let ahead = camera.clip_from_view.z_axis.w;
        for (across, depth) in [(3.0, 1.0), (-2.0, 1.0), (0.0, 2.0), (4.0, 5.0)] {
            let point = camera.view_from_world.inverse().transform_point3(dvec3(across, 1.0, ahead * focus * depth));
            assert!((camera.depth_of(point) - focus * depth).abs() < 1e-9);
            // Where the point would be in the room, for the resting eye to see the page's picture about its axis.
            let axis = on_glass(camera, camera.view_from_world.inverse().transform_point3(DVec3::Z * ahead));
            let in_room = rest.lerp((on_glass(camera, point) - axis).extend(0.0), depth);
            let met = eye.lerp(in_room, eye.z / (eye.z - in_room.z));
            assert_near((on_glass(moved, point) - axis).extend(0.0), met);
        }
    }
}

/// The middles of the triangles that a warp draws for a screen: each one's place on the canvas, and its point.
fn samples(sheet: &Sheet) -> impl Iterator<Item = (DVec2, DVec3)> {
    sheet.indices.chunks(3).filter_map(|triangle| {
        let mean = |at: usize| {
            triangle.iter().map(|&it| f64::from(sheet.vertices[it as usize * Sheet::VERTEX + at])).sum::<f64>() / 3.0
        };
        let from_middle = dvec2(mean(4), mean(5)) - 0.5;
        let is_lit = if sheet.settings[9] > 0.0 { from_middle.length() } else { from_middle.abs().max_element() } < 0.5;
        is_lit.then(|| (dvec2(mean(0), mean(1)), dvec3(mean(8), mean(9), mean(10))))
    })
}

fn curved(radius: f64, arc: Option<f64>) -> Screen {
    Screen { radius: Some(radius), arc, ..Screen::new("main", Glass::centred(dvec2(1.0, 0.6))) }
}

#[test]
fn a_curved_monitor_shows_each_point_on_its_sight_line_to_a_tenth_of_a_pixel() {
    let (mut session, mut warp) = (session(Rig::new(vec![curved(1.0, None)]), &[]), XrWarp::default());
    let frame = warp.frame(&mut session, &request(based(Basis::Room)), NOW.ms, NOW).unwrap();
    let ([pass], [sheet]) = (&warp.passes[..], &warp.sheets[..]) else { panic!("one pass should do") };
    for (canvas, point) in samples(sheet) {
        // A chord of one radius is a sixth of the circle.
        let (sin, cos) = ((canvas.x - 0.5) * 60.0).to_radians().sin_cos();
        let beyond = EYE.lerp(dvec3(sin, (canvas.y - 0.5) * 0.6, 0.75_f64.sqrt() - cos), 3.0);
        let looked_up = (pass.sights[0].unwrap()[0].0.project_point3(point).truncate() * dvec2(1.0, -1.0) + 1.0) / 2.0;
        assert!(looked_up.distance(drawn_at(&frame.views[0], beyond)) * 1920.0 < 0.1, "{canvas}");
        let ray = frame.ray(dvec2(canvas.x, 1.0 - canvas.y));
        assert!((ray.inverse() * beyond).truncate().length() < 1e-6);
    }
}

#[test]
fn some_pass_holds_each_place_for_both_eyes_wherever_they_are() {
    let dome = |fov| Screen {
        dome: Some(Dome { fov: Some(fov), ..Dome::default() }),
        ..Screen::new("main", Glass::centred(DVec2::ONE))
    };
    let mut cave = Rig::new(Vec::new());
    Preset::Cave.apply(&mut cave, None);
    cave.screens.iter_mut().for_each(|screen| screen.window = Some("all".into()));
    let rigs = [dome(180.0), dome(360.0), curved(0.5, Some(360.0)), curved(0.55, None)].map(|it| Rig::new(vec![it]));
    for (index, rig) in rigs.into_iter().chain([cave]).enumerate() {
        for eye in ["0,0,0.1", "0.25,0.1,0.2", "-0.3,-0.2,0.15"] {
            let (mut session, mut warp) =
                (session(rig.clone(), &[("eye", eye), ("stereo", "anaglyph")]), XrWarp::default());
            warp.frame(&mut session, &request(based(Basis::Room)), NOW.ms, NOW).unwrap();
            assert!(warp.passes.len() <= 6);
            for (screen, sheet) in warp.sheets.iter().enumerate() {
                for (canvas, point) in samples(sheet).step_by(7) {
                    let holds = |(clip, _): &(DMat4, DVec3)| {
                        let at = *clip * point.extend(1.0);
                        at.x.abs().max(at.y.abs()) <= at.w
                    };
                    let is_held =
                        warp.passes.iter().filter_map(|pass| pass.sights[screen]).any(|pair| pair.iter().all(holds));
                    assert!(is_held, "rig {index} from {eye}, at {canvas}");
                }
            }
        }
    }
}

#[test]
fn two_polarised_projectors_in_one_window_each_get_a_pass_from_their_own_eye() {
    let projector = |(name, side): (&str, _)| Screen {
        eye: Some(side),
        window: Some("pair".into()),
        ..Screen::new(name, turned())
    };
    let rig = Rig::new([("left", Side::Left), ("right", Side::Right)].map(projector).into());
    let (mut session, mut warp) = (session(rig, &[]), XrWarp::default());
    for is_first in [true, false] {
        warp.frame(&mut session, &request(based(Basis::Room)), NOW.ms, NOW).unwrap();
        assert_eq!((std::mem::take(&mut warp.is_fresh), warp.passes.len()), (is_first, 2));
    }
    for (index, (pass, x)) in warp.passes.iter().zip([-0.0315, 0.0315]).enumerate() {
        assert!(pass.views[0].local_from_view.translation.abs_diff_eq(EYE + DVec3::X * x, 1e-9));
        assert!(pass.sights[index].is_some() && pass.sights[1 - index].is_none());
    }
}

#[test]
fn a_pinned_view_has_the_screens_corners_at_the_pins_and_clips_nothing_more() {
    let corners = [dvec2(0.1, 0.2), dvec2(0.95, 0.0), dvec2(0.9, 1.0), dvec2(0.15, 0.7)];
    let mut rig = rig_of(turned());
    rig.screens[0].warp = Some(Warp { corners: Some(corners), ..Warp::default() });
    rig.screens[0].viewport = Some([0.5, 0.0, 0.5, 1.0]);
    for opengl in [false, true] {
        let view = session(rig.clone(), &[])
            .view(&ViewRequest { near: 0.1, far: 10.0, opengl, eye: None }, NOW.ms, NOW)
            .unwrap();
        let [view, projection]: [DMat4; 2] =
            ["view", "projection"].map(|name| serde_json::from_value(view[name].clone()).unwrap());
        assert_eq!(projection.z_axis.w, -1.0);
        for (corner, pin) in [DVec2::Y, DVec2::ONE, DVec2::X, DVec2::ZERO].into_iter().zip(corners) {
            let way = view.transform_point3(turned().point(corner));
            let [near, far] = [0.1001, 9.99].map(|depth| projection.project_point3(way * depth / -way.z));
            assert!(far.truncate().abs_diff_eq(dvec2(pin.x, 2.0 * pin.y - 1.0), 1e-5));
            assert!(near.z > if opengl { -1.0 } else { 0.0 } && near.z < far.z && far.z < 1.0);
        }
    }
}
