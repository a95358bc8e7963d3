//! The quadratic shapes of cells and of their faces, as tables.
//!
//! Nodes come in the order of Abaqus and VTK: the corners, and then the middle of each edge.

mod functions;
mod quadrature;
#[cfg(test)]
mod tests;

pub use functions::Functions;
pub use quadrature::{Rule, fan};

use super::Vector;
use super::geometry::{add, lerp, scale};

/// Of a brick.
pub const MOST_NODES: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shape {
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Wedge,
    Brick,
}

struct Table {
    name: &'static str,
    dimension: usize,
    /// Their natural coordinates.
    corners: &'static [Vector],
    edges: &'static [[usize; 2]],
    /// The nodes of each, in the order of its own shape: anticlockwise as seen from outside.
    faces: &'static [&'static [usize]],
}

#[rustfmt::skip]
static TABLES: [Table; 6] = [
    Table {
        name: "line",
        dimension: 1,
        corners: &[[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]],
        edges: &[[0, 1]],
        faces: &[],
    },
    Table {
        name: "triangle",
        dimension: 2,
        corners: &[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
        edges: &[[0, 1], [1, 2], [2, 0]],
        faces: &[&[0, 1, 3], &[1, 2, 4], &[2, 0, 5]],
    },
    Table {
        name: "quadrilateral",
        dimension: 2,
        corners: &[[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]],
        edges: &[[0, 1], [1, 2], [2, 3], [3, 0]],
        faces: &[&[0, 1, 4], &[1, 2, 5], &[2, 3, 6], &[3, 0, 7]],
    },
    Table {
        name: "tetrahedron",
        dimension: 3,
        corners: &[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        edges: &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
        faces: &[&[0, 2, 1, 6, 5, 4], &[0, 1, 3, 4, 8, 7], &[1, 2, 3, 5, 9, 8], &[2, 0, 3, 6, 7, 9]],
    },
    Table {
        name: "wedge",
        dimension: 3,
        corners: &[
            [0.0, 0.0, -1.0], [1.0, 0.0, -1.0], [0.0, 1.0, -1.0], [0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0],
        ],
        edges: &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
        faces: &[
            &[0, 2, 1, 8, 7, 6], &[3, 4, 5, 9, 10, 11],
            &[0, 1, 4, 3, 6, 13, 9, 12], &[1, 2, 5, 4, 7, 14, 10, 13], &[2, 0, 3, 5, 8, 12, 11, 14],
        ],
    },
    Table {
        name: "brick",
        dimension: 3,
        corners: &[
            [-1.0, -1.0, -1.0], [1.0, -1.0, -1.0], [1.0, 1.0, -1.0], [-1.0, 1.0, -1.0],
            [-1.0, -1.0, 1.0], [1.0, -1.0, 1.0], [1.0, 1.0, 1.0], [-1.0, 1.0, 1.0],
        ],
        edges: &[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]],
        faces: &[
            &[0, 3, 2, 1, 11, 10, 9, 8], &[4, 5, 6, 7, 12, 13, 14, 15],
            &[0, 1, 5, 4, 8, 17, 12, 16], &[1, 2, 6, 5, 9, 18, 13, 17],
            &[2, 3, 7, 6, 10, 19, 14, 18], &[3, 0, 4, 7, 11, 16, 15, 19],
        ],
    },
];

impl Shape {
    /// Those that cells can have. The others are only faces.
    pub const OF_CELLS: [Self; 4] = [Self::Quadrilateral, Self::Tetrahedron, Self::Wedge, Self::Brick];

    /// No two shapes have as many nodes.
    #[inline]
    pub fn with_nodes(count: usize) -> Self {
        match count {
            8 => Self::Quadrilateral,
            3 => Self::Line,
            6 => Self::Triangle,
            10 => Self::Tetrahedron,
            15 => Self::Wedge,
            20 => Self::Brick,
            _ => unreachable!("no shape has {count} nodes"),
        }
    }

    #[inline]
    fn table(self) -> &'static Table {
        &TABLES[self as usize]
    }

    pub fn name(self) -> &'static str {
        self.table().name
    }

    #[inline]
    pub fn dimension(self) -> usize {
        self.table().dimension
    }

    #[inline]
    pub fn corners(self) -> usize {
        self.table().corners.len()
    }

    #[inline]
    pub fn nodes(self) -> usize {
        self.corners() + self.edges().len()
    }

    /// The two corners of each. The middle of edge k is the node `corners() + k`.
    #[inline]
    pub fn edges(self) -> &'static [[usize; 2]] {
        self.table().edges
    }

    /// The nodes of each face. Those of a quadrilateral are its edges.
    #[inline]
    pub fn faces(self) -> &'static [&'static [usize]] {
        self.table().faces
    }

    pub fn face_shape(self, side: usize) -> Self {
        Self::with_nodes(self.faces()[side].len())
    }

    /// The natural coordinates of a node.
    #[inline]
    pub fn natural(self, node: usize) -> Vector {
        let corners = self.table().corners;
        corners.get(node).copied().unwrap_or_else(|| {
            let [from, to] = self.edges()[node - corners.len()];
            lerp(corners[from], corners[to], 0.5)
        })
    }

    /// Those of the centre.
    pub fn centre(self) -> Vector {
        scale(self.table().corners.iter().copied().fold([0.0; 3], add), 1.0 / self.corners() as f64)
    }

    /// The two halves of each edge, as pairs of nodes. In a quadrilateral they follow the outline.
    pub fn half_edges(self) -> impl Iterator<Item = [usize; 2]> {
        (self.corners()..).zip(self.edges()).flat_map(|(middle, &[from, to])| [[from, middle], [middle, to]])
    }

    /// How far natural coordinates lie outside the shape, as a share of its size. It is negative inside.
    pub fn excess(self, at: Vector) -> f64 {
        let of_simplex =
            |at: &[f64]| at.iter().fold(at.iter().sum::<f64>() - 1.0, |most, part| most.max(-part));
        let of_box = |at: &[f64]| at.iter().fold(f64::MIN, |most, part| most.max(0.5 * (part.abs() - 1.0)));
        match self {
            Self::Triangle | Self::Tetrahedron => of_simplex(&at[..self.dimension()]),
            Self::Wedge => of_simplex(&at[..2]).max(of_box(&at[2..])),
            _ => of_box(&at[..self.dimension()]),
        }
    }
}
