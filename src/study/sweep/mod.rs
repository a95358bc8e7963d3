//! Every combination of some values of a job's keys, each as a `cicatrix run` of its own.
//!
//! A run that crashes, or that the system kills for its memory, is then only a marked row.

mod folder;
mod grid;
mod table;

pub use folder::{SweepFolder, TABLE};
pub use grid::Grid;
pub use table::Row;

use super::side_by_side::side_by_side;
use super::slurm::Task;
use crate::job::memory::Size;
use crate::job::{Job, JobError};
use crate::output::files::{self, AtPath, OutputError, write_whole};
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

/// How often a waiting sweep looks at its run and at the stop flag.
const GLANCE: Duration = Duration::from_millis(5);

/// The size of a run, or the mistake that keeps it from starting.
fn size(job: &Job, grid: &Grid, run: usize, ranks: usize) -> Result<Size, JobError> {
    Ok(Size::of(&job.with(&grid.settings(run))?.build(ranks)?.model))
}

/// The size of the first run that can start. If none can, the mistake of the first.
pub fn first_size(job: &Job, grid: &Grid, ranks: usize) -> Result<Size, JobError> {
    let sizes = (1..grid.runs()).map(|run| size(job, grid, run, ranks));
    size(job, grid, 0, ranks).or_else(|mistake| sizes.flatten().next().ok_or(mistake))
}

pub struct Sweep<'a> {
    pub folder: SweepFolder,
    pub job: &'a Path,
    /// Arguments that every run gets.
    pub common: Vec<String>,
}

impl Sweep<'_> {
    fn task(&self, run: usize) -> Task {
        let settings = self.folder.grid.settings(run).into_iter().map(|setting| format!("--set={setting}"));
        Task { folder: self.folder.run_folder(run), arguments: settings.collect() }
    }

    /// The runs left that can start, and the size of the largest. The others are marked as failed.
    pub fn tasks(&self, job: &Job, ranks: usize) -> Result<(Vec<Task>, Size), OutputError> {
        let (mut tasks, mut largest) = (Vec::new(), Size::default());
        for run in self.folder.runs_left() {
            match size(job, &self.folder.grid, run, ranks) {
                Ok(size) => {
                    files::remove(&self.folder.log(run))?;
                    tasks.push(self.task(run));
                    largest = size.or(largest);
                }
                Err(mistake) => write_whole(&self.folder.log(run), format!("error: {mistake}\n"))?,
            }
        }
        Ok((tasks, largest))
    }

    /// Does the runs that are left, at most `workers` at once on `cores` in all. `tell` gets a line for each.
    pub fn run_here(
        &self,
        workers: usize,
        cores: usize,
        stop: &AtomicBool,
        tell: &(dyn Fn(&str) + Sync),
    ) -> Result<(), OutputError> {
        let (left, grid) = (self.folder.runs_left(), &self.folder.grid);
        let threads = (cores / workers.min(left.len()).max(1)).max(1);
        let ended = AtomicUsize::new(grid.runs() - left.len());
        let outcomes = side_by_side(&left, workers, |&run| {
            if stop.load(Ordering::Relaxed) {
                return Ok(());
            }
            let path = self.folder.log(run);
            let mut log = File::create(&path).writing(&path)?;
            match self.command(run, threads).and_then(|command| start_and_wait(command, &log, stop)) {
                // These are the endings that the run explains itself.
                Ok(status) if matches!(status.code(), Some(0..=3)) || stop.load(Ordering::Relaxed) => Ok(()),
                Ok(status) => writeln!(log, "error: the run ended abruptly ({status})"),
                Err(error) => writeln!(log, "error: the run could not start: {error}"),
            }
            .writing(&path)?;
            let (count, status) =
                (ended.fetch_add(1, Ordering::Relaxed) + 1, self.folder.row(run).status_word());
            tell(&format!("{count}/{} {} {status}: {}", grid.runs(), folder::name(run), grid.label(run)));
            Ok(())
        });
        outcomes.into_iter().collect()
    }

    fn command(&self, run: usize, threads: usize) -> io::Result<Command> {
        let (task, mut command) = (self.task(run), Command::new(std::env::current_exe()?));
        command
            .args(["run", "--resume", &format!("--threads={threads}")])
            .args(&self.common)
            .args(task.arguments);
        command.arg("--out").arg(std::path::absolute(task.folder)?).arg("--").arg(self.job);
        Ok(command)
    }
}

fn start_and_wait(mut command: Command, log: &File, stop: &AtomicBool) -> io::Result<ExitStatus> {
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(log.try_clone()?);
    // Should the sweep be killed, its runs stop too, and free their folders for --resume.
    // SAFETY: `prctl` is a bare system call, which may be made between `fork` and `exec`.
    #[cfg(target_os = "linux")]
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM);
            Ok(())
        });
    }
    let mut child = command.spawn()?;
    while !stop.load(Ordering::Relaxed) {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        std::thread::sleep(GLANCE);
    }
    // SAFETY: the child has not been waited for, so this number is still its own.
    unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGTERM) };
    child.wait()
}
