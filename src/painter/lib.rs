//! The renderer on a canvas. It is built twice, since WebGL2 needs a shader translator many times the
//! size of everything else, and most browsers never need it.
#![cfg(target_arch = "wasm32")]

mod device;
mod model;
mod output;
mod pace;
mod parts;

use js_sys::Function;
use oriel_browser::{lazy, log_panics};
use oriel_render::{Change, Renderer, SplatRenderer, splat_features, splat_renderer};
use oriel_scene::Order;
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use device::OwnedDevice;
use model::Description;
use output::Output;
use pace::Pace;
use parts::Part;

const OUT_OF_DATE: &str = "The painter is out of date. Reload the page.";

const BACKEND: wgpu::Backends =
    if cfg!(feature = "webgl") { wgpu::Backends::GL } else { wgpu::Backends::BROWSER_WEBGPU };

#[wasm_bindgen]
pub struct Painter {
    renderer: Renderer,
    splats: Part<fn(&wgpu::Adapter) -> SplatRenderer>,
    output: Output,
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    adapter: wgpu::Adapter,
    gpu: OwnedDevice,
    pace: Pace,
    /// Kept, since asking a browser for one limit asks it for all of them.
    longest_side: u32,
}

/// Takes over `canvas`. `on_lost` is called if the device is lost, or is found to be unusable. `on_problem` is told
/// why a part of the painter has not come, and with `undefined` when it has after all.
#[wasm_bindgen]
pub async fn open(
    canvas: HtmlCanvasElement,
    on_lost: Function,
    on_problem: Option<Function>,
) -> Result<Painter, String> {
    log_panics();
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        backends: BACKEND,
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    });
    let surface = instance.create_surface(wgpu::SurfaceTarget::Canvas(canvas)).map_err(|error| error.to_string())?;
    let options = wgpu::RequestAdapterOptions { compatible_surface: Some(&surface), ..Default::default() };
    let adapter = instance.request_adapter(&options).await.map_err(|error| error.to_string())?;
    let offered = adapter.limits();
    let least = if cfg!(feature = "webgl") { offered.clone() } else { wgpu::Limits::defaults() };
    let required_limits = wgpu::Limits { max_buffer_size: offered.max_buffer_size, ..least.using_resolution(offered) };
    let required_features = splat_features(&adapter);
    let descriptor = wgpu::DeviceDescriptor { required_limits, required_features, ..Default::default() };
    let (device, queue) = adapter.request_device(&descriptor).await.map_err(|error| error.to_string())?;
    let gpu = OwnedDevice::new(device, queue, on_lost);

    let mut configuration = surface.get_default_config(&adapter, 0, 0).ok_or("the canvas cannot be drawn on")?;
    configuration.format = configuration.format.remove_srgb_suffix();
    // A WebGL canvas is premultiplied already, though wgpu calls it opaque.
    if !cfg!(feature = "webgl") {
        configuration.alpha_mode = wgpu::CompositeAlphaMode::PreMultiplied;
    }
    let pace = Pace::new(adapter.get_info().device_type == wgpu::DeviceType::Cpu);
    let renderer = Renderer::new(gpu.device.clone(), gpu.queue.clone(), configuration.format);
    let longest_side = gpu.device.limits().max_texture_dimension_2d;
    let splats = Part::new(lazy!("split", splats, fn(&wgpu::Adapter) -> SplatRenderer, splat_renderer), &on_problem);
    Ok(Painter {
        renderer,
        splats,
        output: Output::new(&on_problem),
        surface,
        configuration,
        adapter,
        gpu,
        pace,
        longest_side,
    })
}

#[wasm_bindgen]
impl Painter {
    /// `model` is as the loader sent it, and may be a panorama. Or it is a rig's mesh or mask.
    #[wasm_bindgen(js_name = keepModel)]
    pub fn keep_model(&mut self, id: u64, model: &JsValue) -> Result<(), String> {
        // That also has the next order drawn, though it be the same as the last.
        self.drop_model(id);
        if self.output.keep_file(id, model) {
            return Ok(());
        }
        match model::unpack(model).map_err(|_| OUT_OF_DATE)? {
            (Description::Model(scene), payload) => self.renderer.keep_model(id, *scene, payload),
            (Description::Panorama(panorama), payload) => self.renderer.keep_panorama(id, panorama, payload),
        }
        Ok(())
    }

    #[wasm_bindgen(js_name = dropModel)]
    pub fn drop_model(&mut self, id: u64) {
        self.renderer.drop_model(id);
        self.output.drop_file(id);
    }

    /// A `Pose`, in postcard.
    #[wasm_bindgen(js_name = roomFromModel)]
    pub fn room_from_model(&self, id: u64) -> Option<Vec<u8>> {
        postcard::to_stdvec(&self.renderer.room_from_model(id)?).ok()
    }

    /// From two points to a `Hit`, in postcard.
    pub fn pick(&self, line: &[u8]) -> Option<Vec<u8>> {
        let (from, through) = postcard::from_bytes(line).ok()?;
        postcard::to_stdvec(&self.renderer.pick(from, through)?).ok()
    }

    /// True if it drew, false if the canvas can stay as it is, and undefined if the GPU is behind or the order's
    /// splats have not all arrived.
    pub fn draw(&mut self, order: &[u8]) -> Result<Option<bool>, String> {
        let order: Order = postcard::from_bytes(order).map_err(|_| OUT_OF_DATE)?;
        self.gpu.device.poll(wgpu::PollType::Poll).ok();
        if self.renderer.wants_splats()
            && let Some(splat_renderer) = self.splats.get()
        {
            self.renderer.add_splats(splat_renderer(&self.adapter));
        }
        let compositor = match (!order.output.is_empty()).then(|| self.output.compositor(&self.gpu)) {
            Some(None) => return Ok(None),
            needed => needed.flatten(),
        };
        let change = self.renderer.prepare(&order, self.pace.timing());
        if matches!(change, Change::Nothing | Change::Pending) || !self.pace.allows(change) {
            return Ok(matches!(change, Change::Nothing | Change::Time).then_some(false));
        }

        let size = order.shot.size.map(|side| side.clamp(1, self.longest_side));
        if size != [self.configuration.width, self.configuration.height] {
            [self.configuration.width, self.configuration.height] = size;
            self.surface.configure(&self.gpu.device, &self.configuration);
        }
        let (wgpu::CurrentSurfaceTexture::Success(frame) | wgpu::CurrentSurfaceTexture::Suboptimal(frame)) =
            self.surface.get_current_texture()
        else {
            return Err("the canvas has no picture to draw on".into());
        };
        match compositor {
            Some(compositor) => compositor.draw(&mut self.renderer, order, &frame.texture).ok_or(OUT_OF_DATE)?,
            None => self.renderer.draw(order, &frame.texture),
        }
        self.gpu.queue.present(frame);
        self.pace.follow(&self.gpu.queue);
        Ok((change != Change::Preview).then_some(true))
    }
}
