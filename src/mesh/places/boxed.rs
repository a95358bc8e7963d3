//! The boundary within a box.

use super::{Boundary, Extent, Piece, TOLERANCE, edges_of, shortest_edge, sorted};
use crate::mesh::{Face, Vector};

/// Whether a box, given by its lowest and highest corner, holds the point or misses it by no more than `slack`.
pub fn holds([low, high]: [Vector; 2], point: Vector, slack: f64) -> bool {
    (0..3).all(|axis| point[axis] >= low[axis] - slack && point[axis] <= high[axis] + slack)
}

impl Boundary<'_> {
    /// Those of a face, with some room for rounded coordinates.
    fn nodes_held(&self, corners: [Vector; 2], face: Face) -> Vec<u32> {
        let slack = TOLERANCE * shortest_edge(self.mesh.face_shape(face), &self.mesh.face_places(face));
        self.mesh
            .face_nodes(face)
            .filter(|&node| holds(corners, self.mesh.nodes[node as usize], slack))
            .collect()
    }

    fn is_held(&self, corners: [Vector; 2], face: Face) -> bool {
        self.nodes_held(corners, face).len() == self.mesh.face_shape(face).nodes()
    }

    /// Sorted, and each once.
    pub fn nodes_in_box(&self, corners: [Vector; 2]) -> Vec<u32> {
        sorted(self.topology.boundary.iter().flat_map(|&face| self.nodes_held(corners, face)))
    }

    /// The faces that lie wholly in the box; failing those the edges, and failing those the nodes.
    pub fn in_box(&self, corners: [Vector; 2]) -> Option<Extent> {
        let all = self.topology.boundary.iter().copied();
        let faces = Vec::from_iter(all.clone().filter(|&face| self.is_held(corners, face)).map(Piece::whole));
        if !faces.is_empty() {
            return Some(Extent::Faces(faces));
        }
        let nodes = self.nodes_in_box(corners);
        let mut edges = edges_of(self.mesh, all);
        edges.retain(|edge| edge.iter().all(|node| nodes.binary_search(node).is_ok()));
        if edges.is_empty() {
            (!nodes.is_empty()).then_some(Extent::Nodes(nodes))
        } else {
            Some(Extent::Edges(edges))
        }
    }

    /// The faces of which the box holds a good part, but not all.
    pub fn cut_by_box(&self, corners: [Vector; 2]) -> Vec<Face> {
        let is_cut = |&face: &Face| {
            let (shape, places) = (self.mesh.face_shape(face), self.mesh.face_places(face));
            let slack = 0.1 * TOLERANCE * shortest_edge(shape, &places);
            // A fifth of the way in from each corner: a box may well overlap the faces round the one that it is for.
            let mut inner = (0..shape.corners()).map(|corner| {
                let at = crate::mesh::geometry::lerp(shape.natural(corner), shape.centre(), 0.4);
                shape.functions(at).mapping(&places).place
            });
            inner.any(|point| holds(corners, point, slack)) && !self.is_held(corners, face)
        };
        self.topology.boundary.iter().copied().filter(is_cut).collect()
    }
}
