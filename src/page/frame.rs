//! Each animation frame: where the glass is, where the eyes will be, and the shot that follows.

use glam::DVec3;
use oriel_browser::{now, property};
use oriel_scene::{Eyes, ModelInfo, Order, Shot, Stereo};
use oriel_space::{Glass, Head, navigate::Sight};
use sycamore::web::document;
use wasm_bindgen::prelude::*;

use crate::{
    parameters::{StereoMode, Tracker},
    place::Cover,
    session::{Event, Session},
};

/// A slower frame was a stall, which says nothing about when the next one will be shown.
const LONGEST_FRAME_MS: f64 = 34.0;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = requestAnimationFrame)]
    fn request_frame(callback: &Closure<dyn Fn(f64)>);
}

#[derive(Default)]
pub struct Frames {
    callback: Option<Closure<dyn Fn(f64)>>,
    requested: bool,
    last_ms: f64,
    /// The usual time between frames, and so from the start of one until it is shown.
    interval_ms: f64,
    /// From the parameters or the panel. `None` leaves it to the stored settings.
    stereo: (Option<StereoMode>, Option<bool>),
    drawn: Drawn,
}

/// What is on the canvas.
#[derive(Clone, Default)]
pub struct Drawn {
    pub count: u64,
    pub eye: Option<DVec3>,
    /// `None` is the resting view.
    pub source: Option<Tracker>,
    pub model: Option<std::rc::Rc<ModelInfo>>,
}

impl Session {
    pub fn drawn(&self) -> Drawn {
        self.frames.borrow().drawn.clone()
    }

    /// The time that scenes and joints move by. It is the same in every window of the room.
    pub fn animation_ms(&self) -> f64 {
        self.common_ms()
    }

    /// The mode, and whether the eyes are swapped.
    pub fn stereo(&self) -> (StereoMode, bool) {
        let ((mode, swap), settings) = (self.frames.borrow().stereo, self.settings());
        (mode.unwrap_or(settings.stereo), swap.unwrap_or(settings.swap_eyes))
    }

    pub fn give_stereo(&self, mode: Option<StereoMode>, swap: Option<bool>) {
        self.frames.borrow_mut().stereo = (mode, swap);
    }

    /// Frames go on for as long as the element is in a document.
    pub(crate) fn start_frames(&'static self) {
        let frames = &mut *self.frames.borrow_mut();
        if self.mount().is_some() && !std::mem::replace(&mut frames.requested, true) {
            request_frame(frames.callback.get_or_insert_with(|| Closure::new(|time_ms| self.frame(time_ms))));
        }
    }

    fn frame(&'static self, time_ms: f64) {
        let mut frames = self.frames.borrow_mut();
        frames.interval_ms += ((time_ms - frames.last_ms).min(LONGEST_FRAME_MS) - frames.interval_ms) * 0.1;
        (frames.last_ms, frames.requested) = (time_ms, false);
        let shown_ms = time_ms + frames.interval_ms;
        drop(frames);

        self.start_frames();
        if !self.is_out_of_sight() {
            self.draw(shown_ms);
        }
        self.emit(Event::Frame);
    }

    /// The canvas's place on its monitor, and the glass that it will be in the room at `shown_ms`.
    fn pane(&'static self, shown_ms: f64) -> Option<(Cover, Glass)> {
        let (cover, room) = (self.measure_place().filter(|_| !self.awaits_rig())?, self.room());
        let time_ms = self.animation_ms() + shown_ms - now();
        self.carry(&room, shown_ms);
        let placed = || self.graph_at(&room, shown_ms).glass(&room.rig, room.screen, time_ms);
        let screen = self.carried_glass().or_else(placed)?;
        let whole = self.parameters().fill_screen;
        Some((cover, if whole { screen } else { screen.part(cover.top_left, cover.bottom_right) }))
    }

    /// The glass and the head for a frame that the page is drawing itself. They are the same
    /// throughout one animation frame, so that the two eyes of a pair agree.
    pub(crate) fn look_through(&'static self) -> Option<(Glass, Head)> {
        let frames = self.frames.borrow();
        let frame_ms = property(&property(&document(), "timeline"), "currentTime").as_f64().unwrap_or_else(now);
        let shown_ms = frame_ms + frames.interval_ms;
        drop(frames);
        let (_, pane) = self.pane(shown_ms)?;
        let (head, source) = self.head(&self.room(), self.own_viewers()[0], shown_ms);
        let drawn = &mut self.frames.borrow_mut().drawn;
        (drawn.count, drawn.eye, drawn.source) = (drawn.count + 1, Some(head.eye_in_room()), source);
        Some((pane, head))
    }

    fn draw(&'static self, shown_ms: f64) -> Option<()> {
        let (picture, (cover, pane)) = (self.picture()?, self.pane(shown_ms)?);
        let (room, parameters) = (self.room(), self.parameters());
        let time_ms = self.animation_ms() + shown_ms - now();
        let viewers = self.own_viewers();
        let [(head, source), (second_head, _)] = viewers.map(|viewer| self.head(&room, viewer, shown_ms));
        let (mode, swapped) = self.stereo();
        let odd_row = mode == StereoMode::Rows && !parameters.fill_screen && cover.first_row % 2 != 0;
        let second_head = (viewers[0] != viewers[1]).then_some(second_head);

        self.keep_moving(Sight { eye_in_room: head.eye_in_room(), glass: pane }, shown_ms);
        let (stage, brightness) = self.carried_scene().unwrap_or((room.stage.mouth, 1.0));
        let shot = Shot {
            size: cover.pixels,
            eyes: eyes(&pane, mode, swapped != odd_row, head, second_head, |pair| {
                self.headset_eyes(&cover, head, pair)
            }),
            stage,
            room_from_world: self.room_from_world(),
            brightness,
            time_ms,
        };
        let order = Order { shot, scene: self.scene(), look: self.look(), exhibits: self.hang(self.exhibits()) };
        // A page that opens on a model does not first flash a scene, whose shaders would also hold the model up.
        let awaits_model = parameters.model.is_some() && self.model_progress().is_some() && self.drawn().count == 0;
        let drew = !awaits_model && picture.draw(&order);

        let drawn = &mut self.frames.borrow_mut().drawn;
        drawn.count += u64::from(drew);
        let current = drew || picture.is_current();
        // Without graphics there is still an eye, for scripts that want only that.
        if current || self.backend().is_none() {
            (drawn.eye, drawn.source) = (Some(head.eye_in_room()), source);
        }
        if current {
            drawn.model = self.model();
        }
        Some(())
    }
}

/// With a second viewer, each half of the stereo pair is one person's whole view.
fn eyes(
    pane: &Glass,
    mode: StereoMode,
    swapped: bool,
    head: Head,
    second_head: Option<Head>,
    headset: impl FnOnce([DVec3; 2]) -> Eyes,
) -> Eyes {
    let mut pair = second_head.map_or(head.eyes_in_room(), |second| [head.eye_in_room(), second.eye_in_room()]);
    if swapped {
        pair.reverse();
    }
    let views = pair.map(|eye| pane.view_from(eye));
    match mode {
        StereoMode::Off => Eyes::One(pane.view_from(head.eye_in_room())),
        StereoMode::Left => Eyes::One(views[0]),
        StereoMode::Right => Eyes::One(views[1]),
        StereoMode::Anaglyph => Eyes::Two(Stereo::Anaglyph, views),
        StereoMode::SideBySide => Eyes::Two(Stereo::SideBySide, views),
        StereoMode::TopBottom => Eyes::Two(Stereo::TopBottom, views),
        StereoMode::Rows => Eyes::Two(Stereo::Rows, views),
        StereoMode::Headset => headset(pair),
    }
}
