//! Damages good files at random. Each must be refused in words, or be a scene that is safe to draw.
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make a longer or a different run.

use std::sync::LazyLock;

use oriel_scene::read::Model;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::formats::samples;
use crate::host::{borrowed, folder, one, unpack};
use crate::ply::{EXTRINSIC, INTRINSIC, sharp, streamed};
use crate::writing::{Folder, Gltf, columns, gaussians, ply_of, sog};

const WORDS: [&str; 10] =
    ["-1", "0", "4294967296", "1e39", "nan", " ", "\n", "double", "\nelement sh 0\n", "\nproperty list uchar int a\n"];

static SAMPLES: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(|| {
    let text = ply_of("ascii", "", &[("vertex", columns(&gaussians(3), 0))]);
    [samples(), vec![("text.ply", text), ("sharp.ply", sharp(&gaussians(3), &INTRINSIC, &EXTRINSIC, 0))]].concat()
});
static SOGS: LazyLock<[Folder; 2]> = LazyLock::new(|| [1, 2].map(|version| sog(&gaussians(8), 1, version)));

fn config() -> ProptestConfig {
    let given = ProptestConfig::default();
    let rng_seed = if given.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { given.rng_seed };
    ProptestConfig { cases: 6 * given.cases, rng_seed, failure_persistence: None, ..given }
}

fn assert_sound(outcome: Result<Model, String>) {
    match outcome {
        Ok(Model { info, packed, .. }) => {
            assert_eq!(unpack(&packed).len() as u64, info.splats);
            assert!(info.min.is_finite() && info.max.is_finite() && info.extent.bulk.size().is_finite(), "{info:?}");
            assert!(info.extent.viewpoint.is_none_or(|it| it.model_from_camera.affine().is_finite()), "{info:?}");
        }
        Err(error) => assert!(error.ends_with('.'), "“{error}” is not a sentence"),
    }
}

/// Half of the changes are near the start of the file or of a KSPLAT's sections, where the counts are.
fn damage(bytes: &mut Vec<u8>, (place, kind, value): (Index, u8, u8)) {
    let near = if bytes.len() > 6000 { 1024 * [0, 4, 5][usize::from(value) % 3] } else { 0 };
    let at = if kind < 5 { place.index(bytes.len() + 1) } else { (near + place.index(48)).min(bytes.len()) };
    let end = (at + usize::from(value % 8)).min(bytes.len());
    match kind % 5 {
        0 => drop(bytes.splice(at..(at + 1).min(bytes.len()), [value])),
        1 => drop(bytes.drain(at..end)),
        2 => drop(bytes.splice(at..at, WORDS[usize::from(value) % WORDS.len()].bytes())),
        3 => bytes[at..end].fill(if value < 128 { 0 } else { 0xFF }),
        _ => bytes.truncate(at),
    }
}

/// Replaces a value, which is found by going down from the top.
fn change(mut value: &mut Value, (path, other): (Vec<Index>, Index)) {
    for step in path {
        let count = value.as_array().map(Vec::len).or(value.as_object().map(|it| it.len())).unwrap_or(0);
        value = match value {
            _ if count == 0 => break,
            Value::Array(items) => &mut items[step.index(count)],
            _ => value.as_object_mut().unwrap().values_mut().nth(step.index(count)).unwrap(),
        };
        if !value.is_array() && !value.is_object() {
            break;
        }
    }
    let others = json!([-1, 0, 1, 2, 3, 7, 5121, 4e9, 1e300, 0.5, null, [], {}, "VEC2", "SCALAR", "quats.webp"]);
    *value = other.get(others.as_array().unwrap()).clone();
}

fn damages() -> impl Strategy<Value = Vec<(Index, u8, u8)>> {
    prop::collection::vec((any::<Index>(), 0..10_u8, any::<u8>()), 1..4)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn damaged_bytes_never_panic(sample: Index, damages in damages()) {
        let (name, mut bytes) = sample.get(&SAMPLES).clone();
        damages.into_iter().for_each(|change| damage(&mut bytes, change));
        assert_sound(one(name, &bytes));
        if name.ends_with(".ply") {
            assert_sound(streamed(&bytes, 333));
        }
    }

    #[test]
    fn a_damaged_picture_of_a_sog_never_panics(version in 0..2_usize, file in 0..8_usize, damages in damages()) {
        let mut files = SOGS[version].clone();
        damages.into_iter().for_each(|change| damage(&mut files[file].1, change));
        assert_sound(folder(&borrowed(&files)));
    }

    #[test]
    fn wrong_values_in_json_never_panic(sample in 0..4_usize, wrong in (prop::collection::vec(any::<Index>(), 1..8), any::<Index>())) {
        if let Some(mut files) = SOGS.get(sample).cloned() {
            let mut meta = serde_json::from_slice(&files[0].1).unwrap();
            change(&mut meta, wrong);
            files[0].1 = meta.to_string().into();
            assert_sound(folder(&borrowed(&files)));
        } else {
            let mut gltf = Gltf::of(&gaussians(4), 1);
            gltf.json["nodes"][0]["scale"] = json!([1, 2, 3]);
            change(&mut gltf.json, wrong);
            assert_sound(one("a.glb", gltf.glb()));
        }
    }
}
