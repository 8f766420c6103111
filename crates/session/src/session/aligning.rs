//! Aligning projectors from any window of the room: what all of them show meanwhile, and the edits of a warp.

use glam::DVec2;
use oriel_space::rig::Screen;

use super::Session;
use crate::{
    peers::{Key, Slot},
    projectors::{Alignment, Raster, Stroke},
};

const ALIGNING: Slot<bool> = Slot::new(Key::Aligning);
const ALIGNMENT: Slot<Alignment> = Slot::new(Key::Alignment);

/// Stands in for a canvas that no window has reported.
const USUAL_PIXELS: DVec2 = DVec2::new(1920.0, 1080.0);

/// A key that is pressed later than this after the last starts a new step of undo.
const RUN_GAP_MS: f64 = 1500.0;

/// Zero takes a report back.
const fn canvas(screen: usize) -> Slot<DVec2> {
    Slot::new(Key::Canvas(screen))
}

impl Session {
    /// Whether every window of the room shows test patterns and handles.
    pub fn is_aligning(&self) -> bool {
        self.peers.get(ALIGNING).unwrap_or(false)
    }

    pub fn set_aligning(&mut self, on: bool) {
        self.peers.share(ALIGNING, &on, self.now);
    }

    /// Its screen and handle exist, whatever has become of the rig since they were chosen.
    pub fn alignment(&self) -> Alignment {
        let mut alignment = self.peers.get(ALIGNMENT).unwrap_or_default();
        alignment.screen = alignment.screen.min(self.room.rig.screens.len() - 1);
        alignment.handle = self.raster(alignment.screen).existing(alignment.handle);
        alignment
    }

    pub fn change_alignment(&mut self, change: &dyn Fn(&mut Alignment)) {
        let mut alignment = self.alignment();
        change(&mut alignment);
        self.peers.share(ALIGNMENT, &alignment, self.now);
    }

    /// Tells the room how many pixels this window's screens have, or with `false` that it is not their projector.
    pub fn report_canvas(&mut self, is_projector: bool) {
        let own = self.own_canvas();
        for screen in self.room().rig.screens_in_window(self.room.screen) {
            if is_projector != (self.reported_canvas(screen) == Some(own)) {
                self.peers.share(canvas(screen), &if is_projector { own } else { DVec2::ZERO }, self.now);
            }
        }
    }

    /// The size of the canvas that shows this screen, in whichever window.
    pub fn reported_canvas(&self, screen: usize) -> Option<DVec2> {
        self.peers.get(canvas(screen)).filter(|pixels| pixels.min_element() >= 1.0)
    }

    pub fn own_canvas(&self) -> DVec2 {
        self.display.cover().map_or(USUAL_PIXELS, |cover| cover.pixels.map(f64::from).into())
    }

    /// Of one of the rig's screens, on its projector.
    pub fn raster(&self, screen: usize) -> Raster {
        Raster::new(screen, &self.room.rig.screens[screen], self.reported_canvas(screen).unwrap_or(USUAL_PIXELS))
    }

    /// Those of the screens that this window draws, on its own canvas.
    pub fn own_rasters(&self) -> Vec<Raster> {
        let (rig, pixels) = (&self.room.rig, self.own_canvas());
        rig.screens_in_window(self.room.screen).map(|it| Raster::new(it, &rig.screens[it], pixels)).collect()
    }

    /// Chooses the handle of `rasters` that is nearest to a pixel of their canvas, counted from its lower left. The
    /// chosen one stays if it is among them and no other is within `reach`, so that it can be dragged from afar.
    pub fn pick_handle(&mut self, rasters: &[Raster], at: DVec2, reach: f64) {
        let Alignment { screen, handle, .. } = self.alignment();
        let has_chosen = rasters.iter().any(|raster| raster.screen() == screen);
        let mut nearest = (if has_chosen { reach } else { f64::INFINITY }, screen, handle);
        for raster in rasters {
            // Where two screens meet, so do their handles.
            let outside = at.distance(at.clamp(raster.origin, raster.origin + raster.pixels));
            for candidate in raster.handles(handle) {
                let distance = at.distance(raster.origin + raster.shown_place(candidate)) + outside * 1e-3;
                if distance < nearest.0 {
                    nearest = (distance, raster.screen(), candidate);
                }
            }
        }
        self.change_alignment(&|it| (_, it.screen, it.handle) = nearest);
    }

    /// Chooses the handle that is `steps` further on, through each of `rasters` in turn.
    pub fn cycle_handle(&mut self, rasters: &[Raster], steps: isize) {
        let Alignment { screen, handle, .. } = self.alignment();
        let all: Vec<_> =
            rasters.iter().flat_map(|it| it.handles(handle).into_iter().map(|handle| (it.screen(), handle))).collect();
        let next = all.iter().position(|it| *it == (screen, handle)).map_or(0, |at| at as isize + steps);
        if let Some(at) = next.checked_rem_euclid(all.len() as isize) {
            self.change_alignment(&|it| (it.screen, it.handle) = all[at as usize]);
        }
    }

    /// Moves the chosen handle to a pixel of its raster.
    pub fn put_handle(&mut self, stroke: &mut Stroke, place: DVec2) -> Result<(), String> {
        let (Alignment { screen, handle, .. }, before) = (self.alignment(), self.last_step());
        let raster = self.raster(screen);
        let mut edited = self.room.rig.screens[screen].clone();
        raster.put(&mut edited, handle, place)?;
        if place != raster.place(handle) && edited != self.room.rig.screens[screen] {
            if stroke.step.is_some() && stroke.step == before.map(|step| (step, screen, handle)) {
                self.continue_step();
            }
            self.edit_rig(|rig| rig.screens[screen] = edited)?;
            *stroke = Stroke { step: self.last_step().map(|step| (step, screen, handle)), last_ms: self.now.ms };
        }
        Ok(())
    }

    /// Moves it by some pixels, as a key does.
    pub fn nudge_handle(&mut self, run: &mut Stroke, by: DVec2) -> Result<(), String> {
        run.step.take_if(|_| self.now.ms - run.last_ms > RUN_GAP_MS);
        let Alignment { screen, handle, .. } = self.alignment();
        self.put_handle(run, self.raster(screen).place(handle) + by)
    }

    /// Edits the chosen screen, as one step.
    pub fn edit_projector(&mut self, edit: &dyn Fn(&mut Screen) -> Result<(), String>) -> Result<(), String> {
        let index = self.alignment().screen;
        let mut screen = self.room.rig.screens[index].clone();
        edit(&mut screen)?;
        self.edit_rig(|rig| rig.screens[index] = screen)
    }
}
