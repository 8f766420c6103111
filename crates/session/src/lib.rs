//! One window's whole state, and every decision about it. `docs/architecture.md` has the map.
//!
//! A [`Session`] has no clock and does no I/O. It is given an [`Input`] or a command, with the time, and
//! hands back [`Effect`]s. Its parts own their fields and never see the whole: `session/` joins them.

pub mod content;
pub mod display;
pub mod engines;
pub mod exhibit;
mod history;
mod json;
pub mod parameters;
pub mod peers;
mod placement;
pub mod poses;
mod problems;
pub mod projectors;
pub mod rig;
mod session;
pub mod settings;
pub mod tracking;
pub mod world;

pub use history::{StepId, Undone};
pub use parameters::presentation;
pub use problems::Topic;
pub use session::{
    Drawn, EXTRAS, Effect, Extras, Graphics, HubNews, Input, Session, Status, SurfacePoint, ViewRequest,
};

/// A moment on both of a window's clocks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Now {
    /// On the window's own steady clock.
    pub ms: f64,
    /// Since 1970.
    pub date_ms: f64,
}

/// Names a call whose outcome comes later, as [`Effect::Answer`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct RequestId(pub u32);
