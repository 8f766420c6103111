//! What stands behind the glass: a built-in scene or the user's models (`docs/guides/models.md`).

mod adoption;
mod catalogue;
mod effects;
mod loads;
mod remeshing;
mod sharing;
mod side_loads;
mod styling;

use std::{collections::VecDeque, rc::Rc};

use litemap::LiteMap;
use oriel_link::{BlobId, Reach};
use oriel_scene::{BuiltIn, DepthSettings, Exhibit, ModelInfo, Place};

pub use catalogue::{Catalogue, CatalogueEdit, Entry, Label, MOST_MODELS, title};
pub use effects::{ContentEffect, ContentEvent, Failure, Handle, Loaded, ModelSource, Ticket};
pub use loads::Arrival;

use adoption::{Adoption, Purpose};
use loads::Load;
pub(crate) use sharing::Cause;

use crate::{
    Now, RequestId,
    parameters::Parameters,
    peers::{Note, Peers},
    placement::Placement,
    problems::{Problems, Topic},
};

#[derive(Clone)]
pub struct Model {
    pub entry: Entry,
    pub info: Rc<ModelInfo>,
    /// As the renderer takes it.
    pub meshes: Handle,
    /// All its files in one.
    pub bundle: Handle,
    /// What a photo's `meshes` were made with.
    depth: DepthSettings,
}

/// One step of undo.
#[derive(Clone)]
pub struct Removal {
    pub entries: Vec<Entry>,
    /// Their place among the models that were shown. `None` if they were put away.
    index: Option<usize>,
}

/// What the content needs of the rest of the session.
pub(crate) struct Context<'a> {
    pub parameters: &'a Parameters,
    pub peers: &'a mut Peers,
    pub problems: &'a mut Problems,
    /// Whether the room's windows all show one scene.
    pub is_shared: bool,
    /// An element in someone else's page stores nothing.
    pub has_storage: bool,
    pub stored_scene: BuiltIn,
    pub now: Now,
}

#[derive(Default)]
pub struct Content {
    /// `None` until one is given or chosen, and the stored choice applies.
    scene: Option<BuiltIn>,
    models: Vec<Model>,
    loads: LiteMap<Ticket, Load>,
    adoption: Option<Adoption>,
    last_ticket: Ticket,
    /// As it was last read or written.
    catalogue: Catalogue,
    /// The stored models are to be shown once they are known, if this is still the last ticket.
    restores_at: Option<Ticket>,
    writes_pending: usize,
    /// Calls that are answered once all is stored.
    awaiting_storage: Vec<RequestId>,
    storage_problem: Option<String>,
    /// The bundles of removed models, for as long as that can be undone.
    removed: LiteMap<u32, Handle>,
    /// The models whose files this window offers. `None` while they are being hashed.
    offers: LiteMap<u32, Option<BlobId>>,
    side_loads: side_loads::SideLoads,
    remeshing: Option<remeshing::Remeshing>,
    /// The old and the new id of a model that has just been given files which it lacked.
    completed: Option<[u32; 2]>,
    /// Why the models that have just come are shown, unless it is that another window shows them.
    arrival: Option<Cause>,
    effects: VecDeque<ContentEffect>,
    pub(crate) answers: Vec<(RequestId, Result<(), String>)>,
    has_changed: bool,
}

impl Content {
    pub fn models(&self) -> &[Model] {
        &self.models
    }

    /// The newest.
    pub fn model(&self) -> Option<Rc<ModelInfo>> {
        self.models.last().map(|model| model.info.clone())
    }

    pub fn entries(&self) -> Vec<Entry> {
        self.models.iter().map(|model| model.entry.clone()).collect()
    }

    /// The stored models that are not shown, as they were shown together.
    pub fn stored(&self) -> Vec<Vec<Entry>> {
        let is_hidden = |entry: &&Entry| self.models.iter().all(|model| model.entry.id != entry.id);
        let groups = self.catalogue.away.iter().chain([&self.catalogue.shown]);
        let groups = groups.map(|group| group.iter().filter(is_hidden).cloned().collect::<Vec<_>>());
        groups.filter(|group| !group.is_empty()).collect()
    }

    /// What the models are shown without, and whether they will be there next time.
    pub fn notes(&self) -> Vec<String> {
        let named =
            |model: &Model| model.info.notes.iter().map(|note| format!("{}: {note}", model.info.name)).collect();
        self.models.iter().flat_map::<Vec<_>, _>(named).chain(self.storage_problem.clone()).collect()
    }

    /// `Some` while a model is on its way, with how far it has come if that is known.
    pub fn progress(&self) -> Option<Option<f64>> {
        let own = self.loads.values().next_back().map(|load| load.progress);
        own.or(self.adoption.as_ref().map(|adoption| adoption.progress))
    }

    pub(crate) fn scene(&self) -> Option<BuiltIn> {
        self.scene
    }

    /// The models that are shown, and how, as if none had been moved.
    pub(crate) fn exhibits(&self, parameters: &Parameters) -> impl Iterator<Item = Exhibit> {
        self.models.iter().map(|Model { entry: entry @ Entry { id, fitting, clip, variant, .. }, .. }| {
            let (model, place) = ((*id).into(), entry.place(parameters));
            Exhibit { model, place, fitting: *fitting, clip: *clip, variant: *variant, ..Exhibit::default() }
        })
    }

    pub(crate) fn find(&self, id: u32) -> Option<&Model> {
        self.models.iter().find(|model| model.entry.id == id)
    }

    /// That of the newest model.
    pub(crate) fn place(&self, parameters: &Parameters) -> Place {
        self.models.last().map_or(parameters.place, |model| model.entry.place(parameters))
    }

    /// Whether it shows what `model=` or `scene=` names.
    pub(crate) fn shows_given(&self, parameters: &Parameters) -> bool {
        self.models.first().map_or(parameters.model.is_none(), |model| model.entry.is_named_by(parameters))
    }

    /// Whether it shows a model that the user or a script has opened.
    pub(crate) fn shows_own(&self) -> bool {
        self.models.iter().any(|model| !model.entry.given)
    }

    pub(crate) fn take_arrival(&mut self) -> Option<Cause> {
        self.arrival.take()
    }

    pub(crate) fn take_completed(&mut self) -> Option<[u32; 2]> {
        self.completed.take()
    }

    /// Changes a model as attributes do, which is never stored.
    pub(crate) fn present(&mut self, id: u32, change: &dyn Fn(&mut Entry), context: &mut Context) {
        let Some(Model { entry, .. }) = self.models.iter_mut().find(|model| model.entry.id == id) else { return };
        let before = entry.clone();
        change(entry);
        if *entry != before {
            self.share(if before.given { Cause::Address } else { Cause::Edit }, context);
            self.has_changed = true;
        }
    }

    /// Stores where the models that are shown have been put, if that has changed.
    pub(crate) fn keep_places(&mut self, mut places: Vec<(u32, Option<Placement>)>, context: &Context) {
        for (Model { entry, .. }, (_, placement)) in self.models.iter_mut().zip(&places) {
            entry.placement = placement.filter(|_| !entry.given);
        }
        places.retain(|(id, place)| self.catalogue.shown.iter().any(|it| it.id == *id && it.placement != *place));
        if !places.is_empty() {
            self.store(CatalogueEdit::Place(places), Vec::new(), context);
        }
    }

    /// Follows `scene=` and `model=`. With neither, the stored models come back.
    pub(crate) fn show_given(&mut self, was_mounted: bool, context: &mut Context) {
        let parameters = context.parameters;
        self.scene = parameters.scene;
        // A script may load a model before it puts the element in the page.
        let has_own = self.shows_own() || self.has_own_load();
        if !was_mounted && parameters.model.is_none() && has_own {
            return;
        }
        self.cancel_loads(context);
        context.problems.set(Topic::Model, None);
        if let Some(source) = ModelSource::given(parameters) {
            return self.load(source, Arrival::Given, None, parameters.depth_at_load);
        }
        self.set_models(Vec::new(), context);
        match parameters.scene {
            Some(_) => self.share(Cause::Address, context),
            None => self.restore(context),
        }
    }

    /// Finds out what is stored, and shows it unless something else comes first.
    pub(crate) fn restore(&mut self, context: &Context) {
        if context.has_storage {
            let is_empty = !context.parameters.names_content() && self.models.is_empty() && self.progress().is_none();
            self.restores_at = is_empty.then_some(self.last_ticket);
            self.effects.push_back(ContentEffect::ReadCatalogue);
        }
    }

    /// Puts the models away.
    pub(crate) fn show_scene(&mut self, scene: BuiltIn, context: &mut Context) {
        self.cancel_loads(context);
        self.scene = Some(scene);
        self.edit(Vec::new(), true, context);
    }

    pub(crate) fn show_stored(&mut self, id: u32, context: &mut Context) {
        self.cancel_loads(context);
        if let Some(group) = self.stored().into_iter().find(|group| group.iter().any(|entry| entry.id == id)) {
            self.adopt(group, Purpose::Replace, context);
        }
    }

    pub(crate) fn adjust(&mut self, id: u32, adjust: impl FnOnce(&mut Entry), context: &mut Context) {
        let mut models = self.models.clone();
        if let Some(model) = models.iter_mut().find(|model| model.entry.id == id) {
            adjust(&mut model.entry);
        }
        self.edit(models, false, context);
    }

    /// Takes these out of the scene and the store. `None` if they are in neither.
    pub(crate) fn remove(&mut self, ids: &[u32], context: &mut Context) -> Option<Removal> {
        let index = self.models.iter().position(|model| ids.contains(&model.entry.id));
        let known = self.entries().into_iter().chain(self.stored().into_iter().flatten());
        let entries: Vec<Entry> = known.filter(|entry| ids.contains(&entry.id)).collect();
        if index.is_some() {
            let (gone, kept): (Vec<_>, _) = self.models.iter().cloned().partition(|it| ids.contains(&it.entry.id));
            self.removed.extend(gone.into_iter().map(|model| (model.entry.id, model.bundle)));
            self.cancel_adoption(context);
            self.set_models(kept, context);
            self.share(Cause::Edit, context);
        }
        self.store(CatalogueEdit::Delete(ids.into()), Vec::new(), context);
        (!entries.is_empty()).then_some(Removal { entries, index })
    }

    pub(crate) fn undo_removal(&mut self, removal: &Removal, context: &mut Context) {
        let mut entries = self.adoption.as_ref().map_or_else(|| self.entries(), Adoption::entries);
        match removal.index.filter(|_| entries.len() + removal.entries.len() <= MOST_MODELS) {
            Some(index) => {
                let index = index.min(entries.len());
                entries.splice(index..index, removal.entries.iter().cloned());
                self.adopt(entries, Purpose::Add, context);
            }
            None => {
                let bundle = |entry: &Entry| Some((entry.id, self.removed.get(&entry.id)?.clone()));
                let bundles = removal.entries.iter().filter(|entry| !entry.given).filter_map(bundle).collect();
                let entries = removal.entries.iter().filter(|entry| !entry.given).cloned().collect();
                self.store(CatalogueEdit::PutAway(entries), bundles, context);
            }
        }
    }

    /// Lets go of the removed models other than these.
    pub(crate) fn keep_removed(&mut self, ids: &[u32]) {
        self.removed.retain(|id, _| ids.contains(id));
    }

    pub(crate) fn handle(&mut self, event: ContentEvent, context: &mut Context) {
        match event {
            ContentEvent::Progress(ticket, progress) => {
                self.loads.entry(ticket).and_modify(|load| load.progress = progress);
                self.adoption.iter_mut().filter(|it| it.ticket == ticket).for_each(|it| it.progress = progress);
            }
            ContentEvent::Read(ticket, loaded) if self.is_side_load(ticket) => {
                self.take_side_load(ticket, loaded, context)
            }
            ContentEvent::Read(ticket, loaded) if self.loads.contains_key(&ticket) => {
                self.finish_load(ticket, loaded, context)
            }
            ContentEvent::Read(ticket, loaded) => self.take_adopted(ticket, loaded, context),
            ContentEvent::Found(ticket, bundle) => self.take_found(ticket, bundle, context),
            ContentEvent::Hashed(id, blob) => self.offer_hashed(id, blob, context),
            ContentEvent::Catalogue(catalogue) => {
                self.catalogue = catalogue;
                if self.restores_at.take() == Some(self.last_ticket) {
                    self.adopt(self.catalogue.shown.clone(), Purpose::Restore, context);
                }
            }
            ContentEvent::Stored(outcome) => self.finish_write(outcome, context),
        }
    }

    pub(crate) fn next_effect(&mut self) -> Option<ContentEffect> {
        self.effects.pop_front()
    }

    pub(crate) fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }

    /// A change by the user or a script: it is stored, and reaches the other windows.
    fn edit(&mut self, models: Vec<Model>, replaces: bool, context: &mut Context) {
        let own = |models: &[Model]| models.iter().filter(|model| !model.entry.given).cloned().collect::<Vec<_>>();
        let entries = |models: &[Model]| models.iter().map(|model| model.entry.clone()).collect::<Vec<_>>();
        let (before, after) = (entries(&own(&self.models)), own(&models));
        self.cancel_adoption(context);
        self.restores_at = None;
        context.problems.set(Topic::Model, None);
        self.set_models(models, context);
        self.share(Cause::Edit, context);

        let bundles = after.iter().map(|model| (model.entry.id, model.bundle.clone())).collect();
        match entries(&after) {
            after if replaces => self.store(CatalogueEdit::Replace(after, before), bundles, context),
            after if after != before => self.store(CatalogueEdit::Add(after), bundles, context),
            _ => {}
        }
    }

    fn store(&mut self, edit: CatalogueEdit, bundles: Vec<(u32, Handle)>, context: &Context) {
        if context.has_storage {
            self.catalogue.apply(&edit);
            self.writes_pending += 1;
            self.effects.push_back(ContentEffect::Store(edit, bundles));
        }
    }

    fn finish_write(&mut self, outcome: Result<(Catalogue, Vec<(u32, Handle)>), String>, context: &mut Context) {
        self.writes_pending = self.writes_pending.saturating_sub(1);
        let cause = outcome.as_ref().err().filter(|_| self.shows_own());
        self.storage_problem =
            cause.map(|it| format!("The scene will not be here after a reload: {}.", it.trim_end_matches('.')));
        match outcome {
            Ok((catalogue, deleted)) => {
                deleted.into_iter().for_each(|(id, bundle)| _ = self.removed.entry(id).or_insert(bundle));
                if self.writes_pending == 0 {
                    self.catalogue = catalogue;
                }
                context.peers.tell(Reach::Machine, &Note::Stored);
            }
            Err(_) => self.effects.push_back(ContentEffect::ReadCatalogue),
        }
        if self.writes_pending == 0 {
            self.answers.extend(self.awaiting_storage.drain(..).map(|request| (request, Ok(()))));
        }
    }

    fn set_models(&mut self, models: Vec<Model>, context: &mut Context) {
        let old = std::mem::replace(&mut self.models, models);
        let is_same = |a: &Model, b: &Model| Rc::ptr_eq(&a.meshes, &b.meshes);
        for gone in &old {
            if !self.models.iter().any(|model| is_same(model, gone)) {
                self.withdraw_offer(gone.entry.id, context);
            }
        }
        if self.models.iter().all(|model| old.iter().all(|other| other.entry.id != model.entry.id)) {
            self.arrival = Some(Cause::Edit);
        }
        if old.len() != self.models.len() || !old.iter().zip(&self.models).all(|(a, b)| is_same(a, b)) {
            context.problems.set(Topic::Model, None);
            self.effects.push_back(ContentEffect::Show);
        }
        self.has_changed = true;
    }

    fn new_ticket(&mut self) -> Ticket {
        (self.last_ticket, self.has_changed) = (self.last_ticket + 1, true);
        self.last_ticket
    }
}
