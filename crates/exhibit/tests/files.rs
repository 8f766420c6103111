//! Exhibit files open whole, say what is wrong with them, and travel in a zip.

use oriel_exhibit::{Exhibit, File, Package, Reference, write};
use oriel_scene::read::unpack;
use oriel_session::exhibit::Show;
use serde_json::{Value, json};

const SAMPLE: &str = include_str!("samples/exhibit-v1.json");

fn file(path: &str, bytes: &str) -> File {
    (path.into(), bytes.into())
}

#[test]
fn version_1_opens_whole() {
    let mut exhibit = Exhibit::read(SAMPLE.as_bytes()).unwrap();
    assert_eq!(exhibit.notes, [""; 0]);
    let show: Show = serde_json::from_str(&exhibit.to_show(Some("rig".into()), "pots.json")).unwrap();
    let (written, first) = (serde_json::from_str::<Value>(SAMPLE).unwrap(), &show.items[0]);
    for (name, value) in written["items"][0].as_object().unwrap() {
        let expected = value.as_str().map_or(value.to_string(), String::from);
        match name.as_str() {
            "title" => assert_eq!(first.title, expected),
            "caption" => assert_eq!(first.caption, expected),
            "seconds" => assert_eq!([first.seconds, show.items[1].seconds], [Some(45.0), Some(20.0)]),
            "labels" => assert_eq!((&*first.labels[0].text, first.labels[0].position.z), ("<b>Handle</b>", 0.3)),
            // As CSS defines it.
            "background" => assert_eq!(first.attributes[name], "#191970"),
            _ => assert_eq!(first.attributes[name], expected),
        }
    }
    assert_eq!(show.invitation.unwrap(), "Come & look <inside>");
    let references: Vec<_> = exhibit.references().map(|(kind, it)| (kind == Reference::Model, it.clone())).collect();
    assert_eq!(references, [(false, "hall.hdr".into()), (true, "pots/amphora à anses.glb".into())]);
}

#[test]
fn it_reads_the_same_however_it_was_saved() {
    let windows = SAMPLE.replace('\n', "\r\n");
    let wide: Vec<u8> = format!("\u{FEFF}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let typed = SAMPLE.replace("\"diorama\" }", "\"diorama\", }, // The last").into_bytes();
    for bytes in [typed, format!("\u{FEFF}{windows}").into_bytes(), wide] {
        assert!(Exhibit::is_meant(&bytes));
        assert_eq!(Exhibit::read(&bytes), Exhibit::read(SAMPLE.as_bytes()));
    }
}

#[test]
fn a_fault_is_named() {
    let faults = [
        (String::new(), "empty"),
        ("<!doctype html>".into(), "web page"),
        (SAMPLE[..200].into(), "cut short"),
        (SAMPLE.replace("\"Pots\",", "\"Pots\""), "line 4"),
        (SAMPLE.replace("\"version\": 1", "\"version\": 2"), "newer"),
        (SAMPLE.replace("45", "0"), "item 1: \"seconds\""),
        (SAMPLE.replace("0.1, 0.2, 0.3", "1, 2"), "item 1: label 1"),
        (SAMPLE.replace("\"scene\"", "\"title\""), "item 2: it needs a \"model\""),
        (SAMPLE.replace("diorama", "garden"), "item 2: scene=garden"),
    ];
    for (text, cause) in faults {
        let error = Exhibit::read(text.as_bytes()).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    let slips = SAMPLE.replace("camera-orbit", "cameraOrbit").replace("\"-z\"", "\"down\"");
    let exhibit = Exhibit::read(slips.as_bytes()).unwrap();
    assert!(exhibit.notes[0].contains("Did you mean \"camera-orbit\"") && exhibit.notes[1].contains("up=down"));
    assert!(!exhibit.items[0].attributes.contains_key("up"));
}

#[test]
fn no_damage_makes_it_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    let opened = (0..3000).filter(|_| {
        let mut bytes = SAMPLE.as_bytes().to_vec();
        (0..3).for_each(|_| bytes[random.usize(..SAMPLE.len())] = *random.choice(b"09-.,:;\"[]{} e#\xC3").unwrap());
        Exhibit::read(&bytes).is_ok()
    });
    assert!((100..2900).contains(&opened.count()));
}

#[test]
fn a_zip_carries_each_model_with_its_own_files() {
    let items = vec![
        json!({ "title": "A", "background": "https://a.test/sky.hdr" }),
        json!({ "model": "https://a.test/b.glb" }),
    ];
    let models = [
        vec![file("scans/a.gltf", "A"), file("scans/maps/skin.png", "one"), file("../other/a.bin", "two")],
        vec![file("b.glb", "B"), file("maps/skin.png", "three")],
    ];
    let zip = write(items.clone(), &models, Some("{ rig }"), &|_| Some(file("sky.hdr", "sky")));
    let inside = unpack(zip).unwrap().into_iter().map(|(path, bytes)| (format!("Exhibit copy/{path}"), bytes));
    let package = Package::new(inside.collect()).unwrap();
    let exhibit = Exhibit::read(&package.exhibit_file().1).unwrap();
    let found = |address: &str| package.find(address).unwrap();
    assert_eq!(found(exhibit.rig.unwrap().as_str().unwrap()).1, b"{ rig }");
    assert_eq!(found(&exhibit.items[0].attributes["background"]).1, b"sky");
    let of_item = |index: usize| unpack(package.model(found(&exhibit.items[index].attributes["model"]))).unwrap();
    assert_eq!(of_item(0), [file("a.gltf", "A"), file("maps/skin.png", "one"), file("a.bin", "two")]);
    assert_eq!(of_item(1), models[1]);

    let alone = Exhibit::read(&write(items, &models, None, &|_| None)).unwrap();
    assert_eq!([0, 1].map(|index| &alone.items[index].attributes["model"]), ["a.gltf", "https://a.test/b.glb"]);
}

#[test]
fn files_that_were_picked_together_are_found_by_name() {
    let files = vec![file("Amphora à Anses.GLB", "pot"), file("other.glb", "other"), file("pots.json", SAMPLE)];
    let package = Package::new(files).unwrap();
    for address in ["pots/amphora à anses.glb", "pots\\amphora%20%C3%A0%20anses.glb", "Amphora a\u{300} Anses.glb"] {
        assert_eq!(unpack(package.model(package.find(address).unwrap())).unwrap()[0].1, b"pot");
    }
    assert!(package.find("hall.hdr").is_none() && Package::new(vec![file("rig.json", "{}")]).is_none());
}

#[test]
fn each_capture_of_an_exhibit_goes_without_the_others() {
    let names = ["hall.spz", "robot.sog", "hut.jpg"];
    let files = names.map(|name| file(name, name)).into_iter().chain([file("exhibit.json", SAMPLE)]);
    let package = Package::new(files.collect()).unwrap();
    for name in ["hall.spz", "robot.sog"] {
        let sent = unpack(package.model(package.find(name).unwrap())).unwrap();
        assert_eq!(
            sent.iter().filter(|(path, _)| names[..2].contains(&path.as_str())).collect::<Vec<_>>(),
            [&file(name, name)]
        );
    }
    assert_eq!(unpack(package.model(package.find("hut.jpg").unwrap())).unwrap(), [file("hut.jpg", "hut.jpg")]);
}
