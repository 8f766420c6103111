//! The page: `<oriel-window>` and the site's panels, over one `oriel_session::Session`. `docs/architecture.md` has the map.

mod app;
mod element;
mod exhibits;
mod lazy;
mod platform;
mod ui;
mod xr_warp;

pub use element::Core;
pub use xr_warp::warped_frame;
