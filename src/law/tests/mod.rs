//! Verification of the law at a point, and the cases that the GPU kernels are compared on.

mod balance;
pub mod branches;
pub mod contact;
mod healing;

use super::{CohesiveLaw, Curve, LocalProblem, Softening};

const CURVES: [Curve; 4] = [Curve::Exponential, Curve::Linear, Curve::Bilinear, Curve::Hyperbolic];
pub const CONCRETE: Softening = Softening { curve: Curve::Exponential, strength: 3e6, energy: 100.0 };
/// Gf/ft.
pub const UNIT_OPENING: f64 = CONCRETE.energy / CONCRETE.strength;
const HOUR: f64 = 3600.0;
/// About that of a cell of 20 mm.
const STIFFNESS: [f64; 3] = [1.5e12, 0.6e12, 1.4e12];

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
pub fn assert_near(value: f64, expected: f64, share: f64) {
    assert!(
        (value - expected).abs() <= share * expected.abs(),
        "{value} is not within {share} of {expected}"
    );
}
