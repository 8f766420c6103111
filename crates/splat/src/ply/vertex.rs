//! A row of a 3DGS PLY: logarithms of scales, a logit, a `wxyz` quaternion, and harmonics grouped by channel.

use glam::Vec3;
use oriel_scene::read::{Component, ply::Element};
use oriel_scene::{Gaussian, SplatPacker, linear_from_srgb};

use crate::capture::{coefficients, degree_of};
use crate::numbers::{colour_from_dc, exp, from_wxyz, sigmoid, three};

/// Which column holds what, in rows of floats.
pub struct Layout {
    pub position: [usize; 3],
    rotation: [usize; 4],
    scale: [usize; 2],
    /// 2D Gaussian Splatting has none.
    thickness: Option<usize>,
    opacity: Option<(usize, Scaling)>,
    colour: Option<([usize; 3], Scaling)>,
    /// In the order of [`Gaussian::harmonics`].
    pub harmonics: Vec<usize>,
    /// For colours that were trained as light, and stored as sRGB.
    pub makes_linear: bool,
}

#[derive(Clone, Copy)]
enum Scaling {
    /// As in training: a logit, or a harmonic's coefficient.
    Trained,
    /// A fraction, of which this is the whole.
    OutOf(f32),
}

/// Those of `f_rest_0` and on: red's, then green's, then blue's.
pub fn harmonic_columns(element: &Element) -> Vec<usize> {
    (0..).map_while(|nth| element.columns(&[[&format!("f_rest_{nth}")]])).flatten().take(1 << 10).collect()
}

/// The same, in the order of [`Gaussian::harmonics`].
pub fn interleaved(by_channel: &[usize]) -> Vec<usize> {
    let stored = by_channel.len() / 3;
    (0..3 * coefficients(degree_of(stored).min(3))).map(|nth| by_channel[nth % 3 * stored + nth / 3]).collect()
}

impl Layout {
    pub fn of(element: &Element) -> Result<Self, String> {
        let lacks = |names: &str| format!("its splats have no {names}. Export it again.");
        let column = |name: &str| element.columns(&[[name]]).map(|[column]| column);
        let whole = |column: usize| match element.properties[column].value {
            Component::U8 => Some(Scaling::OutOf(255.0)),
            Component::U16 => Some(Scaling::OutOf(65535.0)),
            _ => None,
        };
        let plain = |column: usize| whole(column).unwrap_or(Scaling::OutOf(1.0));
        let trained = element.columns(&[["f_dc_0", "f_dc_1", "f_dc_2"]]).map(|columns| (columns, Scaling::Trained));
        let painted = element.columns(&[["red", "green", "blue"], ["r", "g", "b"]]);
        let opacity = column("opacity").map(|column| (column, whole(column).unwrap_or(Scaling::Trained)));
        Ok(Self {
            position: element.columns(&[["x", "y", "z"]]).ok_or_else(|| lacks("x, y and z"))?,
            rotation: element
                .columns(&[["rot_0", "rot_1", "rot_2", "rot_3"]])
                .ok_or_else(|| lacks("rot_0 to rot_3"))?,
            scale: element.columns(&[["scale_0", "scale_1"]]).ok_or_else(|| lacks("scale_0 and scale_1"))?,
            thickness: column("scale_2"),
            opacity: opacity.or(column("alpha").map(|column| (column, plain(column)))),
            colour: trained.or(painted.map(|columns| (columns, plain(columns[0])))),
            harmonics: interleaved(&harmonic_columns(element)),
            makes_linear: false,
        })
    }

    /// A function of its own, since browsers optimise WebAssembly only between calls.
    #[inline(never)]
    pub fn push(&self, row: &[u8], gaussian: &mut Gaussian, packer: &mut SplatPacker) {
        let words = row.as_chunks().0;
        let value = |column: usize| f32::from_le_bytes(words[column]);
        gaussian.centre = three(|axis| value(self.position[axis]));
        gaussian.rotation = from_wxyz(self.rotation.map(value));
        let logs = [value(self.scale[0]), value(self.scale[1]), self.thickness.map_or(f32::NEG_INFINITY, value)];
        gaussian.scale = logs.map(exp).into();
        gaussian.opacity = match self.opacity {
            Some((column, Scaling::Trained)) => sigmoid(value(column)),
            Some((column, Scaling::OutOf(whole))) => value(column) / whole,
            None => 1.0,
        };
        gaussian.colour = match self.colour {
            Some((columns, Scaling::Trained)) => colour_from_dc(three(|channel| value(columns[channel]))),
            Some((columns, Scaling::OutOf(whole))) => three(|channel| value(columns[channel])) / whole,
            None => Vec3::splat(0.5),
        };
        if self.makes_linear {
            gaussian.colour = gaussian.colour.map(linear_from_srgb);
        }
        for (coefficient, &column) in gaussian.harmonics.as_flattened_mut().iter_mut().zip(&self.harmonics) {
            *coefficient = value(column);
        }
        packer.push(gaussian);
    }
}
