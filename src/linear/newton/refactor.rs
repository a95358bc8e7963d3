//! The `refactor` strategy, which stores nothing of the size of S.
//!
//! Where each point belongs to one cell, it assembles and factors the whole tangent K − Q D A⁻¹Qᵀ at each iteration.
//! A point that couples several cells has no place in that matrix, so then GMRES iterates on the openings, with one
//! sparse solve a product.

use super::{Coupling, CrackSolver, Direction, NewtonSystem, PointCoupling, gmres, is_zero};
use crate::element::pair;
use crate::law::modes::{add_scaled, block_product, inner, norm};
use crate::linear::{Correction, Inverse, LinearError, System};
use crate::mesh::geometry::{add, scale};
use std::cell::Cell;
use std::sync::Arc;

/// GMRES needs about the root of a crack's number of points, a few times over. This bounds its memory.
const MOST_ITERATIONS: usize = 1000;
/// Near a peak the system is nearly singular, and a rough solve would cost more Newton iterations than it saves.
const ACCURACY: f64 = 1e-6;

pub struct Refactor<'a> {
    system: &'a System,
    elastic: &'a Inverse,
    coupling: Arc<Coupling>,
    solves: Cell<usize>,
}

/// −Q D A⁻¹Qᵀ of a point that belongs to one cell of a section.
fn correction(point: &PointCoupling, modes: usize, tangent: &[f64]) -> Option<Correction> {
    let mut blocks = vec![[0.0; 4]; pair(point.nodes.len(), 0)];
    for (mode, compliances) in tangent.chunks_exact(modes).enumerate() {
        for (row, forces) in point.forces.chunks_exact(modes).enumerate() {
            let terms = forces.iter().zip(compliances);
            let force = terms.fold([0.0; 3], |sum, (&force, size)| add(sum, scale(force, size / point.area)));
            for column in 0..=row {
                let other = point.forces[modes * column + mode];
                (0..4).for_each(|k| blocks[pair(row, column)][k] -= force[k / 2] * other[k % 2]);
            }
        }
    }
    Some((point.own_cell?, blocks.into_flattened()))
}

impl<'a> Refactor<'a> {
    pub fn new(system: &'a System, elastic: &'a Inverse) -> Self {
        Self { system, elastic, coupling: Arc::default(), solves: Cell::new(0) }
    }

    /// The sparse solves that its products have taken.
    pub fn solves(&self) -> usize {
        self.solves.get()
    }

    /// None if the tangent is singular.
    fn by_factoring(&self, system: &NewtonSystem) -> Result<Option<Direction>, LinearError> {
        let (coupling, modes) = (&*self.coupling, self.coupling.modes);
        let points = coupling.points.iter().zip(system.tangents.chunks_exact(modes * modes));
        let open = points.filter(|(_, tangent)| !is_zero(tangent));
        let corrections: Vec<_> =
            open.filter_map(|(point, tangent)| correction(point, modes, tangent)).collect();
        let opened_by = |trials: &[f64]| block_product(modes, system.tangents, trials);
        let mut sets = vec![Vec::from_iter(system.residual.iter().map(|value| -value))];
        sets.extend(system.constraint.map(|constraint| opened_by(constraint.drive)));
        if !corrections.is_empty() {
            let tangent = match self.system.factor(&corrections) {
                Err(LinearError::Singular(_)) => return Ok(None),
                result => result?,
            };
            // δζ = v + D δτ, where δτ comes from the tangent's answer to the forces of v.
            let forces: Vec<_> = sets.iter().map(|set| coupling.forces(set)).collect();
            let solution = tangent.solve(&forces, &coupling.nodes)?;
            for (column, set) in sets.iter_mut().enumerate() {
                add_scaled(
                    set,
                    1.0,
                    &opened_by(&coupling.over_areas(coupling.work_of_solution(&solution, column))),
                );
            }
        }
        let mut direction = Direction { openings: sets.remove(0), load: 0.0 };
        if let Some(constraint) = system.constraint {
            direction.load = constraint.load_change(constraint.gap, &direction.openings, &sets[0]);
            add_scaled(&mut direction.openings, direction.load, &sets[0]);
        }
        Ok(Some(direction))
    }

    /// The load is one more unknown and the constraint one more row, both scaled to count as an opening.
    fn by_iterating(&self, system: &NewtonSystem) -> Result<Option<Direction>, LinearError> {
        let (modes, count) = (self.coupling.modes, self.coupling.unknowns());
        let mut left = Vec::from_iter(system.residual.iter().map(|value| -value));
        let border = system.constraint.map(|constraint| {
            let opened = block_product(modes, system.tangents, constraint.drive);
            let load_unit = 1.0 / norm(&opened).max(constraint.slope.abs() / norm(constraint.row).max(1.0));
            let row_unit = norm(constraint.row).hypot(constraint.slope * load_unit);
            (constraint, opened, load_unit, row_unit)
        });
        left.extend(border.as_ref().map(|(constraint, _, _, row_unit)| -constraint.gap / row_unit));
        let apply = |vector: &[f64]| {
            let mut step = Direction { openings: vector[..count].to_vec(), load: 0.0 };
            let mut product = step.openings.clone();
            let trials = system.with_seepage(self.trials(&step.openings)?, &step.openings);
            add_scaled(&mut product, -1.0, &block_product(modes, system.tangents, &trials));
            if let Some((constraint, opened, load_unit, row_unit)) = &border {
                step.load = vector[count] * load_unit;
                add_scaled(&mut product, -step.load, opened);
                product
                    .push((inner(constraint.row, &step.openings) + constraint.slope * step.load) / row_unit);
            }
            Ok((step, product))
        };
        let mut direction = Direction { openings: vec![0.0; count], load: 0.0 };
        let tolerance = ACCURACY * norm(&left);
        let outcome =
            gmres::improve(&mut direction, left, tolerance, MOST_ITERATIONS.min(2 * count + 2), apply)?;
        Ok(outcome.converged.then_some(direction))
    }
}

impl CrackSolver for Refactor<'_> {
    fn name(&self) -> &'static str {
        "refactor"
    }

    fn follow(&mut self, coupling: &Arc<Coupling>) -> Result<(), LinearError> {
        self.coupling = coupling.clone();
        Ok(())
    }

    fn trials(&self, openings: &[f64]) -> Result<Vec<f64>, LinearError> {
        if is_zero(openings) {
            return Ok(openings.to_vec());
        }
        self.solves.update(|count| count + 1);
        let coupling = &*self.coupling;
        let solution = self.elastic.solve(&[coupling.forces(openings)], &coupling.nodes)?;
        let mut forces = coupling.work_of_solution(&solution, 0);
        coupling.add_local_part(openings, &mut forces);
        Ok(coupling.over_areas(forces))
    }

    fn solve(&mut self, system: &NewtonSystem) -> Result<Option<Direction>, LinearError> {
        if self.coupling.is_cellwise() { self.by_factoring(system) } else { self.by_iterating(system) }
    }
}
