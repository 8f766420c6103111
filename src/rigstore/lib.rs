//! Fetches, keeps, decodes and exports a rig's meshes and masks. The page reaches it only through [`STORE`], so in a
//! release it is a part that is downloaded on first use (`docs/methods/download.md`). Errors are for the user.

mod decode;
mod js;
mod store;

use std::{pin::Pin, rc::Rc};

use js_sys::global;
use oriel_browser::{download, message, property};
use oriel_rigfiles::{Folder, Gathered, LARGEST_ZIP, NOT_WITH_IT, Picked, gather, prepare};
use oriel_scene::read::{uri_from_path, zip};
use oriel_session::{
    Input, Topic,
    rig::{FileEffect, FileEvent, LARGEST_RIG_FILE, is_content_name, short_name},
};
use oriel_space::{
    Rig,
    rig::{Draft, FileKind, MeshFit},
};
use wasm_bindgen::prelude::*;
use web_sys::{File, Url};

pub type Later<T> = Pin<Box<dyn Future<Output = T>>>;
type Outcome<T> = Later<Result<T, String>>;

/// What becomes of the files of a rig that is opened.
#[derive(Clone, Copy, Default)]
pub struct Keeping {
    /// The rig is to be stored, and so are they.
    pub stores: bool,
    /// As for a kiosk: what comes by address is kept, for when its server cannot be reached.
    pub copies: bool,
}

pub enum Source {
    /// With its address, if it has one.
    Draft(Box<Draft>, Option<String>),
    /// What an address gave or, without any, the address of a zip that is yet to be fetched.
    Zip(String, Option<Vec<u8>>),
    Files(Vec<File>),
}

pub struct Store {
    pub open: fn(Source, Keeping) -> Outcome<Rig>,
    /// Whether files that came together are a rig and what goes with it, rather than models.
    pub is_rig: fn(Vec<File>) -> Later<bool>,
    /// Gives the name that a rig is to have for it.
    pub add: fn(File, FileKind) -> Outcome<String>,
    pub run: fn(FileEffect) -> Later<Option<Input>>,
    /// A zip, as a blob.
    pub export: fn(Rig) -> Outcome<JsValue>,
}

pub static STORE: Store = Store {
    open: |source, keeping| Box::pin(open(source, keeping)),
    is_rig: |files| Box::pin(async { Folder::open(files.into_iter().map(Given::from).collect()).await.is_rig() }),
    add: |file, kind| Box::pin(add(file, kind)),
    run: |effect| Box::pin(run(effect)),
    export: |rig| Box::pin(export(rig)),
};

/// A path, and a blob.
struct Given(String, JsValue);

impl From<File> for Given {
    fn from(file: File) -> Self {
        let path = property(&file, "webkitRelativePath").as_string().filter(|path| !path.is_empty());
        Self(path.unwrap_or_else(|| file.name()), file.into())
    }
}

impl Picked for Given {
    fn path(&self) -> String {
        self.0.clone()
    }

    fn size(&self) -> u64 {
        property(&self.1, "size").as_f64().unwrap_or_default() as u64
    }

    async fn read(&self, start: u64) -> Result<Vec<u8>, String> {
        js::bytes_of(&js::call(&self.1, "slice", &[&(start as f64).into()]).map_err(|thrown| message(&thrown))?).await
    }
}

async fn open(source: Source, keeping: Keeping) -> Result<Rig, String> {
    let Gathered { rig, files } = match source {
        Source::Draft(draft, address) => {
            gather(*draft, async |path| beside(path, address.as_deref(), keeping).await).await
        }
        Source::Files(files) => Folder::open(files.into_iter().map(Given::from).collect()).await.into_rig().await?,
        Source::Zip(address, bytes) => {
            let bytes = match bytes {
                Some(bytes) => bytes,
                None => fetch(&address, LARGEST_ZIP, keeping).await.map_err(|cause| format!("rig: {cause}"))?,
            };
            let name = address.split(['?', '#']).next().and_then(|path| path.rsplit('/').next()).unwrap_or_default();
            if !zip::is_zip(&bytes) {
                return Err(format!("{name}: it is not a zip. Check the address."));
            }
            let blob = js::blob_of(&bytes).map_err(|thrown| message(&thrown))?;
            Folder::open(vec![Given(name.into(), blob)]).await.into_rig().await?
        }
    };
    for (name, bytes) in &files {
        store::remember(name, bytes);
        // Before the rig is stored, so that no reload finds it without them. The session reports a failure.
        if keeping.stores {
            store::put(name, bytes).await.ok();
        }
    }
    Ok(rig)
}

/// The file at a path from the rig's address or, if it has none, from the page's.
async fn beside(path: &str, address: Option<&str>, keeping: Keeping) -> Result<Vec<u8>, String> {
    if is_content_name(path) && address.is_none() {
        return Err(String::new());
    }
    // An exhibit hands on its rig as a blob, with the address that it came from after a `#`.
    let address = address.map(|it| it.strip_prefix("blob:").and_then(|it| it.split_once('#')).map_or(it, |it| it.1));
    let page = property(&property(&global(), "document"), "baseURI").as_string().unwrap_or_default();
    let reference =
        if path.starts_with('/') && !path.starts_with("//") { path.into() } else { uri_from_path("", path) };
    let base = Url::new_with_base(address.unwrap_or_default(), &page);
    let url = base.and_then(|base| Url::new_with_base(&reference, &base.href()));
    fetch(&url.map_err(|_| NOT_WITH_IT)?.href(), LARGEST_RIG_FILE, keeping).await
}

async fn fetch(address: &str, limit: usize, keeping: Keeping) -> Result<Vec<u8>, String> {
    match download(address, limit, |_| {}).await {
        Ok(bytes) if keeping.copies && !address.starts_with("blob:") => {
            store::put(address, &bytes).await.ok();
            Ok(bytes)
        }
        Err(problem) if keeping.copies => store::find(address).await.ok_or(problem),
        outcome => outcome,
    }
}

async fn add(file: File, kind: FileKind) -> Result<String, String> {
    let path = file.name();
    let read = async {
        let start = js::call(&file, "slice", &[&0.into(), &(LARGEST_RIG_FILE as f64 + 1.0).into()]);
        let bytes = js::bytes_of(&start.map_err(|thrown| message(&thrown))?).await?;
        let (name, bytes) = prepare(&path, bytes, kind, &MeshFit::default())?;
        decode::open(&name, kind, &bytes).await?;
        store::remember(&name, &bytes);
        Ok(name)
    };
    read.await.map_err(|cause: String| format!("{path}: {cause}"))
}

async fn run(effect: FileEffect) -> Option<Input> {
    let event = match effect {
        FileEffect::Find(name) => FileEvent::Found(name.clone(), store::find(&name).await),
        FileEffect::Open(name, kind, bytes) => FileEvent::Opened(name.clone(), decode::open(&name, kind, &bytes).await),
        FileEffect::Keep(name, bytes, stores) => return keep(&name, bytes, stores).await,
    };
    Some(Input::RigFile(Box::new(event)))
}

async fn keep(name: &str, bytes: Rc<Vec<u8>>, stores: bool) -> Option<Input> {
    store::remember(name, &bytes);
    if !stores {
        return None;
    }
    let cause = store::put(name, &bytes).await.err()?;
    let problem = format!(
        "The rig's {} cannot be stored ({cause}). Export the rig, under Measure, to keep it.",
        short_name(name)
    );
    Some(Input::Problem(Topic::RigFiles, Some(problem)))
}

async fn export(rig: Rig) -> Result<JsValue, String> {
    let mut files = Vec::new();
    for (_, name) in rig.files() {
        // One that the rig is drawn without stays named in it, so that it can be put beside it later.
        files.extend(store::find(name).await.map(|bytes| (name.clone(), bytes)));
    }
    js::blob_of(&oriel_rigfiles::export(&rig, &files)).map_err(|thrown| message(&thrown))
}
