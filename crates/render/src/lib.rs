//! Draws a scene for one or two eyes with wgpu. `docs/methods/drawing.md` describes a frame.

mod backdrop;
mod batches;
mod camera;
mod contact;
mod environment;
mod fullscreen;
mod gpu;
mod instances;
mod layer;
mod lights;
mod maps;
mod materials;
pub mod output;
mod pipelines;
mod renderer;
mod shadows;
mod sky;
mod splats;
mod stage;
mod variant;
mod viewports;
mod wgsl;

use oriel_scene::Shading;
pub use renderer::{Change, Renderer};
pub use splats::{SplatRenderer, Timing, splat_features, splat_renderer};

use fullscreen::Filters;
use gpu::{Gpu, OwnedTexture};
use pipelines::Pipelines;
use variant::Variant;
use wgsl::wgsl;

/// The bulk of a scene. It stays wherever its owner keeps it, and is fetched piece by piece.
pub trait Payload {
    /// Fills `words` from a block, beginning at the word `start`.
    fn read(&self, block: usize, start: usize, words: &mut [u32]);

    /// `None` for an image that could not be decoded. Materials do without it.
    fn image_size(&self, _image: usize) -> Option<[u32; 2]> {
        None
    }

    /// Copies an image into a texture's first level, which is smaller than it on a device that must have it so.
    fn copy_image(&self, _image: usize, _queue: &wgpu::Queue, _texture: &wgpu::Texture) {}
}

impl Payload for Vec<Vec<u32>> {
    fn read(&self, block: usize, start: usize, words: &mut [u32]) {
        words.copy_from_slice(&self[block][start..][..words.len()]);
    }
}

/// What outlasts any one scene.
struct Context {
    gpu: Gpu,
    pipelines: Pipelines,
    filters: Filters,
    environment: OwnedTexture,
    environment_filled: bool,
}

impl Context {
    fn new(gpu: Gpu, format: wgpu::TextureFormat) -> Self {
        let (pipelines, filters) = (Pipelines::new(&gpu, format), Filters::new(&gpu));
        Self {
            pipelines,
            filters,
            environment: environment::allocate(&gpu, environment::SIDE),
            environment_filled: false,
            gpu,
        }
    }

    /// Makes whatever drawing `variant` needs, and returns its pipeline's number.
    fn prepare(&mut self, variant: Variant) -> usize {
        if variant.shading == Some(Shading::Physical) && !std::mem::replace(&mut self.environment_filled, true) {
            environment::fill(&self.gpu, &self.environment);
        }
        self.pipelines.prepare(&self.gpu, variant)
    }
}
