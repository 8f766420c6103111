use std::f64::consts::{PI, TAU};

use glam::{DQuat, DVec2, DVec3, dvec2, dvec3};
use oriel_space::{Rig, output::Output};
use serde_json::{Value, json};

fn read(viewports: Value) -> Result<Rig, String> {
    read_window(json!({ "size": { "x": 1600, "y": 900 }, "viewports": viewports }))
}

fn read_window(window: Value) -> Result<Rig, String> {
    let config = json!({ "version": 1, "nodes": [{ "windows": [window] }] });
    Rig::read(config.to_string().as_bytes()).map_err(|error| error.0)
}

fn square(orientation: Value) -> Value {
    json!({ "projection": { "type": "PlanarProjection", "fov": { "hfov": 90, "vfov": 90 }, "orientation": orientation } })
}

#[track_caller]
fn assert_corners(rig: &Rig, screen: usize, expected: [[f64; 3]; 3]) {
    let found = rig.screens[screen].corners();
    assert!(found.iter().zip(expected).all(|(a, b)| a.abs_diff_eq(DVec3::from(b), 1e-6)), "{found:?}");
}

#[test]
fn yaw_turns_right_pitch_up_and_roll_clockwise() {
    let angles = |yaw, pitch, roll| square(json!({ "yaw": yaw, "pitch": pitch, "roll": roll }));
    let quaternion = square(json!({ "x": 0, "y": 1, "z": 0, "w": 0 }));
    let rig =
        read(json!([angles(90, 0, 0), angles(0, 90, 0), angles(0, 0, 90), angles(90, 90, 0), quaternion])).unwrap();
    assert_corners(&rig, 0, [[10.0, -10.0, -10.0], [10.0, -10.0, 10.0], [10.0, 10.0, -10.0]]);
    assert_corners(&rig, 1, [[-10.0, 10.0, -10.0], [10.0, 10.0, -10.0], [-10.0, 10.0, 10.0]]);
    assert_corners(&rig, 2, [[-10.0, 10.0, -10.0], [-10.0, -10.0, -10.0], [10.0, 10.0, -10.0]]);
    assert_corners(&rig, 3, [[10.0, 10.0, -10.0], [10.0, 10.0, 10.0], [-10.0, 10.0, -10.0]]);
    assert_corners(&rig, 4, [[10.0, -10.0, 10.0], [-10.0, -10.0, 10.0], [10.0, 10.0, 10.0]]);
}

#[test]
fn the_offset_comes_after_the_turn() {
    let projection = json!({
        "type": "PlanarProjection", "distance": 2, "fov": { "hfov": 90, "left": 0, "up": 45, "down": 0 },
        "orientation": { "yaw": 90, "pitch": 0, "roll": 0 }, "offset": { "x": 0, "y": 1, "z": 5 },
    });
    let rig = read(json!([{ "projection": projection }])).unwrap();
    assert_corners(&rig, 0, [[2.0, 1.0, 5.0], [2.0, 1.0, 7.0], [2.0, 3.0, 5.0]]);
}

/// The direction in the room that SGCT shows for a direction in its cube map: the face and texel that OpenGL's
/// specification gives, and then that face's camera, which looks along −z once it is turned.
fn seen(room_from_cube: DQuat, DVec3 { x, y, z }: DVec3) -> DVec3 {
    let (about_x, about_y) =
        (|it: f64| DQuat::from_rotation_x(it.to_radians()), |it: f64| DQuat::from_rotation_y(it.to_radians()));
    let faces = [
        (x, -z, -y, about_y(-90.0)),
        (-x, z, -y, about_y(90.0)),
        (y, x, z, about_x(-90.0)),
        (-y, x, -z, about_x(90.0)),
        (z, x, -y, DQuat::IDENTITY),
        (-z, -x, -y, about_y(180.0)),
    ];
    let (major, s, t, camera) = faces.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    (room_from_cube * camera * dvec3(s, t, -major)).normalize()
}

fn rolled_cube(tilt: f64) -> DQuat {
    DQuat::from_rotation_x((90.0 - tilt).to_radians()) * DQuat::from_rotation_z(45f64.to_radians())
}

/// At a lattice of places on a canvas of 1600 × 900. `sgct` gives `None` for one that is left dark.
#[track_caller]
fn assert_shows(projection: Value, sgct: impl Fn(DVec2) -> Option<DVec3>) {
    let rig = read(json!([{ "projection": projection }])).unwrap();
    let output = Output::new(0, &rig.screens[0], rig.screens[0].glass(), dvec2(1600.0, 900.0));
    for place in (0..121).map(|at| (dvec2(f64::from(at % 11), f64::from(at / 11)) + 0.37) / 11.0) {
        let picture = output.picture_from_canvas(place, None).filter(|&picture| output.shows(place, picture));
        let (ours, theirs) = (picture.map(|picture| output.surface.point(picture).normalize()), sgct(place));
        assert!(
            ours.zip(theirs).map_or(ours == theirs, |(a, b)| a.abs_diff_eq(b, 1e-5)),
            "{place}: {ours:?}, {theirs:?}"
        );
    }
}

/// `texel` is in the circle's square.
fn fisheye(texel: DVec2, fov: f64, tilt: f64, offset: DVec3) -> Option<DVec3> {
    let from_centre = Some(2.0 * texel - 1.0).filter(|it| it.length() <= 1.0)?;
    let (out, round) = (from_centre.length() * fov.to_radians() / 2.0, from_centre.x.atan2(from_centre.y));
    let direction = dvec3(out.sin() * round.sin(), -out.sin() * round.cos(), out.cos()) - offset;
    Some(seen(rolled_cube(tilt), DQuat::from_rotation_z(45f64.to_radians()) * direction))
}

#[test]
fn a_fisheye_shows_what_sgcts_does() {
    let round = |place: DVec2| (place - 0.5) * dvec2(16.0 / 9.0, 1.0) + 0.5;
    assert_shows(json!({ "type": "FisheyeProjection" }), |at| fisheye(round(at), 180.0, 0.0, DVec3::ZERO));
    let offset = json!({ "x": 0.1, "y": -0.3, "z": 0.2 });
    let leaning = json!({ "type": "FisheyeProjection", "fov": 220, "tilt": 27, "diameter": 6, "offset": offset });
    assert_shows(leaning, |at| fisheye(round(at), 220.0, 27.0, dvec3(0.1, -0.3, 0.2)));
    let pitched = json!({ "type": "FisheyeProjection", "orientation": { "yaw": 0, "pitch": -27, "roll": 0 } });
    assert_shows(pitched, |at| fisheye(round(at), 180.0, 27.0, DVec3::ZERO));
    let stretched = json!({ "type": "FisheyeProjection", "keepaspectratio": false });
    assert_shows(stretched, |at| fisheye(at, 180.0, 0.0, DVec3::ZERO));
    // Three quarters of the circle's height, in a box of 1200 × 900.
    let cropped = json!({ "type": "FisheyeProjection", "crop": { "left": 0, "right": 0, "bottom": 0, "top": 0.25 } });
    assert_shows(cropped, |at| fisheye(dvec2((at.x * 1600.0 - 200.0) / 1200.0, at.y * 0.75), 180.0, 0.0, DVec3::ZERO));
}

#[test]
fn panoramas_show_what_sgcts_do() {
    assert_shows(json!({ "type": "EquirectangularProjection" }), |at| {
        let (down, round) = (PI * (1.0 - at.y), TAU * (at.x - 0.5));
        Some(seen(rolled_cube(0.0), dvec3(down.sin() * round.sin(), down.sin() * round.cos(), down.cos())))
    });
    for (rotation, height) in [(0.0, 0.0), (100.0, -0.4)] {
        let projection = json!({ "type": "CylindricalProjection", "rotation": rotation, "heightoffset": height });
        assert_shows(projection, |at| {
            let round = f64::to_radians(rotation) - TAU * at.x;
            Some(seen(rolled_cube(0.0), dvec3(round.cos(), round.sin(), at.y + height)))
        });
    }
}

#[test]
fn a_cubes_faces_share_a_window() {
    let geometry = json!({ "bottom": "b.obj", "left": "l.obj", "right": "r.obj", "top": "t.obj" });
    let mirror = json!({ "type": "SphericalMirrorProjection", "tilt": 45, "geometry": geometry });
    let rig = read(json!([{ "projection": mirror }])).unwrap();
    let told = |rig: &Rig, screen: usize, towards: DVec3| {
        assert!(rig.screens[screen].glass().room_from_glass.translation.normalize().abs_diff_eq(towards, 1e-6));
        (rig.screens[screen].files().map(|file| file.1.clone()).collect::<String>(), rig.screens[screen].viewport)
    };
    assert_eq!(told(&rig, 0, DVec3::NEG_Z), ("b.obj".into(), None));
    assert_eq!(told(&rig, 1, DVec3::NEG_X), ("l.obj".into(), None));
    assert_eq!(told(&rig, 3, DVec3::Y), ("t.obj".into(), None));
    assert_eq!(rig.screens_in_window(2).count(), 4);

    let rig = read(json!([{ "projection": { "type": "CubemapProjection", "channels": { "top": false } } }])).unwrap();
    assert_eq!(rig.screens_in_window(0).count(), 5);
    assert_eq!(told(&rig, 1, DVec3::X).1, Some([0.6666667, 0.5, 0.3333333, 0.5]));
    assert_eq!(told(&rig, 2, DVec3::Z).1, Some([0.0, 0.0, 0.3333333, 0.5]));
}

#[test]
fn viewports_keep_their_places_eyes_and_masks() {
    let half = |x: f64, eye| {
        let mut viewport = square(json!({}));
        (viewport["pos"], viewport["size"]) = (json!({ "x": x, "y": 0 }), json!({ "x": 0.5, "y": 1 }));
        (viewport["eye"], viewport["blendmask"]) = (json!(eye), json!(format!("{eye}.png")));
        viewport
    };
    let rig = read(json!([half(0.0, "left"), half(0.5, "right")])).unwrap();
    let screen = serde_json::to_value(&rig.screens[1]).unwrap();
    assert_eq!([&screen["viewport"], &screen["eye"]], [&json!([0.5, 0.0, 0.5, 1.0]), &json!("right")]);
    assert_eq!(screen["blend"]["mask"], "right.png");
    assert!(screen["blend"]["edges"].is_object(), "no ramp is added to a mask");
    assert_eq!(rig.screens_in_window(1).count(), 2);

    let mirrored = read_window(json!({ "mirrorx": true, "viewports": [half(0.0, "center")] })).unwrap();
    let output = Output::new(0, &mirrored.screens[0], mirrored.screens[0].glass(), DVec2::ONE);
    assert!(output.canvas_from_picture(dvec2(0.2, 0.3), None).unwrap().abs_diff_eq(dvec2(0.9, 0.3), 1e-9));
}

#[test]
fn a_plane_too_wide_to_be_a_screen_shows_the_same_from_nearer() {
    let wide = json!({ "type": "TextureMappedProjection", "fov": { "hfov": 170, "vfov": 90 } });
    let corner = read(json!([{ "projection": wide }])).unwrap().screens[0].lower_right;
    assert!((corner.x.atan2(-corner.z).to_degrees() - 85.0).abs() < 1e-9 && (corner.y - corner.z).abs() < 1e-9);
}

#[test]
fn what_cannot_be_carried_over_is_named() {
    let unknown = json!({ "projection": { "type": "SpoutFlatProjection" } });
    let equisolid =
        json!({ "overlay": "logo.png", "projection": { "type": "FisheyeProjection", "mapping": "equisolid" } });
    let notes = read(json!([unknown, equisolid])).unwrap().notes.join(" ");
    assert!(
        ["SpoutFlatProjection", "viewports[1].overlay", "equisolid"].iter().all(|it| notes.contains(it)),
        "{notes}"
    );
    assert!(read(json!([unknown])).unwrap_err().contains("SpoutFlatProjection"));
    let cornerless = json!([{ "projection": { "type": "ProjectionPlane" } }]);
    assert!(read(cornerless).unwrap_err().contains("nodes[0].windows[0].viewports[0].projection.lowerleft is missing"));
    let flat = json!([{ "projection": { "type": "FisheyeProjection", "diameter": 0 } }]);
    assert!(read(flat).unwrap_err().contains("projection.diameter must be a number over 0"));
}

#[test]
fn sgcts_own_samples_are_read() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/rigs");
    if !folder.exists() {
        use std::io::Write;
        // Not `eprintln!`, which the test runner would hide.
        return writeln!(std::io::stderr(), "skipped: the real test files are not in ../shared/data").unwrap();
    }
    let open = |name| Rig::read(&std::fs::read(folder.join(name)).unwrap()).unwrap();

    let television = open("3DTV.json");
    assert_corners(&television, 0, [[-1.7156, -0.965, 0.0], [1.7156, -0.965, 0.0], [-1.7156, 0.965, 0.0]]);
    assert_eq!((television.eye_spacing(0), television.viewers[0].resting_eye), (0.06, Some(dvec3(0.0, 0.0, 4.0))));
    assert!(television.notes[0].contains("choose “Side by side” under Stereo"));

    let bearing = |corner: DVec3| corner.x.atan2(-corner.z).to_degrees().round();
    let nodes = open("two_nodes.json");
    let edges: Vec<_> =
        nodes.screens.iter().map(|screen| [screen.lower_left, screen.lower_right].map(bearing)).collect();
    assert_eq!(edges, [[-60.0, 20.0], [-20.0, 60.0]]);
}
