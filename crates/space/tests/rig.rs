use oriel_space::Rig;
use serde_json::{Value, json};

const SAMPLE: &str = include_str!("samples/rig-v1.json");

/// JSON with every number as a float, so that 1 and 1.0 compare equal.
fn floats(json: Value) -> Value {
    match json {
        Value::Number(number) => json!(number.as_f64()),
        Value::Array(items) => items.into_iter().map(floats).collect(),
        Value::Object(fields) => fields.into_iter().map(|(key, value)| (key, floats(value))).collect(),
        other => other,
    }
}

fn parsed(text: &str) -> Value {
    floats(serde_json::from_str(text).unwrap())
}

fn read_with(pointer: &str, value: Value) -> Result<Rig, String> {
    let mut json = parsed(SAMPLE);
    *json.pointer_mut(pointer).unwrap() = value;
    Rig::read(json.to_string().as_bytes()).map_err(|error| error.to_string())
}

#[test]
fn a_version_1_file_opens_whole() {
    let rig = Rig::read(SAMPLE.as_bytes()).unwrap();
    assert_eq!(parsed(&rig.to_json()), parsed(SAMPLE));
    assert_eq!(rig.unknown_fields(), [""; 0]);
}

#[test]
fn guesses_are_not_written_and_unknown_fields_are() {
    let text = r#"{ "version": 1, "$schema": "rig.schema.json", "viewers": [{ "name": "me", "eyespacing": 0.06 }],
        "screens": [{ "name": "a", "lowerLeft": [0, 0, 0], "lowerRight": [1, 0, 0], "upperLeft": [0, 1, 0] }] }"#;
    let rig = Rig::read(text.as_bytes()).unwrap();
    assert_eq!(parsed(&rig.to_json()), parsed(text));
    assert_eq!(rig.unknown_fields(), ["viewers[0].eyespacing"]);
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = Rig::read(SAMPLE.as_bytes()).unwrap();
    for text in [SAMPLE.to_owned(), format!("\u{FEFF}{SAMPLE}"), SAMPLE.replace('\n', "\r\n")] {
        let encodings: [Vec<u8>; 4] = [
            text.clone().into_bytes(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        ];
        for bytes in encodings {
            assert_eq!(Rig::read(&bytes).as_ref(), Ok(&clean));
        }
    }
}

#[test]
fn a_legacy_code_page_is_refused_by_line() {
    let latin1: Vec<u8> = SAMPLE.chars().map(|c| c as u8).collect();
    assert!(Rig::read(&latin1).unwrap_err().0.starts_with("line 6 is not UTF-8"));
}

#[test]
fn an_error_names_the_field_and_the_cause() {
    let cases = [
        ("/version", json!(2), "version 2 is newer"),
        ("/version", json!("1"), "version: it must be the number 1"),
        ("", json!({ "version": 1, "screens": [] }), "screens: the list is empty"),
        ("/screens", Value::Null, "missing field \"screens\""),
        ("/screens/0/lowerLeft", json!([0, 0]), "screens[0].lowerLeft: invalid length 2"),
        (
            "/screens/0/lowerLeft/1",
            json!("a"),
            "screens[0].lowerLeft[1]: invalid type: string \"a\", expected a number",
        ),
        ("/screens/0/upperLeft", Value::Null, "screens[0]: missing field \"upperLeft\""),
        ("/screens/0/upperLeft/0", json!(0.04), "screen \"main\": its edges meet at 45°, not 90°"),
        ("/screens/0/lowerRight/0", json!(-0.3), "its width (lowerLeft to lowerRight) is 0 m"),
        ("/screens/0/lowerRight/0", json!(600), "looks like millimetres"),
        ("/screens/0/lowerRight/0", json!(1e308), "its width"),
        ("/screens/1/name", json!("main"), "its name is used twice"),
        ("/screens/1/joint", json!("knee"), "its joint \"knee\" is not among the joints"),
        ("/joints/0/timeline/1/0", json!(5000), "timeline must rise"),
        ("/cameras/0/up", json!([0, 0, 2]), "forward and up lie along one line"),
        ("/cameras/0/position/1", json!(180), "looks like millimetres"),
        ("/cameras/0/lens/focal", json!([3.6, 3.6]), "lens.focal"),
        ("/cameras/0/lens/size/0", json!(-1), "cameras[0].lens.size[0]"),
        ("/viewers/0/eyeSpacing", json!(63), "its eyeSpacing is 63 m. That looks like millimetres"),
        ("/markers/0/family", json!("tag16h5"), "markers[0].family: there is no \"tag16h5\", expected one of"),
        ("/markers/0/id", json!(587), "only 0 to 586"),
        ("/markers/0/viewer", json!("you"), "its viewer \"you\" is not among the viewers"),
    ];
    for (pointer, value, expected) in cases {
        let error = read_with(pointer, value).unwrap_err();
        assert!(error.contains(expected), "{pointer}: {error}");
    }
}

#[test]
fn the_limits_are_256_screens_and_1_mb() {
    let screen = json!({ "lowerLeft": [0, 0, 0], "lowerRight": [1, 0, 0], "upperLeft": [0, 1, 0] });
    let rig_of = |count| Rig::read(json!({ "version": 1, "screens": vec![&screen; count] }).to_string().as_bytes());
    assert_eq!(rig_of(256).unwrap().screens[255].name, "screen 256");
    assert!(rig_of(257).unwrap_err().0.contains("limit is 256"));
    assert!(read_with("/name", json!("x".repeat(1 << 20))).unwrap_err().contains("1 MB"));
}

#[test]
fn a_file_cut_short_anywhere_is_refused() {
    for length in 0..SAMPLE.trim_end().len() {
        assert!(Rig::read(&SAMPLE.as_bytes()[..length]).is_err());
    }
}

#[test]
fn renaming_and_removing_leave_no_name_dangling() {
    let mut rig = Rig::read(SAMPLE.as_bytes()).unwrap();
    rig.rename_screen(2, "slate");
    rig.rename_viewer(1, "visitor");
    assert_eq!(
        (rig.carrier_of(&rig.screens[2]), rig.wearer_of(&rig.markers[0]), rig.check()),
        (Some(1), Some(1), Ok(()))
    );
    rig.remove_screen(2);
    rig.remove_viewer(1);
    assert_eq!((rig.markers.len(), rig.check()), (4, Ok(())));
}
