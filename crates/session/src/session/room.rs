//! Where the rig in use comes from, and the [`Room`] that follows from it.

use std::rc::Rc;

use oriel_link::Blob;
use oriel_space::{Glass, Rig};

use super::{Effect, Session};
use crate::{
    Topic, json,
    parameters::TabletMode,
    poses::Device,
    rig::{Origin, Room, turn_with_page},
    settings::{CameraKey, Measurements},
};

/// Counts loads, so that a slow one cannot undo a later one.
#[derive(Default)]
pub struct RigLoads {
    started: u64,
    newest_used: u64,
    /// The ticket of the rig named by `rig=`, while it is on its way.
    awaited: Option<u64>,
}

impl Session {
    pub fn room(&self) -> Rc<Room> {
        self.room.clone()
    }

    pub fn device(&self) -> Device {
        Device {
            room: self.room(),
            settings: self.settings(),
            monitor: self.display.monitor(),
            angle: self.display.angle(),
            chosen_mode: self.chosen.tablet_mode,
            is_headset: self.is_headset(),
            origin: self.rig.origin(),
            screen_is_named: self.chosen.screen.is_some(),
            offset: self.parameters.offset,
        }
    }

    /// With the rig in use, before its gaps are filled in.
    pub fn measurements(&self) -> Measurements {
        self.rig.measurements()
    }

    /// Whether the rig came from `rig=`, so that changes to it are not stored.
    pub fn rig_is_given(&self) -> bool {
        self.rig.is_given()
    }

    /// This window's screen in the room. `None` for one that is carried.
    pub fn fixed_glass(&self) -> Option<Glass> {
        self.room.graph.glass(&self.room.rig, self.room.screen, self.animation_ms())
    }

    /// Puts this window on one of the rig's screens, for good.
    pub fn choose_screen(&mut self, name: String) {
        self.remember("screen", Some(&name));
        self.chosen.screen = Some(name);
        self.rebuild_room();
    }

    /// The ticket for [`Self::load_rig`], to be taken before the rig is fetched.
    pub fn start_rig_load(&mut self) -> u64 {
        self.rig_loads.started += 1;
        self.rig_loads.started
    }

    /// Puts a valid rig in use as [`Self::replace_rig`] does, unless a later load has been quicker.
    pub fn load_rig(&mut self, ticket: u64, rig: Rig, by_script: bool) -> Result<Option<String>, String> {
        if !self.finish_rig_load(ticket) {
            return Err("Another rig was loaded in the meantime.".into());
        }
        // Loading the rig that names the room is not an edit.
        if self.rig.is_given() && !self.peers.has_room() {
            self.give_rig(Some(rig));
            return Ok(None);
        }
        if by_script { self.replace_rig_by_script(rig) } else { self.replace_rig(rig) }
    }

    /// Nothing is drawn or measured while the rig named by `rig=` is on its way.
    pub(super) fn awaits_rig(&self) -> bool {
        self.rig_loads.awaited.is_some()
    }

    pub(super) fn camera_key(&self) -> Option<CameraKey> {
        self.camera.key(self.rig.settings().camera_label.as_ref())
    }

    /// Follows `rig=`. Without it, or until it has loaded, the stored rig applies.
    pub(super) fn open_given_rig(&mut self, url: Option<String>) {
        let ticket = self.start_rig_load();
        self.leave_room();
        self.peers.forget_room();
        self.rig_loads.newest_used = ticket - 1;
        self.rig_loads.awaited = url.is_some().then_some(ticket);
        self.give_rig(url.is_some().then(|| self.settings().measurements.rig.clone()));
        self.effects.extend(url.map(|url| Effect::FetchRig(ticket, url)));
    }

    pub(super) fn take_given_rig(&mut self, ticket: u64, rig: Result<Rig, String>) {
        if self.rig_loads.awaited == Some(ticket) && self.finish_rig_load(ticket) {
            match rig {
                Ok(rig) => self.give_rig(Some(rig)),
                Err(problem) => self.problems.set(Topic::Rig, Some(problem)),
            }
            self.rebuild_room();
        }
    }

    /// Windows that were given the same contents are one room, wherever those came from.
    pub(super) fn room_name(&self) -> String {
        match self.rig.origin() {
            Origin::Given(hash) => format!("oriel-{hash:08x}"),
            _ => "oriel".into(),
        }
    }

    pub(super) fn rebuild_room(&mut self) {
        let (measurements, monitor) = (self.measurements(), self.display.monitor());
        let (own_monitor, kept_lens) =
            (measurements.screen(&monitor), measurements.lens(self.camera_key().as_ref()).cloned());
        let kept_lens = kept_lens.or_else(|| self.recognised_lens().map(Into::into));
        let mut rig = measurements.rig;
        if rig.screens.is_empty() {
            rig.screens.push(own_monitor.clone());
        }
        if let Some(lens) = &kept_lens {
            rig.camera_mut().lens.get_or_insert_with(|| lens.clone());
        }

        let screen = self.find_own_screen(&rig);
        let is_fixed = |screen| rig.carrier_frame(screen).is_none();
        let is_this_device = monitor.touch || rig.screens.iter().filter(|screen| is_fixed(screen)).count() == 1;
        let is_carried = self.chosen.tablet_mode.is_some() || self.is_headset() || !is_fixed(&rig.screens[screen]);
        if self.rig.origin() == Origin::Stored && is_this_device && !is_carried {
            turn_with_page(&mut rig.screens[screen], own_monitor.lit_area().size);
        }

        let mut room = Rc::new(Room::new(rig, screen, own_monitor, kept_lens));
        let built_in = Device { room: room.clone(), ..self.device() }.built_in_camera();
        Rc::get_mut(&mut room).zip(built_in).into_iter().for_each(|(room, pose)| room.build_in_camera(pose));
        if room != self.room {
            // Samples name viewers, markers and bodies by their places in the lists.
            let bodies = |rig: &Rig| {
                rig.bodies().map(|(format, it)| (format, it.id, it.flystick, it.pointer)).collect::<Vec<_>>()
            };
            let (old, new) = (&self.room.rig, &room.rig);
            // A new delay would put later samples before earlier ones.
            let is_retimed =
                !old.cameras.iter().filter_map(|it| it.delay).eq(new.cameras.iter().filter_map(|it| it.delay));
            if is_retimed
                || (old.viewers.len(), &old.markers, bodies(old)) != (new.viewers.len(), &new.markers, bodies(new))
            {
                self.forget_samples();
            }
            self.room = room;
        }
        self.has_changed = true;
    }

    /// A window stays with its screen when that is renamed.
    fn find_own_screen(&mut self, rig: &Rig) -> usize {
        let Some(name) = self.chosen.screen.clone() else {
            self.problems.set(Topic::Screen, None);
            let carried = rig.screens.iter().position(|screen| rig.carrier_frame(screen).is_some());
            return carried.filter(|_| self.chosen.tablet_mode == Some(TabletMode::Watched)).unwrap_or(0);
        };
        let found = self.rig.find_screen(rig, &name);
        if let Some(renamed) = found.map(|index| &rig.screens[index].name).filter(|found| **found != name) {
            self.remember("screen", Some(renamed));
            self.chosen.screen = Some(renamed.clone());
        }
        let problem = (found.is_none() && !self.awaits_rig()).then(|| {
            let names: Vec<&str> = rig.screens.iter().map(|screen| screen.name.as_str()).collect();
            format!("screen={name} is not in the rig, so its first screen is shown. Use one of: {}.", names.join(", "))
        });
        self.problems.set(Topic::Screen, problem);
        found.unwrap_or(0)
    }

    fn give_rig(&mut self, rig: Option<Rig>) {
        self.rig.give(rig.map(|rig| {
            let [a, b, c, d, ..] = Blob::new(json::write(&rig).into_bytes()).id().hash;
            (rig, u32::from_be_bytes([a, b, c, d]))
        }));
        self.problems.set(Topic::Rig, None);
        self.rebuild_room();
    }

    /// Whether the load may take effect: no later one has.
    fn finish_rig_load(&mut self, ticket: u64) -> bool {
        let is_newest = ticket > self.rig_loads.newest_used;
        if is_newest {
            (self.rig_loads.newest_used, self.rig_loads.awaited) = (ticket, None);
        }
        is_newest
    }
}
