//! Handing the user a file.

use oriel_browser::{message, sleep};
use sycamore::web::document;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::spawn_local;
use web_sys::{HtmlElement, Url};

/// Safari reads a download's address well after the click.
const KEEP_ADDRESS_MS: f64 = 60_000.0;

/// The error is for the user.
pub fn save(blob: JsValue, name: &str) -> Result<(), String> {
    let download = || {
        let (address, link) =
            (Url::create_object_url_with_blob(blob.unchecked_ref())?, document().create_element("a")?);
        link.set_attribute("href", &address)?;
        link.set_attribute("download", name)?;
        link.unchecked_into::<HtmlElement>().click();
        spawn_local(async move {
            sleep(KEEP_ADDRESS_MS).await;
            Url::revoke_object_url(&address).ok();
        });
        Ok(())
    };
    download().map_err(|thrown: JsValue| message(&thrown))
}
