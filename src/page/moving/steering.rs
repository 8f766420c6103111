//! The keyboard and gamepads, which give rates rather than places.

use std::collections::BTreeSet;

use glam::{DVec2, DVec3, dvec2, dvec3};
use js_sys::Array;
use oriel_browser::{Listener, now, property};
use oriel_space::{
    Pose,
    navigate::{Sight, Steering},
};
use sycamore::web::{document, window};
use wasm_bindgen::JsValue;
use web_sys::{Element, KeyboardEvent};

use super::Target;
use crate::{embed::Setting, session::Session};

/// At full tilt: viewing distances, radians and doublings, each a second.
const TRAVEL: f64 = 0.6;
const TURN: f64 = 1.0;
const GROWTH: f64 = 1.0;

/// With Shift.
const HURRY: f64 = 4.0;

/// A worn stick rests this far from its middle.
const DEAD_ZONE: f64 = 0.15;

/// The keys that fall and rise each rate, by their place on the keyboard: right, up, back, look right,
/// look up, turn right, turn up, grow. The arrows are the head's.
const KEYS: [[&str; 2]; 8] = [
    ["KeyA", "KeyD"],
    ["KeyF", "KeyR"],
    ["KeyW", "KeyS"],
    ["KeyQ", "KeyE"],
    ["KeyG", "KeyT"],
    ["KeyJ", "KeyL"],
    ["KeyK", "KeyI"],
    ["Minus", "Equal"],
];

/// While it is down, the hand-held marker grabs.
const CLUTCH: &str = "Space";

/// While there is no gamepad, one is looked for this seldom.
const SEEK_PADS_MS: f64 = 250.0;

/// Buttons of the standard gamepad.
const BOTTOM_FACE: u32 = 0;
const BUMPERS: [u32; 2] = [4, 5];
const TRIGGERS: [u32; 2] = [6, 7];
const START: u32 = 9;

#[derive(Default)]
pub struct Keys {
    down: BTreeSet<&'static str>,
    /// Since the last frame, so that a tap between two frames counts.
    pressed: BTreeSet<&'static str>,
    hurries: bool,
    /// What this spell of steering moves, and the point of it that was in the middle at the start.
    focus: Option<(Target, DVec3)>,
    seek_pads_ms: f64,
}

impl Keys {
    pub fn clutches(&self) -> bool {
        self.down.contains(CLUTCH)
    }

    fn take_rates(&mut self) -> [f64; 8] {
        let (pressed, speed) = (std::mem::take(&mut self.pressed), if self.hurries { HURRY } else { 1.0 });
        let level = |key| f64::from(self.down.contains(key) || pressed.contains(key)) * speed;
        KEYS.map(|[fall, rise]| level(rise) - level(fall))
    }
}

/// The same rates as [`KEYS`], and whether Start is down.
fn read_gamepad(pad: &JsValue) -> ([f64; 8], bool) {
    let item = |list, index| js_sys::Reflect::get_u32(&property(pad, list), index).unwrap_or_default();
    let soften = |value: JsValue| {
        let value = value.as_f64().filter(|value| value.is_finite()).unwrap_or_default().clamp(-1.0, 1.0);
        ((value.abs() - DEAD_ZONE).max(0.0) / (1.0 - DEAD_ZONE)).powi(2) * value.signum()
    };
    let (axis, button) =
        (|index| soften(item("axes", index)), |index| soften(property(&item("buttons", index), "value")));
    let pair = |[fall, rise]: [u32; 2]| button(rise) - button(fall);
    let stick = dvec2(axis(2), -axis(3));
    let (look, turn) = if button(BOTTOM_FACE) > 0.0 { (DVec2::ZERO, stick) } else { (stick, DVec2::ZERO) };
    ([axis(0), pair(TRIGGERS), axis(1), look.x, look.y, turn.x, turn.y, pair(BUMPERS)], button(START) > 0.0)
}

impl Session {
    pub(super) fn follow_keys(&'static self, host: &Element) -> [Listener; 5] {
        let known = |event: &KeyboardEvent| {
            let code = match event.code().as_str() {
                "NumpadAdd" => "Equal".into(),
                "NumpadSubtract" => "Minus".into(),
                _ => event.code(),
            };
            KEYS.into_iter().flatten().chain([CLUTCH]).find(|key| *key == code)
        };
        let press = move |event: KeyboardEvent| {
            self.moving.borrow_mut().keys.hurries = event.shift_key();
            match known(&event).filter(|key| *key != CLUTCH || self.hand_frame().is_some()) {
                // A Mac sends no release for a key that was down with Command.
                _ if event.alt_key() || event.ctrl_key() || event.meta_key() => {
                    self.moving.borrow_mut().keys.down.clear()
                }
                Some(key) => {
                    let keys = &mut self.moving.borrow_mut().keys;
                    keys.down.insert(key);
                    keys.pressed.insert(key);
                    event.prevent_default();
                }
                None if matches!(event.code().as_str(), "Digit0" | "Numpad0") => self.go_to(Pose::IDENTITY),
                None if event.key() == "Escape" => self.lift(None),
                None => {}
            }
        };
        let release = move |event: KeyboardEvent| {
            let keys = &mut self.moving.borrow_mut().keys;
            keys.hurries = event.shift_key();
            keys.down.retain(|key| Some(*key) != known(&event));
        };
        let seek_pads = move |_: web_sys::Event| self.moving.borrow_mut().keys.seek_pads_ms = 0.0;
        [
            Listener::new(&window(), "gamepadconnected", seek_pads),
            Listener::new(&window(), "focus", seek_pads),
            Listener::new(host, "keydown", press),
            Listener::new(host, "keyup", release),
            Listener::new(host, "blur", move |_: web_sys::Event| self.moving.borrow_mut().keys.down.clear()),
        ]
    }

    pub(super) fn steer(&'static self, sight: Sight, seconds: f64) -> Option<()> {
        let mut rates = self.moving.borrow_mut().keys.take_rates();
        for (more, resets) in self.gamepads().iter().map(read_gamepad) {
            rates.iter_mut().zip(more).for_each(|(rate, more)| *rate += more);
            if resets {
                self.go_to(Pose::IDENTITY);
            }
        }
        let focus = self.moving.borrow_mut().keys.focus.take();
        if rates == [0.0; 8] {
            return None;
        }

        let target = self.target();
        let focus = focus.filter(|(moved, _)| *moved == target).map(|(_, point)| point).or_else(|| {
            self.begin_move(target);
            self.focus_of(sight, target)
        })?;
        self.moving.borrow_mut().keys.focus = Some((target, focus));
        let [right, up, back, look_right, look_up, turn_right, turn_up, growth] = rates;
        let steering = Steering {
            travel: dvec3(right, up, back) * TRAVEL * self.room().stage.distance,
            look: dvec2(look_right, look_up) * TURN,
            turn: dvec2(turn_right, turn_up) * TURN,
            growth: growth * GROWTH,
        };
        self.apply_steering(sight, steering, focus, seconds);
        Some(())
    }

    /// The world goes past a viewer who is steered, but a model that is steered goes that way itself.
    pub(super) fn apply_steering(
        &'static self,
        sight: Sight,
        steering: Steering,
        focus_in_target: DVec3,
        seconds: f64,
    ) {
        let (target, Steering { travel, look, .. }) = (self.target(), steering);
        let steering =
            if target == Target::World { steering } else { Steering { travel: -travel, look: -look, ..steering } };
        self.shift(target, |pose| sight.steer(pose, steering, pose * focus_in_target, seconds));
    }

    /// In the target's frame: what is seen in the middle of the canvas, or the middle of a model.
    pub(super) fn focus_of(&self, sight: Sight, target: Target) -> Option<DVec3> {
        match target {
            Target::World => Some(self.room_from_world().inverse() * self.pick(sight, DVec2::splat(0.5)).point_in_room),
            Target::Model(id) => {
                let info = self.models().into_iter().find(|model| u64::from(model.entry.id) == id)?.info;
                Some(info.min.midpoint(info.max))
            }
        }
    }

    /// Every window can read them, so only the one with the focus does. Wheels and pedals, whose
    /// axes do not rest at zero, are not of the standard kind.
    fn gamepads(&self) -> Vec<JsValue> {
        let is_mine = |mount: std::rc::Rc<crate::session::Mount>| {
            mount.embedding.setting == Setting::Site || mount.host.matches(":focus").unwrap_or(false)
        };
        if now() < self.moving.borrow().keys.seek_pads_ms {
            return Vec::new();
        }
        let has_focus = self.mount().is_some_and(is_mine) && document().has_focus().unwrap_or(false);
        let pads = if has_focus { window().navigator().get_gamepads().unwrap_or_default() } else { Array::new() };
        let pads: Vec<_> =
            pads.iter().filter(|pad| pad.is_object() && property(pad, "mapping") == "standard").collect();
        if pads.is_empty() {
            self.moving.borrow_mut().keys.seek_pads_ms = now() + SEEK_PADS_MS;
        }
        pads
    }
}
