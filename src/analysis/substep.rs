//! One move from an equilibrium to the next, with the cracks that grow on the way.

use super::cracked::{Cracked, Position, Trials};
use super::growth::{Growth, singular_points};
use super::newton::{Goal, Method, Solver};
use super::state::State;
use super::step::Halt;
use crate::crack::{Mark, Oversized};
use crate::jumps::{CrackMesh, Transfer};
use crate::law::modes::{inner, modes_a_family};
use crate::law::{Event, Histories, History};
use crate::mesh::Vector;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

// A move is too long if the trapezoidal rule misses the work on the cracks by more than the sum of these shares: of that
// work, of all the energy in the body, and of the fracture energy of the points that are open.
const OF_THE_MOVE: f64 = 0.01;
const OF_THE_BODY: f64 = 0.002;
const OF_THE_FRACTURE: f64 = 1e-5;
/// `continuous` allows this share of the first two, since the errors of a whole run must add up to under 1%.
const CONTINUOUS_SHARE: f64 = 0.4;

/// Friction may miss this many times as much, since a move in which sliding sets in still ends in the right state.
const FOR_FRICTION: f64 = 5.0;

/// An agent that is released within a move acts only from its end on. By then it may have this maturity.
const LATEST_RELEASE: f64 = 0.05;
/// Each push away from an unstable state shuts at least one of the cracks that compete.
const MOST_PUSHES: usize = 12;

/// An equilibrium, with the histories brought up to it.
#[derive(Clone, Default)]
pub struct Settled {
    pub cracks: Arc<CrackMesh>,
    pub position: Position,
    pub trials: Trials,
    /// The cohesive tractions, with the compression on shut faces.
    pub tractions: Vec<f64>,
    pub histories: Histories,
    /// See [`Cracked::bulk_energy`].
    pub bulk_energy: f64,
    /// The work of the cohesive tractions since the run began, by the trapezoidal rule.
    pub cohesive_work: f64,
    /// The energy that jumps have set free since the run began.
    pub shaken_off: f64,
}

impl Found {
    /// Whether the next move may be longer.
    pub fn was_easy(&self) -> bool {
        self.energy_error.max(self.delay).max(self.friction_error) < 0.3
    }
}

impl Settled {
    /// The tractions less the compression on shut faces, which does no work.
    pub fn pulls(&self) -> Vec<f64> {
        let (modes, mut pulls) = (self.cracks.modes(), self.tractions.clone());
        let normal = pulls.chunks_exact_mut(modes).flat_map(|pull| &mut pull[..modes_a_family(modes)]);
        normal.for_each(|pull| *pull = pull.max(0.0));
        pulls
    }

    /// The integral of a point's value over all cracks.
    pub fn over_cracks(&self, value: impl Fn(&History) -> f64) -> f64 {
        let points = self.histories.points.iter().enumerate();
        points.map(|(point, history)| self.cracks.area(point) * value(history)).sum()
    }

    /// Whether any point has opened further than ever, by more than `slack`.
    pub fn has_softened_since(&self, earlier: &Self, slack: f64) -> bool {
        self.histories.points.iter().zip(&earlier.histories.points).any(|(now, then)| {
            now.memory.largest > then.memory.largest + slack
                || now.memory.agent_largest > then.memory.agent_largest + slack
        })
    }

    pub fn largest_jump(&self) -> f64 {
        self.position.openings.iter().fold(0.0, |most, jump| jump.abs().max(most))
    }

    pub fn has_opened(&self, point: usize) -> bool {
        self.histories.points[point].memory.has_opened()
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
    /// As a share of what is allowed.
    pub energy_error: f64,
    /// The same for the time by which an agent acts too late.
    pub delay: f64,
    /// And for the work that is missed where friction turns or sets in. Shorter moves mend it, but it stops none.
    pub friction_error: f64,
}

/// A state to come back to.
pub struct Saved {
    mark: Mark,
    settled: Settled,
}

pub fn keep_larger(largest: &mut [f64], values: &[f64]) {
    for (largest, &value) in
        largest.iter_mut().zip(values).filter(|(largest, value)| value.abs() > largest.abs())
    {
        *largest = value;
    }
}

pub struct Stepper<'a> {
    pub cracked: Cracked<'a>,
    pub settled: Settled,
    pub iterations: usize,
    /// For each load, the value of largest size at any equilibrium of this stage.
    pub strongest: Vec<f64>,
    /// Whether the states on the way are those of a jump.
    pub is_jumping: bool,
    /// After a collapse: the state at the last load carried, and the mechanism if one was found.
    pub collapse: Vec<Settled>,
    singular_points: Vec<Vector>,
}

impl<'a> Stepper<'a> {
    pub fn new(cracked: Cracked<'a>, state: &State) -> Result<Self, Halt> {
        let singular_points =
            if cracked.model.cracking.initiate { singular_points(cracked.model) } else { Vec::new() };
        let (strongest, settled) = (state.strongest.clone(), Settled::default());
        let mut stepper = Self {
            cracked,
            settled,
            iterations: 0,
            strongest,
            is_jumping: false,
            collapse: Vec::new(),
            singular_points,
        };
        let (openings, histories) = state.points.on(&stepper.cracked.mesh);
        stepper.cracked.remember(&histories)?;
        let position = stepper.cracked.position(state.loads.clone(), openings)?;
        let &State { cohesive_work, shaken_off, .. } = state;
        let at_rest = Event::Begin { seconds: 0.0, release: false };
        stepper.settled = Settled { cohesive_work, shaken_off, ..stepper.settle(position, at_rest)? };
        Ok(stepper)
    }

    /// Carries the histories past an event that moves nothing.
    pub fn pass(&mut self, event: Event) -> Result<(), Halt> {
        self.cracked.remember(&self.settled.histories)?;
        self.settled.histories = self.cracked.update(&self.settled.trials, event)?;
        self.cracked.remember(&self.settled.histories)
    }

    pub fn accept(&mut self, settled: Settled) -> Result<(), Halt> {
        keep_larger(&mut self.strongest, &settled.position.loads);
        self.settled = settled;
        self.cracked.remember(&self.settled.histories)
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
        self.cracked.network.restore(saved.mark);
        self.cracked.adopt(saved.settled.cracks.clone())?;
        self.accept(saved.settled)
    }

    /// Seeks the goal from the last equilibrium, laying cracks until none is due. They stay laid whatever the outcome.
    pub fn attempt(
        &mut self,
        goal: Goal,
        guess: Option<Position>,
        stop: &AtomicBool,
    ) -> Result<Result<Found, Refusal>, Halt> {
        let (mut guess, mut pushes) =
            (guess, if self.cracked.medium.is_continuous() { MOST_PUSHES } else { 0 });
        loop {
            let mut solver = Solver::new(&mut self.cracked, &self.settled, goal, &mut self.iterations)?;
            let start = guess.map_or_else(|| solver.predict(), Ok)?;
            let Some(position) = solver.solve(start, stop)? else { return Ok(Err(Refusal::Diverged)) };
            let found = self.appraise(position, goal.seconds)?;
            if found.energy_error > 1.0 && goal.method == Method::Newton {
                return Ok(Err(Refusal::TooLong));
            }
            let growth = self.cracked.grow(&found.settled, &self.singular_points)?;
            if matches!(growth, Growth::None) {
                if pushes == 0 || !found.settled.has_softened_since(&self.settled, 0.0) {
                    return Ok(Ok(found));
                }
                let mut solver = Solver::new(&mut self.cracked, &self.settled, goal, &mut self.iterations)?;
                let Some(stable) = solver.stabilise(&found.settled.position, stop)? else {
                    return Ok(Ok(found));
                };
                (guess, pushes) = (Some(stable), pushes - 1);
                continue;
            }
            let transfer = self.cracked.mesh.transfer_from(&self.settled.cracks);
            self.carry_over(&transfer)?;
            if let Growth::Blocked(oversized) = growth {
                return Ok(Err(Refusal::Blocked(oversized)));
            }
            let Position { loads, openings, .. } = found.settled.position;
            guess = Some(self.cracked.position(loads, transfer.carry(&openings, self.cracked.mesh.modes()))?);
        }
    }

    /// Puts the last equilibrium on the cracks as they now lie. New points were shut then.
    fn carry_over(&mut self, transfer: &Transfer) -> Result<(), Halt> {
        let (cracks, old) = (self.cracked.mesh.clone(), &self.settled);
        let carry = |values: &[f64]| transfer.carry(values, cracks.modes());
        let position = self.cracked.position(old.position.loads.clone(), carry(&old.position.openings))?;
        let Histories { points, openings, anchors } = &old.histories;
        let histories = Histories {
            points: transfer.carry(points, 1),
            openings: carry(openings),
            anchors: carry(anchors),
        };
        self.cracked.remember(&histories)?;
        let (trials, mut tractions) = (self.cracked.trials(&position, 0.0)?, carry(&old.tractions));
        for point in (0..cracks.points.len()).filter(|&point| !transfer.has_source(point)) {
            tractions[cracks.of(point)].copy_from_slice(&trials.total[cracks.of(point)]);
        }
        self.settled = Settled { cracks, position, trials, tractions, histories, ..*old };
        Ok(())
    }

    /// Brings the histories up to an equilibrium.
    fn settle(&mut self, position: Position, event: Event) -> Result<Settled, Halt> {
        let (cracks, trials) =
            (self.cracked.mesh.clone(), self.cracked.trials(&position, event.elapsed().unwrap_or(0.0))?);
        let histories = self.cracked.update(&trials, event)?;
        let tractions = cracks.coupling.tractions(&trials.total, &position.openings);
        let bulk_energy = self.cracked.bulk_energy(&position);
        Ok(Settled { cracks, position, trials, tractions, histories, bulk_energy, ..self.settled })
    }

    /// Compares the work of the tractions since the last equilibrium with the energy that the law has taken.
    fn appraise(&mut self, position: Position, seconds: f64) -> Result<Found, Halt> {
        let event = if self.is_jumping { Event::Jump { seconds } } else { Event::Advance { seconds } };
        let mut now = self.settle(position, event)?;
        let (then, cracks) = (&self.settled, &now.cracks);
        let change =
            Vec::from_iter(now.position.openings.iter().zip(&then.position.openings).map(|(a, b)| a - b));
        let change = cracks.coupling.times_areas(&change);
        let work = 0.5 * (inner(&then.pulls(), &change) + inner(&now.pulls(), &change));
        let (mut taken, mut moved, mut rubbed, mut fracture, mut delay) = (0.0, 0.0, 0.0, 0.0, 0.0f64);
        for (point, (after, before)) in now.histories.points.iter().zip(&then.histories.points).enumerate() {
            let gain =
                cracks.area(point) * (after.stored + after.dissipated - before.stored - before.dissipated);
            (taken, moved) = (taken + gain, moved + gain.abs());
            rubbed += cracks.area(point) * (after.memory.rubbing.work - before.memory.rubbing.work);
            if before.memory.released() < after.memory.released() {
                delay = delay.max(after.maturity / LATEST_RELEASE);
            }
            if after.memory.has_opened() {
                fracture += cracks.area(point) * cracks.points[point].law.energy_at_stake(&after.memory);
            }
        }
        let energy =
            now.over_cracks(|point| point.stored + point.dissipated).abs() + now.bulk_energy.max(0.0);
        let strictness = if self.cracked.medium.is_continuous() { CONTINUOUS_SHARE } else { 1.0 };
        let allowed = strictness * (OF_THE_MOVE * moved + OF_THE_BODY * energy) + OF_THE_FRACTURE * fracture;
        // Friction does its work at its limit all the way, which the trapezoidal rule cannot know.
        let missed = (taken - work).clamp(0.0, rubbed);
        let friction_error = if missed > 0.0 { missed / (FOR_FRICTION * allowed) } else { 0.0 };
        let energy_error = if fracture > 0.0 { (work + missed - taken).abs() / allowed } else { 0.0 };
        now.cohesive_work += if missed > allowed { missed } else { 0.0 };
        now.cohesive_work += work;
        now.shaken_off += if energy_error > 1.0 { (work - taken).max(0.0) } else { 0.0 };
        Ok(Found { settled: now, energy_error, delay, friction_error })
    }
}
