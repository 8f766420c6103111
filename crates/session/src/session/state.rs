//! How tracking stands, and the script's `state()` (`docs/reference.md`).

use glam::DVec3;
use oriel_carry::Freshness;
use oriel_space::Frame;
use serde::Serialize;
use serde_json::{Value, json};

use super::Session;
use crate::{
    json,
    parameters::{Choice, TabletMode, Tracker},
    poses::CarryMode,
    tracking::{CameraState, HubState, worn},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Starting,
    Searching,
    Tracking,
    Lost,
    Error,
}

impl Session {
    pub fn status(&self) -> Status {
        // In a rig whose markers nobody wears, marker tracking is for the screens.
        let tracks_screens = || {
            let sees_any = self.poses.fresh(self.now.ms).is_some_and(|sample| !sample.markers.is_empty());
            self.tracks_by_marker() && sees_any && matches!(worn(&self.room.rig), Some((None, _)))
        };
        if self.tracker_has_failed() {
            Status::Error
        } else if self.awaits_rig() || self.tracker_is_starting() {
            Status::Starting
        } else if let Some(status) = self.carried_status() {
            status
        } else if self.raw_eye().is_some() || tracks_screens() {
            Status::Tracking
        } else if self.poses.has_seen(Frame::Head(self.room.own_viewers()[0])) {
            Status::Lost
        } else {
            Status::Searching
        }
    }

    /// The newest measurement of this window's viewer, if the last frame had one.
    pub fn raw_eye(&self) -> Option<DVec3> {
        let alone = self.carried().filter(|carried| carried.mode == CarryMode::Tablet(TabletMode::Alone));
        match (self.tracker?, alone) {
            (_, Some(alone)) => alone.raw_eye(self.now.ms).filter(|_| self.camera.is_open()),
            (Tracker::Fixed, _) => Some(self.fixed_eye()),
            (Tracker::Pointer, _) => Some(self.poses.pointer.aim(&self.poses.element_stage.unwrap_or(self.room.stage))),
            _ => {
                let mut heads = self.poses.fresh(self.now.ms)?.heads.iter();
                heads.find(|(viewer, _)| *viewer == self.room.own_viewers()[0]).map(|(_, head)| head.eye_in_room())
            }
        }
    }

    /// When the newest sample was captured, unless samples have stopped.
    pub fn newest_capture_ms(&self) -> Option<f64> {
        self.poses.fresh(self.now.ms).map(|sample| sample.captured_ms)
    }

    pub fn tracker_has_failed(&self) -> bool {
        self.camera.state() == CameraState::Failed
            || self.followed().failed
            || self.listens_outside() && matches!(self.outside.hub, HubState::None | HubState::Refused)
            || self.tracker.is_none() && self.parameters.bad_tracker
    }

    pub fn state(&self) -> Value {
        let (drawn, status, report, rig) = (self.drawn(), self.status(), self.camera.report(), &self.room.rig);
        let [lower_left, lower_right, upper_left] = self.moment().display_corners().unwrap_or_default();
        let problems: Vec<String> = self.problems().into_iter().map(|(_, problem)| problem).collect();
        // Those of the rig's families, or of any if it names none.
        let markers = (report.iter().flat_map(|report| &report.markers.markers))
            .filter(|seen| rig.markers.is_empty() || rig.markers.iter().any(|marker| marker.family == seen.family))
            .map(|seen| json!({ "family": seen.family, "id": seen.id, "corners": seen.corners }));
        let tablet = self.carried().map(|carried| {
            json!({
                "way": if let CarryMode::Tablet(mode) = carried.mode { mode.name() } else { "headset" },
                "pose": carried.freshness(self.now.ms),
                "sensors": carried.sensors(self.now.ms),
                "moving": carried.is_moving(self.now.ms),
                "brightness": carried.brightness(),
            })
        });
        json!({
            "status": status,
            "source": drawn.source.map_or("rest", Choice::name),
            "error": (!problems.is_empty()).then(|| problems.join("\n")),
            "backend": self.backend.map(Choice::name),
            "eye": drawn.eye,
            "rawEye": self.raw_eye().filter(|_| status == Status::Tracking),
            "framesTracked": self.camera.frames_tracked(),
            "framesDrawn": drawn.count,
            "trackMs": report.as_ref().map(|report| report.track_ms),
            "screen": {
                "name": self.room.own_screen().name,
                "lowerLeft": lower_left,
                "lowerRight": lower_right,
                "upperLeft": upper_left,
            },
            "markers": markers.collect::<Value>(),
            "tablet": tablet,
            "model": drawn.model.as_ref().map(|it| json!({ "triangles": it.triangles, "splats": it.splats, "min": it.min, "max": it.max })),
            "modelNotes": self.content.notes(),
            "animations": drawn.model.as_ref().map_or(&[][..], |it| &it.clips),
            "variants": drawn.model.as_ref().map_or(&[][..], |it| &it.variants),
            "item": self.item_number().map(|[index, count]| json!({ "index": index, "count": count })),
            "visitor": self.has_visitor(),
            "placeInDoubt": self.display.awaits_pointer(),
        })
    }

    /// What a bug report needs of the session, in lines of text.
    pub fn diagnostics(&self) -> String {
        let (monitor, report) = (self.display.monitor(), self.camera.report());
        let delays = json!({
            "trackMs": report.as_ref().map(|report| report.track_ms),
            "sampleAgeMs": self.newest_capture_ms().map(|captured_ms| self.now.ms - captured_ms),
        });
        let display = json!({
            "pixels": monitor.pixels, "points": monitor.points, "touch": monitor.touch, "angle": self.display.angle(),
            "canvas": self.display.cover().map(|cover| [cover.top_left, cover.bottom_right]),
            "placeInDoubt": self.display.is_doubtful(),
        });
        let (lens, rig) = (json::write(&report.map(|report| report.lens)), json::write(&self.room.rig));
        format!("Delays: {delays}\nLens: {lens}\nDisplay: {display}\nState: {}\nRig: {rig}", self.state())
    }

    pub(super) fn tracker_is_starting(&self) -> bool {
        matches!(self.camera.state(), CameraState::Opening | CameraState::Downloading(_)) || self.followed().starting
    }

    /// `None` leaves the status to the room's tracker.
    fn carried_status(&self) -> Option<Status> {
        let carried = self.carried()?;
        match (carried.mode, carried.freshness(self.now.ms)) {
            (_, Freshness::Stale) => Some(Status::Lost),
            (CarryMode::Headset | CarryMode::Tablet(TabletMode::Watched), _) => None,
            (_, Freshness::Unseen) => Some(Status::Searching),
            _ if self.camera.is_open() && carried.is_in_sight() => Some(Status::Tracking),
            _ => Some(Status::Lost),
        }
    }
}
