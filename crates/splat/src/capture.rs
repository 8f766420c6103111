//! Splats while they are being read, and what their file says about them.

use oriel_scene::read::{Bundle, Model};
use oriel_scene::{ColourSpace, ModelInfo, Packed, SplatPacker, Up};

use crate::staging::{self, Axes, Camera};

/// In one file. With all their harmonics, so many take 576 MB.
pub const MOST_SPLATS: usize = 8_000_000;

pub struct Capture {
    pub packer: SplatPacker,
    pub axes: Axes,
    pub camera: Option<Camera>,
    pub notes: Vec<String>,
    pub has_meshes: bool,
}

pub fn check_count(count: u64) -> Result<usize, String> {
    if count > MOST_SPLATS as u64 {
        let most = MOST_SPLATS / 1_000_000;
        return Err(format!("it has {count} splats, over the limit of {most} million. Crop it or thin it out."));
    }
    Ok(count as usize)
}

pub fn cut_short(has: usize, needs: u64) -> String {
    format!("it is cut short: it has {has} of its {needs} bytes. Download it again.")
}

/// For each colour, above degree 0.
pub fn coefficients(degree: usize) -> usize {
    (degree + 1).pow(2) - 1
}

/// The highest that so many coefficients for each colour make up.
pub fn degree_of(coefficients: usize) -> usize {
    (coefficients + 1).isqrt() - 1
}

impl Capture {
    /// With the axes of a 3DGS PLY, which the formats that were made from it have kept.
    pub fn new(degree: usize, colour_space: ColourSpace) -> Self {
        let notes = (degree > 3).then(|| "Its harmonics above degree 3 are left out.".into()).into_iter().collect();
        let (packer, axes) = (SplatPacker::new(degree, colour_space), Axes::usually(Up::MinusY));
        Self { packer, axes, camera: None, notes, has_meshes: false }
    }

    /// The model has no files.
    pub fn finish(self, name: &str) -> Result<Model, String> {
        let (count, mut packed) = (self.packer.count(), Packed::default());
        packed.add_splats(self.packer);
        let bounds = packed.scene.reach;
        if bounds.is_empty() {
            let cause = if count == 0 { "it has no splats." } else { "none of its splats has a finite position." };
            return Err(format!("{name}: {cause} Export it again."));
        }
        if !staging::stage(&mut packed, self.axes, self.camera) {
            return Err(format!("{name}: its coordinates are too large to draw. Check its scale."));
        }
        let info = ModelInfo {
            name: name.into(),
            splats: count as u64,
            min: bounds.min,
            max: bounds.max,
            extent: packed.scene.extent(),
            notes: self.notes,
            ..ModelInfo::default()
        };
        Ok(Model { info, packed, images: Vec::new(), bundle: Bundle::new(Vec::new()), choices: Vec::new() })
    }
}
