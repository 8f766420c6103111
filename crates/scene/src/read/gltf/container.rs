//! GLB's chunks, and the checks on a file as a whole.

use super::json::{self, AnyVersion, Asset, Gltf};
use crate::read::draft::Draft;

const SUPPORTED: [&str; 27] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_avif",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "KHR_xmp",
    "KHR_xmp_json_ld",
];
/// Extensions that begin so cannot change a model's shape, and are done without even where a file requires them.
const COSMETIC: [&str; 4] = ["KHR_materials_", "KHR_lights_", "EXT_lights_", "KHR_techniques_webgl"];

const OLD: &str = "it is glTF 1, and only version 2 can be read. Export it again.";

/// The JSON, and the binary chunk if there is one.
pub fn split(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), String> {
    if !bytes.starts_with(b"glTF") {
        return Ok((bytes, None));
    }
    let word = |bytes: &[u8], at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let (version, length) = word(bytes, 4).zip(word(bytes, 8)).ok_or("it is cut short within its header.")?;
    match version {
        1 => return Err(OLD.into()),
        2 => {}
        _ => return Err(format!("it is GLB version {version}, and only version 2 can be read.")),
    }
    if length > bytes.len() {
        return Err(format!("it is cut short: it has {} of its {length} bytes. Download it again.", bytes.len()));
    }
    let (mut rest, mut json, mut binary) = (&bytes[12..], None, None);
    while binary.is_none() && rest.len() >= 8 && bytes.len() - rest.len() < length {
        let chunk = word(rest, 0).and_then(|size| rest[8..].get(..size));
        let chunk = chunk.ok_or("it is cut short or damaged: a chunk runs past the end of the file.")?;
        match &rest[4..8] {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = Some(chunk),
            _ => {}
        }
        rest = &rest[8 + chunk.len()..];
    }
    Ok((json.ok_or("it is damaged: it has no JSON chunk.")?, binary))
}

pub fn parse(json: &str) -> Result<Gltf<'_>, String> {
    let (json, mut gltf) = (trimmed(json), Gltf::default());
    match json::read(json, &mut gltf) {
        Ok(()) if gltf.asset.is_none() && gltf.meshes.is_empty() => Err("it is JSON, but not a glTF model.".into()),
        Ok(()) => check_version(gltf.asset.as_ref()).map(|()| gltf),
        Err(error) if error.is_eof() => Err("it is cut short: its JSON ends too soon.".into()),
        Err(error) => {
            let mut any = AnyVersion::default();
            if json::read(json, &mut any).is_ok() {
                check_version(any.asset.as_ref())?;
            }
            if error.is_syntax() {
                let (line, column) = (error.line(), error.column());
                return Err(format!(
                    "it is damaged: its JSON breaks off at line {line}, column {column}. Export it again."
                ));
            }
            Err(format!("its JSON is not valid glTF: {error}."))
        }
    }
}

pub fn trimmed(json: &str) -> &str {
    json.trim_start_matches('\u{FEFF}').trim_end_matches(|end| end <= ' ')
}

fn check_version(asset: Option<&Asset>) -> Result<(), String> {
    match asset.map_or("", |asset| &asset.version.0) {
        old if old.starts_with(['0', '1']) => Err(OLD.into()),
        new if new.starts_with(['3', '4', '5', '6', '7', '8', '9']) => {
            Err(format!("it is glTF {new}, and only version 2 can be read."))
        }
        _ => Ok(()),
    }
}

pub fn check_extensions(gltf: &Gltf, draft: &mut Draft) -> Result<(), String> {
    let unsupported = |name: &&String| !SUPPORTED.contains(&name.as_str());
    let is_cosmetic = |name: &str| COSMETIC.iter().any(|start| name.starts_with(start));
    if let Some(name) = gltf.extensions_required.iter().filter(unsupported).find(|name| !is_cosmetic(name)) {
        return Err(format!("it requires the extension {name}, which is not supported. Export it without that."));
    }
    for name in gltf.extensions_used.iter().chain(&gltf.extensions_required).filter(unsupported) {
        draft.note(format!("Shown without the extension {name}, which is not supported."));
    }
    Ok(())
}
