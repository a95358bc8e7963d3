//! Where the cells' stiffness goes in a sparse matrix.

use std::ops::Range;

/// A sparse matrix stored as a sum of small patches of cells, so that no two patches write to one value.
///
/// Its values come in blocks: a square for the coupling of two nodes, row by row.
#[derive(Clone, Debug, Default)]
pub struct Scatter {
    /// In order: each begins where the one before ends, in cells and in blocks.
    pub patches: Vec<Patch>,
    /// The cells of all patches.
    pub cells: Vec<u32>,
    slots: Vec<Slot>,
    /// Where each entry of `cells` ends in `slots`.
    ends: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Patch {
    /// Its part of [`Scatter::cells`].
    pub cells: Range<usize>,
    /// Its part of the blocks.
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

    /// Adds a cell to the next patch, with where each of its node pairs goes among that patch's blocks.
    pub fn add_cell(&mut self, cell: u32, slots: impl IntoIterator<Item = Slot>) {
        self.cells.push(cell);
        self.slots.extend(slots);
        self.ends.push(self.slots.len());
    }

    /// Makes a patch, with so many blocks, of the cells since the last.
    pub fn end_patch(&mut self, blocks: usize) {
        let (first_cell, first_block) =
            (self.patches.last().map_or(0, |it| it.cells.end), self.block_count());
        self.patches
            .push(Patch { cells: first_cell..self.cells.len(), blocks: first_block..first_block + blocks });
    }

    pub fn append(&mut self, other: Self) {
        let (cells, blocks, slots) = (self.cells.len(), self.block_count(), self.slots.len());
        self.patches.extend(other.patches.iter().map(|patch| Patch {
            cells: cells + patch.cells.start..cells + patch.cells.end,
            blocks: blocks + patch.blocks.start..blocks + patch.blocks.end,
        }));
        self.cells.extend(other.cells);
        self.slots.extend(other.slots);
        self.ends.extend(other.ends.iter().map(|end| slots + end));
    }

    /// Those of an entry of `cells`.
    #[inline(always)]
    pub fn slots(&self, entry: usize) -> &[Slot] {
        &self.slots[if entry == 0 { 0 } else { self.ends[entry - 1] }..self.ends[entry]]
    }
}
