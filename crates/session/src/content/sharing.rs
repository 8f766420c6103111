//! Keeps the room's windows on the same content. They share a list, and a window that lacks a model on it asks for it.

use oriel_link::{Blob, BlobId, Reach};
use oriel_scene::BuiltIn;
use serde::{Deserialize, Serialize};

use super::{Content, ContentEffect, Context, Entry, adoption::Purpose};
use crate::{
    parameters::Parameters,
    peers::{Key, Note, Slot},
};

const LISTING: Slot<Listing> = Slot::new(Key::Content);

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cause {
    /// The user or a script, whom every window follows.
    Edit,
    /// `model=` or `scene=`, which only windows without their own follow.
    Address,
    /// What was stored, which gives way to anything else.
    Storage,
}

#[derive(Serialize, Deserialize)]
struct Listing {
    cause: Cause,
    /// The `model=` of the window that it came from, as a number.
    address: Option<u32>,
    scene: BuiltIn,
    models: Vec<Entry>,
}

/// The FNV-1a hash of `model=` and `depth-map=`, by which windows with the same address know that they show the same thing.
pub fn address_number(parameters: &Parameters) -> Option<u32> {
    let step = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    let map = parameters.depth_map.as_deref().unwrap_or_default();
    parameters.model.as_ref().map(|url| url.bytes().chain(map.bytes()).fold(0x811C_9DC5, step))
}

impl Content {
    pub(super) fn share(&self, cause: Cause, context: &mut Context) {
        let (address, scene) = (address_number(context.parameters), self.scene.unwrap_or(context.stored_scene));
        let listing = Listing { cause, address, scene, models: self.entries() };
        match cause {
            _ if !context.is_shared => {}
            Cause::Storage => context.peers.share_default(LISTING, &listing, context.now),
            Cause::Edit | Cause::Address => context.peers.share(LISTING, &listing, context.now),
        }
    }

    pub(crate) fn follow_listing(&mut self, context: &mut Context) {
        let Some(Listing { cause, address, scene, models }) = context.peers.get(LISTING) else { return };
        let is_given = context.parameters.names_content();
        // A window that has just opened with another `model=` is newer than any edit.
        let is_outdated = self.awaits_given() && address != address_number(context.parameters);
        if context.is_shared && !(is_given && (cause != Cause::Edit || is_outdated)) {
            self.scene = Some(scene);
            self.adopt(models, Purpose::Follow, context);
        }
    }

    pub(crate) fn hear(&mut self, note: Note, context: &mut Context) {
        match note {
            Note::Want(id) => self.offer(id, context),
            Note::Offer(id, blob) => self.take_offer(id, blob, context),
            Note::Stored if context.has_storage => self.effects.push_back(ContentEffect::ReadCatalogue),
            _ => {}
        }
    }

    fn offer(&mut self, id: u32, context: &mut Context) {
        let Some(model) = self.models.iter().find(|model| model.entry.id == id) else { return };
        match self.offers.get(&id) {
            Some(Some(blob)) => context.peers.tell(Reach::Room, &Note::Offer(id, *blob)),
            Some(None) => {}
            None => {
                self.offers.insert(id, None);
                self.effects.push_back(ContentEffect::Hash(id, model.bundle.clone()));
            }
        }
    }

    /// The model may have gone in the meantime.
    pub(super) fn offer_hashed(&mut self, id: u32, blob: Blob, context: &mut Context) {
        if let Some(offer) = self.offers.get_mut(&id) {
            *offer = Some(context.peers.link.offer(blob));
            self.offer(id, context);
        }
    }

    pub(super) fn withdraw_offer(&mut self, id: u32, context: &mut Context) {
        self.offers.remove(&id).flatten().into_iter().for_each(|blob| self.forget_unless_offered(blob, context));
    }

    /// The same file may be in the scene twice.
    pub(super) fn forget_unless_offered(&self, blob: BlobId, context: &mut Context) {
        if !self.offers.values().any(|offered| *offered == Some(blob)) {
            context.peers.link.forget_blob(blob);
        }
    }
}
