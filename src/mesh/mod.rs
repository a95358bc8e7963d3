//! The mesh and its places: read from Gmsh and Abaqus files, or made from an outline or as an arch.

pub mod arch;
#[cfg(test)]
mod block;
mod cells;
mod edges;
mod extrude;
pub mod file;
pub mod geometry;
mod incidence;
pub mod limits;
pub mod outline;
mod parts;
pub mod places;
mod raw;
mod section;
pub mod shape;
mod split;
pub mod text;
mod topology;
pub mod triangles;

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub use cells::Cells;
pub use file::{MeshFile, inspect, read, read_stl};
pub use geometry::{Point, Vector};
pub use parts::Parts;
pub use raw::{RawCell, RawGroup, RawMesh};
pub use shape::Shape;
pub use topology::{Edge, Face, Topology};

/// Numbers on a few nodes, such as forces or weights. A node may appear twice; its entries then add up.
pub type NodalVector = Vec<(u32, Vector)>;

/// Conforming quadratic cells: the quadrilaterals of a section, or the tetrahedra, wedges and bricks of a solid.
/// Every node belongs to a cell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mesh {
    pub nodes: Vec<Vector>,
    pub cells: Cells,
    /// The part of a rank has none.
    #[serde(skip)]
    pub groups: BTreeMap<String, Group>,
}

/// A named part of a mesh file. One name may hold several kinds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Group {
    /// Physical points and node sets. A node set holds the nodes that promotion or splitting adds within it.
    pub nodes: Vec<u32>,
    /// Physical curves, and in a section surfaces of Abaqus, as the nodes of each edge: end, middle, end.
    pub edges: Vec<[u32; 3]>,
    /// In a solid: physical surfaces, and surfaces of Abaqus. One inside the body is given for one of its two cells.
    pub faces: Vec<Face>,
    pub cells: Vec<u32>,
    /// Whether the cells may only be those beside the nodes or edges, as Abaqus saves a picked edge.
    pub(crate) cells_are_beside: bool,
}

impl Mesh {
    /// 2 for a section, and 3 for a solid.
    #[inline]
    pub fn dimension(&self) -> usize {
        if self.cells.is_empty() { 2 } else { self.cells.shape(0).dimension() }
    }

    pub fn is_solid(&self) -> bool {
        self.dimension() == 3
    }

    /// The places of a cell's nodes.
    #[inline]
    pub fn places(&self, cell: u32) -> impl ExactSizeIterator<Item = Vector> + Clone {
        self.cells[cell as usize].iter().map(|&node| self.nodes[node as usize])
    }

    /// Mean of the corners.
    pub fn middle(&self, cell: u32) -> Vector {
        geometry::mean(self.places(cell).take(self.cells.shape(cell).corners()))
    }

    /// The area of a cell of a section, or the volume of one of a solid.
    pub fn cell_measure(&self, cell: u32) -> f64 {
        match self.cells.shape(cell) {
            Shape::Quadrilateral => self.cell_area(cell),
            shape => {
                let places = Vec::from_iter(self.places(cell));
                shape
                    .rule()
                    .iter()
                    .map(|(functions, weight)| weight * functions.mapping(&places).measure())
                    .sum()
            }
        }
    }

    /// The edge of the regular cell of this shape that is as large.
    pub fn cell_size(&self, cell: u32) -> f64 {
        let measure = self.cell_measure(cell);
        match self.cells.shape(cell) {
            Shape::Tetrahedron => (72f64.sqrt() * measure).cbrt(),
            Shape::Wedge => (4.0 / 3f64.sqrt() * measure).cbrt(),
            Shape::Brick => measure.cbrt(),
            _ => measure.sqrt(),
        }
    }

    /// The area of a section, or the volume of a solid.
    pub fn measure(&self) -> f64 {
        (0..self.cells.len() as u32).map(|cell| self.cell_measure(cell)).sum()
    }

    /// The lowest and the highest corner of the box around it.
    pub fn bounds(&self) -> [Vector; 2] {
        geometry::bounds(self.nodes.iter().copied())
    }

    pub fn face_shape(&self, face: Face) -> Shape {
        self.cells.shape(face.cell).face_shape(face.side.into())
    }

    /// In the order of the face's own shape.
    pub fn face_nodes(&self, face: Face) -> impl ExactSizeIterator<Item = u32> + Clone {
        let nodes = &self.cells[face.cell as usize];
        Shape::with_nodes(nodes.len()).faces()[usize::from(face.side)].iter().map(|&local| nodes[local])
    }

    pub fn face_places(&self, face: Face) -> Vec<Vector> {
        self.face_nodes(face).map(|node| self.nodes[node as usize]).collect()
    }

    /// A place as messages give it, such as "(1.5000, 0.2500) m".
    pub fn spell(&self, place: Vector) -> String {
        spell_place(&place[..self.dimension()])
    }
}

pub fn spell_place(coordinates: &[f64]) -> String {
    format!("({}) m", Vec::from_iter(coordinates.iter().map(|it| format!("{it:.4}"))).join(", "))
}
