//! The loader of splats in glTF.

use oriel_loader::{BrowserHost, Decoders, carry_splats};
use oriel_splat::Splatted;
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
    match oriel_splat::read_gltf(&host, host.source()).await {
        Ok(Splatted { model, has_meshes: true }) => {
            carry_splats(model, &request);
            Some("loader".into())
        }
        read => oriel_loader_splat::send(read, &host),
    }
}
