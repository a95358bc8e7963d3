//! Finds a part of the body that cracks have cut loose.

use super::Piece;
use crate::mesh::{Mesh, Parts, Point};
use std::collections::BTreeMap;

/// A point of a part that the `broken` pieces cut off from all `held` nodes.
pub fn loose_part<'a>(
    mesh: &Mesh,
    broken: impl Iterator<Item = &'a Piece>,
    held: impl Iterator<Item = u32>,
) -> Option<Point> {
    // A junction has two cuts, and so up to four sides.
    let mut cuts: BTreeMap<u32, Vec<u8>> = BTreeMap::new();
    broken.for_each(|piece| cuts.entry(piece.cell).or_default().push(piece.cut.plus_nodes));
    if cuts.is_empty() {
        return None;
    }
    let mut parts = Parts::new(mesh.nodes.len());
    for (cell, nodes) in (0..).zip(&mesh.cells) {
        let masks = cuts.get(&cell).map_or(&[][..], Vec::as_slice);
        for node in 1..8 {
            let same_side = |&other: &usize| masks.iter().all(|mask| (mask >> node ^ mask >> other) & 1 == 0);
            if let Some(other) = (0..node).find(same_side) {
                parts.join(nodes[node], nodes[other]);
            }
        }
    }
    let mut is_held = vec![false; mesh.nodes.len()];
    held.for_each(|node| is_held[parts.root(node) as usize] = true);
    // A few nodes between two cracks are no part of the body: it takes a whole cell.
    let whole = (0..).zip(&mesh.cells).filter(|(cell, _)| !cuts.contains_key(cell));
    let loose: Vec<u32> =
        whole.filter(|(_, nodes)| !is_held[parts.root(nodes[0]) as usize]).map(|(cell, _)| cell).collect();
    loose.get(loose.len() / 2).map(|&cell| mesh.centre(cell))
}
