//! The strain that one unknown of a continuous crack takes up in a cell that it cuts.

use super::cell::{nodal, vectors};
use super::{Cell, Tensor, components};
use crate::law::modes::add_scaled;
use crate::mesh::Vector;
use crate::mesh::geometry::{add, scale};

/// E = B `nodal` + a constant, which is such that ∫ E dV is `integral`.
#[derive(Clone, Debug, Default)]
pub struct Offset {
    /// (Hᵢ − s) wᵢ, for each node.
    pub nodal: Vec<Vector>,
    pub integral: Tensor,
}

#[derive(Clone, Debug, Default)]
pub struct CutMode {
    /// E at each Gauss point.
    pub strain: Vec<f64>,
    /// Q = ∫ BᵀC E dV: the nodal forces that deform the uncracked cell as it does.
    pub forces: Vec<Vector>,
    /// Vq C E at each Gauss point. Its product with the E of another unknown is their entry in Kz.
    pub weighted_stress: Vec<f64>,
}

impl<const D: usize, const N: usize, const Q: usize> Cell<f64, D, N, Q> {
    pub fn cut_modes<'a>(&self, offsets: impl Iterator<Item = &'a Offset>) -> Vec<CutMode> {
        let (points, count) = (self.gauss_points(), components(D).len());
        let volume: f64 = points.iter().map(|point| point.volume).sum();
        let mode = |offset: &Offset| {
            let (nodal, mut lacking) = (nodal(offset.nodal.iter().copied()), offset.integral);
            let strains = points.each_ref().map(|point| point.strain(&nodal));
            (0..Q).for_each(|q| add_scaled(&mut lacking, -points[q].volume, &strains[q]));
            let [mut strain, mut weighted_stress] = [(); 2].map(|()| Vec::with_capacity(Q * count));
            let mut forces = [[0.0; D]; N];
            for q in 0..Q {
                let own = add(strains[q], scale(lacking, 1.0 / volume));
                let stress = scale(self.elasticity.stress_in(D, &own), points[q].volume);
                points[q].add_forces(&stress, 1.0, &mut forces);
                strain.extend_from_slice(&own[..count]);
                weighted_stress.extend_from_slice(&stress[..count]);
            }
            CutMode { strain, forces: vectors(&forces).collect(), weighted_stress }
        };
        offsets.map(mode).collect()
    }
}
