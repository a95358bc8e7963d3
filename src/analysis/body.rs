//! The uncracked body, factored once, with its answer to each load.

use super::loads::Load;
use super::model::Model;
use super::step::Timings;
use super::unit_load::UnitLoad;
use super::{SetupError, restraints};
use crate::kernels::{Backend, Bulk, BulkKernels, Device, GpuUse};
use crate::law::modes::inner;
use crate::linear::{Clock, Inverse, System, Work};
use crate::mesh::Vector;
use crate::mesh::geometry::{add, scale};
use crate::ranks;
use std::sync::Arc;

/// Analyses on several threads may share one.
pub struct Body {
    pub(super) device: Device,
    pub(super) bulk: Arc<Bulk>,
    /// For the cells that cracks cut, by their numbers in the whole body.
    pub(super) kernels: Arc<dyn BulkKernels>,
    pub(super) system: System,
    pub(super) elastic: Inverse,
    pub(super) clock: Arc<Clock>,
    pub(super) unit_loads: Vec<UnitLoad>,
    /// ∫ σᵢ·C⁻¹σⱼ dV for a unit of each load.
    unit_energies: Vec<Vec<f64>>,
    /// The same for the temperatures alone, if no node could move.
    held_energies: Vec<Vec<f64>>,
}

/// A body whose cells and loads have been handed to the ranks, but which is not yet factored.
pub struct Divided {
    device: Device,
    pub bulk: Arc<Bulk>,
    system: System,
    clock: Arc<Clock>,
    unit_loads: Vec<UnitLoad>,
    held_energies: Vec<Vec<f64>>,
}

fn energy(unit_energies: &[Vec<f64>], loads: &[f64]) -> f64 {
    0.5 * unit_energies.iter().zip(loads).map(|(row, value)| value * inner(row, loads)).sum::<f64>()
}

impl Divided {
    pub fn new(model: &Model, backend: Backend) -> Result<Self, SetupError> {
        let device = Device::open(backend, 0).map_err(|error| SetupError::Input(error.0))?;
        let (bulk, clock) = (Arc::new(model.bulk()), Arc::new(Clock::default()));
        let system = System::new(bulk.clone(), restraints::unknowns(model), &device, clock.clone())?;
        let unit_loads = model.loads.iter().map(|load| UnitLoad::new(model, load, &system.part)).collect();
        let held = |first: &Load, second: &Load| {
            first
                .warming()
                .zip(second.warming())
                .map_or(0.0, |(first, second)| first.energy_with(model, second))
        };
        let row = |first| model.loads.iter().map(|second| held(first, second)).collect();
        Ok(Self {
            device,
            bulk,
            system,
            clock,
            unit_loads,
            held_energies: model.loads.iter().map(row).collect(),
        })
    }

    pub fn factor(self, model: &Model) -> Result<Body, SetupError> {
        let Self { device, bulk, system, clock, mut unit_loads, held_energies } = self;
        let elastic = system.factor(&[])?;
        (0..).zip(&mut unit_loads).try_for_each(|(index, unit)| unit.answer(model, index, &elastic))?;
        // The stress of an imposed movement or strain does no work on the field of a force.
        let energy = |i: usize, j: usize| {
            let (first, second) = (&unit_loads[i], &unit_loads[j]);
            let on = |drive: &UnitLoad, other: &UnitLoad| {
                other.field.as_ref().map_or(0.0, |it| it.work(&drive.forces))
            };
            match (&first.warming, &second.warming) {
                _ if first.is_imposed != second.is_imposed => 0.0,
                (None, None) => on(first, second),
                (Some(_), None) => -on(first, second),
                (None, Some(_)) => -on(second, first),
                (Some(_), Some(_)) => held_energies[i][j] - on(first, second),
            }
        };
        let loads = || 0..unit_loads.len();
        let unit_energies = loads().map(|i| loads().map(|j| energy(i, j)).collect()).collect();
        // A GPU holds only the part of its rank.
        let kernels = if ranks::ranks() == 1 {
            system.part.kernels().clone()
        } else {
            Device::Cpu.bulk(bulk.clone())?
        };
        Ok(Body { device, bulk, kernels, system, elastic, clock, unit_loads, unit_energies, held_energies })
    }
}

impl Body {
    pub fn new(model: &Model, backend: Backend) -> Result<Self, SetupError> {
        Divided::new(model, backend)?.factor(model)
    }

    /// The strain energy of the uncracked body under the linear loads.
    pub(super) fn elastic_energy(&self, loads: &[f64]) -> f64 {
        energy(&self.unit_energies, loads)
    }

    /// That of the temperatures, if no node could move.
    pub(super) fn held_energy(&self, loads: &[f64]) -> f64 {
        energy(&self.held_energies, loads)
    }

    /// The displacement of these nodes of the uncracked body under the linear loads.
    pub(super) fn elastic_displacement(&self, loads: &[f64], nodes: &[u32]) -> Vec<Vector> {
        let mut sums = vec![[0.0; 3]; nodes.len()];
        for (unit, &value) in self.unit_loads.iter().zip(loads) {
            let moved = unit.field.iter().flat_map(|field| field.at(nodes));
            sums.iter_mut().zip(moved).for_each(|(sum, moved)| *sum = add(*sum, scale(moved, value)));
        }
        sums
    }

    /// "cpu" or "gpu".
    pub fn backend(&self) -> &'static str {
        self.device.backend()
    }

    /// The adapter's name, saying so if it is a software one; none on the CPU.
    pub fn device(&self) -> Option<String> {
        self.device.adapter()
    }

    pub fn gpu_use(&self) -> Option<GpuUse> {
        self.device.gpu_use()
    }

    pub fn ranks(&self) -> usize {
        ranks::ranks()
    }

    pub fn timings(&self) -> Timings {
        Timings {
            assemble: self.clock.seconds(Work::Assemble),
            order: self.clock.seconds(Work::Order),
            factorize: self.clock.seconds(Work::Factorize),
            solve: self.clock.seconds(Work::Solve),
            condensed: self.clock.seconds(Work::Condensed),
            elements: self.clock.seconds(Work::Elements),
        }
    }
}
