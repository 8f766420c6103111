//! The draws: sorted splats into a layer and that over the picture, or straight in among meshes.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3, UVec2, Vec4Swizzles};
use oriel_scene::{ColourSpace, Splats};
use wgpu::*;

use super::atlas::Atlas;
use super::detail::Level;
use super::sort::INDEX_BITS;
use super::thinning::Thinning;
use super::{Behind, EyeDraw, Placed};
use crate::Context;
use crate::gpu::{
    DEPTH_FORMAT, Gpu, IMAGE_BINDING, OwnedBuffer, OwnedTexture, SAMPLER_BINDING, SAMPLES, UNIFORM_BINDING, cleared,
    texture_2d, texture_binding, trilinear_sampler,
};

/// The variance, in square pixels, that the reference code adds to every splat.
const DILATION: f32 = 0.3;
/// A splat whose centre is off the picture is shaped as if it were no further off than this, as a tangent, and this
/// share of the picture's half size. Otherwise one beside the eye would be smeared over everything.
const JACOBIAN_MARGIN: f64 = 0.3;
/// Browsers limit the vertices of one draw, Firefox to 30 million.
const SPLATS_A_DRAW: usize = 1 << 22;

/// `Eye` in `splat_eye.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
struct EyeUniform {
    viewport: [f32; 4],
    jacobian_limits: [f32; 4],
    clear: [f32; 4],
    half_size: [f32; 2],
    depths: [f32; 2],
    brightness: f32,
    is_linear: u32,
    has_behind: u32,
    padding: u32,
}

/// `Part` in `splats.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PartUniform {
    clip_from_offset: [f32; 16],
    origin: [f32; 3],
    per_coverage: f32,
    sight: [f32; 4],
    first_harmonic: u32,
    flags: u32,
    own_dilation: f32,
    least_chance: f32,
}

/// An order on the GPU.
pub struct Sorted {
    pub group: BindGroup,
    pub count: usize,
    /// For each part.
    pub thinnings: Vec<Thinning>,
}

/// The layer, and the group that reads it and what is behind it.
struct Layer {
    picture: OwnedTexture,
    group: Option<(TextureView, BindGroup)>,
}

pub struct Passes {
    source: String,
    parts: usize,
    is_linear: bool,
    formats: [TextureFormat; 2],
    eye_layout: BindGroupLayout,
    atlas_layout: BindGroupLayout,
    composite_layout: BindGroupLayout,
    /// Into the layer, and among meshes.
    pipelines: [Option<RenderPipeline>; 2],
    composite: Option<RenderPipeline>,
    /// By eye and slab.
    uniforms: Vec<([usize; 2], OwnedBuffer, BindGroup)>,
    layer: Option<Layer>,
}

const EYE_SOURCE: &str = crate::wgsl!("../shaders/splat_eye.wgsl");

impl Passes {
    pub fn new(Context { gpu, pipelines, .. }: &Context, atlas: &Atlas, layer_format: TextureFormat) -> Self {
        let models = || atlas.models.iter().map(|(model, _)| &model.splats);
        let parts = models().map(|splats| splats.parts.len()).sum::<usize>().clamp(1, Splats::MOST_PARTS);
        let degree = models().map(|splats| splats.degree).max().unwrap_or(0);
        // A constant index is much quicker, above all in software.
        let part = if parts == 1 { "[0]".to_owned() } else { format!("[entry >> {INDEX_BITS}u]") };
        let (row_bits, body) = (atlas.width.ilog2(), crate::wgsl!("../shaders/splats.wgsl").replace("[PART]", &part));
        Self {
            source: format!(
                "const PARTS = {parts}u; const DEGREE = {degree}u; const ROW_BITS = {row_bits}u;\n{EYE_SOURCE}{body}"
            ),
            parts,
            is_linear: layer_format != TextureFormat::Rgba8Unorm
                && models().all(|splats| splats.colour_space == ColourSpace::Linear),
            formats: [layer_format, pipelines.format],
            eye_layout: gpu.layout(&[UNIFORM_BINDING]),
            atlas_layout: gpu.layout(&[texture_binding(TextureSampleType::Uint, TextureViewDimension::D2); 4]),
            composite_layout: gpu.layout(&[IMAGE_BINDING, IMAGE_BINDING, SAMPLER_BINDING]),
            pipelines: [None, None],
            composite: None,
            uniforms: Vec::new(),
            layer: None,
        }
    }

    pub fn group(
        &self,
        gpu: &Gpu,
        Atlas { textures: [poses, looks, harmonics], .. }: &Atlas,
        order: &TextureView,
    ) -> BindGroup {
        gpu.group(
            &self.atlas_layout,
            &[&poses.view, &looks.view, &harmonics.view, order].map(BindingResource::TextureView),
        )
    }

    pub fn draw_over(
        &mut self,
        gpu: &Gpu,
        encoder: &mut CommandEncoder,
        (parts, sorted, level): (&[Placed], &Sorted, Level),
        eyes: &[EyeDraw],
        behind: Behind,
        to: &TextureView,
    ) {
        let size = UVec2::new(to.texture().width(), to.texture().height());
        // Even, so that two eyes meet where they do in the picture.
        let used = ((size.as_vec2() * level.share_of_pixels() / 2.0).ceil().as_uvec2() * 2).min(size);
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let mut layer =
            (self.layer.take().filter(|layer| layer.picture.texture.size() == to.texture().size())).unwrap_or_else(
                || Layer { picture: gpu.texture(&texture_2d(size.into(), self.formats[0], usage)), group: None },
            );

        let Color { r, g, b, a } = behind.clear;
        let common = EyeUniform {
            clear: [r, g, b, a].map(|value| value as f32),
            depths: [0.0, 2.0],
            is_linear: self.is_linear.into(),
            has_behind: behind.picture.is_some().into(),
            ..EyeUniform::default()
        };
        let (mut pass, mut uniforms) = (begin(encoder, &layer.picture.view, Color::TRANSPARENT), Vec::new());
        if used != size {
            pass.set_viewport(0.0, 0.0, used.x as f32, used.y as f32, 0.0, 1.0);
        }
        for eye in eyes {
            if !eye.fills_picture() {
                eye.scissor(&mut pass, used);
            }
            let uniform = self.write(gpu, [eye.eye, 0], &self.uniform(common, (parts, sorted), eye, used));
            self.draw(gpu, &mut pass, sorted, &uniform, false);
            uniforms.push(uniform);
        }
        drop(pass);

        let under = behind.picture.unwrap_or(&layer.picture.view);
        layer.group.take_if(|(held, _)| held != under);
        let (_, group) = layer.group.get_or_insert_with(|| {
            let sampler = gpu.device.create_sampler(&trilinear_sampler());
            let [over, beneath] = [&layer.picture.view, under].map(BindingResource::TextureView);
            (under.clone(), gpu.group(&self.composite_layout, &[over, beneath, BindingResource::Sampler(&sampler)]))
        });
        let mut pass = begin(encoder, to, behind.clear);
        pass.set_pipeline(self.composite.get_or_insert_with(|| {
            let source = [EYE_SOURCE, crate::wgsl!("../shaders/splat_composite.wgsl")].concat();
            let groups = [&self.eye_layout, &self.composite_layout].map(Some);
            gpu.strip_pipeline(&source, "fragment", &groups, self.formats[1], false)
        }));
        pass.set_bind_group(1, &*group, &[]);
        for (eye, uniform) in eyes.iter().zip(&uniforms) {
            if !eye.fills_picture() {
                eye.scissor(&mut pass, size);
            }
            pass.set_bind_group(0, uniform, &[]);
            pass.draw(0..3, 0..1);
        }
        // WebGL applies the last scissor to its copy onto the canvas as well.
        if eyes.iter().any(|eye| !eye.fills_picture()) {
            pass.set_scissor_rect(0, 0, size.x, size.y);
        }
        self.layer = Some(layer);
    }

    /// Those whose depth is from the first of `depths` up to the second.
    pub fn draw_slab(
        &mut self,
        gpu: &Gpu,
        pass: &mut RenderPass,
        splats: (&[Placed], &Sorted),
        eye: &EyeDraw,
        slab: usize,
        depths: [f32; 2],
    ) {
        let bytes = self.uniform(EyeUniform { depths, ..EyeUniform::default() }, splats, eye, eye.size);
        let uniform = self.write(gpu, [eye.eye, slab], &bytes);
        self.draw(gpu, pass, splats.1, &uniform, true);
    }

    /// `used` is the size at which the whole picture is drawn.
    fn uniform(
        &self,
        common: EyeUniform,
        (parts, sorted): (&[Placed], &Sorted),
        eye: &EyeDraw,
        used: UVec2,
    ) -> Vec<u8> {
        let [from, to] = eye.corners.map(|corner| (2.0 * corner - 1.0) * DVec2::new(1.0, -1.0));
        let (low, high) = (from.min(to), from.max(to));
        // What a tangent of 1 is in clip space, whichever way the frustum leans.
        let forward = eye.clip_from_stage.row(3).xyz();
        let focal =
            |axis: usize| eye.clip_from_stage.row(axis).xyz().cross(forward).length() / forward.length_squared();
        let focal = if forward == DVec3::ZERO { DVec2::ZERO } else { DVec2::new(focal(0), focal(1)) };
        let margin = JACOBIAN_MARGIN * (focal + (high - low) / 2.0);
        let rectangle = |low: DVec2, high: DVec2| [low.x, low.y, high.x, high.y].map(|edge| edge as f32);
        let mut bytes = Vec::from(bytemuck::bytes_of(&EyeUniform {
            viewport: rectangle(low, high),
            jacobian_limits: rectangle(low - margin, high + margin),
            half_size: (used.as_vec2() / 2.0).into(),
            brightness: eye.brightness,
            ..common
        }));
        for (Placed { model, stage_from_splats, slot, .. }, thinning) in parts.iter().zip(&sorted.thinnings) {
            // Centres are counted from the eye, so that what is near keeps its precision in a large place.
            let splats_from_stage = stage_from_splats.inverse();
            let origin = splats_from_stage.transform_point3(eye.eye_on_stage).as_vec3();
            let seen_from = DMat4::from(splats_from_stage) * eye.seen_from;
            let stage_from_offset = DMat4::from(*stage_from_splats) * DMat4::from_translation(origin.as_dvec3());
            let own_pixel = if model.splats.antialiased { 0.0 } else { used.x as f32 / eye.size.x as f32 };
            bytes.extend(bytemuck::bytes_of(&PartUniform {
                clip_from_offset: (eye.clip_from_stage * stage_from_offset).as_mat4().to_cols_array(),
                origin: origin.into(),
                per_coverage: thinning.per_coverage,
                sight: (origin.as_dvec3() * seen_from.w - seen_from.xyz()).extend(seen_from.w).as_vec4().into(),
                first_harmonic: slot.first_harmonic.wrapping_sub(slot.first * slot.degree) as u32,
                flags: slot.degree as u32 | u32::from(model.splats.colour_space == ColourSpace::Linear) << 2,
                own_dilation: DILATION * own_pixel * own_pixel,
                least_chance: thinning.least,
            }));
        }
        bytes
    }

    fn write(&mut self, gpu: &Gpu, key: [usize; 2], bytes: &[u8]) -> BindGroup {
        let known = self.uniforms.iter().position(|(held, ..)| *held == key).unwrap_or_else(|| {
            let size = size_of::<EyeUniform>() + self.parts * size_of::<PartUniform>();
            let buffer = gpu.buffer(size, BufferUsages::UNIFORM);
            let group = gpu.group(&self.eye_layout, &[buffer.0.as_entire_binding()]);
            self.uniforms.push((key, buffer, group));
            self.uniforms.len() - 1
        });
        let (_, buffer, group) = &self.uniforms[known];
        gpu.queue.write_buffer(&buffer.0, 0, bytes);
        group.clone()
    }

    /// Each splat is one triangle, with no buffer and no instance: those cost more than the area that it wastes.
    fn draw(&mut self, gpu: &Gpu, pass: &mut RenderPass, sorted: &Sorted, uniform: &BindGroup, is_in_scene: bool) {
        let which = usize::from(is_in_scene);
        if self.pipelines[which].is_none() {
            self.pipelines[which] = Some(self.pipeline(gpu, is_in_scene));
        }
        self.pipelines[which].iter().for_each(|pipeline| pass.set_pipeline(pipeline));
        pass.set_bind_group(0, uniform, &[]);
        pass.set_bind_group(1, &sorted.group, &[]);
        for first in (0..sorted.count).step_by(SPLATS_A_DRAW) {
            pass.draw(3 * first as u32..3 * sorted.count.min(first + SPLATS_A_DRAW) as u32, 0..1);
        }
    }

    fn pipeline(&self, gpu: &Gpu, is_in_scene: bool) -> RenderPipeline {
        let (module, format) = (&gpu.shader(&self.source), self.formats[usize::from(is_in_scene)]);
        gpu.device.create_render_pipeline(&RenderPipelineDescriptor {
            label: None,
            layout: Some(&gpu.pipeline_layout(&[Some(&self.eye_layout), Some(&self.atlas_layout)])),
            vertex: VertexState {
                module,
                entry_point: Some("vertex"),
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(FragmentState {
                module,
                entry_point: Some("fragment"),
                compilation_options: Default::default(),
                targets: &[Some(ColorTargetState {
                    blend: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                    ..format.into()
                })],
            }),
            primitive: PrimitiveState::default(),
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
}

fn begin<'a>(encoder: &'a mut CommandEncoder, view: &TextureView, clear: Color) -> RenderPass<'a> {
    let mut attachment = cleared(view, None);
    attachment.ops.load = LoadOp::Clear(clear);
    encoder.begin_render_pass(&RenderPassDescriptor { color_attachments: &[Some(attachment)], ..Default::default() })
}
