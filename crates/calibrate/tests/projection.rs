//! Projectors aligned from rendered photos. Light is followed by casting rays, so no homography is shared with the solver.

mod simulation;

use glam::{DVec2, DVec3};
use oriel_calibrate::{
    ProjectionFit, ProjectorFit, Survey, Wall, WallPhoto, board_share, projector_board, solve_projection,
};
use oriel_marker::{Chessboard, Corner, Grey};
use oriel_space::{Glass, Lens, Pose};
use simulation::{Noise, assert_refused, turned};

const PIXELS: DVec2 = DVec2::new(1920.0, 1080.0);
const CORNERS: [DVec2; 4] = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];

/// It throws along its −z.
#[derive(Clone, Copy)]
struct Projector {
    room_from_projector: Pose,
    /// The picture's size at a distance of 1.
    spread: DVec2,
    wall: usize,
}

#[derive(Clone)]
struct Room {
    /// The wanted rectangles. The walls go on past them.
    walls: Vec<Glass>,
    projectors: Vec<Projector>,
    stacked: bool,
}

struct Camera {
    lens: Lens,
    room_from_camera: Pose,
    noise: Noise,
}

/// With its +z away from `aim`, and rolled by some degrees.
fn aimed(place: [f64; 3], aim: [f64; 3], roll: f64) -> Pose {
    let pose = Pose::facing(place.into(), DVec3::from(place) - DVec3::from(aim), DVec3::Y).unwrap();
    Pose::new(pose.translation, pose.rotation * turned(0.0, 0.0, roll))
}

fn projector(place: [f64; 3], aim: [f64; 3], roll: f64, width: f64, wall: usize) -> Projector {
    let spread = PIXELS / PIXELS.x * width / DVec3::from(place).distance(aim.into());
    Projector { room_from_projector: aimed(place, aim, roll), spread, wall }
}

fn blended_wall() -> Room {
    let projectors = vec![
        projector([-1.3, -0.6, 3.0], [-0.8, 0.0, 0.0], 1.5, 2.1, 0),
        projector([0.4, 0.7, 3.2], [0.8, 0.0, 0.0], -2.0, 2.15, 0),
    ];
    Room { walls: vec![Glass::centred(DVec2::new(3.3, 0.95))], projectors, stacked: false }
}

fn stacked_pair() -> Room {
    let projectors = vec![
        projector([-0.3, -0.7, 3.0], [0.03, 0.0, 0.0], 1.0, 2.4, 0),
        projector([0.4, 0.6, 3.1], [-0.04, 0.02, 0.0], -1.5, 2.45, 0),
    ];
    Room { walls: vec![Glass::centred(DVec2::new(2.0, 1.1))], projectors, stacked: true }
}

/// The walls meet at x = 0, at this angle. Each projector spills onto the other's wall.
fn corner(degrees: f64) -> Room {
    let size = DVec2::new(1.9, 1.1);
    let wall = |side: f64| {
        let turn = turned(-side * (180.0 - degrees) / 2.0, 0.0, 0.0);
        Glass { room_from_glass: Pose::new(turn * DVec3::X * side * size.x / 2.0, turn), size }
    };
    let walls = vec![wall(-1.0), wall(1.0)];
    let facing = |index: usize, place: [f64; 3]| {
        let [place, aim] = [place.into(), DVec3::ZERO].map(|it| (walls[index].room_from_glass * it).to_array());
        projector(place, aim, 1.0, 2.6, index)
    };
    Room { projectors: vec![facing(0, [-0.1, 0.6, 2.6]), facing(1, [0.3, -0.5, 2.6])], walls, stacked: false }
}

fn camera(size: [u32; 2], focal: f64, distortion: [f64; 5], place: [f64; 3], seed: u64) -> Camera {
    let plain = Lens::guess(size);
    let lens = Lens { focal: DVec2::splat(focal), centre: plain.centre + DVec2::new(13.0, -8.0), distortion, ..plain };
    let turn_to_camera = Pose::new(DVec3::ZERO, turned(0.0, 180.0, 0.0));
    Camera { lens, room_from_camera: aimed(place, [0.0; 3], 2.0) * turn_to_camera, noise: Noise::new(seed) }
}

fn phone(seed: u64) -> Camera {
    camera([1600, 900], 1200.0, [-0.16, 0.07, 0.0006, -0.0004, 0.0], [0.3, 0.2, 3.1], seed)
}

impl Room {
    /// The nearest point of a wall that faces the ray.
    fn hit(&self, from: DVec3, way: DVec3) -> Option<DVec3> {
        let reach = |wall: &Glass| {
            let normal = wall.room_from_glass.rotation * DVec3::Z;
            (way.dot(normal) < 0.0).then(|| (wall.room_from_glass.translation - from).dot(normal) / way.dot(normal))
        };
        self.walls.iter().filter_map(reach).min_by(f64::total_cmp).map(|reach| from + way * reach)
    }

    fn lands(&self, projector: usize, canvas: DVec2) -> DVec3 {
        let Projector { room_from_projector: pose, spread, .. } = self.projectors[projector];
        self.hit(pose.translation, pose.rotation * ((canvas - 0.5) * spread).extend(-1.0)).unwrap()
    }

    fn canvas_at(&self, projector: usize, point: DVec3) -> DVec2 {
        let local = self.projectors[projector].room_from_projector.inverse() * point;
        local.truncate() / -local.z / self.projectors[projector].spread + 0.5
    }

    fn screens(&self) -> Vec<usize> {
        (0..self.projectors.len()).collect()
    }

    /// The marks are up to `slip` pixels off.
    fn survey(&self, camera: &mut Camera, photos: Vec<WallPhoto>, slip: f64) -> Survey {
        let wall = |(index, glass): (usize, &Glass)| {
            let on_it = self.screens().into_iter().filter(|&screen| self.projectors[screen].wall == index);
            let named = |screen| oriel_calibrate::Projector { screen, name: format!("p{screen}"), pixels: PIXELS };
            let marks = CORNERS.map(|at| camera.pixel(glass.point(at.with_y(1.0 - at.y)), slip));
            Wall { projectors: on_it.map(named).collect(), stacked: self.stacked, size: glass.size, marks }
        };
        Survey { walls: self.walls.iter().enumerate().map(wall).collect(), photos, camera_stood_still: true }
    }
}

impl Camera {
    fn pixel(&mut self, point: DVec3, slip: f64) -> DVec2 {
        let slip = DVec2::new(self.noise.within(slip), self.noise.within(slip));
        self.lens.project(self.room_from_camera.inverse() * point) + slip
    }

    fn shake(&mut self) {
        self.room_from_camera = self.noise.pose(self.room_from_camera, 0.04, 1.0);
    }

    /// With blur, noise, some light in the room, and projectors whose black is grey.
    fn render(&mut self, room: &Room, lit: &[usize]) -> WallPhoto {
        /// The boards are looked up in pictures that have a texel for each fortieth of a square.
        const TEXELS: [usize; 2] = [580, 340];
        let boards: Vec<_> = room.screens().into_iter().map(projector_board).collect();
        let picture = |&screen: &usize| {
            let (pattern, share) = (boards[screen].pattern(), board_share(screen, room.projectors.len()));
            let is_white = |index: usize| {
                let texel = DVec2::new((index % TEXELS[0]) as f64, (index / TEXELS[0]) as f64);
                let at = (texel + 0.5) / DVec2::from(TEXELS.map(|side| side as f64));
                let is_shared = share.iter().any(|[low, high]| low.cmple(at).all() && at.cmplt(*high).all());
                (is_shared || !room.stacked || lit.len() == 1) && !pattern.is_dark((at - 0.5) * pattern.size())
            };
            (screen, (0..TEXELS[0] * TEXELS[1]).map(is_white).collect::<Vec<_>>())
        };
        let pictures: Vec<_> = lit.iter().map(picture).collect();
        let shade = |ray: DVec3| {
            let point = room.hit(self.room_from_camera.translation, self.room_from_camera.rotation * ray)?;
            let light = |(screen, picture): &(usize, Vec<bool>)| {
                let at = Some(room.canvas_at(*screen, point)).filter(|at| (at - 0.5).abs().max_element() < 0.5)?;
                let texel = (at.y * TEXELS[1] as f64) as usize * TEXELS[0] + (at.x * TEXELS[0] as f64) as usize;
                Some(if picture[texel] { 0.65 } else { 0.01 })
            };
            Some(pictures.iter().filter_map(light).sum::<f64>())
        };
        let [width, height] = self.lens.size.map(|side| side as usize);
        let gather = |index: usize| {
            let pixel = DVec2::new((index % width) as f64, (index / width) as f64);
            let within = [[-0.375, -0.125], [0.125, -0.375], [0.375, 0.125], [-0.125, 0.375]].map(DVec2::from);
            let (ray, focal) = (self.lens.ray(pixel), self.lens.focal);
            0.04 + within.iter().filter_map(|it| shade(ray + (it / focal).extend(0.0))).sum::<f64>() / 4.0
        };
        let mut light: Vec<f64> = (0..width * height).map(gather).collect();
        for step in [1, width] {
            let sharp = light.clone();
            for at in step..light.len() - step {
                light[at] = (sharp[at - step] + 2.0 * sharp[at] + sharp[at + step]) / 4.0;
            }
        }
        // Three uniform terms make noise with a deviation of 4 grey levels.
        let develop = |light: f64| light.sqrt() * 255.0 + (0..3).map(|_| self.noise.within(4.0)).sum::<f64>();
        let pixels: Vec<u8> = light.into_iter().map(develop).map(|grey| grey.round() as u8).collect();
        let corners = Chessboard::find_each(&boards, Grey::new(&pixels, self.lens.size, width).unwrap());
        WallPhoto::new(self.lens.size, &room.screens(), &corners)
    }

    /// The corners that a photo of one projector would give, without the cost of rendering it.
    fn sight(&mut self, room: &Room, screen: usize) -> WallPhoto {
        let board @ Chessboard { columns, rows, square, .. } = projector_board(screen);
        let extent = board.pattern().size();
        let corner = |index: usize| {
            let at = DVec2::new((1 + index % (columns - 1)) as f64, (1 + index / (columns - 1)) as f64);
            let point = (at - DVec2::new(columns as f64, rows as f64) / 2.0) * square;
            Corner { index, point: point.extend(0.0), pixel: self.pixel(room.lands(screen, point / extent + 0.5), 0.1) }
        };
        let corners = (0..board.corner_count()).map(corner).collect();
        WallPhoto::new(self.lens.size, &[screen], &[corners])
    }

    fn survey(&mut self, room: &Room, slip: f64) -> Survey {
        let photos = room.screens().into_iter().map(|screen| self.sight(room, screen)).collect();
        room.survey(self, photos, slip)
    }
}

/// Where a pin draws a point of the first wall's frame, if its screen has that point. Its diagonals cross where the
/// picture's do, which gives each corner's projective weight.
fn drawn_at(fit: &ProjectorFit, point: DVec3) -> Option<DVec2> {
    let at = (fit.glass.room_from_glass.inverse() * point).truncate() / fit.glass.size + 0.5;
    let [a, b, c, d] = fit.corners;
    let [s, t] = [d - b, c - a].map(|diagonal| (b - a).perp_dot(diagonal) / (c - a).perp_dot(d - b));
    let weights = [
        (1.0 - at.x) * (1.0 - at.y) * (1.0 - s),
        at.x * (1.0 - at.y) * (1.0 - t),
        at.x * at.y * s,
        (1.0 - at.x) * at.y * t,
    ];
    let sum: DVec2 = weights.iter().zip(fit.corners).map(|(weight, corner)| corner * *weight).sum();
    ((at - 0.5).abs().max_element() <= 0.5 + 1e-6).then(|| sum / weights.iter().sum::<f64>())
}

/// On the first wall, in projector pixels: the furthest apart that two projectors put one point of the picture, and
/// the furthest that any puts it from its true place. Every point must be drawn, and from within the canvas.
fn errors(room: &Room, fit: &ProjectionFit) -> (f64, f64) {
    let (mut apart, mut astray, mut shared) = (0f64, 0f64, 0);
    let steps = (0..=100).flat_map(|x| (0..=20).map(move |y| DVec2::new(f64::from(x) / 100.0, f64::from(y) / 20.0)));
    for point in steps.map(|at| ((at - 0.5) * room.walls[0].size).extend(0.0)) {
        let on_wall = fit.projectors.iter().filter(|it| room.projectors[it.screen].wall == 0);
        let drawn: Vec<_> = on_wall.filter_map(|it| Some((it.screen, drawn_at(it, point)?))).collect();
        assert!(!drawn.is_empty(), "nothing draws {point}");
        shared += usize::from(drawn.len() > 1);
        for &(screen, canvas) in &drawn {
            assert!((canvas - 0.5).abs().max_element() < 0.5001, "{point} is outside the canvas of {screen}");
            let off = |other: DVec3| ((room.canvas_at(screen, other) - canvas) * PIXELS).length();
            apart = drawn.iter().map(|&(other, canvas)| off(room.lands(other, canvas))).fold(apart, f64::max);
            astray = astray.max(off(room.walls[0].room_from_glass * point));
        }
    }
    assert!(shared > 100 || room.walls.len() > 1, "the screens hardly overlap");
    (apart, astray)
}

fn assert_aligned(title: &str, room: &Room, survey: &Survey) {
    let fit = solve_projection(survey).unwrap();
    let (apart, astray) = errors(room, &fit);
    let residual = fit.projectors.iter().map(|it| it.residual).fold(0.0, f64::max);
    println!("{title}: {apart:.2} px apart, {astray:.2} px from the rectangle, residual {residual:.2} px");
    assert!(apart < 1.0 && astray < 1.5 && residual < 1.0);
}

#[test]
fn two_keystoned_projectors_agree_within_a_pixel_from_noisy_photos_through_a_distorting_lens() {
    let webcam = camera([1280, 720], 760.0, [0.09, -0.17, 0.0, 0.0, 0.06], [-0.2, -0.3, 2.5], 2);
    for (title, room, mut camera) in [
        ("wall, phone", blended_wall(), phone(1)),
        ("wall, webcam", blended_wall(), webcam),
        ("pair", stacked_pair(), phone(3)),
    ] {
        let photos = vec![camera.render(&room, &[0]), camera.render(&room, &[1])];
        assert_aligned(title, &room, &room.survey(&mut camera, photos, 0.0));
    }
}

#[test]
fn hand_held_photos_are_tied_by_one_of_all_the_patterns() {
    for (title, room) in [("hand-held wall", blended_wall()), ("hand-held pair", stacked_pair())] {
        let (mut camera, mut photos) = (phone(4), Vec::new());
        for lit in [&[0][..], &[1], &[0, 1]] {
            camera.shake();
            photos.push(camera.render(&room, lit));
        }
        let mut survey = Survey { camera_stood_still: false, ..room.survey(&mut camera, photos, 0.0) };
        assert_aligned(title, &room, &survey);
        survey.photos.pop();
        assert_refused(solve_projection(&survey), "Add one of all the patterns together");
    }
}

#[test]
fn careless_marks_move_the_picture_and_do_not_part_the_projectors() {
    for seed in 0..20 {
        let room = if seed % 2 == 0 { blended_wall() } else { stacked_pair() };
        let fit = solve_projection(&phone(seed).survey(&room, 3.0)).unwrap();
        let (apart, astray) = errors(&room, &fit);
        // Marks 3 px off can taper a rectangle 350 px high by 3%, which slides its middle by a quarter of that.
        assert!(apart < 0.5 && astray < 0.01 * 3000.0, "seed {seed}: {apart} and {astray}");
    }
}

#[test]
fn a_corner_gets_its_angle_and_a_closed_seam_though_each_projector_spills_onto_the_other_wall() {
    let (mut degrees, mut seam) = (0f64, 0f64);
    for seed in 0..12 {
        let room = corner([90.0, 87.0, 120.0][seed as usize % 3]);
        let mut camera = camera([1600, 900], 1100.0, [-0.12, 0.04, 0.0, 0.0, 0.0], [0.3, 0.2, 3.9], seed);
        let fit = solve_projection(&camera.survey(&room, 1.0)).unwrap();
        let truth = room.walls[0].room_from_glass.inverse() * room.walls[1].room_from_glass;
        let [left, right] = [&fit.projectors[0], &fit.projectors[1]];
        degrees = degrees.max(right.glass.room_from_glass.rotation.angle_between(truth.rotation).to_degrees());
        for (on_left, on_right, y) in [(1, 0, 1.0), (2, 3, 0.0)] {
            assert!(left.glass.point(DVec2::new(1.0, y)).distance(right.glass.point(DVec2::new(0.0, y))) < 0.0005);
            seam = seam.max(room.lands(0, left.corners[on_left]).distance(room.lands(1, right.corners[on_right])));
        }
        assert!(errors(&room, &fit).1 < 6.0 && left.residual < 0.5 && right.residual < 0.5);
    }
    println!("corner: angle within {degrees:.2}°, seam within {:.1} mm", seam * 1000.0);
    assert!(degrees < 1.0 && seam < 0.008);
}

#[test]
fn projectors_may_hang_upside_down_be_mirrored_or_stand_in_rows_and_columns() {
    let mut room = blended_wall();
    room.projectors[0].spread *= -1.0;
    room.projectors[1].spread.x *= -1.0;
    let survey = phone(5).survey(&room, 0.0);
    assert_aligned("turned and mirrored", &room, &survey);
    let mirrored: Vec<_> = solve_projection(&survey).unwrap().projectors.iter().map(|it| it.is_mirrored()).collect();
    assert_eq!(mirrored, [false, true]);

    let at = |x: f64, y: f64| projector([x * 1.2, y - 0.3, 2.5], [x, y, 0.0], x + y, 1.6, 0);
    let column = (DVec2::new(1.4, 1.4), vec![at(0.0, -0.34), at(0.0, 0.34)]);
    let both = (DVec2::new(2.6, 1.4), vec![at(-0.62, -0.34), at(0.62, -0.34), at(-0.62, 0.34), at(0.62, 0.34)]);
    for (size, projectors) in [column, both] {
        let room = Room { walls: vec![Glass::centred(size)], projectors, stacked: false };
        assert_aligned("rows", &room, &phone(6).survey(&room, 0.0));
    }
}

#[test]
fn a_rectangle_outside_the_light_is_refused_with_its_place() {
    let refused = |mut room: Room, change: fn(&mut Room), words: &str| {
        change(&mut room);
        assert_refused(solve_projection(&phone(7).survey(&room, 0.0)), words);
    };
    refused(stacked_pair(), |room| room.walls[0].room_from_glass.translation.x = 0.3, "right corner of wall 1 is");
    refused(stacked_pair(), |room| room.projectors[1].spread *= 0.8, "outside the light of “p1”");
    refused(
        blended_wall(),
        |room| room.walls[0].room_from_glass.translation.x = -0.3,
        "left edge of wall 1 is outside",
    );
    let parted = |room: &mut Room| {
        room.projectors[1] = projector([1.0, 0.2, 3.2], [1.45, 0.0, 0.0], 0.0, 2.1, 0);
    };
    refused(blended_wall(), parted, "middle of wall 1 is outside");
}

#[test]
fn what_cannot_be_solved_is_named() {
    let refused = |room: Room, change: fn(&mut Survey), words: &str| {
        let mut survey = camera([1600, 900], 1100.0, [0.0; 5], [0.3, 0.2, 3.9], 8).survey(&room, 0.0);
        change(&mut survey);
        assert_refused(solve_projection(&survey), words);
    };
    refused(blended_wall(), |it| it.walls.clear(), "at least one projector");
    refused(blended_wall(), |it| it.photos.truncate(1), "No photo shows the pattern of “p1”");
    refused(blended_wall(), |it| it.photos[1].size = [900, 1600], "differ in size");
    refused(blended_wall(), |it| it.walls[0].marks.swap(0, 1), "cross, or are out of order");
    refused(blended_wall(), |it| it.walls[0].marks = [DVec2::ZERO; 4], "cross, or are out of order");
    refused(blended_wall(), |it| it.walls[0].marks[2] = DVec2::NAN, "cross, or are out of order");
    refused(blended_wall(), |it| it.walls[0].size.y = 0.0, "Type the size of wall 1");
    refused(
        stacked_pair(),
        |it| it.walls[0].size = DVec2::new(1.1, 2.0),
        "do not look like a rectangle of 1.10 × 2.00",
    );
    refused(corner(90.0), |it| it.walls[1].size.y += 0.05, "Walls 1 and 2 share an edge");
    let swapped = |it: &mut Survey| {
        let [left, right] = &mut it.walls[..] else { unreachable!() };
        std::mem::swap(&mut left.projectors, &mut right.projectors);
    };
    refused(corner(90.0), swapped, "which wall that projector is on");

    let (room, mut camera) = (blended_wall(), phone(9));
    let mut survey = camera.survey(&room, 0.0);
    camera.shake();
    survey.photos.push(camera.sight(&room, 0));
    assert_refused(solve_projection(&survey), "moved between the photos");
}
