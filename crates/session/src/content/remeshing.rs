//! Makes a photo's mesh again when its depth settings change. The old one is shown until the new one has come.

use std::rc::Rc;

use oriel_scene::DepthSettings;

use super::{Content, ContentEffect, Context, Loaded, Model, ModelSource, Ticket};
use crate::problems::Topic;

/// There is one at a time, so a slider that is dragged skips to its newest value.
pub struct Remeshing {
    pub ticket: Ticket,
    id: u32,
    depth: DepthSettings,
}

impl Model {
    pub fn has_depth_map(&self) -> bool {
        self.info.photo.is_some_and(|photo| photo.relief.is_some())
    }
}

impl Content {
    pub(crate) fn remesh_next(&mut self) {
        let is_stale = |model: &&Model| model.has_depth_map() && model.entry.depth() != model.depth;
        if let Some(Model { entry, bundle, .. }) =
            self.models.iter().find(is_stale).filter(|_| self.remeshing.is_none())
        {
            let (ticket, depth, source) = (self.side_loads.new_ticket(), entry.depth(), bundle.clone());
            self.remeshing = Some(Remeshing { ticket, id: entry.id, depth });
            self.effects.push_back(ContentEffect::Read {
                ticket,
                source: ModelSource::Bundle(source),
                choice: 0,
                depth,
            });
        }
    }

    pub(super) fn take_remeshed(&mut self, done: Remeshing, loaded: Result<Loaded, String>, context: &mut Context) {
        self.has_changed = true;
        let Some(model) = self.models.iter_mut().find(|model| model.entry.id == done.id) else { return };
        // After a failure too, or it would be tried for ever.
        model.depth = done.depth;
        match loaded {
            Ok(Loaded { info, meshes, .. }) => {
                (model.info, model.meshes) = (Rc::new(info), meshes);
                self.effects.push_back(ContentEffect::Show);
            }
            Err(problem) => context.problems.set(Topic::Model, Some(problem)),
        }
    }
}
