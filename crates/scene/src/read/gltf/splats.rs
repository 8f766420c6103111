//! Finds the primitives of `KHR_gaussian_splatting`, for the crate that reads splats.

use glam::DAffine3;

use super::accessor::Table;
use super::data::Data;
use super::json::{self, Gltf, Index, Primitive, place::objects};
use super::{container, nodes::Hierarchy};
use crate::read::{Draft, Files, Host, text};

/// What the extension's attributes begin with, and what they did in its drafts.
const PREFIXES: [&str; 3] = ["KHR_gaussian_splatting:", "_", ""];

// The JSON is read a second time for these, so that the readers of meshes need not know them.
objects! {
    pub struct Outline {
        pub asset: Asset,
        pub meshes: Vec<Mesh>,
    }

    pub struct Asset {
        pub generator: String,
    }

    pub struct Mesh {
        pub primitives: Vec<Extended>,
    }

    pub struct Extended {
        pub extensions: Extensions,
    }

    pub struct Extensions {
        #[key = "KHR_gaussian_splatting"]
        pub splatting: Option<Box<Splatting>>,
        #[key = "KHR_gaussian_splatting_compression_spz_2"]
        pub spz: Spz,
        #[key = "KHR_spz_gaussian_splats_compression"]
        pub draft_spz: Spz,
        #[key = "KHR_spz_compression"]
        pub first_draft_spz: Spz,
    }

    pub struct Splatting {
        pub color_space: String,
        pub extensions: Extensions,
    }

    pub struct Spz {
        pub buffer_view: Index,
    }
}

pub struct SplatFile<'a> {
    /// Once for each node that shows it.
    pub primitives: Vec<SplatPrimitive<'a>>,
    pub generator: &'a str,
    pub has_meshes: bool,
}

pub struct SplatPrimitive<'a> {
    pub scene_from_splats: DAffine3,
    /// As its positions declare.
    pub count: u64,
    pub colour_space: &'a str,
    /// The SPZ file that takes the place of its attributes.
    pub spz: Option<&'a [u8]>,
    primitive: &'a Primitive,
    data: &'a Data<'a>,
}

fn attribute(primitive: &Primitive, name: &str) -> Option<Index> {
    PREFIXES.iter().find_map(|prefix| primitive.attributes.get(&[prefix, name].concat()))
}

impl<'a> SplatPrimitive<'a> {
    /// `name` has no prefix.
    pub fn has(&self, name: &str) -> bool {
        attribute(self.primitive, name).is_some()
    }

    pub fn table(&self, name: &str) -> Result<Option<Table<'a>>, String> {
        if self.primitive.extensions.draco.is_some() {
            return Err("its splats are compressed with Draco, which is not supported. Export it without that.".into());
        }
        attribute(self.primitive, name).map(|accessor| self.data.table(accessor)).transpose()
    }
}

/// The extension itself, or one of those for compressing it.
pub(super) fn is_about_splats(extension: &str) -> bool {
    extension.starts_with("KHR_gaussian_splatting") || extension.starts_with("KHR_spz_")
}

/// Leaves the meshes.
pub(super) fn remove(gltf: &mut Gltf) {
    for extensions in [&mut gltf.extensions_used, &mut gltf.extensions_required] {
        extensions.retain(|name| !is_about_splats(name));
    }
    gltf.meshes.iter_mut().for_each(|mesh| mesh.primitives.retain(|primitive| !has_splats(primitive)));
}

fn has_splats(primitive: &Primitive) -> bool {
    primitive.mode.is_some_and(|mode| mode.0 == 0) && attribute(primitive, "ROTATION").is_some()
}

pub async fn with_splat_primitives<T>(
    bytes: &[u8],
    files: &Files<'_, impl Host>,
    read: impl FnOnce(SplatFile) -> Result<T, String>,
) -> Result<T, String> {
    let (json, binary) = container::split(bytes)?;
    let json = text::string(json);
    let (mut gltf, mut outline, mut draft) = (container::parse(&json)?, Outline::default(), Draft::default());
    json::read(container::trimmed(&json), &mut outline)
        .map_err(|error| format!("its JSON is not valid glTF: {error}."))?;
    gltf.extensions_required.retain(|name| !is_about_splats(name));
    container::check_extensions(&gltf, &mut draft)?;
    let hierarchy = Hierarchy::read(&gltf, &mut draft)?;
    let data = &Data::fetch(&gltf, binary, &[], files).await?.0;

    let mut file = SplatFile { primitives: Vec::new(), generator: &outline.asset.generator, has_meshes: false };
    for placement in &hierarchy.placements {
        let nodes = placement.nodes(data, &mut draft)?;
        let extended = outline.meshes.get(placement.mesh).map_or(&[][..], |mesh| &mesh.primitives);
        for (primitive, Extended { extensions }) in gltf.meshes[placement.mesh].primitives.iter().zip(extended) {
            let splatting = extensions.splatting.as_deref();
            let levels = [Some(extensions), splatting.map(|it| &it.extensions)].into_iter().flatten();
            let mut views =
                levels.flat_map(|it| [&it.spz, &it.draft_spz, &it.first_draft_spz]).map(|it| it.buffer_view);
            let spz = views.find(|view| view.0.is_some()).map(|view| data.view(view)).transpose()?;
            if splatting.is_none() && spz.is_none() && !has_splats(primitive) {
                file.has_meshes |= primitive.positions().0.is_some();
                continue;
            }
            let count = primitive.positions().find_any(&gltf.accessors, "accessor")?.map_or(0, |(_, it)| it.count.0);
            let colour_space = splatting.map_or("", |it| &it.color_space);
            for &node in &nodes {
                draft.budget.spend(crate::read::limits::ITEM_BYTES)?;
                let scene_from_splats = scene_from_node(&draft, node);
                if !scene_from_splats.is_finite() {
                    return Err("a node's transform is not a finite number. Export it again.".into());
                }
                file.primitives.push(SplatPrimitive { scene_from_splats, count, colour_space, spz, primitive, data });
            }
        }
    }
    read(file)
}

fn scene_from_node(draft: &Draft, node: usize) -> DAffine3 {
    let node = &draft.builder.scene.nodes[node];
    let composed = || DAffine3::from_scale_rotation_translation(node.scale, node.rotation, node.translation);
    let parent_from_node = node.matrix.as_deref().copied().unwrap_or_else(composed);
    node.parent.map_or(parent_from_node, |parent| scene_from_node(draft, parent) * parent_from_node)
}
