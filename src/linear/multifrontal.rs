//! K = L D Lᵀ, front by front. faer does the dense work, and subtrees are factored side by side.
//!
//! faer's own sparse Cholesky walks the tree on one thread, and has no solve for a sparse right-hand side.

use super::fronts::Front;
use super::subdomain::Subdomain;
use super::{Correction, LinearError, both, dense};
use crate::element::quad8::{Stiffness, pair};
use crate::kernels::{Block, zeroed};
use faer::MatMut;
use faer::prelude::{Reborrow, ReborrowMut};

/// A pivot this small beside its diagonal entry is rounding error: something is free to move.
const LOST_PIVOT: f64 = 1e-13;

pub struct Values {
    pub blocks: Vec<Block>,
    /// Cell matrices that are added whole, sorted by cell.
    pub dense: Vec<Correction>,
    pub definite: bool,
}

/// Each front's columns of L, with D on the diagonal, and the Schur complement that the root leaves.
pub fn factor(subdomain: &Subdomain, values: &Values) -> Result<(Vec<f64>, Vec<f64>), LinearError> {
    let mut panels = zeroed(subdomain.tree.root.entries);
    let schur = Elimination { subdomain, values }.subtree(&subdomain.tree.root, 0, &mut panels)?;
    Ok((panels, schur))
}

/// The lower triangle of a front: its pivot columns, and the square that it hands to its parent.
struct Workspace<'a> {
    panel: &'a mut [f64],
    update: Vec<f64>,
    rows: usize,
    pivots: usize,
}

impl Workspace<'_> {
    /// Two neighbouring columns, and the row at which they begin.
    #[inline(always)]
    fn columns(&mut self, block: usize) -> (&mut [f64], &mut [f64], usize) {
        let (values, top) =
            if 2 * block < self.pivots { (&mut *self.panel, 0) } else { (&mut self.update[..], self.pivots) };
        let height = self.rows - top;
        let (first, second) = values[(2 * block - top) * height..][..2 * height].split_at_mut(height);
        (first, second, top)
    }

    #[inline(always)]
    fn add_block(&mut self, row: usize, column: usize, [xx, xy, yx, yy]: Block) {
        let (first, second, top) = self.columns(column);
        let row = 2 * row - top;
        first[row] += xx;
        first[row + 1] += yx;
        second[row] += xy;
        second[row + 1] += yy;
    }

    fn add_child(&mut self, child: &Front, update: &[f64]) {
        let height = 2 * child.parent_rows.len();
        for (block, source) in update.chunks_exact((2 * height).max(1)).enumerate() {
            let (first, second, top) = self.columns(child.parent_rows[block] as usize);
            let (first, second) = (first.as_chunks_mut::<2>().0, second.as_chunks_mut::<2>().0);
            let sources = source[2 * block..height]
                .as_chunks::<2>()
                .0
                .iter()
                .zip(source[height + 2 * block..].as_chunks::<2>().0);
            for (&row, (a, b)) in child.parent_rows[block..].iter().zip(sources) {
                let row = row as usize - top / 2;
                first[row] = [first[row][0] + a[0], first[row][1] + a[1]];
                second[row] = [second[row][0] + b[0], second[row][1] + b[1]];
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

struct Elimination<'a> {
    subdomain: &'a Subdomain,
    values: &'a Values,
}

impl Elimination<'_> {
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
        Ok(work.update)
    }

    fn fill_leaf(&self, front: &Front, leaf: usize, work: &mut Workspace) {
        let Subdomain { scatter, places, tree, .. } = self.subdomain;
        let own = scatter.patches[leaf].blocks.clone();
        for (&[row, column], &block) in places[own.clone()].iter().zip(&self.values.blocks[own]) {
            work.add_block(row.into(), column.into(), block);
        }
        for &cell in &tree.cells[front.cells.clone()] {
            let from = &self.values.dense[self.values.dense.partition_point(|&(other, _)| other < cell)..];
            for (_, stiffness) in from.iter().take_while(|&&(other, _)| other == cell) {
                self.add_cell(front, cell, stiffness, work);
            }
        }
    }

    /// Adds Tᵀ K T, where T gives the cell's displacements from the unknowns.
    fn add_cell(&self, front: &Front, cell: u32, stiffness: &Stiffness, work: &mut Workspace) {
        let Subdomain { bulk, unknowns, tree, .. } = self.subdomain;
        let row_of = |block: u32| front.row_of(tree.positions[block as usize]);
        let mut add = |(row, row_part): (usize, usize), (column, column_part): (usize, usize), value: f64| {
            let mut block = [0.0; 4];
            block[2 * row_part + column_part] = value;
            work.add_block(row, column, block);
        };
        let mut terms = Vec::with_capacity(16);
        for (local, &node) in bulk.mesh.cells[cell as usize].iter().enumerate() {
            let frame = unknowns.frame(node);
            terms.extend(frame.terms().map(|(block, part, axis)| (local, (row_of(block), part), axis)));
            // A component that moves nothing gets a unit diagonal, and so stays zero.
            let unused = (0..2).filter(|&part| !frame.unknowns.contains(&Some(2 * node + part as u32)));
            let spare =
                frame.terms().filter(|&(block, ..)| block != node).map(|(block, ..)| (row_of(block), 1));
            unused.map(|part| (row_of(node), part)).chain(spare).for_each(|idle| add(idle, idle, 1.0));
        }
        for &(a, row, [ax, ay]) in &terms {
            for &(b, column, [bx, by]) in terms.iter().filter(|(_, column, _)| column.0 <= row.0) {
                let [xx, mut xy, mut yx, yy] = stiffness[pair(a.max(b), a.min(b))];
                if a < b {
                    (xy, yx) = (yx, xy);
                }
                add(row, column, ax * (xx * bx + xy * by) + ay * (yx * bx + yy * by));
            }
        }
    }

    fn singular(&self, front: &Front, pivot: usize) -> LinearError {
        let Subdomain { bulk, tree, .. } = self.subdomain;
        let position = front.first_pivot() + pivot as u32 / 2;
        let node = tree.positions.iter().position(|&other| other == position);
        let place = node.and_then(|node| bulk.mesh.nodes.get(node).copied());
        LinearError::Singular(place.unwrap_or_else(|| bulk.mesh.centre(tree.cells[front.cells.start])))
    }
}
