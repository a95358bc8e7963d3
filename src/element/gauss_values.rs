//! Values at the Gauss points of some cells.

use crate::law::modes::add_scaled;
use crate::ranks::Array;
use serde::{Deserialize, Serialize};

/// The cells rise. A cell that is left out has zeros.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GaussValues {
    cells: Vec<u32>,
    /// Where each cell ends in `values`.
    ends: Vec<usize>,
    values: Vec<f64>,
}

impl GaussValues {
    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// Adds `factor` times these values to the last cell, or to a later one.
    pub fn add(&mut self, cell: u32, factor: f64, values: &[f64]) {
        if self.cells.last() != Some(&cell) {
            debug_assert!(self.cells.last() < Some(&cell));
            self.cells.push(cell);
            self.ends.push(self.values.len() + values.len());
            self.values.resize(self.values.len() + values.len(), 0.0);
        }
        let start = self.values.len() - values.len();
        add_scaled(&mut self.values[start..], factor, values);
    }

    fn at(&self, index: usize) -> &[f64] {
        &self.values[if index == 0 { 0 } else { self.ends[index - 1] }..self.ends[index]]
    }

    /// Empty for a cell that is left out.
    #[inline]
    pub fn of(&self, cell: u32) -> &[f64] {
        self.cells.binary_search(&cell).map_or(&[], |index| self.at(index))
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &[f64])> {
        self.cells.iter().enumerate().map(|(index, &cell)| (cell, self.at(index)))
    }

    /// Itself plus `factor` times `other`.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let (mut sum, mut others) = (Self::default(), other.iter().peekable());
        for (cell, values) in self.iter() {
            while let Some((earlier, values)) = others.next_if(|&(other, _)| other <= cell) {
                sum.add(earlier, factor, values);
            }
            sum.add(cell, 1.0, values);
        }
        others.for_each(|(cell, values)| sum.add(cell, factor, values));
        sum
    }

    pub fn arrays(&self) -> [Array<'_>; 3] {
        [Array::of(&self.cells), Array::of(&self.ends), Array::of(&self.values)]
    }
}
