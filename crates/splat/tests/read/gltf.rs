//! `KHR_gaussian_splatting`, and its drafts.

use glam::{DVec3, dvec3};
use oriel_scene::read::{Source, read};
use oriel_scene::{ColourSpace, Gaussian};
use serde_json::json;

use crate::host::{COARSE, FINE, Memory, assert_holds, assert_refused, finished, folder, one};
use crate::writing::{Gltf, gaussians, gzip, logit, spz};

#[test]
fn each_degree_is_read_with_its_colour_space() {
    let splats = gaussians(9);
    for (degree, name, space) in
        [(0, "lin_rec709_display", ColourSpace::Linear), (3, "srgb_rec709_display", ColourSpace::Srgb)]
    {
        let mut gltf = Gltf::of(&splats, degree);
        gltf.primitive()["extensions"]["KHR_gaussian_splatting"]["colorSpace"] = name.into();
        let model = one("a.glb", gltf.glb()).unwrap();
        assert_holds(&model, &splats, degree, FINE);
        assert_eq!((model.packed.scene.splats.unwrap().colour_space, model.info.notes.len()), (space, 0));
    }
}

#[test]
fn a_buffer_may_be_beside_the_json() {
    let (splats, mut gltf) = (gaussians(9), Gltf::of(&gaussians(9), 1));
    gltf.json["buffers"] = json!([{ "uri": "a%20b.bin", "byteLength": gltf.binary.len() }]);
    let json = format!("\u{FEFF}{:#}", gltf.json);
    assert_holds(&folder(&[("a.gltf", json.as_bytes()), ("a b.bin", &gltf.binary)]).unwrap(), &splats, 1, FINE);
    assert_refused(one("a.gltf", json), &["a b.bin", "missing"]);
}

#[test]
fn the_drafts_names_and_quantised_accessors_are_read() {
    let (splats, mut gltf) = (gaussians(9), Gltf::empty());
    let whole =
        |kind: u32, shape: &str| json!({ "componentType": kind, "type": shape, "count": 9, "normalized": true });
    let shorts = |values: Vec<f32>| {
        values.iter().flat_map(|it| ((it * 32767.0).round() as i16).to_le_bytes()).collect::<Vec<_>>()
    };
    gltf.attribute(
        "POSITION",
        &shorts(splats.iter().flat_map(|it| it.centre.to_array()).collect()),
        whole(5122, "VEC3"),
    );
    gltf.attribute(
        "_ROTATION",
        &shorts(splats.iter().flat_map(|it| it.rotation.to_array()).collect()),
        whole(5122, "VEC4"),
    );
    let colours =
        splats.iter().flat_map(|it| it.colour.extend(it.opacity).to_array()).map(|it| (it * 255.0).round() as u8);
    gltf.attribute("COLOR_0", &colours.collect::<Vec<_>>(), whole(5121, "VEC4"));
    gltf.floats("_SCALE", splats.iter().map(|it| it.scale.to_array()));
    (0..3).for_each(|nth| gltf.floats(&format!("_SH_DEGREE_1_COEF_{nth}"), splats.iter().map(|it| it.harmonics[nth])));
    assert_holds(&one("a.glb", gltf.glb()).unwrap(), &splats, 1, COARSE);

    let mut gltf = Gltf::of(&splats, 0);
    gltf.floats("KHR_gaussian_splatting:SCALE", splats.iter().map(|it| it.scale.ln().to_array()));
    gltf.floats("KHR_gaussian_splatting:OPACITY", splats.iter().map(|it| [logit(it.opacity)]));
    assert_holds(&one("a.glb", gltf.glb()).unwrap(), &splats, 0, FINE);
}

#[test]
fn spz_may_be_inside_under_each_of_its_names() {
    let splats = gaussians(9);
    let (view, name) = (json!({ "bufferView": 0 }), "KHR_gaussian_splatting_compression_spz_2");
    for extensions in [
        json!({ "KHR_gaussian_splatting": { "extensions": { name: view } } }),
        json!({ "KHR_spz_gaussian_splats_compression": view }),
    ] {
        let mut gltf = Gltf::empty();
        gltf.view(&gzip(&spz(&splats, 2, 2, 0, &[])));
        gltf.json["extensionsRequired"] = json!([name, "KHR_spz_gaussian_splats_compression"]);
        gltf.primitive()["extensions"] = extensions;
        assert_holds(&one("a.glb", gltf.glb()).unwrap(), &splats, 2, COARSE);
    }
}

#[test]
fn nodes_place_and_repeat_a_primitive() {
    let mut gltf = Gltf::of(&[Gaussian { centre: glam::Vec3::X, ..Gaussian::default() }], 0);
    let quarter_turn = [0.0, 0.0, 0.5_f64.sqrt(), 0.5_f64.sqrt()];
    gltf.json["nodes"] = json!([
        { "translation": [0, 0, 5], "scale": [2, 2, 2], "children": [1, 2] },
        { "mesh": 0, "rotation": quarter_turn },
        { "mesh": 0, "matrix": [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1, 1] },
    ]);
    let info = one("a.glb", gltf.glb()).unwrap().info;
    assert!(
        info.splats == 2
            && info.min.abs_diff_eq(dvec3(-2.0, 0.0, 5.0), 1e-9)
            && info.max.abs_diff_eq(dvec3(0.0, 2.0, 7.0), 1e-9)
    );

    gltf.json["nodes"] = (0..129).map(|x| json!({ "mesh": 0, "translation": [x, 0, 0] })).collect();
    gltf.json["scenes"] = json!([]);
    assert_refused(one("a.glb", gltf.glb()), &["over 128 nodes"]);
}

#[test]
fn meshes_in_the_same_file_are_joined_to_its_splats() {
    let mut gltf = Gltf::of(&gaussians(9), 0);
    let splats = gltf.primitive().clone();
    gltf.floats("POSITION", [[0.0; 3], [9.0, 0.0, 0.0], [0.0, 9.0, 0.0]].into_iter());
    gltf.json["meshes"][0]["primitives"] = json!([splats, { "attributes": { "POSITION": 5 } }]);
    gltf.json["extensionsRequired"] = json!(["KHR_gaussian_splatting"]);
    let (bytes, source) = (gltf.glb(), || Source::Address { name: "a.glb" });
    let host = |has_read_splats| Memory { files: Box::leak(Box::new([("", &bytes[..])])), has_read_splats };

    let first = finished(oriel_splat::read(&host(false), source())).unwrap();
    assert!(first.has_meshes);
    let (mut model, splats) = (finished(read(&host(true), source())).unwrap(), first.model);
    model.add_splats(splats.packed.scene.splats.unwrap(), splats.packed.blocks, splats.info.extent);
    assert_holds(&model, &gaussians(9), 0, FINE);
    assert_eq!((model.info.triangles, model.packed.scene.parts.len(), model.info.notes.len()), (1, 1, 0));
    assert!(model.info.max.x == 9.0 && model.info.min.cmplt(DVec3::ZERO).all());
}

#[test]
fn an_attribute_that_is_missing_or_short_is_named() {
    let mut gltf = Gltf::of(&gaussians(9), 0);
    gltf.json["accessors"][3]["count"] = json!(8);
    assert_refused(one("a.glb", gltf.glb()), &["OPACITY", "9 rows"]);
    gltf.primitive()["attributes"].as_object_mut().unwrap().remove("KHR_gaussian_splatting:SCALE");
    assert_refused(one("a.glb", gltf.glb()), &["no SCALE"]);
}
