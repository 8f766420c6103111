//! The depth map inside a JPEG: Google's GDepth, and Dynamic Depth 1.0.

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};

use super::{
    container::{Container, JPEG, PNG},
    exif::is_a_lens,
    xmp::{Fields, Xmp},
};
use crate::depth::{Encoding, Range};

/// Its pictures lie as the main one is stored, before EXIF's orientation.
pub struct Embedded {
    pub map: Vec<u8>,
    pub encoding: Encoding,
    /// The photo before its background was blurred.
    pub original: Option<Vec<u8>>,
    /// As [`super::Exif::focal`].
    pub focal: Option<f32>,
}

impl Embedded {
    /// `None` if it claims to have no depth. The error is a phrase about the map.
    pub fn read(container: &Container) -> Option<Result<Self, String>> {
        let mut xmp = Xmp::default();
        container.xmp.iter().for_each(|packet| xmp.add(packet));
        match (dynamic_depth(&xmp, container.trailer), gdepth(xmp.all())) {
            (Some(Ok(found)), _) | (_, Some(Ok(found))) => Some(Ok(found)),
            (newer, older) => newer.or(older),
        }
    }
}

const STRIPPED: &str = "it is missing or cut short, as happens when a photo is edited or sent through a messenger";

fn gdepth(fields: Fields) -> Option<Result<Embedded, String>> {
    fields.text("GDepth:Data").or(fields.text("GDepth:Format"))?;
    let data = |name| from_base64(fields.text(name)?);
    let Some(map) = data("GDepth:Data") else { return Some(Err(STRIPPED.into())) };
    Some(Ok(Embedded { map, encoding: encoding(fields, "GDepth"), original: data("GImage:Data"), focal: None }))
}

fn dynamic_depth(xmp: &Xmp, trailer: &[u8]) -> Option<Result<Embedded, String>> {
    let (camera, uri) = xmp.entries().find_map(|entry| Some((entry, entry.text("DepthMap:DepthURI")?)))?;
    let Some(map) = item(xmp, uri, trailer) else { return Some(Err(STRIPPED.into())) };
    let original = camera.text("Image:ItemURI").filter(|_| camera.is("Image:ItemSemantic", "Original"));
    let model = |name| camera.number(&format!("ImagingModel:{name}"));
    // It is written either in pixels, or in lengths of the longer side.
    let in_pixels = || Some(model("FocalLengthX")? / model("ImageWidth")?.max(model("ImageHeight")?));
    let focal = [in_pixels(), model("FocalLengthX")].into_iter().flatten().map(|focal| focal as f32).find(is_a_lens);
    let original = original.and_then(|uri| item(xmp, uri, trailer)).map(Vec::from);
    Some(Ok(Embedded { map: map.into(), encoding: encoding(camera, "DepthMap"), original, focal }))
}

/// One of the files that follow the main picture, in the order of the container's directory.
fn item<'a>(xmp: &Xmp, uri: &str, trailer: &'a [u8]) -> Option<&'a [u8]> {
    let mut items = xmp.entries().filter(|entry| entry.text("Item:Mime").or(entry.text("Item:Length")).is_some());
    let count = |item: Fields, name| item.number(name).map_or(0, |bytes| bytes.min(trailer.len() as f64) as usize);
    let (mut end, mut last, mut wanted) = (count(items.next()?, "Item:Padding"), (0, 0), None);
    for item in items {
        // One with no length shares the bytes of the one before.
        if let length @ 1.. = count(item, "Item:Length") {
            (last, end) = ((end, length), end.saturating_add(length));
        }
        wanted = wanted.or((item.text("Item:DataURI") == Some(uri)).then_some(last));
    }
    let (start, length) = wanted?;
    let at = |start: usize| trailer.get(start..)?.get(..length);
    let begins = |bytes: &&[u8]| bytes.starts_with(JPEG) || bytes.starts_with(PNG);
    let is_whole =
        |bytes: &&[u8]| begins(bytes) && (bytes.ends_with(b"\xFF\xD9") || bytes.ends_with(b"IEND\xAE\x42\x60\x82"));
    // A gain map or a video, which this directory does not list, may lie before the items, after them or both.
    let from_end = trailer.len().checked_sub(end - start);
    let starts = [start].into_iter().chain(from_end).chain(0..trailer.len());
    starts.filter_map(at).find(is_whole).or(at(start).filter(begins))
}

/// The two formats have the same fields, under different prefixes.
fn encoding(fields: Fields, prefix: &str) -> Encoding {
    let name = |field| format!("{prefix}:{field}");
    let [near, far] = ["Near", "Far"].map(|end| fields.number(&name(end)).unwrap_or(f64::NAN) as f32);
    let is_unit = |words: [&str; 2]| words.iter().any(|word| fields.is(&name("Units"), word));
    let is_linear = fields.is(&name("Format"), "RangeLinear");
    let is_usable =
        near < far && if is_linear { near >= 0.0 && far.is_normal() } else { near > 0.0 && near.is_normal() };
    if !is_usable || is_unit(["Diopters", "Dioptres"]) {
        return Encoding::Relative;
    }
    let units = [(["m", "Meters"], 1.0), (["cm", "Centimeters"], 0.01), (["mm", "Millimeters"], 0.001)];
    Encoding::Range(Range {
        near,
        far,
        is_linear,
        is_along_ray: fields.is(&name("MeasureType"), "OpticRay"),
        metres: units.into_iter().find(|unit| is_unit(unit.0)).map(|unit| unit.1),
    })
}

/// It may be broken into lines, which XML may have escaped, and may lack its padding.
fn from_base64(text: &str) -> Option<Vec<u8>> {
    let config = GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let mut digits = quick_xml::escape::unescape(text).ok()?.into_owned().into_bytes();
    digits.retain(|byte| !byte.is_ascii_whitespace());
    GeneralPurpose::new(&alphabet::STANDARD, config.with_decode_allow_trailing_bits(true)).decode(digits).ok()
}
