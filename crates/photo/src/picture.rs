//! One picture file, decoded.

use std::io::Cursor;

use glam::{IVec2, Vec3, ivec2};
use oriel_scene::read::{
    Image,
    limits::{LARGEST_MODEL, MAX_TEXTURE_SIDE},
};

use crate::{
    grid::{Grid, scaled},
    metadata::{Container, Embedded, Exif},
};

/// A larger photo is shrunk to this many pixels, which is more than a screen shows and 85 MB on the GPU.
const MOST_PIXELS: f32 = 16e6;
const LONGEST_TEXTURE: f32 = 8192.0;
/// Of the copy that is looked at. Half of it is still as fine as the mesh.
const LONGEST_COPY: i32 = 1280;

const DAMAGED: &str = "it is damaged, or this browser cannot decode it";
const HEIC: &str = "this browser cannot decode HEIC pictures. Export it as a JPEG. \
                    To keep a portrait's depth, export its depth map too, and open the two together";

/// The platform's decoder of pictures. Sizes are in pixels.
pub trait Decoder {
    type Bitmap;

    /// Shrinks it to `width`, if there is one. A colour profile is applied unless the picture `is_data`.
    fn decode(&self, file: &[u8], width: Option<i32>, is_data: bool) -> impl Future<Output = Option<Self::Bitmap>>;

    fn crop(&self, bitmap: &Self::Bitmap, start: IVec2, size: IVec2) -> impl Future<Output = Option<Self::Bitmap>>;

    fn bitmap(&self, rgba: &[u8], size: IVec2) -> impl Future<Output = Option<Self::Bitmap>>;

    fn size(&self, bitmap: &Self::Bitmap) -> IVec2;

    /// RGBA, scaled to `size`.
    fn pixels(&self, bitmap: &Self::Bitmap, size: IVec2) -> Option<Vec<u8>>;
}

/// Its pixels lie as they are stored, before EXIF's orientation.
pub struct Picture<B> {
    pub bitmap: B,
    /// A small copy, in sRGB.
    pub colours: Grid<Vec3>,
    pub is_transparent: bool,
    pub exif: Exif,
    pub embedded: Option<Result<Embedded, String>>,
}

/// A picture's numbers as they are stored, from 0 to 1, at no more than [`LONGEST_COPY`].
pub struct Samples {
    pub values: Grid<Vec3>,
    pub has_16_bits: bool,
    pub exif: Exif,
}

/// Errors are phrases about the file.
fn measure(bytes: &[u8]) -> Result<(Container<'_>, IVec2, Exif), String> {
    let container = Container::read(bytes);
    let [width, height] = Image::recognise("", &container.picture).map_err(|_| undecodable(bytes))?.size;
    if width.max(height) > MAX_TEXTURE_SIDE {
        return Err(format!("it is {width} × {height}, over the limit of {MAX_TEXTURE_SIDE} on a side. Shrink it"));
    }
    let size = ivec2(width as i32, height as i32).max(IVec2::ONE);
    let exif = container.exif.map(|tiff| Exif::read(tiff, size)).unwrap_or_default();
    Ok((container, size, exif))
}

fn undecodable(bytes: &[u8]) -> String {
    let brands = bytes.get(4..bytes.len().min(40)).filter(|rest| rest.starts_with(b"ftyp")).unwrap_or_default();
    let is_heic = brands.chunks(4).any(|brand| brand.starts_with(b"hei") || brand.starts_with(b"hev"));
    if is_heic { HEIC } else { DAMAGED }.into()
}

fn copy<D: Decoder>(decoder: &D, bitmap: &D::Bitmap) -> Result<(IVec2, Vec<u8>), String> {
    let size = scaled(decoder.size(bitmap), LONGEST_COPY).min(decoder.size(bitmap));
    Ok((size, decoder.pixels(bitmap, size).ok_or("this browser cannot read its pixels")?))
}

impl<B> Picture<B> {
    pub async fn decode(decoder: &impl Decoder<Bitmap = B>, bytes: &[u8]) -> Result<Self, String> {
        let (container, size, exif) = measure(bytes)?;
        let scale =
            (MOST_PIXELS / size.element_product() as f32).sqrt().min(LONGEST_TEXTURE / size.max_element() as f32);
        let width = (scale < 1.0).then(|| (size.x as f32 * scale).ceil() as i32);
        let bitmap = decoder.decode(&container.picture, width, false).await.ok_or_else(|| undecodable(bytes))?;
        let (size, rgba) = copy(decoder, &bitmap)?;
        Ok(Self {
            bitmap,
            colours: Grid::from_rgba(size, &rgba),
            is_transparent: rgba.chunks(4).any(|pixel| pixel[3] < 250),
            exif,
            embedded: Embedded::read(&container),
        })
    }
}

impl Samples {
    pub async fn decode(decoder: &impl Decoder, bytes: &[u8]) -> Result<Self, String> {
        let (container, size, exif) = measure(bytes)?;
        // Browsers keep only 8 of the bits.
        if has_16_bits(bytes) {
            return Ok(Self { values: png_samples(bytes).ok_or(DAMAGED)?, has_16_bits: true, exif });
        }
        let width = (size.max_element() > LONGEST_COPY).then(|| scaled(size, LONGEST_COPY).x);
        let bitmap = decoder.decode(&container.picture, width, true).await.ok_or_else(|| undecodable(bytes))?;
        let (size, rgba) = copy(decoder, &bitmap)?;
        Ok(Self { values: Grid::from_rgba(size, &rgba), has_16_bits: false, exif })
    }
}

pub fn has_16_bits(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89PNG") && bytes.get(24) == Some(&16)
}

/// Takes the nearest pixel, since the mean of a depth and of "no measurement" is neither.
fn png_samples(bytes: &[u8]) -> Option<Grid<Vec3>> {
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().ok()?;
    let mut frame = vec![0; reader.output_buffer_size().filter(|&size| size <= LARGEST_MODEL)?];
    let info = reader.next_frame(&mut frame).ok().filter(|info| info.bit_depth == png::BitDepth::Sixteen)?;
    let (full, channels) = (ivec2(info.width as i32, info.height as i32), info.color_type.samples());
    let size = scaled(full, LONGEST_COPY).min(full);
    Some(Grid::new(size, |cell| {
        let pixel = (2 * cell + 1) * full / (2 * size);
        let words = frame[pixel.y as usize * info.line_size + 2 * channels * pixel.x as usize..].as_chunks().0;
        let level = |channel: usize| f32::from(u16::from_be_bytes(words[if channels < 3 { 0 } else { channel }]));
        Vec3::new(level(0), level(1), level(2)) / f32::from(u16::MAX)
    }))
}
