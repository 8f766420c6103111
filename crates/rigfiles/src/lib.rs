//! A rig's warp meshes and masks (`docs/reference/rig.md`): finding them beside its file, reading them, naming them
//! for their contents, and the zip that carries them with it.

mod folder;
mod gather;
pub mod mesh;

pub use folder::{Folder, NOT_WITH_IT, Picked};
pub use gather::{File, Gathered, LARGEST_ZIP, check_mask, export, gather, prepare};
