//! Sparse and dense linear algebra: ordering, factorization, the condensed system and MPI subdomains.
//!
//! The sparse side works on blocks of two or three unknowns: one block a node, and one for each rigid place.

mod clock;
mod conductance;
mod conduction;
mod dense;
mod dissection;
mod distributed;
mod fronts;
mod graph;
mod lanes;
mod lattice;
mod multifrontal;
pub mod newton;
mod phase;
mod subdomain;
mod substitution;
mod system;
#[cfg(test)]
mod tests;
mod threads;
mod trapezoid;
mod unknowns;
mod vectors;

pub use clock::{Clock, Work};
pub use conductance::{Conductance, Elimination};
pub use conduction::conduct;
pub use distributed::{Traffic, default_threads, lead_ranks, peak_memory, ranks, traffic};
pub use fronts::Footprint;
pub use phase::{Phase, PhaseStatus};
pub use system::{Inverse, Solution, System};
pub use threads::start_threads;
use threads::{both, share_work};
pub use unknowns::{Frame, Unknowns};

use crate::element::Stiffness;
use crate::kernels::DeviceError;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
pub enum LinearError {
    /// The matrix has no stiffness, or a negative one, at about this place.
    #[error("the stiffness is singular near {0}")]
    Singular(String),
    #[error("{0}")]
    Failed(String),
}

impl From<DeviceError> for LinearError {
    fn from(error: DeviceError) -> Self {
        Self::Failed(error.0)
    }
}

/// A change to one cell's stiffness.
pub type Correction = (u32, Stiffness);

/// A force on one block, in one of several right-hand sides.
#[repr(C)]
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
struct Entry {
    block: u32,
    column: u32,
    force: crate::mesh::Vector,
}

/// An ordered matrix, in one process or spread over several.
trait Matrix: Send + Sync {
    /// Assembles and factors. With no corrections the matrix must be positive definite.
    fn factor(&self, corrections: &[Correction]) -> Result<Box<dyn Factorization>, LinearError>;
    /// Floating-point operations of one factorization.
    fn flops(&self) -> f64;
}

trait Factorization: Send + Sync {
    /// The solution on the `wanted` blocks, or on all: for each unknown of each block a row of `width` values.
    fn solve(
        &self,
        width: usize,
        entries: Vec<Entry>,
        wanted: Option<&[u32]>,
    ) -> Result<Vec<f64>, LinearError>;
}
