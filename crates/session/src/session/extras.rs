//! What a window that only shows a model never runs: tracking, and reading, editing and storing rigs and settings.
//!
//! The rest of the session calls that code only through the table [`EXTRAS`], so a page can download it on first
//! use (`docs/methods/download.md`). Until then, what needs it waits, and [`Effect::FetchExtras`] asks for it.

use std::rc::Rc;

use glam::DVec2;
use oriel_calibrate::KnownCamera;
use oriel_link::{Peer, WindowId};
use oriel_space::{Glass, Lens, Rig, Sample};

use super::{Effect, HubNews, Session};
use crate::{
    display::{Cover, Mapping},
    parameters::Tracker,
    peers::ConnectionId,
    poses::{Moment, SensorEvent},
    rig::{Edition, FileEvent},
    tracking::CameraEvent,
};

type Edit = Box<[Edition; 2]>;
type Outcome<T> = Result<T, String>;

/// The public ones are the element's commands that edit, which would be refused before the table has come.
pub struct Extras {
    pub load_rig: fn(&mut Session, u64, Rig, bool) -> Outcome<Option<String>>,
    pub set_screen_size: fn(&mut Session, Option<DVec2>) -> Outcome<()>,
    pub set_screen_curve: fn(&mut Session, &str) -> Outcome<()>,
    known_camera: fn(&Session) -> Option<KnownCamera>,
    pub(super) take_stored: fn(&mut Session, Option<String>),
    pub(super) share_and_store: fn(&mut Session),
    pub(super) commit: fn(&mut Session, Edition) -> Outcome<Option<Edit>>,
    pub(super) record_edit: fn(&mut Session, Edit),
    pub(super) take_shared_rig: fn(&mut Session),
    pub(super) hear_rig_file: fn(&mut Session, FileEvent),
    advance_rig_files: fn(&mut Session),
    pub(super) connect: fn(&mut Session, ConnectionId, Peer),
    pub(super) hear_hub: fn(&mut Session, HubNews),
    pub(super) hear_camera: fn(&mut Session, CameraEvent),
    pub(super) sense: fn(&mut Session, SensorEvent),
    pub(super) take_sample: fn(&mut Session, WindowId, Sample, Option<Tracker>),
    pub(super) advance_measuring: fn(&mut Session),
    pub(super) map_canvas: fn(&Session, &Moment, &Cover, Glass) -> Rc<dyn Mapping>,
}

pub static EXTRAS: Extras = Extras {
    load_rig: Session::load_rig,
    set_screen_size: Session::set_screen_size,
    set_screen_curve: |session, typed| session.set_screen_curve(oriel_space::layout::parse_curve(typed)?),
    known_camera: Session::known_camera,
    take_stored: Session::take_stored,
    share_and_store: Session::share_and_store,
    commit: Session::commit,
    record_edit: Session::record_edit,
    take_shared_rig: Session::take_shared_rig,
    hear_rig_file: Session::hear_rig_file,
    advance_rig_files: Session::advance_rig_files,
    connect: Session::connect,
    hear_hub: Session::hear_hub,
    hear_camera: Session::hear_camera,
    sense: |session, event| session.poses.carried.iter_mut().for_each(|it| it.sense(event, session.now.ms)),
    take_sample: Session::take_sample,
    map_canvas: Session::map_canvas,
    advance_measuring: |session| {
        session.advance_calibrations();
        session.advance_watch();
    },
};

/// The table, or else what has been put off for want of it.
#[derive(Default)]
pub struct Deferred {
    extras: Option<&'static Extras>,
    has_asked: bool,
    /// Nothing may be stored over settings that have not been read.
    has_unread_store: bool,
    has_unheard_rig: bool,
}

impl Session {
    pub fn has_extras(&self) -> bool {
        self.deferred.extras.is_some()
    }

    /// What was waiting goes on with the next input. A camera, a hub or another machine must not report before this.
    pub fn give_extras(&mut self, extras: &'static Extras) {
        self.deferred.extras = Some(extras);
        if self.deferred.has_unread_store {
            self.effects.push_back(Effect::ReadStore);
        }
    }

    /// Asks for them, if they are not here.
    pub(super) fn extras(&mut self) -> Option<&'static Extras> {
        if !self.has_extras() && !std::mem::replace(&mut self.deferred.has_asked, true) {
            self.effects.push_back(Effect::FetchExtras);
        }
        self.deferred.extras
    }

    /// Without them no camera has a label, since none has been opened and no settings have been read.
    pub(super) fn recognised_lens(&self) -> Option<Lens> {
        Some((self.deferred.extras?.known_camera)(self)?.lens)
    }

    pub(super) fn take_or_defer_stored(&mut self, text: Option<String>) {
        let extras = if text.is_some() { self.extras() } else { self.deferred.extras };
        self.deferred.has_unread_store = text.is_some() && extras.is_none();
        if let Some(extras) = extras {
            (extras.take_stored)(self, text);
        }
    }

    pub(super) fn take_or_defer_shared_rig(&mut self) {
        let extras = self.extras();
        self.deferred.has_unheard_rig = extras.is_none();
        if let Some(extras) = extras {
            (extras.take_shared_rig)(self);
        }
    }

    /// The steps of [`Self::settle`] that are extras.
    pub(super) fn advance_extras(&mut self) {
        let is_needed = !self.calibrations.pending.is_empty() || self.watch.is_some();
        let Some(extras) = (if is_needed { self.extras() } else { self.deferred.extras }) else { return };
        if self.deferred.has_unheard_rig && !self.deferred.has_unread_store {
            self.take_or_defer_shared_rig();
        }
        (extras.advance_rig_files)(self);
        (extras.advance_measuring)(self);
    }

    pub(super) fn share_and_store_or_defer(&mut self) {
        let extras = if self.rig.store.is_unsaved() { self.extras() } else { self.deferred.extras };
        if let Some(extras) = extras.filter(|_| !self.deferred.has_unread_store) {
            (extras.share_and_store)(self);
        }
    }
}
