//! The cracked body as a function of its loads and openings.

use super::Strategy;
use super::body::Body;
use super::deformed::Deformed;
use super::flooded::Flooded;
use super::loads::Load;
use super::model::Model;
use super::seepage::{Flow, Waterways};
use super::step::Halt;
use super::unit_load::UnitLoad;
use super::water::{Pressure, Wet, wet_points};
use crate::crack::{Medium, Network};
use crate::jumps::CrackMesh;
use crate::kernels::{CrackKernels, Responses};
use crate::law::modes::{add_scaled, inner};
use crate::law::{Event, Histories, LocalProblem};
use crate::linear::Work;
use crate::linear::newton::{Automatic, Condensed, CrackSolver, Refactor};
use std::sync::Arc;

/// A state of the body, in equilibrium or not.
#[derive(Clone, Debug, Default)]
pub struct Position {
    pub loads: Vec<f64>,
    /// ζ.
    pub openings: Vec<f64>,
    /// Γζ.
    pub induced: Vec<f64>,
}

/// The trial tractions τ = t + gζ at one position.
#[derive(Clone, Debug, Default)]
pub struct Trials {
    /// With the water's pressure.
    pub total: Vec<f64>,
    /// One a point.
    pub water: Vec<Pressure>,
    /// If any joint has seepage.
    pub flow: Option<Arc<Flow>>,
}

pub struct Cracked<'a> {
    pub model: &'a Model,
    pub body: &'a Body,
    pub medium: Medium<'a>,
    pub network: Network,
    pub mesh: Arc<CrackMesh>,
    pub problems: Vec<LocalProblem>,
    pub wet: Vec<Option<Wet>>,
    waterways: Option<Arc<Waterways>>,
    /// Those that the kernels hold, if the seal of a joint with seepage needs them.
    histories: Histories,
    /// Whether there is neither friction nor seepage, so that equilibrium is a minimum of the energy.
    pub has_potential: bool,
    pub solver: Box<dyn CrackSolver + 'a>,
    kernels: Box<dyn CrackKernels>,
    temperature: Option<f64>,
    /// τ₀ for a unit of each linear load.
    unit_trials: Vec<Vec<f64>>,
    /// One a load.
    flooded: Vec<Flooded>,
}

impl<'a> Cracked<'a> {
    /// Without a `network`, the cracks are as the job names them.
    pub fn new(
        model: &'a Model,
        body: &'a Body,
        strategy: Strategy,
        network: Option<Network>,
    ) -> Result<Self, Halt> {
        let medium = model.medium(body.bulk.clone());
        let Body { system, elastic, clock, .. } = body;
        // The cracks of a solid never change.
        let may_grow = !model.mesh.is_solid();
        let solver: Box<dyn CrackSolver> = match strategy {
            Strategy::Auto => Box::new(Automatic::new(system, elastic, clock, may_grow)),
            Strategy::Condensed => Box::new(Condensed::new(elastic, clock, may_grow)),
            Strategy::Refactor => Box::new(Refactor::new(system, elastic)),
        };
        let mut cracked = Self {
            model,
            body,
            network: network.unwrap_or_else(|| Network::new(&medium)),
            medium,
            mesh: Arc::default(),
            problems: Vec::new(),
            wet: Vec::new(),
            waterways: None,
            histories: Histories::default(),
            has_potential: !model.laws().any(|law| law.rubs())
                && model.cracks.iter().all(|crack| crack.seepage.is_none()),
            solver,
            kernels: body.device.cracks(model.cracking.formulation.modes(model.mesh.dimension())),
            temperature: None,
            unit_trials: Vec::new(),
            flooded: Vec::new(),
        };
        cracked.follow_network()?;
        Ok(cracked)
    }

    /// Meshes the cracks as they now lie. The histories must then be [`Self::remember`]ed anew.
    pub fn follow_network(&mut self) -> Result<(), Halt> {
        let mesh = self
            .body
            .clock
            .time(Work::Elements, || CrackMesh::new(&self.medium, &self.network, &*self.body.kernels))?;
        self.adopt(Arc::new(mesh))
    }

    /// Goes over to this mesh of the cracks.
    pub fn adopt(&mut self, mesh: Arc<CrackMesh>) -> Result<(), Halt> {
        if Arc::ptr_eq(&mesh, &self.mesh) {
            return Ok(());
        }
        let coupling = &mesh.coupling;
        let unit_trials = |(load, unit): (&Load, &UnitLoad)| {
            let Some(field) = &unit.field else { return Vec::new() };
            let mut forces = coupling.work_of_field(field);
            add_scaled(&mut forces, 1.0, &load.direct_forces(self.model, &mesh, 1.0));
            coupling.over_areas(forces)
        };
        self.unit_trials = self.model.loads.iter().zip(&self.body.unit_loads).map(unit_trials).collect();
        self.wet = wet_points(self.model, &mesh);
        self.waterways = Waterways::new(self.model, &mesh).map(Arc::new);
        self.flooded = self.model.loads.iter().map(|_| Flooded::default()).collect();
        self.mesh = mesh;
        self.set_temperature(self.temperature);
        Ok(self.solver.follow(&self.mesh.coupling)?)
    }

    pub fn set_temperature(&mut self, temperature: Option<f64>) {
        self.temperature = temperature;
        let points = self.mesh.points.iter().zip(&self.mesh.coupling.points);
        self.problems =
            points.map(|(point, it)| LocalProblem::new(point.law, it.stiffness, temperature)).collect();
    }

    pub fn position(&self, loads: Vec<f64>, openings: Vec<f64>) -> Result<Position, Halt> {
        Ok(Position { loads, induced: self.solver.trials(&openings)?, openings })
    }

    /// τ₀ of a water load at this level, and its derivative.
    fn flooded(&mut self, load: usize, level: f64) -> Result<&[Vec<f64>; 2], Halt> {
        Ok(self.flooded[load].at((self.model, self.body, &self.mesh), &self.model.loads[load], level)?)
    }

    /// τ₀ + Γζ.
    pub fn bulk_trials(&mut self, position: &Position) -> Result<Vec<f64>, Halt> {
        let mut trials = position.induced.clone();
        for (load, &value) in position.loads.iter().enumerate() {
            if self.model.loads[load].is_linear() {
                add_scaled(&mut trials, value, &self.unit_trials[load]);
            } else {
                add_scaled(&mut trials, 1.0, &self.flooded(load, value)?[0]);
            }
        }
        Ok(trials)
    }

    /// The derivative of [`Self::bulk_trials`] as the loads move along `direction`.
    pub fn bulk_drive(&mut self, loads: &[f64], direction: &[f64]) -> Result<Vec<f64>, Halt> {
        let mut drive = vec![0.0; self.mesh.coupling.unknowns()];
        for (load, &rate) in direction.iter().enumerate().filter(|(_, rate)| **rate != 0.0) {
            let is_linear = self.model.loads[load].is_linear();
            add_scaled(
                &mut drive,
                rate,
                if is_linear { &self.unit_trials[load] } else { &self.flooded(load, loads[load])?[1] },
            );
        }
        Ok(drive)
    }

    /// `seconds` after the histories.
    pub fn trials(&mut self, position: &Position, seconds: f64) -> Result<Trials, Halt> {
        let (total, water) = (self.bulk_trials(position)?, vec![Pressure::default(); self.wet.len()]);
        let mut trials = Trials { total, water, flow: None };
        if let Some(waterways) = &self.waterways {
            let seal = |point: usize| {
                let (Histories { points, anchors, .. }, modes) = (&self.histories, self.mesh.of(point));
                self.problems[point].seal(
                    &points[point].memory,
                    &anchors[modes.clone()],
                    &position.openings[modes],
                    seconds,
                )
            };
            let flow = Flow::new(waterways, (self.model, &self.mesh), position, seal);
            for (point, water) in trials.water.iter_mut().enumerate() {
                water.value = flow.pressure(point);
                trials.total[self.mesh.of(point).start] += water.value;
            }
            trials.flow = Some(Arc::new(flow));
        }
        for (point, wet) in self.wet.iter().enumerate() {
            let Some(wet) = wet else { continue };
            trials.water[point] = wet.pressure(self.model, position);
            add_scaled(&mut trials.total[self.mesh.of(point)], trials.water[point].value, &wet.even);
        }
        Ok(trials)
    }

    /// The local problems, `seconds` after the histories.
    pub fn respond(&mut self, trials: &[f64], seconds: f64) -> Result<Responses, Halt> {
        Ok(self.body.clock.time(Work::Elements, || self.kernels.solve(trials, seconds))?)
    }

    /// The points after `event`. Nothing changes until they are [`Self::remember`]ed.
    pub fn update(&mut self, trials: &Trials, event: Event) -> Result<Histories, Halt> {
        Ok(self.body.clock.time(Work::Elements, || self.kernels.update(&trials.total, event))?)
    }

    pub fn remember(&mut self, histories: &Histories) -> Result<(), Halt> {
        if self.waterways.is_some() {
            self.histories.clone_from(histories);
        }
        Ok(self.body.clock.time(Work::Elements, || self.kernels.load(&self.problems, histories))?)
    }

    /// The strain energy of the bulk, but for the part that is owed to water.
    pub fn bulk_energy(&self, position: &Position) -> f64 {
        let (coupling, mut relief) = (&self.mesh.coupling, position.induced.clone());
        for (load, &value) in position.loads.iter().enumerate() {
            if self.model.loads[load].is_imposed() {
                add_scaled(&mut relief, 2.0 * value, &self.unit_trials[load]);
            }
        }
        let forces = coupling.times_areas(&coupling.tractions(&relief, &position.openings));
        self.body.elastic_energy(&position.loads) - 0.5 * inner(&forces, &position.openings)
    }

    pub fn deformed<'b>(&'b self, position: &'b Position) -> Deformed<'b> {
        Deformed { model: self.model, body: self.body, cracks: &self.mesh, position }
    }
}
