//! Views for pages that draw for themselves, in their scenes' own units: as a WebXR device
//! (`docs/guides/webxr.md`), or by moving an engine's camera (`docs/guides/engines.md`).

mod camera;
mod numbers;
mod placement;
mod warp;
mod xr;

pub use camera::PageCamera;
pub(crate) use camera::pinned;
pub use numbers::pose_numbers;
pub use placement::{Basis, Placement};
pub use warp::{Sheet, XrPass, XrWarp};
pub use xr::{XrFrame, XrRequest, XrView};
