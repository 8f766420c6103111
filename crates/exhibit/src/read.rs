//! Reading an exhibit file, and saying what is wrong with one.

use std::collections::BTreeMap;

use oriel_session::{
    parameters::Parameters,
    presentation::{Backdrop, Presentation},
};
use serde_json::{Map, Value, json};

use crate::VERSION;

const LARGEST_FILE: usize = 4 << 20;
const MOST_ITEMS: usize = 1000;

const FIELDS: [&str; 7] = ["$schema", "version", "title", "invitation", "rig", "seconds", "items"];
const OWN_FIELDS: [&str; 4] = ["title", "caption", "seconds", "labels"];
const CONTENT: [&str; 5] = ["model", "src", "depth-map", "scene", "place"];

#[derive(Debug, PartialEq)]
pub struct Exhibit {
    pub invitation: Option<String>,
    /// An address, or the rig itself.
    pub rig: Option<Value>,
    pub items: Vec<Item>,
    /// What was passed over, in sentences.
    pub notes: Vec<String>,
}

#[derive(Debug, PartialEq)]
pub struct Item {
    /// As the element would have them.
    pub attributes: BTreeMap<String, String>,
    pub title: String,
    pub caption: String,
    pub seconds: Option<f64>,
    pub labels: Vec<(String, [f64; 3])>,
}

/// What an item's address leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reference {
    Model,
    DepthMap,
    Panorama,
}

impl Exhibit {
    /// Whether these bytes are meant as one, rather than as a rig or a glTF.
    pub fn is_meant(bytes: &[u8]) -> bool {
        let has = |text: &str, field| text.contains(&format!("\"{field}\""));
        oriel_space::decode_text(bytes)
            .is_ok_and(|it| has(&it, "items") && !has(&it, "screens") && !has(&it, "accessors"))
    }

    /// The error completes "NAME: ".
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        if bytes.len() > LARGEST_FILE {
            return Err(format!("it is over the limit of {} MB for an exhibit file.", LARGEST_FILE >> 20));
        }
        let (file, mut notes) = oriel_space::rig::typed::parse(&oriel_space::decode_text(bytes)?, "exhibit", "items")?;
        let file = file.as_object().ok_or("it is not an exhibit, which has \"version\" and \"items\".")?;
        match file.get("version").and_then(Value::as_f64) {
            Some(version) if version == VERSION as f64 => {}
            Some(version) if version > VERSION as f64 => return Err("it is from a newer version of Oriel.".into()),
            _ => return Err(format!("it needs \"version\": {VERSION}.")),
        }
        let listed = file.get("items").and_then(Value::as_array).filter(|items| !items.is_empty());
        let listed = listed.ok_or("it needs \"items\", a list of one or more things to show.")?;
        if listed.len() > MOST_ITEMS {
            return Err(format!("it has {} items, and the limit is {MOST_ITEMS}.", listed.len()));
        }
        notes.extend(unknown(file, &[&FIELDS]));
        let (usual_seconds, mut items) = (seconds(file)?, Vec::new());
        for (item, number) in listed.iter().zip(1..) {
            let item = Item::read(item, &mut |note| notes.push(format!("item {number}: {note}")));
            let item = item.map_err(|cause| format!("item {number}: {cause}"))?;
            items.push(Item { seconds: item.seconds.or(usual_seconds), ..item });
        }
        let rig = given(file, "rig").cloned();
        if rig.as_ref().is_some_and(|rig| !rig.is_string() && !rig.is_object()) {
            return Err("\"rig\" must be an address or a rig.".into());
        }
        Ok(Self { invitation: text(file, "invitation")?, rig, items, notes })
    }

    /// Every address in its items, to be replaced.
    pub fn references(&mut self) -> impl Iterator<Item = (Reference, &mut String)> {
        let attributes = self.items.iter_mut().flat_map(|item| &mut item.attributes);
        attributes.filter_map(|(name, text)| Some((Reference::of(name, text)?, text)))
    }

    /// As [`oriel_session::exhibit::Show`] takes it. `rig` is the address that has been found or made for it.
    pub fn to_show(&self, rig: Option<String>, name: &str) -> String {
        let item = |Item { attributes, title, caption, seconds, labels }: &Item| {
            let labels: Value =
                labels.iter().map(|(text, position)| json!({ "text": text, "position": position })).collect();
            json!({ "attributes": attributes, "title": title, "caption": caption, "seconds": seconds, "labels": labels })
        };
        let note = (!self.notes.is_empty()).then(|| format!("{name}: {}", self.notes.join(" ")));
        let items: Value = self.items.iter().map(item).collect();
        json!({ "invitation": self.invitation, "rig": rig, "items": items, "note": note }).to_string()
    }
}

impl Item {
    fn read(item: &Value, note: &mut dyn FnMut(String)) -> Result<Self, String> {
        let item = item.as_object().ok_or("it must be in braces, as { \"model\": \"vase.glb\" } is.")?;
        unknown(item, &[&OWN_FIELDS, &CONTENT, &Presentation::NAMES]).for_each(&mut *note);
        let mut attributes = BTreeMap::new();
        for name in CONTENT.into_iter().chain(Presentation::NAMES) {
            if let Some(value) = text(item, name)?.filter(|text| !text.trim().is_empty()) {
                let value = if name == "background" { hex_colour(&value).unwrap_or(value) } else { value };
                attributes.entry(if name == "src" { "model" } else { name }.to_owned()).or_insert(value);
            }
        }
        let Parameters { model, scene, problems, .. } = Parameters::read(|name| attributes.get(name).cloned());
        if model.is_none() && scene.is_none() {
            return Err(problems.into_iter().next().unwrap_or("it needs a \"model\" or a \"scene\".".into()));
        }
        attributes.retain(|name, _| !problems.iter().any(|problem| problem.starts_with(&format!("{name}="))));
        problems.into_iter().for_each(note);

        let labels = given(item, "labels").map_or(Some(&[][..]), |labels| Some(labels.as_array()?));
        let labels = labels.ok_or("\"labels\" must be a list.")?.iter().zip(1..).map(|(it, number)| {
            label(it).ok_or(format!("label {number} needs a \"text\" and a \"position\" of three numbers."))
        });
        Ok(Self {
            attributes,
            title: text(item, "title")?.unwrap_or_default(),
            caption: text(item, "caption")?.unwrap_or_default(),
            seconds: seconds(item)?,
            labels: labels.collect::<Result<_, _>>()?,
        })
    }
}

impl Reference {
    /// `None` if the attribute's text is not an address.
    pub fn of(name: &str, text: &str) -> Option<Self> {
        let Parameters { model, depth_map, presentation, .. } =
            Parameters::read(|asked| (asked == name).then(|| text.into()));
        let is_panorama =
            presentation.environment.is_some() || matches!(presentation.background, Some(Backdrop::Panorama(_)));
        model.map(|_| Self::Model).or(depth_map.map(|_| Self::DepthMap)).or(is_panorama.then_some(Self::Panorama))
    }
}

fn given<'a>(fields: &'a Map<String, Value>, name: &str) -> Option<&'a Value> {
    fields.get(name).filter(|value| !value.is_null())
}

/// A number or a truth value counts as its text.
fn text(fields: &Map<String, Value>, name: &str) -> Result<Option<String>, String> {
    match given(fields, name) {
        Some(Value::String(text)) => Ok(Some(text.clone())),
        Some(Value::Array(_) | Value::Object(_)) => Err(format!("\"{name}\" must be a text in quotes.")),
        other => Ok(other.map(Value::to_string)),
    }
}

fn seconds(fields: &Map<String, Value>) -> Result<Option<f64>, String> {
    let read = |text: String| oriel_space::parse_number(&text).filter(|seconds| *seconds > 0.0);
    text(fields, "seconds")?.map(|text| read(text).ok_or("\"seconds\" must be a number above 0.".into())).transpose()
}

/// The position may also be written as a hotspot's `data-position` is.
fn label(label: &Value) -> Option<(String, [f64; 3])> {
    let numbers: Vec<f64> = match &label["position"] {
        Value::String(text) => {
            let terms = text.split([' ', ',']).filter(|term| !term.is_empty());
            terms.map(|term| oriel_space::parse_number(term.trim_end_matches('m'))).collect::<Option<_>>()?
        }
        list => list.as_array()?.iter().map(Value::as_f64).collect::<Option<_>>()?,
    };
    Some((text(label.as_object()?, "text").ok()??, numbers.try_into().ok()?))
}

fn unknown(fields: &Map<String, Value>, known: &[&[&str]]) -> impl Iterator<Item = String> {
    let letters = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
    let all = move || known.iter().flat_map(|names| names.iter());
    fields.keys().filter(move |name| all().all(|known| known != name)).map(move |name| {
        let is_like =
            |known: &&&str| letters(known).starts_with(&letters(name)) || letters(name).starts_with(&letters(known));
        match all().find(is_like) {
            Some(meant) => format!("\"{name}\" is ignored. Did you mean \"{meant}\"?"),
            None => format!("\"{name}\" is not known, and is ignored."),
        }
    })
}

fn hex_colour(text: &str) -> Option<String> {
    let [red, green, blue, alpha] = csscolorparser::parse(text).ok()?.to_rgba8();
    (alpha == u8::MAX).then(|| format!("#{red:02x}{green:02x}{blue:02x}"))
}
