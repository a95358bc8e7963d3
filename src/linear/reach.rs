//! What a factor and the solves on a crack's nodes will cost, counted on the elimination tree.

use super::Unknowns;
use super::fronts::{Front, Tree};
use crate::mesh::Mesh;

/// Of the fronts between some nodes and the root.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reach {
    /// Those of the factor.
    pub entries: f64,
    /// Of FᵀK⁻¹F, for columns F that are spread evenly over the nodes, and the entries of L⁻¹F.
    pub flops: f64,
    pub reduced_entries: f64,
}

impl Reach {
    pub(super) fn of(tree: &Tree, nodes: impl Iterator<Item = u32>, columns_a_node: f64) -> Self {
        let mut positions = Vec::from_iter(nodes.map(|node| tree.positions[node as usize]));
        positions.sort_unstable();
        let mut reach = Self::default();
        reach.add(&tree.root, &positions, columns_a_node);
        reach
    }

    fn add(&mut self, front: &Front, positions: &[u32], columns_a_node: f64) {
        let [first, end] = [front.positions.start, front.positions.end]
            .map(|position| positions.partition_point(|&other| other < position));
        if first == end {
            return;
        }
        let (columns, entries) = (columns_a_node * (end - first) as f64, front.panel().entries() as f64);
        let reduced = columns * front.shape().1 as f64;
        self.entries += entries;
        self.flops += columns * (2.0 * entries + reduced);
        self.reduced_entries += reduced;
        for child in front.children.iter().flat_map(|children| children.iter()) {
            self.add(child, &positions[first..end], columns_a_node);
        }
    }
}

/// The bytes of a factor, known before it is made.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    pub kept: f64,
    /// While it is being made.
    pub peak: f64,
    /// What a forward sweep holds for each column, if it visits every front.
    pub swept: f64,
    /// What forming the cracks' flexibility holds for a while.
    pub reduced: f64,
}

impl Footprint {
    /// The cracks have so many `columns`, on these `nodes`.
    pub fn of(mesh: &Mesh, unknowns: &Unknowns, nodes: &[u32], columns: usize) -> Self {
        fn rows(front: &Front) -> usize {
            front.shape().0
                + front.children.iter().flat_map(|children| children.iter()).map(rows).sum::<usize>()
        }
        let tree = Tree::new(mesh, unknowns, &[]);
        let reach = Reach::of(&tree, nodes.iter().copied(), columns as f64 / nodes.len() as f64);
        let [kept, peak, swept] =
            [tree.root.entries, tree.root.peak_entries, rows(&tree.root)].map(|count| 8.0 * count as f64);
        Self { kept, peak, swept, reduced: 8.0 * reach.reduced_entries }
    }
}
