//! The pipelines of surfaces and backgrounds, each made when it is first needed.

use std::cell::OnceCell;

use oriel_scene::{Material, Topology};
use wgpu::*;

use crate::camera::CAMERA_SOURCE;
use crate::gpu::{DEPTH_FORMAT, Gpu, IMAGE_BINDING, SAMPLER_BINDING, SAMPLES, UNIFORM_BINDING, texture_binding};
use crate::instances::Instance;
use crate::variant::Variant;

/// What is drawn with no mesh.
#[derive(Clone, Copy)]
pub enum Strip {
    OrdinarySky,
    HighRangeSky,
    ContactShadow,
    ContactBake,
}

pub struct Pipelines {
    pub camera_layout: BindGroupLayout,
    /// By the number of maps.
    material_layouts: [OnceCell<BindGroupLayout>; Material::MOST_MAPS + 1],
    pub light_layout: BindGroupLayout,
    /// One picture and its sampler.
    pub picture_layout: BindGroupLayout,
    pub floor_layout: BindGroupLayout,
    /// In the order of [`Strip`].
    strips: [OnceCell<RenderPipeline>; 4],
    pub format: TextureFormat,
    cache: Vec<(Variant, RenderPipeline)>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, format: TextureFormat) -> Self {
        Self {
            camera_layout: gpu.layout(&[UNIFORM_BINDING]),
            material_layouts: Default::default(),
            picture_layout: gpu.layout(&[IMAGE_BINDING, SAMPLER_BINDING]),
            floor_layout: gpu.layout(&[UNIFORM_BINDING, IMAGE_BINDING, SAMPLER_BINDING]),
            strips: Default::default(),
            light_layout: gpu.layout(&[
                texture_binding(TextureSampleType::Depth, TextureViewDimension::D2),
                BindingType::Sampler(SamplerBindingType::Comparison),
                texture_binding(TextureSampleType::Float { filterable: true }, TextureViewDimension::Cube),
                SAMPLER_BINDING,
            ]),
            format,
            cache: Vec::new(),
        }
    }

    pub fn material_layout(&self, gpu: &Gpu, maps: usize) -> &BindGroupLayout {
        self.material_layouts[maps].get_or_init(|| {
            let joints = texture_binding(TextureSampleType::Float { filterable: false }, TextureViewDimension::D2);
            gpu.layout(
                &[vec![UNIFORM_BINDING, joints, UNIFORM_BINDING], [IMAGE_BINDING, SAMPLER_BINDING].repeat(maps)]
                    .concat(),
            )
        })
    }

    pub fn strip(&self, gpu: &Gpu, strip: Strip) -> &RenderPipeline {
        self.strips[strip as usize].get_or_init(|| {
            let sky = crate::wgsl!("shaders/sky.wgsl");
            let (source, entry_point, layout) = match strip {
                Strip::OrdinarySky => (sky, "ordinary", &self.picture_layout),
                Strip::HighRangeSky => (sky, "high_range", &self.picture_layout),
                Strip::ContactShadow => (crate::wgsl!("shaders/contact.wgsl"), "fragment", &self.floor_layout),
                Strip::ContactBake => {
                    let (source, groups) = (crate::wgsl!("shaders/contact_bake.wgsl"), [Some(&self.light_layout)]);
                    return gpu.strip_pipeline(source, "fragment", &groups, TextureFormat::R8Unorm, false);
                }
            };
            let (source, groups) = ([CAMERA_SOURCE, source].concat(), [&self.camera_layout, layout].map(Some));
            gpu.strip_pipeline(&source, entry_point, &groups, self.format, true)
        })
    }

    /// The number by which [`Self::get`] knows this variant.
    pub fn prepare(&mut self, gpu: &Gpu, variant: Variant) -> usize {
        self.cache.iter().position(|(cached, _)| *cached == variant).unwrap_or_else(|| {
            self.cache.push((variant, self.make(gpu, variant)));
            self.cache.len() - 1
        })
    }

    pub fn get(&self, number: usize) -> &(Variant, RenderPipeline) {
        &self.cache[number]
    }

    fn make(&self, gpu: &Gpu, variant: Variant) -> RenderPipeline {
        let shadow_pass = variant.shading.is_none();
        let module = &gpu.shader(&variant.source());
        let material_layout = self.material_layout(gpu, variant.bound.count());
        let groups = [&self.camera_layout, material_layout, &self.light_layout, &self.picture_layout].map(Some);

        // A point is a quad: there the mesh steps once for each quad, and the transform once for each corner.
        let (per_mesh, per_vertex) = match variant.topology {
            Topology::Points => (VertexStepMode::Vertex, VertexStepMode::Instance),
            _ => (VertexStepMode::Instance, VertexStepMode::Vertex),
        };
        let streams: Vec<_> = variant.streams().map(|stream| variant.layout(stream)).collect();
        let mut buffers = vec![Some(VertexBufferLayout {
            array_stride: size_of::<Instance>() as u64,
            step_mode: per_mesh,
            attributes: &Instance::ATTRIBUTES,
        })];
        buffers.extend(streams.iter().map(|(stride, attributes)| {
            Some(VertexBufferLayout { array_stride: *stride, step_mode: per_vertex, attributes })
        }));
        let target = [Some(ColorTargetState {
            format: self.format,
            blend: variant.blend.then_some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            write_mask: ColorWrites::ALL,
        })];
        gpu.device.create_render_pipeline(&RenderPipelineDescriptor {
            label: None,
            layout: Some(
                &gpu.pipeline_layout(
                    &groups[..if shadow_pass { 2 } else { 3 + usize::from(variant.lobes.transmissive) }],
                ),
            ),
            vertex: VertexState {
                module,
                entry_point: Some("vertex"),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            fragment: variant.reads_material().then_some(FragmentState {
                module,
                entry_point: Some("fragment"),
                compilation_options: Default::default(),
                targets: if shadow_pass { &[] } else { &target },
            }),
            primitive: PrimitiveState {
                topology: match variant.topology {
                    Topology::Points => PrimitiveTopology::TriangleStrip,
                    Topology::Lines => PrimitiveTopology::LineList,
                    Topology::Triangles => PrimitiveTopology::TriangleList,
                },
                front_face: if variant.mirrored { FrontFace::Cw } else { FrontFace::Ccw },
                cull_mode: variant.culled,
                ..Default::default()
            },
            depth_stencil: Some(DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(shadow_pass || !variant.blend),
                depth_compare: Some(CompareFunction::GreaterEqual),
                stencil: Default::default(),
                // A caster is pushed away from the light by as much as its slope spans within the filter.
                bias: DepthBiasState { slope_scale: if shadow_pass { -2.0 } else { 0.0 }, ..Default::default() },
            }),
            multisample: MultisampleState { count: if shadow_pass { 1 } else { SAMPLES }, ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }
}
