//! Where the cells' stiffness goes in a sparse matrix.

use crate::element::quad8::PAIRS;
use std::ops::Range;

/// The coupling of two nodes: xx, xy, yx, yy.
pub type Block = [f64; 4];

/// A sparse matrix stored as a sum of small patches of cells, so that no two patches write to one value.
#[derive(Clone, Debug, Default)]
pub struct Scatter {
    /// In order: each begins where the one before ends, in cells and in blocks.
    pub patches: Vec<Patch>,
    /// The cells of all patches.
    pub cells: Vec<u32>,
    /// For each entry of `cells`, where each of its node pairs goes among its patch's blocks.
    pub slots: Vec<[Slot; PAIRS]>,
}

#[derive(Clone, Debug)]
pub struct Patch {
    /// Its part of [`Scatter::cells`].
    pub cells: Range<usize>,
    /// Its part of the values.
    pub blocks: Range<usize>,
}

/// Twice a block's index within its patch, plus one if the pair is added transposed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slot(pub u16);

impl Slot {
    pub fn new(index: usize, transposed: bool) -> Self {
        Self(2 * index as u16 + u16::from(transposed))
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0 >> 1)
    }

    #[inline(always)]
    pub fn transposed(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Scatter {
    pub fn block_count(&self) -> usize {
        self.patches.last().map_or(0, |patch| patch.blocks.end)
    }
}
