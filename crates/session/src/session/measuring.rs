//! Keeping and forgetting measurements, where one bears on another (`docs/guides/measuring.md`).

use glam::DVec2;
use oriel_calibrate::{KnownCamera, recognise_camera};
use oriel_carry::Mounting;
use oriel_space::{
    Head, Lens, LensSource,
    layout::{LitArea, Unrolled},
    rig::Camera,
};

use super::Session;
use crate::rig::{Origin, layout};

/// A face further than this from the average size is a sign of a distance that was measured wrongly.
const FACE_SCALES: std::ops::RangeInclusive<f64> = 0.85..=1.15;

impl Session {
    /// The lens of this window's camera, unless it is only a guess.
    pub fn known_lens(&self) -> Option<Lens> {
        self.device().lens().filter(|lens| lens.source != LensSource::Guess)
    }

    /// This window's camera, if the table has it. Until a picture has come, it is taken to be as was asked for.
    pub fn known_camera(&self) -> Option<KnownCamera> {
        let (label, size) = self.camera_key()?;
        recognise_camera(if label.is_empty() { self.camera.track_label() } else { &label }, size.unwrap_or([1280, 720]))
    }

    /// The size of the camera's pictures, while it is open.
    pub fn picture_size(&self) -> Option<[u32; 2]> {
        self.camera.report().map(|report| report.lens.size)
    }

    /// This window's screen as if it were flat. `None` for one that is carried.
    pub fn unrolled_screen(&self) -> Option<Unrolled> {
        Some(Unrolled::new(self.fixed_glass()?, self.room.own_screen().radius))
    }

    /// Sets the width, along its curve, and the height of this window's screen. `None` goes back to a flat guess.
    pub fn set_screen_size(&mut self, size: Option<DVec2>) -> Result<(), String> {
        let radius = self.device().screen().radius;
        self.set_screen_shape(size.map(|size| LitArea { size, radius }))
    }

    /// Sets its size and its curve together.
    pub fn set_screen_shape(&mut self, shape: Option<LitArea>) -> Result<(), String> {
        self.reshape_screen(shape, shape.is_none())
    }

    /// Bends it, or with `None` flattens it. Its size along the arc stays, and if that is a guess it is still one.
    pub fn set_screen_curve(&mut self, radius: Option<f64>) -> Result<(), String> {
        let screen = self.device().screen();
        self.reshape_screen(Some(LitArea { radius, ..screen.lit_area() }), screen.guess)
    }

    fn reshape_screen(&mut self, shape: Option<LitArea>, guess: bool) -> Result<(), String> {
        let (monitor, index, is_guest) = (self.display.monitor(), self.room.screen, self.device().is_guest_on_screen());
        if shape.is_some() && !self.device().screen().is_bounded_by_corners() {
            return Err("This screen goes round its viewer. Give its size in the control view, under Layout.".into());
        }
        let is_curved = shape.map(LitArea::check).transpose()?.is_some_and(|shape| shape.radius.is_some());
        if is_curved && monitor.portrait && self.device().screen().radius.is_none() {
            return Err("A screen can curve only from side to side, and this one stands on its short edge.".into());
        }
        let is_listed = index < self.measurements().rig.screens.len() && !is_guest;
        self.edit_measurements(|measurements| {
            let old = measurements.screen(&monitor);
            match shape {
                // A rig's guess at one of its screens says nothing of this monitor.
                Some(_) if guess && is_listed => {}
                Some(shape) => measurements.keep_screen_shape(&monitor, shape, guess),
                None => measurements.forget_screen_size(&monitor),
            }
            let new = measurements.screen(&monitor);
            let rig = &mut measurements.rig;
            if is_listed {
                layout::reshape(rig, index, shape.unwrap_or(new.lit_area()));
                let screen = &mut rig.screens[index];
                (screen.guess, screen.arc, screen.dome) = (guess, None, None);
            } else if !is_guest {
                let listed = std::mem::replace(&mut rig.screens, vec![old]);
                layout::with_cameras(rig, |rig| rig.screens[0] = new);
                rig.screens = listed;
            }
        })
    }

    /// Sets the lens of the camera that is open, or else of the one that was used last.
    pub fn set_lens(&mut self, lens: Lens) -> Result<(), String> {
        let (camera, is_private) = (self.camera_key(), self.device().lens_is_private());
        self.edit_measurements(|measurements| {
            // A lens in the rig would apply to every camera and every shape of picture.
            let in_rig = measurements.rig.cameras.first_mut().filter(|_| !is_private).and_then(|it| it.lens.take());
            in_rig.into_iter().for_each(|in_rig| measurements.keep_lens(camera.as_ref(), in_rig.lens()));
            measurements.keep_lens(camera.as_ref(), lens);
        })
    }

    /// Sets a lens that has been measured. Depth is focal length times face size, so what a distance had put down
    /// to the lens belongs to the face. Returns the old focal length over the new, and the face's scale if it is set.
    pub fn keep_measured_lens(&mut self, lens: Lens) -> Result<(f64, Option<f64>), String> {
        let old = self.known_lens().unwrap_or(Lens::guess(lens.size)).resized(lens.size);
        let viewer = self.room.rig.viewers.first().cloned().unwrap_or_default();
        let face = viewer.face_scale.or(viewer.eye_spacing.map(|spacing| spacing / Head::USUAL_EYE_SPACING));
        let ratio = old.focal.x / lens.focal.x;
        let by_distance =
            old.source == LensSource::Distance || old.source == LensSource::Recognised && viewer.face_scale.is_some();
        let scale = Some(face.unwrap_or(1.0) * ratio).filter(|it| by_distance && FACE_SCALES.contains(it));
        self.edit(|session| {
            session.set_lens(lens)?;
            scale.map(|scale| session.edit_rig(|rig| rig.viewer_mut().face_scale = Some(scale))).transpose()?;
            Ok((ratio, scale))
        })
    }

    /// Sets or forgets the first viewer's. A measured distance still holds afterwards.
    /// Returns the new spacing over the old.
    pub fn set_eye_spacing(&mut self, spacing: Option<f64>) -> Result<f64, String> {
        let growth = spacing.unwrap_or(Head::USUAL_EYE_SPACING) / self.room.rig.eye_spacing(0);
        let sizes_face = self.room.rig.viewers.first().is_none_or(|viewer| viewer.face_scale.is_none());
        let by_distance = self.known_lens().filter(|lens| lens.source == LensSource::Distance && sizes_face);
        self.edit(|session| {
            session.edit_rig(|rig| rig.viewer_mut().eye_spacing = spacing)?;
            by_distance.map(|lens| session.set_lens(Lens { focal: lens.focal / growth, ..lens })).transpose()?;
            Ok(growth)
        })
    }

    /// Forgets the lens in use, if it came from `source`.
    pub fn forget_lens(&mut self, source: LensSource) -> Result<(), String> {
        let Some(lens) = self.known_lens().filter(|lens| lens.source == source) else { return Ok(()) };
        let kept = self.room.kept_lens.clone().filter(|kept| kept.lens() == lens);
        self.edit_measurements(|measurements| {
            measurements.lenses.retain(|other| Some(&other.lens) != kept.as_ref());
            measurements.rig.cameras.iter_mut().for_each(|camera| _ = camera.lens.take_if(|it| it.lens() == lens));
        })
    }

    /// Forgets what a measured distance has corrected. The eyes' spacing stays.
    pub fn forget_distance(&mut self) -> Result<(), String> {
        self.edit(|session| {
            session.forget_lens(LensSource::Distance)?;
            session.edit_measurements(|all| {
                all.distance = None;
                all.rig.viewers.iter_mut().take(1).for_each(|it| it.face_scale = None);
            })
        })
    }

    /// Measuring places the camera beside the screen as the page stood then. On a device that turns,
    /// that has to be noted at once in the device's own frame.
    pub(super) fn note_measured_camera(&mut self) {
        let (device, settings) = (self.device(), self.settings());
        let place = |camera: &Camera| Some((camera.position?, camera.forward));
        let measured = self.room.rig.cameras.first().and_then(place);
        if device.is_in_hand()
            && self.rig.origin() == Origin::Stored
            && settings.measurements.rig.screens.is_empty()
            && measured != settings.tablet.measured
        {
            let front =
                measured.map(|_| Mounting::of(device.body().device_from_glass() * self.room.rig.room_from_camera(0)));
            self.change_settings(|settings| (settings.tablet.measured, settings.tablet.front) = (measured, front));
        }
    }
}
