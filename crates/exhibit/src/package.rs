//! An exhibit together with its files: a zip, a folder, or files that were picked together.

use std::io::Write;

use percent_encoding::percent_decode_str;

use crate::Exhibit;

/// What the name of a zip's exhibit file ends in.
pub const NAME: &str = "exhibit.json";

const MODEL_ENDINGS: [&str; 6] = [".glb", ".gltf", ".obj", ".stl", ".ply", ".zip"];

const PHOTO_ENDINGS: [&str; 9] = [".jpg", ".jpeg", ".jfif", ".png", ".webp", ".avif", ".gif", ".bmp", ".heic"];

/// A path, and the bytes there.
pub type File = (String, Vec<u8>);

pub struct Package {
    files: Vec<File>,
    /// The exhibit file's place among them.
    index: usize,
}

impl Package {
    /// `None` if there is no exhibit file among them. Of several, the one nearest the top is taken.
    pub fn new(mut files: Vec<File>) -> Option<Self> {
        files.retain(|(path, _)| !path.contains("__MACOSX/") && !file_name(path).starts_with("._"));
        let is_one = |(path, bytes): &File| match path.to_lowercase() {
            path if path.ends_with(NAME) => true,
            path => path.ends_with(".json") && Exhibit::is_meant(bytes),
        };
        let found = files.iter().enumerate().filter(|(_, file)| is_one(file));
        let (index, _) = found.min_by_key(|(_, (path, _))| path.matches('/').count())?;
        Some(Self { files, index })
    }

    pub fn exhibit_file(&self) -> &File {
        &self.files[self.index]
    }

    /// By its path from the exhibit file, or else by its name alone, in any case.
    pub fn find(&self, address: &str) -> Option<&File> {
        let written = address.trim().replace('\\', "/");
        let decoded = percent_decode_str(&written).decode_utf8_lossy();
        let paths = [&*written, &*decoded].map(|it| plain(&format!("{}{it}", folder(&self.exhibit_file().0))));
        let by_path = self.files.iter().find(|(path, _)| paths.contains(&plain(path)));
        by_path.or_else(|| {
            self.files.iter().find(|(path, _)| paths.iter().any(|it| file_name(it) == file_name(&plain(path))))
        })
    }

    /// This rig file as it is or, if any of its meshes and masks are here, in one zip with those.
    pub fn rig(&self, bytes: &[u8]) -> Vec<u8> {
        let Ok(rig) = oriel_space::Rig::read(bytes) else { return bytes.into() };
        let files: Vec<_> = rig.files().into_iter().filter_map(|(_, path)| self.find(path)).collect();
        let beside = files.iter().map(|(path, bytes)| (path.as_str(), &bytes[..]));
        if files.is_empty() { bytes.into() } else { zip([("rig.json", bytes)].into_iter().chain(beside)) }
    }

    /// One zip for the loader: this model, and whatever lies beside or beneath it that is not another model.
    /// A photo goes alone, since its item names its depth map.
    pub fn model(&self, (own, bytes): &File) -> Vec<u8> {
        let is_model = |path: &str| MODEL_ENDINGS.iter().any(|ending| path.to_lowercase().ends_with(ending));
        if own.to_lowercase().ends_with(".zip") {
            return bytes.clone();
        }
        if is_photo(own) {
            return zip([(file_name(own), &bytes[..])]);
        }
        let beside =
            self.files.iter().filter(|(path, _)| path == own || path.starts_with(folder(own)) && !is_model(path));
        zip(beside.map(|(path, bytes)| (&path[folder(own).len()..], &bytes[..])))
    }
}

/// The files are stored as they are, since models and pictures are mostly compressed already.
pub fn zip<'a>(files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let write = || -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
        for (path, bytes) in files {
            let (mut entry, configuration) = archive.new_file(path).start()?;
            let mut writer = configuration.wrap(&mut entry);
            writer.write_all(bytes)?;
            let (_, descriptor) = writer.finish()?;
            entry.finish(descriptor)?;
        }
        Ok(archive.finish()?)
    };
    // Writing to memory fails only for a path of over 64 kB, which no file system has.
    write().unwrap_or_default()
}

pub(crate) fn is_photo(path: &str) -> bool {
    PHOTO_ENDINGS.iter().any(|ending| path.to_lowercase().ends_with(ending))
}

pub(crate) fn file_name(path: &str) -> &str {
    &path[folder(path).len()..]
}

/// With its last slash.
fn folder(path: &str) -> &str {
    &path[..path.rfind('/').map_or(0, |slash| slash + 1)]
}

fn plain(path: &str) -> String {
    steps(&path.to_lowercase()).join("/")
}

/// The folders and the name, without `.` and `..`.
pub(crate) fn steps(path: &str) -> Vec<&str> {
    let mut steps = Vec::new();
    for step in path.split('/') {
        match step {
            "" | "." => {}
            ".." => _ = steps.pop(),
            step => steps.push(step),
        }
    }
    steps
}
