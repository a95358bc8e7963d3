//! The mesh and its places: read from Gmsh and Abaqus files, or made from an outline.

mod edges;
pub mod file;
pub mod geometry;
pub mod limits;
pub mod outline;
mod parts;
pub mod places;
mod raw;
mod split;
pub mod text;
mod topology;

use std::collections::BTreeMap;

pub use file::{MeshFile, inspect, read};
pub use geometry::Point;
pub use parts::Parts;
pub use raw::{RawCell, RawGroup, RawMesh};
pub use topology::{Edge, Topology};

/// Numbers on a few nodes, such as forces or weights. A node may appear twice; its entries then add up.
pub type NodalVector = Vec<(u32, [f64; 2])>;

/// Conforming 8-node quadrilaterals. Every node belongs to a cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub nodes: Vec<Point>,
    /// Four corners anticlockwise, then the mid-side nodes of the edges 0-1, 1-2, 2-3 and 3-0.
    pub cells: Vec<[u32; 8]>,
    pub groups: BTreeMap<String, Group>,
}

/// A named part of a mesh file. One name may hold several kinds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Group {
    /// Physical points and node sets. A node set holds the nodes that promotion or splitting adds within it.
    pub nodes: Vec<u32>,
    /// Physical curves and surfaces of Abaqus, as the nodes of each edge: end, middle, end.
    pub edges: Vec<[u32; 3]>,
    pub cells: Vec<u32>,
    /// Whether the cells may only be those beside the nodes or edges, as Abaqus saves a picked edge.
    pub(crate) cells_are_beside: bool,
}

impl Mesh {
    #[inline]
    pub fn cell_points(&self, cell: u32) -> [Point; 8] {
        self.on_cell(&self.nodes, cell)
    }

    /// A nodal field's values at the nodes of one cell.
    #[inline]
    pub fn on_cell(&self, field: &[Point], cell: u32) -> [Point; 8] {
        self.cells[cell as usize].map(|node| field[node as usize])
    }

    pub fn corners(&self, cell: u32) -> [Point; 4] {
        std::array::from_fn(|corner| self.nodes[self.cells[cell as usize][corner] as usize])
    }

    /// Mean of the corners.
    pub fn centre(&self, cell: u32) -> Point {
        let [a, b, c, d] = self.corners(cell);
        [0, 1].map(|axis| 0.25 * (a[axis] + b[axis] + c[axis] + d[axis]))
    }

    /// Exact for curved edges too: each parabola adds 4/3 of its triangle.
    pub fn cell_area(&self, cell: u32) -> f64 {
        use geometry::{cross, sub};
        let points = self.cell_points(cell);
        let bulge = |side: usize| {
            cross(sub(points[4 + side], points[side]), sub(points[(side + 1) % 4], points[side]))
        };
        0.5 * cross(sub(points[2], points[0]), sub(points[3], points[1]))
            + 2.0 / 3.0 * (0..4).map(bulge).sum::<f64>()
    }

    /// √area.
    pub fn cell_size(&self, cell: u32) -> f64 {
        self.cell_area(cell).sqrt()
    }

    pub fn area(&self) -> f64 {
        (0..self.cells.len() as u32).map(|cell| self.cell_area(cell)).sum()
    }

    /// Start, middle and end of an edge, with its cell on the left.
    pub fn edge_nodes(&self, edge: Edge) -> [u32; 3] {
        let (nodes, side) = (&self.cells[edge.cell as usize], edge.side as usize);
        [nodes[side], nodes[4 + side], nodes[(side + 1) % 4]]
    }

    pub fn edge_points(&self, edge: Edge) -> [Point; 3] {
        self.edge_nodes(edge).map(|node| self.nodes[node as usize])
    }
}

#[cfg(test)]
impl Mesh {
    /// A grid on the unit square, with its corners moved by `place` and straight edges between them.
    pub fn grid(columns: usize, rows: usize, place: impl Fn(Point) -> Point) -> Self {
        let corner = |i: usize, j: usize| place([i as f64 / columns as f64, j as f64 / rows as f64]);
        let mut mesh = Self::default();
        let mut numbers = BTreeMap::new();
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
            let offsets = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)];
            let cell = offsets.map(|(across, up)| {
                let (i, j) = (2 * column + across, 2 * row + up);
                *numbers.entry((i, j)).or_insert_with(|| {
                    let ends = [corner(i / 2, j / 2), corner(i.div_ceil(2), j.div_ceil(2))];
                    mesh.nodes.push(geometry::lerp(ends[0], ends[1], 0.5));
                    mesh.nodes.len() as u32 - 1
                })
            });
            mesh.cells.push(cell);
        }
        mesh
    }
}
