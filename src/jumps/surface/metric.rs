//! Lengths and areas counted in cells, which may be far longer one way than another.

use crate::crack::Medium;
use crate::mesh::Vector;
use crate::mesh::geometry::sub;
use nalgebra::{Matrix3, Vector3};

pub struct Metric {
    /// Three times the mean of e⊗e over the edges: h² I for a cube or a regular tetrahedron.
    squares: Matrix3<f64>,
    inverse: Matrix3<f64>,
}

impl Metric {
    /// The shapes of tetrahedra vary at random, so their neighbours count too.
    pub fn near(medium: &Medium, cell: u32) -> Self {
        let (mesh, mut sum, mut count) = (medium.mesh(), Matrix3::zeros(), 0.0);
        let is_tetrahedron = mesh.cells.shape(cell) == crate::mesh::Shape::Tetrahedron;
        for cell in [cell].into_iter().chain(medium.topology.neighbours(cell).filter(|_| is_tetrahedron)) {
            let places = Vec::from_iter(mesh.places(cell));
            for edge in
                mesh.cells.shape(cell).edges().iter().map(|&[a, b]| Vector3::from(sub(places[b], places[a])))
            {
                (sum, count) = (sum + edge * edge.transpose(), count + 1.0);
            }
        }
        let squares = sum * (3.0 / count);
        Self { squares, inverse: squares.try_inverse().unwrap_or_default() }
    }

    pub fn length(&self, step: Vector) -> f64 {
        Vector3::from(step).dot(&(self.inverse * Vector3::from(step))).sqrt()
    }

    /// Of a polygon with this area vector.
    pub fn area(&self, area: Vector) -> f64 {
        (Vector3::from(area).dot(&(self.squares * Vector3::from(area))) / self.squares.determinant()).sqrt()
    }

    /// No step of one cell is longer than this, in metres.
    pub fn longest(&self) -> f64 {
        self.squares.trace().sqrt()
    }
}
