//! The few browser calls that the page and its workers share.

mod clock;
mod download;
mod files;
mod lazy;
mod listener;

pub use clock::CaptureClock;
pub use download::{Progress, download, finish_download, stream_download};
pub use files::{address, forget_modules, load_module, set_files, start_worker};
pub use lazy::Lazy;
pub use listener::Listener;

use js_sys::{Function, Promise, Reflect};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

#[wasm_bindgen]
extern "C" {
    /// Milliseconds on this window's or worker's own clock.
    #[wasm_bindgen(js_namespace = performance)]
    pub fn now() -> f64;

    #[wasm_bindgen(js_name = setTimeout)]
    fn set_timeout(callback: &Function, milliseconds: f64);
}

pub async fn sleep(milliseconds: f64) {
    let timer = Promise::new(&mut |resolve, _| set_timeout(&resolve, milliseconds));
    JsFuture::from(timer).await.ok();
}

/// A property that only some browsers have. `undefined` where it, or `object`, is missing.
pub fn property(object: &JsValue, name: &str) -> JsValue {
    // Asking anything else throws, which is slow, and leaks a slot of wasm-bindgen's table each time.
    if !object.is_object() && !object.is_function() {
        return JsValue::UNDEFINED;
    }
    Reflect::get(object, &wasm_bindgen::intern(name).into()).unwrap_or_default()
}

/// The text of anything that JavaScript can throw.
pub fn message(thrown: &JsValue) -> String {
    thrown.as_string().or_else(|| property(thrown, "message").as_string()).unwrap_or_else(|| format!("{thrown:?}"))
}

/// Sends panics to the console, where WebAssembly would otherwise say only "unreachable".
pub fn log_panics() {
    std::panic::set_hook(Box::new(|panic| {
        web_sys::console::error_1(&panic.to_string().into());
    }));
}
