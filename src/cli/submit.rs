//! `cicatrix submit`.

use super::failure::Failure;
use super::job_args::JobArgs;
use super::run_args::{FolderArgs, SolverArgs};
use super::slurm_args::SlurmArgs;
use crate::job::memory::Size;
use crate::output::progress::{say, warn};
use crate::output::{Folder, history};
use crate::study::slurm::{Batch, Task};

const SCRIPT: &str = "submit.sh";
const EXAMPLES: &str = "Examples:
  cicatrix submit dam.toml --threads 16 --time 4h --dry-run
  cicatrix submit dam.toml --nodes 4 --ranks 16 --threads 8 --time 12h --partition compute";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("threads", |threads| threads.help("Threads of each rank [default: 1]")))]
pub struct Arguments {
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    folder: FolderArgs,
    #[command(flatten)]
    solver: SolverArgs,
    /// Print the script instead of submitting it
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    slurm: SlurmArgs,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let resources = arguments.slurm.resources(arguments.solver.threads)?;
    if resources.ranks > 1 && !cfg!(feature = "mpi") {
        let problem =
            "this cicatrix was built without MPI: build it with --features mpi, or ask for one rank";
        if !arguments.dry_run {
            return Err(Failure::Input(problem.into()));
        }
        warn(problem);
    }
    // A mistake found here saves a wait in the queue.
    let job = arguments.job.read()?;
    let built = job.build_for_elsewhere()?;
    built.warnings.iter().for_each(|warning| warn(warning));
    history::check_headers(&built.model).map_err(Failure::input)?;

    let path = arguments.folder.folder(&arguments.job.path)?;
    let settings = arguments.job.overrides.iter().map(|setting| format!("--set={setting}"));
    let batch = Batch {
        job: arguments.job.path.clone(),
        common: settings.chain(arguments.solver.choices()?).collect(),
        resources,
        size: Size::of(&built.model),
        // Beside the folder, which does not exist yet when a printed script is submitted by hand.
        log: if path.file_name().is_some() {
            path.with_added_extension("slurm-")
        } else {
            path.join("slurm-")
        },
        overwrite: arguments.folder.overwrite,
        tasks: vec![Task { folder: path.clone(), arguments: Vec::new() }],
        array_limit: 1,
        afterwards: Vec::new(),
    };
    if !arguments.dry_run {
        // The claim ends with this line, since the job may start at once.
        Folder::claim(&path, arguments.folder.existing())
            .and_then(|folder| folder.resume_point(&job, &built.model))
            .map_err(Failure::input)?;
    }
    hand_over(&batch, &path, arguments.dry_run)
}

/// Prints the script, or saves it in the folder and submits it.
pub fn hand_over(batch: &Batch, path: &std::path::Path, dry_run: bool) -> Result<(), Failure> {
    if dry_run {
        return super::print(batch.script().map_err(Failure::Input)?.trim_end());
    }
    std::fs::create_dir_all(path).map_err(Failure::input)?;
    super::print(&batch.submit(&path.join(SCRIPT)).map_err(Failure::Failed)?)?;
    say(&format!("Results will be in {}, and the log in {}*.log", path.display(), batch.log.display()));
    Ok(())
}
