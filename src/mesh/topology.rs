//! Which cells share a face, and which faces are on the boundary.

use super::{Mesh, Shape};
use crate::ranks::Array;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// A face of a cell, by its place in [`Shape::faces`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Face {
    pub cell: u32,
    pub side: u8,
}

/// The face of a quadrilateral: its edge from the corner `side` to the next.
pub type Edge = Face;

const NONE: u32 = u32::MAX;
/// In `twins`, for a side that a cell does not have.
const LACKING: u32 = u32::MAX - 1;

#[derive(Clone, Debug, Default)]
pub struct Topology {
    /// The most faces of a cell.
    sides: u32,
    /// For the face `sides` × cell + side, the same face as its other cell sees it.
    twins: Vec<u32>,
    /// Rising.
    pub boundary: Vec<Face>,
}

impl Topology {
    pub fn new(mesh: &Mesh) -> Self {
        let (sides, twins) =
            if mesh.is_solid() { (6, twins_of_solid(mesh)) } else { (4, twins_of_section(mesh)) };
        let mut topology = Self { sides, twins, boundary: Vec::new() };
        let lonely = (0..).zip(&topology.twins).filter(|(_, twin)| **twin == NONE);
        topology.boundary = lonely.map(|(face, _)| topology.unpack(face)).collect();
        topology
    }

    pub fn array(&self) -> Array<'_> {
        Array::of(&self.twins)
    }

    fn unpack(&self, face: u32) -> Face {
        Face { cell: face / self.sides, side: (face % self.sides) as u8 }
    }

    /// The same face as the neighbouring cell sees it; none on the boundary.
    pub fn across(&self, face: Face) -> Option<Face> {
        let twin = self.twins[(self.sides * face.cell) as usize + face.side as usize];
        (twin < LACKING).then(|| self.unpack(twin))
    }

    pub fn neighbours(&self, cell: u32) -> impl Iterator<Item = u32> {
        (0..self.sides as u8).filter_map(move |side| self.across(Face { cell, side })).map(|face| face.cell)
    }
}

/// A mid-side node names its edge, so no sorting is needed.
fn twins_of_section(mesh: &Mesh) -> Vec<u32> {
    let mut first_seen = vec![NONE; mesh.nodes.len()];
    let mut twins = vec![NONE; 4 * mesh.cells.len()];
    for (edge, &middle) in mesh.cells.iter().flat_map(|cell| &cell[4..]).enumerate() {
        match first_seen[middle as usize] {
            NONE => first_seen[middle as usize] = edge as u32,
            twin => (twins[edge], twins[twin as usize]) = (twin, edge as u32),
        }
    }
    twins
}

/// The three lowest mid-side nodes name a face. Two would take a triangle for the quadrilateral that it lies on.
fn twins_of_solid(mesh: &Mesh) -> Vec<u32> {
    let (mut faces, mut twins) = (Vec::new(), vec![LACKING; 6 * mesh.cells.len()]);
    for (cell, nodes) in mesh.cells.iter().enumerate() {
        for (side, face) in Shape::with_nodes(nodes.len()).faces().iter().enumerate() {
            let middle = |edge: usize| face.get(face.len() / 2 + edge).map_or(NONE, |&local| nodes[local]);
            let mut middles = [0, 1, 2, 3].map(middle);
            middles.sort_unstable();
            faces.push(([middles[0], middles[1], middles[2]], (6 * cell + side) as u32));
            twins[6 * cell + side] = NONE;
        }
    }
    faces.par_sort_unstable();
    for same in faces.chunk_by(|a, b| a.0 == b.0) {
        if let &[(_, first), (_, second), ..] = same {
            (twins[first as usize], twins[second as usize]) = (second, first);
        }
    }
    twins
}
