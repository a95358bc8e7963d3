//! How far to go along a Newton direction.

use super::{Iterate, Move, Solver};
use crate::analysis::step::Halt;
use crate::law::modes::norm;

const SEARCHES: usize = 8;
/// The furthest that a search goes, in Newton steps.
const LONGEST: f64 = 4.0;

impl Solver<'_, '_> {
    /// Searches the direction for a zero of direction · residual. `least` is the smallest error so far.
    pub(super) fn search(&mut self, now: &Iterate, step: &Move, least: f64) -> Result<(Iterate, f64), Halt> {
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
pub(super) fn next_viscosity(viscosity: f64, length: f64) -> f64 {
    match length {
        ..0.3 => (10.0 * viscosity).clamp(1e-3, 1e3),
        ..1.0 => viscosity,
        _ if viscosity < 1e-7 => 0.0,
        _ => 0.1 * viscosity,
    }
}
