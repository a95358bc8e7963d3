//! `cicatrix sweep`.

use super::failure::Failure;
use super::job_args::JobArgs;
use super::run_args::{FolderArgs, SolverArgs};
use super::slurm_args::SlurmArgs;
use super::study_args;
use crate::job::Job;
use crate::output::progress::{say, warn};
use crate::output::summary::Status;
use crate::study::slurm::{Batch, Resources, USUAL_ARRAY_LIMIT, absolute, array_limit};
use crate::study::stop::Stop;
use crate::study::sweep::{Grid, Row, Sweep, SweepFolder, TABLE, first_size};
use std::num::NonZeroUsize;
use std::path::Path;

const EXAMPLES: &str = "Examples:
  cicatrix sweep beam.toml --vary stage.rest.duration=3h,12h,24h
  cicatrix sweep dam.toml --vary mesh.size=20,10 --vary material.concrete.young=30GPa,36GPa --slurm --time 2h

Exit status: 0 every run was tried, and some gave a result; 1 all failed; 2 bad input; 3 stopped, and can be resumed.";

#[derive(clap::Args)]
#[command(
    after_help = EXAMPLES,
    mut_arg("out", |out| out.help("The sweep's folder [default: the job's name + .sweep]")),
    mut_arg("resume", |resume| resume.help("Do the runs that are not done yet, each from its last finished step")),
    mut_arg("threads", |threads| threads.help("Cores for all runs together [default: all]; with --slurm, for each rank"))
)]
pub struct Arguments {
    #[command(flatten)]
    job: JobArgs,
    /// A key and its values; every combination is run (repeatable)
    #[arg(long, value_name = "KEY=V1,V2,…", required_unless_present = "collect")]
    vary: Vec<String>,
    #[command(flatten)]
    folder: FolderArgs,
    #[command(flatten)]
    solver: SolverArgs,
    /// Runs at a time [default: one a core, as far as the memory goes]
    #[arg(long, value_name = "N", conflicts_with = "slurm")]
    jobs: Option<NonZeroUsize>,
    /// Run nothing: write the table and the report of the runs as they stand
    #[arg(long, conflicts_with_all = ["slurm", "overwrite"])]
    collect: bool,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
    /// Submit the runs as a Slurm array
    #[arg(long, help_heading = "Slurm")]
    slurm: bool,
    /// Prepare the folder, and print the script instead of submitting it
    #[arg(long, requires = "slurm", help_heading = "Slurm")]
    dry_run: bool,
    /// Most tasks in the array; further runs follow others in their tasks [default: the cluster's limit]
    #[arg(long, value_name = "N", requires = "slurm", help_heading = "Slurm")]
    array_size: Option<NonZeroUsize>,
    #[command(flatten)]
    resources: SlurmArgs,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let path = study_args::folder(arguments.folder.out.as_deref(), &arguments.job.path, "sweep")?;
    let tell = |line: &str| {
        if !arguments.quiet {
            say(line)
        }
    };
    if arguments.collect {
        let rows =
            SweepFolder::await_turn(&path).map_err(Failure::input)?.collect().map_err(Failure::failed)?;
        tell(&tally(&rows, &path));
        return Ok(());
    }
    let stop = Stop::on_signals();
    let (job, grid) = (arguments.job.read()?, Grid::new(&arguments.vary).map_err(Failure::Input)?);
    let resources = arguments.resources.resources(arguments.solver.threads)?;
    let plain = Resources { nodes: 1, ranks: 1, threads: resources.threads, ..Resources::default() };
    if !arguments.slurm && resources != plain {
        return Err(Failure::input("the Slurm options take effect only with --slurm; add it, or drop them"));
    }
    let settings = arguments.job.overrides.iter().map(|setting| format!("--set={setting}"));
    let common = settings.chain(arguments.solver.choices()?).collect();
    let size = first_size(&job, &grid, resources.ranks)?;
    let folder = SweepFolder::open(&path, &job, grid, arguments.folder.existing()).map_err(Failure::input)?;
    let sweep = Sweep { folder, job: &arguments.job.path, common };
    if arguments.slurm {
        return submit(arguments, &job, &sweep, resources);
    }

    let (cores, workers) = study_args::cores_and_workers(arguments.solver.threads, size);
    sweep.folder.collect().map_err(Failure::failed)?;
    let ran = sweep.run_here(arguments.jobs.map_or(workers, NonZeroUsize::get), cores, stop.flag(), &tell);
    let rows = ran.and(sweep.folder.collect()).map_err(Failure::failed)?;
    warn_of_failures(&rows, &sweep.folder);
    let is_open = |row: &Row| !row.is_done() && row.status != Some(Status::Failed);
    if rows.iter().any(is_open) {
        return Err(Failure::Stopped(format!("{}\nRun again with --resume to go on.", tally(&rows, &path))));
    }
    if !rows.iter().any(Row::is_done) {
        return Err(Failure::Failed(format!("every run failed; see {}", path.join(TABLE).display())));
    }
    tell(&tally(&rows, &path));
    Ok(())
}

fn submit(arguments: &Arguments, job: &Job, sweep: &Sweep, resources: Resources) -> Result<(), Failure> {
    let path = sweep.folder.path();
    let (tasks, size) = sweep.tasks(job, resources.ranks).map_err(Failure::failed)?;
    let rows = sweep.folder.collect().map_err(Failure::failed)?;
    warn_of_failures(&rows, &sweep.folder);
    if tasks.is_empty() {
        say(&tally(&rows, path));
        return Ok(());
    }
    let [file, folder] = [&arguments.job.path, path].map(|path| absolute(path).map_err(Failure::Input));
    let batch = Batch {
        job: sweep.job.into(),
        common: sweep.common.clone(),
        resources,
        size,
        log: path.join("slurm-"),
        overwrite: false,
        tasks,
        array_limit: match arguments.array_size {
            Some(size) => size.get(),
            // A dry run needs no Slurm.
            None if arguments.dry_run => USUAL_ARRAY_LIMIT,
            None => array_limit(),
        },
        afterwards: ["sweep", &file?, "--collect", "--quiet", "--out", &folder?].map(String::from).into(),
    };
    let (runs, size) = (batch.tasks.len(), batch.array_size());
    if runs > size && !arguments.quiet {
        say(&format!(
            "An array holds {size} of the {runs} runs, so a task does up to {} in turn.",
            runs.div_ceil(size)
        ));
    }
    super::submit::hand_over(&batch, path, arguments.dry_run)
}

fn warn_of_failures(rows: &[Row], folder: &SweepFolder) {
    for (run, row) in rows.iter().enumerate().filter(|(_, row)| row.status == Some(Status::Failed)) {
        warn(&format!("the run with {} failed: {}", folder.grid.label(run), row.message));
    }
}

/// Such as "3 finished, 1 failed. The table is beam.sweep/sweep.csv".
fn tally(rows: &[Row], folder: &Path) -> String {
    let mut words: Vec<String> = rows.iter().map(Row::status_word).collect();
    words.sort();
    let counts: Vec<_> =
        words.chunk_by(|a, b| a == b).map(|same| format!("{} {}", same.len(), same[0])).collect();
    format!("{}. The table is {}", counts.join(", "), folder.join(TABLE).display())
}
