//! A mesh of quadrilaterals, as the code for sections sees it: in the plane.

use super::geometry::{cross, in_plane, in_space, sub};
use super::{Edge, Group, Mesh, Point, Vector};
use std::collections::BTreeMap;

impl Mesh {
    /// Each cell has four corners anticlockwise, and then the mid-side nodes of the edges 0-1, 1-2, 2-3 and 3-0.
    pub fn section(nodes: Vec<Point>, cells: Vec<[u32; 8]>, groups: BTreeMap<String, Group>) -> Self {
        Self { nodes: nodes.into_iter().map(in_space).collect(), cells: cells.into(), groups }
    }

    #[inline]
    pub fn point(&self, node: u32) -> Point {
        in_plane(self.nodes[node as usize])
    }

    pub fn points(&self) -> impl ExactSizeIterator<Item = Point> + Clone {
        self.nodes.iter().copied().map(in_plane)
    }

    #[inline]
    pub fn quad(&self, cell: u32) -> [u32; 8] {
        self.cells[cell as usize].try_into().expect("a section has only quadrilaterals")
    }

    #[inline]
    pub fn cell_points(&self, cell: u32) -> [Point; 8] {
        self.on_cell(&self.nodes, cell)
    }

    /// A nodal field's values at the nodes of one cell.
    #[inline]
    pub fn on_cell(&self, field: &[Vector], cell: u32) -> [Point; 8] {
        self.quad(cell).map(|node| in_plane(field[node as usize]))
    }

    pub fn corners(&self, cell: u32) -> [Point; 4] {
        let nodes = self.quad(cell);
        std::array::from_fn(|corner| self.point(nodes[corner]))
    }

    /// Mean of the corners.
    pub fn centre(&self, cell: u32) -> Point {
        let [a, b, c, d] = self.corners(cell);
        [0, 1].map(|axis| 0.25 * (a[axis] + b[axis] + c[axis] + d[axis]))
    }

    /// Exact for curved edges too: each parabola adds 4/3 of its triangle.
    pub fn cell_area(&self, cell: u32) -> f64 {
        let points = self.cell_points(cell);
        let bulge = |side: usize| {
            cross(sub(points[4 + side], points[side]), sub(points[(side + 1) % 4], points[side]))
        };
        0.5 * cross(sub(points[2], points[0]), sub(points[3], points[1]))
            + 2.0 / 3.0 * (0..4).map(bulge).sum::<f64>()
    }

    /// Start, middle and end of an edge, with its cell on the left.
    pub fn edge_nodes(&self, edge: Edge) -> [u32; 3] {
        let (nodes, side) = (self.quad(edge.cell), edge.side as usize);
        [nodes[side], nodes[4 + side], nodes[(side + 1) % 4]]
    }

    pub fn edge_points(&self, edge: Edge) -> [Point; 3] {
        self.edge_nodes(edge).map(|node| self.point(node))
    }
}

#[cfg(test)]
impl Mesh {
    /// A grid on the unit square, with its corners moved by `place` and straight edges between them.
    pub fn grid(columns: usize, rows: usize, place: impl Fn(Point) -> Point) -> Self {
        let corner = |i: usize, j: usize| place([i as f64 / columns as f64, j as f64 / rows as f64]);
        let (mut nodes, mut cells, mut numbers) = (Vec::new(), Vec::new(), BTreeMap::new());
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
            let offsets = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)];
            cells.push(offsets.map(|(across, up)| {
                let (i, j) = (2 * column + across, 2 * row + up);
                *numbers.entry((i, j)).or_insert_with(|| {
                    let ends = [corner(i / 2, j / 2), corner(i.div_ceil(2), j.div_ceil(2))];
                    nodes.push(super::geometry::lerp(ends[0], ends[1], 0.5));
                    nodes.len() as u32 - 1
                })
            }));
        }
        Self::section(nodes, cells, BTreeMap::new())
    }
}
