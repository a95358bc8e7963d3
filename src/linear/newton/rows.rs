//! One rank's rows of a dense symmetric matrix. They come in slots of a few, each as far as its square on the diagonal.

use crate::law::modes::add_scaled;
use crate::linear::vectors;
use rayon::prelude::*;
use std::ops::Range;

/// The least size at which a product is worth several threads.
const SHARED_FROM: usize = 700;

#[derive(Default)]
pub struct Rows {
    /// Rows in a slot.
    modes: usize,
    /// Empty for the slots of other ranks.
    slots: Vec<Vec<f64>>,
}

impl Rows {
    /// Drops the rows and columns of the slots that do not stay.
    pub fn retain(&mut self, modes: usize, stays: &[bool]) {
        self.modes = modes;
        self.slots.resize(stays.len(), Vec::new());
        let first = stays.iter().position(|stays| !stays).unwrap_or(stays.len());
        for (slot, rows) in (first..).zip(self.slots.split_off(first)).filter(|&(slot, _)| stays[slot]) {
            let squares = rows.chunks_exact(modes).zip(stays[..=slot].iter().cycle());
            self.slots.push(
                squares.filter(|(_, stays)| **stays).flat_map(|(entries, _)| entries).copied().collect(),
            );
        }
    }

    /// Takes later `slots`, from rows that are each as long as the last.
    pub fn append(&mut self, slots: Range<usize>, rows: &[f64]) {
        let (modes, length) = (self.modes, self.modes * slots.end);
        self.slots.resize(slots.start, Vec::new());
        for (slot, rows) in slots.zip(rows.chunks_exact(modes * length)) {
            let mut own = Vec::with_capacity(modes * modes * (slot + 1));
            rows.chunks_exact(length).for_each(|row| own.extend_from_slice(&row[..modes * (slot + 1)]));
            self.slots.push(own);
        }
    }

    /// The columns of the `indices` from `first` on, on the rows of all of them. Other ranks' entries are zero.
    pub fn columns(&self, indices: &[u32], first: usize) -> Vec<f64> {
        let row = |&index: &u32| {
            let own = self.slots.get(index as usize / self.modes).map_or(&[][..], |rows| &rows[..]);
            let length = own.len() / self.modes;
            (index as usize, &own[index as usize % self.modes * length..][..length])
        };
        let rows = Vec::from_iter(indices.iter().map(row));
        let mut values = vec![0.0; rows.len() * (rows.len() - first)];
        let columns = values.par_chunks_mut(rows.len()).zip(&rows[first..]);
        columns.with_min_len(1 + SHARED_FROM * SHARED_FROM / 16 / rows.len()).for_each(|(values, column)| {
            for (value, row) in values.iter_mut().zip(&rows) {
                let (later, earlier) = if row.0 >= column.0 { (row, column) } else { (column, row) };
                *value = later.1.get(earlier.0).copied().unwrap_or(0.0);
            }
        });
        values
    }

    /// These rows' term of the product with x.
    pub fn product(&self, x: &[f64]) -> Vec<f64> {
        let shares = if x.len() < SHARED_FROM { 1 } else { rayon::current_num_threads() };
        let share = |share: usize| {
            let (mut sum, own) = (vec![0.0; x.len()], self.slots.iter().filter(|rows| !rows.is_empty()));
            vectors::add_symmetric(own.skip(share).step_by(shares), self.modes, x, &mut sum);
            sum
        };
        let mut sums: Vec<_> = (0..shares).into_par_iter().map(share).collect();
        let mut total = sums.remove(0);
        sums.iter().for_each(|sum| add_scaled(&mut total, 1.0, sum));
        total
    }
}
