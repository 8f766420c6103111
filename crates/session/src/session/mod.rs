//! The [`Session`], which joins the parts. An input or a command changes their state, one step then derives what
//! follows, and the effects wait until they are asked for.

mod aligning;
mod attributes;
mod calibrating;
mod content;
mod describing;
mod editing;
mod exhibiting;
mod extras;
mod frame;
mod framing;
mod io;
mod link;
mod measuring;
mod moving;
mod outputs;
mod outside;
mod pointing;
mod presenting;
mod rig_files;
mod room;
mod state;
mod stereo;
mod tracking;
mod undoing;
mod visiting;
mod watching;

use std::{collections::VecDeque, rc::Rc};

use oriel_link::WindowId;
use oriel_track::Reply;

pub use extras::{EXTRAS, Extras};
pub use frame::{Drawn, ViewRequest};
pub use io::{Effect, Graphics, HubNews, Input};
pub use pointing::SurfacePoint;
pub use state::Status;

use crate::{
    Now, RequestId,
    content::Content,
    display::Display,
    history::History,
    parameters::{Backend, Embedding, Parameters, StereoMode, TabletMode, Tracker},
    peers::Peers,
    poses::Poses,
    problems::{Problems, Topic},
    rig::{RigFiles, RigOwner, Room},
    settings::Settings,
    tracking::{Calibrations, Camera, CameraEvent, Election, Markers, Outside, Watch},
    world::{Gestures, World},
};

/// One window. Methods that take `&mut self` are commands, and are called within [`Self::command`].
pub struct Session {
    now: Now,
    /// `None` while the element is in no document.
    embedding: Option<Embedding>,
    /// As the element has them.
    attributes: Parameters,
    /// The same, with what an exhibit and `kiosk` add.
    parameters: Rc<Parameters>,
    chosen: Chosen,
    presence: link::Presence,
    display: Display,
    rig: RigOwner,
    room: Rc<Room>,
    rig_loads: room::RigLoads,
    rig_files: RigFiles,
    editing: editing::Editing,
    history: History,
    /// The one that is used, by this window or by the one that it follows.
    tracker: Option<Tracker>,
    election: Election,
    camera: Camera,
    markers: Markers,
    calibrations: Calibrations,
    watch: Option<Watch>,
    outside: Outside,
    poses: Poses,
    world: World,
    gestures: Gestures,
    content: Content,
    presenting: presenting::Presenting,
    framing: framing::Framing,
    exhibiting: exhibiting::Exhibiting,
    peers: Peers,
    frames: frame::Frames,
    backend: Option<Backend>,
    problems: Problems,
    deferred: extras::Deferred,
    requests: u32,
    has_changed: bool,
    effects: VecDeque<Effect>,
}

/// What this window's parameters or panels have chosen. `None` leaves it to the settings or the rig.
#[derive(Default)]
struct Chosen {
    screen: Option<String>,
    tablet_mode: Option<TabletMode>,
    stereo: Option<StereoMode>,
    swap_eyes: Option<bool>,
    /// The last that used the camera.
    camera_tracker: Option<Tracker>,
    /// It is not stored: a window that had quietly stopped following the head would look broken.
    projection: oriel_scene::Projection,
}

impl Session {
    pub fn new(id: WindowId, now: Now) -> Self {
        let mut session = Self::without_extras(id, now);
        session.give_extras(&EXTRAS);
        session
    }

    /// For a page that downloads [`EXTRAS`] on first use.
    pub fn without_extras(id: WindowId, now: Now) -> Self {
        Self {
            now,
            embedding: None,
            attributes: Parameters::default(),
            parameters: Rc::default(),
            chosen: Chosen::default(),
            presence: Default::default(),
            display: Display::default(),
            rig: RigOwner::default(),
            room: Rc::default(),
            rig_loads: Default::default(),
            rig_files: RigFiles::default(),
            editing: Default::default(),
            history: History::default(),
            tracker: None,
            election: Election::default(),
            camera: Camera::default(),
            markers: Markers::default(),
            calibrations: Calibrations::default(),
            watch: None,
            outside: Outside::default(),
            poses: Poses::default(),
            world: World::default(),
            gestures: Gestures::default(),
            content: Content::default(),
            presenting: Default::default(),
            framing: Default::default(),
            exhibiting: Default::default(),
            peers: Peers::new(id, now),
            frames: Default::default(),
            backend: None,
            problems: Problems::default(),
            deferred: Default::default(),
            requests: 0,
            has_changed: false,
            effects: VecDeque::new(),
        }
    }

    pub fn handle(&mut self, input: Input, now: Now) {
        self.now = now;
        let mut polls = false;
        match input {
            Input::Mounted(embedding, parameters) => self.mount(embedding, *parameters),
            Input::Unmounted => self.unmount(),
            Input::Attributes(parameters) => polls = self.take_parameters(*parameters, true),
            Input::Window(readings, canvas) => {
                if self.display.read(readings, canvas) {
                    self.rebuild_room();
                }
            }
            Input::PointerSeen(on_desktop, in_page) => {
                if self.display.learn(on_desktop, in_page) {
                    self.rebuild_room();
                }
            }
            Input::Asleep(is_asleep) => self.set_asleep(is_asleep),
            Input::Hidden(is_hidden) => (self.presence.is_hidden, self.has_changed) = (is_hidden, true),
            Input::OutOfSight(count) => (self.presence.out_of_sight, polls) = (count, true),
            Input::Stored(text) => self.take_or_defer_stored(text),
            Input::Saved(outcome) => self.take_saved(outcome),
            Input::SetAside => self.rig.store.release(),
            Input::GivenRig(ticket, rig) => self.take_given_rig(ticket, *rig),
            Input::RigFile(event) => self.extras().map_or((), |it| (it.hear_rig_file)(self, *event)),
            Input::Exhibit(ticket, show) => self.take_exhibit(ticket, show),
            Input::Tick => {
                self.tick();
                polls = true;
            }
            Input::FirstInRoom => {
                self.peers.link.is_first(now.ms);
                polls = true;
            }
            Input::Received(from, bytes) => {
                self.peers.receive(from, &bytes, now);
                polls = true;
            }
            Input::Connected(id, peer) => self.extras().map_or((), |it| (it.connect)(self, id, peer)),
            Input::Disconnected(id) => self.peers.disconnect(id),
            Input::Hub(HubNews::State(state)) => self.set_hub_state(state),
            Input::Hub(news) => self.extras().map_or((), |it| (it.hear_hub)(self, news)),
            Input::Camera(event) => match *event {
                CameraEvent::Reply(Reply::Failed(problem)) => self.lose_camera(problem),
                event => self.extras().map_or((), |it| (it.hear_camera)(self, event)),
            },
            Input::Sensor(event) => self.extras().map_or((), |it| (it.sense)(self, event)),
            Input::Content(event) => {
                self.with_content(|content, context| content.handle(event, context));
                self.has_changed = true;
            }
            Input::Graphics(event) => self.hear_graphics(event),
            Input::Aim(aim) => self.aim(aim),
            Input::AimStep(direction) => self.aim(self.poses.pointer.stepped(direction)),
            // A viewer's button taps the screen.
            Input::Tap if self.is_headset() => self.recentre(),
            Input::Tap => {}
            Input::Problem(topic, problem) => self.problems.set(topic, problem),
            Input::Refresh => self.has_changed = true,
        }
        self.settle(polls);
    }

    /// Carries out what a panel or a script asks for. As for [`Input::may_edit`], [`Input::Stored`] is to come first.
    pub fn command<T>(&mut self, now: Now, command: impl FnOnce(&mut Self) -> T) -> T {
        (self.now, self.has_changed) = (now, true);
        let outcome = command(self);
        self.settle(true);
        outcome
    }

    /// Call it until there is none, after anything that takes `&mut self`.
    pub fn next_effect(&mut self) -> Option<Effect> {
        (self.effects.pop_front())
            .or_else(|| self.peers.next_effect().map(Effect::Link))
            .or_else(|| self.camera.next_effect().map(Effect::Camera))
            .or_else(|| self.content.next_effect().map(Effect::Content))
            .or_else(|| self.content.answers.pop().map(|(request, outcome)| Effect::Answer(request, outcome)))
    }

    /// As of the last input or command.
    pub fn now_ms(&self) -> f64 {
        self.now.ms
    }

    pub fn embedding(&self) -> Option<Embedding> {
        self.embedding
    }

    pub fn parameters(&self) -> Rc<Parameters> {
        self.parameters.clone()
    }

    pub fn settings(&self) -> Rc<Settings> {
        self.rig.settings().clone()
    }

    pub fn display(&self) -> &Display {
        &self.display
    }

    pub fn problems(&self) -> Vec<(Topic, String)> {
        self.problems.all()
    }

    /// Sets or, with `None`, dismisses the topic's problem.
    pub fn set_problem(&mut self, topic: Topic, problem: Option<String>) {
        self.problems.set(topic, problem);
    }

    /// Derives all that follows from what has changed. With `polls`, the link runs even if nothing has.
    fn settle(&mut self, mut polls: bool) {
        let mut has_changed = false;
        loop {
            let is_new =
                std::mem::take(&mut self.has_changed) | self.problems.take_changed() | self.content.take_changed();
            if !is_new && !std::mem::take(&mut polls) {
                break;
            }
            if is_new {
                (has_changed, polls) = (true, false);
                self.derive_presence();
                self.derive_carrying();
                self.derive_world();
                self.derive_item();
                self.derive_presenting();
            }
            self.run_link();
            self.derive_tracking(is_new);
            self.advance_extras();
        }
        self.share_and_store_or_defer();
        if has_changed {
            self.effects.push_back(Effect::Changed);
        }
    }

    fn tick(&mut self) {
        self.with_content(|content, context| content.tick(context));
        self.advance_if_idle();
        self.look_for_company();
        self.advance_exhibit();
        self.advance_presenting();
        self.remind_store();
    }

    fn new_request(&mut self) -> RequestId {
        self.requests += 1;
        RequestId(self.requests)
    }
}
