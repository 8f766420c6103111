//! Materials, and the images and sets of texture coordinates that they need.

use std::collections::BTreeMap;

use glam::{Affine2, Vec2};

use super::finishes::convert;
use super::json::{self, Gltf, Index, TextureUse};
use crate::read::{draft::Draft, limits::ITEM_BYTES};
use crate::{Map, Material, Mesh, Sampler, Shading, Slot, Wrap};

#[derive(Clone)]
pub struct Surface {
    /// In the draft.
    pub material: usize,
    /// The file's `TEXCOORD` numbers, by [`Map::uv_set`].
    pub uv_sets: Vec<usize>,
    pub needs_tangents: bool,
}

#[derive(Default)]
pub struct Materials {
    made: BTreeMap<Option<usize>, Surface>,
    /// The file's images, by [`Map::image`].
    pub images: Vec<usize>,
}

impl Materials {
    pub fn surface(&mut self, gltf: &Gltf, index: Index, draft: &mut Draft) -> Result<Surface, String> {
        if let Some(surface) = self.made.get(&index.0) {
            return Ok(surface.clone());
        }
        draft.budget.spend(ITEM_BYTES + size_of::<Material>() as u64)?;
        let default = json::Material::default();
        let (mut material, textures) =
            convert(index.find_any(&gltf.materials, "material")?.map_or(&default, |found| found.1));
        let mut uv_sets = Vec::new();
        let is_lit = material.shading != Shading::Unlit;
        let shows = |(slot, used): &(Slot, &TextureUse)| used.index.0.is_some() && (is_lit || slot.is_base());
        let mut textures: Vec<_> = textures.into_iter().filter(shows).collect();
        textures.sort_by_key(|(slot, _)| *slot as usize);
        if textures.len() > Material::MOST_MAPS {
            draft.note(format!("A material is shown with only {} of its maps.", Material::MOST_MAPS));
        }
        let mut needs_tangents = material.finish.anisotropy > 0.0;
        for (slot, texture) in textures.into_iter().take(Material::MOST_MAPS) {
            material.maps[slot as usize] = self.map(gltf, texture, &mut uv_sets)?;
            needs_tangents |= slot.needs_tangents();
        }
        let surface = Surface { material: draft.builder.material(material), uv_sets, needs_tangents };
        self.made.insert(index.0, surface.clone());
        Ok(surface)
    }

    fn map(&mut self, gltf: &Gltf, used: &TextureUse, uv_sets: &mut Vec<usize>) -> Result<Option<Map>, String> {
        let Some((_, texture)) = used.index.find_any(&gltf.textures, "texture")? else { return Ok(None) };
        // KTX2 comes last, since it needs a decoder to be fetched.
        let others = &texture.extensions;
        let source = [others.webp.source, texture.source, others.avif.source, others.basis.source];
        let Some((image, _)) = Index(source.iter().find_map(|source| source.0)).find_any(&gltf.images, "image")? else {
            return Ok(None);
        };
        let sampler = texture.sampler.0.and_then(|sampler| gltf.samplers.get(sampler)).map(|sampler| Sampler {
            wrap: [sampler.wrap_s, sampler.wrap_t].map(|wrap| match wrap.0 {
                Some(33071) => Wrap::Clamp,
                Some(33648) => Wrap::Mirror,
                _ => Wrap::Repeat,
            }),
            blocky: sampler.mag_filter.0 == Some(9728),
        });
        let transform = &used.extensions.transform;
        let scale = transform.scale.map_or(Vec2::ONE, Vec2::from);
        let uv_set = place(uv_sets, transform.tex_coord.0.or(used.tex_coord.0).unwrap_or(0)) % Mesh::MOST_UV_SETS;
        uv_sets.truncate(Mesh::MOST_UV_SETS);
        Ok(Some(Map {
            image: place(&mut self.images, image),
            sampler: sampler.unwrap_or_default(),
            uv_set,
            image_from_uv: Affine2::from_scale_angle_translation(scale, -transform.rotation, transform.offset.into()),
        }))
    }
}

/// Where it is in the list, once it has been added if need be.
fn place(list: &mut Vec<usize>, item: usize) -> usize {
    list.iter().position(|&known| known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
