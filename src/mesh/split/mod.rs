//! Uniform refinement. A section gets one quadrilateral at each corner of each cell.

mod pattern;
mod solid;

use super::geometry::{add, on_parabola, scale, sub};
use super::raw::{ABSENT, RawCell, distinct};
use super::{Group, Mesh, Point};
use std::collections::BTreeMap;

impl Mesh {
    /// Splits each cell into n = 4, or 8 in a solid, keeping curved edges and groups. Cell c becomes the n cells from
    /// n × c on, and nodes keep their numbers.
    pub fn split(&self) -> Mesh {
        if self.is_solid() {
            return solid::split(self);
        }
        let cells: Vec<_> = self.cells.iter().map(RawCell::new).collect();
        split(self.points().collect(), &cells, &self.groups)
    }
}

/// Splits cells that have all their mid-side nodes. New nodes lie where the cell's own shape puts them.
pub(super) fn split(nodes: Vec<Point>, cells: &[RawCell], groups: &BTreeMap<String, Group>) -> Mesh {
    let mut splitter = Splitter {
        edges: vec![SplitEdge { first_quarter: ABSENT, cells: [ABSENT; 2] }; nodes.len()],
        first_pieces: Vec::with_capacity(cells.len()),
        nodes,
        pieces: Vec::with_capacity(4 * cells.len()),
        cells,
    };
    (0..cells.len()).for_each(|cell| splitter.split_cell(cell));
    let groups = groups.iter().map(|(name, group)| (name.clone(), splitter.group(group))).collect();
    Mesh::section(splitter.nodes, splitter.pieces, groups)
}

/// The point at natural coordinates (0, 0) of a quadrilateral, or (⅓, ⅓) of a triangle.
pub(super) fn centre(corners: &[Point], middles: &[Point]) -> Point {
    let (of_corner, of_middle) = if corners.len() == 3 { (-1.0 / 9.0, 4.0 / 9.0) } else { (-0.25, 0.5) };
    let share = |point: Point, weight: f64| scale(sub(point, corners[0]), weight);
    let shares = corners.iter().zip(middles).map(|(&c, &m)| add(share(c, of_corner), share(m, of_middle)));
    add(corners[0], shares.fold([0.0; 2], add))
}

#[derive(Clone, Copy)]
struct SplitEdge {
    /// The new node nearer the end with the lower number. The other one follows it.
    first_quarter: u32,
    cells: [u32; 2],
}

struct Splitter<'a> {
    cells: &'a [RawCell],
    /// By mid-side node.
    edges: Vec<SplitEdge>,
    first_pieces: Vec<u32>,
    nodes: Vec<Point>,
    pieces: Vec<[u32; 8]>,
}

impl Splitter<'_> {
    fn add_node(&mut self, point: Point) -> u32 {
        self.nodes.push(point);
        self.nodes.len() as u32 - 1
    }

    /// The new nodes of an edge, from its start to its end.
    fn quarters(&self, [start, end]: [u32; 2], middle: u32) -> [u32; 2] {
        let first = self.edges[middle as usize].first_quarter;
        if start < end { [first, first + 1] } else { [first + 1, first] }
    }

    fn split_edge(&mut self, cell: usize, [a, b]: [u32; 2], middle: u32) {
        if self.edges[middle as usize].first_quarter == ABSENT {
            let edge = [a.min(b), middle, a.max(b)].map(|node| self.nodes[node as usize]);
            let [first_quarter, _] = [0.25, 0.75].map(|share| self.add_node(on_parabola(edge, share)));
            self.edges[middle as usize] = SplitEdge { first_quarter, cells: [cell as u32, ABSENT] };
        } else {
            self.edges[middle as usize].cells[1] = cell as u32;
        }
    }

    fn split_cell(&mut self, index: usize) {
        let cell = self.cells[index];
        let sides = cell.sides();
        let [corners, middles] = [cell.corners, cell.middles]
            .map(|nodes| [0, 1, 2, sides - 1].map(|side| self.nodes[nodes[side] as usize]));
        let inside = centre(&corners[..sides], &middles[..sides]);
        let hub = self.add_node(inside);
        for side in 0..sides {
            // Along a median the cell's map is a parabola, through the centre to what lies opposite.
            let (middle, opposite) = (middles[side], (side + 2) % sides);
            self.add_node(if sides == 4 {
                on_parabola([middle, inside, middles[opposite]], 0.25)
            } else {
                let offset = sub(scale(sub(inside, middle), 15.0), sub(corners[opposite], middle));
                add(middle, scale(offset, 1.0 / 24.0))
            });
        }
        (0..sides).for_each(|side| self.split_edge(index, cell.ends(side), cell.middles[side]));
        self.first_pieces.push(self.pieces.len() as u32);
        for side in 0..sides {
            let before = (side + sides - 1) % sides;
            let spoke = |side: usize| hub + 1 + side as u32;
            self.pieces.push([
                cell.corners[side],
                cell.middles[side],
                hub,
                cell.middles[before],
                self.quarters(cell.ends(side), cell.middles[side])[0],
                spoke(side),
                spoke(before),
                self.quarters(cell.ends(before), cell.middles[before])[1],
            ]);
        }
    }

    fn pieces(&self, cell: u32) -> std::ops::Range<u32> {
        let first = self.first_pieces[cell as usize];
        first..first + self.cells[cell as usize].sides() as u32
    }

    fn group(&self, group: &Group) -> Group {
        let halves = |&[start, middle, end]: &[u32; 3]| {
            let [first, second] = self.quarters([start, end], middle);
            [[start, first, middle], [middle, second, end]]
        };
        Group {
            nodes: self.node_set(&distinct(group.nodes.clone())),
            edges: group.edges.iter().flat_map(halves).collect(),
            faces: Vec::new(),
            cells: group.cells.iter().flat_map(|&cell| self.pieces(cell)).collect(),
            cells_are_beside: group.cells_are_beside,
        }
    }

    /// A sorted set, with the new nodes of the edges and cells that it holds whole.
    fn node_set(&self, set: &[u32]) -> Vec<u32> {
        let holds = |node: u32| set.binary_search(&node).is_ok();
        let mut nodes = set.to_vec();
        for &middle in set {
            for index in self.edges[middle as usize].cells.into_iter().filter(|&cell| cell != ABSENT) {
                let cell = &self.cells[index as usize];
                let own_side = (0..cell.sides()).find(|&side| cell.middles[side] == middle);
                if let Some(ends) =
                    own_side.map(|side| cell.ends(side)).filter(|ends| ends.map(holds) == [true; 2])
                {
                    nodes.extend(self.quarters(ends, middle));
                }
                if own_side == Some(0) && cell.nodes().all(holds) {
                    nodes.extend(self.pieces(index).flat_map(|piece| self.pieces[piece as usize]));
                }
            }
        }
        distinct(nodes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::geometry::{in_plane, in_space};
    use crate::mesh::{RawMesh, Topology};

    /// A quadratic map, which 6-node and 8-node cells hold exactly.
    fn bent([x, y]: Point) -> Point {
        [x + 0.1 * y * y, y + 0.2 * x * x - 0.1 * x * y]
    }

    fn assert_same_points(found: &Mesh, expected: &[Point]) {
        assert_eq!(found.nodes.len(), expected.len());
        for &point in expected {
            assert!(
                found.points().any(|node| crate::mesh::geometry::distance(node, point) < 1e-14),
                "{point:?}"
            );
        }
    }

    #[test]
    fn new_nodes_lie_on_the_curved_cells() {
        let curved = |cells: usize| {
            let mut mesh = Mesh::grid(cells, cells, |point| point);
            mesh.nodes.iter_mut().for_each(|point| *point = in_space(bent(in_plane(*point))));
            mesh
        };
        let twice = curved(2).split().split();
        assert_same_points(&twice, &Vec::from_iter(curved(8).points()));
        assert!((twice.measure() - curved(2).measure()).abs() < 1e-14);
        assert_eq!(Topology::new(&twice).boundary.len(), 32);

        let straight = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.5, 0.0], [0.5, 0.5], [0.0, 0.5]];
        let triangle = |nodes: [Point; 6]| RawMesh {
            nodes: nodes.to_vec(),
            cells: vec![RawCell::new(&[0, 1, 2, 3, 4, 5])],
            ..RawMesh::default()
        };
        let expected: Vec<_> = triangle(straight).into_mesh().points().map(bent).collect();
        assert_same_points(&triangle(straight.map(bent)).into_mesh(), &expected);
    }

    #[test]
    fn node_sets_gain_what_lies_within_them() {
        let mut mesh = Mesh::grid(2, 2, |point| point);
        let select = |mesh: &Mesh, holds: fn(Point) -> bool| {
            Vec::from_iter((0..mesh.nodes.len() as u32).filter(|&node| holds(mesh.point(node))))
        };
        let sets: [fn(Point) -> bool; 3] = [|[x, y]| x * y == 0.0, |[x, _]| x <= 0.5, |[_, y]| y == 0.5];
        for holds in sets {
            mesh.groups.insert("set".into(), Group { nodes: select(&mesh, holds), ..Group::default() });
            let split = mesh.split();
            assert_eq!(split.groups["set"].nodes, select(&split, holds));
        }
    }
}
