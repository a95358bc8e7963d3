//! Stresses and strains in two or three dimensions.

use super::{Elasticity, Real};
use crate::mesh::Vector;

/// The [`components`] of a stress or a strain, and then zeros. A strain holds engineering shears.
pub type Tensor<R = f64> = [R; 6];

/// The two axes of each component: xx, yy and xy, or xx, yy, zz, xy, yz and xz.
#[inline(always)]
pub const fn components(dimension: usize) -> &'static [[usize; 2]] {
    if dimension == 2 { &[[0, 0], [1, 1], [0, 1]] } else { &[[0, 0], [1, 1], [2, 2], [0, 1], [1, 2], [0, 2]] }
}

/// sym(a⊗b) as a strain.
#[inline]
pub fn dyad(dimension: usize, a: Vector, b: Vector) -> Tensor {
    let mut strain = [0.0; 6];
    for (k, &[i, j]) in components(dimension).iter().enumerate() {
        strain[k] = if i == j { a[i] * b[i] } else { a[i] * b[j] + a[j] * b[i] };
    }
    strain
}

impl<R: Real> Elasticity<R> {
    /// σ = λ tr(ε) I + 2G ε.
    #[inline(always)]
    pub fn stress_in(&self, dimension: usize, strain: &Tensor<R>) -> Tensor<R> {
        let (mut stress, mut trace) = ([R::from(0.0); 6], strain[0]);
        for k in 1..dimension {
            trace = trace + strain[k];
        }
        for k in 0..components(dimension).len() {
            stress[k] = if k < dimension {
                self.lame * trace + (self.shear + self.shear) * strain[k]
            } else {
                self.shear * strain[k]
            };
        }
        stress
    }
}

/// σ₁. In a solid it is σm + p (1 + 2y), where 3p² = J₂, and y is the root of y √(6 + 4y) = √(1 + J₃/2p³).
///
/// That is the cubic's largest root without trigonometry, which neither vector lanes nor shaders have.
#[inline(always)]
pub fn largest_stress<R: Real>(dimension: usize, stress: &Tensor<R>) -> R {
    let &[xx, yy, zz, xy, yz, xz] = stress;
    if dimension == 2 {
        return super::largest_principal([xx, yy, zz]);
    }
    let (one, two) = (R::from(1.0), R::from(2.0));
    let mean = (xx + yy + zz) * R::from(1.0 / 3.0);
    let (xx, yy, zz) = (xx - mean, yy - mean, zz - mean);
    let p = ((xx * xx + yy * yy + zz * zz + two * (xy * xy + yz * yz + xz * xz)) * R::from(1.0 / 6.0)).sqrt();
    let third = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
    let target = (one + third / (two * p * p * p).max(R::from(1e-300))).max(R::from(0.0)).sqrt();
    let mut y = R::from(0.37) * target;
    for _ in 0..3 {
        let square = R::from(6.0) + R::from(4.0) * y;
        let ratio = target / square.sqrt();
        y = y - (y - ratio) * square / (square + two * ratio);
    }
    mean + p * (one + two * y)
}
