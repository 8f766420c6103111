//! Making the scene hold a list of models whose files are stored, or are in another window. One that cannot be had
//! is left out, with a standing problem.

use std::{collections::VecDeque, rc::Rc};

use oriel_link::{BlobError, BlobId, Reach};

use super::{
    Content, ContentEffect, Context, Entry, Failure, Handle, Loaded, MOST_MODELS, Model, ModelSource, Ticket,
    sharing::Cause,
};
use crate::{peers::Note, problems::Topic};

/// A note may be lost, or may come before the model's files are ready.
const ASK_EVERY_MS: f64 = 1000.0;

/// Enough for a slow machine to hash the largest model.
const PATIENCE_MS: f64 = 60_000.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To show what another window does.
    Follow,
    /// To show what was stored, unless the room shows something else.
    Restore,
    /// An edit by the user, as with [`Arrival`](super::Arrival).
    Replace,
    Add,
}

/// What is being done for the first of the models that are still wanted.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// The platform is finding or reading it.
    Local,
    Asking {
        first_ms: f64,
        last_ms: f64,
    },
    Fetching(BlobId),
}

pub struct Adoption {
    pub ticket: Ticket,
    pub progress: Option<f64>,
    purpose: Purpose,
    wanted: VecDeque<Entry>,
    stage: Stage,
    models: Vec<Model>,
    problem: Option<String>,
}

impl Adoption {
    pub fn entries(&self) -> Vec<Entry> {
        self.models.iter().map(|model| &model.entry).chain(&self.wanted).cloned().collect()
    }

    fn fetching(&self) -> Option<(u32, BlobId)> {
        let Stage::Fetching(blob) = self.stage else { return None };
        Some((self.wanted.front()?.id, blob))
    }
}

impl Content {
    pub(super) fn adopt(&mut self, entries: Vec<Entry>, purpose: Purpose, context: &mut Context) {
        // A change to a model's fitting starts its load again, and must not throw away what has come.
        if let Some(adoption) = &mut self.adoption
            && adoption.fetching().is_some_and(|(id, _)| entries.iter().any(|entry| entry.id == id))
        {
            adoption.stage = Stage::Local;
        }
        self.cancel_adoption(context);
        self.cancel_given();
        let (ticket, wanted) = (self.new_ticket(), entries.into_iter().take(MOST_MODELS).collect());
        let (progress, models, problem) = (None, Vec::new(), None);
        self.adoption = Some(Adoption { ticket, progress, purpose, wanted, stage: Stage::Local, models, problem });
        self.seek_next(context);
    }

    pub(super) fn cancel_adoption(&mut self, context: &mut Context) {
        if let Some(adoption) = self.adoption.take() {
            adoption.fetching().into_iter().for_each(|(_, blob)| self.forget_unless_offered(blob, context));
            self.effects.push_back(ContentEffect::Cancel(adoption.ticket));
            self.has_changed = true;
        }
    }

    pub(super) fn take_found(&mut self, ticket: Ticket, bundle: Option<Handle>, context: &mut Context) {
        let Some(adoption) = self.adoption.as_mut().filter(|adoption| adoption.ticket == ticket) else { return };
        match bundle {
            Some(bundle) => self.read_adopted(ModelSource::Bundle(bundle)),
            None => {
                adoption.stage = Stage::Asking { first_ms: context.now.ms, last_ms: f64::NEG_INFINITY };
                self.tick(context);
            }
        }
    }

    pub(super) fn take_adopted(&mut self, ticket: Ticket, loaded: Result<Loaded, Failure>, context: &mut Context) {
        let Some(adoption) = self.adoption.as_mut().filter(|adoption| adoption.ticket == ticket) else { return };
        match (adoption.wanted.pop_front(), loaded) {
            (Some(entry), Ok(Loaded { info, meshes, bundle, .. })) => {
                let entry = Entry { name: info.name.clone(), ..entry };
                adoption.models.push(Model { depth: entry.depth(), entry, info: Rc::new(info), meshes, bundle });
            }
            (_, loaded) => adoption.problem = loaded.err().map(|failure| failure.problem),
        }
        self.seek_next(context);
    }

    pub(super) fn take_offer(&mut self, id: u32, blob: BlobId, context: &mut Context) {
        let is_awaited = |adoption: &&mut Adoption| {
            matches!(adoption.stage, Stage::Asking { .. })
                && adoption.wanted.front().is_some_and(|entry| entry.id == id)
        };
        let Some(adoption) = self.adoption.as_mut().filter(is_awaited) else { return };
        adoption.stage = Stage::Fetching(blob);
        context.peers.link.fetch(blob, context.now.ms);
        if context.peers.link.blob(blob).is_some() {
            self.take_fetched(blob, Ok(()), context);
        }
    }

    pub(crate) fn take_fetched(&mut self, blob: BlobId, outcome: Result<(), BlobError>, context: &mut Context) {
        let Some((ticket, (id, _))) = (self.adoption.as_ref())
            .and_then(|adoption| Some((adoption.ticket, adoption.fetching().filter(|(_, awaited)| *awaited == blob)?)))
        else {
            return;
        };
        match outcome.and_then(|()| context.peers.link.blob(blob).ok_or(BlobError::Unavailable)) {
            Ok(bytes) => {
                self.offers.insert(id, Some(blob));
                self.read_adopted(ModelSource::Bytes(bytes));
            }
            Err(cause) => self.take_adopted(
                ticket,
                Err(format!("The file did not come from the other windows: {cause}.").into()),
                context,
            ),
        }
    }

    pub(crate) fn tick(&mut self, context: &mut Context) {
        self.keep_next();
        let (Some(adoption), now_ms) = (&mut self.adoption, context.now.ms) else { return };
        let patience_ms = if context.peers.count() > 1 { PATIENCE_MS } else { ASK_EVERY_MS };
        match (adoption.stage, adoption.wanted.front()) {
            (Stage::Asking { first_ms, .. }, _) if now_ms - first_ms > patience_ms => {
                let (ticket, cause) =
                    (adoption.ticket, "A model's files are neither stored here nor in another window.");
                self.take_adopted(ticket, Err(format!("{cause} Open it again.").into()), context);
            }
            (Stage::Asking { first_ms, last_ms }, Some(entry)) if now_ms - last_ms > ASK_EVERY_MS => {
                context.peers.tell(Reach::Room, &Note::Want(entry.id));
                adoption.stage = Stage::Asking { first_ms, last_ms: now_ms };
            }
            (Stage::Fetching(blob), _) => {
                let progress = Some(context.peers.link.blob_progress(blob).unwrap_or(0.0));
                self.has_changed |= std::mem::replace(&mut adoption.progress, progress) != progress;
            }
            _ => {}
        }
    }

    fn read_adopted(&mut self, source: ModelSource) {
        if let Some(adoption) = &mut self.adoption {
            (adoption.stage, adoption.progress, self.has_changed) = (Stage::Local, None, true);
            let depth = adoption.wanted.front().map(Entry::depth).unwrap_or_default();
            self.effects.push_back(ContentEffect::Read { ticket: adoption.ticket, source, choice: 0, depth });
        }
    }

    fn seek_next(&mut self, context: &mut Context) {
        let Some(adoption) = &mut self.adoption else { return };
        adoption.stage = Stage::Local;
        while let Some(entry) = adoption.wanted.front().cloned() {
            let is_it = |model: &&Model| model.entry.id == entry.id;
            let ticket = adoption.ticket;
            match (self.models.iter().find(is_it), self.removed.get(&entry.id)) {
                _ if adoption.models.iter().any(|model| is_it(&model)) => {}
                (Some(held), _) => {
                    adoption
                        .models
                        .push(Model { entry: Entry { name: held.info.name.clone(), ..entry }, ..held.clone() });
                }
                (None, Some(bundle)) => return self.read_adopted(ModelSource::Bundle(bundle.clone())),
                _ if context.has_storage && !entry.given => {
                    return self.effects.push_back(ContentEffect::Find(ticket, entry.id));
                }
                _ => return self.take_found(ticket, None, context),
            }
            adoption.wanted.pop_front();
        }

        let Some(Adoption { purpose, models, problem, .. }) = self.adoption.take() else { return };
        self.has_changed = true;
        if problem.is_none() || !models.is_empty() {
            match purpose {
                Purpose::Replace | Purpose::Add => self.edit(models, purpose == Purpose::Replace, context),
                Purpose::Follow | Purpose::Restore => {
                    self.set_models(models, context);
                    self.arrival = (purpose == Purpose::Restore).then_some(Cause::Storage);
                }
            }
        }
        if purpose == Purpose::Restore {
            self.share(Cause::Storage, context);
        }
        if problem.is_some() {
            context.problems.set(Topic::Model, problem);
        }
    }
}
