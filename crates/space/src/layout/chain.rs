//! Rows of screens that stand edge to edge.

use glam::{DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::LitArea;
use crate::{
    Pose, Rig,
    rig::{Joint, Screen},
};

/// From the lit area to the case's edge, in metres. Projectors that overlap have negative ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Bezels {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub name: String,
    /// The lit area's width, along its curve, and its height.
    pub size: DVec2,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    #[serde(default)]
    pub bezels: Bezels,
    /// Degrees. Positive brings the right edge toward the viewer. On an arm it is the joint's, from
    /// the screen before. It is added to the turn that carries on the row's curves, so with every
    /// angle at 0 curved screens meet without a kink.
    #[serde(default)]
    pub angle: f64,
}

impl Link {
    pub fn lit_area(&self) -> LitArea {
        LitArea { size: self.size, radius: self.radius }
    }

    pub fn set_lit_area(&mut self, shape: LitArea) {
        (self.size, self.radius) = (shape.size, shape.radius);
    }

    /// From its middle to the left and the right edge of its case, along its curve.
    fn reach(&self) -> [f64; 2] {
        [-self.size.x / 2.0 - self.bezels.left, self.size.x / 2.0 + self.bezels.right]
    }
}

/// For each screen of a row, the degrees by which the curves between it and the row's middle turn it.
pub(super) fn bends(row: &[Link]) -> Vec<f64> {
    let (mut bends, mut at_seam, mut at_middle) = (Vec::new(), 0.0, 0.0);
    for (column, link) in row.iter().enumerate() {
        let [left, right] = link.reach().map(|metres| link.lit_area().turn(metres).to_degrees());
        if column == row.len() / 2 {
            at_middle = if row.len() % 2 == 1 { at_seam - left } else { at_seam };
        }
        bends.push(at_seam - left);
        at_seam += right - left;
    }
    bends.iter_mut().for_each(|bend| *bend -= at_middle);
    bends
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Chain {
    /// Top to bottom, each left to right. The screens of a row are level at their middles.
    pub rows: Vec<Vec<Link>>,
    /// Each row is an arm, with a joint at the left of each screen.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub jointed: bool,
}

/// Where a chain puts one of its screens.
#[derive(Clone, Copy)]
pub(super) struct Slot<'a> {
    pub link: &'a Link,
    pub column: usize,
    /// At its left.
    pub seam: DVec3,
    pub room_from_glass: Pose,
}

impl Chain {
    /// Changes what the angles mean, and not how the screens stand to each other.
    pub fn set_jointed(&mut self, jointed: bool) {
        if std::mem::replace(&mut self.jointed, jointed) == jointed {
            return;
        }
        for row in &mut self.rows {
            let mut before = 0.0;
            for link in row {
                let outright = if jointed { link.angle } else { before + link.angle };
                link.angle = if jointed { outright - before } else { outright };
                before = outright;
            }
        }
    }

    /// The middle of each row (its middle screen's centre, or the seam between two) is on the
    /// room's y axis, and the stack is centred on the origin. For arms, that holds with the joints at 0°.
    pub(super) fn slots(&self) -> Vec<Slot<'_>> {
        let reach = |row: &[Link], bezel: fn(&Bezels) -> f64| {
            row.iter().map(|link| link.size.y / 2.0 + bezel(&link.bezels)).fold(0.0, f64::max)
        };
        let rows: Vec<&Vec<Link>> = self.rows.iter().filter(|row| !row.is_empty()).collect();
        let mut levels = vec![0.0];
        for pair in rows.windows(2) {
            let drop = reach(pair[0], |bezels| bezels.bottom) + reach(pair[1], |bezels| bezels.top);
            levels.push(levels[levels.len() - 1] - drop);
        }

        let (mut slots, mut depth) = (Vec::new(), None);
        for (row, level) in rows.into_iter().zip(&levels) {
            let placed = self.walk(row);
            let (middle_seam, middle) = placed[row.len() / 2];
            let (anchor, behind) = match row.len() % 2 {
                1 => (middle.translation, row[row.len() / 2].lit_area().depth()),
                _ => (middle_seam, 0.0),
            };
            // The rows' surfaces meet there, however far ahead of them their corners are.
            let anchor = anchor + middle.rotation * DVec3::Z * (*depth.get_or_insert(behind) - behind);
            let shift = Pose::from_translation(DVec3::Y * (level - levels[levels.len() - 1] / 2.0) - anchor);
            for (column, (link, (seam, room_from_glass))) in row.iter().zip(placed).enumerate() {
                slots.push(Slot { link, column, seam: shift * seam, room_from_glass: shift * room_from_glass });
            }
        }
        slots
    }

    fn build(&self) -> (Vec<Screen>, Vec<Joint>) {
        let (mut screens, mut joints) = (Vec::<Screen>::new(), Vec::new());
        for Slot { link, column, seam, room_from_glass } in self.slots() {
            if self.jointed {
                let parent = screens.last().filter(|_| column > 0).map(|before| before.name.clone());
                joints.push(Joint {
                    name: link.name.clone(),
                    parent,
                    position: seam,
                    angle: link.angle,
                    ..Joint::default()
                });
            }
            let joint = self.jointed.then(|| link.name.clone());
            screens.push(Screen { joint, ..Screen::shaped(&link.name, room_from_glass, link.lit_area()) });
        }
        (screens, joints)
    }

    /// For each screen of a row that starts at the origin: the seam at its left, and its pose.
    fn walk(&self, row: &[Link]) -> Vec<(DVec3, Pose)> {
        let mut seam = DVec3::ZERO;
        let step = |(link, bend): (&Link, f64)| {
            let turn = DQuat::from_rotation_y(-(bend + if self.jointed { 0.0 } else { link.angle }).to_radians());
            let [left, right] = link.reach().map(|along| turn * link.lit_area().glass_from_surface(along).translation);
            let left_seam = seam;
            seam += right - left;
            (left_seam, Pose::new(left_seam - left, turn))
        };
        row.iter().zip(bends(row)).map(step).collect()
    }
}

impl Rig {
    /// Lays the screens out as `chain` says, and remembers it. Joints keep their timelines.
    pub fn set_chain(&mut self, chain: Chain) {
        let (screens, mut joints) = chain.build();
        for joint in &mut joints {
            if let Some(old) = self.joint_index(&Some(joint.name.clone())) {
                joint.timeline = self.joints[old].timeline.clone();
            }
        }
        self.lay_out(screens, joints);
        self.chain = Some(chain);
    }
}
