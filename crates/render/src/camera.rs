//! From a view to the matrices that the shaders use. `docs/methods/geometry.md` derives the frustum.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};
use oriel_scene::{Bounds, Light, Projection};
use oriel_space::{Pose, View};
use wgpu::{BindGroup, BufferUsages};

use crate::Context;
use crate::gpu::{Gpu, OwnedBuffer};

/// When the scene is all round the eye, the near plane is this share of the way to the glass.
const NEAREST_SHARE: f64 = 0.01;

pub const CAMERA_SOURCE: &str = crate::wgsl!("shaders/camera.wgsl");

/// `Camera` in `camera.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct CameraUniform {
    pub clip_from_stage: [f32; 16],
    pub shadow_from_stage: [f32; 16],
    pub eye: [f32; 4],
    pub toward_light: [f32; 3],
    pub shadow_normal_bias: f32,
    pub light: [f32; 3],
    pub brightness: f32,
    pub pixel: [f32; 2],
    pub pixels_per_metre: f32,
    pub shadow_texels: f32,
    pub viewport: [f32; 4],
    pub sight_from_clip: [[f32; 4]; 3],
    pub exposure: f32,
    pub key_light: f32,
    pub padding: [f32; 2],
}

/// A [`CameraUniform`] on the GPU.
pub struct CameraBinding {
    buffer: OwnedBuffer,
    pub group: BindGroup,
}

impl CameraBinding {
    pub fn new(context: &Context) -> Self {
        let buffer = context.gpu.buffer(size_of::<CameraUniform>(), BufferUsages::UNIFORM);
        Self { group: context.gpu.group(&context.pipelines.camera_layout, &[buffer.0.as_entire_binding()]), buffer }
    }

    pub fn write(&self, gpu: &Gpu, uniform: &CameraUniform) {
        gpu.queue.write_buffer(&self.buffer.0, 0, bytemuck::bytes_of(uniform));
    }
}

/// One eye's view of the stage.
pub struct Camera {
    pub clip_from_stage: DMat4,
    /// The same in perspective, whatever the projection: a panorama has no orthographic picture.
    clip_from_sight: DMat4,
    pub eye_on_stage: DVec3,
    /// As the shader takes it: a point, or the direction toward an eye at infinity.
    pub highlights_from: DVec4,
    pub brightness: f64,
    /// How much of the picture's height a metre of the stage covers at w = 1.
    pub heights_per_metre: f64,
}

impl Camera {
    /// `content` is everything there is to see, on the stage. Depth is 1 at a plane just before it.
    pub fn new(view: View, projection: Projection, room_from_stage: Pose, content: Bounds) -> Self {
        let content = if content.is_empty() { Bounds::of([DVec3::ZERO]) } else { content };
        let (glass, stage_from_room) = (view.glass(), room_from_stage.inverse());
        let view_from_stage = (view.view_from_room() * room_from_stage).matrix();
        let seen = content.transformed(DAffine3::from_mat4(view_from_stage));
        let eye_on_stage = stage_from_room * view.eye_in_room();
        let heights_per_metre = room_from_stage.scale / glass.size.y;
        // With depth = near / distance there is no far plane: nothing is too far away to be drawn.
        let near = (-0.5 * seen.max.z).max(NEAREST_SHARE * view.distance());
        let mut clip_from_view = view.clip_from_view(near, 2.0 * near);
        (clip_from_view.z_axis.z, clip_from_view.w_axis.z) = (0.0, near);
        let clip_from_sight = clip_from_view * view_from_stage;

        if projection == Projection::Orthographic {
            let glass_from_stage = (glass.room_from_glass.inverse() * room_from_stage).matrix();
            let depths = content.transformed(DAffine3::from_mat4(glass_from_stage));
            let range = 1.02 * depths.size().z + 1e-6;
            let clip_from_glass = DMat4::from_translation(DVec3::Z * (0.5 - depths.centre().z / range))
                * DMat4::from_scale((2.0 / glass.size).extend(1.0 / range));
            return Self {
                clip_from_stage: clip_from_glass * glass_from_stage,
                clip_from_sight,
                eye_on_stage,
                highlights_from: glass_from_stage.inverse() * DVec4::Z,
                brightness: 1.0,
                heights_per_metre,
            };
        }
        Self {
            clip_from_stage: clip_from_sight,
            clip_from_sight,
            eye_on_stage,
            highlights_from: eye_on_stage.extend(1.0),
            brightness: view.brightness(),
            heights_per_metre: heights_per_metre * view.distance(),
        }
    }

    /// Squeezes the picture into part of the target, given by its centre and size in clip space.
    pub fn in_viewport(mut self, centre: DVec2, size: DVec2) -> Self {
        let to_viewport = DMat4::from_translation(centre.extend(0.0)) * DMat4::from_scale((size / 2.0).extend(1.0));
        self.clip_from_stage = to_viewport * self.clip_from_stage;
        self.clip_from_sight = to_viewport * self.clip_from_sight;
        self
    }

    /// As the shader takes it.
    pub fn sight_from_clip(&self) -> [[f32; 4]; 3] {
        let [x, y, z] = [0, 1, 2].map(|axis| self.clip_from_sight.col(axis).xyw());
        let inverse = DMat3::from_cols(x, y, z).inverse();
        [0, 1, 2].map(|axis| inverse.col(axis).as_vec3().extend(0.0).into())
    }
}

/// The light's view of the shadow casters.
#[derive(Clone, Copy, PartialEq)]
pub struct ShadowView {
    pub clip_from_stage: DMat4,
    /// The larger side of a texel, on the stage.
    pub texel: f64,
}

impl ShadowView {
    /// The light's own frame, with +z toward it.
    pub fn light_from_stage(light: &Light) -> DAffine3 {
        let toward = light.toward.as_dvec3();
        let right = DVec3::Y.cross(toward).normalize_or(DVec3::X);
        DAffine3::from_mat3(DMat3::from_cols(right, toward.cross(right), toward).transpose())
    }

    /// The map is filled by the casters, which are `seen` in the light's frame, but for a rim that stays clear:
    /// whatever falls outside it is lit.
    pub fn new(light: &Light, seen: Bounds) -> Self {
        if seen.is_empty() {
            return Self { clip_from_stage: DMat4::IDENTITY, texel: 0.0 };
        }
        let size = seen.size().max(DVec3::splat(0.05 * seen.size().max_element() + 1e-9)) * 1.04;
        let clip_from_light = DMat4::from_translation(DVec3::Z * 0.5)
            * DMat4::from_scale(DVec3::new(2.0, 2.0, 1.0) / size)
            * DMat4::from_translation(-seen.centre());
        Self {
            clip_from_stage: clip_from_light * DMat4::from(Self::light_from_stage(light)),
            texel: size.x.max(size.y) / f64::from(light.texels),
        }
    }

    /// To the map's coordinates, from its top left corner, and depth.
    pub fn map_from_stage(&self) -> DMat4 {
        DMat4::from_translation(DVec3::new(0.5, 0.5, 0.0))
            * DMat4::from_scale(DVec3::new(0.5, -0.5, 1.0))
            * self.clip_from_stage
    }
}
