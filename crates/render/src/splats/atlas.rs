//! The splats of all the models that are shown, in one set of textures, so that one draw can interleave them.

use std::rc::Rc;

use oriel_scene::{SplatStream, Splats};
use wgpu::{Extent3d, Origin3d, TexelCopyBufferLayout, TexelCopyTextureInfo, Texture, TextureFormat, TextureUsages};

use super::sort::INDEX_BITS;
use super::{SplatModel, Steps};
use crate::gpu::{Gpu, OwnedTexture, texture_2d};

/// Uploading this many bytes is one step.
const BYTES_A_STEP: usize = 6;
const STREAMS: [SplatStream; 3] = [SplatStream::Pose, SplatStream::Look, SplatStream::Harmonics];

/// Where a model is in the atlas. Each begins a row.
#[derive(Clone, Copy, Default)]
pub struct Slot {
    pub first: usize,
    pub first_harmonic: usize,
    /// 0 if the device has no room for its harmonics.
    pub degree: usize,
}

pub struct Atlas {
    /// With no slot if the device has no room for it.
    pub models: Vec<(Rc<SplatModel>, Option<Slot>)>,
    /// In the order of [`SplatStream`].
    pub textures: [OwnedTexture; 3],
    pub width: usize,
    /// The chunks still to be uploaded, last first: a model's number, and its first splat.
    pending: Vec<(usize, usize)>,
}

/// A texture with room for this many texels.
pub fn table(gpu: &Gpu, width: usize, texels: usize, format: TextureFormat) -> OwnedTexture {
    let size = [width, texels.div_ceil(width).max(1)].map(|side| side as u32);
    gpu.texture(&texture_2d(size, format, TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST))
}

/// Writes texels from the start of a row on, and counts the steps.
pub fn fill(gpu: &Gpu, texture: &Texture, first: usize, words: &[u32], steps: &mut Steps) {
    let (width, texel_words) = (texture.width(), texture.format().components() as usize);
    let (rows, rest) = words.split_at(words.len() - words.len() % (width as usize * texel_words));
    let height = (rows.len() / texel_words) as u32 / width;
    let last_width = (rest.len() / texel_words) as u32;
    for (words, row, width, height) in [(rows, 0, width, height), (rest, height, last_width, 1)] {
        if !words.is_empty() {
            let origin = Origin3d { x: 0, y: first as u32 / texture.width() + row, z: 0 };
            gpu.queue.write_texture(
                TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                bytemuck::cast_slice(words),
                TexelCopyBufferLayout { bytes_per_row: Some(4 * texel_words as u32 * width), ..Default::default() },
                Extent3d { width, height, depth_or_array_layers: 1 },
            );
        }
    }
    *steps -= (size_of_val(words) / BYTES_A_STEP) as Steps;
}

impl Atlas {
    pub fn new(gpu: &Gpu, models: &[&Rc<SplatModel>]) -> Self {
        let longest = gpu.device.limits().max_texture_dimension_2d as usize;
        let width = 1 << longest.min(4096).ilog2();
        let (room, mut texels, mut harmonics, mut pending) = (width * longest, 0, 0, Vec::new());
        let place = |(number, &model): (usize, &&Rc<SplatModel>)| {
            let Splats { count, degree, .. } = model.splats;
            let degree = if harmonics + count * degree <= room { degree } else { 0 };
            let slot = Slot { first: texels, first_harmonic: harmonics, degree };
            let fits = texels + count <= room.min(1 << INDEX_BITS);
            if fits {
                texels += count.next_multiple_of(width);
                harmonics += (count * degree).next_multiple_of(width);
                pending.extend((0..count).step_by(Splats::CHUNK).map(|first| (number, first)));
            }
            (model.clone(), fits.then_some(slot))
        };
        let models = models.iter().enumerate().map(place).collect();
        pending.reverse();
        let (four, two) = (TextureFormat::Rgba32Uint, TextureFormat::Rg32Uint);
        let textures = [(texels, four), (texels, two), (harmonics, four)];
        Self { models, textures: textures.map(|(texels, format)| table(gpu, width, texels, format)), width, pending }
    }

    pub fn holds(&self, models: &[&Rc<SplatModel>]) -> bool {
        self.models.iter().map(|(held, _)| Rc::as_ptr(held)).eq(models.iter().map(|&model| Rc::as_ptr(model)))
    }

    pub fn is_whole(&self) -> bool {
        self.pending.is_empty()
    }

    /// How many steps the whole upload takes.
    pub fn steps(&self) -> Steps {
        let bytes = |Splats { count, degree, .. }: &Splats| count / BYTES_A_STEP * (24 + 16 * degree);
        self.models.iter().map(|(model, _)| bytes(&model.splats) as Steps).sum()
    }

    /// What has not arrived is zero, and so has no opacity.
    pub fn upload(&mut self, gpu: &Gpu, steps: &mut Steps) {
        let mut words = Vec::new();
        while *steps > 0 {
            let Some((number, first)) = self.pending.pop() else { return };
            let (model, Some(slot)) = &self.models[number] else { continue };
            let count = Splats::CHUNK.min(model.splats.count - first);
            let starts = [slot.first + first, slot.first + first, slot.first_harmonic + first * slot.degree];
            for stream in &STREAMS[..if slot.degree > 0 { 3 } else { 2 }] {
                words.resize(count * model.splats.words(*stream), 0);
                model.read(*stream, first, &mut words);
                fill(gpu, &self.textures[*stream as usize].texture, starts[*stream as usize], &words, steps);
            }
        }
    }
}
