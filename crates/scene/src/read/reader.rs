//! Which reader a file is for. Each is a download of its own, so the one that has opened a file may have to hand it over.

use super::files::{extension, zip};
use super::{Host, stl, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    /// [`super::read`], which also says what is wrong with a file that nothing reads.
    Meshes,
    /// PLY, SPZ, `.splat` and `.ksplat`.
    Splats,
    Sog,
    GltfSplats,
    Photos,
}

/// The endings of the formats that hold nothing but splats.
const SPLATS: [&str; 4] = ["spz", "sog", "splat", "ksplat"];

impl Reader {
    /// By what is in the file, and only then by its name. glTF is for [`Self::Meshes`] until its JSON has been read.
    pub fn of(name: &str, bytes: &[u8]) -> Self {
        let plain = text::head(bytes);
        let head = plain.trim_ascii_start();
        match bytes {
            [b'g', b'l', b'T', b'F', ..] => Self::Meshes,
            [b'N', b'G', b'S', b'P', ..] | [0x1F, 0x8B, 8, ..] => Self::Splats,
            _ if text::is(text::split_word(head).0, "ply") => Self::splats_if(is_splat_ply(head)),
            _ if is_sog_meta(head) || zip::is_zip(bytes) && extension(name) == "sog" => Self::Sog,
            _ if stl::has_exact_binary_length(bytes) && extension(name) != "splat" => Self::Meshes,
            _ if is_picture(bytes) => Self::Photos,
            _ => Self::splats_if(SPLATS.contains(&extension(name).as_str()) || is_ksplat(bytes) || is_dot_splat(bytes)),
        }
    }

    fn splats_if(holds_splats: bool) -> Self {
        if holds_splats { Self::Splats } else { Self::Meshes }
    }

    /// An error if the host takes the file to this reader, which ends the work of the one that asks.
    pub fn hand_over(self, host: &impl Host) -> Result<(), String> {
        if host.hand_over(self) { Err("it is for another reader.".into()) } else { Ok(()) }
    }
}

pub fn contains(bytes: &[u8], word: &str) -> bool {
    bytes.windows(word.len()).any(|window| window == word.as_bytes())
}

/// JPEG, PNG, GIF, TIFF, BMP, WebP, or AVIF and HEIC.
fn is_picture(bytes: &[u8]) -> bool {
    let has = |at: usize, word: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(word));
    [&b"\xFF\xD8\xFF"[..], b"\x89PNG", b"GIF8", b"II*\0", b"MM\0*"].iter().any(|signature| has(0, signature))
        || has(0, b"BM") && has(6, &[0; 4])
        || has(0, b"RIFF") && has(8, b"WEBP")
        || [b"ftypavi", b"ftyphei", b"ftypmif"].iter().any(|brand| has(4, *brand))
}

fn is_splat_ply(head: &[u8]) -> bool {
    let lines = text::lines(head).map(|(_, line)| line).take_while(|line| !text::is(line.trim_ascii(), "end_header"));
    let names = lines.filter(|line| text::is(text::split_word(line).0, "property"));
    let is_telling = |name: &&[u8]| ["scale_0", "rot_0"].iter().any(|known| text::is(name, known));
    let names: Vec<_> = names.filter_map(|line| text::words(line).last()).collect();
    names.iter().copied().filter(is_telling).count() >= 2 || names.iter().any(|name| text::is(name, "packed_position"))
}

/// A `meta.json`, or the `lod-meta.json` that lists several.
pub fn is_sog_meta(text: &[u8]) -> bool {
    let has = |keys: [&str; 2]| keys.iter().all(|key| contains(text, key));
    text.starts_with(b"{") && (has(["\"means\"", "\"files\""]) || has(["\"lodLevels\"", "\"filenames\""]))
}

/// The format has no signature, but its header is mostly zeros, after a version of 0.1 and a number of sections.
pub fn is_ksplat(bytes: &[u8]) -> bool {
    let Some(header) = bytes.first_chunk::<4096>() else { return false };
    let word = |at: usize| u32::from_le_bytes(header.as_chunks().0[at / 4]);
    header[..2] == [0, 1] && (1..1 << 16).contains(&word(4)) && header[64..].iter().all(|&byte| byte == 0)
}

/// The format has no header, but each of its rows has three positive scales and a unit quaternion.
pub fn is_dot_splat(bytes: &[u8]) -> bool {
    let (rows, rest) = bytes.as_chunks::<32>();
    let is_plausible = |row: &&[u8; 32]| {
        let is_scale = |word: &[u8; 4]| (0.0..1e6).contains(&f32::from_le_bytes(*word));
        let length_squared: i32 = row[28..].iter().map(|&byte| (i32::from(byte) - 128).pow(2)).sum();
        row[12..24].as_chunks().0.iter().all(is_scale) && (120 * 120..136 * 136).contains(&length_squared)
    };
    rest.is_empty() && 10 * rows.iter().take(100).filter(is_plausible).count() > 9 * rows.len().min(100)
}
