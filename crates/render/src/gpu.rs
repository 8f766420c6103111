//! The device, and short ways to ask it for the usual things.

use wgpu::*;

/// Floats, with 1 at the near plane and 0 at infinity, which spreads their precision evenly over distance.
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// The one count above 1 that WebGPU and WebGL2 both promise.
pub const SAMPLES: u32 = 4;

pub struct Gpu {
    pub device: Device,
    pub queue: Queue,
}

/// A plain 2D texture, to be adjusted with `..`.
pub fn texture_2d(
    [width, height]: [u32; 2],
    format: TextureFormat,
    usage: TextureUsages,
) -> TextureDescriptor<'static> {
    TextureDescriptor {
        label: None,
        size: Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

pub fn texture_binding(sample_type: TextureSampleType, view_dimension: TextureViewDimension) -> BindingType {
    BindingType::Texture { sample_type, view_dimension, multisampled: false }
}

pub const IMAGE_BINDING: BindingType = BindingType::Texture {
    sample_type: TextureSampleType::Float { filterable: true },
    view_dimension: TextureViewDimension::D2,
    multisampled: false,
};
pub const SAMPLER_BINDING: BindingType = BindingType::Sampler(SamplerBindingType::Filtering);
pub const UNIFORM_BINDING: BindingType =
    BindingType::Buffer { ty: BufferBindingType::Uniform, has_dynamic_offset: false, min_binding_size: None };

/// Trilinear, and clamped at the edges.
pub fn trilinear_sampler() -> SamplerDescriptor<'static> {
    SamplerDescriptor {
        mag_filter: FilterMode::Linear,
        min_filter: FilterMode::Linear,
        mipmap_filter: MipmapFilterMode::Linear,
        ..Default::default()
    }
}

pub fn level(texture: &Texture, base_mip_level: u32) -> TextureView {
    texture.create_view(&TextureViewDescriptor { base_mip_level, mip_level_count: Some(1), ..Default::default() })
}

/// Starts from black, and keeps only the resolved picture if there is one.
pub fn cleared<'a>(view: &'a TextureView, resolve_target: Option<&'a TextureView>) -> RenderPassColorAttachment<'a> {
    let store = if resolve_target.is_some() { StoreOp::Discard } else { StoreOp::Store };
    RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target,
        ops: Operations { load: LoadOp::Clear(Color::BLACK), store },
    }
}

/// Starts from infinitely far away.
pub fn cleared_depth(view: &TextureView, store: StoreOp) -> RenderPassDepthStencilAttachment<'_> {
    RenderPassDepthStencilAttachment {
        view,
        depth_ops: Some(Operations { load: LoadOp::Clear(0.0), store }),
        stencil_ops: None,
    }
}

/// Frees its memory when it is dropped. A browser would otherwise wait for its garbage collector.
pub struct OwnedBuffer(pub Buffer);

impl Drop for OwnedBuffer {
    fn drop(&mut self) {
        self.0.destroy();
    }
}

/// A texture and its whole view. Like [`OwnedBuffer`], it frees its memory when it is dropped.
pub struct OwnedTexture {
    pub texture: Texture,
    pub view: TextureView,
}

impl Drop for OwnedTexture {
    fn drop(&mut self) {
        self.texture.destroy();
    }
}

impl Gpu {
    pub fn buffer(&self, bytes: usize, usage: BufferUsages) -> OwnedBuffer {
        let usage = usage | BufferUsages::COPY_DST;
        let descriptor = BufferDescriptor { label: None, size: bytes.max(4) as u64, usage, mapped_at_creation: false };
        OwnedBuffer(self.device.create_buffer(&descriptor))
    }

    pub fn texture(&self, descriptor: &TextureDescriptor) -> OwnedTexture {
        let texture = self.device.create_texture(descriptor);
        let view = TextureViewDescriptor { dimension: descriptor.texture_binding_view_dimension, ..Default::default() };
        OwnedTexture { view: texture.create_view(&view), texture }
    }

    /// Fills one whole level, whose rows lie end to end in `bytes`.
    pub fn fill(&self, texture: &Texture, mip_level: u32, bytes: &[u8]) {
        let size = texture.size().mip_level_size(mip_level, TextureDimension::D2);
        let bytes_per_row = Some(bytes.len() as u32 / size.height / size.depth_or_array_layers);
        let layout = TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: Some(size.height) };
        self.queue.write_texture(TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() }, bytes, layout, size);
    }

    /// Fills one row of the first level.
    pub fn fill_row(&self, texture: &Texture, y: u32, bytes: &[u8]) {
        let row = TexelCopyTextureInfo { origin: Origin3d { x: 0, y, z: 0 }, ..texture.as_image_copy() };
        self.queue.write_texture(row, bytes, Default::default(), Extent3d { height: 1, ..texture.size() });
    }

    /// Bindings are numbered in order, and seen by both stages.
    pub fn layout(&self, bindings: &[BindingType]) -> BindGroupLayout {
        let entry = |(&ty, binding)| BindGroupLayoutEntry {
            binding,
            visibility: ShaderStages::VERTEX_FRAGMENT,
            ty,
            count: None,
        };
        let entries: Vec<_> = bindings.iter().zip(0..).map(entry).collect();
        self.device.create_bind_group_layout(&BindGroupLayoutDescriptor { label: None, entries: &entries })
    }

    pub fn group(&self, layout: &BindGroupLayout, resources: &[BindingResource]) -> BindGroup {
        let entries: Vec<_> = resources
            .iter()
            .cloned()
            .zip(0..)
            .map(|(resource, binding)| BindGroupEntry { binding, resource })
            .collect();
        self.device.create_bind_group(&BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    pub fn pipeline_layout(&self, bind_group_layouts: &[Option<&BindGroupLayout>]) -> PipelineLayout {
        self.device.create_pipeline_layout(&PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts,
            immediate_size: 0,
        })
    }

    /// A strip of triangles that has no vertex buffers. `is_in_scene` blends it into a pass of the scene's, behind
    /// whatever is nearer.
    pub fn strip_pipeline(
        &self,
        source: &str,
        entry_point: &str,
        groups: &[Option<&BindGroupLayout>],
        format: TextureFormat,
        is_in_scene: bool,
    ) -> RenderPipeline {
        let module = &self.shader(source);
        let blend = is_in_scene.then_some(BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        self.device.create_render_pipeline(&RenderPipelineDescriptor {
            label: None,
            layout: Some(&self.pipeline_layout(groups)),
            vertex: VertexState {
                module,
                entry_point: Some("vertex"),
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(FragmentState {
                module,
                entry_point: Some(entry_point),
                compilation_options: Default::default(),
                targets: &[Some(ColorTargetState { blend, ..format.into() })],
            }),
            primitive: PrimitiveState { topology: PrimitiveTopology::TriangleStrip, ..Default::default() },
            depth_stencil: is_in_scene.then(|| DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(false),
                depth_compare: Some(CompareFunction::GreaterEqual),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: MultisampleState { count: if is_in_scene { SAMPLES } else { 1 }, ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }

    /// `source` may use the functions of `colour.wgsl`.
    pub fn shader(&self, source: &str) -> ShaderModule {
        let source = ShaderSource::Wgsl([source, crate::wgsl!("shaders/colour.wgsl")].concat().into());
        self.device.create_shader_module(ShaderModuleDescriptor { label: None, source })
    }
}
