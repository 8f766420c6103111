//! One frame: arrange the stage, update the shadows, draw each eye, and put the eyes together.

use glam::{DMat4, DVec2, DVec3, DVec4, UVec2};
use oriel_scene::{Hit, Order, Panorama, Place, Projection, Ray, Scene, Shot};
use oriel_space::Pose;
use wgpu::{
    BindGroup, Color, CommandEncoder, LoadOp, RenderPass, RenderPassDescriptor, StoreOp, TextureDescriptor,
    TextureFormat, TextureUsages, TextureView,
};

use crate::backdrop::Backdrop;
use crate::camera::{Camera, CameraBinding, CameraUniform};
use crate::gpu::{DEPTH_FORMAT, Gpu, OwnedTexture, SAMPLES, cleared, cleared_depth, texture_2d};
use crate::layer::Layer;
use crate::shadows::Shadows;
use crate::sky::Sky;
use crate::splats::{Behind, DrawSplats, Progress, SplatRenderer, Timing};
use crate::stage::Stage;
use crate::viewports::{Viewport, Viewports};
use crate::{Context, Payload};

/// A showcase's depths are scaled by this, which puts it behind every model. Floats keep their order within it.
const SHOWCASE_DEPTH: f32 = 1.0 / (1 << 24) as f32;

pub struct Renderer {
    context: Context,
    stage: Stage,
    shadows: Shadows,
    cameras: Vec<CameraBinding>,
    targets: Option<Targets>,
    drawn: Option<Order>,
    /// Something has moved since the shadows were drawn.
    has_moved: bool,
    splats: Option<Box<dyn DrawSplats>>,
    splat_models: Vec<SplatStatus>,
    shows_splats: bool,
}

/// How far a model that has splats has got.
struct SplatStatus {
    id: u64,
    /// Until there is something to draw it with.
    waiting: Option<Layer>,
    has_shadows: bool,
}

/// How an order's picture would differ from the last one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Nothing,
    /// Only in that an animation has moved on.
    Time,
    More,
    /// It would show some of the splats that are arriving.
    Preview,
    /// It cannot be drawn yet, or would show no more of them.
    Pending,
}

/// What a frame is drawn into before it reaches the canvas.
struct Targets {
    size: UVec2,
    /// Colour and depth, unless there are only splats.
    multisampled: Option<[OwnedTexture; 2]>,
    /// All else, while splats are laid over it.
    behind_splats: Option<OwnedTexture>,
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
    uniform: CameraUniform,
    clear: Color,
    splats: SplatMode,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SplatMode {
    Absent,
    /// Nothing else is drawn.
    Alone,
    /// Nothing can hide them, so they need neither depth nor multisampling.
    Over,
    AmongMeshes,
}

/// One eye, ready to be drawn.
pub(crate) struct EyeDraw {
    pub eye: usize,
    pub camera: BindGroup,
    pub clip_from_stage: DMat4,
    pub eye_on_stage: DVec3,
    /// A point, or the direction toward an eye at infinity.
    pub seen_from: DVec4,
    pub brightness: f32,
    /// Of the whole picture, in pixels.
    pub size: UVec2,
    /// Left and top, then right and bottom, as fractions of the picture.
    pub corners: [DVec2; 2],
}

impl EyeDraw {
    /// Confines a pass to this eye's share of the `size` pixels at its target's top left.
    pub fn scissor(&self, pass: &mut RenderPass, size: UVec2) {
        let [from, to] = self.corners.map(|corner| (corner * size.as_dvec2()).as_uvec2());
        pass.set_scissor_rect(from.x, from.y, to.x - from.x, to.y - from.y);
    }

    pub fn fills_picture(&self) -> bool {
        self.corners[1] - self.corners[0] == DVec2::ONE
    }
}

/// With glass, the opaque things are drawn in a pass of their own, so that the rest can show them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    All,
    Opaque,
    Transparent,
}

impl Renderer {
    /// `format` is that of the targets it will be given. It must not be an sRGB one: the shaders encode.
    pub fn new(device: wgpu::Device, queue: wgpu::Queue, format: TextureFormat) -> Self {
        let (context, stage) = (Context::new(Gpu { device, queue }, format), Stage::new());
        Self {
            shadows: Shadows::new(&context, stage.light.texels, &context.environment.view),
            context,
            stage,
            cameras: Vec::new(),
            targets: None,
            drawn: None,
            has_moved: false,
            splats: None,
            splat_models: Vec::new(),
            shows_splats: false,
        }
    }

    /// Whether it holds a model that cannot be drawn before [`Self::add_splats`].
    pub fn wants_splats(&self) -> bool {
        self.splats.is_none() && !self.splat_models.is_empty()
    }

    pub fn add_splats(&mut self, SplatRenderer(splats): SplatRenderer) {
        self.splats = Some(splats);
    }

    /// Sends a model to the GPU, for orders to exhibit as `id`. It replaces any other of that number.
    pub fn keep_model(&mut self, id: u64, scene: Scene, payload: Box<dyn Payload>) {
        self.drop_model(id);
        let mut layer = Layer::new(&mut self.context, scene, payload);
        layer.hides_splats = !layer.scene.parts.is_empty();
        match layer.scene.splats {
            Some(_) => self.splat_models.push(SplatStatus { id, waiting: Some(layer), has_shadows: false }),
            None => self.stage.keep_model(id, layer),
        }
    }

    /// The same for a panorama, which orders name in their surroundings. [`Self::drop_model`] frees it.
    pub fn keep_panorama(&mut self, id: u64, panorama: Panorama, payload: Box<dyn Payload>) {
        self.drop_model(id);
        self.stage.keep_sky(id, Sky::new(&self.context, panorama, payload));
    }

    pub fn drop_model(&mut self, id: u64) {
        self.stage.drop_model(id);
        self.splat_models.retain(|model| model.id != id);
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

    /// As [`Self::change`], after a share of the work that splats need. Call it once for each animation frame.
    pub fn prepare(&mut self, order: &Order, timing: Timing) -> Change {
        if self.splat_models.is_empty() && !self.shows_splats {
            return self.change(order);
        }
        let Some(splats) = &mut self.splats else {
            let is_shown = |model: &SplatStatus| order.exhibits.iter().any(|exhibit| exhibit.model == model.id);
            return if self.splat_models.iter().any(is_shown) { Change::Pending } else { self.change(order) };
        };
        // One model that stands alone in the room has nothing to cast a shadow on.
        let needs_shadows = order.exhibits.len() > 1 || order.exhibits.iter().any(|it| it.place == Place::Fit);
        for SplatStatus { id, waiting, has_shadows } in &mut self.splat_models {
            if let Some(mut layer) = waiting.take() {
                splats.adopt(&mut layer);
                self.stage.keep_model(*id, layer);
            }
            if let Some(layer) = self.stage.model_mut(*id).filter(|_| needs_shadows && !*has_shadows) {
                splats.add_shadows(&mut self.context, layer);
                *has_shadows = true;
            }
        }
        self.has_moved |= self.stage.arrange(&mut self.context, order);
        let progress = splats.advance(&self.context, &self.stage, order, timing);
        self.shows_splats = progress != Progress::Absent;
        if let Progress::Partial { is_new: true } | Progress::Whole { is_new: true } = progress {
            self.drawn = None;
        }
        match (progress, self.change(order)) {
            (Progress::Absent | Progress::Whole { .. }, change) => change,
            (Progress::Partial { .. }, Change::More) => Change::Preview,
            _ => Change::Pending,
        }
    }

    pub fn change(&self, order: &Order) -> Change {
        let Some(Order { shot, scene, look, surroundings, exhibits, output }) = &self.drawn else {
            return Change::More;
        };
        let later = Shot { time_ms: order.shot.time_ms, ..*shot };
        if (&later, scene, look, surroundings, exhibits, output)
            != (&order.shot, &order.scene, &order.look, &order.surroundings, &order.exhibits, &order.output)
        {
            Change::More
        } else if later != *shot && self.stage.moves() {
            Change::Time
        } else {
            Change::Nothing
        }
    }

    /// Fills `target`, whatever its size, and submits the work.
    pub fn draw(&mut self, order: Order, target: &wgpu::Texture) {
        let viewports = Viewports::new(&order);
        self.draw_views(order, viewports, target);
    }

    pub(crate) fn draw_views(&mut self, order: Order, viewports: Viewports, target: &wgpu::Texture) {
        self.has_moved |= self.stage.arrange(&mut self.context, &order);
        let splats = self.splat_mode(&order);
        let mut encoder = self.context.gpu.device.create_command_encoder(&Default::default());
        let light = match splats {
            SplatMode::Alone => CameraUniform::default(),
            _ => self.shadows.update(&self.context, &mut encoder, &self.stage, std::mem::take(&mut self.has_moved)),
        };
        self.stage.update_contact_shadows(&self.context, &mut encoder);
        let Viewports { viewports, projection, filter, pictures, lenses } = viewports;
        while self.cameras.len() < viewports.len() {
            self.cameras.push(CameraBinding::new(&self.context));
        }
        let targets = self.take_targets(target, if filter.is_some() { pictures } else { 0 }, splats);
        let brightness = order.shot.brightness.clamp(0.0, 1.0);
        let exposure = if self.stage.shows_models() { order.surroundings.exposure.clamp(0.0, 1e6) } else { 1.0 };
        let uniform = CameraUniform { brightness: brightness as f32, exposure: exposure as f32, ..light };
        let [r, g, b, a] = self.stage.clear_colour.map(|value| f64::from(value) / 255.0);
        let clear = Color { r: r * brightness, g: g * brightness, b: b * brightness, a };
        let frame = Frame { targets: &targets, projection, uniform, clear, splats };

        let target = target.create_view(&Default::default());
        if let Some(filter) = filter {
            for (viewports, picture) in viewports.chunks(viewports.len() / pictures).zip(&targets.pictures) {
                self.draw_viewports(&mut encoder, &frame, viewports, &picture.view);
            }
            let Context { gpu, filters, .. } = &mut self.context;
            lenses.inspect(|lenses| filters.set_lenses(gpu, lenses));
            filters.apply(gpu, &mut encoder, filter, [0, pictures - 1].map(|eye| &targets.pictures[eye].view), &target);
        } else {
            self.draw_viewports(&mut encoder, &frame, &viewports, &target);
        }
        self.context.gpu.queue.submit([encoder.finish()]);
        (self.targets, self.drawn) = (Some(targets), Some(order));
    }

    fn splat_mode(&self, order: &Order) -> SplatMode {
        let stage = &self.stage;
        let is_bare = || {
            let may_have_floor = order.exhibits.iter().any(|exhibit| exhibit.place == Place::Fit);
            stage.layers().all(|layer| layer.scene.parts.is_empty() && !(may_have_floor && layer.stand_in.is_some()))
        };
        match self.shows_splats {
            false => SplatMode::Absent,
            true if stage.foreground().any(|layer| layer.hides_splats) => SplatMode::AmongMeshes,
            true if stage.background_sky().is_none() && is_bare() => SplatMode::Alone,
            true => SplatMode::Over,
        }
    }

    /// The last frame's, if they fit.
    fn take_targets(&mut self, target: &wgpu::Texture, pictures: usize, splats: SplatMode) -> Targets {
        let (gpu, size, format) = (&self.context.gpu, [target.width(), target.height()], target.format());
        let attachment = TextureUsages::RENDER_ATTACHMENT;
        let multisampled =
            |format| gpu.texture(&TextureDescriptor { sample_count: SAMPLES, ..texture_2d(size, format, attachment) });
        let kept = self.targets.take().filter(|targets| targets.size == size.into());
        let mut targets = kept.unwrap_or_else(|| Targets {
            size: size.into(),
            multisampled: None,
            behind_splats: None,
            pictures: Vec::new(),
            backdrop: None,
        });
        let picture = || gpu.texture(&texture_2d(size, format, attachment | TextureUsages::TEXTURE_BINDING));
        targets.pictures.resize_with(pictures, picture);
        targets.multisampled = (splats != SplatMode::Alone)
            .then(|| targets.multisampled.take().unwrap_or_else(|| [format, DEPTH_FORMAT].map(multisampled)));
        targets.behind_splats =
            (splats == SplatMode::Over).then(|| targets.behind_splats.take().unwrap_or_else(picture));
        let has_glass = self.stage.layers().any(Layer::needs_backdrop);
        targets.backdrop =
            has_glass.then(|| targets.backdrop.take().unwrap_or_else(|| Backdrop::new(&self.context, size, format)));
        targets
    }

    fn draw_viewports(
        &mut self,
        encoder: &mut CommandEncoder,
        frame: &Frame,
        viewports: &[Viewport],
        picture: &TextureView,
    ) {
        let eye_draws: Vec<_> = viewports.iter().filter_map(|viewport| self.prepare_eye(frame, viewport)).collect();
        let behind = Behind { clear: frame.clear, picture: frame.targets.behind_splats.as_ref().map(|it| &it.view) };
        let meshes = behind.picture.unwrap_or(picture);
        if let Some(backdrop) = &frame.targets.backdrop {
            self.draw_pass(encoder, frame, &eye_draws, Phase::Opaque, &backdrop.base_level);
            self.context.filters.make_mipmaps(&self.context.gpu, encoder, &backdrop.picture.texture);
            self.draw_pass(encoder, frame, &eye_draws, Phase::Transparent, meshes);
        } else {
            self.draw_pass(encoder, frame, &eye_draws, Phase::All, meshes);
        }
        if let (Some(splats), SplatMode::Alone | SplatMode::Over) = (&mut self.splats, frame.splats) {
            splats.draw_over(&self.context, encoder, &eye_draws, behind, picture);
        }
    }

    /// Writes the eye's uniform. `None` for an eye that sees nothing.
    fn prepare_eye(&self, frame: &Frame, &Viewport { eye, view, corners: [from, to] }: &Viewport) -> Option<EyeDraw> {
        let size = frame.targets.size.as_dvec2();
        let camera = Camera::new(view?, frame.projection, self.stage.room_from_stage, self.stage.content)
            .in_viewport((from + to - 1.0) * DVec2::new(1.0, -1.0), 2.0 * (to - from));
        let uniform = CameraUniform {
            clip_from_stage: camera.clip_from_stage.as_mat4().to_cols_array(),
            eye: camera.highlights_from.as_vec4().into(),
            brightness: frame.uniform.brightness * camera.brightness as f32,
            pixel: (2.0 / size).as_vec2().into(),
            pixels_per_metre: (camera.heights_per_metre * size.y) as f32,
            viewport: [from.x, from.y, to.x, to.y].map(|edge| edge as f32),
            sight_from_clip: camera.sight_from_clip(),
            ..frame.uniform
        };
        if frame.splats != SplatMode::Alone {
            self.cameras[eye].write(&self.context.gpu, &uniform);
        }
        Some(EyeDraw {
            eye,
            camera: self.cameras[eye].group.clone(),
            clip_from_stage: camera.clip_from_stage,
            eye_on_stage: camera.eye_on_stage,
            seen_from: camera.highlights_from,
            brightness: uniform.brightness,
            size: frame.targets.size,
            corners: [from, to],
        })
    }

    fn draw_pass(
        &mut self,
        encoder: &mut CommandEncoder,
        &Frame { targets, clear, splats, .. }: &Frame,
        eye_draws: &[EyeDraw],
        phase: Phase,
        to: &TextureView,
    ) {
        let Some([colour, depth]) = &targets.multisampled else { return };
        let store = if phase == Phase::Opaque { StoreOp::Store } else { StoreOp::Discard };
        let (mut colour, mut depth) = (cleared(&colour.view, Some(to)), cleared_depth(&depth.view, store));
        colour.ops = wgpu::Operations { load: LoadOp::Clear(clear), store };
        if phase == Phase::Transparent {
            colour.ops.load = LoadOp::Load;
            depth.depth_ops.iter_mut().for_each(|ops| ops.load = LoadOp::Load);
        }
        let pass = &mut encoder.begin_render_pass(&RenderPassDescriptor {
            color_attachments: &[Some(colour)],
            depth_stencil_attachment: Some(depth),
            ..Default::default()
        });
        pass.set_bind_group(2, &self.shadows.depths.group, &[]);
        if let Some(backdrop) = targets.backdrop.as_ref().filter(|_| phase == Phase::Transparent) {
            pass.set_bind_group(3, &backdrop.group, &[]);
        }
        let pipelines = &self.context.pipelines;
        for eye_draw in eye_draws {
            pass.set_bind_group(0, &eye_draw.camera, &[]);
            if !eye_draw.fills_picture() {
                eye_draw.scissor(pass, targets.size);
            }
            if phase != Phase::Transparent {
                self.draw_opaque(pass, targets.size);
            }
            if let Some(among) = self.splats.as_mut().filter(|_| splats == SplatMode::AmongMeshes) {
                among.draw_among(&self.context, pass, &self.stage, eye_draw, phase);
            } else if phase != Phase::Opaque {
                self.stage.layers().for_each(|layer| layer.draw_transmissive(pass, pipelines));
                self.stage.layers().for_each(|layer| layer.draw_blended(pass, pipelines, eye_draw.eye_on_stage));
            }
        }
        // WebGL applies the scissor to the resolve as well.
        if eye_draws.iter().any(|eye_draw| !eye_draw.fills_picture()) {
            pass.set_scissor_rect(0, 0, targets.size.x, targets.size.y);
        }
    }

    /// Near things first, which spares the work on what they hide.
    fn draw_opaque(&self, pass: &mut RenderPass, size: UVec2) {
        let (context, size) = (&self.context, size.as_vec2());
        self.stage.foreground().for_each(|layer| layer.draw_opaque(pass, &context.pipelines));
        if let Some(showcase) = self.stage.showcase() {
            pass.set_viewport(0.0, 0.0, size.x, size.y, 0.0, SHOWCASE_DEPTH);
            showcase.draw_opaque(pass, &context.pipelines);
            pass.set_viewport(0.0, 0.0, size.x, size.y, 0.0, 1.0);
        }
        self.stage.background_sky().inspect(|sky| sky.draw(pass, context));
        self.stage.contact_shadows().for_each(|shadow| shadow.draw(pass, context));
    }
}
