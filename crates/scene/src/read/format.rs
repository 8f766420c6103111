//! Tells a file's format by what is in it, and only then by its name.

use std::borrow::Cow;

use super::{files::extension, stl, text};

/// The formats that people are likely to try, and that are not read.
const OTHERS: [&str; 28] = [
    "3dm", "3ds", "3mf", "7z", "abc", "blend", "c4d", "dae", "drc", "dwg", "dxf", "e57", "fbx", "ifc", "iges", "igs",
    "las", "laz", "max", "rar", "skp", "sldprt", "step", "stp", "usd", "usda", "usdc", "usdz",
];

pub const ADVICE: &str = "Oriel reads glTF, GLB, OBJ, STL and PLY, Gaussian splats (PLY, SPZ, SOG, SPLAT, KSPLAT) and photos, alone or in a zip.";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Gltf,
    Obj,
    Ply,
    AsciiStl,
    BinaryStl,
}

pub fn is_another_format(name: &str) -> bool {
    OTHERS.contains(&extension(name).as_str())
}

/// What people are given in place of a model. `start` is the file's text, from its first word.
pub fn refuse_stand_in(start: &[u8]) -> Result<(), String> {
    let begins = |word: &str| start.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word.as_bytes()));
    Err(match () {
        () if start.is_empty() => "the file is empty.",
        () if begins("version https://git-lfs") => "it is a Git LFS pointer, not the model. Download the real file.",
        () if begins("<!doctype html") || begins("<html") => {
            "it is a web page, not a model. Use the address of the file itself."
        }
        () => return Ok(()),
    }
    .into())
}

impl Format {
    /// Also gives the bytes to parse, which for text have no byte-order mark and are not UTF-16.
    pub fn recognise<'a>(name: &str, bytes: &'a [u8]) -> Result<(Self, Cow<'a, [u8]>), String> {
        if bytes.starts_with(b"glTF") {
            return Ok((Self::Gltf, bytes.into()));
        }
        if stl::has_exact_binary_length(bytes) {
            return Ok((Self::BinaryStl, bytes.into()));
        }
        let plain = text::plain(bytes);
        let start = plain.trim_ascii_start();
        let begins = |word: &str| start.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word.as_bytes()));
        let head = &start[..start.len().min(4096)];
        let is_text = !head[..head.len().min(512)].iter().any(|&byte| byte < b'\t');
        let has_line = |keyword| text::lines(head).any(|(_, line)| text::is(text::split_word(line).0, keyword));
        refuse_stand_in(start)?;

        let format = match extension(name).as_str() {
            _ if text::is(text::split_word(head).0, "ply") => Self::Ply,
            _ if is_text && begins("{") => Self::Gltf,
            _ if is_text && (has_line("facet") || has_line("endsolid")) => Self::AsciiStl,
            "stl" if is_text && begins("solid") => Self::AsciiStl,
            "stl" => return Ok((Self::BinaryStl, bytes.into())),
            "obj" if is_text || has_line("v") => Self::Obj,
            _ if is_text && has_line("v") => Self::Obj,
            kind @ ("glb" | "gltf" | "obj" | "ply") => {
                let kind = kind.to_uppercase().replace("GLTF", "glTF");
                return Err(format!("it does not begin as {kind} files do. It is damaged, or in another format."));
            }
            kind if is_another_format(name) => {
                return Err(format!("{} files cannot be read. {ADVICE}", kind.to_uppercase()));
            }
            _ => return Err(format!("it is not in a known model format. {ADVICE}")),
        };
        Ok((format, plain))
    }
}
