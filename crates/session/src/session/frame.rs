//! Each animation frame: the graph for the time that it will be shown, and the picture that follows from it.

use std::rc::Rc;

use glam::{DMat4, DVec2, DVec3, dvec3};
use oriel_scene::{Anchor, Exhibit, Eyes, ModelInfo, Order, Shot, Stereo};
use oriel_space::{Frame, Glass, navigate::Sight};
use serde_json::{Value, json};

use super::{Effect, Graphics, Session};
use crate::{
    Now, Topic,
    display::{Cover, Mapping},
    parameters::{Embedding, StereoMode, Tracker},
    peers::{Key, Slot},
    poses::Moment,
    world::{Gamepad, Parent, Picker},
};

/// Windows share the pointer's aim, so that they all have one eye.
pub const POINTER: Slot<DVec2> = Slot::new(Key::Pointer);

/// A pointer that passes over a model in another page moves the eye by this share, which keeps the model in its frame.
const PASSING_REACH: f64 = 0.3;

/// A slower frame was a stall, which says nothing about when the next one will be shown.
const LONGEST_FRAME_MS: f64 = 34.0;

/// After this long without a frame, poses are brought up to date all the same, for scripts that ask.
const IDLE_MS: f64 = 100.0;

#[derive(Default)]
pub struct Frames {
    last_ms: f64,
    /// The usual time between frames, and so from the start of one until it is shown.
    interval_ms: f64,
    /// The last frame's, which gestures work in until the next.
    pub moment: Option<Moment>,
    /// The last frame's too, unless the screen is plain.
    pub mapping: Option<Rc<dyn Mapping>>,
    /// The place on the canvas where the drag that is going on began.
    pub pressed_at: Option<DVec2>,
    /// As [`Session::set_flat_picture`] gave it.
    pub flat_picture: Option<f32>,
    drawn: Drawn,
    /// The canvas has been drawn on since it last had nothing to show.
    pub is_shown: bool,
    repaints: u32,
    /// A frame has been asked for, which is drawn even out of sight.
    owes_frame: bool,
}

/// What is on the canvas.
#[derive(Clone, Default)]
pub struct Drawn {
    pub count: u64,
    pub eye: Option<DVec3>,
    /// `None` is the resting view.
    pub source: Option<Tracker>,
    pub model: Option<Rc<ModelInfo>>,
    pub sight: Option<Sight>,
    /// It takes the place of the sight's glass.
    pub mapping: Option<Rc<dyn Mapping>>,
}

/// The options of `view()`.
pub struct ViewRequest {
    pub near: f64,
    pub far: f64,
    /// Clip depth runs from −1 rather than from 0.
    pub opengl: bool,
    /// Left is 0 and right 1. `None` is the point between them.
    pub eye: Option<usize>,
}

impl Session {
    pub fn drawn(&self) -> &Drawn {
        &self.frames.drawn
    }

    /// The graph as it now stands, with each tracked edge as of the last frame.
    pub fn moment(&self) -> Moment {
        self.moment_at(self.now.ms)
    }

    /// Whether [`Self::frame`] has anything to draw on.
    pub fn is_drawing(&self) -> bool {
        let is_wanted = self.presence.out_of_sight.is_none() || self.frames.owes_frame;
        self.embedding.is_some_and(|it| it != Embedding::Tracking) && is_wanted
    }

    /// Has the next frame drawn even if nothing has changed, since a canvas can be read only just after that.
    pub fn repaint(&mut self) {
        (self.frames.repaints, self.frames.owes_frame) = (self.frames.repaints.wrapping_add(1), true);
    }

    /// What to draw in the animation frame that started at `time_ms`. [`Self::finish_frame`] is to follow an order.
    pub fn frame(&mut self, time_ms: f64, picker: &dyn Picker, pads: &[Gamepad], now: Now) -> Option<Order> {
        let frames = &mut self.frames;
        frames.interval_ms += ((time_ms - frames.last_ms).min(LONGEST_FRAME_MS) - frames.interval_ms) * 0.1;
        (frames.last_ms, self.now) = (time_ms, now);
        let shown_ms = time_ms + frames.interval_ms;
        self.light_screen(shown_ms);
        let (moment, cover, pane) = self.is_drawing().then(|| self.look_through(shown_ms))??;

        self.frames.mapping = match self.needs_last_pass() {
            true => Some((self.extras()?.map_canvas)(self, &moment, &cover, pane)),
            false => None,
        };
        let (mapping, pressed_at) =
            (&self.frames.mapping, self.frames.pressed_at.filter(|_| self.gestures.is_dragging()));
        let glass = mapping.as_ref().map_or(pane, |mapping| mapping.pane(pressed_at));
        let sight = Sight { eye_in_room: moment.head(self.room.own_viewers()[0]).eye_in_room(), glass };
        // Every window sees the trigger, and one acts on it.
        let is_pressed = self.poses.fresh(now.ms).is_some_and(|sample| sample.pressed) && self.runs_tracker();
        let hand = (self.hand_frame().is_some_and(|hand| self.poses.follows(hand)), is_pressed);
        let seconds = self.gestures.look(sight, shown_ms);
        self.place_stands(&moment, seconds);
        self.frames.moment = Some(moment);
        if !self.parameters.is_locked {
            self.with_mover(picker, |gestures, mover| mover.map(|mover| gestures.advance(mover, pads, hand, seconds)));
        }
        self.settle(false);

        let moment = self.frames.moment.as_ref()?;
        let shot = Shot {
            size: cover.pixels,
            eyes: self.eyes(moment, &cover, &glass),
            stage: moment.stage,
            room_from_world: moment.room_from_world(),
            depth_order: self.depth_order(moment, &pane),
            brightness: moment.brightness,
            time_ms: moment.time_ms,
            repaints: self.frames.repaints,
        };
        let exhibits = self.content.exhibits(&self.parameters).map(|exhibit| Exhibit {
            anchor: self.anchor(moment, exhibit.model),
            stretch: self.stretch(exhibit.model),
            is_lifted: self.lifted() == Some(exhibit.model),
            ..exhibit
        });
        Some(Order {
            shot,
            scene: self.scene(),
            look: self.look(),
            surroundings: self.surroundings(),
            exhibits: exhibits.collect(),
            output: self.frames.mapping.as_ref().map(|mapping| mapping.encode()).unwrap_or_default(),
        })
    }

    /// A page that opens on a model does not first flash a scene, whose shaders would also hold the model up.
    pub fn awaits_first_model(&self) -> bool {
        let is_coming = self.content.progress().is_some() || self.content.awaits_panorama();
        let is_coming = self.parameters.model.is_some() && is_coming || self.exhibiting.programme.fetch.1;
        is_coming && self.frames.drawn.count == 0 || self.is_blank()
    }

    /// In another page or a kiosk, no scene stands in for a model that has not come. Nor does the one before, in a page.
    pub(super) fn is_blank(&self) -> bool {
        let (parameters, content, is_element) =
            (&self.parameters, &self.content, self.embedding == Some(Embedding::Element));
        let wants_model = parameters.model.is_some() || parameters.exhibit.is_some() && parameters.scene.is_none();
        let is_outdated =
            is_element && !parameters.kiosk && content.progress().is_none() && !content.shows_given(parameters);
        let is_empty = content.models().is_empty()
            && (wants_model || content.progress().is_some() && self.frames.drawn.count == 0);
        (is_element || parameters.kiosk) && (is_empty || wants_model && is_outdated && !content.shows_own())
    }

    /// Says whether the order was drawn, and whether the canvas shows it, perhaps from before.
    pub fn finish_frame(&mut self, drew: bool, is_current: bool) {
        let (is_blank, is_current) = (self.is_blank(), drew || is_current);
        let Frames { moment: Some(moment), drawn, owes_frame, is_shown, mapping, .. } = &mut self.frames else {
            return;
        };
        // The first picture takes the poster's place.
        if drew && !*is_shown {
            self.effects.push_back(Effect::Changed);
        }
        *is_shown = !is_blank && (drew || *is_shown);
        (drawn.count, *owes_frame) = (drawn.count + u64::from(drew), *owes_frame && !drew && !is_blank);
        // Without graphics there is still an eye, for scripts that want only that.
        if is_current || is_blank || self.backend.is_none() {
            (drawn.eye, drawn.source) = (Some(moment.head(self.room.own_viewers()[0]).eye_in_room()), moment.source);
        }
        if is_current || is_blank {
            drawn.model = self.content.model().filter(|_| !is_blank);
            drawn.sight = self.gestures.sight.map(|(sight, _)| sight);
            drawn.mapping.clone_from(mapping);
        }
    }

    /// For the animation frame that started at `time_ms`, which the page is drawing itself. It is the same
    /// throughout that frame, so that the two eyes of a pair agree. `None` when there is nothing to see through.
    pub fn view(&mut self, request: &ViewRequest, time_ms: f64, now: Now) -> Option<Value> {
        let (moment, _, pane) = self.look_for_page(time_ms, now)?;
        let head = moment.head(self.room.own_viewers()[0]);
        let screen = self.room.own_screen();
        let side = request.eye.or(screen.eye.map(|side| side as usize));
        let eye = side.map_or(head.eye_in_room(), |side| head.eyes_in_room()[side]);
        let view = pane.view_from(eye)?;
        let stretch_depth = DMat4::from_translation(dvec3(0.0, 0.0, -1.0)) * DMat4::from_scale(dvec3(1.0, 1.0, 2.0));
        let range = if request.opengl { stretch_depth } else { DMat4::IDENTITY };
        Some(json!({
            "eye": eye,
            "eyes": head.eyes_in_room(),
            "rotation": pane.room_from_glass.rotation,
            "view": view.view_from_room().matrix(),
            "projection": crate::engines::pinned(screen, range * view.clip_from_view(request.near, request.far)),
            "world": moment.room_from_world().matrix(),
        }))
    }

    /// [`Self::look_through`] for a frame that the page draws itself, which then counts as drawn.
    pub(crate) fn look_for_page(&mut self, time_ms: f64, now: Now) -> Option<(Moment, Cover, Glass)> {
        self.now = now;
        let (moment, cover, pane) = self.look_through(time_ms + self.frames.interval_ms)?;
        let (eye, drawn) = (moment.head(self.room.own_viewers()[0]).eye_in_room(), &mut self.frames.drawn);
        (drawn.count, drawn.eye, drawn.source) = (drawn.count + 1, Some(eye), moment.source);
        Some((moment, cover, pane))
    }

    /// What is held in the hand, while it is followed, and whether its trigger is down.
    pub(crate) fn hand(&self) -> Option<(Frame, bool)> {
        let hand = self.hand_frame().filter(|hand| self.poses.follows(*hand))?;
        Some((hand, self.poses.fresh(self.now.ms).is_some_and(|sample| sample.pressed)))
    }

    pub(super) fn advance_if_idle(&mut self) {
        if self.now.ms - self.poses.shown_ms() > IDLE_MS && !self.awaits_rig() {
            self.advance(self.now.ms);
        }
    }

    pub(super) fn fixed_eye(&self) -> DVec3 {
        self.given_eye().unwrap_or(self.room.stage.resting_eye)
    }

    pub(super) fn aim(&mut self, aim: DVec2) {
        if !self.gestures.is_dragging() && (!self.parameters.is_locked || self.tracker == Some(Tracker::Pointer)) {
            let is_passing = !self.framing.stands.is_empty() && self.tracker != Some(Tracker::Pointer);
            let aim = if is_passing && self.embedding == Some(Embedding::Element) { aim * PASSING_REACH } else { aim };
            self.poses.pointer.point(aim, self.now.ms);
            if self.shares_pointer() {
                self.peers.share(POINTER, &aim, self.now);
            }
        }
    }

    /// Where it only stands in, it is shared by windows that show one scene.
    pub(super) fn shares_pointer(&self) -> bool {
        self.tracker == Some(Tracker::Pointer) || self.shares_content() && self.raw_eye().is_none()
    }

    pub(super) fn hear_graphics(&mut self, event: Graphics) {
        (self.backend, self.has_changed, self.frames.is_shown) = (None, true, false);
        match event {
            Graphics::Ready(backend) => {
                self.backend = Some(backend);
                self.problems.set(Topic::Graphics, None);
            }
            Graphics::Lost => {}
            Graphics::Failed(problem) => self.problems.set(Topic::Graphics, Some(problem)),
        }
    }

    fn advance(&mut self, shown_ms: f64) {
        self.follow_element();
        self.poses.sway.advance(self.may_sway(), shown_ms);
        self.poses.advance(&self.device(), self.tracker, self.fixed_eye(), [shown_ms, self.now.ms]);
    }

    fn moment_at(&self, shown_ms: f64) -> Moment {
        let mut moment = self.poses.moment(&self.device(), self.hand_frame(), self.peers.link.common_ms(shown_ms));
        self.world.link(&mut moment.graph);
        moment
    }

    /// The graph for `shown_ms`, the canvas's place on its monitor, and the glass that the canvas is in the room.
    fn look_through(&mut self, shown_ms: f64) -> Option<(Moment, Cover, Glass)> {
        let cover = self.display.cover().filter(|_| !self.awaits_rig())?;
        self.advance(shown_ms);
        let moment = self.moment_at(shown_ms);
        let pane = self.pane(moment.display()?, &cover);
        Some((moment, cover, pane))
    }

    /// Whether the canvas is taken to be all of the display, wherever its window lies.
    pub fn fills_screen(&self) -> bool {
        self.parameters.fill_screen || self.room.own_screen().fills_canvas()
    }

    /// The part of this window's screen that the canvas covers. Of a curved one it is the chord.
    pub(super) fn pane(&self, whole: Glass, cover: &Cover) -> Glass {
        match self.fills_screen() {
            true => whole,
            false => self.room.own_screen().surface(whole).chord(cover.top_left, cover.bottom_right),
        }
    }

    fn anchor(&self, moment: &Moment, model: u64) -> Anchor {
        let place = |ancestor| moment.graph.ancestor_from(ancestor, Frame::Model(model), moment.time_ms);
        let stand = self.framing.stands.iter().find(|stand| stand.model == model).map(|stand| stand.home);
        if let Some((home, turn)) = stand.and_then(|home| Some((home, self.world.turn(model, home.start)?))) {
            return Anchor::Stage(home.stage_from_model(turn));
        }
        match self.world.parent(model) {
            Parent::World => place(Frame::World).map_or(Anchor::Home, Anchor::World),
            _ => place(Frame::Room).map_or(Anchor::Home, Anchor::Room),
        }
    }

    /// The eyes in the order of their pictures, and whether the right one comes first.
    /// With a second viewer, each half of the stereo pair is one person's whole view.
    pub(crate) fn eye_pair(&self, moment: &Moment, cover: &Cover) -> ([DVec3; 2], bool) {
        self.eye_pair_of(self.room.own_viewers(), moment, cover)
    }

    pub(super) fn eye_pair_of(&self, viewers: [usize; 2], moment: &Moment, cover: &Cover) -> ([DVec3; 2], bool) {
        let ((mode, swapped), fills) = (self.stereo(), self.fills_screen());
        let head = moment.head(viewers[0]);
        let mut pair = if viewers[0] == viewers[1] {
            head.eyes_in_room()
        } else {
            viewers.map(|it| moment.head(it).eye_in_room())
        };
        let starts_on_odd_row = mode == StereoMode::Rows && !fills && cover.first_row % 2 != 0;
        if swapped != starts_on_odd_row {
            pair.reverse();
        }
        (pair, swapped != starts_on_odd_row)
    }

    pub(crate) fn eyes(&self, moment: &Moment, cover: &Cover, pane: &Glass) -> Eyes {
        let (mode, fills, pair) = (self.stereo().0, self.parameters.fill_screen, self.eye_pair(moment, cover).0);
        let head = moment.head(self.room.own_viewers()[0]);
        let views = pair.map(|eye| pane.view_from(eye));
        match mode {
            StereoMode::Off => Eyes::One(pane.view_from(head.eye_in_room())),
            StereoMode::Left => Eyes::One(views[0]),
            StereoMode::Right => Eyes::One(views[1]),
            StereoMode::Anaglyph => Eyes::Two(Stereo::Anaglyph, views),
            StereoMode::SideBySide => Eyes::Two(Stereo::SideBySide, views),
            StereoMode::TopBottom => Eyes::Two(Stereo::TopBottom, views),
            StereoMode::Rows => Eyes::Two(Stereo::Rows, views),
            StereoMode::Headset => {
                let canvas = if fills { [DVec2::ZERO, DVec2::ONE] } else { [cover.top_left, cover.bottom_right] };
                let (optics, size) = (self.rig.settings().tablet.optics(), self.device().body().size);
                let (views, eyepieces) = optics.views(size, canvas, head.room_from_head.rotation, pair);
                Eyes::Two(Stereo::Headset(eyepieces), views)
            }
        }
    }
}
