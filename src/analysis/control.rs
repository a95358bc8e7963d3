//! The extra equation that makes a load an unknown.

use super::body::Body;
use super::cracked::{Cracked, Position};
use super::gauge::Sensor;
use super::loads::Load;
use super::model::Model;
use super::step::Halt;
use super::unit_load::UnitLoad;
use crate::jumps::CrackMesh;
use crate::law::modes::{add_scaled, inner};
use crate::linear::{Field, Forces, LinearError, work};
use crate::mesh::Vector;

/// The displacement under a gauge's weights taken as forces. By reciprocity it reads the gauge from any forces.
pub struct Influence {
    field: Field,
    /// The same on the faces that water stands on.
    under_water: Box<dyn Fn(u32) -> Vector + Send + Sync>,
    sensor: Sensor,
    /// The reading for a unit of each linear load.
    unit_readings: Vec<f64>,
}

impl Influence {
    pub fn new(model: &Model, body: &Body, sensor: &Sensor) -> Result<Self, LinearError> {
        let weights = Forces::new(&body.system.part, &sensor.weights);
        let reading = |(load, unit): (&Load, &UnitLoad)| {
            unit.field.as_ref().map_or(0.0, |field| field.work(&weights))
                - load.warming().map_or(0.0, |warming| sensor.relief(|cell| warming.strain(cell)))
        };
        let field = body.elastic.field(&weights)?;
        let faces = model.loads.iter().filter(|load| !load.is_linear()).filter_map(Load::face);
        let wet = faces.flat_map(|face| &face.spans).flat_map(|span| model.mesh.face_nodes(span.face));
        Ok(Self {
            under_water: Box::new(field.near(wet.collect())),
            field,
            sensor: sensor.clone(),
            unit_readings: model.loads.iter().zip(&body.unit_loads).map(reading).collect(),
        })
    }

    pub fn reading(&self, cracked: &mut Cracked, position: &Position) -> Result<f64, Halt> {
        Ok(Meter::new(Measure::Gauge(self), cracked)?.read(cracked, position)?.value)
    }

    /// The uncracked body's reading for one load at this value, and its derivative.
    fn of_load(&self, model: &Model, index: usize, value: f64) -> [f64; 2] {
        let (load, Model { mesh, thickness, .. }) = (&model.loads[index], model);
        if load.is_linear() {
            return [value * self.unit_readings[index], self.unit_readings[index]];
        }
        [load.forces(mesh, *thickness, value), load.force_rates(mesh, *thickness, value)]
            .map(|forces| work(&forces, &self.under_water))
    }
}

#[derive(Clone, Copy)]
pub enum Measure<'a> {
    Gauge(&'a Influence),
    /// Σ weight · τ, for weights on the points of these cracks. Its target counts from the last equilibrium.
    Trials(&'a [f64], &'a CrackMesh),
}

/// The loads move along `direction` until the measure reads `target`.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    pub measure: Measure<'a>,
    pub direction: &'a [f64],
    pub target: f64,
}

pub struct Reading {
    pub value: f64,
    /// The size of the terms that add up to the value, which sets its rounding error.
    pub scale: f64,
}

/// A measure on the cracks as they now lie.
pub struct Meter<'a> {
    measure: Measure<'a>,
    /// On τ; none for a gauge.
    weights: Vec<f64>,
    /// The derivative by the openings.
    pub row: Vec<f64>,
}

impl<'a> Meter<'a> {
    pub fn new(measure: Measure<'a>, cracked: &Cracked) -> Result<Self, Halt> {
        let coupling = &cracked.mesh.coupling;
        Ok(match measure {
            Measure::Gauge(influence) => {
                let (mut row, on_strains) =
                    (coupling.work_of_field(&influence.field), &influence.sensor.strain_weights);
                if !on_strains.is_empty() {
                    add_scaled(&mut row, -1.0, &cracked.mesh.strain_work(|cell| on_strains.of(cell)));
                }
                Self { measure, weights: Vec::new(), row }
            }
            Measure::Trials(weights, cracks) => {
                let weights = cracked.mesh.transfer_from(cracks).carry(weights, cracks.modes());
                // AΓ is symmetric, so Γᵀw = AΓ(w/A).
                let row =
                    coupling.times_areas(&cracked.solver.trials(&coupling.over_areas(weights.clone()))?);
                Self { measure, weights, row }
            }
        })
    }

    pub fn read(&self, cracked: &mut Cracked, position: &Position) -> Result<Reading, Halt> {
        let of_cracks = inner(&self.row, &position.openings);
        let of_loads: Vec<f64> = match self.measure {
            Measure::Gauge(influence) => position
                .loads
                .iter()
                .enumerate()
                .map(|(load, &value)| influence.of_load(cracked.model, load, value)[0])
                .collect(),
            Measure::Trials(..) => vec![inner(&self.weights, &cracked.bulk_trials(position)?) - of_cracks],
        };
        Ok(Reading {
            value: of_cracks + of_loads.iter().sum::<f64>(),
            scale: of_cracks.abs() + of_loads.iter().map(|value| value.abs()).sum::<f64>(),
        })
    }

    /// The derivative as the loads move along `direction`, where `drive` is that of τ.
    pub fn slope(&self, model: &Model, loads: &[f64], direction: &[f64], drive: &[f64]) -> f64 {
        match self.measure {
            Measure::Gauge(influence) => {
                let moving = (0..loads.len()).filter(|&load| direction[load] != 0.0);
                moving.map(|load| direction[load] * influence.of_load(model, load, loads[load])[1]).sum()
            }
            Measure::Trials(..) => inner(&self.weights, drive),
        }
    }
}
