//! Paths as models write them, and the files that they mean.

use std::cmp::Reverse;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use crate::read::text;

/// Where one thing has been exported in several formats, the first of these is read.
const MODELS: [&str; 10] = ["glb", "gltf", "vrm", "obj", "ply", "stl", "sog", "spz", "ksplat", "splat"];

pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// With its last slash.
pub fn folder(path: &str) -> &str {
    &path[..path.len() - file_name(path).len()]
}

/// In lower case.
pub fn extension(path: &str) -> String {
    file_name(path).rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).unwrap_or_default()
}

/// What macOS adds to zips and shared drives.
pub fn is_clutter(path: &str) -> bool {
    file_name(path).starts_with("._") || file_name(path) == ".DS_Store" || path.contains("__MACOSX/")
}

/// By its ending.
pub fn is_model(path: &str) -> bool {
    MODELS.contains(&extension(path).as_str())
}

pub fn is_picture_name(path: &str) -> bool {
    ["jpg", "jpeg", "png", "webp", "avif", "heic", "heif", "gif", "bmp", "tif", "tiff"]
        .contains(&extension(path).as_str())
}

/// Other programs write a `meta.json` too, but not beside pictures of splats' positions.
fn is_sog(path: &str, paths: &[&str]) -> bool {
    let is_means = |other: &&str| other.starts_with(folder(path)) && file_name(other).starts_with("means");
    file_name(path).to_ascii_lowercase().ends_with("meta.json") && paths.iter().any(is_means)
}

/// The models nearest the top, all from one folder, and each in one format only.
pub fn models<'a>(paths: &[&'a str]) -> Vec<usize> {
    let rank = |(index, &path): (usize, &&'a str)| {
        let extension = extension(path);
        let format = MODELS.iter().position(|model| *model == extension);
        Some((path.matches('/').count(), format.or_else(|| is_sog(path, paths).then_some(MODELS.len()))?, path, index))
    };
    let mut found: Vec<_> = paths.iter().enumerate().filter_map(rank).collect();
    found.sort_unstable();
    let home = found.first().map(|model| folder(model.2));
    let mut stems = std::collections::BTreeSet::new();
    found.retain(|model| Some(folder(model.2)) == home && stems.insert(model.2.rsplit_once('.').map(|(stem, _)| stem)));
    found.into_iter().map(|model| model.3).collect()
}

pub fn decode_uri(uri: &str) -> String {
    text::string(&percent_decode_str(uri).collect::<Vec<u8>>()).into()
}

/// The URI reference for a path that is written in the file at the reference `from`. Of a path from the root of
/// its author's disk, only the name means anything.
pub fn uri_from_path(from: &str, path: &str) -> String {
    const RESERVED: &AsciiSet = &CONTROLS.add(b'%').add(b'#').add(b'?').add(b' ');
    if path.starts_with("http://") || path.starts_with("https://") {
        return path.into();
    }
    // Blender begins a relative path with two slashes.
    let path = path.trim_matches('"').trim_start_matches("//").replace('\\', "/").replace("//", "/");
    let relative = if path.starts_with('/') || path.contains(':') { file_name(&path) } else { &path };
    format!("{}{}", folder(from), utf8_percent_encode(relative.trim_start_matches("./"), RESERVED))
}

/// The path that a URI reference in the file at `model` leads to.
pub fn resolve(model: &str, uri: &str) -> String {
    let whole = format!("{}{}", folder(model), decode_uri(uri.split('?').next().unwrap_or(uri)));
    let mut steps = Vec::new();
    for step in whole.split(['/', '\\']) {
        match step {
            "" | "." => {}
            ".." if steps.last().is_some_and(|&last| last != "..") => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

/// Files get moved, flattened into one list, and renamed by systems that ignore case. The best match is the one
/// whose path ends most like the one that is wanted.
pub fn find<'a>(model: &str, uri: &str, paths: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
    let wanted = resolve(model, uri);
    let best = |wanted: &str| {
        let name = file_name(wanted).to_lowercase();
        let likeness = |path: &str| {
            let steps = path.rsplit('/').zip(wanted.rsplit('/'));
            (path == wanted, steps.take_while(|(a, b)| a.to_lowercase() == b.to_lowercase()).count())
        };
        let named = paths.clone().enumerate().filter(|(_, path)| file_name(path).to_lowercase() == name);
        named.min_by_key(|&(_, path)| (Reverse(likeness(path)), !path.starts_with(folder(model)))).map(|found| found.0)
    };
    best(&wanted).or_else(|| best(uri)).or_else(|| best(&decode_uri(uri))).or_else(|| {
        let name = normalised(file_name(&wanted));
        let mut alike = paths.clone().enumerate().filter(|(_, path)| normalised(file_name(path)) == name);
        alike.next().filter(|_| alike.next().is_none() && !name.starts_with("?.")).map(|found| found.0)
    })
}

/// What is left of a name whatever its code page or Unicode form, and whether or not its spaces were replaced.
fn normalised(name: &str) -> String {
    let mut normalised = String::new();
    for letter in decode_uri(name).chars() {
        if ('\u{300}'..='\u{36F}').contains(&letter) {
            normalised.pop();
        }
        match letter {
            ' ' => normalised.push('_'),
            _ if letter.is_ascii() => normalised.push(letter.to_ascii_lowercase()),
            _ if normalised.ends_with('?') => {}
            _ => normalised.push('?'),
        }
    }
    normalised
}
