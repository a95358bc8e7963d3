//! Tells a stable equilibrium from one that a real body would leave, such as two joints in series that both soften.

use super::cracked::Cracked;
use super::step::Halt;
use crate::law::modes::{add_scaled, block_product, inner};

/// A curvature within this share of the local stiffness is rounding, or that of a part which has come loose.
const FLAT: f64 = 1e-7;
/// Thin cells make the search slow, and the curvature then creeps through zero by less than `FLAT`.
const FLAT_IN_A_SOLID: f64 = 1e-10;
/// The search ends when the square of its residual has fallen to this share. A mode of negative curvature cannot be
/// taken out of the residual, so it has then had less than a thousandth part in the start.
const EXHAUSTED: f64 = 1e-9;
const MOST_ITERATIONS: usize = 300;

impl Cracked<'_> {
    /// A change of the openings along which the energy falls: vᵀ(A D⁻¹ − S) v < 0.
    ///
    /// A controlled load with the `drive` b holds the body against any change that it does work on, so v keeps b·Av = 0.
    /// Conjugate gradients, preconditioned by D, must meet such a direction before they can converge.
    pub fn falling_direction(
        &self,
        tangents: &[f64],
        drive: Option<&[f64]>,
    ) -> Result<Option<Vec<f64>>, Halt> {
        let coupling = &self.mesh.coupling;
        let rounding = if self.model.mesh.is_solid() { FLAT_IN_A_SOLID } else { FLAT };
        let opened_by = |tractions: &[f64]| block_product(coupling.modes, tangents, tractions);
        let work = |tractions: &[f64], openings: &[f64]| inner(&coupling.times_areas(tractions), openings);
        let held =
            drive.map(|drive| (drive, opened_by(drive))).filter(|(drive, opened)| work(drive, opened) > 0.0);
        // The residual is a traction. The direction is kept both as a traction and as the opening that D gives it.
        let mut residual =
            Vec::from_iter((0..coupling.unknowns()).map(|row| ((row * row) as f64 + 0.5).sin()));
        let (mut traction, mut first, mut last) = (vec![0.0; residual.len()], 0.0f64, f64::INFINITY);
        for _ in 0..MOST_ITERATIONS {
            if let Some((drive, opened)) = &held {
                let share = work(&residual, opened) / work(drive, opened);
                add_scaled(&mut residual, -share, drive);
            }
            let square = work(&residual, &opened_by(&residual));
            first = first.max(square);
            if square <= EXHAUSTED * first {
                break;
            }
            traction.iter_mut().zip(&residual).for_each(|(old, new)| *old = new + square / last * *old);
            let (direction, mut resistance) = (opened_by(&traction), traction.clone());
            add_scaled(&mut resistance, -1.0, &self.solver.trials(&direction)?);
            let (curvature, flat) =
                (work(&resistance, &direction), rounding * work(&traction, &direction).abs());
            if curvature <= flat {
                return Ok((curvature < -flat).then_some(direction));
            }
            add_scaled(&mut residual, -square / curvature, &resistance);
            last = square;
        }
        Ok(None)
    }
}
