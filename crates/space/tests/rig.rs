use oriel_space::Rig;
use serde_json::{Value, json};

const SAMPLE: &str = include_str!("samples/rig-v1.json");
const PROJECTORS: &str = include_str!("samples/rig-v1-projectors.json");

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
    for sample in [SAMPLE, PROJECTORS] {
        let rig = Rig::read(sample.as_bytes()).unwrap();
        assert_eq!(parsed(&rig.to_json()), parsed(sample));
        assert_eq!((rig.unknown_fields(), rig.remarks()), (vec![], rig.notes));
    }
}

#[test]
fn an_impossible_curve_warp_or_blend_is_refused_by_its_field() {
    let cases = [
        ("0/radius", json!(0.9), "radius of 0.9 m is less than half the distance between its corners, 1.0000 m"),
        ("0/radius", json!(0), "A flat screen has no radius"),
        ("0/radius", json!(1500), "divide by 1000"),
        ("0/radius", json!("1500R"), "screens[0].radius: it must be a number"),
        ("2/arc", json!(400), "arc is 400"),
        ("2/radius", Value::Null, "an arc but no radius"),
        ("3/dome/fov", json!(0), "dome.fov is 0"),
        ("3/dome/projection", json!("mercator"), "there is no \"mercator\""),
        ("0/eye", json!("both"), "screens[0].eye: there is no \"both\""),
        ("0/viewport", json!([0, 0, 0, 1]), "covers none of the canvas"),
        ("0/viewport", json!([0, 0, 1920, 1080]), "viewport has the number 1920"),
        ("0/warp/corners", json!([[0, 0], [1, 0], [0, 1], [1, 1]]), "warp.corners cross"),
        ("0/warp/corners", json!([[0, 0], [1, 0], [0.3, 0.3], [0, 1]]), "bend inward"),
        ("0/warp/corners", json!([[0, 0], [0, 0], [0, 0], [0, 0]]), "lie in a line"),
        ("0/warp/corners", json!([[0, 0], [1920, 0], [1920, 1080], [0, 1080]]), "not pixels"),
        ("0/warp/corners", json!([[0, 0], [1, 0], [1, 1]]), "warp.corners: it must be a list of 4 pairs"),
        ("0/warp/grid", json!([[[0, 0], [0, 0]]]), "warp.grid is 2 × 1"),
        ("0/warp/grid/1", json!([[0, 0], [0, 0]]), "warp.grid[1] has 2 points, but the first row has 3"),
        ("0/warp/mesh", json!(" "), "mesh or mask is empty"),
        ("0/blend/gamma", json!(0), "blend.gamma is 0"),
        ("0/blend/blackLevel", json!(5), "blend.blackLevel is 5"),
        ("0/blend/edges/left", json!(200), "width is 200"),
    ];
    for (pointer, value, expected) in cases {
        let mut json = parsed(PROJECTORS);
        *json["screens"].pointer_mut(&format!("/{pointer}")).unwrap() = value;
        let error = Rig::read(json.to_string().as_bytes()).unwrap_err().0;
        assert!(error.contains(expected), "{pointer}: {error}");
    }
    let mut rig = Rig::read(PROJECTORS.as_bytes()).unwrap();
    rig.screens[0].warp.as_mut().unwrap().corners.as_mut().unwrap()[2].x = f64::NAN;
    assert!(rig.check().unwrap_err().0.contains("warp.corners has the number NaN"));

    let slip = Rig::read(PROJECTORS.replace("blackLevel", "blacklevel").as_bytes()).unwrap().remarks();
    assert_eq!(slip, ["The rig's “screens[0].blend.blacklevel” has no effect. Did you mean “blackLevel”?"]);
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
        ("/screens", Value::Null, "\"screens\" is missing"),
        ("/screens/0/lowerLeft", json!([0, 0]), "screens[0].lowerLeft: it must be a list of 3 numbers, but it has 2."),
        (
            "/screens/0/lowerLeft/1",
            json!("a"),
            "screens[0].lowerLeft[1]: it must be a number, but it is the text \"a\".",
        ),
        ("/screens/0/upperLeft", Value::Null, "screens[0]: \"upperLeft\" is missing"),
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
        (
            "/cameras/0/lens/size/0",
            json!(-1),
            "cameras[0].lens.size[0]: it must be a whole number, 0 or more, but it is -1.",
        ),
        ("/cameras", json!({}), "cameras: it must be a list in [ ], but it is an object."),
        ("/cameras/0", json!(2.5), "cameras[0]: it must be an object in { }, but it is 2.5."),
        ("/cameras/0/name", json!(true), "it must be text in quotes, but it is true."),
        ("/cameras/0/up", json!([0, 1, 0, 1]), "cameras[0].up: it has too many numbers."),
        ("/markers/0/family", json!(36), "it must be text in quotes, but it is 36."),
        ("/viewers/0/eyeSpacing", json!(63), "its eyeSpacing is 63 m. That looks like millimetres"),
        ("/markers/0/family", json!("tag16h5"), "markers[0].family: there is no \"tag16h5\". Use one of"),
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

const TYPED: &str = r#"// My desk
{ "version": 1, "name": "a // b, ] \" /* c */", # the name
  "screens": [ /* one,
    for now */ { "lowerLeft": [0, 0, 0,], "lowerRight": [0.6, 0, 0], "upperLeft": [0, 0.34, 0], }, // wide
  ],
} // the end"#;

fn remarks(text: &str) -> String {
    Rig::read(text.as_bytes()).unwrap().remarks().join(" ")
}

#[test]
fn comments_trailing_commas_and_no_break_spaces_are_allowed_outside_strings() {
    let rig = Rig::read(TYPED.replace(": [", ":\u{A0}[").as_bytes()).unwrap();
    assert_eq!((rig.name.as_deref(), rig.screens[0].lower_right.x), (Some("a // b, ] \" /* c */"), 0.6));
    assert_eq!(
        [remarks(TYPED), remarks(SAMPLE)],
        [String::new(), Rig::read(SAMPLE.as_bytes()).unwrap().notes.join(" ")]
    );
}

#[test]
fn a_slip_in_the_json_is_placed_by_its_line_and_words() {
    for (old, new, expected) in [
        ("0, 0], \"upper", "0, 0] \"upper", "line 4 cannot be read as JSON near “"),
        ("\"version\"", "“version”", "Quotes must be straight"),
        ("0.6", ".6", "not like 0.5"),
        ("0.6", "1e999", "too large"),
        ("a // b", "C:\\data", "backslash"),
        ("0.6", "[".repeat(200).as_str(), "nested too deep"),
        ("} // the end", "", "ends too early"),
        ("// My desk", "My desk", "it is not a rig"),
    ] {
        let error = Rig::read(TYPED.replace(old, new).as_bytes()).unwrap_err().0;
        assert!(error.contains(expected) && !error.contains("expected"), "{error}");
    }
}

#[test]
fn a_doubtful_rig_loads_with_a_remark_that_names_the_cause() {
    let with = |fields: &str| TYPED.replace("\"version\": 1,", &format!("\"version\": 1, {fields},"));
    let in_centimetres = |text: &str| text.replace("0.6", "60").replace("0.34", "34");
    for (text, expected) in [
        (in_centimetres(TYPED), "60 m long. A rig is in metres: if this one is in centimetres"),
        (in_centimetres(&with(r#""viewers": [{ "eyeSpacing": 6.3 }]"#)), "6.3 was read as centimetres"),
        (with(r#""screens": []"#), "\"screens\" twice. Only the later one, on line 3"),
        (with(r#""Cameras": []"#), "“Cameras” has no effect. Did you mean “cameras”?"),
        (with(r#""viewer": []"#), "Did you mean “viewers”?"),
        (
            with(r#""viewers": [{ "eye_spacing": 0.06 }]"#),
            "“viewers[0].eye_spacing” has no effect. Did you mean “eyeSpacing”?",
        ),
        (with(r#""cameras": [{ "lens": { "size": [9, 9], "focal": [9, 9], "center": [4, 4] } }]"#), "“centre”?"),
        (TYPED.replace("lowerLeft", "lowerleft").replace("screens", "Screens"), "“lowerleft” was read as “lowerLeft”"),
    ] {
        assert!(remarks(&text).contains(expected), "{expected}: {}", remarks(&text));
    }
    assert_eq!(remarks(&with(r#""owner": "me", "_name": "x", "viewers": [{ "name": "a" }, { "name": "b" }]"#)), "");
}
