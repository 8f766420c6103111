//! PlayCanvas's SOG: a `meta.json`, and lossless WebP pictures with a pixel for each splat.

use std::{f32::consts::SQRT_2, io::Cursor, rc::Rc};

use image_webp::WebPDecoder;
use oriel_scene::read::{Bytes, Files, Host, limits::Budget, paths, text, uri_from_path, zip};
use oriel_scene::{ColourSpace, Gaussian, SplatPacker};
use serde_json::Value;

use crate::capture::{Capture, MOST_SPLATS, check_count, coefficients, degree_of};
use crate::numbers::{
    Codebook, codebook, colour_from_dc, exp, fractions, from_smallest_three, from_wxyz, sigmoid, three,
};

/// The palette of harmonics has this many entries in each row of its picture.
const PALETTE_COLUMNS: usize = 64;
/// So many pixels may be spare in a picture. The largest palette has nearly as many.
const SPARE_PIXELS: usize = 1 << 20;
/// Each picture's part of the `meta.json`, and its place among that part's files.
const PICTURES: [(&str, usize); 7] =
    [("means", 0), ("means", 1), ("quats", 0), ("scales", 0), ("sh0", 0), ("shN", 1), ("shN", 0)];

/// Where the files that a `meta.json` names are.
enum Folder<'a, H> {
    Beside(&'a Files<'a, H>),
    Zipped { entries: Vec<(String, zip::Entry)>, meta: usize, budget: Budget },
}

impl<H: Host> Folder<'_, H> {
    async fn get_all(&self, uris: &[String]) -> Result<Vec<Result<Bytes, String>>, String> {
        let (entries, meta, budget) = match self {
            Self::Beside(files) => return files.get_all(uris.iter().map(String::as_str)).await,
            Self::Zipped { entries, meta, budget } => (entries, &entries[*meta].0, budget),
        };
        let get = |uri: &String| {
            let found = paths::find(meta, uri, entries.iter().map(|entry| entry.0.as_str()));
            budget.spend(0)?;
            let bytes = entries[found.ok_or("it is missing from the zip")?].1.extract()?;
            budget.spend(bytes.len() as u64).map(|()| Rc::new(bytes))
        };
        Ok(uris.iter().map(get).collect())
    }
}

/// What to call the model at `path`. Every SOG's `meta.json` has the same name, but its folder has one of its own.
pub fn name(path: &str) -> &str {
    let (file, folder) = (paths::file_name(path), paths::file_name(paths::folder(path).trim_end_matches('/')));
    if matches!(file, "meta.json" | "lod-meta.json") && !folder.is_empty() { folder } else { file }
}

/// `bytes` are the `meta.json`, or a zip of the whole.
pub async fn read<H: Host>(bytes: &Bytes, files: &Files<'_, H>) -> Result<Capture, String> {
    let (meta, folder) = if zip::is_zip(bytes) { unzip(bytes)? } else { (bytes.to_vec(), Folder::Beside(files)) };
    read_folder(&meta, &folder).await
}

fn unzip<'a, H>(bytes: &Bytes) -> Result<(Vec<u8>, Folder<'a, H>), String> {
    let mut entries = zip::list(bytes)?;
    entries.retain(|(path, _)| !paths::is_clutter(path));
    let metas = entries.iter().enumerate().filter(|(_, (path, _))| path.to_ascii_lowercase().ends_with("meta.json"));
    let (meta, _) =
        metas.min_by_key(|(_, (path, _))| path.matches('/').count()).ok_or("it is a zip with no meta.json.")?;
    Ok((entries[meta].1.extract()?, Folder::Zipped { entries, meta, budget: Budget::default() }))
}

async fn read_folder(bytes: &[u8], folder: &Folder<'_, impl Host>) -> Result<Capture, String> {
    let (top, mut notes) = (parse(bytes)?, Vec::new());
    let is_antialiased = top["model"] == "antialiased";
    let mut metas = Vec::new();
    if top["filenames"].is_array() {
        let uris = finest_level(&top, &mut notes)?;
        for (uri, file) in uris.iter().zip(folder.get_all(&uris).await?) {
            metas.push((uri.clone(), parse(&needed(uri, file)?)?));
        }
    } else {
        metas.push((String::new(), top));
    }
    let counts: Vec<_> = metas.iter().map(|(_, meta)| count(meta)).collect::<Result<_, _>>()?;
    check_count(counts.iter().map(|&count| count as u64).sum())?;

    let mut pieces = Vec::new();
    for (from, meta) in &metas {
        let uri = |&(part, nth): &(&str, usize)| {
            let name = meta[part]["files"][nth].as_str().ok_or_else(|| lacks(part, "files"));
            name.map(|name| uri_from_path(from, name))
        };
        let used = &PICTURES[..if meta["shN"].is_object() { 7 } else { 5 }];
        let uris: Vec<_> = used.iter().map(uri).collect::<Result<_, _>>()?;
        let files = uris.iter().zip(folder.get_all(&uris).await?);
        pieces
            .push(files.map(|(uri, file)| Ok((uri.clone(), needed(uri, file)?))).collect::<Result<Vec<_>, String>>()?);
    }
    let palette_width = |files: &Vec<(String, Bytes)>| Some(open(&files.get(6)?.1).ok()?.dimensions().0 as usize);
    let degree = degree_of(pieces.iter().filter_map(palette_width).max().unwrap_or(0) / PALETTE_COLUMNS);
    let mut capture = Capture::new(degree, ColourSpace::Srgb);
    capture.packer.antialiased = is_antialiased;
    capture.notes.append(&mut notes);
    for (((_, meta), files), count) in metas.iter().zip(pieces).zip(counts) {
        let (decoder, mut gaussian) = (Decoder::new(meta, &files, count)?, Gaussian::default());
        (0..count).for_each(|index| decoder.push(index, &mut gaussian, &mut capture.packer));
    }
    Ok(capture)
}

fn parse(bytes: &[u8]) -> Result<Value, String> {
    serde_json::from_str(&text::string(&text::plain(bytes))).map_err(|error| {
        format!("its meta.json is damaged or cut short at line {}, column {}.", error.line(), error.column())
    })
}

fn needed(uri: &str, file: Result<Bytes, String>) -> Result<Bytes, String> {
    file.map_err(|cause| format!("it needs {}: {}.", paths::decode_uri(uri), cause.trim_end_matches('.')))
}

fn lacks(part: &str, key: &str) -> String {
    format!("its meta.json has no usable “{key}” for “{part}”.")
}

/// Some programs write 3 as 3.0.
fn whole(number: &Value) -> Option<u64> {
    number.as_f64().filter(|number| *number >= 0.0).map(|number| number as u64)
}

fn count(meta: &Value) -> Result<usize, String> {
    let count = match meta["version"].as_f64().unwrap_or(1.0) {
        1.0 => &meta["means"]["shape"][0],
        2.0 => &meta["count"],
        other => return Err(format!("it is SOG version {}, and only versions 1 and 2 can be read.", other as i32)),
    };
    check_count(whole(count).ok_or("its meta.json does not say how many splats there are.")?)
}

/// A `lod-meta.json` has a tree, whose leaves name a file for each level of detail. This gives the files of the
/// finest level that is within the limit, and the surroundings.
fn finest_level(top: &Value, notes: &mut Vec<String>) -> Result<Vec<String>, String> {
    fn gather(node: &Value, level: &str, files: &mut [bool]) -> u64 {
        let own = &node["lods"][level];
        if let Some(is_used) = whole(&own["file"]).and_then(|file| files.get_mut(file as usize)) {
            *is_used = true;
        }
        let below = node["children"].as_array().into_iter().flatten().map(|child| gather(child, level, files));
        below.fold(whole(&own["count"]).unwrap_or(0), u64::saturating_add)
    }
    let names = top["filenames"].as_array().map_or(&[][..], Vec::as_slice);
    let levels = whole(&top["lodLevels"]).unwrap_or(1).clamp(1, 32);
    for level in 0..levels {
        let mut is_used = vec![false; names.len()];
        if gather(&top["tree"], &level.to_string(), &mut is_used) <= MOST_SPLATS as u64 || level + 1 == levels {
            notes.extend(
                (level > 0).then(|| format!("Shown at level of detail {level}, since the finer are over the limit.")),
            );
            let used = names.iter().zip(is_used).filter_map(|(name, is_used)| is_used.then_some(name));
            return Ok(used
                .chain([&top["environment"]])
                .filter_map(|name| Some(uri_from_path("", name.as_str()?)))
                .collect());
        }
    }
    unreachable!("the last level is always taken")
}

fn open(bytes: &[u8]) -> Result<WebPDecoder<Cursor<&[u8]>>, image_webp::DecodingError> {
    WebPDecoder::new(Cursor::new(bytes))
}

/// Decoded here, since a browser would multiply the colours by the alpha.
#[derive(Default)]
struct Picture {
    bytes: Vec<u8>,
    channels: usize,
    width: usize,
}

impl Picture {
    fn decode((uri, bytes): &(String, Bytes), least: usize) -> Result<Self, String> {
        let name = paths::decode_uri(uri);
        let damaged = |_| format!("{name} is damaged, or is not a WebP picture.");
        let mut decoder = open(bytes).map_err(damaged)?;
        let ((width, height), channels) = (decoder.dimensions(), if decoder.has_alpha() { 4 } else { 3 });
        let pixels = u64::from(width) * u64::from(height);
        if !(least as u64..=(4 * least + SPARE_PIXELS) as u64).contains(&pixels) {
            return Err(format!("{name} is {width} × {height} pixels, which does not fit its number of splats."));
        }
        let mut bytes = vec![0; channels * pixels as usize];
        decoder.read_image(&mut bytes).map_err(damaged)?;
        Ok(Self { bytes, channels, width: width as usize })
    }

    #[inline]
    fn at(&self, index: usize) -> [u8; 4] {
        match self.bytes[index * self.channels..][..self.channels] {
            [red, green, blue, alpha] => [red, green, blue, alpha],
            [red, green, blue] => [red, green, blue, 255],
            _ => [0; 4],
        }
    }
}

/// What the bytes of one of a part's channels stand for: version 2 lists that, and version 1 gives its two ends.
fn channel_codebook(meta: &Value, part: &str, channel: usize) -> Result<Codebook, String> {
    let Some(listed) = meta[part]["codebook"].as_array() else {
        let [least, most] = ends(meta, part, channel)?;
        return Ok(codebook(|byte| least + (most - least) * byte / 255.0));
    };
    // JavaScript writes an infinite first entry as null.
    let first = listed.iter().find_map(Value::as_f64).ok_or_else(|| lacks(part, "codebook"))?;
    Ok(codebook(|byte| listed.get(byte as usize).and_then(Value::as_f64).unwrap_or(first) as f32))
}

fn ends(meta: &Value, part: &str, channel: usize) -> Result<[f32; 2], String> {
    let end =
        |key: &str| meta[part][key].as_f64().or(meta[part][key][channel].as_f64()).ok_or_else(|| lacks(part, key));
    Ok([end("mins")? as f32, end("maxs")? as f32])
}

struct Decoder {
    /// As [`PICTURES`].
    pictures: [Picture; 7],
    /// A coordinate is stored as `sign(x) · ln(1 + |x|)`, whose exponential is the product of what its low byte and its
    /// high byte stand for.
    positions: [[Codebook; 2]; 3],
    scales: [Codebook; 3],
    colours: [Codebook; 3],
    opacities: Codebook,
    harmonics: Codebook,
    coefficients: usize,
}

impl Decoder {
    fn new(meta: &Value, files: &[(String, Bytes)], count: usize) -> Result<Self, String> {
        let mut pictures: [Picture; 7] = Default::default();
        for (nth, file) in files.iter().enumerate() {
            pictures[nth] = Picture::decode(file, if nth == 6 { 0 } else { count })?;
        }
        let width = pictures[6].width;
        let in_palette = width / PALETTE_COLUMNS;
        if width != PALETTE_COLUMNS * coefficients(degree_of(in_palette)) {
            return Err(format!("its palette of harmonics is {width} pixels wide, which suits no degree."));
        }
        let (mut positions, mut scales, mut colours) = ([[[0.0; 256]; 2]; 3], [[0.0; 256]; 3], [[0.0; 256]; 3]);
        for channel in 0..3 {
            let [least, most] = ends(meta, "means", channel)?;
            let step = (most - least) / 65535.0;
            positions[channel] =
                [codebook(|low| (low * step).exp()), codebook(|high| (least + 256.0 * high * step).exp())];
            scales[channel] = channel_codebook(meta, "scales", channel)?.map(exp);
            colours[channel] = channel_codebook(meta, "sh0", channel)?;
        }
        let opacities = match meta["sh0"]["codebook"].is_array() {
            true => codebook(|byte| byte / 255.0),
            false => channel_codebook(meta, "sh0", 3)?.map(sigmoid),
        };
        let harmonics = if in_palette > 0 { channel_codebook(meta, "shN", 0)? } else { [0.0; 256] };
        Ok(Self { pictures, positions, scales, colours, opacities, harmonics, coefficients: in_palette })
    }

    /// A function of its own, since browsers optimise WebAssembly only between calls.
    #[inline(never)]
    fn push(&self, index: usize, gaussian: &mut Gaussian, packer: &mut SplatPacker) {
        let [low, high, rotation, scale, colour] = [0, 1, 2, 3, 4].map(|nth| self.pictures[nth].at(index));
        gaussian.centre = three(|axis| {
            let [lows, highs] = &self.positions[axis];
            let power = lows[usize::from(low[axis])] * highs[usize::from(high[axis])];
            (power - 1.0) / power.min(1.0)
        });
        gaussian.rotation = from_wxyz(match rotation[3] {
            tag @ 252.. => from_smallest_three((tag - 252).into(), (fractions(&rotation) - 0.5) * SQRT_2),
            _ => [1.0, 0.0, 0.0, 0.0],
        });
        gaussian.scale = three(|axis| self.scales[axis][usize::from(scale[axis])]);
        gaussian.colour = colour_from_dc(three(|channel| self.colours[channel][usize::from(colour[channel])]));
        gaussian.opacity = self.opacities[usize::from(colour[3])];
        if self.coefficients > 0 {
            let [.., labels, palette] = &self.pictures;
            let [low, high, ..] = labels.at(index);
            let length = self.coefficients * palette.channels;
            let entry = palette.bytes.get(usize::from(u16::from_le_bytes([low, high])) * length..).unwrap_or_default();
            let mut pixels = entry.chunks_exact(palette.channels);
            for colours in gaussian.harmonics.iter_mut().take(self.coefficients) {
                let look_up = |pixel: &[u8]| [0, 1, 2].map(|channel| self.harmonics[usize::from(pixel[channel])]);
                *colours = pixels.next().map_or([0.0; 3], look_up);
            }
        }
        packer.push(gaussian);
    }
}
