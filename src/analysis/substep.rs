//! One move from an equilibrium to the next, with the cracks that grow on the way.

use super::cracked::{Cracked, Position, Trials};
use super::growth::{Growth, singular_points};
use super::newton::{Goal, Method, Solver};
use super::state::State;
use super::step::Halt;
use crate::crack::{Mark, Oversized};
use crate::element::{Embedded, Event, Modal, Updated, family, modal_dot};
use crate::mesh::Point;
use std::sync::atomic::AtomicBool;

// A move is too long if the trapezoidal rule misses the work on the cracks by more than the sum of these shares: of that
// work, of all the energy in the body, and of the fracture energy of the pieces that are open.
const OF_THE_MOVE: f64 = 0.01;
const OF_THE_BODY: f64 = 0.002;
const OF_THE_FRACTURE: f64 = 1e-5;

/// An equilibrium, with the histories brought up to it.
#[derive(Clone, Default)]
pub struct Settled {
    pub position: Position,
    pub trials: Trials,
    pub pieces: Vec<Updated>,
    /// The work of the cohesive tractions since the run began, by the trapezoidal rule.
    pub cohesive_work: f64,
    /// The energy that jumps have set free since the run began.
    pub shaken_off: f64,
}

impl Settled {
    pub fn traction(&self, crack: &Embedded, piece: usize) -> Modal {
        crack.traction(&self.trials.total[piece], &self.position.openings[piece])
    }
}

#[derive(Debug)]
pub enum Refusal {
    Diverged,
    /// The move is too long to follow the energy.
    TooLong,
    Blocked(Oversized),
}

pub struct Found {
    pub settled: Settled,
    /// The energy error, as a share of what is allowed.
    pub strain: f64,
}

/// A state to come back to.
pub struct Saved {
    mark: Mark,
    settled: Settled,
}

/// A traction less the compression on shut faces, which does no work.
pub fn without_contact(traction: Modal) -> Modal {
    std::array::from_fn(|mode| if family(mode) == 0 { traction[mode].max(0.0) } else { traction[mode] })
}

pub fn keep_larger(largest: &mut [f64], values: &[f64]) {
    for (largest, &value) in
        largest.iter_mut().zip(values).filter(|(largest, value)| value.abs() > largest.abs())
    {
        *largest = value;
    }
}

pub struct Walker<'a> {
    pub cracked: Cracked<'a>,
    pub settled: Settled,
    pub iterations: usize,
    /// For each load, the value of largest size at any equilibrium of this stage.
    pub strongest: Vec<f64>,
    singular_points: Vec<Point>,
}

impl<'a> Walker<'a> {
    pub fn new(mut cracked: Cracked<'a>, state: &State) -> Result<Self, Halt> {
        let &State { cohesive_work, shaken_off, .. } = state;
        let mut position =
            Position { loads: state.loads.clone(), openings: state.openings.clone(), induced: Vec::new() };
        cracked.refit(&mut position)?;
        let trials = cracked.trials(&position)?;
        let pieces = cracked.update(&trials, Event::Advance { seconds: 0.0 })?;
        let singular_points =
            if cracked.model.cracking.initiate { singular_points(cracked.model) } else { Vec::new() };
        Ok(Self {
            cracked,
            settled: Settled { position, trials, pieces, cohesive_work, shaken_off },
            iterations: 0,
            strongest: state.strongest.clone(),
            singular_points,
        })
    }

    /// Carries the histories past an event that moves nothing.
    pub fn pass(&mut self, event: Event) -> Result<(), Halt> {
        self.cracked.remember(&self.settled.pieces)?;
        self.settled.pieces = self.cracked.update(&self.settled.trials, event)?;
        self.cracked.remember(&self.settled.pieces)
    }

    pub fn accept(&mut self, settled: Settled) -> Result<(), Halt> {
        keep_larger(&mut self.strongest, &settled.position.loads);
        self.settled = settled;
        self.cracked.remember(&self.settled.pieces)
    }

    /// What a structure that fails at these loads has carried. A steered load falls long before it does.
    pub fn carried(&self, loads: &[f64], steered: Option<usize>) -> Vec<f64> {
        (0..loads.len())
            .map(|load| if steered == Some(load) { self.strongest[load] } else { loads[load] })
            .collect()
    }

    pub fn save(&self) -> Saved {
        Saved { mark: self.cracked.network.mark(), settled: self.settled.clone() }
    }

    pub fn go_back(&mut self, saved: Saved) -> Result<(), Halt> {
        self.cracked.restore(saved.mark)?;
        self.accept(saved.settled)
    }

    /// Seeks the goal from the last equilibrium, laying cracks until none is due. They stay laid whatever the outcome.
    pub fn attempt(
        &mut self,
        goal: Goal,
        guess: Option<Position>,
        stop: &AtomicBool,
    ) -> Result<Result<Found, Refusal>, Halt> {
        let mut guess = guess;
        loop {
            let mut solver = Solver::new(&mut self.cracked, goal, &mut self.iterations)?;
            let start = guess.map_or_else(|| solver.predict(&self.settled.position), Ok)?;
            let Some(mut position) = solver.solve(start, stop)? else { return Ok(Err(Refusal::Diverged)) };
            let found = self.appraise(position.clone(), goal.seconds)?;
            if found.strain > 1.0 && goal.method == Method::Newton {
                return Ok(Err(Refusal::TooLong));
            }
            let growth = self.cracked.grow(&position, &self.singular_points)?;
            self.take_in_new_pieces()?;
            match growth {
                Growth::None => return Ok(Ok(found)),
                Growth::Blocked(oversized) => return Ok(Err(Refusal::Blocked(oversized))),
                Growth::Laid => self.cracked.refit(&mut position)?,
            }
            guess = Some(position);
        }
    }

    /// New pieces were shut at the last equilibrium.
    fn take_in_new_pieces(&mut self) -> Result<(), Halt> {
        if self.settled.pieces.len() < self.cracked.couplings.len() {
            self.cracked.refit(&mut self.settled.position)?;
            self.settled.trials = self.cracked.trials(&self.settled.position)?;
            self.settled.pieces.resize(self.cracked.couplings.len(), Updated::default());
        }
        Ok(())
    }

    /// The cohesive traction on a piece at the last equilibrium.
    pub fn traction(&self, piece: usize) -> Modal {
        self.settled.traction(&self.cracked.couplings[piece].crack, piece)
    }

    /// Compares the work of the tractions since the last equilibrium with the energy that the law has taken.
    fn appraise(&mut self, position: Position, seconds: f64) -> Result<Found, Halt> {
        let trials = self.cracked.trials(&position)?;
        let pieces = self.cracked.update(&trials, Event::Advance { seconds })?;
        let (mut work, mut taken, mut moved, mut held, mut fracture) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for (piece, (now, then)) in pieces.iter().zip(&self.settled.pieces).enumerate() {
            let (crack, opening) = (&self.cracked.couplings[piece].crack, &position.openings[piece]);
            let change =
                std::array::from_fn(|mode| opening[mode] - self.settled.position.openings[piece][mode]);
            let tractions =
                [self.traction(piece), crack.traction(&trials.total[piece], opening)].map(without_contact);
            work +=
                0.5 * crack.area * (modal_dot(&tractions[0], &change) + modal_dot(&tractions[1], &change));
            let gain = crack.area * (now.stored + now.dissipated - then.stored - then.dissipated);
            (taken, moved, held) =
                (taken + gain, moved + gain.abs(), held + crack.area * (now.stored + now.dissipated));
            fracture += if now.history.has_opened() {
                crack.area * self.cracked.problems[piece].law.concrete.energy
            } else {
                0.0
            };
        }
        let energy = held.abs() + self.cracked.bulk_energy(&position).max(0.0);
        let allowed = OF_THE_MOVE * moved + OF_THE_BODY * energy + OF_THE_FRACTURE * fracture;
        let strain = if fracture > 0.0 { (work - taken).abs() / allowed } else { 0.0 };
        let cohesive_work = self.settled.cohesive_work + work;
        let shaken_off = self.settled.shaken_off + if strain > 1.0 { (work - taken).max(0.0) } else { 0.0 };
        Ok(Found { settled: Settled { position, trials, pieces, cohesive_work, shaken_off }, strain })
    }
}
