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

use oriel_scene::read::{Bytes, Files, Host, Model, Reader, Source, extension, format, text, zip};

use capture::Capture;
pub use capture::MOST_SPLATS;
pub use ply::PlyStream;

pub struct Splatted {
    pub model: Model,
    /// It is glTF with meshes too, which [`oriel_scene::read::read`] reads and [`Model::add_splats`] joins to these.
    pub has_meshes: bool,
}

pub async fn read(host: &impl Host, source: Source<'_>) -> Result<Splatted, String> {
    let (files, bytes) = Files::open(host, source).await?;
    let name = sog::name(files.path()).to_owned();
    let capture = parse(&bytes, &files).await.map_err(|cause| format!("{name}: {cause}"))?;
    let (has_meshes, (bundle, choices)) = (capture.has_meshes, files.finish());
    Ok(Splatted { model: Model { bundle, choices, ..capture.finish(&name)? }, has_meshes })
}

async fn parse(bytes: &Bytes, files: &Files<'_, impl Host>) -> Result<Capture, String> {
    let head = text::head(bytes);
    let head = head.trim_ascii_start();
    let is_meta = oriel_scene::read::is_sog_meta(head);
    let is_json = head.strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""));
    if bytes.starts_with(b"glTF") || is_json && !is_meta && !oriel_scene::read::is_dot_splat(bytes) {
        if let Some(capture) = gltf::read(&text::plain(bytes), files).await? {
            return Ok(capture);
        }
        Reader::Meshes.hand_over(files.host)?;
        return Err("it has no Gaussian splats.".into());
    }
    format::refuse_stand_in(head)?;
    match Reader::of(files.name(), bytes) {
        Reader::Splats => {}
        other => other.hand_over(files.host)?,
    }
    match extension(files.name()).as_str() {
        _ if is_meta => sog::read(bytes, &sog::Beside(files)).await,
        _ if zip::is_zip(bytes) => sog::read_zip(bytes).await,
        _ if ply::is_ply(head) => ply::read(&text::plain(bytes)),
        _ if gzip::is_gzip(bytes) && ply::is_ply(&gzip::start(bytes)?) => ply::read(&gzip::whole(bytes)?),
        _ if bytes.starts_with(spz::SIGNATURE) || gzip::is_gzip(bytes) => spz::read(bytes),
        _ if oriel_scene::read::is_ksplat(bytes) => ksplat::read(bytes),
        _ if oriel_scene::read::is_dot_splat(bytes) => dot_splat::read(bytes),
        "ksplat" => ksplat::read(bytes),
        "splat" => dot_splat::read(bytes),
        "json" => Err("it is damaged, or is not the meta.json of a SOG.".into()),
        kind @ ("spz" | "sog") => {
            Err(format!("it does not begin as {} files do. It is damaged, or in another format.", kind.to_uppercase()))
        }
        _ => Err(format!("it is not in a known format of Gaussian splats. {}", format::ADVICE)),
    }
}
