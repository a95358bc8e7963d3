//! How the faces on the boundary of a solid meet at their edges.

use super::Solid;
use crate::mesh::file::error::located;
use crate::mesh::geometry::{dot, mean, sub, unit, vector_product};
use crate::mesh::{Face, Mesh, Parts, Topology, Vector};

/// In degrees: the least turn from one face to the next that is an edge of the body, not a coarse curve.
pub const CREASE: f64 = 45.0;
/// A pit or a cavity with more faces was drawn on purpose.
const SMALL_HOLE: usize = 6;

/// The mid-side nodes of the boundary, each with a face that has it. Sorted.
pub struct Skin(Vec<(u32, Face)>);

impl Skin {
    pub fn new(mesh: &Mesh, topology: &Topology) -> Self {
        let edges = |&face: &Face| middles(mesh, face).map(move |middle| (middle, face));
        let mut edges = Vec::from_iter(topology.boundary.iter().flat_map(edges));
        edges.sort_unstable();
        Self(edges)
    }

    /// The faces at the edge with this mid-side node: none inside the body.
    pub fn at(&self, middle: u32) -> impl Iterator<Item = Face> {
        let from = &self.0[self.0.partition_point(|edge| edge.0 < middle)..];
        from.iter().take_while(move |edge| edge.0 == middle).map(|edge| edge.1)
    }
}

pub fn middles(mesh: &Mesh, face: Face) -> impl Iterator<Item = u32> {
    mesh.face_nodes(face).skip(mesh.face_shape(face).corners())
}

/// The outward unit normal of the plane that fits the corners.
pub fn normal(mesh: &Mesh, face: Face) -> Vector {
    let (places, last) = (mesh.face_places(face), mesh.face_shape(face).corners() - 1);
    unit(vector_product(sub(places[2], places[0]), sub(places[last], places[1])))
}

/// In degrees, and negative in a groove.
pub fn turn(mesh: &Mesh, first: Face, second: Face) -> f64 {
    let [from, to] = [first, second].map(|face| (mean(mesh.face_places(face)), normal(mesh, face)));
    dot(from.1, to.1).clamp(-1.0, 1.0).acos().to_degrees().copysign(dot(sub(to.0, from.0), sub(to.1, from.1)))
}

/// Where there is a pit or a cavity of the size of one cell, or two gaps meet at an edge.
pub fn gap(solid: &Solid) -> Option<String> {
    let (mesh, boundary) = (solid.mesh, &solid.topology.boundary);
    let index = |face: Face| boundary.partition_point(|&other| other < face) as u32;
    let mut hollows = Parts::new(boundary.len());
    for edge in solid.skin.0.chunk_by(|a, b| a.0 == b.0) {
        match *edge {
            [(_, first), (_, second)] if turn(mesh, first, second) < -CREASE => {
                hollows.join(index(first), index(second))
            }
            [_, _] => {}
            _ => return Some(located(mesh.nodes[edge[0].0 as usize])),
        }
    }
    let mut faces = Vec::from_iter((0..).zip(boundary).map(|(index, &face)| (hollows.root(index), face)));
    faces.sort_unstable();
    // Two quadrilaterals are a step in a single layer of bricks.
    let is_gap = |hollow: &&[(u32, Face)]| match hollow {
        [_, _] => hollow.iter().all(|&(_, face)| mesh.face_shape(face).corners() == 3),
        _ => (3..=SMALL_HOLE).contains(&hollow.len()),
    };
    let hollow = faces.chunk_by(|a, b| a.0 == b.0).find(is_gap)?;
    Some(located(mean(hollow.iter().flat_map(|&(_, face)| mesh.face_places(face)))))
}
