//! What the three loaders of Gaussian splats share. They are apart because each format's decoders are half a download.

use js_sys::{Array, Uint8Array};
use oriel_loader::{BrowserHost, Reply, refuse};
use oriel_scene::read::{Bundle, LARGEST_MODEL, Model};
use oriel_splat::{PlyStream, Splatted};
use wasm_bindgen::JsValue;

/// Gives the name of another module, if the files are for that.
pub fn send(read: Result<Splatted, String>, host: &BrowserHost) -> Option<String> {
    match read {
        Ok(Splatted { model, .. }) => {
            let (reply, bundle) = Reply::of(model, Array::new());
            reply.send(&bundle);
        }
        Err(problem) => refuse(problem, host),
    }
    host.successor()
}

/// Reads a PLY as it arrives. Its bytes stay outside this module's memory, and become its bundle.
pub async fn stream_ply(host: &BrowserHost) -> Result<(), String> {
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
