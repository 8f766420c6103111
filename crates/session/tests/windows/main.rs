//! Whole windows, with their stores and a network, and no browser.

mod aligning;
mod cameras;
mod captures;
mod chains;
mod convergence;
mod exhibits;
mod extras;
mod graph;
mod measuring;
mod models;
mod photos;
mod recognising;
mod rig_files;
mod simulation;
mod storage;
mod tracking;
mod turning;
mod undo;
mod visiting;
mod watching;
