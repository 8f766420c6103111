//! glTF 2.0 and GLB. What a file declares is checked against the limits before its buffers are fetched.

mod accessor;
mod animation;
mod container;
mod data;
mod finishes;
mod json;
mod lights;
mod materials;
mod nodes;
mod pointer;
mod primitive;
mod splats;

use super::draft::Draft;
use super::files::Files;
use super::limits::{self, ITEM_BYTES};
use super::{Host, text};
pub use accessor::Table;
use animation::Copies;
use data::Data;
use json::{Gltf, Primitive};
use materials::{Materials, Surface};
use nodes::{Hierarchy, Placement};
use primitive::Reader;
pub use splats::{SplatFile, SplatPrimitive, with_splat_primitives};

/// One primitive of a mesh that is shown.
struct Piece<'a> {
    primitive: &'a Primitive,
    surface: Surface,
    shares_vertices: bool,
    /// Once read: its geometry unless it is empty, and its highest joint if it has any.
    read: Option<(Option<usize>, Option<u16>)>,
}

pub async fn read(bytes: &[u8], files: &Files<'_, impl Host>) -> Result<Draft, String> {
    let (json, binary) = container::split(bytes)?;
    let json = text::string(json);
    let mut gltf = container::parse(&json)?;
    if files.host.has_read_splats() {
        splats::remove(&mut gltf);
    } else if gltf.extensions_used.iter().chain(&gltf.extensions_required).any(|name| splats::is_about_splats(name)) {
        super::Reader::GltfSplats.hand_over(files.host)?;
    }
    pointer::keep_animated_layers(&mut gltf);
    let (gltf, mut draft) = (&gltf, Draft::default());
    let mut materials = Materials::new(gltf, &mut draft);
    container::check_extensions(gltf, &mut draft)?;
    let hierarchy = Hierarchy::read(gltf, &mut draft)?;
    let mut meshes = pieces(gltf, &hierarchy.placements, &mut materials, &mut draft)?;
    estimate_cost(gltf, &hierarchy.placements, &meshes)?;

    let data = &Data::load(gltf, binary, &materials.images, files, &mut draft).await?;
    let (mut reader, mut skins) = (Reader { data, renumbered: Vec::new() }, vec![None; gltf.skins.len()]);
    for placement in &hierarchy.placements {
        let skin = placement.skin.find_any(&gltf.skins, "skin")?.filter(|(_, skin)| !skin.joints.is_empty());
        if let Some((index, skin)) = skin.filter(|(index, _)| skins[*index].is_none()) {
            draft.budget.spend(ITEM_BYTES * skin.joints.len() as u64)?;
            skins[index] = Some(draft.builder.scene.skins.len());
            draft.builder.scene.skins.push(animation::skin(skin, data, &hierarchy.copies)?);
        }
        for node in placement.nodes(data, &mut draft)? {
            for piece in &mut meshes[placement.mesh] {
                let (geometry, highest_joint) = piece.geometry(&mut reader, files.host, &mut draft).await?;
                let skin = skin.filter(|_| highest_joint.is_some());
                if let Some(((_, skin), joint)) = skin.zip(highest_joint)
                    && usize::from(joint) >= skin.joints.len()
                {
                    return Err(format!("a vertex follows joint {joint}, but its skin has {}.", skin.joints.len()));
                }
                if let Some(geometry) = geometry {
                    draft.part(node, geometry, piece.surface.material, skin.and_then(|(index, _)| skins[index]))?;
                }
            }
        }
    }
    let lights = lights::add(gltf, &hierarchy.lights, &mut draft);
    animation::add_clips(
        data,
        &Copies { nodes: &hierarchy.copies, materials: &materials.copies, lights: &lights },
        &mut draft,
    )?;
    Ok(draft)
}

/// For each of the file's meshes, its pieces if it is shown.
fn pieces<'a>(
    gltf: &'a Gltf,
    placements: &[Placement],
    materials: &mut Materials,
    draft: &mut Draft,
) -> Result<Vec<Vec<Piece<'a>>>, String> {
    let (mut shown, mut users) = (vec![false; gltf.meshes.len()], vec![0_u32; gltf.accessors.len()]);
    placements.iter().for_each(|placement| shown[placement.mesh] = true);
    let primitives = |mesh: usize| {
        let primitives = if shown[mesh] { &gltf.meshes[mesh].primitives[..] } else { &[] };
        primitives.iter().filter(|primitive| primitive.positions().0.is_some())
    };
    for primitive in (0..shown.len()).flat_map(primitives) {
        users[primitive.positions().find(&gltf.accessors, "accessor")?.0] += 1;
    }
    let mut piece = |primitive: &'a Primitive| {
        let surface = materials.surface(gltf, primitive, draft)?;
        let shares_vertices = primitive.positions().0.is_some_and(|accessor| users[accessor] > 1);
        Ok(Piece { primitive, surface, shares_vertices, read: None })
    };
    (0..shown.len()).map(|mesh| primitives(mesh).map(&mut piece).collect()).collect()
}

fn estimate_cost(gltf: &Gltf, placements: &[Placement], meshes: &[Vec<Piece>]) -> Result<(), String> {
    let (mut bytes, mut per_mesh) = (0_u64, vec![0; meshes.len()]);
    for (pieces, triangles) in meshes.iter().zip(&mut per_mesh) {
        for piece in pieces {
            let weight = piece.primitive.estimate_cost(gltf, &piece.surface, piece.shares_vertices)?;
            (*triangles, bytes) = (*triangles + weight.triangles, bytes.saturating_add(weight.bytes));
        }
    }
    let mut triangles = 0_u64;
    for placement in placements {
        let count = placement.count(gltf)?;
        triangles = triangles.saturating_add(count.saturating_mul(per_mesh[placement.mesh]));
        bytes = bytes.saturating_add(count.saturating_mul(ITEM_BYTES * (1 + meshes[placement.mesh].len() as u64)));
    }
    limits::check_triangles(triangles)?;
    limits::check_bytes(bytes)
}

impl Piece<'_> {
    async fn geometry(
        &mut self,
        reader: &mut Reader<'_>,
        host: &impl Host,
        draft: &mut Draft,
    ) -> Result<(Option<usize>, Option<u16>), String> {
        // Each use of a mesh that morphs has weights, and so vertices, of its own.
        if let Some(read) = self.read.filter(|_| self.primitive.targets.is_empty()) {
            return Ok(read);
        }
        let mesh = reader.read(self.primitive, &self.surface, self.shares_vertices, host).await?;
        let highest_joint = mesh.influences.iter().flat_map(|influence| influence.joints).max();
        Ok(*self.read.insert((draft.geometry(mesh)?, highest_joint)))
    }
}
