//! Rigs from addresses, files and scripts, and the code for their meshes and masks.

use oriel_browser::{download, message};
use oriel_rigstore::{Keeping, STORE, Source, Store};
use oriel_session::{Input, Topic, rig::FileEffect};
use oriel_space::{
    Rig,
    rig::{Draft, LARGEST_FILE, RigError},
};
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::File;

use super::{Inbox, exhibits, extras};
use crate::lazy::{Lazy, lazy_in_both};

/// What a blob's address may give, which an exhibit makes for a rig's zip.
const LARGEST_BLOB: usize = 256 << 20;

pub enum RigSource {
    Url(String),
    /// A rig file or a zip, or one of those with its meshes and masks.
    Files(Vec<File>),
    Json(String),
}

type Reader = fn(&[u8]) -> Result<Draft, RigError>;

pub fn reader() -> Lazy<Reader> {
    lazy_in_both!(rig, Reader, Draft::read)
}

pub fn store() -> Lazy<&'static Store> {
    lazy_in_both!(meshes, &'static Store, &STORE)
}

impl RigSource {
    pub async fn read(self, keeping: Keeping) -> Result<Rig, String> {
        // The file, its reader and the code that puts it in use all come at once.
        spawn_local(async { drop(reader().load().await) });
        spawn_local(async { drop(extras::code().load().await) });
        let source = self.fetch(keeping).await?;
        extras::code().load().await?;
        match source {
            Source::Draft(draft, _) if draft.rig.files().is_empty() => Ok(draft.rig),
            source => (store().load().await?.open)(source, keeping).await,
        }
    }

    async fn fetch(self, keeping: Keeping) -> Result<Source, String> {
        let parse = async |name: &str, bytes: &[u8]| {
            reader().load().await?(bytes).map(Box::new).map_err(|error| format!("{name}: {error}"))
        };
        match self {
            Self::Json(text) => Ok(Source::Draft(parse("The rig", text.as_bytes()).await?, None)),
            Self::Url(url) => {
                let name = url.split(['?', '#']).next().and_then(|path| path.rsplit('/').next());
                let name = name.filter(|name| name.contains('.') && !url.starts_with("data:")).unwrap_or("The rig");
                if name.to_ascii_lowercase().ends_with(".zip") {
                    return Ok(Source::Zip(url, None));
                }
                let limit = if url.starts_with("blob:") { LARGEST_BLOB } else { LARGEST_FILE };
                let bytes = match if keeping.copies { exhibits::fetch_text(&url).await } else { None } {
                    Some(text) if !text.starts_with("PK") => text.into_bytes(),
                    _ => download(&url, limit, |_| {}).await.map_err(|cause| format!("rig: {cause}"))?,
                };
                Ok(match bytes.starts_with(b"PK") {
                    true => Source::Zip(url, Some(bytes)),
                    false => Source::Draft(parse(name, &bytes).await?, Some(url)),
                })
            }
            Self::Files(files) => {
                let [file] = &files[..] else { return Ok(Source::Files(files)) };
                let bytes = read_file(file, LARGEST_FILE + 1).await?;
                if bytes.starts_with(b"PK") {
                    return Ok(Source::Files(files));
                }
                // What a file names cannot be fetched, and the page's own files are not meant.
                Ok(Source::Draft(parse(&file.name(), &bytes).await?, Some("about:blank".into())))
            }
        }
    }
}

pub fn run(effect: FileEffect, inbox: Inbox) {
    spawn_local(async move {
        let store = store().insist(&|problem| inbox(Input::Problem(Topic::RigFiles, problem))).await;
        (store.run)(effect).await.into_iter().for_each(&*inbox);
    });
}

/// The first `most` bytes.
pub async fn read_file(file: &File, most: usize) -> Result<Vec<u8>, String> {
    let unreadable = |thrown| format!("{} could not be read: {}", file.name(), message(&thrown));
    let start = file.slice_with_f64_and_f64(0.0, most as f64).map_err(unreadable)?;
    Ok(js_sys::Uint8Array::new(&JsFuture::from(start.array_buffer()).await.map_err(unreadable)?).to_vec())
}
