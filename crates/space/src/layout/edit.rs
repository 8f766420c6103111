//! Changing a chain without losing what has been typed or measured since it was laid out.

use glam::DVec3;

use super::{Chain, chain::Slot};
use crate::{
    Pose, Rig,
    rig::{Joint, Screen},
};

impl Rig {
    /// Edits [`Self::editable_chain`], and moves each screen by as much as its place in the chain has moved.
    /// So tilts and heights are kept, and screens outside the chain stay where they are. Cameras are not moved.
    pub fn edit_chain(&mut self, edit: impl FnOnce(&mut Chain)) {
        let old = self.editable_chain();
        let mut new = old.clone();
        edit(&mut new);
        new.rows.retain(|row| !row.is_empty());
        let (old_slots, new_slots) = (old.slots(), new.slots());
        let find = |slots: &[Slot], name: &str| slots.iter().position(|slot| slot.link.name == name);

        let mut old_joints = Vec::new();
        for Slot { link, .. } in &old_slots {
            let Some(index) = self.screen_index(&link.name) else { continue };
            if old.jointed {
                let joint = self.joint_index(&self.screens[index].joint.clone()).map(|at| self.joints.remove(at));
                old_joints.extend(joint.map(|joint| (&link.name, joint)));
                self.screens[index].joint = None;
            }
            if find(&new_slots, &link.name).is_none() {
                self.remove_screen(index);
            }
        }

        // A new screen stands off its slot as the one before it does, and follows it in the list.
        let (mut offset, mut index) = (DVec3::ZERO, 0);
        let mut joints: Vec<Joint> = Vec::new();
        for slot in &new_slots {
            let Slot { link, column, seam, room_from_glass } = *slot;
            let was = find(&old_slots, &link.name).map(|at| old_slots[at]).zip(self.screen_index(&link.name));
            if let Some((old_slot, at)) = was {
                index = at;
                offset = self.screens[index].glass().room_from_glass.translation - old_slot.room_from_glass.translation;
                follow(&mut self.screens[index], &old_slot, slot);
            } else {
                index = (index + 1).min(self.screens.len());
                let screen =
                    Screen::shaped(&link.name, Pose::from_translation(offset) * room_from_glass, link.lit_area());
                self.screens.insert(index, Screen { guess: true, ..screen });
            }
            if new.jointed {
                let kept = old_joints.iter().find(|(name, _)| **name == link.name).zip(was);
                let mut joint = match kept {
                    Some(((_, joint), (old_slot, _))) => {
                        Joint { position: joint.position + (seam - old_slot.seam), ..joint.clone() }
                    }
                    None => Joint { name: link.name.clone(), position: seam + offset, ..Joint::default() },
                };
                if joint.angle != link.angle {
                    (joint.angle, joint.resting_angle) = (link.angle, None);
                }
                joint.parent = joints.last().filter(|_| column > 0).map(|before| before.name.clone());
                self.screens[index].joint = Some(joint.name.clone());
                joints.push(joint);
            }
        }
        // They come first, since the rig's other joints may hang from them.
        self.joints.splice(..0, joints);
        self.chain = Some(new).filter(|chain| !chain.rows.is_empty());
    }
}

/// A screen whose slot is as it was keeps its exact corners.
fn follow(screen: &mut Screen, old: &Slot, new: &Slot) {
    let (from, to) = (old.room_from_glass, new.room_from_glass);
    let is_resized = old.link.lit_area() != new.link.lit_area();
    if is_resized || !from.matrix().abs_diff_eq(to.matrix(), 1e-9) {
        let pose = screen.glass().room_from_glass;
        let rotation = to.rotation * from.rotation.inverse() * pose.rotation;
        let room_from_glass = Pose::new(pose.translation + to.translation - from.translation, rotation);
        screen.place_lit_area(room_from_glass, new.link.lit_area());
    }
}
