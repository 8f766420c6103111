//! The compositor, which is downloaded when a screen first needs a last pass, and the files that wait for it.

use js_sys::{Function, Uint8Array};
use oriel_browser::{lazy, property};
use oriel_render::output::{Compositor, compositor};
use wasm_bindgen::prelude::*;

use crate::{device::OwnedDevice, parts::Part};

type Make = fn(wgpu::Device, wgpu::Queue) -> Box<dyn Compositor>;

pub struct Output {
    part: Part<Make>,
    compositor: Option<Box<dyn Compositor>>,
    /// With their numbers and names.
    waiting: Vec<(u64, String, Uint8Array)>,
}

impl Output {
    pub fn new(on_problem: &Option<Function>) -> Self {
        let part = Part::new(lazy!("split", output, Make, compositor), on_problem);
        Self { part, compositor: None, waiting: Vec::new() }
    }

    /// Takes a rig's mesh or mask, which is a `name` and a `file`. Returns whether this is one.
    pub fn keep_file(&mut self, id: u64, sent: &JsValue) -> bool {
        let file = property(sent, "name").as_string().zip(property(sent, "file").dyn_into().ok());
        file.map(|(name, file)| self.waiting.push((id, name, file))).is_some()
    }

    pub fn drop_file(&mut self, id: u64) {
        self.waiting.retain(|(waiting, ..)| *waiting != id);
        self.compositor.iter_mut().for_each(|compositor| compositor.drop_file(id));
    }

    /// `None` until it has come. The first call sends for it.
    pub fn compositor(&mut self, gpu: &OwnedDevice) -> Option<&mut Box<dyn Compositor>> {
        let make = self.part.get()?;
        let compositor = self.compositor.get_or_insert_with(|| make(gpu.device.clone(), gpu.queue.clone()));
        self.waiting.drain(..).for_each(|(id, name, file)| compositor.keep_file(id, &name, &file.to_vec()));
        Some(compositor)
    }
}
