//! Photos and their depth maps to layered meshes (`docs/methods/photos.md`).
//!
//! Every error is a sentence for the user that names the file and the cause.

mod depth;
mod grid;
mod metadata;
mod model;
mod names;
mod pairing;
mod picture;
mod surface;

use std::rc::Rc;

use oriel_scene::{
    DepthSettings,
    read::{Files, Host, Reader, Source, UNNAMED, file_name, is_picture_name},
};

pub use model::PhotoModel;
pub use picture::Decoder;

use pairing::{File, Rgbd};

/// `depth_map` is the address of a map for a [`Source::Address`].
///
/// A bundle that comes with another file is a photo that is shown and a picture that was opened afterwards.
/// That fails unless one of them is the other's map.
pub async fn read<D: Decoder>(
    host: &impl Host,
    decoder: &D,
    source: Source<'_>,
    depth_map: Option<&str>,
    settings: DepthSettings,
) -> Result<PhotoModel<D::Bitmap>, String> {
    let later = match &source {
        Source::Folder { paths, .. } if paths.len() > 1 && paths[0] == UNNAMED => Some(paths[1].replace('\\', "/")),
        _ => None,
    };
    let (files, bytes) = Files::open_or(host, source, names::photos).await?;
    match Reader::of(files.name(), &bytes) {
        Reader::Photos => {}
        other => other.hand_over(host)?,
    }
    let file = File { path: files.path().into(), bytes };
    let photo = match (depth_map, later) {
        (Some(address), _) => {
            let path = file_name(address.split(['?', '#']).next().unwrap_or(address)).into();
            Rgbd::open(decoder, file, Some(File { path, bytes: Rc::new(host.file(address).await?) })).await?
        }
        (None, Some(later)) => pairing::complete(decoder, &files, file, &later).await?,
        (None, None) => pairing::open(decoder, &files, file).await?,
    };
    // Two pictures that turned out to be a pair are one choice.
    let is_pair = photo.map_file.is_some() && files.paths().iter().filter(|path| is_picture_name(path)).count() == 2;
    let choices = if is_pair { vec![file_name(&photo.file.path).into()] } else { files.finish().1 };
    model::build(decoder, photo, settings, choices).await
}
