//! One scene on the GPU, posed and placed on the stage.

use std::rc::Rc;

use glam::{DAffine3, DVec3};
use oriel_scene::{Bounds, Fill, Geometry, Posed, Ray, Scene, Span, Stream, Topology, pack_direction};
use wgpu::{BufferSlice, BufferUsages, IndexFormat, RenderPass, TextureFormat, TextureUsages};

use crate::batches::{Batch, Batches};
use crate::gpu::{Gpu, OwnedBuffer, OwnedTexture, texture_2d};
use crate::instances::{Instance, JOINTS_PER_ROW, rows};
use crate::lights::{self, Lights};
use crate::materials::Materials;
use crate::pipelines::Pipelines;
use crate::splats::SplatModel;
use crate::{Context, Payload};

/// Blocks pass through this many words of memory on their way to the GPU. A multiple of three.
const CHUNK_WORDS: usize = 3 << 18;

/// Depth's precision is not spent on strays that are more than this many times the bulk's size away.
const FARTHEST_STRAY: f64 = 100.0;

/// How a layer is to be shown.
#[derive(Clone, Copy, PartialEq)]
pub struct LayerState {
    pub stage_from_scene: DAffine3,
    pub fill: Fill,
    pub variant: Option<usize>,
    pub clip: usize,
    pub seconds: f64,
}

pub struct Layer {
    pub scene: Scene,
    /// Round the parts that cast shadows, in the scene's frame. It only grows while a clip plays, so that shadows do
    /// not shimmer.
    pub casters: Bounds,
    /// Round everything but far strays, on the stage.
    pub reach: Bounds,
    /// Counts the changes to how it looks in its own frame.
    pub poses: u64,
    pub payload: Rc<dyn Payload>,
    pub splats: Option<Rc<SplatModel>>,
    /// Casts the splats' shadows, and is never seen.
    pub stand_in: Option<Box<Layer>>,
    /// It has meshes that splats must be drawn among: it is a model, and not scenery or a mark.
    pub hides_splats: bool,
    blocks: Vec<OwnedBuffer>,
    materials: Materials,
    joints: OwnedTexture,
    lights: OwnedBuffer,
    batches: Batches,
    instances: OwnedBuffer,
    /// Each instance's centre on the stage.
    centres: Vec<DVec3>,
    /// In wireframe, each geometry's buffers of line indices.
    edges: Vec<Vec<OwnedBuffer>>,
    /// The weights that each geometry's buffers were last morphed to.
    morphed: Vec<Vec<f32>>,
    state: Option<LayerState>,
}

impl Layer {
    pub fn new(context: &mut Context, scene: Scene, payload: Box<dyn Payload>) -> Self {
        let blocks = (scene.blocks.iter().enumerate())
            .map(|(index, block)| {
                let buffer = context.gpu.buffer(
                    4 * block.words,
                    if block.holds_indices { BufferUsages::INDEX } else { BufferUsages::VERTEX },
                );
                let mut chunk = vec![0; block.words.min(CHUNK_WORDS)];
                for start in (0..block.words).step_by(CHUNK_WORDS) {
                    let chunk = &mut chunk[..CHUNK_WORDS.min(block.words - start)];
                    payload.read(index, start, chunk);
                    context.gpu.queue.write_buffer(&buffer.0, 4 * start as u64, bytemuck::cast_slice(chunk));
                }
                buffer
            })
            .collect();
        let joint_rows =
            scene.skins.iter().map(|skin| skin.joints.len()).sum::<usize>().div_ceil(JOINTS_PER_ROW).max(1);
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let joints = context.gpu.texture(&texture_2d(
            [3 * JOINTS_PER_ROW as u32, joint_rows as u32],
            TextureFormat::Rgba32Float,
            usage,
        ));
        let lights = context.gpu.buffer(size_of::<Lights>(), BufferUsages::UNIFORM);
        Self {
            materials: Materials::new(context, &scene, &*payload, &joints.view, &lights),
            poses: 0,
            morphed: vec![Vec::new(); scene.geometries.len()],
            instances: context.gpu.buffer(0, BufferUsages::VERTEX),
            casters: Bounds::EMPTY,
            reach: Bounds::EMPTY,
            batches: Batches::default(),
            centres: Vec::new(),
            edges: Vec::new(),
            state: None,
            scene,
            payload: payload.into(),
            splats: None,
            stand_in: None,
            hides_splats: false,
            blocks,
            joints,
            lights,
        }
    }

    /// Whether an animation is playing.
    pub fn moves(&self) -> bool {
        self.state.is_some_and(|state| state.clip < self.scene.clips.len())
    }

    /// It is placed at the next [`Self::update`].
    pub fn set_stand_in(&mut self, stand_in: Self) {
        (self.stand_in, self.state) = (Some(Box::new(stand_in)), None);
    }

    pub fn stage_from_scene(&self) -> Option<DAffine3> {
        self.state.map(|state| state.stage_from_scene)
    }

    /// How far along a ray on the stage it is first met.
    pub fn pick(&self, ray: Ray) -> Option<f64> {
        let state = self.state?;
        let posed = Posed {
            substitutes: self.scene.substitutes(state.variant),
            ..self.scene.pose(self.scene.clips.get(state.clip), state.seconds)
        };
        let read = |block, start, words: &mut [u32]| self.payload.read(block, start, words);
        let ray = ray.transformed(state.stage_from_scene.inverse());
        let splats = self.splats.as_ref().and_then(|splats| (splats.pick)(splats, ray));
        self.scene.pick(&read, &posed, ray).into_iter().chain(splats).reduce(f64::min)
    }

    /// Whether anything changed.
    pub fn update(&mut self, context: &mut Context, mut state: LayerState) -> bool {
        if state.clip >= self.scene.clips.len() {
            state.seconds = 0.0;
        }
        let before = self.state.replace(state);
        if before == Some(state) {
            return false;
        }
        let is_reposed =
            before.is_none_or(|before| LayerState { stage_from_scene: state.stage_from_scene, ..before } != state);
        self.poses += u64::from(is_reposed);
        if before.map(|before| before.clip) != Some(state.clip) {
            self.casters = Bounds::EMPTY;
        }
        if before.map(|before| (before.fill, before.variant)) != Some((state.fill, state.variant)) {
            let substitutes = self.scene.substitutes(state.variant);
            self.batches = Batches::new(context, &self.scene, &self.materials.maps, &substitutes, state.fill);
            self.instances = context.gpu.buffer(self.batches.parts.len() * size_of::<Instance>(), BufferUsages::VERTEX);
            let outlined = self.scene.geometries.iter().filter(|_| state.fill == Fill::Wireframe);
            self.edges = outlined.map(|geometry| edges(&context.gpu, geometry, &*self.payload)).collect();
        }
        let posed = self.scene.pose(self.scene.clips.get(state.clip), state.seconds);
        self.place(&context.gpu, &posed, state.stage_from_scene);
        self.morph(&context.gpu, &posed);
        if let Some(stand_in) = &mut self.stand_in {
            stand_in.update(context, LayerState { fill: Fill::Filled, variant: None, ..state });
            self.casters = self.casters.union(stand_in.casters);
        }
        posed.materials.iter().for_each(|(index, material)| self.materials.set(&context.gpu, *index, material));
        if !posed.lights.is_empty() {
            let lights = lights::uniform(&posed, state.stage_from_scene);
            context.gpu.queue.write_buffer(&self.lights.0, 0, bytemuck::cast_slice(&lights));
        }
        true
    }

    fn place(&mut self, gpu: &Gpu, posed: &Posed, stage_from_scene: DAffine3) {
        let (mut joints, mut first_joints) = (Vec::new(), Vec::new());
        for skin in &self.scene.skins {
            first_joints.push(joints.len() as f32);
            joints.extend(posed.joints(skin).map(|scene_from_mesh| rows(stage_from_scene * scene_from_mesh)));
        }
        if !joints.is_empty() {
            joints.resize(joints.len().next_multiple_of(JOINTS_PER_ROW), [[0.0; 4]; 3]);
            gpu.fill(&self.joints.texture, 0, bytemuck::cast_slice(&joints));
        }

        let (bulk, mut reach) = (self.scene.bulk, self.scene.reach);
        let within = |bounds: Bounds, margin: f64| match bulk.is_empty() {
            true => bounds,
            false => bounds.intersection(bulk.grown(margin * bulk.size().length())),
        };
        self.centres.clear();
        let scene_scale = stage_from_scene.matrix3.x_axis.length() as f32;
        let mut instances = Vec::with_capacity(self.batches.parts.len());
        for part in self.batches.parts.iter().map(|&part| &self.scene.parts[part]) {
            let (geometry, stage_from_mesh) =
                (&self.scene.geometries[part.geometry], stage_from_scene * posed.scene_from_node[part.node]);
            let rigid = part.skin.is_none() && geometry.morph.is_none();
            let bounds =
                if rigid { geometry.bounds.transformed(posed.scene_from_node[part.node]) } else { self.scene.reach };
            reach = reach.union(bounds);
            self.centres.push(stage_from_scene.transform_point3(bounds.centre()));
            let bounds = within(bounds, 0.0);
            if part.casts_shadow {
                self.casters = self.casters.union(bounds);
            }
            // About the spacing of points that are spread over a surface, so that a scan closes up.
            let spacing = bounds.size().max(DVec3::ZERO).length() / (geometry.vertices as f64).sqrt();
            instances.push(Instance {
                stage_from_mesh: rows(stage_from_mesh),
                first_joint: part.skin.map_or(0.0, |skin| first_joints[skin]),
                point_size: if geometry.topology == Topology::Points { spacing as f32 * scene_scale } else { 0.0 },
                scene_scale: if posed.is_hidden[part.node] { 0.0 } else { scene_scale },
            });
        }
        self.reach = within(reach, FARTHEST_STRAY).transformed(stage_from_scene);
        gpu.queue.write_buffer(&self.instances.0, 0, bytemuck::cast_slice(&instances));
    }

    fn morph(&mut self, gpu: &Gpu, posed: &Posed) {
        for part in &self.scene.parts {
            let (geometry, weights) = (&self.scene.geometries[part.geometry], &posed.weights[part.node]);
            let Some(morph) = geometry.morph.as_ref().filter(|_| self.morphed[part.geometry] != *weights) else {
                continue;
            };
            self.morphed[part.geometry].clone_from(weights);
            let blended = morph.blend(weights);
            let normals: Vec<_> = blended.normals.iter().map(|&normal| pack_direction(normal, 1.0)).collect();
            let streams = [
                (Stream::Position, bytemuck::cast_slice(&blended.positions)),
                (Stream::Normal, bytemuck::cast_slice(&normals)),
            ];
            for (stream, bytes) in streams {
                if let Some(span) = geometry.stream(stream) {
                    gpu.queue.write_buffer(&self.blocks[span.block].0, 4 * span.start as u64, bytes);
                }
            }
        }
    }

    pub fn draw_casters(&self, pass: &mut RenderPass, pipelines: &Pipelines) {
        let Batches { opaque, transmissive, blended, .. } = &self.batches;
        let casting = [opaque, transmissive, blended]
            .into_iter()
            .flatten()
            .filter_map(|batch| Some((batch, batch.shadow_pipeline?)));
        self.draw(pass, pipelines, &mut { casting });
        self.stand_in.iter().for_each(|stand_in| stand_in.draw_casters(pass, pipelines));
    }

    pub fn draw_opaque(&self, pass: &mut RenderPass, pipelines: &Pipelines) {
        self.draw(pass, pipelines, &mut self.batches.opaque.iter().map(|batch| (batch, batch.pipeline)));
    }

    pub fn needs_backdrop(&self) -> bool {
        self.batches.needs_backdrop
    }

    /// The mean of the centres of the parts that are not opaque, on the stage.
    pub fn transparent_centre(&self) -> Option<DVec3> {
        let batches = self.batches.transmissive.iter().chain(&self.batches.blended);
        let count = batches.clone().count();
        (count > 0)
            .then(|| batches.map(|batch| self.centres[batch.instances.start as usize]).sum::<DVec3>() / count as f64)
    }

    pub fn draw_transmissive(&self, pass: &mut RenderPass, pipelines: &Pipelines) {
        self.draw(pass, pipelines, &mut self.batches.transmissive.iter().map(|batch| (batch, batch.pipeline)));
    }

    /// From back to front, as seen from `eye_on_stage`.
    pub fn draw_blended(&self, pass: &mut RenderPass, pipelines: &Pipelines, eye_on_stage: DVec3) {
        let distance = |batch: &Batch| self.centres[batch.instances.start as usize].distance_squared(eye_on_stage);
        // The bits of a positive float sort as it does.
        let mut order: Vec<_> = self.batches.blended.iter().map(|batch| !distance(batch).to_bits()).zip(0..).collect();
        order.sort_unstable();
        let batches = order.iter().map(|&(_, index): &(u64, usize)| &self.batches.blended[index]);
        self.draw(pass, pipelines, &mut batches.map(|batch| (batch, batch.pipeline)));
    }

    fn slice(&self, span: Span) -> BufferSlice<'_> {
        self.blocks[span.block].0.slice(4 * span.start as u64..4 * (span.start + span.words) as u64)
    }

    /// Each call into the browser costs, so nothing is set that already is.
    fn draw(&self, pass: &mut RenderPass, pipelines: &Pipelines, batches: &mut dyn Iterator<Item = (&Batch, usize)>) {
        let (mut set_pipeline, mut set_material, mut set_instances) = (None, None, None);
        let (mut set_streams, mut set_indices) = ([None; Stream::ALL.len()], None);
        for (batch, number) in batches {
            let (geometry, (variant, pipeline)) = (&self.scene.geometries[batch.geometry], pipelines.get(number));
            if set_pipeline.replace(number) != Some(number) {
                pass.set_pipeline(pipeline);
            }
            let material = variant.reads_material().then_some(batch.material);
            if set_material.replace(material) != Some(material) {
                pass.set_bind_group(1, material.map_or(&self.materials.bare, |own| &self.materials.groups[own]), &[]);
            }
            let first = if variant.topology == Topology::Points { batch.instances.start } else { 0 };
            if set_instances.replace(first) != Some(first) {
                pass.set_vertex_buffer(0, self.instances.0.slice(u64::from(first) * size_of::<Instance>() as u64..));
            }
            for (slot, span) in variant.streams().filter_map(|stream| geometry.stream(stream)).enumerate() {
                if set_streams[slot].replace(span) != Some(span) {
                    pass.set_vertex_buffer(slot as u32 + 1, self.slice(span));
                }
            }
            if variant.topology == Topology::Points {
                pass.draw(0..4, 0..geometry.vertices as u32);
            } else if variant.topology != geometry.topology {
                set_indices = None;
                for lines in &self.edges[batch.geometry] {
                    pass.set_index_buffer(lines.0.slice(..), IndexFormat::Uint32);
                    pass.draw_indexed(0..(lines.0.size() / 4) as u32, 0, batch.instances.clone());
                }
            } else if let Some(span) = geometry.indices {
                if set_indices.replace(span.block) != Some(span.block) {
                    pass.set_index_buffer(self.blocks[span.block].0.slice(..), IndexFormat::Uint32);
                }
                pass.draw_indexed(span.start as u32..(span.start + span.words) as u32, 0, batch.instances.clone());
            } else {
                pass.draw(0..geometry.vertices as u32, batch.instances.clone());
            }
        }
    }
}

/// The three sides of every triangle, as indices of lines.
fn edges(gpu: &Gpu, geometry: &Geometry, payload: &dyn Payload) -> Vec<OwnedBuffer> {
    let corners = 3 * geometry.triangles();
    let chunk = |start: usize| {
        let mut indices: Vec<u32> = (start as u32..corners.min(start + CHUNK_WORDS) as u32).collect();
        if let Some(span) = geometry.indices {
            payload.read(span.block, span.start + start, &mut indices);
        }
        let lines: Vec<_> = indices.as_chunks().0.iter().map(|&[a, b, c]| [a, b, b, c, c, a]).collect();
        let buffer = gpu.buffer(size_of_val(&lines[..]), BufferUsages::INDEX);
        gpu.queue.write_buffer(&buffer.0, 0, bytemuck::cast_slice(&lines));
        buffer
    };
    (0..corners).step_by(CHUNK_WORDS).map(chunk).collect()
}
