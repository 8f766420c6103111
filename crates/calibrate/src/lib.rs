//! Measures a set-up from observations. `docs/methods/calibration.md` has the methods and their accuracy.
//!
//! Every solve gives its residual, and refuses poor data with advice. Lengths are metres.

mod alignment;
mod camera_file;
mod camera_pose;
mod delay;
mod glasses;
mod known;
mod layout;
mod least_squares;
mod lens;
mod pivot;
mod projection;
mod room;
mod screen_size;
mod sighting_plan;
mod steady;
mod touch;
mod turn;
mod watch;

pub use alignment::{Alignment, BodySighting, Stance, alignment_plan, solve_alignment};
pub use camera_file::{CameraFile, LARGEST_CAMERA_FILE, read_camera_file};
pub use camera_pose::{CameraFit, Edge, FEWEST_SIGHTINGS, Mount, Sighting, place_camera, solve_camera_pose};
pub use delay::{DELAY_PICTURE, DelayFit, DelayFromLight, screen_light};
pub use glasses::{EyeFit, Glimpse, solve_eye_on_marker};
pub use known::{KnownCamera, recognise_camera};
pub use layout::{LayoutFit, LayoutPhoto, screen_board, screen_boards, solve_layout};
pub use lens::{BoardView, COVERAGE_GRID, LensFit, Need, Picker, solve_lens};
pub use pivot::{PivotFit, is_new_attitude, solve_pivot};
pub use projection::{
    CORNER_NAMES, PROJECTOR_BOARDS, ProjectionFit, Projector, ProjectorFit, Survey, Wall, WallPhoto, board_share,
    outermost_corners, projector_board, solve_projection,
};
pub use room::{RoomFit, move_room, solve_room};
pub use screen_size::{CARD, size_from_card, size_from_diagonal, size_from_sides};
pub use sighting_plan::{Aim, sighting_plan};
pub use steady::{Steady, steady_point};
pub use touch::{ScreenFit, solve_screen};
pub use turn::{LensFromTurn, LensInPassing, TURN_PICTURE, TURNING_RATE};
pub use watch::{Quantity, WatchNews, Watcher};

/// How far a measurement that watches the camera has got.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress<T> {
    /// `part` runs from 0 to 1 over the longest that it may take. `advice` is what the user should do now.
    Going {
        part: f64,
        advice: &'static str,
    },
    Done(T),
}

/// What was wrong with the observations and what to do about it, in sentences for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);

impl From<Refusal> for String {
    fn from(refusal: Refusal) -> Self {
        refusal.0
    }
}

fn refuse<T>(advice: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal(advice.into()))
}

/// Refuses unless `holds`. A comparison with NaN is false, so state what must hold.
fn require(holds: bool, advice: impl Into<String>) -> Result<(), Refusal> {
    if holds { Ok(()) } else { refuse(advice) }
}

fn root_mean_square(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value * value, count + 1.0));
    (sum / count).sqrt()
}

/// NaN when there are no values.
fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

/// The observations whose error is within `floor`, or not far above the usual error.
fn inliers<T: Clone>(observations: &[T], floor: f64, error: impl Fn(&T) -> f64) -> Vec<T> {
    /// Noise in two or three dimensions passes this multiple of its median once in some thousands.
    const OUTLIER: f64 = 3.5;
    let limit = (OUTLIER * median(observations.iter().map(&error))).max(floor);
    observations.iter().filter(|observation| error(observation) <= limit).cloned().collect()
}
