//! The loader of glTF at an address, which is all that most pages need, and half the download.

use oriel_loader::{BrowserHost, Decoders, send_model};
use oriel_scene::read::{Host, read_gltf};
use wasm_bindgen::prelude::*;

fn main() {
    oriel_browser::log_panics();
}

/// `request` is `{ address, response }`. Gives the name of another module, if the file is for that.
#[wasm_bindgen]
pub async fn load(
    request: JsValue,
    #[wasm_bindgen(unchecked_param_type = "object")] decoders: Decoders,
) -> Option<String> {
    let host = BrowserHost::new(&request, decoders);
    let model = match host.file("").await {
        Ok(bytes) => read_gltf(&host, host.name(), bytes).await,
        Err(problem) => Err(problem),
    };
    send_model(model, &host).await;
    host.successor()
}
