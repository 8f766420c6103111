//! This window among the others of its room: feeds [`oriel_link`] and acts on what it says
//! (`docs/tabs.md`).

mod blobs;
mod rig;
mod tabs;
mod tracking;
mod windows;

use std::{collections::BTreeMap, rc::Rc};

use js_sys::{Date, Math};
use oriel_browser::{Listener, now};
pub use oriel_link::{BlobId, Lane, Peer, Role, WindowId};
use oriel_link::{Event as LinkEvent, Link, MOST_WINDOWS, Port, Reach};
use serde::{Serialize, de::DeserializeOwned};
use sycamore::web::{document, window};
use wasm_bindgen_futures::spawn_local;

use tabs::Tabs;
pub use windows::Window;

use crate::{
    problems::Topic,
    session::{Event, Session},
    viewing::POINTER,
};

/// The key of `room_from_world`.
pub const WORLD: &str = "world";

/// A dropped message is a standing problem for this long.
const FAULT_SHOWN_MS: f64 = 10_000.0;

type Sender = Rc<dyn Fn(Lane, &[u8])>;

pub struct Linking {
    link: Link,
    /// Windows with the same name are one room. `None` until the rig is known.
    room_name: Option<String>,
    /// `None` while this window is out of the room.
    tabs: Option<Rc<Tabs>>,
    /// The page is frozen, or is being left.
    asleep: bool,
    connections: BTreeMap<Port, (Role, Sender)>,
    /// The last, and when it came.
    fault: Option<(String, f64)>,
    shown_problem: Option<String>,
    rig: rig::SharedRig,
    tracking: tracking::Following,
    fetches: Vec<blobs::Waiter>,
    list_watchers: usize,
}

impl Default for Linking {
    fn default() -> Self {
        let id = WindowId::new(Date::now(), (Math::random() * f64::from(u32::MAX)) as u32);
        Self {
            link: Link::new(id, now()),
            room_name: None,
            tabs: None,
            asleep: false,
            connections: BTreeMap::new(),
            fault: None,
            shown_problem: None,
            rig: Default::default(),
            tracking: Default::default(),
            fetches: Vec::new(),
            list_watchers: 0,
        }
    }
}

/// A way to one window on another machine, until it is dropped.
pub struct Connection {
    session: &'static Session,
    port: Port,
}

impl Connection {
    pub fn receive(&self, bytes: &[u8]) {
        self.session.take_message(self.port, bytes);
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let mut linking = self.session.linking.borrow_mut();
        linking.link.detach(self.port);
        let removed = linking.connections.remove(&self.port);
        drop((linking, removed));
    }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}

impl Session {
    pub fn window_id(&self) -> WindowId {
        self.linking.borrow().link.id()
    }

    /// Milliseconds on the clock that all the room's windows keep.
    pub fn common_ms(&self) -> f64 {
        self.linking.borrow().link.common_ms(now())
    }

    /// `None` if no window has set it, or if it is not a `T`.
    pub fn shared<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        // By way of a `Value`, as stored settings are read, so that the module has one reader for a rig.
        serde_json::from_value(serde_json::from_str(self.linking.borrow().link.get(key)?).ok()?).ok()
    }

    /// Sets a value for every window that is in the room or joins it. The others get [`Event::Shared`].
    pub fn share(&'static self, key: &str, value: &impl Serialize) {
        if let Err(cause) = self.with_link(|link| link.set(key, json(value), Date::now())) {
            self.report_fault(format!("The other windows were not sent the {key}: {cause}."));
        }
    }

    /// Like [`Self::share`], but gives way to any value that the room has.
    pub fn share_default(&'static self, key: &str, value: &impl Serialize) {
        if let Err(cause) = self.with_link(|link| link.set_default(key, json(value))) {
            self.report_fault(format!("The other windows were not sent the {key}: {cause}."));
        }
    }

    /// The other windows that are here now get [`Event::Told`].
    pub fn tell(&self, topic: &str, value: &impl Serialize) {
        self.tell_only(Reach::Room, topic, value);
    }

    /// `send` must not call back into the session.
    pub fn attach(&'static self, peer: Peer, send: impl Fn(Lane, &[u8]) + 'static) -> Connection {
        if peer.role == Role::Host {
            self.offer_rig();
            self.share_default(WORLD, &oriel_space::Pose::IDENTITY);
        }
        let mut linking = self.linking.borrow_mut();
        let port = linking.link.attach(peer, Date::now(), now());
        linking.connections.insert(port, (peer.role, Rc::new(send)));
        Connection { session: self, port }
    }

    pub(crate) fn hear_for_link(&'static self, event: Event) {
        match event {
            Event::Changed => {
                self.enter_room();
                self.settle_rig();
                self.describe_window();
                self.run_link();
            }
            Event::Shared(POINTER) => self.take_shared_pointer(),
            Event::Shared(rig::RIG) => self.take_shared_rig(),
            Event::Told { topic, json, from } => {
                self.hear_about_tracking(topic, json, from);
                self.hear_about_windows(topic, json);
            }
            _ => {}
        }
    }

    /// A page that is told that it will stop hands over at once, rather than after a silence.
    pub(crate) fn follow_page_life(&'static self) -> [Listener; 5] {
        let sleep = move |asleep: bool| {
            move |_: web_sys::Event| {
                self.linking.borrow_mut().asleep = asleep;
                if asleep { self.leave_room() } else { self.changed() }
            }
        };
        [
            Listener::new(&window(), "pagehide", sleep(true)),
            Listener::new(&window(), "pageshow", sleep(false)),
            Listener::new(&document(), "freeze", sleep(true)),
            Listener::new(&document(), "resume", sleep(false)),
            Listener::new(&document(), "visibilitychange", move |_: web_sys::Event| self.changed()),
        ]
    }

    pub(crate) fn leave_room(&'static self) {
        if self.linking.borrow().tabs.is_some() {
            self.with_link(Link::leave);
            self.linking.borrow_mut().tabs = None;
            self.leave_rig_to_storage();
            self.follow_tracking();
        }
    }

    /// Leaves for good, since the window is getting another rig.
    pub(crate) fn change_rooms(&'static self) {
        self.leave_room();
        let mut linking = self.linking.borrow_mut();
        if linking.room_name.take().is_some() {
            linking.link.start_over_without(rig::RIG);
            linking.rig = Default::default();
        }
    }

    fn enter_room(&'static self) {
        let is_out = |linking: &Linking| linking.tabs.is_none() && !linking.asleep;
        if self.mount().is_none() || self.awaits_rig() || !is_out(&self.linking.borrow()) {
            return;
        }
        self.reload_settings();
        self.rebuild_room();
        let (name, id) = (self.room_name(), self.window_id());
        let mut linking = self.linking.borrow_mut();
        let name = linking.room_name.get_or_insert(name);
        let tabs = Rc::new(Tabs::open(name, id, |bytes| self.take_message(Port::TABS, bytes), || self.run_link()));
        linking.link.rejoin(now());
        let (is_first, opened) = (tabs.is_first(), Rc::downgrade(&tabs));
        linking.tabs = Some(tabs);
        spawn_local(async move {
            if is_first.await && opened.strong_count() > 0 {
                self.linking.borrow_mut().link.is_first(now());
                self.run_link();
            }
        });
    }

    fn tell_only(&self, reach: Reach, topic: &str, value: &impl Serialize) {
        self.with_link(|link| link.tell(reach, topic, json(value)));
    }

    fn take_message(&'static self, port: Port, bytes: &[u8]) {
        self.linking.borrow_mut().link.receive(port, bytes, now());
        self.run_link();
    }

    /// Sends whatever `act` makes the link say. Out of the room, that waits.
    fn with_link<T>(&self, act: impl FnOnce(&mut Link) -> T) -> T {
        let result = act(&mut self.linking.borrow_mut().link);
        loop {
            let mut linking = self.linking.borrow_mut();
            let Some(tabs) = linking.tabs.clone() else { return result };
            let Some(outgoing) = linking.link.next_outgoing() else { return result };
            let connection = linking.connections.get(&outgoing.port).map(|(_, send)| send.clone());
            drop(linking);
            match connection {
                Some(send) => send(outgoing.lane, &outgoing.bytes),
                None => tabs.post(outgoing.to, &outgoing.bytes),
            }
        }
    }

    /// Runs on every message as well as on a timer, since a hidden tab's timers are slowed.
    pub(crate) fn run_link(&'static self) {
        if self.linking.borrow().tabs.is_none() {
            return;
        }
        self.with_link(|link| link.poll(now()));
        self.follow_tracking();
        let next_event = || self.linking.borrow_mut().link.next_event();
        while let Some(event) = next_event() {
            match event {
                LinkEvent::Sample { from, sample, kind } => self.take_sample(from, sample, kind),
                LinkEvent::Changed(key) => self.emit(Event::Shared(&key)),
                LinkEvent::Note { from, topic, text } => self.emit(Event::Told { topic: &topic, json: &text, from }),
                LinkEvent::Fetched(id, outcome) => self.end_fetches(id, outcome.map_err(|cause| cause.to_string())),
                LinkEvent::Dropped(fault) => self.report_fault(fault.to_string()),
            }
        }
        self.show_link_problem();
    }

    fn report_fault(&'static self, fault: String) {
        self.linking.borrow_mut().fault = Some((fault, now()));
        self.show_link_problem();
    }

    fn show_link_problem(&'static self) {
        let mut linking = self.linking.borrow_mut();
        linking.fault.take_if(|(_, since_ms)| now() - *since_ms > FAULT_SHOWN_MS);
        let full = || format!("A room holds at most {MOST_WINDOWS} windows, so this one is on its own. Close another.");
        let problem = linking.link.is_refused().then(full).or(linking.fault.as_ref().map(|(fault, _)| fault.clone()));
        // Only on a change, so that it can be dismissed.
        if linking.shown_problem != problem {
            linking.shown_problem = problem.clone();
            drop(linking);
            self.set_problem(Topic::Link, problem);
        }
    }
}
