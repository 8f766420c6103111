//! How much is drawn: everything at rest, and less while things move if frames run long.

use glam::DVec3;

use super::Timing;

/// Two frames in a row that take longer than this bring the detail down, to what should take [`AIM_MS`].
const LONG_MS: f64 = 45.0;
const AIM_MS: f64 = 30.0;
/// After [`QUICK_FRAMES`] in a row that take less than this, the next finer level is tried.
const QUICK_MS: f64 = 20.0;
const QUICK_FRAMES: u32 = 60;
/// Each level has half the splats of the one before, while that leaves this many.
const LEAST_SPLATS: usize = 25_000;
const COARSEST: u32 = 6;
/// In metres. A tracked head that rests stays within this.
const STILL: f64 = 0.004;
/// One jump or two is no motion, and is drawn in full.
const MOVES: u32 = 3;
/// Motion has ended after this long, and this many animation frames, since those may be far apart.
const REST_MS: f64 = 250.0;
const REST_TICKS: u32 = 3;

/// 0 is everything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Level(pub u32);

impl Level {
    pub fn coarsest(splats: usize) -> Self {
        Self((splats / LEAST_SPLATS).max(1).ilog2().min(COARSEST))
    }

    pub fn share_of_splats(self) -> f32 {
        1.0 / (1 << self.0) as f32
    }

    /// Along each side of the picture.
    pub fn share_of_pixels(self) -> f32 {
        self.share_of_splats().sqrt().max(1.0 / 3.0)
    }
}

#[derive(Default)]
pub struct Detail {
    /// What the last frame was drawn at.
    pub drawn: Level,
    while_moving: u32,
    /// The last frame's time, if that was long.
    long_ms: Option<f64>,
    quick_frames: u32,
    /// Where the points were at their last move.
    anchors: Vec<DVec3>,
    moves: u32,
    moved_ms: f64,
    still_ticks: u32,
}

impl Detail {
    /// `points` are in the room, and move when the picture does.
    pub fn choose(&mut self, points: Vec<DVec3>, splats: usize, Timing { now_ms, frame_ms, .. }: Timing) -> Level {
        if let Some(frame_ms) = frame_ms {
            self.learn(frame_ms);
        }
        self.while_moving = self.while_moving.min(Level::coarsest(splats).0);
        if points.len() != self.anchors.len() || points.iter().zip(&self.anchors).any(|(a, b)| a.distance(*b) > STILL) {
            (self.anchors, self.moves, self.moved_ms, self.still_ticks) =
                (points, MOVES.min(self.moves + 1), now_ms, 0);
        } else if self.still_ticks < REST_TICKS {
            self.still_ticks += 1;
        } else if now_ms - self.moved_ms > REST_MS {
            self.moves = 0;
        }
        Level(if self.moves == MOVES { self.while_moving } else { 0 })
    }

    fn learn(&mut self, frame_ms: f64) {
        let before = std::mem::replace(&mut self.long_ms, (frame_ms > LONG_MS).then_some(frame_ms));
        self.quick_frames = if frame_ms < QUICK_MS { self.quick_frames + 1 } else { 0 };
        if let Some((before, now)) = before.zip(self.long_ms) {
            self.while_moving = self.while_moving.max(self.drawn.0 + (before.min(now) / AIM_MS).log2().ceil() as u32);
            self.long_ms = None;
        } else if self.drawn.0 == 0 && frame_ms < AIM_MS {
            self.while_moving = 0;
        } else if self.quick_frames >= QUICK_FRAMES {
            (self.while_moving, self.quick_frames) = (self.while_moving.saturating_sub(1), 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The level of each frame, for a head at these places, where everything takes `whole_ms` to draw.
    fn levels(detail: &mut Detail, splats: usize, whole_ms: f64, places: impl Iterator<Item = f64>) -> Vec<u32> {
        let mut now_ms = detail.moved_ms;
        let frame = |x: f64| {
            let frame_ms = whole_ms * f64::from(detail.drawn.share_of_splats());
            now_ms += frame_ms.max(16.7);
            let timing = Timing { now_ms, frame_ms: Some(frame_ms), is_gpu_behind: false };
            detail.drawn = detail.choose(vec![DVec3::X * x], splats, timing);
            detail.drawn.0
        };
        places.map(frame).collect()
    }

    fn sway(frames: u32) -> impl Iterator<Item = f64> {
        (0..frames).map(|frame| 0.005 * f64::from(frame))
    }

    #[test]
    fn long_frames_are_thinned_while_the_head_moves_and_whole_when_it_only_trembles() {
        let detail = &mut Detail::default();
        assert_eq!(levels(detail, 1_000_000, 200.0, sway(50))[10..], [3; 40]);
        let trembling = (0..40).map(|frame| 0.25 + 0.001 * f64::from(frame % 3));
        assert_eq!(levels(detail, 1_000_000, 200.0, trembling)[15..], [0; 25]);
    }

    #[test]
    fn quick_frames_small_files_and_single_jumps_are_whole() {
        assert_eq!(levels(&mut Detail::default(), 5_000_000, 25.0, sway(50)), [0; 50]);
        assert_eq!(levels(&mut Detail::default(), 40_000, 900.0, sway(50)), [0; 50]);
        let jumps = (0..50).map(|frame| f64::from(frame / 6));
        assert_eq!(levels(&mut Detail::default(), 1_000_000, 900.0, jumps), [0; 50]);
    }

    #[test]
    fn the_detail_comes_back_when_frames_are_quick_again() {
        let detail = &mut Detail::default();
        assert_eq!(levels(detail, 1_000_000, 400.0, sway(20)).last(), Some(&4));
        assert_eq!(levels(detail, 1_000_000, 10.0, sway(300)).last(), Some(&0));
    }
}
