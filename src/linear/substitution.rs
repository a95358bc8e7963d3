//! Solves with a factor. Only fronts between the root and a load, or a wanted block, are visited.

use super::dense::{solve_lower, solve_transposed, subtract_product};
use super::fronts::Front;
use super::subdomain::Subdomain;
use super::{Entry, both, lanes, vectors};
use crate::element::LANES;
use crate::kernels::zeroed;
use faer::MatMut;
use faer::prelude::{Reborrow, ReborrowMut};
use rayon::prelude::*;
use std::sync::Arc;

pub struct Factor {
    pub subdomain: Arc<Subdomain>,
    pub panels: Vec<f64>,
}

/// A front after the forward sweep.
pub struct Swept {
    /// Row by row: D⁻¹L⁻¹f on the pivots, then the forces left on the boundary.
    rows: Vec<f64>,
    children: [Option<Box<Swept>>; 2],
}

impl Factor {
    /// The forward sweep; none if there are no forces.
    pub fn forward(&self, width: usize, mut entries: Vec<Entry>) -> Option<Box<Swept>> {
        let tree = &self.subdomain.tree;

        entries.sort_by_key(|entry| entry.position);
        forward(&tree.root, &self.panels, width, &entries)
    }

    /// The forces that a forward sweep leaves on the interface: a row of `width` values for each unknown.
    pub fn interface_forces<'a>(&self, width: usize, swept: &'a Swept) -> &'a [f64] {
        &swept.rows[self.subdomain.tree.root.shape().1 * width..]
    }

    /// The backward sweep, given the solution on the interface.
    pub fn backward(
        &self,
        width: usize,
        swept: Option<&Swept>,
        interface: &[f64],
        wanted: Option<&[u32]>,
    ) -> Vec<f64> {
        let (tree, stride) = (&self.subdomain.tree, self.subdomain.tree.root.size * width);
        let (sorted, ranks): (Vec<u32>, Vec<u32>) = match wanted {
            None => ((0..tree.root.positions.end).collect(), Vec::new()),
            Some(blocks) => {
                let positions = || blocks.iter().map(|&block| tree.positions[block as usize]);
                let mut sorted: Vec<u32> = positions().collect();
                sorted.sort_unstable();
                sorted.dedup();
                let rank = |position: u32| sorted.partition_point(|&other| other < position) as u32;
                let ranks = positions().map(rank).collect();
                (sorted, ranks)
            }
        };
        let (own, shared) = (sorted.len() * stride, if wanted.is_none() { interface } else { &[] });
        let mut solved = zeroed(own + shared.len());
        backward(&tree.root, &self.panels, width, swept, interface, &sorted, &mut solved[..own]);
        solved[own..].copy_from_slice(shared);
        let ranks = if wanted.is_some() { &ranks } else { &tree.positions };
        let mut solution = zeroed(ranks.len() * stride);
        solution.par_chunks_mut(stride).zip(ranks).with_min_len(1 << 14).for_each(|(block, &rank)| {
            block.iter_mut().zip(&solved[rank as usize * stride..]).for_each(|(to, from)| *to = *from);
        });
        solution
    }
}

/// The panels of the first subtree, of the second, and of the front itself.
pub(super) fn split_panels<'a>(front: &Front, panels: &'a [f64]) -> [&'a [f64]; 3] {
    let (own, below) = panels.split_at(front.panel().entries());
    let (first, second) = below.split_at(front.children.as_ref().map_or(0, |children| children[0].entries));
    [first, second, own]
}

/// `entries` are those of this subtree, by rising position.
fn forward(front: &Front, panels: &[f64], width: usize, entries: &[Entry]) -> Option<Box<Swept>> {
    if entries.is_empty() {
        return None;
    }
    let ((height, _), stride) = (front.shape(), front.size * width);
    let [first_panels, second_panels, panel] = split_panels(front, panels);
    let (below, own) =
        entries.split_at(entries.partition_point(|entry| entry.position < front.first_pivot()));
    let mut swept = Swept { rows: vec![0.0; height * width], children: [None, None] };
    if let Some(children @ [first, second]) = front.children.as_deref() {
        let (early, late) =
            below.split_at(below.partition_point(|entry| entry.position < first.positions.end));
        swept.children = both(
            front.is_large() && !early.is_empty() && !late.is_empty(),
            || forward(first, first_panels, width, early),
            || forward(second, second_panels, width, late),
        )
        .into();
        for (child, result) in children.iter().zip(&swept.children) {
            let Some(result) = result else { continue };
            for (&row, forces) in
                child.parent_rows.iter().zip(result.rows[child.pivots * stride..].chunks_exact(stride))
            {
                swept.rows[row as usize * stride..]
                    .iter_mut()
                    .zip(forces)
                    .for_each(|(sum, force)| *sum += force);
            }
        }
    }
    for entry in own {
        let at = front.row_of(entry.position) * stride + entry.column as usize;
        (0..front.size).for_each(|axis| swept.rows[at + axis * width] += entry.force[axis]);
    }

    let layout = front.panel();
    for (start, strip) in layout.strips(panel) {
        let rows = &mut swept.rows[start * width..];
        if width == 1 {
            vectors::sweep_forward(strip, rows);
        } else if width == LANES {
            lanes::sweep_forward(strip, rows);
        } else {
            let (top, below) = layout.parts(start, strip);
            let (mut solved, rest) =
                MatMut::from_row_major_slice_mut(rows, height - start, width).split_at_row_mut(top.nrows());
            solve_lower(top, solved.rb_mut());
            subtract_product(rest, below, solved.rb());
        }
    }
    for (row, pivot) in swept.rows.chunks_exact_mut(width).zip(layout.diagonal(panel)) {
        let inverse = 1.0 / pivot;
        row.iter_mut().for_each(|value| *value *= inverse);
    }
    Some(Box::new(swept))
}

fn gather<const STRIDE: usize>(blocks: &[u32], values: &[f64], rows: &mut Vec<f64>) {
    rows.extend(blocks.iter().flat_map(|&block| values.as_chunks::<STRIDE>().0[block as usize]));
}

/// Writes the solution at the `wanted` positions of this subtree. `parent` is the solution on the parent's rows.
fn backward(
    front: &Front,
    panels: &[f64],
    width: usize,
    swept: Option<&Swept>,
    parent: &[f64],
    wanted: &[u32],
    solution: &mut [f64],
) {
    if wanted.is_empty() {
        return;
    }
    let ((height, pivots), stride) = (front.shape(), front.size * width);
    let [first_panels, second_panels, panel] = split_panels(front, panels);
    let mut rows = Vec::with_capacity(height * width);
    match swept {
        Some(swept) => rows.extend_from_slice(&swept.rows[..pivots * width]),
        None => rows.resize(pivots * width, 0.0),
    }
    // With a length that the compiler knows, a short copy needs no call.
    match stride {
        2 => gather::<2>(&front.parent_rows, parent, &mut rows),
        3 => gather::<3>(&front.parent_rows, parent, &mut rows),
        8 => gather::<8>(&front.parent_rows, parent, &mut rows),
        _ => front
            .parent_rows
            .iter()
            .for_each(|&row| rows.extend_from_slice(&parent[row as usize * stride..][..stride])),
    }
    let layout = front.panel();
    for (start, strip) in layout.strips(panel).rev() {
        let rows = &mut rows[start * width..];
        if width == 1 {
            vectors::sweep_backward(strip, rows);
        } else if width == LANES {
            lanes::sweep_backward(strip, rows);
        } else {
            let (top, below) = layout.parts(start, strip);
            let (mut own, known) =
                MatMut::from_row_major_slice_mut(rows, height - start, width).split_at_row_mut(top.nrows());
            subtract_product(own.rb_mut(), below.transpose(), known.rb());
            solve_transposed(top, own);
        }
    }

    let (below, own) = wanted.split_at(wanted.partition_point(|&position| position < front.first_pivot()));
    let (solution_below, own_solution) = solution.split_at_mut(below.len() * stride);
    // At the root, blocks of the interface may be wanted too.
    if own.len() == front.pivots && own.last().is_none_or(|&last| last < front.positions.end) {
        own_solution.copy_from_slice(&rows[..pivots * width]);
    } else {
        for (&position, block) in own.iter().zip(own_solution.chunks_exact_mut(stride)) {
            block.copy_from_slice(&rows[front.row_of(position) * stride..][..stride]);
        }
    }
    if let Some([first, second]) = front.children.as_deref() {
        let (early, late) = below.split_at(below.partition_point(|&position| position < first.positions.end));
        let (first_solution, second_solution) = solution_below.split_at_mut(early.len() * stride);
        let child = |index: usize| swept.and_then(|swept| swept.children[index].as_deref());
        both(
            front.is_large() && !early.is_empty() && !late.is_empty(),
            || backward(first, first_panels, width, child(0), &rows, early, first_solution),
            || backward(second, second_panels, width, child(1), &rows, late, second_solution),
        );
    }
}
