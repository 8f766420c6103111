//! The last pass's pipelines. Each does only what its screens need.

use wgpu::*;

use crate::gpu::{Gpu, IMAGE_BINDING, SAMPLER_BINDING, UNIFORM_BINDING, trilinear_sampler};

/// A vertex: its place on the canvas and in the picture, its projective weight and its intensity.
pub type PackedVertex = [f32; 6];

/// How one pixel is made of two eyes' pictures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mixing {
    None,
    Rows,
    Anaglyph,
    /// Of neither: it is a test pattern.
    Flat,
}

/// The constants at the top of `output.wgsl`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Features {
    pub shape: u32,
    pub is_curved: bool,
    pub mixing: Mixing,
    pub blends: bool,
    pub has_masks: bool,
}

pub struct Pass {
    /// The screen's uniform, the atlas, its sampler, and the two masks.
    pub layout: BindGroupLayout,
    pub sampler: Sampler,
    cache: Vec<(Features, RenderPipeline)>,
}

impl Pass {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = gpu.layout(&[UNIFORM_BINDING, IMAGE_BINDING, SAMPLER_BINDING, IMAGE_BINDING, IMAGE_BINDING]);
        Self { layout, sampler: gpu.device.create_sampler(&trilinear_sampler()), cache: Vec::new() }
    }

    /// `format` is always the same.
    pub fn pipeline(&mut self, gpu: &Gpu, features: Features, format: TextureFormat) -> &RenderPipeline {
        let known = self.cache.iter().position(|(cached, _)| *cached == features).unwrap_or_else(|| {
            self.cache.push((features, self.make(gpu, features, format)));
            self.cache.len() - 1
        });
        &self.cache[known].1
    }

    fn make(&self, gpu: &Gpu, features: Features, format: TextureFormat) -> RenderPipeline {
        let (Features { shape, is_curved, blends, has_masks, .. }, mixing) = (features, features.mixing as u32);
        let module = &gpu.shader(&format!(
            "const SHAPE = {shape}u; const IS_CURVED = {is_curved}; const MIXING = {mixing}u; \
             const BLENDS = {blends}; const HAS_MASKS = {has_masks};\n{}{}",
            crate::wgsl!("output.wgsl"),
            crate::wgsl!("../shaders/anaglyph.wgsl"),
        ));
        let vertices = VertexBufferLayout {
            array_stride: size_of::<PackedVertex>() as u64,
            step_mode: VertexStepMode::Vertex,
            attributes: &vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Float32x2],
        };
        gpu.device.create_render_pipeline(&RenderPipelineDescriptor {
            label: None,
            layout: Some(&gpu.pipeline_layout(&[Some(&self.layout)])),
            vertex: VertexState {
                module,
                entry_point: Some("vertex"),
                compilation_options: Default::default(),
                buffers: &[Some(vertices)],
            },
            fragment: Some(FragmentState {
                module,
                entry_point: Some("fragment"),
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        })
    }
}
