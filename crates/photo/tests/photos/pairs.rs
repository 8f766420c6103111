//! A depth map that is beside its photo, in another file or in the same picture.

use image::{DynamicImage, GenericImage, Rgb, RgbImage};
use oriel_scene::{DepthSettings, read::UNNAMED};

use crate::{files::*, opening::*, seeing::*};

fn with_map(map: &DynamicImage) -> Opened {
    open(&[("a.png", &png(&photo())), ("b.png", &png(map))])
}

#[test]
fn a_pair_is_told_by_content_in_either_order_and_is_one_choice() {
    let (photo, map) = (png(&photo()), jpeg(&map(220, 30), &[]));
    for names in [["a.png", "b.jpg"], ["z.png", "b.jpg"], ["my photos/100%.png", "maps/#1.jpg"]] {
        let opened = open(&[(names[1], &map), (names[0], &photo)]);
        assert_card_is_nearer(&opened);
        assert_eq!(opened.choices, [names[0].rsplit('/').next().unwrap()]);
        assert_eq!(open(&[(UNNAMED, &bundle(&opened))]).info, opened.info);
    }
}

#[test]
fn a_folders_photos_each_find_their_own_map() {
    let (photo, near, far) = (png(&photo()), png(&map(255, 0)), png(&map_of_size([64, 64], 0, 255)));
    let files: Files = &[
        ("rgb/2.png", &photo),
        ("depth/2.png", &far),
        ("rgb/1.png", &photo),
        ("depth/1.png", &near),
        ("rgb/3.png", &photo),
    ];
    let opened = [0, 1, 2].map(|choice| open_with(files, choice, DepthSettings::default()).unwrap());
    assert_eq!(opened[0].choices, ["1.png", "2.png", "3.png"]);
    assert_eq!(
        opened.map(|it| has_depth(&it).then_some(it.info.photo.unwrap().near_is_light)),
        [Some(true), Some(false), None]
    );
}

#[test]
fn near_may_be_light_or_dark_in_any_size_depth_or_colour_map() {
    let coloured = |gradient: colorous::Gradient, card, wall| {
        // The ground leads from the wall to the card.
        let nearness = |x, y: u32| if is_card(x, y, SIZE) { 1.0 } else { f64::from(y.saturating_sub(64)) / 16.0 };
        let colour = |x, y| gradient.eval_continuous(wall + (card - wall) * nearness(x, y)).as_array();
        RgbImage::from_fn(SIZE[0], SIZE[1], |x, y| Rgb(colour(x, y))).into()
    };
    let maps = [
        map(255, 0),
        map(0, 255),
        map_of_size([80, 20], 200, 100),
        map_of_size([128, 128], 40, 90),
        map_16(|x, y| if is_card(x, y, SIZE) { 65535 } else { 300 }),
        coloured(colorous::INFERNO, 0.9, 0.2),
        coloured(colorous::SPECTRAL, 0.05, 0.9),
        coloured(colorous::TURBO, 0.1, 0.8),
    ];
    maps.iter().for_each(|map| assert_card_is_nearer(&with_map(map)));
}

#[test]
fn a_depth_cameras_millimetres_keep_their_proportions_and_its_gaps_are_background() {
    // 8 bits would make these 3 and 4.
    let level = |x, y| if is_card(x, y, SIZE) { 800 } else { 1000 * u16::from(!is_card(x + 6, y, SIZE)) };
    let opened = with_map(&map_16(level));
    let [card, wall] = depths(&opened);
    assert_close([wall / card, from_camera(&opened).at(0.28, 0.6).depth], [1.25, wall]);
}

#[test]
fn the_user_may_invert_the_map_and_set_its_depth() {
    let files: Files = &[("a.png", &png(&photo())), ("b.png", &png(&map(255, 0)))];
    for (relief, near_is_light, ratio) in
        [(Some(0.75), None, 4.0), (Some(0.0), Some(true), 1.0), (None, Some(false), 1.0 / 1.5)]
    {
        let opened = open_with(files, 0, DepthSettings { relief, near_is_light }).unwrap();
        let [card, wall] = depths(&opened);
        assert_close([wall / card], [ratio]);
        assert_close([opened.info.photo.unwrap().relief.unwrap() as f32], [1.0 / 3.0]);
    }
}

#[test]
fn either_of_a_pair_may_be_opened_afterwards() {
    let (photo, map) = (("a.png", &png(&photo())[..]), ("b.png", &png(&map(255, 0))[..]));
    for (first, later) in [(photo, map), (map, photo)] {
        let alone = open(&[first]);
        assert!(!has_depth(&alone) && alone.info.photo.unwrap().may_pair_with(&open(&[later]).info.photo.unwrap()));
        let both = open(&[(UNNAMED, &bundle(&alone)), later]);
        assert_card_is_nearer(&both);
        assert_eq!(both.info.name, "a.png");
    }
}

#[test]
fn a_later_map_replaces_the_first_only_if_it_is_of_the_same_things() {
    let shown = bundle(&with_map(&map(255, 0)));
    assert!(!open(&[(UNNAMED, &shown), ("c.png", &png(&map(0, 255)))]).info.photo.unwrap().near_is_light);
    let elsewhere = map_16(|x, y| if is_card(x + 80, y + 20, SIZE) { 65535 } else { 0 });
    assert!(try_open(&[(UNNAMED, &shown), ("c.png", &png(&elsewhere))]).is_err());
}

#[test]
fn a_black_and_white_photo_is_no_map_but_may_have_one() {
    let grey = png(&photo().grayscale());
    let two = open(&[("a.png", &png(&photo())), ("b.png", &grey)]);
    assert!(!has_depth(&two) && two.choices.len() == 2);
    let pair = open(&[("a.png", &png(&map(255, 0))), ("b.png", &grey)]);
    assert!(has_depth(&pair) && pair.info.name == "b.png");
}

#[test]
fn an_address_names_its_map_which_is_kept_with_it() {
    let files: Files = &[("", &png(&photo())), ("blob:1f?x", &png(&map(255, 0)))];
    assert_card_is_nearer(&open(&[(UNNAMED, &bundle(&fetch(files, "blob:1f?x").unwrap()))]));
    assert_eq!(fetch(files, "lost.png").err().unwrap(), "lost.png: 404");
}

fn joined(first: &DynamicImage, second: &DynamicImage, [x, y]: [u32; 2]) -> Opened {
    let mut both = DynamicImage::new_rgb8(SIZE[0] + x, SIZE[1] + y);
    both.copy_from(first, 0, 0).and(both.copy_from(second, x, y)).unwrap();
    open(&[("both.jpg", &jpeg(&both, &[]))])
}

#[test]
fn halves_are_told_by_content_whichever_way_they_lie() {
    for offset in [[SIZE[0], 0], [0, SIZE[1]]] {
        for opened in [joined(&photo(), &map(255, 20), offset), joined(&map(20, 255), &photo(), offset)] {
            assert_card_is_nearer(&opened);
            assert_eq!(opened.images[0].dimensions(), SIZE.into());
        }
        // A stereo pair, and a plain sky over half of a photo.
        assert!(
            !has_depth(&joined(&photo(), &photo(), offset)) && !has_depth(&joined(&map(230, 225), &photo(), offset))
        );
    }
}

#[test]
fn a_drawing_in_the_colours_of_a_colour_map_is_still_the_photo() {
    let colour = |x, y| Rgb(if is_card(x, y, SIZE) { [255, 0, 0] } else { [0, 0, 255] });
    let drawing = RgbImage::from_fn(SIZE[0], SIZE[1], colour).into();
    assert_card_is_nearer(&open(&[("b.png", &png(&drawing)), ("a.png", &png(&map(255, 0)))]));
    assert_card_is_nearer(&joined(&drawing, &map(255, 0), [SIZE[0], 0]));
}

#[test]
fn a_photo_without_depth_is_flat_behind_the_glass_and_says_how_to_get_some() {
    let opened = open(&[("a.png", &png(&photo()))]);
    let [card, wall] = depths(&opened);
    assert_close([card, tangents(&opened).x / tangents(&opened).y], [wall, 4.0]);
    assert!(f64::from(card) > opened.info.extent.viewpoint.unwrap().picture.unwrap().near);
    assert!(opened.info.triangles == 2 && opened.info.notes[0].contains("Drop its depth map"));
}
