//! The chain that a rig's screens form, whether or not they were laid out from one.

use glam::{DQuat, DVec2, DVec3, Vec3Swizzles};

use super::{Bezels, Chain, Link, LitArea, chain::bends};
use crate::{Glass, Rig, rig::Screen};

/// A wider gap than this between neighbours, in metres, is not two bezels.
const WIDEST_SEAM: f64 = 0.15;

/// A screen whose normal rises or falls by more than this (45°) is a floor or a ceiling.
const STEEPEST: f64 = std::f64::consts::FRAC_1_SQRT_2;

impl Rig {
    /// The chain that the screens were laid out from, with their sizes and angles as they are now.
    /// Without one, the rows that the upright screens stand in, with their gaps for bezels.
    pub fn editable_chain(&self) -> Chain {
        let mut chain = self.chain.clone().unwrap_or_default();
        let fixed = |name: &str| self.screens.iter().find(|it| it.name == name && self.may_chain(it));
        chain.rows.iter_mut().for_each(|row| row.retain(|link| fixed(&link.name).is_some()));
        chain.rows.retain(|row| !row.is_empty());
        if chain.rows.is_empty() {
            return self.inferred_chain();
        }
        for row in &mut chain.rows {
            for link in row.iter_mut() {
                let differs = |screen: &&Screen| {
                    link.radius != screen.radius || !link.lit_area().chord().abs_diff_eq(screen.glass().size, 1e-5)
                };
                link.set_lit_area(fixed(&link.name).filter(differs).map_or(link.lit_area(), Screen::lit_area));
            }
            for (bend, link) in bends(row).into_iter().zip(row) {
                let Some(screen) = fixed(&link.name) else { continue };
                let differs = |angle: &f64| ((angle - link.angle + 180.0).rem_euclid(360.0) - 180.0).abs() > 0.01;
                let angle = match chain.jointed {
                    true => self.joint_index(&screen.joint).map(|joint| self.joints[joint].angle),
                    false => yaw(&screen.glass(), bend).filter(differs),
                };
                link.angle = angle.unwrap_or(link.angle);
            }
        }
        chain
    }

    /// Whether it stands still, and has edges for others to meet.
    pub fn may_chain(&self, screen: &Screen) -> bool {
        self.carrier_frame(screen).is_none() && screen.is_bounded_by_corners()
    }

    fn inferred_chain(&self) -> Chain {
        let centre = |screen: &Screen| screen.glass().room_from_glass.translation;
        let is_member = |screen: &&Screen| self.may_chain(screen) && yaw(&screen.glass(), 0.0).is_some();
        let mut left: Vec<&Screen> = self.screens.iter().filter(is_member).collect();
        let mut rows = Vec::new();
        while let Some(top) = left.iter().copied().reduce(|a, b| if centre(b).y > centre(a).y { b } else { a }) {
            let reach = |screen: &Screen| screen.glass().size.y.max(top.glass().size.y) / 2.0;
            let row = left.extract_if(.., |screen| centre(top).y - centre(screen).y <= reach(screen)).collect();
            rows.push(in_order(row));
        }
        Chain { rows, jointed: false }
    }
}

/// In degrees past `bend`, as a [`Link`] has it. `None` for a floor or a ceiling.
fn yaw(glass: &Glass, bend: f64) -> Option<f64> {
    let normal = DQuat::from_rotation_y(bend.to_radians()) * glass.room_from_glass.rotation * DVec3::Z;
    (normal.y.abs() < STEEPEST).then(|| ((-normal.x).atan2(normal.z).to_degrees() * 100.0).round() / 100.0 + 0.0)
}

/// From the right edge of one to the left edge of the other, as seen from above.
fn gap(left: &Screen, right: &Screen) -> f64 {
    left.glass().point(DVec2::new(1.0, 0.5)).xz().distance(right.glass().point(DVec2::new(0.0, 0.5)).xz())
}

/// What two neighbours' bezels come to, which is negative where they overlap.
fn seam_between(left: &Screen, right: &Screen) -> f64 {
    let (shape, gap) = (left.lit_area(), gap(left, right));
    let edge = left.glass().room_from_glass * shape.glass_from_surface(shape.size.x / 2.0);
    let next = edge.inverse() * right.glass().point(DVec2::new(0.0, 0.5));
    let along = LitArea::through(DVec2::splat(gap), left.radius).size.x;
    match next.x < -next.z.abs() {
        true if along < shape.size.x / 2.0 => -along,
        _ if gap < WIDEST_SEAM => along,
        _ => 0.0,
    }
}

/// Starts with the screen that is furthest from having a neighbour on its left.
fn in_order(mut screens: Vec<&Screen>) -> Vec<Link> {
    let least = |count: usize, cost: &dyn Fn(usize) -> f64| (0..count).min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
    let loneliness: Vec<f64> = (screens.iter())
        .map(|screen| {
            let others = screens.iter().filter(|other| other.name != screen.name);
            others.map(|other| gap(other, screen)).fold(f64::MAX, f64::min)
        })
        .collect();
    let (mut next, mut seam) = (least(screens.len(), &|index| -loneliness[index]), 0.0);
    let (mut row, mut glasses) = (Vec::new(), Vec::new());
    while let Some(index) = next {
        let screen = screens.remove(index);
        next = least(screens.len(), &|index| gap(screen, screens[index]));
        let after = next.map_or(0.0, |next| seam_between(screen, screens[next]));
        let [left, right] = [seam, after].map(|gap| (gap / 2.0 * 1e5).round() / 1e5);
        let (LitArea { size, radius }, bezels) = (screen.lit_area(), Bezels { left, right, ..Bezels::default() });
        row.push(Link { name: screen.name.clone(), size, radius, bezels, angle: 0.0 });
        glasses.push(screen.glass());
        seam = after;
    }
    for (column, bend) in bends(&row).into_iter().enumerate() {
        row[column].angle = yaw(&glasses[column], bend).unwrap_or(0.0);
    }
    row
}
