//! Packs a photo's sheets as an unlit scene, in the frame of the camera that took it.

use glam::{Affine2, DVec3, Vec2, Vec3, vec2};
use oriel_scene::{
    Alpha, Builder, DepthSettings, Map, Material, Mesh, ModelInfo, Node, Packed, Photo, Picture, Sampler, Shading,
    Slot, Viewpoint, Wrap,
    read::{Bundle, file_name},
};
use oriel_space::Pose;

use crate::{
    Decoder,
    depth::{DepthMap, Disparity},
    grid::scaled,
    metadata::focal_of_equivalent,
    names,
    pairing::Rgbd,
    surface::{self, Sheet},
};

/// Cells along the longer side. The next is tried if a map is so broken up that it gives too many triangles.
const GRID_SIZES: [i32; 4] = [512, 360, 240, 128];
const MOST_TRIANGLES: usize = 160_000;
/// A phone's main camera, on 35 mm film.
const USUAL_LENS_MM: f32 = 28.0;
/// Where a picture without depth hangs: a little behind the glass.
const FLAT_DISPARITY: f32 = 0.95;

const NO_DEPTH: &str = "It has no depth, so it hangs flat. Drop its depth map on it: a network such as Depth Anything \
                        makes one from any photo. Portraits from many Android phones have one inside.";
const MAP_ALONE: &str = "It looks like a depth map. Drop its photo on it.";

pub struct PhotoModel<B> {
    pub info: ModelInfo,
    pub packed: Packed,
    /// By [`Map::image`]. The first is the photo.
    pub images: Vec<B>,
    /// The photo's file, and then its map's.
    pub bundle: Bundle,
    /// The names of all the photos that came together.
    pub choices: Vec<String>,
}

fn triangles(sheets: &[Sheet]) -> usize {
    sheets.iter().map(|sheet| sheet.indices.len() / 3).sum()
}

fn layered<B>(photo: &Rgbd<B>, map: &DepthMap, tangents: Vec2, settings: DepthSettings) -> (Vec<Sheet>, Disparity) {
    let colours = photo.upright_colours();
    let at_size = |longest| {
        let size = scaled(colours.size, longest);
        let (disparity, colours) =
            (map.disparity(size, tangents, settings), colours.resampled(size, Affine2::IDENTITY));
        let blur = (size.as_vec2() / map.levels.size.as_vec2()).max_element();
        (surface::sheets(colours, &disparity.cells, blur), disparity)
    };
    let [finer @ .., coarsest] = GRID_SIZES;
    let modest = finer.into_iter().map(at_size).find(|(sheets, _)| triangles(sheets) <= MOST_TRIANGLES);
    let (mut sheets, disparity) = modest.unwrap_or_else(|| at_size(coarsest));
    sheets.extend(surface::outside(&sheets));
    (sheets, disparity)
}

pub async fn build<D: Decoder>(
    decoder: &D,
    mut photo: Rgbd<D::Bitmap>,
    settings: DepthSettings,
    choices: Vec<String>,
) -> Result<PhotoModel<D::Bitmap>, String> {
    let (exif, name) = (photo.picture.exif, file_name(&photo.file.path).to_owned());
    let size = exif.orientation.upright_size(decoder.size(&photo.picture.bitmap));
    let focal = exif.focal.unwrap_or(focal_of_equivalent(USUAL_LENS_MM, size));
    let tangents = size.as_vec2() / size.max_element() as f32 / focal;

    let mut found = Photo { looks_like_map: photo.looks_like_map, ..Photo::default() };
    let mut notes = std::mem::take(&mut photo.notes);
    let (sheets, near) = match &photo.map {
        Some(map) => {
            let (sheets, disparity) = layered(&photo, map, tangents, settings);
            (found.relief, found.near_is_light) = (Some(disparity.own_relief.into()), disparity.own_near_is_light);
            found.guessed_lens = exif.focal.is_none().then_some(USUAL_LENS_MM.into());
            (sheets, disparity.near_metres)
        }
        None => {
            notes.push(if photo.looks_like_map { MAP_ALONE } else { NO_DEPTH }.into());
            (vec![Sheet::flat(FLAT_DISPARITY)], 1.0)
        }
    };

    let (mut builder, mut images, triangles) =
        (Builder::default(), vec![photo.picture.bitmap], triangles(&sheets) as u64);
    let node = builder.node(Node::at(DVec3::ZERO));
    for sheet in sheets {
        let mut material = Material::new(Shading::Unlit);
        let mut map = Map {
            image: 0,
            sampler: Sampler { wrap: [Wrap::Clamp; 2], blocky: false },
            uv_set: 0,
            image_from_uv: exif.orientation.stored_from_upright(),
        };
        if let Some(texture) = &sheet.texture {
            let image = decoder.bitmap(texture.to_rgba().values.as_flattened(), texture.size).await;
            (map.image, map.image_from_uv) = (images.len(), Affine2::IDENTITY);
            images.push(image.ok_or(format!("{name}: there is not enough memory to show it."))?);
        } else {
            material.double_sided = true;
            material.alpha =
                if photo.picture.is_transparent && photo.map.is_none() { Alpha::Blend } else { Alpha::Opaque };
        }
        material.maps[Slot::Colour as usize] = Some(map);
        let unproject = |vertex: Vec3| {
            (((vertex.truncate() - 0.5) * vec2(1.0, -1.0) * tangents).extend(-1.0) * near / vertex.z).into()
        };
        let mesh = Mesh {
            positions: sheet.vertices.into_iter().map(unproject).collect(),
            uvs: vec![sheet.uvs.into_iter().map(Into::into).collect()],
            indices: Some(sheet.indices),
            ..Mesh::default()
        };
        let material = builder.material(material);
        builder.add(node, mesh, material, false);
    }
    let corner = tangents.as_dvec2() / 2.0;
    let picture = Some(Picture { corners: [-corner, corner], near: near.into() });
    builder.scene.viewpoint = Some(Viewpoint { model_from_camera: Pose::IDENTITY, picture });
    let (packed, bounds) = builder.finish();

    let (min, max, extent) = (bounds.min, bounds.max, packed.scene.extent());
    let info = ModelInfo { name, triangles, min, max, extent, photo: Some(found), notes, ..ModelInfo::default() };
    let map_file = photo.map_file.map(|map| (names::map_path(&map.path, &photo.file.path), map.bytes));
    let bundle = Bundle::new([(photo.file.path, photo.file.bytes)].into_iter().chain(map_file).collect());
    Ok(PhotoModel { info, packed, images, bundle, choices })
}
