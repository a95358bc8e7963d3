//! Gets through one requested step: whole, else in halves, else along the equilibrium path, else by a jump.

use super::control::{Control, Influence, Measure};
use super::cracked::Position;
use super::loads::{Action, Load};
use super::newton::{Goal, Method};
use super::step::Halt;
use super::substep::{Found, Refusal, Walker, without_contact};
use crate::element::{MODES, Modal, family, modal_dot};
use crate::linear::newton::{add_scaled, inner};
use std::sync::atomic::AtomicBool;

/// The shortest move, as a share of the step, before the path is followed instead.
const SHORTEST: f64 = 1.0 / 256.0;
/// A move along the path does about this share of the work that breaks one piece.
const PATH_WORK: f64 = 0.15;
/// A move of this share of that is no longer halved for its energy.
const JUMP_STRIDE: f64 = 0.01;
const PATH_MOVES: usize = 1000;
/// Once a load, or the stiffness, has fallen to this share of that at the peak, the structure has failed.
const SPENT: f64 = 0.2;

/// Where a requested step goes.
pub struct Leg<'a> {
    pub from: Vec<f64>,
    pub to: Vec<f64>,
    pub steering: Option<Steering<'a>>,
    pub seconds: f64,
}

/// The load that follows a gauge, and the gauge's way.
#[derive(Clone, Copy)]
pub struct Steering<'a> {
    pub influence: &'a Influence,
    pub load: usize,
    pub from: f64,
    pub to: f64,
}

/// Exact at both ends.
pub fn between(from: f64, to: f64, share: f64) -> f64 {
    if share == 1.0 { to } else { from + share * (to - from) }
}

pub struct Ladder<'a, 'b> {
    walker: &'a mut Walker<'b>,
    leg: &'a Leg<'a>,
    stop: &'a AtomicBool,
    /// How the loads move when they are free: the steered one alone, or else all as the step asks.
    direction: Vec<f64>,
    /// The share of the step that is done.
    done: f64,
    /// The furthest equilibrium found, with its share of the step.
    furthest: (f64, Position),
}

impl<'a, 'b> Ladder<'a, 'b> {
    pub fn new(walker: &'a mut Walker<'b>, leg: &'a Leg<'a>, stop: &'a AtomicBool) -> Self {
        let rate = |load: usize| {
            leg.steering.map_or(leg.to[load] - leg.from[load], |steering| f64::from(steering.load == load))
        };
        let direction = (0..leg.to.len()).map(rate).collect();
        let furthest = (0.0, walker.settled.position.clone());
        Self { walker, leg, stop, direction, done: 0.0, furthest }
    }

    pub fn climb(&mut self) -> Result<(), Halt> {
        let mut size: f64 = 1.0;
        while self.done < 1.0 {
            let (reach, saved) = ((self.done + size).min(1.0), self.walker.save());
            let outcome = self.seek_onward(reach)?;
            match outcome {
                Ok(found) => {
                    size = (reach - self.done) * if found.strain < 0.3 { 2.0 } else { 1.0 };
                    self.arrive(reach, found)?;
                }
                Err(_) if reach - self.done > SHORTEST => {
                    size = 0.5 * (reach - self.done);
                    self.walker.go_back(saved)?;
                }
                Err(Refusal::Blocked(oversized)) => {
                    return Err(Halt::Failed(format!("a crack cannot go on: {oversized}")));
                }
                // The pieces that the last attempt laid stay, since they are the ones about to break.
                Err(_) => {
                    self.pass_instability(reach)?;
                    size = 8.0 * SHORTEST;
                }
            }
        }
        Ok(())
    }

    /// Seeks the equilibrium at this share of the step.
    fn seek(
        &mut self,
        share: f64,
        guess: Option<Position>,
        method: Method,
    ) -> Result<Result<Found, Refusal>, Halt> {
        let Leg { from, to, steering, seconds } = self.leg;
        let mut loads: Vec<f64> = from.iter().zip(to).map(|(&from, &to)| between(from, to, share)).collect();
        let direction = &self.direction;
        let control = steering.map(|steering| {
            loads[steering.load] =
                guess.as_ref().unwrap_or(&self.walker.settled.position).loads[steering.load];
            Control {
                measure: Measure::Gauge(steering.influence),
                direction,
                target: between(steering.from, steering.to, share),
            }
        });
        let guess = guess.map(|guess| Position { loads: loads.clone(), ..guess });
        self.walker.attempt(
            Goal { loads: &loads, control, seconds: seconds * (share - self.done), method },
            guess,
            self.stop,
        )
    }

    /// Seeks from the last equilibrium. Low water moves a gauge little, or the wrong way, so then also from a full reservoir.
    fn seek_onward(&mut self, share: f64) -> Result<Result<Found, Refusal>, Halt> {
        let (outcome, model) = (self.seek(share, None, Method::Newton)?, self.walker.cracked.model);
        if let (Err(Refusal::Diverged), Some(Steering { load, .. })) = (&outcome, self.leg.steering)
            && let Action::Water { face, .. } = &model.loads[load].action
            && let [_, top] = face.heights(&model.mesh)
            && self.walker.settled.position.loads[load] < top
        {
            let mut full = self.walker.settled.position.clone();
            full.loads[load] = top;
            return self.seek(share, Some(full), Method::Newton);
        }
        Ok(outcome)
    }

    fn arrive(&mut self, share: f64, found: Found) -> Result<(), Halt> {
        self.done = share;
        self.furthest = (share, found.settled.position.clone());
        self.walker.accept(found.settled)
    }

    /// Gets to `share`, where even the shortest move has failed.
    fn pass_instability(&mut self, share: f64) -> Result<(), Halt> {
        let saved = self.walker.save();
        if self.follow_path(share)? {
            return Ok(());
        }
        let severed = self
            .walker
            .cracked
            .loose_part(|piece| self.walker.cracked.histories[piece].has_opened(), std::iter::empty());
        let is_spent = self.is_spent(&self.walker.settled.position);
        let has_given_way = self.has_fallen(&self.walker.settled.position, 0.5);
        self.walker.go_back(saved)?;
        if !is_spent
            && let Ok(found) = self.seek(share, None, Method::Relaxed)?
            && !self.is_spent(&found.settled.position)
        {
            return self.arrive(share, found);
        }
        let loose = severed
            .map(|[x, y]| format!("cracks part the body, and the piece at ({x:.4}, {y:.4}) m comes loose"));
        let reason = match (self.leg.steering, loose) {
            (None, Some(loose)) => format!("the structure carries no more load: {loose}"),
            (None, None) if self.moving_loads().any(|(_, load)| load.action != Action::Displacement) => "the structure carries no more load".into(),
            (Some(_), Some(loose)) => loose,
            (Some(_), None) if has_given_way => {
                "the structure gives way before the gauge reaches its target, and lowering the load does not hold it".into()
            }
            _ => {
                return Err(Halt::Failed(
                    "no equilibrium was found further on. If a gauge steers this stage, it may have stopped rising as the \
                     cracks grow: choose one across the crack that is opening"
                        .into(),
                ));
            }
        };
        Err(Halt::Collapsed { reason, carried: self.furthest.1.loads.clone() })
    }

    /// How far through the step a position is, by its gauge or else by its loads.
    fn progress(&mut self, position: &Position) -> Result<f64, Halt> {
        let Some(steering) = self.leg.steering else {
            let moving = (0..self.direction.len()).find(|&load| self.direction[load] != 0.0);
            return Ok(moving.map_or(f64::NAN, |load| {
                (position.loads[load] - self.leg.from[load]) / self.direction[load]
            }));
        };
        let measure = Measure::Gauge(steering.influence);
        let row = measure.row(&self.walker.cracked)?;
        Ok((measure.read(&mut self.walker.cracked, &row, position)?.value - steering.from)
            / (steering.to - steering.from))
    }

    /// Drives the loads by the work on the cracks that are loading, until the step's own measure passes `share`.
    fn follow_path(&mut self, share: f64) -> Result<bool, Halt> {
        let (mut stride, mut reached): (f64, _) =
            (1.0, self.progress(&self.walker.settled.position.clone())?);
        for _ in 0..PATH_MOVES {
            let (weights, work) = self.loading_weights();
            if !reached.is_finite()
                || work == 0.0
                || stride < 1e-5
                || self.is_spent(&self.walker.settled.position)
            {
                break;
            }
            let (saved, from) = (self.walker.save(), self.walker.settled.position.clone());
            let target = inner(&weights, &self.walker.cracked.bulk_trials(&from)?) + stride * work;
            let control = Control { measure: Measure::Trials(&weights), direction: &self.direction, target };
            let method = if stride < JUMP_STRIDE { Method::Jump } else { Method::Newton };
            let goal = Goal { loads: &from.loads, control: Some(control), seconds: 0.0, method };
            let outcome = self.walker.attempt(goal, None, self.stop)?;
            if let Ok(found) = outcome {
                let progress = self.progress(&found.settled.position)?;
                if progress < share || self.is_spent(&found.settled.position) {
                    if progress > self.furthest.0 && progress < share {
                        self.furthest = (progress, found.settled.position.clone());
                    }
                    (stride, reached) = (stride * if found.strain < 0.3 { 1.5 } else { 1.0 }, progress);
                    self.walker.accept(found.settled)?;
                    continue;
                }
                let guess = blend(
                    &self.walker.settled.position,
                    &found.settled.position,
                    (share - reached) / (progress - reached),
                );
                if let Ok(found) = self.seek(share, Some(guess), method)? {
                    self.arrive(share, found)?;
                    return Ok(true);
                }
            } else if let Err(Refusal::Blocked(oversized)) = outcome
                && stride < 0.1
            {
                return Err(Halt::Failed(format!("a crack cannot go on: {oversized}")));
            }
            self.walker.go_back(saved)?;
            stride *= 0.5;
        }
        Ok(false)
    }

    /// The loads that move along the path, with their indices.
    fn moving_loads(&self) -> impl Iterator<Item = (usize, &Load)> {
        self.walker.cracked.model.loads.iter().enumerate().filter(|&(index, _)| self.direction[index] != 0.0)
    }

    /// Whether only forces move, and all are below this share of what they were at the furthest equilibrium.
    fn has_fallen(&self, position: &Position, share: f64) -> bool {
        self.is_pushed()
            && self.moving_loads().all(|(index, load)| {
                let zero = load.initial_value(&self.walker.cracked.model.mesh);
                let (now, peak) = (position.loads[index] - zero, self.furthest.1.loads[index] - zero);
                now * peak < share * peak * peak
            })
    }

    fn is_pushed(&self) -> bool {
        self.moving_loads().count() > 0
            && self.moving_loads().all(|(_, load)| load.action != Action::Displacement)
    }

    /// Whether the structure has failed under load control: the forces have fallen far below their peak, or it has
    /// grown far softer without regaining it.
    fn is_spent(&self, position: &Position) -> bool {
        let energy = |position: &Position| self.walker.cracked.bulk_energy(position);
        let has_softened = self.moving_loads().all(|(_, load)| load.is_linear())
            && SPENT * energy(position) > energy(&self.furthest.1);
        self.leg.steering.is_none() && self.is_pushed() && (has_softened || self.has_fallen(position, SPENT))
    }

    /// Weights whose product with a change of M u is about the work on the pieces that are loading, or nearest to it;
    /// and the work of one move.
    fn loading_weights(&self) -> (Vec<Modal>, f64) {
        let (cracked, settled) = (&self.walker.cracked, &self.walker.settled);
        let pulls: Vec<_> =
            (0..settled.pieces.len()).map(|piece| without_contact(self.walker.traction(piece))).collect();
        let nearness = |piece: usize| {
            let problem = &cracked.problems[piece];
            let is_spent =
                modal_dot(&pulls[piece], &pulls[piece]).sqrt() < 1e-4 * problem.law.concrete.strength;
            if is_spent { 0.0 } else { problem.nearness(&settled.pieces[piece], &pulls[piece]) }
        };
        let nearest = (0..pulls.len()).map(nearness).fold(f64::MIN_POSITIVE, f64::max).min(1.0);
        let (mut weights, mut work) = (vec![[0.0; MODES]; pulls.len()], 0.0f64);
        for piece in (0..pulls.len()).filter(|&piece| nearness(piece) >= 0.999 * nearest) {
            let crack = &cracked.couplings[piece].crack;
            weights[piece] =
                std::array::from_fn(|mode| crack.area * pulls[piece][mode] / crack.stiffness[family(mode)]);
            work = work.max(PATH_WORK * crack.area * cracked.problems[piece].law.concrete.energy);
        }
        (weights, work)
    }
}

fn blend(from: &Position, to: &Position, share: f64) -> Position {
    let mix = |from: &[Modal], to: &[Modal]| {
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
