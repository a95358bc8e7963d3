//! Verification of the element, and the cases that the GPU kernels are compared on.

mod balance;
pub mod branches;
mod healing;
mod quad8;

use super::quad8::{Cell, Nodal};
use super::{Cut, Elasticity, Embedded, Formulation, LocalProblem, Plane};
use crate::law::{CohesiveLaw, Curve, Softening};
use crate::mesh::{Mesh, Point};

const FORMULATIONS: [Formulation; 2] = [Formulation::Consistent, Formulation::Classic];
const CURVES: [Curve; 4] = [Curve::Exponential, Curve::Linear, Curve::Bilinear, Curve::Hyperbolic];
const CONCRETE: Softening = Softening { curve: Curve::Exponential, strength: 3e6, energy: 100.0 };
/// Gf/ft.
const UNIT_OPENING: f64 = CONCRETE.energy / CONCRETE.strength;
const HOUR: f64 = 3600.0;

/// A slanted crack through [`skewed_cell`].
const SLANT: Cut = Cut { normal: [0.96, 0.28], plus_nodes: 0b0111_0110, joins: None };

/// A cell with no two sides parallel, and one of them curved.
fn skewed_cell(plane: Plane) -> Cell {
    let mut points =
        Mesh::grid(1, 1, |[x, y]| [0.02 * x + 0.004 * x * y, 0.025 * y - 0.005 * x * y]).cell_points(0);
    points[4][1] -= 0.001;
    Cell { points, elasticity: Elasticity::new(30e9, 0.2, plane), thickness: 0.1 }
}

fn cracked(cell: &Cell, cut: Cut, law: CohesiveLaw, formulation: Formulation) -> (Embedded, LocalProblem) {
    let longest = 0.9 * law.largest_element(cell.elasticity.shear);
    let crack = Embedded::new(cell, cut, formulation, law.shear_weight, longest);
    let problem = LocalProblem::new(&crack, law, formulation, None);
    (crack, problem)
}

/// A smooth displacement with no symmetry, of about this size.
fn irregular(size: f64) -> Nodal {
    std::array::from_fn(|node| -> Point { [1.0, 2.3].map(|k| size * (k * node as f64 + 0.4).sin()) })
}

/// The largest difference between two lists of numbers. It is not finite if any of them is not.
pub fn largest_gap(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// The largest magnitude.
pub fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| peak.max(value.abs()))
}

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64) {
    assert!(
        (value - expected).abs() <= share * expected.abs(),
        "{value} is not within {share} of {expected}"
    );
}
