//! What trainers add to a PLY: comments in its header, and the elements that Apple's SHARP writes after its splats.

use glam::{DMat3, DQuat, DVec2, DVec3, dvec2};
use oriel_scene::read::text;
use oriel_scene::{ColourSpace, SplatPacker, Up};
use oriel_space::Pose;

use super::vertex::Layout;
use crate::capture::{Capture, degree_of};
use crate::staging::{Axes, Camera};

pub fn read_comments(header: &[u8], capture: &mut Capture) {
    let header = header.to_ascii_lowercase();
    for (_, line) in text::lines(&header) {
        match text::words(line).collect::<Vec<_>>()[..] {
            // Brush and PlayCanvas write the first, and Postshot the others.
            [b"comment", b"splatrendermode:", mode] => capture.packer.antialiased = mode == b"mip",
            [b"comment", b"postshot.anti_aliasing=1"] | [b"comment", b"antialiased", b"1"] => {
                capture.packer.antialiased = true;
            }
            // Nerfstudio's. Brush writes “y” for the usual −y, or else a vector.
            [b"comment", b"vertical", b"axis:", b"z"] => capture.axes = Axes::stated(Up::Z),
            [b"comment", b"vertical", b"axis:", x, y, z, ..] => {
                let up = DVec3::from([x, y, z].map(|word| text::number(word).unwrap_or(f64::NAN)));
                if up.try_normalize().is_some() {
                    let axis = up.abs().max_position();
                    let ways = [[Up::X, Up::MinusX], [Up::Y, Up::MinusY], [Up::Z, Up::MinusZ]][axis];
                    capture.axes = Axes::stated(ways[usize::from(up[axis] < 0.0)]);
                }
            }
            _ => {}
        }
    }
}

/// SHARP trains in linear light. It stores that (1), or converts it to sRGB for other viewers (0), and its own
/// converts it back. Harmonics cannot be converted, so a file that has them was trained as it is stored.
pub fn apply_colour_space(stored: &[f32], layout: &mut Layout, capture: &mut Capture) {
    let Some(is_srgb) = stored.first().map(|&index| index == 0.0) else { return };
    if !is_srgb || layout.harmonics.is_empty() {
        let antialiased = capture.packer.antialiased;
        capture.packer = SplatPacker::new(degree_of(layout.harmonics.len() / 3), ColourSpace::Linear);
        (capture.packer.antialiased, layout.makes_linear) = (antialiased, is_srgb);
    }
}

/// The matrices are OpenCV's, row by row, but pixels count from the picture's corner.
pub fn camera(intrinsic: &[f32], extrinsic: &[f32], image_size: &[f32]) -> Option<Camera> {
    let pair = |x: f32, y: f32| dvec2(x.into(), y.into());
    let (focal, centre, size) = match (intrinsic, image_size) {
        (&[fx, _, cx, _, fy, cy, _, _, _], &[width, height]) => (pair(fx, fy), pair(cx, cy), pair(width, height)),
        // Its first files.
        (&[fx, fy, width, height], _) => (pair(fx, fy), pair(width, height) / 2.0, pair(width, height)),
        _ => return None,
    };
    let entry = |row: usize, column: usize| f64::from(extrinsic[4 * row + column]);
    let column = |column: usize| DVec3::new(entry(0, column), entry(1, column), entry(2, column));
    let (rotation, translation) = match extrinsic.len() {
        0 => (DMat3::IDENTITY, DVec3::ZERO),
        12 => (DMat3::from_cols(column(0), column(1), column(2)).transpose(), column(3)),
        16 => (DMat3::from_cols(column(0), column(1), column(2)), column(3)),
        _ => return None,
    };
    let corners = [dvec2(-centre.x, centre.y - size.y) / focal, dvec2(size.x - centre.x, centre.y) / focal];
    let is_rigid = (rotation * rotation.transpose()).abs_diff_eq(DMat3::IDENTITY, 0.01) && rotation.determinant() > 0.0;
    let is_lens = focal.min(size).cmpgt(DVec2::ZERO).all()
        && (corners[1] - corners[0]).to_array().iter().all(|side| (1e-4..1e3).contains(side));
    (is_rigid && is_lens && translation.is_finite()).then(|| {
        let opencv_from_model = Pose::new(translation, DQuat::from_mat3(&rotation).normalize());
        let opencv_from_camera = Pose::new(DVec3::ZERO, DQuat::from_xyzw(1.0, 0.0, 0.0, 0.0));
        Camera { model_from_camera: opencv_from_model.inverse() * opencv_from_camera, corners }
    })
}
