//! The 8-node quadrilateral, and the crack embedded in it.

mod elasticity;
mod embedded;
pub mod quad8;
mod real;
#[cfg(test)]
mod tests;

pub use elasticity::{Elasticity, Plane, Voigt, largest_principal};
pub use embedded::{Cut, Embedded, Mode};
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

impl Formulation {
    /// Unknowns of each crack point.
    pub fn modes(self) -> usize {
        if self == Self::Consistent { crate::law::CELL_MODES } else { 2 }
    }
}
