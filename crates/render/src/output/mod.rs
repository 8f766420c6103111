//! Screens that are warped, blended, curved or share a window. The renderer draws the flat views that they need into an
//! atlas, and one last pass takes that to the canvas. `docs/methods/warping.md` has the method.

mod atlas;
mod files;
mod pass;
mod plan;
mod screen;
mod uniform;

use glam::{DVec2, UVec2, dvec2};
use oriel_scene::{Eyes, Order, Stereo};
use oriel_space::output::{Beam, Outputs, Overlaps, across};
use wgpu::{BindingResource, RenderPassDescriptor, Texture, TextureUsages};

use crate::Renderer;
use crate::gpu::{Gpu, OwnedTexture, cleared, texture_2d};
use crate::viewports::{Viewport, Viewports};
use atlas::Packing;
use files::Files;
use pass::{Features, Mixing, Pass};
use plan::Plan;
use screen::Screen;
use uniform::{ScreenUniform, row, shape_number};

/// Draws the orders that have an [`output`](Order::output). All of this module is reached through it, so that it can be
/// downloaded on first use.
pub trait Compositor {
    /// `file` is a [`File`](oriel_space::output::File) in postcard. Until it has come, its screens are drawn without it.
    fn keep_file(&mut self, id: u64, name: &str, file: &[u8]);

    fn drop_file(&mut self, id: u64);

    /// As [`Renderer::draw`]. `None` if the order's output cannot be read.
    fn draw(&mut self, renderer: &mut Renderer, order: Order, target: &Texture) -> Option<()>;
}

/// For the renderer's own device.
pub fn compositor(device: wgpu::Device, queue: wgpu::Queue) -> Box<dyn Compositor> {
    let gpu = Gpu { device, queue };
    Box::new(LastPass {
        pass: Pass::new(&gpu),
        files: Files::new(&gpu),
        longest_side: gpu.device.limits().max_texture_dimension_2d,
        screens: Vec::new(),
        overlaps: Default::default(),
        atlas: None,
        gpu,
    })
}

struct LastPass {
    gpu: Gpu,
    pass: Pass,
    files: Files,
    longest_side: u32,
    /// The rest is as of the last frame.
    screens: Vec<Screen>,
    overlaps: (Vec<Beam>, Overlaps),
    atlas: Option<OwnedTexture>,
}

/// How two eyes share each viewport.
#[derive(Clone, Copy)]
struct Sharing {
    mixing: Mixing,
    /// The lower left and upper right of each part that is drawn by itself.
    halves: &'static [[DVec2; 2]],
}

impl Sharing {
    fn new(eyes: Eyes, outputs: &Outputs) -> Self {
        const WHOLE: &[[DVec2; 2]] = &[[DVec2::ZERO, DVec2::ONE]];
        const SIDES: &[[DVec2; 2]] = &[[DVec2::ZERO, dvec2(0.5, 1.0)], [dvec2(0.5, 0.0), DVec2::ONE]];
        const TIERS: &[[DVec2; 2]] = &[[dvec2(0.0, 0.5), DVec2::ONE], [DVec2::ZERO, dvec2(1.0, 0.5)]];
        let (mixing, halves) = match eyes {
            Eyes::Two(Stereo::SideBySide, _) => (Mixing::None, SIDES),
            Eyes::Two(Stereo::TopBottom, _) => (Mixing::None, TIERS),
            Eyes::Two(Stereo::Rows, _) => (Mixing::Rows, WHOLE),
            Eyes::Two(Stereo::Anaglyph, _) => (Mixing::Anaglyph, WHOLE),
            _ => (Mixing::None, WHOLE),
        };
        Self { mixing: if outputs.flat_picture.is_some() { Mixing::Flat } else { mixing }, halves }
    }
}

fn size_of_texture(texture: &Texture) -> UVec2 {
    UVec2::new(texture.width(), texture.height())
}

impl Compositor for LastPass {
    fn keep_file(&mut self, id: u64, name: &str, file: &[u8]) {
        self.files.keep(&self.gpu, id, name, postcard::from_bytes(file).ok());
        self.screens.clear();
    }

    fn drop_file(&mut self, id: u64) {
        if self.files.forget(id) {
            self.screens.clear();
        }
    }

    fn draw(&mut self, renderer: &mut Renderer, order: Order, target: &Texture) -> Option<()> {
        let outputs: Outputs = postcard::from_bytes(&order.output).ok()?;
        let sharing = Sharing::new(order.shot.eyes, &outputs);
        let [low, high] = sharing.halves[0];
        self.update(&outputs, size_of_texture(target).as_dvec2() * (high - low));

        let plan = Plan::new(&order, &outputs, &self.screens);
        let sizes: Vec<UVec2> = plan.views.iter().map(|view| view.pixels.into()).collect();
        let current = self.atlas.as_ref().map(|atlas| size_of_texture(&atlas.texture));
        let packing = Packing::new(&sizes, current, self.longest_side);
        let atlas = self.atlas.take().filter(|_| current == Some(packing.size)).unwrap_or_else(|| {
            let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
            self.gpu.texture(&texture_2d(packing.size.into(), target.format(), usage))
        });

        renderer.draw_views(order, viewports(&plan, &packing), &atlas.texture);
        self.resample(&outputs, sharing, (&plan, &packing, &atlas), target);
        self.atlas = Some(atlas);
        Some(())
    }
}

fn viewports(plan: &Plan, packing: &Packing) -> Viewports {
    let viewports = plan.views.iter().zip(&packing.places).enumerate().map(|(eye, (view, place))| {
        // The renderer rounds these down to pixels.
        let corners = place.map(|corner| (corner.as_dvec2() + 1e-6) / packing.size.as_dvec2());
        Viewport { eye, view: Some(view.view), corners }
    });
    Viewports { viewports: viewports.collect(), projection: plan.projection, filter: None, pictures: 1, lenses: None }
}

impl LastPass {
    fn update(&mut self, outputs: &Outputs, canvas_pixels: DVec2) {
        let mut last = std::mem::take(&mut self.screens).into_iter();
        for output in &outputs.screens {
            let mesh = self.files.mesh(output.mesh.as_ref());
            self.screens.push(Screen::update(last.next(), &self.gpu, output, mesh, canvas_pixels));
        }
        if self.overlaps.0 != outputs.beams {
            self.overlaps = (outputs.beams.clone(), Overlaps::new(&outputs.beams));
        }
    }

    fn resample(
        &mut self,
        outputs: &Outputs,
        Sharing { mixing, halves }: Sharing,
        (plan, packing, atlas): (&Plan, &Packing, &OwnedTexture),
        target: &Texture,
    ) {
        let (gpu, size, canvas) = (&self.gpu, size_of_texture(target), target.create_view(&Default::default()));
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
            color_attachments: &[Some(cleared(&canvas, None))],
            ..Default::default()
        });
        for ((output, screen), sights) in outputs.screens.iter().zip(&self.screens).zip(&plan.sights) {
            let blending = output.blending.as_ref();
            let names = [blending.and_then(|it| it.mask.as_ref()), blending.and_then(|it| it.black_mask.as_ref())];
            let features = Features {
                shape: shape_number(output.surface.shape),
                is_curved: sights[0].is_curved,
                mixing,
                blends: blending.is_some(),
                has_masks: names != [None; 2],
            };
            pass.set_pipeline(self.pass.pipeline(gpu, features, target.format()));

            let mut uniform = ScreenUniform::new(output, &outputs.beams, &self.overlaps.1);
            uniform.flat_picture = outputs.flat_picture.unwrap_or_default();
            for (first, (&half, buffer)) in halves.iter().zip(&screen.uniforms).enumerate() {
                for (slot, sight) in sights[first..].iter().enumerate() {
                    let (views, places) = (&plan.views[sight.views.clone()], &packing.places[sight.views.clone()]);
                    uniform.set_eye(slot, sight.eye_in_surface, views, places, packing.size);
                }
                let (frame, scale) = (half.map(|corner| across(output.viewport, corner)), half[1] - half[0]);
                let [low, high] = frame.map(|corner| dvec2(corner.x, 1.0 - corner.y) * size.as_dvec2());
                uniform.placing = row([2.0 * scale, 2.0 * (frame[0] - output.viewport[0] * scale) - 1.0]);
                uniform.frame = row([low, high]);
                gpu.queue.write_buffer(&buffer.0, 0, bytemuck::bytes_of(&uniform));

                let [from, to] = [low.min(high), low.max(high)].map(|corner| corner.round().as_uvec2().min(size));
                let [mask, black_mask] = self.files.masks(names).map(BindingResource::TextureView);
                let (views, sampler) =
                    (BindingResource::TextureView(&atlas.view), BindingResource::Sampler(&self.pass.sampler));
                let group =
                    gpu.group(&self.pass.layout, &[buffer.0.as_entire_binding(), views, sampler, mask, black_mask]);
                pass.set_bind_group(0, &group, &[]);
                pass.set_scissor_rect(from.x, from.y, to.x - from.x, to.y - from.y);
                screen.draw(&mut pass);
            }
        }
        // WebGL applies the scissor to what follows as well.
        pass.set_scissor_rect(0, 0, size.x, size.y);
        drop(pass);
        gpu.queue.submit([encoder.finish()]);
    }
}
