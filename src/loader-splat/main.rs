//! The loader of Gaussian splats.

use js_sys::{Array, Uint8Array};
use oriel_browser::property;
use oriel_loader::{BrowserHost, Decoders, Reply, carry_splats, refuse};
use oriel_scene::read::{Bundle, LARGEST_MODEL, Model};
use oriel_splat::{PlyStream, Splatted};
use wasm_bindgen::prelude::*;

fn main() {
    oriel_browser::log_panics();
}

/// `request` is as for `loader`, with `isPly: true` if its one file is known to be a PLY of splats.
/// Gives the name of another module, if the files are for that.
#[wasm_bindgen]
pub async fn load(
    request: JsValue,
    #[wasm_bindgen(unchecked_param_type = "object")] decoders: Decoders,
) -> Option<String> {
    let host = BrowserHost::new(&request, decoders);
    if property(&request, "isPly").is_truthy() {
        stream_ply(&host).await.unwrap_or_else(|problem| refuse(problem, &host));
        return None;
    }
    match oriel_splat::read(&host, host.source()).await {
        Ok(Splatted { model, has_meshes: true }) => {
            carry_splats(model, &request);
            return Some("loader".into());
        }
        Ok(Splatted { model, .. }) => {
            let (reply, bundle) = Reply::of(model, Array::new());
            reply.send(&bundle);
        }
        Err(problem) => refuse(problem, &host),
    }
    host.successor()
}

/// Reads it as it arrives. Its bytes stay outside this module's memory, and become its bundle.
async fn stream_ply(host: &BrowserHost) -> Result<(), String> {
    let (mut ply, pieces, mut size) = (PlyStream::new(host.name()), Array::of1(&JsValue::NULL), 0_u64);
    let take = |piece: Uint8Array| {
        size += u64::from(piece.length());
        if size <= LARGEST_MODEL as u64 {
            pieces.push(&piece);
        } else {
            pieces.set_length(0);
        }
        ply.push(piece.length() as usize, |bytes| piece.copy_to(bytes))
    };
    host.stream(take).await?;
    let mut model = ply.finish()?;
    let is_kept = pieces.length() > 0;
    if is_kept {
        pieces.set(0, Uint8Array::from(&Bundle::start_of_one(host.name(), size as usize)[..]).into());
    } else {
        let most = LARGEST_MODEL >> 20;
        let note = format!(
            "It is over {most} MB, so it is neither stored nor sent to other windows. As SOG or SPZ it would be."
        );
        model.info.notes.push(note);
    }
    let (reply, _) = Reply::of(Model { choices: vec![host.name().into()], ..model }, Array::new());
    reply.send_pieces(size.min(LARGEST_MODEL as u64) as usize, || is_kept.then(|| pieces.clone()));
    Ok(())
}
