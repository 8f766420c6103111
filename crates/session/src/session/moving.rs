//! Moving the world and its models, by gestures and from the panels (`docs/guides/moving.md`).

use oriel_space::{Frame, Pose, navigate::is_usable};

use super::Session;
use crate::{
    Now,
    history::Step,
    parameters::Tracker,
    settings::{NamedView, Tool},
    tracking::{add_hand_marker, hand_frame},
    world::{Attachment, Gesture, Gestures, Move, Mover, Parent, Picker, Placement, Press, Scope, Target, World},
};

const MOST_VIEWS: usize = 100;

impl Session {
    pub fn gesture(&mut self, gesture: Gesture, picker: &dyn Picker, now: Now) {
        self.now = now;
        if !matches!(gesture, Gesture::Move { .. } | Gesture::Blur) {
            self.presenting.handled_ms = Some(now.ms);
            self.advance_presenting();
        }
        match gesture {
            Gesture::Arrow(direction) if !self.turns_by_arrows() => self.aim(self.poses.pointer.stepped(direction)),
            Gesture::Release { .. } | Gesture::Blur => self.gestures.let_go(gesture, now.ms),
            _ if self.parameters.is_locked => {}
            Gesture::Refit => self.reset_view(),
            mut gesture => {
                if self.move_onto_pane(&mut gesture).is_some() {
                    self.with_mover(picker, |gestures, mover| gestures.take(gesture, mover));
                }
            }
        }
        self.settle(false);
    }

    /// Gestures work on a flat pane. Behind a warp or a curve, that touches the surface where the drag began, and a
    /// place on the canvas is where its sight line meets the pane. `None` if it does not.
    fn move_onto_pane(&mut self, gesture: &mut Gesture) -> Option<()> {
        let (is_dragging, is_move) = (self.gestures.is_dragging(), matches!(gesture, Gesture::Move { .. }));
        let (Gesture::Press(Press { at, .. }) | Gesture::Move { at, .. } | Gesture::Wheel { at, .. }) = gesture else {
            return Some(());
        };
        let (Some(mapping), Some((sight, _))) = (&self.frames.mapping, &mut self.gestures.sight) else {
            return Some(());
        };
        if !is_dragging && !is_move {
            (self.frames.pressed_at, sight.glass) = (Some(*at), mapping.pane(Some(*at)));
        }
        *at = mapping.on_pane(*at, self.frames.pressed_at?, sight)?;
        Some(())
    }

    /// What a plain drag does.
    pub fn tool(&self) -> Tool {
        self.parameters.tool.unwrap_or(self.rig.settings().drag)
    }

    /// Whether [`Self::reset_view`] would change anything.
    pub fn view_has_moved(&self) -> bool {
        self.world.room_from_world() != Pose::IDENTITY || !self.moved_models().is_empty()
    }

    /// Puts the world and every model back where they were loaded, as one step of undo.
    pub fn reset_view(&mut self) {
        self.go_to(Pose::IDENTITY, &[]);
        self.set_spin(0.0);
    }

    /// As one step of undo.
    pub fn show_view(&mut self, name: &str) {
        if let Some(view) = self.settings().views.iter().find(|view| view.name == name) {
            self.go_to(view.room_from_world, &view.models);
        }
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    pub fn world_scope(&self) -> Scope {
        if self.shares_content() { self.world.scope() } else { Scope::Window }
    }

    pub fn set_world_scope(&mut self, scope: Scope) {
        self.world.set_scope(scope, self.room.own_viewers()[0], &mut self.peers, self.now);
    }

    /// As one step of undo, or with `continues` as a part of the last.
    pub fn move_world(&mut self, room_from_world: Pose, continues: bool) {
        if is_usable(&room_from_world) {
            self.place(Target::World, Some((Parent::Room, room_from_world)), continues);
        }
    }

    /// Replaces a view of the same name.
    pub fn save_view(&mut self, name: &str) -> Result<(), String> {
        let view = NamedView {
            name: name.trim().into(),
            room_from_world: self.world.room_from_world(),
            models: self.moved_models(),
        };
        if view.name.is_empty() {
            return Err("Type a name for the view.".into());
        }
        if self.settings().views.iter().filter(|other| other.name != view.name).count() >= MOST_VIEWS {
            return Err(format!("At most {MOST_VIEWS} views are kept. Delete one first."));
        }
        self.edit_settings(|settings| match settings.views.iter_mut().find(|other| other.name == view.name) {
            Some(other) => *other = view,
            None => settings.views.push(view),
        })
    }

    /// The model that has been picked up.
    pub fn lifted(&self) -> Option<u64> {
        self.world.lifted
    }

    pub fn lift(&mut self, model: Option<u64>) {
        self.world.lifted = model;
    }

    /// It stays where it is, and from now on goes where `parent` goes.
    pub fn attach_model(&mut self, model: u64, parent: Parent, picker: &dyn Picker) -> Result<(), String> {
        let (target, undrawn) = (Target::Model(model), "The model is not drawn yet.");
        let attached = self.with_mover(picker, |_, mover| {
            let mover = mover.ok_or(undrawn)?;
            mover.begin();
            let attached = mover.attach(target, parent, mover.room_from(target).ok_or(undrawn)?);
            attached.ok_or("The hand-held marker has not been seen. Show it to the camera first.")
        });
        attached.map_err(String::from)
    }

    /// Where it was loaded.
    pub fn put_model_back(&mut self, model: u64) {
        self.place(Target::Model(model), None, false);
    }

    /// The marker or the body that is held in the hand.
    pub fn hand_frame(&self) -> Option<Frame> {
        hand_frame(&self.room.rig, self.tracks_by_marker())
    }

    pub fn add_hand_marker(&mut self) -> Result<(), String> {
        let by_marker = self.tracks_by_marker();
        self.edit_rig(|rig| add_hand_marker(rig, by_marker))
    }

    /// In every window, and as no step.
    pub(super) fn attach(&mut self, target: Target, attachment: Attachment) {
        self.world.attach(target, attachment);
        let viewer = self.shares_content().then(|| self.room.own_viewers()[0]);
        self.world.share(target, viewer, &mut self.peers, self.now);
        self.store_places_soon();
        self.has_changed = true;
    }

    /// For the next visitor or the next item: everything is as its attributes put it.
    pub(super) fn start_afresh(&mut self) {
        let Placement { world, model } = self.parameters.presentation.view.unwrap_or_default();
        let models: Vec<_> = self.content.models().iter().filter_map(|it| Some((it.entry.id, model?))).collect();
        self.go_to(world, &models);
        self.set_spin(0.0);
        self.poses.pointer = Default::default();
    }

    pub(super) fn derive_world(&mut self) {
        if self.shares_content() {
            self.world.follow(self.room.own_viewers()[0], &self.peers);
        }
    }

    /// `act` gets a [`Mover`] once a frame has been drawn. What it moves is shared, and can be undone.
    pub(super) fn with_mover<T>(
        &mut self,
        picker: &dyn Picker,
        act: impl FnOnce(&mut Gestures, Option<&mut Mover>) -> T,
    ) -> T {
        let tool = self.tool();
        let mut mover = self.frames.moment.as_mut().zip(self.gestures.sight).map(|(moment, (sight, _))| {
            self.world.link(&mut moment.graph);
            Mover {
                world: &mut self.world,
                moment,
                picker,
                models: self.content.models(),
                stands: &self.framing.stands,
                tool,
                settings: self.rig.settings(),
                sight,
                canvas_size: self.display.canvas_size().max(glam::DVec2::ONE),
                now_ms: self.now.ms,
                moves: Vec::new(),
            }
        });
        let outcome = act(&mut self.gestures, mover.as_mut());
        for moved in mover.map(|mover| mover.moves).unwrap_or_default() {
            match moved {
                Some(moved) => {
                    let continues = !std::mem::take(&mut self.gestures.begins);
                    self.record_move(moved, continues);
                }
                None => self.gestures.begins = true,
            }
        }
        outcome
    }

    /// Returns whether that is a move.
    fn place(&mut self, target: Target, after: Attachment, continues: bool) -> bool {
        let before = self.world.attachment(target);
        if after != before {
            self.record_move(Move { target, before, after }, continues);
            self.gestures.begins = true;
        }
        after != before
    }

    fn turns_by_arrows(&self) -> bool {
        !self.framing.stands.is_empty() && self.tool() == Tool::Automatic && self.tracker != Some(Tracker::Pointer)
    }

    fn moved_models(&self) -> Vec<(u32, (Parent, Pose))> {
        let ids = self.content.models().iter().map(|model| model.entry.id);
        ids.filter_map(|id| Some((id, self.world.attachment(Target::Model(id.into()))?))).collect()
    }

    /// The models that are shown and not among `models` go back where they were loaded.
    fn go_to(&mut self, room_from_world: Pose, models: &[(u32, (Parent, Pose))]) {
        let wanted = |id: u32| (Target::Model(id.into()), models.iter().find(|it| it.0 == id).map(|it| it.1));
        let wanted: Vec<_> = self.content.models().iter().map(|model| wanted(model.entry.id)).collect();
        let mut continues = false;
        for (target, after) in [(Target::World, Some((Parent::Room, room_from_world)))].into_iter().chain(wanted) {
            continues |= self.place(target, after, continues);
        }
        self.world.lifted = None;
        self.gestures.stop();
    }

    fn record_move(&mut self, moved: Move, continues: bool) {
        self.attach(moved.target, moved.after);
        match self.history.latest_mut() {
            Some(Step::Moves(last)) if continues => match last.iter_mut().find(|it| it.target == moved.target) {
                Some(last) => last.after = moved.after,
                None => last.push(moved),
            },
            _ => self.record(Step::Moves(vec![moved])),
        }
    }
}
