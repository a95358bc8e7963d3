//! K = L D Lᵀ, front by front. faer does the dense work, and subtrees are factored side by side.
//!
//! faer's own sparse Cholesky walks the tree on one thread, and has no solve for a sparse right-hand side.

use super::clock::FACTORING;
use super::fronts::Front;
use super::subdomain::Subdomain;
use super::{Correction, LinearError, Phase, both, dense};
use crate::element::pair;
use crate::kernels::zeroed;
use crate::law::modes::inner;
use faer::MatMut;
use faer::prelude::{Reborrow, ReborrowMut};

/// A pivot this small beside its diagonal entry is rounding error: something is free to move.
const LOST_PIVOT: f64 = 1e-13;

pub struct Values {
    pub blocks: Vec<f64>,
    /// Cell matrices that are added whole, sorted by cell.
    pub dense: Vec<Correction>,
    pub definite: bool,
}

/// Each front's columns of L, with D on the diagonal, and the Schur complement that the root leaves.
pub fn factor(subdomain: &Subdomain, values: &Values) -> Result<(Vec<f64>, Vec<f64>), LinearError> {
    let mut panels = zeroed(subdomain.tree.root.entries);
    let root = &subdomain.tree.root;
    let phase = &Phase::begin(FACTORING, Some(root.flops));
    let schur = match root.size {
        2 => Elimination::<2> { subdomain, values, phase }.subtree(root, 0, &mut panels)?,
        _ => Elimination::<3> { subdomain, values, phase }.subtree(root, 0, &mut panels)?,
    };
    Ok((panels, schur))
}

/// The lower triangle of a front: its pivot columns, and the square that it hands to its parent. A block has `B` rows.
struct Workspace<'a, const B: usize> {
    panel: &'a mut [f64],
    update: Vec<f64>,
    rows: usize,
    pivots: usize,
}

impl<const B: usize> Workspace<'_, B> {
    /// The columns of a block, their height, and the row at which they begin.
    #[inline(always)]
    fn columns(&mut self, block: usize) -> (&mut [f64], usize, usize) {
        let (values, top) =
            if B * block < self.pivots { (&mut *self.panel, 0) } else { (&mut self.update[..], self.pivots) };
        let height = self.rows - top;
        (&mut values[(B * block - top) * height..][..B * height], height, top)
    }

    #[inline(always)]
    fn add_block(&mut self, row: usize, column: usize, block: &[[f64; B]; B]) {
        let (values, height, top) = self.columns(column);
        for j in 0..B {
            let own = &mut values[j * height + B * row - top..][..B];
            (0..B).for_each(|i| own[i] += block[i][j]);
        }
    }

    fn add_child(&mut self, child: &Front, update: &[f64]) {
        let (rows, count) = (&child.parent_rows[..], child.parent_rows.len());
        for (block, source) in update.as_chunks::<B>().0.chunks_exact((B * count).max(1)).enumerate() {
            let (values, height, top) = self.columns(rows[block] as usize);
            let (values, height) = (values.as_chunks_mut::<B>().0, height / B);
            for (index, &row) in (block..).zip(&rows[block..]) {
                for j in 0..B {
                    let (sum, part) =
                        (&mut values[j * height + row as usize - top / B], source[j * count + index]);
                    (0..B).for_each(|i| sum[i] += part[i]);
                }
            }
        }
    }

    /// Factors the pivot columns and takes their product off the update. On failure, gives the pivot.
    fn eliminate(&mut self, definite: bool) -> Result<(), usize> {
        let (pivots, rest) = (self.pivots, self.rows - self.pivots);
        let panel = MatMut::from_column_major_slice_mut(self.panel, self.rows, pivots);
        let (mut top, below) = panel.split_at_row_mut(pivots);
        let diagonal: Vec<f64> = (0..pivots).map(|k| top[(k, k)]).collect();
        dense::ldlt(top.rb_mut())?;
        if definite && let Some(lost) = (0..pivots).find(|&k| top[(k, k)] <= LOST_PIVOT * diagonal[k]) {
            return Err(lost);
        }
        dense::eliminate(top.rb(), below, MatMut::from_column_major_slice_mut(&mut self.update, rest, rest));
        Ok(())
    }
}

fn blocks_of<const B: usize>(values: &[f64]) -> &[[[f64; B]; B]] {
    values.as_chunks::<B>().0.as_chunks().0
}

struct Elimination<'a, const B: usize> {
    subdomain: &'a Subdomain,
    values: &'a Values,
    phase: &'a Phase,
}

impl<const B: usize> Elimination<'_, B> {
    /// Fills the subtree's `panels`, and returns its update. `leaf` is the index of its first leaf.
    fn subtree(&self, front: &Front, leaf: usize, panels: &mut [f64]) -> Result<Vec<f64>, LinearError> {
        let (rows, pivots) = front.shape();
        let (panel, below) = panels.split_at_mut(rows * pivots);
        let workspace = |panel| Workspace { panel, update: zeroed((rows - pivots).pow(2)), rows, pivots };
        let mut work;
        if let Some([first, second]) = front.children.as_deref() {
            let (first_panels, second_panels) = below.split_at_mut(first.entries);
            let updates = both(
                front.is_large(),
                || self.subtree(first, leaf, first_panels),
                || self.subtree(second, leaf + first.leaves, second_panels),
            );
            work = workspace(panel);
            work.add_child(first, &updates.0?);
            work.add_child(second, &updates.1?);
        } else {
            work = workspace(panel);
            self.fill_leaf(front, leaf, &mut work);
        }
        if pivots > 0 {
            work.eliminate(self.values.definite).map_err(|pivot| self.singular(front, pivot))?;
        }
        // A small subtree counts with its parent, so that the threads seldom meet here.
        if front.is_large() {
            let large = front.children.iter().flat_map(|both| both.iter()).filter(|child| child.is_large());
            self.phase.advance(front.flops - large.map(|child| child.flops).sum::<f64>());
        }
        Ok(work.update)
    }

    fn fill_leaf(&self, front: &Front, leaf: usize, work: &mut Workspace<B>) {
        let Subdomain { scatter, places, tree, .. } = self.subdomain;
        let own = scatter.patches[leaf].blocks.clone();
        for (&[row, column], block) in places[own.clone()].iter().zip(&blocks_of(&self.values.blocks)[own]) {
            work.add_block(row.into(), column.into(), block);
        }
        for &cell in &tree.cells[front.cells.clone()] {
            let from = &self.values.dense[self.values.dense.partition_point(|&(other, _)| other < cell)..];
            for (_, stiffness) in from.iter().take_while(|&&(other, _)| other == cell) {
                self.add_cell(front, cell, blocks_of(stiffness), work);
            }
        }
    }

    /// Adds Tᵀ K T, where T gives the cell's displacements from the unknowns.
    fn add_cell(&self, front: &Front, cell: u32, stiffness: &[[[f64; B]; B]], work: &mut Workspace<B>) {
        let Subdomain { bulk, unknowns, tree, .. } = self.subdomain;
        let row_of = |block: u32| front.row_of(tree.positions[block as usize]);
        let mut add = |(row, row_part): (usize, usize), (column, column_part): (usize, usize), value: f64| {
            let (values, height, top) = work.columns(column);
            values[column_part * height + B * row + row_part - top] += value;
        };
        let mut terms = Vec::with_capacity(16);
        for (local, &node) in bulk.mesh.cells[cell as usize].iter().enumerate() {
            let frame = unknowns.frame(node);
            terms.extend(frame.terms().map(|(block, part, axis)| (local, (row_of(block), part), axis)));
            // A component that moves nothing gets a unit diagonal, and so stays zero.
            let unused = (0..B).filter(|&part| !frame.unknowns.contains(&Some((node, part))));
            let rigid = frame.terms().filter(|&(block, ..)| block != node);
            let spare = rigid.flat_map(|(block, ..)| (1..B).map(move |part| (row_of(block), part)));
            unused.map(|part| (row_of(node), part)).chain(spare).for_each(|idle| add(idle, idle, 1.0));
        }
        for &(a, row, left) in &terms {
            for &(b, column, right) in terms.iter().filter(|(_, column, _)| column.0 <= row.0) {
                let (block, (first, second)) =
                    (&stiffness[pair(a.max(b), a.min(b))], if a < b { (right, left) } else { (left, right) });
                add(row, column, (0..B).map(|i| first[i] * inner(&block[i], &second)).sum());
            }
        }
    }

    fn singular(&self, front: &Front, pivot: usize) -> LinearError {
        let Subdomain { bulk, tree, .. } = self.subdomain;
        let position = front.first_pivot() + (pivot / B) as u32;
        let node = tree.positions.iter().position(|&other| other == position);
        let place = node.and_then(|node| bulk.mesh.nodes.get(node).copied());
        LinearError::Singular(
            bulk.mesh.spell(place.unwrap_or_else(|| bulk.mesh.middle(tree.cells[front.cells.start]))),
        )
    }
}
