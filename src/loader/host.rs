//! Gives the readers the user's files, or downloads.

use std::cell::{Cell, RefCell};

use js_sys::{Array, Promise, Uint8Array, decode_uri_component};
use oriel_browser::{Progress, download, finish_download, message, property, stream_download};
use oriel_scene::read::{Component, Draco, Host, LARGEST_MODEL, Meshopt, Reader, Source, UNNAMED, file_name};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, Url};

use crate::{Decoders, post};

/// Of a file that is read as it arrives.
const LARGEST_STREAM: usize = 4000 << 20;
const BYTES_IN_A_PIECE: f64 = (2 << 20) as f64;

pub struct BrowserHost {
    pub decoders: Decoders,
    /// How many were found among the files.
    pub models: Cell<usize>,
    /// The model's name and its address. `None` if it is among `files`.
    address: Option<(String, String)>,
    /// The `fetch` of that address, which was started before this module had arrived.
    response: Cell<Option<Promise>>,
    files: Vec<(String, Blob)>,
    /// Which of the models among the files is wanted.
    choice: usize,
    /// The modules that are there to take the files, and have not had them yet.
    untried: Array,
    has_read_splats: bool,
    successor: Cell<Option<&'static str>>,
    downloads: RefCell<Vec<Progress>>,
    percent: Cell<Option<u64>>,
}

impl BrowserHost {
    pub fn new(request: &JsValue, decoders: Decoders) -> Self {
        let path = |file: &JsValue| {
            let names = ["webkitRelativePath", "name"].map(|name| property(file, name).as_string());
            names.into_iter().flatten().find(|path| !path.is_empty()).unwrap_or_else(|| UNNAMED.into())
        };
        let files = property(request, "files").dyn_into::<Array>().unwrap_or_default();
        let files = files.iter().map(|file| (path(&file), file.unchecked_into())).collect();
        let address = property(request, "address").as_string().map(|address| (name_in(&address), address));
        let response = Cell::new(property(request, "response").dyn_into().ok());
        Self {
            decoders,
            models: Cell::new(1),
            address,
            response,
            files,
            choice: property(request, "choice").as_f64().unwrap_or(0.0) as usize,
            untried: property(request, "untried").dyn_into().unwrap_or_default(),
            has_read_splats: property(&property(request, "carried"), "splats").is_object(),
            successor: Cell::default(),
            downloads: RefCell::default(),
            percent: Cell::default(),
        }
    }

    /// Of the model at the address, or else of the first file.
    pub fn name(&self) -> &str {
        match &self.address {
            Some((name, _)) => name,
            None => self.files.first().map_or("", |(path, _)| file_name(path)),
        }
    }

    /// Gives that same file to `take` piece by piece, until it fails.
    pub async fn stream(&self, mut take: impl FnMut(Uint8Array) -> Result<(), String>) -> Result<(), String> {
        self.downloads.borrow_mut().push(Progress::default());
        let mut take = |piece, progress| {
            self.report_progress(0, progress);
            take(piece)
        };
        if let Some(((_, url), response)) = self.address.as_ref().zip(self.response.take()) {
            return stream_download(url, response, LARGEST_STREAM, take).await;
        }
        let (_, file) = self.files.first().ok_or("There is no file to read.")?;
        let unreadable = |thrown| format!("{}: it could not be read. {}", self.name(), message(&thrown));
        let ask = |from: f64| file.slice_with_f64_and_f64(from, from + BYTES_IN_A_PIECE).map(|it| it.array_buffer());
        let (mut received, mut next) = (0.0, ask(0.0));
        while received < file.size() {
            let bytes = JsFuture::from(next.map_err(unreadable)?).await.map_err(unreadable)?;
            received += BYTES_IN_A_PIECE;
            // The next is on its way while this one is read.
            next = ask(received);
            take(Uint8Array::new(&bytes), Progress { received: received as usize, total: Some(file.size() as usize) })?;
        }
        Ok(())
    }

    /// The module that the files have been handed over to, which is what a module's `load` returns.
    pub fn successor(&self) -> Option<String> {
        self.successor.get().map(String::from)
    }

    pub fn source(&self) -> Source<'_> {
        let choice = self.choice;
        match &self.address {
            Some((name, _)) => Source::Address { name },
            None => Source::Folder { paths: self.files.iter().map(|(path, _)| path.clone()).collect(), choice },
        }
    }

    async fn fetch(&self, model: &str, reference: &str) -> Result<Vec<u8>, String> {
        let url = match reference {
            "" => model.into(),
            _ => {
                Url::new_with_base(reference, model).map_err(|_| "it cannot be found from the model's address")?.href()
            }
        };
        let place = self.downloads.borrow().len();
        self.downloads.borrow_mut().push(Progress::default());
        let report_progress = |progress| self.report_progress(place, progress);
        match self.response.take().filter(|_| reference.is_empty()) {
            Some(response) => finish_download(&url, response, LARGEST_MODEL, report_progress).await,
            None => download(&url, LARGEST_MODEL, report_progress).await,
        }
    }

    /// Once all that is known of has arrived, the time left is not known.
    fn report_progress(&self, download: usize, progress: Progress) {
        let mut downloads = self.downloads.borrow_mut();
        downloads[download] = progress;
        let measured = downloads.iter().filter_map(|progress| Some((progress.received as u64, progress.total? as u64)));
        let (received, total) = measured.fold((0, 0), |sums, one| (sums.0 + one.0, sums.1 + one.1));
        let percent = (received < total).then(|| 100 * received / total);
        if self.percent.replace(percent) != percent {
            post(&percent.map_or(JsValue::NULL, |percent| (percent as f64 / 100.0).into()), &Array::new());
        }
    }
}

impl Host for BrowserHost {
    async fn file(&self, path: &str) -> Result<Vec<u8>, String> {
        if let Some((_, model)) = &self.address {
            return self.fetch(model, path).await;
        }
        let (_, file) = self.files.iter().find(|(known, _)| known == path).ok_or("it is missing.")?;
        if file.size() > LARGEST_MODEL as f64 {
            return Err(format!("it is over the limit of {} MB.", LARGEST_MODEL >> 20));
        }
        let bytes = JsFuture::from(file.array_buffer()).await;
        let unreadable = |thrown| format!("it could not be read. {}", message(&thrown));
        Ok(Uint8Array::new(&bytes.map_err(unreadable)?).to_vec())
    }

    fn found(&self, models: usize) {
        self.models.set(models);
    }

    fn hand_over(&self, reader: Reader) -> bool {
        let module = match reader {
            Reader::Meshes => "loader",
            Reader::Splats => "loader-splat",
            Reader::Sog => "loader-splat-sog",
            Reader::GltfSplats => "loader-splat-gltf",
            Reader::Photos => "loader-photo",
        };
        self.successor.set(Some(module).filter(|&module| self.untried.includes(&module.into(), 0)));
        self.successor.get().is_some()
    }

    fn has_read_splats(&self) -> bool {
        self.has_read_splats
    }

    async fn draco(&self, bytes: &[u8], attributes: &[(u32, Component)]) -> Result<Draco, String> {
        self.decoders.decode_draco(bytes, attributes).await
    }

    async fn meshopt(&self, bytes: &[u8], layout: Meshopt<'_>) -> Result<Vec<u8>, String> {
        self.decoders.decode_meshopt(bytes, layout).await
    }
}

fn name_in(address: &str) -> String {
    let path = Url::new(address).ok().filter(|url| url.protocol().starts_with("http")).map(|url| url.pathname());
    let last = path.as_deref().and_then(|path| path.rsplit('/').find(|step| !step.is_empty()));
    last.map_or("The model".into(), |last| decode_uri_component(last).map_or(last.into(), String::from))
}
