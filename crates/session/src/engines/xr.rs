//! One frame of a WebXR session: views, controller and pointer rays, in the `local` space.

use std::rc::Rc;

use glam::{DMat4, DQuat, DVec2, DVec3, DVec4, dvec2, dvec4};
use oriel_scene::{Eyes, Stereo};
use oriel_space::{Frame, Frustum, Glass, Pose, View};

use super::{Basis, Placement};
use crate::{
    Now, Session,
    display::Cover,
    parameters::{StereoMode, Tracker},
    poses::Moment,
};

/// The device's nearest clip plane, in the scene's metres. At 0 a projection has no depth.
const NEAREST: f64 = 1e-4;

/// A held marker faces the camera, so it points out of its printed side, which is its +z.
const MARKER_FROM_POINTER: Pose = Pose::new(DVec3::ZERO, DQuat::from_xyzw(0.0, 1.0, 0.0, 0.0));

#[derive(Clone, Copy)]
pub struct XrRequest {
    pub placement: Placement,
    /// In the scene's metres. `far` may be infinite, or the nearer of the two.
    pub near: f64,
    pub far: f64,
    /// The page takes two eyes to have the same field of view, so each is to draw what either sees.
    pub shares_field: bool,
}

/// Fields of view are the tangents of their left, top, right and bottom.
#[derive(Clone, Copy, Debug)]
pub struct XrView {
    pub local_from_view: Pose,
    /// With OpenGL's clip depth, from −1 to 1.
    pub clip_from_view: DMat4,
    /// What the projection covers.
    pub drawn: DVec4,
    /// What the eye's part of the window covers, before a headset's lens.
    pub shown: DVec4,
}

pub struct XrFrame {
    pub mode: StereoMode,
    /// The right eye has the left half, the top half, red or the even rows.
    pub swapped: bool,
    /// One, or the left eye's and the right's.
    pub views: Vec<XrView>,
    /// k₁ and k₂ of a headset's lenses.
    pub distortion: [f64; 2],
    pub brightness: f64,
    /// No tracker places the eye.
    pub emulated: bool,
    /// The height of `local-floor` in `local`.
    pub floor: f64,
    pub local_from_viewer: Pose,
    /// The hand-held marker or the wand, pointing along −z, and whether its trigger is down.
    pub hand: Option<(Pose, bool)>,
    pane: Glass,
    local_from_room: Pose,
    /// It takes the pane's place on screens that are not plain.
    pub(super) lit_from: Option<LitFrom>,
}

/// For a place in the window, the point of the room that it lights, and the eyes in the order of their pictures.
type LitFrom = Rc<dyn Fn(DVec2) -> Option<(DVec3, [DVec3; 2])>>;

impl XrRequest {
    /// The fields that the page is to draw, for eyes that are shown these.
    pub(super) fn drawn(&self, fields: [DVec4; 2]) -> [DVec4; 2] {
        let outward = dvec4(-1.0, 1.0, 1.0, -1.0);
        if self.shares_field { [(fields[0] * outward).max(fields[1] * outward) * outward; 2] } else { fields }
    }
}

impl Session {
    /// Whether this window's frames are to come from an [`XrWarp`](super::XrWarp), and not from [`Self::xr_frame`].
    pub fn needs_xr_warp(&self) -> bool {
        !self.room().own_screen().is_plain() && self.stereo().0 != StereoMode::Headset
    }

    /// For the animation frame that started at `time_ms`. `None` when an eye has nothing to see through.
    pub fn xr_frame(&mut self, request: &XrRequest, time_ms: f64, now: Now) -> Option<XrFrame> {
        let (moment, cover, pane) = self.look_for_page(time_ms, now)?;
        let mut frame = self.xr_poses(request, &moment, &cover, pane);
        let (seen, eyepieces) = match (frame.mode, self.eyes(&moment, &cover, &pane)) {
            (StereoMode::Off, Eyes::One(view)) => ([view; 2], None),
            (_, Eyes::Two(Stereo::Headset(eyepieces), views)) => (views, Some(eyepieces)),
            _ => (self.eye_pair(&moment, &cover).0.map(|eye| pane.view_from(eye)), None),
        };
        let seen = [seen[0]?, seen[1]?];
        let fields = [field(&seen[0]), field(&seen[1])];
        let shown = eyepieces.map_or(fields, |pair| {
            pair.map(|eyepiece| eyepiece.corners).map(|[from, to]| dvec4(from.x, from.y, to.x, to.y))
        });
        frame.views =
            frame.views_of(request, seen.map(|it| it.view_from_room().inverse()), request.drawn(fields), shown);
        frame.distortion = eyepieces.map_or([0.0; 2], |eyepieces| eyepieces[0].distortion);
        frame.brightness *= seen[0].brightness().min(seen[1].brightness());
        Some(frame)
    }

    /// A frame that has no views yet.
    pub(super) fn xr_poses(&self, request: &XrRequest, moment: &Moment, cover: &Cover, pane: Glass) -> XrFrame {
        let (mode, stage, head) = (self.stereo().0, &moment.room.stage, moment.head(moment.room.own_viewers()[0]));
        let (mut placement, mut room_from_viewer) = (request.placement, head.room_from_head);
        if mode != StereoMode::Headset {
            // What a page hangs before the viewer is to stay in the window when the head turns away.
            room_from_viewer.rotation = stage.mouth.room_from_glass.rotation;
        } else if placement.basis == Basis::Fit {
            placement.basis = Basis::Life;
        }
        let local_from_room = placement.room_from_local(stage).inverse();
        let in_local = |room_from_thing: Pose| Pose { scale: 1.0, ..local_from_room * room_from_thing };
        let hand = self.hand().and_then(|(frame, is_pressed)| {
            let hand_from_pointer = if let Frame::Marker(_) = frame { MARKER_FROM_POINTER } else { Pose::IDENTITY };
            Some((in_local(moment.room_from(Frame::Hand)? * hand_from_pointer), is_pressed))
        });
        XrFrame {
            mode,
            swapped: self.eye_pair(moment, cover).1,
            views: Vec::new(),
            distortion: [0.0; 2],
            brightness: moment.brightness,
            emulated: moment.source.is_none_or(|source| source == Tracker::Pointer),
            floor: placement.floor(stage),
            local_from_viewer: in_local(room_from_viewer),
            hand,
            pane,
            local_from_room,
            lit_from: None,
        }
    }
}

impl XrFrame {
    /// The sight line through what is drawn at `at`, in fractions of the window from its top left.
    /// It starts at the eye that sees that place, and runs along −z.
    pub fn ray(&self, at: DVec2) -> Pose {
        let halved = |along: f64| (usize::from(along >= 0.5), along * 2.0 - f64::from(along >= 0.5));
        let (slot, at) = match self.mode {
            StereoMode::Headset => return self.local_from_viewer,
            StereoMode::SideBySide => (Some(halved(at.x).0), dvec2(halved(at.x).1, at.y)),
            StereoMode::TopBottom => (Some(halved(at.y).0), dvec2(at.x, halved(at.y).1)),
            StereoMode::Left => (Some(0), at),
            StereoMode::Right => (Some(1), at),
            _ => (None, at),
        };
        self.through(at, slot)
    }

    /// The line from between the eyes through a place on the glass, which both see whatever the stereo mode.
    pub fn aim(&self, at: DVec2) -> Pose {
        match self.mode {
            StereoMode::Headset => self.local_from_viewer,
            _ => self.through(at, None),
        }
    }

    /// From poses in the room and fields, all in the order of the eyes' pictures.
    pub(super) fn views_of(
        &self,
        request: &XrRequest,
        poses: [Pose; 2],
        drawn: [DVec4; 2],
        shown: [DVec4; 2],
    ) -> Vec<XrView> {
        let view = |eye: usize| {
            let slot = eye ^ usize::from(self.swapped);
            XrView {
                local_from_view: Pose { scale: 1.0, ..self.local_from_room * poses[slot] },
                clip_from_view: projection(drawn[slot], request.near, request.far),
                drawn: drawn[slot],
                shown: shown[slot],
            }
        };
        (0..if self.mode == StereoMode::Off { 1 } else { 2 }).map(view).collect()
    }

    /// From the eye that has this picture, or else from between the two.
    fn through(&self, at: DVec2, slot: Option<usize>) -> Pose {
        let (point, eye) = match &self.lit_from {
            None => {
                let view = slot.map(|slot| self.views[slot ^ usize::from(self.swapped)].local_from_view);
                (self.pane.point(at), view.unwrap_or(self.local_from_viewer).translation)
            }
            Some(lit_from) => {
                let Some((point, eyes)) = lit_from(at) else { return self.local_from_viewer };
                (point, self.local_from_room * slot.map_or(eyes[0].midpoint(eyes[1]), |slot| eyes[slot]))
            }
        };
        let (axes, back) = (self.local_from_room * self.pane.room_from_glass, eye - self.local_from_room * point);
        // Straight up into a dome, its front is below.
        let ray = [DVec3::Y, DVec3::Z].into_iter().find_map(|up| Pose::facing(eye, back, axes.rotation * up));
        ray.unwrap_or(self.local_from_viewer)
    }
}

fn field(view: &View) -> DVec4 {
    let Frustum { left, right, bottom, top, .. } = view.frustum(1.0);
    dvec4(left, top, right, bottom)
}

pub(super) fn projection(field: DVec4, near: f64, far: f64) -> DMat4 {
    let [left, top, right, bottom] = field.to_array();
    // In reciprocals, so that either plane may be at infinity.
    let (near, far) = (near.max(NEAREST).recip(), far.max(NEAREST).recip());
    let depth = if near == far { f64::EPSILON } else { near - far };
    let (width, height) = (right - left, top - bottom);
    DMat4::from_cols(
        DVec4::X * (2.0 / width),
        DVec4::Y * (2.0 / height),
        dvec4((right + left) / width, (top + bottom) / height, -(near + far) / depth, -1.0),
        DVec4::Z * (-2.0 / depth),
    )
}
