//! Common layouts, to start from.

use glam::{DQuat, DVec2, DVec3};

use super::{Bezels, Chain, Link, LitArea, chain::bends};
use crate::{
    Glass, Pose, Rig,
    rig::{Blend, Dome, Screen},
};

/// The lit areas of a 14-inch laptop, a 24-inch monitor and a 55-inch wall panel, in metres.
const LAPTOP: DVec2 = DVec2::new(0.302, 0.189);
const MONITOR: DVec2 = DVec2::new(0.531, 0.299);
const WALL_PANEL: DVec2 = DVec2::new(1.21, 0.68);

const MONITOR_BEZELS: Bezels = Bezels { left: 0.008, right: 0.008, top: 0.008, bottom: 0.02 };
const WALL_BEZELS: Bezels = Bezels { left: 0.002, right: 0.002, top: 0.002, bottom: 0.002 };

/// A 34-inch monitor of 3440 × 1440 pixels at 1500R, and a 27-inch one at 1000R.
const ULTRAWIDE: LitArea = LitArea { size: DVec2::new(0.797, 0.334), radius: Some(1.5) };
const CURVED_MONITOR: LitArea = LitArea { size: DVec2::new(0.597, 0.336), radius: Some(1.0) };

/// A projector's picture of 16:9, in metres, and the share of its width that it has in common with the next.
const PROJECTED: DVec2 = DVec2::new(2.4, 1.35);
const OVERLAP: f64 = 0.2;

/// The wrap-around wall's radius, and the degrees that each of its four projectors lights and shares with the next.
const ROUND_WALL: (f64, f64, f64) = (2.5, 69.0, 12.0);

const DOME_DIAMETER: f64 = 5.0;

/// How far below a dome's rim its audience's eyes are.
const BELOW_RIM: f64 = 0.5;

const CAVE_SIDE: f64 = 3.0;
const STANDING_EYE_HEIGHT: f64 = 1.6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preset {
    Laptop,
    TwoFlat,
    TwoAtRightAngles,
    ThreeFlat,
    ThreeAngled,
    Wall,
    TwoLevels,
    Cave,
    Ultrawide,
    ThreeCurved,
    ProjectorCorner,
    ProjectorWall,
    WrapAround,
    Dome,
}

impl Preset {
    pub const ALL: [(Self, &str); 14] = [
        (Self::Laptop, "Laptop"),
        (Self::TwoFlat, "Two flat"),
        (Self::TwoAtRightAngles, "Two at 90°"),
        (Self::ThreeFlat, "Three flat"),
        (Self::ThreeAngled, "Three angled"),
        (Self::Wall, "3 × 2 wall"),
        (Self::TwoLevels, "Six on two levels"),
        (Self::Cave, "Five-sided 3 m CAVE"),
        (Self::Ultrawide, "Curved 34 inch, 1500R"),
        (Self::ThreeCurved, "Three curved"),
        (Self::ProjectorCorner, "Two-projector corner"),
        (Self::ProjectorWall, "Two-projector wall"),
        (Self::WrapAround, "Wrap-around wall"),
        (Self::Dome, "Dome"),
    ];

    /// [`Self::apply_with`] for a flat monitor of the `measured` size.
    pub fn apply(self, rig: &mut Rig, measured: Option<DVec2>) {
        self.apply_with(rig, measured.map(LitArea::from));
    }

    /// Desk layouts use monitors like the `measured` one, if there is one. Every screen is marked as
    /// a guess, since a preset knows nothing of the real bezels and angles.
    pub fn apply_with(self, rig: &mut Rig, measured: Option<LitArea>) {
        let monitor = (measured.unwrap_or(MONITOR.into()), MONITOR_BEZELS);
        let curved = (measured.filter(|it| it.radius.is_some()).unwrap_or(CURVED_MONITOR), MONITOR_BEZELS);
        let two = |angle: f64| vec![("left", -angle), ("right", angle)];
        let three = |angle: f64| vec![("left", -angle), ("centre", 0.0), ("right", angle)];
        let chain = |levels: &[&str], row: Vec<(&str, f64)>, (LitArea { size, radius }, bezels)| {
            let link = |level, &(name, angle): &(&str, f64)| Link {
                name: format!("{level}{name}"),
                size,
                radius,
                bezels,
                angle: angle + 0.0,
            };
            let rows = levels.iter().map(|level| facing(row.iter().map(|place| link(level, place)).collect()));
            Chain { rows: rows.collect(), jointed: false }
        };
        let (one_level, two_levels) = (&[""][..], &["top-", "bottom-"][..]);
        match self {
            Self::Laptop => rig.set_chain(chain(one_level, vec![("main", 0.0)], (LAPTOP.into(), Bezels::default()))),
            Self::TwoFlat => rig.set_chain(chain(one_level, two(0.0), monitor)),
            Self::TwoAtRightAngles => rig.set_chain(chain(one_level, two(45.0), monitor)),
            Self::ThreeFlat => rig.set_chain(chain(one_level, three(0.0), monitor)),
            Self::ThreeAngled => rig.set_chain(chain(one_level, three(30.0), monitor)),
            Self::Wall => rig.set_chain(chain(two_levels, three(0.0), (WALL_PANEL.into(), WALL_BEZELS))),
            Self::TwoLevels => rig.set_chain(chain(two_levels, three(30.0), monitor)),
            Self::Cave => cave(rig),
            Self::Ultrawide => rig.set_chain(chain(one_level, vec![("main", 0.0)], (ULTRAWIDE, MONITOR_BEZELS))),
            Self::ThreeCurved => rig.set_chain(chain(one_level, three(0.0), curved)),
            Self::ProjectorCorner => {
                rig.set_chain(chain(one_level, two(45.0), projector(PROJECTED.into(), 0.0)));
                rig.viewer_mut().resting_eye = Some(DVec3::Z * PROJECTED.x);
            }
            Self::ProjectorWall => {
                rig.set_chain(chain(one_level, two(0.0), projector(PROJECTED.into(), PROJECTED.x * OVERLAP)));
                blend(rig);
            }
            Self::WrapAround => {
                let (radius, lit, shared) = ROUND_WALL;
                let shape = LitArea { size: PROJECTED / PROJECTED.x * radius * lit.to_radians(), radius: Some(radius) };
                let row = ["far-left", "left", "right", "far-right"].map(|name| (name, 0.0)).into();
                rig.set_chain(chain(one_level, row, projector(shape, radius * shared.to_radians())));
                rig.viewer_mut().resting_eye = Some(DVec3::Z * radius);
                blend(rig);
            }
            Self::Dome => {
                let screen = Screen::new("dome", Glass::centred(DVec2::splat(DOME_DIAMETER)));
                rig.lay_out(vec![Screen { dome: Some(Dome::default()), ..screen }], Vec::new());
                rig.viewer_mut().resting_eye = Some(DVec3::NEG_Y * BELOW_RIM);
            }
        }
        let carried: Vec<bool> = rig.screens.iter().map(|screen| rig.carrier_frame(screen).is_some()).collect();
        rig.screens.iter_mut().zip(carried).for_each(|(screen, carried)| screen.guess |= !carried);
    }
}

/// A screen that is given an angle faces that way outright, whatever the curves before it.
fn facing(mut row: Vec<Link>) -> Vec<Link> {
    for (bend, link) in bends(&row).into_iter().zip(&mut row).filter(|(_, link)| link.angle != 0.0) {
        link.angle = ((link.angle - bend) * 100.0).round() / 100.0;
    }
    row
}

/// One whose picture reaches `overlap` metres into its neighbours'.
fn projector(shape: LitArea, overlap: f64) -> (LitArea, Bezels) {
    let side = 0.0 - overlap / 2.0;
    (shape, Bezels { left: side, right: side, ..Bezels::default() })
}

/// Has the chain's screens share their light where they overlap.
fn blend(rig: &mut Rig) {
    let count = rig.chain.as_ref().map_or(0, |chain| chain.rows[0].len());
    rig.screens[..count].iter_mut().for_each(|screen| screen.blend = Some(Blend::default()));
}

/// The front wall is centred on the origin, as a single screen is, and the back is open.
fn cave(rig: &mut Rig) {
    let middle = DVec3::Z * CAVE_SIDE / 2.0;
    let sides = [
        ("front", DQuat::IDENTITY),
        ("left", DQuat::from_rotation_y(90_f64.to_radians())),
        ("right", DQuat::from_rotation_y(-90_f64.to_radians())),
        ("floor", DQuat::from_rotation_x(-90_f64.to_radians())),
        ("ceiling", DQuat::from_rotation_x(90_f64.to_radians())),
    ];
    let screens = sides.map(|(name, turn)| {
        let room_from_glass = Pose::new(middle - turn * middle, turn);
        Screen::new(name, Glass { room_from_glass, size: DVec2::splat(CAVE_SIDE) })
    });
    rig.lay_out(screens.into(), Vec::new());
    rig.viewer_mut().resting_eye = Some(middle.with_y(STANDING_EYE_HEIGHT - CAVE_SIDE / 2.0));
}
