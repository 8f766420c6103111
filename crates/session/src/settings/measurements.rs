//! The user's own set-up. A screen's size belongs to its monitor and a lens to its camera, so they
//! are kept beside the rig and fill in whatever it leaves out.

use glam::{DVec2, DVec3};
use oriel_space::{
    Family, Lens, Pose, Rig,
    layout::LitArea,
    rig::{CameraLens, Marker, Other, Screen},
};
use serde::{Deserialize, Serialize};

use super::Revisions;
use crate::display::Monitor;

/// A camera's label, and the size of its pictures once one has come.
pub type CameraKey = (String, Option<[u32; 2]>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Measurements {
    /// With no screens, it has one: whichever monitor the window is on.
    pub rig: Rig,
    /// When the fields of `rig` were last edited.
    #[serde(skip_serializing_if = "Revisions::is_empty")]
    pub(crate) revisions: Revisions,
    /// Those that are not in use.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rigs: Vec<Rig>,
    /// Newest first.
    pub monitors: Vec<MonitorSize>,
    /// Newest first.
    pub lenses: Vec<KeptLens>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pointer: Option<Pointer>,
    /// The last that was measured to the first viewer's face, in metres. It is only shown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<f64>,
    /// Fields that a later release has added, which are written back as they are.
    #[serde(flatten)]
    pub other: Other,
}

/// A marker on a stick, for touching screens' corners.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pointer {
    pub family: Family,
    pub id: u16,
    pub size: f64,
    /// In the marker's frame.
    pub tip: DVec3,
}

/// Long side first, so that a turned monitor is the same monitor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MonitorSize {
    pixels: [u32; 2],
    points: [u32; 2],
    #[serde(default)]
    origin: [i32; 2],
    /// The long side is along the curve.
    metres: DVec2,
    #[serde(skip_serializing_if = "Option::is_none")]
    radius: Option<f64>,
    /// Only its curve has been given.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    guess: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct KeptLens {
    /// The camera's label. Empty for one that has none.
    pub camera: String,
    pub lens: CameraLens,
    /// It came while no camera was open, and serves for any shape of picture. Without a label, for any camera.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fallback: bool,
}

impl Default for Measurements {
    fn default() -> Self {
        Self {
            rig: Rig::new(Vec::new()),
            revisions: Revisions::default(),
            rigs: Vec::new(),
            monitors: Vec::new(),
            lenses: Vec::new(),
            pointer: None,
            distance: None,
            other: Other::new(),
        }
    }
}

impl Measurements {
    /// The monitor as a screen centred on the origin. On its side it counts as flat, since screens curve only sideways.
    pub fn screen(&self, monitor: &Monitor) -> Screen {
        // Failing this very monitor, it may be one that was moved or set to other pixels, or a twin: a good guess.
        let likest = self.monitors.iter().rev().max_by_key(|kept| kept.likeness(monitor));
        let similar = likest.filter(|kept| matches!(kept.likeness(monitor), [true, ..] | [.., true]));
        let metres = similar.map_or_else(|| monitor.guessed_metres(), |kept| kept.metres);
        let guess = !similar.is_some_and(|kept| kept.is_for(monitor) && !kept.guess);
        let radius = similar.and_then(|kept| kept.radius).filter(|_| !monitor.portrait);
        Screen { guess, ..Screen::shaped("main", Pose::IDENTITY, LitArea { size: monitor.oriented(metres), radius }) }
    }

    /// `size` is the width and height, as the monitor now stands.
    pub fn keep_screen_size(&mut self, monitor: &Monitor, size: DVec2) {
        self.keep_screen_shape(monitor, LitArea { size, radius: self.screen(monitor).radius }, false);
    }

    /// With `guess`, its size is still to be measured.
    pub fn keep_screen_shape(&mut self, monitor: &Monitor, shape: LitArea, guess: bool) {
        let Monitor { pixels, points, origin, .. } = *monitor;
        let upright = || self.screen(&Monitor { portrait: false, ..*monitor }).radius;
        let (metres, radius) = (monitor.oriented(shape.size), if monitor.portrait { upright() } else { shape.radius });
        self.forget_screen_size(monitor);
        self.monitors.insert(0, MonitorSize { pixels, points, origin, metres, radius, guess });
    }

    pub fn forget_screen_size(&mut self, monitor: &Monitor) {
        self.monitors.retain(|kept| !kept.is_for(monitor));
    }

    /// Puts `rig` in use. The one that it replaces joins the others, and the name that it has there is returned.
    pub fn switch_rig(&mut self, rig: Rig) -> Option<String> {
        let old = std::mem::replace(&mut self.rig, rig);
        let namesakes: Vec<Rig> =
            self.rigs.extract_if(.., |it| it.name.is_some() && it.name == self.rig.name).collect();
        namesakes.into_iter().for_each(|namesake| drop(self.keep_rig(namesake)));
        self.keep_rig(old)
    }

    /// Adds it to the others under a name of its own, unless there is nothing in it or it is here already.
    fn keep_rig(&mut self, mut rig: Rig) -> Option<String> {
        let name = rig.name.clone().unwrap_or_else(|| describe(&rig));
        let is_copy = |other: &Rig| {
            other.name.as_ref().is_some_and(|other| other.starts_with(&name))
                && *other == Rig { name: other.name.clone(), ..rig.clone() }
        };
        if rig == Self::default().rig || rig == self.rig || self.rigs.iter().any(is_copy) {
            return None;
        }
        let wanted = if rig.name.is_some() && self.has_rig(&name) { format!("{name} (earlier)") } else { name };
        rig.name = Some(free_name(&wanted, |name| self.has_rig(name)));
        self.rigs.insert(0, rig);
        self.rigs[0].name.clone()
    }

    pub fn has_rig(&self, name: &str) -> bool {
        self.rigs.iter().chain([&self.rig]).any(|rig| rig.name.as_deref() == Some(name))
    }

    /// The lens of this camera. For a camera of which nothing is known yet, the newest.
    pub fn lens(&self, camera: Option<&CameraKey>) -> Option<&CameraLens> {
        let find = |is_it: &dyn Fn(&KeptLens) -> bool| self.lenses.iter().find(|kept| is_it(kept));
        let kept = match camera {
            None => self.lenses.first(),
            Some((label, None)) => find(&|kept| kept.camera == *label),
            Some((label, Some([x, y]))) => find(&|kept| kept.is_for(label, [*x, *y]))
                .or_else(|| find(&|kept| kept.is_for(label, [*y, *x])))
                .or_else(|| find(&|kept| kept.fallback && kept.camera == *label)),
        };
        kept.or_else(|| find(&|kept| kept.fallback && kept.camera.is_empty())).map(|kept| &kept.lens)
    }

    /// Keeps `lens` for the camera that [`Self::lens`] would answer for.
    pub fn keep_lens(&mut self, camera: Option<&CameraKey>, lens: Lens) {
        let newest = self.lenses.first().map(|kept| &kept.camera);
        let label = camera.map(|(label, _)| label).or(newest).cloned().unwrap_or_default();
        let fallback = camera.is_none_or(|(_, size)| size.is_none());
        self.lenses.retain(|kept| !kept.is_for(&label, lens.size));
        self.lenses.insert(0, KeptLens { camera: label, lens: lens.into(), fallback });
    }

    pub fn check(&self) -> Result<(), String> {
        let on_monitor = |size, radius| Screen::shaped("main", Pose::IDENTITY, LitArea { size, radius });
        let monitors = self.monitors.iter().map(|kept| Rig::new(vec![on_monitor(kept.metres, kept.radius)]));
        for mut rig in self.rigs.iter().chain([&self.rig]).cloned().chain(monitors) {
            if rig.screens.is_empty() {
                rig.screens.push(on_monitor(DVec2::ONE, None));
            }
            rig.check().map_err(|error| error.0)?;
        }
        if self.pointer.is_some_and(|it| !(it.size > 0.0 && it.id < it.family.count() && it.tip.is_finite())) {
            return Err("the pointer's marker is not a possible one.".into());
        }
        self.lenses.iter().try_for_each(|kept| kept.lens.check())
    }
}

/// `wanted`, with a number after it if need be.
pub fn free_name(wanted: &str, taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{wanted} {number}"));
    std::iter::once(wanted.to_owned()).chain(numbered).find(|name| !taken(name)).unwrap_or_default()
}

/// One that tells a rig without a name from others.
fn describe(rig: &Rig) -> String {
    let names: Vec<&str> = rig.screens.iter().take(3).map(|screen| screen.name.as_str()).collect();
    match &rig.screens[..] {
        [] => "Unnamed rig: this monitor".into(),
        [screen] => format!("Unnamed rig: one {:.1}″ screen", screen.lit_area().size.length() / 0.0254),
        [_, _] | [_, _, _] => format!("Unnamed rig: {}", names.join(", ")),
        all => format!("Unnamed rig: {} and {} more", names.join(", "), all.len() - 3),
    }
}

impl MonitorSize {
    /// Whether the pixels, the origin and the points agree, in that order of importance.
    fn likeness(&self, monitor: &Monitor) -> [bool; 3] {
        // Browsers round, and zoom is inferred, so the counts can be out by a pixel or two.
        let close = |a: [u32; 2], b: [u32; 2]| a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])) <= 4;
        let (pixels, points) = (close(self.pixels, monitor.pixels), close(self.points, monitor.points));
        // A task bar or a dock can hide where a monitor starts.
        let in_place = (0..2).all(|axis| self.origin[axis].abs_diff(monitor.origin[axis]) < self.pixels[1] / 4);
        [pixels, (pixels || points) && in_place, points]
    }

    fn is_for(&self, monitor: &Monitor) -> bool {
        matches!(self.likeness(monitor), [true, true, _])
    }
}

impl Pointer {
    pub fn marker(self) -> Marker {
        Marker { family: self.family, id: self.id, size: self.size, ..Marker::default() }
    }
}

impl KeptLens {
    fn is_for(&self, camera: &str, size: [u32; 2]) -> bool {
        self.camera == camera && self.lens.lens().suits(size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DESKTOP: Monitor =
        Monitor { pixels: [1920, 1080], points: [1920, 1080], origin: [0, 0], portrait: false, touch: false };

    #[test]
    fn a_size_is_kept_for_its_monitor_whichever_way_it_stands() {
        let mut measurements = Measurements::default();
        measurements.keep_screen_size(&DESKTOP, DVec2::new(0.5, 0.25));
        let found = |monitor| (measurements.screen(&monitor).glass().size, measurements.screen(&monitor).guess);
        assert_eq!(found(Monitor { portrait: true, ..DESKTOP }), (DVec2::new(0.25, 0.5), false));
        assert_eq!(found(Monitor { points: [1280, 720], ..DESKTOP }), (DVec2::new(0.5, 0.25), false));
        let (other, guess) = found(Monitor { pixels: [2560, 1440], points: [2560, 1440], ..DESKTOP });
        assert!(guess && (other.length() / 0.0254 - 27.0).abs() < 0.5);
    }

    #[test]
    fn two_monitors_of_one_resolution_keep_their_own_sizes() {
        let (mut measurements, beside) = (Measurements::default(), Monitor { origin: [1920, 0], ..DESKTOP });
        let (small, large) = (DVec2::new(0.5, 0.25), DVec2::new(0.75, 0.375));
        measurements.keep_screen_size(&DESKTOP, small);
        assert!(measurements.screen(&beside).guess && measurements.screen(&beside).glass().size == small);
        measurements.keep_screen_size(&beside, large);
        assert_eq!([DESKTOP, beside].map(|monitor| measurements.screen(&monitor).glass().size), [small, large]);
    }

    #[test]
    fn switching_rigs_loses_none() {
        let mut measurements = Measurements::default();
        measurements.rig.viewer_mut().eye_spacing = Some(0.06);
        let hall = Rig { name: Some("Hall".into()), ..Rig::new(Vec::new()) };
        assert_eq!(measurements.switch_rig(hall.clone()).as_deref(), Some("Unnamed rig: this monitor"));
        measurements.switch_rig(measurements.rigs[0].clone());
        assert_eq!((measurements.rig.eye_spacing(0), measurements.rigs), (0.06, vec![hall]));
    }

    #[test]
    fn rigs_of_one_name_are_told_apart() {
        let mut measurements = Measurements::default();
        for (name, spacing) in [("Hall", 0.06), ("Hall", 0.061), ("Desk", 0.062), ("Hall", 0.063)] {
            let mut rig = Rig { name: Some(name.into()), ..Rig::new(Vec::new()) };
            rig.set_eye_spacing(0, spacing);
            measurements.switch_rig(rig);
        }
        let kept = measurements.rigs.iter().map(|rig| (rig.name.as_deref().unwrap(), rig.eye_spacing(0)));
        assert!(kept.eq([("Desk", 0.062), ("Hall (earlier) 2", 0.061), ("Hall (earlier)", 0.06)]));
    }

    #[test]
    fn a_lens_is_kept_for_its_camera_and_aspect_ratio() {
        let mut measurements = Measurements::default();
        for size in [[1280, 720], [640, 480]] {
            measurements.keep_lens(Some(&("A".into(), Some(size))), Lens::guess(size));
        }
        let found = |label: &str, size| measurements.lens(Some(&(label.into(), size))).map(|lens| lens.size);
        assert_eq!(found("A", Some([1920, 1080])), Some([1280, 720]));
        assert_eq!(found("A", Some([320, 240])), Some([640, 480]));
        assert_eq!([found("B", Some([1280, 720])), found("B", None)], [None, None]);
    }
}
