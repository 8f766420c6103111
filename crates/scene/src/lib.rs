//! What is drawn: plain meshes and materials, built in or read from model files.
//!
//! A [`Builder`] packs [`Mesh`]es into blocks that go to the GPU as they are, beside a small [`Scene`]
//! that says what is in them. Colours are linear unless a name says otherwise.

mod animation;
mod bounds;
mod builder;
mod built_in;
mod bulk;
mod factors;
mod fit;
mod look;
mod material;
mod merge;
mod mesh;
mod panorama;
mod photo;
mod pick;
mod punctual;
#[cfg(feature = "read")]
pub mod read;
mod scene;
mod shot;
mod splats;
mod viewpoint;

pub use animation::{Channel, Clip, Interpolation, Posed, Property};
pub use bounds::Bounds;
pub use builder::{Builder, Packed};
pub use built_in::{Light, brackets, showcase};
pub use factors::{AnimatedMaterial, Factor, Sources, UvTransform};
pub use fit::{Extent, Home, Mount, Turn};
pub use look::{Background, Fill, Fitting, Look, Projection, Side, Surroundings, Unit, Up};
pub use material::{Alpha, Finish, Map, Material, Sampler, Shading, Slot, Wrap, linear_from_srgb};
pub use mesh::{Influence, Mesh, Morph, Target, Topology, pack_direction};
pub use panorama::{Panorama, cube_texels, ggx_weight, pack_radiance};
pub use photo::{DepthSettings, Photo};
pub use pick::{Ray, ReadBlock};
pub use punctual::{LightFactor, LightKind, Punctual};
pub use scene::{Block, Geometry, Node, Part, Run, Scene, Skin, Span, Stream};
pub use shot::{Anchor, BuiltIn, DepthOrder, Exhibit, Eyepiece, Eyes, Hit, ModelInfo, Order, Place, Shot, Stereo};
pub use splats::{ColourSpace, Gaussian, PackedSplat, SplatPacker, SplatPart, SplatStream, Splats};
pub use viewpoint::{Picture, Viewpoint};
