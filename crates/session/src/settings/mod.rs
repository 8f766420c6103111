//! What the user has chosen and measured, as it is kept in the browser (`docs/reference.md`).

mod device;
mod measurements;
mod revisions;
mod store;

use std::collections::BTreeMap;

use oriel_scene::{BuiltIn, Fill};
use oriel_space::{
    Pose, Unit,
    rig::{Other, rename_foreign_fields},
};
use serde::{Deserialize, Serialize};

pub use crate::parameters::Tool;
pub use device::DeviceProfile;
pub use measurements::{CameraKey, Measurements, Pointer, free_name};
pub(crate) use revisions::{Path, Revisions};
pub(crate) use store::Store;

use crate::{
    json,
    parameters::{StereoMode, TabletMode},
    placement::Parent,
};

const VERSION: u64 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Settings {
    pub scene: BuiltIn,
    pub fill: Fill,
    /// Whether starting the camera follows a marker rather than a face.
    pub follow_marker: bool,
    /// The chosen camera's device id.
    pub camera: Option<String>,
    /// Its label, by which its lens is found before it is open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera_label: Option<String>,
    pub preview: bool,
    /// From 0, steadiest, to 1, quickest. `None` is the default.
    pub quickness: Option<f64>,
    /// Whether the overlay of timings is shown.
    pub timings: bool,
    pub stereo: StereoMode,
    pub swap_eyes: bool,
    pub unit: Unit,
    pub views: Vec<NamedView>,
    pub measurements: Measurements,
    pub tablet: DeviceProfile,
    /// How this device was last carried, unless that was stopped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tablet_mode: Option<TabletMode>,
    pub drag: Tool,
    pub hand: HandMode,
    /// The hubs that have been joined, by address, with their rooms' secrets.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub hubs: BTreeMap<String, String>,
    /// The attributes that are about the whole scene, as they have been chosen in the panels.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub presentation: BTreeMap<String, String>,
    /// STUN and TURN servers.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub ice: String,
    /// Fields that a later release has added, which are written back as they are.
    #[serde(flatten)]
    other: Other,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct NamedView {
    pub name: String,
    pub room_from_world: Pose,
    /// The models that had been turned or moved, by id.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub models: Vec<(u32, (Parent, Pose))>,
}

/// What the hand-held marker does for as long as it is seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum HandMode {
    /// Grabs, but only while Space or its trigger is down.
    #[default]
    OnDemand,
    Grab,
    Fly,
    Scale,
}

impl Settings {
    /// The error completes "The settings stored in this browser …".
    pub fn read(text: &str) -> Result<Self, String> {
        let damaged = |cause: &dyn std::fmt::Display| format!("are damaged ({cause})");
        let mut json = json::parse(text).map_err(|_| damaged(&"they are cut short, or are not Oriel's"))?;
        match json["version"].as_u64() {
            Some(VERSION) => {}
            Some(version) if version > VERSION => return Err("are from a newer version of Oriel".into()),
            _ => return Err(damaged(&"they have no version")),
        }
        json.pointer_mut("/measurements/rig").into_iter().for_each(rename_foreign_fields);
        let others = json.pointer_mut("/measurements/rigs").and_then(|rigs| rigs.as_array_mut());
        others.into_iter().flatten().for_each(rename_foreign_fields);
        let mut settings: Self = serde_json::from_value(json).map_err(|_| damaged(&"a value is of the wrong kind"))?;
        settings.measurements.check().map_err(|error| damaged(&error))?;
        settings.other.remove("version");
        Ok(settings)
    }

    pub fn to_json(&self) -> String {
        let mut json = serde_json::to_value(self).unwrap_or_default();
        json["version"] = VERSION.into();
        json.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = include_str!("../../../../tests/samples/settings-v1.json");

    #[test]
    fn version_1_opens_whole() {
        let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
        let written = json(&Settings::read(SAMPLE).unwrap().to_json());
        for (field, value) in json(SAMPLE).as_object().unwrap() {
            assert_eq!(&written[field], value, "{field}");
        }
    }

    #[test]
    fn a_stored_field_from_before_its_name_had_a_meaning_is_kept_under_another() {
        let mut json: serde_json::Value = serde_json::from_str(SAMPLE).unwrap();
        let screen = serde_json::json!({
            "name": "wall", "lowerLeft": [0, 0, 0], "lowerRight": [2, 0, 0], "upperLeft": [0, 1, 0],
            "warp": "left.csv", "radius": 0.01, "window": 3, "_window": "taken", "blend": { "gamma": 2 },
        });
        json["measurements"]["rig"]["screens"] = serde_json::json!([screen]);
        json["measurements"]["rigs"] = serde_json::json!([{ "version": 1, "screens": [screen] }]);
        let Measurements { rig, rigs, .. } = Settings::read(&json.to_string()).unwrap().measurements;
        for rig in [&rig, &rigs[0]] {
            let kept = serde_json::json!({ "_warp": "left.csv", "_radius": 0.01, "_window": "taken", "__window": 3 });
            assert_eq!(Some(&rig.screens[0].other), kept.as_object());
            assert_eq!((rig.screens[0].blend.as_ref().unwrap().gamma, rig.notes.len()), (Some(2.0), 3));
        }
    }

    #[test]
    fn newer_and_damaged_settings_are_told_apart() {
        assert!(Settings::read(r#"{ "version": 2, "scene": 5 }"#).unwrap_err().contains("newer"));
        let impossible = [SAMPLE.replace("0.061", "61"), SAMPLE.replace("0.527", "0"), SAMPLE.replace("912.5", "0")];
        for text in ["", "[]", "{}", &SAMPLE[..100]].into_iter().chain(impossible.iter().map(String::as_str)) {
            assert!(Settings::read(text).unwrap_err().contains("damaged"), "{text}");
        }
    }
}
