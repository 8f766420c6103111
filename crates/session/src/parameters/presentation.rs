//! The attributes that say how a model is shown (`docs/reference.md`). An exhibit's items have the same.

use glam::{DQuat, DVec3};
use oriel_scene::{DepthSettings, Fitting, ModelInfo, Side, Unit, Up};
use oriel_space::{Pose, navigate::is_usable, parse_length, parse_number};

use super::{Choice, Reader};
use crate::placement::{Parent, Placement};

const UNITS: [(&str, Unit); 5] =
    [("m", Unit::Metre), ("cm", Unit::Centimetre), ("mm", Unit::Millimetre), ("in", Unit::Inch), ("ft", Unit::Foot)];

const AXES: [(&str, Up); 6] =
    [("x", Up::X), ("y", Up::Y), ("z", Up::Z), ("-x", Up::MinusX), ("-y", Up::MinusY), ("-z", Up::MinusZ)];

/// The words in `view` for a model's parents. `scene` stands for the world's own placement.
const PARENTS: [(&str, Parent); 3] = [("stand", Parent::Stand), ("world", Parent::World), ("room", Parent::Room)];

/// The `animation-name` that plays none.
pub(crate) const STILL: &str = "none";

impl Choice for Unit {
    const ALL: &[(&str, Self)] = &UNITS;
}

impl Choice for Up {
    const ALL: &[(&str, Self)] = &AXES;
}

impl Choice for Side {
    const ALL: &[(&str, Self)] = &[("inside", Self::Inside), ("outside", Self::Outside)];
}

#[derive(Clone, Debug, PartialEq)]
pub enum Backdrop {
    Room,
    Transparent,
    /// In sRGB.
    Colour([u8; 3]),
    /// By its address.
    Panorama(String),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Presentation {
    pub fitting: Fitting,
    pub depth: DepthSettings,
    pub animation: Option<String>,
    pub variant: Option<String>,
    pub view: Option<Placement>,
    pub background: Option<Backdrop>,
    pub environment: Option<String>,
    pub exposure: Option<f64>,
    pub auto_rotates: bool,
    /// Those that were given, as they were written.
    texts: Vec<(&'static str, String)>,
}

impl Presentation {
    pub const NAMES: [&str; 16] = [
        "up",
        "unit",
        "size",
        "depth",
        "camera-orbit",
        "seen-from",
        "relief",
        "depth-near",
        "animation-name",
        "variant-name",
        "view",
        "background",
        "skybox-image",
        "environment-image",
        "exposure",
        "auto-rotate",
    ];

    /// Those that are about the whole scene, which the site keeps in its settings.
    pub const OF_THE_SCENE: [&str; 4] = ["background", "environment-image", "exposure", "auto-rotate"];

    pub(crate) fn read(reader: &mut Reader) -> Self {
        let size = reader.parsed("size", "fit, true, or a length such as 0.2 or 20cm", |text| match text {
            "fit" => Some((false, None)),
            "true" => Some((true, None)),
            length => Some((false, Some(metres(length).filter(|metres| *metres > 0.0)?))),
        });
        let (true_size, size) = size.unwrap_or_default();
        let fitting = Fitting {
            true_size,
            size,
            unit: reader.choice("unit", &UNITS),
            up: reader.parsed("up", "one of: x, y, z, -x, -y, -z", |text| find(&AXES, text.trim_start_matches('+'))),
            forward: 0.0
                - reader.parsed("depth", "a length behind the glass, such as 0.1 or -5cm", metres).unwrap_or(0.0),
            angle: reader.parsed("camera-orbit", "two angles, such as 30deg 75deg", orbit),
            seen_from: reader.choice("seen-from", Side::ALL),
        };
        let depth = DepthSettings {
            relief: reader.parsed("relief", "a number from 0 to 1", |text| {
                parse_number(text).filter(|number| (0.0..=1.0).contains(number))
            }),
            near_is_light: reader.choice("depth-near", &[("light", true), ("dark", false)]),
        };
        let skybox = reader.text("skybox-image").map(Backdrop::Panorama);
        let advice = "room, transparent, an opaque colour or a panorama's address";
        let named = |name: &&'static str| Some((*name, (reader.attribute)(name)?));
        Self {
            texts: Self::NAMES.iter().filter_map(named).collect(),
            fitting,
            depth,
            animation: reader.text("animation-name"),
            variant: reader.text("variant-name"),
            view: reader.parsed("view", "the one in a link that Oriel has copied", read_view),
            background: reader.parsed_exactly("background", advice, backdrop).or(skybox),
            environment: reader
                .text("environment-image")
                .filter(|text| !["neutral", "legacy"].contains(&text.as_str())),
            exposure: reader.parsed("exposure", "a number from 0 to 100", |text| {
                parse_number(text).filter(|number| (0.0..=100.0).contains(number))
            }),
            auto_rotates: reader.flag("auto-rotate").unwrap_or(false),
        }
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.texts.iter().find(|(other, _)| *other == name).map(|(_, text)| text.clone())
    }

    /// Names the animation or variant that was asked for and that the model lacks.
    pub(crate) fn lack(&self, info: &ModelInfo) -> Option<String> {
        let lacks = |what, asked: &Option<String>, found: Option<usize>, names: &[String]| {
            let (asked, name) = (asked.as_ref().filter(|_| found.is_none())?, &info.name);
            let others = if names.is_empty() { "none".into() } else { names.join(", ") };
            Some(format!("{name} has no {what} called \"{asked}\". It has: {others}."))
        };
        lacks("animation", &self.animation, self.clip(info), &info.clips)
            .or_else(|| lacks("variant", &self.variant, self.variant_of(info), &info.variants))
    }

    pub(crate) fn variant_of(&self, info: &ModelInfo) -> Option<usize> {
        position(&info.variants, &self.variant)
    }

    pub(crate) fn clip(&self, info: &ModelInfo) -> Option<usize> {
        position(&info.clips, &self.animation)
            .or((self.animation.as_deref() == Some(STILL)).then_some(info.clips.len()))
    }
}

/// `None` if nothing has been moved. A model that is fixed to a head or a hand is left where it was loaded.
pub(crate) fn write_view(Placement { world, model }: Placement) -> Option<String> {
    let part = |word: &str, Pose { translation, rotation, scale }| {
        let numbers = translation.to_array().into_iter().chain(rotation.to_array()).chain([scale]);
        format!("{word}:{}", numbers.map(number).collect::<Vec<_>>().join(","))
    };
    let model = model.and_then(|(parent, pose)| Some(part(PARENTS.iter().find(|it| it.1 == parent)?.0, pose)));
    let parts: Vec<_> = model.into_iter().chain((world != Pose::IDENTITY).then(|| part("scene", world))).collect();
    (!parts.is_empty()).then(|| parts.join(";"))
}

fn read_view(text: &str) -> Option<Placement> {
    let mut placement = Placement::default();
    for part in text.split(';') {
        let (word, numbers) = part.split_once(':')?;
        let numbers: Vec<f64> = numbers.split(',').map(parse_number).collect::<Option<_>>()?;
        let [x, y, z, i, j, k, w, scale] = numbers.try_into().ok()?;
        let pose = Pose { translation: DVec3::new(x, y, z), rotation: DQuat::from_xyzw(i, j, k, w).normalize(), scale };
        let pose = Some(pose).filter(is_usable)?;
        match word {
            "scene" => placement.world = pose,
            parent => placement.model = Some((find(&PARENTS, parent)?, pose)),
        }
    }
    Some(placement)
}

/// To six decimals, or for a small one six digits.
pub(crate) fn number(value: f64) -> String {
    let steps = if value.abs() < 1e-9 { 1.0 } else { 10f64.powi(6 - value.abs().log10().min(0.0) as i32) };
    ((value * steps).round() / steps + 0.0).to_string()
}

fn find<T: Copy>(words: &[(&str, T)], text: &str) -> Option<T> {
    words.iter().find(|(word, _)| *word == text).map(|(_, value)| *value)
}

fn position(names: &[String], asked: &Option<String>) -> Option<usize> {
    let asked = asked.as_ref()?;
    (names.iter().position(|name| name == asked))
        .or_else(|| names.iter().position(|name| name.trim().eq_ignore_ascii_case(asked.trim())))
}

fn metres(text: &str) -> Option<f64> {
    parse_length(text, oriel_space::Unit::Metres).ok().filter(|metres| metres.abs() <= 1000.0)
}

/// model-viewer's camera goes round the model, so the model's yaw is the opposite of its azimuth. Its radius is left out.
fn orbit(text: &str) -> Option<[f64; 2]> {
    let mut terms = text.split([' ', ',']).filter(|term| !term.is_empty());
    let mut degrees = |usual: f64| match terms.next().filter(|term| *term != "auto") {
        None => Some(usual),
        Some(term) => match term.strip_suffix("rad") {
            Some(radians) => parse_number(radians).map(f64::to_degrees),
            None => parse_number(term.trim_end_matches("deg").trim_end_matches('°')),
        },
    };
    Some([0.0 - degrees(0.0)?, 90.0 - degrees(75.0)?.clamp(0.0, 180.0)])
}

/// The platform has turned CSS's other ways to write a colour into this one. An address would have to escape its `#`.
fn backdrop(text: &str) -> Option<Backdrop> {
    let digits: Option<Vec<u8>> = text.trim_start_matches('#').chars().map(|it| Some(it.to_digit(16)? as u8)).collect();
    match digits.as_deref() {
        _ if text.eq_ignore_ascii_case("room") => Some(Backdrop::Room),
        _ if text.eq_ignore_ascii_case("transparent") => Some(Backdrop::Transparent),
        Some(&[r, g, b]) => Some(Backdrop::Colour([r, g, b].map(|digit| digit * 17))),
        Some(six @ &[_, _, _, _, _, _]) => Some(Backdrop::Colour([0, 2, 4].map(|at| six[at] * 16 + six[at + 1]))),
        _ if text.starts_with("rgba(") => None,
        _ => text.contains(['.', '/', ':']).then(|| Backdrop::Panorama(text.into())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parameters::Parameters;

    fn read(pairs: &[(&str, String)]) -> Parameters {
        Parameters::read(|name| pairs.iter().find(|(key, _)| *key == name).map(|(_, value)| value.clone()))
    }

    #[test]
    fn values_are_read_as_people_and_model_viewer_write_them() {
        let one = |name, text: &str| read(&[(name, text.into())]).presentation;
        assert_eq!(one("camera-orbit", "45deg 55deg 2.5m").fitting.angle, Some([-45.0, 35.0]));
        assert_eq!(one("camera-orbit", "auto 0rad").fitting.angle, Some([0.0, 90.0]));
        assert_eq!(one("size", "20 cm").fitting.size, Some(0.2));
        assert_eq!(one("depth", "-5cm").fitting.forward, 0.05);
        assert_eq!(one("up", "+Z").fitting.up, Some(Up::Z));
        assert_eq!(one("background", "#Fa0").background, Some(Backdrop::Colour([255, 170, 0])));
        assert_eq!(one("background", "102030").background, Some(Backdrop::Colour([16, 32, 48])));
        assert_eq!(one("background", "Sky.HDR").background, Some(Backdrop::Panorama("Sky.HDR".into())));
        assert!(one("auto-rotate", "").auto_rotates && !one("auto-rotate", "false").auto_rotates);
    }

    #[test]
    fn a_bad_value_is_named() {
        let bad = [
            ("size", "0"),
            ("relief", "2"),
            ("depth-near", "red"),
            ("up", "w"),
            ("exposure", "-1"),
            ("background", "whit"),
            ("view", "stand:0,0,0,0,0,0,0,1"),
        ];
        for (name, text) in bad {
            let problems = read(&[(name, text.into())]).problems;
            assert!(problems[0].starts_with(&format!("{name}={text} is not understood")), "{problems:?}");
        }
    }
}
