//! Buffers, their views and images: wherever they are, and however they are packed.

use std::rc::Rc;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::json::{self, Gltf, Index, Size, Uri};
use crate::read::draft::Draft;
use crate::read::files::{Bytes, Files, decode_uri, uri_from_path};
use crate::read::{Host, Meshopt, limits::Budget};

pub struct Data<'a> {
    pub gltf: &'a Gltf<'a>,
    binary: Option<&'a [u8]>,
    /// One that could not be had is an error only if it is used. `None` has no URI.
    buffers: Vec<Option<Result<Bytes, String>>>,
    /// For each view, its bytes if it was compressed.
    unpacked: Vec<Option<Vec<u8>>>,
}

impl<'a> Data<'a> {
    /// Fetches the buffers, and hands `images` to the draft in that order.
    pub async fn load(
        gltf: &'a Gltf<'a>,
        binary: Option<&'a [u8]>,
        images: &[usize],
        files: &Files<'_, impl Host>,
        draft: &mut Draft,
    ) -> Result<Self, String> {
        let (data, image_files) = Self::fetch(gltf, binary, images, files).await?;
        for (&index, file) in images.iter().zip(&image_files) {
            let image = &gltf.images[index];
            let bytes = match file {
                Some(file) => file.as_ref().map(|bytes| &bytes[..]).map_err(String::as_str),
                None if image.buffer_view.0.is_none() => Err("it has no data"),
                None => Ok(data.view(image.buffer_view)?),
            };
            let name = external(image.uri.as_ref()).map(decode_uri).or(image.name.clone());
            draft.image(&name.unwrap_or_else(|| format!("number {index}")), bytes)?;
        }
        Ok(data)
    }

    /// Also gives the files of those `images` that have one.
    pub async fn fetch(
        gltf: &'a Gltf<'a>,
        binary: Option<&'a [u8]>,
        images: &[usize],
        files: &Files<'_, impl Host>,
    ) -> Result<(Self, Vec<Option<Result<Bytes, String>>>), String> {
        let mut used = vec![false; gltf.buffers.len()];
        for view in &gltf.buffer_views {
            let buffer = view.meshopt().map_or(view.buffer, |packed| packed.buffer);
            used[buffer.find(&gltf.buffers, "buffer")?.0] = true;
        }
        let buffers = gltf.buffers.iter().zip(used).map(|(buffer, used)| buffer.uri.as_ref().filter(|_| used));
        let uris: Vec<_> = buffers.chain(images.iter().map(|&image| gltf.images[image].uri.as_ref())).collect();
        let mut buffers = fetch(&uris, files).await?;
        let image_files = buffers.split_off(gltf.buffers.len());

        let mut data = Self { gltf, binary, buffers, unpacked: Vec::new() };
        let budget = Budget::default();
        for packed in gltf.buffer_views.iter().filter_map(json::View::meshopt) {
            budget.spend(packed.count.0 * packed.byte_stride.0)?;
        }
        for (index, view) in gltf.buffer_views.iter().enumerate() {
            let unpacked = match view.meshopt() {
                Some(packed) => Some(data.unpack(index, packed, files.host).await?),
                None => None,
            };
            data.unpacked.push(unpacked);
        }
        Ok((data, image_files))
    }

    async fn unpack(&self, index: usize, packed: &json::Meshopt, host: &impl Host) -> Result<Vec<u8>, String> {
        let (count, stride) = (packed.count.0 as usize, packed.byte_stride.0 as usize);
        let layout = Meshopt { count, stride, mode: &packed.mode, filter: packed.filter.as_deref().unwrap_or("NONE") };
        let is_drawable = match (layout.mode, layout.filter) {
            ("ATTRIBUTES", "NONE" | "EXPONENTIAL") => stride % 4 == 0 && (4..=256).contains(&stride),
            ("ATTRIBUTES", "OCTAHEDRAL" | "COLOR") => stride == 4 || stride == 8,
            ("ATTRIBUTES", "QUATERNION") => stride == 8,
            ("TRIANGLES", "NONE") => (stride == 2 || stride == 4) && count % 3 == 0,
            ("INDICES", "NONE") => stride == 2 || stride == 4,
            _ => false,
        };
        if !is_drawable {
            return Err(format!("buffer view {index} has a meshopt mode, filter and stride that do not go together."));
        }
        let bytes = self.range(index, packed.buffer, packed.byte_offset, packed.byte_length)?;
        let failed = |cause| format!("the meshopt data in buffer view {index} could not be decoded: {cause}");
        host.meshopt(bytes, layout).await.map_err(failed)
    }

    pub fn view(&self, view: Index) -> Result<&[u8], String> {
        let (index, view) = view.find(&self.gltf.buffer_views, "buffer view")?;
        match &self.unpacked[index] {
            Some(bytes) => Ok(bytes),
            None => self.range(index, view.buffer, view.byte_offset, view.byte_length),
        }
    }

    fn range(&self, view: usize, buffer: Index, offset: Size, length: Size) -> Result<&[u8], String> {
        let (index, buffer) = buffer.find(&self.gltf.buffers, "buffer")?;
        let name = || external(buffer.uri.as_ref()).map_or_else(|| index.to_string(), decode_uri);
        let bytes = match &self.buffers[index] {
            Some(Ok(bytes)) => bytes,
            Some(Err(cause)) => {
                return Err(format!("it needs the buffer {}: {}.", name(), cause.trim_end_matches('.')));
            }
            None => self.binary.ok_or_else(|| format!("the data of buffer {index} is missing."))?,
        };
        let (end, has, declared) = (offset.0 + length.0, bytes.len() as u64, buffer.byte_length.0);
        if end <= has {
            Ok(&bytes[offset.0 as usize..end as usize])
        } else if has < declared {
            Err(format!("the buffer {} is cut short: it has {has} of its {declared} bytes.", name()))
        } else {
            Err(format!("buffer view {view} runs past the end of the buffer {}.", name()))
        }
    }
}

fn external<'a>(uri: Option<&'a Uri>) -> Option<&'a str> {
    uri.map(|uri| &*uri.0).filter(|uri| !uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:")))
}

async fn fetch(
    uris: &[Option<&Uri<'_>>],
    files: &Files<'_, impl Host>,
) -> Result<Vec<Option<Result<Bytes, String>>>, String> {
    // Exporters write paths of the author's disk here too.
    let mended = |uri: &str| match uri.contains('\\') || uri.starts_with("file:") || uri.get(1..2) == Some(":") {
        true => uri_from_path("", &decode_uri(uri)),
        false => uri.replace('#', "%23"),
    };
    let outside: Vec<String> = uris.iter().filter_map(|&uri| external(uri)).map(mended).collect();
    let mut fetched = files.get_all(outside.iter().map(String::as_str)).await?.into_iter();
    let bytes = |&uri: &Option<&Uri>| match external(uri) {
        Some(_) => fetched.next(),
        None => uri.map(|uri| embedded(&uri.0).map(Rc::new).ok_or_else(|| "its base64 text is damaged".into())),
    };
    Ok(uris.iter().map(bytes).collect())
}

fn embedded(uri: &str) -> Option<Vec<u8>> {
    const LENIENT: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent);
    const BASE64: GeneralPurpose = GeneralPurpose::new(&base64::alphabet::STANDARD, LENIENT);
    let (kind, text) = uri.split_once(',')?;
    let unescaped = || percent_encoding::percent_decode_str(text);
    if !kind.ends_with("base64") {
        return Some(unescaped().collect());
    }
    let tidied = |_| BASE64.decode(unescaped().filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<_>>());
    BASE64.decode(text).or_else(tidied).ok()
}
