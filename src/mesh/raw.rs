//! Triangles and quadrilaterals of either order, and their promotion to 8-node quadrilaterals.

use super::edges::EdgeTable;
use super::geometry::lerp;
use super::{Group, Mesh, Point, split};
use std::collections::BTreeMap;

/// In place of a node that a cell does not have.
pub(super) const ABSENT: u32 = u32::MAX;

/// A triangle or quadrilateral, with or without mid-side nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RawCell {
    pub(super) corners: [u32; 4],
    pub(super) middles: [u32; 4],
}

impl RawCell {
    /// From 3, 4, 6, 8 or 9 nodes: the corners, then the mid-side nodes, then the centre, which is dropped.
    pub fn new(nodes: &[u32]) -> Self {
        assert!(matches!(nodes.len(), 3 | 4 | 6 | 8 | 9), "no cell has {} nodes", nodes.len());
        let sides = if matches!(nodes.len(), 3 | 6) { 3 } else { 4 };
        let from = |first: usize| {
            std::array::from_fn(|side| {
                nodes.get(first + side).filter(|_| side < sides).map_or(ABSENT, |&n| n)
            })
        };
        Self { corners: from(0), middles: from(sides) }
    }

    pub(super) fn sides(&self) -> usize {
        if self.corners[3] == ABSENT { 3 } else { 4 }
    }

    pub(super) fn ends(&self, side: usize) -> [u32; 2] {
        [self.corners[side], self.corners[if side + 1 == self.sides() { 0 } else { side + 1 }]]
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = u32> + use<> {
        self.corners.into_iter().chain(self.middles).filter(|&node| node != ABSENT)
    }

    pub(super) fn ring(&self) -> Option<Ring> {
        Ring::new(self.corners[..self.sides()].iter().copied())
    }

    /// Reverses the order in which the cell is drawn.
    pub(super) fn turn(&mut self) {
        let sides = self.sides();
        self.corners[1..sides].reverse();
        self.middles[..sides].reverse();
    }
}

/// The three or four corners of a face in their order round it, from the lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ring([u32; 4]);

impl Ring {
    /// A repeated corner counts once. None if fewer than three are left.
    pub fn new(corners: impl IntoIterator<Item = u32>) -> Option<Self> {
        let (mut ring, mut count) = ([ABSENT; 4], 0);
        for corner in corners {
            if !ring.contains(&corner) {
                ring[count] = corner;
                count += 1;
            }
        }
        let lowest = (0..count).min_by_key(|&at| ring[at])?;
        ring[..count].rotate_left(lowest);
        (count >= 3).then_some(Self(ring))
    }

    pub fn corners(&self) -> &[u32] {
        &self.0[..if self.0[3] == ABSENT { 3 } else { 4 }]
    }

    pub fn reversed(mut self) -> Self {
        let count = self.corners().len();
        self.0[1..count].reverse();
        self
    }

    /// The same for both ways round.
    pub fn undirected(self) -> Self {
        self.min(self.reversed())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct RawGroup {
    /// Single nodes, which stay single.
    pub points: Vec<u32>,
    /// A node set, which gains the new nodes that lie within it.
    pub nodes: Vec<u32>,
    /// The two ends of each edge. A pair that is no cell's edge is left out.
    pub edges: Vec<[u32; 2]>,
    /// Triangles and quadrilaterals. In a solid they mark faces.
    pub cells: Vec<u32>,
    /// Those whose edges on the boundary belong to it. In a solid they mark faces too.
    pub(super) skin: Vec<u32>,
    /// Tetrahedra, wedges and bricks.
    pub(super) volumes: Vec<u32>,
    /// Those whose faces on the boundary belong to it.
    pub(super) volume_skin: Vec<u32>,
    pub(super) faces: Vec<Ring>,
    pub(super) cells_are_beside: bool,
}

/// Conforming cells, all anticlockwise. Every node belongs to a cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RawMesh {
    pub nodes: Vec<Point>,
    pub cells: Vec<RawCell>,
    pub groups: BTreeMap<String, RawGroup>,
}

impl RawMesh {
    /// Adds the missing mid-side nodes, and splits every cell once if any is a triangle.
    ///
    /// Nodes keep their numbers. So do cells, unless they are split: then the pieces follow in their order.
    pub(super) fn promote(self, edges: &EdgeTable) -> Mesh {
        let Self { mut nodes, mut cells, groups } = self;
        let first_new = nodes.len() as u32;
        for cell in 0..cells.len() {
            for side in 0..cells[cell].sides() {
                if cells[cell].middles[side] != ABSENT {
                    continue;
                }
                let ends = cells[cell].ends(side);
                let known = edges.between(ends).iter().map(|side| side.middle(&cells)).find(|&n| n != ABSENT);
                cells[cell].middles[side] = known.unwrap_or_else(|| {
                    nodes.push(lerp(nodes[ends[0] as usize], nodes[ends[1] as usize], 0.5));
                    nodes.len() as u32 - 1
                });
            }
        }
        let promoted = Promoted { cells: &cells, edges, first_new };
        let groups = groups.into_iter().map(|(name, group)| (name, promoted.group(group))).collect();
        if cells.iter().any(|cell| cell.sides() == 3) {
            return split::split(nodes, &cells, &groups);
        }
        let join = |RawCell { corners: [a, b, c, d], middles: [e, f, g, h] }| [a, b, c, d, e, f, g, h];
        Mesh::section(nodes, cells.into_iter().map(join).collect(), groups)
    }
}

/// Cells that have just been given all their mid-side nodes.
struct Promoted<'a> {
    cells: &'a [RawCell],
    edges: &'a EdgeTable,
    first_new: u32,
}

impl Promoted<'_> {
    fn group(&self, group: RawGroup) -> Group {
        let mut nodes = distinct(group.nodes);
        nodes.extend(self.new_nodes_within(&nodes));
        nodes.extend(group.points);
        let with_middle =
            |&[a, b]: &[u32; 2]| Some([a, self.edges.between([a, b]).first()?.middle(self.cells), b]);
        let mut seen = rustc_hash::FxHashSet::default();
        let edges = group.edges.iter().filter_map(with_middle).filter(|edge| seen.insert(edge[1])).collect();
        Group {
            nodes: distinct(nodes),
            edges,
            faces: Vec::new(),
            cells: distinct(group.cells),
            cells_are_beside: group.cells_are_beside,
        }
    }

    /// The new mid-side nodes between two nodes of a sorted set.
    ///
    /// Where a set follows the boundary round a corner, an inner edge may cut that corner. It is not within the set.
    fn new_nodes_within(&self, set: &[u32]) -> Vec<u32> {
        let holds = |node: &u32| set.binary_search(node).is_ok();
        let spanned = || {
            let edges = set.iter().flat_map(|&node| self.edges.from(node));
            edges.map(|sides| (sides[0].ends(self.cells), sides)).filter(|(ends, _)| ends.iter().all(holds))
        };
        let rim =
            distinct(spanned().filter(|(_, sides)| sides.len() == 1).flat_map(|(ends, _)| ends).collect());
        let covered = |cell: &RawCell| cell.corners[..cell.sides()].iter().all(holds);
        spanned()
            .filter(|(ends, sides)| {
                sides.len() == 1
                    || ends.iter().any(|end| rim.binary_search(end).is_err())
                    || sides.iter().all(|side| covered(&self.cells[side.cell()]))
            })
            .map(|(_, sides)| sides[0].middle(self.cells))
            .filter(|&middle| middle >= self.first_new)
            .collect()
    }
}

pub(super) fn undirected([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// Sorted, with each index once.
pub(super) fn distinct<T: Ord>(mut indices: Vec<T>) -> Vec<T> {
    indices.sort_unstable();
    indices.dedup();
    indices
}

#[cfg(test)]
impl RawMesh {
    pub fn into_mesh(self) -> Mesh {
        let edges = EdgeTable::new(self.nodes.len(), &self.cells);
        self.promote(&edges)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_first_order_cell_takes_the_mid_side_node_of_its_neighbour() {
        let mut nodes = Vec::from_iter(Mesh::grid(1, 1, |point| point).points());
        nodes[5] = [1.1, 0.5];
        nodes.extend([[2.0, 0.0], [2.0, 1.0]]);
        let cells = vec![RawCell::new(&[1, 8, 9, 2]), RawCell::new(&[0, 1, 2, 3, 4, 5, 6, 7])];
        let mesh = RawMesh { nodes, cells, ..RawMesh::default() }.into_mesh();
        assert_eq!((mesh.nodes.len(), mesh.cells[0][7]), (13, 5));
        assert!((mesh.measure() - 2.0).abs() < 1e-15);
    }

    #[test]
    fn a_node_set_does_not_cut_a_corner() {
        let nodes = vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        let cells = vec![RawCell::new(&[0, 1, 3]), RawCell::new(&[1, 2, 3])];
        let groups = [("two sides".into(), RawGroup { nodes: vec![3, 0, 1], ..RawGroup::default() })].into();
        let mesh = RawMesh { nodes, cells, groups }.into_mesh();
        let points = Vec::from_iter(mesh.groups["two sides"].nodes.iter().map(|&node| mesh.point(node)));
        assert!(points.len() == 9 && points.iter().all(|[x, y]| x * y == 0.0), "{points:?}");
    }
}
