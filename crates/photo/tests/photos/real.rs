//! Real photos. With `ORIEL_VIEWS=FOLDER`, what is seen from three places is written there.

use std::{fs, io::Write, path::Path};

use glam::{Vec2, vec2};
use image::{Rgb, RgbImage};

use crate::{files::png, opening::*, seeing::*, surface::*};

fn real(name: &str) -> Option<Vec<u8>> {
    let bytes = fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/photos").join(name)).ok();
    if bytes.is_none() {
        // Not `eprintln!`, which the test runner would hide.
        writeln!(std::io::stderr(), "skipped: the real test files are not in ../shared/data").ok();
    }
    bytes
}

fn check(opened: &Opened, [near, far]: [[f32; 2]; 2]) {
    if let Ok(folder) = std::env::var("ORIEL_VIEWS") {
        let size = [(900.0 * tangents(opened).x / tangents(opened).y) as usize, 900];
        let views = [vec2(-0.3, 0.0), Vec2::ZERO, vec2(0.3, 0.1)].map(|head| see(opened, head, size));
        let pixel = |x: usize, y: usize| views[x / size[0]].pixels[y * size[0] + x % size[0]];
        let picture = RgbImage::from_fn(3 * size[0] as u32, 900, |x, y| {
            Rgb(pixel(x as usize, y as usize).map_or([255, 0, 255], |seen| seen.colour))
        });
        picture.save(format!("{folder}/{}.png", opened.info.name)).unwrap();
        println!("{}: {} triangles", opened.info.name, opened.info.triangles);
    }
    let view = from_camera(opened);
    assert!(view.at(far[0], far[1]).depth > 1.2 * view.at(near[0], near[1]).depth);
    assert_is_the_photo(opened);
    assert_has_no_holes(opened);
}

#[test]
fn a_phones_gdepth_has_the_floor_before_the_trees() {
    let Some(table) = real("table.jpg") else { return };
    check(&open(&[("table.jpg", &table)]), [[0.5, 0.95], [0.8, 0.2]]);
}

#[test]
fn a_dark_near_map_has_the_bush_before_the_hut() {
    let Some((photo, map)) = real("hut-image.jpg").zip(real("hut-depth.jpg")) else { return };
    check(&open(&[("1.jpg", &map), ("2.jpg", &photo)]), [[0.1, 0.85], [0.7, 0.3]]);
}

#[test]
fn real_photos_in_black_and_white_are_not_taken_for_maps() {
    for photo in ["table.jpg", "hut-image.jpg"].into_iter().filter_map(real) {
        let grey = image::load_from_memory(&photo).unwrap().grayscale();
        assert!(!open(&[("a.png", &png(&grey))]).info.photo.unwrap().looks_like_map);
    }
}
