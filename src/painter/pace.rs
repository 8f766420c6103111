//! Keeps frames from queueing up, and software drawing from taking the processor that tracking needs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use oriel_browser::now;
use oriel_render::{Change, Timing};

/// In software, an animation alone waits this many times as long as the last frame took.
const ANIMATION_REST: f64 = 3.0;
/// A frame that compiled shaders says little about the next one.
const LONGEST_REST_MS: f64 = 1000.0;

#[derive(Default)]
struct Work {
    /// Frames that the GPU has not finished.
    queued: u32,
    animation_rests_until_ms: f64,
    finished_ms: f64,
    /// How long the last of them took once its turn had come, until that is asked for.
    frame_ms: Option<f64>,
}

pub struct Pace {
    software: bool,
    work: Arc<Mutex<Work>>,
}

fn lock(work: &Mutex<Work>) -> MutexGuard<'_, Work> {
    work.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pace {
    pub fn new(software: bool) -> Self {
        Self { software, work: Arc::default() }
    }

    pub fn allows(&self, change: Change) -> bool {
        let work = lock(&self.work);
        // A second frame keeps a real GPU busy. In software it would only add lag.
        if self.software {
            work.queued == 0 && (change != Change::Time || now() >= work.animation_rests_until_ms)
        } else {
            work.queued < 3
        }
    }

    /// Call it once for each animation frame.
    pub fn timing(&self) -> Timing {
        let is_gpu_behind = !self.allows(Change::More);
        Timing { now_ms: now(), frame_ms: lock(&self.work).frame_ms.take(), is_gpu_behind }
    }

    /// Counts a frame that has just been submitted.
    pub fn follow(&self, queue: &wgpu::Queue) {
        let (work, submitted_ms) = (self.work.clone(), now());
        lock(&work).queued += 1;
        queue.on_submitted_work_done(move || {
            let mut work = lock(&work);
            work.queued -= 1;
            let now_ms = now();
            work.animation_rests_until_ms = now_ms + (ANIMATION_REST * (now_ms - submitted_ms)).min(LONGEST_REST_MS);
            (work.frame_ms, work.finished_ms) = (Some(now_ms - submitted_ms.max(work.finished_ms)), now_ms);
        });
    }
}
