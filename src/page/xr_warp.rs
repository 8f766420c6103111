//! What `web/xr/warp.js` draws with. It is a part of its own, which a session on plain screens never downloads.

use js_sys::{Array, Float32Array, Float64Array, Uint8Array, Uint32Array};
use oriel_browser::property;
use oriel_session::{
    Input, Now, Session, Topic,
    engines::{Sheet, XrFrame, XrRequest, XrWarp},
};
use wasm_bindgen::JsValue;

use crate::{Core, lazy::lazy, platform::models};

/// Gives the frame, and an array of its passes and, if those are new, its sheets: see `Warp` in `web/xr/types.d.ts`.
pub type WarpedFrame = fn(&mut XrWarp, &mut Session, &XrRequest, f64, Now) -> Option<(XrFrame, JsValue)>;

/// `None` until it has come. With `fetch`, it is sent for.
pub fn warped_frame(core: &Core, fetch: bool) -> Option<WarpedFrame> {
    let code = lazy!("split-element", xr, WarpedFrame, frame);
    if fetch {
        let app = core.shared_app();
        wasm_bindgen_futures::spawn_local(async move {
            code.insist(&|problem| app.send(Input::Problem(Topic::Graphics, problem))).await;
        });
    }
    code.get()
}

fn frame(
    warp: &mut XrWarp,
    session: &mut Session,
    request: &XrRequest,
    ms: f64,
    now: Now,
) -> Option<(XrFrame, JsValue)> {
    let frame = warp.frame(session, request, ms, now)?;
    let mask = |name: &Option<String>| -> Option<JsValue> {
        let mut files = session.rig_files_for_painter().map(|(_, handle)| models::value(handle));
        let file = files.find(|file| property(file, "name").as_string() == *name)?;
        let mask = XrWarp::mask(&Uint8Array::new(&property(&file, "file")).to_vec())?;
        Some(Array::of3(&mask.size[0].into(), &mask.size[1].into(), &Uint8Array::from(&mask.rgba[..])).into())
    };
    let sheet = |Sheet { vertices, indices, settings, masks, .. }: &Sheet| {
        let [vertices, settings] = [&vertices[..], settings].map(Float32Array::from);
        let [mask, black_mask] = masks.each_ref().map(|name| mask(name).unwrap_or_default());
        Array::of5(&vertices, &Uint32Array::from(&indices[..]), &settings, &mask, &black_mask)
    };
    let passes: Array = warp.passes.iter().map(|pass| Float64Array::from(&XrWarp::numbers(&frame, pass)[..])).collect();
    let sheets = std::mem::take(&mut warp.is_fresh).then(|| warp.sheets.iter().map(sheet).collect::<Array>());
    Some((frame, Array::of2(&passes, &sheets.into()).into()))
}
