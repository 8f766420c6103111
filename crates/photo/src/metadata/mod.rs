//! What a picture's file says beside its pixels.

mod container;
mod embedded;
mod exif;
mod xmp;

pub use container::Container;
pub use embedded::Embedded;
pub use exif::{Exif, Orientation, focal_of_equivalent};
