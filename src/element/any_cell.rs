//! A cell whose shape is known only at run time.

use super::cell::{nodal, vectors};
use super::{Cell, CutMode, Elasticity, Offset, Stiffness, components, with_shape};
use crate::mesh::{Mesh, Shape, Vector};

/// Values at its Gauss points are flat: the components of one point after those of the other.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub mesh: &'a Mesh,
    pub number: u32,
    pub elasticity: Elasticity,
    pub thickness: f64,
}

impl<const D: usize, const N: usize, const Q: usize> From<&Element<'_>> for Cell<f64, D, N, Q> {
    #[inline]
    fn from(&Element { mesh, number, elasticity, thickness }: &Element) -> Self {
        Self { points: nodal(mesh.places(number)), elasticity, thickness }
    }
}

impl Element<'_> {
    pub fn shape(&self) -> Shape {
        self.mesh.cells.shape(self.number)
    }

    pub fn nodes(&self) -> &[u32] {
        &self.mesh.cells[self.number as usize]
    }

    fn gather<const D: usize, const N: usize>(&self, field: &[Vector]) -> [[f64; D]; N] {
        nodal(self.nodes().iter().map(|&node| field[node as usize]))
    }

    pub fn stiffness(&self) -> Stiffness {
        let mut blocks = Vec::new();
        with_shape!(self.shape(), Cell => {
            Cell::<f64>::from(self).stiffness(|_, block| blocks.extend_from_slice(block.as_flattened()));
        });
        blocks
    }

    /// `field` is the displacement of every node of the mesh. `free` may be empty.
    pub fn internal_force(&self, field: &[Vector], free: &[f64]) -> Vec<Vector> {
        with_shape!(self.shape(), Cell => {
            vectors(&Cell::<f64>::from(self).internal_force(&self.gather(field), free)).collect()
        })
    }

    #[cfg(test)]
    pub fn stress(&self, field: &[Vector], free: &[f64]) -> super::CellStress {
        with_shape!(self.shape(), Cell => Cell::<f64>::from(self).stress(&self.gather(field), free))
    }

    pub fn cut_modes<'a>(&self, offsets: impl Iterator<Item = &'a Offset>) -> Vec<CutMode> {
        with_shape!(self.shape(), Cell => Cell::<f64>::from(self).cut_modes(offsets))
    }

    /// Σq Bᵀ of these weights on the strain at each Gauss point: the same weights, on the displacement.
    pub fn on_nodes(&self, weights: &[f64]) -> Vec<Vector> {
        let weights = weights.chunks_exact(components(self.shape().dimension()).len());
        with_shape!(self.shape(), Cell => {
            let (points, mut sums) = (Cell::<f64>::from(self).gauss_points(), nodal([]));
            points.iter().zip(weights).for_each(|(point, weights)| point.add_forces(weights, 1.0, &mut sums));
            vectors(&sums).collect()
        })
    }

    /// Hands each Gauss point's index, volume and ∇N to `visit`.
    pub fn visit_points(&self, mut visit: impl FnMut(usize, f64, &mut dyn Iterator<Item = Vector>)) {
        with_shape!(self.shape(), Cell => {
            for (q, point) in Cell::<f64>::from(self).gauss_points().iter().enumerate() {
                visit(q, point.volume, &mut vectors(&point.gradients));
            }
        });
    }

    /// ∫ N dV for each node.
    pub fn nodal_volumes(&self) -> impl Iterator<Item = (u32, f64)> {
        let (rule, mut sums) = (self.shape().rule(), [0.0; crate::mesh::shape::MOST_NODES]);
        self.visit_points(|q, volume, _| {
            crate::law::modes::add_scaled(&mut sums, volume, &rule.functions[q].values)
        });
        self.nodes().iter().copied().zip(sums)
    }
}
