//! `cicatrix fit`.

use super::failure::Failure;
use super::job_args::JobArgs;
use super::run_args::SolverArgs;
use super::study_args;
use crate::output::progress::{say, warn};
use crate::output::{Existing, Folder};
use crate::study::fit::{FILES, Fit, FitError, Question, Solver, Status};
use crate::study::stop::Stop;
use std::path::PathBuf;

const EXAMPLES: &str = "Example:
  cicatrix fit beam.toml --data reloading.csv --stage reload --x cmod --y F \\
      --vary material.concrete.healing.strength --vary material.concrete.healing.energy=5N/m..200N/m

Exit status: 0 converged; 1 it did not, or the job could not be run; 2 bad input; 3 stopped.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    job: JobArgs,
    /// The folder for the results [default: the job's name + .fit]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    out: Option<PathBuf>,
    /// Replace an earlier fit in the folder
    #[arg(long)]
    overwrite: bool,
    #[command(flatten)]
    solver: SolverArgs,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    question: Question,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let stop = Stop::on_signals();
    arguments.solver.apply()?;
    let path = study_args::folder(arguments.out.as_deref(), &arguments.job.path, "fit")?;
    let job = arguments.job.read()?;
    let fit = Fit::new(&job, &arguments.question).map_err(Failure::Input)?;
    // A fit's files have names of their own, so the results of a run may lie beside them.
    let _claim = Folder::claim(&path, Existing::Overwrite).map_err(Failure::input)?;
    if !arguments.overwrite && FILES.iter().any(|name| path.join(name).exists()) {
        return Err(Failure::Input(format!(
            "{} already holds a fit\n  = add --overwrite to replace it, or choose another folder with --out",
            path.display()
        )));
    }
    let tell = |line: &str| {
        if !arguments.quiet {
            say(line)
        }
    };
    let solver =
        Solver { backend: arguments.solver.backend, strategy: arguments.solver.strategy, stop: stop.flag() };
    let (_, workers) = study_args::cores_and_workers(arguments.solver.threads, fit.size());
    let findings = fit.solve(solver, workers, &tell)?;
    findings.write(&path).map_err(Failure::failed)?;
    tell(&format!("\n{}\nResults are in {}", findings.text, path.display()));
    findings.warnings.iter().for_each(|warning| warn(warning));
    let onward = format!("To go on from the best values so far, fit {}", path.join(FILES[0]).display());
    match findings.status {
        Status::Converged => Ok(()),
        Status::NotConverged => Err(Failure::Failed(format!("the fit did not converge. {onward}"))),
        Status::Stopped => Err(Failure::Stopped(format!("Stopped by {}. {onward}", stop.cause()))),
    }
}

impl From<FitError> for Failure {
    fn from(error: FitError) -> Self {
        match error {
            FitError::Input(message) => Self::Input(message),
            FitError::Failed(message) => Self::Failed(message),
            FitError::Stopped => Self::Stopped("Stopped in the first run; nothing was written.".into()),
        }
    }
}
