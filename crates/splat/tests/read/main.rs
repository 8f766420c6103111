//! The readers of splats, on real files and on files that are made here.

mod formats;
mod fuzz;
mod gltf;
mod host;
mod ply;
mod real;
mod staging;
mod writing;
