//! Real photos, with the markers that the AprilTag library and OpenCV find in them.

use std::io::Write;
use std::path::PathBuf;

use glam::DVec2;
use oriel_marker::{Chessboard, Detector, Family, Marker, homography};
use serde_json::Value;

use crate::camera::{Photo, median};

/// The folder of real test files, in `shared/` beside the repository.
fn folder() -> Option<PathBuf> {
    let folder = PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/data/markers"));
    if !folder.exists() {
        // Not `eprintln!`, which the test runner would hide.
        writeln!(std::io::stderr(), "skipped: the real test files are not in ../shared/data").ok();
    }
    folder.exists().then_some(folder)
}

fn open(path: PathBuf) -> Photo {
    let picture = image::open(path).unwrap().into_luma8();
    Photo { size: picture.dimensions().into(), pixels: picture.into_raw() }
}

/// Every listed marker must be among those seen. Gives the distance of each corner.
fn distances(seen: &[Marker], listed: &[(u16, [DVec2; 4])]) -> Vec<f64> {
    let nearest = |&(id, corners): &(u16, [DVec2; 4])| {
        let distances = |marker: &Marker| [0, 1, 2, 3].map(|i| marker.corners[i].distance(corners[i]));
        let same = seen.iter().filter(|marker| marker.id == id).map(distances).find(|all| all.iter().all(|&d| d < 3.0));
        same.unwrap_or_else(|| panic!("marker {id} at {corners:?} was missed"))
    };
    let distances: Vec<_> = listed.iter().flat_map(nearest).collect();
    println!("{} listed, {} found, corners {:.2} px apart", listed.len(), seen.len(), median(distances.clone()));
    distances
}

#[test]
fn the_tags_that_the_apriltag_library_finds_are_found() {
    let Some(folder) = folder() else { return };
    let list = std::fs::read_to_string(folder.join("33369213973_9d9bb4cc96_c.txt")).unwrap();
    let tag = |line: &str| {
        let numbers: Vec<f64> = line.split([' ', ',', '(', ')']).filter_map(|word| word.parse().ok()).collect();
        // That library starts at the bottom left, goes the other way round, and puts whole numbers between pixels.
        (numbers[0] as u16, [3, 2, 1, 0].map(|i| DVec2::from_slice(&numbers[1 + 2 * i..]) - 0.5))
    };
    let seen = Detector::new(&Family::ALL).detect(open(folder.join("33369213973_9d9bb4cc96_c.jpg")).grey(), None);
    assert!(seen.iter().all(|marker| (marker.family, marker.id) == (Family::Tag36h11, 0)));
    assert!(median(distances(&seen, &list.lines().map(tag).collect::<Vec<_>>())) < 0.5);
}

#[test]
fn the_markers_that_opencv_finds_are_found_and_those_of_another_dictionary_are_not() {
    let Some(folder) = folder() else { return };
    let expected: Value = serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for image in expected["images"].as_array().unwrap() {
        let photo = open(folder.join(image["image"].as_str().unwrap()));
        let seen = Detector::new(&Family::ALL).detect(photo.grey(), None);
        if image["dictionary"] != "DICT_6X6_250" {
            assert_eq!(seen, []);
            continue;
        }
        let marker = |it: &Value| serde_json::from_value(serde_json::json!([it["id"], it["corners"]])).unwrap();
        let listed: Vec<_> = image["markers"].as_array().unwrap().iter().map(marker).collect();
        assert!(seen.len() == listed.len() && seen.iter().all(|marker| marker.family == Family::Aruco6x6));
        assert!(median(distances(&seen, &listed)) < 1.0);
    }
}

#[test]
fn a_board_printed_by_opencv_has_the_same_layout() {
    let Some(folder) = folder() else { return };
    let board = Chessboard { columns: 5, rows: 7, square: 0.04, marker: 0.02, family: Family::Aruco6x6, first_id: 0 };
    let corners = board.find(&mut Detector::new(&[board.family]), open(folder.join("choriginal.jpg")).grey());
    assert_eq!(corners.len(), 24);
    let pairs: Vec<_> = corners.iter().map(|corner| (corner.point.truncate(), corner.pixel)).collect();
    let pixel_from_board = homography(&pairs).unwrap();
    for (point, pixel) in pairs {
        let expected = pixel_from_board * point.extend(1.0);
        assert!(pixel.distance(expected.truncate() / expected.z) < 1.0);
    }
}
