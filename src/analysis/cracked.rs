//! The cracked body as a function of its loads and openings.

use super::body::Body;
use super::deformed::Deformed;
use super::model::Model;
use super::step::Halt;
use super::water::{Pressure, Wet, wet_pieces};
use super::{State, Strategy};
use crate::crack::{Ground, Mark, Network};
use crate::element::{Event, History, LocalProblem, MODES, Modal, Response, Updated};
use crate::kernels::CrackKernels;
use crate::linear::Work;
use crate::linear::newton::{self, Condensed, Coupling, Refactor, add_scaled, crack_nodes};

/// What `refactor` costs an iteration beside its arithmetic, in operations a node.
const REFACTOR_OVERHEAD: f64 = 50_000.0;
/// `auto` lets the dense matrices take this many bytes, or else as many as the sparse factor would.
const DENSE_BYTES: f64 = 1e9;
const FACTOR_BYTES_A_NODE: f64 = 2_000.0;

/// A state of the body, in equilibrium or not.
#[derive(Clone, Debug, Default)]
pub struct Position {
    pub loads: Vec<f64>,
    /// ζ, for each piece.
    pub openings: Vec<Modal>,
    /// Γζ.
    pub induced: Vec<Modal>,
}

/// The tractions on the pieces at one position, were they shut.
#[derive(Clone, Debug, Default)]
pub struct Trials {
    /// M u, with the water's pressure.
    pub total: Vec<Modal>,
    pub water: Vec<Pressure>,
}

/// τ₀ of a water load at one level, and its derivative by the level.
struct Flooded {
    load: usize,
    level: f64,
    trials: [Vec<Modal>; 2],
}

pub struct Cracked<'a> {
    pub model: &'a Model,
    pub body: &'a Body,
    pub ground: Ground<'a>,
    pub network: Network,
    pub couplings: Vec<Coupling>,
    pub problems: Vec<LocalProblem>,
    pub histories: Vec<History>,
    pub wet: Vec<Option<Wet>>,
    pub solver: Box<dyn newton::Strategy + 'a>,
    /// The strategy of `solver`, and the one that the user asked for.
    pub strategy: Strategy,
    asked_for: Strategy,
    kernels: Box<dyn CrackKernels>,
    temperature: Option<f64>,
    /// τ₀ for a unit of each linear load.
    unit_trials: Vec<Vec<Modal>>,
    flooded: Vec<Flooded>,
}

impl<'a> Cracked<'a> {
    pub fn new(
        model: &'a Model,
        body: &'a Body,
        asked_for: Strategy,
        state: Option<&State>,
    ) -> Result<Self, Halt> {
        let ground = model.ground(body.bulk.clone());
        let mut cracked = Self {
            model,
            body,
            network: state.map_or_else(|| Network::new(&ground), |state| state.network.clone()),
            ground,
            couplings: Vec::new(),
            problems: Vec::new(),
            histories: state.map(|state| state.histories.clone()).unwrap_or_default(),
            wet: Vec::new(),
            solver: Box::new(Condensed::new(&body.elastic, &body.clock)),
            strategy: Strategy::Condensed,
            asked_for,
            kernels: body.device.cracks(),
            temperature: None,
            unit_trials: vec![Vec::new(); model.loads.len()],
            flooded: Vec::new(),
        };
        cracked.follow_network()?;
        Ok(cracked)
    }

    /// Takes in the pieces that the network has gained.
    pub fn follow_network(&mut self) -> Result<(), Halt> {
        let (model, count) = (self.model, self.network.pieces.len());
        for piece in &self.network.pieces[self.couplings.len()..] {
            let lawless =
                || Halt::Failed("the saved state has a crack where this job's material cannot crack".into());
            let (crack, law) = self.ground.embed(piece).ok_or_else(lawless)?;
            for (trials, field) in self.unit_trials.iter_mut().zip(&self.body.unit_fields) {
                trials.push(
                    field
                        .as_ref()
                        .map_or([0.0; MODES], |field| crack.trial(&model.mesh.on_cell(field, piece.cell))),
                );
            }
            self.problems.push(LocalProblem::new(&crack, law, model.cracking.formulation, self.temperature));
            self.couplings.push(Coupling {
                cell: piece.cell,
                nodes: model.mesh.cells[piece.cell as usize],
                crack,
            });
        }
        self.histories.resize(count, History::default());
        self.wet = wet_pieces(model, &self.network);
        self.flooded.clear();
        if self.strategy == Strategy::Condensed && self.should_refactor() {
            self.solver = Box::new(Refactor { system: &self.body.system, elastic: &self.body.elastic });
            self.strategy = Strategy::Refactor;
        }
        self.solver.extend(&self.couplings)?;
        Ok(self.kernels.load(&self.problems, &self.histories)?)
    }

    fn should_refactor(&self) -> bool {
        let (pieces, nodes) = (self.couplings.len(), self.model.mesh.nodes.len() as f64);
        match self.asked_for {
            Strategy::Auto => {
                Condensed::cost(pieces) > self.body.system.flops() + REFACTOR_OVERHEAD * nodes
                    || Condensed::bytes(pieces) > DENSE_BYTES.max(FACTOR_BYTES_A_NODE * nodes)
            }
            asked_for => asked_for == Strategy::Refactor,
        }
    }

    /// Takes up the pieces that were laid since `mark`.
    pub fn restore(&mut self, mark: Mark) -> Result<(), Halt> {
        self.network.restore(mark);
        let count = self.network.pieces.len();
        if count == self.couplings.len() {
            return Ok(());
        }
        self.couplings.truncate(count);
        self.problems.truncate(count);
        self.unit_trials.iter_mut().for_each(|trials| trials.truncate(count));
        self.solver.truncate(count);
        self.follow_network()
    }

    pub fn set_temperature(&mut self, temperature: Option<f64>) {
        self.temperature = temperature;
        for (problem, coupling) in self.problems.iter_mut().zip(&self.couplings) {
            *problem = LocalProblem::new(&coupling.crack, problem.law, problem.formulation, temperature);
        }
    }

    /// Fits a position to the pieces that there are now. New ones are shut.
    pub fn refit(&self, position: &mut Position) -> Result<(), Halt> {
        let is_stale = position.induced.len() < self.couplings.len();
        position.openings.resize(self.couplings.len(), [0.0; MODES]);
        position.induced.truncate(self.couplings.len());
        if is_stale {
            position.induced = self.solver.trials(&self.couplings, &position.openings)?;
        }
        Ok(())
    }

    /// τ₀ of a water load at this level, and its derivative.
    fn flooded(&mut self, load: usize, level: f64) -> Result<&[Vec<Modal>; 2], Halt> {
        let known = self.flooded.iter().position(|flooded| (flooded.load, flooded.level) == (load, level));
        let flooded = match known {
            Some(index) => self.flooded.remove(index),
            None => {
                let (water, Model { mesh, thickness, .. }) = (&self.model.loads[load], self.model);
                let forces =
                    [water.forces(mesh, *thickness, level), water.force_rates(mesh, *thickness, level)];
                let solution = self.body.elastic.solve(&forces, &crack_nodes(&self.couplings))?;
                Flooded {
                    load,
                    level,
                    trials: [0, 1].map(|column| newton::trials(&self.couplings, &solution, column)),
                }
            }
        };
        self.flooded.insert(0, flooded);
        self.flooded.truncate(3 * self.model.loads.len());
        Ok(&self.flooded[0].trials)
    }

    /// M u = τ₀ + Γζ.
    pub fn bulk_trials(&mut self, position: &Position) -> Result<Vec<Modal>, Halt> {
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
    pub fn bulk_drive(&mut self, loads: &[f64], direction: &[f64]) -> Result<Vec<Modal>, Halt> {
        let mut drive = vec![[0.0; MODES]; self.couplings.len()];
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

    pub fn trials(&mut self, position: &Position) -> Result<Trials, Halt> {
        let mut trials =
            Trials { total: self.bulk_trials(position)?, water: vec![Pressure::default(); self.wet.len()] };
        for (piece, wet) in self.wet.iter().enumerate() {
            let Some(wet) = wet else { continue };
            let crack = &self.couplings[piece].crack;
            trials.water[piece] =
                wet.pressure(self.model, &position.loads, crack.means(&position.openings[piece])[0]);
            add_scaled(&mut trials.total[piece..=piece], trials.water[piece].value, &[crack.even()]);
        }
        Ok(trials)
    }

    /// The local problems, `seconds` after the histories.
    pub fn respond(&mut self, trials: &Trials, seconds: f64) -> Result<Vec<Response>, Halt> {
        Ok(self.body.clock.time(Work::Elements, || self.kernels.solve(&trials.total, seconds))?)
    }

    /// The pieces after `event`. Nothing changes until they are [`Self::remember`]ed.
    pub fn update(&mut self, trials: &Trials, event: Event) -> Result<Vec<Updated>, Halt> {
        Ok(self.body.clock.time(Work::Elements, || self.kernels.update(&trials.total, event))?)
    }

    pub fn remember(&mut self, updated: &[Updated]) -> Result<(), Halt> {
        self.histories = updated.iter().map(|piece| piece.history).collect();
        Ok(self.kernels.load(&self.problems, &self.histories)?)
    }

    /// The strain energy of the bulk, but for the part that is owed to water.
    pub fn bulk_energy(&self, position: &Position) -> f64 {
        let mut relief = position.induced.clone();
        for (load, &value) in position.loads.iter().enumerate() {
            if self.model.loads[load].action == super::loads::Action::Displacement {
                add_scaled(&mut relief, 2.0 * value, &self.unit_trials[load]);
            }
        }
        let pieces = self.couplings.iter().zip(relief).zip(&position.openings);
        let released = pieces.map(|((Coupling { crack, .. }, relief), opening)| {
            0.5 * crack.area * crate::element::modal_dot(&crack.traction(&relief, opening), opening)
        });
        self.body.elastic_energy(&position.loads) - released.sum::<f64>()
    }

    pub fn deformed<'b>(&'b self, position: &'b Position) -> Deformed<'b> {
        Deformed { model: self.model, body: self.body, couplings: &self.couplings, position }
    }
}
