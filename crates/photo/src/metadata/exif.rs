//! Which way up a photo is, and what lens took it.

use exif::{In, Tag, Value};
use glam::{Affine2, IVec2, Vec2, Vec2Swizzles};

/// The diagonal of a frame of 36 by 24 mm.
const FULL_FRAME_MM: f32 = 43.267;

/// EXIF's number, from 1 to 8. Any other is upright.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Orientation(u32);

impl Orientation {
    pub fn is_upright(self) -> bool {
        !(2..=8).contains(&self.0)
    }

    /// In coordinates from 0 to 1, from the top left.
    pub fn stored_from_upright(self) -> Affine2 {
        let (x, y) = (Vec2::X, Vec2::Y);
        let (right, down) = match self.0 {
            2 => (-x, y),
            3 => (-x, -y),
            4 => (x, -y),
            5 => (y, x),
            6 => (-y, x),
            7 => (-y, -x),
            8 => (y, -x),
            _ => (x, y),
        };
        Affine2::from_cols(right, down, (Vec2::ONE - right - down) / 2.0)
    }

    pub fn upright_size(self, stored: IVec2) -> IVec2 {
        if (5..=8).contains(&self.0) { stored.yx() } else { stored }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Exif {
    pub orientation: Orientation,
    /// In lengths of the picture's longer side.
    pub focal: Option<f32>,
}

/// As [`Exif::focal`], for the lens that gives the same diagonal angle as one of so many millimetres does on 35 mm film.
pub fn focal_of_equivalent(millimetres: f32, size: IVec2) -> f32 {
    millimetres / FULL_FRAME_MM * size.as_vec2().length() / size.max_element() as f32
}

impl Exif {
    /// Whatever can be read of it. `size` is the picture's, in pixels.
    pub fn read(tiff: &[u8], size: IVec2) -> Self {
        let read = exif::Reader::new().continue_on_error(true).read_raw(tiff.into());
        let Ok(fields) = read.or_else(|error| error.distill_partial_result(drop)) else { return Self::default() };
        let number = |tag| {
            let number = match &fields.get_field(tag, In::PRIMARY)?.value {
                Value::Rational(ratios) => ratios.first()?.to_f32(),
                other => other.get_uint(0)? as f32,
            };
            Some(number).filter(|number| number.is_normal())
        };
        let on_focal_plane = || {
            let unit_mm = match number(Tag::FocalPlaneResolutionUnit).unwrap_or(2.0) as u32 {
                3 => 10.0,
                4 => 1.0,
                5 => 0.001,
                _ => 25.4,
            };
            // The resolution is of the pixels that the camera wrote, which may have been resized since.
            let written = number(Tag::PixelXDimension).zip(number(Tag::PixelYDimension));
            let longest = written.map_or(size.max_element() as f32, |(width, height)| width.max(height));
            Some(number(Tag::FocalLength)? * number(Tag::FocalPlaneXResolution)? / unit_mm / longest)
        };
        let equivalent = number(Tag::FocalLengthIn35mmFilm).map(|millimetres| focal_of_equivalent(millimetres, size));
        Self {
            orientation: Orientation(number(Tag::Orientation).unwrap_or(1.0) as u32),
            focal: equivalent.filter(is_a_lens).or_else(on_focal_plane).filter(is_a_lens),
        }
    }
}

/// From about 6 mm to 3,000 mm, on 35 mm film.
pub fn is_a_lens(focal: &f32) -> bool {
    (0.15..=90.0).contains(focal)
}
