//! Textures, which are measured here and decoded by the browser.

use imagesize::ImageType;

use super::limits::{self, LARGEST_MODEL, MAX_TEXTURE_SIDE};
use super::{files::extension, tga};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// PNG, JPEG, WebP, AVIF, GIF or BMP.
    Web,
    Ktx2,
    /// Decode it with [`Image::tga_pixels`].
    Tga,
}

pub struct Image {
    pub name: String,
    pub encoding: Encoding,
    pub bytes: Vec<u8>,
    pub size: [usize; 2],
    /// To be shown at half its width and height.
    pub halved: bool,
}

impl Image {
    pub fn recognise(name: &str, bytes: &[u8]) -> Result<Self, String> {
        let known = imagesize::image_type(bytes).ok().zip(imagesize::blob_size(bytes).ok());
        let (encoding, size) = match known {
            Some((ImageType::Ktx2, size)) => (Encoding::Ktx2, [size.width, size.height]),
            Some((_, size)) => (Encoding::Web, [size.width, size.height]),
            None if extension(name) == "tga" => (Encoding::Tga, tga::size(bytes).ok_or("it is damaged")?),
            None => {
                return Err("it is damaged, or is not a PNG, JPEG, WebP, AVIF, KTX2, GIF, BMP or TGA picture".into());
            }
        };
        Ok(Self { name: name.into(), encoding, bytes: bytes.into(), size, halved: false })
    }

    pub fn within_limit(self) -> Result<Self, String> {
        let [width, height] = self.size;
        if width.max(height) > MAX_TEXTURE_SIDE {
            return Err(format!(
                "the texture {} is {width} × {height}, over the limit of {MAX_TEXTURE_SIDE} on a side. Shrink it.",
                self.name
            ));
        }
        Ok(self)
    }

    /// RGBA, from the top row down. `None` if it is damaged.
    pub fn tga_pixels(&self) -> Option<Vec<u8>> {
        tga::decode(&self.bytes)
    }
}

pub fn left_out(name: &str, cause: &str) -> String {
    format!("Shown without the texture {name}: {}.", cause.trim_end_matches('.'))
}

/// Halves the images if that is what it takes for them to fit in memory, and says whether it did.
pub fn fit_memory_budget(images: &mut [Option<Image>]) -> Result<bool, String> {
    let bytes: u64 = images.iter().flatten().map(|image| 4 * image.size[0] as u64 * image.size[1] as u64).sum();
    limits::check_bytes(bytes / 4).map_err(|cause| format!("with its textures, {cause}"))?;
    let halved = bytes > LARGEST_MODEL as u64;
    images.iter_mut().flatten().for_each(|image| image.halved = halved);
    Ok(halved)
}
