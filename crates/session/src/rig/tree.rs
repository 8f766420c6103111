//! A rig as the fields that a person edits: a screen has a size, a place and three angles rather than corners.

use std::{collections::BTreeMap, f64::consts::TAU};

use glam::{DQuat, DVec2, DVec3, EulerRot};
use oriel_space::{
    Pose, Rig,
    layout::{Chain, Link, LitArea},
    rig::Screen,
};
use serde_json::{Value, json};

use super::{
    fields::{self, item_key, keyed, listed},
    layout, spread,
};
use crate::json;

/// A tree's fields lie this deep: list, item, field.
pub const DEPTH: usize = 3;

/// Each list, and the field that names its items.
const LISTS: [(&str, &str); 6] = [
    ("screens", "name"),
    ("joints", "name"),
    ("cameras", "name"),
    ("viewers", "name"),
    ("markers", "name"),
    ("trackers", "format"),
];

const CORNERS: [&str; 3] = ["lowerLeft", "lowerRight", "upperLeft"];

/// The fields that stand in for a screen's corners and its link start with a dot, to keep clear of a file's own.
const POSE: [&str; 6] = [".x", ".y", ".z", ".turn", ".tilt", ".roll"];
const SHAPE: [&str; 7] = [".width", ".height", ".angle", ".left", ".right", ".top", ".bottom"];

/// As [`Revisions::keys`](crate::settings::Revisions).
pub type Keys = BTreeMap<String, String>;

/// A rig whose items keep their keys when they are renamed.
#[derive(Clone)]
pub struct KeyedRig<'a> {
    pub rig: Rig,
    pub keys: &'a Keys,
}

pub fn key<'a>(keys: &'a Keys, list: &str, name: &'a str) -> &'a str {
    keys.get(&format!("{list}/{name}")).map_or(name, String::as_str)
}

/// Gives keys to the items that an edit has named. One that takes the place of a name that has gone is a renaming.
pub fn update_keys(keys: &mut Keys, before: &Rig, after: &Rig) {
    let (before, after) = (with_usual_items(before), with_usual_items(after));
    for (list, name) in LISTS {
        let names = |rig: &Value| items(&rig[list]).map(|item| text(&item[name])).collect::<Vec<_>>();
        let (old, new) = (names(&before), names(&after));
        let mut taken: Vec<String> = old.iter().map(|name| key(keys, list, name).into()).collect();
        for (index, name) in new.iter().enumerate().filter(|(_, name)| !old.contains(name)) {
            let renamed = old.get(index).filter(|was| old.len() == new.len() && !new.contains(was));
            let mut given = key(keys, list, renamed.unwrap_or(name)).to_owned();
            while renamed.is_none() && taken.contains(&given) {
                given.push('\'');
            }
            if given != key(keys, list, name) {
                keys.insert(format!("{list}/{name}"), given.clone());
            }
            taken.push(given);
        }
    }
}

impl KeyedRig<'_> {
    pub fn tree(&self) -> Value {
        let (mut tree, shape) = (with_usual_items(&self.rig), self.shape());
        for (list, name) in LISTS {
            let with_key = |item: &Value| (key(self.keys, list, &text(&item[name])).to_owned(), item.clone());
            tree[list] = keyed(items(&tree[list]).map(with_key));
        }
        for screen in &self.rig.screens {
            let key = self.screen_key(&screen.name);
            if let (Value::Object(item), Value::Object(shape)) = (&mut tree["screens"][&key], &shape["screens"][&key]) {
                item.retain(|field, _| !CORNERS.contains(&field.as_str()));
                item.extend(POSE.into_iter().zip(pose_numbers(screen)).map(|(field, it)| (field.into(), it.into())));
                item.extend(shape.clone());
                spread::spread(item);
            }
        }
        if let Some(chain) = self.chain() {
            let keys = |row: &Vec<Link>| row.iter().map(|link| self.screen_key(&link.name)).collect::<Vec<_>>();
            tree["chain"] =
                json!({ "rows": chain.rows.iter().map(keys).collect::<Vec<_>>(), "jointed": chain.jointed });
        }
        tree
    }

    /// The part of the tree that other fields follow from: sizes, curves, bezels and a chain's angles.
    pub fn shape(&self) -> Value {
        let chain = self.chain();
        let item = |screen: &Screen| {
            let (size, mut links) =
                (screen.lit_area().size, chain.iter().flat_map(|chain| chain.rows.iter().flatten()));
            let link = links
                .find(|link| link.name == screen.name)
                .map(|Link { angle, bezels, .. }| [*angle, bezels.left, bezels.right, bezels.top, bezels.bottom]);
            let numbers = size.to_array().into_iter().chain(link.into_iter().flatten());
            let fields = SHAPE.into_iter().zip(numbers).map(|(field, number)| (field.into(), number.into()));
            let radius = screen.radius.map(|radius| ("radius".into(), radius.into()));
            (self.screen_key(&screen.name), Value::Object(fields.chain(radius).collect()))
        };
        json!({ "screens": Value::Object(self.rig.screens.iter().map(item).collect()) })
    }

    /// With that [`shape`](Self::shape), as if each of its numbers had been typed.
    pub fn reshaped(&self, shape: &Value) -> Self {
        let (mut rig, own) = (self.rig.clone(), self.shape());
        let wanted = |name: &str| {
            let key = self.screen_key(name);
            Some(&shape["screens"][&key]).filter(|item| item.is_object() && !fields::same(item, &own["screens"][&key]))
        };
        layout::with_cameras(&mut rig, |rig| {
            let mut moves_chain = false;
            for (screen, was) in rig.screens.iter_mut().zip(&self.rig.screens) {
                match wanted(&was.name) {
                    Some(_) if layout::is_chained(&self.rig, &was.name) => moves_chain = true,
                    Some(item) => screen.reshape(lit_area(item)),
                    None => {}
                }
            }
            if moves_chain {
                rig.edit_chain(|chain| {
                    layout::links(chain).for_each(|link| wanted(&link.name).into_iter().for_each(|it| fill(link, it)));
                });
            }
        });
        Self { rig, keys: self.keys }
    }

    fn chain(&self) -> Option<Chain> {
        self.rig.chain.is_some().then(|| self.rig.editable_chain())
    }

    fn screen_key(&self, name: &str) -> String {
        item_key(key(self.keys, "screens", name))
    }
}

/// The rig of a tree that has been put together from those of `sources`, and the keys of its items. A screen that
/// stands as in one of them gets its exact corners. `None` if the parts do not make a possible rig.
pub fn assemble(tree: &Value, sources: &[&KeyedRig]) -> Option<(Rig, Keys)> {
    let (mut plain, mut keys) = (tree.clone(), Keys::new());
    for (list, name) in LISTS {
        let items = listed(&tree[list]);
        keys.extend(items.iter().map(|(key, item)| (format!("{list}/{}", text(&item[name])), key.to_string())));
        plain[list] = items.into_iter().map(|(_, item)| item.clone()).collect();
    }
    for item in plain["screens"].as_array_mut()? {
        let [x, y, z, turn, tilt, roll] = POSE.map(|field| item[field].as_f64().unwrap_or_default());
        let rotation = DQuat::from_euler(EulerRot::YXZ, turn * TAU, tilt * TAU, roll * TAU);
        let screen = Screen::shaped("", Pose::new(DVec3::new(x, y, z), rotation), lit_area(item));
        let numbers = |screen: &Screen| json!([pose_numbers(screen), screen.glass().size]);
        let (wanted, mut known) = (numbers(&screen), sources.iter().flat_map(|source| &source.rig.screens));
        let corners = known.find(|known| fields::same(&numbers(known), &wanted)).unwrap_or(&screen).corners();
        spread::join(item);
        let fields = item.as_object_mut()?;
        fields.retain(|field, _| !POSE.contains(&field.as_str()) && !SHAPE.contains(&field.as_str()));
        fields.extend(CORNERS.into_iter().zip(corners).map(|(field, corner)| (field.into(), json::value(&corner))));
    }
    plain["chain"] = Value::Null;
    let mut rig: Rig = serde_json::from_value(plain).ok()?;

    let link = |key: &Value| {
        let item = tree["screens"].get(key.as_str()?)?;
        let mut link = Link { name: text(&item["name"]), ..Link::default() };
        fill(&mut link, item);
        Some(link)
    };
    let rows = items(&tree["chain"]["rows"]).map(|row| items(row).filter_map(link).collect::<Vec<_>>());
    let chain = Chain { rows: rows.filter(|row| !row.is_empty()).collect(), jointed: tree["chain"]["jointed"] == true };
    rig.chain = Some(chain).filter(|chain| !chain.rows.is_empty());

    let mut usual = Rig::new(Vec::new());
    let (camera, viewer) = (usual.camera_mut().clone(), usual.viewer_mut().clone());
    if rig.cameras == [camera] && sources.iter().any(|source| source.rig.cameras.is_empty()) {
        rig.cameras.clear();
    }
    let is_unused = rig.screens.iter().all(|screen| screen.viewers.is_empty());
    if rig.viewers == [viewer] && is_unused && sources.iter().any(|source| source.rig.viewers.is_empty()) {
        rig.viewers.clear();
    }
    keys.retain(|name, key| name.split_once('/').is_some_and(|(_, name)| name != key));
    rig.check().is_ok().then_some((rig, keys))
}

/// The first camera and viewer are always there, so that measuring something of theirs adds only that field.
fn with_usual_items(rig: &Rig) -> Value {
    let mut rig = rig.clone();
    rig.camera_mut();
    rig.viewer_mut();
    json::value(&rig)
}

/// The fields of [`POSE`]. Angles are in turns, whose rounding is about that of lengths.
fn pose_numbers(screen: &Screen) -> [f64; 6] {
    let Pose { translation, rotation, .. } = screen.glass().room_from_glass;
    let (right, normal) = (rotation * DVec3::X, rotation * DVec3::Z);
    // A floor's turn and roll are one angle.
    let angles = match normal.y.abs() > 1.0 - 1e-8 {
        true => ((-right.z).atan2(right.x), -normal.y.signum() * TAU / 4.0, 0.0),
        false => rotation.to_euler(EulerRot::YXZ),
    };
    let [turn, tilt, roll] = <[f64; 3]>::from(angles).map(|angle| (angle / TAU + 0.4999).rem_euclid(1.0) - 0.4999);
    [translation.x, translation.y, translation.z, turn, tilt, roll]
}

fn lit_area(item: &Value) -> LitArea {
    let size = DVec2::from([SHAPE[0], SHAPE[1]].map(|field| item[field].as_f64().unwrap_or_default()));
    LitArea { size, radius: item["radius"].as_f64() }
}

fn fill(link: &mut Link, item: &Value) {
    link.radius = item["radius"].as_f64();
    let Link { size, angle, bezels, .. } = link;
    let numbers =
        [&mut size.x, &mut size.y, angle, &mut bezels.left, &mut bezels.right, &mut bezels.top, &mut bezels.bottom];
    for (field, number) in SHAPE.into_iter().zip(numbers) {
        // To a micrometre, since sizes come from corners that are.
        *number = item[field].as_f64().map_or(*number, |given| (given * 1e6).round() / 1e6);
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().into()
}
