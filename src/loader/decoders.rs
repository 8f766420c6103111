//! The decoders that are not Rust, which `web/loader.js` fetches when they are first used.

use js_sys::{Array, Uint8Array, Uint32Array};
use oriel_browser::{message, property};
use oriel_scene::read::{Component, Draco, Encoding, Equirectangular, Image, Meshopt};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    pub type Decoders;

    #[wasm_bindgen(method, catch)]
    async fn draco(this: &Decoders, bytes: Uint8Array, attributes: Array) -> Result<JsValue, JsValue>;

    #[wasm_bindgen(method, catch)]
    async fn meshopt(this: &Decoders, bytes: Uint8Array, layout: Array) -> Result<JsValue, JsValue>;

    /// Gives RGBA.
    #[wasm_bindgen(method, catch)]
    async fn ktx2(this: &Decoders, bytes: Uint8Array) -> Result<JsValue, JsValue>;

    /// `bytes` are a file if `width` is undefined, and otherwise RGBA.
    #[wasm_bindgen(method, catch)]
    async fn picture(
        this: &Decoders,
        bytes: JsValue,
        width: Option<u32>,
        shrunk: Option<u32>,
    ) -> Result<JsValue, JsValue>;

    /// Gives RGBA.
    #[wasm_bindgen(method, catch)]
    pub fn pixels(this: &Decoders, bitmap: &JsValue, width: usize, height: usize) -> Result<Vec<u8>, JsValue>;
}

/// A wider panorama is shown at half its size, or it would take up to 512 MB.
const WIDEST_PANORAMA: usize = 8192;

fn copy(bytes: JsValue) -> Vec<u8> {
    bytes.unchecked_into::<Uint8Array>().to_vec()
}

fn cause(thrown: JsValue) -> String {
    format!("{}.", message(&thrown).trim_end_matches('.'))
}

impl Decoders {
    pub async fn decode_draco(&self, bytes: &[u8], attributes: &[(u32, Component)]) -> Result<Draco, String> {
        let describe = |&(id, component): &(u32, Component)| {
            let name = match component {
                Component::I8 => "DT_INT8",
                Component::U8 => "DT_UINT8",
                Component::I16 => "DT_INT16",
                Component::U16 => "DT_UINT16",
                Component::I32 => "DT_INT32",
                Component::U32 => "DT_UINT32",
                Component::F32 => "DT_FLOAT32",
                Component::F64 => "DT_FLOAT64",
            };
            Array::of3(&id.into(), &name.into(), &component.size().into())
        };
        let mesh = self.draco(bytes.into(), attributes.iter().map(describe).collect()).await.map_err(cause)?;
        Ok(Draco {
            vertices: property(&mesh, "vertices").as_f64().unwrap_or(0.0) as usize,
            indices: property(&mesh, "indices").dyn_ref().map(Uint32Array::to_vec),
            attributes: property(&mesh, "attributes").unchecked_into::<Array>().iter().map(copy).collect(),
        })
    }

    pub async fn decode_meshopt(&self, bytes: &[u8], layout: Meshopt<'_>) -> Result<Vec<u8>, String> {
        let Meshopt { count, stride, mode, filter } = layout;
        let layout = Array::of4(&count.into(), &stride.into(), &mode.into(), &filter.into());
        self.meshopt(bytes.into(), layout).await.map(copy).map_err(cause)
    }

    /// An `ImageBitmap`, and the light that it gives.
    pub async fn panorama(&self, image: Image) -> Result<(JsValue, Equirectangular), String> {
        let bitmap = self.bitmap(&Image { halved: image.size[0] > WIDEST_PANORAMA, ..image }).await?;
        let [width, height] = Equirectangular::SIZE;
        let pixels = self.pixels(&bitmap, width, height).map_err(|_| "this browser cannot read its pixels")?;
        Ok((bitmap, Equirectangular::from_srgba(&pixels)))
    }

    /// An `ImageBitmap`.
    pub async fn bitmap(&self, image: &Image) -> Result<JsValue, String> {
        let width = image.size[0] as u32;
        let (bytes, row) = match image.encoding {
            Encoding::Web => (Uint8Array::from(&image.bytes[..]).into(), None),
            Encoding::Ktx2 => (self.ktx2(image.bytes[..].into()).await.map_err(cause)?, Some(width)),
            Encoding::Tga => (Uint8Array::from(&image.tga_pixels().ok_or("it is cut short")?[..]).into(), Some(width)),
        };
        let bitmap = self.picture(bytes, row, image.halved.then(|| width.div_ceil(2))).await;
        bitmap.map_err(|_| "it is damaged, or this browser cannot decode it".into())
    }
}
