//! The browser's classes by name. A binding of its own for each would add to the script that every visitor downloads.

use js_sys::{Array, Function, Object, Promise, Reflect, Uint8Array, global};
use oriel_browser::{message, property};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

pub fn call(object: &JsValue, method: &str, arguments: &[&JsValue]) -> Result<JsValue, JsValue> {
    Reflect::apply(&property(object, method).unchecked_into::<Function>(), object, &arguments.iter().collect::<Array>())
}

pub async fn call_async(object: &JsValue, method: &str, arguments: &[&JsValue]) -> Result<JsValue, JsValue> {
    JsFuture::from(Promise::resolve(&call(object, method, arguments)?)).await
}

pub fn construct(class: &str, arguments: &[&JsValue]) -> Result<JsValue, JsValue> {
    Reflect::construct(&property(&global(), class).unchecked_into::<Function>(), &arguments.iter().collect::<Array>())
}

pub fn set(object: &JsValue, name: &str, value: &JsValue) {
    Reflect::set(object, &name.into(), value).ok();
}

pub fn object(fields: &[(&str, &JsValue)]) -> JsValue {
    let object = Object::new().into();
    fields.iter().for_each(|(name, value)| set(&object, name, value));
    object
}

pub fn blob_of(bytes: &[u8]) -> Result<JsValue, JsValue> {
    construct("Blob", &[&Array::of1(&Uint8Array::from(bytes))])
}

/// The error completes "NAME: ".
pub async fn bytes_of(blob: &JsValue) -> Result<Vec<u8>, String> {
    let buffer = call_async(blob, "arrayBuffer", &[]).await;
    Ok(Uint8Array::new(&buffer.map_err(|thrown| format!("it could not be read: {}", message(&thrown)))?).to_vec())
}
