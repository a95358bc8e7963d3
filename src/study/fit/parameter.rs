//! A job key to fit, and the variable that stands for it in the search.

use crate::job::units::{self, Dimension};
use crate::job::{Job, Number};
use crate::output::report::quantity::show;

/// Without bounds of the user's, a positive key stays within this factor of its start.
const WIDEST_FACTOR: f64 = 1e3;

pub struct Parameter {
    pub key: String,
    pub start: Number,
    /// In SI.
    pub bounds: [f64; 2],
    /// The change that one unit of the variable makes. None for a positive key, which it multiplies by e.
    span: Option<f64>,
}

impl Parameter {
    /// From `KEY` or `KEY=LOW..HIGH`, where either bound may be left out.
    pub fn new(job: &Job, argument: &str) -> Result<Self, String> {
        let (key, range) = argument.split_once('=').unwrap_or((argument, ".."));
        let start = job.number(key.trim()).map_err(|error| error.to_string())?;
        let mistake = |what: String| format!("--vary {argument}: {what}");
        let here = show(start.value, start.unit);
        let (low, high) = range.split_once("..").ok_or_else(|| {
            mistake(
                "write KEY, or KEY=LOW..HIGH for bounds; the start is the job's value, or that of --set"
                    .into(),
            )
        })?;
        let bound = |text: &str| {
            let given = Some(text.trim()).filter(|text| !text.is_empty());
            let value = given.map(|text| units::parse(text, dimension_of(start.unit))).transpose();
            value.map_err(|error| mistake(format!("the bound `{text}` is not a value like {here}: {error}")))
        };
        let [low, high] = [bound(low)?, bound(high)?];
        let positive = start.value > 0.0 && low.unwrap_or(start.lower).max(start.lower) >= 0.0;
        let usual = match positive {
            true => [start.value / WIDEST_FACTOR, start.value * WIDEST_FACTOR],
            false => [start.lower, start.upper],
        };
        let bounds = [low.unwrap_or(usual[0]).max(start.lower), high.unwrap_or(usual[1]).min(start.upper)];
        if bounds[0] >= bounds[1] {
            return Err(mistake("the bounds leave no valid value; write the lower one first".into()));
        }
        // "0.7 MPa" and "700 kPa" may differ in their last digit.
        if (start.value.clamp(bounds[0], bounds[1]) - start.value).abs() > 1e-12 * start.value.abs() {
            return Err(mistake(format!(
                "the start, {here}, is outside the bounds; move it with --set {key}=…"
            )));
        }
        let span = if start.value == 0.0 { 0.5 * (bounds[1] - bounds[0]) } else { start.value.abs() };
        if !span.is_finite() {
            return Err(mistake(
                "it starts at zero, which gives no scale; add bounds, as KEY=LOW..HIGH".into(),
            ));
        }
        Ok(Self { key: key.trim().into(), start, bounds, span: (!positive).then_some(span) })
    }

    /// The key's value in SI. The variable is zero at the start.
    pub fn value(&self, variable: f64) -> f64 {
        let start = self.start.value;
        let value = self.span.map_or(start * variable.exp(), |span| start + span * variable);
        value.clamp(self.bounds[0], self.bounds[1])
    }

    /// Derivative of the value by the variable.
    pub fn slope(&self, variable: f64) -> f64 {
        self.span.unwrap_or_else(|| self.value(variable))
    }

    pub fn variable_bounds(&self) -> [f64; 2] {
        let start = self.start.value;
        let [low, high] =
            self.bounds.map(|at| self.span.map_or((at / start).ln(), |span| (at - start) / span));
        [low.min(0.0), high.max(0.0)]
    }

    pub fn is_at_a_bound(&self, variable: f64) -> bool {
        self.variable_bounds().iter().any(|bound| (bound - variable).abs() < 1e-3)
    }
}

pub fn dimension_of(si_unit: &str) -> Dimension {
    Dimension::ALL.into_iter().find(|dimension| dimension.si_unit() == si_unit).unwrap_or(Dimension::Ratio)
}

/// The overrides that give each key its value at this point of the search.
pub fn settings(parameters: &[Parameter], point: &[f64]) -> Vec<String> {
    parameters.iter().zip(point).map(|(key, &variable)| key.start.setting(key.value(variable))).collect()
}
