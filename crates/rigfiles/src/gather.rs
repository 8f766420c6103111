//! From a rig that names its files by their paths to one that names them by their contents, and on to a zip.

use futures_util::future::join_all;
use oriel_scene::read::{Encoding, Image, file_name};
use oriel_session::rig::{LARGEST_RIG_FILE, content_name, is_content_name, short_name};
use oriel_space::{
    Rig,
    rig::{Draft, FileKind, MeshFit},
};

use crate::mesh;

/// In bytes, of all of a rig's files together.
pub const LARGEST_ZIP: usize = 256 << 20;

/// Every graphics device can take a texture of this side.
const LARGEST_MASK: usize = 8192;

/// How a note about a file begins. Such a note is only true until the rig is next opened.
const WITHOUT: &str = "Drawn without the file ";

/// Notes lie over the picture, and a configuration that came alone may lack dozens of files.
const MOST_NOTES: usize = 4;

/// A name, and the bytes.
pub type File = (String, Vec<u8>);

pub struct Gathered {
    pub rig: Rig,
    pub files: Vec<File>,
}

/// `fetch` gives the file at a path from the rig's own, or why it cannot. One that cannot be had or read keeps its
/// path in the rig, and gets a note.
pub async fn gather(draft: Draft, fetch: impl AsyncFn(&str) -> Result<Vec<u8>, String>) -> Gathered {
    let Draft { mut rig, mesh_fits } = draft;
    let paths: Vec<String> = rig.files().into_iter().map(|(_, path)| path.clone()).collect();
    let fetched = join_all(paths.iter().map(|path| fetch(path.trim()))).await;
    let (mut files, mut lacking) = (Vec::<File>::new(), Vec::<(String, String)>::new());
    for (index, screen) in rig.screens.iter_mut().enumerate() {
        for (kind, name) in screen.files_mut() {
            let Some((_, bytes)) = paths.iter().zip(&fetched).find(|(path, _)| *path == name) else { continue };
            // The store or another window may have it, and the session says so if they do not.
            if bytes.is_err() && is_content_name(name) {
                continue;
            }
            let fit = mesh_fits.get(index).copied().unwrap_or_default();
            let total: usize = files.iter().map(|(_, bytes)| bytes.len()).sum();
            let file = bytes.clone().and_then(|bytes| prepare(name.trim(), bytes, kind, &fit)).and_then(|file| {
                let fits = total + file.1.len() <= LARGEST_ZIP - (4 << 20);
                fits.then_some(file).ok_or(format!("the rig's files are over the limit of {} MB.", LARGEST_ZIP >> 20))
            });
            match file {
                Ok(file) => {
                    name.clone_from(&file.0);
                    files.extend(files.iter().all(|(other, _)| other != name).then_some(file));
                }
                Err(_) if lacking.iter().any(|(other, _)| *other == short_name(name)) => {}
                Err(cause) => lacking.push((short_name(name), cause)),
            }
        }
    }
    rig.notes.retain(|note| !note.starts_with(WITHOUT));
    rig.notes.splice(..0, notes(&lacking));
    Gathered { rig, files }
}

/// The file as it is kept, under the name that a rig is to have for it. The error completes "NAME: ".
pub fn prepare(path: &str, bytes: Vec<u8>, kind: FileKind, fit: &MeshFit) -> Result<File, String> {
    if bytes.len() > LARGEST_RIG_FILE {
        return Err(format!("it is over the limit of {} MB.", LARGEST_RIG_FILE >> 20));
    }
    let name = short_name(file_name(path.split(['?', '#']).next().filter(|_| path.contains("://")).unwrap_or(path)));
    let (name, bytes) = match kind {
        FileKind::Mask => check_mask(&name, &bytes).map(|_| (name, bytes))?,
        FileKind::Mesh => {
            (format!("{}.obj", name.rsplit_once('.').unwrap_or_default().0), mesh::convert(&name, bytes, fit)?)
        }
    };
    Ok((content_name(&name, &bytes), bytes))
}

/// The image, yet to be decoded. The error completes "NAME: ".
pub fn check_mask(name: &str, bytes: &[u8]) -> Result<Image, String> {
    let image = Image::recognise(name, bytes).ok().filter(|image| image.encoding != Encoding::Ktx2);
    let image = image.ok_or("it is damaged, or is not a PNG, JPEG, WebP, AVIF, GIF, BMP or TGA image.")?;
    match image.size {
        [width, height] if width.max(height) > LARGEST_MASK => {
            Err(format!("it is {width} × {height}, over the limit of {LARGEST_MASK} on a side for a mask."))
        }
        _ => Ok(image),
    }
}

/// A zip of the rig and its files. Unpacked on a web server, it is what `rig=` takes.
pub fn export(rig: &Rig, files: &[File]) -> Vec<u8> {
    let json = rig.to_json() + "\n";
    let files = files.iter().map(|(name, bytes)| (name.as_str(), &bytes[..]));
    oriel_exhibit::zip([("rig.json", json.as_bytes())].into_iter().chain(files))
}

/// From each file's name, and why it is lacking.
fn notes(lacking: &[(String, String)]) -> Vec<String> {
    let (first, rest) = lacking.split_at(lacking.len().min(MOST_NOTES));
    let mut notes: Vec<_> = first.iter().map(|(name, cause)| format!("{WITHOUT}{name}: {cause}")).collect();
    let names: Vec<&str> = rest.iter().map(|(name, _)| name.as_str()).collect();
    notes.extend((!rest.is_empty()).then(|| format!("{WITHOUT}{} too.", names.join(", "))));
    notes
}
