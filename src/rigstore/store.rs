//! Files by name: in memory while the page is open, which is as long as undo may want them, and in IndexedDB.
//!
//! A record is `{ bytes, date }`. A database of a later version does not open, and so is never overwritten.

use std::cell::RefCell;

use js_sys::{Array, Date, Promise, Uint8Array, global};
use oriel_browser::{message, property};
use oriel_session::rig::is_content_name;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

use crate::js::{call, object, set};

const DATABASE: &str = "oriel-rigs";
const VERSION: u32 = 1;
const STORE: &str = "files";

/// A file that no stored rig names is deleted once it has not been used for this long. Until then it may be for a rig
/// that is about to be stored, or for another machine's.
const UNUSED_MS: f64 = 7.0 * DAY_MS;
const DAY_MS: f64 = 86_400_000.0;

thread_local! {
    /// The bytes are in JavaScript's memory, which can shrink again.
    static MEMORY: RefCell<Vec<(String, Uint8Array)>> = const { RefCell::new(Vec::new()) };
}

pub fn remember(name: &str, bytes: &[u8]) {
    MEMORY.with_borrow_mut(|all| {
        all.retain(|(other, _)| other != name);
        all.push((name.into(), bytes.into()));
    });
}

pub async fn find(name: &str) -> Option<Vec<u8>> {
    let remembered = MEMORY.with_borrow(|all| all.iter().find(|(other, _)| other == name).map(|(_, it)| it.to_vec()));
    if remembered.is_some() {
        return remembered;
    }
    let (store, _) = begin("readonly").await.ok()?;
    bytes_in(&ask(&store, "get", &[&name.into()]).await.ok()?)
}

/// The error completes a sentence.
pub async fn put(name: &str, bytes: &[u8]) -> Result<(), String> {
    let write = async {
        let (store, transaction) = begin("readwrite").await?;
        let ended = settled(&transaction, "oncomplete", "onabort");
        let old = ask(&store, "get", &[&name.into()]).await?;
        if age_ms(&old) > DAY_MS || bytes_in(&old).as_deref() != Some(bytes) {
            let record = object(&[("bytes", &Uint8Array::from(bytes)), ("date", &Date::now().into())]);
            call(&store, "put", &[&record, &name.into()])?;
            sweep(&store).await?;
        }
        ended.await.map(drop).map_err(|_| property(&transaction, "error"))
    };
    write.await.map_err(|thrown| match property(&thrown, "name").as_string().as_deref() {
        Some("VersionError") => "a newer version of Oriel has stored its own".into(),
        Some("QuotaExceededError") => "the browser's storage is full".into(),
        _ => message(&thrown),
    })
}

/// Looks for names in the stored text, which also serves for settings that are set aside or are a later version's.
async fn sweep(store: &JsValue) -> Result<(), JsValue> {
    let Some(stored) = stored_text() else { return Ok(()) };
    for key in Array::from(&ask(store, "getAllKeys", &[]).await?) {
        // Any other key is the address of a kiosk's copy.
        let is_unnamed = key.as_string().is_some_and(|name| is_content_name(&name) && !stored.contains(&name));
        if is_unnamed && age_ms(&ask(store, "get", &[&key]).await?) > UNUSED_MS {
            call(store, "delete", &[&key])?;
        }
    }
    Ok(())
}

fn stored_text() -> Option<String> {
    call(&property(&global(), "JSON"), "stringify", &[&property(&global(), "localStorage")]).ok()?.as_string()
}

fn bytes_in(record: &JsValue) -> Option<Vec<u8>> {
    property(record, "bytes").dyn_ref().map(Uint8Array::to_vec)
}

fn age_ms(record: &JsValue) -> f64 {
    Date::now() - property(record, "date").as_f64().unwrap_or(0.0)
}

/// The object store, and its transaction. The connection closes when that ends, so it never holds up an upgrade.
async fn begin(mode: &str) -> Result<(JsValue, JsValue), JsValue> {
    let opening = call(&property(&global(), "indexedDB"), "open", &[&DATABASE.into(), &VERSION.into()])?;
    let create = |event: JsValue| {
        _ = call(&property(&property(&event, "target"), "result"), "createObjectStore", &[&STORE.into()]);
    };
    set(&opening, "onupgradeneeded", &Closure::once_into_js(create));
    let connection = result(&opening).await?;
    let transaction = call(&connection, "transaction", &[&STORE.into(), &mode.into()]);
    call(&connection, "close", &[])?;
    let transaction = transaction?;
    Ok((call(&transaction, "objectStore", &[&STORE.into()])?, transaction))
}

async fn ask(store: &JsValue, method: &str, arguments: &[&JsValue]) -> Result<JsValue, JsValue> {
    result(&call(store, method, arguments)?).await
}

async fn result(request: &JsValue) -> Result<JsValue, JsValue> {
    match settled(request, "onsuccess", "onerror").await {
        Ok(_) => Ok(property(request, "result")),
        Err(_) => Err(property(request, "error")),
    }
}

fn settled(target: &JsValue, success: &str, failure: &str) -> JsFuture {
    JsFuture::from(Promise::new(&mut |resolve, reject| {
        set(target, success, &resolve);
        set(target, failure, &reject);
    }))
}
