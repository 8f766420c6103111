//! An exhibit together with its files: a zip, a folder, or files that were picked together.

use std::io::Write;

use oriel_scene::read::paths::{self, extension, file_name, folder, is_clutter, is_picture_name};

use crate::Exhibit;

/// What the name of a zip's exhibit file ends in.
pub const NAME: &str = "exhibit.json";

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
        files.retain(|(path, _)| !is_clutter(path));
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
        let all = self.files.iter().map(|(path, _)| path.as_str());
        Some(&self.files[paths::find(&self.exhibit_file().0, address.trim(), all)?])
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
        let is_model = |path: &str| paths::is_model(path) || extension(path) == "zip";
        if extension(own) == "zip" {
            return bytes.clone();
        }
        if is_picture_name(own) {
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
