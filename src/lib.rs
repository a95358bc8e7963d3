//! Batch solver for cracking and self-healing concrete.
//!
//! The stable interface is the `cicatrix` command, its job files and its output folder. The library offers
//! that command as [`main`], and nothing else.

// Index loops keep the formulas of the small dense kernels readable.
#![allow(clippy::needless_range_loop)]

mod analysis;
mod cli;
mod crack;
mod element;
mod job;
mod jumps;
mod kernels;
mod law;
mod linear;
mod mesh;
mod output;
mod ranks;
mod study;

pub use cli::main;

/// Internals for this crate's own benchmarks and fuzz targets. Any release may change them.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::analysis::{Analysis, Body, Strategy, model::Model};
    pub use crate::element::{GaussValues, pair};
    pub use crate::kernels::{Backend, Deformation, Device};
    pub use crate::linear::{Forces, Work};
    pub use crate::output::snapshot::write_step;
    pub use crate::study::bench::workload::{BulkWork, CrackWork, arch, dam};
}
