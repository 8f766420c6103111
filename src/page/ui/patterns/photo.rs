//! From a picture file to the corners of the screens' patterns in it.

use oriel_browser::{load_module, message};
use oriel_calibrate::{LayoutPhoto, screen_boards};
use oriel_marker::{Chessboard, Corner};
use oriel_space::Rig;
use sycamore::web::window;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{File, ImageBitmap, ImageBitmapOptions, ResizeQuality};

/// In pixels. A larger photo is shrunk: it takes more memory than a phone gives a page, and
/// resolves the monitors' own pixels into stripes.
const LONGEST_SIDE: u32 = 3000;

#[wasm_bindgen]
extern "C" {
    /// The exports of `src/tracker`.
    type TrackerModule;

    #[wasm_bindgen(method, catch, js_name = findBoards)]
    async fn find_boards(this: &TrackerModule, photo: &ImageBitmap, boards: Vec<u8>) -> Result<JsValue, JsValue>;
}

/// The error completes a sentence that starts with the file's name, here and below.
pub async fn read(file: &File, rig: &Rig) -> Result<LayoutPhoto, String> {
    let photo = decode(file).await?;
    let (size, corners) = ([photo.width(), photo.height()], find_boards(&photo, &screen_boards(rig)).await);
    photo.close();
    Some(LayoutPhoto::new(size, rig, &corners?))
        .filter(|photo| photo.screens().next().is_some())
        .ok_or("shows none of the patterns. Hold still, avoid reflections, and fill the photo with the screens.".into())
}

/// The corners of each.
pub async fn find_boards(photo: &ImageBitmap, boards: &[Chessboard]) -> Result<Vec<Vec<Corner>>, String> {
    let module = load_module("tracker").await.map_err(|problem| format!("was not read. {problem}"))?;
    let boards = postcard::to_stdvec(boards).unwrap_or_default();
    let found = module.unchecked_ref::<TrackerModule>().find_boards(photo, boards).await;
    let found = js_sys::Uint8Array::new(&found.map_err(|thrown| format!("was not read: {}.", message(&thrown)))?);
    postcard::from_bytes(&found.to_vec()).map_err(|_| "was not read. Reload the page.".into())
}

/// The browser applies the orientation that the file asks for.
pub async fn decode(file: &File) -> Result<ImageBitmap, String> {
    shrunk_bitmap(file).await.map_err(|_| "is not a picture that this browser can open. Save it as a JPEG.".into())
}

async fn shrunk_bitmap(file: &File) -> Result<ImageBitmap, JsValue> {
    let whole: ImageBitmap = JsFuture::from(window().create_image_bitmap_with_blob(file)?).await?.unchecked_into();
    let scale = f64::from(LONGEST_SIDE) / f64::from(whole.width().max(whole.height()));
    if scale >= 1.0 {
        return Ok(whole);
    }
    let (options, shrunk) = (ImageBitmapOptions::new(), |side: u32| (f64::from(side) * scale).round().max(1.0) as u32);
    options.set_resize_width(shrunk(whole.width()));
    options.set_resize_height(shrunk(whole.height()));
    options.set_resize_quality(ResizeQuality::High);
    let smaller =
        JsFuture::from(window().create_image_bitmap_with_image_bitmap_and_image_bitmap_options(&whole, &options)?);
    let smaller = smaller.await;
    whole.close();
    Ok(smaller?.unchecked_into())
}
