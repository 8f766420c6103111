//! Choosing what is shown.

use oriel_scene::{BuiltIn, DepthSettings, Look};

use super::Session;
use crate::{
    RequestId,
    content::{Arrival, Content, Context, ModelSource},
    history::Step,
    parameters::Embedding,
};

impl Session {
    pub fn content(&self) -> &Content {
        &self.content
    }

    /// The built-in scene that shows when there is no model.
    pub fn scene(&self) -> BuiltIn {
        self.content.scene().unwrap_or(self.rig.settings().scene)
    }

    pub fn look(&self) -> Look {
        Look { fill: self.rig.settings().fill, projection: self.chosen.projection }
    }

    pub fn set_look(&mut self, Look { fill, projection }: Look) {
        self.chosen.projection = projection;
        self.change_settings(|settings| settings.fill = fill);
    }

    /// Puts the models away. They stay in the store.
    pub fn show_scene(&mut self, scene: BuiltIn) {
        self.change_settings(|settings| settings.scene = scene);
        self.with_content(|content, context| content.show_scene(scene, context));
        self.exhibiting.programme.shown = None;
    }

    /// Shows those of [`Content::stored`] that this model is among, and puts away what is shown.
    pub fn show_stored(&mut self, id: u32) {
        self.with_content(|content, context| content.show_stored(id, context));
    }

    /// Reads one model, even if there are several among the files, in place of those that are shown.
    pub fn load_model(&mut self, source: ModelSource) -> RequestId {
        let request = self.new_request();
        self.content.load(source, Arrival::Replacing, Some(request), self.depth_of_own());
        request
    }

    /// Loads all the models among the files, for someone who is not waiting: a failure becomes a standing problem.
    pub fn open_models(&mut self, source: ModelSource, arrival: Arrival) {
        self.content.load(source, arrival, None, self.depth_of_own());
    }

    /// An element's attributes apply to whatever it opens, and the site's address only to the model that it names.
    fn depth_of_own(&self) -> DepthSettings {
        if self.embedding == Some(Embedding::Site) { DepthSettings::default() } else { self.presentation().depth }
    }

    pub fn cancel_loads(&mut self) {
        self.with_content(Content::cancel_loads);
    }

    /// Takes them out of the scene and the store, as one step.
    pub fn remove_models(&mut self, ids: &[u32]) {
        if let Some(removal) = self.with_content(|content, context| content.remove(ids, context)) {
            self.record(Step::Removal(removal));
        }
    }

    /// Elements in other people's pages each show a thing of their own, unless a rig makes them one display.
    pub(super) fn shares_content(&self) -> bool {
        self.embedding.is_some_and(|embedding| embedding == Embedding::Site || self.parameters.rig.is_some())
    }

    pub(super) fn with_content<T>(&mut self, act: impl FnOnce(&mut Content, &mut Context) -> T) -> T {
        let mut context = Context {
            is_shared: self.shares_content(),
            has_storage: self.embedding == Some(Embedding::Site),
            stored_scene: self.rig.settings().scene,
            parameters: &self.parameters,
            peers: &mut self.peers,
            problems: &mut self.problems,
            now: self.now,
        };
        act(&mut self.content, &mut context)
    }
}
