//! What is kept of one screen from frame to frame: all that does not depend on the eye, or on where the screen stands.

use glam::{DVec2, DVec3};
use oriel_space::{
    Pose,
    output::{Footprint, Mesh, Output},
};
use wgpu::{BufferUsages, IndexFormat, RenderPass};

use super::{pass::PackedVertex, uniform::ScreenUniform};
use crate::gpu::{Gpu, OwnedBuffer};

pub struct Screen {
    made_for: (Output, DVec2),
    pub footprint: Footprint,
    vertices: OwnedBuffer,
    indices: OwnedBuffer,
    index_count: u32,
    /// One for each half of a stereo pair.
    pub uniforms: [OwnedBuffer; 2],
}

impl Screen {
    /// `last` if it will still do. `canvas_pixels` is what one eye's picture has of the canvas.
    pub fn update(last: Option<Self>, gpu: &Gpu, output: &Output, mesh: Option<&Mesh>, canvas_pixels: DVec2) -> Self {
        let mut made_for = (Output { eyes: [DVec3::ZERO; 2], blending: None, ..output.clone() }, canvas_pixels);
        made_for.0.surface.glass.room_from_glass = Pose::IDENTITY;
        if let Some(last) = last.filter(|last| last.made_for == made_for) {
            return last;
        }
        let (vertices, triangles) = output.triangles(mesh);
        let pack = |it: &oriel_space::output::Vertex| -> PackedVertex {
            [it.canvas.x, it.canvas.y, it.picture.x, it.picture.y, it.weight, it.intensity].map(|value| value as f32)
        };
        let filled = |bytes: &[u8], usage| {
            let buffer = gpu.buffer(bytes.len(), usage);
            gpu.queue.write_buffer(&buffer.0, 0, bytes);
            buffer
        };
        Self {
            made_for,
            footprint: Footprint::new(output, mesh, canvas_pixels),
            vertices: filled(bytemuck::cast_slice(&Vec::from_iter(vertices.iter().map(pack))), BufferUsages::VERTEX),
            indices: filled(bytemuck::cast_slice(&triangles), BufferUsages::INDEX),
            index_count: 3 * triangles.len() as u32,
            uniforms: [(); 2].map(|()| gpu.buffer(size_of::<ScreenUniform>(), BufferUsages::UNIFORM)),
        }
    }

    pub fn draw(&self, pass: &mut RenderPass) {
        if self.index_count > 0 {
            pass.set_vertex_buffer(0, self.vertices.0.slice(..));
            pass.set_index_buffer(self.indices.0.slice(..), IndexFormat::Uint32);
            pass.draw_indexed(0..self.index_count, 0, 0..1);
        }
    }
}
