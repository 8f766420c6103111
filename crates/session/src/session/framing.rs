//! What fitted content is framed for, and where each fitted model stands in a frame (`docs/methods/geometry.md`).

use glam::{DAffine3, DQuat, DVec2, DVec3};
use oriel_scene::{Background, DepthOrder, Extent, Fitting, Home, Mount, Place};
use oriel_space::{Glass, Pose, Stage, rig::Screen};

use super::Session;
use crate::{
    content::Model,
    parameters::{Embedding, Staging, Tracker},
    poses::Moment,
    world::Stand,
};

/// The time constant with which models move over to where a tracked head sees them in the element.
const LEAN_S: f64 = 0.2;

/// The cosine of 10°. Screens that are this close to the stage's plane share its axis.
const PARALLEL: f64 = 0.985;

/// A picture has no back, so where others spin it rocks, by this much to each side.
const ROCK_RADIANS: f64 = 0.1;
const ROCKS_PER_TURN: f64 = 3.0;

#[derive(Default)]
pub struct Framing {
    /// As of the last frame.
    pub stands: Vec<Stand>,
    /// From 0, for the eye in front of the element, to 1, for someone who sits before the screen.
    lean: f64,
}

impl Session {
    /// Whether the canvas is the stage, in place of the rig's screens.
    pub fn frames_element(&self) -> bool {
        let parameters = &self.parameters;
        let is_fixed = !self.is_headset() && self.poses.carried.is_none();
        let is_alone = || self.peers.is_alone() && self.room.rig.screens.len() == 1;
        let may = is_fixed && !self.fills_screen() && self.content.place(parameters) == Place::Fit;
        may && match (parameters.stage, self.embedding) {
            (_, None | Some(Embedding::Tracking)) => false,
            (Some(staging), _) => staging == Staging::Element,
            _ if parameters.rig.is_some() => false,
            (_, Some(Embedding::Element)) => true,
            _ => !self.content.models().is_empty() && is_alone(),
        }
    }

    /// Finds out whether the site's window is alone, where that decides its framing.
    pub(super) fn look_for_company(&mut self) {
        let may_be_framed = self.room.rig.screens.len() == 1 && !self.content.models().is_empty();
        self.peers.look_round(self.embedding == Some(Embedding::Site) && may_be_framed);
    }

    /// The stage that [`Self::frames_element`] asks for, with its resting eye straight in front.
    pub(super) fn element_stage(&self) -> Option<Stage> {
        let cover = self.frames_element().then(|| self.display.cover())??;
        let (mouth, distance) = (self.pane(self.fixed_glass()?, &cover), self.room.stage.distance);
        Some(Stage { mouth, resting_eye: mouth.room_from_glass * (DVec3::Z * distance), distance })
    }

    /// Has the world travel with the element, and the resting eye too.
    pub(super) fn follow_element(&mut self) {
        let (stage, usual) = (self.element_stage(), self.room.stage.mouth.room_from_glass);
        self.world.origin = stage.map_or(Pose::IDENTITY, |stage| stage.mouth.room_from_glass * usual.inverse());
        self.poses.element_stage = stage;
    }

    /// Depth along a screen's own axis is right for every eye. But screens at an angle would then disagree at their
    /// seam, so they share the distance from the resting eye. Either way, a moving head needs no new order.
    pub(super) fn depth_order(&self, moment: &Moment, pane: &Glass) -> DepthOrder {
        let (rig, axis) = (&self.room.rig, |glass: &Glass| glass.room_from_glass.rotation * DVec3::NEG_Z);
        let mut screens = (0..rig.screens.len()).filter_map(|index| moment.graph.glass(rig, index, moment.time_ms));
        let is_carried = self.is_headset() || self.poses.carried.is_some();
        let is_flat = !rig.screens.iter().any(Screen::is_curved);
        if is_carried || is_flat && screens.all(|glass| axis(&glass).dot(axis(&moment.stage)) > PARALLEL) {
            DepthOrder::Along(axis(if is_carried { pane } else { &moment.stage }))
        } else {
            DepthOrder::From(self.room.stage.resting_eye)
        }
    }

    pub(super) fn place_stands(&mut self, moment: &Moment, seconds: f64) {
        let spin = self.spin(moment.time_ms);
        let wanted = f64::from(moment.source.is_some_and(|source| source != Tracker::Pointer));
        let left = (self.framing.lean - wanted) * (-seconds / LEAN_S).exp();
        let arrives = left.abs() < 1e-3 || moment.source == Some(Tracker::Fixed);
        self.framing.lean = if arrives { wanted } else { wanted + left };

        let count = self.fitted().count();
        let stands = self.fitted().enumerate().map(|(index, model)| {
            let fitting = model.entry.fitting;
            let mut home = self.home(fitting, &model.info.extent, moment.stage.size, [index, count]);
            let spin = if home.mount == Mount::Picture { ROCK_RADIANS * (ROCKS_PER_TURN * spin).sin() } else { spin };
            home.upright_from_model = Pose::new(DVec3::ZERO, DQuat::from_rotation_y(spin)) * home.upright_from_model;
            let keeps_size = fitting.true_size && home.mount != Mount::Place;
            Stand { model: model.entry.id.into(), home, zooms: !keeps_size && !self.parameters.disables_zoom }
        });
        self.framing.stands = stands.collect();
    }

    /// `place` is the model's index, and the count of those that are fitted.
    pub(super) fn home(&self, fitting: Fitting, extent: &Extent, stage: DVec2, place: [usize; 2]) -> Home {
        let (in_showcase, usual) = (self.is_in_showcase(), self.room.stage);
        let resting_eye = |stage: Stage| stage.mouth.room_from_glass.inverse() * usual.resting_eye;
        let element = self.poses.element_stage.filter(|_| !in_showcase);
        let slant = element.map_or(DVec2::ZERO, |stage| {
            let seat = resting_eye(stage);
            seat.truncate() / seat.z.max(stage.distance) * self.framing.lean
        });
        if fitting.looks_into(extent) {
            let eye = element.map_or(resting_eye(usual), |stage| slant.extend(1.0) * stage.distance);
            return fitting.viewed_home(extent, stage, place, eye);
        }
        let home = fitting.home(*extent, stage, place, in_showcase);
        Home { centre: home.centre + (slant * home.centre.z).extend(0.0), ..home }
    }

    /// As [`oriel_scene::Exhibit::stretch`], in the last frame.
    pub(super) fn stretch(&self, model: u64) -> Option<DAffine3> {
        let stand = self.framing.stands.iter().find(|stand| stand.model == model)?;
        (stand.home.mount == Mount::Picture).then_some(stand.home.stretch)
    }

    fn is_in_showcase(&self) -> bool {
        let is_open = self.fitted().any(|model| model.entry.fitting.looks_into(&model.info.extent));
        self.surroundings().background == Background::Room && !is_open
    }

    fn fitted(&self) -> impl Iterator<Item = &Model> {
        self.content.models().iter().filter(|model| model.entry.place(&self.parameters) == Place::Fit)
    }
}
