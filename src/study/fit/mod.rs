//! Back analysis: the values of job keys with which a stage follows a measured curve best.

mod curve;
mod findings;
mod parameter;
mod search;
mod sharing;
mod statistics;
mod trials;

pub use findings::{FILES, Findings, Status};
pub use trials::Solver;

use super::measured::{self, DecimalMark, Measured, Request, Wanted};
use super::side_by_side::side_by_side;
use crate::analysis::SetupError;
use crate::analysis::model::Model;
use crate::analysis::step::Halt;
use crate::job::Job;
use crate::job::memory::Size;
use crate::mesh::Point;
use crate::output::report::quantity::show;
use curve::Curve;
use parameter::{Parameter, dimension_of, settings};
use statistics::root_mean_square;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::Ordering;
use trials::{FirstRun, TrialError};

/// A key is without effect if a change of its own size moves the curve by less than this share.
const LEAST_EFFECT: f64 = 1e-4;

#[derive(Clone, Debug, clap::Args)]
pub struct Question {
    /// The measured curve: a CSV file with units in its headings
    #[arg(long, value_name = "CSV", value_hint = clap::ValueHint::FilePath)]
    pub data: PathBuf,
    /// The stage in which it was measured
    #[arg(long, value_name = "NAME")]
    pub stage: String,
    /// The gauge, or the displacement load, along the curve's x axis
    #[arg(long, value_name = "GAUGE")]
    pub x: String,
    /// The load along its y axis; for a displacement load, the reaction
    #[arg(long, value_name = "LOAD")]
    pub y: String,
    /// A numeric key to find, from its value in the job; KEY=LOW..HIGH sets bounds (repeatable)
    #[arg(long, value_name = "KEY", required = true)]
    pub vary: Vec<String>,
    /// Heading or number of the file's x column, where neither its name nor its unit tells
    #[arg(long, value_name = "COLUMN", help_heading = "Reading the data")]
    pub x_column: Option<String>,
    /// The same for the y column
    #[arg(long, value_name = "COLUMN", help_heading = "Reading the data")]
    pub y_column: Option<String>,
    /// Unit of the x column, where the file gives none
    #[arg(long, value_name = "UNIT", help_heading = "Reading the data")]
    pub x_unit: Option<String>,
    /// The same for the y column
    #[arg(long, value_name = "UNIT", help_heading = "Reading the data")]
    pub y_unit: Option<String>,
    /// The decimal mark, where numbers such as 1,234 leave it open
    #[arg(long, value_name = "MARK", help_heading = "Reading the data")]
    pub decimal: Option<DecimalMark>,
}

/// Why a fit has no findings.
#[derive(Debug)]
pub enum FitError {
    Input(String),
    Failed(String),
    Stopped,
}

/// A fit whose input has been checked.
pub struct Fit<'a> {
    job: &'a Job,
    question: &'a Question,
    model: Model,
    parameters: Vec<Parameter>,
    curve: Curve,
    measured: Measured,
}

impl<'a> Fit<'a> {
    pub fn new(job: &'a Job, question: &'a Question) -> Result<Self, String> {
        let built = job.build(1).map_err(|error| error.to_string())?;
        let curve = Curve::new(&built.model, &question.stage, &question.x, &question.y)?;
        let mut parameters: Vec<Parameter> = Vec::new();
        for argument in &question.vary {
            let parameter = Parameter::new(job, argument)?;
            if parameters.iter().any(|earlier| earlier.key == parameter.key) {
                return Err(format!("--vary names `{}` twice", parameter.key));
            }
            parameters.push(parameter);
        }
        let flags =
            [("x", &question.x_column, &question.x_unit), ("y", &question.y_column, &question.y_unit)];
        let columns = [0, 1].map(|index| {
            let ((axis, column, unit), along) = (flags[index], &curve.axes[index]);
            let (column, unit) = (column.as_deref(), unit.as_deref());
            Wanted { axis, name: &along.name, dimension: dimension_of(along.unit), column, unit }
        });
        let request = Request { columns, stage: &question.stage, decimal: question.decimal };
        let mut measured = measured::read(&question.data, &request)?;
        // A key that varies is judged by where it ends, not by where it starts.
        let of_starts: Vec<String> = parameters.iter().filter_map(|key| key.start.slip()).collect();
        measured.warnings.extend(built.warnings.into_iter().filter(|warning| !of_starts.contains(warning)));
        Ok(Self { job, question, model: built.model, parameters, curve, measured })
    }

    pub fn size(&self) -> Size {
        Size::of(&self.model)
    }

    /// Runs up to `workers` analyses at once, and hands `tell` a line for each better point.
    pub fn solve(
        &self,
        solver: Solver,
        workers: usize,
        tell: &(dyn Fn(&str) + Sync),
    ) -> Result<Findings, FitError> {
        let [x, y] = &self.measured.headings;
        tell(&format!("read {} points: x is `{x}`, y is `{y}`", self.measured.points.len()));
        let first = FirstRun::new(&self.model, &self.curve, solver).map_err(|error| match error {
            TrialError::Setup(SetupError::Input(message)) => FitError::Input(message),
            TrialError::Halt(Halt::Interrupted) => FitError::Stopped,
            _ => FitError::Failed(format!(
                "the job does not reach the end of stage `{}` with its starting values: {error}",
                self.question.stage
            )),
        })?;
        let mut warnings = self.measured.warnings.clone();
        let points =
            self.curve.select(&first.points, &self.measured.points, self.parameters.len(), &mut warnings);
        let points =
            points.map_err(|error| FitError::Input(format!("{}: {error}", self.question.data.display())))?;
        let tally = Mutex::new(Tally { runs: 1, best: first.points.clone(), ..Tally::default() });
        let comparison = Comparison { fit: self, first, points, solver, workers, tell, tally };
        let residuals = comparison.misfits(&comparison.first.points);
        search::Objective::improved(&comparison, &vec![0.0; self.parameters.len()], &residuals);
        let bounds: Vec<_> = self.parameters.iter().map(Parameter::variable_bounds).collect();
        let minimum = search::minimise(&comparison, &bounds, residuals);
        Findings::new(&comparison, &minimum, warnings)
    }
}

#[derive(Default)]
struct Tally {
    runs: usize,
    /// Runs that took their first stages from an earlier one.
    shortened: usize,
    /// Why runs failed.
    failures: Vec<String>,
    latest: Vec<Point>,
    best: Vec<Point>,
}

/// The job against the measured points, as a function of the search's variables.
struct Comparison<'a> {
    fit: &'a Fit<'a>,
    first: FirstRun<'a>,
    points: Vec<Point>,
    solver: Solver<'a>,
    workers: usize,
    tell: &'a (dyn Fn(&str) + Sync),
    tally: Mutex<Tally>,
}

impl Comparison<'_> {
    fn tally(&self) -> std::sync::MutexGuard<'_, Tally> {
        self.tally.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    fn responses(&self) -> Vec<f64> {
        self.points.iter().map(|point| point[self.fit.curve.response()]).collect()
    }

    fn misfits(&self, computed: &[Point]) -> Vec<f64> {
        let computed = self.fit.curve.at(computed, &self.points);
        computed.iter().zip(self.responses()).map(|(computed, measured)| computed - measured).collect()
    }

    fn run(&self, point: &[f64]) -> Result<trials::Trial, String> {
        let job = self.fit.job.with(&settings(&self.fit.parameters, point));
        let built = job.and_then(|job| job.build(1)).map_err(|error| error.to_string())?;
        self.first.vary(&built.model).map_err(|error| error.to_string())
    }
}

impl search::Objective for Comparison<'_> {
    fn residuals(&self, points: &[Vec<f64>]) -> Vec<Option<Vec<f64>>> {
        let trials = side_by_side(points, self.workers, |point| self.run(point));
        let mut tally = self.tally();
        tally.runs += trials.len();
        let account = |trial: Result<trials::Trial, String>| {
            let trial = trial.map_err(|reason| tally.failures.push(reason)).ok()?;
            tally.shortened += usize::from(trial.shared_stages > 0);
            tally.latest = trial.points;
            Some(self.misfits(&tally.latest))
        };
        trials.into_iter().map(account).collect()
    }

    fn noise(&self) -> f64 {
        LEAST_EFFECT * root_mean_square(&self.responses()) * (self.points.len() as f64).sqrt()
    }

    fn improved(&self, point: &[f64], residuals: &[f64]) {
        let mut tally = self.tally();
        if tally.runs > 1 {
            tally.best = tally.latest.clone();
        }
        let values =
            self.fit.parameters.iter().zip(point).map(|(key, &at)| show(key.value(at), key.start.unit));
        let misfit = show(root_mean_square(residuals), self.fit.curve.axes[self.fit.curve.response()].unit);
        (self.tell)(&format!(
            "run {}: misfit {misfit} at {}",
            tally.runs,
            values.collect::<Vec<_>>().join(", ")
        ));
    }

    fn should_stop(&self) -> bool {
        self.solver.stop.load(Ordering::Relaxed)
    }
}
