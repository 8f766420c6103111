//! Reads one model or panorama in a worker, and sends it to the page in the form that the painter takes.
//!
//! It posts progress (a fraction, or null), then the model or `{ error, models }`, and then `{ bundle }` unless the
//! model's message had one. A module that finds that the files are for another posts nothing, and names that one.

mod carried;
mod decoders;
mod host;

use futures_util::{StreamExt, stream};
use js_sys::{Array, Object, Reflect, Uint8Array, Uint32Array};
use oriel_scene::read::{Bundle, Model, PanoramaFile, PanoramaPicture};
use oriel_scene::{ModelInfo, Panorama};
use wasm_bindgen::prelude::*;
use web_sys::Blob;

pub use carried::{carry_splats, with_carried_splats};
pub use decoders::Decoders;
pub use host::BrowserHost;

/// A bundle up to this size goes with its model, so that it can be stored before the model is seen.
const INLINE_BUNDLE_BYTES: usize = 4 << 20;
/// Browsers decode pictures on several threads, each of which holds a whole picture meanwhile.
const CONCURRENT_IMAGE_DECODES: usize = 8;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = postMessage)]
    fn post(message: &JsValue, transfer: &Array);
}

pub async fn send_model(model: Result<Model, String>, host: &BrowserHost) {
    let mut model = match model {
        Ok(model) => model,
        Err(problem) => return refuse(problem, host),
    };
    let bitmaps = stream::iter(&model.images).map(async |image| match image {
        Some(image) => host.decoders.bitmap(image).await,
        None => Ok(JsValue::NULL),
    });
    let bitmaps: Vec<_> = bitmaps.buffered(CONCURRENT_IMAGE_DECODES).collect().await;
    let image = |(index, bitmap): (usize, Result<JsValue, String>)| {
        bitmap.inspect_err(|cause| model.lose_image(index, cause)).unwrap_or(JsValue::NULL)
    };
    let images = bitmaps.into_iter().enumerate().map(image).collect();
    let (reply, bundle) = Reply::of(Model { packed: model.packed.merged(), ..model }, images);
    reply.send(&bundle);
}

pub async fn send_panorama(file: Result<PanoramaFile, String>, host: &BrowserHost) {
    let PanoramaFile { name, picture, bundle } = match file {
        Ok(file) => file,
        Err(problem) => return refuse(problem, host),
    };
    let (radiance_size, blocks, images) = match picture {
        PanoramaPicture::Radiance { size, texels, light } => {
            (Some(size.map(|side| side as u32)), vec![light.prefiltered(), texels], Array::new())
        }
        PanoramaPicture::Ordinary(image) => match host.decoders.panorama(image).await {
            Ok((bitmap, light)) => (None, vec![light.prefiltered()], Array::of1(&bitmap)),
            Err(cause) => return refuse(format!("{name}: {cause}."), host),
        },
    };
    let description = ("panorama", postcard::to_stdvec(&Panorama { radiance_size }));
    Reply { info: ModelInfo { name, ..ModelInfo::default() }, description, blocks, images, choices: Vec::new() }
        .send(&bundle);
}

pub fn refuse(problem: String, host: &BrowserHost) {
    if host.successor().is_some() {
        return;
    }
    post(&object(&[("error", &problem.into()), ("models", &host.models.get().into())]), &Array::new());
}

pub struct Reply {
    pub info: ModelInfo,
    /// What the blocks and images hold, and the field that it goes in.
    pub description: (&'static str, postcard::Result<Vec<u8>>),
    pub blocks: Vec<Vec<u32>>,
    pub images: Array,
    pub choices: Vec<String>,
}

impl Reply {
    /// `images` are its own, decoded. Also gives back its files.
    pub fn of(Model { info, packed, bundle, choices, .. }: Model, images: Array) -> (Self, Bundle) {
        let description = ("scene", postcard::to_stdvec(&packed.scene));
        (Self { info, description, blocks: packed.blocks, images, choices }, bundle)
    }

    pub fn send(self, bundle: &Bundle) {
        self.send_pieces(bundle.size(), || {
            let pieces = Array::new();
            bundle.write(|piece| _ = pieces.push(&Uint8Array::from(piece)));
            Some(pieces)
        });
    }

    /// `pieces` gives the bytes of a bundle of about `size`, or `None` if there is none.
    pub fn send_pieces(self, size: usize, pieces: impl Fn() -> Option<Array>) {
        // Null also if there is no room for it.
        let blob =
            || pieces().and_then(|it| Blob::new_with_u8_array_sequence(&it).ok()).map_or(JsValue::NULL, JsValue::from);
        let (blocks, transfer): (_, Array) = (Array::new(), self.images.iter().filter(JsValue::is_object).collect());
        for block in self.blocks {
            let block = Uint32Array::from(&block[..]);
            blocks.push(&block);
            transfer.push(&block.buffer());
        }
        let bytes = |encoded: postcard::Result<Vec<u8>>| {
            let bytes = Uint8Array::from(&encoded.expect("plain data can always be encoded")[..]);
            transfer.push(&bytes.buffer());
            bytes
        };
        let is_small = size <= INLINE_BUNDLE_BYTES;
        let reply = object(&[
            ("info", &bytes(postcard::to_stdvec(&self.info))),
            (self.description.0, &bytes(self.description.1)),
            ("blocks", &blocks),
            ("images", &self.images),
            ("choices", &self.choices.into()),
            ("bundle", &if is_small { blob() } else { JsValue::UNDEFINED }),
        ]);
        post(&reply, &transfer);
        if !is_small {
            post(&object(&[("bundle", &blob())]), &Array::new());
        }
    }
}

fn object(fields: &[(&str, &JsValue)]) -> JsValue {
    let object = Object::new();
    for (name, value) in fields {
        Reflect::set(&object, &JsValue::from_str(name), value).ok();
    }
    object.into()
}
