//! Gets through one requested step: whole, else in halves, else along the equilibrium path, else by a jump.

use super::control::{Control, Influence, Measure};
use super::cracked::Position;
use super::loads::Action;
use super::newton::{Goal, Method};
use super::step::Halt;
use super::substep::{Found, Refusal, Settled, Stepper};
use std::sync::atomic::AtomicBool;

/// The shortest move, as a share of the step, before the path is followed instead.
const SHORTEST: f64 = 1.0 / 256.0;
/// Friction alone shortens none below this.
const SHORTEST_FOR_FRICTION: f64 = 1.0 / 16.0;

const GIVES_WAY: &str = "it gives way before the gauge reaches its target, and less load does not hold it";
const NO_MECHANISM: &str = "no equilibrium was found at a higher load, but neither was a mechanism, so it may carry more\n  \
    = steer the load by a gauge to follow it further";
const GAUGE_STALLS: &str = "no load brings the gauge to its target\n  \
    = steer by a gauge that this load moves, and that lies across the crack that is opening";

/// Where a requested step goes.
pub struct Increment<'a> {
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
    pub(super) stepper: &'a mut Stepper<'b>,
    pub(super) increment: &'a Increment<'a>,
    pub(super) stop: &'a AtomicBool,
    /// How the loads move when they are free: the steered one alone, or else all as the step asks.
    pub(super) direction: Vec<f64>,
    /// The share of the step that is done.
    done: f64,
    /// The furthest equilibrium found, with its share of the step.
    pub(super) furthest: (f64, Settled),
    /// The largest jump on any crack when the path was taken up.
    pub(super) widest_before: f64,
}

impl<'a, 'b> Ladder<'a, 'b> {
    pub fn new(stepper: &'a mut Stepper<'b>, increment: &'a Increment<'a>, stop: &'a AtomicBool) -> Self {
        let rate = |load: usize| {
            increment.steering.map_or(increment.to[load] - increment.from[load], |steering| {
                f64::from(steering.load == load)
            })
        };
        let direction = (0..increment.to.len()).map(rate).collect();
        let furthest = (0.0, stepper.settled.clone());
        Self { stepper, increment, stop, direction, done: 0.0, furthest, widest_before: f64::INFINITY }
    }

    pub fn climb(&mut self) -> Result<(), Halt> {
        let mut size: f64 = 1.0;
        while self.done < 1.0 {
            let (reach, saved) = ((self.done + size).min(1.0), self.stepper.save());
            let outcome = self.seek_onward(reach)?;
            match outcome {
                Ok(found)
                    if (found.delay > 1.0 && reach - self.done > SHORTEST)
                        || (found.friction_error > 1.0 && reach - self.done > SHORTEST_FOR_FRICTION) =>
                {
                    size = 0.5 * (reach - self.done);
                    self.stepper.go_back(saved)?;
                }
                Ok(found) => {
                    size = (reach - self.done) * if found.was_easy() { 2.0 } else { 1.0 };
                    self.arrive(reach, found)?;
                }
                Err(_) if reach - self.done > self.shortest() => {
                    size = 0.5 * (reach - self.done);
                    self.stepper.go_back(saved)?;
                }
                Err(Refusal::Blocked(oversized)) => {
                    return Err(oversized.into());
                }
                // The pieces that the last attempt laid stay, since they are the ones about to break.
                Err(_) => {
                    self.stepper.is_jumping = true;
                    self.pass_instability(reach)?;
                    self.stepper.is_jumping = false;
                    size = 8.0 * SHORTEST;
                }
            }
        }
        Ok(())
    }

    /// Where a failure may be a collapse, the shortest move sets how well its load is known: to a thousandth.
    pub(super) fn shortest(&self) -> f64 {
        if self.increment.steering.is_some() || !self.is_pushed() {
            return SHORTEST;
        }
        let share =
            |(load, _): (usize, _)| (self.stepper.settled.position.loads[load] / self.direction[load]).abs();
        (1e-3 * self.moving_loads().map(share).fold(f64::INFINITY, f64::min)).clamp(1e-7, SHORTEST)
    }

    /// Seeks the equilibrium at this share of the step.
    pub(super) fn seek(
        &mut self,
        share: f64,
        guess: Option<Position>,
        method: Method,
    ) -> Result<Result<Found, Refusal>, Halt> {
        let Increment { from, to, steering, seconds } = self.increment;
        let mut loads: Vec<f64> = from.iter().zip(to).map(|(&from, &to)| between(from, to, share)).collect();
        let direction = &self.direction;
        let control = steering.map(|steering| {
            loads[steering.load] =
                guess.as_ref().unwrap_or(&self.stepper.settled.position).loads[steering.load];
            Control {
                measure: Measure::Gauge(steering.influence),
                direction,
                target: between(steering.from, steering.to, share),
            }
        });
        let guess = guess.map(|guess| Position { loads: loads.clone(), ..guess });
        self.stepper.attempt(
            Goal { loads: &loads, control, seconds: seconds * (share - self.done), method },
            guess,
            self.stop,
        )
    }

    /// Seeks from the last equilibrium. Low water moves a gauge little, or the wrong way, so then also from a full reservoir.
    fn seek_onward(&mut self, share: f64) -> Result<Result<Found, Refusal>, Halt> {
        let (outcome, model) = (self.seek(share, None, Method::Newton)?, self.stepper.cracked.model);
        if let (Err(Refusal::Diverged), Some(Steering { load, .. })) = (&outcome, self.increment.steering)
            && let Action::Water { face, .. } = &model.loads[load].action
            && let [_, top] = face.heights(&model.mesh)
            && self.stepper.settled.position.loads[load] < top
        {
            let mut full = self.stepper.settled.position.clone();
            full.loads[load] = top;
            return self.seek(share, Some(full), Method::Newton);
        }
        Ok(outcome)
    }

    pub(super) fn arrive(&mut self, share: f64, found: Found) -> Result<(), Halt> {
        self.done = share;
        self.furthest = (share, found.settled.clone());
        self.stepper.accept(found.settled)
    }

    /// Gets to `share`, where even the shortest move has failed.
    fn pass_instability(&mut self, share: f64) -> Result<(), Halt> {
        let saved = self.stepper.save();
        self.widest_before = self.stepper.settled.largest_jump();
        for &guide in self.guides() {
            if self.follow_path(share, guide)? {
                return Ok(());
            }
        }
        let severed = self.stepper.cracked.loose_part(
            |points| points.iter().any(|&point| self.stepper.settled.has_opened(point)),
            std::iter::empty(),
        );
        let is_spent = self.is_spent(&self.stepper.settled);
        let has_given_way = is_spent
            || (self.stepper.cracked.has_potential && self.has_fallen(&self.stepper.settled.position, 0.5));
        let mechanism = self.stepper.settled.clone();
        self.stepper.go_back(saved)?;
        // While the loads fall, a path of growing movement leads back up, and shows nothing of the way down.
        if (!is_spent || (self.has_contact() && self.is_unloading()))
            && let Ok(found) = self.seek(share, None, Method::Relaxed)?
            && !self.is_no_arrival(&found.settled)
        {
            return self.arrive(share, found);
        }
        // Friction may hold a piece that cracks have cut off, until it is seen to give way.
        let severed = severed.filter(|_| {
            has_given_way || !self.stepper.cracked.model.laws().any(|law| law.rubs() || law.keyed)
        });
        let how = if self.has_contact() { " to slide or tip" } else { "" };
        let loose = severed.map(|place| {
            let place = self.stepper.cracked.model.mesh.spell(place);
            format!("cracks part the body, and the piece at {place} comes loose{how}")
        });
        let has_force = self.moving_loads().any(|(_, load)| !load.is_imposed());
        let is_doubtful = !has_given_way && !self.stepper.cracked.has_potential;
        let reason = match (self.increment.steering, loose) {
            (None, Some(loose)) => format!("it carries no more load: {loose}"),
            (None, None) if has_force && is_doubtful => NO_MECHANISM.into(),
            (None, None) if has_force => "it carries no more load".into(),
            (Some(_), Some(loose)) => loose,
            (Some(_), None) if has_given_way => GIVES_WAY.into(),
            (Some(_), None) => return Err(Halt::Failed(GAUGE_STALLS.into())),
            (None, None) => return Err(Halt::Failed("no equilibrium was found further on".into())),
        };
        let has_moved_on = mechanism.position.openings != self.furthest.1.position.openings
            || mechanism.position.loads != self.furthest.1.position.loads;
        self.stepper.collapse =
            [self.furthest.1.clone()].into_iter().chain(has_moved_on.then_some(mechanism)).collect();
        Err(Halt::Collapsed {
            reason,
            carried: self.stepper.carried(
                &self.furthest.1.position.loads,
                self.increment.steering.map(|steering| steering.load),
            ),
        })
    }
}
