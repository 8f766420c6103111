//! The depth by which splats are sorted, and whether it has changed enough to matter.

use glam::{DAffine3, DMat3, DVec3};
use oriel_scene::DepthOrder;

use super::Placed;

/// An order is kept while nothing has turned by more than this many radians,
const TOLERATED_TURN: f64 = 1e-3;
/// nor moved past anything else by more than this many metres.
const TOLERATED_SHIFT: f64 = 2e-4;

/// For each part, a map into a frame in which depth is z, or else the distance from the origin.
#[derive(Clone)]
pub struct Metric {
    pub is_radial: bool,
    pub frames: Vec<DAffine3>,
    /// A point of each part, in its own frame.
    pub origins: Vec<DVec3>,
}

impl Metric {
    pub fn new(order: DepthOrder, room_from_stage: DAffine3, parts: &[Placed]) -> Self {
        let (is_radial, frame_from_room) = match order {
            DepthOrder::Along(axis) => {
                (false, DAffine3::from_mat3(DMat3::from_cols(DVec3::ZERO, DVec3::ZERO, axis).transpose()))
            }
            DepthOrder::From(point) => (true, DAffine3::from_translation(-point)),
        };
        let origin = |Placed { model, part, .. }: &Placed| {
            // The middle of three, since any one may be a stray.
            let sample = model.sample(*part);
            let at = |nth: usize| sample.get(nth * sample.len() / 3).map_or(DVec3::ZERO, |it| it.1.centre().as_dvec3());
            at(0).clamp(at(1).min(at(2)), at(1).max(at(2)))
        };
        Self {
            is_radial,
            frames: parts.iter().map(|part| frame_from_room * room_from_stage * part.stage_from_splats).collect(),
            origins: parts.iter().map(origin).collect(),
        }
    }

    pub fn depth(&self, part: usize, point: DVec3) -> f64 {
        let point = self.frames[part].transform_point3(point);
        if self.is_radial { point.length() } else { point.z }
    }

    /// Whether two metrics of the same parts give the same order. What is not a number counts as unchanged.
    pub fn differs_from(&self, other: &Self) -> bool {
        let [axis, other_axis] = [self, other].map(|metric| |part: usize| metric.frames[part].matrix3.row(2));
        let differs = |part: usize| {
            if self.is_radial {
                // A turn about the origin changes no distance.
                let change = self.frames[part] * other.frames[part].inverse();
                let strain = change.matrix3.transpose() * change.matrix3 - DMat3::IDENTITY;
                return change.translation.length() > TOLERATED_SHIFT
                    || strain.to_cols_array().iter().any(|entry| entry.abs() > TOLERATED_TURN);
            }
            // Nor does moving or scaling everything together change the order along an axis.
            let growth = axis(0).length() / other_axis(0).length();
            let behind_first = |it: &Self| it.depth(part, it.origins[part]) - it.depth(0, it.origins[0]);
            axis(part).distance(other_axis(part) * growth) > TOLERATED_TURN * axis(part).length()
                || (behind_first(self) - behind_first(other) * growth).abs() > TOLERATED_SHIFT
        };
        self.is_radial != other.is_radial || (0..self.frames.len()).any(differs)
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec3;

    use super::*;
    use crate::splats::model::tests::model;
    use crate::splats::sort::tests::placed;

    fn is_sorted_again(order: DepthOrder, moves: &[DAffine3]) -> bool {
        let (model, start) = (model([Default::default()]), DAffine3::from_translation(dvec3(0.1, 0.2, -1.0)));
        let metric = |parts: Vec<Placed>| Metric::new(order, DAffine3::IDENTITY, &parts);
        metric(moves.iter().map(|&moved| placed(&model, 0, moved * start)).collect())
            .differs_from(&metric(moves.iter().map(|_| placed(&model, 0, start)).collect()))
    }

    #[test]
    fn only_a_move_that_can_change_the_order_needs_a_sort() {
        let (along, outward) = (DepthOrder::Along(DVec3::NEG_Z), DepthOrder::From(DVec3::ZERO));
        let (still, nearer) = (DAffine3::IDENTITY, DAffine3::from_translation(DVec3::Z * 0.1));
        let (larger, turned) = (DAffine3::from_scale(DVec3::splat(2.0)), DAffine3::from_rotation_y(0.01));
        for moves in [&[nearer][..], &[larger], &[DAffine3::from_rotation_z(1.0)], &[nearer, nearer]] {
            assert!(!is_sorted_again(along, moves), "{moves:?}");
        }
        for moves in [&[turned][..], &[still, nearer], &[still, larger]] {
            assert!(is_sorted_again(along, moves), "{moves:?}");
        }
        assert!(!is_sorted_again(outward, &[turned, still]));
        assert!(is_sorted_again(outward, &[nearer]));
    }
}
