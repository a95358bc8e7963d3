//! The unknowns that several parts share. Their forces are summed on rank 0, from where MUMPS takes them.

use super::mumps::Mumps;
use super::split::Split;
use crate::linear::LinearError;
use crate::mesh::spell_place;
use crate::ranks::{Team, count_traffic};
use std::sync::{Mutex, PoisonError};

/// A movement whose energy is this small a share of what the diagonal gives it is free, but for rounding error.
const LOST_STIFFNESS: f64 = 1e-14;

pub struct Interface {
    /// Unknowns in a block, and in the whole interface.
    size: usize,
    total: usize,
    /// The row there of each unknown of this part.
    rows: Vec<u32>,
    /// Empty but on rank 0.
    split: Split,
}

/// None if there is no interface.
pub struct FactoredInterface(Option<Mutex<Mumps>>);

fn rows_of(size: usize, blocks: &[u32]) -> impl Iterator<Item = usize> {
    blocks.iter().flat_map(move |&block| size * block as usize..size * (block as usize + 1))
}

impl Interface {
    pub(super) fn new(size: usize, places: &[u32], blocks: usize, split: Split) -> Self {
        count_traffic(|traffic| traffic.interface_unknowns = size * blocks);
        Self {
            size,
            total: size * blocks,
            rows: rows_of(size, places).map(|row| row as u32).collect(),
            split,
        }
    }

    /// Operations that this part's term would take to factor on its own.
    pub fn flops(&self) -> f64 {
        (self.rows.len() as f64).powi(3) / 3.0
    }

    /// `schur` is this part's term: its lower triangle, column by column.
    pub fn factor(
        &self,
        team: &Team,
        schur: Vec<f64>,
        definite: bool,
    ) -> Result<FactoredInterface, LinearError> {
        if self.total == 0 {
            return Ok(FactoredInterface(None));
        }
        let heights = (1..=self.rows.len()).rev();
        let starts = heights.scan(0, |end, height| Some(std::mem::replace(end, *end + height)));
        let diagonal = self.summed(team, 1, &Vec::from_iter(starts.map(|start| schur[start])));
        let mumps = Mumps::factor(schur, &self.rows, &self.split.runs, definite)?;
        let mut mumps = mumps.ok_or_else(|| self.singular(0))?;
        count_traffic(|traffic| traffic.interface_factor_entries = mumps.factor_entries());
        if definite {
            team.agree(self.check_definite(&mut mumps, &diagonal))?;
        }
        Ok(FactoredInterface(Some(Mutex::new(mumps))))
    }

    fn singular(&self, row: usize) -> LinearError {
        let point = self.split.points.get(row / self.size).copied().unwrap_or_default();
        LinearError::Singular(spell_place(&point[..self.size]))
    }

    /// MUMPS takes rounding error for a pivot. A free movement then swamps the answer to any forces, and shows.
    fn check_definite(&self, mumps: &mut Mumps, diagonal: &[f64]) -> Result<(), LinearError> {
        let scattered = |(k, stiffness): (usize, &f64)| stiffness.abs().sqrt() * ((k * k) as f64).cos();
        let forces: Vec<f64> = diagonal.iter().enumerate().map(scattered).collect();
        let mut moved = forces.clone();
        mumps.solve(1, &mut moved)?;
        let energy: f64 = forces.iter().zip(&moved).map(|(force, moved)| force * moved).sum();
        let on_diagonal = |k: usize| diagonal[k] * moved[k] * moved[k];
        let is_stiff = energy > LOST_STIFFNESS * (0..moved.len()).map(on_diagonal).sum::<f64>();
        match (0..moved.len()).max_by(|&a, &b| on_diagonal(a).total_cmp(&on_diagonal(b))) {
            Some(loosest) if !is_stiff || mumps.has_negative_pivots() => Err(self.singular(loosest)),
            _ => Ok(()),
        }
    }

    /// The solution for the sum of all parts' `forces`. Both have a row of `width` values for each of this part's
    /// unknowns, but the forces may be empty.
    pub fn solve(
        &self,
        team: &Team,
        FactoredInterface(mumps): &FactoredInterface,
        width: usize,
        forces: &[f64],
    ) -> Result<Vec<f64>, LinearError> {
        let Some(mumps) = mumps else { return Ok(Vec::new()) };
        let mut columns = self.summed(team, width, forces);
        // The ranks wait here, where they nap, and not within MUMPS, where they spin.
        team.agree(Ok::<_, LinearError>(()))?;
        if team.announce(columns.iter().all(|&force| force == 0.0)) {
            return Ok(vec![0.0; self.rows.len() * width]);
        }
        // MUMPS tells all ranks of a failure.
        mumps.lock().unwrap_or_else(PoisonError::into_inner).solve(width, &mut columns)?;
        if !team.leads() {
            return Ok(team.receive(0));
        }
        count_traffic(|traffic| {
            traffic.solves += 1;
            traffic.right_hand_sides += width as u64;
        });
        let rows = |rank: usize| {
            let row = |row: usize| columns[row..].iter().step_by(self.total).copied();
            Vec::from_iter(rows_of(self.size, &self.split.borders[rank]).flat_map(row))
        };
        (1..team.size()).for_each(|rank| team.send(rank, &rows(rank)));
        Ok(rows(0))
    }

    /// On rank 0, the sum of all parts' rows, stored by columns as MUMPS has it.
    fn summed(&self, team: &Team, width: usize, own: &[f64]) -> Vec<f64> {
        if !team.leads() {
            team.send(0, own);
            return Vec::new();
        }
        let mut columns = vec![0.0; self.total * width];
        let mut add = |rank: usize, rows: &[f64]| {
            for (row, values) in rows_of(self.size, &self.split.borders[rank]).zip(rows.chunks_exact(width)) {
                (0..width).for_each(|column| columns[column * self.total + row] += values[column]);
            }
        };
        add(0, own);
        (1..team.size()).for_each(|rank| add(rank, &team.receive(rank)));
        columns
    }
}
