//! Aligning by photo: which boards are shown in turn, the photos so far, and the rectangles marked on them.

use glam::{DVec2, DVec3};
use oriel_calibrate::{PROJECTOR_BOARDS, ProjectionFit, Projector, Survey, Wall, WallPhoto, outermost_corners};
use oriel_space::{Glass, Graph, Pose, Rig, output::Pin};
use serde::{Deserialize, Serialize};

use super::{handles::rounded, outputs::fixed_screens};

/// Two screens are taken to be on one wall within this many metres, and with at least this cosine between normals.
const SAME_WALL: (f64, f64) = (0.1, 0.99);

/// Screens are taken to be stacked if each is this share of their wall.
const STACKED: f64 = 0.8;

/// The boards that are shown for one photo.
pub type Turn = Vec<Board>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Board {
    pub screen: usize,
    /// As [`oriel_calibrate::board_share`] takes them. A count of 1 is the whole board.
    pub rank: usize,
    pub count: usize,
}

/// `P` is whatever a panel keeps with a photo, to show it.
#[derive(Clone)]
pub struct Shoot<P> {
    /// The screens on each wall. No wall is empty.
    walls: Vec<Vec<usize>>,
    /// The projectors of each wall lie on each other.
    pub stacked: bool,
    pub camera_stood_still: bool,
    /// For each wall, its rectangle's width and height.
    pub sizes: Vec<DVec2>,
    photos: Vec<(WallPhoto, P)>,
    /// Once any has been moved: each wall's marks, and a photo from the place where they hold.
    marked: Option<(Vec<[DVec2; 4]>, WallPhoto)>,
}

impl<P> Shoot<P> {
    /// With every flat screen a projector, on the walls that the rig suggests.
    pub fn new(rig: &Rig) -> Self {
        let mut walls: Vec<Vec<usize>> = Vec::new();
        for screen in Self::candidates(rig) {
            let is_on = |wall: &&mut Vec<usize>| {
                let [wall, own] = [wall[0], screen].map(|it| glass(rig, it, 0.0).room_from_glass);
                let pose = wall.inverse() * own;
                pose.translation.z.abs() < SAME_WALL.0 && (pose.rotation * DVec3::Z).z > SAME_WALL.1
            };
            match walls.iter_mut().find(is_on) {
                Some(wall) => wall.push(screen),
                None => walls.push(vec![screen]),
            }
        }
        let area = |screens: &[usize]| bounds(rig, screens, 0.0).size.element_product();
        let is_stack = |wall: &Vec<usize>| wall.len() > 1 && wall.iter().all(|&it| area(&[it]) > STACKED * area(wall));
        let (stacked, sizes) = (walls.iter().any(is_stack), walls.iter().map(|it| bounds(rig, it, 0.0).size).collect());
        Self { walls, stacked, camera_stood_still: false, sizes, photos: Vec::new(), marked: None }
    }

    /// The screens that can be aligned this way: those that are flat, and are not carried about.
    pub fn candidates(rig: &Rig) -> Vec<usize> {
        fixed_screens(rig).into_iter().filter(|&it| !rig.screens[it].is_curved()).collect()
    }

    pub fn walls(&self) -> &[Vec<usize>] {
        &self.walls
    }

    /// Those that are on any wall.
    pub fn screens(&self) -> Vec<usize> {
        self.walls.concat()
    }

    /// Puts a screen on a wall, on a new one if there is none of that index, or on none.
    pub fn assign(&mut self, rig: &Rig, screen: usize, wall: Option<usize>) {
        let (before, sizes) = (self.walls.clone(), self.sizes.clone());
        self.walls.iter_mut().for_each(|wall| wall.retain(|it| *it != screen));
        match wall.map(|wall| self.walls.get_mut(wall)) {
            Some(Some(wall)) => wall.insert(wall.partition_point(|it| *it < screen), screen),
            Some(None) => self.walls.push(vec![screen]),
            None => {}
        }
        self.walls.retain(|wall| !wall.is_empty());
        let kept = |wall: &Vec<usize>| before.iter().position(|it| it == wall).map(|it| sizes[it]);
        self.sizes = self.walls.iter().map(|wall| kept(wall).unwrap_or_else(|| bounds(rig, wall, 0.0).size)).collect();
        self.marked.take_if(|_| self.walls != before);
    }

    /// Each projector alone, and then all together.
    pub fn turns(&self) -> Vec<Turn> {
        let mut turns: Vec<Turn> = self.screens().into_iter().map(|screen| vec![Board::whole(screen)]).collect();
        if turns.len() > 1 {
            let boards = self.walls.iter().flat_map(|wall| wall.iter().enumerate().map(|it| (it, wall.len())));
            let board = |((rank, &screen), count)| match self.stacked {
                true => Board { screen, rank, count },
                false => Board::whole(screen),
            };
            turns.push(boards.map(board).collect());
        }
        turns
    }

    /// The first turn of which there is no photo.
    pub fn next_turn(&self) -> Option<Turn> {
        self.turns().into_iter().find(|turn| !self.photos.iter().any(|(photo, _)| is_of(photo, turn)))
    }

    pub fn photos(&self) -> &[(WallPhoto, P)] {
        &self.photos
    }

    /// It takes the place of any earlier photo of the same boards.
    pub fn add(&mut self, photo: WallPhoto, picture: P) {
        let is_same =
            |old: &WallPhoto| old.screens().all(|it| photo.shows(it)) && photo.screens().all(|it| old.shows(it));
        self.photos.retain(|(old, _)| !is_same(old));
        self.photos.push((photo, picture));
    }

    pub fn remove(&mut self, index: usize) {
        self.photos.drain(index.min(self.photos.len())..(index + 1).min(self.photos.len()));
    }

    /// The photos to mark on, laid over each other, or what is still wanted.
    pub fn reference(&self, rig: &Rig) -> Result<Vec<&(WallPhoto, P)>, String> {
        let screens = self.screens();
        let clash = |a: &usize| screens.iter().any(|b| a != b && a % PROJECTOR_BOARDS == b % PROJECTOR_BOARDS);
        if screens.iter().any(clash) {
            return Err(format!(
                "Screens that are {PROJECTOR_BOARDS} apart in the rig have the same pattern. Align fewer at a time."
            ));
        }
        let reference = self.unmarked_survey(rig, &|_| DVec2::ONE).reference()?;
        Ok(reference.into_iter().map(|index| &self.photos[index]).collect())
    }

    /// Each wall's marks on the reference, and whether the user has placed them.
    pub fn marks(&self, rig: &Rig) -> Option<(Vec<[DVec2; 4]>, bool)> {
        let reference: Vec<_> = self.reference(rig).ok()?.into_iter().map(|(photo, _)| photo).collect();
        match &self.marked {
            Some((marks, on)) if reference.iter().any(|photo| photo.agrees_with(on)) => Some((marks.clone(), true)),
            _ => Some((self.walls.iter().map(|it| outermost_corners(&reference, it)).collect::<Option<_>>()?, false)),
        }
    }

    /// `mark` counts through the walls, four to each. It stays within the photo.
    pub fn put_mark(&mut self, rig: &Rig, mark: usize, pixel: DVec2) {
        let (Some((mut marks, _)), Ok(reference)) = (self.marks(rig), self.reference(rig)) else { return };
        let on = reference[0].0.clone();
        if let Some(place) = marks.as_flattened_mut().get_mut(mark) {
            *place = pixel.clamp(DVec2::ZERO, DVec2::from(on.size.map(f64::from)) - 1.0);
        }
        self.marked = Some((marks, on));
    }

    /// What the solver is given, once the rectangles are marked. `pixels` gives the size of a screen's raster.
    pub fn survey(&self, rig: &Rig, pixels: &dyn Fn(usize) -> DVec2) -> Option<Survey> {
        let (mut survey, (marks, _)) = (self.unmarked_survey(rig, pixels), self.marks(rig).filter(|it| it.1)?);
        survey.walls.iter_mut().zip(marks).for_each(|(wall, marks)| wall.marks = marks);
        Some(survey)
    }

    fn unmarked_survey(&self, rig: &Rig, pixels: &dyn Fn(usize) -> DVec2) -> Survey {
        let projector = |&screen: &usize| {
            Some(Projector { screen, name: rig.screens.get(screen)?.name.clone(), pixels: pixels(screen) })
        };
        let wall = |(screens, &size): (&Vec<usize>, _)| {
            let projectors = screens.iter().filter_map(projector).collect();
            Wall { projectors, stacked: self.stacked, size, marks: Pin::SQUARE }
        };
        Survey {
            walls: self.walls.iter().zip(&self.sizes).map(wall).collect(),
            photos: self.photos.iter().map(|(photo, _)| photo.clone()).collect(),
            camera_stood_still: self.camera_stood_still,
        }
    }
}

impl Board {
    fn whole(screen: usize) -> Self {
        Self { screen, rank: 0, count: 1 }
    }
}

/// Steps through the turns before a webcam. It goes by what the frames show, so no delay need be known.
pub struct Sweep {
    turns: Vec<Turn>,
    last: Option<WallPhoto>,
    misses: usize,
}

impl Sweep {
    /// After this many frames without the turn's boards, the delay is no excuse.
    const PATIENCE: usize = 8;

    pub fn new(turns: Vec<Turn>) -> Self {
        Self { turns, last: None, misses: 0 }
    }

    /// The one to show. `None` at the end.
    pub fn turn(&self) -> Option<&Turn> {
        self.turns.first()
    }

    pub fn is_stuck(&self) -> bool {
        self.misses >= Self::PATIENCE
    }

    /// Whether to keep this frame and go on: it shows the turn's boards and no other, as the frame before did.
    pub fn see(&mut self, frame: &WallPhoto) -> bool {
        let is_right = self.turn().is_some_and(|turn| is_of(frame, turn));
        let is_steady = is_right && self.last.as_ref().is_some_and(|last| last.agrees_with(frame));
        self.last = (is_right && !is_steady).then(|| frame.clone());
        self.misses = if is_steady { 0 } else { self.misses + 1 };
        if is_steady {
            self.turns.remove(0);
        }
        is_steady
    }
}

/// Gives the screens their pins and places. The first wall keeps its centre and its plane. `time_ms` sets the joints.
pub fn apply_fit(rig: &mut Rig, survey: &Survey, fit: &ProjectionFit, time_ms: f64) -> Result<(), String> {
    let mut all = survey.walls.iter().flat_map(|wall| &wall.projectors);
    if survey.walls.is_empty() || all.any(|it| rig.screen_index(&it.name) != Some(it.screen)) {
        return Err("The rig's screens have changed since the photos were taken.".into());
    }
    let first: Vec<_> = survey.walls[0].projectors.iter().map(|it| it.screen).collect();
    let (room_from_wall, before) = (bounds(rig, &first, time_ms).room_from_glass, rig.clone());
    for found in &fit.projectors {
        let screen = &mut rig.screens[found.screen];
        // A rig holds corners as they are with every joint at 0°.
        let unturned = screen.glass().room_from_glass * glass(&before, found.screen, time_ms).room_from_glass.inverse();
        screen.place(Glass { room_from_glass: unturned * room_from_wall * found.glass.room_from_glass, ..found.glass });
        screen.guess = false;
        // The boards were shown without any of them.
        let warp = screen.warp.get_or_insert_default();
        (warp.corners, warp.grid, warp.mesh) = (Some(found.corners.map(rounded)), Vec::new(), None);
        let is_shared = |wall: &Wall| {
            !wall.stacked && wall.projectors.len() > 1 && wall.projectors.iter().any(|it| it.screen == found.screen)
        };
        if survey.walls.iter().any(is_shared) {
            screen.blend.get_or_insert_default().edges = None;
        }
    }
    // Editing the chain that they were laid out from would put them back.
    rig.chain.take_if(|chain| !chain.jointed);
    Ok(())
}

fn is_of(photo: &WallPhoto, turn: &Turn) -> bool {
    turn.iter().all(|board| photo.shows(board.screen)) && photo.screens().count() == turn.len()
}

fn glass(rig: &Rig, screen: usize, time_ms: f64) -> Glass {
    Graph::new(rig).glass(rig, screen, time_ms).unwrap_or_else(|| rig.screens[screen].glass())
}

/// The rectangle round these screens, in the plane of the first.
fn bounds(rig: &Rig, screens: &[usize], time_ms: f64) -> Glass {
    let room_from_first = glass(rig, screens[0], time_ms).room_from_glass;
    let corners = screens.iter().flat_map(|&it| Pin::SQUARE.map(|corner| glass(rig, it, time_ms).point(corner)));
    let corners = corners.map(|corner| (room_from_first.inverse() * corner).truncate());
    let (low, high) = corners.fold((DVec2::MAX, DVec2::MIN), |(low, high), it| (low.min(it), high.max(it)));
    Glass {
        room_from_glass: room_from_first * Pose::from_translation(low.midpoint(high).extend(0.0)),
        size: high - low,
    }
}
