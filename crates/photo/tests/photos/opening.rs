//! A host and a decoder that work in memory.

use futures_util::FutureExt;
use glam::{IVec2, ivec2};
use image::{RgbaImage, imageops};
use oriel_photo::{Decoder, PhotoModel, read};
use oriel_scene::{
    DepthSettings,
    read::{Component, Draco, Host, Meshopt, Source},
};

pub type Opened = PhotoModel<RgbaImage>;
pub type Files<'a> = &'a [(&'a str, &'a [u8])];

struct Folder<'a>(Files<'a>);

impl Host for Folder<'_> {
    async fn file(&self, path: &str) -> Result<Vec<u8>, String> {
        self.0.iter().find(|file| file.0 == path).map(|file| file.1.into()).ok_or(format!("{path}: 404"))
    }

    async fn draco(&self, _: &[u8], _: &[(u32, Component)]) -> Result<Draco, String> {
        unreachable!()
    }

    async fn meshopt(&self, _: &[u8], _: Meshopt<'_>) -> Result<Vec<u8>, String> {
        unreachable!()
    }
}

struct Images;

impl Decoder for Images {
    type Bitmap = RgbaImage;

    async fn decode(&self, file: &[u8], width: Option<i32>, _: bool) -> Option<RgbaImage> {
        let image = image::load_from_memory(file).ok()?.into_rgba8();
        let shrunk = |width| imageops::thumbnail(&image, width, (width * image.height()).div_ceil(image.width()));
        Some(width.map(|width| shrunk(width as u32)).unwrap_or(image))
    }

    async fn crop(&self, bitmap: &RgbaImage, start: IVec2, size: IVec2) -> Option<RgbaImage> {
        Some(imageops::crop_imm(bitmap, start.x as u32, start.y as u32, size.x as u32, size.y as u32).to_image())
    }

    async fn bitmap(&self, rgba: &[u8], size: IVec2) -> Option<RgbaImage> {
        RgbaImage::from_raw(size.x as u32, size.y as u32, rgba.into())
    }

    fn size(&self, bitmap: &RgbaImage) -> IVec2 {
        ivec2(bitmap.width() as i32, bitmap.height() as i32)
    }

    fn pixels(&self, bitmap: &RgbaImage, size: IVec2) -> Option<Vec<u8>> {
        let is_whole = size == self.size(bitmap);
        Some(
            if is_whole { bitmap.clone() } else { imageops::thumbnail(bitmap, size.x as u32, size.y as u32) }
                .into_raw(),
        )
    }
}

pub fn open_with(files: Files, choice: usize, settings: DepthSettings) -> Result<Opened, String> {
    let source = Source::Folder { paths: files.iter().map(|file| file.0.into()).collect(), choice };
    read(&Folder(files), &Images, source, None, settings).now_or_never().unwrap()
}

pub fn try_open(files: Files) -> Result<Opened, String> {
    open_with(files, 0, DepthSettings::default())
}

pub fn open(files: Files) -> Opened {
    try_open(files).unwrap()
}

/// The file at the address is the one with no path.
pub fn fetch(files: Files, depth_map: &str) -> Result<Opened, String> {
    let source = Source::Address { name: "photo.png" };
    read(&Folder(files), &Images, source, Some(depth_map), DepthSettings::default()).now_or_never().unwrap()
}

pub fn bundle(opened: &Opened) -> Vec<u8> {
    let mut bytes = Vec::new();
    opened.bundle.write(|piece| bytes.extend(piece));
    bytes
}

pub fn has_depth(opened: &Opened) -> bool {
    opened.info.photo.unwrap().relief.is_some()
}
