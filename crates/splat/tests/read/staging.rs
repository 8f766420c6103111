//! What is made of a capture's shape, on scenes whose true sizes and axes are known.

use std::f32::consts::PI;

use glam::{Affine3A, DVec2, DVec3, Quat, Vec3, dvec3, vec3};
use oriel_scene::{Extent, Gaussian, Up};

use crate::host::one;
use crate::writing::{Gltf, Random, dot_splat};

/// In metres, with +y up and the ground at 0.
struct Capture {
    splats: Vec<Gaussian>,
    random: Random,
}

impl Capture {
    fn new() -> Self {
        Self { splats: Vec::new(), random: Random(3) }
    }

    /// `place` gives a point of a surface, and its normal.
    fn add(mut self, count: usize, place: impl Fn(&mut Random) -> (Vec3, Vec3)) -> Self {
        for _ in 0..count {
            let (centre, normal) = place(&mut self.random);
            let rotation = Quat::from_rotation_arc(Vec3::Z, (normal + self.random.vector(-0.1, 0.1)).normalize());
            let (scale, opacity) = (vec3(0.01, 0.01, 0.001), self.random.between(0.4, 1.0));
            self.splats.push(Gaussian { centre, scale, rotation, opacity, ..Gaussian::default() });
        }
        self
    }

    /// Some of the sides of a box that stands on `foot`.
    fn sides(self, count: usize, foot: Vec3, size: Vec3, sides: &[Vec3]) -> Self {
        self.add(count, |random| {
            let side = sides[random.between(0.0, sides.len() as f32) as usize];
            (foot + (random.vector(-0.5, 0.5) * (1.0 - side.abs()) + (side + Vec3::Y) / 2.0) * size, side)
        })
    }

    fn block(self, count: usize, foot: Vec3, size: Vec3) -> Self {
        self.sides(count, foot, size, &[Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z])
    }

    fn ground(self, count: usize, width: f32) -> Self {
        self.sides(count, Vec3::ZERO, vec3(width, 0.0, width), &[Vec3::Y])
    }

    fn ball(self, count: usize, centre: Vec3, radius: f32) -> Self {
        self.add(count, |random| Some(random.direction()).map(|normal| (centre + normal * radius, normal)).unwrap())
    }

    fn floaters(self, count: usize, reach: f32) -> Self {
        self.add(count, |random| (random.vector(-reach, reach), random.direction()))
    }

    fn room() -> Self {
        let walls = Self::new().block(5000, Vec3::ZERO, vec3(5.0, 2.7, 4.0));
        walls.block(700, vec3(0.5, 0.0, 0.3), vec3(1.4, 0.75, 0.9)).block(
            500,
            vec3(-1.4, 0.0, -1.0),
            vec3(0.8, 1.0, 0.8),
        )
    }

    fn moved(&self, file_from_world: Affine3A) -> Vec<Gaussian> {
        let (scale, turn, _) = file_from_world.to_scale_rotation_translation();
        let moved = |it: &Gaussian| {
            let centre = file_from_world.transform_point3(it.centre);
            Gaussian { centre, scale: it.scale * scale, rotation: turn * it.rotation, ..*it }
        };
        self.splats.iter().map(moved).collect()
    }

    /// In a format that is usually y-down.
    fn as_splat(&self, file_from_world: Affine3A) -> Extent {
        one("a.splat", dot_splat(&self.moved(file_from_world))).unwrap().info.extent
    }

    /// In a format that is usually y-up.
    fn as_gltf(&self, file_from_world: Affine3A) -> Extent {
        one("a.glb", Gltf::of(&self.moved(file_from_world), 0).glb()).unwrap().info.extent
    }
}

fn y_down() -> Affine3A {
    Affine3A::from_rotation_x(PI)
}

#[test]
fn an_object_is_fitted_without_its_floaters_or_its_sky() {
    let ball = || Capture::new().ball(3000, Vec3::ZERO, 0.5);
    let dome = |random: &mut Random| Some(random.direction()).map(|it| (it.with_y(it.y.abs()) * 30.0, it)).unwrap();
    let mut haze = ball().floaters(3000, 2.0);
    haze.splats[3000..].iter_mut().for_each(|it| it.opacity = 0.01);
    for (name, capture) in [
        ("alone", ball()),
        ("a few far floaters", ball().floaters(10, 1e6)),
        ("many floaters", ball().floaters(600, 20.0)),
        ("near floaters", ball().floaters(150, 2.0)),
        ("a far clump", ball().ball(200, Vec3::X * 9.0, 0.2)),
        ("a shell", ball().ball(2000, Vec3::ZERO, 4.0)),
        ("a sky that outweighs it", ball().add(9000, dome)),
        ("a faint haze", haze),
    ] {
        let Extent { bulk, viewpoint, up, .. } = capture.as_splat(y_down());
        assert!(viewpoint.is_none() && up == Up::MinusY, "{name}");
        assert!(bulk.size().cmpgt(DVec3::splat(0.97)).all() && bulk.size().max_element() < 1.35, "{name}: {bulk:?}");
    }
}

#[test]
fn a_second_object_and_a_sparse_limb_are_part_of_the_bulk() {
    let pair = Capture::new().ball(2000, Vec3::ZERO, 0.5).ball(1000, Vec3::X * 9.0, 0.5);
    assert!((pair.as_gltf(Affine3A::IDENTITY).bulk.size().x - 10.0).abs() < 0.1);
    let bust = Capture::new().ball(3000, Vec3::Y * 1.6, 0.12).block(1500, Vec3::ZERO, vec3(0.4, 1.5, 0.3));
    assert!((bust.as_gltf(Affine3A::IDENTITY).bulk.size().y - 1.72).abs() < 0.05);
}

#[test]
fn what_is_hollow_or_solid_but_was_seen_from_outside_is_an_object() {
    let table = Capture::new().sides(3000, Vec3::ZERO, vec3(1.2, 0.7, 1.0), &[Vec3::Y]);
    let legs = [[0.55, 0.45], [-0.55, 0.45], [0.55, -0.45], [-0.55, -0.45]];
    let table = legs.iter().fold(table, |table, &[x, z]| table.block(300, vec3(x, 0.0, z), vec3(0.05, 0.7, 0.05)));
    for (name, capture) in [
        ("a large ball", Capture::new().ball(4000, Vec3::ZERO, 3.0)),
        ("a carton", Capture::new().block(4000, Vec3::ZERO, vec3(0.4, 0.2, 0.3))),
        ("a house on its plot", Capture::new().block(4000, Vec3::ZERO, vec3(8.0, 5.0, 7.0)).ground(2000, 20.0)),
        ("a statue on a lawn", Capture::new().ball(2000, Vec3::Y * 1.5, 1.5).ground(3000, 9.0)),
        (
            "a cloud",
            Capture::new().add(6000, |random| (random.vector(-1.0, 1.0) * vec3(4.0, 1.5, 3.0), random.direction())),
        ),
        ("a table", table),
    ] {
        let Extent { viewpoint, up, .. } = capture.as_gltf(Affine3A::IDENTITY);
        assert!(viewpoint.is_none() && up == Up::Y, "{name}");
    }
}

#[test]
fn an_object_on_the_ground_stands_up_whatever_its_format_usually_has() {
    let statue = Capture::new().ball(2000, Vec3::Y * 0.5, 0.4).ground(3000, 2.0);
    for (file_from_world, up) in [(Affine3A::IDENTITY, Up::Y), (y_down(), Up::MinusY)] {
        assert_eq!([statue.as_splat(file_from_world).up, statue.as_gltf(file_from_world).up], [up; 2]);
    }
}

/// Where the eye is, which way its up points and where it looks, in the world, and the length that it takes for a metre.
#[track_caller]
fn in_world(extent: Extent, file_from_world: Affine3A) -> (Vec3, Vec3, Vec3, f32) {
    let viewpoint = extent.viewpoint.expect("it is a place");
    assert!(viewpoint.picture.is_none());
    let world_from_camera = file_from_world.inverse().as_daffine3() * viewpoint.model_from_camera.affine();
    let [up, forward] = [DVec3::Y, DVec3::NEG_Z].map(|axis| world_from_camera.transform_vector3(axis).as_vec3());
    (world_from_camera.translation.as_vec3(), up.normalize(), forward.normalize(), up.length())
}

#[test]
fn a_room_is_seen_from_standing_height_whatever_its_axes_tilt_and_unit() {
    let room = Capture::room().floaters(100, 40.0);
    let askew = Affine3A::from_translation(vec3(3.0, -7.0, 2.0))
        * Affine3A::from_rotation_z(0.35)
        * Affine3A::from_rotation_y(0.6);
    for (file_from_world, file_up) in [
        (y_down(), Up::MinusY),
        (Affine3A::IDENTITY, Up::Y),
        (Affine3A::from_rotation_x(PI / 2.0), Up::Z),
        (askew * y_down() * Affine3A::from_scale(Vec3::splat(0.13)), Up::MinusY),
        (askew * Affine3A::from_scale(Vec3::splat(40.0)), Up::Y),
    ] {
        for extent in [room.as_splat(file_from_world), room.as_gltf(file_from_world)] {
            let (eye, up, _, metre) = in_world(extent, file_from_world);
            assert!(extent.up == file_up && up.y > 1_f32.to_radians().cos(), "{up} for {file_up:?}");
            assert!(
                (eye.y - 1.6).abs() < 0.1 && eye.x.abs() < 1.6 && eye.z.abs() < 1.3 && (metre - 1.0).abs() < 0.05,
                "{eye}, {metre}"
            );
        }
    }
}

#[test]
fn an_empty_room_in_metres_is_a_place_and_nobody_stands_in_a_pillar() {
    let hall = Capture::new().block(5000, Vec3::ZERO, vec3(8.0, 4.0, 7.0));
    let (eye, _, forward, metre) = in_world(hall.as_splat(y_down()), y_down());
    assert!(eye.abs_diff_eq(Vec3::Y * 1.6, 0.1) && forward.z < -0.99 && (metre - 1.0).abs() < 1e-5, "{eye}");
    let (eye, ..) = in_world(hall.block(1000, Vec3::ZERO, vec3(0.6, 4.0, 0.6)).as_splat(y_down()), y_down());
    assert!(eye.with_y(0.0).length() > 0.9, "{eye}");
}

#[test]
fn a_street_under_a_sky_is_looked_along() {
    let fronts = [Vec3::Z, Vec3::NEG_Z, Vec3::NEG_Y];
    let street = Capture::new().sides(5000, Vec3::ZERO, vec3(40.0, 9.0, 10.0), &fronts).ball(1000, Vec3::ZERO, 500.0);
    for file_from_world in [y_down(), Affine3A::IDENTITY] {
        let (eye, up, forward, metre) = in_world(street.as_splat(file_from_world), file_from_world);
        assert!(
            (eye.y - 1.6).abs() < 0.1 && eye.z.abs() < 4.0 && up.y > 0.999 && forward.x.abs() > 0.99,
            "{eye}, {forward}"
        );
        assert!((metre - 1.0).abs() < 1e-5);
    }
}

#[test]
fn splats_from_one_photo_get_their_camera_back() {
    let seen = |random: &mut Random| {
        let ray = (random.vector(-1.0, 1.0) * vec3(0.6, 0.45, 0.0)).with_z(-1.0);
        (ray * if ray.x.abs() < 0.2 { 2.0 } else { 5.0 + 4.0 * ray.y }, Vec3::Z)
    };
    let viewpoint = Capture::new().add(100_000, seen).as_splat(y_down()).viewpoint.unwrap();
    let picture = viewpoint.picture.unwrap();
    assert!(
        picture.corners[1].abs_diff_eq(DVec2::new(0.6, 0.45), 0.01) && (picture.near - 2.0).abs() < 1e-5,
        "{picture:?}"
    );
    assert!((viewpoint.model_from_camera * dvec3(1.0, 2.0, -3.0)).abs_diff_eq(dvec3(1.0, -2.0, 3.0), 1e-9));

    let cube = Capture::new().add(100_000, |random| (random.vector(-1.0, 1.0) - Vec3::Z * 3.0, Vec3::Z));
    assert!(cube.as_splat(y_down()).viewpoint.is_none());
}
