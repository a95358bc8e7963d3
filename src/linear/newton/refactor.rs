//! The `refactor` strategy: assemble and factor the whole tangent K − A MᵀD M at each iteration.

use super::{Coupling, Direction, NewtonSystem, Strategy, add_scaled, crack_forces, crack_nodes, is_zero};
use crate::element::quad8::{PAIRS, pair};
use crate::element::{MODES, Modal, ModalMatrix, modal_product};
use crate::linear::{Correction, Inverse, LinearError, System};

pub struct Refactor<'a> {
    pub system: &'a System,
    pub elastic: &'a Inverse,
}

/// M K⁻¹ Mᵀ A ζ for each set of openings.
fn trials_through(
    inverse: &Inverse,
    couplings: &[Coupling],
    sets: &[&[Modal]],
) -> Result<Vec<Vec<Modal>>, LinearError> {
    let forces: Vec<_> = sets.iter().map(|openings| crack_forces(couplings, openings)).collect();
    let solution = inverse.solve(&forces, &crack_nodes(couplings))?;
    Ok((0..sets.len()).map(|set| super::trials(couplings, &solution, set)).collect())
}

/// −A MᵀD M.
fn correction(coupling: &Coupling, tangent: &ModalMatrix) -> Correction {
    let mut blocks = [[0.0; 4]; PAIRS];
    for mode in 0..MODES {
        let (forces, probe) = (coupling.crack.forces(&tangent[mode]), &coupling.crack.probe[mode]);
        for row in 0..8 {
            for column in 0..=row {
                (0..4)
                    .for_each(|k| blocks[pair(row, column)][k] -= forces[row][k / 2] * probe[column][k % 2]);
            }
        }
    }
    (coupling.cell, blocks)
}

impl Strategy for Refactor<'_> {
    fn extend(&mut self, _: &[Coupling]) -> Result<(), LinearError> {
        Ok(())
    }

    fn truncate(&mut self, _: usize) {}

    fn trials(&self, couplings: &[Coupling], openings: &[Modal]) -> Result<Vec<Modal>, LinearError> {
        Ok(trials_through(self.elastic, couplings, &[openings])?.remove(0))
    }

    fn solve(
        &mut self,
        couplings: &[Coupling],
        system: &NewtonSystem,
    ) -> Result<Option<Direction>, LinearError> {
        let open = couplings.iter().zip(system.tangents).filter(|(_, tangent)| !tangent.iter().all(is_zero));
        let corrections: Vec<_> = open.map(|(coupling, tangent)| correction(coupling, tangent)).collect();
        let opened_by = |trials: &[Modal]| -> Vec<Modal> {
            system.tangents.iter().zip(trials).map(|(tangent, trial)| modal_product(tangent, trial)).collect()
        };
        let mut sets = vec![system.residual.iter().map(|residual| residual.map(|value| -value)).collect()];
        sets.extend(system.control.map(|control| opened_by(control.drive)));
        if !corrections.is_empty() {
            let tangent = match self.system.factor(&corrections) {
                Err(LinearError::Singular(_)) => return Ok(None),
                result => result?,
            };
            // δζ = v + D δτ, where δτ comes from the tangent's answer to the forces of v.
            let trials =
                trials_through(&tangent, couplings, &sets.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
            sets.iter_mut().zip(trials).for_each(|(set, trials)| add_scaled(set, 1.0, &opened_by(&trials)));
        }
        let mut direction = Direction { openings: sets.remove(0), load: 0.0 };
        if let Some(control) = system.control {
            direction.load = control.load_change(control.gap, &direction.openings, &sets[0]);
            add_scaled(&mut direction.openings, direction.load, &sets[0]);
        }
        Ok(Some(direction))
    }
}
