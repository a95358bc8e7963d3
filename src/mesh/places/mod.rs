//! The places that a job names, found on the mesh: groups, points and stretches of boundary.

mod boundary;
mod stretch;

pub use boundary::{Boundary, Foot, Piece};

use super::geometry::distance;
use super::{Edge, Group, Mesh, Point, Topology, Vector};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// How far a point may miss a node or the boundary, as a share of the element there.
pub const TOLERANCE: f64 = 0.1;

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Group(String),
    Point(Point),
    /// At least two points, each different from the last.
    Stretch(Vec<Point>),
}

/// What a group or a stretch covers.
#[derive(Clone, Debug, PartialEq)]
pub enum Extent {
    Nodes(Vec<u32>),
    Edges(Vec<Piece>),
    Cells(Vec<u32>),
}

impl Extent {
    /// A group's cells, its edges, and its nodes that lie on neither: one part for each kind that it has.
    ///
    /// Abaqus/CAE saves a picked edge as its nodes and the cells beside it, and a picked face as its cells and
    /// all their nodes.
    pub(crate) fn parts_of(group: &Group, mesh: &Mesh, topology: &Topology) -> Vec<Self> {
        let nodes: FxHashSet<u32> = group.nodes.iter().copied().collect();
        let of_cells = || group.cells.iter().flat_map(|&cell| mesh.quad(cell));
        let has_cells = !group.cells.is_empty()
            && (!group.cells_are_beside || of_cells().all(|node| nodes.contains(&node)));
        let mut loose = nodes.clone();
        for node in of_cells().filter(|_| has_cells).chain(group.edges.as_flattened().iter().copied()) {
            loose.remove(&node);
        }
        let mut middles: FxHashSet<u32> = group.edges.iter().map(|nodes| nodes[1]).collect();
        if !loose.is_empty() {
            let mut covered = boundary_through(&nodes, mesh, topology);
            covered.retain(|piece| piece.nodes(mesh).any(|node| loose.contains(&node)));
            let reached: FxHashSet<u32> = covered.iter().flat_map(|piece| piece.nodes(mesh)).collect();
            if loose.is_subset(&reached) {
                middles.extend(covered.iter().map(|piece| mesh.edge_nodes(piece.edge)[1]));
                loose.clear();
            }
        }
        let cells = has_cells.then(|| Self::Cells(group.cells.clone()));
        let edges = (!middles.is_empty()).then(|| Self::Edges(edges_with_middles(middles, mesh, topology)));
        let nodes = (!loose.is_empty()).then(|| Self::Nodes(sorted(loose)));
        [cells, edges, nodes].into_iter().flatten().collect()
    }

    /// As a message names it.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Nodes(_) => "points",
            Self::Edges(_) => "edges",
            Self::Cells(_) => "cells",
        }
    }

    /// Sorted, and each once.
    pub fn nodes(&self, mesh: &Mesh) -> Vec<u32> {
        match self {
            Self::Nodes(nodes) => nodes.clone(),
            Self::Edges(pieces) => sorted(pieces.iter().flat_map(|piece| piece.nodes(mesh))),
            Self::Cells(cells) => sorted(cells.iter().flat_map(|&cell| mesh.quad(cell))),
        }
    }

    /// The part that lies on the boundary.
    pub fn on_boundary(&self, mesh: &Mesh, topology: &Topology) -> Vec<Piece> {
        match self {
            Self::Edges(pieces) => {
                pieces.iter().copied().filter(|piece| topology.across(piece.edge).is_none()).collect()
            }
            _ => boundary_through(&self.nodes(mesh).into_iter().collect(), mesh, topology),
        }
    }
}

fn sorted(nodes: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut nodes: Vec<u32> = nodes.into_iter().collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// The boundary edges whose ends are among the nodes. A set that has mid-side nodes must have the edge's too.
fn boundary_through(nodes: &FxHashSet<u32>, mesh: &Mesh, topology: &Topology) -> Vec<Piece> {
    let holds = |edge: Edge, node: usize| nodes.contains(&mesh.edge_nodes(edge)[node]);
    let mut edges: Vec<Edge> =
        topology.boundary.iter().copied().filter(|&edge| holds(edge, 0) && holds(edge, 2)).collect();
    if edges.iter().any(|&edge| holds(edge, 1)) {
        edges.retain(|&edge| holds(edge, 1));
    }
    edges.into_iter().map(Piece::whole).collect()
}

/// Each edge once. The inside of the body is searched only for those that the boundary lacks.
fn edges_with_middles(mut middles: FxHashSet<u32>, mesh: &Mesh, topology: &Topology) -> Vec<Piece> {
    let all = (0..mesh.cells.len() as u32).flat_map(|cell| (0..4).map(move |side| Edge { cell, side }));
    let count = middles.len();
    let edges = topology.boundary.iter().copied().chain(all);
    edges.filter(|&edge| middles.remove(&mesh.edge_nodes(edge)[1])).take(count).map(Piece::whole).collect()
}

/// The lowest-numbered of the nodes nearest to the point. The mesh must not be empty.
pub fn nearest_node(mesh: &Mesh, point: Vector) -> u32 {
    let gaps = mesh.nodes.par_iter().with_min_len(1 << 14).map(|&node| distance(node, point)).enumerate();
    gaps.min_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0))).map_or(0, |(node, _)| node as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn extent(mesh: &Mesh, picked: impl Fn(Point) -> bool, cells: Vec<u32>) -> Extent {
        let nodes = (0..mesh.nodes.len() as u32).filter(|&node| picked(mesh.point(node))).collect();
        let group = Group { nodes, cells, cells_are_beside: true, ..Group::default() };
        let [only] = Extent::parts_of(&group, mesh, &Topology::new(mesh)).try_into().unwrap();
        only
    }

    #[test]
    fn a_node_set_stands_for_what_was_picked() {
        let mesh = Mesh::grid(2, 2, |point| point);
        let base = [0, 1].map(|cell| Piece::whole(Edge { cell, side: 0 })).to_vec();
        assert_eq!(extent(&mesh, |[_, y]| y == 0.0, vec![]), Extent::Edges(base.clone()));
        assert_eq!(extent(&mesh, |[_, y]| y == 0.0, vec![0, 1]), Extent::Edges(base));
        assert_eq!(extent(&mesh, |[_, y]| y <= 0.5, vec![0, 1]), Extent::Cells(vec![0, 1]));
        assert_eq!(extent(&mesh, |point| point == [0.0, 0.0], vec![0]), Extent::Nodes(vec![0]));
    }

    #[test]
    fn every_kind_in_a_group_is_a_part_unless_another_holds_it() {
        let mesh = Mesh::grid(3, 1, |point| point);
        let (left, corner) = (Edge { cell: 0, side: 3 }, mesh.cells[2][1]);
        let (edges, nodes) = (vec![mesh.edge_nodes(left)], vec![mesh.cells[0][0], corner]);
        let group = Group { nodes, edges, cells: vec![1], ..Group::default() };
        assert_eq!(
            Extent::parts_of(&group, &mesh, &Topology::new(&mesh)),
            [Extent::Cells(vec![1]), Extent::Edges(vec![Piece::whole(left)]), Extent::Nodes(vec![corner])]
        );
    }

    #[test]
    fn a_curve_inside_the_body_counts_each_edge_once() {
        let mesh = Mesh::grid(2, 1, |point| point);
        let topology = Topology::new(&mesh);
        let shared = Edge { cell: 0, side: 1 };
        let group = Group { edges: vec![mesh.edge_nodes(shared); 2], ..Group::default() };
        let [extent] = Extent::parts_of(&group, &mesh, &topology).try_into().unwrap();
        assert_eq!(extent, Extent::Edges(vec![Piece::whole(shared)]));
        assert_eq!(extent.on_boundary(&mesh, &topology), []);
    }
}
