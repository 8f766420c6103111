//! Canvas, picture and room, the flat views between them, and blends. Expected values are from plain geometry.

use std::f64::consts::PI;

use glam::{DVec2, DVec3, Vec2, dvec2, dvec3};
use oriel_space::{
    Rig, Stage,
    output::{Footprint, Mesh, MeshVertex, Output, Outputs, Overlaps, Pin},
    rig::Screen,
};
use serde_json::{Value, json};

const CANVAS: DVec2 = dvec2(1920.0, 1080.0);
const KEYSTONE: [[f64; 2]; 4] = [[0.04, 0.1], [0.97, 0.02], [0.8, 0.95], [0.17, 0.78]];

/// An upright rectangle in the plane z = 0, with further fields.
fn screen([left, bottom, right, top]: [f64; 4], mut more: Value) -> Screen {
    for (corner, x, y) in [("lowerLeft", left, bottom), ("lowerRight", right, bottom), ("upperLeft", left, top)] {
        more[corner] = json!([x, y, 0]);
    }
    serde_json::from_value(more).unwrap()
}

/// A 34-inch 1000R monitor, 0.8 m along its arc.
fn monitor() -> Screen {
    screen([-0.4f64.sin(), -0.17, 0.4f64.sin(), 0.17], json!({ "radius": 1 }))
}

fn round(more: Value) -> Screen {
    screen([-1.0, -1.0, 1.0, 1.0], more)
}

fn curved() -> [Screen; 6] {
    [
        monitor(),
        round(json!({ "radius": 1, "arc": 360 })),
        round(json!({ "dome": { "tilt": 20 } })),
        round(json!({ "dome": { "fov": 60 } })),
        round(json!({ "dome": { "fov": 360 } })),
        round(json!({ "dome": { "projection": "equirectangular" } })),
    ]
}

fn output(screen: &Screen) -> Output {
    Output::new(0, screen, screen.glass(), CANVAS)
}

/// The middles of `count` × `count` cells of the unit square.
fn places(count: u32) -> impl Iterator<Item = DVec2> {
    (0..count * count).map(move |at| (dvec2((at % count).into(), (at / count).into()) + 0.5) / f64::from(count))
}

#[track_caller]
fn assert_near(found: DVec3, expected: DVec3) {
    assert!(found.abs_diff_eq(expected, 1e-6), "{found} is not {expected}");
}

#[test]
fn a_plain_screen_is_written_as_it_always_was() {
    let plain = screen([0.0, 0.0, 1.0, 1.0], json!({}));
    let fields: Vec<_> = json!(plain).as_object().unwrap().keys().cloned().collect();
    assert!(plain.is_plain() && fields.len() == 4, "{fields:?}");
}

#[test]
fn a_cylinder_goes_through_its_corners_in_even_steps() {
    let (screen, axis) = (monitor(), dvec3(0.0, 0.0, 0.4f64.cos()));
    let surface = output(&screen).surface;
    [DVec2::ZERO, DVec2::X, DVec2::Y]
        .into_iter()
        .zip(screen.corners())
        .for_each(|(at, it)| assert_near(surface.point(at), it));
    assert_near(surface.point(dvec2(0.75, 0.5)), axis + dvec3(0.2f64.sin(), 0.0, -0.2f64.cos()));

    let ring = output(&round(json!({ "radius": 1, "arc": 360 }))).surface;
    for (across, point) in [(0.0, DVec3::Z), (0.25, DVec3::NEG_X), (0.5, DVec3::NEG_Z), (0.75, DVec3::X)] {
        assert_near(ring.point(dvec2(across, 0.5)), point);
    }
}

#[test]
fn a_fisheye_has_the_zenith_in_the_middle_and_the_front_at_the_bottom() {
    let level = output(&round(json!({ "dome": {} })));
    let seen = |x, y| level.surface.point(level.picture_from_canvas(dvec2(x, y) / CANVAS, None).unwrap());
    assert_near(seen(960.0, 540.0), DVec3::Y);
    assert_near(seen(960.0, 0.0), DVec3::NEG_Z);
    assert_near(seen(960.0 + 270.0, 540.0), dvec3(1.0, 1.0, 0.0).normalize());
    assert_near(output(&round(json!({ "dome": { "tilt": 90 } }))).surface.point(DVec2::splat(0.5)), DVec3::NEG_Z);
}

#[test]
fn a_sight_line_meets_the_place_that_it_was_drawn_through() {
    for surface in curved().map(|screen| output(&screen).surface) {
        let eye = dvec3(0.2, 0.1, 0.3);
        for place in places(8).filter(|&place| surface.contains(place)) {
            for depth in [0.5, 3.0] {
                let met = surface.meet(eye, eye.lerp(surface.point(place), depth)).unwrap();
                assert!(met.abs_diff_eq(place, 1e-9), "{met} is not {place} on {surface:?}");
            }
        }
    }
}

#[test]
fn a_pin_takes_the_middle_to_where_the_diagonals_cross_and_must_be_convex() {
    let [a, b, c, d] = KEYSTONE.map(DVec2::from);
    let crossing = a.lerp(c, (b - a).perp_dot(d - b) / (c - a).perp_dot(d - b));
    for corners in [[a, b, c, d], [b, a, d, c], [c, d, a, b]] {
        let pin = Pin::new(corners).unwrap();
        assert!(pin.apply(DVec2::splat(0.5)).unwrap().abs_diff_eq(crossing, 1e-12));
        assert!(pin.corners().iter().zip(corners).all(|(found, given)| found.abs_diff_eq(given, 1e-12)));
    }
    let refused = [[a, b, d, c], [a, b, a.lerp(c, 0.2), d], [a; 4], [a, b, b, d], [a, b, c, DVec2::NAN]];
    assert_eq!(refused.map(Pin::new), [None; 5]);
}

#[test]
fn the_way_back_undoes_a_mesh_a_pin_a_grid_and_a_viewport() {
    let vertex = |x, y| MeshVertex { canvas: Vec2::new(0.5 * x + 0.25, y), picture: Vec2::new(x, y), intensity: 1.0 };
    let vertices = vec![vertex(0.0, 0.0), vertex(1.0, 0.0), vertex(1.0, 1.0), vertex(0.0, 1.0)];
    let mesh = Mesh { vertices, triangles: vec![[0, 1, 2], [0, 3, 2], [0, 0, 1], [0, 1, 9]] };
    let grid =
        json!([[[0, 0], [0, 0.05], [0, 0]], [[0.02, 0], [-0.03, 0.04], [0, 0]], [[0, 0], [0, -0.06], [0.01, 0]]]);
    let output = output(&round(json!({ "viewport": [0.5, 0, 0.5, 1], "warp": { "corners": KEYSTONE, "grid": grid } })));
    for (place, mesh) in places(7).flat_map(|place| [(place, None), (place, Some(&mesh))]) {
        let canvas = output.canvas_from_picture(place, mesh).unwrap();
        assert!(
            output.picture_from_canvas(canvas, mesh).unwrap().abs_diff_eq(place, 1e-7) && output.shows(canvas, place)
        );
    }
    assert!(output.canvas_from_picture(DVec2::ONE, None).unwrap().abs_diff_eq(dvec2(0.905, 0.95), 1e-12));
    assert_eq!(output.picture_from_canvas(dvec2(0.56, 0.4), Some(&mesh)), None);
    assert_eq!(output.triangles(Some(&mesh)).1.len(), 3);
}

/// For an eye: how many views there are, their pixels for each lit one of the canvas, and the fewest that lie along one
/// pixel of the canvas. It checks that each sight line is in its view, where the view's own projection has it.
fn survey(screen: &Screen, eye: DVec3) -> (usize, f64, f64) {
    let output = output(screen);
    let (surface, footprint) = (output.surface, Footprint::new(&output, None, CANVAS));
    let (views, mut coarsest, mut lit) = (footprint.views(&surface, eye), f64::INFINITY, 0.0);
    let sight = |place| surface.room_from_surface().rotation.inverse() * (surface.point(place) - eye);
    for place in places(61).map(|it| (it - 0.5) * 61.0 / 60.001 + 0.5).filter(|&place| surface.contains(place)) {
        lit += 1.0 / 3721.0;
        if (eye - surface.point(place)).dot(surface.normal(place)) <= 0.001 {
            continue;
        }
        let view =
            views.iter().max_by(|a, b| (a.lookup * sight(place)).z.total_cmp(&(b.lookup * sight(place)).z)).unwrap();
        let look_up = |place| view.lookup * sight(place);
        let fraction = |place| look_up(place).truncate() / look_up(place).z;
        let drawn = view.view.clip_from_room(0.01, 9.0).project_point3(surface.point(place)).truncate() / 2.0 + 0.5;
        assert!((drawn - 0.5).abs().max_element() < 0.5, "{place} is outside its view, from {eye} on {surface:?}");
        assert!(fraction(place).abs_diff_eq(drawn, 1e-6));
        let canvas = output.canvas_from_picture(place, None).unwrap();
        for step in DVec2::AXES {
            let moved =
                fraction(output.picture_from_canvas(canvas + 0.01 * step / CANVAS, None).unwrap()) - fraction(place);
            coarsest = coarsest.min((moved * dvec2(view.pixels[0].into(), view.pixels[1].into())).length() / 0.01);
        }
    }
    let pixels: f64 = views.iter().map(|view| f64::from(view.pixels[0] * view.pixels[1])).sum();
    let [low, _, high, _] = output.pin.corners();
    (views.len(), pixels / (lit * ((high - low) * CANVAS).element_product()), coarsest)
}

#[test]
fn the_views_hold_every_sight_line_wherever_the_eye_is() {
    let eyes = [
        [0.0; 3],
        [0.3, -0.2, 0.5],
        [0.0, 0.995, 0.0],
        [0.0, 0.1, -0.07],
        [0.7, 0.0, -0.7],
        [0.99, 0.5, 0.0],
        [3.0, -2.0, 9.0],
    ];
    for screen in curved() {
        for eye in eyes {
            let (count, pixels, _) = survey(&screen, eye.into());
            assert!(count <= 6 && pixels < 4.0, "{count} views of {pixels} from {eye:?}");
        }
        let output = output(&screen);
        assert_eq!(Footprint::new(&output, None, CANVAS).views(&output.surface, DVec3::NAN), []);
    }
}

#[test]
fn the_views_are_about_as_fine_as_the_canvas_and_not_much_finer() {
    let [monitor, ring, dome, ..] = curved();
    for (name, screen, eye, most_views, most_pixels) in [
        ("monitor", &monitor, [0.0, 0.0, 0.6], 1, 1.4),
        ("monitor, off centre", &monitor, [0.2, 0.1, 0.5], 2, 1.6),
        ("ring", &ring, [0.0; 3], 4, 2.5),
        ("dome", &dome, [0.0; 3], 5, 2.5),
        ("dome, off centre", &dome, [0.3, -0.1, 0.2], 5, 3.2),
    ] {
        let (count, pixels, coarsest) = survey(screen, eye.into());
        println!("{name}: {count} views, {pixels:.2} pixels for each, at least {coarsest:.2} along each");
        assert!(count <= most_views && pixels < most_pixels && coarsest > 0.8, "{name}");
    }
}

/// The linear gains of the screens that light a point, and their lifts, each summed.
fn light_at(outputs: &Outputs, overlaps: &Overlaps, point: DVec3) -> (f64, f64) {
    let lights = outputs.screens.iter().filter_map(|output| {
        let place = output.surface.nearest(point);
        let is_lit = output.surface.point(place).distance(point) < 1e-3
            && output.shows(output.canvas_from_picture(place, None)?, place);
        is_lit.then(|| output.blending.as_ref().unwrap().light(place, &outputs.beams, overlaps))
    });
    lights.fold((0.0, 0.0), |sum, light| (sum.0 + light.0, sum.1 + light.1))
}

fn blended(mut screens: Vec<Screen>) -> (Outputs, Overlaps) {
    for screen in &mut screens {
        screen.window = Some("all".into());
        screen.blend.get_or_insert_default();
    }
    let rig = Rig::new(screens);
    let outputs = Outputs::new(&rig, 0, CANVAS, &|index| Some(rig.screens[index].glass()));
    let overlaps = Overlaps::new(&outputs.beams);
    (outputs, overlaps)
}

#[test]
fn every_kind_of_overlap_sums_to_one_and_a_stack_to_two() {
    let flat = |edges| screen(edges, json!({}));
    let pair = || vec![flat([0.0, 0.0, 0.6, 1.0]), flat([0.45, -0.1, 1.0, 1.0])];
    let four = [[0.0, 0.0, 0.6, 0.55], [0.4, 0.0, 1.0, 0.6], [0.0, 0.45, 0.55, 1.0], [0.5, 0.4, 1.0, 1.0]].map(flat);
    // Both are given the whole wall, and each reaches a part of it.
    let cut =
        [[[0.1, 0.1], [1.7, 0.0], [1.6, 0.95], [0.05, 0.9]], [[-0.7, 0.1], [0.9, 0.05], [0.95, 0.9], [-0.6, 0.8]]]
            .map(|corners| screen([0.0, 0.0, 1.0, 1.0], json!({ "warp": { "corners": corners } })));
    let eyes = ["left", "right"]
        .into_iter()
        .zip([0.0, -0.5])
        .map(|(eye, left)| screen([left, 0.0, 1.0, 1.0], json!({ "eye": eye })));
    for (screens, sum) in [
        (pair(), 1.0),
        (four.into(), 1.0),
        (cut.into(), 1.0),
        (vec![flat([0.0, 0.0, 1.0, 1.0]), flat([-0.004, 0.0, 1.0, 1.003])], 2.0),
        ([pair(), pair()].concat(), 2.0),
        (eyes.collect(), 2.0),
    ] {
        let (outputs, overlaps) = blended(screens);
        for place in places(37) {
            let (gain, _) = light_at(&outputs, &overlaps, place.extend(0.0));
            assert!((gain - sum).abs() < 1e-4, "{gain} at {place} among {}", outputs.screens.len());
        }
    }
}

#[test]
fn projectors_round_a_cylinder_blend_and_walls_that_meet_in_a_corner_do_not() {
    let on_ring = |degrees: f64, y| dvec3(degrees.to_radians().sin(), y, -degrees.to_radians().cos()) * 2.0;
    let projector = |from: f64| {
        let [lower_left, lower_right, upper_left] =
            [(from, 0.0), (from + 100.0, 0.0), (from, 1.0)].map(|(at, y)| on_ring(at, y));
        Screen { lower_left, lower_right, upper_left, radius: Some(2.0), ..Screen::default() }
    };
    let (outputs, overlaps) = blended([0.0, 90.0, 180.0, 270.0].map(projector).into());
    for place in places(97) {
        assert!((light_at(&outputs, &overlaps, on_ring(360.0 * place.x, place.y)).0 - 1.0).abs() < 1e-6, "{place}");
    }
    let ramp = [0.9, 0.95, 1.0]
        .map(|x| outputs.screens[0].blending.as_ref().unwrap().light(dvec2(x, 0.5), &outputs.beams, &overlaps).0);
    assert!(DVec3::from(ramp).abs_diff_eq(dvec3(1.0, 0.5, 0.0), 1e-3), "{ramp:?}");

    let front = screen([0.0, 0.0, 1.02, 1.0], json!({}));
    let side = Screen {
        lower_left: dvec3(1.0, 0.0, -0.02),
        lower_right: dvec3(1.0, 0.0, 1.0),
        upper_left: dvec3(1.0, 1.0, -0.02),
        ..Screen::default()
    };
    assert!(blended(vec![front, side]).1.neighbours.iter().all(Vec::is_empty));
}

#[test]
fn black_is_lifted_to_that_of_the_deepest_overlap() {
    let corners = [[0.0, 0.0], [0.4, 0.0], [0.0, 0.4], [0.4, 0.4]];
    let screens = corners.map(|[x, y]| screen([x, y, x + 0.6, y + 0.6], json!({ "blend": { "blackLevel": 0.01 } })));
    let (outputs, overlaps) = blended(screens.into());
    for (point, projectors) in [([0.1, 0.1], 1.0), ([0.45, 0.1], 2.0), ([0.45, 0.55], 4.0)] {
        let (gain, lift) = light_at(&outputs, &overlaps, DVec2::from(point).extend(0.0));
        let [black, white] = [lift, gain + lift].map(|signal| 0.01 * projectors + 0.99 * signal);
        assert!((black - 0.04).abs() < 1e-9 && (white - 1.0).abs() < 1e-9, "{black} and {white} at {point:?}");
    }
}

#[test]
fn the_stage_is_in_sight_from_the_middle_of_a_dome_or_a_ring() {
    for screen in curved().into_iter().skip(1) {
        let (surface, stage) = (output(&screen).surface, Stage::new(&Rig::new(vec![screen])));
        assert_near(stage.resting_eye, DVec3::ZERO);
        assert!(stage.mouth.view_from(stage.resting_eye).is_some());
        for place in places(3).map(|it| stage.mouth.point(it)) {
            assert!(surface.contains(surface.meet(DVec3::ZERO, place).unwrap()), "{place} on {surface:?}");
        }
    }
    // On a level dome it stands on the horizon.
    let mouth = Stage::new(&Rig::new(vec![round(json!({ "dome": {} }))])).mouth;
    assert_near(mouth.point(dvec2(0.5, 1.0)), DVec3::NEG_Z / (PI / 6.0).cos());
}
