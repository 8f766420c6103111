//! Shows an exhibit's items in turn, and keeps a kiosk running (`docs/guides/exhibits.md`).

use std::rc::Rc;

use super::{Effect, Session, Status};
use crate::{
    Topic,
    content::ModelSource,
    exhibit::{Backoff, Item, Programme, Show, Visitor},
    json,
    parameters::{Parameters, Reader, Tracker},
    peers::{Key, Slot},
    presentation::{Backdrop, Presentation},
};

/// The number of the item that is wanted.
pub const ITEM: Slot<usize> = Slot::new(Key::Item);

/// In a kiosk, how long an item stays if its exhibit does not say.
const USUAL_SECONDS: f64 = 30.0;

/// An item that cannot be loaded is passed over after this long.
const FAILED_SECONDS: f64 = 5.0;

/// What a kiosk tries again.
const RETRIED: [Topic; 5] = [Topic::Graphics, Topic::Rig, Topic::Exhibit, Topic::Model, Topic::Panorama];

#[derive(Default)]
pub struct Exhibiting {
    pub programme: Programme,
    visitor: Visitor,
    retries: [Backoff; RETRIED.len()],
}

impl Session {
    /// Debounced: a face has been there for a moment, or a kiosk has lately been touched.
    pub fn has_visitor(&self) -> bool {
        self.exhibiting.visitor.is_there
    }

    /// The number of the exhibit's item that is shown, and how many there are.
    pub fn item_number(&self) -> Option<[usize; 2]> {
        let programme = &self.exhibiting.programme;
        Some([programme.shown.filter(|_| !self.content.shows_own())?, programme.count()])
    }

    /// The one that is shown.
    pub fn item(&self) -> Option<&Item> {
        self.exhibiting.programme.item(self.item_number()?[0])
    }

    /// Past either end it goes round.
    pub fn show_item(&mut self, number: isize) -> Result<(), String> {
        let count = Some(self.exhibiting.programme.count()).filter(|count| *count > 0).ok_or("No exhibit is open.")?;
        let index = number.rem_euclid(count as isize) as usize;
        if self.shares_content() {
            self.peers.share(ITEM, &index, self.now);
        }
        self.want_item(index);
        Ok(())
    }

    /// Goes on by this many items, or back.
    pub fn step_item(&mut self, steps: isize) {
        self.presenting.handled_ms = Some(self.now.ms);
        self.show_item(self.exhibiting.programme.wanted as isize + steps).ok();
    }

    /// Takes the JSON of a [`Show`], or why there is none, for an exhibit that the user has opened.
    pub fn open_exhibit(&mut self, show: Result<String, String>) {
        if self.keep_exhibit(show) {
            self.show_item(0).ok();
        }
    }

    /// Returns whether there is one.
    fn keep_exhibit(&mut self, show: Result<String, String>) -> bool {
        let show = show.and_then(|text| json::read::<Show>(&text).ok_or("The exhibit's reader is out of date.".into()));
        self.problems
            .set(Topic::Exhibit, show.as_ref().map_or_else(|problem| Some(problem.clone()), |show| show.note.clone()));
        let programme = &mut self.exhibiting.programme;
        programme.fetch.1 = false;
        let Ok(show) = show else { return false };
        self.content.keep_offline(show.items.iter().rev().flat_map(sources).collect());
        *programme = Programme { show: Some(Rc::new(show)), fetch: programme.fetch, ..Programme::default() };
        true
    }

    /// Whether models that come by address are to be kept for working offline.
    pub fn keeps_files(&self) -> bool {
        self.parameters.kiosk || self.parameters.exhibit.is_some()
    }

    /// Whether a kiosk is waiting for somebody to come.
    pub(super) fn attracts(&self) -> bool {
        self.parameters.kiosk && !self.has_visitor()
    }

    pub(super) fn fetch_exhibit(&mut self, url: Option<String>) {
        let ticket = self.exhibiting.programme.fetch.0 + 1;
        self.exhibiting.programme = Programme { fetch: (ticket, url.is_some()), ..Programme::default() };
        self.problems.set(Topic::Exhibit, None);
        self.content.keep_offline(Vec::new());
        self.effects.extend(url.map(|url| Effect::FetchExhibit(ticket, url)));
    }

    /// A window that opens beside others joins them at their item.
    pub(super) fn take_exhibit(&mut self, ticket: u64, show: Result<String, String>) {
        if self.exhibiting.programme.fetch == (ticket, true) && self.keep_exhibit(show) {
            let (shared, count) = (self.peers.get(ITEM), self.exhibiting.programme.count());
            self.want_item(shared.filter(|index| self.shares_content() && *index < count).unwrap_or(0));
        }
    }

    pub(super) fn want_item(&mut self, index: usize) {
        let (programme, before) = (&mut self.exhibiting.programme, self.parameters.clone());
        if index < programme.count() {
            (programme.wanted, programme.since_ms) = (index, None);
            self.follow_attributes(true);
            // The same model again, after a failure or in place of one that the user has opened.
            if before.model == self.parameters.model && !self.content.shows_given(&self.parameters) {
                self.with_content(|content, context| content.show_given(true, context));
            }
        }
    }

    /// The attributes, under what the exhibit and `kiosk` add to them.
    pub(super) fn with_exhibit(&self, mut parameters: Parameters) -> Parameters {
        let programme = &self.exhibiting.programme;
        if parameters.kiosk {
            parameters.hide_panels = true;
            parameters.tracker = parameters.tracker.or((!parameters.bad_tracker).then_some(Tracker::Face));
        }
        if let Some((show, wanted)) = programme.show.as_ref().zip(programme.item(programme.wanted)) {
            let Parameters { model, depth_map, depth_at_load, scene, place, .. } =
                Parameters::read(|name| wanted.attributes.get(name).cloned());
            parameters = Parameters { model, depth_map, depth_at_load, scene, place, ..parameters };
            parameters.rig = parameters.rig.or_else(|| show.rig.clone());

            let (shown, own) = (programme.item(programme.shown.unwrap_or(programme.wanted)), &parameters.presentation);
            let attribute = |name: &str| shown?.attributes.get(name).cloned().or_else(|| own.text(name));
            let mut reader = Reader::new(&attribute);
            let (presentation, mut problems) = (Presentation::read(&mut reader), reader.problems);
            problems.retain(|problem| !parameters.problems.contains(problem));
            parameters.presentation = presentation;
            parameters.problems.append(&mut problems);
        }
        parameters
    }

    /// Before the models are presented: notices that the wanted item has come.
    pub(super) fn derive_item(&mut self) {
        let has_come = self.content.shows_given(&self.parameters);
        let programme = &mut self.exhibiting.programme;
        if programme.show.is_some() && self.content.progress().is_none() {
            programme.since_ms.get_or_insert(self.now.ms);
            if has_come && programme.shown.replace(programme.wanted) != Some(programme.wanted) {
                self.follow_attributes(true);
                self.start_afresh();
            }
        }
    }

    pub(super) fn advance_exhibit(&mut self) {
        let is_seen = self.tracker.is_some_and(Tracker::measures) && self.status() == Status::Tracking;
        let touched_ms = self.presenting.handled_ms.filter(|_| self.parameters.kiosk);
        if self.exhibiting.visitor.update(is_seen, touched_ms, self.now.ms) {
            self.has_changed = true;
            if self.attracts() {
                self.exhibiting.programme.since_ms.iter_mut().for_each(|since_ms| *since_ms = self.now.ms);
                self.start_afresh();
            }
        }
        if self.item_is_over() {
            self.show_item(self.exhibiting.programme.wanted as isize + 1).ok();
        }
        for (index, topic) in RETRIED.into_iter().enumerate() {
            if self.parameters.kiosk
                && self.exhibiting.retries[index].is_due(self.problems.get(topic).is_some(), self.now.ms)
            {
                self.retry(topic);
            }
        }
    }

    /// An item is never taken from under someone's eyes or hands.
    fn item_is_over(&self) -> bool {
        let (programme, is_kiosk) = (&self.exhibiting.programme, self.parameters.kiosk);
        let Some((item, since_ms)) = programme.item(programme.wanted).zip(programme.since_ms) else { return false };
        let (seconds, since_ms) = match programme.shown == Some(programme.wanted) {
            false => (is_kiosk.then_some(FAILED_SECONDS), since_ms),
            true if is_kiosk && self.has_visitor() || self.gestures.is_dragging() => return false,
            true => (
                item.seconds.or(is_kiosk.then_some(USUAL_SECONDS)),
                since_ms.max(self.presenting.handled_ms.unwrap_or(0.0)),
            ),
        };
        programme.count() > 1
            && !self.content.shows_own()
            && seconds.is_some_and(|it| self.now.ms - since_ms >= 1000.0 * it)
    }

    fn retry(&mut self, topic: Topic) {
        let parameters = self.parameters.clone();
        match topic {
            Topic::Graphics => self.effects.push_back(Effect::RestartGraphics),
            Topic::Rig if parameters.rig.is_some() => self.open_given_rig(parameters.rig.clone()),
            Topic::Exhibit if self.exhibiting.programme.show.is_none() => {
                self.fetch_exhibit(parameters.exhibit.clone())
            }
            Topic::Model if parameters.model.is_some() => self.with_content(|it, context| it.show_given(true, context)),
            Topic::Panorama => self.content.forget_failed_panoramas(),
            _ => {}
        }
        self.problems.set(topic, None);
    }
}

/// What an item fetches.
fn sources(item: &Item) -> impl Iterator<Item = ModelSource> {
    let parameters = Parameters::read(|name| item.attributes.get(name).cloned());
    let model = ModelSource::given(&parameters).filter(|it| it.address().is_some_and(|url| !url.starts_with("blob:")));
    let presentation = parameters.presentation;
    let sky = if let Some(Backdrop::Panorama(url)) = presentation.background { Some(url) } else { None };
    let is_remote = |url: &String| !url.starts_with("blob:");
    let panoramas = sky.into_iter().chain(presentation.environment).filter(is_remote).map(ModelSource::Panorama);
    panoramas.chain(model)
}
