//! Writes each format as its own source or specification does.

use std::f32::consts::SQRT_2;
use std::io::Write;

use glam::{Quat, Vec3};
use half::f16;
use oriel_scene::Gaussian;
use serde_json::{Value, json};

const SH_C0: f32 = 0.282_094_8;

/// The same numbers on every run.
pub struct Random(pub u64);

impl Random {
    pub fn between(&mut self, from: f32, to: f32) -> f32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        from + (to - from) * (self.0 >> 40) as f32 / (1 << 24) as f32
    }

    pub fn vector(&mut self, from: f32, to: f32) -> Vec3 {
        [(); 3].map(|()| self.between(from, to)).into()
    }

    pub fn direction(&mut self) -> Vec3 {
        std::iter::repeat_with(|| self.vector(-1.0, 1.0)).find(|vector| vector.length() < 1.0).unwrap().normalize()
    }
}

/// No two numbers in them are alike.
pub fn gaussians(count: usize) -> Vec<Gaussian> {
    let mut random = Random(7);
    let gaussian = |_| Gaussian {
        centre: random.vector(-1.0, 1.0),
        scale: random.vector(-5.0, -2.0).exp(),
        rotation: Quat::from_axis_angle(random.direction(), random.between(0.0, 2.5)),
        opacity: random.between(0.1, 0.95),
        colour: random.vector(0.0, 1.0),
        harmonics: [(); 15].map(|()| random.vector(-0.9, 0.9).into()),
    };
    (0..count).map(gaussian).collect()
}

fn coefficients(degree: usize) -> usize {
    (degree + 1) * (degree + 1) - 1
}

fn wxyz(rotation: Quat) -> [f32; 4] {
    [rotation.w, rotation.x, rotation.y, rotation.z]
}

fn dc(gaussian: &Gaussian) -> Vec3 {
    (gaussian.colour - 0.5) / SH_C0
}

pub fn logit(opacity: f32) -> f32 {
    (opacity / (1.0 - opacity)).ln()
}

fn byte(fraction: f32) -> u8 {
    (fraction * 255.0).round() as u8
}

fn rgba(gaussian: &Gaussian) -> [u8; 4] {
    gaussian.colour.extend(gaussian.opacity).to_array().map(byte)
}

/// The place of the largest part, and the others with the signs that make it positive.
fn smallest_three(parts: [f32; 4]) -> (u32, [f32; 3]) {
    let largest = (0..4).max_by(|&a, &b| parts[a].abs().total_cmp(&parts[b].abs())).unwrap();
    let others: Vec<_> = (0..4).filter(|&nth| nth != largest).map(|nth| parts[nth] * parts[largest].signum()).collect();
    (largest as u32, others.try_into().unwrap())
}

/// A property of a PLY: its type, its name, and its value in each row.
pub type Column = (&'static str, String, Vec<f64>);

pub fn column(kind: &'static str, name: &str, values: impl IntoIterator<Item = impl Into<f64>>) -> Column {
    (kind, name.into(), values.into_iter().map(Into::into).collect())
}

pub fn columns(gaussians: &[Gaussian], degree: usize) -> Vec<Column> {
    let mut columns = Vec::new();
    let mut add =
        |name: &str, value: &dyn Fn(&Gaussian) -> f32| columns.push(column("float", name, gaussians.iter().map(value)));
    (0..3).for_each(|axis| add(["x", "y", "z"][axis], &|it| it.centre[axis]));
    (0..3).for_each(|channel| add(&format!("f_dc_{channel}"), &|it| dc(it)[channel]));
    let count = coefficients(degree);
    (0..3 * count).for_each(|nth| {
        add(&format!("f_rest_{nth}"), &|it| it.harmonics.get(nth % count).map_or(9.0, |it| it[nth / count]))
    });
    add("opacity", &|it| logit(it.opacity));
    (0..3).for_each(|axis| add(&format!("scale_{axis}"), &|it| it.scale[axis].ln()));
    (0..4).for_each(|nth| add(&format!("rot_{nth}"), &|it| 1.7 * wxyz(it.rotation)[nth]));
    columns
}

pub fn ply_of(encoding: &str, comments: &str, elements: &[(&str, Vec<Column>)]) -> Vec<u8> {
    let (mut header, mut body) = (format!("ply\nformat {encoding} 1.0\n{comments}"), Vec::new());
    for (name, columns) in elements {
        header += &format!("element {name} {}\n", columns[0].2.len());
        columns.iter().for_each(|(kind, name, _)| header += &format!("property {kind} {name}\n"));
        for row in 0..columns[0].2.len() {
            for (kind, _, values) in columns {
                let mut bytes = match *kind {
                    _ if encoding == "ascii" => format!("{} ", values[row]).into_bytes(),
                    "float" => (values[row] as f32).to_le_bytes().into(),
                    "double" => values[row].to_le_bytes().into(),
                    "uint" => (values[row] as u32).to_le_bytes().into(),
                    // An empty list is its length alone.
                    "uchar" | "list uchar int" => vec![values[row] as u8],
                    _ => unreachable!(),
                };
                if encoding == "binary_big_endian" {
                    bytes.reverse();
                }
                body.extend(bytes);
            }
            body.extend((encoding == "ascii").then_some(b'\n'));
        }
    }
    [header.as_bytes(), b"end_header\n", &body].concat()
}

pub const BINARY: &str = "binary_little_endian";

pub fn ply(gaussians: &[Gaussian], degree: usize) -> Vec<u8> {
    ply_of(BINARY, "", &[("vertex", columns(gaussians, degree))])
}

/// Each chunk has ranges of its own. The first files had none for colours.
pub fn compressed_ply(gaussians: &[Gaussian], degree: usize, encoding: &str, has_colour_ranges: bool) -> Vec<u8> {
    let reach = |index: usize| 1.0 + (index / 256) as f32 / 4.0;
    let starts = || (0..gaussians.len()).step_by(256);
    let mut chunks = Vec::new();
    for (names, middle, half) in [("x y z", 0.0, 1.0), ("scale_x scale_y scale_z", -3.5, 1.5), ("r g b", 0.5, 0.6)] {
        for (end, side) in [("min", -1.0), ("max", 1.0)].into_iter().filter(|_| has_colour_ranges || names != "r g b") {
            let values = || starts().map(|start| middle + side * half * reach(start));
            chunks.extend(names.split(' ').map(|name| column("float", &format!("{end}_{name}"), values())));
        }
    }
    let words = gaussians.iter().enumerate().map(|(index, it)| {
        let fractions = |values: Vec3, middle: f32, half: f32| (values - middle) / (2.0 * half * reach(index)) + 0.5;
        let field = |fraction: f32, most: f32| (fraction * most).round() as u32;
        let fields = |it: Vec3| field(it.x, 2047.0) << 21 | field(it.y, 1023.0) << 11 | field(it.z, 2047.0);
        let (largest, others) = smallest_three(wxyz(it.rotation));
        let colour = if has_colour_ranges { fractions(it.colour, 0.5, 0.6) } else { it.colour };
        [
            fields(fractions(it.centre, 0.0, 1.0)),
            others.iter().fold(largest, |word, part| word << 10 | field(part / SQRT_2 + 0.5, 1023.0)),
            fields(fractions(it.scale.ln(), -3.5, 1.5)),
            u32::from_be_bytes(rgba(&Gaussian { colour, ..*it })),
        ]
    });
    let names = ["position", "rotation", "scale", "color"].into_iter().enumerate();
    let vertices =
        names.map(|(nth, name)| column("uint", &format!("packed_{name}"), words.clone().map(|words| words[nth])));
    let quantise = |(_, name, values): Column| {
        column("uchar", &name, values.iter().map(|value| ((value / 8.0 + 0.5) * 256.0).floor()))
    };
    let harmonics: Vec<_> =
        columns(gaussians, degree).into_iter().filter(|it| it.1.starts_with("f_rest")).map(quantise).collect();
    ply_of(
        encoding,
        "",
        &[("chunk", chunks), ("vertex", vertices.collect()), ("sh", harmonics)][..if degree > 0 { 3 } else { 2 }],
    )
}

pub fn dot_splat(gaussians: &[Gaussian]) -> Vec<u8> {
    let row = |it: &Gaussian| {
        let floats = it.centre.to_array().into_iter().chain(it.scale.to_array()).flat_map(f32::to_le_bytes);
        floats.chain(rgba(it)).chain(wxyz(it.rotation).map(|part| (part * 128.0 + 128.0).round() as u8))
    };
    gaussians.iter().flat_map(row).collect()
}

/// In two sections, each with room to spare. Compressed ones have a full bucket of three, and then buckets of one.
pub fn ksplat(gaussians: &[Gaussian], degree: usize, level: u8) -> Vec<u8> {
    let put =
        |bytes: &mut [u8], at: usize, word: usize| bytes[at..at + 4].copy_from_slice(&(word as u32).to_le_bytes());
    let (mut file, mut bodies) = (vec![0; 4096], Vec::new());
    (file[1], file[20]) = (1, level);
    [(4, 2), (8, 2), (12, gaussians.len() + 2), (16, gaussians.len())]
        .into_iter()
        .for_each(|(at, word)| put(&mut file, at, word));
    for section in gaussians.chunks(gaussians.len().div_ceil(2)) {
        let (mut header, count) = (vec![0; 1024], section.len());
        let partial = if level > 0 { count - 3 } else { 0 };
        let middle = |index: usize| Vec3::splat(index.saturating_sub(2) as f32 / count as f32);
        [(0, count), (4, count + 1), (40, degree)].into_iter().for_each(|(at, word)| put(&mut header, at, word));
        if level > 0 {
            let words = [
                (8, 3),
                (12, partial + 1),
                (16, 5_f32.to_bits() as usize),
                (20, 12),
                (24, 32767),
                (32, 1),
                (36, partial),
            ];
            words.into_iter().for_each(|(at, word)| put(&mut header, at, word));
            bodies.extend(1_u32.to_le_bytes().repeat(partial));
            bodies.extend((2..count).flat_map(|index| middle(index).to_array()).flat_map(f32::to_le_bytes));
        }
        file.extend(header);
        for (index, it) in section.iter().chain(&section[..1]).enumerate() {
            let number = |value: f32| match level {
                0 => value.to_le_bytes().to_vec(),
                _ => f16::from_f32(value).to_le_bytes().to_vec(),
            };
            let steps = ((it.centre - middle(index)) / 2.5 * 32767.0 + 32767.0).round().to_array();
            match level {
                0 => bodies.extend(it.centre.to_array().into_iter().flat_map(number)),
                _ => bodies.extend(steps.into_iter().flat_map(|step| (step as u16).to_le_bytes())),
            }
            bodies.extend(it.scale.to_array().into_iter().chain(wxyz(it.rotation)).flat_map(number));
            bodies.extend(rgba(it));
            for band in [0..3, 3..8].into_iter().take(degree) {
                let values = (0..3).flat_map(|channel| it.harmonics[band.clone()].iter().map(move |it| it[channel]));
                bodies.extend(
                    values.flat_map(|value| if level == 2 { vec![byte(value / 3.0 + 0.5)] } else { number(value) }),
                );
            }
        }
    }
    [file, bodies].concat()
}

/// With a name, as the `gzip` program writes it.
pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let trailer = [rawzip::crc32(bytes), bytes.len() as u32].map(u32::to_le_bytes);
    [b"\x1F\x8B\x08\x08\0\0\0\0\0\x03a\0", &miniz_oxide::deflate::compress_to_vec(bytes, 1)[..], trailer.as_flattened()]
        .concat()
}

/// Before any gzip.
pub fn spz(gaussians: &[Gaussian], degree: usize, version: u8, flags: u8, extensions: &[u8]) -> Vec<u8> {
    let mut streams: [Vec<u8>; 6] = Default::default();
    for it in gaussians {
        for value in it.centre.to_array() {
            match version {
                1 => streams[0].extend(f16::from_f32(value).to_le_bytes()),
                _ => streams[0].extend(&((value * 2048.0).round() as i32).to_le_bytes()[..3]),
            }
        }
        streams[1].push(byte(it.opacity));
        streams[2].extend((dc(it) * 0.15 + 0.5).to_array().map(byte));
        streams[3].extend(((it.scale.ln() + 10.0) * 16.0 / 255.0).to_array().map(byte));
        let (largest, others) = smallest_three(it.rotation.to_array());
        let field = |part: &f32| u32::from(*part < 0.0) << 9 | (part.abs() * SQRT_2 * 511.0).round() as u32;
        match version {
            1 | 2 => streams[4].extend((it.rotation.xyz() * it.rotation.w.signum() / 2.0 + 0.5).to_array().map(byte)),
            _ => streams[4].extend(others.iter().fold(largest, |word, part| word << 10 | field(part)).to_le_bytes()),
        }
        let values = it.harmonics.as_flattened().iter().chain(&[0.7; 27]).take(3 * coefficients(degree));
        streams[5].extend(values.map(|value| (value * 128.0 + 128.0).round() as u8));
    }
    let count = (gaussians.len() as u32).to_le_bytes();
    let header = [&b"NGSP"[..], &[version, 0, 0, 0], &count, &[degree as u8, 11, flags]].concat();
    if version < 4 {
        return [&header[..], &[0], &streams.concat(), extensions].concat();
    }
    let streams: Vec<_> = streams.iter().filter(|stream| !stream.is_empty()).collect();
    let level = ruzstd::encoding::CompressionLevel::Fastest;
    let frames: Vec<_> = streams.iter().map(|stream| ruzstd::encoding::compress_to_vec(&stream[..], level)).collect();
    let table = frames.iter().zip(&streams).flat_map(|(frame, stream)| [frame.len() as u64, stream.len() as u64]);
    let (table, start) =
        (table.flat_map(u64::to_le_bytes).collect::<Vec<_>>(), (32 + extensions.len() as u32).to_le_bytes());
    [&header[..], &[frames.len() as u8], &start, &[0; 12], extensions, &table, &frames.concat()].concat()
}

/// Each file's path and bytes.
pub type Folder = Vec<(String, Vec<u8>)>;

/// `meta.json` comes first.
pub fn sog(gaussians: &[Gaussian], degree: usize, version: u8) -> Folder {
    let webp = |mut pixels: Vec<[u8; 4]>, width: usize| {
        let (mut file, height) = (Vec::new(), pixels.len().div_ceil(width));
        pixels.resize(width * height, [0; 4]);
        let encoder = image_webp::WebPEncoder::new(&mut file);
        encoder.encode(pixels.as_flattened(), width as u32, height as u32, image_webp::ColorType::Rgba8).unwrap();
        file
    };
    let picture = |pixel: &dyn Fn(&Gaussian) -> [u8; 4]| webp(gaussians.iter().map(pixel).collect(), 4);
    let bytes = |values: Vec3, [from, to]: [f32; 2], alpha: u8| {
        let [red, green, blue] = ((values - from) / (to - from)).to_array().map(byte);
        [red, green, blue, alpha]
    };
    let half = |it: &Gaussian, nth: usize| {
        let step = |x: f32| (((x.abs().ln_1p().copysign(x) + 1.0) / 2.0 * 65535.0).round() as u16).to_le_bytes()[nth];
        [step(it.centre.x), step(it.centre.y), step(it.centre.z), 255]
    };
    let part = |[from, to]: [f32; 2], ends: Value, files: Value| match version {
        1 => json!({ "mins": ends[0], "maxs": ends[1], "files": files }),
        _ => {
            json!({ "codebook": (0..256).map(|nth| from + (to - from) * nth as f32 / 255.0).collect::<Vec<_>>(), "files": files })
        }
    };
    let mut meta = json!({
        "means": { "shape": [gaussians.len(), 3], "mins": [-1, -1, -1], "maxs": [1, 1, 1], "files": ["means_l.webp", "means_u.webp"] },
        "quats": { "files": ["quats.webp"] },
        "scales": part([-5.0, -2.0], json!([[-5, -5, -5], [-2, -2, -2]]), json!(["scales.webp"])),
        "sh0": part([-2.0, 2.0], json!([[-2, -2, -2, -3], [2, 2, 2, 3]]), json!(["sh0.webp"])),
    });
    let rotation = |it: &Gaussian| {
        let (largest, others) = smallest_three(wxyz(it.rotation));
        bytes(Vec3::from(others) * SQRT_2, [-1.0, 1.0], 252 + largest as u8)
    };
    let opacity = |it: &Gaussian| byte(if version == 1 { (logit(it.opacity) + 3.0) / 6.0 } else { it.opacity });
    let mut files = vec![
        ("means_l.webp", picture(&|it| half(it, 0))),
        ("means_u.webp", picture(&|it| half(it, 1))),
        ("quats.webp", picture(&rotation)),
        ("scales.webp", picture(&|it| bytes(it.scale.ln(), [-5.0, -2.0], 255))),
        ("sh0.webp", picture(&|it| bytes(dc(it), [-2.0, 2.0], opacity(it)))),
    ];
    if degree > 0 {
        // The palette is in the opposite order.
        let entries = gaussians.iter().rev().flat_map(|it| &it.harmonics[..coefficients(degree)]);
        let palette = entries.map(|&colours| bytes(colours.into(), [-1.0, 1.0], 255)).collect();
        let labels = (0..gaussians.len()).rev().map(|label| [label as u8, (label >> 8) as u8, 0, 255]).collect();
        files.extend([
            ("shN_centroids.webp", webp(palette, 64 * coefficients(degree))),
            ("shN_labels.webp", webp(labels, 4)),
        ]);
        meta["shN"] = part([-1.0, 1.0], json!([-1, 1]), json!(["shN_centroids.webp", "shN_labels.webp"]));
    }
    if version > 1 {
        (meta["version"], meta["count"], meta["model"]) =
            (version.into(), gaussians.len().into(), "antialiased".into());
    }
    files.insert(0, ("meta.json", meta.to_string().into()));
    files.into_iter().map(|(path, bytes)| (path.into(), bytes)).collect()
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (path, bytes) in files {
        let (mut entry, config) = archive.new_file(*path).start().unwrap();
        let mut counted = config.wrap(&mut entry);
        counted.write_all(bytes).unwrap();
        let (_, written) = counted.finish().unwrap();
        entry.finish(written).unwrap();
    }
    archive.finish().unwrap()
}

/// A glTF with one node, whose mesh has one primitive of splats.
pub struct Gltf {
    pub json: Value,
    pub binary: Vec<u8>,
}

impl Gltf {
    pub fn empty() -> Self {
        let primitive =
            json!({ "mode": 0, "attributes": {}, "extensions": { "KHR_gaussian_splatting": { "kernel": "ellipse" } } });
        let json = json!({
            "asset": { "version": "2.0" }, "extensionsUsed": ["KHR_gaussian_splatting"], "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0 }], "meshes": [{ "primitives": [primitive] }], "accessors": [], "bufferViews": [],
        });
        Self { json, binary: Vec::new() }
    }

    pub fn of(gaussians: &[Gaussian], degree: usize) -> Self {
        let mut gltf = Self::empty();
        let named = |name: &str| format!("KHR_gaussian_splatting:{name}");
        gltf.floats("POSITION", gaussians.iter().map(|it| it.centre.to_array()));
        gltf.floats(&named("ROTATION"), gaussians.iter().map(|it| it.rotation.to_array()));
        gltf.floats(&named("SCALE"), gaussians.iter().map(|it| it.scale.to_array()));
        gltf.floats(&named("OPACITY"), gaussians.iter().map(|it| [it.opacity]));
        gltf.floats(&named("SH_DEGREE_0_COEF_0"), gaussians.iter().map(|it| dc(it).to_array()));
        for (place, (band, nth)) in (1..=degree).flat_map(|band| (0..=2 * band).map(move |nth| (band, nth))).enumerate()
        {
            gltf.floats(
                &named(&format!("SH_DEGREE_{band}_COEF_{nth}")),
                gaussians.iter().map(|it| it.harmonics[place]),
            );
        }
        gltf
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let views = self.json["bufferViews"].as_array_mut().unwrap();
        views.push(json!({ "buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len() }));
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        views.len() - 1
    }

    pub fn attribute(&mut self, name: &str, bytes: &[u8], mut accessor: Value) {
        accessor["bufferView"] = self.view(bytes).into();
        let accessors = self.json["accessors"].as_array_mut().unwrap();
        accessors.push(accessor);
        self.primitive()["attributes"][name] = (accessors.len() - 1).into();
    }

    pub fn floats<const N: usize>(&mut self, name: &str, rows: impl Iterator<Item = [f32; N]>) {
        let bytes: Vec<_> = rows.flatten().flat_map(f32::to_le_bytes).collect();
        let shape = ["SCALAR", "VEC2", "VEC3", "VEC4"][N - 1];
        self.attribute(name, &bytes, json!({ "componentType": 5126, "type": shape, "count": bytes.len() / 4 / N }));
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"] = json!([{ "byteLength": self.binary.len() }]);
        let json = json.to_string();
        let word = |length: usize| (length as u32).to_le_bytes();
        let (whole, binary) = (word(28 + json.len() + self.binary.len()), word(self.binary.len()));
        [&b"glTF"[..], &word(2), &whole, &word(json.len()), b"JSON", json.as_bytes(), &binary, b"BIN\0", &self.binary]
            .concat()
    }
}
