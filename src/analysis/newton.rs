//! The one Newton loop. See `linear::newton` for its equations.

use super::control::Control;
use super::cracked::{Cracked, Position, Trials};
use super::step::Halt;
use super::water;
use crate::element::{MODES, Modal, ModalMatrix, Response, add_outer, modal_dot, modal_product};
use crate::linear::newton::{self, NewtonSystem, add_scaled};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The traction that may stay out of balance, as a share of the strength.
const TOLERANCE: f64 = 1e-8;
/// What rounding leaves of a sum, as a share of its largest terms.
const ROUNDING: f64 = 1e-12;
/// The tangent keeps this share of the bulk's stiffness across a crack, so that a severed part leaves it regular.
const TETHER: f64 = 3e-9;

const NEWTON_ITERATIONS: usize = 40;
const RELAXED_ITERATIONS: usize = 400;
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
    responses: Vec<Response>,
    /// r = ζ − ζ(τ).
    residual: Vec<Modal>,
    /// The largest residual traction, in tolerances.
    error: f64,
    /// The control's reading less its target, and whether that is within rounding.
    gap: f64,
    on_target: bool,
}

/// A Newton direction.
struct Move {
    openings: Vec<Modal>,
    induced: Vec<Modal>,
    loads: Vec<f64>,
    /// A δτ: its product with a residual is that of δu with the nodal forces out of balance.
    weights: Vec<Modal>,
    /// The share of it that may be taken, since water is far from linear in its level.
    trusted: f64,
}

pub struct Solver<'a, 'b> {
    cracked: &'a mut Cracked<'b>,
    goal: Goal<'a>,
    row: Vec<Modal>,
    iterations: &'a mut usize,
}

impl<'a, 'b> Solver<'a, 'b> {
    pub fn new(
        cracked: &'a mut Cracked<'b>,
        goal: Goal<'a>,
        iterations: &'a mut usize,
    ) -> Result<Self, Halt> {
        let row = goal.control.map_or(Ok(Vec::new()), |control| control.measure.row(cracked))?;
        Ok(Self { cracked, goal, row, iterations })
    }

    /// A first guess: the tangent's answer, from the last equilibrium, to the change in loads, time and target.
    pub fn predict(&mut self, settled: &Position) -> Result<Position, Halt> {
        let before = self.cracked.trials(settled)?;
        let mut now = self.evaluate(Position { loads: self.goal.loads.to_vec(), ..settled.clone() })?;
        let aged = self.cracked.respond(&before, self.goal.seconds)?;
        now.responses = if self.unloads(&before, &now)? {
            // The softening tangent would answer a lower load with more damage. Just inside it lies the secant.
            let total = before.total.iter().map(|trial| trial.map(|value| (1.0 - 1e-6) * value)).collect();
            self.cracked.respond(&Trials { total, water: Vec::new() }, self.goal.seconds)?
        } else if self.goal.seconds > 0.0 {
            self.cracked.respond(&before, 0.0)?
        } else {
            aged.clone()
        };
        for piece in 0..now.residual.len() {
            let change =
                std::array::from_fn(|mode| now.trials.total[piece][mode] - before.total[piece][mode]);
            let opened = modal_product(&now.responses[piece].tangent, &change);
            now.residual[piece] = std::array::from_fn(|mode| {
                settled.openings[piece][mode] - aged[piece].opening[mode] - opened[mode]
            });
        }
        Ok(match self.direction(&now, 0.0)? {
            Some(step) if self.goal.control.is_some() || step.slope(&now) < 0.0 => {
                step.taken(&now.position, step.trusted)
            }
            _ => now.position,
        })
    }

    /// Whether the change in loads, with the openings held, takes away from what has opened them.
    fn unloads(&mut self, before: &Trials, now: &Iterate) -> Result<bool, Halt> {
        let mut change = now.trials.total.clone();
        add_scaled(&mut change, -1.0, &before.total);
        if let Some(control) = self.goal.control {
            let drive = self.cracked.bulk_drive(&now.position.loads, control.direction)?;
            let slope =
                control.measure.slope(self.cracked.model, &now.position.loads, control.direction, &drive);
            add_scaled(&mut change, -now.gap / slope, &drive);
        }
        let pieces = self.cracked.couplings.iter().zip(&change).zip(&now.position.openings);
        Ok(pieces
            .map(|((coupling, change), opening)| coupling.crack.area * modal_dot(change, opening))
            .sum::<f64>()
            < 0.0)
    }

    /// The equilibrium near `guess`; none if the iteration fails.
    pub fn solve(&mut self, guess: Position, stop: &AtomicBool) -> Result<Option<Position>, Halt> {
        let is_relaxed = self.goal.method == Method::Relaxed;
        let mut now = self.evaluate(guess)?;
        let (mut least, mut viscosity) = (f64::INFINITY, if is_relaxed { 1.0 } else { 0.0 });
        for _ in 0..if is_relaxed { RELAXED_ITERATIONS } else { NEWTON_ITERATIONS } {
            if now.error <= 1.0 && now.on_target {
                return Ok(Some(now.position));
            }
            if stop.load(Relaxed) {
                return Err(Halt::Interrupted);
            }
            let Some(step) = self.direction(&now, viscosity)? else { break };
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

    fn evaluate(&mut self, position: Position) -> Result<Iterate, Halt> {
        let trials = self.cracked.trials(&position)?;
        let responses = self.cracked.respond(&trials, self.goal.seconds)?;
        let mut residual = position.openings.clone();
        let largest = |values: &[f64]| {
            values.iter().fold(
                0.0,
                |most: f64, value| if value.is_nan() { f64::INFINITY } else { most.max(value.abs()) },
            )
        };
        let noise = ROUNDING * largest(position.induced.as_flattened());
        let mut error: f64 = if noise.is_finite() { 0.0 } else { f64::INFINITY };
        for ((residual, response), problem) in residual.iter_mut().zip(&responses).zip(&self.cracked.problems)
        {
            (0..MODES).for_each(|mode| residual[mode] -= response.opening[mode]);
            error = error.max(
                problem.stiffness[0] * largest(residual)
                    / (TOLERANCE * problem.law.concrete.strength + noise),
            );
        }
        let (mut gap, mut on_target) = (0.0, true);
        if let Some(control) = self.goal.control {
            let reading = control.measure.read(self.cracked, &self.row, &position)?;
            gap = reading.value - control.target;
            on_target =
                gap.abs() <= 100.0 * ROUNDING * (reading.scale + control.target.abs()) + f64::EPSILON * 1e-3;
        }
        Ok(Iterate { position, trials, responses, residual, error, gap, on_target })
    }

    /// Solves the linear system at `now`. `viscosity` stiffens each crack by that multiple of its softening slope.
    fn direction(&mut self, now: &Iterate, viscosity: f64) -> Result<Option<Move>, Halt> {
        *self.iterations += 1;
        let cracked = &mut *self.cracked;
        let (mut tangents, mut residual): (Vec<ModalMatrix>, _) =
            (Vec::with_capacity(now.residual.len()), now.residual.clone());
        for (piece, problem) in cracked.problems.iter().enumerate() {
            let water = now.trials.water[piece];
            let drag = viscosity * (problem.law.concrete.steepest_slope() + water.by_opening.max(0.0))
                / problem.stiffness[0];
            let mut tangent =
                now.responses[piece].tangent.map(|row| row.map(|value| value / (1.0 + drag + TETHER)));
            if viscosity > 0.0 {
                let (opening, anchor) = (&now.responses[piece].opening, &cracked.histories[piece].anchor);
                let traction = cracked.couplings[piece].crack.traction(&now.trials.total[piece], opening);
                let gain = std::array::from_fn(|mode| opening[mode] - anchor[mode]);
                stiffen_along(&gain, &traction, (100.0 * viscosity).min(1.0), &mut tangent);
            }
            if water.by_opening != 0.0 {
                water::fold_in(
                    &cracked.couplings[piece].crack,
                    water.by_opening,
                    &mut tangent,
                    &mut residual[piece],
                );
            }
            tangents.push(tangent);
        }

        let (loads, still) = (&now.position.loads, vec![0.0; now.position.loads.len()]);
        let heading = self.goal.control.map_or(&still[..], |control| control.direction);
        let mut drive = cracked.bulk_drive(loads, heading)?;
        let slope =
            self.goal.control.map(|control| control.measure.slope(cracked.model, loads, heading, &drive));
        for (piece, wet) in cracked.wet.iter().enumerate() {
            let rate = wet.map_or(0.0, |wet| heading[wet.load] * now.trials.water[piece].by_load);
            add_scaled(&mut drive[piece..=piece], rate, &[cracked.couplings[piece].crack.even()]);
        }
        let control =
            slope.map(|slope| newton::Control { drive: &drive, row: &self.row, slope, gap: now.gap });
        // No more than Newton's own convergence can use, nor than the tolerance asks for.
        let accuracy = (now.error * TOLERANCE).max(0.3 / now.error).clamp(1e-4, 1e-2);
        let system = NewtonSystem { tangents: &tangents, residual: &residual, control, accuracy };
        let Some(found) = cracked.solver.solve(&cracked.couplings, &system)? else { return Ok(None) };
        if !(found.load.is_finite() && found.openings.as_flattened().iter().all(|value| value.is_finite())) {
            return Ok(None);
        }

        let induced = cracked.solver.trials(&cracked.couplings, &found.openings)?;
        let mut weights = induced.clone();
        add_scaled(&mut weights, found.load, &drive);
        for (piece, weight) in weights.iter_mut().enumerate() {
            let crack = &cracked.couplings[piece].crack;
            let (even, rise) =
                (crack.even(), now.trials.water[piece].by_opening * crack.means(&found.openings[piece])[0]);
            *weight = std::array::from_fn(|mode| crack.area * (weight[mode] + rise * even[mode]));
        }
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
        let helps = whole.error < 0.5 * now.error.min(least) && (start < 0.0 || self.goal.control.is_some());
        let is_far_off = !now.on_target && whole.gap.abs() < 0.1 * now.gap.abs() && least.is_infinite();
        if helps || step.trusted < 1.0 || is_far_off || whole.error <= 1.0 || now.error <= 1.0 {
            return Ok((whole, 1.0));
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
fn stiffen_along(opening: &Modal, traction: &Modal, share: f64, tangent: &mut ModalMatrix) {
    let (square, lean) = (modal_dot(opening, opening), modal_product(tangent, opening));
    let secant = share * modal_dot(traction, opening);
    if secant > 0.0 && square * square > 0.0 {
        add_outer(tangent, -secant / (square * square + secant * modal_dot(opening, &lean)), &lean);
    }
}

impl Move {
    fn slope(&self, at: &Iterate) -> f64 {
        self.weights.iter().zip(&at.residual).map(|(weight, residual)| modal_dot(weight, residual)).sum()
    }

    fn taken(&self, from: &Position, length: f64) -> Position {
        let mut position = from.clone();
        add_scaled(&mut position.openings, length, &self.openings);
        add_scaled(&mut position.induced, length, &self.induced);
        position.loads.iter_mut().zip(&self.loads).for_each(|(value, change)| *value += length * change);
        position
    }
}
