//! The 8-node quadrilateral, and the crack embedded in it.

mod cut;
mod elasticity;
mod embedded;
pub mod quad8;
mod real;
#[cfg(test)]
mod tests;

pub use cut::{CutMode, Offset};
pub use elasticity::{Elasticity, Plane, Voigt, largest_principal};
pub use embedded::{Cut, Embedded, Mode};
pub use real::{LANES, Lanes, Real};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Formulation {
    /// A crack has points of its own, and its jump is continuous between them.
    #[default]
    Continuous,
    /// The Gauss points of a cell share one opening, and lc comes from the shape functions.
    Consistent,
    /// The paper's: a balance at each Gauss point, and lc from the chord through the centre.
    Classic,
}

impl Formulation {
    /// Unknowns of each crack point.
    pub fn modes(self) -> usize {
        if self == Self::Consistent { crate::law::CELL_MODES } else { 2 }
    }
}
