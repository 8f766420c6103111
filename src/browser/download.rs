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
    let mut bytes = Vec::new();
    let keep = |chunk: Uint8Array, progress: Progress| {
        let start = bytes.len();
        bytes.reserve(progress.total.unwrap_or(0).saturating_sub(start));
        bytes.resize(progress.received, 0);
        chunk.copy_to(&mut bytes[start..]);
        on_progress(progress);
        Ok(())
    };
    stream_download(url, response, limit, keep).await?;
    Ok(bytes)
}

/// As [`finish_download`], but gives each chunk to `take`, whose error ends it.
pub async fn stream_download(
    url: &str,
    response: Promise,
    limit: usize,
    mut take: impl FnMut(Uint8Array, Progress) -> Result<(), String>,
) -> Result<(), String> {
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
        return Ok(());
    };
    let header = |name| response.headers().get(name).ok().flatten();
    let sent = header("content-length").and_then(|length| length.parse::<u64>().ok());
    // The length of a compressed response is not that of the file.
    let total = sent.filter(|_| header("content-encoding").is_none()).map(|length| length as usize);

    let reader: ReadableStreamDefaultReader = body.get_reader().unchecked_into();
    let (mut received, mut outcome) = (0_u64, Ok(()));
    while outcome.is_ok() && sent.unwrap_or(0) <= limit as u64 {
        let step = JsFuture::from(reader.read()).await.map_err(broken)?;
        if property(&step, "done").is_truthy() {
            return Ok(());
        }
        let chunk: Uint8Array = property(&step, "value").unchecked_into();
        received += u64::from(chunk.length());
        if received > limit as u64 {
            break;
        }
        outcome = take(chunk, Progress { received: received as usize, total });
    }
    JsFuture::from(reader.cancel()).await.ok();
    outcome.and(Err(failed(&format!("it is over the limit of {} MB", limit >> 20))))
}
