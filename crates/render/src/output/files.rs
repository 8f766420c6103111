//! The meshes and masks that the rig names.

use oriel_space::output::{File, Mask, Mesh};
use wgpu::{TextureFormat, TextureUsages, TextureView};

use crate::gpu::{Gpu, OwnedTexture, texture_2d};

enum Kept {
    Mesh(Mesh),
    Mask(OwnedTexture),
}

pub struct Files {
    kept: Vec<(u64, String, Kept)>,
    /// White and black, for a mask and a black mask that are not given or have not come.
    plain: [OwnedTexture; 2],
}

impl Files {
    pub fn new(gpu: &Gpu) -> Self {
        let plain = [u8::MAX, 0].map(|level| upload(gpu, &Mask { size: [1, 1], rgba: vec![level; 4] }));
        Self { kept: Vec::new(), plain }
    }

    /// Returns whether it had one of that number.
    pub fn forget(&mut self, id: u64) -> bool {
        self.kept.iter().position(|(known, ..)| *known == id).map(|index| self.kept.remove(index)).is_some()
    }

    /// It passes over `None`, and a mask whose size is not that of its pixels.
    pub fn keep(&mut self, gpu: &Gpu, id: u64, name: &str, file: Option<File>) {
        let is_whole = |Mask { size: [width, height], rgba }: &Mask| {
            !rgba.is_empty() && rgba.len() as u64 == (u64::from(*width) * u64::from(*height)).saturating_mul(4)
        };
        match file {
            Some(File::Mesh(mesh)) => self.kept.push((id, name.into(), Kept::Mesh(mesh))),
            Some(File::Mask(mask)) if is_whole(&mask) => {
                self.kept.push((id, name.into(), Kept::Mask(upload(gpu, &mask))))
            }
            _ => {}
        }
    }

    pub fn mesh(&self, name: Option<&String>) -> Option<&Mesh> {
        if let Kept::Mesh(mesh) = self.find(name)? { Some(mesh) } else { None }
    }

    /// The mask and the black mask.
    pub fn masks(&self, names: [Option<&String>; 2]) -> [&TextureView; 2] {
        [0, 1].map(|which| match self.find(names[which]) {
            Some(Kept::Mask(mask)) => &mask.view,
            _ => &self.plain[which].view,
        })
    }

    fn find(&self, name: Option<&String>) -> Option<&Kept> {
        self.kept.iter().rfind(|(_, known, _)| Some(known) == name).map(|(.., kept)| kept)
    }
}

/// One that is too large for the device keeps only some of its rows and columns.
fn upload(gpu: &Gpu, Mask { size, rgba }: &Mask) -> OwnedTexture {
    let longest = gpu.device.limits().max_texture_dimension_2d;
    let strides = size.map(|side| side.div_ceil(longest));
    let rows = rgba.chunks(4 * size[0] as usize).step_by(strides[1] as usize);
    let pixels: Vec<u8> = rows.flat_map(|row| row.chunks(4).step_by(strides[0] as usize)).flatten().copied().collect();
    let (size, usage) = ([0, 1].map(|axis| size[axis].div_ceil(strides[axis])), TextureUsages::TEXTURE_BINDING);
    let texture = gpu.texture(&texture_2d(size, TextureFormat::Rgba8Unorm, usage | TextureUsages::COPY_DST));
    gpu.fill(&texture.texture, 0, &pixels);
    texture
}
