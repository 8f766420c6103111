//! One `<oriel-window>`'s state, and the events by which panels learn of it.
//!
//! Each part has a file of its own, which adds that part's methods to [`Session`]. No method keeps
//! a borrow while it calls out, so any of them may be called from any callback.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
    rc::Rc,
};

use oriel_browser::Listener;
use oriel_scene::Projection;
use oriel_track::Report;
use wasm_bindgen::intern;
use wasm_bindgen_futures::spawn_local;
use web_sys::{Element, HtmlElement};

use crate::{
    content::Content,
    embed::{Embedding, Setting},
    frame::Frames,
    history::History,
    link::{Linking, WindowId},
    machines::Machines,
    markers::Markers,
    moving::Moving,
    outside::Outside,
    parameters::Parameters,
    place::Placement,
    problems::Topic,
    room::Rooms,
    sensing::Sensing,
    settings::Store,
    tablet::Tablet,
    viewing::Viewing,
};

#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// Something that changes seldom has changed. Sent once for any number of changes, after the
    /// code that made them has returned.
    Changed,
    /// An animation frame has ended, drawn or not.
    Frame,
    /// This window's camera has processed a frame.
    Report(&'a Report),
    /// Another window has changed the value of this key: see [`Session::shared`].
    Shared(&'a str),
    /// Another window has called [`Session::tell`].
    Told { topic: &'a str, json: &'a str, from: WindowId },
}

type Subscriber = Rc<dyn Fn(Event)>;

/// What exists only while the element is in a document.
pub struct Mount {
    pub host: HtmlElement,
    /// Holds the canvas, or is the page's own.
    pub holder: Element,
    pub embedding: Embedding,
    _listeners: Vec<Listener>,
}

/// Lives as long as the page, so that callbacks need only a copy of the reference. The camera, the
/// GPU and the element are let go when the element leaves the document.
#[derive(Default)]
pub struct Session {
    /// The site's folder, as an absolute address that ends in a slash.
    pub base: String,
    pub(crate) store: RefCell<Store>,
    pub(crate) problems: RefCell<BTreeMap<Topic, String>>,
    pub(crate) placement: RefCell<Placement>,
    pub(crate) rooms: RefCell<Rooms>,
    pub(crate) sensing: RefCell<Sensing>,
    pub(crate) markers: RefCell<Markers>,
    pub(crate) viewing: RefCell<Viewing>,
    pub(crate) content: RefCell<Content>,
    pub(crate) tablet: RefCell<Tablet>,
    pub(crate) frames: RefCell<Frames>,
    pub(crate) history: RefCell<History>,
    pub(crate) moving: RefCell<Moving>,
    pub(crate) linking: RefCell<Linking>,
    pub(crate) projection: Cell<Projection>,
    pub(crate) machines: RefCell<Machines>,
    pub(crate) outside: RefCell<Outside>,
    mount: RefCell<Option<Rc<Mount>>>,
    parameters: RefCell<Rc<Parameters>>,
    subscribers: RefCell<Vec<Subscriber>>,
    change_pending: Cell<bool>,
}

impl Session {
    pub fn new(base: String) -> &'static Self {
        let session: &'static Self = Box::leak(Box::new(Self { base, ..Self::default() }));
        session.subscribe(move |event| session.mount().iter().for_each(|mount| mount.embedding.hear(session, event)));
        session.subscribe(move |event| session.hear_for_link(event));
        session.subscribe(move |event| session.hear_about_content(event));
        session.subscribe(move |event| session.hear_for_moving(event));
        session.reload_settings();
        session.measure_place();
        session.rebuild_room();
        session
    }

    pub fn connect(&'static self, host: HtmlElement, holder: Element, setting: Setting) {
        let mut listeners = self.follow_pointer(if setting == Setting::Tracking { &holder } else { &host });
        listeners.extend(self.follow_place());
        listeners.push(self.follow_storage());
        listeners.extend(self.follow_page_life());
        listeners.extend(self.follow_moves(&host, &holder, setting));
        let embedding = Embedding::new(self, setting, &host, &holder);
        self.mount.replace(Some(Rc::new(Mount { host, holder, embedding, _listeners: listeners })));
        self.take_attributes(false);
        self.restore_models();
        self.start_picture();
        self.run_tracker();
        self.start_frames();
    }

    pub fn disconnect(&'static self) {
        self.mount.take();
        self.leave_room();
        self.leave_machines();
        self.stop_picture();
        self.run_tracker();
        self.run_sensors();
    }

    /// Lets go of all that is large, once the element has been collected.
    pub fn clear(&'static self) {
        self.disconnect();
        drop((self.content.take(), self.history.take(), self.rooms.take(), self.subscribers.take()));
        self.linking.take();
    }

    pub fn mount(&self) -> Option<Rc<Mount>> {
        self.mount.borrow().clone()
    }

    pub fn parameters(&self) -> Rc<Parameters> {
        self.parameters.borrow().clone()
    }

    /// Acts on the attributes that have changed, and leaves alone what the user has chosen since.
    pub fn read_attributes(&'static self) {
        self.take_attributes(true);
    }

    fn take_attributes(&'static self, was_mounted: bool) {
        let Some(mount) = self.mount() else { return };
        let new = Rc::new(Parameters::read(|name| mount.host.get_attribute(intern(name))));
        let old = self.parameters.replace(new.clone());
        // A script may move the eye on every frame, and only the other windows need to hear of that.
        if new.eye != old.eye && *new == (Parameters { eye: new.eye, ..(*old).clone() }) {
            if self.window_count() > 1 {
                self.run_link();
            }
            return;
        }
        self.set_problem(Topic::Parameters, Some(new.problems.join(" ")).filter(|text| !text.is_empty()));
        if new.rig != old.rig {
            self.open_given_rig(new.rig.clone());
        }
        if new.screen != old.screen {
            self.choose_screen(new.screen.clone());
        }
        if new.tablet != old.tablet {
            self.give_way(new.tablet);
        }
        if (new.tracker, new.tablet) != (old.tracker, old.tablet) {
            self.give_tracker(new.tracker);
        }
        if (new.stereo, new.swap_eyes) != (old.stereo, old.swap_eyes) {
            self.give_stereo(new.stereo, new.swap_eyes);
        }
        if (&new.model, new.scene) != (&old.model, old.scene) {
            self.show_given_content(was_mounted);
        }
        if (&new.hub, &new.room) != (&old.hub, &old.room) || !self.has_sought_hub() {
            self.join_given_hub();
        }
        if new.backend != old.backend {
            self.stop_picture();
            self.start_picture();
        }
        self.changed();
    }

    pub fn subscribe(&self, subscriber: impl Fn(Event) + 'static) {
        self.subscribers.borrow_mut().push(Rc::new(subscriber));
    }

    pub fn emit(&self, event: Event) {
        let subscribers = self.subscribers.borrow().clone();
        subscribers.iter().for_each(|subscriber| subscriber(event));
    }

    pub fn changed(&'static self) {
        if !self.change_pending.replace(true) {
            spawn_local(async move {
                self.change_pending.set(false);
                self.emit(Event::Changed);
            });
        }
    }
}
