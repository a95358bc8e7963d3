//! The elastic cell in every shape, and the cracks embedded in it.

mod any_cell;
mod cell;
mod cut;
mod elasticity;
mod embedded;
mod gauss_values;
pub mod quad8;
mod real;
mod tensor;
#[cfg(test)]
mod tests;

pub use any_cell::Element;
pub(crate) use cell::with_shape;
pub use cell::{Cell, CellStress, GaussPoint, Stiffness, pair};
pub use cut::{CutMode, Offset};
pub use elasticity::{Elasticity, Plane, Voigt, largest_principal};
pub use embedded::{Cut, Embedded};
pub use gauss_values::GaussValues;
pub use real::{LANES, Lanes, Real};
pub use tensor::{Tensor, components, dyad, largest_stress};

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
    /// Unknowns of each crack point, in a body of this dimension.
    pub fn modes(self, dimension: usize) -> usize {
        if self == Self::Consistent { crate::law::CELL_MODES } else { dimension }
    }
}
