//! A printed marker in a rig.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use glam::{DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::{Other, Rig, check::in_metres};
use crate::Pose;

const SIZE_METRES: RangeInclusive<f64> = 0.002..=3.0;

/// A board that a screen shows has this many markers along the screen's shorter side, and at most this many
/// along the longer: a tablet at arm's length then has several in view.
const SHOWN_GRID: (usize, usize) = (3, 7);

/// Such a board leaves the ids below this to printed markers.
const FIRST_SHOWN_ID: u16 = 100;

const ALONG_ONE_LINE: &str = "its forward and up lie along one line. Check up.";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    #[default]
    Tag36h11,
    Aruco4x4,
    Aruco5x5,
    Aruco6x6,
}

impl Family {
    pub const ALL: [Self; 4] = [Self::Tag36h11, Self::Aruco4x4, Self::Aruco5x5, Self::Aruco6x6];

    pub fn name(self) -> &'static str {
        match self {
            Self::Tag36h11 => "tag36h11",
            Self::Aruco4x4 => "aruco4x4",
            Self::Aruco5x5 => "aruco5x5",
            Self::Aruco6x6 => "aruco6x6",
        }
    }

    /// Ids are below this.
    pub fn count(self) -> u16 {
        if self == Self::Tag36h11 { 587 } else { 1000 }
    }
}

/// Its frame has the origin at the centre, +x right, +y up and +z out of the printed side.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Marker {
    #[serde(default)]
    pub name: String,
    pub family: Family,
    pub id: u16,
    /// The side of the black square.
    pub size: f64,
    /// Who wears it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub viewer: Option<String>,
    /// The point between the wearer's eyes, in the marker's frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eye: Option<DVec3>,
    /// The screen that it carries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub screen: Option<String>,
    /// The screen that draws it, at true size.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shown_on: Option<String>,
    /// Of its centre, if it is fixed: in the room, or from the middle of the screen that draws it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<DVec3>,
    /// Out of the printed side of a fixed marker: +z unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forward: Option<DVec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub up: Option<DVec3>,
    /// More markers, fixed to this one. Any of them that is seen gives its pose.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub board: Vec<BoardMarker>,
    #[serde(flatten)]
    pub other: Other,
}

/// One more marker of a rigid board: of the first marker's family, and placed in its frame.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BoardMarker {
    pub id: u16,
    /// Of its centre.
    pub position: DVec3,
    /// This and the two directions are the first marker's unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<f64>,
    /// Out of the printed side.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forward: Option<DVec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub up: Option<DVec3>,
    #[serde(flatten)]
    pub other: Other,
}

impl BoardMarker {
    /// `None` when `forward` and `up` do not span a plane.
    pub fn board_from_marker(&self) -> Option<Pose> {
        facing(self.position, self.forward, self.up)
    }

    fn check(&self, family: Family) -> Result<(), String> {
        check_id(family, self.id)?;
        self.size.map_or(Ok(()), |size| in_metres("size", size, SIZE_METRES))?;
        in_metres("distance from the first marker", self.position.length(), 0.002..=10.0)?;
        self.board_from_marker().map(drop).ok_or(ALONG_ONE_LINE.into())
    }
}

impl Marker {
    /// A marker on the bridge of a pair of glasses, as it is taken to be until the rig says otherwise.
    pub fn glasses() -> Self {
        Self { name: "glasses".into(), size: 0.04, eye: Some(DVec3::new(0.0, -0.04, -0.02)), ..Self::default() }
    }

    pub fn is_fixed(&self) -> bool {
        self.position.is_some() || self.shown_on.is_some()
    }

    /// Nobody wears it, it carries nothing and it has no place: it is held in the hand.
    pub fn is_loose(&self) -> bool {
        self.viewer.is_none() && self.screen.is_none() && !self.is_fixed()
    }

    /// A fixed marker's place in the room, or on the glass of the screen that draws it.
    pub fn parent_from_marker(&self) -> Option<Pose> {
        facing(self.position.unwrap_or_default(), self.forward, self.up).filter(|_| self.is_fixed())
    }

    /// A worn marker faces the way its wearer does, upright.
    pub fn marker_from_head(&self) -> Pose {
        Pose::new(self.eye.unwrap_or_default(), DQuat::from_rotation_y(PI))
    }

    /// Its own id, then those of its board.
    pub fn ids(&self) -> impl Iterator<Item = u16> {
        std::iter::once(self.id).chain(self.board.iter().map(|marker| marker.id))
    }

    pub(super) fn check(&self) -> Result<(), String> {
        check_id(self.family, self.id)?;
        in_metres("size", self.size, SIZE_METRES)?;
        in_metres("distance from the eye", self.eye.unwrap_or_default().length(), 0.0..=3.0)?;
        if self.viewer.is_some() && self.screen.is_some() {
            return Err("it has both a viewer and a screen. Keep one.".into());
        }
        if self.is_fixed() {
            if self.viewer.is_some() || self.screen.is_some() {
                return Err("it has a position or shownOn, so it cannot move with a viewer or a screen.".into());
            }
            in_metres("position's distance from the origin", self.position.unwrap_or_default().length(), 0.0..=80.0)?;
            self.parent_from_marker().ok_or(ALONG_ONE_LINE)?;
        }
        self.board.iter().enumerate().try_for_each(|(index, marker)| {
            let is_repeat = self.ids().take(1 + index).any(|id| id == marker.id);
            let result = if is_repeat { Err("its id is used twice.".into()) } else { marker.check(self.family) };
            result.map_err(|problem| format!("board[{index}]: {problem}"))
        })
    }
}

impl Rig {
    /// The markers that this screen draws.
    pub fn shown_on(&self, screen: usize) -> impl Iterator<Item = &Marker> {
        let name = self.screens.get(screen).map(|screen| &screen.name);
        self.markers.iter().filter(move |marker| name.is_some() && marker.shown_on.as_ref() == name)
    }

    /// Has this screen draw a board that fills it, in place of any that it drew.
    pub fn show_board_on(&mut self, screen: usize) {
        self.hide_board_on(screen);
        let (name, size) = (self.screens[screen].name.clone(), self.screens[screen].glass().size);
        let pitch = size.min_element() / SHOWN_GRID.0 as f64;
        let [columns, rows] = (size / pitch + 1e-6).to_array().map(|count| (count as usize).min(SHOWN_GRID.1));
        let rounded = |metres: f64| (metres * 1e6).round() / 1e6 + 0.0;
        let place = |index: usize| DVec2::new((index % columns) as f64, -((index / columns) as f64)) * pitch;

        let family = Family::Tag36h11;
        let is_used = |id| self.markers.iter().any(|marker| marker.family == family && marker.ids().any(|it| it == id));
        let mut ids = (FIRST_SHOWN_ID..family.count()).filter(|&id| !is_used(id));
        let Some(id) = ids.next() else { return };
        let member =
            |(index, id)| BoardMarker { id, position: place(index).map(rounded).extend(0.0), ..Default::default() };
        let board = Marker {
            name: format!("board on {name}"),
            family,
            id,
            // The black square is eight of ten cells.
            size: rounded(pitch * 0.8),
            shown_on: Some(name),
            position: Some((place(columns * rows - 1) / -2.0).map(rounded).extend(0.0)),
            board: (1..columns * rows).zip(ids).map(member).collect(),
            ..Marker::default()
        };
        self.markers.push(board);
    }

    pub fn hide_board_on(&mut self, screen: usize) {
        let name = &self.screens[screen].name;
        self.markers.retain(|marker| marker.shown_on.as_ref() != Some(name));
    }
}

/// One that lies flat, and has no `up`, has its top away from the viewer.
fn facing(position: DVec3, forward: Option<DVec3>, up: Option<DVec3>) -> Option<Pose> {
    let with = |up| Pose::facing(position, forward.unwrap_or(DVec3::Z), up);
    up.map_or_else(|| with(DVec3::Y).or(with(DVec3::NEG_Z)), with)
}

fn check_id(family: Family, id: u16) -> Result<(), String> {
    if id >= family.count() {
        return Err(format!("its id is {id}, but {} has only 0 to {}.", family.name(), family.count() - 1));
    }
    Ok(())
}
