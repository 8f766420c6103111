//! Model files to scenes. `docs/reference/formats.md` lists what is read, and what is done about files' oddities.
//!
//! Every error is a sentence for the user that names the file and the cause.

mod draft;
mod files;
pub mod format;
mod gltf;
mod host;
mod image;
pub mod limits;
mod obj;
mod panorama;
pub mod ply;
mod polygon;
mod reader;
mod stl;
pub mod text;
mod tga;

pub use draft::Draft;
pub use files::{
    Bundle, Bytes, Files, UNNAMED, extension, file_name, is_bundle, is_picture_name, paths, unpack, uri_from_path, zip,
};
pub use format::ADVICE;
pub use gltf::{SplatFile, SplatPrimitive, Table, with_splat_primitives};
pub use host::{Component, Draco, Host, Meshopt};
pub use image::{Encoding, Image};
pub use limits::LARGEST_MODEL;
pub use panorama::{Equirectangular, PanoramaFile, PanoramaPicture, read_panorama};
pub use reader::{Reader, is_dot_splat, is_ksplat, is_sog_meta};

use crate::{Extent, Finish, ModelInfo, Packed, Slot, Splats, Up};
use format::Format;

pub enum Source<'a> {
    /// One file, whose neighbours the host can fetch.
    Address { name: &'a str },
    /// The paths of all the files that the host has, and which to read if there are several models among them.
    Folder { paths: Vec<String>, choice: usize },
}

pub struct Model {
    pub info: ModelInfo,
    pub packed: Packed,
    /// By [`crate::Map::image`]. `None` is one that is missing, which a note says.
    pub images: Vec<Option<Image>>,
    /// The files that it was read from.
    pub bundle: Bundle,
    /// The names of all the models that came together, in the order of `choice`.
    pub choices: Vec<String>,
}

impl Model {
    /// Joins the splats of a glTF file, which were read apart, to its meshes. `extent` is theirs.
    pub fn add_splats(&mut self, splats: Splats, blocks: Vec<Vec<u32>>, extent: Extent) {
        let (info, Packed { scene, blocks: all }) = (&mut self.info, &mut self.packed);
        (info.min, info.max) = (info.min.min(splats.bounds.min), info.max.max(splats.bounds.max));
        (scene.bulk, scene.reach) = (scene.extent().bulk.union(extent.bulk), scene.reach.union(splats.bounds));
        scene.viewpoint = extent.viewpoint.filter(|_| extent.up == Up::Y);
        (info.splats, info.extent) = (splats.count as u64, scene.extent());
        scene.splats = Some(Splats { first_block: all.len(), ..splats });
        all.extend(blocks);
    }

    /// Does without an image that turned out to be unusable.
    pub fn lose_image(&mut self, index: usize, cause: &str) {
        if let Some(image) = self.images[index].take() {
            self.info.notes.push(image::left_out(&image.name, cause));
            self.forget_missing_images();
        }
    }

    /// A factor that a map would have scaled down is usually 1, which alone would glare, glow, vanish or look like metal.
    fn forget_missing_images(&mut self) {
        for material in &mut self.packed.scene.materials {
            for slot in Slot::ALL {
                match material.maps[slot as usize].take_if(|map| self.images[map.image].is_none()).map(|_| slot) {
                    Some(Slot::Colour) if material.colour.truncate() == glam::Vec3::ONE => {
                        material.colour = draft::plain_material(false).colour.with_w(material.colour.w);
                    }
                    Some(Slot::Emissive) => material.emissive = glam::Vec3::ZERO,
                    Some(Slot::MetalRough) => (material.metallic, material.roughness) = (0.0, 0.6 * material.roughness),
                    Some(Slot::SpecularGloss) => {
                        (material.finish.reflectance, material.roughness) = (Finish::PLAIN.reflectance, 0.6);
                    }
                    Some(Slot::Transmission) => material.finish.transmission = 0.0,
                    Some(Slot::Sheen) => material.finish.sheen = glam::Vec3::ZERO,
                    _ => {}
                }
            }
        }
    }
}

pub async fn read(host: &impl Host, source: Source<'_>) -> Result<Model, String> {
    let (files, bytes) = Files::open(host, source).await?;
    match Reader::of(files.name(), &bytes) {
        Reader::Meshes => {}
        other => other.hand_over(host)?,
    }
    finish(parse(files.name(), &bytes, &files).await, files)
}

/// Whether [`read_gltf`] gives what [`read`] would.
pub fn is_gltf(name: &str, bytes: &[u8]) -> bool {
    bytes.starts_with(b"glTF") || bytes.starts_with(b"{") && files::extension(name) == "gltf"
}

/// For the `bytes` of a [`Source::Address`]. A program that calls only this has no other format's code in it.
pub async fn read_gltf(host: &impl Host, name: &str, bytes: Vec<u8>) -> Result<Model, String> {
    let (files, bytes) = Files::beside(host, name, bytes)?;
    finish(gltf::read(&bytes, &files).await, files)
}

/// The model, or the error with the file's name before it.
pub fn finish(draft: Result<Draft, String>, files: Files<'_, impl Host>) -> Result<Model, String> {
    let name = files.name();
    let (info, packed, images) =
        draft.and_then(|draft| draft.finish(name)).map_err(|cause| format!("{name}: {cause}"))?;
    let (bundle, choices) = files.finish();
    let mut model = Model { info, packed, images, bundle, choices };
    model.forget_missing_images();
    Ok(model)
}

async fn parse(name: &str, bytes: &[u8], files: &Files<'_, impl Host>) -> Result<Draft, String> {
    let (format, bytes) = Format::recognise(name, bytes)?;
    match format {
        Format::Gltf => gltf::read(&bytes, files).await,
        Format::Obj => obj::read(&bytes, files).await,
        Format::Ply => ply::read(&bytes, files).await,
        Format::AsciiStl => stl::read_ascii(&bytes),
        Format::BinaryStl => stl::read_binary(&bytes),
    }
}
