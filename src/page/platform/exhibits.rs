//! Calls into `src/exhibit`, which is fetched when an exhibit is first opened, saved or kept.

use js_sys::Array;
use oriel_browser::{load_module, message};
use wasm_bindgen::JsValue;
use web_sys::File;

use super::js;

async fn call(function: &str, fields: &[(&str, &JsValue)]) -> Result<JsValue, String> {
    js::call(&load_module("exhibit").await?, function, &js::object(fields)).await.map_err(|thrown| message(&thrown))
}

/// The JSON of a `Show`. The files of `owner`'s last exhibit are let go.
pub async fn fetch(address: &str, owner: &str) -> Result<String, String> {
    let show = call("fetchExhibit", &[("address", &address.into()), ("owner", &owner.into())]).await?;
    Ok(show.as_string().unwrap_or_default())
}

/// The same, or `None` if the files are not an exhibit.
pub async fn open(files: &[File], owner: &str) -> Option<Result<String, String>> {
    let may_be =
        |file: &File| [".zip", ".json"].iter().any(|ending| file.name().to_ascii_lowercase().ends_with(ending));
    // Without the module they are opened as a model or a rig, whose own readers may well be here.
    files.iter().find(|file| may_be(file))?;
    load_module("exhibit").await.ok()?;
    let show = call("openExhibit", &[("files", &files.iter().collect::<Array>()), ("owner", &owner.into())]).await;
    show.map(|show| show.as_string()).transpose()
}

/// `blobs` are the models' bundles. It gives a blob: with a rig a zip, and otherwise the exhibit file alone.
pub async fn save(items: String, blobs: Array, rig: Option<String>, rig_zip: JsValue) -> Result<JsValue, String> {
    call("saveExhibit", &[("items", &items.into()), ("bundles", &blobs), ("rig", &rig.into()), ("rigZip", &rig_zip)])
        .await
}

/// The text at an address, or what was kept of it.
pub async fn fetch_text(address: &str) -> Option<String> {
    call("fetchText", &[("address", &address.into())]).await.ok()?.as_string()
}

pub async fn keep(address: &str, contents: &JsValue) {
    call("keep", &[("address", &address.into()), ("contents", contents)]).await.ok();
}

/// An address for the copy, which is to be revoked.
pub async fn find_kept(address: &str) -> Option<String> {
    call("findKept", &[("address", &address.into())]).await.ok()?.as_string()
}
