//! Finds a photo's depth: inside its file, in its other half, or in a picture that came with it.

use glam::{IVec2, Vec3};
use oriel_scene::read::{Bytes, Files, Host, file_name, is_picture_name, uri_from_path};

use crate::{
    depth::{DepthMap, edge_agreement, find_halves, looks_like_map},
    grid::Grid,
    metadata::{Embedded, Exif},
    names,
    picture::{Decoder, Picture, Samples, has_16_bits},
};

/// Above this [`edge_agreement`], a map is taken to be of that photo.
const AGREES: f32 = 1.3;

#[derive(Clone)]
pub struct File {
    pub path: String,
    pub bytes: Bytes,
}

/// A photo, with its depth if it has any.
pub struct Rgbd<B> {
    pub file: File,
    /// Where the depth came from, if that is another file.
    pub map_file: Option<File>,
    pub picture: Picture<B>,
    /// Upright.
    pub map: Option<DepthMap>,
    /// It was cut from a picture whose other half is its map.
    is_half: bool,
    /// It has no depth, and may be a map itself.
    pub looks_like_map: bool,
    pub notes: Vec<String>,
}

impl File {
    fn fault(&self, cause: &str) -> String {
        format!("{}: {}.", file_name(&self.path), cause.trim_end_matches('.'))
    }

    async fn among(files: &Files<'_, impl Host>, path: &str) -> Result<Self, String> {
        let up = "../".repeat(files.path().matches('/').count());
        let bytes = files.get(&format!("{up}{}", uri_from_path("", path))).await;
        Ok(Self { path: path.into(), bytes: bytes.map_err(|cause| format!("{}: {cause}", file_name(path)))? })
    }
}

fn has_same_shape(a: IVec2, b: IVec2) -> bool {
    let ratio = (a.x as f32 / a.y as f32) / (b.x as f32 / b.y as f32);
    ratio.max(ratio.recip()) < 1.05
}

/// The chosen picture, with the map that came with it.
pub async fn open<D: Decoder>(
    decoder: &D,
    files: &Files<'_, impl Host>,
    file: File,
) -> Result<Rgbd<D::Bitmap>, String> {
    let mut photo = with_named_map(decoder, files, file, None).await?;
    let others: Vec<_> = files.paths().iter().filter(|path| *path != files.path() && is_picture_name(path)).collect();
    if let ([path], None) = (&others[..], &photo.map_file)
        && let Ok(other) = async { Rgbd::open(decoder, File::among(files, path).await?, None).await }.await
    {
        photo = photo.pair(decoder, other).await.unwrap_or_else(|alone| alone);
    }
    Ok(photo)
}

/// With the file whose name says that it is its map, if there is one other than `except`.
async fn with_named_map<D: Decoder>(
    decoder: &D,
    files: &Files<'_, impl Host>,
    file: File,
    except: Option<&str>,
) -> Result<Rgbd<D::Bitmap>, String> {
    let is_map =
        |path: &&String| Some(path.as_str()) != except && is_picture_name(path) && names::is_map_of(path, &file.path);
    let map = match files.paths().iter().find(is_map) {
        Some(path) => Some(File::among(files, path).await?),
        None => None,
    };
    Rgbd::open(decoder, file, map).await
}

/// A photo that is shown and a picture that was opened afterwards, if one is the other's map.
pub async fn complete<D: Decoder>(
    decoder: &D,
    files: &Files<'_, impl Host>,
    shown: File,
    later: &str,
) -> Result<Rgbd<D::Bitmap>, String> {
    let shown = with_named_map(decoder, files, shown, Some(later)).await?;
    let later = Rgbd::open(decoder, File::among(files, later).await?, None).await?;
    shown.pair(decoder, later).await.map_err(|shown| shown.file.fault("the other picture is not its depth map"))
}

impl<B> Rgbd<B> {
    /// With `map` for its depth, whatever that looks like, or else with what is in the file itself.
    pub async fn open(decoder: &impl Decoder<Bitmap = B>, file: File, map: Option<File>) -> Result<Self, String> {
        let mut picture = Picture::decode(decoder, &file.bytes).await.map_err(|cause| file.fault(&cause))?;
        let (embedded, notes) = (picture.embedded.take(), Vec::new());
        let mut photo = Self { file, map_file: None, picture, map: None, is_half: false, looks_like_map: false, notes };
        let mut found = match embedded {
            Some(embedded) => async { photo.take_embedded(decoder, embedded?).await }.await,
            None if map.is_none() => photo.take_half(decoder).await,
            None => Ok(()),
        };
        if let Some(file) = map {
            found =
                photo.read_map(decoder, &file).await.map(|map| (photo.map, photo.map_file) = (Some(map), Some(file)));
        }
        photo
            .notes
            .extend(found.err().map(|cause| format!("Its depth map is left out: {}.", cause.trim_end_matches('.'))));
        if photo.map.is_none() {
            let (File { path, bytes }, colours) = (&photo.file, &photo.picture.colours);
            let is_named = names::suggests_map(path) || has_16_bits(bytes) && is_dim(colours);
            photo.looks_like_map = looks_like_map(colours, is_named);
        }
        Ok(photo)
    }

    /// Gives this one back alone, unless one of the two is the other's map.
    async fn pair(self, decoder: &impl Decoder<Bitmap = B>, other: Self) -> Result<Self, Self> {
        let likeness = |it: &Self| (it.looks_like_map, names::suggests_map(&it.file.path));
        let is_swapped = likeness(&self) > likeness(&other);
        let (photo, map) = if is_swapped { (&other, &self) } else { (&self, &other) };
        let is_named = names::is_map_of(&map.file.path, &photo.file.path);
        let is_candidate = map.looks_like_map && !photo.is_half && (is_named || likeness(map) > likeness(photo));
        let found = if is_candidate { photo.read_map(decoder, &map.file).await.ok() } else { None };
        let belongs = |found: &DepthMap| {
            // Depth that it has already gives way only to a map that is plainly of the same things.
            let fits = has_same_shape(found.levels.size, photo.upright_size());
            let agrees = || edge_agreement(&photo.upright_colours(), &found.levels) > AGREES;
            is_named || if photo.map.is_none() { fits || agrees() } else { fits && agrees() }
        };
        let Some(found) = found.filter(belongs) else { return Err(self) };
        let (photo, map) = if is_swapped { (other, self) } else { (self, other) };
        Ok(Self { map: Some(found), map_file: Some(map.file), looks_like_map: false, notes: Vec::new(), ..photo })
    }

    pub fn upright_size(&self) -> IVec2 {
        self.picture.exif.orientation.upright_size(self.picture.colours.size)
    }

    pub fn upright_colours(&self) -> Grid<Vec3> {
        self.picture.colours.resampled(self.upright_size(), self.picture.exif.orientation.stored_from_upright())
    }

    /// A map without an orientation of its own was made either from the upright photo, or from its stored pixels.
    async fn read_map(&self, decoder: &impl Decoder, file: &File) -> Result<DepthMap, String> {
        let samples = Samples::decode(decoder, &file.bytes).await.map_err(|cause| file.fault(&cause))?;
        let (map, orientation) = (DepthMap::new(&samples, None), self.picture.exif.orientation);
        if orientation.is_upright() || !samples.exif.orientation.is_upright() {
            return Ok(map.turned(samples.exif.orientation));
        }
        let (turned, colours) = (map.turned(orientation), self.upright_colours());
        let fit =
            |map: &DepthMap| (has_same_shape(map.levels.size, colours.size), edge_agreement(&colours, &map.levels));
        Ok(if fit(&turned) > fit(&map) { turned } else { map })
    }

    async fn take_embedded(&mut self, decoder: &impl Decoder<Bitmap = B>, embedded: Embedded) -> Result<(), String> {
        let map = DepthMap::new(&Samples::decode(decoder, &embedded.map).await?, Some(embedded.encoding));
        let (Exif { orientation, focal }, stored) = (self.picture.exif, self.picture.colours.size);
        // Some cameras, and editors that leave the map alone, store it upright beside a photo that is not.
        let is_upright =
            !has_same_shape(map.levels.size, stored) && has_same_shape(map.levels.size, self.upright_size());
        self.map = Some(if is_upright { map } else { map.turned(orientation) });
        if let Some(original) = embedded.original
            && let Ok(original) = Picture::decode(decoder, &original).await
            && has_same_shape(original.colours.size, stored)
        {
            self.picture = original;
        }
        self.picture.exif = Exif { orientation, focal: focal.or(embedded.focal) };
        Ok(())
    }

    async fn take_half(&mut self, decoder: &impl Decoder<Bitmap = B>) -> Result<(), String> {
        let Picture { bitmap, colours, exif, .. } = &mut self.picture;
        let Some(halves) = find_halves(colours) else { return Ok(()) };
        let samples = Samples::decode(decoder, &self.file.bytes).await?;
        let (start, size) = halves.part(halves.photo, decoder.size(bitmap));
        *bitmap = decoder.crop(bitmap, start, size).await.ok_or("there is not enough memory")?;
        let (start, size) = halves.part(halves.photo, colours.size);
        *colours = colours.cropped(start, size);
        let (start, size) = halves.part(halves.map, samples.values.size);
        let samples = Samples { values: samples.values.cropped(start, size), ..samples };
        (self.map, self.is_half) = (Some(DepthMap::new(&samples, None).turned(exif.orientation)), true);
        Ok(())
    }
}

/// As a depth camera's millimetres are, in 16 bits.
fn is_dim(colours: &Grid<Vec3>) -> bool {
    colours.map(Vec3::max_element).range(0.01)[1] < 0.3
}
