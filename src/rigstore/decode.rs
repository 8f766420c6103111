//! From a file as it is kept to what the painter takes: `{ name, file }`, with an `output::File` in postcard.

use std::rc::Rc;

use js_sys::{Uint8Array, global};
use oriel_browser::property;
use oriel_rigfiles::{check_mask, mesh};
use oriel_scene::read::Encoding;
use oriel_session::rig::Opened;
use oriel_space::{
    output::{File, Mask},
    rig::FileKind,
};
use wasm_bindgen::prelude::*;

use crate::js::{blob_of, call, call_async, construct, object};

/// The error completes "NAME: ".
pub async fn open(name: &str, kind: FileKind, bytes: &[u8]) -> Result<Opened, String> {
    let file = match kind {
        FileKind::Mesh => File::Mesh(mesh::read(bytes)?),
        FileKind::Mask => File::Mask(mask(name, bytes).await?),
    };
    let packed = Uint8Array::from(&postcard::to_stdvec(&file).map_err(|_| "there is not enough memory for it.")?[..]);
    Ok(Opened {
        for_painter: Rc::new(object(&[("name", &name.into()), ("file", &packed)])),
        mesh: if let File::Mesh(mesh) = file { Some(Rc::new(mesh)) } else { None },
    })
}

pub async fn mask(name: &str, bytes: &[u8]) -> Result<Mask, String> {
    let image = check_mask(name, bytes)?;
    let mask = match image.encoding {
        Encoding::Tga => image.tga_pixels().map(|rgba| Mask { size: image.size.map(|side| side as u32), rgba }),
        _ => decode(bytes).await.ok(),
    };
    mask.ok_or("it is damaged, or this browser cannot decode it. Save it again as a PNG.".into())
}

/// The numbers in the file are what counts, whatever colour profile it has.
async fn decode(bytes: &[u8]) -> Result<Mask, JsValue> {
    let options = object(&[("colorSpaceConversion", &"none".into())]);
    let bitmap = call_async(&global(), "createImageBitmap", &[&blob_of(bytes)?, &options]).await?;
    let ([width, height], zero) = (["width", "height"].map(|side| property(&bitmap, side)), 0.into());
    let options = object(&[("willReadFrequently", &true.into())]);
    let context = call(&construct("OffscreenCanvas", &[&width, &height])?, "getContext", &[&"2d".into(), &options])?;
    call(&context, "drawImage", &[&bitmap, &zero, &zero])?;
    call(&bitmap, "close", &[])?;
    let pixels = property(&call(&context, "getImageData", &[&zero, &zero, &width, &height])?, "data");
    let size = [width, height].map(|side| side.as_f64().unwrap_or_default() as u32);
    Ok(Mask { size, rgba: Uint8Array::new(&property(&pixels, "buffer")).to_vec() })
}
