//! Reading and writing rig files.

use serde_json::Value;

use super::{Draft, Other, Rig, VERSION, remarks, sgct, typed};
use crate::decode_text;

/// In bytes.
pub const LARGEST_FILE: usize = 1 << 20;

/// What is wrong and what to do about it, to follow the file's name and a colon.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RigError(pub String);

impl Draft {
    /// A valid rig from the bytes of a rig file or an SGCT configuration, in any Unicode encoding.
    pub fn read(bytes: &[u8]) -> Result<Self, RigError> {
        if bytes.len() > LARGEST_FILE {
            return Err(RigError("it is over the limit of 1 MB for a rig.".into()));
        }
        let text = decode_text(bytes).map_err(RigError)?;
        let (json, mut notes) = typed::parse(&text, "rig", "screens").map_err(RigError)?;
        let Self { mut rig, mesh_fits } = match sgct::is_sgct(&json) {
            true => sgct::read(&json).map_err(|problem| RigError(format!("as an SGCT configuration, {problem}")))?,
            false => Self { rig: Rig::from_json(json, &mut notes)?, mesh_fits: Vec::new() },
        };
        for note in notes {
            if !rig.notes.contains(&note) {
                rig.notes.push(note);
            }
        }
        if let Some(chain) = rig.chain.clone().filter(|_| rig.screens.is_empty()) {
            // The file's cameras and viewers are already in the room that the chain makes.
            let kept = (std::mem::take(&mut rig.cameras), rig.viewers.clone(), rig.notes.clone());
            rig.set_chain(chain);
            (rig.cameras, rig.viewers, rig.notes) = kept;
        }
        rig.name_the_nameless();
        rig.excuse_centimetres();
        rig.check()?;
        Ok(Self { rig, mesh_fits })
    }
}

impl Rig {
    /// As [`Draft::read`], for whoever has no use for its meshes.
    pub fn read(bytes: &[u8]) -> Result<Self, RigError> {
        Draft::read(bytes).map(|draft| draft.rig)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default()
    }

    /// Fields that are kept but have no effect, which is often a sign of a slip in spelling.
    pub fn unknown_fields(&self) -> Vec<String> {
        let mut paths = Vec::new();
        let mut add = |path: String, other: &Other| {
            paths.extend(other.keys().filter(|key| !key.starts_with(['$', '_'])).map(|key| format!("{path}{key}")));
        };
        add(String::new(), &self.other);
        let lists: [(&str, Vec<&Other>); 5] = [
            ("screens", self.screens.iter().map(|screen| &screen.other).collect()),
            ("joints", self.joints.iter().map(|joint| &joint.other).collect()),
            ("cameras", self.cameras.iter().map(|camera| &camera.other).collect()),
            ("viewers", self.viewers.iter().map(|viewer| &viewer.other).collect()),
            ("markers", self.markers.iter().map(|marker| &marker.other).collect()),
        ];
        for (list, others) in lists {
            others.into_iter().enumerate().for_each(|(index, other)| add(format!("{list}[{index}]."), other));
        }
        for (index, screen) in self.screens.iter().enumerate() {
            let (warp, blend) = (screen.warp.as_ref(), screen.blend.as_ref());
            let parts = [
                ("dome", screen.dome.as_ref().map(|dome| &dome.other)),
                ("warp", warp.map(|warp| &warp.other)),
                ("blend", blend.map(|blend| &blend.other)),
                ("blend.edges", blend.and_then(|blend| blend.edges.as_ref()).map(|edges| &edges.other)),
            ];
            for (part, other) in parts {
                other.into_iter().for_each(|other| add(format!("screens[{index}].{part}."), other));
            }
        }
        for (index, tracker) in self.trackers.iter().enumerate() {
            add(format!("trackers[{index}]."), &tracker.other);
            for (number, body) in tracker.bodies.iter().enumerate() {
                add(format!("trackers[{index}].bodies[{number}]."), &body.other);
            }
        }
        for (index, camera) in self.cameras.iter().enumerate() {
            camera.lens.iter().for_each(|lens| add(format!("cameras[{index}].lens."), &lens.other));
        }
        paths
    }

    fn from_json(mut json: Value, notes: &mut Vec<String>) -> Result<Self, RigError> {
        remarks::mend_required(&mut json, "", notes);
        // The version comes first, since a newer file may differ in any other way.
        match json["version"].as_f64() {
            Some(version) if version == f64::from(VERSION) => {}
            Some(version) if version > f64::from(VERSION) => {
                return Err(RigError(format!("version {version} is newer than this Oriel reads. Update Oriel.")));
            }
            _ => return Err(RigError(format!("version: it must be the number {VERSION}."))),
        }
        tidy(&mut json);
        serde_path_to_error::deserialize(json).map_err(|error| {
            let problem = typed::reword(&error.inner().to_string());
            let is_of_pairs = error.path().to_string().ends_with("warp.corners");
            let problem = if is_of_pairs { problem.replace("4 numbers", "4 pairs") } else { problem };
            match error.path().iter().next() {
                Some(_) => RigError(format!("{}: {problem}", error.path())),
                None => RigError(problem),
            }
        })
    }

    fn name_the_nameless(&mut self) {
        fn fill<'a>(kind: &str, names: impl Iterator<Item = &'a mut String>) {
            for (index, name) in names.enumerate().filter(|(_, name)| name.is_empty()) {
                *name = format!("{kind} {}", index + 1);
            }
        }
        fill("screen", self.screens.iter_mut().map(|screen| &mut screen.name));
        fill("joint", self.joints.iter_mut().map(|joint| &mut joint.name));
        fill("camera", self.cameras.iter_mut().map(|camera| &mut camera.name));
        fill("viewer", self.viewers.iter_mut().map(|viewer| &mut viewer.name));
        fill("marker", self.markers.iter_mut().map(|marker| &mut marker.name));
    }
}

/// Programs write `null` for a field that they leave out, and `1280.0` for 1280.
fn tidy(json: &mut Value) {
    match json {
        Value::Object(fields) => {
            fields.retain(|_, value| !value.is_null());
            fields.values_mut().for_each(tidy);
        }
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Number(number) => {
            if let Some(whole) = number.as_f64().filter(|&value| f64::from(value as u32) == value) {
                *number = (whole as u32).into();
            }
        }
        _ => {}
    }
}
