//! The extra equation that makes a load an unknown.

use super::body::{Body, work};
use super::cracked::{Cracked, Position};
use super::model::{Gauge, Model};
use super::step::Halt;
use crate::element::{MODES, Modal};
use crate::linear::LinearError;
use crate::linear::newton::inner;
use crate::mesh::Point;

/// The displacement under a gauge's weights taken as forces. By reciprocity it reads the gauge from any forces.
pub struct Influence {
    field: Vec<Point>,
    /// The reading for a unit of each linear load.
    unit_readings: Vec<f64>,
}

impl Influence {
    pub fn new(body: &Body, gauge: &Gauge) -> Result<Self, LinearError> {
        let reading =
            |field: &Option<Vec<Point>>| field.as_ref().map_or(0.0, |field| work(&gauge.weights, field));
        Ok(Self {
            field: body.elastic.field(gauge.weights.clone())?,
            unit_readings: body.unit_fields.iter().map(reading).collect(),
        })
    }

    pub fn reading(&self, cracked: &mut Cracked, position: &Position) -> Result<f64, Halt> {
        let measure = Measure::Gauge(self);
        Ok(measure.read(cracked, &measure.row(cracked)?, position)?.value)
    }

    /// The uncracked body's reading for one load at this value, and its derivative.
    fn of_load(&self, model: &Model, index: usize, value: f64) -> [f64; 2] {
        let (load, Model { mesh, thickness, .. }) = (&model.loads[index], model);
        if load.is_linear() {
            return [value * self.unit_readings[index], self.unit_readings[index]];
        }
        [load.forces(mesh, *thickness, value), load.force_rates(mesh, *thickness, value)]
            .map(|forces| work(&forces, &self.field))
    }
}

#[derive(Clone, Copy)]
pub enum Measure<'a> {
    Gauge(&'a Influence),
    /// Σ weight · M u over the first pieces.
    Trials(&'a [Modal]),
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

impl Measure<'_> {
    /// The derivative by the openings. It holds until pieces are laid.
    pub fn row(&self, cracked: &Cracked) -> Result<Vec<Modal>, Halt> {
        let couplings = &cracked.couplings;
        let per_area = match *self {
            Self::Gauge(influence) => {
                let on_cell = |cell: u32| cracked.model.mesh.on_cell(&influence.field, cell);
                couplings.iter().map(|coupling| coupling.crack.trial(&on_cell(coupling.cell))).collect()
            }
            // AΓ is symmetric, so Γᵀw = AΓ(w/A).
            Self::Trials(weights) => {
                let weight = |piece: usize| {
                    weights.get(piece).unwrap_or(&[0.0; MODES]).map(|w| w / couplings[piece].crack.area)
                };
                cracked.solver.trials(couplings, &(0..couplings.len()).map(weight).collect::<Vec<_>>())?
            }
        };
        Ok(couplings
            .iter()
            .zip(per_area)
            .map(|(coupling, row)| row.map(|value| coupling.crack.area * value))
            .collect())
    }

    pub fn read(&self, cracked: &mut Cracked, row: &[Modal], position: &Position) -> Result<Reading, Halt> {
        let of_cracks = inner(row, &position.openings);
        let of_loads: Vec<f64> = match *self {
            Self::Gauge(influence) => position
                .loads
                .iter()
                .enumerate()
                .map(|(load, &value)| influence.of_load(cracked.model, load, value)[0])
                .collect(),
            Self::Trials(weights) => vec![inner(weights, &cracked.bulk_trials(position)?) - of_cracks],
        };
        Ok(Reading {
            value: of_cracks + of_loads.iter().sum::<f64>(),
            scale: of_cracks.abs() + of_loads.iter().map(|value| value.abs()).sum::<f64>(),
        })
    }

    /// The derivative as the loads move along `direction`, where `drive` is that of M u.
    pub fn slope(&self, model: &Model, loads: &[f64], direction: &[f64], drive: &[Modal]) -> f64 {
        match *self {
            Self::Gauge(influence) => {
                let moving = (0..loads.len()).filter(|&load| direction[load] != 0.0);
                moving.map(|load| direction[load] * influence.of_load(model, load, loads[load])[1]).sum()
            }
            Self::Trials(weights) => inner(weights, drive),
        }
    }
}
