//! What stands behind the glass: a built-in scene or the user's models (`docs/models.md`).

mod loader;
mod loads;
mod sharing;
mod shelf;
mod showing;

use std::rc::Rc;

use js_sys::Promise;
use oriel_scene::{BuiltIn, Exhibit, Fitting, ModelInfo};
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsValue;

pub use loader::ModelSource;
pub use loads::Arrival;

use crate::{
    picture::{Backend, Picture},
    problems::Topic,
    session::Session,
};

pub const MOST_MODELS: usize = 12;

/// One model in the scene, as it is stored and as other windows are told of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Entry {
    /// The same in every window, and after a reload.
    pub id: u32,
    pub fitting: Fitting,
    /// Which of its animations plays. Past the last, none does.
    pub clip: usize,
    /// It came from `model=`, and so is never stored.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    given: bool,
    /// It came with `place=room`, which holds in the windows that follow too.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    in_room: bool,
}

#[derive(Clone)]
pub struct Model {
    pub entry: Entry,
    pub info: Rc<ModelInfo>,
    /// As the painter takes it.
    meshes: JsValue,
    /// Gives its files as one `Blob`, or null.
    bundle: Promise,
}

#[derive(Default)]
pub struct Content {
    picture: Option<Rc<Picture>>,
    backend: Option<Backend>,
    /// `None` until one is given or chosen, and the stored choice applies.
    scene: Option<BuiltIn>,
    models: Vec<Model>,
    loads: loads::Loads,
    shelf: shelf::Shelf,
    offers: sharing::Offers,
}

impl Session {
    /// The built-in scene that shows when there is no model.
    pub fn scene(&self) -> BuiltIn {
        self.content.borrow().scene.unwrap_or(self.settings().scene)
    }

    pub fn models(&self) -> Vec<Model> {
        self.content.borrow().models.clone()
    }

    /// The newest.
    pub fn model(&self) -> Option<Rc<ModelInfo>> {
        self.content.borrow().models.last().map(|model| model.info.clone())
    }

    /// What the models are shown without, and whether they will be there next time.
    pub fn model_notes(&self) -> Vec<String> {
        let content = self.content.borrow();
        let named =
            |model: &Model| model.info.notes.iter().map(|note| format!("{}: {note}", model.info.name)).collect();
        content.models.iter().flat_map::<Vec<_>, _>(named).chain(content.shelf.problem.clone()).collect()
    }

    /// The models that are shown, and how.
    pub fn exhibits(&self) -> Vec<Exhibit> {
        let own = self.parameters();
        let exhibit = |Entry { id, fitting, clip, in_room, .. }| {
            let place = if in_room && own.model.is_none() { oriel_scene::Place::Room } else { own.place };
            Exhibit { model: id.into(), place, fitting, clip, ..Exhibit::default() }
        };
        self.entries().into_iter().map(exhibit).collect()
    }

    /// Puts the models away.
    pub fn show_scene(&'static self, scene: BuiltIn) {
        self.cancel_loads();
        self.content.borrow_mut().scene = Some(scene);
        self.edit_models(Vec::clear);
    }

    pub fn remove_model(&'static self, id: u32) {
        self.edit_models(|models| models.retain(|model| model.entry.id != id));
    }

    pub fn adjust_model(&'static self, id: u32, adjust: impl FnOnce(&mut Entry)) {
        self.edit_models(|models| {
            _ = models.iter_mut().find(|model| model.entry.id == id).map(|model| adjust(&mut model.entry))
        });
    }

    /// Follows `scene=` and `model=`. With neither, the stored models come back.
    pub(crate) fn show_given_content(&'static self, was_mounted: bool) {
        let parameters = self.parameters();
        // A script may load a model before it puts the element in the page.
        if !was_mounted && parameters.model.is_none() && self.has_own_model() {
            return self.content.borrow_mut().scene = parameters.scene;
        }
        self.cancel_loads();
        self.set_problem(Topic::Model, None);
        self.content.borrow_mut().scene = parameters.scene;
        if let Some(url) = &parameters.model {
            return self.show_model(ModelSource::Url(url.clone()), Arrival::Given);
        }
        self.set_models(Vec::new());
        match parameters.scene {
            Some(_) => self.share_content(sharing::Cause::Address),
            None => self.restore_models(),
        }
    }

    fn has_own_model(&self) -> bool {
        self.entries().iter().any(|entry| !entry.given) || self.model_progress().is_some() && !self.awaits_given_model()
    }

    fn is_content_given(&self) -> bool {
        self.parameters().model.is_some() || self.parameters().scene.is_some()
    }

    fn entries(&self) -> Vec<Entry> {
        self.content.borrow().models.iter().map(|model| model.entry).collect()
    }

    /// A change by the user or a script: it is stored, and reaches the other windows.
    fn edit_models(&'static self, edit: impl FnOnce(&mut Vec<Model>)) {
        let (before, mut models) = (self.entries(), self.models());
        edit(&mut models);
        self.cancel_adoption();
        self.set_problem(Topic::Model, None);
        self.set_models(models);
        self.share_content(sharing::Cause::Edit);
        self.store_models(&before);
    }

    fn set_models(&'static self, models: Vec<Model>) {
        let old = std::mem::replace(&mut self.content.borrow_mut().models, models.clone());
        let holds = |list: &[Model], model: &Model| list.iter().any(|other| other.meshes == model.meshes);
        for gone in old.iter().filter(|model| !holds(&models, model)) {
            self.withdraw_offer(gone.entry.id);
            self.picture().inspect(|picture| picture.drop_model(gone.entry.id.into()));
        }
        for new in models.iter().filter(|model| !holds(&old, model)) {
            self.picture().inspect(|picture| picture.keep_model(new.entry.id.into(), new.meshes.clone()));
        }
        if !models.iter().map(|model| model.entry.id).eq(old.iter().map(|model| model.entry.id)) {
            self.set_problem(Topic::Model, None);
        }
        self.changed();
    }
}
