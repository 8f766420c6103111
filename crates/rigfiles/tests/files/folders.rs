use oriel_rigfiles::export;
use oriel_session::rig::short_name;
use serde_json::json;

use crate::{SQUARE, configuration, folder, open};

/// A TGA image of one grey pixel.
const MASK: &[u8] = &[0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 8, 0, 128];

fn warped() -> Vec<u8> {
    configuration(
        json!({ "mesh": "mesh\\Left.obj", "blendmask": "C:/cave/masks/left.tga", "blacklevelmask": "black.tga" }),
    )
}

#[test]
fn files_are_found_loose_in_folders_and_in_zips_and_an_export_opens_the_same() {
    let (config, mesh) = (warped(), SQUARE.as_bytes());
    let loose = open(&[("left.obj", mesh), ("c.json", &config), ("left.tga", MASK), ("black.tga", MASK)]).unwrap();
    let names: Vec<_> = loose.rig.files().into_iter().map(|(_, name)| short_name(name)).collect();
    assert_eq!((names, loose.files.len()), (["Left.obj", "left.tga", "black.tga"].map(String::from).into(), 3));
    assert!(loose.rig.notes.iter().all(|note| !note.contains("without")));

    let nested: [(&str, &[u8]); 6] = [
        ("cave/old/left.obj", b"not this one"),
        ("cave/mesh/left.obj", mesh),
        ("cave/c.json", &config),
        ("__MACOSX/._c.json", &config),
        ("cave/masks/left.tga", MASK),
        ("cave/black.tga", MASK),
    ];
    let exported = export(&loose.rig, &loose.files);
    for other in [open(&nested), open(&[("a.zip", &oriel_exhibit::zip(nested))]), open(&[("renamed", &exported)])] {
        let other = other.unwrap();
        assert_eq!((&other.rig, &other.files), (&loose.rig, &loose.files));
    }
}

#[test]
fn a_missing_or_damaged_file_is_named_and_can_be_brought_later() {
    let first = open(&[("c.json", &warped()), ("left.obj", b"v 1"), ("left.tga", MASK)]).unwrap();
    assert!(first.rig.notes[0].contains("Left.obj: line 1: a number is missing"), "{:?}", first.rig.notes);
    assert!(first.rig.notes[1].contains("black.tga: it did not come with the rig"));
    assert_eq!(first.files.len(), 1);
    let zip = export(&first.rig, &first.files);
    let whole = open(&[("rig.zip", &zip), ("left.obj", SQUARE.as_bytes()), ("black.tga", MASK)]).unwrap();
    assert_eq!((whole.files.len(), &whole.rig.notes[..]), (3, &first.rig.notes[2..]));
}

#[test]
fn a_rig_that_names_no_files_leaves_models_to_be_models() {
    let (plain, mesh) = (configuration(json!({})), SQUARE.as_bytes());
    assert!(folder(&[("cave/c.json", &warped()), ("cave/left.obj", mesh), ("cave/left.png", b"")]).is_rig());
    assert!(folder(&[("c.json", &plain), ("mesh/unused.obj", mesh), ("README.md", b"")]).is_rig());
    assert!(!folder(&[("c.json", &plain), ("chair.obj", mesh)]).is_rig());
    assert!(!folder(&[("chair/info.json", b"{}"), ("chair/chair.obj", mesh)]).is_rig());
}

#[test]
fn what_is_not_one_rig_is_refused_with_its_cause() {
    let (config, error) = (warped(), |files: &[(&str, &[u8])]| open(files).err().unwrap());
    assert!(error(&[("a.json", &config), ("b.json", &config)]).contains("several rigs here: a.json, b.json"));
    assert!(error(&[("a.obj", b""), ("b.png", b"")]).contains("no rig among these files"));
    assert!(error(&[("d/a.json", &config[..config.len() - 3]), ("b.png", b"")]).starts_with("a.json: its JSON ends"));
    assert!(
        error(&[("a.zip", &oriel_exhibit::zip([("a.json", &config[..])])[..90])]).contains("a.zip: the zip is cut")
    );
}
