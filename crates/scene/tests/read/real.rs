//! Other exporters' files, against what trimesh reads in them.

use std::io::Write;
use std::{fs, path::Path};

use serde_json::Value;

use crate::host::{folder, summary};

/// `tests/models.test.js` reads these in a browser, which has their decoders.
const COMPRESSED: [&str; 2] = ["KHR_draco_mesh_compression", "EXT_meshopt_compression"];

#[test]
fn every_real_file_has_the_triangles_and_bounds_that_trimesh_finds() {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/models");
    let Ok(expected) = fs::read(data.join("expected.json")) else {
        // Not `eprintln!`, which the test runner would hide.
        return writeln!(std::io::stderr(), "skipped: the real test files are not in ../shared/data").unwrap();
    };
    let expected: Value = serde_json::from_slice(&expected).unwrap();
    for case in expected["models"].as_array().unwrap() {
        let name = case["file"].as_str().unwrap();
        if COMPRESSED.iter().any(|extension| case["extensions_required"].to_string().contains(extension)) {
            continue;
        }
        let paths = match name.split_once('/') {
            Some((own, _)) => fs::read_dir(data.join(own)).unwrap().map(|file| file.unwrap().path()).collect(),
            None => vec![data.join(name)],
        };
        let contents: Vec<_> = paths.iter().map(|path| fs::read(path).unwrap()).collect();
        let files: Vec<_> =
            paths.iter().zip(&contents).map(|(path, bytes)| (path.to_str().unwrap(), &bytes[..])).collect();
        let model = folder(&files).unwrap();

        let (triangles, min, max) = summary(&model);
        let bounds: [[f64; 3]; 2] = serde_json::from_value(case["bounds"].clone()).unwrap();
        assert_eq!(triangles, case["triangles"], "{name}");
        for (found, expected) in [min, max].as_flattened().iter().zip(bounds.as_flattened()) {
            assert!((found - expected).abs() < 2e-6 + 1e-6 * expected.abs(), "{name}: {found} is not {expected}");
        }
        assert!(model.images.iter().all(Option::is_some), "{name}: {:?}", model.info.notes);
    }
}
