//! Every change to the rig and the settings: made whole or not at all, recorded as a step, stored and shared.

use oriel_space::{Rig, layout::Preset, rig::Screen};

use super::{Effect, Session};
use crate::{
    Topic,
    display::{Monitor, arrange},
    history::Step,
    peers::{Key, Slot},
    rig::{Edition, Origin, Replica, RigOwner, turn_with_page},
    settings::{Measurements, Settings, free_name},
};

pub const RIG: Slot<Replica> = Slot::new(Key::Rig);

/// An edit that has come over the link is stored by the tab that made it. If it is not there after this long, it
/// came from another machine, or two tabs wrote at once.
const STORE_LAG_MS: f64 = 500.0;

/// A script that loads rig after rig has only this many of its own kept.
const SCRIPTED_RIGS_KEPT: usize = 8;

const NOT_YET: &str = "That part of Oriel is still being downloaded. Try again in a moment.";

#[derive(Default)]
pub struct Editing {
    /// Of edits within edits.
    depth: usize,
    /// The edit under way puts another rig in use.
    replaces: bool,
    /// The next edit goes on with the last step.
    continues: bool,
    store_lags_since_ms: Option<f64>,
    /// The rig that a script last loaded, and the names under which such rigs have been kept.
    scripted: (Option<Rig>, Vec<String>),
}

impl Session {
    /// For preferences, which are not undone. The change takes effect even if it cannot be stored.
    pub fn change_settings(&mut self, change: impl FnOnce(&mut Settings)) {
        self.rig.store.change(change);
        self.rebuild_room();
    }

    /// Runs `edit` as one step of undo, with all the edits that it makes. If it fails, nothing is changed.
    pub fn edit<T>(&mut self, edit: impl FnOnce(&mut Self) -> Result<T, String>) -> Result<T, String> {
        let before = self.begin_edit();
        let outcome = edit(self);
        if let Some(edit) = self.end_edit(before, outcome.is_ok())? {
            self.extras().inspect(|it| (it.record_edit)(self, edit));
        }
        outcome
    }

    /// Makes the next edit a part of the last step, as each move of a drag is.
    pub fn continue_step(&mut self) {
        self.editing.continues = true;
    }

    /// Edits the device's profile or the named views.
    pub fn edit_settings(&mut self, edit: impl FnOnce(&mut Settings)) -> Result<(), String> {
        self.edit(|session| {
            session.change_settings(edit);
            Ok(())
        })
    }

    /// An impossible change is refused.
    pub fn edit_measurements<T>(&mut self, edit: impl FnOnce(&mut Measurements) -> T) -> Result<T, String> {
        let mut measurements = self.measurements_to_edit();
        let outcome = edit(&mut measurements);
        self.set_measurements(measurements).map(|()| outcome)
    }

    /// Edits the rig as [`Self::room`] has it. A screen or lens that was only filled in from the
    /// monitor or camera becomes part of the rig if the edit changes it, and not otherwise.
    pub fn edit_rig<T>(&mut self, edit: impl FnOnce(&mut Rig) -> T) -> Result<T, String> {
        let mut rig = self.room.rig.clone();
        let outcome = edit(&mut rig);
        self.set_rig(rig).map(|()| outcome)
    }

    /// Puts another rig in use. Returns the name under which the old one is kept, if there was anything to keep.
    pub fn replace_rig(&mut self, rig: Rig) -> Result<Option<String>, String> {
        self.edit(|session| {
            session.editing.replaces = true;
            session.edit_measurements(|measurements| measurements.switch_rig(rig))
        })
    }

    /// Lays the screens out anew, as a rig that is named for the preset. Returns as [`Self::replace_rig`] does.
    pub fn apply_preset(&mut self, preset: Preset) -> Result<Option<String>, String> {
        let (room, own) = (self.room(), self.measurements());
        let mut rig = room.rig.clone();
        preset.apply_with(&mut rig, (!room.monitor.guess).then(|| room.monitor.lit_area()));
        let mut rig = room.unfilled(rig, &own.rig);
        let title = Preset::ALL.iter().find(|(other, _)| *other == preset).map_or("", |(_, title)| title);
        let is_another = |other: &Rig, name: &str| {
            other.name.as_deref() == Some(name) && *other != Rig { name: other.name.clone(), ..rig.clone() }
        };
        rig.name = Some(free_name(title, |name| own.rigs.iter().chain([&own.rig]).any(|it| is_another(it, name))));
        self.replace_rig(rig)
    }

    /// Starts from nothing but the sizes of the monitors and the lenses of the cameras.
    pub fn new_rig(&mut self) -> Result<Option<String>, String> {
        self.edit(|session| {
            let (camera, mut measurements) = (session.camera_key(), session.measurements());
            if let Some(lens) = measurements.rig.cameras.first().and_then(|camera| camera.lens.clone())
                && !session.rig.is_adopted()
            {
                measurements.keep_lens(camera.map(|(label, _)| (label, None)).as_ref(), lens.lens());
                session.set_measurements(measurements)?;
            }
            session.replace_rig(Measurements::default().rig)
        })
    }

    /// Lays out a rig of one screen as these rows of monitors stand. The old one is kept.
    pub fn lay_out_monitors(&mut self, rows: &[Vec<Monitor>]) -> Result<(), String> {
        let (own, mut rig) = (self.measurements(), self.room.rig.clone());
        if arrange::screens_in_order(&rig).len() > 1 {
            return Ok(());
        }
        let sizes = rows.iter().map(|row| row.iter().map(|monitor| own.screen(monitor).lit_area()).collect());
        rig.set_chain(arrange::chain(sizes.collect()));
        let fixed = arrange::screens_in_order(&rig);
        rig.screens.iter_mut().for_each(|screen| screen.guess |= fixed.contains(&screen.name));
        self.replace_rig(self.room.unfilled(rig, &own.rig)).map(drop)
    }

    /// Takes this window's screen out of the rig, with the marker that carries it.
    pub fn remove_tablet(&mut self) -> Result<(), String> {
        let (index, monitor, is_stored) =
            (self.room.screen, self.room.monitor.clone(), self.rig.origin() == Origin::Stored);
        self.edit_measurements(|Measurements { rig, .. }| {
            if let Some(carrier) = rig.screens.get(index).and_then(|screen| rig.carrier_of(screen)) {
                rig.markers.remove(carrier);
                rig.remove_screen(index);
            }
            // The device's own screen was listed only because the tablet was.
            let is_own = |screen: &Screen| {
                let mut screen = Screen { guess: monitor.guess, ..screen.clone() };
                turn_with_page(&mut screen, monitor.lit_area().size);
                screen == monitor
            };
            if is_stored && rig.chain.is_none() && rig.screens.iter().all(is_own) {
                rig.screens.clear();
            }
        })
    }

    pub fn rename_rig(&mut self, name: &str) -> Result<(), String> {
        let measurements = self.measurements();
        if name.is_empty() {
            return Err("Type a name for the rig.".into());
        }
        if measurements.has_rig(name) && measurements.rig.name.as_deref() != Some(name) {
            return Err(format!("Another rig is called “{name}”. Choose another name, or delete that one."));
        }
        self.edit_measurements(|measurements| measurements.rig.name = Some(name.into()))
    }

    pub fn settings_are_unreadable(&self) -> bool {
        self.rig.store.unreadable().is_some()
    }

    /// Moves unreadable settings to a key of their own, so that new ones can be stored.
    pub fn set_settings_aside(&mut self) {
        self.effects.extend(self.rig.store.unreadable().map(|text| Effect::SetAside(text.into())));
    }

    pub(super) fn replace_rig_by_script(&mut self, rig: Rig) -> Result<Option<String>, String> {
        self.edit(|session| {
            let was_scripted = session.editing.scripted.0.replace(rig.clone()) == Some(session.rig.replica().rig);
            let kept = session.replace_rig(rig)?;
            let names = &mut session.editing.scripted.1;
            names.extend(kept.clone().filter(|_| was_scripted));
            if names.len() > SCRIPTED_RIGS_KEPT {
                let oldest = Some(names.remove(0));
                session.edit_measurements(|measurements| measurements.rigs.retain(|rig| rig.name != oldest))?;
            }
            Ok(kept)
        })
    }

    /// An edit that is no step. Returns what there was before and after, if anything has changed.
    pub(super) fn edit_unrecorded(
        &mut self,
        edit: &mut dyn FnMut(&mut Self) -> Result<(), String>,
    ) -> Result<Option<Box<[Edition; 2]>>, String> {
        let before = self.begin_edit();
        let outcome = edit(self);
        let edit = self.end_edit(before, outcome.is_ok())?;
        outcome.map(|()| edit)
    }

    pub(super) fn set_measurements(&mut self, measurements: Measurements) -> Result<(), String> {
        measurements.check()?;
        self.edit(|session| {
            session.rig.set(measurements);
            session.problems.set(Topic::Rig, None);
            session.rebuild_room();
            Ok(())
        })
    }

    pub(super) fn take_stored(&mut self, text: Option<String>) {
        let stamp = self.stamp();
        if let Some(read) = self.rig.read(text, stamp, &self.room.monitor) {
            self.problems.set(Topic::Storage, read.err());
            self.rebuild_room();
        }
        if self.editing.store_lags_since_ms.is_some_and(|since_ms| self.now.ms - since_ms >= STORE_LAG_MS) {
            self.store_rig_now();
        }
    }

    pub(super) fn take_saved(&mut self, outcome: Result<String, String>) {
        let problem = outcome.map(|text| self.rig.store.saved(text)).err().map(|cause| {
            format!("Settings cannot be saved ({cause}), so they last until this page closes. Check the browser's site data.")
        });
        self.problems.set(Topic::Storage, problem);
    }

    /// What is stored is read once more, and then has the edits that it still lacks.
    pub(super) fn remind_store(&mut self) {
        let since_ms = &mut self.editing.store_lags_since_ms;
        *since_ms = self.rig.store_lags().then(|| since_ms.unwrap_or(self.now.ms));
        if since_ms.is_some_and(|since_ms| self.now.ms - since_ms >= STORE_LAG_MS) {
            self.effects.push_back(Effect::ReadStore);
        }
    }

    pub(super) fn store_rig_now(&mut self) {
        self.editing.store_lags_since_ms = None;
        self.has_changed |= self.rig.store_lags();
        self.rig.catch_up();
    }

    pub(super) fn share_and_store(&mut self) {
        match self.rig.store.take_unsaved() {
            Some(Ok(text)) => self.effects.push_back(Effect::Store(text)),
            Some(Err(cause)) => self.take_saved(Err(cause)),
            None => {}
        }
        if let Some(replica) = self.rig.take_unshared().filter(|_| self.peers.has_room()) {
            self.peers.share(RIG, &replica, self.now);
        }
    }

    /// The date in 1024ths of a millisecond, of which the last are random, so that two windows' are not equal.
    pub(super) fn stamp(&self) -> u64 {
        (self.now.date_ms as u64) << 10 | self.peers.id().0 & 1023
    }

    fn measurements_to_edit(&mut self) -> Measurements {
        self.store_rig_now();
        self.measurements()
    }

    fn set_rig(&mut self, rig: Rig) -> Result<(), String> {
        rig.check().map_err(|error| error.0)?;
        let mut measurements = self.measurements_to_edit();
        measurements.rig = self.room.unfilled(rig, &measurements.rig);
        self.set_measurements(measurements)
    }

    fn begin_edit(&mut self) -> RigOwner {
        self.store_rig_now();
        self.editing.depth += 1;
        self.rig.clone()
    }

    fn end_edit(&mut self, was: RigOwner, succeeded: bool) -> Result<Option<Box<[Edition; 2]>>, String> {
        self.editing.depth -= 1;
        let outcome = if succeeded && self.editing.depth == 0 {
            self.extras().map_or(Err(NOT_YET.into()), |it| (it.commit)(self, was.edition()))
        } else {
            Ok(None)
        };
        if !succeeded || outcome.is_err() {
            self.rig = was;
        }
        if self.editing.depth == 0 {
            self.editing.replaces = false;
            self.editing.continues &= matches!(outcome, Ok(Some(_)));
            self.rebuild_room();
        }
        outcome
    }

    pub(super) fn commit(&mut self, before: Edition) -> Result<Option<Box<[Edition; 2]>>, String> {
        if self.rig.replica().rig != before.measurements.rig {
            let (stamp, monitor) = (self.stamp(), before.measurements.screen(&self.display.monitor()));
            self.rig.commit(&before.measurements, self.editing.replaces, stamp, &monitor);
            self.note_measured_camera();
        }
        let after = self.rig.edition();
        if after == before {
            return Ok(None);
        }
        self.rig.store.text_to_store().map_err(|cause| format!("That cannot be kept in the settings: {cause}."))?;
        Ok(Some(Box::new([before, after])))
    }

    pub(super) fn record_edit(&mut self, mut edit: Box<[Edition; 2]>) {
        let (continues, monitor) = (std::mem::take(&mut self.editing.continues), self.display.monitor());
        match self.history.latest_mut() {
            Some(Step::Edit(last)) if continues && last[1].origin == edit[0].origin => {
                // What other windows have done meanwhile is no part of the step.
                edit[0] = edit[0].without(&last[0], &last[1], &monitor).0;
                *last = edit;
            }
            _ => self.record(Step::Edit(edit)),
        }
    }
}
