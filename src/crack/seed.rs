//! Where a tracked crack will start.

use super::Medium;
use super::crossing::{Crossing, HAIR};
use crate::mesh::Point;
use crate::mesh::geometry::{distance, encloses, lerp};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Seed {
    /// On one boundary edge, or on the two that meet at a node.
    Boundary(Vec<Crossing>),
    Inside {
        cell: u32,
        point: Point,
    },
    Onward(Onward),
}

/// The inner end of a prescribed path, as the start of a crack that goes on from it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Onward {
    pub cell: u32,
    pub point: Point,
    /// That of the path.
    pub heading: Point,
    /// Along the crack that goes on. It is negative for a tip that counts backwards.
    pub station: f64,
}

impl Seed {
    pub fn at(medium: &Medium, point: Point) -> Self {
        let mesh = medium.mesh();
        let found: Vec<_> =
            medium.topology.boundary.iter().map(|&edge| Crossing::nearest(mesh, edge, point)).collect();
        let least = found.iter().map(|&(_, gap)| gap).fold(f64::INFINITY, f64::min);
        let holds = |&(crossing, gap): &(Crossing, f64)| {
            let size = mesh.cell_size(crossing.edge.cell);
            (gap < 0.1 * size && gap <= least + HAIR * size)
                .then(|| Crossing::off_nodes(crossing.edge, crossing.share))
        };
        let mut edges: Vec<_> = found.iter().filter_map(holds).collect();
        // In an order that does not depend on that of the cells.
        edges.sort_by(|a, b| a.share.total_cmp(&b.share));
        if !edges.is_empty() {
            return Self::Boundary(edges);
        }
        let remoteness = |&cell: &u32| {
            (!encloses(&mesh.corners(cell), point), distance(mesh.centre(cell), point).to_bits())
        };
        let cell = (0..mesh.cells.len() as u32).min_by_key(remoteness).unwrap_or(0);
        // Off the edges, which the point may lie on.
        Self::Inside { cell, point: lerp(point, mesh.centre(cell), 10.0 * HAIR) }
    }

    pub fn cells(&self) -> Vec<u32> {
        match self {
            Self::Boundary(edges) => edges.iter().map(|crossing| crossing.edge.cell).collect(),
            Self::Inside { cell, .. } | Self::Onward(Onward { cell, .. }) => vec![*cell],
        }
    }

    pub fn point(&self, medium: &Medium) -> Point {
        match self {
            Self::Boundary(edges) => edges[0].point(medium.mesh()),
            Self::Inside { point, .. } | Self::Onward(Onward { point, .. }) => *point,
        }
    }
}
