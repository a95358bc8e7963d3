//! The cell that holds a point.

use crate::element::quad8;
use crate::mesh::geometry::{bounds, in_plane, in_space};
use crate::mesh::places::{Boundary, Foot, Location};
use crate::mesh::{Mesh, Point, Vector};
use rayon::prelude::*;

impl From<Foot> for Location {
    fn from(Foot { edge, at, .. }: Foot) -> Self {
        Self {
            cell: edge.cell,
            natural: in_space([[at, -1.0], [1.0, at], [-at, 1.0], [-1.0, -at]][edge.side as usize]),
        }
    }
}

/// A point just outside the body is taken to lie on its boundary.
pub fn locate(boundary: Boundary, point: Vector) -> Option<Location> {
    if boundary.mesh.is_solid() {
        return Location::in_solid(boundary.mesh, point);
    }
    let point = in_plane(point);
    let foot = boundary.foot(point);
    if foot.gap <= 1e-9 * foot.edge_length {
        return Some(foot.into());
    }
    inside(boundary.mesh, point).or(foot.is_close().then(|| foot.into()))
}

/// In a section.
pub fn inside(mesh: &Mesh, point: Point) -> Option<Location> {
    let cells = (0..mesh.cells.len() as u32).into_par_iter().with_min_len(1 << 12);
    cells.find_map_first(|cell| {
        Some(Location { cell, natural: in_space(natural_coordinates(&mesh.cell_points(cell), point)?) })
    })
}

/// None if the cell does not hold it.
fn natural_coordinates(nodes: &quad8::Nodal, point: Point) -> Option<Point> {
    let [low, high] = bounds(*nodes);
    // A curved edge can reach a little past the box around its nodes.
    let margin = 0.25 * (high[0] - low[0]).max(high[1] - low[1]);
    if (0..2).any(|axis| point[axis] < low[axis] - margin || point[axis] > high[axis] + margin) {
        return None;
    }
    quad8::natural(nodes, point)
        .filter(|natural| natural.iter().all(|coordinate| coordinate.abs() <= 1.0 + 1e-7))
}
