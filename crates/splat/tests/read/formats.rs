//! SPZ, SOG, `.splat` and `.ksplat`, and what all formats have in common.

use oriel_scene::Up;
use oriel_scene::read::{Reader, Source, UNNAMED};
use serde_json::json;

use crate::host::{COARSE, assert_holds, assert_refused, borrowed, folder, one, read_from};
use crate::writing::{BINARY, Folder, Gltf, compressed_ply, dot_splat, gaussians, gzip, ksplat, ply, sog, spz, zip};

/// A file of each kind, which holds `gaussians(8)`.
pub fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let splats = gaussians(8);
    vec![
        ("a.ply", ply(&splats, 1)),
        ("a.compressed.ply", compressed_ply(&splats, 1, BINARY, true)),
        ("a.ply.gz", gzip(&ply(&splats, 0))),
        ("a.spz", gzip(&spz(&splats, 1, 2, 0, &[]))),
        ("inflated.spz", spz(&splats, 1, 3, 0, &[])),
        ("zstd.spz", spz(&splats, 1, 4, 0, &[])),
        ("a.sog", zip(&borrowed(&sog(&splats, 1, 2)))),
        ("a.splat", dot_splat(&splats)),
        ("a.ksplat", ksplat(&splats, 1, 2)),
        ("a.glb", Gltf::of(&splats, 1).glb()),
    ]
}

#[test]
fn each_format_reads_the_same_in_a_zip_with_any_ending_and_from_its_bundle() {
    for (name, bytes) in samples() {
        let (model, mut bundle) = (one(name, &bytes).unwrap(), Vec::new());
        assert_eq!((model.info.name.as_str(), model.info.splats), (name, 8));
        model.bundle.write(|piece| bundle.extend(piece));
        let zipped = zip(&[("__MACOSX/._a", b"?"), (&format!("scan/{name}"), &bytes)]);
        let at = |name| read_from(&[("", &bytes)], Source::Address { name });
        for other in
            [one("scan.zip", zipped), one(UNNAMED, bundle), at("12345"), at("a.obj"), at("a.spz"), at("a.splat")]
        {
            assert_eq!(other.unwrap_or_else(|error| panic!("{name}: {error}")).packed.blocks, model.packed.blocks);
        }
        // Zips are opened first, and glTF is handed over once its JSON has been read.
        if !name.ends_with(".sog") && !name.ends_with(".glb") {
            assert_eq!(Reader::of("12345", &bytes), Reader::Splats, "{name}");
        }
    }
}

#[test]
fn a_file_that_is_cut_short_or_is_a_stand_in_is_told_for_what_it_is() {
    for (name, bytes) in samples() {
        // The last row of a KSPLAT here is spare.
        assert_refused(one(name, &bytes[..bytes.len() - 41]), &[name, "cut short"]);
        assert_refused(one(name, ""), &[name, "empty"]);
        assert_refused(one(name, "<!DOCTYPE html><title>404</title>"), &["web page"]);
        assert_refused(one(name, "version https://git-lfs.github.com/spec/v1"), &["Git LFS"]);
    }
    for name in ["a.spz", "a.sog", "a.splat", "a.ksplat"] {
        assert_refused(one(name, "Only some words of thirty-two.. ".repeat(200)), &[name, "another format"]);
    }
    assert_refused(one("a.spz", gzip(&[7; 100])), &["not SPZ"]);
}

#[test]
fn more_splats_than_the_limit_are_refused_from_the_header() {
    let splats = gaussians(8);
    let with = |mut bytes: Vec<u8>, at: usize| {
        bytes[at..at + 4].copy_from_slice(&8_000_001_u32.to_le_bytes());
        bytes
    };
    let mut pictures = sog(&splats, 0, 2);
    pictures[0].1 = String::from_utf8_lossy(&pictures[0].1).replace("\"count\":8", "\"count\":8000001").into();
    let mut gltf = Gltf::of(&splats, 0);
    gltf.json["accessors"][0]["count"] = json!(8_000_001);
    for (name, bytes) in [
        ("a.ply", String::from_utf8_lossy(&ply(&splats, 0)).replace("vertex 8", "vertex 8000001").into()),
        ("a.spz", gzip(&with(spz(&splats, 0, 3, 0, &[]), 8))),
        ("a.spz", with(spz(&splats, 0, 4, 0, &[]), 8)),
        ("a.ksplat", with(ksplat(&splats, 0, 0), 4096)),
        ("a.sog", zip(&borrowed(&pictures))),
        ("a.glb", gltf.glb()),
    ] {
        assert_refused(one(name, bytes), &["over the limit of 8 million"]);
    }
}

#[test]
fn every_version_of_spz_holds_its_splats_and_its_antialiasing() {
    let splats = gaussians(40);
    for (version, degree) in [(1, 0), (2, 1), (3, 3), (4, 0), (4, 2), (4, 4)] {
        let bytes = spz(&splats, degree, version, version % 2, &[]);
        let model = one("a.spz", if version < 4 { gzip(&bytes) } else { bytes }).unwrap();
        assert_holds(&model, &splats, degree.min(3), COARSE);
        let is_antialiased = model.packed.scene.splats.unwrap().antialiased;
        assert_eq!(
            (is_antialiased, model.info.extent.up, model.info.notes.len()),
            (version % 2 == 1, Up::Y, degree / 4)
        );
    }
    assert_refused(one("a.spz", spz(&splats, 0, 5, 0, &[])), &["SPZ version 5"]);
    let mut damaged = gzip(&spz(&splats, 0, 3, 0, &[]));
    damaged[200] ^= 1;
    assert_refused(one("a.spz", damaged), &["damaged"]);
}

#[test]
fn an_spz_may_state_its_axes() {
    for (version, system, up) in [(3, 6, Up::MinusY), (4, 6, Up::MinusY), (4, 4, Up::Y), (4, 12, Up::Z)] {
        let extensions = [0x1234_0001, 4, 9, 0xADBE_0003, 4, system].map(u32::to_le_bytes);
        let model = one("a.spz", spz(&gaussians(3), 0, version, 2, extensions.as_flattened())).unwrap();
        assert_eq!(model.info.extent.up, up);
    }
}

#[test]
fn dot_splat_and_each_level_of_ksplat_hold_their_splats() {
    let splats = gaussians(40);
    assert_holds(&one("a.splat", dot_splat(&splats)).unwrap(), &splats, 0, COARSE);
    for (level, degree) in [(0, 0), (0, 2), (1, 1), (1, 2), (2, 2)] {
        assert_holds(&one("a.ksplat", ksplat(&splats, degree, level)).unwrap(), &splats, degree, COARSE);
    }
}

#[test]
fn both_versions_of_sog_hold_their_splats() {
    let splats = gaussians(301);
    for (version, degree) in [(1, 0), (1, 3), (2, 1), (2, 2)] {
        let model = folder(&borrowed(&sog(&splats, degree, version))).unwrap();
        assert_holds(&model, &splats, degree, COARSE);
        assert_eq!(model.packed.scene.splats.unwrap().antialiased, version == 2);
    }
}

#[test]
fn a_sog_names_the_picture_that_is_missing_or_wrong() {
    let files = sog(&gaussians(40), 1, 2);
    let changed = |change: &dyn Fn(&mut Folder)| {
        let mut files = files.clone();
        change(&mut files);
        folder(&borrowed(&files))
    };
    let pointed = String::from_utf8_lossy(&files[0].1).replace("\"count\":40", "\"count\":40.0");
    assert_eq!(changed(&|files| files[0].1 = pointed.clone().into()).unwrap().info.splats, 40);
    assert_refused(changed(&|files| drop(files.remove(3))), &["quats.webp", "missing"]);
    assert_refused(changed(&|files| files.truncate(1)), &["means_l.webp", "missing"]);
    assert_refused(changed(&|files| files[4].1.truncate(40)), &["scales.webp", "damaged"]);
    assert_refused(changed(&|files| files[5] = sog(&gaussians(4), 0, 2).remove(5)), &["sh0.webp is 4 × 1"]);
    assert_refused(changed(&|files| *files = sog(&gaussians(4), 0, 3)), &["SOG version 3"]);
}

#[test]
fn a_streamed_sog_is_shown_at_its_finest_level_that_is_within_the_limit() {
    let splats = gaussians(30);
    for (finest_count, expected) in [(10, &splats[..20]), (5_000_000, &splats[20..])] {
        let leaf = |file: usize| json!({ "lods": { "0": { "file": file, "count": finest_count }, "1": { "file": 2, "count": 5 } } });
        let filenames = ["0_0/meta.json", "0_1/meta.json", "1_0/meta.json"];
        let top = json!({ "lodLevels": 2, "filenames": filenames, "tree": { "children": [leaf(0), leaf(1)] } });
        let mut files = vec![("hall/lod-meta.json".to_owned(), top.to_string().into_bytes())];
        for (name, splats) in ["0_0", "0_1", "1_0"].into_iter().zip(splats.chunks(10)) {
            files.extend(sog(splats, 1, 2).into_iter().map(|(path, bytes)| (format!("hall/{name}/{path}"), bytes)));
        }
        let model = folder(&borrowed(&files)).unwrap();
        assert_holds(&model, expected, 1, COARSE);
        assert_eq!((model.info.name.as_str(), model.info.notes.len()), ("hall", usize::from(finest_count > 10)));
    }
}
