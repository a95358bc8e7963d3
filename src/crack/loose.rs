//! Finds a part of the body that cracks have cut loose.

use crate::mesh::{Mesh, Parts, Shape, Vector};
use std::collections::BTreeMap;

/// A point of a part that is cut off from all `held` nodes.
///
/// Each of the `cuts` is a cell, and a bit for each of its [`Shape::half_edges`] that is severed.
pub fn loose_part(
    mesh: &Mesh,
    cuts: impl Iterator<Item = (u32, u32)>,
    held: impl Iterator<Item = u32>,
) -> Option<Vector> {
    let mut severed: BTreeMap<u32, u32> = BTreeMap::new();
    cuts.for_each(|(cell, links)| *severed.entry(cell).or_default() |= links);
    if severed.is_empty() {
        return None;
    }
    let mut parts = Parts::new(mesh.nodes.len());
    for (cell, nodes) in (0..).zip(mesh.cells.iter()) {
        let links = severed.get(&cell).copied().unwrap_or(0);
        for (_, [from, to]) in Shape::with_nodes(nodes.len())
            .half_edges()
            .enumerate()
            .filter(|(place, _)| links >> place & 1 == 0)
        {
            parts.join(nodes[from], nodes[to]);
        }
    }
    let mut is_held = vec![false; mesh.nodes.len()];
    held.for_each(|node| is_held[parts.root(node) as usize] = true);
    // A few nodes between two cracks are no part of the body: it takes a whole cell.
    let whole = (0..).zip(mesh.cells.iter()).filter(|(cell, _)| !severed.contains_key(cell));
    let loose: Vec<u32> =
        whole.filter(|(_, nodes)| !is_held[parts.root(nodes[0]) as usize]).map(|(cell, _)| cell).collect();
    loose.get(loose.len() / 2).map(|&cell| mesh.middle(cell))
}
