//! Gaussian splats: uploading, sorting and drawing them. `docs/methods/splats.md` has the method.
//!
//! All of this is reached through [`splat_renderer`], so that it can be downloaded only when it is needed.

mod atlas;
mod detail;
mod engine;
mod metric;
mod model;
mod passes;
mod sort;
mod stand_in;
mod thinning;

use std::rc::Rc;

use glam::DAffine3;
use oriel_scene::Order;
use wgpu::{Color, CommandEncoder, DeviceType, Features, RenderPass, TextureView};

pub use model::SplatModel;

use crate::Context;
use crate::layer::Layer;
use crate::renderer::{EyeDraw, Phase};
use crate::stage::Stage;

/// What a [`crate::Renderer`] needs before it can show splats.
pub struct SplatRenderer(pub(crate) Box<dyn DrawSplats>);

/// What the device must be asked for. In software, whole floats are blended in two thirds of the time that halves take.
pub fn splat_features(adapter: &wgpu::Adapter) -> Features {
    match adapter.get_info().device_type {
        DeviceType::Cpu => adapter.features() & (Features::FLOAT32_BLENDABLE | Features::FLOAT32_FILTERABLE),
        _ => Features::empty(),
    }
}

/// For a device that has the [`splat_features`].
pub fn splat_renderer(adapter: &wgpu::Adapter) -> SplatRenderer {
    SplatRenderer(Box::new(engine::Engine::new(adapter)))
}

/// What the painter knows of time, at one animation frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing {
    pub now_ms: f64,
    /// How long the GPU took over a frame, if it has finished one since the last call.
    pub frame_ms: Option<f64>,
    /// No frame can be drawn now.
    pub is_gpu_behind: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    /// No splats are on the stage.
    Absent,
    /// There is nothing to show yet.
    Waiting,
    /// Some can be shown. `is_new` if the last picture of them is out of date.
    Partial {
        is_new: bool,
    },
    Whole {
        is_new: bool,
    },
}

/// What splats are laid over.
#[derive(Clone, Copy)]
pub(crate) struct Behind<'a> {
    pub clear: Color,
    /// `None` if there is only that colour.
    pub picture: Option<&'a TextureView>,
}

pub(crate) trait DrawSplats {
    /// Lets a layer that has splats be drawn and picked.
    fn adopt(&self, layer: &mut Layer);

    /// Lets it cast shadows too.
    fn add_shadows(&self, context: &mut Context, layer: &mut Layer);

    /// Does one animation frame's share of uploading and sorting, and chooses the detail.
    fn advance(&mut self, context: &Context, stage: &Stage, order: &Order, timing: Timing) -> Progress;

    /// Fills `to`, where no mesh can hide a splat.
    fn draw_over(
        &mut self,
        context: &Context,
        encoder: &mut CommandEncoder,
        eyes: &[EyeDraw],
        behind: Behind,
        to: &TextureView,
    );

    /// Draws them into a pass that has the opaque meshes, in turn with the stage's transparent ones.
    fn draw_among(&mut self, context: &Context, pass: &mut RenderPass, stage: &Stage, eye: &EyeDraw, phase: Phase);
}

/// One of a model's [`oriel_scene::SplatPart`]s, on the stage.
#[derive(Clone)]
struct Placed {
    model: Rc<SplatModel>,
    part: usize,
    stage_from_splats: DAffine3,
    slot: atlas::Slot,
}

/// Work is counted in steps, each about as dear as one splat's share of one pass of the sort.
type Steps = isize;
