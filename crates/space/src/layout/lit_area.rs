//! A screen's size and curve as monitors are sold, with the width along the arc (`docs/guides/curved.md`).

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DQuat, DVec2, DVec3, dvec3};

use crate::{Glass, Pose, Unit, parse_length, parse_number, rig::Screen};

/// In metres. Monitors run from 0.8 to 4, and a wall of a larger radius is as good as flat.
const RADII: std::ops::RangeInclusive<f64> = 0.05..=500.0;

/// A radius without a unit is in millimetres from here up, and in metres below.
const FEWEST_MILLIMETRES: f64 = 50.0;

/// A lit area. A rig has a curved one's corners, which span only its chord.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LitArea {
    /// The width along the arc, and the height, in metres.
    pub size: DVec2,
    pub radius: Option<f64>,
}

impl From<DVec2> for LitArea {
    fn from(size: DVec2) -> Self {
        Self { size, radius: None }
    }
}

impl LitArea {
    /// The one whose corners span `chord`.
    pub fn through(chord: DVec2, radius: Option<f64>) -> Self {
        let arc = |radius: f64| 2.0 * radius * (chord.x / radius / 2.0).min(1.0).asin();
        Self { size: chord.with_x(radius.map_or(chord.x, arc)), radius }
    }

    /// The rectangle that its corners span. Past half a circle it goes on growing, so that a rig's check refuses it.
    pub fn chord(self) -> DVec2 {
        let half = self.turn(self.size.x / 2.0);
        let across = |radius: f64| 2.0 * radius * if half > FRAC_PI_2 { half / FRAC_PI_2 } else { half.sin() };
        self.size.with_x(self.radius.map_or(self.size.x, across))
    }

    /// The error is a sentence for the user.
    pub fn check(self) -> Result<Self, String> {
        let (width, tightest) = (Unit::Centimetres.length(self.size.x), (self.size.x / PI * 1e3).ceil());
        match self.turn(self.size.x) > PI + 1e-6 {
            true => {
                Err(format!("A screen curves through half a circle at most. At {width} wide, that is {tightest}R."))
            }
            false => Ok(self),
        }
    }

    /// The radians through which the surface turns toward the viewer in this many metres.
    pub fn turn(self, metres: f64) -> f64 {
        self.radius.map_or(0.0, |radius| metres / radius)
    }

    /// How far its middle lies behind its corners.
    pub fn depth(self) -> f64 {
        self.radius.map_or(0.0, |radius| radius * (1.0 - self.turn(self.size.x / 2.0).cos()))
    }

    /// The place on the surface, level with its centre and `along` metres to the right, with +z its normal there.
    pub fn glass_from_surface(self, along: f64) -> Pose {
        let Some(radius) = self.radius else { return Pose::from_translation(DVec3::X * along) };
        let (sin, cos) = (along / radius).sin_cos();
        Pose::new(
            dvec3(radius * sin, 0.0, radius * (1.0 - cos) - self.depth()),
            DQuat::from_rotation_y(-along / radius),
        )
    }

    /// Such as "1500R", or "flat".
    pub fn curve(self) -> String {
        self.radius.map_or("flat".into(), |radius| Unit::Millimetres.number(radius) + "R")
    }
}

/// A screen in the room as if it were flat, with the way there and back. What is worked out for flat screens, such as
/// a camera's place on an edge, then holds for curved ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unrolled {
    /// In the plane of the corners, and as wide as the arc is long.
    pub flat: Glass,
    pub radius: Option<f64>,
}

impl Unrolled {
    /// `chord` is the rectangle through the corners.
    pub fn new(chord: Glass, radius: Option<f64>) -> Self {
        Self { flat: Glass { size: LitArea::through(chord.size, radius).size, ..chord }, radius }
    }

    /// The point that stands to [`Self::flat`] as this one does to the screen.
    pub fn unroll(&self, point_in_room: DVec3) -> DVec3 {
        let Some(radius) = self.radius else { return point_in_room };
        let point = self.flat.room_from_glass.inverse() * point_in_room;
        let to_axis = radius - self.lit_area().depth() - point.z;
        self.flat.room_from_glass * dvec3(radius * point.x.atan2(to_axis), point.y, radius - point.x.hypot(to_axis))
    }

    /// The pose that stands to the screen as this one does to [`Self::flat`].
    pub fn roll(&self, room_from_thing: Pose) -> Pose {
        if self.radius.is_none() {
            return room_from_thing;
        }
        let mut thing = self.flat.room_from_glass.inverse() * room_from_thing;
        let along = std::mem::take(&mut thing.translation.x);
        self.flat.room_from_glass * self.lit_area().glass_from_surface(along) * thing
    }

    /// The screen's axes where it is nearest to this point.
    pub fn axes_near(&self, point_in_room: DVec3) -> DQuat {
        self.roll(Pose::new(self.unroll(point_in_room), self.flat.room_from_glass.rotation)).rotation
    }

    fn lit_area(&self) -> LitArea {
        LitArea { size: self.flat.size, radius: self.radius }
    }
}

impl Screen {
    /// What lies between its corners. That is all of it if it [`is_bounded_by_corners`](Self::is_bounded_by_corners).
    pub fn lit_area(&self) -> LitArea {
        LitArea::through(self.glass().size, self.radius)
    }

    /// A dome is not, and nor is a cylinder with an `arc`.
    pub fn is_bounded_by_corners(&self) -> bool {
        self.dome.is_none() && self.arc.is_none()
    }

    /// Of a dome, or a cylinder with an `arc`, about its centre.
    pub fn set_radius(&mut self, radius: f64) {
        let Glass { room_from_glass, size } = self.glass();
        let growth = radius / self.surface(self.glass()).radius();
        let size = if self.dome.is_some() { size * growth } else { size.with_x(size.x * growth) };
        let to_axis = self.radius.filter(|_| self.dome.is_none()).map_or(0.0, |old| old - self.lit_area().depth());
        self.place(Glass {
            room_from_glass: room_from_glass * Pose::from_translation(DVec3::Z * to_axis * (1.0 - growth)),
            size,
        });
        self.radius = self.dome.is_none().then_some(radius);
    }

    /// The middle of its corners stays where it is.
    pub fn reshape(&mut self, shape: LitArea) {
        self.place_lit_area(self.glass().room_from_glass, shape);
    }

    pub fn place_lit_area(&mut self, room_from_glass: Pose, shape: LitArea) {
        self.place(Glass { room_from_glass, size: shape.chord() });
        self.radius = shape.radius;
    }

    pub fn shaped(name: impl Into<String>, room_from_glass: Pose, shape: LitArea) -> Self {
        Self { radius: shape.radius, ..Self::new(name, Glass { room_from_glass, size: shape.chord() }) }
    }
}

/// A radius in metres, from the likes of `1500R`, `R1500` and `1.5 m`. Nothing, 0 and `flat` are `None`.
/// The error is a sentence for the user.
pub fn parse_curve(text: &str) -> Result<Option<f64>, String> {
    let (typed, lower) = (text.trim(), text.trim().to_ascii_lowercase());
    if matches!(lower.as_str(), "" | "flat" | "none" | "no") {
        return Ok(None);
    }
    let length = lower.trim_start_matches("radius").trim_start_matches(['r', '=', ' ']);
    let length = length.strip_suffix('r').filter(|it| !it.ends_with("te")).unwrap_or(length).trim();
    // 1,500R is 1.5 m whichever the comma means.
    let radius = match parse_number(length) {
        Some(number) if number >= FEWEST_MILLIMETRES => Some(number / 1e3),
        bare => bare.or_else(|| parse_length(length, Unit::Metres).ok()),
    };
    match radius {
        Some(0.0) => Ok(None),
        Some(radius) if RADII.contains(&radius) => Ok(Some(radius)),
        Some(radius) if radius < 0.0 => Err("A screen can curve only toward its viewer. Leave out the minus.".into()),
        _ => Err(format!("“{typed}” is not a curve. Type it as in 1500R, or a radius such as 1.5 m, or flat.")),
    }
}

/// Parts the likes of `34 inch, 1500R` into the size and the curve, if there is one.
pub fn split_curve(text: &str) -> (&str, Option<&str>) {
    let (text, is_number) = (text.trim(), |it: char| it.is_ascii_digit() || it == '.');
    let before_r = || {
        let number = text.strip_suffix(['r', 'R'])?.trim_end();
        let word = number.trim_end_matches(|it| is_number(it) || it == ',');
        // Only the comma of 1,500R is the curve's own.
        let has_size = number[word.len()..].find(',').is_some_and(|comma| comma != 1);
        let size = if has_size { number.trim_end_matches(is_number) } else { word };
        (size.len() < number.len()).then_some(size.len())
    };
    let after_r = || text.rfind(['r', 'R']).filter(|at| text[at + 1..].trim_start().starts_with(is_number));
    let flat = || text.rfind(['f', 'F']).filter(|at| text[*at..].eq_ignore_ascii_case("flat"));
    let listed = || text.rfind(", ").map(|at| at + 2).filter(|at| Unit::typed_in(&text[*at..]).is_some());
    match before_r().or_else(flat).or_else(listed).or_else(after_r) {
        Some(at) => (text[..at].trim_end_matches([' ', ',', ';', '/']), Some(&text[at..])),
        None => (text, None),
    }
}
