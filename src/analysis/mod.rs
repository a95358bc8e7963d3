//! From a checked model to finished steps. Nothing here knows of files.

mod body;
mod control;
mod crack_check;
mod cracked;
mod deformed;
pub mod faces;
pub mod fields;
mod flooded;
pub mod gauge;
mod growth;
mod guides;
mod ladder;
mod lines;
pub mod loads;
mod memory;
pub mod model;
mod newton;
mod observe;
mod overstress;
mod path;
mod restraints;
pub mod resultants;
mod run;
mod seepage;
mod stability;
mod state;
pub mod step;
mod stride;
mod substep;
pub mod temperature;
mod unit_load;
mod viewer;
mod warnings;
mod water;

pub use body::{Body, Divided};
pub use crack_check::CrackCheck;
pub use memory::{crack_memory, estimated_memory, solid_memory};
pub use restraints::unknowns;
pub use run::Analysis;
pub use state::State;
pub use warnings::FAR_ABOVE;

use crate::crack::Oversized;
use crate::kernels::DeviceError;
use crate::linear::LinearError;
use step::Halt;

/// How Newton's linear systems are solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Strategy {
    /// Whichever costs less, as the cracks open and grow
    #[default]
    Auto,
    /// Factor once, and iterate on the cracks alone
    Condensed,
    /// Store no dense matrix: iterate with sparse solves, or for `consistent` and `classic` factor the whole tangent
    Refactor,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SetupError {
    /// The job or the options are at fault: exit 2.
    #[error("{0}")]
    Input(String),
    /// Exit 1.
    #[error("{0}")]
    Failed(String),
}

impl From<LinearError> for SetupError {
    fn from(error: LinearError) -> Self {
        match error {
            LinearError::Singular(_) => Self::Input(format!(
                "{error}: something there is free to move. Add a support, or refine a part that is one element large"
            )),
            LinearError::Failed(message) => Self::Failed(message),
        }
    }
}

impl From<DeviceError> for SetupError {
    fn from(error: DeviceError) -> Self {
        Self::Failed(error.0)
    }
}

impl From<Halt> for SetupError {
    fn from(halt: Halt) -> Self {
        Self::Failed(halt.to_string())
    }
}

impl From<LinearError> for Halt {
    fn from(error: LinearError) -> Self {
        Self::Failed(error.to_string())
    }
}

impl From<Oversized> for Halt {
    fn from(oversized: Oversized) -> Self {
        Self::Failed(format!("a crack cannot go on: {oversized}"))
    }
}

impl From<DeviceError> for Halt {
    fn from(error: DeviceError) -> Self {
        Self::Failed(error.0)
    }
}
