//! The dense, symmetric matrix S = QᵀK⁻¹Q + gA − Kz: how the opening of each crack point loads every other.

use super::Coupling;
use crate::law::modes::add_scaled;
use crate::linear::{Clock, Inverse, LinearError, Phase, Work, vectors};
use rayon::prelude::*;

/// Columns of one sparse solve: enough for matrix routines to run at speed, with bounded memory.
const COLUMNS_A_SOLVE: usize = 132;
/// The least size at which a product is worth several threads.
const SHARED_FROM: usize = 700;

/// The points are stored oldest first, so that growth changes only the last rows.
#[derive(Default)]
pub struct Flexibility {
    modes: usize,
    /// For each slot its rows, as far as its own square on the diagonal.
    rows: Vec<Vec<f64>>,
    /// The point in each slot, and the slot of each point.
    points: Vec<usize>,
    slots: Vec<usize>,
}

impl Flexibility {
    /// Goes over to `coupling`. `renumbered` gives the new index of each earlier point that is still the same.
    pub fn follow(
        &mut self,
        coupling: &Coupling,
        renumbered: &[Option<usize>],
        elastic: &Inverse,
        clock: &Clock,
    ) -> Result<(), LinearError> {
        self.modes = coupling.modes;
        self.retain(renumbered);
        self.slots = vec![usize::MAX; coupling.points.len()];
        self.points.iter().enumerate().for_each(|(slot, &point)| self.slots[point] = slot);
        for point in 0..coupling.points.len() {
            if self.slots[point] == usize::MAX {
                self.slots[point] = self.points.len();
                self.points.push(point);
            }
        }
        let lacking = self.points.len() - self.rows.len();
        let phase = Phase::begin("forming the cracks' flexibility", Some(lacking as f64));
        while self.rows.len() < self.points.len() {
            let (start, left) = (self.rows.len(), self.points.len() - self.rows.len());
            let solves = (left * self.modes).div_ceil(COLUMNS_A_SOLVE);
            self.border(coupling, start + left.div_ceil(solves), elastic, clock)?;
            phase.advance((self.rows.len() - start) as f64);
        }
        Ok(())
    }

    fn retain(&mut self, renumbered: &[Option<usize>]) {
        let (modes, stays) =
            (self.modes, Vec::from_iter(self.points.iter().map(|&old| renumbered[old].is_some())));
        let first = stays.iter().position(|stays| !stays).unwrap_or(stays.len());
        for (slot, rows) in (first..).zip(self.rows.split_off(first)).filter(|&(slot, _)| stays[slot]) {
            let squares = rows.chunks_exact(modes).zip(stays[..=slot].iter().cycle());
            self.rows.push(
                squares.filter(|(_, stays)| **stays).flat_map(|(entries, _)| entries).copied().collect(),
            );
        }
        self.points = self.points.iter().filter_map(|&old| renumbered[old]).collect();
    }

    /// Adds the rows of the slots before `end`.
    fn border(
        &mut self,
        coupling: &Coupling,
        end: usize,
        elastic: &Inverse,
        clock: &Clock,
    ) -> Result<(), LinearError> {
        let (modes, start, Self { points, slots, .. }) = (self.modes, self.rows.len(), &*self);
        let unit_forces =
            |&point: &usize| (0..modes).map(move |mode| coupling.points[point].unit_forces(modes, mode));
        let forces: Vec<_> = points[start..end].iter().flat_map(unit_forces).collect();
        // Only the nodes of the points so far are solved for.
        let (mut indices, mut wanted) = (vec![usize::MAX; coupling.nodes.len()], Vec::new());
        for &place in points[..end].iter().flat_map(|&point| coupling.places(point)) {
            if indices[place as usize] == usize::MAX {
                indices[place as usize] = wanted.len();
                wanted.push(coupling.nodes[place as usize]);
            }
        }
        let (solution, width) = (elastic.solve(&forces, &wanted)?, forces.len());
        let work_on = |&point: &usize| {
            let mut sums = vec![0.0; modes * width];
            for (&place, forces) in
                coupling.places(point).iter().zip(coupling.points[point].forces.chunks(modes))
            {
                for (sums, force) in sums.chunks_exact_mut(width).zip(forces) {
                    for axis in (0..3).filter(|&axis| force[axis] != 0.0) {
                        add_scaled(sums, force[axis], solution.row(indices[place as usize], axis));
                    }
                }
            }
            sums
        };
        let new_rows: Vec<_> = clock.time(Work::Condensed, || {
            let works: Vec<Vec<f64>> = points[..end].par_iter().with_min_len(64).map(work_on).collect();
            let rows_of = |slot: usize| {
                let (length, first) = (modes * (slot + 1), modes * (slot - start));
                let mut rows = Vec::with_capacity(modes * length);
                for column in first..first + modes {
                    rows.extend(works[..=slot].iter().flat_map(|sums| sums[column..].iter().step_by(width)));
                }
                let neighbours = coupling.points[points[slot]].neighbours.iter();
                for (other, square) in neighbours.filter(|(other, _)| slots[*other] <= slot) {
                    for (row, entries) in rows.chunks_exact_mut(length).zip(square.chunks_exact(modes)) {
                        add_scaled(&mut row[modes * slots[*other]..], 1.0, entries);
                    }
                }
                rows
            };
            (start..end).into_par_iter().with_min_len(8).map(rows_of).collect()
        });
        self.rows.extend(new_rows);
        Ok(())
    }

    /// The entry that couples a mode of one point to a mode of another.
    #[inline]
    pub fn entry(&self, (point, mode): (usize, usize), (other, other_mode): (usize, usize)) -> f64 {
        let (first, second) = ((self.slots[point], mode), (self.slots[other], other_mode));
        let (row, column) = if second.0 <= first.0 { (first, second) } else { (second, first) };
        self.rows[row.0][self.modes * (row.1 * (row.0 + 1) + column.0) + column.1]
    }

    /// Sζ.
    pub fn product(&self, openings: &[f64]) -> Vec<f64> {
        let modes = self.modes;
        let reordered = |values: &[f64], order: &[usize]| {
            let mut reordered = Vec::with_capacity(values.len());
            order.iter().for_each(|&index| reordered.extend(&values[modes * index..][..modes]));
            reordered
        };
        let openings = reordered(openings, &self.points);
        let shares = if openings.len() < SHARED_FROM { 1 } else { rayon::current_num_threads() };
        let share = |share: usize| {
            let mut sum = vec![0.0; openings.len()];
            vectors::add_symmetric(self.rows.iter().skip(share).step_by(shares), modes, &openings, &mut sum);
            sum
        };
        let mut sums: Vec<_> = (0..shares).into_par_iter().map(share).collect();
        let mut total = sums.remove(0);
        sums.iter().for_each(|sum| add_scaled(&mut total, 1.0, sum));
        reordered(&total, &self.slots)
    }
}
