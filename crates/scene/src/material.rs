//! Surfaces, after glTF's metallic-roughness model.

use glam::{Affine2, Vec3, Vec4};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub shading: Shading,
    pub colour: Vec4,
    pub metallic: f32,
    pub roughness: f32,
    pub emissive: Vec3,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub alpha: Alpha,
    pub double_sided: bool,
    pub finish: Finish,
    /// In the order of [`Slot`]. At most [`Self::MOST_MAPS`] are set.
    pub maps: [Option<Map>; Slot::ALL.len()],
}

impl Material {
    /// Every device can read 16 textures at once, and the renderer has four of its own.
    pub const MOST_MAPS: usize = 12;

    pub fn new(shading: Shading) -> Self {
        Self {
            shading,
            colour: Vec4::ONE,
            metallic: 0.0,
            roughness: 0.55,
            emissive: Vec3::ZERO,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            alpha: Alpha::Opaque,
            double_sided: false,
            finish: Finish::PLAIN,
            maps: [None; Slot::ALL.len()],
        }
    }
}

/// What glTF's material extensions add. Each layer is absent at a strength of 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finish {
    /// What it reflects head on where it is not metal, before `specular` scales that.
    pub reflectance: Vec3,
    pub specular: f32,
    pub ior: f32,
    pub coat: f32,
    pub coat_roughness: f32,
    pub coat_normal_scale: f32,
    pub sheen: Vec3,
    pub sheen_roughness: f32,
    pub transmission: f32,
    /// In the mesh's units. At 0 it is a thin wall, which bends no light.
    pub thickness: f32,
    /// Light falls to 1/e over the reciprocal of this, in the scene's units.
    pub absorption: Vec3,
    /// 20 over the Abbe number.
    pub dispersion: f32,
    /// The strength of an iridescent film.
    pub film: f32,
    pub film_ior: f32,
    /// At 0 and at 1 in its map.
    pub film_nanometres: [f32; 2],
    pub anisotropy: f32,
    /// Radians from the tangent.
    pub anisotropy_rotation: f32,
}

impl Finish {
    pub const PLAIN: Self = Self {
        reflectance: Vec3::splat(0.04),
        specular: 1.0,
        ior: 1.5,
        coat: 0.0,
        coat_roughness: 0.0,
        coat_normal_scale: 1.0,
        sheen: Vec3::ZERO,
        sheen_roughness: 0.0,
        transmission: 0.0,
        thickness: 0.0,
        absorption: Vec3::ZERO,
        dispersion: 0.0,
        film: 0.0,
        film_ior: 1.3,
        film_nanometres: [100.0, 400.0],
        anisotropy: 0.0,
        anisotropy_rotation: 0.0,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shading {
    /// The colour exactly, with no light and no tone mapping.
    Unlit,
    /// Diffuse, lit at the vertices by the sun and by ambient light that was baked into the mesh.
    Matte,
    Physical,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Alpha {
    Opaque,
    /// Cut away below this alpha.
    Mask(f32),
    Blend,
}

/// What a map is for, with the channels that glTF gives it. Those that matter most come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Colour,
    /// Not one of glTF's: a grey picture that cuts the surface away where it is dark.
    Opacity,
    MetalRough,
    Normal,
    Occlusion,
    Emissive,
    SpecularGloss,
    Transmission,
    Coat,
    Sheen,
    Film,
    Anisotropy,
    SpecularColour,
    Specular,
    Thickness,
    FilmThickness,
    CoatNormal,
    CoatRoughness,
    SheenRoughness,
}

impl Slot {
    pub const ALL: [Self; 19] = {
        use Slot::*;
        [
            Colour,
            Opacity,
            MetalRough,
            Normal,
            Occlusion,
            Emissive,
            SpecularGloss,
            Transmission,
            Coat,
            Sheen,
            Film,
            Anisotropy,
            SpecularColour,
            Specular,
            Thickness,
            FilmThickness,
            CoatNormal,
            CoatRoughness,
            SheenRoughness,
        ]
    };

    /// It counts even where the surface is unlit.
    pub fn is_base(self) -> bool {
        matches!(self, Self::Colour | Self::Opacity)
    }

    pub fn is_srgb(self) -> bool {
        matches!(self, Self::Colour | Self::Emissive | Self::SpecularGloss | Self::Sheen | Self::SpecularColour)
    }

    /// It holds directions along the surface.
    pub fn needs_tangents(self) -> bool {
        matches!(self, Self::Normal | Self::CoatNormal | Self::Anisotropy)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Map {
    pub image: usize,
    pub sampler: Sampler,
    pub uv_set: usize,
    /// (0, 0) is the image's top left corner.
    pub image_from_uv: Affine2,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sampler {
    pub wrap: [Wrap; 2],
    /// Magnified texels are squares.
    pub blocky: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wrap {
    #[default]
    Repeat,
    Clamp,
    Mirror,
}

/// Both from 0 to 1.
pub fn linear_from_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}
