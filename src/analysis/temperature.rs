//! A change of temperature, as a strain that the material takes up free of stress.

use super::model::Model;
use crate::element::{Element, GaussValues, components};
use crate::kernels::Bulk;
use crate::law::modes::{add_scaled, inner};
use crate::linear::Part;
use crate::mesh::NodalVector;
use crate::mesh::geometry::add;
use crate::ranks::{Array, Team};
use std::borrow::Cow;

/// What one kelvin of a temperature load does.
#[derive(Clone, Debug, PartialEq)]
pub struct Warming {
    /// ε₀, which is the same along every axis.
    stretches: GaussValues,
    dimension: usize,
    /// ∫ BᵀC ε₀ dV.
    pub forces: NodalVector,
}

impl Warming {
    /// `cells` rise, and have their strain for a kelvin. `shares` is each node's part in the change.
    pub fn new(bulk: &Bulk, cells: impl Iterator<Item = (u32, f64)>, shares: &[f64]) -> Self {
        let mut warming =
            Self { stretches: GaussValues::default(), dimension: bulk.mesh.dimension(), forces: Vec::new() };
        let mut sums = vec![[0.0; 3]; shares.len()];
        for (cell, expansion) in cells {
            let element = bulk.element(cell);
            let own = Vec::from_iter(element.nodes().iter().map(|&node| shares[node as usize]));
            let at_points =
                element.shape().rule().functions.iter().map(|functions| inner(&functions.values, &own));
            warming.stretches.add(cell, expansion, &Vec::from_iter(at_points));
            for (&node, force) in
                element.nodes().iter().zip(element.on_nodes(&warming.weighted_stress(&element)))
            {
                sums[node as usize] = add(sums[node as usize], force);
            }
        }
        Self { forces: (0..).zip(sums).filter(|&(_, force)| force != [0.0; 3]).collect(), ..warming }
    }

    /// The strain of rank 0's `whole` on a rank's part, without the forces.
    pub fn on_part(team: &Team, part: &Part, whole: Option<&Self>) -> Self {
        let (mut stretches, cells) =
            (GaussValues::default(), whole.into_iter().flat_map(|it| it.stretches.iter()));
        team.stream(cells.map(|(cell, own)| (cell, Cow::from(own))), |(cell, own)| {
            part.cells.local(cell).into_iter().for_each(|cell| stretches.add(cell, 1.0, &own));
        });
        Self { stretches, dimension: part.bulk().mesh.dimension(), forces: Vec::new() }
    }

    pub fn arrays(&self) -> impl Iterator<Item = Array<'_>> {
        self.stretches.arrays().into_iter().chain([Array::of(&self.forces)])
    }

    fn as_strain(&self, stretches: &[f64]) -> Vec<f64> {
        let count = components(self.dimension).len();
        let mut strain = vec![0.0; count * stretches.len()];
        strain.chunks_exact_mut(count).zip(stretches).for_each(|(own, &it)| own[..self.dimension].fill(it));
        strain
    }

    /// ε₀ in one cell. It is empty beyond the load's region.
    pub fn strain(&self, cell: u32) -> Vec<f64> {
        self.as_strain(self.stretches.of(cell))
    }

    /// ε₀ in all cells.
    pub fn strains(&self) -> GaussValues {
        let mut strains = GaussValues::default();
        self.stretches.iter().for_each(|(cell, own)| strains.add(cell, 1.0, &self.as_strain(own)));
        strains
    }

    /// Vq C ε₀ in one cell: its product with a strain is ∫ ε·C ε₀ dV.
    pub fn weighted_stress(&self, element: &Element) -> Vec<f64> {
        let mut pressures = self.stretches.of(element.number).to_vec();
        let modulus = self.dimension as f64 * element.elasticity.lame + 2.0 * element.elasticity.shear;
        if !pressures.is_empty() {
            element.visit_points(|q, volume, _| pressures[q] *= modulus * volume);
        }
        self.as_strain(&pressures)
    }

    /// ∫ ε₀·C ε₀′ dV.
    pub fn energy_with(&self, model: &Model, other: &Self) -> f64 {
        let in_cell = |(cell, _)| inner(&self.weighted_stress(&model.element(cell)), &other.strain(cell));
        self.stretches.iter().map(in_cell).sum()
    }
}

/// Each temperature load that has a change, with that change.
pub fn warmings<'a>(model: &'a Model, loads: &'a [f64]) -> impl Iterator<Item = (&'a Warming, f64)> {
    let changed = model.loads.iter().zip(loads).filter(|(_, kelvin)| **kelvin != 0.0);
    changed.filter_map(|(load, &kelvin)| Some((load.warming()?, kelvin)))
}

/// ε₀ of all loads at these values, in one cell of a section.
pub fn thermal_strain(model: &Model, loads: &[f64], cell: u32) -> [crate::element::Voigt; 4] {
    let mut sum = [[0.0; 3]; 4];
    warmings(model, loads)
        .for_each(|(it, kelvin)| add_scaled(sum.as_flattened_mut(), kelvin, &it.strain(cell)));
    sum
}
