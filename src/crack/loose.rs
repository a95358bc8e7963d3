//! Finds a piece of the body that cracks have cut loose. Each rank finds those of its own cells, and rank 0 joins them.

use crate::mesh::{Mesh, Parts, Shape, Vector};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Nodes that hang together.
#[derive(Default, Serialize, Deserialize)]
pub struct Fragment {
    is_held: bool,
    /// Its uncut cells, and a point in one of them.
    cells: usize,
    place: Vector,
    /// The names of its nodes that other meshes have too.
    shared: Vec<u32>,
}

/// Those that are loose, or that other meshes may go on with.
///
/// `severed` has a bit for each of a cell's [`Shape::half_edges`] that is cut, and `shared` each node with its name.
pub fn fragments(
    mesh: &Mesh,
    severed: &BTreeMap<u32, u32>,
    held: impl Iterator<Item = u32>,
    shared: impl Iterator<Item = (u32, u32)>,
) -> Vec<Fragment> {
    let mut parts = Parts::new(mesh.nodes.len());
    for (cell, nodes) in (0..).zip(mesh.cells.iter()) {
        let (links, half_edges) =
            (severed.get(&cell).copied().unwrap_or(0), Shape::with_nodes(nodes.len()).half_edges());
        let whole = half_edges.enumerate().filter(|(place, _)| links >> place & 1 == 0);
        whole.for_each(|(_, [from, to])| parts.join(nodes[from], nodes[to]));
    }
    let mut found = BTreeMap::<u32, (Fragment, Vec<u32>)>::new();
    held.for_each(|node| found.entry(parts.root(node)).or_default().0.is_held = true);
    shared.for_each(|(node, name)| found.entry(parts.root(node)).or_default().0.shared.push(name));
    for (cell, nodes) in (0..).zip(mesh.cells.iter()).filter(|(cell, _)| !severed.contains_key(cell)) {
        let (fragment, cells) = found.entry(parts.root(nodes[0])).or_default();
        cells.extend((!fragment.is_held).then_some(cell));
    }
    let placed = |(fragment, cells): (Fragment, Vec<u32>)| {
        let place = cells.get(cells.len() / 2).map_or([0.0; 3], |&cell| mesh.middle(cell));
        Fragment { cells: cells.len(), place, ..fragment }
    };
    found.into_values().map(placed).filter(|it| it.cells > 0 || !it.shared.is_empty()).collect()
}

/// A point of the largest fragment that hangs together with no held one.
pub fn loose_part(fragments: &[Fragment]) -> Option<Vector> {
    let (mut parts, mut first_with) = (Parts::new(fragments.len()), BTreeMap::new());
    for (index, fragment) in (0..).zip(fragments) {
        fragment.shared.iter().for_each(|name| parts.join(index, *first_with.entry(name).or_insert(index)));
    }
    let roots = Vec::from_iter((0..fragments.len() as u32).map(|index| parts.root(index) as usize));
    let mut is_held = vec![false; fragments.len()];
    fragments.iter().zip(&roots).for_each(|(fragment, &root)| is_held[root] |= fragment.is_held);
    // A few nodes between two cracks are no part of the body: it takes a whole cell.
    let loose = fragments.iter().zip(roots).filter(|&(fragment, root)| fragment.cells > 0 && !is_held[root]);
    loose.map(|(fragment, _)| fragment).max_by_key(|fragment| fragment.cells).map(|fragment| fragment.place)
}
