//! The site's stored models: those that are shown when it opens, and those that have been put away.
//! Only [`CatalogueEdit::Delete`] ever takes one out.

use glam::DVec3;
use oriel_scene::{DepthSettings, Fitting, Place};
use serde::{Deserialize, Serialize};

use super::sharing::address_number;
use crate::{json, parameters::Parameters, placement::Placement};

pub const MOST_MODELS: usize = 12;

/// One model in a scene, as it is stored and as other windows are told of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Entry {
    /// The same in every window, and after a reload.
    pub id: u32,
    /// Empty for one that an earlier release stored, until it has been shown.
    pub name: String,
    pub fitting: Fitting,
    /// Which of its animations plays. Past the last, none does.
    pub clip: usize,
    /// Which of its material variants it wears.
    pub variant: Option<usize>,
    pub labels: Vec<Label>,
    /// Where it came from, unless that was a file.
    pub address: Option<String>,
    /// Where a photo's depth map came from, if that has an address of its own.
    pub depth_map: Option<String>,
    /// A photo's [`DepthSettings`].
    pub relief: Option<f64>,
    pub near_is_light: Option<bool>,
    /// Where it was when that was last stored, unless nothing had been moved.
    pub(crate) placement: Option<Placement>,
    /// It came from `model=`, and so is never stored.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) given: bool,
    /// It came with `place=room`, which holds in the windows that follow too.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) in_room: bool,
}

/// A text that is pinned to a point of a model, in the file's own coordinates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub text: String,
    pub position: DVec3,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Catalogue {
    pub shown: Vec<Entry>,
    /// Models that were shown together stay together.
    pub away: Vec<Vec<Entry>>,
}

/// A change to whatever is stored when it is made, which another tab may have changed since this one looked.
#[derive(Clone, Debug, PartialEq)]
pub enum CatalogueEdit {
    /// These are shown too, or have been adjusted.
    Add(Vec<Entry>),
    /// The first are shown, and all others are put away. The second were shown before, and have their names.
    Replace(Vec<Entry>, Vec<Entry>),
    PutAway(Vec<Entry>),
    Delete(Vec<u32>),
    /// The models with these ids have been put there.
    Place(Vec<(u32, Option<Placement>)>),
}

impl Entry {
    pub(super) fn depth(&self) -> DepthSettings {
        DepthSettings { relief: self.relief, near_is_light: self.near_is_light }
    }

    pub(crate) fn is_given(&self) -> bool {
        self.given
    }

    /// Whether it is the one that `model=` names now.
    pub(crate) fn is_named_by(&self, parameters: &Parameters) -> bool {
        self.given && Some(self.id) == address_number(parameters)
    }

    pub(crate) fn place(&self, parameters: &Parameters) -> Place {
        if self.in_room && parameters.model.is_none() { Place::Room } else { parameters.place }
    }
}

impl Catalogue {
    /// From the texts of [`Self::to_json`].
    pub fn read([shown, away]: [Option<String>; 2]) -> Self {
        let (shown, away) = (shown.and_then(|text| json::read(&text)), away.and_then(|text| json::read(&text)));
        Self { shown: shown.unwrap_or_default(), away: away.unwrap_or_default() }
    }

    pub fn to_json(&self) -> [String; 2] {
        [json::write(&self.shown), json::write(&self.away)]
    }

    pub fn has(&self, id: u32) -> bool {
        self.shown.iter().chain(self.away.iter().flatten()).any(|entry| entry.id == id)
    }

    pub fn apply(&mut self, edit: &CatalogueEdit) {
        let ids = |entries: &[Entry]| entries.iter().map(|entry| entry.id).collect::<Vec<_>>();
        match edit {
            CatalogueEdit::Add(entries) => {
                self.take_out(&ids(entries));
                if self.shown.len() + entries.len() > MOST_MODELS {
                    self.away.push(std::mem::take(&mut self.shown));
                }
                self.shown.extend_from_slice(entries);
            }
            CatalogueEdit::Replace(entries, before) => {
                self.take_out(&ids(entries));
                let named = |old: Entry| before.iter().find(|entry| entry.id == old.id).cloned().unwrap_or(old);
                self.away.push(std::mem::replace(&mut self.shown, entries.clone()).into_iter().map(named).collect());
            }
            CatalogueEdit::PutAway(entries) => {
                self.take_out(&ids(entries));
                self.away.push(entries.clone());
            }
            CatalogueEdit::Delete(ids) => self.take_out(ids),
            CatalogueEdit::Place(places) => {
                for entry in self.away.iter_mut().flatten().chain(&mut self.shown) {
                    entry.placement = places.iter().find(|(id, _)| *id == entry.id).map_or(entry.placement, |it| it.1);
                }
            }
        }
        self.away.retain(|group| !group.is_empty());
    }

    fn take_out(&mut self, ids: &[u32]) {
        self.away.iter_mut().chain([&mut self.shown]).for_each(|group| group.retain(|entry| !ids.contains(&entry.id)));
    }
}

/// What a menu calls models that are shown together.
pub fn title(group: &[Entry]) -> String {
    let name = group.last().map(|entry| entry.name.as_str()).filter(|name| !name.is_empty()).unwrap_or("Stored model");
    if group.len() > 1 { format!("{name} and {} more", group.len() - 1) } else { name.into() }
}
