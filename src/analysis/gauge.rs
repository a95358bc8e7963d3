//! Gauges: a movement or a stress at a place.

use super::body::work;
use super::temperature::AtGaussPoints;
use crate::element::quad8::{GAUSS, GaussPoint, NODES};
use crate::element::{Voigt, largest_principal};
use crate::kernels::Bulk;
use crate::law::modes::inner;
use crate::mesh::{NodalVector, Point};

#[derive(Clone, Debug, PartialEq)]
pub struct Gauge {
    pub name: String,
    pub reads: Reads,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reads {
    Movement(Sensor),
    Stress(Sensor),
    /// The largest principal stress, from xx, yy and xy.
    LargestStress(Box<[Sensor; 3]>),
}

/// Reads Σ weight · displacement, less Σ weight · the strain that cracks and temperature take up.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sensor {
    pub weights: NodalVector,
    pub strain_weights: AtGaussPoints,
}

impl Sensor {
    /// One component of the stress, as a weighted sum over nodes. Each node has the mean of its `cells`, each of which
    /// extrapolates from its Gauss points. Both lists rise.
    pub fn of_stress(bulk: &Bulk, component: usize, nodes: &[(u32, f64)], cells: &[u32]) -> Self {
        let index_of = |node: u32| nodes.binary_search_by_key(&node, |entry| entry.0).ok();
        let mut counts = vec![0.0; nodes.len()];
        let members = cells.iter().flat_map(|&cell| bulk.mesh.cells[cell as usize]);
        members.filter_map(index_of).for_each(|index| counts[index] += 1.0);
        let mut sensor = Self::default();
        for &number in cells {
            let (cell, members) = (bulk.cell(number), bulk.mesh.cells[number as usize]);
            let shares =
                members.map(|node| index_of(node).map_or(0.0, |index| nodes[index].1 / counts[index]));
            let row = cell.elasticity.stress(std::array::from_fn(|k| f64::from(k == component)));
            let weights = GAUSS.map(|[xi, eta]| {
                let share = inner(&shares, &NODES.map(|[a, b]| 0.25 * (1.0 + a / xi) * (1.0 + b / eta)));
                row.map(|entry| share * entry)
            });
            let mut nodal = [[0.0; 2]; 8];
            (0..4).for_each(|q| GaussPoint::new(&cell.points, q).add_forces(weights[q], 1.0, &mut nodal));
            sensor.weights.extend(members.into_iter().zip(nodal));
            sensor.strain_weights.push((number, weights));
        }
        sensor
    }

    /// What it takes off its reading for these strains, free of stress, in each cell.
    pub fn relief(&self, strain: impl Fn(u32) -> [Voigt; 4]) -> f64 {
        self.strain_weights
            .iter()
            .map(|(cell, weights)| inner(weights.as_flattened(), strain(*cell).as_flattened()))
            .sum()
    }
}

/// The entry of one cell, or zeros.
pub fn in_cell(values: &[(u32, [Voigt; 4])], cell: u32) -> [Voigt; 4] {
    values.binary_search_by_key(&cell, |entry| entry.0).map_or([[0.0; 3]; 4], |index| values[index].1)
}

impl Gauge {
    /// Only a gauge with one can steer a load.
    pub fn sensors(&self) -> &[Sensor] {
        match &self.reads {
            Reads::Movement(sensor) | Reads::Stress(sensor) => std::slice::from_ref(sensor),
            Reads::LargestStress(sensors) => &sensors[..],
        }
    }

    /// In SI.
    pub fn unit(&self) -> &'static str {
        if matches!(self.reads, Reads::Movement(_)) { "m" } else { "Pa" }
    }

    pub fn read(&self, displacement: &[Point], free_strains: &[(u32, [Voigt; 4])]) -> f64 {
        let read = |sensor: &Sensor| {
            work(&sensor.weights, displacement) - sensor.relief(|cell| in_cell(free_strains, cell))
        };
        match &self.reads {
            Reads::Movement(sensor) | Reads::Stress(sensor) => read(sensor),
            Reads::LargestStress(sensors) => largest_principal(sensors.each_ref().map(read)),
        }
    }
}
