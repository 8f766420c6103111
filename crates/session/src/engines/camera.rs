//! An engine's own camera, moved with the head.

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, dvec2, dvec3, dvec4};
use oriel_space::{Glass, output::Pin, rig::Screen};

use crate::{Now, Session};

/// A perspective camera in the page's own units, of either hand and with any range of clip depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PageCamera {
    pub view_from_world: DMat4,
    pub clip_from_view: DMat4,
}

impl PageCamera {
    /// How far ahead of the camera a point is.
    pub fn depth_of(&self, point_in_world: DVec3) -> f64 {
        self.view_from_world.transform_point3(point_in_world).z * self.ahead()
    }

    /// The camera for an eye at `eye_in_room`. The part of the plane `focus` ahead that it saw stands for the glass,
    /// and its own place for the resting eye. Gives the new eye in the old view's frame too.
    /// `None` if either eye is behind the glass, or the plane is not ahead.
    pub fn moved(&self, focus: f64, pane: &Glass, resting_eye: DVec3, eye_in_room: DVec3) -> Option<(Self, DVec3)> {
        let growth = pane.view_from(eye_in_room)?.distance() / pane.view_from(resting_eye)?.distance();
        let (clip, ahead) = (self.clip_from_view, self.ahead());
        let plane = 2.0 * focus * (clip.z_axis.w / dvec2(clip.x_axis.x, clip.y_axis.y)).abs();
        let step = (pane.room_from_glass.rotation.inverse() * (eye_in_room - resting_eye)).truncate();
        let offset = step / pane.size * plane;
        // Takes the plane's points, as the new eye sees them, to the directions in which the old one saw them.
        let lean = offset * ahead / focus;
        let shear = DMat4 { z_axis: dvec4(lean.x, lean.y, 1.0, 0.0), ..DMat4::from_scale(dvec3(growth, growth, 1.0)) };
        let eye = offset.extend(ahead * focus * (1.0 - growth));
        let moved = Self {
            view_from_world: DMat4::from_translation(-eye) * self.view_from_world,
            clip_from_view: clip * shear,
        };
        (focus > 0.0 && eye.is_finite()).then_some((moved, eye))
    }

    /// −1 if it looks along −z, and 1 along +z.
    fn ahead(&self) -> f64 {
        self.clip_from_view.z_axis.w.signum()
    }
}

impl Session {
    /// [`PageCamera::moved`] for the animation frame that started at `time_ms`. `side` is 0 for the left eye and 1
    /// for the right, and `None` is the point between them.
    pub fn move_camera(
        &mut self,
        (camera, focus): (&PageCamera, f64),
        side: Option<usize>,
        time_ms: f64,
        now: Now,
    ) -> Option<(PageCamera, DVec3)> {
        let (moment, _, pane) = self.look_for_page(time_ms, now)?;
        let head = moment.head(moment.room.own_viewers()[0]);
        let screen = moment.room.own_screen();
        let eye =
            side.or(screen.eye.map(|side| side as usize)).map_or(head.eye_in_room(), |it| head.eyes_in_room()[it]);
        let (moved, eye) = camera.moved(focus, &pane, moment.room.stage.resting_eye, eye)?;
        Some((PageCamera { clip_from_view: pinned(screen, moved.clip_from_view), ..moved }, eye))
    }
}

/// A projection that puts its picture where the screen's corner pin and viewport do, with any range of clip depth.
pub(crate) fn pinned(screen: &Screen, clip_from_view: DMat4) -> DMat4 {
    let pin = screen.warp.as_ref().and_then(|warp| Pin::new(warp.corners?));
    if pin.is_none() && screen.viewport.is_none() {
        return clip_from_view;
    }
    let (pin, [left, bottom, width, height]) =
        (pin.unwrap_or(Pin::IDENTITY), screen.viewport.unwrap_or([0.0, 0.0, 1.0, 1.0]));
    let scaled = |scale, shift| DMat3::from_translation(shift) * DMat3::from_scale(scale);
    let (into, out_of) = (
        scaled(DVec2::splat(0.5), DVec2::splat(0.5)),
        scaled(2.0 * dvec2(width, height), 2.0 * dvec2(left, bottom) - 1.0),
    );
    let [x, y, w] = (out_of * pin.0 * into).to_cols_array_2d().map(|[x, y, w]| dvec4(x, y, 0.0, w));
    // The pin scales `w` from place to place. Depth shrinks by the least of that, so nothing new is clipped.
    let least = Pin::SQUARE.iter().fold(f64::MAX, |least, corner| least.min(pin.weight(*corner)));
    let warped = DMat4::from_cols(x, y, DVec4::Z * least, w) * clip_from_view;
    // three.js knows a perspective projection by this one number.
    let growth = warped.z_axis.w / clip_from_view.z_axis.w;
    if growth > 0.0 { DMat4::from_cols_array(&warped.to_cols_array().map(|it| it / growth)) } else { warped }
}
