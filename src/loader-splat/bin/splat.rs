//! The loader of splats as PLY, SPZ, `.splat` and `.ksplat`.

use oriel_loader::{BrowserHost, Decoders, refuse};
use oriel_loader_splat::{send, stream_ply};
use wasm_bindgen::prelude::*;

fn main() {
    oriel_browser::log_panics();
}

/// As `loader`'s. `request` has `isPly: true` if its one file is known to be a PLY of splats.
#[wasm_bindgen]
pub async fn load(
    request: JsValue,
    #[wasm_bindgen(unchecked_param_type = "object")] decoders: Decoders,
) -> Option<String> {
    let host = BrowserHost::new(&request, decoders);
    if oriel_browser::property(&request, "isPly").is_truthy() {
        stream_ply(&host).await.unwrap_or_else(|problem| refuse(problem, &host));
        return None;
    }
    send(oriel_splat::read_plain(&host, host.source()).await, &host)
}
