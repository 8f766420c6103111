//! A damaged file gives a picture or a message, and never a panic.

use exif::{Tag, Value};
use image::DynamicImage;

use crate::{files::*, opening::*};

#[test]
fn damaged_files_are_shown_or_refused() {
    // One row, whose mesh costs next to nothing.
    let thin = |image: DynamicImage| image.crop_imm(0, 48, SIZE[0], 1);
    let (photo, map) = (thin(photo()), thin(map(51, 204)));
    let exif = exif(&[(Tag::Orientation, Value::Short(vec![6])), (Tag::FocalLengthIn35mmFilm, Value::Short(vec![26]))]);
    let chunk = [&(exif.len() as u32 - 6).to_be_bytes()[..], b"eXIf", &exif[6..], &[0; 4]].concat();
    let samples = [
        jpeg(&photo, &[&[exif.clone()][..], &gdepth_of(&map, "RangeInverse")].concat()),
        dynamic_depth(&photo, &map, [&[], &[]]),
        [&png(&photo)[..33], &chunk, &png(&photo)[33..]].concat(),
        png(&thin(map_16(|x, _| x as u16 * 7))),
        [b"RIFF\0\0\0\0WEBPEXIF", &(exif.len() as u32).to_le_bytes()[..], &exif].concat(),
    ];
    let rounds = std::env::var("ORIEL_FUZZ_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());
    let (mut random, mut shown) = (fastrand::Rng::with_seed(3), 0);
    for sample in samples.iter().cycle().take(rounds * samples.len()) {
        let mut bytes = sample.clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len().min(2200));
            match random.u8(..8) {
                0 => bytes.truncate(at + 1),
                1 => bytes.insert(at, 0xFF),
                2 | 3 => bytes[at] = *random.choice(b"09-e<'&\0\xFF").unwrap(),
                _ => bytes[at] = random.u8(..),
            }
        }
        let is_map = random.u8(..4) == 0;
        let files: Files =
            if is_map { &[("a.jpg", &samples[0]), ("a-depth.png", &bytes)] } else { &[("a.jpg", &bytes)] };
        match try_open(files) {
            Ok(opened) => {
                assert!(opened.info.min.is_finite() && opened.info.max.is_finite() && opened.info.max.z < 0.0);
                shown += 1;
            }
            Err(problem) => assert!(problem.starts_with("a.jpg: "), "{problem}"),
        }
    }
    assert!(shown > rounds);
}
