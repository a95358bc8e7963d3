//! Gauges: a movement or a stress at a place.

use crate::element::{GaussValues, components, largest_stress};
use crate::kernels::Bulk;
use crate::law::modes::{inner, resized};
use crate::linear::work;
use crate::mesh::{NodalVector, Shape, Vector};
use nalgebra::{DMatrix, DVector};

#[derive(Clone, Debug, PartialEq)]
pub struct Gauge {
    pub name: String,
    pub reads: Reads,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reads {
    Movement(Sensor),
    Stress(Sensor),
    /// The largest principal stress, from all components.
    LargestStress(Vec<Sensor>),
}

/// Reads Σ weight · displacement, less Σ weight · the strain that cracks and temperature take up.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sensor {
    pub weights: NodalVector,
    pub strain_weights: GaussValues,
}

impl Sensor {
    /// One component of the stress, as a weighted sum over nodes. Each node has the mean of its `cells`, each of which
    /// extrapolates from its Gauss points. Both lists rise.
    pub fn of_stress(bulk: &Bulk, component: usize, nodes: &[(u32, f64)], cells: &[u32]) -> Self {
        let index_of = |node: u32| nodes.binary_search_by_key(&node, |entry| entry.0).ok();
        let mut counts = vec![0.0; nodes.len()];
        let members = cells.iter().flat_map(|&cell| &bulk.mesh.cells[cell as usize]).copied();
        members.filter_map(index_of).for_each(|index| counts[index] += 1.0);
        let mut sensor = Self::default();
        for &number in cells {
            let (element, dimension) = (bulk.element(number), bulk.mesh.dimension());
            let shares = element
                .nodes()
                .iter()
                .map(|&node| index_of(node).map_or(0.0, |index| nodes[index].1 / counts[index]));
            let row =
                element.elasticity.stress_in(dimension, &std::array::from_fn(|k| f64::from(k == component)));
            let row = &row[..components(dimension).len()];
            let at_points = on_gauss_points(element.shape(), shares);
            let weights =
                Vec::from_iter(at_points.iter().flat_map(|share| row.iter().map(move |entry| share * entry)));
            sensor.weights.extend(element.nodes().iter().copied().zip(element.on_nodes(&weights)));
            sensor.strain_weights.add(number, 1.0, &weights);
        }
        sensor
    }

    /// What it takes off its reading for these strains, free of stress, in each cell.
    pub fn relief(&self, strain: impl Fn(u32) -> Vec<f64>) -> f64 {
        self.strain_weights.iter().map(|(cell, weights)| inner(weights, &strain(cell))).sum()
    }
}

/// Turns weights on the nodes into weights on the Gauss points, for the field that fits those best. It has the cell's own
/// shape functions if the points are enough to fix them, and is else linear along each edge.
fn on_gauss_points(shape: Shape, on_nodes: impl Iterator<Item = f64>) -> DVector<f64> {
    let basis = |at: Vector| match shape.rule().points.len() >= shape.nodes() {
        true => DVector::from_column_slice(&shape.functions(at).values[..shape.nodes()]),
        false => DVector::from_vec(shape.linear_functions(at).collect()),
    };
    let on_basis =
        on_nodes.enumerate().map(|(node, weight)| basis(shape.natural(node)) * weight).sum::<DVector<f64>>();
    let fit = DMatrix::from_columns(&Vec::from_iter(shape.rule().points.iter().copied().map(basis)));
    let weighted = &fit * DMatrix::from_diagonal(&DVector::from_column_slice(&shape.rule().weights));
    let squares = (&weighted * fit.transpose()).cholesky().expect("the Gauss points fix such a field");
    weighted.tr_mul(&squares.solve(&on_basis))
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

    pub fn nodes(&self) -> impl Iterator<Item = u32> {
        self.sensors().iter().flat_map(|sensor| &sensor.weights).map(|&(node, _)| node)
    }

    /// `free_strain` is that which cracks and temperature take up in a cell.
    pub fn read(&self, displacement: &impl Fn(u32) -> Vector, free_strain: &impl Fn(u32) -> Vec<f64>) -> f64 {
        let read = |sensor: &Sensor| work(&sensor.weights, displacement) - sensor.relief(free_strain);
        match &self.reads {
            Reads::Movement(sensor) | Reads::Stress(sensor) => read(sensor),
            Reads::LargestStress(sensors) => {
                let dimension = if sensors.len() == components(2).len() { 2 } else { 3 };
                largest_stress(dimension, &resized(&Vec::from_iter(sensors.iter().map(read))))
            }
        }
    }
}
