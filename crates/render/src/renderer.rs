//! One frame: arrange the stage, update the shadows, draw each eye, and put the eyes together.

use glam::{DVec2, DVec3, UVec2};
use oriel_scene::{Hit, Order, Projection, Ray, Scene, Shot};
use oriel_space::Pose;
use wgpu::{
    CommandEncoder, RenderPassDescriptor, StoreOp, TextureDescriptor, TextureFormat, TextureUsages, TextureView,
};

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
}

/// What the eyes of one frame share.
struct Frame<'a> {
    targets: &'a Targets,
    projection: Projection,
    /// With the light and the brightness filled in.
    uniform: Uniform,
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
        });
        let picture = || gpu.texture(&flat_texture(size, format, attachment | TextureUsages::TEXTURE_BINDING));
        targets.pictures.resize_with(pictures, picture);
        targets
    }

    fn draw_panes(&self, encoder: &mut CommandEncoder, frame: &Frame, panes: &[Pane], picture: &TextureView) {
        let Targets { colour, depth, .. } = frame.targets;
        let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
            color_attachments: &[Some(cleared(&colour.view, Some(picture)))],
            depth_stencil_attachment: Some(cleared_depth(&depth.view, StoreOp::Discard)),
            ..Default::default()
        });
        pass.set_bind_group(2, &self.shadows.group, &[]);
        let size = UVec2::new(colour.texture.width(), colour.texture.height()).as_dvec2();
        let is_split = panes.iter().any(|pane| pane.corners != [DVec2::ZERO, DVec2::ONE]);
        for &Pane { eye, view, corners: [from, to] } in panes {
            let Some(view) = view else { continue };
            let camera = Camera::new(view, frame.projection, self.stage.room_from_stage, self.stage.content)
                .squeezed((from + to - 1.0) * DVec2::new(1.0, -1.0), 2.0 * (to - from));
            let uniform = Uniform {
                clip_from_stage: camera.clip_from_stage.as_mat4().to_cols_array(),
                eye: camera.highlights_from.as_vec4().into(),
                brightness: frame.uniform.brightness * camera.brightness as f32,
                pixel: (2.0 / size).as_vec2().into(),
                pixels_per_metre: (camera.heights_per_metre * size.y) as f32,
                ..frame.uniform
            };
            self.cameras[eye].write(&self.kit.gpu, &uniform);
            pass.set_bind_group(0, &self.cameras[eye].group, &[]);
            let [from, to] = [from, to].map(|corner| (corner * size).as_uvec2());
            if is_split {
                pass.set_scissor_rect(from.x, from.y, to.x - from.x, to.y - from.y);
            }
            self.stage.layers().for_each(|layer| layer.draw_opaque(&mut pass, &self.kit.pipelines));
            self.stage
                .layers()
                .for_each(|layer| layer.draw_blended(&mut pass, &self.kit.pipelines, camera.eye_on_stage));
        }
        // WebGL applies the scissor to the resolve as well.
        if is_split {
            pass.set_scissor_rect(0, 0, size.x as u32, size.y as u32);
        }
    }
}
