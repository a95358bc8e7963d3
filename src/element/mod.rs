//! The 8-node quadrilateral, and the crack embedded in it.

mod elasticity;
mod embedded;
mod history;
mod local;
pub mod quad8;
mod real;
#[cfg(test)]
pub mod tests;

pub use elasticity::{Elasticity, Plane, Voigt, largest_principal};
pub use embedded::{Cut, Embedded, MODES, Modal, ModalMatrix, family, modal_dot, modal_product};
pub use history::{Event, History, Memory, Updated};
pub use local::{LocalProblem, Response, add_outer};
pub use real::{LANES, Lanes, Real};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Formulation {
    /// The Gauss points share one opening, and lc comes from the shape functions.
    #[default]
    Consistent,
    /// The paper's: a balance at each Gauss point, and lc from the chord through the centre.
    Classic,
}
