//! Sparse and dense linear algebra: ordering, factorization, the parts of the ranks, and the condensed system.
//!
//! The sparse side works on blocks of two or three unknowns: one block a node, and one for each rigid place.

mod boxes;
mod clock;
mod conductance;
mod conduction;
mod dense;
mod dissection;
mod factored;
mod field;
mod fronts;
mod graph;
mod lanes;
mod lattice;
mod multifrontal;
pub mod newton;
mod parts;
mod phase;
mod reach;
mod reduction;
mod subdomain;
mod substitution;
mod system;
#[cfg(test)]
mod tests;

mod trapezoid;
mod unknowns;
mod vectors;

pub use clock::{Clock, Work};
pub use conductance::{Conductance, Elimination};
pub use conduction::conduct;
pub use factored::Solution;
pub use field::{Field, Forces, work};

pub use parts::{Numbering, Part};
pub use phase::{Phase, PhaseStatus};
pub use reach::Footprint;
pub use system::{Inverse, System};
pub use unknowns::{Frame, Unknowns};

use crate::element::Stiffness;
use crate::kernels::DeviceError;
use crate::ranks::{Team, both, share_work};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
pub enum LinearError {
    /// The matrix has no stiffness, or a negative one, at about this place.
    #[error("the stiffness is singular near {0}")]
    Singular(String),
    #[error("{0}")]
    Failed(String),
}

impl LinearError {
    /// Names the rank that failed.
    pub fn located(self, team: &Team) -> Self {
        if let Self::Failed(message) = self { Self::Failed(team.located(message)) } else { self }
    }
}

impl From<DeviceError> for LinearError {
    fn from(error: DeviceError) -> Self {
        Self::Failed(error.0)
    }
}

/// A change to one cell's stiffness.
pub type Correction = (u32, Stiffness);

/// A force on the block at one position of the elimination, in one of several right-hand sides.
#[derive(Clone, Copy, Debug)]
struct Entry {
    position: u32,
    column: u32,
    force: crate::mesh::Vector,
}
