//! A change of temperature, as a strain that the material takes up free of stress.

use super::model::Model;
use crate::element::Voigt;
use crate::element::quad8::{GAUSS, GaussPoint, shape};
use crate::kernels::Bulk;
use crate::law::modes::{add_scaled, inner};
use crate::mesh::NodalVector;
use crate::mesh::geometry::add;

/// A value at the Gauss points of some cells, by rising cell.
pub type AtGaussPoints<T = Voigt> = Vec<(u32, [T; 4])>;

/// What one kelvin of a temperature load does.
#[derive(Clone, Debug, PartialEq)]
pub struct Warming {
    /// ε₀, which is the same along x and y.
    strains: AtGaussPoints<f64>,
    /// ∫ BᵀC ε₀ dV.
    pub forces: NodalVector,
}

impl Warming {
    /// `cells` rise, and have their strain for a kelvin. `shares` is each node's part in the change.
    pub fn new(bulk: &Bulk, cells: impl Iterator<Item = (u32, f64)>, shares: &[f64]) -> Self {
        let strains = Vec::from_iter(cells.map(|(cell, expansion)| {
            let own = bulk.mesh.cells[cell as usize].map(|node| shares[node as usize]);
            (cell, GAUSS.map(|at| expansion * inner(&shape(at), &own)))
        }));
        let mut sums = vec![[0.0; 2]; bulk.mesh.nodes.len()];
        for &(cell, strains) in &strains {
            let nodal = bulk
                .cell(cell)
                .internal_force(&[[0.0; 2]; 8], &strains.map(|strain| [-strain, -strain, 0.0]));
            for (node, force) in bulk.mesh.cells[cell as usize].into_iter().zip(nodal) {
                sums[node as usize] = add(sums[node as usize], force);
            }
        }
        Self { strains, forces: (0..).zip(sums).filter(|&(_, force)| force != [0.0; 2]).collect() }
    }

    /// ε₀ in one cell.
    pub fn strain(&self, cell: u32) -> [Voigt; 4] {
        let found = self.strains.binary_search_by_key(&cell, |entry| entry.0);
        found.map_or([0.0; 4], |index| self.strains[index].1).map(|strain| [strain, strain, 0.0])
    }

    /// Vq C ε₀ in one cell: its product with a strain is ∫ ε·C ε₀ dV.
    pub fn weighted_stress(&self, model: &Model, cell: u32) -> [Voigt; 4] {
        let elasticity = model.elasticity(&model.materials[model.cell_materials[cell as usize] as usize]);
        let (points, strain) = (model.mesh.cell_points(cell), self.strain(cell));
        std::array::from_fn(|q| {
            elasticity
                .stress(strain[q])
                .map(|stress| stress * model.thickness * GaussPoint::new(&points, q).area)
        })
    }

    /// ∫ ε₀·C ε₀′ dV.
    pub fn energy_with(&self, model: &Model, other: &Self) -> f64 {
        let in_cell = |&(cell, _): &(u32, _)| {
            inner(self.weighted_stress(model, cell).as_flattened(), other.strain(cell).as_flattened())
        };
        self.strains.iter().map(in_cell).sum()
    }

    /// `strains`, with that of this change of temperature added.
    pub fn added_to(&self, kelvin: f64, strains: AtGaussPoints) -> AtGaussPoints {
        let own = self
            .strains
            .iter()
            .map(|&(cell, it)| (cell, it.map(|strain| [kelvin * strain, kelvin * strain, 0.0])));
        let mut sums = Vec::from_iter(strains.into_iter().chain(own));
        sums.sort_by_key(|entry| entry.0);
        sums.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            add_scaled(earlier.1.as_flattened_mut(), f64::from(is_same), later.1.as_flattened());
            is_same
        });
        sums
    }
}

/// ε₀ of all loads at these values, in one cell.
pub fn thermal_strain(model: &Model, loads: &[f64], cell: u32) -> [Voigt; 4] {
    let mut sum = [[0.0; 3]; 4];
    for (warming, &kelvin) in
        model.loads.iter().zip(loads).filter_map(|(load, value)| Some((load.warming()?, value)))
    {
        add_scaled(sum.as_flattened_mut(), kelvin, warming.strain(cell).as_flattened());
    }
    sum
}
