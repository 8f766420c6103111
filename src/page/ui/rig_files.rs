//! A rig among files that the user opens, and meshes and masks that they add to one.

use oriel_browser::property;
use oriel_session::Topic;
use oriel_space::rig::{FileKind, LARGEST_FILE};
use web_sys::File;

use crate::{
    app::App,
    platform::rigs::{RigSource, read_file, reader, store},
};

impl App {
    /// Opens any rig among `files`, and takes it out of them with all that goes with it.
    pub async fn open_rig(&self, files: &mut Vec<File>) {
        let ends_in = |file: &File, endings: &[&str]| {
            endings.iter().any(|ending| file.name().to_ascii_lowercase().ends_with(ending))
        };
        let is_loose_json = |file: &File| {
            let is_in_folder = file.name().contains('/') || property(file, "webkitRelativePath").is_truthy();
            ends_in(file, &[".json", ".jsonc"]) && !is_in_folder
        };
        let may_be_bundled = files.iter().any(|file| ends_in(file, &[".json", ".jsonc", ".zip"]))
            && !matches!(&files[..], [file] if is_loose_json(file));
        // Without the code for that, they are opened as models, whose own readers may well be here.
        let store = if may_be_bundled { store().load().await.ok() } else { None };
        let taken = match (store, files.iter().position(is_loose_json)) {
            (Some(store), _) if (store.is_rig)(files.clone()).await => std::mem::take(files),
            (_, Some(place)) if seems_a_rig(&files[place], files.len() == 1).await => vec![files.remove(place)],
            _ => return,
        };
        let problem = self.load_rig(RigSource::Files(taken)).await.err();
        self.act(|session| session.set_problem(Topic::Rig, problem));
    }

    /// Gives the name for a screen's `warp.mesh`, `blend.mask` or `blend.blackMask`. Once the rig has that, the file is
    /// stored and shared with it.
    pub async fn add_rig_file(&self, file: File, kind: FileKind) -> Result<String, String> {
        (store().load().await?.add)(file, kind).await
    }
}

/// A JSON file that comes alone is a rig, with something wrong with it if need be, unless it is a model.
async fn seems_a_rig(file: &File, is_alone: bool) -> bool {
    let bytes = read_file(file, LARGEST_FILE + 1).await.unwrap_or_default();
    let has = |key: &str| bytes.windows(key.len()).any(|word| word == key.as_bytes());
    let is_model = has("\"accessors\"") || has("\"means\"") && has("\"files\"");
    is_alone && !is_model || reader().load().await.is_ok_and(|read| read(&bytes).is_ok())
}
