//! Expected places are worked out by hand from how SGCT's loaders in `src/correction` fill their vertices.

use glam::{DVec2, dvec2};
use oriel_rigfiles::mesh;
use oriel_space::{
    output::{Mesh, Output},
    rig::MeshFit,
};
use serde_json::{Value, json};

use crate::{SQUARE, configuration, open};

const BOURKE: &str = "2\n3 2\n-0.5 -1 0 0 1\n0 -1 0.5 0 0.5\n0.5 -1 1 0 -1\n-0.5 1 0 1 1\n0 1 0.5 1 0.5\n0.5 1 1 1 1\n";

fn pfm(columns: usize, rows: usize, is_little: bool, value: impl Fn(f32, f32) -> [f32; 2]) -> Vec<u8> {
    let mut bytes = format!("PF\n{columns} {rows}\n{}1.0\n", if is_little { "-" } else { "" }).into_bytes();
    for at in 0..columns * rows {
        let [x, y] = value((at % columns) as f32, (at / columns) as f32);
        bytes.extend([x, y, f32::NAN].into_iter().flat_map(if is_little {
            f32::to_le_bytes
        } else {
            f32::to_be_bytes
        }));
    }
    bytes
}

fn read(name: &str, bytes: &[u8]) -> Result<Mesh, String> {
    mesh::read(&mesh::convert(name, bytes.into(), &MeshFit::default())?)
}

/// From a place in the window to the point of the picture that is drawn there.
fn imported(mut viewport: Value, name: &str, bytes: &[u8]) -> impl Fn(f64, f64) -> Option<DVec2> + use<> {
    viewport["mesh"] = name.into();
    let gathered = open(&[("c.json", &configuration(viewport)), (name, bytes)]).unwrap();
    let (screen, mesh) = (&gathered.rig.screens[0], mesh::read(&gathered.files[0].1).unwrap());
    let output = Output::new(0, screen, screen.glass(), dvec2(1600.0, 900.0));
    move |x, y| output.picture_from_canvas(dvec2(x, y), Some(&mesh))
}

#[track_caller]
fn assert_near(found: Option<DVec2>, x: f64, y: f64) {
    assert!(found.is_some_and(|found| found.abs_diff_eq(dvec2(x, y), 1e-5)), "{found:?}");
}

fn right_half() -> Value {
    json!({ "pos": { "x": 0.5, "y": 0 }, "size": { "x": 0.5, "y": 1 } })
}

#[test]
fn an_obj_spans_the_whole_window_whatever_its_viewport() {
    assert_near(imported(json!({}), "m.obj", SQUARE.as_bytes())(0.2, 0.3), 0.8, 0.3);
    let half = "v 0 -1 0\nv 1 -1 0\nv 1 0 0\nvt 0.5 0\nvt 1 0\nvt 1 1\nf 1 2 3\n";
    let shown = imported(right_half(), "m.obj", half.as_bytes());
    assert_near(shown(0.9, 0.1), 0.8, 0.2);
    assert_eq!(shown(0.6, 0.9), None);
    // The circle's square is the middle 900 of the 1600 pixels that the mesh takes its points from.
    let fisheye = json!({ "projection": { "type": "FisheyeProjection" } });
    assert_near(imported(fisheye, "m.obj", SQUARE.as_bytes())(0.4, 0.3), (960.0 - 350.0) / 900.0, 0.3);
}

#[test]
fn a_bourke_mesh_is_in_heights_of_its_viewport_and_takes_the_whole_fisheye() {
    let mut viewport = right_half();
    viewport["projection"] = json!({ "type": "FisheyeProjection" });
    let shown = imported(viewport, "m.data", BOURKE.as_bytes());
    // x = −0.25 is an eighth of 900 pixels to the left of the viewport's middle.
    assert_near(shown((1200.0 - 112.5) / 1600.0, 0.75), 0.25, 0.75);
    assert_eq!(shown((1200.0 + 200.0) / 1600.0, 0.1), None, "a node of negative intensity is not drawn");
    let alone = read("m.data", BOURKE.as_bytes()).unwrap();
    assert_eq!((alone.vertices[0].canvas.x, alone.vertices[1].intensity), (0.0, 0.5));
}

#[test]
fn a_pfm_holds_the_pictures_points_if_texture_mapped_and_otherwise_places_for_two_eyes() {
    let mapped = json!({ "projection": { "type": "TextureMappedProjection", "fov": { "hfov": 90, "vfov": 90 } } });
    for (columns, is_little) in [(3, true), (600, false)] {
        let bytes = pfm(columns, 5, is_little, |x, y| [0.2 + 0.5 * x / (columns - 1) as f32, 0.9 - 0.1 * y]);
        assert_near(imported(mapped.clone(), "m.pfm", &bytes)(0.4, 0.75), 0.4, 0.8);
    }
    // The second of four columns and the first of two rows, at the middle of its cell.
    let eyes = pfm(8, 2, true, |x, y| [0.1 + 0.2 * x, 0.8 - 0.5 * y]);
    assert_near(imported(right_half(), "m.pfm", &eyes)(0.5 + 0.3 / 2.0, 0.799999), 0.375, 0.75);
    let holed = read("m.pfm", &pfm(3, 2, true, |x, y| [if x == 2.0 { f32::NAN } else { x }, y])).unwrap();
    assert_eq!(holed.triangles.len(), 2);
}

#[test]
fn a_mesh_reads_the_same_however_it_was_written() {
    for (name, text) in [("m.obj", SQUARE), ("M.DATA", BOURKE)] {
        let wide = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let texts =
            [text.replace('\n', "\r\n"), text.replace(' ', "\t "), text.replace('.', ","), format!("# é\n\n{text}\n")];
        for bytes in texts.map(String::into_bytes).into_iter().chain([wide]) {
            assert_eq!(read(name, &bytes), read(name, text.as_bytes()));
        }
    }
    let shuffled = "v -1 -1\nv 1 -1\nv 1 1\nv -1 1\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf -4/2/1 -3/1/1 -2/4/1 -1/3/1";
    assert_near(read("m.obj", shuffled.as_bytes()).unwrap().picture_from_canvas(dvec2(0.2, 0.3)), 0.8, 0.3);
}

#[test]
fn a_bad_mesh_is_refused_with_its_cause() {
    let whole = pfm(4, 4, true, |x, y| [x, y]);
    let cases: [(&str, &[u8], &str); 10] = [
        ("m.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3", "no texture coordinates"),
        ("m.obj", b"v 0 0 0\nvt 0 0\nf 1 1 7", "line 3: the face uses a vertex"),
        ("m.obj", b"v 0 zero 0", "line 1: “zero” is not a number"),
        ("m.obj", b"<!doctype html>", "no triangles"),
        ("m.obj", b"v 100 100\nv 200 100\nv 100 200\nvt 0 0\nf 1/1 2/1 3/1", "may be in pixels"),
        ("m.data", &BOURKE.as_bytes()[..BOURKE.len() - 12], "3 × 2, but it has 5 nodes"),
        ("m.data", b"2\n2 2\n0 0 0 0", "line 3 has 4 of the five"),
        ("m.pfm", &whole[..100], "cut short"),
        ("m.pfm", b"PF\n4000000000 4000000000\n-1\n", "cut short"),
        ("m.sgc", b"SGC", ".obj, Paul Bourke's .data, or .pfm"),
    ];
    for (name, bytes, expected) in cases {
        let error = read(name, bytes).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_mutated_mesh_is_refused_or_can_be_drawn() {
    let samples =
        [("m.obj", SQUARE.into()), ("m.data", BOURKE.into()), ("m.pfm", pfm(4, 3, true, |x, y| [x / 4.0, y / 3.0]))];
    let words = ["-1", "0", "nan", "inf", "1e308", "99999999999999999999", "/", "\n", " ", "\r\n", "f 1 2 3\n", "\0"];
    let (mut random, mut drawn) = (fastrand::Rng::with_seed(18), 0);
    for (name, sample) in samples.iter().cycle().take(30_000) {
        let mut bytes: Vec<u8> = Vec::clone(sample);
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=bytes.len());
            let end = if random.u8(..10) == 0 { bytes.len() } else { bytes.len().min(start + random.usize(..4)) };
            let new = if random.bool() {
                words[random.usize(..words.len())].into()
            } else {
                vec![random.u8(..); end - start]
            };
            bytes.splice(start..end, new);
        }
        let Ok(converted) = mesh::convert(name, bytes, &MeshFit { per_eye: random.bool(), ..MeshFit::default() })
        else {
            continue;
        };
        // Rounding may leave nothing of a sliver.
        let Ok(mesh) = mesh::read(&converted) else { continue };
        assert_eq!(mesh.faces().count(), mesh.triangles.len());
        assert!(mesh.vertices.iter().all(|it| (it.canvas + it.picture).is_finite() && it.intensity >= 0.0));
        drawn += 1;
    }
    assert!(drawn > 3000, "{drawn}");
}

#[test]
fn sgcts_own_meshes_are_read() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/rigs");
    if !folder.exists() {
        use std::io::Write;
        // Not `eprintln!`, which the test runner would hide.
        return writeln!(std::io::stderr(), "skipped: the real test files are not in ../shared/data").unwrap();
    }
    let file = |name: &str| std::fs::read(folder.join(name)).unwrap();
    let (config, bytes) = (file("single_texturemapped.json"), file("mesh/surface1.pfm"));
    let mesh = mesh::read(&open(&[("c.json", &config), ("mesh/surface1.pfm", &bytes)]).unwrap().files[0].1).unwrap();
    assert_eq!(mesh.triangles.len(), 2 * 99 * 99);
    // The first pixel of one file, and the node on line 3,053 of the next.
    assert_near(mesh.picture_from_canvas(DVec2::Y), 0.242207, 0.997594);
    let fisheye = json!({ "projection": { "type": "FisheyeProjection" } });
    let mirror = imported(fisheye, "m.data", &file("mesh/standard_16x9.data"));
    assert_near(mirror(0.5 + 0.0179574 * 9.0 / 32.0, 0.5 + 0.0169492 / 2.0), 0.505518, 0.425773);
    assert_eq!(read("m.obj", &file("mesh/left_warp2.obj")).unwrap().triangles.len(), 4802);
}
