//! Writing an exhibit of what is on the screen.

use oriel_scene::read::paths::{file_name, folder, is_picture_name};
use serde_json::Value;

use crate::{File, NAME, Reference, VERSION, package::zip};

/// How long each item is given, where the writer will see it and can change it.
const SECONDS: u32 = 30;

const RIG: &str = "rig.json";

/// `items` are as [`oriel_session::Session::items_json`] gives them, and `models` has each one's files, model first.
///
/// With a `rig` it is a zip that has the files too, and whichever panoramas `panorama` can give by their addresses.
/// Without, it is the exhibit file alone, in which a model without an address has its file's name.
pub fn write(
    mut items: Vec<Value>,
    models: &[Vec<File>],
    rig: Option<&str>,
    panorama: &dyn Fn(&str) -> Option<File>,
) -> Vec<u8> {
    let mut packed: Vec<File> = Vec::new();
    for ((item, files), number) in items.iter_mut().zip(models).zip(1..) {
        let Some((model, _)) = files.first() else { continue };
        let depth_map = files.get(1).map(|(path, _)| path).filter(|_| is_picture_name(model));
        if rig.is_none() {
            if let Some(map) = depth_map {
                item["depth-map"] = item.get("depth-map").cloned().unwrap_or(file_name(map).into());
            }
            item["model"] = item.get("model").cloned().unwrap_or(file_name(model).into());
            continue;
        }
        // The loader finds a file by its name if its path has changed, so nothing need stay above the model.
        let path = |old: &str| {
            let beneath = old.strip_prefix(folder(model)).filter(|path| !path.split('/').any(|step| step == ".."));
            format!("models/{number}/{}", beneath.unwrap_or(file_name(old)).trim_start_matches("./"))
        };
        item["model"] = path(model).into();
        if let Some(map) = depth_map {
            item["depth-map"] = path(map).into();
        }
        packed.extend(files.iter().map(|(old, bytes)| (path(old), bytes.clone())));
        for (name, value) in item.as_object_mut().into_iter().flatten() {
            let address = value.as_str().filter(|text| Reference::of(name, text) == Some(Reference::Panorama));
            if let Some((file, bytes)) = address.and_then(panorama) {
                let known = packed.iter().find(|(_, other)| *other == bytes).map(|(path, _)| path.clone());
                let path = known.clone().unwrap_or(format!("panoramas/{}/{}", packed.len(), file_name(&file)));
                packed.extend(known.is_none().then(|| (path.clone(), bytes)));
                *value = path.into();
            }
        }
    }
    let items = serde_json::to_string_pretty(&items).unwrap_or_default().replace('\n', "\n  ");
    let rig_line = rig.map(|_| format!("  \"rig\": \"{RIG}\",\n")).unwrap_or_default();
    let text =
        format!("{{\n  \"version\": {VERSION},\n{rig_line}  \"seconds\": {SECONDS},\n  \"items\": {items}\n}}\n");
    let Some(rig) = rig else { return text.into_bytes() };
    let first = [(NAME, text.as_bytes()), (RIG, rig.as_bytes())];
    zip(first.into_iter().chain(packed.iter().map(|(path, bytes)| (path.as_str(), &bytes[..]))))
}
