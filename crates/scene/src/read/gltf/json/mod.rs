//! The parts of glTF's JSON that are used, with the defaults that its specification gives.

mod material;
pub(super) mod place;

use std::borrow::Cow;

pub use material::{Layer, Material, TextureUse};
pub use place::read;

use place::objects;

/// A place in one of the file's lists. Some exporters write −1 for none, and some write 3 as 3.0.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Index(pub Option<usize>);

impl From<f64> for Index {
    fn from(number: f64) -> Self {
        Self((number >= 0.0).then_some(number as usize))
    }
}

impl Index {
    /// `what` names an item of the list.
    pub fn find<'a, T>(self, list: &'a [T], what: &str) -> Result<(usize, &'a T), String> {
        self.find_any(list, what)?.ok_or_else(|| format!("a reference to its {what} is missing."))
    }

    pub fn find_any<'a, T>(self, list: &'a [T], what: &str) -> Result<Option<(usize, &'a T)>, String> {
        let missing = |index| format!("it refers to {what} {index}, which it does not have.");
        self.0.map(|index| Ok((index, list.get(index).ok_or_else(|| missing(index))?))).transpose()
    }
}

/// A count or a number of bytes. It is capped far above every limit, so that products of two cannot overflow.
#[derive(Clone, Copy, Default)]
pub struct Size(pub u64);

impl TryFrom<f64> for Size {
    type Error = &'static str;

    fn try_from(number: f64) -> Result<Self, Self::Error> {
        if number < 0.0 { Err("a count or an offset is negative") } else { Ok(Self((number as u64).min(1 << 31))) }
    }
}

/// Borrowed, since it may hold a whole buffer.
#[derive(Default)]
pub struct Uri<'a>(pub Cow<'a, str>);

/// A string, or the whole part of the number that some exporters write instead.
#[derive(Default)]
pub struct Version(pub String);

/// Indices by name, as for a primitive's attributes.
#[derive(Default)]
pub struct Named(pub Vec<(String, Index)>);

impl Named {
    /// Far more than can be drawn, and few enough to search one by one.
    const MOST: usize = 256;

    pub fn get(&self, name: &str) -> Option<Index> {
        self.0.iter().find(|(known, index)| known == name && index.0.is_some()).map(|&(_, index)| index)
    }

    fn entry(&mut self, name: &str) -> Option<&mut Index> {
        let place = self.0.iter().position(|(known, _)| known == name).unwrap_or(self.0.len());
        if place == self.0.len() && place < Self::MOST {
            self.0.push((name.into(), Index(None)));
        }
        Some(&mut self.0.get_mut(place)?.1)
    }
}

objects! {
    pub struct Gltf<'a> {
        pub asset: Option<Asset>,
        pub extensions_used: Vec<String>,
        pub extensions_required: Vec<String>,
        pub scene: Index,
        pub scenes: Vec<Scene>,
        pub nodes: Vec<Node>,
        pub meshes: Vec<Mesh>,
        pub accessors: Vec<Accessor>,
        pub buffer_views: Vec<View>,
        pub buffers: Vec<Buffer<'a>>,
        pub materials: Vec<Material>,
        pub textures: Vec<Texture>,
        pub samplers: Vec<Sampler>,
        pub images: Vec<Image<'a>>,
        pub skins: Vec<Skin>,
        pub animations: Vec<Animation>,
        pub extensions: FileExtensions,
    }

    pub struct FileExtensions {
        #[key = "KHR_lights_punctual"]
        pub punctual: Lights,
        #[key = "KHR_materials_variants"]
        pub variants: Variants,
    }

    /// The file's lights, or the one at a node.
    pub struct Lights {
        pub lights: Vec<Light>,
        pub light: Index,
    }

    pub struct Light {
        #[key = "type"]
        pub kind: String,
        pub color: Option<[f32; 3]>,
        pub intensity: Option<f32>,
        pub range: f32,
        pub spot: Spot,
    }

    pub struct Spot {
        pub inner_cone_angle: f32,
        pub outer_cone_angle: Option<f32>,
    }

    /// The file's variants, or a primitive's materials for them.
    pub struct Variants {
        pub variants: Vec<Variant>,
        pub mappings: Vec<Mapping>,
    }

    pub struct Variant {
        pub name: String,
    }

    pub struct Mapping {
        pub material: Index,
        pub variants: Vec<Index>,
    }

    pub struct Asset {
        pub version: Version,
    }

    /// All that versions 1 and 2 have in common.
    pub struct AnyVersion {
        pub asset: Option<Asset>,
    }

    pub struct Scene {
        pub nodes: Vec<Index>,
    }

    pub struct Node {
        pub children: Vec<Index>,
        pub matrix: Option<Box<[f64; 16]>>,
        pub translation: [f64; 3],
        pub rotation: [f64; 4],
        pub scale: Option<[f64; 3]>,
        pub mesh: Index,
        pub skin: Index,
        pub weights: Option<Vec<f32>>,
        pub extensions: NodeExtensions,
    }

    pub struct NodeExtensions {
        #[key = "EXT_mesh_gpu_instancing"]
        pub instancing: Option<Instancing>,
        #[key = "KHR_node_visibility"]
        pub visibility: Visibility,
        #[key = "KHR_lights_punctual"]
        pub punctual: Lights,
    }

    pub struct Instancing {
        pub attributes: Named,
    }

    pub struct Visibility {
        pub visible: Option<bool>,
    }

    pub struct Mesh {
        pub primitives: Vec<Primitive>,
        pub weights: Vec<f32>,
    }

    pub struct Primitive {
        pub attributes: Named,
        pub indices: Index,
        pub material: Index,
        pub mode: Option<Size>,
        pub targets: Vec<Named>,
        pub extensions: PrimitiveExtensions,
    }

    pub struct PrimitiveExtensions {
        #[key = "KHR_draco_mesh_compression"]
        pub draco: Option<Draco>,
        #[key = "KHR_materials_variants"]
        pub variants: Variants,
    }

    pub struct Draco {
        pub buffer_view: Index,
        pub attributes: Named,
    }

    pub struct Accessor {
        pub buffer_view: Index,
        pub byte_offset: Size,
        pub component_type: Size,
        pub normalized: bool,
        pub count: Size,
        #[key = "type"]
        pub shape: String,
        pub sparse: Option<Box<Sparse>>,
    }

    pub struct Sparse {
        pub count: Size,
        pub indices: Accessor,
        pub values: Accessor,
    }

    pub struct View {
        pub buffer: Index,
        pub byte_offset: Size,
        pub byte_length: Size,
        pub byte_stride: Size,
        pub extensions: ViewExtensions,
    }

    pub struct ViewExtensions {
        #[key = "EXT_meshopt_compression"]
        pub meshopt: Option<Box<Meshopt>>,
        #[key = "KHR_meshopt_compression"]
        pub ratified_meshopt: Option<Box<Meshopt>>,
    }

    pub struct Meshopt {
        pub buffer: Index,
        pub byte_offset: Size,
        pub byte_length: Size,
        pub byte_stride: Size,
        pub count: Size,
        pub mode: String,
        pub filter: Option<String>,
    }

    pub struct Buffer<'a> {
        pub uri: Option<Uri<'a>>,
        pub byte_length: Size,
    }

    pub struct Image<'a> {
        pub name: Option<String>,
        pub uri: Option<Uri<'a>>,
        pub buffer_view: Index,
    }

    pub struct Texture {
        pub source: Index,
        pub sampler: Index,
        pub extensions: TextureExtensions,
    }

    pub struct TextureExtensions {
        #[key = "EXT_texture_webp"]
        pub webp: TextureSource,
        #[key = "EXT_texture_avif"]
        pub avif: TextureSource,
        #[key = "KHR_texture_basisu"]
        pub basis: TextureSource,
    }

    pub struct TextureSource {
        pub source: Index,
    }

    pub struct Sampler {
        pub mag_filter: Index,
        pub wrap_s: Index,
        pub wrap_t: Index,
    }

    pub struct Skin {
        pub joints: Vec<Index>,
        pub inverse_bind_matrices: Index,
    }

    pub struct Animation {
        pub name: Option<String>,
        pub channels: Vec<Channel>,
        pub samplers: Vec<Keys>,
    }

    pub struct Channel {
        pub sampler: Index,
        pub target: ChannelTarget,
    }

    pub struct ChannelTarget {
        pub node: Index,
        pub path: String,
        pub extensions: TargetExtensions,
    }

    pub struct TargetExtensions {
        #[key = "KHR_animation_pointer"]
        pub animation: Pointer,
    }

    pub struct Pointer {
        pub pointer: String,
    }

    pub struct Keys {
        pub input: Index,
        pub output: Index,
        pub interpolation: Option<String>,
    }
}

impl View {
    pub fn meshopt(&self) -> Option<&Meshopt> {
        self.extensions.meshopt.as_deref().or(self.extensions.ratified_meshopt.as_deref())
    }
}
