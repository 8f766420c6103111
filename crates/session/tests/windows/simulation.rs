//! Stands in for the platform: it carries out each session's effects, late and unreliably if asked to.

use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};

use glam::{DQuat, DVec2, DVec3, EulerRot, dvec2};
use oriel_link::{Peer, Role, WindowId};
use oriel_outside::ToHub;
use oriel_scene::{Bounds, Extent, Hit, ModelInfo, Order};
use oriel_session::{
    Effect, Input, Now, RequestId, Session,
    content::{Catalogue, CatalogueEdit, ContentEffect, ContentEvent, Handle, Loaded, ModelSource},
    display::Readings,
    parameters::{Embedding, Parameters},
    peers::{ConnectionId, LinkEffect},
    rig::layout,
    settings::Settings,
    tracking::{CameraEffect, CameraEvent},
    world::{Gesture, Picker},
};
use oriel_space::{Glass, Lens, Pose, Rig, layout::Preset, rig::Screen};
use oriel_track::{Face, Reply, Report, Request, Setup};

/// Of every model.
pub const BULK: Bounds = Bounds { min: DVec3::new(1.0, 2.0, 3.0), max: DVec3::new(3.0, 5.0, 4.0) };

const TICK_MS: u64 = 50;
const STEP_MS: u64 = 10;

#[derive(Default)]
pub struct Machine {
    pub store: Option<String>,
    pub catalogue: Catalogue,
    pub bundles: BTreeMap<u32, Handle>,
    /// Meshes and masks.
    pub rig_files: BTreeMap<String, Vec<u8>>,
    /// The addresses that answer 503, and all that have been asked for.
    pub unreachable: BTreeSet<String>,
    pub fetched: Vec<String>,
}

pub struct Window {
    pub session: Session,
    pub address: BTreeMap<String, String>,
    pub answers: BTreeMap<RequestId, Result<(), String>>,
    /// What its camera's worker was last told, and asked.
    pub setup: Option<Setup>,
    pub calibrations: Vec<(u32, f64)>,
    pub watches: Vec<Option<oriel_calibrate::Quantity>>,
    pub told_hub: Vec<ToHub>,
    pub is_open: bool,
    pub wants_extras: bool,
    machine: usize,
    room: Option<String>,
    /// The store as this window's process last heard of it.
    cache: Option<String>,
}

pub struct Simulation {
    pub windows: Vec<Window>,
    pub machines: [Machine; 2],
    /// What `rig=` fetches.
    pub files: BTreeMap<String, Rig>,
    /// What `exhibit=` fetches.
    pub exhibits: BTreeMap<String, String>,
    /// Of the windows that are opened from now on.
    pub embedding: Embedding,
    /// In pixels, of every window's monitor.
    pub monitor: DVec2,
    pub touch: bool,
    /// The share of messages that are lost. The others take up to `delay_ms`, and so overtake each other.
    pub loss: f64,
    pub delay_ms: u64,
    /// A window sees another's write only with its storage event, as when they are in different processes.
    pub caches_store: bool,
    /// New windows start without their extras, as an element does.
    pub withholds_extras: bool,
    pub random: fastrand::Rng,
    time_ms: u64,
    /// By time of arrival, and a serial number. No input is a storage event.
    flying: BTreeMap<(u64, u64), (usize, Option<Input>)>,
    serial: u64,
    wires: BTreeSet<(usize, usize)>,
}

struct Nothing;

impl Picker for Nothing {
    fn pick(&self, _: DVec3, _: DVec3) -> Option<Hit> {
        None
    }

    fn room_from_model(&self, _: u64) -> Option<Pose> {
        Some(Pose::IDENTITY)
    }
}

pub const PICKER: &dyn Picker = &Nothing;

impl Simulation {
    pub fn new(seed: u64) -> Self {
        Self {
            windows: Vec::new(),
            machines: Default::default(),
            files: BTreeMap::new(),
            exhibits: BTreeMap::new(),
            embedding: Embedding::Site,
            monitor: dvec2(1920.0, 1080.0),
            touch: false,
            loss: 0.0,
            delay_ms: 0,
            caches_store: false,
            withholds_extras: false,
            random: fastrand::Rng::with_seed(seed),
            time_ms: 0,
            flying: BTreeMap::new(),
            serial: 0,
            wires: BTreeSet::new(),
        }
    }

    /// With this many tabs on a stored rig of three angled monitors.
    pub fn with_three_screens<const N: usize>() -> (Self, [usize; N]) {
        let mut simulation = Self::new(0);
        let tabs = [(); N].map(|()| simulation.open(&[]));
        simulation.act(0, |session| session.apply_preset(Preset::ThreeAngled)).unwrap();
        simulation.run(2000);
        (simulation, tabs)
    }

    pub fn now(&self) -> Now {
        Now { ms: self.time_ms as f64, date_ms: 1.8e12 + self.time_ms as f64 }
    }

    pub fn open(&mut self, address: &[(&str, &str)]) -> usize {
        self.open_on(0, address.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect())
    }

    pub fn open_on(&mut self, machine: usize, address: BTreeMap<String, String>) -> usize {
        let (index, cache) = (self.windows.len(), self.machines[machine].store.clone());
        let new = if self.withholds_extras { Session::without_extras } else { Session::new };
        let session = new(WindowId::new(self.now().date_ms, self.random.u32(..)), self.now());
        let (answers, setup, calibrations, told_hub, room) = Default::default();
        self.windows.push(Window {
            session,
            address,
            answers,
            setup,
            calibrations,
            watches: Vec::new(),
            told_hub,
            is_open: true,
            wants_extras: false,
            machine,
            room,
            cache,
        });
        self.show_monitor(index);
        self.send(index, Input::Mounted(self.embedding, self.parameters(index)));
        self.run(STEP_MS);
        index
    }

    pub fn close(&mut self, index: usize) {
        self.send(index, Input::Asleep(true));
        self.windows[index].is_open = false;
    }

    /// Returns the window that takes its place.
    pub fn reload(&mut self, index: usize) -> usize {
        self.close(index);
        self.open_on(self.windows[index].machine, self.windows[index].address.clone())
    }

    pub fn set_attribute(&mut self, index: usize, name: &str, value: Option<&str>) {
        self.set_parameter(index, name, value.map(String::from));
        self.send(index, Input::Attributes(self.parameters(index)));
        self.run(STEP_MS);
    }

    pub fn show_monitor(&mut self, index: usize) {
        self.place_canvas(index, [DVec2::ZERO, self.monitor]);
    }

    /// By its top left and bottom right, in pixels of the monitor.
    pub fn place_canvas(&mut self, index: usize, corners: [DVec2; 2]) {
        let (size, touch) = (self.monitor, self.touch);
        let readings = Readings {
            monitor_size: size,
            free_size: size,
            outer_size: size,
            inner_size: size,
            pixel_ratio: 1.0,
            pinch: (DVec2::ZERO, 1.0),
            touch,
            ..Readings::default()
        };
        self.send(index, Input::Window(readings, corners));
    }

    pub fn pair(&mut self, host: usize, guest: usize) {
        self.wires.extend([(host, guest), (guest, host)]);
        for (near, far, role) in [(host, guest, Role::Host), (guest, host, Role::Guest)] {
            self.send(near, Input::Connected(ConnectionId(far as u32), Peer { role, meshed: false }));
        }
    }

    pub fn send(&mut self, index: usize, input: Input) {
        if input.may_edit() {
            self.read_store(index);
        }
        let now = self.now();
        self.windows[index].session.handle(input, now);
        self.run_effects(index);
    }

    pub fn act<T>(&mut self, index: usize, command: impl FnOnce(&mut Session) -> T) -> T {
        self.read_store(index);
        let now = self.now();
        let outcome = self.windows[index].session.command(now, command);
        self.run_effects(index);
        self.run(STEP_MS);
        outcome
    }

    #[track_caller]
    pub fn edit(&mut self, index: usize, edit: impl FnOnce(&mut Rig)) {
        self.act(index, |session| session.edit_rig(edit)).unwrap();
    }

    /// As `loadRig` does with an object.
    #[track_caller]
    pub fn load_rig(&mut self, index: usize, rig: Rig) {
        let ticket = self.act(index, Session::start_rig_load);
        self.act(index, |session| session.load_rig(ticket, rig, true)).unwrap();
    }

    pub fn frame(&mut self, index: usize) -> Order {
        let now = self.now();
        let order = self.windows[index].session.frame(now.ms, PICKER, &[], now).unwrap();
        self.windows[index].session.finish_frame(true, true);
        self.run_effects(index);
        order
    }

    pub fn gesture(&mut self, index: usize, gesture: Gesture) {
        let now = self.now();
        self.windows[index].session.gesture(gesture, PICKER, now);
        self.run_effects(index);
    }

    /// Draws 50 frames a second, and gives the last.
    pub fn play(&mut self, index: usize, duration_ms: u64) -> Order {
        for _ in 0..duration_ms / 20 {
            self.frame(index);
            self.run(20);
        }
        self.frame(index)
    }

    pub fn camera_says(&mut self, index: usize, reply: Reply) {
        self.send(index, Input::Camera(Box::new(CameraEvent::Reply(reply))));
    }

    /// The camera with this label opens, and gives frames of nothing.
    pub fn open_camera(&mut self, index: usize, label: &str) {
        let listed = ["A", "B"].map(|label| (format!("id {label}"), label.to_owned())).into();
        self.send(index, Input::Camera(Box::new(CameraEvent::Opened(format!("id {label}"), listed))));
        self.camera_says(index, Reply::Ready);
        self.show(index, |_| {});
    }

    /// One frame of the window's camera, with whatever `fill` puts in it.
    pub fn show(&mut self, index: usize, fill: impl FnOnce(&mut Report)) {
        let setup = self.windows[index].setup.clone().expect("its camera is open");
        let mut report = Report {
            captured_ms: self.now().ms,
            track_ms: 1.0,
            stages: Default::default(),
            lens: setup.lens([1280, 720]),
            face: None,
            other_faces: vec![None; setup.other_face_sizes.len()],
            markers: Default::default(),
            corners: Vec::new(),
            is_black: false,
            edition: setup.edition,
        };
        fill(&mut report);
        self.camera_says(index, Reply::Report(Box::new(report)));
        self.run(3 * STEP_MS);
    }

    pub fn session(&self, index: usize) -> &Session {
        &self.windows[index].session
    }

    pub fn rig(&self, index: usize) -> Rig {
        self.session(index).room().rig.clone()
    }

    /// Of the first machine.
    #[track_caller]
    pub fn stored(&self) -> Settings {
        self.machines[0].store.as_deref().map_or(Settings::default(), |text| Settings::read(text).unwrap())
    }

    pub fn open_windows(&self) -> Vec<usize> {
        (0..self.windows.len()).filter(|&index| self.windows[index].is_open).collect()
    }

    pub fn run(&mut self, duration_ms: u64) {
        for _ in 0..duration_ms / STEP_MS {
            self.time_ms += STEP_MS;
            while let Some(first) = self.flying.first_entry().filter(|first| first.key().0 <= self.time_ms) {
                match first.remove() {
                    (index, _) if !self.windows[index].is_open => {}
                    (index, Some(input)) => self.send(index, input),
                    (index, None) => {
                        self.windows[index].cache = self.machines[self.windows[index].machine].store.clone();
                        self.read_store(index);
                    }
                }
            }
            if self.time_ms.is_multiple_of(TICK_MS) {
                self.open_windows().into_iter().for_each(|index| self.send(index, Input::Tick));
            }
        }
    }

    fn parameters(&self, index: usize) -> Box<Parameters> {
        Box::new(Parameters::read(|name| self.windows[index].address.get(name).cloned()))
    }

    fn set_parameter(&mut self, index: usize, name: &str, value: Option<String>) {
        match value {
            Some(value) => self.windows[index].address.insert(name.into(), value),
            None => self.windows[index].address.remove(name),
        };
    }

    fn read_store(&mut self, index: usize) {
        let window = &self.windows[index];
        let text = if self.caches_store { &window.cache } else { &self.machines[window.machine].store };
        self.send(index, Input::Stored(text.clone()));
    }

    fn later(&mut self, index: usize, input: Option<Input>) {
        self.serial += 1;
        self.flying.insert((self.time_ms + self.random.u64(0..=self.delay_ms), self.serial), (index, input));
    }

    fn post(&mut self, index: usize, from: Option<ConnectionId>, bytes: Vec<u8>) {
        if self.random.f64() >= self.loss {
            self.later(index, Some(Input::Received(from, bytes)));
        }
    }

    fn tabs_beside(&self, index: usize) -> Vec<usize> {
        let is_beside = |other: &usize| *other != index && self.windows[*other].machine == self.windows[index].machine;
        self.open_windows().into_iter().filter(is_beside).collect()
    }

    fn run_effects(&mut self, index: usize) {
        while let Some(effect) = self.windows[index].session.next_effect() {
            let window = &mut self.windows[index];
            match effect {
                Effect::Answer(request, outcome) => assert!(window.answers.insert(request, outcome).is_none()),
                Effect::FetchExtras => window.wants_extras = true,
                Effect::ReadStore => self.read_store(index),
                Effect::Store(text) => {
                    (self.machines[window.machine].store, window.cache) = (Some(text.clone()), Some(text.clone()));
                    self.tabs_beside(index).into_iter().for_each(|other| self.later(other, None));
                    self.send(index, Input::Saved(Ok(text)));
                }
                Effect::FetchRig(ticket, url) => {
                    let rig = self.files.get(&url).cloned().ok_or("404".into());
                    self.later(index, Some(Input::GivenRig(ticket, Box::new(rig))));
                }
                Effect::FetchExhibit(ticket, url) => {
                    let show = self.exhibits.get(&url).cloned().ok_or("503".into());
                    self.later(index, Some(Input::Exhibit(ticket, show)));
                }
                Effect::RigFile(effect) => {
                    let event = crate::rig_files::run(effect, &mut self.machines[window.machine].rig_files);
                    event.into_iter().for_each(|event| self.later(index, Some(Input::RigFile(Box::new(event)))));
                }
                Effect::Address(name, value) => self.set_parameter(index, name, value),
                Effect::TellHub(message) => window.told_hub.push(message),
                Effect::Link(LinkEffect::Join(name)) => window.room = Some(name),
                Effect::Link(LinkEffect::Leave) => window.room = None,
                Effect::Link(LinkEffect::Post(to, bytes)) => {
                    for other in self.tabs_beside(index) {
                        let is_for_it = to.is_none_or(|to| to == self.session(other).peers().id());
                        if is_for_it && self.windows[other].room == self.windows[index].room {
                            self.post(other, None, bytes.clone());
                        }
                    }
                }
                Effect::Link(LinkEffect::Send(ConnectionId(far), _, bytes)) => {
                    assert!(self.wires.contains(&(index, far as usize)));
                    self.post(far as usize, Some(ConnectionId(index as u32)), bytes);
                }
                Effect::Camera(CameraEffect::Send(Request::Configure(setup))) => window.setup = Some(setup),
                Effect::Camera(CameraEffect::Send(Request::Calibrate { id, metres, .. })) => {
                    window.calibrations.push((id, metres))
                }
                Effect::Camera(CameraEffect::Watch(quantity)) => window.watches.push(quantity),
                Effect::Camera(CameraEffect::Close) => window.setup = None,
                Effect::Content(effect) => {
                    let event = self.machines[window.machine].run(effect);
                    event.into_iter().for_each(|event| self.later(index, Some(Input::Content(event))));
                }
                _ => {}
            }
        }
    }
}

impl Machine {
    /// A model's file is its name.
    fn run(&mut self, effect: ContentEffect) -> Option<ContentEvent> {
        let name = |handle: &Handle| handle.downcast_ref::<String>().unwrap().clone();
        Some(match effect {
            ContentEffect::Read { ticket, source, depth, .. } => {
                let name = match source {
                    ModelSource::Url(name) | ModelSource::Panorama(name) => name,
                    ModelSource::Files(handle) | ModelSource::Bundle(handle) => name(&handle),
                    ModelSource::Photo { address, map } => format!("{address}+{map}"),
                    ModelSource::Completed { bundle, files } => format!("{}+{}", name(&bundle), name(&files)),
                    ModelSource::Bytes(bytes) => String::from_utf8(bytes.to_vec()).unwrap(),
                };
                self.fetched.push(name.clone());
                if self.unreachable.contains(&name) {
                    return Some(ContentEvent::Read(ticket, Err(format!("{name}: 503").into())));
                }
                let extent = Extent { bulk: BULK, viewpoint: crate::captures::viewpoint(&name), ..Extent::default() };
                let info = ModelInfo { name: name.clone(), extent, ..crate::photos::info_of(&name) };
                let choices = vec![name.clone()];
                ContentEvent::Read(
                    ticket,
                    Ok(Loaded { info, meshes: Rc::new(depth), bundle: Rc::new(name), is_small: true, choices }),
                )
            }
            ContentEffect::ReadCatalogue => ContentEvent::Catalogue(self.catalogue.clone()),
            ContentEffect::Find(ticket, id) => ContentEvent::Found(ticket, self.bundles.get(&id).cloned()),
            ContentEffect::Store(edit, bundles) => {
                self.catalogue.apply(&edit);
                self.catalogue = Catalogue::read(self.catalogue.to_json().map(Some));
                self.bundles.extend(bundles);
                let ids = if let CatalogueEdit::Delete(ids) = edit { ids } else { Vec::new() };
                let deleted = ids.iter().filter_map(|id| self.bundles.remove_entry(id)).collect();
                ContentEvent::Stored(Ok((self.catalogue.clone(), deleted)))
            }
            ContentEffect::Hash(id, bundle) => {
                ContentEvent::Hashed(id, oriel_link::Blob::new(name(&bundle).into_bytes()))
            }
            ContentEffect::Cancel(_) | ContentEffect::Show => return None,
        })
    }
}

pub fn rig_of_one_screen() -> Rig {
    Rig::new(vec![Screen::new("main", Glass::centred(dvec2(0.6, 0.34)))])
}

pub fn lens(focal: f64) -> Lens {
    Lens { focal: DVec2::splat(focal), source: oriel_space::LensSource::Measured, ..Lens::guess([1280, 720]) }
}

pub fn face_at(eye_in_camera: DVec3) -> Option<Face> {
    Some(Face {
        camera_from_head: Pose::from_translation(eye_in_camera),
        eye_spacing: 0.063,
        quality: 1.0,
        points: Vec::new(),
    })
}

/// From the corners: degrees by which the right edge comes toward the viewer.
pub fn angle(screen: &Screen) -> f64 {
    let along = screen.lower_right - screen.lower_left;
    along.z.atan2(along.x).to_degrees()
}

/// From the corners: degrees by which the top leans away.
pub fn tilt(screen: &Screen) -> f64 {
    let (along, up) = ((screen.lower_right - screen.lower_left).normalize(), screen.upper_left - screen.lower_left);
    (-up.dot(along.cross(DVec3::Y))).atan2(up.y).to_degrees()
}

pub fn width(screen: &Screen) -> f64 {
    screen.lower_left.distance(screen.lower_right)
}

/// How far apart two neighbours' cases are, with these bezels.
pub fn gap(left: &Screen, right: &Screen, bezels: [f64; 2]) -> f64 {
    let case = |screen: &Screen, side: f64, bezel: f64| {
        let (along, middle) = (screen.lower_right - screen.lower_left, screen.lower_right.midpoint(screen.upper_left));
        (middle + (along / 2.0 + along.normalize() * bezel) * side).with_y(0.0)
    };
    case(left, 1.0, bezels[0]).distance(case(right, -1.0, bezels[1]))
}

pub fn set_angle(rig: &mut Rig, column: usize, degrees: f64) {
    layout::edit_chain(rig, |chain| chain.rows[0][column].angle = degrees);
}

pub fn set_width(rig: &mut Rig, index: usize, metres: f64) {
    layout::resize(rig, index, rig.screens[index].glass().size.with_x(metres));
}

pub fn set_tilt(rig: &mut Rig, index: usize, degrees: f64) {
    let (screen, glass) = (&rig.screens[index], rig.screens[index].glass());
    let rotation = DQuat::from_euler(EulerRot::YXZ, -angle(screen).to_radians(), -degrees.to_radians(), 0.0);
    rig.screens[index]
        .place(Glass { room_from_glass: Pose::new(glass.room_from_glass.translation, rotation), ..glass });
}

#[track_caller]
pub fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N]) {
    let is_near = |(found, expected): (&f64, &f64)| (found - expected).abs() < 2e-5 + 2e-4 * expected.abs().min(10.0);
    assert!(found.iter().zip(&expected).all(is_near), "{found:?} should be {expected:?}");
}
