//! Follows the equilibrium path through a snap-back or past a peak, by the work on the cracks or by their movement.

use super::control::{Control, Measure};
use super::cracked::Position;
use super::ladder::{Increment, Ladder, between};
use super::loads::Load;
use super::newton::{Goal, Method};
use super::step::Halt;
use super::stride::{Guide, Stride};
use super::substep::{Refusal, Settled};
use crate::law::modes::add_scaled;
use std::sync::Arc;

const PATH_MOVES: usize = 1000;
/// For a guide that another can follow.
const FEW_PATH_MOVES: usize = 80;
/// Once a load, or the stiffness, has fallen to this share of that at the peak, the structure has failed.
const SPENT: f64 = 0.2;
/// So it has once its cracks have moved this many times as far, and by this share of its size, with no more load.
const RUNAWAY: (f64, f64) = (5.0, 5e-3);

impl Ladder<'_, '_> {
    /// How far through the step a position is, by its gauge or else by its loads.
    fn progress(&mut self, position: &Position) -> Result<f64, Halt> {
        let Some(steering) = self.increment.steering else {
            let moving = (0..self.direction.len()).find(|&load| self.direction[load] != 0.0);
            return Ok(moving.map_or(f64::NAN, |load| {
                (position.loads[load] - self.increment.from[load]) / self.direction[load]
            }));
        };
        let reading = steering.influence.reading(&mut self.stepper.cracked, position)?;
        Ok((reading - steering.from) / (steering.to - steering.from))
    }

    /// Drives the loads by the guide, until the step's own measure passes `share`.
    pub(super) fn follow_path(&mut self, share: f64, guide: Guide) -> Result<bool, Halt> {
        let mut reached = self.progress(&self.stepper.settled.position.clone())?;
        let mut stride = Stride::new(guide);
        let is_last_resort =
            guide == Guide::Fracture && (self.stepper.cracked.has_potential || !self.has_contact());
        for _ in 0..if is_last_resort { PATH_MOVES } else { FEW_PATH_MOVES } {
            let (weights, work) = self.weights_of(guide);
            let Some(length) = stride.length() else { break };
            if !reached.is_finite() || work == 0.0 || self.is_spent(&self.stepper.settled) {
                break;
            }
            let (saved, mut from) = (self.stepper.save(), self.stepper.settled.position.loads.clone());
            let cracks = self.stepper.settled.cracks.clone();
            let measure = Measure::Trials(&weights, &cracks);
            let control = Control { measure, direction: &self.direction, target: length * work };
            let method = stride.method();
            let control = (guide != Guide::Level).then_some(control);
            add_scaled(&mut from, if control.is_none() { length * work } else { 0.0 }, &self.direction);
            let goal = Goal { loads: &from, control, seconds: 0.0, method };
            let outcome = self.stepper.attempt(goal, None, self.stop)?;
            let is_too_long = matches!(outcome, Err(Refusal::TooLong));
            match outcome {
                Ok(found) if guide != Guide::Fracture || !self.only_unloads(&found.settled) => {
                    let progress = self.progress(&found.settled.position)?;
                    if progress < share || self.is_no_arrival(&found.settled) {
                        // A mechanism carries the same load however far it goes, but for rounding.
                        let gain = if guide == Guide::Movement { self.shortest() } else { 0.0 };
                        if progress > self.furthest.0 + gain && progress < share {
                            self.furthest = (progress, found.settled.clone());
                        }
                        stride.succeed(found.energy_error < 0.3);
                        reached = progress;
                        self.stepper.accept(found.settled)?;
                        continue;
                    }
                    let part = (share - reached) / (progress - reached);
                    let guess = blend(&self.stepper.settled.position, &found.settled.position, part);
                    let mut arrival = self.seek(share, Some(guess), method)?;
                    // A move that has stepped over a turn has the goal on its far side.
                    let is_same_mesh = Arc::ptr_eq(&found.settled.cracks, &self.stepper.settled.cracks);
                    if arrival.is_err() && guide == Guide::Movement && method == Method::Jump && is_same_mesh
                    {
                        arrival = self.seek(share, Some(found.settled.position), method)?;
                    }
                    if let Ok(found) = arrival {
                        self.arrive(share, found)?;
                        return Ok(true);
                    }
                }
                Err(Refusal::Blocked(oversized)) if length < 0.1 => return Err(oversized.into()),
                _ => {}
            }
            self.stepper.go_back(saved)?;
            stride.fail(is_too_long);
        }
        Ok(false)
    }

    /// Whether a move has left the path for an unloaded state, in which no point has gone further than before.
    fn only_unloads(&self, next: &Settled) -> bool {
        let last = &self.stepper.settled;
        !self.stepper.cracked.has_potential
            && next.position.loads.iter().zip(&last.position.loads).any(|(now, then)| now.abs() < then.abs())
            && !next.has_softened_since(last, 1e-9 * last.largest_jump())
    }

    /// The loads that move along the path, with their indices.
    pub(super) fn moving_loads(&self) -> impl Iterator<Item = (usize, &Load)> {
        self.stepper.cracked.model.loads.iter().enumerate().filter(|&(index, _)| self.direction[index] != 0.0)
    }

    /// Whether only forces move, and all are below this share of what they were at the furthest equilibrium.
    pub(super) fn has_fallen(&self, position: &Position, share: f64) -> bool {
        self.is_pushed()
            && self.moving_loads().all(|(index, load)| {
                let zero = load.initial_value(&self.stepper.cracked.model.mesh);
                let (now, peak) =
                    (position.loads[index] - zero, self.furthest.1.position.loads[index] - zero);
                now * peak < share * peak * peak
            })
    }

    /// Whether the step sets all loads that move nearer to where they started.
    pub(super) fn is_unloading(&self) -> bool {
        let (Increment { from, to, steering, .. }, mesh) = (self.increment, &self.stepper.cracked.model.mesh);
        steering.is_none()
            && self.moving_loads().all(|(index, load)| {
                let zero = load.initial_value(mesh);
                (to[index] - zero).abs() < (from[index] - zero).abs()
            })
    }

    pub(super) fn is_pushed(&self) -> bool {
        self.moving_loads().count() > 0 && self.moving_loads().all(|(_, load)| !load.is_imposed())
    }

    /// Whether joints may hold a part by their contact alone.
    pub(super) fn has_contact(&self) -> bool {
        self.stepper.cracked.model.laws().any(|law| law.rubs() || law.keyed || law.concrete.strength == 0.0)
    }

    /// Whether the structure has failed under load control: the forces have fallen far below their peak, it has
    /// grown far softer, or it moves on and on.
    pub(super) fn is_spent(&self, settled: &Settled) -> bool {
        let (position, peak) = (&settled.position, &self.furthest.1.position);
        let is_behind = |(index, _): (usize, &Load)| {
            (position.loads[index] - peak.loads[index]) * self.direction[index] < 0.0
        };
        let is_softer = |(index, load): (usize, &Load)| {
            let (now, then) = (position.loads[index].powi(2), peak.loads[index].powi(2));
            load.is_linear()
                && SPENT * settled.bulk_energy * then > self.furthest.1.bulk_energy * now.max(then)
        };
        let has_dropped = self.moving_loads().all(is_behind) && self.has_fallen(position, SPENT);
        let far = f64::max(RUNAWAY.0 * self.widest_before, RUNAWAY.1 * self.stepper.cracked.medium.extent);
        let has_failed =
            self.increment.steering.is_none() && (has_dropped || self.moving_loads().all(is_softer));
        self.is_pushed() && (has_failed || (self.has_contact() && settled.largest_jump() > far))
    }

    /// Whether a state beyond the goal has failed all the same. A gauge that has reached its target is never overruled.
    pub(super) fn is_no_arrival(&self, settled: &Settled) -> bool {
        self.increment.steering.is_none() && self.is_spent(settled)
    }
}

fn blend(from: &Position, to: &Position, share: f64) -> Position {
    let mix = |from: &[f64], to: &[f64]| {
        let mut mixed = from.to_vec();
        add_scaled(&mut mixed, -share, from);
        add_scaled(&mut mixed, share, to);
        mixed
    };
    Position {
        loads: from.loads.iter().zip(&to.loads).map(|(&from, &to)| between(from, to, share)).collect(),
        openings: mix(&from.openings, &to.openings),
        induced: mix(&from.induced, &to.induced),
    }
}
