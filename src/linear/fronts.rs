//! The elimination tree. A block is eliminated in the smallest part that holds all its cells.

use super::dissection::{Part, dissections};
use super::trapezoid::Trapezoid;
use super::{Unknowns, both};
use crate::mesh::Mesh;
use rayon::prelude::*;
use std::ops::Range;

/// One dense step of the elimination. Its rows are its pivots, then its boundary.
#[derive(Debug, Default)]
pub struct Front {
    /// Its part of [`Tree::cells`].
    pub cells: Range<usize>,
    /// Positions eliminated in this subtree. Its own pivots come last.
    pub positions: Range<u32>,
    /// Unknowns in a block.
    pub size: usize,
    pub pivots: usize,
    /// The later positions that the subtree touches, rising.
    pub boundary: Vec<u32>,
    /// The parent's row for each boundary block.
    pub parent_rows: Vec<u32>,
    pub children: Option<Box<[Front; 2]>>,
    /// Entries of the factor in this subtree. Its own come first, so that a backward sweep reads straight on.
    pub entries: usize,
    /// The most entries at once while the subtree is factored, with those of the updates that wait.
    pub peak_entries: usize,
    pub leaves: usize,
    pub flops: f64,
    /// The pivot blocks, until they have positions.
    eliminated: Vec<u32>,
}

impl Front {
    pub fn first_pivot(&self) -> u32 {
        self.positions.end - self.pivots as u32
    }

    /// Scalar rows and columns of its panel in the factor.
    pub fn shape(&self) -> (usize, usize) {
        (self.size * (self.pivots + self.boundary.len()), self.size * self.pivots)
    }

    pub fn panel(&self) -> Trapezoid {
        let (rows, columns) = self.shape();
        Trapezoid::new(rows, columns)
    }

    fn update_entries(&self) -> usize {
        Trapezoid::triangle(self.size * self.boundary.len()).entries()
    }

    /// The block row of a position that the front holds.
    pub fn row_of(&self, position: u32) -> usize {
        if position < self.positions.end {
            (position - self.first_pivot()) as usize
        } else {
            self.pivots + self.boundary.partition_point(|&other| other < position)
        }
    }

    /// Whether its two subtrees are worth a thread each.
    pub fn is_large(&self) -> bool {
        self.cells.len() > if self.size == 3 { 32 } else { 512 }
    }

    pub fn collect_leaves<'a>(&'a self, leaves: &mut Vec<&'a Front>) {
        match &self.children {
            Some(children) => children.iter().for_each(|child| child.collect_leaves(leaves)),
            None => leaves.push(self),
        }
    }
}

pub struct Tree {
    pub root: Front,
    /// The cells, leaf by leaf.
    pub cells: Vec<u32>,
    /// Where each block comes in the elimination.
    pub positions: Vec<u32>,
}

impl Tree {
    /// The `interface` blocks are not eliminated: they become the root's boundary, in the order given.
    pub fn new(mesh: &Mesh, unknowns: &Unknowns, interface: &[u32]) -> Self {
        let fronts = |(part, cells): (Part, Vec<u32>)| {
            let mut spans = vec![[u32::MAX, 0]; unknowns.blocks];
            for (rank, &cell) in cells.iter().enumerate() {
                unknowns.visit_blocks(&mesh.cells[cell as usize], |block| {
                    let span = &mut spans[block as usize];
                    *span = [span[0].min(rank as u32), rank as u32];
                });
            }
            interface.iter().for_each(|&block| spans[block as usize][1] = u32::MAX);
            (Builder { mesh, unknowns, cells: &cells, spans: &spans }.front(&part, 0), cells)
        };
        let trees: Vec<_> = dissections(mesh, Some(interface)).into_par_iter().map(fronts).collect();
        let ((mut root, eliminated), cells) = trees
            .into_iter()
            .min_by(|((a, _), _), ((b, _), _)| a.flops.total_cmp(&b.flops))
            .expect("straight cuts always serve");

        let mut positions = vec![0; unknowns.blocks];
        number(&mut root, &mut 0, &mut positions);
        interface
            .iter()
            .zip(eliminated..)
            .for_each(|(&block, position)| positions[block as usize] = position);
        sort_boundary(&mut root, &positions);
        root.parent_rows = (0..root.boundary.len() as u32).collect();
        link_children(&mut root, &positions);
        Self { root, cells, positions }
    }
}

struct Builder<'a> {
    mesh: &'a Mesh,
    unknowns: &'a Unknowns,
    cells: &'a [u32],
    /// For each block, the first and last of its cells in `cells`.
    spans: &'a [[u32; 2]],
}

impl Builder<'_> {
    /// The part's front, with its boundary still as blocks, and how many blocks its subtree eliminates.
    fn front(&self, part: &Part, start: usize) -> (Front, u32) {
        let mut front = Front {
            cells: start..start + part.cells,
            leaves: 1,
            size: self.unknowns.size,
            ..Front::default()
        };
        let (mut blocks, mut eliminated, mut waiting) = (Vec::new(), 0, 0);
        if let Some([first, second]) = part.halves.as_deref() {
            let ((first, before), (second, after)) = both(
                front.is_large(),
                || self.front(first, start),
                || self.front(second, start + first.cells),
            );
            blocks = [&first.boundary[..], &second.boundary].concat();
            // Two sorted runs, which the stable sort merges.
            blocks.sort();
            eliminated = before + after;
            front.entries = first.entries + second.entries;
            front.peak_entries = first.peak_entries + second.peak_entries;
            waiting = first.update_entries() + second.update_entries();
            front.leaves = first.leaves + second.leaves;
            front.flops = first.flops + second.flops;
            front.children = Some(Box::new([first, second]));
        } else {
            blocks.reserve(8 * part.cells);
            for &cell in &self.cells[front.cells.clone()] {
                self.unknowns.visit_blocks(&self.mesh.cells[cell as usize], |block| blocks.push(block));
            }
            blocks.sort_unstable();
        }
        blocks.dedup();
        let is_inside = |block: &mut u32| {
            self.spans[*block as usize].iter().all(|&rank| front.cells.contains(&(rank as usize)))
        };
        front.eliminated = blocks.extract_if(.., is_inside).collect();
        front.eliminated.sort_unstable_by_key(|&block| (self.spans[block as usize], block));
        (front.pivots, front.boundary) = (front.eliminated.len(), blocks);

        let (rows, columns) = front.shape();
        front.entries += front.panel().entries();
        front.peak_entries = front.peak_entries.max(front.entries + front.update_entries() + waiting);
        front.flops += ((rows as f64).powi(3) - ((rows - columns) as f64).powi(3)) / 3.0;
        eliminated += front.pivots as u32;
        (front, eliminated)
    }
}

/// Gives the blocks their positions, children first.
fn number(front: &mut Front, next: &mut u32, positions: &mut [u32]) {
    let first = *next;
    front
        .children
        .iter_mut()
        .flat_map(|children| children.iter_mut())
        .for_each(|child| number(child, next, positions));
    for block in std::mem::take(&mut front.eliminated) {
        positions[block as usize] = *next;
        *next += 1;
    }
    front.positions = first..*next;
}

fn sort_boundary(front: &mut Front, positions: &[u32]) {
    front.boundary.iter_mut().for_each(|block| *block = positions[*block as usize]);
    front.boundary.sort_unstable();
}

fn link_children(front: &mut Front, positions: &[u32]) {
    let Some(mut children) = front.children.take() else { return };
    let link = |child: &mut Front| {
        sort_boundary(child, positions);
        child.parent_rows = child.boundary.iter().map(|&position| front.row_of(position) as u32).collect();
        link_children(child, positions);
    };
    let [first, second] = &mut *children;
    both(front.is_large(), || link(first), || link(second));
    front.children = Some(children);
}
