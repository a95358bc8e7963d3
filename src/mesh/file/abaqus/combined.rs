//! Surfaces, and those that `COMBINE` makes of others.

use super::deck::Combination;
use crate::mesh::RawCell;
use crate::mesh::raw::distinct;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Surface {
    pub nodes: Vec<u32>,
    pub edges: Vec<[u32; 2]>,
    /// Cells whose free sides belong to it.
    pub skin: Vec<u32>,
}

impl Surface {
    /// What it costs to combine it, in members looked at.
    pub fn effort(&self, cells: &[RawCell]) -> usize {
        1 + self.nodes.len() + self.edges.len() + if self.skin.is_empty() { 0 } else { cells.len() }
    }

    pub fn extend(&mut self, combination: Combination, operands: Operands) {
        self.nodes.extend(combine(combination, operands.nodes));
        self.edges.extend(combine(combination, operands.edges));
    }

    fn free_sides(&self, cells: &[RawCell]) -> impl Iterator<Item = [u32; 2]> + use<> {
        let mut owners: BTreeMap<[u32; 2], BTreeSet<Vec<u32>>> = self
            .skin
            .iter()
            .flat_map(|&cell| sides(&cells[cell as usize]))
            .map(|side| (side, [].into()))
            .collect();
        for cell in cells.iter().take_while(|_| !self.skin.is_empty()) {
            for side in sides(cell) {
                // A cell may have been saved twice, so it is known by its nodes.
                owners.entry(side).and_modify(|owners| owners.extend([distinct(cell.nodes().collect())]));
            }
        }
        owners.into_iter().filter(|(_, owners)| owners.len() == 1).map(|(side, _)| side)
    }
}

/// The surfaces to combine, in their order.
#[derive(Default)]
pub struct Operands {
    nodes: Vec<BTreeSet<u32>>,
    edges: Vec<BTreeSet<[u32; 2]>>,
}

impl Operands {
    pub fn push(&mut self, surface: &Surface, cells: &[RawCell]) {
        self.nodes.push(surface.nodes.iter().copied().collect());
        self.edges
            .push(surface.edges.iter().copied().map(undirected).chain(surface.free_sides(cells)).collect());
    }
}

fn combine<T: Ord + Copy>(combination: Combination, sets: Vec<BTreeSet<T>>) -> BTreeSet<T> {
    let step = |mut all: BTreeSet<T>, next: BTreeSet<T>| {
        match combination {
            Combination::Union => all.extend(next),
            Combination::Intersection => all.retain(|member| next.contains(member)),
            Combination::Difference => next.iter().for_each(|member| _ = all.remove(member)),
        }
        all
    };
    sets.into_iter().reduce(step).unwrap_or_default()
}

fn undirected([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

fn sides(cell: &RawCell) -> impl Iterator<Item = [u32; 2]> {
    (0..cell.sides()).map(|side| undirected(cell.ends(side)))
}
