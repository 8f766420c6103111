//! What is seen through glass: the picture of all that is opaque, with its blurred levels.

use wgpu::{BindGroup, BindingResource, TextureDescriptor, TextureFormat, TextureUsages, TextureView};

use crate::Kit;
use crate::gpu::{OwnedTexture, flat_texture, level, smooth_sampler};

/// The smallest level's shorter side has at least this many texels, and is as blurred as glass gets.
const FEWEST_TEXELS: u32 = 4;

pub struct Backdrop {
    pub picture: OwnedTexture,
    /// The first level, to draw into.
    pub sharpest: TextureView,
    pub group: BindGroup,
}

impl Backdrop {
    pub fn new(Kit { gpu, pipelines, .. }: &Kit, size: [u32; 2], format: TextureFormat) -> Self {
        let picture = gpu.texture(&TextureDescriptor {
            mip_level_count: (size[0].min(size[1]) / FEWEST_TEXELS).max(1).ilog2() + 1,
            ..flat_texture(size, format, TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING)
        });
        let sampler = gpu.device.create_sampler(&smooth_sampler());
        let resources = [BindingResource::TextureView(&picture.view), BindingResource::Sampler(&sampler)];
        Self { sharpest: level(&picture.texture, 0), group: gpu.group(&pipelines.backdrop_layout, &resources), picture }
    }
}
