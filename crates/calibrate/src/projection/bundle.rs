//! One fit of the camera's distortion and of a homography from each projector's canvas to each photo of it.

use glam::{DMat3, DVec2};
use oriel_marker::homography;
use oriel_space::Lens;

use super::{apply, photo::Correspondence};
use crate::least_squares::{Layout, minimise_groups};

/// The distortion's centre, as a shift by a share of the longer side, then k1, k2 and k3: how far real lenses stray
/// from none. They settle only what the corners leave open.
const LENS_PRIORS: [f64; 5] = [0.02, 0.02, 0.3, 0.3, 0.3];

/// The usual error of a corner, in pixels, which weighs those priors against the corners.
pub const CORNER_NOISE: f64 = 0.1;

const HOMOGRAPHY: usize = 8;

/// One projector's board, from one place of the camera.
pub struct View {
    pub corners: Vec<Correspondence>,
    /// To the plane z = 1 of the lens.
    pub ideal_from_canvas: DMat3,
}

impl View {
    pub fn new(lens: &Lens, corners: Vec<Correspondence>) -> Option<Self> {
        let ideal: Vec<_> = corners.iter().map(|&(point, pixel)| (point, lens.ray(pixel).truncate())).collect();
        let map = homography(&ideal).filter(|map| map.determinant().is_normal())?;
        Some(Self { corners, ideal_from_canvas: map / map.z_axis.z })
    }

    /// In the photo's pixels.
    pub fn error(&self, lens: &Lens, corner: &Correspondence) -> f64 {
        reprojection(lens, &self.ideal_from_canvas, corner).length()
    }
}

/// A plane says nothing of the focal length, so that of [`Lens::guess`] only serves as the distortion's unit.
pub fn adjust(lens: &mut Lens, views: &mut [&mut View]) {
    let (plain, longer_side) = (Lens::guess(lens.size), f64::from(lens.size[0].max(lens.size[1])));
    let lens_of = |values: &[f64]| Lens {
        centre: plain.centre + DVec2::from_slice(values) * longer_side,
        distortion: [values[2], values[3], 0.0, 0.0, values[4]],
        ..plain
    };
    let map_of = |values: &[f64]| DMat3::from_cols_slice(&[&values[..HOMOGRAPHY], &[1.0]].concat());

    let (shift, [k1, k2, _, _, k3]) = ((lens.centre - plain.centre) / longer_side, lens.distortion);
    let mut start = vec![shift.x, shift.y, k1, k2, k3];
    views.iter().for_each(|view| start.extend(&view.ideal_from_canvas.to_cols_array()[..HOMOGRAPHY]));
    let layout = Layout { shared: LENS_PRIORS.len(), own: HOMOGRAPHY, groups: views.len() };
    let solution = minimise_groups(&start, layout, &|index, values, out| {
        let (lens, map) = (lens_of(values), map_of(&values[layout.shared..]));
        out.extend(views[index].corners.iter().flat_map(|corner| reprojection(&lens, &map, corner).to_array()));
        if index == 0 {
            out.extend(values.iter().zip(LENS_PRIORS).map(|(value, prior)| value / prior * CORNER_NOISE));
        }
    });
    *lens = lens_of(&solution.values);
    for (view, values) in views.iter_mut().zip(solution.values[layout.shared..].chunks(HOMOGRAPHY)) {
        view.ideal_from_canvas = map_of(values);
    }
}

fn reprojection(lens: &Lens, ideal_from_canvas: &DMat3, &(point, pixel): &Correspondence) -> DVec2 {
    lens.project(apply(ideal_from_canvas, point).extend(1.0)) - pixel
}
