//! Which cells share an edge, and which edges are on the boundary.

use super::Mesh;
use serde::{Deserialize, Serialize};

/// The edge of a cell from its corner `side` to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Edge {
    pub cell: u32,
    pub side: u8,
}

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub struct Topology {
    /// For the edge 4 × cell + side, the same edge as its other cell sees it.
    twins: Vec<u32>,
    pub boundary: Vec<Edge>,
}

impl Topology {
    pub fn new(mesh: &Mesh) -> Self {
        // A mid-side node names its edge, so no hashing is needed.
        let mut first_seen = vec![NONE; mesh.nodes.len()];
        let mut twins = vec![NONE; 4 * mesh.cells.len()];
        for (edge, &middle) in mesh.cells.iter().flat_map(|cell| &cell[4..]).enumerate() {
            match first_seen[middle as usize] {
                NONE => first_seen[middle as usize] = edge as u32,
                twin => (twins[edge], twins[twin as usize]) = (twin, edge as u32),
            }
        }
        let boundary =
            (0..twins.len() as u32).filter(|&edge| twins[edge as usize] == NONE).map(unpack).collect();
        Self { twins, boundary }
    }

    /// The same edge as the neighbouring cell sees it; none on the boundary.
    pub fn across(&self, edge: Edge) -> Option<Edge> {
        let twin = self.twins[4 * edge.cell as usize + edge.side as usize];
        (twin != NONE).then(|| unpack(twin))
    }

    pub fn neighbours(&self, cell: u32) -> impl Iterator<Item = u32> {
        (0..4).filter_map(move |side| self.across(Edge { cell, side })).map(|edge| edge.cell)
    }
}

fn unpack(edge: u32) -> Edge {
    Edge { cell: edge / 4, side: (edge % 4) as u8 }
}
