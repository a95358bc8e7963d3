//! The uncracked body, factored once, with its answer to each load.

use super::loads::{Action, Load};
use super::model::Model;
use super::step::Timings;
use super::{SetupError, restraints};
use crate::kernels::{Backend, Bulk, BulkKernels, Deformation, Device, DeviceError, GpuUse};
use crate::law::modes::inner;
use crate::linear::{self, Clock, Inverse, System, Work};
use crate::mesh::geometry::{add, dot, scale};
use crate::mesh::{NodalVector, Vector};
use std::sync::Arc;

/// Analyses on several threads may share one.
pub struct Body {
    pub(super) device: Device,
    pub(super) bulk: Arc<Bulk>,
    pub(super) kernels: Arc<dyn BulkKernels>,
    pub(super) system: System,
    pub(super) elastic: Inverse,
    pub(super) clock: Arc<Clock>,
    /// The displacement for a unit of each load. Water, which is not linear in its level, has none.
    pub(super) unit_fields: Vec<Option<Vec<Vector>>>,
    /// ∫ σᵢ·C⁻¹σⱼ dV for a unit of each load.
    unit_energies: Vec<Vec<f64>>,
    /// The same for the temperatures alone, if no node could move.
    held_energies: Vec<Vec<f64>>,
    /// The cells with a restrained node.
    pub(super) restrained: Vec<u32>,
    made_for: Model,
}

/// Σ force · displacement.
pub(super) fn work(forces: &NodalVector, displacement: &[Vector]) -> f64 {
    forces.iter().map(|&(node, force)| dot(force, displacement[node as usize])).sum()
}

fn energy(unit_energies: &[Vec<f64>], loads: &[f64]) -> f64 {
    0.5 * unit_energies.iter().zip(loads).map(|(row, value)| value * inner(row, loads)).sum::<f64>()
}

impl Body {
    pub fn new(model: &Model, backend: Backend) -> Result<Self, SetupError> {
        let device = Device::open(backend, 0).map_err(|error| SetupError::Input(error.0))?;
        let (bulk, clock) = (Arc::new(model.bulk()), Arc::new(Clock::default()));
        let kernels = clock.time(Work::Assemble, || device.bulk(bulk.clone()))?;
        let unknowns = Arc::new(restraints::unknowns(model));
        let cells = (0..).zip(model.mesh.cells.iter());
        let restrained = cells.filter(|(_, nodes)| unknowns.restrains(nodes)).map(|(cell, _)| cell).collect();
        let system = System::on_all_ranks(bulk.clone(), unknowns, &device, kernels.clone(), clock.clone())?;
        let elastic = system.factor(&[])?;
        let (unit_fields, unit_energies, made_for) = (Vec::new(), Vec::new(), model.clone());
        let mut body = Self {
            device,
            bulk,
            kernels,
            system,
            elastic,
            clock,
            unit_fields,
            unit_energies,
            held_energies: Vec::new(),
            restrained,
            made_for,
        };
        body.answer_loads(model)?;
        Ok(body)
    }

    fn answer_loads(&mut self, model: &Model) -> Result<(), SetupError> {
        let mut drives = Vec::new();
        for (index, load) in model.loads.iter().enumerate() {
            let (drive, field) = if load.action == Action::Displacement {
                let moved = restraints::prescribed(model, index);
                let mut field = vec![[0.0; 3]; model.mesh.nodes.len()];
                moved.iter().for_each(|&(node, movement)| field[node as usize] = movement);
                let holding =
                    self.restraint_forces(Deformation { displacement: &field, free: &Default::default() })?;
                field = self
                    .elastic
                    .field(holding.iter().map(|&(node, force)| (node, scale(force, -1.0))).collect())?;
                moved
                    .iter()
                    .for_each(|&(node, movement)| field[node as usize] = add(field[node as usize], movement));
                (holding, Some(field))
            } else if load.is_linear() {
                let forces = load.forces(&model.mesh, model.thickness, 1.0);
                (forces.clone(), Some(self.elastic.field(forces)?))
            } else {
                (Vec::new(), None)
            };
            drives.push(drive);
            self.unit_fields.push(field);
        }
        let held = |first: &Load, second: &Load| {
            first
                .warming()
                .zip(second.warming())
                .map_or(0.0, |(first, second)| first.energy_with(model, second))
        };
        self.held_energies = model
            .loads
            .iter()
            .map(|first| model.loads.iter().map(|second| held(first, second)).collect())
            .collect();
        // The stress of an imposed movement or strain does no work on the field of a force.
        let energy = |i: usize, j: usize| {
            let (first, second) = (&model.loads[i], &model.loads[j]);
            let on = |drive: usize, field: usize| {
                self.unit_fields[field].as_ref().map_or(0.0, |it| work(&drives[drive], it))
            };
            match (first.warming(), second.warming()) {
                _ if first.is_imposed() != second.is_imposed() => 0.0,
                (None, None) => on(i, j),
                (Some(_), None) => -on(i, j),
                (None, Some(_)) => -on(j, i),
                (Some(_), Some(_)) => self.held_energies[i][j] - on(i, j),
            }
        };
        self.unit_energies =
            (0..drives.len()).map(|i| (0..drives.len()).map(|j| energy(i, j)).collect()).collect();
        Ok(())
    }

    /// The internal forces of the cells that have a restrained node.
    pub(super) fn restraint_forces(&self, deformation: Deformation) -> Result<NodalVector, DeviceError> {
        let forces =
            self.clock.time(Work::Elements, || self.kernels.internal_force(&self.restrained, deformation))?;
        let nodes = self.restrained.iter().flat_map(|&cell| &self.bulk.mesh.cells[cell as usize]);
        Ok(nodes.copied().zip(forces).collect())
    }

    /// The strain energy of the uncracked body under the linear loads.
    pub(super) fn elastic_energy(&self, loads: &[f64]) -> f64 {
        energy(&self.unit_energies, loads)
    }

    /// That of the temperatures, if no node could move.
    pub(super) fn held_energy(&self, loads: &[f64]) -> f64 {
        energy(&self.held_energies, loads)
    }

    /// The displacement of one node of the uncracked body under the linear loads.
    #[inline]
    pub(super) fn elastic_displacement(&self, loads: &[f64], node: usize) -> Vector {
        let shares = self
            .unit_fields
            .iter()
            .zip(loads)
            .filter_map(|(field, &value)| Some(scale(field.as_ref()?[node], value)));
        shares.fold([0.0; 3], add)
    }

    /// Whether `model` has the same mesh, elasticity, restraints and loads, so that it can use this body.
    pub fn serves(&self, model: &Model) -> bool {
        let (own, other) = (&self.made_for, model.bulk());
        (&self.bulk.materials, &self.bulk.cell_materials, self.bulk.thickness)
            == (&other.materials, &other.cell_materials, other.thickness)
            && (&own.mesh, &own.restraints, &own.loads) == (&model.mesh, &model.restraints, &model.loads)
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
        linear::ranks()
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
