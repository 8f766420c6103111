//! The loader of splats as SOG.

use oriel_loader::{BrowserHost, Decoders};
use wasm_bindgen::prelude::*;

fn main() {
    oriel_browser::log_panics();
}

/// As `loader`'s.
#[wasm_bindgen]
pub async fn load(
    request: JsValue,
    #[wasm_bindgen(unchecked_param_type = "object")] decoders: Decoders,
) -> Option<String> {
    let host = BrowserHost::new(&request, decoders);
    oriel_loader_splat::send(oriel_splat::read_sog(&host, host.source()).await, &host)
}
