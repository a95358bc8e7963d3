//! The linear system at an iterate, with its damping, and the direction that it gives.

use super::{FULL_SECANT, Iterate, Move, Solver, TOLERANCE};
use crate::analysis::cracked::Cracked;
use crate::analysis::step::Halt;
use crate::kernels::Responses;
use crate::law::modes::{add_rank_one, add_scaled, block_product, inner, norm};
use crate::linear::newton::{Constraint, NewtonSystem};

/// The tangent keeps this share of the bulk's stiffness across a crack, so that a severed part leaves it regular.
const RESIDUAL_STIFFNESS: f64 = 3e-9;
/// From a viscosity of one over this, the pressures of seepage hardly follow the openings within an iteration.
const LAG: f64 = 1000.0;
/// Friction is linear between its kinks, so an exact direction often ends the iteration at once.
const UNSYMMETRIC_ACCURACY: f64 = 1e-6;

impl Solver<'_, '_> {
    /// D and r as the linear system takes them. `viscosity` stiffens each crack by that multiple of its softening slope.
    pub(super) fn linearised(&self, now: &Iterate, viscosity: f64) -> (Vec<f64>, Vec<f64>) {
        let Cracked { mesh, problems, wet, .. } = &*self.cracked;
        let (mut tangents, mut residual) = (now.responses.tangents.clone(), now.residual.clone());
        let Responses { openings, .. } = &now.responses;
        let tractions =
            if viscosity > 0.0 { mesh.coupling.tractions(&now.trials.total, openings) } else { Vec::new() };
        for (point, (problem, tangent)) in
            problems.iter().zip(tangents.chunks_exact_mut(mesh.modes().pow(2))).enumerate()
        {
            let (rise, modes) = (now.trials.water[point].by_opening, mesh.of(point));
            let drag =
                viscosity * (problem.law.concrete.steepest_slope() + rise.max(0.0)) / problem.stiffness[0];
            tangent.iter_mut().for_each(|value| *value /= 1.0 + drag + RESIDUAL_STIFFNESS);
            if viscosity > 0.0 {
                let mut gain = openings[modes.clone()].to_vec();
                add_scaled(&mut gain, -1.0, &self.settled.histories.anchors[modes.clone()]);
                let share = (viscosity / FULL_SECANT).min(1.0);
                stiffen_along(&gain, &tractions[modes.clone()], share, tangent);
                if problem.law.rubs() {
                    let (from, mut slip) = (
                        self.settled.histories.points[point].memory.rubbing.from,
                        openings[modes.clone()].to_vec(),
                    );
                    add_scaled(&mut slip, -1.0, &from);
                    let secant = problem.law.friction_limit(now.trials.total[modes.start]) / norm(&slip);
                    stiffen_along(
                        &slip,
                        &Vec::from_iter(slip.iter().map(|part| secant * part)),
                        share,
                        tangent,
                    );
                }
            }
            if let Some(wet) = wet[point].as_ref().filter(|_| rise != 0.0) {
                wet.fold_in(rise, tangent, &mut residual[modes]);
            }
        }
        (tangents, residual)
    }

    /// Solves the linear system at `now`.
    pub(super) fn direction(&mut self, now: &Iterate, viscosity: f64) -> Result<Option<Move>, Halt> {
        *self.iterations += 1;
        let (tangents, residual) = self.linearised(now, viscosity);
        let cracked = &mut *self.cracked;
        let (loads, still) = (&now.position.loads, vec![0.0; now.position.loads.len()]);
        let heading = self.goal.control.map_or(&still[..], |control| control.direction);
        let mut drive = cracked.bulk_drive(loads, heading)?;
        let meter =
            self.meter.as_ref().map(|(meter, _)| (meter, meter.slope(cracked.model, loads, heading, &drive)));
        let wet_points =
            || cracked.wet.iter().enumerate().filter_map(|(point, wet)| Some((point, wet.as_ref()?)));
        for (point, wet) in wet_points() {
            let rate = heading[wet.load] * now.trials.water[point].by_load;
            add_scaled(&mut drive[cracked.mesh.of(point)], rate, &wet.even);
        }
        let flow = now.trials.flow.as_deref();
        if let Some(flow) = flow.filter(|_| meter.is_some()) {
            add_scaled(&mut drive, 1.0, &flow.by_loads(cracked.model, loads, heading));
        }
        // Damping makes the water lag behind the openings, as it does when a joint snaps open.
        let prompt = 1.0 / (1.0 + LAG * viscosity);
        let seepage = flow.map(|flow| {
            move |openings: &[f64]| {
                Vec::from_iter(flow.by_openings(openings).into_iter().map(|rise| prompt * rise))
            }
        });
        let constraint =
            meter.map(|(meter, slope)| Constraint { drive: &drive, row: &meter.row, slope, gap: now.gap });
        // No more than Newton's own convergence can use, nor than the tolerance asks for.
        let accuracy = (now.error * TOLERANCE).max(0.3 / now.error).clamp(1e-4, 1e-2);
        let accuracy = if cracked.has_potential { accuracy } else { UNSYMMETRIC_ACCURACY };
        let system = NewtonSystem {
            tangents: &tangents,
            is_symmetric: cracked.has_potential,
            seepage: seepage.as_ref().map(|pressures| pressures as _),
            residual: &residual,
            constraint,
            accuracy,
        };
        let Some(found) = cracked.solver.solve(&system)? else { return Ok(None) };
        if !(found.load.is_finite() && found.openings.iter().all(|value| value.is_finite())) {
            return Ok(None);
        }

        let induced = cracked.solver.trials(&found.openings)?;
        let mut change = induced.clone();
        add_scaled(&mut change, found.load, &drive);
        seepage.iter().for_each(|pressures| add_scaled(&mut change, 1.0, &pressures(&found.openings)));
        for (point, wet) in wet_points() {
            let rise = now.trials.water[point].by_opening * wet.opening(&found.openings);
            add_scaled(&mut change[cracked.mesh.of(point)], rise, &wet.even);
        }
        let weights = cracked.mesh.coupling.times_areas(&change);
        let changes: Vec<f64> = heading.iter().map(|rate| rate * found.load).collect();
        let trusted = |load: usize| {
            cracked.model.loads[load].linear_range(&cracked.model.mesh, loads[load]) / changes[load].abs()
        };
        let trusted = (0..loads.len()).filter(|&load| changes[load] != 0.0).map(trusted).fold(1.0, f64::min);
        Ok(Some(Move { openings: found.openings, induced, loads: changes, weights, trusted }))
    }
}

/// Adds a share of the secant stiffness along `opening`. A rigid agent has none there, and would be overshot through zero.
fn stiffen_along(opening: &[f64], traction: &[f64], share: f64, tangent: &mut [f64]) {
    let (square, yielding) = (inner(opening, opening), block_product(opening.len(), tangent, opening));
    let secant = share * inner(traction, opening);
    if secant > 0.0 && square * square > 0.0 {
        add_rank_one(tangent, -secant / (square * square + secant * inner(opening, &yielding)), opening);
    }
}
