//! Gives models the presentation and the placement that they come with, and keeps where they are put.

use litemap::LiteMap;
use oriel_scene::{Background, Fitting, Surroundings, Turn};
use oriel_space::Pose;

use super::Session;
use crate::{
    Topic,
    content::{Cause, Entry, Model},
    parameters::{Embedding, Reader},
    peers::{Key, Slot},
    presentation::{Backdrop, Presentation},
    world::{Parent, Placement, Target},
};

/// The turntable's angle, and from when on it grows, on the room's common clock.
pub const SPIN: Slot<[f64; 2]> = Slot::new(Key::Spin);
const STOPPED: f64 = 1e300;

/// A turn in twenty seconds.
const SPIN_RADIANS_PER_MS: f64 = std::f64::consts::TAU / 20_000.0;

/// The turntable waits this long after the model has been handled.
const SPIN_DELAY_MS: f64 = 3000.0;

/// While models are being moved, their places are stored this often.
const STORE_EVERY_MS: f64 = 400.0;

#[derive(Default)]
pub struct Presenting {
    /// The attributes, over what the site has stored.
    current: Presentation,
    /// What each model that is shown was last given.
    applied: LiteMap<u32, Presentation>,
    /// That of `view=`, as it was last given to a built-in scene.
    scene_view: Option<Placement>,
    /// The exhibit's item whose labels were last given.
    item: Option<usize>,
    lack: Option<String>,
    pub spin: Option<[f64; 2]>,
    is_spinning: bool,
    /// When the picture was last handled.
    pub handled_ms: Option<f64>,
    /// When places are next to be stored.
    pub stores_ms: Option<f64>,
}

impl Session {
    /// What the attributes ask for, and on the site what has been chosen.
    pub fn presentation(&self) -> &Presentation {
        &self.presenting.current
    }

    /// Sets or clears one of [`Presentation::OF_THE_SCENE`], by the text that its attribute would have.
    pub fn present(&mut self, name: &'static str, text: Option<&str>) -> Result<(), String> {
        let attribute = |asked: &str| text.filter(|_| asked == name).map(String::from);
        let mut reader = Reader::new(&attribute);
        Presentation::read(&mut reader);
        reader.problems.pop().map_or(Ok(()), Err)?;
        self.change_settings(|settings| match text {
            Some(text) => _ = settings.presentation.insert(name.into(), text.into()),
            None => _ = settings.presentation.remove(name),
        });
        self.drop_attribute(name);
        Ok(())
    }

    pub fn surroundings(&self) -> Surroundings {
        let (current, panorama) = (self.presentation(), |url: &String| self.content.panorama(url));
        let is_bare = self.embedding == Some(Embedding::Element) && self.frames_element();
        let background = match &current.background {
            None if is_bare => Background::Transparent,
            None | Some(Backdrop::Room) => Background::Room,
            Some(Backdrop::Transparent) => Background::Transparent,
            Some(Backdrop::Colour(colour)) => Background::Colour(*colour),
            Some(Backdrop::Panorama(url)) => panorama(url).map_or(Background::Transparent, Background::Panorama),
        };
        let environment = current.environment.as_ref().and_then(panorama);
        Surroundings { background, environment, exposure: current.exposure.unwrap_or(1.0) }
    }

    /// Changes how a model is shown, wherever it has been put.
    pub fn adjust_model(&mut self, id: u32, adjust: impl FnOnce(&mut Entry)) {
        let before = self.content.find(id).map(|model| model.entry.fitting);
        self.with_content(|content, context| content.adjust(id, adjust, context));
        before.and_then(|before| self.refit(id, before));
        self.store_places_soon();
    }

    pub(super) fn derive_presenting(&mut self) {
        let (parameters, settings) = (self.parameters.clone(), self.settings());
        let stored = Some(&settings.presentation).filter(|_| self.embedding == Some(Embedding::Site));
        let attribute = |name: &str| parameters.presentation.text(name).or_else(|| stored?.get(name).cloned());
        let current = Presentation::read(&mut Reader::new(&attribute));
        let sky = if let Some(Backdrop::Panorama(url)) = &current.background { Some(url) } else { None };
        let has_models = !self.content.models().is_empty() || self.content.progress().is_some();
        let wanted: Vec<_> = sky.into_iter().chain(&current.environment).filter(|_| has_models).cloned().collect();
        self.with_content(|content, context| content.want_panoramas(&wanted, context));

        let (mut applied, arrival) = (std::mem::take(&mut self.presenting.applied), self.content.take_arrival());
        if let Some([old, new]) = self.content.take_completed() {
            self.attach(Target::Model(new.into()), self.world.attachment(Target::Model(old.into())));
            applied.remove(&old).map(|given| applied.insert(new, given));
        }
        let mut lack = None;
        for Model { entry, info, .. } in self.content.models().to_vec() {
            let (before, id) = (applied.remove(&entry.id), entry.id);
            let is_named = entry.is_named_by(&parameters) || !entry.is_given() && stored.is_none();
            let given = if is_named { current.clone() } else { before.clone().unwrap_or_default() };
            let old = before.clone().unwrap_or_default();
            let labels = self.item().filter(|_| is_named).map(|item| item.labels.clone());
            let is_new_item = std::mem::replace(&mut self.presenting.item, self.exhibiting.programme.shown)
                != self.exhibiting.programme.shown;
            let labels = labels.filter(|_| before.is_none() || is_new_item);
            let present = |entry: &mut Entry| {
                entry.follow(&old, &given, &info);
                labels.iter().for_each(|labels| entry.labels.clone_from(labels));
            };
            self.with_content(|content, context| content.present(id, &present, context));
            let is_new = before.is_none();
            match (before, arrival) {
                (None, Some(cause)) => self.arrive(id, given.view.or(entry.placement), cause),
                (Some(before), _) if before.view != given.view => self.arrive(id, given.view, Cause::Edit),
                _ => {}
            }
            if !is_new {
                self.refit(id, entry.fitting);
            }
            lack = lack.or(given.lack(&info));
            self.presenting.applied.insert(id, given);
        }
        self.content.remesh_next();
        let scene_view = current.view.filter(|_| parameters.model.is_none());
        if std::mem::replace(&mut self.presenting.scene_view, scene_view) != scene_view {
            self.attach(Target::World, scene_view.map(|view| (Parent::Room, view.world)));
        }
        if self.presenting.lack != lack {
            self.problems.set(Topic::Presentation, lack.clone());
        }
        (self.presenting.current, self.presenting.lack) = (current, lack);
    }

    /// How far the turntable has gone, in radians.
    pub(super) fn spin(&self, common_ms: f64) -> f64 {
        self.presenting
            .spin
            .map_or(0.0, |[angle, from_ms]| angle + (common_ms - from_ms).max(0.0) * SPIN_RADIANS_PER_MS)
    }

    /// Each window writes only when its own wish changes, so that two that disagree do not fight.
    pub(super) fn advance_presenting(&mut self) {
        let is_left_alone = !self.gestures.is_dragging()
            && self.presenting.handled_ms.is_none_or(|ms| self.now.ms - ms > SPIN_DELAY_MS);
        let spins = is_left_alone && (self.presentation().auto_rotates || self.attracts());
        if std::mem::replace(&mut self.presenting.is_spinning, spins) != spins {
            self.set_spin(self.spin(self.animation_ms()));
        }
        if self.presenting.stores_ms.is_some_and(|ms| self.now.ms >= ms) {
            self.store_places();
        }
    }

    pub(super) fn set_spin(&mut self, angle: f64) {
        let spin = [angle, if self.presenting.is_spinning { self.animation_ms() } else { STOPPED }];
        if (self.presenting.spin.is_some() || self.presenting.is_spinning)
            && self.presenting.spin.replace(spin) != Some(spin)
            && self.shares_content()
        {
            self.peers.share(SPIN, &spin, self.now);
        }
    }

    pub(super) fn store_places_soon(&mut self) {
        self.presenting.stores_ms.get_or_insert(self.now.ms + STORE_EVERY_MS);
    }

    pub(super) fn store_places(&mut self) {
        if self.presenting.stores_ms.take().is_some() {
            let place = |id: u32| (id, Some(self.world.placement(id.into())).filter(|it| *it != Placement::default()));
            let places = self.content.models().iter().map(|model| place(model.entry.id)).collect();
            self.with_content(|content, context| content.keep_places(places, context));
        }
    }

    /// Puts a model that has just come where it belongs. It inherits nothing from the one before.
    fn arrive(&mut self, id: u32, placement: Option<Placement>, cause: Cause) {
        let is_fitted = self.content.place(&self.parameters) == oriel_scene::Place::Fit;
        // A window that opens beside others finds things where they have put them.
        let is_opening = cause == Cause::Storage || self.drawn().count == 0;
        if placement.is_none() && (is_opening || !is_fitted) {
            return;
        }
        let Placement { world, model } = placement.unwrap_or_default();
        for (target, attachment) in [(Target::World, Some((Parent::Room, world))), (Target::Model(id.into()), model)] {
            if cause == Cause::Storage {
                self.world.suggest(target, attachment, &mut self.peers, self.now);
            } else if self.world.attachment(target) != attachment {
                self.attach(target, attachment);
            }
        }
        self.gestures.stop();
        self.set_spin(0.0);
        self.derive_world();
    }

    /// Carries a change of its fitting over to a model that has been turned or moved.
    fn refit(&mut self, id: u32, before: Fitting) -> Option<()> {
        let (model, target) = (self.content.find(id)?, Target::Model(id.into()));
        let (after, extent) = (Some(model.entry.fitting).filter(|after| *after != before)?, model.info.extent);
        let is_sized = |it: Fitting| (it.true_size, it.size, it.unit);
        let resizes = is_sized(after) != is_sized(before) && (after.true_size || after.size.is_some());
        if resizes && self.world.room_from_world().scale != 1.0 {
            self.attach(Target::World, None);
        }
        let (parent, pose) = self.world.attachment(target)?;
        let pose = if parent == Parent::Stand {
            let turn = Turn::from_pose(pose);
            let turn = if resizes { Turn { zoom: 1.0, shift: glam::DVec2::ZERO, ..turn } } else { turn };
            (after.angle == before.angle).then(|| turn.to_pose())
        } else {
            let (stage, place) = (self.moment().stage, [0, self.framing.stands.len()]);
            let [old, new] = [before, after].map(|it| self.home(it, &extent, stage.size, place).upright_from_model);
            let upright = pose * old.inverse();
            let nearer = stage.room_from_glass.rotation * glam::DVec3::Z * (after.forward - before.forward);
            let scale = if resizes { 1.0 } else { upright.scale };
            Some(Pose { translation: upright.translation + nearer, scale, ..upright } * new)
        };
        self.attach(target, pose.map(|pose| (parent, pose)));
        Some(())
    }
}
