//! What the mesh shows from the camera, and as the head moves.

use glam::{Vec2, vec2};
use image::{DynamicImage, GrayImage, Luma, Rgb, RgbImage};
use oriel_scene::{DepthSettings, Shading};

use crate::{files::*, opening::*, seeing::*};

fn pair(photo: &DynamicImage, map: &DynamicImage, relief: f64) -> Opened {
    let settings = DepthSettings { relief: Some(relief), near_is_light: Some(true) };
    open_with(&[("a.png", &png(photo)), ("a-depth.png", &png(map))], 0, settings).unwrap()
}

/// Every pixel is the photo's own, to a quarter of a pixel in a thousand.
#[track_caller]
pub fn assert_is_the_photo(opened: &Opened) {
    let size = [500, 500];
    for (pixel, seen) in see(opened, Vec2::ZERO, size).pixels.into_iter().enumerate() {
        let (seen, place) = (seen.unwrap(), (vec2((pixel % size[0]) as f32, (pixel / size[0]) as f32) + 0.5) / 500.0);
        let shape = tangents(opened) / tangents(opened).max_element();
        assert!(seen.image == 0 && ((seen.texel - place) * shape).length() < 0.25e-3, "{seen:?} at {place}");
    }
}

#[track_caller]
pub fn assert_has_no_holes(opened: &Opened) {
    for head in heads(0.3).chain(heads(1.5)) {
        assert!(see(opened, head, [150, 150]).pixels.iter().all(Option::is_some), "from {head}");
    }
}

#[test]
fn from_the_camera_it_is_the_photo_unlit_and_from_elsewhere_it_has_no_holes() {
    let ground = |x, y| if is_card(x, y, SIZE) { 255 } else { (y * 2 + x / 4) as u8 };
    let opened = pair(&photo(), &GrayImage::from_fn(SIZE[0], SIZE[1], |x, y| Luma([ground(x, y)])).into(), 0.9);
    assert_is_the_photo(&opened);
    assert_has_no_holes(&opened);
    let scene = &opened.packed.scene;
    assert!(
        scene.materials.iter().all(|it| it.shading == Shading::Unlit) && scene.parts.iter().all(|it| !it.casts_shadow)
    );
}

#[test]
fn what_is_uncovered_is_the_background_in_colour_and_depth_even_if_the_map_is_soft() {
    for map in [map(255, 0), map(255, 0).blur(1.2), map_of_size([80, 20], 255, 0)] {
        let opened = pair(&photo(), &map, 0.5);
        let [card, wall] = depths(&opened);
        for head in [vec2(0.2, 0.0), vec2(-0.3, 0.03)] {
            let view = see(&opened, head, [400, 100]);
            // The card is at the glass, and so stays where it is. The frame's own walls are left out.
            let inside = (20..90).flat_map(|y| (100..320).map(move |x| (x, y)));
            let is_clear = |&(x, y): &(u32, u32)| !(114..206).contains(&x) || !(34..86).contains(&y);
            for seen in inside.filter(is_clear).map(|(x, y)| view.pixels[(y * 400 + x) as usize].unwrap()) {
                assert!(seen.colour[0] < 16 && seen.colour[2] > 150 && seen.depth > 0.9 * wall, "{seen:?}");
            }
            assert!(view.pixels.iter().flatten().filter(|seen| seen.image == 1).count() > 1000);
            assert_close([view.at(CARD[0], CARD[1]).depth], [card]);
        }
    }
}

#[test]
fn a_middle_distance_is_continued_behind_the_foreground_and_the_far_one_behind_both() {
    // A red post before a green hedge, which ends under a blue sky.
    let kind = |x: u32, y: u32| if (140..180).contains(&x) { 0 } else { 1 + usize::from(y < 40) };
    let photo = RgbImage::from_fn(320, 80, |x, y| Rgb([[255, 0, 0], [0, 255, 0], [0, 0, 255]][kind(x, y)]));
    let map = GrayImage::from_fn(320, 80, |x, y| Luma([[255, 128, 0][kind(x, y)]]));
    let view = see(&pair(&photo.into(), &map.into(), 0.6), vec2(0.3, 0.1), [320, 80]);
    // The hedge's top has risen by 0.3 of the head's 32 pixels.
    for x in 184..300 {
        let colours = [26, 35].map(|y| view.pixels[y * 320 + x].unwrap().colour);
        assert!(colours[0][2] > 200 && colours[1][1] > 200, "{colours:?} at {x}");
    }
}

#[test]
fn triangles_are_few_for_plain_shapes_and_bounded_for_noise() {
    assert!(pair(&photo(), &map(255, 0), 0.5).info.triangles < 10_000);
    let mut random = fastrand::Rng::with_seed(2);
    let noise = GrayImage::from_fn(200, 100, |_, _| Luma([random.u8(..)]));
    let opened = pair(&photo().crop_imm(0, 0, 160, 80), &noise.into(), 0.9);
    assert!(opened.info.triangles <= 160_100);
    assert_has_no_holes(&opened);
}
