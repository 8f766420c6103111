//! Owns the one [`Session`]: gives it inputs and commands, and runs its effects once the borrow has ended.

use std::{
    cell::{Cell, Ref, RefCell},
    rc::{Rc, Weak},
};

use js_sys::{Date, Function, Math};
use litemap::LiteMap;
use oriel_browser::{Listener, now};
use oriel_link::WindowId;
use oriel_rigstore::Keeping;
use oriel_session::{
    Effect, Input, Now, RequestId, Session,
    content::ContentEffect,
    parameters::{Embedding, Parameters},
    peers::LinkEffect,
    tracking::{CameraEffect, CameraEvent, CameraSource},
    world::{Gesture, Picker},
};
use sycamore::web::{document, window};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{Element, HtmlElement, MediaStream};

use crate::platform::{
    Inbox,
    awake::Awake,
    camera::{Camera, Source},
    exhibits, extras,
    gamepads::Gamepads,
    js,
    machines::Machines,
    models::{self, Models},
    picture::Picture,
    place::{self, Place},
    rigs::{self, RigSource},
    sensors::Sensors,
    storage,
    tabs::Tabs,
};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = requestAnimationFrame)]
    fn request_frame(callback: &Closure<dyn Fn(f64)>) -> i32;
}

/// What panels and the element are told. The session is not borrowed while they are.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// Something that changes seldom has changed. Sent once for any number of changes, after the
    /// code that made them has returned.
    Changed,
    /// An animation frame has ended, drawn or not.
    Frame,
    /// This window's camera has processed a frame.
    Tracked,
    /// Show this name over the picture.
    Flash(&'a str),
}

type Subscriber = Rc<dyn Fn(Event)>;

/// What exists only while the element is in a document.
pub struct Mount {
    pub host: HtmlElement,
    /// Holds the canvas, or is the page's own.
    pub holder: Element,
    place: Rc<Place>,
    gamepads: Gamepads,
    on_frame: Closure<dyn Fn(f64)>,
    frame_request: Cell<i32>,
    _listeners: Vec<Listener>,
}

/// Every callback holds it weakly, so it goes with its element.
pub struct App {
    /// The site's folder, as an absolute address that ends in a slash.
    pub base: String,
    pub machines: Rc<Machines>,
    /// The page's own, to be used in place of a camera.
    pub stream: RefCell<Option<MediaStream>>,
    me: Weak<Self>,
    inbox: Inbox,
    session: RefCell<Session>,
    mount: RefCell<Option<Rc<Mount>>>,
    picture: RefCell<Option<Picture>>,
    camera: RefCell<Option<Camera>>,
    sensors: RefCell<Option<Sensors>>,
    awake: RefCell<Option<Awake>>,
    tabs: RefCell<Option<Tabs>>,
    models: Rc<Models>,
    /// What to call with the error, or with nothing, when each request is answered.
    answers: RefCell<LiteMap<RequestId, Function>>,
    subscribers: RefCell<Vec<Subscriber>>,
    is_running_effects: Cell<bool>,
    change_is_pending: Cell<bool>,
}

fn clock() -> Now {
    Now { ms: now(), date_ms: Date::now() }
}

impl App {
    pub fn new(base: String) -> Rc<Self> {
        let app = Rc::new_cyclic(|me: &Weak<Self>| {
            let (weak, id) = (me.clone(), WindowId::new(Date::now(), (Math::random() * f64::from(u32::MAX)) as u32));
            let inbox: Inbox = Rc::new(move |input| weak.upgrade().map_or((), |app| app.send(input)));
            Self {
                base,
                machines: Machines::new(inbox.clone()),
                stream: RefCell::default(),
                me: me.clone(),
                session: RefCell::new(Session::without_extras(id, clock())),
                mount: RefCell::default(),
                picture: RefCell::default(),
                camera: RefCell::default(),
                sensors: RefCell::default(),
                awake: RefCell::default(),
                tabs: RefCell::default(),
                models: Models::new(inbox.clone()),
                inbox,
                answers: RefCell::default(),
                subscribers: RefCell::default(),
                is_running_effects: Cell::new(false),
                change_is_pending: Cell::new(false),
            }
        });
        app.send(Input::Window(place::read_window(), Default::default()));
        app.send(Input::Stored(storage::read()));
        app
    }

    /// To read. It must be let go before the next input or command.
    pub fn session(&self) -> Ref<'_, Session> {
        self.session.borrow()
    }

    pub fn send(&self, input: Input) {
        if let Some(extras) = extras::get().filter(|_| !self.session().has_extras()) {
            self.session.borrow_mut().give_extras(extras);
        }
        if input.may_edit() {
            self.read_store();
        }
        self.session.borrow_mut().handle(input, clock());
        self.run_effects();
    }

    /// Carries out a command. It must not touch the page, whose callbacks would find the session borrowed.
    pub fn act<T>(&self, command: impl FnOnce(&mut Session) -> T) -> T {
        self.read_store();
        let outcome = self.session.borrow_mut().command(clock(), command);
        self.run_effects();
        outcome
    }

    /// Carries out a command as one step of undo, or not at all.
    pub fn edit<T>(&self, command: impl FnOnce(&mut Session) -> Result<T, String>) -> Result<T, String> {
        self.act(|session| session.edit(command))
    }

    /// Carries out a command whose outcome comes later.
    pub fn request<F: FnOnce(&mut Session) -> RequestId>(
        &self,
        command: F,
    ) -> impl Future<Output = Result<(), String>> + use<F> {
        let (answered, answer, _) = js::promise();
        self.act(|session| self.answers.borrow_mut().insert(command(session), answer));
        let alive = self.me.upgrade();
        async move {
            let error = JsFuture::from(answered).await.ok().and_then(|error| error.as_string());
            drop(alive);
            error.map_or(Ok(()), Err)
        }
    }

    /// Gives the name under which the rig that it replaces is kept.
    pub fn load_rig(&self, source: RigSource) -> impl Future<Output = Result<Option<String>, String>> + use<> {
        let (ticket, app) = (self.act(Session::start_rig_load), self.me.upgrade());
        let by_script = matches!(source, RigSource::Json(_));
        let keeping = Keeping { stores: !self.session().rig_is_given(), copies: false };
        async move {
            let (rig, extras) = (source.read(keeping).await?, extras::code().load().await?);
            app.map_or(Ok(None), |app| app.act(|session| (extras.load_rig)(session, ticket, rig, by_script)))
        }
    }

    pub fn gesture(&self, gesture: Gesture) {
        self.with_picker(|picker| self.session.borrow_mut().gesture(gesture, picker, clock()));
        self.run_effects();
    }

    /// What the renderer knows of the last frame.
    pub fn with_picker<T>(&self, act: impl FnOnce(&dyn Picker) -> T) -> T {
        let picker = Picture::picker(self.picture.borrow().as_ref());
        act(&picker)
    }

    /// Asks for a view that the page is to draw itself, once the canvas's place has been measured.
    pub fn look<T>(&self, look: impl FnOnce(&mut Session, Now) -> Option<T>) -> Option<T> {
        self.mount()?.place.measure();
        look(&mut self.session.borrow_mut(), clock())
    }

    /// Stops this app's own animation frames, for a page that gives the session each of its frames itself.
    /// It is to be called a few times a second, and does what the end of a frame would.
    pub fn yield_frames(&self) {
        self.mount().inspect(|mount| _ = window().cancel_animation_frame(mount.frame_request.get()));
        self.run_effects();
        self.emit(Event::Frame);
    }

    /// That of this window's camera.
    pub fn camera_stream(&self) -> Option<MediaStream> {
        self.camera.borrow().as_ref()?.stream()
    }

    pub fn mount(&self) -> Option<Rc<Mount>> {
        self.mount.borrow().clone()
    }

    pub fn connect(&self, host: HtmlElement, holder: Element, embedding: Embedding, parameters: Parameters) {
        let on = |target: &web_sys::EventTarget, name, input: fn() -> Input| {
            let inbox = self.inbox.clone();
            Listener::new(target, name, move |_: web_sys::Event| inbox(input()))
        };
        let (place, me) = (Place::new(holder.clone(), self.inbox.clone()), self.me.clone());
        let mut listeners = place.listen();
        listeners.extend([
            on(&window(), "storage", || Input::Stored(storage::read())),
            on(&window(), "pagehide", || Input::Asleep(true)),
            on(&window(), "pageshow", || Input::Asleep(false)),
            on(&document(), "freeze", || Input::Asleep(true)),
            on(&document(), "resume", || Input::Asleep(false)),
            on(&document(), "visibilitychange", || Input::Hidden(document().hidden())),
        ]);
        let on_frame = Closure::new(move |time_ms| me.upgrade().map_or((), |app| app.frame(time_ms)));
        let frame_request = Cell::new(request_frame(&on_frame));
        place.measure();
        let mount =
            Mount { host, holder, place, gamepads: Gamepads::new(), on_frame, frame_request, _listeners: listeners };
        self.mount.replace(Some(Rc::new(mount)));
        self.send(Input::Hidden(document().hidden()));
        self.send(Input::Mounted(embedding, Box::new(parameters)));
    }

    /// Lets go of the camera, the GPU and the other windows.
    pub fn disconnect(&self) {
        if let Some(mount) = self.mount.take() {
            window().cancel_animation_frame(mount.frame_request.get()).ok();
            self.send(Input::Unmounted);
            self.machines.leave();
            self.picture.take();
        }
    }

    pub fn subscribe(&self, subscriber: impl Fn(Event) + 'static) {
        self.subscribers.borrow_mut().push(Rc::new(subscriber));
    }

    fn emit(&self, event: Event) {
        let subscribers = self.subscribers.borrow().clone();
        subscribers.iter().for_each(|subscriber| subscriber(event));
    }

    fn read_store(&self) {
        self.send(Input::Stored(storage::read()));
    }

    fn frame(&self, time_ms: f64) {
        let Some(mount) = self.mount() else { return };
        mount.frame_request.set(request_frame(&mount.on_frame));
        let (is_drawing, embedding) = (self.session().is_drawing(), self.session().embedding());
        let mut pads = Vec::new();
        if is_drawing {
            mount.place.measure();
            pads =
                mount.gamepads.read(|| embedding == Some(Embedding::Site) || mount.host.matches(":focus") == Ok(true));
        }
        let order = self.with_picker(|picker| self.session.borrow_mut().frame(time_ms, picker, &pads, clock()));
        if let (Some(order), Some(picture)) = (order, &*self.picture.borrow()) {
            let awaits = self.session().awaits_first_model() || self.session().awaits_rig_files();
            let drew = !awaits && picture.draw(&order);
            self.session.borrow_mut().finish_frame(drew, picture.is_current());
        }
        self.run_effects();
        self.emit(Event::Frame);
    }

    /// An effect may lead to an input, whose own effects join the queue.
    fn run_effects(&self) {
        if self.is_running_effects.replace(true) {
            return;
        }
        let mut has_tracked = false;
        while let Some(effect) = self.next_effect() {
            has_tracked |= matches!(effect, Effect::Tracked);
            self.run(effect);
        }
        self.is_running_effects.set(false);
        // Last, so that panels do not hold up the sample on its way to the other windows.
        if has_tracked {
            self.emit(Event::Tracked);
        }
    }

    fn next_effect(&self) -> Option<Effect> {
        self.session.borrow_mut().next_effect()
    }

    fn run(&self, effect: Effect) {
        let inbox = self.inbox.clone();
        match effect {
            Effect::Changed if !self.change_is_pending.replace(true) => {
                let me = self.me.clone();
                spawn_local(async move {
                    me.upgrade()
                        .inspect(|app| app.change_is_pending.set(false))
                        .inspect(|app| app.emit(Event::Changed));
                });
            }
            Effect::Changed | Effect::Tracked => {}
            Effect::Answer(request, outcome) => {
                let answer = self.answers.borrow_mut().remove(&request);
                answer.map(|answer| answer.call1(&JsValue::NULL, &outcome.err().into()));
            }
            Effect::FetchExtras => extras::fetch(inbox),
            Effect::ReadStore => self.read_store(),
            Effect::Store(text) => self.send(Input::Saved(storage::write(&text).map(|()| text))),
            Effect::SetAside(text) => {
                if storage::set_aside(&text) {
                    self.send(Input::SetAside);
                }
            }
            Effect::FetchRig(ticket, url) => {
                let rig = RigSource::Url(url).read(Keeping { stores: false, copies: self.session().keeps_files() });
                spawn_local(async move { inbox(Input::GivenRig(ticket, Box::new(rig.await))) });
            }
            Effect::RigFile(effect) => rigs::run(effect, inbox),
            Effect::FetchExhibit(ticket, url) => {
                let owner = self.exhibit_owner();
                spawn_local(async move { inbox(Input::Exhibit(ticket, exhibits::fetch(&url, &owner).await)) });
            }
            Effect::StayAwake(on) => _ = self.awake.replace(on.then(Awake::keep)),
            Effect::Address(name, value) => _ = storage::set_parameter(name, value.as_deref()),
            Effect::Flash(name) => self.emit(Event::Flash(&name)),
            Effect::RestartGraphics => {
                let (embedding, backend) = (self.session().embedding(), self.session().parameters().backend);
                let mount = self.mount().filter(|_| embedding != Some(Embedding::Tracking));
                self.picture.replace(mount.map(|mount| Picture::start(&mount.holder, backend, inbox)));
                self.show_models();
            }
            Effect::Sensors(on) => _ = self.sensors.replace(on.then(|| Sensors::start(inbox))),
            Effect::SeekHub => {
                let (parameters, settings) = (self.session().parameters(), self.session().settings());
                self.machines.join_given_hub(&parameters, &settings);
            }
            Effect::TellHub(message) => self.machines.tell_hub(&message),
            Effect::IceServers(text) => _ = self.machines.ice_servers.replace(text),
            Effect::Link(LinkEffect::Join(name)) => {
                let id = self.session().peers().id();
                self.tabs.replace(Some(Tabs::open(&name, id, inbox)));
            }
            Effect::Link(LinkEffect::Leave) => _ = self.tabs.take(),
            Effect::Link(LinkEffect::Post(to, bytes)) => {
                self.tabs.borrow().iter().for_each(|tabs| tabs.post(to, &bytes))
            }
            Effect::Link(LinkEffect::Send(id, lane, bytes)) => self.machines.send(id, lane, &bytes),
            Effect::Camera(CameraEffect::Open(source)) => {
                let source = match (self.stream.borrow().clone(), source) {
                    (Some(stream), _) => Source::Stream(stream),
                    (None, CameraSource::Device(id)) => Source::Device(id),
                    (None, CameraSource::Rear) => Source::Rear,
                };
                self.camera.replace(Some(Camera::start(source, inbox)));
            }
            Effect::Camera(CameraEffect::Send(request)) => _ = self.camera.borrow().as_ref().map(|it| it.send(request)),
            Effect::Camera(CameraEffect::Watch(quantity)) => {
                let refusal = self.camera.borrow().as_ref().and_then(|camera| camera.watch(quantity).err());
                refusal.into_iter().for_each(|news| self.send(Input::Camera(Box::new(CameraEvent::Watched(news)))));
            }
            Effect::Camera(CameraEffect::Light { shown_ms, light }) => {
                self.camera.borrow().iter().for_each(|camera| camera.light(shown_ms, light));
            }
            Effect::Camera(CameraEffect::Close) => _ = self.camera.take(),
            Effect::Content(ContentEffect::Show) => self.show_models(),
            Effect::Content(effect) => {
                self.models.keeps_files.set(self.session().keeps_files());
                self.models.run(effect);
            }
        }
    }

    fn show_models(&self) {
        if let Some(picture) = &*self.picture.borrow() {
            let session = self.session();
            let shown = session.content().for_painter().chain(session.rig_files_for_painter());
            picture.set_models(shown.map(|(id, meshes)| (id, models::value(meshes))).collect());
        }
    }
}
