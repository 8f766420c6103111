//! Turning and zooming a fitted model about its centre, while its showcase and its light stay still.

use std::{
    f64::consts::{FRAC_PI_2, PI},
    ops::RangeInclusive,
};

use glam::{DQuat, DVec2, DVec3, Vec3Swizzles, dvec2};
use oriel_scene::{Home, Mount, Turn};
use oriel_space::{Pose, navigate::about};

use super::{
    Mover, Parent, Press, Target,
    dragging::{CLICK_PIXELS, TURN_RADIANS, WHEEL_REST_MS, wheel_factor},
};

const ZOOMS: RangeInclusive<f64> = 0.5..=10.0;

/// How far off centre it may be, in radii for each unit of zoom above 1. So zooming out brings it back to the middle.
const SHIFT_PER_ZOOM: f64 = 1.5;

/// The time constant with which a model that is let go slows down.
const COAST_S: f64 = 0.22;

/// In radians a second.
const SPEEDS: RangeInclusive<f64> = 0.02..=8.0;

/// A finger's speed is averaged over about this long. One that has rested for twice as long throws nothing.
const SPEED_MS: f64 = 40.0;

const ARROW_RADIANS: f64 = PI / 12.0;

/// A picture shows its gaps and then its back if it is tilted by more.
const PICTURE_RADIANS: f64 = PI / 9.0;

/// Looking round a place is this much slower than turning an object, and goes the other way: the far side follows.
const LOOK_GAIN: f64 = -1.0 / 3.0;

/// In a place, what would double an object's size is a step of this many metres, and so is a pan across the canvas.
const STEP: f64 = 1.0;

/// A fitted model's place in this frame.
#[derive(Clone, Copy)]
pub struct Stand {
    pub model: u64,
    pub home: Home,
    /// A model at its true size does not.
    pub zooms: bool,
}

#[derive(Default)]
pub struct Turntable {
    /// Pointers that are down: their ids, and fractions of the canvas.
    fingers: Vec<(i32, DVec2)>,
    /// The one that was last taken hold of.
    model: Option<u64>,
    pans: bool,
    is_click: bool,
    /// Right and up, in radians a second, and when that was measured.
    speed: (DVec2, f64),
    /// The point of the model that a zoom is toward, with where and when it was last.
    grip: Option<(DVec3, DVec2, f64)>,
}

impl Turntable {
    pub fn is_held(&self) -> bool {
        !self.fingers.is_empty()
    }

    pub fn stop(&mut self) {
        self.speed.0 = DVec2::ZERO;
    }

    pub fn press(&mut self, press: Press, mover: &Mover) {
        self.release(press.id, mover.now_ms);
        if !self.is_held() {
            (self.model, self.pans, self.is_click) = (mover.nearest_stand(press.at), press.is_secondary, true);
        }
        self.fingers.push((press.id, press.at));
        (self.speed, self.grip) = ((DVec2::ZERO, mover.now_ms), None);
    }

    pub fn move_to(&mut self, id: i32, at: DVec2, mover: &mut Mover) -> Option<()> {
        let (index, stand) = (self.fingers.iter().position(|(other, _)| *other == id)?, mover.stand(self.model?)?);
        let (from, size) = (self.fingers[index].1, mover.canvas_size);
        if self.is_click && ((at - from) * size).length() < CLICK_PIXELS {
            return None;
        }
        if std::mem::take(&mut self.is_click) {
            mover.begin();
        }
        self.fingers[index].1 = at;
        match self.fingers[..] {
            [_] if self.pans => self.zoom(stand, [from, at], 1.0, mover),
            [_] => {
                let angles = (at - from) * size * dvec2(1.0, -1.0) * TURN_RADIANS / size.min_element();
                let (speed, ms) = (self.speed.0, (mover.now_ms - self.speed.1).max(4.0));
                self.speed = ((angles * 1000.0 / ms).lerp(speed, (-ms / SPEED_MS).exp()), mover.now_ms);
                mover.turn(stand, angles)
            }
            [first, second, ..] if index < 2 => {
                let other = [second, first][index].1;
                let factor = ((at - other) * size).length() / ((from - other) * size).length();
                self.zoom(stand, [from, at].map(|finger| finger.midpoint(other)), factor, mover)
            }
            _ => None,
        }
    }

    pub fn release(&mut self, id: i32, now_ms: f64) {
        if self.fingers.iter().any(|(other, _)| *other == id) {
            self.fingers.retain(|(other, _)| *other != id);
            let is_thrown = now_ms - self.speed.1 < 2.0 * SPEED_MS;
            self.speed.0 = if is_thrown { self.speed.0.clamp_length_max(*SPEEDS.end()) } else { DVec2::ZERO };
        }
    }

    pub fn wheel(&mut self, at: DVec2, pixels: f64, mover: &mut Mover) -> Option<()> {
        if self.grip.is_none_or(|(.., last_ms)| mover.now_ms - last_ms > WHEEL_REST_MS) {
            (self.model, self.grip) = (mover.nearest_stand(at), None);
            mover.begin();
        }
        self.zoom(mover.stand(self.model?)?, [at; 2], wheel_factor(pixels), mover)
    }

    /// An arrow key pushes it just hard enough to coast through one step.
    pub fn push(&mut self, direction: DVec2, mover: &mut Mover) {
        self.model =
            self.model.filter(|model| mover.stand(*model).is_some()).or(mover.nearest_stand(DVec2::splat(0.5)));
        if self.speed.0 == DVec2::ZERO {
            mover.begin();
        }
        self.speed.0 += direction * ARROW_RADIANS / COAST_S;
    }

    pub fn coast(&mut self, mover: &mut Mover, seconds: f64) -> Option<()> {
        let before = Some(self.speed.0).filter(|speed| *speed != DVec2::ZERO && !self.is_held())?;
        let after = before * (-seconds / COAST_S).exp();
        self.speed.0 = if after.length() < *SPEEDS.start() { DVec2::ZERO } else { after };
        mover.turn(mover.stand(self.model?)?, (before - self.speed.0) * COAST_S)
    }

    /// What was seen at `from` is then seen at `to`, as far as the limits allow.
    fn zoom(&mut self, stand: Stand, [from, to]: [DVec2; 2], factor: f64, mover: &mut Mover) -> Option<()> {
        let (target, centre) = (Target::Model(stand.model), stand.home.upright_from_model.inverse().translation);
        let factor = if stand.zooms && factor.is_normal() { factor } else { 1.0 };
        let Some(turn) = mover.turn_of(stand) else {
            let zoom = mover.room_from(target)?.scale / stand.home.upright_from_model.scale;
            let factor = (zoom * factor).clamp(ZOOMS.start().min(zoom), ZOOMS.end().max(zoom)) / zoom;
            mover.shift(target, |pose| about(pose, pose * centre, DQuat::IDENTITY, factor));
            return Some(());
        };
        if stand.home.mount == Mount::Place {
            let way = DVec2::from_angle(turn.yaw).rotate(dvec2(to.x - from.x, factor.log2()) * STEP);
            let shift = (turn.shift + way / stand.home.radius()).clamp_length_max(1.0);
            mover.put(target, Some((Parent::Stand, Turn { shift, ..turn }.to_pose())));
            return Some(());
        }
        let (room_from_stage, sight) = (mover.room_from_stage(), mover.sight);
        let room_from_model = |turn| room_from_stage * stand.home.stage_from_model(turn);
        let kept = self.grip.filter(|(_, last, _)| last.abs_diff_eq(from, 0.005)).map(|(grip, ..)| grip);
        let grip = kept.or_else(|| {
            let hit = Some(mover.pick(from)).filter(|hit| hit.model == Some(stand.model));
            let seen = hit.map(|hit| hit.point_in_room).or(sight.level_with(room_from_model(turn) * centre, from))?;
            Some(room_from_model(turn).inverse() * seen)
        })?;
        self.grip = Some((grip, to, mover.now_ms));

        let turn = Turn { zoom: (turn.zoom * factor).clamp(*ZOOMS.start(), *ZOOMS.end()), ..turn };
        let slid = room_from_stage.inverse() * sight.slide(room_from_model(turn), grip, to);
        let way = (slid.translation - stand.home.stage_from_model(turn).translation).xy() / stand.home.radius();
        // One that is larger than the stage at its own size can be panned all the same.
        let overhang = f64::from(2.0 * stand.home.half.max_element() > mover.moment.stage.size.max_element());
        let shift = (turn.shift + way).clamp_length_max(SHIFT_PER_ZOOM * (turn.zoom - 1.0).max(0.0) + overhang);
        shift.is_finite().then(|| mover.put(target, Some((Parent::Stand, Turn { shift, ..turn }.to_pose()))))
    }
}

impl Mover<'_> {
    fn stand(&self, model: u64) -> Option<Stand> {
        self.stands.iter().find(|stand| stand.model == model).copied()
    }

    fn room_from_stage(&self) -> Pose {
        self.moment.room_from_world() * self.moment.stage.room_from_glass
    }

    /// `None` for one that has been taken off its stand.
    fn turn_of(&self, stand: Stand) -> Option<Turn> {
        self.world.turn(stand.model, stand.home.start)
    }

    /// The model whose centre is seen nearest to this fraction of the canvas.
    fn nearest_stand(&self, at: DVec2) -> Option<u64> {
        let distance = |stand: &Stand| {
            let centre = match self.turn_of(*stand) {
                Some(_) => self.room_from_stage() * stand.home.centre,
                None => {
                    (self.room_from(Target::Model(stand.model))? * stand.home.upright_from_model.inverse()).translation
                }
            };
            Some(self.sight.level_with(centre, at)?.distance(centre))
        };
        let distances = self.stands.iter().map(|stand| (stand.model, distance(stand).unwrap_or(f64::MAX)));
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(model, _)| model)
    }

    /// Its near side goes right and up by these angles.
    fn turn(&mut self, stand: Stand, angles: DVec2) -> Option<()> {
        let (target, sight) = (Target::Model(stand.model), self.sight);
        let (angles, most) = match stand.home.mount {
            Mount::Object => (angles, dvec2(f64::INFINITY, FRAC_PI_2)),
            Mount::Picture => (angles * PICTURE_RADIANS / FRAC_PI_2, DVec2::splat(PICTURE_RADIANS)),
            Mount::Place => (angles * LOOK_GAIN, dvec2(f64::INFINITY, FRAC_PI_2)),
        };
        match self.turn_of(stand) {
            Some(turn) => {
                let [yaw, pitch] = dvec2(turn.yaw + angles.x, turn.pitch - angles.y).clamp(-most, most).into();
                self.put(target, Some((Parent::Stand, Turn { yaw, pitch, ..turn }.to_pose())));
            }
            None => {
                let upright = stand.home.upright_from_model;
                self.shift(target, |pose| {
                    let room_from_upright = pose * upright.inverse();
                    sight.turn(room_from_upright, room_from_upright.translation, angles) * upright
                });
            }
        }
        Some(())
    }
}
