//! Verification of the element.

mod cell;
mod embedded;

use super::quad8::{Cell, Nodal};
use super::{Elasticity, Plane};
use crate::law::tests::{assert_near, largest_gap, peak};
use crate::mesh::{Mesh, Point};

/// A cell with no two sides parallel, and one of them curved.
fn skewed_cell(plane: Plane) -> Cell {
    let mut points =
        Mesh::grid(1, 1, |[x, y]| [0.02 * x + 0.004 * x * y, 0.025 * y - 0.005 * x * y]).cell_points(0);
    points[4][1] -= 0.001;
    Cell { points, elasticity: Elasticity::new(30e9, 0.2, plane), thickness: 0.1 }
}

/// A smooth displacement with no symmetry, of about this size.
fn irregular(size: f64) -> Nodal {
    std::array::from_fn(|node| -> Point { [1.0, 2.3].map(|k| size * (k * node as f64 + 0.4).sin()) })
}
