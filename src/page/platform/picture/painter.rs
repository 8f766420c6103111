//! One painter module, with its canvas and its graphics device.

use std::cell::Cell;
use std::rc::Rc;

use glam::DVec3;
use js_sys::Promise;
use oriel_browser::{Listener, forget_modules, load_module, message, now, property};
use oriel_scene::{Hit, Order};
use oriel_session::{Input, Topic, parameters::Backend};
use oriel_space::Pose;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Element, Event};

use crate::platform::Inbox;

#[wasm_bindgen]
extern "C" {
    /// What `src/painter` exports.
    type Module;
    #[wasm_bindgen(method)]
    fn open(this: &Module, canvas: &Element, on_lost: &JsValue, on_problem: &JsValue) -> Promise;

    type Remote;
    #[wasm_bindgen(method, catch, js_name = keepModel)]
    fn keep_model(this: &Remote, id: u64, model: &JsValue) -> Result<(), JsValue>;
    #[wasm_bindgen(method, catch, js_name = dropModel)]
    fn drop_model(this: &Remote, id: u64) -> Result<(), JsValue>;
    #[wasm_bindgen(method, catch, js_name = roomFromModel)]
    fn room_from_model(this: &Remote, id: u64) -> Result<Option<Vec<u8>>, JsValue>;
    #[wasm_bindgen(method, catch)]
    fn pick(this: &Remote, line: &[u8]) -> Result<Option<Vec<u8>>, JsValue>;
    #[wasm_bindgen(method, catch)]
    fn draw(this: &Remote, order: &[u8]) -> Result<Option<bool>, JsValue>;
    #[wasm_bindgen(method, catch)]
    fn free(this: &Remote) -> Result<(), JsValue>;
}

/// A module that has thrown may have trapped, so the next painter must not come from the same instance.
fn spoiled(thrown: JsValue) -> JsValue {
    forget_modules();
    thrown
}

pub enum Outcome {
    Drawn,
    Unchanged,
    /// The GPU has not caught up.
    Busy,
}

pub enum Failure {
    Download(String),
    Graphics,
}

impl Failure {
    pub fn explain(self, forced: Option<Backend>) -> String {
        match (self, forced) {
            (Self::Download(problem), _) => problem,
            (Self::Graphics, None) => "This browser offers no graphics: neither WebGPU nor WebGL2 would start. Turn \
                                       on hardware acceleration in its settings, or try another browser."
                .into(),
            (Self::Graphics, Some(backend)) => {
                let name = if backend == Backend::WebGpu { "WebGPU" } else { "WebGL2" };
                format!(
                    "{name} graphics would not start in this browser. Remove the backend parameter, or try another browser."
                )
            }
        }
    }
}

pub struct Painter {
    pub backend: Backend,
    pub canvas: Element,
    pub opened_ms: f64,
    remote: Remote,
    /// A device reports its loss even when it is let go on purpose.
    wanted: Rc<Cell<bool>>,
    _context_lost: Listener,
}

impl Painter {
    /// Each gets a new canvas, since a canvas keeps the first kind of context that it was asked for.
    pub async fn open(backend: Backend, inbox: Inbox, on_lost: impl Fn() + 'static) -> Result<Self, Failure> {
        let window = web_sys::window().ok_or(Failure::Graphics)?;
        let name = match backend {
            Backend::WebGpu if property(&window.navigator(), "gpu").is_falsy() => return Err(Failure::Graphics),
            Backend::WebGpu => "painter",
            Backend::WebGl => "painter-webgl",
        };
        let module: Module = load_module(name).await.map_err(Failure::Download)?.unchecked_into();
        let canvas = window.document().and_then(|page| page.create_element("canvas").ok()).ok_or(Failure::Graphics)?;

        let wanted = Rc::new(Cell::new(true));
        let still_wanted = wanted.clone();
        let on_lost = Rc::new(move || {
            if still_wanted.replace(false) {
                on_lost();
            }
        });
        let on_context_lost = on_lost.clone();
        let context_lost = Listener::new(&canvas, "webglcontextlost", move |_: Event| on_context_lost());
        let on_device_lost = Closure::<dyn Fn()>::new(move || on_lost()).into_js_value();
        let report = move |problem| inbox(Input::Problem(Topic::Graphics, problem));
        let on_problem = Closure::<dyn Fn(Option<String>)>::new(report).into_js_value();
        let remote = JsFuture::from(module.open(&canvas, &on_device_lost, &on_problem)).await.map_err(|thrown| {
            web_sys::console::info_1(&format!("{name}: {}", message(&thrown)).into());
            Failure::Graphics
        })?;
        let remote = remote.unchecked_into();
        let painter = Self { backend, canvas, opened_ms: now(), remote, wanted, _context_lost: context_lost };
        if painter.wanted.get() { Ok(painter) } else { Err(Failure::Graphics) }
    }

    /// `model` is as the loader sent it, or `None` to free it. After an error the painter is of no more use.
    pub fn set_model(&self, id: u64, model: Option<&JsValue>) -> Result<(), JsValue> {
        model.map_or_else(|| self.remote.drop_model(id), |model| self.remote.keep_model(id, model)).map_err(spoiled)
    }

    pub fn room_from_model(&self, id: u64) -> Option<Pose> {
        postcard::from_bytes(&self.remote.room_from_model(id).ok()??).ok()
    }

    pub fn pick(&self, from: DVec3, through: DVec3) -> Option<Hit> {
        postcard::from_bytes(&self.remote.pick(&postcard::to_stdvec(&(from, through)).ok()?).ok()??).ok()
    }

    /// After an error the painter is of no more use.
    pub fn draw(&self, order: &Order) -> Result<Outcome, JsValue> {
        let order = postcard::to_stdvec(order).map_err(|error| error.to_string())?;
        Ok(match self.remote.draw(&order).map_err(spoiled)? {
            Some(true) => Outcome::Drawn,
            Some(false) => Outcome::Unchanged,
            None => Outcome::Busy,
        })
    }
}

impl Drop for Painter {
    fn drop(&mut self) {
        self.wanted.set(false);
        self.remote.free().map_err(spoiled).ok();
        self.canvas.remove();
    }
}
