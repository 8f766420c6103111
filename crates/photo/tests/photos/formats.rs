//! Depth inside a JPEG, and EXIF. Expected depths are worked from the formulas in Google's specifications.

use exif::{Rational, Tag, Value};
use image::{DynamicImage, metadata::Orientation};

use crate::{files::*, opening::*, seeing::*};

fn open_jpeg(image: &DynamicImage, segments: &[Vec<u8>]) -> Opened {
    open(&[("photo.jpg", &jpeg(image, segments))])
}

fn short(number: u16) -> Value {
    Value::Short(vec![number])
}

#[test]
fn gdepth_gives_true_distances_in_both_its_encodings() {
    // Levels of 0.2 and 0.8, from 1 m to 5 m.
    for (format, expected) in [("RangeLinear", [1.8, 4.2]), ("RangeInverse", [5.0 / 4.2, 5.0 / 1.8])] {
        assert_close(depths(&open_jpeg(&photo(), &gdepth_of(&map(51, 204), format))), expected);
    }
}

#[test]
fn distances_along_rays_and_in_millimetres_become_depths_in_metres() {
    let fields = "GDepth:Format='RangeLinear' GDepth:Near='1000' GDepth:Far='5000' GDepth:Units='mm' GDepth:MeasureType='OpticRay'";
    let opened = open_jpeg(&photo(), &gdepth(fields, &format!("GDepth:Data='{}'", base64(&png(&map(51, 204))))));
    let length = |place| ((glam::Vec2::from(place) - 0.495) * tangents(&opened)).extend(1.0).length();
    assert_close(depths(&opened), [1.8 / length(CARD), 4.2 / length(WALL)]);
}

#[test]
fn gdepth_is_read_however_its_xmp_was_written() {
    let data = base64(&png(&map(51, 204)));
    let lines = |end: &str| {
        data.trim_end_matches('=')
            .as_bytes()
            .chunks(76)
            .map(|it| str::from_utf8(it).unwrap())
            .collect::<Vec<_>>()
            .join(end)
    };
    let fields = "GDepth:Format='RangeLinear' GDepth:Near='1' GDepth:Far='5' GDepth:Units='m'";
    let mut shuffled = gdepth(fields, &format!("GDepth:Data='{}'", lines("&#xA;")));
    shuffled.reverse();
    let renamed = format!(
        "xmlns:d='http://ns.google.com/photos/1.0/depthmap/' {} d:Data='{data}'",
        fields.replace("GDepth", "d")
    );
    let forms = [
        shuffled,
        vec![xmp(fields, &format!("<GDepth:Data>\n{}\n</GDepth:Data>", lines("\r\n")))],
        vec![xmp(&renamed, "")],
        // Google's own example repeats an attribute.
        vec![[xmp(&format!("GDepth:Mime='a' GDepth:Mime='b' {fields} GDepth:Data='{data}'"), ""), vec![0; 3]].concat()],
    ];
    forms.iter().for_each(|segments| assert_close(depths(&open_jpeg(&photo(), segments)), [1.8, 4.2]));
}

#[test]
fn the_original_is_shown_in_place_of_the_blurred_photo() {
    let data = format!("GImage:Data='{}' GDepth:Data='{}'", base64(&png(&photo())), base64(&png(&map(0, 255))));
    let opened = open_jpeg(&map(128, 128), &gdepth("GDepth:Near='1' GDepth:Far='2'", &data));
    assert_eq!(opened.images[0], photo().into_rgba8());
}

#[test]
fn dynamic_depth_finds_its_items_whatever_else_follows_the_picture() {
    let gain_map = jpeg(&map(1, 2), &[]);
    for unlisted in [[&[][..], &[]], [&gain_map, &[]], [&[], b"a video"], [&gain_map, b"a video"]] {
        let opened = open(&[("photo.jpg", &dynamic_depth(&map(128, 128), &map(51, 204), unlisted))]);
        assert_close(depths(&opened), [1.8, 4.2]);
        assert_close([tangents(&opened).x], [3200.0 / 4000.0]);
    }
}

#[test]
fn a_photo_whose_depth_was_stripped_hangs_flat_and_says_so() {
    let whole = dynamic_depth(&photo(), &map(51, 204), [&[], &[]]);
    let end = whole.windows(2).position(|pair| pair == b"\xFF\xD9").unwrap() + 2;
    for bytes in [&whole[..end], &jpeg(&photo(), &gdepth_of(&map(51, 204), "RangeLinear")[..1])] {
        let opened = open(&[("photo.jpg", bytes)]);
        assert!(
            !has_depth(&opened) && opened.info.notes[0].contains("missing or cut short"),
            "{:?}",
            opened.info.notes
        );
    }
}

#[test]
fn all_eight_orientations_stand_upright_with_their_maps() {
    for number in 1..=8 {
        // The quarter turns undo each other, and the rest undo themselves.
        let undoing = Orientation::from_exif([1, 2, 3, 4, 5, 8, 7, 6][number - 1]).unwrap();
        let [stored, stored_map] = [photo(), map(51, 204)].map(|mut image| {
            image.apply_orientation(undoing);
            image
        });
        let exif = [exif(&[(Tag::Orientation, short(number as u16))])];
        let opened = open_jpeg(&stored, &[&exif[..], &gdepth_of(&stored_map, "RangeLinear")].concat());
        assert_close(depths(&opened), [1.8, 4.2]);
        assert_close([tangents(&opened).x / tangents(&opened).y], [4.0]);
        for beside in [stored_map, map(51, 204)] {
            assert_card_is_nearer(&open(&[("a.jpg", &jpeg(&stored, &exif)), ("a-depth.png", &png(&beside))]));
        }
    }
}

#[test]
fn the_lens_is_the_equivalent_one_or_the_focal_planes_or_a_stated_guess() {
    let ratio = |num, denom| Value::Rational(vec![Rational { num, denom }]);
    let with =
        |fields: &[_]| open_jpeg(&photo(), &[&[exif(fields)][..], &gdepth_of(&map(0, 255), "RangeLinear")].concat());
    let equivalent = with(&[(Tag::FocalLengthIn35mmFilm, short(50))]);
    assert_close([tangents(&equivalent).length()], [36f32.hypot(24.0) / 50.0]);
    // A sensor 20 mm wide, whose picture has since been shrunk.
    let plane = with(&[
        (Tag::FocalLengthIn35mmFilm, short(0)),
        (Tag::FocalLength, ratio(80, 2)),
        (Tag::FocalPlaneXResolution, ratio(2000, 1)),
        (Tag::FocalPlaneResolutionUnit, short(3)),
        (Tag::PixelXDimension, short(4000)),
        (Tag::PixelYDimension, short(1000)),
    ]);
    assert_close([tangents(&plane).x], [20.0 / 40.0]);
    let unknown = with(&[(Tag::FocalLength, ratio(4, 0))]);
    assert_close([tangents(&unknown).length()], [36f32.hypot(24.0) / 28.0]);
    assert_eq!([equivalent, plane, unknown].map(|it| it.info.photo.unwrap().guessed_lens), [None, None, Some(28.0)]);
}

#[test]
fn what_cannot_be_decoded_is_named_with_its_cause() {
    let mut huge = png(&map(0, 0));
    huge[16..20].copy_from_slice(&20_000u32.to_be_bytes());
    let heic = b"\0\0\0\x18ftypheic\0\0\0\0mif1heic";
    for (name, bytes, cause) in [
        ("a.heic", &heic[..], "Export it as a JPEG"),
        ("a.jpg", b"\xFF\xD8\xFF\xE0", "damaged"),
        ("a.png", &huge, "16384"),
    ] {
        let problem = try_open(&[(name, bytes)]).err().unwrap();
        assert!(problem.starts_with(&format!("{name}: ")) && problem.contains(cause), "{problem}");
    }
}
