//! The one Newton loop. See `linear::newton` for its equations.

use super::control::{Control, Measure, Meter};
use super::cracked::{Cracked, Position, Trials};
use super::loads::Action;
use super::step::Halt;
use super::substep::Settled;
use crate::kernels::Responses;
use crate::law::modes::{add_rank_one, add_scaled, at_fixed_friction, block_product, inner, norm};
use crate::linear::newton::{Constraint, NewtonSystem};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The traction that may stay out of balance, as a share of the strength.
const TOLERANCE: f64 = 1e-8;
/// What rounding leaves of a sum, as a share of its largest terms.
const ROUNDING: f64 = 1e-12;
/// The tangent keeps this share of the bulk's stiffness across a crack, so that a severed part leaves it regular.
const RESIDUAL_STIFFNESS: f64 = 3e-9;

const NEWTON_ITERATIONS: usize = 40;
/// With friction or seepage, so many iterations without headway mean that the goal lies beyond a peak.
const STALLED_ITERATIONS: usize = 10;
const RELAXED_ITERATIONS: usize = 400;
/// A push away from an unstable state takes back this multiple of what the cracks that it closes have just opened.
const PUSH: f64 = 1.5;
/// A prescribed movement opens no crack by more than this multiple of itself.
const LEVER: f64 = 100.0;
/// From a viscosity of one over this, the pressures of seepage hardly follow the openings within an iteration.
const LAG: f64 = 1000.0;
/// A step this many times as long as the residual moves a part on which all faces slide, and that nothing else holds.
const FREE_FLIGHT: f64 = 1e5;
/// From this viscosity on, a sliding face has its whole secant stiffness.
const FULL_SECANT: f64 = 0.01;
/// Friction is linear between its kinks, so an exact direction often ends the iteration at once.
const UNSYMMETRIC_ACCURACY: f64 = 1e-6;
const SEARCHES: usize = 8;
/// The furthest that a search goes, in Newton steps.
const LONGEST: f64 = 4.0;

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
        let has_second_try = self.goal.method == Method::Jump && !self.cracked.has_potential;
        let found = self.iterate(guess.clone(), stop)?;
        if found.is_some() || !has_second_try {
            return Ok(found);
        }
        self.may_reverse = false;
        self.iterate(guess, stop)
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

    /// D and r as the linear system takes them. `viscosity` stiffens each crack by that multiple of its softening slope.
    fn linearised(&self, now: &Iterate, viscosity: f64) -> (Vec<f64>, Vec<f64>) {
        let Cracked { mesh, problems, wet, .. } = &*self.cracked;
        let (mut tangents, mut residual) = (now.responses.tangents.clone(), now.residual.clone());
        let Responses { openings, .. } = &now.responses;
        let tractions =
            if viscosity > 0.0 { mesh.coupling.tractions(&now.trials.total, openings) } else { Vec::new() };
        for (point, (problem, tangent)) in
            problems.iter().zip(tangents.chunks_exact_mut(mesh.modes().pow(2))).enumerate()
        {
            let (rise, modes) = (now.trials.water[point].by_opening, mesh.of(point));
            let drag =
                viscosity * (problem.law.concrete.steepest_slope() + rise.max(0.0)) / problem.stiffness[0];
            tangent.iter_mut().for_each(|value| *value /= 1.0 + drag + RESIDUAL_STIFFNESS);
            if viscosity > 0.0 {
                let mut gain = openings[modes.clone()].to_vec();
                add_scaled(&mut gain, -1.0, &self.settled.histories.anchors[modes.clone()]);
                let share = (viscosity / FULL_SECANT).min(1.0);
                stiffen_along(&gain, &tractions[modes.clone()], share, tangent);
                if problem.law.rubs() {
                    let (from, mut slip) = (
                        self.settled.histories.points[point].memory.rubbing.from,
                        openings[modes.clone()].to_vec(),
                    );
                    add_scaled(&mut slip, -1.0, &from);
                    let secant = problem.law.friction_limit(now.trials.total[modes.start]) / norm(&slip);
                    stiffen_along(
                        &slip,
                        &Vec::from_iter(slip.iter().map(|part| secant * part)),
                        share,
                        tangent,
                    );
                }
            }
            if let Some(wet) = wet[point].as_ref().filter(|_| rise != 0.0) {
                wet.fold_in(rise, tangent, &mut residual[modes]);
            }
        }
        (tangents, residual)
    }

    /// Solves the linear system at `now`.
    fn direction(&mut self, now: &Iterate, viscosity: f64) -> Result<Option<Move>, Halt> {
        *self.iterations += 1;
        let (tangents, residual) = self.linearised(now, viscosity);
        let cracked = &mut *self.cracked;
        let (loads, still) = (&now.position.loads, vec![0.0; now.position.loads.len()]);
        let heading = self.goal.control.map_or(&still[..], |control| control.direction);
        let mut drive = cracked.bulk_drive(loads, heading)?;
        let meter =
            self.meter.as_ref().map(|(meter, _)| (meter, meter.slope(cracked.model, loads, heading, &drive)));
        let wet_points =
            || cracked.wet.iter().enumerate().filter_map(|(point, wet)| Some((point, wet.as_ref()?)));
        for (point, wet) in wet_points() {
            let rate = heading[wet.load] * now.trials.water[point].by_load;
            add_scaled(&mut drive[cracked.mesh.of(point)], rate, &wet.even);
        }
        let flow = now.trials.flow.as_deref();
        if let Some(flow) = flow.filter(|_| meter.is_some()) {
            add_scaled(&mut drive, 1.0, &flow.by_loads(cracked.model, loads, heading));
        }
        // Damping makes the water lag behind the openings, as it does when a joint snaps open.
        let prompt = 1.0 / (1.0 + LAG * viscosity);
        let seepage = flow.map(|flow| {
            move |openings: &[f64]| {
                Vec::from_iter(flow.by_openings(openings).into_iter().map(|rise| prompt * rise))
            }
        });
        let constraint =
            meter.map(|(meter, slope)| Constraint { drive: &drive, row: &meter.row, slope, gap: now.gap });
        // No more than Newton's own convergence can use, nor than the tolerance asks for.
        let accuracy = (now.error * TOLERANCE).max(0.3 / now.error).clamp(1e-4, 1e-2);
        let accuracy = if cracked.has_potential { accuracy } else { UNSYMMETRIC_ACCURACY };
        let system = NewtonSystem {
            tangents: &tangents,
            is_symmetric: cracked.has_potential,
            seepage: seepage.as_ref().map(|pressures| pressures as _),
            residual: &residual,
            constraint,
            accuracy,
        };
        let Some(found) = cracked.solver.solve(&system)? else { return Ok(None) };
        if !(found.load.is_finite() && found.openings.iter().all(|value| value.is_finite())) {
            return Ok(None);
        }

        let induced = cracked.solver.trials(&found.openings)?;
        let mut change = induced.clone();
        add_scaled(&mut change, found.load, &drive);
        seepage.iter().for_each(|pressures| add_scaled(&mut change, 1.0, &pressures(&found.openings)));
        for (point, wet) in wet_points() {
            let rise = now.trials.water[point].by_opening * wet.opening(&found.openings);
            add_scaled(&mut change[cracked.mesh.of(point)], rise, &wet.even);
        }
        let weights = cracked.mesh.coupling.times_areas(&change);
        let changes: Vec<f64> = heading.iter().map(|rate| rate * found.load).collect();
        let trusted = |load: usize| {
            cracked.model.loads[load].linear_range(&cracked.model.mesh, loads[load]) / changes[load].abs()
        };
        let trusted = (0..loads.len()).filter(|&load| changes[load] != 0.0).map(trusted).fold(1.0, f64::min);
        Ok(Some(Move { openings: found.openings, induced, loads: changes, weights, trusted }))
    }

    /// Searches the direction for a zero of direction · residual. `least` is the smallest error so far.
    fn search(&mut self, now: &Iterate, step: &Move, least: f64) -> Result<(Iterate, f64), Halt> {
        let start = step.slope(now);
        let whole = self.evaluate(step.taken(&now.position, step.trusted))?;
        // Under a control the load does work too, so the slope's sign says less, and a step that helps is kept.
        let helps = whole.error < 0.5 * now.error.min(least)
            && (start < 0.0 || self.goal.control.is_some() || !self.cracked.has_potential);
        let is_far_off = !now.on_target && whole.gap.abs() < 0.1 * now.gap.abs() && least.is_infinite();
        if helps || step.trusted < 1.0 || is_far_off || whole.error <= 1.0 || now.error <= 1.0 {
            return Ok((whole, 1.0));
        }
        if start > 0.0 && !self.may_reverse {
            return self.backtrack(now, step, whole);
        }
        let sense = if start > 0.0 { -1.0 } else { 1.0 };
        let mut trial = if start > 0.0 { self.evaluate(step.taken(&now.position, sense))? } else { whole };
        let (mut length, mut low, mut high) = (1.0, (0.0, -start.abs()), None);
        for _ in 0..SEARCHES {
            let slope = sense * step.slope(&trial);
            if slope.abs() <= 0.5 * start.abs() || (slope < 0.0 && length >= LONGEST) {
                break;
            }
            if slope < 0.0 {
                low = (length, slope)
            } else {
                high = Some((length, slope))
            };
            length = match high {
                None => 2.0 * length,
                Some((far, rise)) => low.0 + (far - low.0) * (low.1 / (low.1 - rise)).clamp(0.15, 0.85),
            };
            trial = self.evaluate(step.taken(&now.position, sense * length))?;
        }
        Ok((trial, sense * length))
    }

    /// Shortens the step until the residual is smaller. If it never is, some point must change its state.
    fn backtrack(&mut self, now: &Iterate, step: &Move, whole: Iterate) -> Result<(Iterate, f64), Halt> {
        let is_better = |trial: &Iterate| norm(&trial.residual) < norm(&now.residual);
        if now.on_target && !is_better(&whole) {
            for length in [0.5, 0.2] {
                let trial = self.evaluate(step.taken(&now.position, length))?;
                if is_better(&trial) {
                    return Ok((trial, length));
                }
            }
        }
        Ok((whole, 1.0))
    }
}

/// As in Levenberg and Marquardt's method: more damping after a step that was cut short or reversed, less after a whole one.
fn next_viscosity(viscosity: f64, length: f64) -> f64 {
    match length {
        ..0.3 => (10.0 * viscosity).clamp(1e-3, 1e3),
        ..1.0 => viscosity,
        _ if viscosity < 1e-7 => 0.0,
        _ => 0.1 * viscosity,
    }
}

/// Adds a share of the secant stiffness along `opening`. A rigid agent has none there, and would be overshot through zero.
fn stiffen_along(opening: &[f64], traction: &[f64], share: f64, tangent: &mut [f64]) {
    let (square, yielding) = (inner(opening, opening), block_product(opening.len(), tangent, opening));
    let secant = share * inner(traction, opening);
    if secant > 0.0 && square * square > 0.0 {
        add_rank_one(tangent, -secant / (square * square + secant * inner(opening, &yielding)), opening);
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
