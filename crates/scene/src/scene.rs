//! The description of a scene: small enough to pass between threads, and pointing into the blocks.

use std::ops::Range;

use glam::{DAffine3, DQuat, DVec3, Vec3};
use serde::{Deserialize, Serialize};

use crate::{AnimatedMaterial, Bounds, Clip, Material, Morph, Punctual, Topology, Unit, Up, Viewpoint};

/// Every index in it is in range: the readers check what files say.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Scene {
    pub blocks: Vec<Block>,
    pub geometries: Vec<Geometry>,
    pub materials: Vec<Material>,
    /// A parent comes before its children.
    pub nodes: Vec<Node>,
    pub parts: Vec<Part>,
    pub skins: Vec<Skin>,
    pub clips: Vec<Clip>,
    pub animated_materials: Vec<AnimatedMaterial>,
    /// For each variant, the materials that it replaces, each with its substitute.
    pub variants: Vec<Vec<(usize, usize)>>,
    /// At most [`Punctual::MOST`].
    pub lights: Vec<Punctual>,
    pub splats: Option<crate::Splats>,
    /// Everywhere that it goes while its first clip plays.
    pub reach: Bounds,
    /// What it is fitted by: the same without stray points. If this is empty, all of it.
    pub bulk: Bounds,
    /// What its kind of file usually means.
    pub unit: Unit,
    pub up: Up,
    /// Once it is upright its front is toward −z, so it is fitted the other way round.
    pub faces_away: bool,
    /// `None` for an object, which is seen from outside.
    pub viewpoint: Option<Viewpoint>,
}

impl Scene {
    /// For each material, the one that `variant` shows in its place.
    pub fn substitutes(&self, variant: Option<usize>) -> Vec<usize> {
        let mut substitutes: Vec<_> = (0..self.materials.len()).collect();
        for &(own, other) in variant.and_then(|variant| self.variants.get(variant)).into_iter().flatten() {
            substitutes[own] = other;
        }
        substitutes
    }
}

/// One GPU buffer. WebGL keeps indices and vertices apart.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Block {
    pub words: usize,
    pub holds_indices: bool,
}

/// A run of 32-bit words in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub block: usize,
    pub start: usize,
    pub words: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// Three floats.
    Position,
    /// As [`crate::pack_direction`] writes them.
    Normal,
    Tangent,
    /// Four unsigned 16-bit fractions.
    Colour,
    Ambient,
    /// Two floats for each set.
    Uv,
    /// An [`crate::Influence`].
    Influence,
}

impl Stream {
    pub const ALL: [Self; 7] =
        [Self::Position, Self::Normal, Self::Tangent, Self::Colour, Self::Ambient, Self::Uv, Self::Influence];
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Geometry {
    pub topology: Topology,
    pub vertices: usize,
    /// In the order of [`Stream`].
    pub streams: [Option<Span>; 7],
    pub uv_sets: usize,
    pub indices: Option<Span>,
    pub bounds: Bounds,
    /// One for every [`Run::CORNERS`] corners.
    pub runs: Vec<Run>,
    /// A geometry that morphs belongs to one part.
    pub morph: Option<Morph>,
}

/// Part of a geometry, which picking can pass over without reading it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    pub bounds: Bounds,
    /// Those that it uses lie in this range.
    pub vertices: Range<u32>,
}

impl Run {
    /// A multiple of two and of three.
    pub const CORNERS: usize = 6 << 11;

    /// A function of its own, since browsers optimise WebAssembly only between calls.
    #[inline(never)]
    pub(crate) fn of(positions: &[[f32; 3]], corners: impl Iterator<Item = u32>) -> Self {
        let (mut min, mut max, mut first, mut last) = (Vec3::INFINITY, Vec3::NEG_INFINITY, u32::MAX, 0);
        for corner in corners {
            let position = Vec3::from(positions[corner as usize]);
            (min, max, first, last) = (min.min(position), max.max(position), first.min(corner), last.max(corner));
        }
        Self { bounds: Bounds { min: min.as_dvec3(), max: max.as_dvec3() }, vertices: first..last + 1 }
    }
}

impl Geometry {
    pub fn stream(&self, stream: Stream) -> Option<Span> {
        self.streams[stream as usize]
    }

    /// How many vertices a draw of it goes through.
    pub fn corners(&self) -> usize {
        self.indices.map_or(self.vertices, |indices| indices.words)
    }

    pub fn triangles(&self) -> usize {
        if self.topology == Topology::Triangles { self.corners() / 3 } else { 0 }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Node {
    pub parent: Option<usize>,
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
    /// Takes the place of the three above.
    pub matrix: Option<Box<DAffine3>>,
    /// Of its parts' morph targets.
    pub weights: Vec<f32>,
    /// Until a clip shows it.
    pub is_hidden: bool,
}

impl Node {
    pub fn at(translation: DVec3) -> Self {
        let (rotation, scale) = (DQuat::IDENTITY, DVec3::ONE);
        Self { parent: None, translation, rotation, scale, matrix: None, weights: Vec::new(), is_hidden: false }
    }
}

/// One geometry, in one material, at one node.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Part {
    pub node: usize,
    pub geometry: usize,
    pub material: usize,
    pub skin: Option<usize>,
    pub casts_shadow: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Skin {
    /// Each joint's node, and its `joint_from_mesh`.
    pub joints: Vec<(usize, DAffine3)>,
}
