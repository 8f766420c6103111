//! The drawing code that few pictures need, which is downloaded on first use (`docs/methods/download.md`).

use js_sys::Function;
use oriel_browser::Lazy;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::spawn_local;

/// One part, as one painter waits for it.
pub struct Part<T: 'static> {
    code: Lazy<T>,
    on_problem: Option<Function>,
    is_sent_for: bool,
}

impl<T: Copy> Part<T> {
    pub fn new(code: Lazy<T>, on_problem: &Option<Function>) -> Self {
        Self { code, on_problem: on_problem.clone(), is_sent_for: false }
    }

    /// `None` until it has come. The first call sends for it.
    pub fn get(&mut self) -> Option<T> {
        let code = self.code;
        if !std::mem::replace(&mut self.is_sent_for, true) {
            let on_problem = self.on_problem.take();
            let report = move |problem: Option<String>| {
                if let Some(on_problem) = &on_problem {
                    on_problem.call1(&JsValue::NULL, &problem.into()).ok();
                }
            };
            spawn_local(async move { _ = code.insist(&report).await });
        }
        code.get()
    }
}
