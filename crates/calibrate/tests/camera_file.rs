mod simulation;

use std::io::Write;
use std::path::Path;

use glam::{DVec2, DVec3};
use oriel_calibrate::{CameraFile, Refusal, read_camera_file};
use oriel_space::{Lens, LensSource};
use proptest::{prelude::*, test_runner::RngSeed};
use simulation::assert_refused;

const LENS: Lens = Lens {
    size: [1280, 720],
    focal: DVec2::new(951.5, 949.0),
    centre: DVec2::new(644.0, 355.25),
    distortion: [0.1, -0.2, 0.001, -0.002, 0.0],
    source: LensSource::Measured,
};

const FILE_STORAGE: &str = "%YAML:1.0
---
calibration_time: \"Mon 3 Jun 2024\"
image_width: 1280
image_height: 720
fisheye_model: 0
# flags: +fix_k3
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 9.5150000000000000e+02, 0., 644., 0.,
       949., 3.5525e+02, 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ 0.1, -0.2, 1.0e-03,
       -2.0e-03, 0. ]
avg_reprojection_error: 0.25
";

/// `MATRIX` and `TERMS` stand for the numbers of [`LENS`].
const FORMS: [(&str, &str); 9] = [
    (
        "FileStorage JSON",
        "{\n\t\"imageSize\": [ 1280, 720 ],\n\t// a comment\n\t\"cameraMatrix\": { \"type_id\": \"opencv-matrix\", \"rows\": 3,
        \"cols\": 3, \"dt\": \"d\", \"data\": [ 951.5, 0., 644., 0., 949., 355.25, 0., 0., 1. ] },
        \"distCoeffs\": { \"type_id\": \"opencv-matrix\", \"rows\": 1, \"cols\": 5, \"data\": [ TERMS ] }\n}",
    ),
    (
        "json.dump",
        r#"{"ret":0.3,"mtx":[[951.5,0,644],[0,949,355.25],[0,0,1]],"dist":[[TERMS]],"width":1280,"height":720}"#,
    ),
    (
        "yaml.dump",
        "camera_matrix:\n- - 951.5\n  - 0.0\n  - 644.0\n- - 0.0\n  - 949.0\n  - 355.25\n- - 0.0\n  - 0.0\n  - 1.0
dist_coeff:\n- - 0.1\n  - -0.2\n  - 0.001\n  - -0.002\nimage_size: !!python/tuple\n- 1280\n- 720\n",
    ),
    (
        "ROS calibration",
        "image_width: 1280\nimage_height: 720\ncamera_name: narrow_stereo\ncamera_matrix:\n  rows: 3\n  cols: 3
  data: [MATRIX]\ndistortion_model: plumb_bob\ndistortion_coefficients:\n  rows: 1\n  cols: 5\n  data: [TERMS]
projection_matrix:\n  rows: 3\n  cols: 4\n  data: [900, 0, 640, 0, 0, 900, 360, 0, 0, 0, 1, 0]\n",
    ),
    (
        "ROS message",
        "roi:\n  height: 0\n  width: 0\nheight: 720\nwidth: 1280\ndistortion_model: \"rational_polynomial\"
D: [TERMS, 0, 0, 0]\nK: [MATRIX]\n---\nheight: [cut short",
    ),
    (
        "Kalibr",
        "cam0:\n  camera_model: pinhole\n  distortion_coeffs: [0.1, -0.2, 0.001, -0.002]\n  distortion_model: radtan
  intrinsics: [951.5, 949, 644, 355.25]\n  resolution: [1280, 720]\n",
    ),
    (
        "ORB-SLAM",
        "%YAML:1.0\nCamera.type: \"PinHole\"\nCamera.fx: 951.5\nCamera.fy: 949\nCamera.cx: 644\nCamera.cy: 355.25
Camera.k1: 0.1\nCamera.k2: -0.2\nCamera.p1: 0.001\nCamera.p2: -0.002\nCamera.width: 1280\nCamera.height: 720\n",
    ),
    (
        "by columns",
        r#"{"width":1280,"height":720,"intrinsic_matrix":[951.5,0,0,0,949,0,644,355.25,1],"distortion":[TERMS]}"#,
    ),
    ("with the height first", r#"{"K": [MATRIX], "D": [TERMS], "image_size": [720, 1280]}"#),
];

fn read(text: &str) -> Result<CameraFile, Refusal> {
    let text = text.replace("MATRIX", "951.5, 0, 644, 0, 949, 355.25, 0, 0, 1");
    read_camera_file(text.replace("TERMS", "0.1, -0.2, 0.001, -0.002, 0").as_bytes(), None)
}

#[test]
fn opencvs_own_yaml_is_read_with_its_residual() {
    assert_eq!(read(FILE_STORAGE), Ok(CameraFile { lens: LENS, residual: Some(0.25), notes: Vec::new() }));
}

#[test]
fn the_forms_that_other_programs_write_give_the_same_lens() {
    for (name, text) in FORMS {
        assert_eq!(read(text).map(|file| file.lens), Ok(LENS), "{name}");
    }
}

#[test]
fn it_reads_the_same_however_it_was_saved() {
    let windows = format!("\u{FEFF}{}", FILE_STORAGE.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (before, after) = FILE_STORAGE.split_once("Jun").unwrap();
    let [code_page, escaped] = [&b"M\xE4r"[..], br#"\ud83d\udcf7 \"C:\\u\""#]
        .map(|month| [before.as_bytes(), month, after.as_bytes()].concat());
    let pasted = format!("```yaml\n{}```\n", FILE_STORAGE.replace(": ", ":\u{A0}"));
    for bytes in [windows.as_bytes(), &utf16, &code_page, &escaped, pasted.as_bytes()] {
        assert_eq!(read_camera_file(bytes, None), read(FILE_STORAGE));
    }
}

#[test]
fn a_missing_size_is_inferred_and_said_to_be() {
    let bare = b"K: [951.5, 0, 644, 0, 949, 355.25, 0, 0, 1]\nD: [0, 0, 0, 0]";
    for (picture, size) in [(None, [1280, 720]), (Some([640, 360]), [1280, 720]), (Some([1296, 736]), [1296, 736])] {
        let file = read_camera_file(bare, picture).unwrap();
        assert!(file.lens.size == size && file.notes[0].contains("no picture size"), "{file:?}");
    }
    assert_refused(read("K: [100, 0, 50, 0, 100, 50, 0, 0, 1]"), "Add image_width");
}

#[test]
fn the_rational_model_is_matched_by_five_terms() {
    let file = read("K: [MATRIX]\nD: [0.5, 0.1, 0, 0, 0, 0.7, 0.15, 0.01]\nwidth: 1280\nheight: 720").unwrap();
    let ray = DVec2::new(0.6, -0.3);
    let r2 = ray.length_squared();
    let radial = (1.0 + 0.5 * r2 + 0.1 * r2 * r2) / (1.0 + 0.7 * r2 + 0.15 * r2 * r2 + 0.01 * r2.powi(3));
    let pixel = ray * radial * LENS.focal + LENS.centre;
    assert!(file.lens.project(DVec3::new(0.6, -0.3, 1.0)).distance(pixel) < 0.2, "{file:?}");
    assert!(file.notes[0].contains("matched by five"));
}

#[test]
fn a_bad_file_is_refused_by_its_cause() {
    for (text, words) in [
        ("", "empty"),
        ("<?xml version=\"1.0\"?>", "XML"),
        ("PK\u{3}\u{4}", "NumPy"),
        ("mtx: !!python/object/apply:numpy.core.multiarray._reconstruct\n", "tolist"),
        ("{\"mtx\": [1, 2", "Line"),
        ("nmarkers: 35", "no camera_matrix"),
        ("K: [951,5, 0, 644, 0, 949, 355, 0, 0, 1]", "nine numbers"),
        ("K: [.Nan, 0, 644, 0, 949, 355, 0, 0, 1]", "“.Nan”"),
        ("K: [MATRIX]\nD: [1, 2, 3]", "3 distortion terms"),
        ("K: [MATRIX]\ndistortion_model: equidistant", "fisheye"),
        ("K: [MATRIX]\nwidth: 1280", "both"),
        ("K: [MATRIX]\nwidth: 320\nheight: 240", "do not suit"),
        ("K: [0.7, 0, 0.5, 0, 0.7, 0.5, 0, 0, 1]\nwidth: 640\nheight: 480", "in pixels"),
        (&"[".repeat(100), "nested"),
    ] {
        assert_refused(read(text), words);
    }
}

#[test]
fn the_files_of_opencvs_tutorials_are_read() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/markers");
    if !folder.exists() {
        // Not `eprintln!`, which the test runner would hide.
        return writeln!(std::io::stderr(), "skipped: the real test files are not in ../shared/data").unwrap();
    }
    let read = |name| read_camera_file(&std::fs::read(folder.join(name)).unwrap(), None);
    let (sized, bare) = (read("tutorial_camera_charuco.yml").unwrap(), read("tutorial_camera_params.yml").unwrap());
    assert_eq!((sized.lens.size, bare.lens.size), ([640, 480], [640, 480]));
    assert!((sized.lens.focal.y - 456.767).abs() < 0.001 && (sized.lens.distortion[4] - 2.954).abs() < 0.001);
    assert_eq!(bare.lens.distortion, [0.0995485, -0.206384, 0.00754589, 0.00336531, 0.0]);
    assert_refused(read("tutorial_dict.yml"), "no camera_matrix");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_file_gives_a_usable_lens_or_a_refusal(at in 0..FILE_STORAGE.len(), cut in 0..30_usize, put in "[ -~\n]{0,4}") {
        let text = [&FILE_STORAGE[..at], &put, FILE_STORAGE.get(at + cut..).unwrap_or("")].concat();
        if let Ok(file) = read(&text) {
            prop_assert!(file.lens.focal.min_element() > 0.0 && file.lens.project(DVec3::new(0.1, 0.1, 1.0)).is_finite());
        }
    }
}
