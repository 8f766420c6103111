//! Files that came together, loose, in folders or in zips, of which one may be a rig.

use std::rc::Rc;

use oriel_scene::read::{extension, file_name, paths, zip};
use oriel_session::rig::LARGEST_RIG_FILE;
use oriel_space::{
    decode_text,
    rig::{Draft, LARGEST_FILE},
};

use crate::{Gathered, LARGEST_ZIP, gather};

pub const NOT_WITH_IT: &str = "it did not come with the rig. Open them together, or as a folder or a zip.";

/// A zip lists its files at its end, in no more than this many bytes for any likely number of them.
const ZIP_LIST_BYTES: u64 = 1 << 20;

/// Of the JSON files nearest the top, so many are looked into. A model's folder may have thousands.
const MOST_TRIED: usize = 64;

/// A file that is read only if it is needed.
pub trait Picked {
    /// With its folders, if it came in any.
    fn path(&self) -> String;
    fn size(&self) -> u64;
    /// From the byte at `start` to the end. The error completes "NAME: ".
    fn read(&self, start: u64) -> impl Future<Output = Result<Vec<u8>, String>>;
}

enum Content<P> {
    Picked(P),
    Zipped(zip::Entry),
}

pub struct Folder<P> {
    files: Vec<(String, Content<P>)>,
    /// The files that seem to be rigs, of those nearest the top, with what came of reading each.
    rigs: Vec<(usize, Result<Draft, String>)>,
    /// Why a zip could not be opened.
    problem: Option<String>,
}

impl<P: Picked> Folder<P> {
    pub async fn open(picked: Vec<P>) -> Self {
        let mut folder = Self { files: Vec::new(), rigs: Vec::new(), problem: None };
        let is_alone = picked.len() == 1;
        for file in picked {
            let path = file.path().replace('\\', "/");
            match list_zip(&file, is_alone).await {
                Ok(Some(entries)) => {
                    let within = |(inner, entry)| (format!("{path}/{inner}"), Content::Zipped(entry));
                    folder.files.extend(entries.into_iter().map(within));
                }
                other => {
                    folder.problem =
                        other.err().map(|cause| format!("{}: {cause}", file_name(&path))).or(folder.problem);
                    folder.files.push((path, Content::Picked(file)));
                }
            }
        }
        folder.files.retain(|(path, _)| !paths::is_clutter(path));
        folder.find_rigs().await;
        folder
    }

    /// Whether these are a rig and what goes with it, rather than models.
    pub fn is_rig(&self) -> bool {
        let names_files = |draft: &Draft| !draft.rig.files().is_empty();
        // Meshes and masks look like models and photos, and an SGCT folder has some that a configuration does not use.
        let is_other =
            |path: &str| !may_be_rig(path) && !["txt", "md", "data", "pfm", "obj", "xml"].contains(&&*extension(path));
        let has_model = |(path, _): &(String, _)| is_other(path) || extension(path) == "obj" && !path.contains("mesh/");
        self.rigs.iter().any(|(_, draft)| draft.as_ref().is_ok_and(names_files) || !self.files.iter().any(has_model))
    }

    /// The error is for the user.
    pub async fn into_rig(mut self) -> Result<Gathered, String> {
        let names: Vec<&str> = self.rigs.iter().map(|(index, _)| file_name(&self.files[*index].0)).collect();
        if names.len() > 1 {
            return Err(format!("There are several rigs here: {}. Open one of them with its files.", names.join(", ")));
        }
        let none = "There is no rig among these files. One is JSON that has \"screens\", or SGCT's \"nodes\".";
        let (index, draft) = self.rigs.pop().ok_or_else(|| self.problem.take().unwrap_or(none.into()))?;
        let own = &self.files[index].0;
        let draft = draft.map_err(|cause| format!("{}: {cause}", file_name(own)))?;
        let fetch = async |path: &str| {
            let all = self.files.iter().map(|(path, _)| path.as_str());
            let found = paths::find(own, &paths::uri_from_path("", path), all);
            let found = found.ok_or(NOT_WITH_IT)?;
            self.read(found, LARGEST_RIG_FILE).await
        };
        Ok(gather(draft, fetch).await)
    }

    async fn find_rigs(&mut self) {
        let depth = |index: usize| self.files[index].0.matches('/').count();
        let mut likely: Vec<usize> = (0..self.files.len()).filter(|&index| may_be_rig(&self.files[index].0)).collect();
        likely.sort_by_key(|&index| depth(index));
        let mut rigs = Vec::new();
        for index in likely.into_iter().take(MOST_TRIED) {
            if rigs.first().is_some_and(|(first, _)| depth(*first) < depth(index)) {
                break;
            }
            let Ok(bytes) = self.read(index, 4 * LARGEST_FILE).await else { continue };
            let text = decode_text(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into()).to_lowercase();
            // SGCT's schema lies beside its configurations, and names every field.
            if ["\"screens\"", "\"viewports\""].iter().any(|key| text.contains(key))
                && !text.contains("json-schema.org")
            {
                rigs.push((index, Draft::read(&bytes).map_err(|error| error.0)));
            }
        }
        self.rigs = rigs;
    }

    async fn read(&self, index: usize, most: usize) -> Result<Vec<u8>, String> {
        match &self.files[index].1 {
            Content::Picked(file) if file.size() > most as u64 => {
                Err(format!("it is over the limit of {} MB.", most >> 20))
            }
            Content::Picked(file) => file.read(0).await,
            Content::Zipped(entry) => entry.extract(),
        }
    }
}

fn may_be_rig(path: &str) -> bool {
    matches!(&*extension(path), "json" | "jsonc")
}

/// `None` for what is no zip, or has no JSON in it. A file that came alone may be a zip under any name.
async fn list_zip(file: &impl Picked, is_alone: bool) -> Result<Option<Vec<(String, zip::Entry)>>, String> {
    if extension(&file.path()) != "zip" && !is_alone {
        return Ok(None);
    }
    // Only the list is read at first, since this may be a model of hundreds of megabytes.
    let start = file.size().saturating_sub(ZIP_LIST_BYTES);
    let end = file.read(start).await?;
    if start > 0 && !end.windows(5).any(|word| word.eq_ignore_ascii_case(b".json")) {
        return Ok(None);
    }
    if file.size() > LARGEST_ZIP as u64 {
        return Err(format!("it is over the limit of {} MB for a rig with its files.", LARGEST_ZIP >> 20));
    }
    let bytes = if start == 0 { end } else { file.read(0).await? };
    zip::is_zip(&bytes).then(|| zip::list(&Rc::new(bytes))).transpose()
}
