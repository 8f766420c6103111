//! The fewest fields of view that hold what two eyes see of some screens. The painter fits views to each screen and eye,
//! but a page draws its whole scene for each, and expects its two eyes to face one way.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DQuat, DVec2, DVec3, DVec4, Vec3Swizzles, dvec4};
use oriel_space::{Pose, output::Surface};

use super::sheet::CELLS;

/// One view serves while the furthest point is at most this many times as deep in it as the nearest, and its pixels
/// are therefore about that uneven. Once split it is joined again only at the second, so that it does not flicker.
const UNEVENNESS: (f64, f64) = (2.2, 1.9);

/// The tangent of 80°. Only an eye that all but touches a screen would need a cube's face to reach further.
const WIDEST: f64 = 5.7;

/// A curve bulges past its cells' corners by less than this share of a field.
const BULGE: f64 = 0.01;

pub struct Field {
    pub room_from_view: DQuat,
    /// For each eye, the tangents of the left, top, right and bottom.
    pub tangents: [DVec4; 2],
}

/// `screens` are surfaces with their lattices. There is no field for eyes that are behind them all.
pub fn fields(screens: &[(&Surface, &[(DVec3, DVec3)])], eyes: [DVec3; 2], was_split: bool) -> Vec<Field> {
    let (mut cells, mut facing, head) = (Vec::new(), DVec3::ZERO, eyes[0].midpoint(eyes[1]));
    for (surface, lattice) in screens {
        let pose = surface.room_from_surface();
        let placed: Vec<_> = lattice.iter().map(|&(point, normal)| (pose * point, pose.rotation * normal)).collect();
        for at in (0..CELLS * (CELLS + 1)).filter(|at| at % (CELLS + 1) < CELLS) {
            let corners = [at, at + 1, at + CELLS + 1, at + CELLS + 2].map(|at| placed[at]);
            if corners.iter().any(|(point, normal)| eyes.iter().any(|eye| (eye - point).dot(*normal) > 0.0)) {
                facing += corners.iter().map(|(_, normal)| normal).sum::<DVec3>();
                cells.push(corners.map(|(point, _)| point));
            }
        }
    }
    let Some((first, _)) = screens.first().filter(|_| !cells.is_empty()) else { return Vec::new() };

    let axes = first.room_from_surface().rotation;
    let mean = [DVec3::Y, DVec3::Z].into_iter().find_map(|up| Pose::facing(DVec3::ZERO, facing, axes * up));
    let is_even = |turn: &DQuat| {
        let axis = turn * DVec3::Z;
        let depths = cells.iter().flatten().flat_map(|point| eyes.map(|eye| (eye - point).dot(axis)));
        let (least, most) = depths.fold((f64::MAX, f64::MIN), |(least, most), it| (it.min(least), it.max(most)));
        least > 0.0 && most <= least * if was_split { UNEVENNESS.1 } else { UNEVENNESS.0 }
    };
    let turns: Vec<DQuat> = match mean.map(|pose| pose.rotation).filter(is_even) {
        Some(turn) => vec![turn],
        None => {
            let round = [0.0, FRAC_PI_2, -FRAC_PI_2, PI].map(DQuat::from_rotation_y);
            round.into_iter().chain([FRAC_PI_2, -FRAC_PI_2].map(DQuat::from_rotation_x)).map(|it| axes * it).collect()
        }
    };

    // Each cell goes whole to the view that looks most nearly at it, so both eyes see it in the same one.
    let (mut bounds, widest) =
        (vec![[[DVec2::MAX, DVec2::MIN]; 2]; turns.len()], if turns.len() > 1 { WIDEST } else { f64::MAX });
    let backward: Vec<DVec3> = turns.iter().map(|turn| turn * DVec3::Z).collect();
    for cell in &cells {
        let back = head - cell[0].midpoint(cell[3]);
        let best =
            (1..turns.len()).fold(0, |best, at| if back.dot(backward[at] - backward[best]) > 0.0 { at } else { best });
        for ([low, high], eye) in bounds[best].iter_mut().zip(eyes) {
            for way in cell.map(|point| turns[best].inverse() * (point - eye)) {
                let tangent = (way.xy() / (-way.z).max(1e-6)).clamp(DVec2::splat(-widest), DVec2::splat(widest));
                (*low, *high) = (low.min(tangent), high.max(tangent));
            }
        }
    }
    let bulge = if screens.iter().all(|(surface, _)| surface.radius().is_infinite()) { 0.0 } else { BULGE };
    let field = |(room_from_view, bounds): (DQuat, [[DVec2; 2]; 2])| {
        let tangents = bounds.map(|[low, high]| {
            let margin = (high - low) * bulge;
            dvec4(low.x - margin.x, high.y + margin.y, high.x + margin.x, low.y - margin.y)
        });
        bounds.iter().all(|[low, high]| low.cmplt(*high).all()).then_some(Field { room_from_view, tangents })
    };
    turns.into_iter().zip(bounds).filter_map(field).collect()
}
