//! Other programs' files. The robot's were all converted from one source by PlayCanvas's splat-transform.

use std::io::Write;
use std::{fs, path::PathBuf};

use glam::{DQuat, DVec2, DVec3, Mat3, Vec3, dvec3, vec3};
use oriel_scene::read::{Model, Source};
use oriel_scene::{Fitting, Up};

use crate::host::{Unpacked, borrowed, folder, one, read_from, unpack};
use crate::writing::zip;

fn data() -> Option<PathBuf> {
    let data = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/splats");
    if !data.exists() {
        // Not `eprintln!`, which the test runner would hide.
        writeln!(std::io::stderr(), "skipped: the real test files are not in ../shared/data").ok();
    }
    Some(data).filter(|data| data.exists())
}

fn open(path: &str) -> Option<Model> {
    let bytes = fs::read(data()?.join(path)).unwrap();
    let model = one(path, &bytes).unwrap();
    for name in ["download", "wrong.stl"] {
        let renamed = read_from(&[("", &bytes)], Source::Address { name }).unwrap();
        assert_eq!(renamed.packed.blocks, model.packed.blocks, "{path} as {name}");
    }
    Some(model)
}

/// The same splat in a frame where the axes with a −1 point the other way.
fn flipped(splat: Unpacked, signs: Vec3) -> Unpacked {
    let [x, y, z] = signs.to_array();
    let of_basis = [y, z, x, x * y, y * z, 1.0, x * z, 1.0];
    Unpacked {
        centre: splat.centre * signs,
        covariance: Mat3::from_diagonal(signs) * splat.covariance * Mat3::from_diagonal(signs),
        harmonics: std::array::from_fn(|nth| splat.harmonics[nth] * of_basis.get(nth / 3).unwrap_or(&1.0)),
        ..splat
    }
}

#[test]
fn every_format_of_the_robot_holds_the_splats_of_its_ply_and_opens_the_same_way_round() {
    let Some(ply) = open("playbot/playbot.ply") else { return };
    let reference = unpack(&ply.packed);
    // The file's first row, as NumPy reads it.
    assert!(reference[0].centre.abs_diff_eq(vec3(-1.013185, -0.023974, -1.009734), 1e-6));
    assert_eq!((ply.info.splats, ply.info.extent.up, ply.info.extent.viewpoint), (8406, Up::MinusY, None));
    let fitted = |model: &Model| Fitting::default().stage_from_model(&model.packed.scene, DVec2::new(0.6, 0.34));
    assert!(ply.info.extent.bulk.size().abs_diff_eq(ply.info.max - ply.info.min, 0.08));

    for (name, signs, tolerances) in [
        ("playbot.sog", Vec3::ONE, [1e-5, 0.02, 1e-3, 1e-3, 1e-3]),
        ("playbot.glb", vec3(-1.0, -1.0, 1.0), [1e-6, 0.02, 1e-3, 1e-3, 0.01]),
        ("playbot.compressed.ply", Vec3::ONE, [1e-3, 0.03, 3e-3, 4e-3, 0.02]),
        ("playbot-v3.spz", vec3(1.0, -1.0, -1.0), [3e-4, 0.06, 3e-3, 5e-3, 0.08]),
        ("playbot-v4.spz", vec3(1.0, -1.0, -1.0), [3e-4, 0.06, 3e-3, 5e-3, 0.08]),
    ] {
        let model = open(&format!("playbot/{name}")).unwrap();
        let found: Vec<_> = unpack(&model.packed).into_iter().map(|splat| flipped(splat, signs)).collect();
        assert_eq!(found.len(), reference.len(), "{name}");
        // Converters reorder splats, so each is matched by its position.
        let mut sums = [0.0; 5];
        for expected in reference.iter().step_by(42).take(200) {
            let distance = |splat: &&Unpacked| splat.centre.distance_squared(expected.centre);
            let errors = found.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap().errors(expected);
            (0..5).for_each(|nth| sums[nth] += errors[nth] / 200.0);
        }
        assert!(sums.iter().zip(tolerances).all(|(mean, most)| *mean <= most), "{name}: mean errors of {sums:?}");

        let eye = dvec3(0.1, -0.7, -0.2);
        let apart = (fitted(&model) * (eye * signs.as_dvec3())).distance(fitted(&ply) * eye);
        assert!(apart < 0.003 && model.info.extent.viewpoint.is_none(), "{name} is fitted {apart} m away");
    }
}

#[test]
fn the_unbundled_robot_reads_as_a_folder_in_a_zip_and_by_its_meta_json() {
    let Some(data) = data() else { return };
    let read = |file: std::io::Result<fs::DirEntry>| {
        let file = file.unwrap();
        (format!("robot/{}", file.file_name().display()), fs::read(file.path()).unwrap())
    };
    let files: Vec<_> = fs::read_dir(data.join("playbot-unbundled")).unwrap().map(read).collect();
    let files = borrowed(&files);
    let model = folder(&files).unwrap();
    assert_eq!((model.info.name.as_str(), model.info.splats, model.info.extent.up), ("robot", 31_000, Up::MinusY));
    // From the logarithms in its meta.json.
    assert!(model.info.min.abs_diff_eq(-dvec3(0.706_507_1, 0.732_962_7, 0.709_827_9).exp() + 1.0, 1e-5));

    let beside =
        |&(path, bytes): &(&'_ str, &'_ [u8])| (path.replace("robot/", "").replace("meta.json", ""), bytes.to_vec());
    let served: Vec<_> = files.iter().map(beside).collect();
    for other in [one("robot.zip", zip(&files)), read_from(&borrowed(&served), Source::Address { name: "meta.json" })] {
        assert_eq!(other.unwrap().packed.blocks, model.packed.blocks);
    }
}

#[test]
fn the_four_test_splats_are_the_same_in_every_format() {
    let Some(plain) = open("tiny/minimal.splat") else { return };
    let reference = unpack(&plain.packed);
    assert_eq!(reference[0].centre, vec3(-1.0, 0.0, -1.0));
    assert!(
        reference[0].covariance.abs_diff_eq(Mat3::IDENTITY * 0.01, 3e-4) && (reference[0].opacity - 0.9).abs() < 0.01
    );
    // The later two were turned to SPZ's own axes as they were converted.
    let turned = vec3(1.0, -1.0, -1.0);
    for (name, signs) in [
        ("minimal.ksplat", Vec3::ONE),
        ("minimal-v2.spz", Vec3::ONE),
        ("minimal-v3.spz", turned),
        ("minimal-v4.spz", turned),
    ] {
        let found = unpack(&open(&format!("tiny/{name}")).unwrap().packed);
        assert_eq!(found.len(), 4);
        for (found, expected) in found.iter().zip(&reference) {
            let errors = flipped(*found, signs).errors(expected);
            assert!(errors[0] < 1e-3 && errors[1] < 0.1 && errors[2] < 0.01, "{name}: {errors:?}");
        }
    }
}

#[test]
fn cesiums_spz_in_gltf_stands_where_its_accessor_and_its_node_say() {
    let Some(model) = open("tiny/spz-in.glb") else { return };
    let expected = DQuat::from_rotation_x(-90_f64.to_radians()) * dvec3(1.0, 2.0, 3.0);
    assert!(model.info.splats == 1 && model.info.min.abs_diff_eq(expected, 1e-9), "{}", model.info.min);
}

#[test]
fn the_ascii_cube_has_its_corners() {
    let Some(model) = open("tiny/unitCube-ascii.ply") else { return };
    assert_eq!((model.info.splats, model.info.min, model.info.max), (20, dvec3(0.0, -10.0, -10.0), DVec3::X * 10.0));
}
