//! The strain that one unknown of a continuous crack takes up in a cell that it cuts.

use super::quad8::{Cell, GaussPoint, Nodal};
use super::{Mode, Voigt};

/// E = B `nodal` + a constant, which is such that ∫ E dV is `integral`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Offset {
    /// (Hᵢ − s) wᵢ.
    pub nodal: Nodal,
    pub integral: Voigt,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CutMode {
    pub mode: Mode,
    /// Vq C E at each Gauss point. Its product with the E of another unknown is their entry in Kz.
    pub weighted_stress: [Voigt; 4],
}

impl Cell {
    pub fn cut_mode(&self, offset: &Offset) -> CutMode {
        let points: [GaussPoint; 4] = std::array::from_fn(|q| GaussPoint::new(&self.points, q));
        let (volumes, strains) =
            (points.map(|it| it.area * self.thickness), points.map(|it| it.strain(&offset.nodal)));
        let lacking = |k: usize| offset.integral[k] - (0..4).map(|q| volumes[q] * strains[q][k]).sum::<f64>();
        let constant = [0, 1, 2].map(|k| lacking(k) / volumes.iter().sum::<f64>());
        let mut cut = CutMode::default();
        for q in 0..4 {
            cut.mode.strain[q] = [0, 1, 2].map(|k| strains[q][k] + constant[k]);
            cut.weighted_stress[q] =
                self.elasticity.stress(cut.mode.strain[q]).map(|stress| volumes[q] * stress);
            points[q].add_forces(cut.weighted_stress[q], 1.0, &mut cut.mode.forces);
        }
        cut
    }
}
