//! GMRES, without restarts.
//!
//! faer's GMRES takes the operator and the preconditioner apart. Here one triangular solve gives both.

use super::Direction;
use crate::law::modes::{add_scaled, inner};
use crate::linear::LinearError;

pub struct Outcome {
    pub iterations: usize,
    pub converged: bool,
}

/// Improves `solution` until its `residual` is no longer than `tolerance`.
///
/// `apply` gives P⁻¹v, and the operator's product with it.
pub fn improve(
    solution: &mut Direction,
    residual: Vec<f64>,
    tolerance: f64,
    most: usize,
    apply: impl Fn(&[f64]) -> Result<(Direction, Vec<f64>), LinearError>,
) -> Result<Outcome, LinearError> {
    let normalised = |mut vector: Vec<f64>| {
        let length = inner(&vector, &vector).sqrt();
        vector.iter_mut().for_each(|value| *value /= length);
        (vector, length)
    };
    let (first, length) = normalised(residual);
    let (mut basis, mut steps, mut target) = (vec![first], Vec::new(), vec![length]);
    let (mut triangle, mut rotations) = (Vec::<Vec<f64>>::new(), Vec::<(f64, f64)>::new());
    while steps.len() < most && target[steps.len()].abs() > tolerance {
        let k = steps.len();
        let (step, mut product) = apply(&basis[k])?;
        let mut column = Vec::with_capacity(k + 1);
        for vector in &basis {
            column.push(inner(vector, &product));
            add_scaled(&mut product, -column[column.len() - 1], vector);
        }
        let (next, below) = normalised(product);
        for (i, &(cos, sin)) in rotations.iter().enumerate() {
            (column[i], column[i + 1]) =
                (cos * column[i] + sin * column[i + 1], cos * column[i + 1] - sin * column[i]);
        }
        let radius = column[k].hypot(below);
        let (cos, sin) = (column[k] / radius, below / radius);
        column[k] = radius;
        target.push(-sin * target[k]);
        target[k] *= cos;
        rotations.push((cos, sin));
        triangle.push(column);
        basis.push(next);
        steps.push(step);
    }
    let outcome = Outcome { iterations: steps.len(), converged: target[steps.len()].abs() <= tolerance };
    for (k, step) in steps.iter().enumerate().rev() {
        let weight = target[k] / triangle[k][k];
        (0..k).for_each(|i| target[i] -= weight * triangle[k][i]);
        add_scaled(&mut solution.openings, weight, &step.openings);
        solution.load += weight * step.load;
    }
    Ok(outcome)
}
