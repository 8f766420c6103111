//! Where things are, and what an eye sees through a screen. `docs/methods/geometry.md` derives the maths.
//!
//! Lengths are metres. The room is right-handed with +y up.

mod cholesky;
mod glass;
mod graph;
pub mod layout;
mod length;
mod lens;
pub mod navigate;
pub mod output;
mod pose;
pub mod rig;
mod sample;
mod stage;
mod text;
mod view;

pub use cholesky::Cholesky;
pub use glass::Glass;
pub use graph::{Edge, Frame, Graph};
pub use length::{Unit, parse_length, parse_number};
pub use lens::{Lens, LensSource};
pub use pose::Pose;
pub use rig::{Family, Rig, RigError};
pub use sample::{Head, Sample};
pub use stage::Stage;
pub use text::decode_text;
pub use view::{Frustum, View};
