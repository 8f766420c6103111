//! What `web/core.js` calls: the design's script contract, and what the element needs in someone else's page
//! (`docs/guides/embedding.md`).

mod arguments;
mod events;
mod flash;
mod input;
mod viewer;
mod visibility;

use std::{cell::RefCell, rc::Rc};

use js_sys::Promise;
use oriel_browser::{Listener, now, property};
use oriel_session::{
    Extras, Input, Session,
    parameters::{Embedding, Parameters},
    presentation::Presentation,
};
use sycamore::web::document;
use wasm_bindgen::{intern, prelude::*};
use wasm_bindgen_futures::future_to_promise;
use web_sys::{Element, HtmlElement, MediaStream};

use events::Events;
use visibility::Visibility;

use crate::{
    app::{App, Event},
    platform::colour,
};

#[wasm_bindgen]
pub struct Core {
    app: Rc<App>,
    connected: Rc<RefCell<Option<Rc<Connected>>>>,
    events: Rc<Events>,
}

/// What exists only while the element is in a document.
struct Connected {
    embedding: Embedding,
    holder: Element,
    host: HtmlElement,
    _visibility: Option<Visibility>,
    _listeners: Vec<Listener>,
}

impl Drop for Core {
    fn drop(&mut self) {
        self.disconnect();
    }
}

/// Not exported here, so that the panels are left out of the module that other pages embed.
impl Core {
    pub fn show_panels(&self, holder: &Element) {
        crate::ui::show(self.app.clone(), holder);
    }

    /// For what only one of the two modules exports.
    pub fn app(&self) -> &App {
        &self.app
    }

    pub(crate) fn shared_app(&self) -> Rc<App> {
        self.app.clone()
    }

    /// Runs one of the commands that edit, once they have come.
    pub fn edit(&self, edit: impl FnOnce(&Extras, &mut Session) -> Result<(), String> + 'static) -> Promise {
        let app = self.app.clone();
        promise(async move {
            let extras = crate::platform::extras::code().load().await?;
            app.act(|session| edit(extras, session))
        })
    }
}

#[wasm_bindgen]
impl Core {
    #[wasm_bindgen(constructor)]
    pub fn new(base: String, files: JsValue) -> Self {
        oriel_browser::set_files(files);
        let core = Self { app: App::new(base), connected: Rc::default(), events: Rc::default() };
        let (app, connected) = (Rc::downgrade(&core.app), Rc::downgrade(&core.connected));
        let events = core.events.clone();
        core.app.subscribe(move |event| {
            let connected = connected.upgrade().and_then(|connected| connected.borrow().clone());
            connected.zip(app.upgrade()).inspect(|(connected, app)| connected.hear(app, &events, event));
        });
        core
    }

    /// To be awaited before the first element is made.
    #[wasm_bindgen(unchecked_return_type = "Promise<void>")]
    pub fn prepare() -> Promise {
        promise(async {
            crate::platform::extras::prepare().await;
            Ok(())
        })
    }

    pub fn attributes() -> Vec<String> {
        Parameters::NAMES.iter().chain(&Presentation::NAMES).map(|name| (*name).into()).collect()
    }

    pub fn connect(
        &self,
        host: HtmlElement,
        holder: Element,
        #[wasm_bindgen(unchecked_param_type = "'site' | 'element' | 'tracking'")] setting: &str,
    ) {
        let embedding = match setting {
            "site" => Embedding::Site,
            "tracking" => Embedding::Tracking,
            _ => Embedding::Element,
        };
        self.disconnect();
        self.app.connect(host.clone(), holder.clone(), embedding, parameters(&host));
        self.connected.replace(Some(Rc::new(Connected {
            embedding,
            _visibility: (embedding != Embedding::Site).then(|| Visibility::new(&self.app, &holder)).flatten(),
            _listeners: input::listen(&self.app, &host, &holder, embedding),
            holder,
            host,
        })));
    }

    pub fn disconnect(&self) {
        self.connected.take();
        self.events.forget_standing();
        self.app.disconnect();
    }

    #[wasm_bindgen(js_name = readAttributes)]
    pub fn read_attributes(&self) {
        if let Some(mount) = self.app.mount() {
            self.app.send(Input::Attributes(Box::new(parameters(&mount.host))));
        }
    }

    /// As JSON.
    pub fn state(&self) -> String {
        self.app.session().state().to_string()
    }

    /// As JSON.
    pub fn view(&self, options: JsValue) -> Result<String, JsError> {
        let request = arguments::view_request(&options).map_err(|cause| JsError::new(&cause))?;
        let frame_ms = property(&property(&document(), "timeline"), "currentTime").as_f64().unwrap_or_else(now);
        Ok(self.app.look(|session, now| session.view(&request, frame_ms, now)).unwrap_or_default().to_string())
    }

    #[wasm_bindgen(js_name = startCamera)]
    pub fn start_camera(&self, stream: Option<MediaStream>) {
        self.app.stream.replace(stream);
        self.app.act(|session| session.switch_camera(true));
    }

    #[wasm_bindgen(js_name = stopCamera)]
    pub fn stop_camera(&self) {
        self.app.act(|session| session.switch_camera(false));
    }

    /// As JSON.
    pub fn rig(&self) -> String {
        self.app.session().room().rig.to_json()
    }

    #[wasm_bindgen(js_name = loadRig, unchecked_return_type = "Promise<void>")]
    pub fn load_rig(&self, source: JsValue) -> Promise {
        let load = arguments::rig_source(source).map(|source| self.app.load_rig(source));
        promise(async { load?.await.map(drop) })
    }

    #[wasm_bindgen(js_name = loadModel, unchecked_return_type = "Promise<void>")]
    pub fn load_model(&self, source: JsValue) -> Promise {
        let load = arguments::model_source(source).map(|source| self.app.request(|session| session.load_model(source)));
        promise(async { load?.await })
    }

    #[wasm_bindgen(js_name = calibrateDistance, unchecked_return_type = "Promise<void>")]
    pub fn calibrate_distance(&self, metres: JsValue) -> Promise {
        let metres = metres.as_f64().ok_or("The distance must be a number, in metres.");
        let request = metres.map(|metres| self.app.request(move |session| session.calibrate_distance(metres)));
        promise(async { request?.await })
    }

    #[wasm_bindgen(js_name = calibrateLens, unchecked_return_type = "Promise<void>")]
    pub fn calibrate_lens(&self) -> Promise {
        promise(self.app.request(Session::calibrate_lens))
    }

    #[wasm_bindgen(js_name = calibrateDelay, unchecked_return_type = "Promise<number>")]
    pub fn calibrate_delay(&self) -> Promise {
        let (request, app) = (self.app.request(Session::calibrate_delay), self.app.clone());
        future_to_promise(async move {
            request.await.map_err(|cause| JsError::new(&cause))?;
            Ok(app.session().device().delay().into())
        })
    }
}

impl Connected {
    fn hear(&self, app: &App, events: &Events, event: Event) {
        match event {
            Event::Changed => {
                if self.embedding != Embedding::Tracking {
                    events.update_overlay(app, &self.holder);
                }
                events.update(app, &self.host);
            }
            Event::Frame => {
                if self.embedding != Embedding::Tracking {
                    events.update_frame(app, &self.host);
                }
                events.update(app, &self.host);
            }
            Event::Flash(name) => _ = flash::flash(name, &self.holder, self.embedding),
            Event::Tracked => {}
        }
    }
}

fn parameters(host: &HtmlElement) -> Parameters {
    Parameters::read(|name| {
        let text = host.get_attribute(intern(name))?;
        Some(if name == "background" { colour::to_hex(&text).unwrap_or(text) } else { text })
    })
}

fn promise(work: impl Future<Output = Result<(), String>> + 'static) -> Promise {
    future_to_promise(async { work.await.map(|()| JsValue::UNDEFINED).map_err(|cause| JsError::new(&cause).into()) })
}
