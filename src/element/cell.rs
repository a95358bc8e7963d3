//! The elastic cell, for every shape: `D` dimensions, `N` nodes and `Q` Gauss points.

use super::{Elasticity, Real, Tensor, components, largest_stress};
use crate::mesh::shape::Rule;
use crate::mesh::{Shape, Vector};

/// Evaluates `$body` with the type `$Cell<R>` set to the [`Cell`] of a shape that is known only at run time.
macro_rules! with_shape {
    ($shape:expr, $Cell:ident => $body:expr) => {
        match $shape {
            $crate::mesh::Shape::Tetrahedron => {
                type $Cell<R> = $crate::element::Cell<R, 3, 10, 4>;
                $body
            }
            $crate::mesh::Shape::Wedge => {
                type $Cell<R> = $crate::element::Cell<R, 3, 15, 21>;
                $body
            }
            $crate::mesh::Shape::Brick => {
                type $Cell<R> = $crate::element::Cell<R, 3, 20, 27>;
                $body
            }
            _ => {
                type $Cell<R> = $crate::element::Cell<R, 2, 8, 4>;
                $body
            }
        }
    };
}
pub(crate) use with_shape;

/// The lower triangle of a cell's stiffness: for each [`pair`] of nodes a square block, row by row.
pub type Stiffness = Vec<f64>;

/// Where the block of the nodes `row` ≥ `column` lies in a lower triangle.
pub const fn pair(row: usize, column: usize) -> usize {
    row * (row + 1) / 2 + column
}

/// A cell's stress, summed up.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Zeroable)]
pub struct CellStress<R = f64> {
    /// Mean over the cell.
    pub mean: Tensor<R>,
    /// The largest principal stress at any Gauss point.
    pub principal: R,
    /// ½ ∫ σ·C⁻¹σ dV.
    pub energy: R,
}

// SAFETY: it is all f64, with no padding.
unsafe impl bytemuck::Pod for CellStress {}

/// What a cell's shape gives at one Gauss point.
#[derive(Clone, Copy, Debug)]
pub struct GaussPoint<R, const D: usize, const N: usize> {
    /// ∇N of each node.
    pub gradients: [[R; D]; N],
    /// The point's share of the cell's volume.
    pub volume: R,
}

impl<R: Real, const D: usize, const N: usize> GaussPoint<R, D, N> {
    /// `weight` is that of the rule, times the thickness of a section.
    #[inline(always)]
    pub fn new(points: &[[R; D]; N], slopes: &[Vector], weight: R) -> Self {
        let (zero, slopes) = (R::from(0.0), &slopes[..N]);
        let mut jacobian = [[zero; D]; D];
        for node in 1..N {
            for axis in 0..D {
                // Measured from node 0, so that survey coordinates cost no digits.
                let offset = points[node][axis] - points[0][axis];
                for by in 0..D {
                    jacobian[by][axis] = jacobian[by][axis] + R::from(slopes[node][by]) * offset;
                }
            }
        }
        let (mut cofactors, mut determinant) = ([[zero; D]; D], zero);
        for by in 0..D {
            for axis in 0..D {
                let entry = |down: usize, right: usize| jacobian[(by + down) % D][(axis + right) % D];
                cofactors[by][axis] = match D {
                    2 if by == axis => entry(1, 1),
                    2 => zero - entry(1, 1),
                    _ => entry(1, 1) * entry(2, 2) - entry(1, 2) * entry(2, 1),
                };
            }
            determinant = determinant + jacobian[by][0] * cofactors[by][0];
        }
        let (inverse, mut gradients) = (R::from(1.0) / determinant, [[zero; D]; N]);
        for by in 0..D {
            for axis in 0..D {
                let entry = cofactors[by][axis] * inverse;
                for node in 0..N {
                    gradients[node][axis] = gradients[node][axis] + R::from(slopes[node][by]) * entry;
                }
            }
        }
        Self { gradients, volume: determinant * weight }
    }

    /// ε = B u.
    #[inline(always)]
    pub fn strain(&self, displacement: &[[R; D]; N]) -> Tensor<R> {
        let (mut gradient, mut strain) = ([[R::from(0.0); D]; D], [R::from(0.0); 6]);
        for node in 0..N {
            for i in 0..D {
                for j in 0..D {
                    gradient[i][j] = gradient[i][j] + displacement[node][i] * self.gradients[node][j];
                }
            }
        }
        for k in 0..components(D).len() {
            let [i, j] = components(D)[k];
            strain[k] = if i == j { gradient[i][i] } else { gradient[i][j] + gradient[j][i] };
        }
        strain
    }

    /// Adds `weight` Bᵀσ to `forces`.
    #[inline(always)]
    pub fn add_forces(&self, stress: &[R], weight: R, forces: &mut [[R; D]; N]) {
        for k in 0..components(D).len() {
            let ([i, j], stress) = (components(D)[k], weight * stress[k]);
            for node in 0..N {
                forces[node][i] = forces[node][i] + stress * self.gradients[node][j];
                if i != j {
                    forces[node][j] = forces[node][j] + stress * self.gradients[node][i];
                }
            }
        }
    }
}

/// All that the bulk formulas need to know of a cell.
#[derive(Clone, Copy, Debug)]
pub struct Cell<R, const D: usize, const N: usize, const Q: usize> {
    pub points: [[R; D]; N],
    pub elasticity: Elasticity<R>,
    /// 1 for a solid.
    pub thickness: R,
}

impl<R: Real, const D: usize, const N: usize, const Q: usize> Cell<R, D, N, Q> {
    #[inline(always)]
    fn gauss_point(&self, rule: &Rule, q: usize) -> GaussPoint<R, D, N> {
        GaussPoint::new(&self.points, &rule.functions[q].slopes, R::from(rule.weights[q]) * self.thickness)
    }

    #[inline(always)]
    pub fn gauss_points(&self) -> [GaussPoint<R, D, N>; Q] {
        let rule = Shape::with_nodes(N).rule();
        let mut points = [self.gauss_point(rule, 0); Q];
        for q in 1..Q {
            points[q] = self.gauss_point(rule, q);
        }
        points
    }

    /// K = Σq Vq BᵀC B. Hands each [`pair`] with its block λP + G Pᵀ + G tr(P) I to `take`, where P = Σq Vq ∇Na⊗∇Nb.
    #[inline(always)]
    pub fn stiffness(&self, mut take: impl FnMut(usize, &[[R; D]; D])) {
        let (points, zero, Elasticity { lame, shear }) = (self.gauss_points(), R::from(0.0), self.elasticity);
        for row in 0..N {
            let mut weighted = [[zero; D]; Q];
            for q in 0..Q {
                for i in 0..D {
                    weighted[q][i] = points[q].volume * points[q].gradients[row][i];
                }
            }
            for column in 0..row + 1 {
                let (mut products, mut block, mut trace) = ([[zero; D]; D], [[zero; D]; D], zero);
                for q in 0..Q {
                    for i in 0..D {
                        for j in 0..D {
                            products[i][j] = products[i][j] + weighted[q][i] * points[q].gradients[column][j];
                        }
                    }
                }
                for i in 0..D {
                    trace = trace + products[i][i];
                    for j in 0..D {
                        block[i][j] = lame * products[i][j] + shear * products[j][i];
                    }
                }
                for i in 0..D {
                    block[i][i] = block[i][i] + shear * trace;
                }
                take(pair(row, column), &block);
            }
        }
    }

    /// The Gauss point q, with its elastic strain ε − ε*. `free` has the components of ε* at each point, or is empty.
    #[inline(always)]
    fn strained(
        &self,
        (rule, q): (&Rule, usize),
        displacement: &[[R; D]; N],
        free: &[R],
    ) -> (GaussPoint<R, D, N>, Tensor<R>) {
        let (point, count) = (self.gauss_point(rule, q), components(D).len());
        let mut strain = point.strain(displacement);
        if !free.is_empty() {
            for k in 0..count {
                strain[k] = strain[k] - free[count * q + k];
            }
        }
        (point, strain)
    }

    /// f = Σq Vq Bᵀσq, with σq = C (εq − ε*q). ε* is the strain that cracks and temperature take up.
    #[inline(always)]
    pub fn internal_force(&self, displacement: &[[R; D]; N], free: &[R]) -> [[R; D]; N] {
        let (rule, mut forces) = (Shape::with_nodes(N).rule(), [[R::from(0.0); D]; N]);
        for q in 0..Q {
            let (point, strain) = self.strained((rule, q), displacement, free);
            point.add_forces(&self.elasticity.stress_in(D, &strain), point.volume, &mut forces);
        }
        forces
    }

    #[inline(always)]
    pub fn stress(&self, displacement: &[[R; D]; N], free: &[R]) -> CellStress<R> {
        let (rule, zero) = (Shape::with_nodes(N).rule(), R::from(0.0));
        let (mut mean, mut volume, mut work, mut principal) = ([zero; 6], zero, zero, R::from(f64::MIN));
        for q in 0..Q {
            let (point, strain) = self.strained((rule, q), displacement, free);
            let stress = self.elasticity.stress_in(D, &strain);
            for k in 0..components(D).len() {
                mean[k] = mean[k] + point.volume * stress[k];
                work = work + point.volume * stress[k] * strain[k];
            }
            volume = volume + point.volume;
            principal = principal.max(largest_stress(D, &stress));
        }
        for k in 0..components(D).len() {
            mean[k] = mean[k] / volume;
        }
        CellStress { mean, principal, energy: R::from(0.5) * work }
    }
}

/// The first `D` components of the first `N` vectors.
#[inline(always)]
pub fn nodal<const D: usize, const N: usize>(vectors: impl IntoIterator<Item = Vector>) -> [[f64; D]; N] {
    let mut nodal = [[0.0; D]; N];
    nodal.iter_mut().zip(vectors).for_each(|(own, vector)| own.copy_from_slice(&vector[..D]));
    nodal
}

/// The reverse.
pub fn vectors<const D: usize>(nodal: &[[f64; D]]) -> impl Iterator<Item = Vector> {
    nodal.iter().map(|own| crate::law::modes::resized(own))
}
