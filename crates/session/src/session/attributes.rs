//! The element's coming and going, and its attributes.

use std::rc::Rc;

use super::{Effect, Session};
use crate::{
    Topic,
    parameters::{Embedding, Parameters, Reader},
    presentation::Presentation,
    settings::Tool,
};

impl Session {
    pub(super) fn mount(&mut self, embedding: Embedding, parameters: Parameters) {
        self.embedding = Some(embedding);
        self.take_parameters(parameters, false);
        self.with_content(|content, context| content.restore(context));
        // An installed site starts without the address that it was left at.
        let is_unasked = self.parameters.tablet.is_none() && self.parameters.tracker.is_none();
        let is_tablet = embedding == Embedding::Site && self.display.monitor().touch;
        if let Some(mode) = self.settings().tablet_mode.filter(|_| is_tablet && is_unasked) {
            self.carry(Some(mode));
        }
    }

    pub(super) fn unmount(&mut self) {
        (self.embedding, self.backend, self.presence.out_of_sight) = (None, None, None);
        self.problems.set(Topic::Graphics, None);
        self.effects.push_back(Effect::StayAwake(false));
        self.leave_room();
        self.has_changed = true;
    }

    /// Returns whether the other windows are to hear of it at once.
    pub(super) fn take_parameters(&mut self, new: Parameters, was_mounted: bool) -> bool {
        if self.embedding.is_none() {
            return false;
        }
        if new.exhibit != self.attributes.exhibit {
            self.fetch_exhibit(new.exhibit.clone());
        }
        self.attributes = new;
        self.follow_attributes(was_mounted)
    }

    /// What the user chooses in a panel takes the place of the address's parameter.
    pub(super) fn drop_attribute(&mut self, name: &'static str) {
        let (old, alias) = (&self.attributes.presentation, if name == "background" { "skybox-image" } else { name });
        let attribute = |other: &str| old.text(other).filter(|_| other != name && other != alias);
        self.attributes.presentation = Presentation::read(&mut Reader::new(&attribute));
        [name, alias].into_iter().for_each(|name| self.remember(name, None));
        self.follow_attributes(true);
    }

    /// As the user chooses it, and so in place of `drag=`.
    pub fn choose_tool(&mut self, tool: Tool) {
        self.change_settings(|settings| settings.drag = tool);
        self.attributes.tool = None;
        self.remember("drag", None);
        self.follow_attributes(true);
    }

    /// Acts on those that have changed, and leaves alone what the user has chosen since.
    pub(super) fn follow_attributes(&mut self, was_mounted: bool) -> bool {
        let new = Rc::new(self.with_exhibit(self.attributes.clone()));
        let old = std::mem::replace(&mut self.parameters, new.clone());
        // A script may move the eye on every frame, and only the other windows need to hear of that.
        if was_mounted && new.eye != old.eye && *new == (Parameters { eye: new.eye, ..(*old).clone() }) {
            return self.peers.count() > 1;
        }
        self.has_changed = true;
        self.problems.set(Topic::Parameters, Some(new.problems.join(" ")).filter(|text| !text.is_empty()));
        if new.rig != old.rig {
            self.open_given_rig(new.rig.clone());
        }
        if new.kiosk != old.kiosk || new.kiosk && !was_mounted {
            self.effects.push_back(Effect::StayAwake(new.kiosk));
        }
        if new.screen != old.screen {
            self.chosen.screen.clone_from(&new.screen);
        }
        if new.tablet != old.tablet {
            self.chosen.tablet_mode = new.tablet;
        }
        if (new.stereo, new.swap_eyes) != (old.stereo, old.swap_eyes) {
            (self.chosen.stereo, self.chosen.swap_eyes) = (new.stereo, new.swap_eyes);
        }
        self.rebuild_room();
        if (new.tracker, new.tablet) != (old.tracker, old.tablet) {
            self.request_tracker(new.tracker);
        }
        if (&new.model, &new.depth_map, new.scene) != (&old.model, &old.depth_map, old.scene) {
            self.with_content(|content, context| content.show_given(was_mounted, context));
        }
        if (&new.hub, &new.room) != (&old.hub, &old.room) || !was_mounted {
            self.effects.push_back(Effect::SeekHub);
        }
        if new.backend != old.backend || !was_mounted {
            self.backend = None;
            self.problems.set(Topic::Graphics, None);
            self.effects.push_back(Effect::RestartGraphics);
        }
        true
    }

    /// Has the site's address say what has been chosen in this window.
    pub(super) fn remember(&mut self, parameter: &'static str, value: Option<&str>) {
        if self.embedding == Some(Embedding::Site) {
            self.effects.push_back(Effect::Address(parameter, value.map(String::from)));
        }
    }
}
