//! Full-screen passes: mipmaps, the mixing of two eyes' pictures, and a headset's lenses.

use wgpu::*;

use crate::gpu::{
    Gpu, IMAGE_BINDING, OwnedBuffer, SAMPLER_BINDING, UNIFORM_BINDING, cleared, level, trilinear_sampler,
};

/// The entry points of `fullscreen.wgsl`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filter {
    Downsample,
    Rows,
    Anaglyph,
    Headset,
}

/// `lenses` in `fullscreen.wgsl`.
pub type Lenses = [[[f32; 4]; 3]; 2];

pub struct Filters {
    layout: BindGroupLayout,
    sampler: Sampler,
    lenses: OwnedBuffer,
    cache: Vec<((Filter, TextureFormat), RenderPipeline)>,
}

impl Filters {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = gpu.layout(&[IMAGE_BINDING, IMAGE_BINDING, SAMPLER_BINDING, UNIFORM_BINDING]);
        let lenses = gpu.buffer(size_of::<Lenses>(), BufferUsages::UNIFORM);
        Self { layout, sampler: gpu.device.create_sampler(&trilinear_sampler()), lenses, cache: Vec::new() }
    }

    pub fn set_lenses(&self, gpu: &Gpu, lenses: &Lenses) {
        gpu.queue.write_buffer(&self.lenses.0, 0, bytemuck::bytes_of(lenses));
    }

    pub fn apply(
        &mut self,
        gpu: &Gpu,
        encoder: &mut CommandEncoder,
        filter: Filter,
        from: [&TextureView; 2],
        to: &TextureView,
    ) {
        let key = (filter, to.texture().format());
        let known = self.cache.iter().position(|(cached, _)| *cached == key).unwrap_or_else(|| {
            self.cache.push((key, self.make(gpu, key)));
            self.cache.len() - 1
        });
        let [first, second] = from.map(BindingResource::TextureView);
        let group = gpu.group(
            &self.layout,
            &[first, second, BindingResource::Sampler(&self.sampler), self.lenses.0.as_entire_binding()],
        );
        let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
            color_attachments: &[Some(cleared(to, None))],
            ..Default::default()
        });
        pass.set_pipeline(&self.cache[known].1);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, 0..1);
    }

    /// Fills every level from the first. An sRGB texture is averaged in linear light.
    pub fn make_mipmaps(&mut self, gpu: &Gpu, encoder: &mut CommandEncoder, texture: &Texture) {
        for smaller in 1..texture.mip_level_count() {
            self.apply(gpu, encoder, Filter::Downsample, [&level(texture, smaller - 1); 2], &level(texture, smaller));
        }
    }

    fn make(&self, gpu: &Gpu, (filter, format): (Filter, TextureFormat)) -> RenderPipeline {
        let entry_point = match filter {
            Filter::Downsample => "downsample",
            Filter::Rows => "rows",
            Filter::Anaglyph => "anaglyph",
            Filter::Headset => "headset",
        };
        let source = &[crate::wgsl!("shaders/fullscreen.wgsl"), crate::wgsl!("shaders/anaglyph.wgsl")].concat();
        gpu.strip_pipeline(source, entry_point, &[Some(&self.layout)], format, false)
    }
}
