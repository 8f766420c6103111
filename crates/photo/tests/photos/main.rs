//! Photos from their files to what an eye sees of them, with no browser.

mod files;
mod formats;
mod fuzz;
mod opening;
mod pairs;
mod real;
mod seeing;
mod surface;
