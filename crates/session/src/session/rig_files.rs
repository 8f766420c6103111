//! The rig's meshes and masks, between the platform, the other windows and the painter.

use std::rc::Rc;

use oriel_space::output::Mesh;

use super::{Effect, Session};
use crate::{
    Topic,
    content::{ContentEffect, Handle},
    rig::FileEvent,
};

impl Session {
    /// One that a screen of the rig names, once it is here.
    pub fn mesh(&self, name: &str) -> Option<Rc<Mesh>> {
        self.rig_files.mesh(name)
    }

    /// Those that this window draws with, by numbers that no model has.
    pub fn rig_files_for_painter(&self) -> impl Iterator<Item = (u64, &Handle)> {
        self.rig_files.for_painter()
    }

    /// Whether a frame now would lack a mesh or a mask that is only a moment away.
    pub fn awaits_rig_files(&self) -> bool {
        self.rig_files.is_busy()
    }

    pub(super) fn hear_rig_file(&mut self, event: FileEvent) {
        self.rig_files.handle(event, &mut self.peers.link, self.now.ms);
        self.advance_rig_files();
    }

    pub(super) fn advance_rig_files(&mut self) {
        let files = &mut self.rig_files;
        files.advance(&self.room, &mut self.peers.link, !self.rig.is_given(), self.now.ms);
        self.effects.extend(files.effects.drain(..).map(Effect::RigFile));
        if std::mem::take(&mut files.has_changed) {
            self.effects.push_back(Effect::Content(ContentEffect::Show));
            self.has_changed = true;
        }
        if let Some(problem) = files.new_problem(self.now.ms) {
            self.problems.set(Topic::RigFiles, problem);
        }
    }
}
