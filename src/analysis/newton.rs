//! The one Newton loop. See `linear::newton` for its equations.

mod direction;
mod search;

use super::control::{Control, Measure, Meter};
use super::cracked::{Cracked, Position, Trials};
use super::loads::Action;
use super::step::Halt;
use super::substep::Settled;
use crate::kernels::Responses;
use crate::law::modes::{add_scaled, at_fixed_friction, block_product, inner, norm};
use search::next_viscosity;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The traction that may stay out of balance, as a share of the strength.
const TOLERANCE: f64 = 1e-8;
/// What rounding leaves of a sum, as a share of its largest terms.
const ROUNDING: f64 = 1e-12;

const NEWTON_ITERATIONS: usize = 40;
/// With friction or seepage, so many iterations without headway mean that the goal lies beyond a peak.
const STALLED_ITERATIONS: usize = 10;
const RELAXED_ITERATIONS: usize = 400;
/// A push away from an unstable state takes back this multiple of what the cracks that it closes have just opened.
const PUSH: f64 = 1.5;
/// A prescribed movement opens no crack by more than this multiple of itself.
const LEVER: f64 = 100.0;
/// A step this many times as long as the residual moves a part on which all faces slide, and that nothing else holds.
const FREE_FLIGHT: f64 = 1e5;
/// From this viscosity on, a sliding face has its whole secant stiffness.
const FULL_SECANT: f64 = 0.01;

/// The state to find.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    /// Under a control, the values from which its loads move.
    pub loads: &'a [f64],
    pub control: Option<Control<'a>>,
    /// Time since the last equilibrium.
    pub seconds: f64,
    pub method: Method,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Newton,
    /// Newton's method, for a move so short that whatever energy it misses is set free by a jump.
    Jump,
    /// Starts heavily damped and may take long, but ends at a stable state even after a jump.
    Relaxed,
}

/// A position, and how far it is from equilibrium.
struct Iterate {
    position: Position,
    trials: Trials,
    responses: Responses,
    /// r = ζ − ζ(τ).
    residual: Vec<f64>,
    /// The largest residual traction, in tolerances.
    error: f64,
    /// The control's reading less its target, and whether that is within rounding.
    gap: f64,
    on_target: bool,
}

/// A Newton direction.
struct Move {
    openings: Vec<f64>,
    induced: Vec<f64>,
    loads: Vec<f64>,
    /// A δτ: its product with a residual is that of δu with the nodal forces out of balance.
    weights: Vec<f64>,
    /// The share of it that may be taken, since water is far from linear in its level.
    trusted: f64,
}

pub struct Solver<'a, 'b> {
    cracked: &'a mut Cracked<'b>,
    /// The last equilibrium.
    settled: &'a Settled,
    goal: Goal<'a>,
    /// Under a control: what reads it, and the reading that is sought.
    meter: Option<(Meter<'a>, f64)>,
    iterations: &'a mut usize,
    /// Whether a direction that points uphill is turned round.
    may_reverse: bool,
}

impl<'a, 'b> Solver<'a, 'b> {
    pub fn new(
        cracked: &'a mut Cracked<'b>,
        settled: &'a Settled,
        goal: Goal<'a>,
        iterations: &'a mut usize,
    ) -> Result<Self, Halt> {
        let mut meter = None;
        if let Some(Control { measure, target, .. }) = goal.control {
            let own = Meter::new(measure, cracked)?;
            let from = match measure {
                Measure::Gauge(_) => 0.0,
                Measure::Trials(..) => own.read(cracked, &settled.position)?.value,
            };
            meter = Some((own, from + target));
        }
        Ok(Self { cracked, settled, goal, meter, iterations, may_reverse: true })
    }

    /// A first guess: the tangent's answer, from the last equilibrium, to the change in loads, time and target.
    pub fn predict(&mut self) -> Result<Position, Halt> {
        let (settled, seconds) = (&self.settled.position, self.goal.seconds);
        let before = &self.settled.trials.total;
        let mut now = self.evaluate(Position { loads: self.goal.loads.to_vec(), ..settled.clone() })?;
        let aged = self.cracked.respond(before, seconds)?;
        let mut change = now.trials.total.clone();
        add_scaled(&mut change, -1.0, before);
        now.residual.clone_from(&settled.openings);
        add_scaled(&mut now.residual, -1.0, &aged.openings);
        let unloads = self.unloads(change.clone(), &now)?;
        now.responses = if unloads {
            // The softening tangent would answer a lower load with more damage. Just inside it lies the secant.
            self.cracked.respond(&Vec::from_iter(before.iter().map(|trial| (1.0 - 1e-6) * trial)), seconds)?
        } else if seconds > 0.0 {
            self.cracked.respond(before, 0.0)?
        } else {
            aged
        };
        add_scaled(
            &mut now.residual,
            -1.0,
            &block_product(self.cracked.mesh.modes(), &now.responses.tangents, &change),
        );
        let leads_on = |step: &Move, this: &Self| match this.cracked.has_potential {
            true => step.slope(&now) < 0.0,
            false => (unloads || step.slope(&now) < 0.0) && !this.flies_off(&now, step),
        };
        Ok(match self.direction(&now, 0.0)? {
            Some(step) if self.goal.control.is_some() || leads_on(&step, self) => {
                step.taken(&now.position, step.trusted)
            }
            _ => now.position,
        })
    }

    /// Whether this `change` in τ, and that which the control adds, takes away from what has opened the cracks.
    fn unloads(&mut self, mut change: Vec<f64>, now: &Iterate) -> Result<bool, Halt> {
        if let (Some(control), Some((meter, _))) = (self.goal.control, &self.meter) {
            let drive = self.cracked.bulk_drive(&now.position.loads, control.direction)?;
            let slope = meter.slope(self.cracked.model, &now.position.loads, control.direction, &drive);
            add_scaled(&mut change, -now.gap / slope, &drive);
        }
        Ok(inner(&self.cracked.mesh.coupling.times_areas(&change), &now.position.openings) < 0.0)
    }

    /// The equilibrium near `guess`; none if the iteration fails.
    ///
    /// With friction or seepage there is no energy to lower, so a direction that seems to point uphill may be right. A
    /// move that cannot be made shorter gets a second try, in which none is turned round.
    pub fn solve(&mut self, guess: Position, stop: &AtomicBool) -> Result<Option<Position>, Halt> {
        if self.goal.method != Method::Jump || self.cracked.has_potential {
            return self.iterate(guess, stop);
        }
        if let Some(found) = self.iterate(guess.clone(), stop)? {
            return Ok(Some(found));
        }
        self.may_reverse = false;
        let found = self.iterate(guess, stop);
        self.may_reverse = true;
        found
    }

    fn iterate(&mut self, guess: Position, stop: &AtomicBool) -> Result<Option<Position>, Halt> {
        let is_relaxed = self.goal.method == Method::Relaxed;
        let mut now = self.evaluate(guess)?;
        let (mut least, mut viscosity) = (f64::INFINITY, if is_relaxed { 1.0 } else { 0.0 });
        let (may_stall, mut headway) = (!is_relaxed && !self.cracked.has_potential, (0, f64::INFINITY));
        for iteration in 0..if is_relaxed { RELAXED_ITERATIONS } else { NEWTON_ITERATIONS } {
            if now.error <= 1.0 && now.on_target {
                return Ok(self.is_within_reach(&now.position).then_some(now.position));
            }
            if stop.load(Relaxed) {
                return Err(Halt::Interrupted);
            }
            if iteration > 0 && now.error < 0.5 * headway.1 {
                headway = (iteration, now.error);
            } else if may_stall && iteration >= headway.0 + STALLED_ITERATIONS {
                break;
            }
            let Some(mut step) = self.direction(&now, viscosity)? else { break };
            if viscosity < FULL_SECANT && self.flies_off(&now, &step) {
                viscosity = FULL_SECANT;
                let Some(damped) = self.direction(&now, viscosity)? else { break };
                step = damped;
            }
            let (next, length) = self.search(&now, &step, least)?;
            if next.error >= 1e4 * least.max(0.1 / TOLERANCE) {
                break;
            }
            viscosity = next_viscosity(viscosity, length);
            least = if next.on_target { least.min(next.error) } else { least };
            now = next;
        }
        Ok(None)
    }

    fn flies_off(&self, now: &Iterate, step: &Move) -> bool {
        !self.cracked.has_potential
            && now.on_target
            && norm(&step.openings) > FREE_FLIGHT * norm(&now.residual)
    }

    /// Whether no crack is wider than the body and all prescribed movements. A part that has flown off further seems
    /// to be in equilibrium, since rounding then hides its load.
    fn is_within_reach(&self, position: &Position) -> bool {
        let loads = self.cracked.model.loads.iter().zip(&position.loads);
        let moved: f64 =
            loads.filter(|(load, _)| load.action == Action::Displacement).map(|(_, value)| value.abs()).sum();
        position.openings.iter().all(|opening| opening.abs() < self.cracked.medium.extent + LEVER * moved)
    }

    /// The equilibrium that the body falls into from this one, if this one is unstable and that one is found.
    pub fn stabilise(&mut self, position: &Position, stop: &AtomicBool) -> Result<Option<Position>, Halt> {
        let held = usize::from(self.goal.control.is_some());
        if self.cracked.solver.negative_pivots().is_some_and(|count| count <= held) {
            return Ok(None);
        }
        let now = self.evaluate(position.clone())?;
        let drive =
            self.goal.control.map(|it| self.cracked.bulk_drive(&position.loads, it.direction)).transpose()?;
        let tangents = at_fixed_friction(self.cracked.mesh.modes(), &self.linearised(&now, 0.0).0);
        let Some(direction) = self.cracked.falling_direction(&tangents, drive.as_deref())? else {
            return Ok(None);
        };
        let (square, mut opened) = (inner(&direction, &direction), position.openings.clone());
        add_scaled(&mut opened, -1.0, &self.settled.position.openings);
        let length =
            direction.iter().zip(&opened).map(|(along, gain)| (along * gain).abs()).sum::<f64>() / square;
        // The first crack that takes a real part opens further, whatever the strategy or the rounding.
        let leading = direction.iter().find(|along| along.powi(2) * direction.len() as f64 > 0.5 * square);
        let mut pushed = position.openings.clone();
        add_scaled(&mut pushed, PUSH * length.copysign(leading.copied().unwrap_or(1.0)), &direction);
        let pushed = self.cracked.position(position.loads.clone(), pushed)?;
        let has_left = |found: &Position| {
            let mut change = found.openings.clone();
            add_scaled(&mut change, -1.0, &position.openings);
            inner(&change, &change) > 1e-4 * length * length * square
        };
        Ok(self.solve(pushed, stop)?.filter(has_left))
    }

    fn evaluate(&mut self, position: Position) -> Result<Iterate, Halt> {
        let trials = self.cracked.trials(&position, self.goal.seconds)?;
        let responses = self.cracked.respond(&trials.total, self.goal.seconds)?;
        let mut residual = position.openings.clone();
        add_scaled(&mut residual, -1.0, &responses.openings);
        let largest = |values: &[f64]| {
            values.iter().fold(
                0.0,
                |most: f64, value| if value.is_nan() { f64::INFINITY } else { most.max(value.abs()) },
            )
        };
        let noise = ROUNDING * largest(&position.induced);
        let mut error: f64 = if noise.is_finite() { 0.0 } else { f64::INFINITY };
        for (residual, problem) in
            residual.chunks_exact(self.cracked.mesh.modes()).zip(&self.cracked.problems)
        {
            let allowed = TOLERANCE * problem.law.stress_scale() + noise;
            error = error.max(problem.stiffness[0] * largest(residual) / allowed);
        }
        let (mut gap, mut on_target) = (0.0, true);
        if let Some((meter, target)) = &self.meter {
            let reading = meter.read(self.cracked, &position)?;
            gap = reading.value - target;
            on_target = gap.abs() <= 100.0 * ROUNDING * (reading.scale + target.abs()) + f64::EPSILON * 1e-3;
        }
        Ok(Iterate { position, trials, responses, residual, error, gap, on_target })
    }
}

impl Move {
    fn slope(&self, at: &Iterate) -> f64 {
        inner(&self.weights, &at.residual)
    }

    fn taken(&self, from: &Position, length: f64) -> Position {
        let mut position = from.clone();
        add_scaled(&mut position.openings, length, &self.openings);
        add_scaled(&mut position.induced, length, &self.induced);
        position.loads.iter_mut().zip(&self.loads).for_each(|(value, change)| *value += length * change);
        position
    }
}
