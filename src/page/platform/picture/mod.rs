//! The canvas and what is on it. Drawing lives in a module of its own, which this one
//! fetches, feeds and replaces when it fails. `docs/methods/drawing.md` has the whole path.

mod painter;

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use glam::DVec3;
use oriel_browser::{now, sleep};
use oriel_scene::{Hit, Order};
use oriel_session::{Graphics, Input, parameters::Backend, world::Picker};
use oriel_space::Pose;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::spawn_local;
use web_sys::Element;

use painter::{Outcome, Painter};

use super::Inbox;

/// A painter that is lost sooner than this after it opened counts as one that does not work.
const HEALTHY_AFTER_MS: f64 = 5000.0;
/// After this many early losses in a row, the back end is given up.
const MOST_EARLY_LOSSES: u32 = 5;
/// A graphics process that has just crashed needs a moment before it hands out devices again.
const RETRY_DELAYS_MS: [f64; 3] = [0.0, 500.0, 2000.0];

/// Dropping it frees the device and removes the canvas.
pub struct Picture(Rc<Shared>);

struct Shared {
    holder: Element,
    forced: Option<Backend>,
    inbox: Inbox,
    painter: RefCell<Option<Painter>>,
    early_losses: Cell<u32>,
    /// No back end would start, or stay up.
    given_up: Cell<bool>,
    /// By number, as the loader sent them. Kept, so that a new device can be given them again.
    models: RefCell<Vec<(u64, JsValue)>>,
    /// The numbers of the models that the painter has yet to be given, or to be told to free.
    unsent: RefCell<Vec<u64>>,
    current: Cell<bool>,
}

impl Picture {
    /// Puts a canvas in `holder`, and replaces it after a loss. Never calls back before it returns.
    pub fn start(holder: &Element, forced: Option<Backend>, inbox: Inbox) -> Self {
        let shared = Rc::new(Shared {
            holder: holder.clone(),
            forced,
            inbox,
            painter: RefCell::default(),
            early_losses: Cell::default(),
            given_up: Cell::default(),
            models: RefCell::default(),
            unsent: RefCell::default(),
            current: Cell::default(),
        });
        shared.begin();
        Self(shared)
    }

    /// Holds these models and no others, as the loader sent them, for orders to exhibit by their numbers.
    pub fn set_models(&self, models: Vec<(u64, JsValue)>) {
        let held = self.0.models.borrow().clone();
        held.iter().filter(|old| !models.contains(old)).for_each(|(id, _)| self.0.set_model(*id, None));
        models.into_iter().filter(|new| !held.contains(new)).for_each(|(id, model)| self.0.set_model(id, Some(model)));
    }

    pub fn picker(picture: Option<&Self>) -> impl Picker + use<> {
        LastFrame(picture.map(|picture| picture.0.clone()))
    }

    /// Whether it drew. It does not before it is ready, while the GPU is behind, or when nothing has changed.
    pub fn draw(&self, order: &Order) -> bool {
        let shared = &self.0;
        let outcome = shared.painter.borrow().as_ref().map(|painter| {
            for id in shared.unsent.take() {
                painter.set_model(
                    id,
                    shared.models.borrow().iter().find(|(held, _)| *held == id).map(|(_, model)| model),
                )?;
            }
            painter.draw(order)
        });
        if let Some(Err(thrown)) = &outcome {
            web_sys::console::error_1(thrown);
            shared.recover();
        }
        shared.current.set(matches!(outcome, Some(Ok(Outcome::Drawn | Outcome::Unchanged))));
        matches!(outcome, Some(Ok(Outcome::Drawn)))
    }

    /// Whether the canvas shows the last order given, with the latest content.
    pub fn is_current(&self) -> bool {
        self.0.current.get()
    }
}

/// Finds nothing where there is no picture.
struct LastFrame(Option<Rc<Shared>>);

impl Picker for LastFrame {
    fn pick(&self, from_in_room: DVec3, through_in_room: DVec3) -> Option<Hit> {
        self.0.as_ref()?.painter.borrow().as_ref()?.pick(from_in_room, through_in_room)
    }

    fn room_from_model(&self, id: u64) -> Option<Pose> {
        self.0.as_ref()?.painter.borrow().as_ref()?.room_from_model(id)
    }
}

impl Shared {
    fn begin(self: &Rc<Self>) {
        let backends = self.forced.map_or(vec![Backend::WebGpu, Backend::WebGl], |backend| vec![backend]);
        spawn_local(open(Rc::downgrade(self), backends.into_iter().map(|backend| (backend, 0.0)).collect()));
    }

    fn set_model(self: &Rc<Self>, id: u64, model: Option<JsValue>) {
        let (mut models, mut unsent) = (self.models.borrow_mut(), self.unsent.borrow_mut());
        models.retain(|(held, _)| *held != id);
        models.extend(model.map(|model| (id, model)));
        if !unsent.contains(&id) {
            unsent.push(id);
        }
        // It may have been a model that the device could not bear.
        if self.given_up.replace(false) {
            self.begin();
        }
        self.current.set(false);
    }

    /// Drops a painter that has lost its device, and opens another.
    fn recover(self: &Rc<Self>) {
        let Some(lost) = self.painter.take() else { return };
        self.current.set(false);
        let early = now() - lost.opened_ms < HEALTHY_AFTER_MS;
        self.early_losses.set(if early { self.early_losses.get() + 1 } else { 0 });

        let mut attempts = Vec::new();
        if self.early_losses.get() < MOST_EARLY_LOSSES {
            attempts.extend(RETRY_DELAYS_MS.map(|delay| (lost.backend, delay)));
        } else {
            self.early_losses.set(0);
        }
        if self.forced.is_none() && lost.backend == Backend::WebGpu {
            attempts.push((Backend::WebGl, 0.0));
        }
        let shared = Rc::downgrade(self);
        // Later, since this may be running inside one of the painter's own callbacks.
        spawn_local(async move {
            drop(lost);
            if let Some(shared) = shared.upgrade() {
                (shared.inbox)(Input::Graphics(Graphics::Lost));
            }
            open(shared, attempts).await;
        });
    }
}

/// Tries each back end in turn, after its delay in milliseconds, until one opens.
async fn open(picture: Weak<Shared>, attempts: Vec<(Backend, f64)>) {
    let mut problem = "The graphics device keeps being lost. Close other programs that use it, or try a smaller \
                       model, and reload the page."
        .to_owned();
    for (backend, delay_ms) in attempts {
        if delay_ms > 0.0 {
            sleep(delay_ms).await;
        }
        let Some((forced, inbox)) = picture.upgrade().map(|shared| (shared.forced, shared.inbox.clone())) else {
            return;
        };
        let loser = picture.clone();
        let opened = Painter::open(backend, inbox, move || loser.upgrade().iter().for_each(Shared::recover)).await;
        let Some(shared) = picture.upgrade() else { return };
        match opened {
            Ok(painter) => {
                shared.holder.append_child(&painter.canvas).ok();
                shared.painter.replace(Some(painter));
                shared.unsent.replace(shared.models.borrow().iter().map(|(id, _)| *id).collect());
                return (shared.inbox)(Input::Graphics(Graphics::Ready(backend)));
            }
            Err(failure) => problem = failure.explain(forced),
        }
    }
    if let Some(shared) = picture.upgrade() {
        shared.given_up.set(true);
        (shared.inbox)(Input::Graphics(Graphics::Failed(problem)));
    }
}
