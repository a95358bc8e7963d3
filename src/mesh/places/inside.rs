//! The cell of a solid that holds a point.

use super::TOLERANCE;
use crate::mesh::geometry::{bounds, distance};
use crate::mesh::{Mesh, Shape, Vector};
use rayon::prelude::*;

/// A point this far outside a cell's natural coordinates is still in it.
const ROUND_OFF: f64 = 1e-9;

/// A point of the body, by its cell and its natural coordinates there.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub cell: u32,
    pub natural: Vector,
}

impl Location {
    /// The shape functions of its cell's nodes.
    pub fn weights(self, mesh: &Mesh) -> impl Iterator<Item = (u32, f64)> {
        let values = mesh.cells.shape(self.cell).functions(self.natural).values;
        mesh.cells[self.cell as usize].iter().copied().zip(values)
    }

    pub fn place(self, mesh: &Mesh) -> Vector {
        let places = Vec::from_iter(mesh.places(self.cell));
        mesh.cells.shape(self.cell).functions(self.natural).mapping(&places).place
    }

    /// Where a cell has the point, which may lie a little outside it.
    pub(super) fn near(mesh: &Mesh, cell: u32, point: Vector) -> Option<Self> {
        let [low, high] = reach(mesh, cell);
        if (0..3).any(|axis| point[axis] < low[axis] || point[axis] > high[axis]) {
            return None;
        }
        let natural = mesh.cells.shape(cell).natural_of(&Vec::from_iter(mesh.places(cell)), point)?;
        Some(Self { cell, natural })
    }

    /// None if the cell does not hold the point.
    pub fn in_cell(mesh: &Mesh, cell: u32, point: Vector) -> Option<Self> {
        Self::near(mesh, cell, point).filter(|it| it.is_inside(mesh))
    }

    /// A point within a tenth of an element of the body is taken to lie on its boundary.
    pub fn in_solid(mesh: &Mesh, point: Vector) -> Option<Self> {
        let cells = (0..mesh.cells.len() as u32).into_par_iter().with_min_len(1 << 12);
        Self::best(mesh, &cells.filter_map(|cell| Self::near(mesh, cell, point)).collect::<Vec<_>>(), point)
    }

    /// The first of several cells near the point that holds it, or else the nearest that is close enough.
    pub(super) fn best(mesh: &Mesh, near: &[Self], point: Vector) -> Option<Self> {
        near.iter().copied().find(|it| it.is_inside(mesh)).or_else(|| {
            let feet = near.iter().map(|it| it.clamped(mesh)).map(|it| (it, distance(it.place(mesh), point)));
            let close = feet.filter(|(it, gap)| *gap <= TOLERANCE * mesh.cell_size(it.cell));
            close.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(it, _)| it)
        })
    }

    pub(super) fn is_inside(self, mesh: &Mesh) -> bool {
        mesh.cells.shape(self.cell).excess(self.natural) <= ROUND_OFF
    }

    /// Brought back into its cell.
    fn clamped(self, mesh: &Mesh) -> Self {
        let mut natural = self.natural.map(|part| part.clamp(-1.0, 1.0));
        let simplex = match mesh.cells.shape(self.cell) {
            Shape::Tetrahedron => &mut natural[..],
            Shape::Wedge => &mut natural[..2],
            _ => &mut [],
        };
        simplex.iter_mut().for_each(|part| *part = part.max(0.0));
        let sum = simplex.iter().sum::<f64>().max(1.0);
        simplex.iter_mut().for_each(|part| *part /= sum);
        Self { natural, ..self }
    }
}

/// A box around a cell and all that is close to it. A curved face can reach a little past its nodes.
pub(super) fn reach(mesh: &Mesh, cell: u32) -> [Vector; 2] {
    let [low, high] = bounds(mesh.places(cell));
    let margin = 0.15 * distance(low, high);
    [low.map(|part| part - margin), high.map(|part| part + margin)]
}
