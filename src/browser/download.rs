//! Fetching a file, with progress and a limit on its size.

use js_sys::{Promise, Uint8Array};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{ReadableStreamDefaultReader, Response};

use crate::{message, property};

#[wasm_bindgen]
extern "C" {
    fn fetch(url: &str) -> Promise;
}

/// Bytes so far, and in all if the server said.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub received: usize,
    pub total: Option<usize>,
}

/// The file at `url`, refused as soon as it is known to be over `limit` bytes.
/// The error is a sentence for the user that names the address and the cause.
pub async fn download(url: &str, limit: usize, on_progress: impl FnMut(Progress)) -> Result<Vec<u8>, String> {
    finish_download(url, fetch(url), limit, on_progress).await
}

/// [`download`], for a `fetch` that is under way.
pub async fn finish_download(
    url: &str,
    response: Promise,
    limit: usize,
    mut on_progress: impl FnMut(Progress),
) -> Result<Vec<u8>, String> {
    let failed = |cause: &str| format!("Could not download {url}: {cause}.");
    let broken = |thrown: JsValue| {
        failed(&format!(
            "{}. Check the connection, and that the server lets this site read the file (CORS)",
            message(&thrown).trim_end_matches('.')
        ))
    };

    let response: Response = JsFuture::from(response).await.map_err(broken)?.unchecked_into();
    if !response.ok() {
        let status = format!("{} {}", response.status(), response.status_text());
        return Err(failed(&format!("the server answered {}. Check the address", status.trim_end())));
    }
    let Some(body) = response.body() else {
        return Ok(Vec::new());
    };
    let header = |name| response.headers().get(name).ok().flatten();
    let sent = header("content-length").and_then(|length| length.parse::<u64>().ok());
    // The length of a compressed response is not that of the file.
    let total = sent.filter(|_| header("content-encoding").is_none()).map(|length| length as usize);

    let reader: ReadableStreamDefaultReader = body.get_reader().unchecked_into();
    let mut bytes = Vec::with_capacity(total.filter(|&total| total <= limit).unwrap_or(0));
    while sent.unwrap_or(0) <= limit as u64 && bytes.len() <= limit {
        let step = JsFuture::from(reader.read()).await.map_err(broken)?;
        if property(&step, "done").is_truthy() {
            return Ok(bytes);
        }
        let chunk: Uint8Array = property(&step, "value").unchecked_into();
        let start = bytes.len();
        bytes.resize(start + chunk.length() as usize, 0);
        chunk.copy_to(&mut bytes[start..]);
        on_progress(Progress { received: bytes.len(), total });
    }
    JsFuture::from(reader.cancel()).await.ok();
    Err(failed(&format!("it is over the limit of {} MB", limit >> 20)))
}
