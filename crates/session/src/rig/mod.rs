//! The one owner of the rig, whether it is stored, given by `rig=` or adopted from another machine.
//!
//! Copies of a rig in the store and in other windows are merged field by field, so that edits which cross on the
//! way are all kept. `docs/methods/editing.md` has the rules.

mod edition;
mod fields;
mod files;
pub mod layout;
mod merge;
mod room;
mod spread;
mod tree;

use std::rc::Rc;

use oriel_space::{Rig, rig::Screen};

pub(crate) use edition::Edition;
pub use edition::Origin;
pub(crate) use files::RigFiles;
pub use files::{FileEffect, FileEvent, LARGEST_RIG_FILE, Opened, content_name, is_content_name, short_name};
pub(crate) use merge::Replica;
pub use room::Room;
pub(crate) use room::turn_with_page;

use crate::settings::{Measurements, Revisions, Settings, Store};

#[derive(Clone, Default)]
pub(crate) struct RigOwner {
    pub store: Store,
    /// With `rig=`, these stand in for the stored measurements, which it must never overwrite.
    given: Option<Rc<Measurements>>,
    /// The rig in use, while that is another machine's or has edits that the store has not had.
    overlay: Option<Rc<Replica>>,
    /// What the room's windows last agreed on.
    heard: Option<Rc<Revisions>>,
    /// Every home that the store has had. Two tabs that first write to it at once each give it one.
    homes: Vec<u32>,
    is_unshared: bool,
}

impl RigOwner {
    pub fn settings(&self) -> &Rc<Settings> {
        self.store.settings()
    }

    pub fn is_given(&self) -> bool {
        self.given.is_some()
    }

    pub fn origin(&self) -> Origin {
        match (self.overlay.as_ref().and_then(|it| it.revisions.home), &self.given) {
            (Some(home), _) if !self.is_own(Some(home)) => Origin::Adopted(home),
            (_, Some(given)) => Origin::Given(given.revisions.home.unwrap_or_default()),
            (_, None) => Origin::Stored,
        }
    }

    pub fn is_adopted(&self) -> bool {
        matches!(self.origin(), Origin::Adopted(_))
    }

    /// With the rig that is in use.
    pub fn measurements(&self) -> Measurements {
        let Replica { rig, revisions } = self.replica();
        Measurements { rig, revisions, ..self.own().clone() }
    }

    pub fn replica(&self) -> Replica {
        self.overlay.as_deref().cloned().unwrap_or_else(|| self.own_replica())
    }

    pub fn edition(&self) -> Edition {
        let (views, device) = (self.settings().views.clone(), self.settings().tablet.clone());
        Edition { origin: self.origin(), measurements: self.measurements(), views, device }
    }

    /// Changes [`Self::measurements`]. [`Self::commit`] is to follow the last such change of an edit.
    pub fn set(&mut self, mut measurements: Measurements) {
        if self.is_adopted() {
            let Replica { rig, revisions } = self.own_replica();
            self.overlay = Some(Rc::new(Replica {
                rig: std::mem::replace(&mut measurements.rig, rig),
                revisions: std::mem::replace(&mut measurements.revisions, revisions),
            }));
        } else {
            self.overlay = None;
        }
        self.set_own(measurements);
    }

    /// Stamps the fields in which the rig differs from `before`, and has it shared.
    pub fn commit(&mut self, before: &Measurements, replaces: bool, stamp: u64, monitor: &Screen) {
        let mut measurements = self.measurements();
        let mut replica = Replica { rig: before.rig.clone(), revisions: before.revisions.clone() };
        replica.edit(measurements.rig, replaces, stamp, monitor);
        (measurements.rig, measurements.revisions) = (replica.rig, replica.revisions);
        self.set(measurements);
        self.offer(stamp as u32);
    }

    /// Has the rig shared even if nobody has edited it. `home` is random, for a store that has none yet.
    pub fn offer(&mut self, home: u32) {
        let mut measurements = self.measurements();
        if measurements.revisions.home.is_none() {
            measurements.revisions.home = Some(home);
            self.homes.push(home);
            self.set(measurements);
        }
        self.is_unshared = true;
    }

    /// The rig, if the other windows have yet to be sent it.
    pub fn take_unshared(&mut self) -> Option<Replica> {
        let replica = std::mem::take(&mut self.is_unshared).then(|| self.replica())?;
        self.heard = Some(Rc::new(replica.revisions.clone()));
        Some(replica)
    }

    /// Stands a rig in for the stored one, or with `None` goes back to that. `hash` is of its contents.
    pub fn give(&mut self, given: Option<(Rig, u32)>) {
        (self.overlay, self.heard, self.is_unshared) = (None, None, false);
        self.given = given.map(|(rig, hash)| {
            let mut measurements =
                Measurements { rig, revisions: Revisions::default(), ..self.settings().measurements.clone() };
            measurements.revisions.home = Some(hash);
            Rc::new(measurements)
        });
    }

    /// Takes in the room's rig.
    pub fn hear(&mut self, shared: Replica, monitor: &Screen) {
        let (ours, home) = (self.replica(), shared.revisions.home);
        let merged = match self.is_own(home) {
            true if self.is_adopted() => self.own_replica().merged(&shared, monitor),
            false if ours.revisions.home != home => shared.clone(),
            _ => ours.merged(&shared, monitor),
        };
        self.heard = Some(Rc::new(shared.revisions));
        self.take_merged(merged);
    }

    /// By the time that this window is back in the room, that may have another rig.
    pub fn forget_room(&mut self) {
        self.heard = None;
    }

    /// Takes in what is stored now, and returns as [`Store::read`] does. `stamp` dates any edit by another program.
    pub fn read(&mut self, text: Option<String>, stamp: u64, monitor: &Screen) -> Option<Result<(), String>> {
        let (was, ours, is_cleared) = (self.settings().clone(), self.replica(), text.is_none());
        let read = self.store.read(text)?;
        if is_cleared {
            self.homes.clear();
        }
        let stored = &self.store.settings().measurements;
        self.homes.extend(stored.revisions.home.filter(|home| !self.homes.contains(home)));
        if self.is_given() || read.is_err() || is_cleared || !self.is_own(ours.revisions.home) {
            return Some(read);
        }
        let mut stored = self.own_replica();
        // An earlier release, or a script, changes the rig and leaves its stamps as they were or drops them.
        let is_unstamped = stored.revisions == was.measurements.revisions || stored.revisions.home.is_none();
        if is_unstamped && stored.rig != was.measurements.rig && ours.revisions.home.is_some() {
            let mut edited =
                Replica { rig: was.measurements.rig.clone(), revisions: was.measurements.revisions.clone() };
            edited.edit(stored.rig, false, stamp, monitor);
            stored = edited;
        }
        self.take_merged(ours.merged(&stored, monitor));
        Some(read)
    }

    /// Whether the rig in use has edits that belong in the store and are not there.
    pub fn store_lags(&self) -> bool {
        self.overlay.is_some() && !self.is_adopted()
    }

    /// Stores those edits. A rig that they replace is kept in the list.
    pub fn catch_up(&mut self) {
        if let Some(Replica { rig, revisions }) = self.store_lags().then(|| self.replica()) {
            let mut measurements = self.own().clone();
            let replaced = [merge::REPLACED.into()];
            match revisions.stamp_of(&replaced) > measurements.revisions.stamp_of(&replaced) {
                true => drop(measurements.switch_rig(rig)),
                false => measurements.rig = rig,
            }
            self.set(Measurements { revisions, ..measurements });
        }
    }

    /// The screen that has, or once had, this name.
    pub fn find_screen(&self, rig: &Rig, name: &str) -> Option<usize> {
        let keys = &self.overlay.as_ref().map_or(&self.own().revisions, |overlay| &overlay.revisions).keys;
        let is_it = |screen: &Screen| tree::key(keys, "screens", &screen.name) == tree::key(keys, "screens", name);
        rig.screen_index(name).or_else(|| rig.screens.iter().position(is_it))
    }

    fn take_merged(&mut self, mut merged: Replica) {
        let own = self.own_replica();
        let is_own = self.is_own(merged.revisions.home);
        if is_own {
            merged.revisions.home = own.revisions.home.or(merged.revisions.home);
        }
        if let Some(heard) = &self.heard {
            self.is_unshared |= merged.revisions.is_ahead_of(heard) || merged.revisions.home != heard.home;
        }
        // Two merges of the same edits may round differently. The store settles that, or without one the room.
        let differs = merged.revisions.is_ahead_of(&own.revisions) || self.is_given() && merged.rig != own.rig;
        self.overlay = (!is_own || differs).then(|| Rc::new(merged));
        if self.is_given() {
            self.catch_up();
        }
    }

    fn is_own(&self, home: Option<u32>) -> bool {
        match &self.given {
            Some(given) => given.revisions.home == home,
            None => home.is_none_or(|home| self.homes.contains(&home)),
        }
    }

    fn own(&self) -> &Measurements {
        self.given.as_deref().unwrap_or(&self.settings().measurements)
    }

    fn own_replica(&self) -> Replica {
        Replica { rig: self.own().rig.clone(), revisions: self.own().revisions.clone() }
    }

    fn set_own(&mut self, measurements: Measurements) {
        match &mut self.given {
            Some(given) => *given = Rc::new(measurements),
            None => self.store.change(|settings| settings.measurements = measurements),
        }
    }
}
