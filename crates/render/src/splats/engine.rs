//! Decides, at each animation frame, what to upload and sort, and which order is drawn.

use std::rc::Rc;
use std::sync::Arc;

use glam::DVec3;
use oriel_scene::{Eyes, Order, Packed, Splats};
use wgpu::{
    Backend, CommandEncoder, Features, RenderPass, TextureFormat, TextureFormatFeatureFlags, TextureUsages, TextureView,
};

use super::atlas::{Atlas, fill, table};
use super::detail::{Detail, Level};
use super::metric::Metric;
use super::passes::{Passes, Sorted};
use super::sort::Sort;
use super::stand_in::stand_in;
use super::{Behind, DrawSplats, EyeDraw, Placed, Progress, SplatModel, Steps, Timing, splat_features};
use crate::Context;
use crate::gpu::{Gpu, OwnedTexture};
use crate::layer::Layer;
use crate::renderer::Phase;
use crate::stage::Stage;

/// What one animation frame may do: a few milliseconds' worth, which sorts 190,000 splats from start to finish.
const STEPS: Steps = 1 << 19;
/// Until a file is whole there is no smooth picture to keep up, and 300,000 splats are whole in their first frame.
const LOADING_STEPS: Steps = 1 << 21;
/// A file that takes more animation frames than this to load is shown as it arrives, thinned, at such intervals.
const PREVIEW_TICKS: Steps = 8;
const PREVIEW_MS: f64 = 200.0;
/// An upload holds memory until the GPU has taken it, so only this many frames' worth may be on their way.
const MOST_UPLOADS: usize = 3;
/// An order with up to this many entries overwrites the last one at once. A longer one is uploaded beside it.
const MOST_AT_ONCE: usize = 1 << 19;

pub struct Engine {
    layer_format: TextureFormat,
    shown: Option<Shown>,
}

/// What is held for one set of models.
struct Shown {
    atlas: Atlas,
    passes: Passes,
    parts: Vec<Placed>,
    /// Of all the splats, and of the thinned ones.
    orders: [Option<GpuOrder>; 2],
    job: Option<Job>,
    detail: Detail,
    /// Which of the orders is drawn, and at what level its pixels are.
    drawing: Option<(usize, Level)>,
    /// All its splats have been sorted once, and have arrived.
    is_whole: bool,
    previewed_ms: f64,
    /// Each upload that is on its way holds a clone.
    uploads: Arc<()>,
}

struct GpuOrder {
    level: Level,
    metric: Metric,
    sorted: Sorted,
    texture: OwnedTexture,
}

struct Job {
    level: Level,
    sort: Sort,
    /// Once they are sorted: the entries, their texture, and how many are in it.
    upload: Option<(Vec<u32>, OwnedTexture, usize)>,
}

fn slot_of(level: Level) -> usize {
    usize::from(level.0 > 0)
}

impl Engine {
    /// In eight bits, a faint splat's share of a pixel is rounded away. So the layer has floats where it can.
    pub fn new(adapter: &wgpu::Adapter) -> Self {
        let offered = |format| adapter.get_texture_format_features(format);
        let can_draw = |format| offered(format).allowed_usages.contains(TextureUsages::RENDER_ATTACHMENT);
        let (features, is_webgl) = (splat_features(adapter), adapter.get_info().backend == Backend::Gl);
        let blends_singles = features.contains(Features::FLOAT32_BLENDABLE)
            || is_webgl && offered(TextureFormat::Rgba32Float).flags.contains(TextureFormatFeatureFlags::BLENDABLE);
        let layer_format = if blends_singles && features.contains(Features::FLOAT32_FILTERABLE) {
            TextureFormat::Rgba32Float
        } else if can_draw(TextureFormat::Rgba16Float) {
            TextureFormat::Rgba16Float
        } else {
            TextureFormat::Rgba8Unorm
        };
        Self { layer_format, shown: None }
    }
}

impl DrawSplats for Engine {
    fn adopt(&self, layer: &mut Layer) {
        let splats = layer.scene.splats.clone().filter(|splats| splats.count > 0);
        layer.splats = splats.map(|splats| Rc::new(SplatModel::new(splats, layer.payload.clone())));
    }

    fn add_shadows(&self, context: &mut Context, layer: &mut Layer) {
        // A capture that is seen from its own viewpoint stands on nothing.
        let model = layer.splats.as_ref().filter(|_| layer.scene.viewpoint.is_none());
        if let Some(Packed { scene, blocks }) = model.and_then(|model| stand_in(model, layer.scene.extent().bulk)) {
            layer.set_stand_in(Layer::new(context, scene, Box::new(blocks)));
        }
    }

    fn advance(&mut self, context: &Context, stage: &Stage, order: &Order, timing: Timing) -> Progress {
        let layers: Vec<_> =
            stage.foreground().filter_map(|layer| Some((layer.splats.as_ref()?, layer.stage_from_scene()?))).collect();
        let models: Vec<_> = layers.iter().map(|&(model, _)| model).collect();
        self.shown.take_if(|shown| !shown.atlas.holds(&models));
        if models.is_empty() {
            return Progress::Absent;
        }
        let shown = self.shown.get_or_insert_with(|| Shown::new(context, &models, self.layer_format));
        shown.parts.clear();
        for ((model, slot), (_, stage_from_scene)) in shown.atlas.models.iter().zip(layers) {
            for (part, placed) in model.splats.parts.iter().enumerate() {
                let stage_from_splats = stage_from_scene * placed.scene_from_splats;
                shown.parts.extend(slot.map(|slot| Placed { model: model.clone(), part, stage_from_splats, slot }));
            }
        }
        shown.parts.truncate(Splats::MOST_PARTS);
        shown.advance(&context.gpu, stage, order, timing)
    }

    fn draw_over(
        &mut self,
        context: &Context,
        encoder: &mut CommandEncoder,
        eyes: &[EyeDraw],
        behind: Behind,
        to: &TextureView,
    ) {
        if let Some((passes, parts, sorted, level)) = self.shown.as_mut().and_then(Shown::drawable) {
            passes.draw_over(&context.gpu, encoder, (parts, sorted, level), eyes, behind, to);
        }
    }

    fn draw_among(&mut self, context: &Context, pass: &mut RenderPass, stage: &Stage, eye: &EyeDraw, phase: Phase) {
        let Some((passes, parts, sorted, _)) = self.shown.as_mut().and_then(Shown::drawable) else { return };
        // Each transparent model takes its turn at the depth of its middle. Positive floats' bits sort as they do.
        let layers: Vec<_> = stage.layers().collect();
        let depth = |layer: &Layer| {
            let clip = eye.clip_from_stage * layer.transparent_centre()?.extend(1.0);
            Some(if clip.w > 0.0 { (clip.z / clip.w).clamp(0.0, 1.0) } else { 1.0 }.abs().to_bits())
        };
        let mut turns: Vec<(u64, usize)> =
            layers.iter().zip(0..).filter_map(|(it, nth)| Some((depth(it)?, nth))).collect();
        turns.sort_unstable();
        let bound = |turn: usize| turns.get(turn).map_or(2.0, |&(depth, _)| f64::from_bits(depth) as f32);
        let mut draw_slab = |pass: &mut RenderPass, slab: usize| {
            let depths = [slab.checked_sub(1).map_or(0.0, bound), bound(slab)];
            passes.draw_slab(&context.gpu, pass, (parts, sorted), eye, slab, depths);
            pass.set_bind_group(0, &eye.camera, &[]);
        };
        if phase != Phase::Transparent {
            draw_slab(pass, 0);
        }
        for (turn, &(_, nth)) in turns.iter().enumerate().filter(|_| phase != Phase::Opaque) {
            layers[nth].draw_transmissive(pass, &context.pipelines);
            layers[nth].draw_blended(pass, &context.pipelines, eye.eye_on_stage);
            draw_slab(pass, turn + 1);
        }
    }
}

impl Shown {
    fn new(context: &Context, models: &[&Rc<SplatModel>], layer_format: TextureFormat) -> Self {
        let atlas = Atlas::new(&context.gpu, models);
        Self {
            passes: Passes::new(context, &atlas, layer_format),
            atlas,
            parts: Vec::new(),
            orders: [None, None],
            job: None,
            detail: Detail::default(),
            drawing: None,
            is_whole: false,
            previewed_ms: 0.0,
            uploads: Arc::default(),
        }
    }

    fn drawable(&mut self) -> Option<(&mut Passes, &[Placed], &Sorted, Level)> {
        let (slot, level) = self.drawing?;
        let order = self.orders[slot].as_ref()?;
        self.detail.drawn = order.level;
        Some((&mut self.passes, &self.parts, &order.sorted, level))
    }

    fn advance(&mut self, gpu: &Gpu, stage: &Stage, order: &Order, timing: Timing) -> Progress {
        let metric = Metric::new(order.shot.depth_order, stage.room_from_stage.affine(), &self.parts);
        let count = self.parts.iter().map(|placed| placed.model.range(placed.part).len()).sum();
        let level = self.detail.choose(self.telltales(stage, order, &metric), count, timing);
        let allowed = if self.is_whole { STEPS } else { LOADING_STEPS };
        let mut steps = if Arc::strong_count(&self.uploads) > MOST_UPLOADS && !self.is_whole { 0 } else { allowed };
        let has_worked = steps > 0 && !self.is_whole;

        let mut is_new = false;
        if self.is_whole {
            // A short sort that began now would be out of date by the time that a frame could use it.
            if !timing.is_gpu_behind || self.job.is_some() || 3 * count as Steps > STEPS {
                is_new = self.sort(gpu, level, &metric, &mut steps);
            }
        } else {
            let is_large = self.atlas.steps() + 3 * count as Steps > PREVIEW_TICKS * LOADING_STEPS;
            if is_large && self.orders[1].is_none() {
                self.sort(gpu, Level::coarsest(count), &metric, &mut steps);
            }
            self.atlas.upload(gpu, &mut steps);
            self.is_whole = self.atlas.is_whole() && self.sort(gpu, Level(0), &metric, &mut steps);
            is_new = self.is_whole || timing.now_ms - self.previewed_ms > PREVIEW_MS && self.orders[1].is_some();
            if is_new || timing.is_gpu_behind {
                self.previewed_ms = timing.now_ms;
            }
        }
        if has_worked && !self.is_whole {
            let upload = self.uploads.clone();
            gpu.queue.submit([]);
            gpu.queue.on_submitted_work_done(move || drop(upload));
        }

        // The order that is wanted, unless it is out of date and the other is already on the screen.
        let is_current = |slot: usize| self.orders[slot].as_ref().is_some_and(|it| !it.metric.differs_from(&metric));
        let (wanted, last) = (slot_of(level), self.drawing.map(|(slot, _)| slot));
        let drawing = match last {
            _ if !self.is_whole => self.orders[1].as_ref().map(|order| (1, order.level)),
            _ if has_worked => Some((0, Level(0))),
            Some(last) if !is_new && !is_current(wanted) => Some((last, level)),
            _ => Some((if self.orders[wanted].is_some() { wanted } else { 0 }, level)),
        };
        is_new |= std::mem::replace(&mut self.drawing, drawing) != drawing;
        match drawing {
            None => Progress::Waiting,
            Some(_) if self.is_whole => Progress::Whole { is_new },
            Some(_) => Progress::Partial { is_new },
        }
    }

    /// Points in the room that move when the picture does: the eyes, the glass, and the splats' own frames.
    fn telltales(&self, stage: &Stage, order: &Order, metric: &Metric) -> Vec<DVec3> {
        let views = match order.shot.eyes {
            Eyes::One(view) => [view, None],
            Eyes::Two(_, views) => views,
        };
        let mut points = Vec::new();
        for view in views.iter().flatten() {
            points.extend([view.eye_in_room(), view.glass().room_from_glass * DVec3::ZERO]);
        }
        for (placed, &origin) in self.parts.iter().zip(&metric.origins) {
            let room_from_splats = stage.room_from_stage.affine() * placed.stage_from_splats;
            let (origin, axes) = (room_from_splats.transform_point3(origin), room_from_splats.matrix3);
            points.extend([axes.x_axis, axes.y_axis].map(|axis| origin + 0.2 * axis.normalize_or_zero()));
        }
        points
    }

    /// Works toward an up-to-date order at `level`, and says whether one has been finished. A sort that has begun is
    /// finished whatever moves meanwhile, or a model that kept turning would never get one.
    fn sort(&mut self, gpu: &Gpu, level: Level, metric: &Metric, steps: &mut Steps) -> bool {
        self.job.take_if(|job| job.level != level);
        let held = &mut self.orders[slot_of(level)];
        let is_current = held.as_ref().is_some_and(|held| held.level == level && !held.metric.differs_from(metric));
        if self.job.is_none() && (is_current || *steps <= 0) {
            return false;
        }
        let start =
            || Job { level, sort: Sort::new(&self.parts, metric.clone(), level.share_of_splats()), upload: None };
        let job = self.job.get_or_insert_with(start);
        if job.upload.is_none() {
            let Some(entries) = job.sort.advance(steps) else { return false };
            let fits = |held: &&mut GpuOrder| held.sorted.count == entries.len() && entries.len() <= MOST_AT_ONCE;
            if let Some(held) = held.as_mut().filter(fits).filter(|held| held.level == level) {
                fill(gpu, &held.texture.texture, 0, &entries, steps);
                held.metric = job.sort.metric.clone();
                self.job = None;
                return true;
            }
            let texture = table(gpu, self.atlas.width, entries.len(), TextureFormat::R32Uint);
            job.upload = Some((entries, texture, 0));
        }
        let Some((entries, texture, done)) = &mut job.upload else { return false };
        while *done < entries.len() {
            let end = entries.len().min(*done + MOST_AT_ONCE);
            fill(gpu, &texture.texture, *done, &entries[*done..end], steps);
            *done = end;
            if *steps <= 0 && end < entries.len() {
                return false;
            }
        }
        let Some(Job { sort, upload: Some((entries, texture, _)), .. }) = self.job.take() else { return false };
        let group = self.passes.group(gpu, &self.atlas, &texture.view);
        let sorted = Sorted { group, count: entries.len(), thinnings: sort.thinnings };
        *held = Some(GpuOrder { level, metric: sort.metric, sorted, texture });
        true
    }
}
