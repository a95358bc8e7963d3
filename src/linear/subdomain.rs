//! The cells of one process: their ordering, and the layout of their sparse matrix.

use super::fronts::{Front, Tree};
use super::multifrontal::{self, Values};
use super::substitution::Factor;
use super::{Clock, Correction, LinearError, Unknowns, Work};
use crate::element::pair;
use crate::kernels::{Bulk, BulkKernels, Scatter, Slot};
use rayon::prelude::*;
use std::sync::Arc;

pub struct Subdomain {
    pub bulk: Arc<Bulk>,
    pub unknowns: Unknowns,
    pub tree: Tree,
    /// A patch for each leaf of the tree.
    pub scatter: Scatter,
    /// Row and column in its leaf's front, for each block of the sparse matrix.
    pub places: Vec<[u16; 2]>,
    /// Cells with a restrained node. They bypass the sparse matrix, so that the kernels need not know of restraints.
    pub restrained: Vec<u32>,
    pub kernels: Arc<dyn BulkKernels>,
    pub clock: Arc<Clock>,
}

impl Subdomain {
    pub fn new(
        bulk: Arc<Bulk>,
        unknowns: Unknowns,
        interface: &[u32],
        kernels: Arc<dyn BulkKernels>,
        clock: Arc<Clock>,
    ) -> Arc<Self> {
        let (tree, (scatter, places), restrained) = clock.time(Work::Order, || {
            let tree = Tree::new(&bulk.mesh, &unknowns, interface);
            let layout = lay_out(&tree, &bulk, &unknowns);
            let cells = 0..bulk.mesh.cells.len() as u32;
            (
                tree,
                layout,
                cells.filter(|&cell| unknowns.restrains(&bulk.mesh.cells[cell as usize])).collect(),
            )
        });
        Arc::new(Self { bulk, unknowns, tree, scatter, places, restrained, kernels, clock })
    }

    /// With these corrections: the factor, and the lower triangle of the Schur complement on the interface, column by column.
    pub fn eliminate(
        self: &Arc<Self>,
        mut dense: Vec<Correction>,
        definite: bool,
    ) -> Result<(Factor, Vec<f64>), LinearError> {
        let values = self.clock.time(Work::Assemble, || {
            dense.extend(self.restrained.iter().copied().zip(self.kernels.stiffness(&self.restrained)?));
            dense.sort_by_key(|&(cell, _)| cell);
            let blocks = self.kernels.assemble(&self.scatter)?;
            Ok::<_, LinearError>(Values { blocks, dense, definite })
        })?;
        let (panels, schur) = self.clock.time(Work::Factorize, || multifrontal::factor(self, values))?;
        Ok((Factor { subdomain: self.clone(), panels }, schur))
    }
}

fn lay_out(tree: &Tree, bulk: &Bulk, unknowns: &Unknowns) -> (Scatter, Vec<[u16; 2]>) {
    let mut leaves = Vec::new();
    tree.root.collect_leaves(&mut leaves);
    let runs: Vec<_> =
        leaves.par_chunks(256).map(|leaves| lay_out_leaves(leaves, tree, bulk, unknowns)).collect();
    let (mut whole, mut all_places) = (Scatter::default(), Vec::new());

    all_places.reserve(runs.iter().map(|(_, places)| places.len()).sum());
    for (run, places) in runs {
        whole.append(run);
        all_places.extend(places);
    }
    (whole, all_places)
}

fn lay_out_leaves(
    leaves: &[&Front],
    tree: &Tree,
    bulk: &Bulk,
    unknowns: &Unknowns,
) -> (Scatter, Vec<[u16; 2]>) {
    const UNSEEN: u16 = u16::MAX;
    let (mut scatter, mut places, mut seen) = (Scatter::default(), Vec::new(), Vec::new());
    let (mut rows, mut slots) = (Vec::new(), Vec::new());
    for leaf in leaves {
        let first_block = places.len();
        seen.clear();
        seen.resize(pair(leaf.pivots + leaf.boundary.len(), 0), UNSEEN);
        for &cell in &tree.cells[leaf.cells.clone()] {
            let nodes = &bulk.mesh.cells[cell as usize];
            if unknowns.restrains(nodes) {
                continue;
            }
            rows.clear();
            rows.extend(nodes.iter().map(|&node| leaf.row_of(tree.positions[node as usize])));
            for a in 0..rows.len() {
                for b in 0..=a {
                    let (row, column) = (rows[a].max(rows[b]), rows[a].min(rows[b]));
                    let index = &mut seen[pair(row, column)];
                    if *index == UNSEEN {
                        *index = (places.len() - first_block) as u16;
                        places.push([row as u16, column as u16]);
                    }
                    slots.push(Slot::new(usize::from(*index), rows[a] < rows[b]));
                }
            }
            scatter.add_cell(cell, slots.drain(..));
        }
        scatter.end_patch(places.len() - first_block);
    }
    (scatter, places)
}
