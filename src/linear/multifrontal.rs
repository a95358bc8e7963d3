//! K = L D Lᵀ, front by front. faer does the dense work, and subtrees are factored side by side.
//!
//! faer's own sparse Cholesky walks the tree on one thread, and has no solve for a sparse right-hand side.

use super::clock::FACTORING;
use super::fronts::Front;
use super::subdomain::Subdomain;
use super::trapezoid::{self, Strip, Trapezoid};
use super::{Correction, LinearError, Phase, both};
use crate::element::pair;
use crate::kernels::{discard, return_freed_memory, zeroed};
use crate::law::modes::inner;

/// A pivot this small beside its diagonal entry is rounding error: something is free to move.
const LOST_PIVOT: f64 = 1e-13;

pub struct Values {
    pub blocks: Vec<f64>,
    /// Cell matrices that are added whole, sorted by cell.
    pub dense: Vec<Correction>,
    pub definite: bool,
}

/// Each front's columns of L, with D on the diagonal, and the Schur complement that the root leaves: its lower triangle,
/// column by column.
pub fn factor(subdomain: &Subdomain, mut values: Values) -> Result<(Vec<f64>, Vec<f64>), LinearError> {
    let root = &subdomain.tree.root;
    let (mut panels, phase) = (zeroed(root.entries), &Phase::begin(FACTORING, Some(root.flops)));
    let (dense, definite, blocks) = (&values.dense[..], values.definite, &mut values.blocks[..]);
    let update = match root.size {
        2 => Elimination::<2> { subdomain, dense, definite, phase }.subtree(root, 0, blocks, &mut panels)?,
        _ => Elimination::<3> { subdomain, dense, definite, phase }.subtree(root, 0, blocks, &mut panels)?,
    };
    let size = root.size * root.boundary.len();
    let (mut schur, mut height) = (Vec::with_capacity(pair(size, 0)), size);
    for strip in update {
        let columns = strip.chunks_exact(height);
        height -= columns.len();
        columns.enumerate().for_each(|(k, column)| schur.extend_from_slice(&column[k..]));
    }
    drop(values);
    return_freed_memory();
    Ok((panels, schur))
}

/// What a front hands to its parent, in the strips of a [`Trapezoid`].
type Update = Vec<Vec<f64>>;

/// The lower triangle of a front: its pivot columns, and then its update. A block has `B` rows.
struct Workspace<'a, const B: usize>(Vec<Strip<'a>>);

impl<const B: usize> Workspace<'_, B> {
    /// The columns of a block, their height, and the row at which they begin.
    #[inline(always)]
    fn columns(&mut self, block: usize) -> (&mut [f64], usize, usize) {
        let index = self.0.partition_point(|strip| strip.start <= B * block) - 1;
        let Strip { start, height, ref mut values, .. } = self.0[index];
        (&mut values[(B * block - start) * height..][..B * height], height, start)
    }

    #[inline(always)]
    fn add_block(&mut self, row: usize, column: usize, block: &[[f64; B]; B]) {
        let (values, height, top) = self.columns(column);
        for j in 0..B {
            let own = &mut values[j * height + B * row - top..][..B];
            (0..B).for_each(|i| own[i] += block[i][j]);
        }
    }

    fn add_child(&mut self, child: &Front, update: Update) {
        let mut rows = &child.parent_rows[..];
        for strip in update {
            let sources = strip.as_chunks::<B>().0.chunks_exact(B * rows.len());
            let blocks = sources.len();
            for (block, source) in sources.enumerate() {
                let (values, height, top) = self.columns(rows[block] as usize);
                for (sums, parts) in values.chunks_exact_mut(height).zip(source.chunks_exact(rows.len())) {
                    let sums = sums.as_chunks_mut::<B>().0;
                    for (&row, part) in rows[block..].iter().zip(&parts[block..]) {
                        let sum = &mut sums[row as usize - top / B];
                        (0..B).for_each(|i| sum[i] += part[i]);
                    }
                }
            }
            rows = &rows[blocks..];
        }
    }

    fn diagonal(&self) -> impl Iterator<Item = f64> {
        self.0.iter().flat_map(|strip| strip.values.iter().step_by(strip.height + 1).copied())
    }

    /// Factors the pivot columns and takes their product off the update. On failure, gives the pivot.
    fn eliminate(&mut self, pivots: usize, definite: bool) -> Result<(), usize> {
        let before = Vec::from_iter(self.diagonal().take(pivots));
        trapezoid::eliminate(&mut self.0, pivots)?;
        let is_lost = |(pivot, before): (f64, f64)| definite && pivot <= LOST_PIVOT * before;
        self.diagonal().zip(before).position(is_lost).map_or(Ok(()), Err)
    }
}

fn blocks_of<const B: usize>(values: &[f64]) -> &[[[f64; B]; B]] {
    values.as_chunks::<B>().0.as_chunks().0
}

struct Elimination<'a, const B: usize> {
    subdomain: &'a Subdomain,
    dense: &'a [Correction],
    definite: bool,
    phase: &'a Phase,
}

impl<const B: usize> Elimination<'_, B> {
    /// Fills the subtree's `panels` from its `blocks`, which it uses up. `leaf` is the index of its first leaf.
    fn subtree(
        &self,
        front: &Front,
        leaf: usize,
        blocks: &mut [f64],
        panels: &mut [f64],
    ) -> Result<Update, LinearError> {
        let ((rows, pivots), layout) = (front.shape(), front.panel());
        let (panel, below) = panels.split_at_mut(layout.entries());
        let mut children = None;
        if let Some([first, second]) = front.children.as_deref() {
            let (patches, middle) = (&self.subdomain.scatter.patches, leaf + first.leaves);
            let (first_panels, second_panels) = below.split_at_mut(first.entries);
            let (first_blocks, second_blocks) =
                blocks.split_at_mut(B * B * (patches[middle].blocks.start - patches[leaf].blocks.start));
            let updates = both(
                front.is_large(),
                || self.subtree(first, leaf, first_blocks, first_panels),
                || self.subtree(second, middle, second_blocks, second_panels),
            );
            children = Some([(first, updates.0?), (second, updates.1?)]);
            discard(blocks);
        }
        let rest = Trapezoid::triangle(rows - pivots);
        let mut update = rest.zeros();
        let strips = layout.place(0, layout.split(panel));
        let mut work =
            Workspace(strips.chain(rest.place(pivots, update.iter_mut().map(|it| &mut it[..]))).collect());
        match children {
            Some(children) => children.into_iter().for_each(|(child, update)| work.add_child(child, update)),
            None => self.fill_leaf(front, leaf, blocks, &mut work),
        }
        work.eliminate(pivots, self.definite).map_err(|pivot| self.singular(front, pivot))?;
        // A small subtree counts with its parent, so that the threads seldom meet here.
        if front.is_large() {
            let large = front.children.iter().flat_map(|both| both.iter()).filter(|child| child.is_large());
            self.phase.advance(front.flops - large.map(|child| child.flops).sum::<f64>());
        }
        Ok(update)
    }

    fn fill_leaf(&self, front: &Front, leaf: usize, blocks: &[f64], work: &mut Workspace<B>) {
        let Subdomain { scatter, places, tree, .. } = self.subdomain;
        for (&[row, column], block) in
            places[scatter.patches[leaf].blocks.clone()].iter().zip(blocks_of(blocks))
        {
            work.add_block(row.into(), column.into(), block);
        }
        for &cell in &tree.cells[front.cells.clone()] {
            let from = &self.dense[self.dense.partition_point(|&(other, _)| other < cell)..];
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
