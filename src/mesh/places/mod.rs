//! The places that a job names, found on the mesh: groups, points, lines, boxes and surfaces.

mod boundary;
pub mod boxed;
mod inside;
pub mod line;
mod stretch;
pub mod surface;

pub use boundary::{Boundary, Foot, Piece};
pub use inside::Location;

use super::geometry::distance;
use super::{Edge, Face, Group, Mesh, Shape, Topology, Vector};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// How far a point may miss a node or the boundary, as a share of the element there.
pub const TOLERANCE: f64 = 0.1;

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Group(String),
    Point(Vector),
    /// At least two points, each different from the last. In a section it is a stretch of the boundary.
    Line(Vec<Vector>),
    /// The boundary between a lowest and a highest corner.
    Box([Vector; 2]),
}

/// What a place covers.
#[derive(Clone, Debug, PartialEq)]
pub enum Extent {
    Nodes(Vec<u32>),
    /// Of a solid, each as its end, middle and end.
    Edges(Vec<[u32; 3]>),
    /// Those of a section are its edges.
    Faces(Vec<Piece>),
    Cells(Vec<u32>),
}

impl Extent {
    /// A group's cells, faces and edges, and its nodes that lie on none of them: one part for each kind that it has.
    ///
    /// Abaqus/CAE saves a picked piece of the boundary as its nodes and the cells beside it, and picked cells with
    /// all their nodes.
    pub(crate) fn parts_of(group: &Group, mesh: &Mesh, topology: &Topology) -> Vec<Self> {
        let nodes: FxHashSet<u32> = group.nodes.iter().copied().collect();
        let of_cells = || group.cells.iter().flat_map(|&cell| &mesh.cells[cell as usize]).copied();
        let has_cells = !group.cells.is_empty()
            && (!group.cells_are_beside || of_cells().all(|node| nodes.contains(&node)));
        let (mut faces, mut edges) = (group.faces.clone(), group.edges.clone());
        let mut loose = nodes.clone();
        let of_faces = faces.iter().flat_map(|&face| mesh.face_nodes(face));
        for node in
            of_cells().filter(|_| has_cells).chain(of_faces).chain(edges.as_flattened().iter().copied())
        {
            loose.remove(&node);
        }
        if let Some((more_faces, more_edges)) = boundary_covering(&loose, &nodes, mesh, topology) {
            faces.extend(more_faces);
            edges.extend(more_edges);
            loose.clear();
        }
        if mesh.is_solid() {
            faces =
                sorted(faces.into_iter().map(|face| topology.across(face).map_or(face, |it| it.min(face))));
            edges.sort_unstable_by_key(|edge| edge[1]);
            edges.dedup_by_key(|edge| edge[1]);
        } else {
            let middles = edges.drain(..).chain(faces.iter().map(|&edge| mesh.edge_nodes(edge)));
            faces = edges_with_middles(middles.map(|nodes| nodes[1]).collect(), mesh, topology);
        }
        let cells = has_cells.then(|| Self::Cells(group.cells.clone()));
        let faces = (!faces.is_empty()).then(|| Self::Faces(faces.into_iter().map(Piece::whole).collect()));
        let edges = (!edges.is_empty()).then_some(Self::Edges(edges));
        let nodes = (!loose.is_empty()).then(|| Self::Nodes(sorted(loose)));
        [cells, faces, edges, nodes].into_iter().flatten().collect()
    }

    /// As a message names it.
    pub(crate) fn kind(&self, mesh: &Mesh) -> &'static str {
        match self {
            Self::Nodes(_) => "points",
            Self::Faces(_) if mesh.is_solid() => "faces",
            Self::Edges(_) | Self::Faces(_) => "edges",
            Self::Cells(_) => "cells",
        }
    }

    /// Sorted, and each once.
    pub fn nodes(&self, mesh: &Mesh) -> Vec<u32> {
        match self {
            Self::Nodes(nodes) => nodes.clone(),
            Self::Edges(edges) => sorted(edges.as_flattened().iter().copied()),
            Self::Faces(pieces) => sorted(pieces.iter().flat_map(|piece| piece.nodes(mesh))),
            Self::Cells(cells) => sorted(cells.iter().flat_map(|&cell| &mesh.cells[cell as usize]).copied()),
        }
    }

    /// The faces of the boundary that it covers.
    pub fn on_boundary(&self, mesh: &Mesh, topology: &Topology) -> Vec<Piece> {
        match self {
            Self::Edges(_) => Vec::new(),
            Self::Faces(pieces) => {
                pieces.iter().copied().filter(|piece| topology.across(piece.edge).is_none()).collect()
            }
            _ => {
                let (nodes, boundary) =
                    (self.nodes(mesh).into_iter().collect(), topology.boundary.iter().copied());
                faces_through(&nodes, boundary, mesh).into_iter().map(Piece::whole).collect()
            }
        }
    }
}

fn sorted<T: Ord>(all: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut all = Vec::from_iter(all);
    all.sort_unstable();
    all.dedup();
    all
}

/// The least distance between the ends of an edge, in a cell or a face with these nodes.
fn shortest_edge(shape: Shape, places: &[Vector]) -> f64 {
    shape.edges().iter().map(|&[from, to]| distance(places[from], places[to])).fold(f64::MAX, f64::min)
}

/// Each once.
fn edges_of(mesh: &Mesh, faces: impl Iterator<Item = Face>) -> Vec<[u32; 3]> {
    sorted(faces.flat_map(|face| {
        let (shape, nodes) = (mesh.face_shape(face), Vec::from_iter(mesh.face_nodes(face)));
        let edges = (shape.corners()..).zip(shape.edges());
        edges.map(move |(middle, &[a, b])| [nodes[a].min(nodes[b]), nodes[middle], nodes[a].max(nodes[b])])
    }))
}

/// Those of the faces whose corners are among the nodes. A set that has mid-side nodes must have the face's too.
pub fn faces_through(nodes: &FxHashSet<u32>, faces: impl Iterator<Item = Face>, mesh: &Mesh) -> Vec<Face> {
    let held = |face: Face| mesh.face_nodes(face).map(|node| nodes.contains(&node));
    let corners = |face: Face| mesh.face_shape(face).corners();
    let mut faces =
        Vec::from_iter(faces.filter(|&face| held(face).take(corners(face)).all(|is_held| is_held)));
    if faces.iter().any(|&face| held(face).skip(corners(face)).any(|is_held| is_held)) {
        faces.retain(|&face| held(face).all(|is_held| is_held));
    }
    faces
}

/// The faces of the boundary through a set of nodes, and beyond those its edges, if they reach all the `loose` ones.
fn boundary_covering(
    loose: &FxHashSet<u32>,
    nodes: &FxHashSet<u32>,
    mesh: &Mesh,
    topology: &Topology,
) -> Option<(Vec<Face>, Vec<[u32; 3]>)> {
    if loose.is_empty() {
        return None;
    }
    let (boundary, mut left) = (topology.boundary.iter().copied(), loose.clone());
    let mut faces = faces_through(nodes, boundary.clone(), mesh);
    faces.retain(|&face| mesh.face_nodes(face).any(|node| loose.contains(&node)));
    faces.iter().flat_map(|&face| mesh.face_nodes(face)).for_each(|node| _ = left.remove(&node));
    let touched =
        boundary.filter(|&face| mesh.is_solid() && mesh.face_nodes(face).any(|it| left.contains(&it)));
    let mut edges = edges_of(mesh, touched);
    edges.retain(|edge| nodes.contains(&edge[0]) && nodes.contains(&edge[2]));
    if edges.iter().any(|edge| nodes.contains(&edge[1])) {
        edges.retain(|edge| nodes.contains(&edge[1]));
    }
    edges.retain(|edge| edge.iter().any(|node| left.contains(node)));
    edges.as_flattened().iter().for_each(|node| _ = left.remove(node));
    left.is_empty().then_some((faces, edges))
}

/// In a section, each edge once. The inside of the body is searched only for those that the boundary lacks.
fn edges_with_middles(mut middles: FxHashSet<u32>, mesh: &Mesh, topology: &Topology) -> Vec<Edge> {
    let all = (0..mesh.cells.len() as u32).flat_map(|cell| (0..4).map(move |side| Edge { cell, side }));
    let count = middles.len();
    let edges = topology.boundary.iter().copied().chain(all);
    edges.filter(|&edge| middles.remove(&mesh.edge_nodes(edge)[1])).take(count).collect()
}

/// The lowest-numbered of the nodes nearest to the point. The mesh must not be empty.
pub fn nearest_node(mesh: &Mesh, point: Vector) -> u32 {
    let gaps = mesh.nodes.par_iter().with_min_len(1 << 14).map(|&node| distance(node, point)).enumerate();
    gaps.min_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0))).map_or(0, |(node, _)| node as u32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Point;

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
        assert_eq!(extent(&mesh, |[_, y]| y == 0.0, vec![]), Extent::Faces(base.clone()));
        assert_eq!(extent(&mesh, |[_, y]| y == 0.0, vec![0, 1]), Extent::Faces(base));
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
            [Extent::Cells(vec![1]), Extent::Faces(vec![Piece::whole(left)]), Extent::Nodes(vec![corner])]
        );
    }

    #[test]
    fn a_curve_inside_the_body_counts_each_edge_once() {
        let mesh = Mesh::grid(2, 1, |point| point);
        let topology = Topology::new(&mesh);
        let shared = Edge { cell: 0, side: 1 };
        let group = Group { edges: vec![mesh.edge_nodes(shared); 2], ..Group::default() };
        let [extent] = Extent::parts_of(&group, &mesh, &topology).try_into().unwrap();
        assert_eq!(extent, Extent::Faces(vec![Piece::whole(shared)]));
        assert_eq!(extent.on_boundary(&mesh, &topology), []);
    }
}
