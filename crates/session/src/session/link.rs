//! Being in a room: joining and leaving it, and acting on what the other windows say.

use oriel_link::{Peer, Reach, Role, WindowId};
use oriel_space::Pose;

use super::{Effect, Session, editing::RIG, exhibiting::ITEM, frame::POINTER, presenting::SPIN};
use crate::{
    Topic,
    peers::{ConnectionId, Key, News, Note, Peers, Slot, read_ice_servers},
    rig::Origin,
    settings::Measurements,
    world::WORLD,
};

const POSING: Slot<bool> = Slot::new(Key::Posing);

#[derive(Default)]
pub struct Presence {
    /// The page is frozen, or is being left.
    is_asleep: bool,
    pub is_hidden: bool,
    /// As [`Input::OutOfSight`](super::Input::OutOfSight) gave it.
    pub out_of_sight: Option<usize>,
    /// As the platform was last told.
    ice_servers: String,
}

impl Session {
    pub fn peers(&self) -> &Peers {
        &self.peers
    }

    /// The time that scenes and joints move by. It is the same in every window of the room.
    pub fn animation_ms(&self) -> f64 {
        self.peers.link.common_ms(self.now.ms)
    }

    /// Keeps [`Peers::windows`] complete. Each `true` is to be matched by a `false`.
    pub fn watch_windows(&mut self, on: bool) {
        self.peers.watch_windows(on);
    }

    /// The windows on that screen, or all, show their screen's name for a moment.
    pub fn flash_name(&mut self, screen: Option<String>) {
        self.peers.tell(Reach::Room, &Note::Flash(screen.clone()));
        self.hear_note(self.peers.id(), Note::Flash(screen));
    }

    /// Puts a window on another of the rig's screens.
    pub fn assign_screen(&mut self, window: WindowId, screen: String) {
        self.tell_window(window, Note::Assign(screen));
    }

    /// Has a window, perhaps on another machine, start its camera.
    pub fn start_camera_in(&mut self, window: WindowId) {
        self.tell_window(window, Note::Start(Some(self.camera_tracker())));
    }

    /// Whether every screen shows its pattern, for a photo of the layout.
    pub fn is_posing(&self) -> bool {
        self.peers.get(POSING).unwrap_or(false)
    }

    pub fn set_posing(&mut self, on: bool) {
        self.peers.share(POSING, &on, self.now);
    }

    /// The STUN and TURN servers, as the user wrote them.
    pub fn ice_servers(&self) -> &str {
        self.parameters.ice.as_ref().unwrap_or(&self.rig.settings().ice)
    }

    pub fn set_ice_servers(&mut self, text: &str) -> Result<(), String> {
        read_ice_servers(text)?;
        self.change_settings(|settings| settings.ice = text.trim().into());
        Ok(())
    }

    /// A page that is told that it will stop hands over at once, rather than after a silence.
    pub(super) fn set_asleep(&mut self, is_asleep: bool) {
        (self.presence.is_asleep, self.has_changed) = (is_asleep, true);
        if is_asleep {
            self.store_places();
            self.leave_room();
        }
    }

    pub(super) fn leave_room(&mut self) {
        if self.peers.is_in_room() {
            self.store_rig_now();
            self.peers.leave();
            // By the time that this window is back, the room may have another machine's rig.
            if self.rig.origin() == Origin::Stored {
                self.peers.forget_rig();
                self.rig.forget_room();
            }
            self.follow_election();
        }
    }

    pub(super) fn connect(&mut self, id: ConnectionId, peer: Peer) {
        if peer.role == Role::Host {
            // On the guest's machine, "the monitor that this window is on" would be another.
            let screens = self.room.rig.screens.clone();
            if self.rig.replica().rig.screens.is_empty() {
                self.edit_unrecorded(&mut |it| it.edit_measurements(|all| all.rig.screens.clone_from(&screens))).ok();
            }
            if self.peers.get(RIG).is_none() {
                self.rig.offer(self.stamp() as u32);
            }
            self.share_and_store();
            self.peers.share_default(WORLD, &Pose::IDENTITY, self.now);
        }
        self.peers.connect(id, peer, self.now);
        self.has_changed = true;
    }

    pub(super) fn derive_presence(&mut self) {
        let is_present = self.embedding.is_some() && !self.awaits_rig() && !self.presence.is_asleep;
        if is_present && !self.peers.is_in_room() {
            self.peers.join(self.room_name(), self.now);
            self.effects.push_back(Effect::ReadStore);
        }
        let device = self.device();
        self.peers.link.inherits = device.mode().is_none() || !device.is_in_hand();
        self.peers.describe(&self.room.own_screen().name, self.presence.is_hidden, !self.shares_content());
        if self.presence.ice_servers != self.ice_servers() {
            self.presence.ice_servers = self.ice_servers().into();
            self.effects.push_back(Effect::IceServers(self.presence.ice_servers.clone()));
        }
    }

    /// Runs on every message as well as on a timer, since a hidden tab's timers are slowed.
    pub(super) fn run_link(&mut self) {
        if !self.peers.is_in_room() {
            return;
        }
        self.peers.link.poll(self.now.ms);
        self.follow_election();
        while let Some(news) = self.peers.next_news(self.now) {
            match news {
                News::Sample(from, sample, tracker) => {
                    self.extras().map_or((), |it| (it.take_sample)(self, from, sample, tracker))
                }
                News::Changed(key) => self.take_shared(key),
                News::Note(from, note) => self.hear_note(from, note),
                News::Fetched(blob, outcome) => {
                    self.with_content(|it, context| it.take_fetched(blob, outcome, context))
                }
            }
        }
        if let Some(problem) = self.peers.new_problem(self.now) {
            self.problems.set(Topic::Link, problem);
        }
    }

    /// It may be this one.
    pub(super) fn tell_window(&mut self, window: WindowId, note: Note) {
        match window == self.peers.id() {
            true => self.hear_note(window, note),
            false => self.peers.tell(Reach::Window(window), &note),
        }
    }

    fn take_shared(&mut self, key: Key) {
        match key {
            Key::Pointer => {
                let aim = self.peers.get(POINTER).filter(|_| self.shares_pointer());
                return aim.into_iter().for_each(|aim| self.poses.pointer.point(aim, self.now.ms));
            }
            Key::Rig => self.take_or_defer_shared_rig(),
            Key::Content => self.with_content(|content, context| content.follow_listing(context)),
            Key::Model(_) | Key::Spin | Key::Item if !self.shares_content() => return,
            Key::Model(model) => self.world.follow_model(model, &self.peers),
            Key::Spin => self.presenting.spin = self.peers.get(SPIN),
            Key::Item => {
                let wanted = self.peers.get(ITEM).filter(|index| *index != self.exhibiting.programme.wanted);
                wanted.into_iter().for_each(|index| self.want_item(index));
            }
            Key::World | Key::ViewersWorld(_) | Key::Posing | Key::Aligning | Key::Alignment | Key::Canvas(_) => {}
        }
        self.has_changed = true;
    }

    pub(super) fn take_shared_rig(&mut self) {
        let is_valid =
            |rig: &oriel_space::Rig| Measurements { rig: rig.clone(), ..Measurements::default() }.check().is_ok();
        match self.peers.get(RIG).filter(|shared| shared.revisions.home.is_some() && is_valid(&shared.rig)) {
            Some(shared) => {
                self.rig.hear(shared, &self.room.monitor);
                self.effects.push_back(Effect::ReadStore);
                self.rebuild_room();
            }
            None => self
                .peers
                .report_fault("Another window sent a rig that cannot be used, so it was ignored.".into(), self.now),
        }
    }

    fn hear_note(&mut self, from: WindowId, note: Note) {
        match note {
            Note::Follow => self.follow_others(),
            Note::Start(tracker) => self.choose_tracker(tracker),
            Note::Measure(request, metres) => self.take_calibration((from, request), metres),
            Note::Measured(request, outcome) => self.answer_calibration((self.peers.id(), request), outcome),
            Note::Flash(screen) => {
                let name = Some(self.room.own_screen().name.clone()).filter(|name| screen.is_none_or(|it| it == *name));
                self.effects.extend(name.map(Effect::Flash));
            }
            Note::Assign(screen) => self.choose_screen(screen),
            Note::Want(_) | Note::Offer(..) | Note::Stored => self.with_content(|it, context| it.hear(note, context)),
        }
    }
}
