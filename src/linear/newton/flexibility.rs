//! The dense, symmetric matrix AΓ = A M K⁻¹ Mᵀ A: how the opening of each cracked cell loads every other.

use super::{Coupling, crack_nodes};
use crate::element::{MODES, Modal};
use crate::linear::{Clock, Inverse, LinearError, Work, vectors};
use crate::mesh::NodalVector;
use crate::mesh::geometry::scale;
use rayon::prelude::*;

/// Cells taken in by one sparse solve: enough for matrix routines to run at speed, with bounded memory.
const CELLS_A_SOLVE: usize = 12;

#[derive(Default)]
pub struct Flexibility {
    /// For each cell its rows, as far as its own square on the diagonal.
    rows: Vec<Vec<f64>>,
}

impl Flexibility {
    /// Borders the matrix with the cells that are new at the end of `couplings`.
    pub fn extend(
        &mut self,
        elastic: &Inverse,
        couplings: &[Coupling],
        clock: &Clock,
    ) -> Result<(), LinearError> {
        while self.rows.len() < couplings.len() {
            let (start, end) = (self.rows.len(), couplings.len().min(self.rows.len() + CELLS_A_SOLVE));
            let unit_forces = |coupling: &Coupling| {
                let forces =
                    coupling.crack.probe.map(|probe| probe.map(|force| scale(force, coupling.crack.area)));
                forces.map(|forces| coupling.nodes.into_iter().zip(forces).collect::<NodalVector>())
            };
            let forces: Vec<_> = couplings[start..end].iter().flat_map(unit_forces).collect();
            let solution = elastic.solve(&forces, &crack_nodes(&couplings[..end]))?;
            let rows_of = |cell: usize| {
                let (length, first) = (MODES * (cell + 1), MODES * (cell - start));
                let mut rows = vec![0.0; MODES * length];
                for (other, Coupling { crack, .. }) in couplings[..=cell].iter().enumerate() {
                    let mut block = [[0.0; MODES]; MODES];
                    for node in 0..8 {
                        let [x, y] = solution.rows(8 * other + node).map(|row| &row[first..first + MODES]);
                        for (sums, probe) in block.iter_mut().zip(&crack.probe) {
                            (0..MODES).for_each(|mode| {
                                sums[mode] += probe[node][0] * x[mode] + probe[node][1] * y[mode]
                            });
                        }
                    }
                    for (mode, row) in rows.chunks_exact_mut(length).enumerate() {
                        (0..MODES).for_each(|k| row[MODES * other + k] = crack.area * block[k][mode]);
                    }
                }
                rows
            };
            clock.time(Work::Condensed, || self.rows.par_extend((start..end).into_par_iter().map(rows_of)));
        }
        Ok(())
    }

    pub fn truncate(&mut self, count: usize) {
        self.rows.truncate(count);
    }

    /// One row of the block that couples `cell` to `other`.
    pub fn entries(&self, cell: usize, mode: usize, other: usize) -> Modal {
        if other <= cell {
            self.rows[cell].as_chunks().0[mode * (cell + 1) + other]
        } else {
            std::array::from_fn(|k| self.rows[other][MODES * (k * (other + 1) + cell) + mode])
        }
    }

    /// AΓζ.
    pub fn product(&self, openings: &[Modal]) -> Vec<Modal> {
        let shares = if self.rows.len() < 64 { 1 } else { rayon::current_num_threads() };
        let share = |share: usize| {
            let mut sum = vec![[0.0; MODES]; openings.len()];
            for rows in self.rows.iter().skip(share).step_by(shares) {
                vectors::add_symmetric(rows, MODES, openings.as_flattened(), sum.as_flattened_mut());
            }
            sum
        };
        let mut sums: Vec<_> = (0..shares).into_par_iter().map(share).collect();
        let mut total = sums.remove(0);
        sums.iter().for_each(|sum| super::add_scaled(&mut total, 1.0, sum));
        total
    }
}
