//! One frame: arrange the stage, update the shadows, draw each eye, and put the eyes together.

use glam::{DVec2, DVec3, UVec2};
use oriel_scene::{Hit, Order, Projection, Ray, Scene, Shot};
use oriel_space::Pose;
use wgpu::{
    CommandEncoder, LoadOp, RenderPass, RenderPassDescriptor, StoreOp, TextureDescriptor, TextureFormat, TextureUsages,
    TextureView,
};

use crate::backdrop::Backdrop;
use crate::camera::{Binding, Camera, Uniform};
use crate::gpu::{DEPTH_FORMAT, Gpu, OwnedTexture, SAMPLES, cleared, cleared_depth, flat_texture};
use crate::layer::Layer;
use crate::panes::{Pane, Panes};
use crate::shadows::Shadows;
use crate::stage::Stage;
use crate::{Kit, Payload};

pub struct Renderer {
    kit: Kit,
    stage: Stage,
    shadows: Shadows,
    cameras: [Binding; 2],
    targets: Option<Targets>,
    drawn: Option<Order>,
}

/// How an order's picture would differ from the last one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Nothing,
    /// Only in that an animation has moved on.
    Time,
    More,
}

/// What a frame is drawn into before it reaches the canvas.
struct Targets {
    colour: OwnedTexture,
    depth: OwnedTexture,
    /// For a filter to read.
    pictures: Vec<OwnedTexture>,
    /// While there is glass.
    backdrop: Option<Backdrop>,
}

/// What the eyes of one frame share.
struct Frame<'a> {
    targets: &'a Targets,
    projection: Projection,
    /// With the light and the brightness filled in.
    uniform: Uniform,
}

/// One eye, ready to be drawn.
struct Aim {
    eye: usize,
    eye_on_stage: DVec3,
    /// The corners of its pane in pixels, unless that is the whole picture.
    scissor: Option<[UVec2; 2]>,
}

/// With glass, the opaque things are drawn in a pass of their own, so that the rest can show them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    All,
    Opaque,
    Clear,
}

impl Renderer {
    /// `format` is that of the targets it will be given. It must not be an sRGB one: the shaders encode.
    pub fn new(device: wgpu::Device, queue: wgpu::Queue, format: TextureFormat) -> Self {
        let (kit, stage) = (Kit::new(Gpu { device, queue }, format), Stage::new());
        let (shadows, cameras) = (Shadows::new(&kit, stage.light.texels), [Binding::new(&kit), Binding::new(&kit)]);
        Self { kit, stage, shadows, cameras, targets: None, drawn: None }
    }

    /// Sends a model to the GPU, for orders to exhibit as `id`. It replaces any other of that number.
    pub fn keep_model(&mut self, id: u64, scene: Scene, payload: Box<dyn Payload>) {
        self.drop_model(id);
        self.stage.keep_model(id, Layer::new(&mut self.kit, scene, payload));
    }

    pub fn drop_model(&mut self, id: u64) {
        self.stage.drop_model(id);
        self.drawn = None;
    }

    /// As it was last drawn.
    pub fn room_from_model(&self, id: u64) -> Option<Pose> {
        self.stage.room_from_model(id)
    }

    /// What the line from one point in the room through another meets first, in the last frame.
    pub fn pick(&self, from: DVec3, through: DVec3) -> Option<Hit> {
        let ray = Ray { from, step: through - from };
        self.stage.pick(ray).map(|(t, model)| Hit { point_in_room: ray.at(t), model })
    }

    pub fn change(&self, order: &Order) -> Change {
        let Some(Order { shot, scene, look, exhibits }) = &self.drawn else { return Change::More };
        let later = Shot { time_ms: order.shot.time_ms, ..*shot };
        if (&later, scene, look, exhibits) != (&order.shot, &order.scene, &order.look, &order.exhibits) {
            Change::More
        } else if later != *shot && self.stage.moves() {
            Change::Time
        } else {
            Change::Nothing
        }
    }

    /// Fills `target`, whatever its size, and submits the work.
    pub fn draw(&mut self, order: Order, target: &wgpu::Texture) {
        let moved = self.stage.arrange(&mut self.kit, &order);
        let mut encoder = self.kit.gpu.device.create_command_encoder(&Default::default());
        let light = self.shadows.update(&self.kit, &mut encoder, &self.stage, moved);
        let Panes { panes, projection, filter, pictures, lenses } = Panes::new(&order);
        let targets = self.take_targets(target, if filter.is_some() { pictures } else { 0 });
        let uniform = Uniform { brightness: order.shot.brightness.clamp(0.0, 1.0) as f32, ..light };
        let frame = Frame { targets: &targets, projection, uniform };

        let target = target.create_view(&Default::default());
        if let Some(filter) = filter {
            for (panes, picture) in panes.chunks(panes.len() / pictures).zip(&targets.pictures) {
                self.draw_panes(&mut encoder, &frame, panes, &picture.view);
            }
            let Kit { gpu, filters, .. } = &mut self.kit;
            lenses.inspect(|lenses| filters.set_lenses(gpu, lenses));
            filters.apply(gpu, &mut encoder, filter, [0, pictures - 1].map(|eye| &targets.pictures[eye].view), &target);
        } else {
            self.draw_panes(&mut encoder, &frame, &panes, &target);
        }
        self.kit.gpu.queue.submit([encoder.finish()]);
        (self.targets, self.drawn) = (Some(targets), Some(order));
    }

    /// The last frame's, if they fit.
    fn take_targets(&mut self, target: &wgpu::Texture, pictures: usize) -> Targets {
        let (gpu, size, format) = (&self.kit.gpu, [target.width(), target.height()], target.format());
        let attachment = TextureUsages::RENDER_ATTACHMENT;
        let sampled = |format| {
            gpu.texture(&TextureDescriptor { sample_count: SAMPLES, ..flat_texture(size, format, attachment) })
        };
        let kept = self.targets.take().filter(|targets| targets.colour.texture.size() == target.size());
        let mut targets = kept.unwrap_or_else(|| Targets {
            colour: sampled(format),
            depth: sampled(DEPTH_FORMAT),
            pictures: Vec::new(),
            backdrop: None,
        });
        let picture = || gpu.texture(&flat_texture(size, format, attachment | TextureUsages::TEXTURE_BINDING));
        targets.pictures.resize_with(pictures, picture);
        let has_glass = self.stage.layers().any(Layer::needs_backdrop);
        targets.backdrop =
            has_glass.then(|| targets.backdrop.take().unwrap_or_else(|| Backdrop::new(&self.kit, size, format)));
        targets
    }

    fn draw_panes(&mut self, encoder: &mut CommandEncoder, frame: &Frame, panes: &[Pane], picture: &TextureView) {
        let aims: Vec<_> = panes.iter().filter_map(|pane| self.aim(frame, pane)).collect();
        let Some(backdrop) = &frame.targets.backdrop else {
            return self.draw_pass(encoder, frame.targets, &aims, Content::All, picture);
        };
        self.draw_pass(encoder, frame.targets, &aims, Content::Opaque, &backdrop.sharpest);
        self.kit.filters.make_mipmaps(&self.kit.gpu, encoder, &backdrop.picture.texture);
        self.draw_pass(encoder, frame.targets, &aims, Content::Clear, picture);
    }

    /// Writes the eye's uniform. `None` for an eye that sees nothing.
    fn aim(&self, frame: &Frame, &Pane { eye, view, corners: [from, to] }: &Pane) -> Option<Aim> {
        let size = frame.targets.size().as_dvec2();
        let camera = Camera::new(view?, frame.projection, self.stage.room_from_stage, self.stage.content)
            .squeezed((from + to - 1.0) * DVec2::new(1.0, -1.0), 2.0 * (to - from));
        let uniform = Uniform {
            clip_from_stage: camera.clip_from_stage.as_mat4().to_cols_array(),
            eye: camera.highlights_from.as_vec4().into(),
            brightness: frame.uniform.brightness * camera.brightness as f32,
            pixel: (2.0 / size).as_vec2().into(),
            pixels_per_metre: (camera.heights_per_metre * size.y) as f32,
            pane: [from.x, from.y, to.x, to.y].map(|edge| edge as f32),
            ..frame.uniform
        };
        self.cameras[eye].write(&self.kit.gpu, &uniform);
        let scissor = (to - from != DVec2::ONE).then(|| [from, to].map(|corner| (corner * size).as_uvec2()));
        Some(Aim { eye, eye_on_stage: camera.eye_on_stage, scissor })
    }

    fn draw_pass(
        &self,
        encoder: &mut CommandEncoder,
        targets: &Targets,
        aims: &[Aim],
        content: Content,
        to: &TextureView,
    ) {
        let store = if content == Content::Opaque { StoreOp::Store } else { StoreOp::Discard };
        let (mut colour, mut depth) =
            (cleared(&targets.colour.view, Some(to)), cleared_depth(&targets.depth.view, store));
        colour.ops.store = store;
        if content == Content::Clear {
            colour.ops.load = LoadOp::Load;
            depth.depth_ops.iter_mut().for_each(|ops| ops.load = LoadOp::Load);
        }
        let pass = &mut encoder.begin_render_pass(&RenderPassDescriptor {
            color_attachments: &[Some(colour)],
            depth_stencil_attachment: Some(depth),
            ..Default::default()
        });
        pass.set_bind_group(2, &self.shadows.group, &[]);
        if let Some(backdrop) = targets.backdrop.as_ref().filter(|_| content == Content::Clear) {
            pass.set_bind_group(3, &backdrop.group, &[]);
        }
        let pipelines = &self.kit.pipelines;
        for aim in aims {
            pass.set_bind_group(0, &self.cameras[aim.eye].group, &[]);
            aim.scissor.inspect(|&corners| cut(pass, corners));
            if content != Content::Clear {
                self.stage.layers().for_each(|layer| layer.draw_opaque(pass, pipelines));
            }
            if content != Content::Opaque {
                self.stage.layers().for_each(|layer| layer.draw_glass(pass, pipelines));
                self.stage.layers().for_each(|layer| layer.draw_blended(pass, pipelines, aim.eye_on_stage));
            }
        }
        // WebGL applies the scissor to the resolve as well.
        if aims.iter().any(|aim| aim.scissor.is_some()) {
            cut(pass, [UVec2::ZERO, targets.size()]);
        }
    }
}

impl Targets {
    fn size(&self) -> UVec2 {
        UVec2::new(self.colour.texture.width(), self.colour.texture.height())
    }
}

fn cut(pass: &mut RenderPass, [from, to]: [UVec2; 2]) {
    pass.set_scissor_rect(from.x, from.y, to.x - from.x, to.y - from.y);
}
