//! What a fit found, as text and as files.

use super::parameter::settings;
use super::search::{Minimum, Objective};
use super::statistics::{Uncertainty, root_mean_square, serial_correlation};
use super::{Comparison, FitError};
use crate::job::Job;
use crate::output::files::{OutputError, write_whole};
use crate::output::report::chart::{Chart, Pen, Series};
use crate::output::report::quantity::{Unit, digits, show};
use serde_json::{Map, Value, json};
use std::path::Path;

const FORMAT_VERSION: u32 = 1;
/// All that a fit writes.
pub const FILES: [&str; 3] = ["fitted.toml", "fit.svg", "fit.json"];

/// Beyond this correlation, one key can stand in for the other.
const ALIKE: f64 = 0.98;
/// A standard error above this share of the value leaves it open.
const VAGUE: f64 = 0.5;
/// Beyond this serial correlation, the misfit is no longer noise.
const SYSTEMATIC: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Converged,
    NotConverged,
    Stopped,
}

pub struct Findings {
    pub status: Status,
    /// The closing lines.
    pub text: String,
    pub warnings: Vec<String>,
    job: Job,
    plot: Chart,
    record: Value,
}

impl Findings {
    pub(super) fn new(
        comparison: &Comparison,
        minimum: &Minimum,
        mut warnings: Vec<String>,
    ) -> Result<Self, FitError> {
        let fit = comparison.fit;
        let status = match minimum.converged {
            _ if comparison.should_stop() => Status::Stopped,
            true => Status::Converged,
            false => Status::NotConverged,
        };
        if minimum.jacobian.as_ref().is_some_and(|jacobian| jacobian.norm() == 0.0)
            && minimum.point.iter().all(|&at| at == 0.0)
        {
            let stage = &fit.question.stage;
            return Err(FitError::Input(format!(
                "no key of --vary affects the curve of stage `{stage}`; vary others"
            )));
        }
        let uncertainty =
            minimum.jacobian.as_ref().map(|jacobian| Uncertainty::new(jacobian, &minimum.residuals));
        let (mut parameters, mut correlations, mut text) = (Map::new(), Map::new(), String::new());
        for (index, (parameter, &variable)) in fit.parameters.iter().zip(&minimum.point).enumerate() {
            let (key, value, unit) = (&parameter.key, parameter.value(variable), parameter.start.unit);
            let error = uncertainty.as_ref().and_then(|all| all.standard_errors[index]);
            let error = error.map(|error| error * parameter.slope(variable));
            let at_bound = parameter.is_at_a_bound(variable);
            let shown = Unit::suiting(unit, [value]);
            let spread =
                error.map_or(String::new(), |error| format!(" ± {}", shown.show(two_digits(error, shown))));
            text += &format!("{key} = {}{spread}\n", shown.show(value));
            if at_bound {
                warnings.push(format!(
                    "`{key}` ended at its bound, {}; the best value may lie beyond",
                    shown.show(value)
                ));
            } else if uncertainty.is_some() && error.is_none() {
                warnings.push(format!("`{key}` does not affect this curve, so the data say nothing of it"));
            } else if error.is_some_and(|error| error > VAGUE * value.abs()) {
                warnings.push(format!("the data hardly determine `{key}`; fix it, or measure further"));
            }
            warnings.extend(parameter.start.unusual(value).map(|complaint| {
                format!("the fitted {complaint}: check the data's columns and units, and the job's thickness")
            }));
            let [lower, upper] = parameter.bounds;
            let entry = json!({"value": value, "unit": unit, "standard_error": error,
                "start": parameter.start.value, "lower": lower, "upper": upper, "at_bound": at_bound});
            parameters.insert(key.clone(), entry);

            let mut row = Map::new();
            for (other_index, other) in fit.parameters.iter().enumerate() {
                let correlation = uncertainty.as_ref().and_then(|all| all.correlations[index][other_index]);
                row.insert(other.key.clone(), json!(correlation));
                let Some(correlation) = correlation.filter(|_| other_index < index) else { continue };
                text += &format!("  correlation with {}: {correlation:.3}\n", other.key);
                if correlation.abs() > ALIKE {
                    warnings.push(format!(
                        "the data cannot tell `{}` and `{key}` apart (correlation {correlation:.3}); \
                         fix one of them, or fit it to another test",
                        other.key
                    ));
                }
            }
            correlations.insert(key.clone(), row.into());
        }

        let (residuals, tally) = (minimum.residuals.as_slice(), comparison.tally());
        let (rms, unit) = (root_mean_square(residuals), fit.curve.axes[fit.curve.response()].unit);
        let share = rms / comparison.responses().iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
        text += &format!(
            "misfit {} (root mean square), {}% of the measured peak; {} points, {} runs",
            show(rms, unit),
            digits((1e4 * share).round() / 100.0),
            residuals.len(),
            tally.runs
        );
        if share > 1e-4 && serial_correlation(residuals) > SYSTEMATIC {
            warnings.push(
                "the misfit is systematic, not noise, so the standard errors are too small; see fit.svg"
                    .into(),
            );
        }
        if let Some(reason) = tally.failures.last().filter(|_| status != Status::Stopped) {
            warnings.push(format!(
                "{} of the runs failed and were stepped around; the last: {reason}",
                tally.failures.len()
            ));
        }
        let question = fit.question;
        let record = json!({
            "format_version": FORMAT_VERSION, "version": env!("CARGO_PKG_VERSION"), "status": status,
            "data": question.data.to_string_lossy(), "stage": question.stage, "x": question.x, "y": question.y,
            "parameters": parameters, "correlations": correlations,
            "misfit": {"rms": rms, "largest": minimum.residuals.amax(), "unit": unit, "relative": share},
            "points": residuals.len(), "runs": tally.runs, "runs_sharing_stages": tally.shortened,
            "failed_runs": tally.failures.len(), "warnings": warnings,
        });
        let series = |label: &str, pen, points: &Vec<_>| Series {
            label: label.into(),
            pen,
            strokes: vec![points.clone()],
        };
        let plot = Chart {
            axes: fit.curve.axes.each_ref().map(|axis| (axis.name.clone(), axis.unit.into())),
            series: vec![
                series("data", Pen::Dots(1), &comparison.points),
                series("start", Pen::Backdrop, &comparison.first.points),
                series("fitted", Pen::Line(0), &tally.best),
            ],
            to_scale: false,
        };
        let job = fit.job.with(&settings(&fit.parameters, &minimum.point));
        let job = job.map_err(|error| FitError::Failed(error.to_string()))?;
        Ok(Self { status, text, warnings, job, plot, record })
    }

    pub fn write(&self, folder: &Path) -> Result<(), OutputError> {
        let contents = [self.job.as_run(folder), self.plot.draw(&[])?.svg, format!("{:#}\n", self.record)];
        FILES.iter().zip(contents).try_for_each(|(name, text)| write_whole(&folder.join(name), text))
    }
}

/// An error is itself uncertain, so more digits would mislead.
fn two_digits(error: f64, unit: Unit) -> f64 {
    format!("{:.1e}", error / unit.size).parse().map_or(error, |rounded: f64| rounded * unit.size)
}
