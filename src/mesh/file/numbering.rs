//! From the numbers that a file gives its nodes or elements to indices.

use crate::mesh::raw::ABSENT;
use rustc_hash::FxHashMap;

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
