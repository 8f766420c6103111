//! Files that go through the loader but are not shown as models: panoramas, and those that are only to be kept.

use super::{Content, ContentEffect, Context, Failure, Handle, Loaded, ModelSource, Ticket};
use crate::problems::Topic;

/// Panoramas are given to the painter under numbers that no model has.
const FIRST_PANORAMA: u64 = 1 << 32;

pub struct Panorama {
    address: String,
    ticket: Ticket,
    /// As the renderer takes it, once it has come.
    picture: Option<Result<Handle, String>>,
}

#[derive(Default)]
pub struct SideLoads {
    panoramas: Vec<Panorama>,
    /// Those still to be fetched for working offline, last first.
    unkept: Vec<ModelSource>,
    keeping: Option<Ticket>,
    /// Counted down from the top, apart from the models', whose last ticket says whether anything else has come first.
    count: u64,
}

impl SideLoads {
    pub(super) fn new_ticket(&mut self) -> Ticket {
        self.count += 1;
        u64::MAX - self.count
    }
}

impl Panorama {
    fn number(&self) -> u64 {
        FIRST_PANORAMA + (u64::MAX - self.ticket)
    }
}

impl Content {
    /// What the painter is to hold, by number: the models and the panoramas.
    pub fn for_painter(&self) -> impl Iterator<Item = (u64, &Handle)> {
        let panoramas = self.side_loads.panoramas.iter();
        let panoramas = panoramas.filter_map(|it| Some((it.number(), it.picture.as_ref()?.as_ref().ok()?)));
        self.models.iter().map(|model| (model.entry.id.into(), &model.meshes)).chain(panoramas)
    }

    /// Its number, once it has come.
    pub(crate) fn panorama(&self, address: &str) -> Option<u64> {
        let mut panoramas = self.side_loads.panoramas.iter();
        panoramas.find(|it| it.address == address && matches!(it.picture, Some(Ok(_)))).map(Panorama::number)
    }

    pub(crate) fn awaits_panorama(&self) -> bool {
        self.side_loads.panoramas.iter().any(|it| it.picture.is_none())
    }

    /// Fetches those that are missing, and lets go of all others.
    pub(crate) fn want_panoramas(&mut self, addresses: &[String], context: &mut Context) {
        for old in self.side_loads.panoramas.extract_if(.., |it| !addresses.contains(&it.address)) {
            self.effects.extend([ContentEffect::Cancel(old.ticket), ContentEffect::Show]);
            context.problems.set(Topic::Panorama, None);
        }
        for address in addresses {
            if self.side_loads.panoramas.iter().all(|it| it.address != *address) {
                let (ticket, source) = (self.side_loads.new_ticket(), ModelSource::Panorama(address.clone()));
                self.side_loads.panoramas.push(Panorama { address: address.clone(), ticket, picture: None });
                self.effects.push_back(ContentEffect::Read { ticket, source, choice: 0, depth: Default::default() });
            }
        }
    }

    /// Has those that failed fetched again when they are next wanted.
    pub(crate) fn forget_failed_panoramas(&mut self) {
        self.side_loads.panoramas.retain(|it| !matches!(it.picture, Some(Err(_))));
        self.has_changed = true;
    }

    /// Has these read one by one, while nothing else is, so that the platform keeps them.
    pub(crate) fn keep_offline(&mut self, sources: Vec<ModelSource>) {
        self.side_loads.unkept = sources;
    }

    pub(super) fn keep_next(&mut self) {
        if self.side_loads.keeping.is_none()
            && self.progress().is_none()
            && let Some(source) = self.side_loads.unkept.pop()
        {
            let ticket = self.side_loads.new_ticket();
            self.side_loads.keeping = Some(ticket);
            self.effects.push_back(ContentEffect::Read { ticket, source, choice: 0, depth: Default::default() });
        }
    }

    pub(super) fn is_side_load(&self, ticket: Ticket) -> bool {
        ticket >= u64::MAX - self.side_loads.count
    }

    pub(super) fn take_side_load(&mut self, ticket: Ticket, loaded: Result<Loaded, Failure>, context: &mut Context) {
        let loaded = loaded.map_err(|failure| failure.problem);
        if let Some(remeshing) = self.remeshing.take_if(|it| it.ticket == ticket) {
            return self.take_remeshed(remeshing, loaded, context);
        }
        self.side_loads.keeping.take_if(|keeping| *keeping == ticket);
        if let Some(panorama) = self.side_loads.panoramas.iter_mut().find(|it| it.ticket == ticket) {
            if let Err(problem) = &loaded {
                context.problems.set(Topic::Panorama, Some(problem.clone()));
            }
            panorama.picture = Some(loaded.map(|loaded| loaded.meshes));
            self.effects.push_back(ContentEffect::Show);
        }
    }
}
