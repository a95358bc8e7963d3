//! `cicatrix run`.

use super::failure::Failure;
use super::job_args::JobArgs;
use super::run_args::{FolderArgs, SolverArgs, duration};
use crate::output::answer::{self, quantity};
use crate::output::progress::{Verbosity, say};
use crate::output::summary::{Status, Summary};
use crate::study::run::{Options, run_job};
use crate::study::stop::Stop;
use std::path::Path;
use std::time::Duration;

const EXAMPLES: &str = "Examples:
  cicatrix run beam.toml
  cicatrix run beam.toml --set stage.rest.duration=12h --out half-day.out
  cicatrix run dam.toml --resume --time-limit 8h

Exit status: 0 finished; 1 the analysis could not go on; 2 bad input; 3 stopped, and can be resumed.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    folder: FolderArgs,
    #[command(flatten)]
    solver: SolverArgs,
    /// Stop cleanly after this much wall time, as in 30min or 12:00:00
    #[arg(long, value_name = "TIME", value_parser = duration)]
    time_limit: Option<Duration>,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let stop = Stop::on_signals();
    if let Some(limit) = arguments.time_limit {
        stop.raise_after(limit);
    }
    arguments.solver.apply()?;
    let job = arguments.job.read()?;
    let folder = arguments.folder.folder(&arguments.job.path)?;
    let options = Options {
        backend: arguments.solver.backend,
        strategy: arguments.solver.strategy,
        existing: arguments.folder.existing(),
        verbosity: if arguments.quiet { Verbosity::Warnings } else { Verbosity::Progress },
        stop,
    };
    let summary = run_job(&job, &folder, &options)?;
    if !arguments.quiet {
        say(&format!("\n{}\n{}", answer::lines(&summary).join("\n"), cost(&summary, &folder)));
    }
    verdict(&summary)
}

fn cost(summary: &Summary, folder: &Path) -> String {
    let execution = &summary.execution;
    format!(
        "{} of {} steps in {:.2} s and {}, on {}. Results are in {}",
        summary.steps,
        summary.steps_requested,
        execution.seconds.total,
        quantity(execution.peak_memory_bytes as f64, "B"),
        execution.device.as_deref().unwrap_or("the CPU"),
        folder.display()
    )
}

fn verdict(summary: &Summary) -> Result<(), Failure> {
    let reason = summary.reason.as_deref().unwrap_or_default();
    let place = format!("after step {} of {}", summary.steps, summary.steps_requested);
    match summary.status {
        Status::Finished => Ok(()),
        Status::Stopped | Status::Running => {
            Err(Failure::Stopped(format!("Stopped by {reason} {place}. Run again with --resume to go on.")))
        }
        Status::Collapsed => {
            let carried = answer::last_load_carried(summary).unwrap_or_default();
            Err(Failure::Failed(format!("the structure failed {place}: {reason}\n{carried}")))
        }
        Status::Failed => Err(Failure::Failed(format!("the analysis could not go on {place}: {reason}"))),
    }
}
