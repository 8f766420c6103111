//! One model on its way through `src/loader`. Each gets a worker of its own, so that cancelling is
//! immediate and the parser's memory is given back.

use std::{cell::Cell, rc::Rc};

use js_sys::{Array, Function, Uint8Array};
use oriel_browser::{address, message, property, start_worker};
use oriel_scene::DepthSettings;
use oriel_session::content::{Failure, Loaded, ModelSource};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, MessageEvent, Url, Worker};

use super::{blob_of, handle, value};
use crate::platform::js::{object, promise};

const NO_MEMORY: &str = "There is not enough memory for the model's files.";
const SCRIPT: &str = "web/loader.js";
const CANCELLED: &str = "Loading the model was cancelled.";

/// Dropping it cancels the load, unless the model has come.
pub struct Loader {
    worker: Worker,
    reject: Function,
    replied: Rc<Cell<bool>>,
}

impl Loader {
    /// `choice` is which to read, if there are several models among the files.
    pub fn start<F: Fn(Option<f64>) + 'static>(
        source: ModelSource,
        choice: usize,
        depth: DepthSettings,
        on_progress: F,
    ) -> Result<(Self, impl Future<Output = Result<Loaded, Failure>> + use<F>), String> {
        let (is_panorama, mut parts) = (matches!(source, ModelSource::Panorama(_)).into(), None);
        let map = JsValue::from(source.depth_map().map(absolute).transpose()?);
        let (request, bundled) = match source {
            ModelSource::Url(url) | ModelSource::Panorama(url) | ModelSource::Photo { address: url, .. } => {
                (("address", absolute(&url)?.into()), None)
            }
            ModelSource::Files(files) => (("files", value(&files)), None),
            ModelSource::Bundle(bundle) => (Default::default(), Some(bundle)),
            ModelSource::Completed { bundle, files } => {
                parts = Some(Array::from(&value(&files)));
                (Default::default(), Some(bundle))
            }
            ModelSource::Bytes(bytes) => {
                let blob = Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(&bytes[..])));
                (Default::default(), Some(handle(blob.map_err(|_| NO_MEMORY)?)))
            }
        };
        let worker =
            start_worker(SCRIPT).map_err(|thrown| format!("Could not start the model loader: {}", message(&thrown)))?;

        let ((reply, resolve, reject), (bundle, give_bundle, _)) = (promise(), promise());
        let (reply, replied) = (JsFuture::from(reply), Rc::new(Cell::new(false)));
        let (finished, has_replied, broken) = (worker.clone(), replied.clone(), reject.clone());
        let hear = Closure::<dyn Fn(MessageEvent)>::new(move |event: MessageEvent| {
            let data = event.data();
            if !data.is_object() {
                return on_progress(data.as_f64());
            }
            let bundle = property(&data, "bundle");
            if has_replied.replace(true) || !bundle.is_undefined() || property(&data, "error").is_string() {
                finished.terminate();
                finished.set_onmessage(None);
                give_bundle.call1(&JsValue::NULL, &bundle).ok();
            }
            resolve.call1(&JsValue::NULL, &data).ok();
        });
        let fail = Closure::<dyn Fn()>::new(move || {
            let problem = format!("Could not download {}. Check the connection, and try again.", address(SCRIPT));
            broken.call1(&JsValue::NULL, &problem.into()).ok();
        });
        worker.set_onmessage(Some(hear.into_js_value().unchecked_ref()));
        worker.set_onerror(Some(fail.into_js_value().unchecked_ref()));

        let asked = worker.clone();
        Ok((Self { worker, reject, replied }, async move {
            let (field, files) = match &bundled {
                Some(bundle) => {
                    let files = Array::of1(&blob_of(bundle).await.ok_or(NO_MEMORY.to_owned())?.into());
                    ("files", parts.as_ref().map_or(files.clone(), |parts| files.concat(parts)).into())
                }
                None => request,
            };
            let request = object(&[
                (field, &files),
                ("choice", &choice.into()),
                ("panorama", &is_panorama),
                ("depthMap", &map),
                ("relief", &depth.relief.into()),
                ("nearIsLight", &depth.near_is_light.into()),
            ]);
            asked.post_message(&request).map_err(|it| message(&it))?;
            let meshes = reply.await.map_err(|thrown| message(&thrown))?;
            if let Some(problem) = property(&meshes, "error").as_string() {
                return Err(Failure { problem, choices: property(&meshes, "models").as_f64().unwrap_or(1.0) as usize });
            }
            let info = property(&meshes, "info").unchecked_into::<Uint8Array>().to_vec();
            let info =
                postcard::from_bytes(&info).map_err(|_| "The loader is out of date. Reload the page.".to_owned())?;
            let choices =
                Array::from(&property(&meshes, "choices")).iter().filter_map(|name| name.as_string()).collect();
            let is_small = property(&meshes, "bundle").is_object();
            Ok(Loaded {
                info,
                is_small,
                meshes: handle(meshes),
                bundle: bundled.filter(|_| parts.is_none()).unwrap_or_else(|| handle(bundle)),
                choices,
            })
        }))
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        self.worker.set_onerror(None);
        if !self.replied.get() {
            self.worker.terminate();
            self.worker.set_onmessage(None);
            self.reject.call1(&JsValue::NULL, &CANCELLED.into()).ok();
        }
    }
}

/// The worker would take a relative address from its own script rather than from the page.
fn absolute(url: &str) -> Result<String, String> {
    let page = web_sys::window().and_then(|window| window.document()?.base_uri().ok()?).unwrap_or_default();
    Url::new_with_base(url, &page).map(|url| url.href()).map_err(|_| format!("The model's address is not valid: {url}"))
}
