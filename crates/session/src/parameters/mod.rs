//! The element's attributes, which on the site are the address's parameters (`docs/reference.md`).

pub mod presentation;

use glam::DVec3;
use oriel_scene::{BuiltIn, DepthSettings, Place};
use serde::{Deserialize, Serialize};

use presentation::Presentation;

/// A parameter that takes one of a few words.
pub trait Choice: Copy + PartialEq + 'static {
    const ALL: &[(&str, Self)];

    fn name(self) -> &'static str {
        Self::ALL.iter().find(|(_, choice)| *choice == self).map_or("", |(name, _)| name)
    }
}

/// Who draws, and who offers controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Embedding {
    /// Oriel draws, under the site's panels.
    Site,
    /// Oriel draws, in another page.
    Element,
    /// The page draws on a canvas of its own, and asks for views.
    Tracking,
}

/// Where the eye comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tracker {
    Face,
    Marker,
    Pointer,
    Fixed,
    /// An outside tracker, through `oriel-hub`.
    Hub,
}

impl Tracker {
    pub fn uses_camera(self) -> bool {
        matches!(self, Self::Face | Self::Marker)
    }

    /// Its eye comes in samples. Every window works the others' out for itself.
    pub(crate) fn measures(self) -> bool {
        !matches!(self, Self::Pointer | Self::Fixed)
    }

    /// Its number on the link.
    pub(crate) fn kind(self) -> u8 {
        Self::ALL.iter().position(|(_, tracker)| *tracker == self).unwrap_or_default() as u8
    }

    pub(crate) fn of_kind(kind: u8) -> Option<Self> {
        Self::ALL.get(usize::from(kind)).map(|(_, tracker)| *tracker)
    }
}

impl Choice for Tracker {
    const ALL: &[(&str, Self)] = &[
        ("face", Self::Face),
        ("marker", Self::Marker),
        ("pointer", Self::Pointer),
        ("fixed", Self::Fixed),
        ("hub", Self::Hub),
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StereoMode {
    #[default]
    Off,
    Anaglyph,
    SideBySide,
    TopBottom,
    Rows,
    Left,
    Right,
    Headset,
}

impl Choice for StereoMode {
    const ALL: &[(&str, Self)] = &[
        ("off", Self::Off),
        ("anaglyph", Self::Anaglyph),
        ("side-by-side", Self::SideBySide),
        ("top-bottom", Self::TopBottom),
        ("rows", Self::Rows),
        ("left", Self::Left),
        ("right", Self::Right),
        ("headset", Self::Headset),
    ];
}

/// How a tablet's screen is tracked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TabletMode {
    /// By its sensors, and its front camera's view of the face.
    Alone,
    /// By its rear camera's view of a board that is fixed in the room.
    Board,
    /// By another camera's view of a marker on its back, or by an outside tracker.
    Watched,
}

impl Choice for TabletMode {
    const ALL: &[(&str, Self)] = &[("alone", Self::Alone), ("board", Self::Board), ("watched", Self::Watched)];
}

impl TabletMode {
    /// What the tablet's own camera runs, given what was asked for. `None` if it is not used.
    pub fn tracker(self, asked: Option<Tracker>) -> Option<Tracker> {
        match (self, asked) {
            (Self::Board, _) | (Self::Alone, Some(Tracker::Marker)) => Some(Tracker::Marker),
            (Self::Alone, _) => Some(Tracker::Face),
            (Self::Watched, _) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    WebGpu,
    WebGl,
}

impl Choice for Backend {
    const ALL: &[(&str, Self)] = &[("webgpu", Self::WebGpu), ("webgl", Self::WebGl)];
}

/// What a plain drag does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tool {
    /// Turns a fitted model, and only looks round a built-in scene. With `place=room` it grabs, except that one finger
    /// stands in for the head while nothing else does.
    #[default]
    Automatic,
    Grab,
    Turn,
    /// Grabs the model under the pointer, and leaves the world alone.
    Model,
    /// Looks about, and the wheel goes forward and back.
    Fly,
}

/// What fitted content is framed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Staging {
    Element,
    Screen,
}

/// A bad value counts as left out, and is described in `problems`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parameters {
    pub rig: Option<String>,
    pub screen: Option<String>,
    pub fill_screen: bool,
    pub scene: Option<BuiltIn>,
    pub model: Option<String>,
    /// The address of the depth map of the photo that `model` names.
    pub depth_map: Option<String>,
    /// What `model` is first read with. While an exhibit's next item loads, `presentation` is still the last one's.
    pub depth_at_load: DepthSettings,
    pub place: Place,
    pub stage: Option<Staging>,
    pub presentation: Presentation,
    /// What a plain drag does. `None` leaves it to the settings.
    pub tool: Option<Tool>,
    /// Nothing that a visitor does moves the scene.
    pub is_locked: bool,
    pub disables_zoom: bool,
    pub has_poster: bool,
    pub exhibit: Option<String>,
    pub kiosk: bool,
    pub tracker: Option<Tracker>,
    pub eye: Option<DVec3>,
    pub tablet: Option<TabletMode>,
    /// The eye in the frame of a tablet's glass, where nothing measures it.
    pub offset: Option<DVec3>,
    pub stereo: Option<StereoMode>,
    pub swap_eyes: Option<bool>,
    pub backend: Option<Backend>,
    pub hide_panels: bool,
    pub hub: Option<String>,
    /// The secret of the hub's room.
    pub room: Option<String>,
    /// STUN and TURN servers.
    pub ice: Option<String>,
    pub problems: Vec<String>,
    /// A tracker was asked for, but `tracker` or its `eye` could not be read.
    pub bad_tracker: bool,
}

impl Parameters {
    pub const NAMES: [&str; 26] = [
        "rig",
        "screen",
        "fill",
        "scene",
        "model",
        "depth-map",
        "place",
        "tracker",
        "eye",
        "stereo",
        "swap",
        "backend",
        "ui",
        "hub",
        "room",
        "ice",
        "tablet",
        "offset",
        "src",
        "stage",
        "drag",
        "camera-controls",
        "disable-zoom",
        "poster",
        "exhibit",
        "kiosk",
    ];

    /// Whether the address says what to show, so that what is stored is not.
    pub fn names_content(&self) -> bool {
        self.model.is_some() || self.scene.is_some() || self.exhibit.is_some()
    }

    pub fn read(attribute: impl Fn(&str) -> Option<String>) -> Self {
        Self::read_with(Reader::new(&attribute))
    }

    fn read_with(mut reader: Reader) -> Self {
        let (asked, tablet) = (reader.choice("tracker", Tracker::ALL), reader.choice("tablet", TabletMode::ALL));
        let tracker = tablet.and_then(|mode| mode.tracker(asked)).or(asked);
        if let Some((mode, asked)) = tablet.zip(asked).filter(|_| asked != tracker) {
            let (mode, asked) = (mode.name(), asked.name());
            reader.problems.push(format!("tablet={mode} uses the tablet's camera, so tracker={asked} has no effect."));
        }
        let offset = reader.point("offset");
        if offset.is_some_and(|offset| offset.z <= 0.0) {
            reader.problems.push("offset must put the eye in front of the glass, as 0,0,0.4 does.".into());
        }
        let eye = reader.point("eye");
        let bad_eye = tracker == Some(Tracker::Fixed) && eye.is_none() && reader.text("eye").is_some();
        let presentation = Presentation::read(&mut reader);
        Self {
            rig: reader.text("rig"),
            screen: reader.text("screen"),
            fill_screen: reader.choice("fill", &[("screen", true), ("window", false)]).unwrap_or(false),
            scene: reader.choice("scene", &BuiltIn::ALL.map(|scene| (scene.name(), scene))),
            model: reader.text("model").or_else(|| reader.text("src")),
            stage: reader.choice("stage", &[("element", Staging::Element), ("screen", Staging::Screen)]),
            depth_map: reader.text("depth-map"),
            depth_at_load: presentation.depth,
            presentation,
            tool: reader.choice("drag", &[("turn", Tool::Automatic), ("grab", Tool::Grab), ("fly", Tool::Fly)]),
            is_locked: reader.flag("camera-controls") == Some(false),
            disables_zoom: reader.flag("disable-zoom").unwrap_or(false),
            has_poster: reader.text("poster").is_some(),
            exhibit: reader.text("exhibit"),
            kiosk: reader.flag("kiosk").unwrap_or(false),
            place: reader.choice("place", &[("fit", Place::Fit), ("room", Place::Room)]).unwrap_or_default(),
            tracker: tracker.filter(|_| !bad_eye),
            eye,
            tablet,
            offset: offset.filter(|offset| offset.z > 0.0),
            stereo: reader.choice("stereo", StereoMode::ALL),
            swap_eyes: reader.choice("swap", &[("on", true), ("off", false)]),
            backend: reader.choice("backend", Backend::ALL),
            hide_panels: reader.choice("ui", &[("on", false), ("off", true)]).unwrap_or(false),
            hub: reader.text("hub"),
            room: reader.text("room"),
            ice: reader.text("ice"),
            bad_tracker: bad_eye || tracker.is_none() && reader.text("tracker").is_some(),
            problems: reader.problems,
        }
    }
}

pub(crate) struct Reader<'a> {
    pub attribute: &'a dyn Fn(&str) -> Option<String>,
    pub problems: Vec<String>,
}

impl<'a> Reader<'a> {
    pub fn new(attribute: &'a dyn Fn(&str) -> Option<String>) -> Self {
        Self { attribute, problems: Vec::new() }
    }

    pub fn text(&self, name: &str) -> Option<String> {
        (self.attribute)(name).filter(|text| !text.trim().is_empty())
    }

    pub fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Option<T> {
        let text = self.text(name)?;
        let found = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(text.trim()));
        if found.is_none() {
            let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
            self.refuse(name, &format!("one of: {}", words.join(", ")));
        }
        found.map(|(_, choice)| *choice)
    }

    /// As in HTML, one without a value is on. Frameworks write `true` and `false`.
    pub fn flag(&mut self, name: &str) -> Option<bool> {
        let is_bare = (self.attribute)(name)?.trim().is_empty();
        let words = [("on", true), ("off", false), ("true", true), ("false", false), (name, true)];
        if is_bare { Some(true) } else { self.choice(name, &words) }
    }

    /// `parse` is given the text in lower case.
    pub fn parsed<T>(&mut self, name: &str, advice: &str, parse: fn(&str) -> Option<T>) -> Option<T> {
        parse(&self.text(name)?.trim().to_ascii_lowercase()).or_else(|| self.refuse(name, advice).and(None))
    }

    pub fn parsed_exactly<T>(&mut self, name: &str, advice: &str, parse: fn(&str) -> Option<T>) -> Option<T> {
        parse(self.text(name)?.trim()).or_else(|| self.refuse(name, advice).and(None))
    }

    fn refuse(&mut self, name: &str, advice: &str) -> Option<()> {
        self.problems.push(format!("{name}={} is not understood. Use {advice}.", self.text(name)?));
        Some(())
    }

    fn point(&mut self, name: &str) -> Option<DVec3> {
        let text = self.text(name)?;
        let numbers: Option<Vec<f64>> = text.split(',').map(oriel_space::parse_number).collect();
        let point = numbers.and_then(|numbers| <[f64; 3]>::try_from(numbers).ok()).map(DVec3::from);
        // Past a kilometre, 32-bit drawing has no millimetres left.
        let point = point.filter(|point| point.abs().max_element() <= 1000.0);
        if point.is_none() {
            self.problems.push(format!("{name}={text} is not a point. Give x,y,z in metres, such as 0,0.05,0.6."));
        }
        point
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(pairs: &[(&str, &str)]) -> Parameters {
        Parameters::read(|name| pairs.iter().find(|(key, _)| *key == name).map(|(_, value)| value.to_string()))
    }

    #[test]
    fn case_and_spaces_do_not_matter() {
        let parameters = read(&[("tracker", "Fixed "), ("eye", " 0.1, -2e-2 ,.6"), ("model", "")]);
        let eye = Some(DVec3::new(0.1, -0.02, 0.6));
        assert_eq!(parameters, Parameters { tracker: Some(Tracker::Fixed), eye, ..Parameters::default() });
    }

    #[test]
    fn a_bad_value_is_named_and_spares_the_others() {
        let parameters = read(&[("backend", "vulkan"), ("ui", "off")]);
        assert_eq!(parameters.problems, ["backend=vulkan is not understood. Use one of: webgpu, webgl."]);
        assert!(parameters.hide_panels && !parameters.bad_tracker);
    }

    #[test]
    fn an_eye_is_three_finite_numbers() {
        for eye in ["0,0", "0,0,1,2", "0,0,NaN", "0,,1", "0,0,inf", "0,0,1e300", "a,b,c"] {
            let parameters = read(&[("tracker", "fixed"), ("eye", eye)]);
            assert!(parameters.bad_tracker && parameters.problems[0].starts_with("eye="), "{eye}");
        }
    }
}
