//! Opens, saves and keeps exhibits (`docs/guides/exhibits.md`). Each function takes one object, as
//! `src/page/platform/exhibits.rs` calls it, and fails with a sentence for the user.

mod files;
mod kept;

use std::cell::RefCell;

use js_sys::Array;
use oriel_browser::{download, log_panics, property};
use oriel_exhibit::{Exhibit, NAME, Package, Reference};
use oriel_scene::read::unpack;
use serde_json::Value;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, File, Url};

use files::{absolute, address_of, blob_of, bytes_of, name_in};

/// A zip lists its files at its end, in no more than this for any likely number of them.
const ZIP_LIST_BYTES: f64 = 4e6;

const LARGEST_JSON: f64 = 4e6;
const LARGEST_PACKAGE: f64 = 512.0 * 1024.0 * 1024.0;

thread_local! {
    /// The addresses that were made for each window's exhibit, which last until it opens another.
    static MADE: RefCell<Vec<(JsValue, String)>> = const { RefCell::new(Vec::new()) };
}

fn main() {
    log_panics();
}

fn text(request: &JsValue, name: &str) -> String {
    property(request, name).as_string().unwrap_or_default()
}

/// `{ address, owner }` to the JSON of a `Show`.
#[wasm_bindgen(js_name = fetchExhibit)]
pub async fn fetch_exhibit(request: JsValue) -> Result<String, String> {
    let address = absolute(&text(&request, "address"), None)?;
    let name = name_in(&address);
    let read = |bytes: Vec<u8>| {
        let files = if bytes.starts_with(b"PK") { unpack(bytes)? } else { vec![(NAME.into(), bytes)] };
        let package = Package::new(files).ok_or(format!("the zip has no {NAME}."))?;
        Ok((Exhibit::read(&package.exhibit_file().1)?, package))
    };
    let opened = kept::fetch(&address, |bytes| read(bytes).map_err(|cause: String| format!("{name}: {cause}"))).await?;
    resolve(opened, Some(&address), name, property(&request, "owner")).await
}

/// `{ files, owner }` to the same, or to nothing if the files are not an exhibit.
#[wasm_bindgen(js_name = openExhibit)]
pub async fn open_exhibit(request: JsValue) -> Result<Option<String>, String> {
    let picked: Vec<File> = Array::from(&property(&request, "files")).iter().map(File::unchecked_from_js).collect();
    let Some(main) = find_exhibit(&picked).await else { return Ok(None) };
    let (name, mut files) = (main.name(), Vec::new());
    let named = |cause| format!("{name}: {cause}");
    if picked.iter().map(|file| file.size()).sum::<f64>() > LARGEST_PACKAGE {
        return Err(named("its files are over 512 MB. Put them on a web server, and open it by its address.".into()));
    }
    if name.to_lowercase().ends_with(".zip") {
        files = unpack(bytes_of(main).await.map_err(named)?).map_err(named)?;
    } else {
        for file in &picked {
            let path = property(file, "webkitRelativePath").as_string().filter(|path| !path.is_empty());
            files.push((path.unwrap_or(file.name()), bytes_of(file).await.map_err(named)?));
        }
    }
    let Some(package) = Package::new(files) else { return Ok(None) };
    let exhibit = Exhibit::read(&package.exhibit_file().1).map_err(named)?;
    resolve((exhibit, package), None, &name, property(&request, "owner")).await.map(Some)
}

/// `{ items, bundles, rig, rigZip }` to a file: with a rig, a zip. `rigZip` has its meshes and masks, if there are any.
#[wasm_bindgen(js_name = saveExhibit)]
pub async fn save_exhibit(request: JsValue) -> Result<Blob, String> {
    let mut items: Vec<Value> = serde_json::from_str(&text(&request, "items")).map_err(|error| error.to_string())?;
    let (rig, mut models, mut panoramas) = (property(&request, "rig").as_string(), Vec::new(), Vec::new());
    for bundle in Array::from(&property(&request, "bundles")) {
        models.push(unpack(bytes_of(bundle.unchecked_ref()).await?)?);
    }
    for (name, value) in items.iter_mut().filter_map(Value::as_object_mut).flatten() {
        let Some(kind) = value.as_str().and_then(|text| Reference::of(name, text)) else { continue };
        let address = absolute(value.as_str().unwrap_or_default(), None)?;
        if kind == Reference::Panorama && rig.is_some() {
            panoramas.push((address.clone(), download(&address, LARGEST_PACKAGE as usize, |_| {}).await?));
        }
        *value = address.into();
    }
    let panorama =
        |address: &str| Some((name_in(address).into(), panoramas.iter().find(|it| it.0 == address)?.1.clone()));
    let written = oriel_exhibit::write(items, &models, rig.as_deref(), &panorama);
    let Ok(rig_zip) = property(&request, "rigZip").dyn_into::<Blob>() else { return blob_of(&written) };
    let mut files = unpack(written)?;
    files.extend(unpack(bytes_of(&rig_zip).await?)?.into_iter().filter(|(path, _)| !path.ends_with(".json")));
    blob_of(&oriel_exhibit::zip(files.iter().map(|(path, bytes)| (path.as_str(), &bytes[..]))))
}

/// `{ address }` to the text that is there, or was when it could last be fetched.
#[wasm_bindgen(js_name = fetchText)]
pub async fn fetch_text(request: JsValue) -> Result<String, String> {
    kept::fetch(&text(&request, "address"), |bytes| oriel_space::decode_text(&bytes)).await
}

/// `{ address, contents }`: keeps a blob.
#[wasm_bindgen]
pub async fn keep(request: JsValue) {
    kept::put(&text(&request, "address"), property(&request, "contents").unchecked_ref()).await;
}

/// `{ address }` to the address of what was kept for it, which the caller is to revoke.
#[wasm_bindgen(js_name = findKept)]
pub async fn find_kept(request: JsValue) -> Option<String> {
    address_of(&kept::get(&text(&request, "address")).await?).ok()
}

/// Reads only as much as it takes to tell, since these may be a model of hundreds of megabytes.
async fn find_exhibit(files: &[File]) -> Option<&File> {
    for file in files {
        let (name, size) = (file.name().to_lowercase(), file.size());
        let is_one = if name.ends_with(".zip") {
            let end = bytes_of(&file.slice_with_f64((size - ZIP_LIST_BYTES).max(0.0)).ok()?).await.ok()?;
            end.windows(NAME.len()).any(|word| word.eq_ignore_ascii_case(NAME.as_bytes()))
        } else {
            let is_json = name.ends_with(".json") && size < LARGEST_JSON;
            name.ends_with(NAME) || is_json && Exhibit::is_meant(&bytes_of(file).await.ok()?)
        };
        if is_one {
            return Some(file);
        }
    }
    None
}

/// Gives every file an address that any part of the page can fetch. `base` is the exhibit's own, if it has one.
async fn resolve(opened: (Exhibit, Package), base: Option<&str>, name: &str, owner: JsValue) -> Result<String, String> {
    let ((mut exhibit, package), mut made) = (opened, Vec::new());
    let mut make = |bytes: &[u8]| address_of(&blob_of(bytes)?).inspect(|address| made.push(address.clone()));
    let is_remote = |address: &str| Url::new(address).is_ok_and(|url| url.protocol().len() > 2);
    let inside = |address: &str| package.find(address).filter(|_| !is_remote(address));
    let outside = |address: &str| match base.is_some() || is_remote(address) {
        true => absolute(address, base),
        false => {
            Err(format!("{name} needs {address}, which did not come with it. Open them together, or their folder."))
        }
    };
    for (kind, address) in exhibit.references() {
        *address = match (inside(address), kind) {
            (Some(file), Reference::Model) => make(&package.model(file))?,
            (Some((_, bytes)), Reference::DepthMap | Reference::Panorama) => make(bytes)?,
            (None, _) => outside(address)?,
        };
    }
    let rig = match &exhibit.rig {
        None => None,
        Some(Value::String(address)) => Some(match inside(address) {
            Some((_, bytes)) => make(&package.rig(bytes))?,
            // Its meshes and masks are looked for beside the address after the `#`.
            None => make(&kept::fetch(&outside(address)?, Ok).await?)? + "#" + &outside(address)?,
        }),
        Some(rig) => {
            Some(make(&package.rig(rig.to_string().as_bytes()))? + &base.map_or(String::new(), |it| format!("#{it}")))
        }
    };
    MADE.with_borrow_mut(|all| {
        all.extract_if(.., |(other, _)| *other == owner).for_each(|(_, old)| _ = Url::revoke_object_url(&old));
        all.extend(made.into_iter().map(|address| (owner.clone(), address)));
    });
    Ok(exhibit.to_show(rig, name))
}
