//! The loader of every format of meshes, and of panoramas.

use oriel_browser::property;
use oriel_loader::{BrowserHost, Decoders, send_model, send_panorama, with_carried_splats};
use oriel_scene::read::{read, read_panorama};
use wasm_bindgen::prelude::*;

fn main() {
    oriel_browser::log_panics();
}

/// `request` is `{ address, response }` or `{ files, choice }`, with `panorama: true` for one of those.
/// Gives the name of another module, if the files are for that.
#[wasm_bindgen]
pub async fn load(
    request: JsValue,
    #[wasm_bindgen(unchecked_param_type = "object")] decoders: Decoders,
) -> Option<String> {
    let host = BrowserHost::new(&request, decoders);
    let source = host.source();
    if property(&request, "panorama").is_truthy() {
        send_panorama(read_panorama(&host, source).await, &host).await;
    } else {
        send_model(read(&host, source).await.map(|model| with_carried_splats(model, &request)), &host).await;
    }
    host.successor()
}
