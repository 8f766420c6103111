//! The parts of glTF's JSON that are used, with the defaults that its specification gives.

mod material;

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Deserialize;

pub use material::{Layer, Material, TextureUse};

/// A place in one of the file's lists. Some exporters write −1 for none, and some write 3 as 3.0.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(from = "Option<f64>")]
pub struct Index(pub Option<usize>);

impl From<Option<f64>> for Index {
    fn from(number: Option<f64>) -> Self {
        Self(number.filter(|&number| number >= 0.0).map(|number| number as usize))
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
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "f64")]
pub struct Size(pub u64);

impl TryFrom<f64> for Size {
    type Error = &'static str;

    fn try_from(number: f64) -> Result<Self, Self::Error> {
        if number < 0.0 { Err("a count or an offset is negative") } else { Ok(Self((number as u64).min(1 << 31))) }
    }
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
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
    #[serde(borrow)]
    pub buffers: Vec<Buffer<'a>>,
    pub materials: Vec<Material>,
    pub textures: Vec<Texture>,
    pub samplers: Vec<Sampler>,
    #[serde(borrow)]
    pub images: Vec<Image<'a>>,
    pub skins: Vec<Skin>,
    pub animations: Vec<Animation>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Asset {
    pub version: serde_json::Value,
}

/// All that versions 1 and 2 have in common.
#[derive(Deserialize)]
pub struct AnyVersion {
    pub asset: Option<Asset>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scene {
    pub nodes: Vec<Index>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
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

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct NodeExtensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub instancing: Option<Instancing>,
    #[serde(rename = "KHR_node_visibility")]
    pub visibility: Visibility,
}

pub type Attributes = BTreeMap<String, Index>;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Instancing {
    pub attributes: Attributes,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Visibility {
    pub visible: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Mesh {
    pub primitives: Vec<Primitive>,
    pub weights: Vec<f32>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Primitive {
    pub attributes: Attributes,
    pub indices: Index,
    pub material: Index,
    pub mode: Option<Size>,
    pub targets: Vec<Attributes>,
    pub extensions: PrimitiveExtensions,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct PrimitiveExtensions {
    #[serde(rename = "KHR_draco_mesh_compression")]
    pub draco: Option<Draco>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Draco {
    pub buffer_view: Index,
    pub attributes: BTreeMap<String, Size>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Accessor {
    pub buffer_view: Index,
    pub byte_offset: Size,
    pub component_type: Size,
    pub normalized: bool,
    pub count: Size,
    #[serde(rename = "type")]
    pub shape: String,
    pub sparse: Option<Box<Sparse>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Sparse {
    pub count: Size,
    pub indices: Accessor,
    pub values: Accessor,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct View {
    pub buffer: Index,
    pub byte_offset: Size,
    pub byte_length: Size,
    pub byte_stride: Size,
    pub extensions: ViewExtensions,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ViewExtensions {
    #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")]
    pub meshopt: Option<Box<Meshopt>>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Meshopt {
    pub buffer: Index,
    pub byte_offset: Size,
    pub byte_length: Size,
    pub byte_stride: Size,
    pub count: Size,
    pub mode: String,
    pub filter: Option<String>,
}

/// Borrowed, since it may hold a whole buffer.
#[derive(Deserialize)]
pub struct Uri<'a>(#[serde(borrow)] pub Cow<'a, str>);

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Buffer<'a> {
    #[serde(borrow)]
    pub uri: Option<Uri<'a>>,
    pub byte_length: Size,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Image<'a> {
    pub name: Option<String>,
    #[serde(borrow)]
    pub uri: Option<Uri<'a>>,
    pub buffer_view: Index,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Texture {
    pub source: Index,
    pub sampler: Index,
    pub extensions: TextureExtensions,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct TextureExtensions {
    #[serde(rename = "EXT_texture_webp")]
    pub webp: TextureSource,
    #[serde(rename = "EXT_texture_avif")]
    pub avif: TextureSource,
    #[serde(rename = "KHR_texture_basisu")]
    pub basis: TextureSource,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct TextureSource {
    pub source: Index,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Sampler {
    pub mag_filter: Index,
    pub wrap_s: Index,
    pub wrap_t: Index,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Skin {
    pub joints: Vec<Index>,
    pub inverse_bind_matrices: Index,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Animation {
    pub name: Option<String>,
    pub channels: Vec<Channel>,
    pub samplers: Vec<Keys>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Channel {
    pub sampler: Index,
    pub target: ChannelTarget,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ChannelTarget {
    pub node: Index,
    pub path: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Keys {
    pub input: Index,
    pub output: Index,
    pub interpolation: Option<String>,
}
