//! Files of Gaussian splats to scenes. `docs/reference/formats.md` lists what is read, and `docs/methods/loading.md`
//! says how a capture's bulk, its up and its viewpoint are found.
//!
//! Each format feeds a [`oriel_scene::SplatPacker`] one splat at a time. Errors are sentences for the user.

mod capture;
mod dot_splat;
mod gltf;
mod gzip;
mod ksplat;
mod numbers;
mod ply;
mod sog;
mod spz;
mod staging;

use oriel_scene::read::{Bytes, Files, Host, Model, Reader, Source, extension, format, is_dot_splat, is_ksplat, text};

use capture::Capture;
pub use capture::MOST_SPLATS;
pub use ply::PlyStream;

pub struct Splatted {
    pub model: Model,
    /// It is glTF with meshes too, which [`oriel_scene::read::read`] reads and [`Model::add_splats`] joins to these.
    pub has_meshes: bool,
}

/// Reads every format.
pub async fn read(host: &impl Host, source: Source<'_>) -> Result<Splatted, String> {
    read_with(host, source, async |reader, bytes, files| match reader {
        Reader::Sog => sog::read(bytes, files).await,
        Reader::GltfSplats => parse_gltf(bytes, files).await,
        _ => parse_plain(bytes, files),
    })
    .await
}

/// For [`Reader::Splats`]. A program that calls only one of these three has none of the others' code in it.
pub async fn read_plain(host: &impl Host, source: Source<'_>) -> Result<Splatted, String> {
    read_with(host, source, async |reader, bytes, files| {
        keep_or_hand_over(reader, Reader::Splats, host)?;
        parse_plain(bytes, files)
    })
    .await
}

/// For [`Reader::Sog`].
pub async fn read_sog(host: &impl Host, source: Source<'_>) -> Result<Splatted, String> {
    read_with(host, source, async |reader, bytes, files| {
        keep_or_hand_over(reader, Reader::Sog, host)?;
        sog::read(bytes, files).await
    })
    .await
}

/// For [`Reader::GltfSplats`].
pub async fn read_gltf(host: &impl Host, source: Source<'_>) -> Result<Splatted, String> {
    read_with(host, source, async |reader, bytes, files| {
        keep_or_hand_over(reader, Reader::GltfSplats, host)?;
        parse_gltf(bytes, files).await
    })
    .await
}

fn keep_or_hand_over(wanted: Reader, own: Reader, host: &impl Host) -> Result<(), String> {
    if wanted == own { Ok(()) } else { wanted.hand_over(host).and(Err(unknown())) }
}

fn unknown() -> String {
    format!("it is not in a known format of Gaussian splats. {}", format::ADVICE)
}

async fn read_with<H: Host>(
    host: &H,
    source: Source<'_>,
    parse: impl AsyncFnOnce(Reader, &Bytes, &Files<'_, H>) -> Result<Capture, String>,
) -> Result<Splatted, String> {
    let (files, bytes) = Files::open(host, source).await?;
    let name = sog::name(files.path()).to_owned();
    let named = |cause| format!("{name}: {cause}");
    let reader = reader_of(files.name(), &bytes, host).map_err(named)?;
    let capture = parse(reader, &bytes, &files).await.map_err(named)?;
    let (has_meshes, (bundle, choices)) = (capture.has_meshes, files.finish());
    Ok(Splatted { model: Model { bundle, choices, ..capture.finish(&name)? }, has_meshes })
}

/// One of the three for splats.
fn reader_of(name: &str, bytes: &[u8], host: &impl Host) -> Result<Reader, String> {
    let head = text::head(bytes);
    let head = head.trim_ascii_start();
    format::refuse_stand_in(head)?;
    let is_json = head.strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""));
    match Reader::of(name, bytes) {
        Reader::Sog => Ok(Reader::Sog),
        _ if bytes.starts_with(b"glTF") || is_json && !is_dot_splat(bytes) => Ok(Reader::GltfSplats),
        Reader::Splats => Ok(Reader::Splats),
        other => other.hand_over(host).map(|()| Reader::Splats),
    }
}

async fn parse_gltf(bytes: &[u8], files: &Files<'_, impl Host>) -> Result<Capture, String> {
    match gltf::read(&text::plain(bytes), files).await? {
        Some(capture) => Ok(capture),
        None => Reader::Meshes.hand_over(files.host).and(Err("it has no Gaussian splats.".into())),
    }
}

fn parse_plain(bytes: &[u8], files: &Files<'_, impl Host>) -> Result<Capture, String> {
    match extension(files.name()).as_str() {
        _ if ply::is_ply(&text::head(bytes)) => ply::read(&text::plain(bytes)),
        _ if gzip::is_gzip(bytes) && ply::is_ply(&gzip::start(bytes)?) => ply::read(&gzip::whole(bytes)?),
        _ if bytes.starts_with(spz::SIGNATURE) || gzip::is_gzip(bytes) => spz::read(bytes),
        _ if is_ksplat(bytes) => ksplat::read(bytes),
        _ if is_dot_splat(bytes) => dot_splat::read(bytes),
        "ksplat" => ksplat::read(bytes),
        "splat" => dot_splat::read(bytes),
        "json" => Err("it is damaged, or is not the meta.json of a SOG.".into()),
        kind @ ("spz" | "sog") => Err(format!(
            "it does not begin as {} files do. It is damaged, or in another format.",
            kind.to_ascii_uppercase()
        )),
        _ => Err(unknown()),
    }
}
