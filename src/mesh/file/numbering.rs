//! From the numbers that a file gives its nodes or elements to indices.

use crate::mesh::raw::ABSENT;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// Its memory follows the count of the numbers, however large their gaps.
#[derive(Default)]
pub struct Numbering {
    dense: Vec<u32>,
    sparse: FxHashMap<u64, u32>,
    count: u64,
}

impl Numbering {
    pub fn get(&self, number: u64) -> Option<u32> {
        match usize::try_from(number).ok().and_then(|number| self.dense.get(number)) {
            Some(&index) if index != ABSENT => Some(index),
            _ => self.sparse.get(&number).copied(),
        }
    }

    /// Adds the index of every `step`th number of the range that is in use, and says how many it looked at.
    ///
    /// That is never many more than there are, however wide the range.
    pub fn select(&self, range: RangeInclusive<u64>, step: u64, indices: &mut Vec<u32>) -> usize {
        let (steps, stored) =
            ((range.end() - range.start()) / step + 1, self.dense.len() + self.sparse.len());
        if steps <= stored as u64 {
            indices.extend(range.step_by(step as usize).filter_map(|number| self.get(number)));
            return steps as usize;
        }
        let all = (0..).zip(&self.dense).chain(self.sparse.iter().map(|(&number, index)| (number, index)));
        let chosen = |number: u64| range.contains(&number) && (number - range.start()).is_multiple_of(step);
        indices.extend(
            all.filter(|&(number, &index)| index != ABSENT && chosen(number)).map(|(_, index)| index),
        );
        stored + 1
    }

    /// For a number that is not yet in use.
    pub fn insert(&mut self, number: u64, index: u32) {
        self.count += 1;
        if number < 8 * self.count + 1024 {
            self.dense.resize(self.dense.len().max(number as usize + 1), ABSENT);
            self.dense[number as usize] = index;
        } else {
            self.sparse.insert(number, index);
        }
    }
}
