//! Loads that this window has started. One that fails changes nothing, and one that succeeds cancels those before it.

use std::rc::Rc;

use oriel_scene::{DepthSettings, Place};

use super::{
    CatalogueEdit, Content, ContentEffect, Context, Entry, Failure, Loaded, MOST_MODELS, Model, ModelSource, Ticket,
    sharing::{Cause, address_number},
};
use crate::{RequestId, problems::Topic};

/// Each has a worker, and may hold a whole file.
const MOST_AT_ONCE: usize = 4;

const CANCELLED: &str = "Loading the model was cancelled.";

/// How the readers begin a note about a file that they lacked or could not use.
const LACK: &str = "Shown without";

/// How a model enters the scene.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    /// From `model=`.
    Given,
    Replacing,
    Beside,
}

pub struct Load {
    pub progress: Option<f64>,
    source: ModelSource,
    arrival: Arrival,
    depth: DepthSettings,
    /// Which of the models among the files this is, how many there are, and how many of them there is room for.
    choice: usize,
    count: usize,
    wanted: usize,
    /// With none, a failure becomes a standing problem.
    request: Option<RequestId>,
    /// Those of earlier models among the files.
    problem: Option<String>,
    /// The files hold no model, and are being tried as the missing parts of the one with this id.
    completes: Option<u32>,
    /// The files as a photo, which is shown if they turn out to be no model's parts.
    photo: Option<Loaded>,
    /// Another load has started since, which is the one that the user is waiting for.
    is_superseded: bool,
}

impl Content {
    /// For a `request`, one model is read even if there are several among the files.
    pub(crate) fn load(
        &mut self,
        source: ModelSource,
        arrival: Arrival,
        request: Option<RequestId>,
        depth: DepthSettings,
    ) {
        let held = if arrival == Arrival::Beside { self.models.len() } else { 0 };
        let takes_all = request.is_none() && matches!(source, ModelSource::Files(_));
        let wanted = if takes_all { MOST_MODELS.saturating_sub(held) } else { 1 };
        let (progress, problem) = (None, None);
        self.start(Load {
            progress,
            source,
            arrival,
            depth,
            choice: 0,
            count: 1,
            wanted,
            request,
            problem,
            completes: None,
            photo: None,
            is_superseded: false,
        });
    }

    pub(crate) fn cancel_loads(&mut self, context: &mut Context) {
        self.cancel(|_, _| true);
        self.cancel_adoption(context);
        self.new_ticket();
    }

    pub(super) fn awaits_given(&self) -> bool {
        self.loads.values().any(|load| load.arrival == Arrival::Given)
    }

    pub(super) fn has_own_load(&self) -> bool {
        self.loads.values().any(|load| load.arrival != Arrival::Given)
    }

    pub(super) fn cancel_given(&mut self) {
        self.cancel(|_, load| load.arrival == Arrival::Given);
    }

    pub(super) fn finish_load(&mut self, ticket: Ticket, loaded: Result<Loaded, Failure>, context: &mut Context) {
        let Some(load) = self.loads.remove(&ticket) else { return };
        let may_be_parts = load.request.is_none() && load.choice == 0 && matches!(load.source, ModelSource::Files(_));
        match (load.completes, loaded) {
            (Some(id), loaded) => {
                if !loaded.is_ok_and(|loaded| self.complete(ticket, id, loaded, context)) {
                    self.offer_as_parts(ticket, load, context);
                }
            }
            (None, Ok(loaded)) if may_be_parts && loaded.info.photo.is_some() => {
                self.offer_as_parts(ticket, Load { photo: Some(loaded), ..load }, context)
            }
            (None, Err(Failure { problem, choices: 0 })) if may_be_parts => {
                self.offer_as_parts(ticket, Load { problem: Some(problem), ..load }, context)
            }
            (None, loaded) => self.conclude(ticket, load, loaded, context),
        }
    }

    /// Shows the model or says why not, and goes on to the next among the files.
    fn conclude(&mut self, ticket: Ticket, mut load: Load, loaded: Result<Loaded, Failure>, context: &mut Context) {
        let choices = loaded.as_ref().map_or_else(|failure| failure.choices, |loaded| loaded.choices.len());
        load.count = choices.min(load.wanted).max(load.count);
        let outcome = loaded.map_err(|failure| failure.problem).and_then(|loaded| {
            let is_small = loaded.is_small;
            self.admit(ticket, &load, loaded, context).map(|()| is_small)
        });
        match (load.request, outcome) {
            (Some(request), Ok(true)) if self.writes_pending > 0 => self.awaiting_storage.push(request),
            (Some(request), outcome) => self.answers.push((request, outcome.map(drop))),
            (None, _) if load.is_superseded => {}
            (None, outcome) => {
                // The first that can be read takes the place of what is shown.
                let arrival = if outcome.is_ok() { Arrival::Beside } else { load.arrival };
                let problem = match (load.problem.take(), outcome.err()) {
                    (Some(earlier), Some(own)) if !earlier.contains(&own) => Some(format!("{earlier} {own}")),
                    (earlier, own) => earlier.or(own),
                };
                match load.choice + 1 {
                    choice if choice < load.count => {
                        self.start(Load { progress: None, arrival, choice, problem, ..load })
                    }
                    _ => context.problems.set(Topic::Model, problem),
                }
            }
        }
    }

    /// Tries the files on the next model that lacks something, newest first.
    fn offer_as_parts(&mut self, ticket: Ticket, mut load: Load, context: &mut Context) {
        let tried = self.models.iter().position(|model| Some(model.entry.id) == load.completes);
        let untried = &self.models[..load.completes.map_or(self.models.len(), |_| tried.unwrap_or(0))];
        let photo = load.photo.as_ref().and_then(|loaded| loaded.info.photo);
        let may_gain = |model: &&Model| match model.info.photo {
            Some(shown) => photo.is_some_and(|photo| shown.may_pair_with(&photo)),
            None => lacks_files(model),
        };
        // A plain picture was most likely meant for such a model, and should not take its place.
        let is_plain = load.arrival == Arrival::Replacing && photo.is_some_and(|photo| photo.relief.is_none());
        if let Some(model) = self.models.iter().rfind(lacks_files).filter(|_| is_plain)
            && let Some(Loaded { info, .. }) = load.photo.take_if(|_| !untried.iter().any(|it| may_gain(&it)))
        {
            let (picture, model) = (info.name, &model.info.name);
            load.problem =
                Some(format!("{picture} is not a file that {model} lacks. To see it, remove {model} first."));
        }
        match untried.iter().rfind(may_gain) {
            Some(_) if load.is_superseded => {}
            Some(model) => self.start(Load { progress: None, completes: Some(model.entry.id), ..load }),
            None => match load.photo.take() {
                Some(photo) => self.conclude(ticket, Load { completes: None, ..load }, Ok(photo), context),
                None if load.is_superseded => {}
                None => context.problems.set(Topic::Model, load.problem),
            },
        }
    }

    /// Puts `loaded` in the place of the model with this id, if it has something which that lacked.
    fn complete(&mut self, ticket: Ticket, id: u32, loaded: Loaded, context: &mut Context) -> bool {
        let (mut models, Loaded { info, meshes, bundle, .. }) = (self.models.clone(), loaded);
        // The reader of photos fails unless it pairs the new file with the old.
        let is_mended = |note: &String| note.starts_with(LACK) && !info.notes.contains(note);
        let gains = |old: &Model| old.info.photo.is_some() || old.info.notes.iter().any(is_mended);
        let Some(old) = models.iter_mut().find(|old| old.entry.id == id && gains(old)) else { return false };
        // The store and the other windows know a model's files by its id.
        let (new_id, name) = (fresh_id(ticket, context), info.name.clone());
        let (address, depth_map, near_is_light) = (None, None, None);
        let entry = Entry { id: new_id, name, given: false, address, depth_map, near_is_light, ..old.entry.clone() };
        *old = Model { depth: entry.depth(), entry, info: Rc::new(info), meshes, bundle };
        self.store(CatalogueEdit::Delete(vec![id]), Vec::new(), context);
        self.edit(models, false, context);
        (self.arrival, self.completed) = (None, Some([id, new_id]));
        true
    }

    fn admit(&mut self, ticket: Ticket, load: &Load, loaded: Loaded, context: &mut Context) -> Result<(), String> {
        let Loaded { mut info, meshes, bundle, choices, .. } = loaded;
        if load.arrival == Arrival::Beside && self.models.len() >= MOST_MODELS {
            return Err(format!("The scene holds at most {MOST_MODELS} models. Remove one first."));
        }
        if let Some(next) = choices.get(load.wanted).filter(|_| load.choice + 1 == load.count) {
            info.notes.push(format!("It came with more models, such as {next}, which are not shown."));
        }
        let given = load.arrival == Arrival::Given;
        let id = address_number(context.parameters).filter(|_| given).unwrap_or(fresh_id(ticket, context));
        let in_room = given && context.parameters.place == Place::Room;
        let [address, depth_map] = [load.source.address(), load.source.depth_map()].map(|it| it.map(String::from));
        let entry = Entry { id, name: info.name.clone(), address, depth_map, given, in_room, ..Entry::default() };
        let model = Model { entry, info: Rc::new(info), meshes, bundle, depth: load.depth };
        if load.arrival != Arrival::Beside {
            self.cancel(|other, _| other < ticket);
        }
        match load.arrival {
            Arrival::Given => {
                self.cancel_adoption(context);
                self.set_models(vec![model], context);
                self.share(Cause::Address, context);
            }
            Arrival::Replacing => self.edit(vec![model], true, context),
            Arrival::Beside => self.edit([&self.models[..], &[model]].concat(), false, context),
        }
        Ok(())
    }

    fn start(&mut self, load: Load) {
        if let Some(&oldest) = self.loads.keys().next().filter(|_| self.loads.len() >= MOST_AT_ONCE) {
            self.cancel(|ticket, _| ticket == oldest);
        }
        self.loads.iter_mut().for_each(|(_, earlier)| earlier.is_superseded = true);
        let ticket = self.new_ticket();
        let (source, depth) =
            match (&load.source, self.models.iter().find(|model| Some(model.entry.id) == load.completes)) {
                (ModelSource::Files(files), Some(model)) => {
                    // Which end of the old map was near says nothing of the new one.
                    let depth = DepthSettings { near_is_light: None, ..model.entry.depth() };
                    (ModelSource::Completed { bundle: model.bundle.clone(), files: files.clone() }, depth)
                }
                (source, _) => (source.clone(), load.depth),
            };
        self.effects.push_back(ContentEffect::Read { ticket, source, choice: load.choice, depth });
        self.loads.insert(ticket, load);
    }

    fn cancel(&mut self, which: impl Fn(Ticket, &Load) -> bool) {
        for (ticket, load) in std::mem::take(&mut self.loads) {
            if !which(ticket, &load) {
                self.loads.insert(ticket, load);
                continue;
            }
            self.effects.push_back(ContentEffect::Cancel(ticket));
            self.answers.extend(load.request.map(|request| (request, Err(CANCELLED.into()))));
            self.has_changed = true;
        }
    }
}

fn lacks_files(model: &&Model) -> bool {
    model.info.notes.iter().any(|note| note.starts_with(LACK))
}

/// A window's id is partly random, and the ticket tells its models apart.
fn fresh_id(ticket: Ticket, context: &Context) -> u32 {
    ((context.peers.id().0 ^ ticket << 44).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}
