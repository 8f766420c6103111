//! Models' files: reading them in a worker, storing them, and hashing them for other windows.

mod database;
mod loader;

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use js_sys::{Array, Promise, Uint8Array};
use litemap::LiteMap;
use oriel_browser::sleep;
use oriel_scene::DepthSettings;
use oriel_session::{
    Input,
    content::{ContentEffect, ContentEvent, Failure, Handle, Loaded, ModelSource, Ticket},
};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::{JsFuture, future_to_promise, spawn_local};
use web_sys::{Blob, Url};

use database::Database;
use loader::Loader;

use super::{Inbox, exhibits};

/// About a frame's worth of hashing.
const BYTES_BETWEEN_PAUSES: usize = 2 << 20;

pub struct Models {
    /// Whether what comes by address is kept, and is taken from there when its server cannot be reached.
    pub keeps_files: Cell<bool>,
    /// The addresses that have been kept since the page opened.
    kept: RefCell<Vec<String>>,
    inbox: Inbox,
    loaders: RefCell<LiteMap<Ticket, Loader>>,
    database: Database,
    /// Settles when the last write that was asked for has ended.
    writing: RefCell<Option<Promise>>,
}

pub fn handle(value: impl Into<JsValue>) -> Handle {
    Rc::new(value.into())
}

pub fn value(handle: &Handle) -> JsValue {
    handle.downcast_ref::<JsValue>().cloned().unwrap_or_default()
}

/// A model and whatever it refers to, or a zip of them.
pub fn files<T: AsRef<JsValue>>(files: &[T]) -> ModelSource {
    ModelSource::Files(handle(files.iter().collect::<Array>()))
}

/// `None` if there was no memory to make it.
pub async fn blob_of(bundle: &Handle) -> Option<Blob> {
    JsFuture::from(Promise::resolve(&value(bundle))).await.ok()?.dyn_into().ok()
}

impl Models {
    pub fn new(inbox: Inbox) -> Rc<Self> {
        Rc::new(Self {
            keeps_files: Cell::default(),
            kept: RefCell::default(),
            inbox,
            loaders: RefCell::default(),
            database: Database::default(),
            writing: RefCell::default(),
        })
    }

    pub fn run(self: &Rc<Self>, effect: ContentEffect) {
        let own = self.clone();
        match effect {
            ContentEffect::Read { ticket, source, choice, depth } => self.read(ticket, source, choice, depth),
            ContentEffect::Cancel(ticket) => drop(self.loaders.borrow_mut().remove(&ticket)),
            ContentEffect::ReadCatalogue => {
                spawn_local(async move { own.report(ContentEvent::Catalogue(own.database.catalogue().await)) });
            }
            ContentEffect::Find(ticket, id) => spawn_local(async move {
                own.report(ContentEvent::Found(ticket, own.database.bundle(id).await.map(handle)));
            }),
            ContentEffect::Store(edit, bundles) => {
                let earlier = self.writing.take().map(JsFuture::from);
                self.writing.replace(Some(future_to_promise(async move {
                    if let Some(earlier) = earlier {
                        earlier.await.ok();
                    }
                    own.report(ContentEvent::Stored(own.database.write(edit, &bundles).await));
                    Ok(JsValue::NULL)
                })));
            }
            ContentEffect::Hash(id, bundle) => spawn_local(async move { _ = own.hash(id, bundle).await }),
            ContentEffect::Show => {}
        }
    }

    fn read(self: &Rc<Self>, ticket: Ticket, source: ModelSource, choice: usize, depth: DepthSettings) {
        let (loading, own) = (self.load(ticket, source.clone(), choice, depth), Rc::downgrade(self));
        let address =
            source.address().filter(|it| self.keeps_files.get() && !it.starts_with("blob:")).map(String::from);
        spawn_local(async move {
            let mut loaded = loading.await;
            let Some(own) = own.upgrade() else { return };
            match (address, &loaded) {
                (Some(address), Ok(loaded)) => own.keep(address, loaded.bundle.clone()),
                (Some(address), Err(_)) => {
                    if let Some(copy) = exhibits::find_kept(&address).await {
                        if own.loaders.borrow().contains_key(&ticket) {
                            loaded = own.load(ticket, source.at(copy.clone()), choice, depth).await.or(loaded);
                        }
                        Url::revoke_object_url(&copy).ok();
                    }
                }
                (None, _) => {}
            }
            own.loaders.borrow_mut().remove(&ticket);
            own.report(ContentEvent::Read(ticket, loaded));
        });
    }

    fn load(
        &self,
        ticket: Ticket,
        source: ModelSource,
        choice: usize,
        depth: DepthSettings,
    ) -> impl Future<Output = Result<Loaded, Failure>> + use<> {
        let inbox = self.inbox.clone();
        let progress = move |fraction| inbox(Input::Content(ContentEvent::Progress(ticket, fraction)));
        let started = Loader::start(source, choice, depth, progress);
        let loading = started.map(|(loader, loaded)| (self.loaders.borrow_mut().insert(ticket, loader), loaded).1);
        async { loading?.await }
    }

    /// Once for each visit, which spares a kiosk's disk.
    fn keep(&self, address: String, bundle: Handle) {
        if !self.kept.borrow().contains(&address) {
            self.kept.borrow_mut().push(address.clone());
            spawn_local(async move {
                if let Some(blob) = blob_of(&bundle).await {
                    exhibits::keep(&address, &blob).await;
                }
            });
        }
    }

    async fn hash(&self, id: u32, bundle: Handle) -> Option<()> {
        let bytes = JsFuture::from(blob_of(&bundle).await?.array_buffer()).await.ok()?;
        let mut blob = oriel_link::Blob::new(Uint8Array::new(&bytes).to_vec());
        while blob.hash_more(BYTES_BETWEEN_PAUSES) {
            if !sycamore::web::document().hidden() {
                sleep(0.0).await;
            }
        }
        self.report(ContentEvent::Hashed(id, blob));
        Some(())
    }

    fn report(&self, event: ContentEvent) {
        (self.inbox)(Input::Content(event));
    }
}
