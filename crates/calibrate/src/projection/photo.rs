//! The board that a projector shows, and where a photo sees its corners.

use glam::DVec2;
use oriel_marker::{Chessboard, Corner, Family};
use serde::{Deserialize, Serialize};

/// A webcam of 1280 × 720 still reads its markers on two projectors side by side.
const SQUARES: [usize; 2] = [14, 8];
const IDS: usize = SQUARES[0] * SQUARES[1] / 2;

/// This many boards share no ids. Screens whose places in the rig differ by this have the same board.
pub const PROJECTOR_BOARDS: usize = 1000 / IDS;

/// Fewer are taken for chance, or for a glimpse that is of no use.
const MIN_CORNERS: usize = 8;

/// A point of the canvas, as fractions from its lower left, and the pixel of a photo that shows it.
pub(super) type Correspondence = (DVec2, DVec2);

/// The board for this screen of the rig. Its pattern is stretched to fill the projector's canvas, without any warp.
pub fn projector_board(screen: usize) -> Chessboard {
    let ([columns, rows], first_id) = (SQUARES, (screen % PROJECTOR_BOARDS * IDS) as u16);
    Chessboard { columns, rows, square: 0.001, marker: 0.0007, family: Family::Aruco5x5, first_id }
}

/// The blocks of its board that a projector shows while `count` lie on each other and all show theirs, so that each
/// can be read. Each is a lower left and an upper right corner, as fractions of the canvas.
pub fn board_share(rank: usize, count: usize) -> [[DVec2; 2]; 2] {
    // Blocks half the width apart fix a homography better than one above the other.
    [(rank, 0.5), ((rank + count / 2) % count, 0.0)].map(|(column, bottom)| {
        let lower_left = DVec2::new(column as f64 / count as f64, bottom);
        [lower_left, lower_left + DVec2::new(1.0 / count as f64, 0.5)]
    })
}

/// What is kept of one photo of the wall.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WallPhoto {
    pub size: [u32; 2],
    /// For each screen whose board it shows.
    boards: Vec<(usize, Vec<Correspondence>)>,
}

impl WallPhoto {
    /// `corners` are what [`Chessboard::find_each`] found of the [`projector_board`] of each of `screens`.
    pub fn new(size: [u32; 2], screens: &[usize], corners: &[Vec<Corner>]) -> Self {
        let board = |(&screen, corners): (&usize, &Vec<Corner>)| {
            let Chessboard { columns, rows, square, .. } = projector_board(screen);
            // The pattern has a margin of a quarter of a square.
            let extent = (DVec2::new(columns as f64, rows as f64) + 0.5) * square;
            let found = corners.iter().map(|corner| (corner.point.truncate() / extent + 0.5, corner.pixel));
            (corners.len() >= MIN_CORNERS).then(|| (screen, found.collect()))
        };
        Self { size, boards: screens.iter().zip(corners).filter_map(board).collect() }
    }

    /// Those whose boards it shows, by their places in the rig.
    pub fn screens(&self) -> impl Iterator<Item = usize> {
        self.boards.iter().map(|board| board.0)
    }

    pub fn shows(&self, screen: usize) -> bool {
        !self.corners(screen).is_empty()
    }

    /// Whether the corners that both show are at the same pixels, as they are if the camera has not moved.
    pub fn agrees_with(&self, other: &Self) -> bool {
        /// In pixels. Noise moves a corner by about a third of this.
        const STILL: f64 = 0.3;
        let (mut near, mut far) = (0, 0);
        for (screen, corners) in &self.boards {
            for (point, pixel) in corners {
                match other.corners(*screen).iter().find(|(other, _)| other == point) {
                    Some((_, other)) if other.distance(*pixel) < STILL => near += 1,
                    Some(_) => far += 1,
                    None => {}
                }
            }
        }
        self.size == other.size && near > 2 * far
    }

    pub(super) fn corners(&self, screen: usize) -> &[Correspondence] {
        self.boards.iter().find(|board| board.0 == screen).map_or(&[], |board| &board.1)
    }
}

/// Marks to start from: of the corners that the photos show of these screens, the furthest toward the lower left,
/// lower right, upper right and upper left.
pub fn outermost_corners(photos: &[&WallPhoto], screens: &[usize]) -> Option<[DVec2; 4]> {
    let furthest = |way: [f64; 2]| {
        let corners = photos.iter().flat_map(|photo| screens.iter().flat_map(|&screen| photo.corners(screen)));
        corners.map(|corner| corner.1).max_by(|a, b| a.dot(way.into()).total_cmp(&b.dot(way.into())))
    };
    Some([furthest([-1.0, 1.0])?, furthest([1.0, 1.0])?, furthest([1.0, -1.0])?, furthest([-1.0, -1.0])?])
}
