//! Pairs photos with depth maps by their paths: `hut.jpg` or `hut-image.jpg` with `hut_depth.png`, and `rgb/1.png`
//! with `depth/1.png`.

use std::collections::HashMap;

use oriel_scene::read::{extension, file_name, is_picture_name};

/// Words that say which of a pair a file is, or nothing at all.
const FILLERS: [&str; 10] = ["image", "images", "rgb", "color", "colour", "photo", "original", "map", "maps", "s"];

/// What a path has in common with its partner's, and how often it speaks of depth.
fn parse(path: &str) -> (String, usize) {
    let plain = stem(path).to_lowercase().replace("disparity", "depth").replace("depth", " depth ");
    let words = plain.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let (of_depth, others): (Vec<_>, Vec<_>) = words.partition(|word| ["depth", "disp"].contains(word));
    (others.into_iter().filter(|word| !FILLERS.contains(word)).collect::<Vec<_>>().join(" "), of_depth.len())
}

fn stem(path: &str) -> &str {
    if is_picture_name(path) { path.rsplit_once('.').map_or(path, |(stem, _)| stem) } else { path }
}

pub fn suggests_map(path: &str) -> bool {
    parse(file_name(path)).1 > 0
}

pub fn is_map_of(map: &str, photo: &str) -> bool {
    let (map, photo) = (parse(map), parse(photo));
    map.0 == photo.0 && map.1 > photo.1
}

/// The path under which a map is kept, so that it is paired with its photo again whatever they look like.
pub fn map_path(map: &str, photo: &str) -> String {
    match map {
        _ if !is_picture_name(map) => format!("{}.depth.png", stem(photo)),
        _ if is_map_of(map, photo) => map.into(),
        _ => format!("{}.depth.{}", stem(photo), extension(map)),
    }
}

/// The places of the pictures that are not named as another's map, in the order of their paths.
pub fn photos(paths: &[&str]) -> Vec<usize> {
    let pictures = (0..paths.len()).filter(|&place| is_picture_name(paths[place]));
    let pictures: Vec<_> = pictures.map(|place| (place, parse(paths[place]))).collect();
    let mut fewest = HashMap::new();
    for (_, (common, mentions)) in &pictures {
        fewest.entry(common).and_modify(|least: &mut usize| *least = (*mentions).min(*least)).or_insert(*mentions);
    }
    let photos = pictures.iter().filter(|(_, (common, mentions))| fewest[common] == *mentions);
    let mut places: Vec<_> = photos.map(|(place, _)| *place).collect();
    places.sort_unstable_by_key(|&place| paths[place]);
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn maps_are_known_by_the_names_that_tools_give_them() {
        let pairs = [
            ("hut-image.jpg", "hut-depth.jpg"),
            ("IMG_1.JPG", "img_1_DepthMap.png"),
            ("set/rgb/01.png", "set/depth/01.png"),
            ("depth test/a.jpg", "depth test/a.disp.png"),
            ("image.png", "disparity.png"),
        ];
        for (photo, map) in pairs {
            assert!(is_map_of(map, photo) && !is_map_of(photo, map), "{photo}");
            assert_eq!(photos(&[map, "notes.txt", photo]), [2]);
        }
        assert!(!is_map_of("2-depth.png", "1.jpg"));
    }

    #[test]
    fn a_map_that_is_kept_is_found_again() {
        for photo in ["a/depth of field.jpg", "The model", "x.y.webp"] {
            assert!(["b.png", "3f2a-41"].iter().all(|map| is_map_of(&map_path(map, photo), photo)), "{photo}");
        }
    }
}
