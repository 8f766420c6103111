//! The warp meshes and masks that a rig names. `oriel-rigfiles` finds and reads them.

use glam::DAffine2;

use super::{Rig, Screen};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Mesh,
    Mask,
}

/// A rig as its file has it, with its meshes and masks still named by their paths.
#[derive(Clone, Debug)]
pub struct Draft {
    pub rig: Rig,
    /// By screen. Those of a rig file of Oriel's own are all the default, and are not listed.
    pub mesh_fits: Vec<MeshFit>,
}

/// How the numbers in a mesh's file become places in a screen's viewport and points of its picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MeshFit {
    /// The file's x runs from −`aspect` to `aspect`, in place of its format's usual range.
    pub aspect: Option<f64>,
    /// A PFM file holds places, for two eyes side by side, rather than points of the picture.
    pub per_eye: bool,
    /// These two are applied once the file's ranges have been brought to 0 to 1.
    pub viewport_from_file: DAffine2,
    pub picture_from_file: DAffine2,
}

impl Screen {
    pub fn files(&self) -> impl Iterator<Item = (FileKind, &String)> {
        let masks = self.blend.iter().flat_map(|blend| blend.mask.iter().chain(&blend.black_mask));
        let meshes = self.warp.iter().flat_map(|warp| &warp.mesh);
        meshes.map(|name| (FileKind::Mesh, name)).chain(masks.map(|name| (FileKind::Mask, name)))
    }

    /// In the order of [`Self::files`].
    pub fn files_mut(&mut self) -> impl Iterator<Item = (FileKind, &mut String)> {
        let masks = self.blend.iter_mut().flat_map(|blend| blend.mask.iter_mut().chain(&mut blend.black_mask));
        let meshes = self.warp.iter_mut().flat_map(|warp| &mut warp.mesh);
        meshes.map(|name| (FileKind::Mesh, name)).chain(masks.map(|name| (FileKind::Mask, name)))
    }
}

impl Rig {
    /// Each once.
    pub fn files(&self) -> Vec<(FileKind, &String)> {
        let mut files = Vec::new();
        for file in self.screens.iter().flat_map(Screen::files) {
            if !files.contains(&file) {
                files.push(file);
            }
        }
        files
    }
}
