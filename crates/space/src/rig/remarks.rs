//! What is odd about a rig that is possible all the same.

use serde_json::Value;

use super::Rig;

/// In metres. A screen this long is rarer than a rig that was typed in centimetres.
const IMPLAUSIBLE_SIDE: f64 = 12.0;

/// The fields of each list's items, and of the rig itself.
const FIELDS: [(&str, &str); 13] = [
    ("", "version name screens joints chain notes cameras viewers trackers markers"),
    (
        "screens",
        "name lowerLeft lowerRight upperLeft guess joint viewers eye radius arc dome window viewport warp blend",
    ),
    ("dome", "projection fov tilt"),
    ("warp", "corners grid mesh"),
    ("blend", "gamma edges blackLevel mask blackMask"),
    ("edges", "left right bottom top"),
    ("joints", "name parent position axis angle restingAngle timeline"),
    ("cameras", "name position forward up lens delay"),
    ("lens", "size focal centre distortion source"),
    ("viewers", "name eyeSpacing restingEye faceScale"),
    ("trackers", "format position forward up bodies"),
    ("bodies", "id flystick viewer screen pointer eye forward up"),
    ("markers", "name family id size viewer eye screen shownOn position forward up board"),
];

/// Without one of these the file would be refused, so a slip in its name is put right.
const REQUIRED: [&str; 6] = ["version", "screens", "lowerLeft", "lowerRight", "upperLeft", "focal"];

const MOST_SLIPS: usize = 6;

impl Rig {
    /// Sentences to show with it: its notes, and any signs of a wrong unit or a misspelt field.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = self.notes.clone();
        // SGCT builds a projection that is given by its angles 10 m away.
        let is_imported = self.notes.iter().any(|note| note.starts_with("SGCT"));
        if let Some((name, side)) = self.implausible_screen().filter(|_| !is_imported) {
            remarks.push(format!(
                "The screen “{name}” is {side:.0} m long. A rig is in metres: if this one is in centimetres, divide its lengths by 100."
            ));
        }
        let slips = self.unknown_fields().into_iter().filter_map(|path| {
            let (place, key) = path.rsplit_once('.').unwrap_or(("", &path));
            let field = meant(place.rsplit('.').next()?.split('[').next()?, key)?;
            Some(format!("The rig's “{path}” has no effect. Did you mean “{field}”?"))
        });
        remarks.extend(slips.take(MOST_SLIPS));
        remarks
    }

    /// A rig that is in centimetres throughout is to load and be remarked on, not be refused for its viewers' eyes.
    pub(super) fn excuse_centimetres(&mut self) {
        if self.implausible_screen().is_some() {
            let spacings = self.viewers.iter_mut().filter_map(|viewer| viewer.eye_spacing.as_mut());
            for spacing in spacings.filter(|spacing| (4.0..9.0).contains(*spacing)) {
                self.notes.push(format!("The rig's eyeSpacing of {spacing} was read as centimetres."));
                *spacing /= 100.0;
            }
        }
    }

    fn implausible_screen(&self) -> Option<(&str, f64)> {
        // Planetariums and wrap-around walls are that large.
        let flat = self.screens.iter().filter(|screen| screen.dome.is_none() && screen.arc.is_none());
        let mut sides = flat.map(|screen| (screen.name.as_str(), screen.glass().size.max_element()));
        sides.find(|(_, side)| *side >= IMPLAUSIBLE_SIDE)
    }
}

/// Renames near misses of the required fields. `kind` is the key that `json` is under.
pub fn mend_required(json: &mut Value, kind: &str, notes: &mut Vec<String>) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(|item| mend_required(item, kind, notes)),
        Value::Object(fields) => {
            for key in fields.keys().cloned().collect::<Vec<_>>() {
                let field = meant(kind, &key).filter(|field| REQUIRED.contains(field) && !fields.contains_key(*field));
                if let Some((field, value)) = field.and_then(|field| Some((field, fields.remove(&key)?))) {
                    fields.insert(field.into(), value);
                    notes.push(format!("The rig's “{key}” was read as “{field}”."));
                }
            }
            fields
                .iter_mut()
                .filter(|(key, _)| !key.is_empty())
                .for_each(|(key, value)| mend_required(value, key, notes));
        }
        _ => {}
    }
}

/// The field that `key` is but for case, punctuation, and one letter or one swap of two.
fn meant(kind: &str, key: &str) -> Option<&'static str> {
    let letters = |name: &str| {
        name.bytes().filter(u8::is_ascii_alphanumeric).map(|it| it.to_ascii_lowercase()).collect::<Vec<_>>()
    };
    let typed = letters(key);
    FIELDS.iter().find(|(own, _)| *own == kind)?.1.split(' ').find(|field| {
        let known = letters(field);
        let (mut a, mut b) = (&typed[..], &known[..]);
        while let ([x, rest_a @ ..], [y, rest_b @ ..]) = (a, b)
            && x == y
        {
            (a, b) = (rest_a, rest_b);
        }
        while let ([rest_a @ .., x], [rest_b @ .., y]) = (a, b)
            && x == y
        {
            (a, b) = (rest_a, rest_b);
        }
        match (a, b) {
            ([], []) => true,
            ([p, q], [r, s]) => (p, q) == (s, r),
            _ => a.len().max(b.len()) == 1 && known.len() > 3,
        }
    })
}

#[test]
fn the_fields_are_those_of_the_schema() {
    let schema: Value = serde_json::from_str(include_str!("../../../../web/rig.schema.json")).unwrap();
    for (kind, fields) in FIELDS {
        let is_list = !["lens", "edges"].contains(&kind);
        let singular = if is_list { kind.replace("ies", "y").trim_end_matches('s').to_owned() } else { kind.into() };
        let object = if kind.is_empty() { &schema } else { &schema["definitions"][singular] };
        let mut fields: Vec<_> = fields.split(' ').collect();
        fields.sort();
        assert_eq!(object["properties"].as_object().unwrap().keys().collect::<Vec<_>>(), fields, "{kind}");
    }
}
