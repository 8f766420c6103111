//! The browser's decoder of pictures.

use glam::IVec2;
use js_sys::{Array, Uint8Array};
use oriel_loader::Decoders;
use oriel_photo::Decoder;
use wasm_bindgen::{Clamped, prelude::*};
use web_sys::{
    Blob, ColorSpaceConversion, ImageBitmap, ImageBitmapOptions, ImageData, PremultiplyAlpha, ResizeQuality,
};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_name = createImageBitmap)]
    async fn whole(source: &JsValue, options: &ImageBitmapOptions) -> Result<JsValue, JsValue>;

    #[wasm_bindgen(catch, js_name = createImageBitmap)]
    async fn part(
        source: &JsValue,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        options: &ImageBitmapOptions,
    ) -> Result<JsValue, JsValue>;
}

pub struct Bitmaps<'a>(pub &'a Decoders);

/// The painter takes colours that are not premultiplied.
fn straight_alpha() -> ImageBitmapOptions {
    let options = ImageBitmapOptions::new();
    options.set_premultiply_alpha(PremultiplyAlpha::None);
    options
}

impl Decoder for Bitmaps<'_> {
    type Bitmap = ImageBitmap;

    async fn decode(&self, file: &[u8], width: Option<i32>, is_data: bool) -> Option<ImageBitmap> {
        let (blob, options) =
            (Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(file))).ok()?, straight_alpha());
        if is_data {
            options.set_color_space_conversion(ColorSpaceConversion::None);
        }
        if let Some(width) = width {
            options.set_resize_width(width as u32);
            options.set_resize_quality(ResizeQuality::Medium);
        }
        whole(&blob, &options).await.ok()?.dyn_into().ok()
    }

    async fn crop(&self, bitmap: &ImageBitmap, start: IVec2, size: IVec2) -> Option<ImageBitmap> {
        part(bitmap, start.x, start.y, size.x, size.y, &straight_alpha()).await.ok()?.dyn_into().ok()
    }

    async fn bitmap(&self, rgba: &[u8], size: IVec2) -> Option<ImageBitmap> {
        let pixels = ImageData::new_with_u8_clamped_array(Clamped(rgba), size.x as u32).ok()?;
        whole(&pixels, &straight_alpha()).await.ok()?.dyn_into().ok()
    }

    fn size(&self, bitmap: &ImageBitmap) -> IVec2 {
        IVec2::new(bitmap.width() as i32, bitmap.height() as i32)
    }

    fn pixels(&self, bitmap: &ImageBitmap, size: IVec2) -> Option<Vec<u8>> {
        self.0.pixels(bitmap, size.x as usize, size.y as usize).ok()
    }
}
