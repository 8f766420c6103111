//! What scripts pass to the element's methods.

use js_sys::{Array, JSON};
use oriel_browser::{message, property};
use oriel_session::{ViewRequest, content::ModelSource};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::File;

use crate::platform::{models, rigs::RigSource};

/// A string, or a `URL`.
fn address(source: &JsValue) -> Option<String> {
    source.as_string().or_else(|| source.dyn_ref::<web_sys::Url>().map(web_sys::Url::href))
}

/// By shape rather than by class, which a file from another frame would not share.
fn is_file(source: &JsValue) -> bool {
    property(source, "arrayBuffer").is_function() && property(source, "name").is_string()
}

/// None, unless it is a file or a list of nothing else.
fn files(source: &JsValue) -> Vec<File> {
    let items = match source {
        _ if is_file(source) => vec![source.clone()],
        _ if source.is_object() => Array::from(source).to_vec(),
        _ => Vec::new(),
    };
    if items.iter().all(is_file) { items.into_iter().map(File::unchecked_from_js).collect() } else { Vec::new() }
}

pub fn rig_source(source: JsValue) -> Result<RigSource, String> {
    match address(&source) {
        Some(text) if text.trim_start_matches(['\u{FEFF}', ' ', '\r', '\n', '\t']).starts_with('{') => {
            Ok(RigSource::Json(text))
        }
        Some(url) => Ok(RigSource::Url(url)),
        None if !files(&source).is_empty() => Ok(RigSource::Files(files(&source))),
        None if source.is_object() => JSON::stringify(&source)
            .map(|json| RigSource::Json(json.into()))
            .map_err(|thrown| format!("The rig is not plain data: {}", message(&thrown))),
        None => Err("loadRig takes an address, a File or a rig object, or a list of Files.".into()),
    }
}

pub fn model_source(source: JsValue) -> Result<ModelSource, String> {
    if let Some(url) = address(&source) {
        return Ok(ModelSource::Url(url));
    }
    let items = files(&source);
    if items.is_empty() {
        return Err("loadModel takes an address or a list of one or more Files.".into());
    }
    Ok(models::files(&items))
}

pub fn view_request(options: &JsValue) -> Result<ViewRequest, String> {
    let given = |name| Some(property(options, name)).filter(|value| !value.is_undefined());
    let [near, far] = [("near", 0.05), ("far", 100.0)]
        .map(|(name, usual)| given(name).map_or(usual, |value| value.as_f64().unwrap_or(f64::NAN)));
    if !(0.0 < near && near < far && far.is_finite()) {
        return Err("near and far must be finite numbers of metres, with 0 < near < far.".into());
    }
    let word = |name, words: &[&str]| {
        let Some(value) = given(name) else { return Ok(0) };
        words.iter().position(|word| value == *word).ok_or(format!("{name} must be one of: {}.", words.join(", ")))
    };
    let (depth, eye) = (word("depth", &["opengl", "webgpu"])?, word("eye", &["between", "left", "right"])?);
    Ok(ViewRequest { near, far, opengl: depth == 0, eye: eye.checked_sub(1) })
}
