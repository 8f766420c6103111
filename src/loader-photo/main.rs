//! The loader of photos, with or without depth.

mod bitmaps;

use oriel_browser::property;
use oriel_loader::{BrowserHost, Decoders, Reply, refuse};
use oriel_photo::{PhotoModel, read};
use oriel_scene::{DepthSettings, read::Source};
use wasm_bindgen::prelude::*;

use bitmaps::Bitmaps;

fn main() {
    oriel_browser::log_panics();
}

/// `request` is as for `loader`, and may have `depthMap`, `relief` and `nearIsLight`.
/// Gives the name of another module, if the files are for that.
#[wasm_bindgen]
pub async fn load(
    request: JsValue,
    #[wasm_bindgen(unchecked_param_type = "object")] decoders: Decoders,
) -> Option<String> {
    let (host, field) = (BrowserHost::new(&request, decoders), |name| property(&request, name));
    let settings = DepthSettings { relief: field("relief").as_f64(), near_is_light: field("nearIsLight").as_bool() };
    match read(&host, &Bitmaps(&host.decoders), host.source(), field("depthMap").as_string().as_deref(), settings).await
    {
        Ok(PhotoModel { info, packed, images, bundle, choices }) => {
            let description = ("scene", postcard::to_stdvec(&packed.scene));
            Reply { info, description, blocks: packed.blocks, images: images.iter().collect(), choices }.send(&bundle);
        }
        Err(problem) => {
            // A lone picture that is no photo may still be a texture that a model is waiting for.
            if host.models.get() == 1 && matches!(host.source(), Source::Folder { .. }) {
                host.models.set(0);
            }
            refuse(problem, &host);
        }
    }
    host.successor()
}
