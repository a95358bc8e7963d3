//! A sweep's folder: its plan, a sub-folder and a log for each run, the table and the report.

use super::grid::Grid;
use super::table::{Row, table};
use crate::job::Job;
use crate::output::files::{self, AtPath, OutputError, write_whole};
use crate::output::layout::REPORT;
use crate::output::{Existing, Folder, report};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::time::Duration;

const FORMAT_VERSION: u32 = 1;
const PLAN: &str = "sweep.json";
pub const TABLE: &str = "sweep.csv";
/// The tasks of an array that end together wait this many seconds for their turn at the table.
const LONGEST_WAIT: usize = 120;

#[derive(Serialize, Deserialize)]
struct Plan {
    format_version: u32,
    vary: Grid,
    /// The TOML that the runs vary, with `--set` applied.
    job: String,
}

impl Plan {
    fn read(folder: &Path) -> Result<Self, OutputError> {
        let path = folder.join(PLAN);
        let plan: Self = serde_json::from_slice(&std::fs::read(&path).reading(&path)?).reading(&path)?;
        if plan.format_version != FORMAT_VERSION {
            return Err("another version of cicatrix wrote it").reading(&path);
        }
        Ok(plan)
    }

    fn change(&self, folder: &Path, job: &Job, grid: &Grid) -> Result<Option<String>, OutputError> {
        let earlier = Job::parse(PLAN, &self.job, folder, &[]).reading(&folder.join(PLAN))?;
        let lists =
            self.vary.0.iter().map(|varied| format!(" --vary {}={}", varied.key, varied.values.join(",")));
        let other_values =
            (self.vary != *grid).then(|| format!("it was started with{}", lists.collect::<String>()));
        let added = || earlier.difference_from(job).map(|_| "stages have been added".to_owned());
        Ok(other_values.or_else(|| job.difference_from(&earlier)).or_else(added))
    }
}

/// Claimed: no other sweep writes it.
pub struct SweepFolder {
    claim: Folder,
    pub grid: Grid,
}

impl SweepFolder {
    pub fn open(path: &Path, job: &Job, grid: Grid, existing: Existing) -> Result<Self, OutputError> {
        let refusal = |problem: &str, cure: &str| {
            OutputError(format!(
                "{} {problem}\n  = {cure}, or choose another folder with --out",
                path.display()
            ))
        };
        let begun = path.join(PLAN).exists();
        let existing = if existing == Existing::Resume && !begun { Existing::Refuse } else { existing };
        if existing == Existing::Refuse && [PLAN, TABLE, &name(0)].iter().any(|name| path.join(name).exists())
        {
            return Err(refusal(
                "already holds a sweep",
                "add --resume to finish it, --overwrite to replace it",
            ));
        }
        let folder = Self { claim: Folder::claim(path, existing)?, grid };
        if existing == Existing::Resume {
            return match Plan::read(path)?.change(path, job, &folder.grid)? {
                Some(change) => {
                    Err(refusal(&format!("cannot be resumed: {change}"), "use --overwrite to start again"))
                }
                None => Ok(folder),
            };
        }
        if existing == Existing::Overwrite {
            folder.clear(Plan::read(path).map_or(0, |plan| plan.vary.runs()).max(folder.grid.runs()))?;
        }
        let plan = Plan { format_version: FORMAT_VERSION, vary: folder.grid.clone(), job: job.as_run(path) };
        write_whole(&path.join(PLAN), serde_json::to_string_pretty(&plan).writing(path)? + "\n")?;
        Ok(folder)
    }

    /// A sweep that has been started, once no other process writes its table.
    pub fn await_turn(path: &Path) -> Result<Self, OutputError> {
        let grid = Plan::read(path)?.vary;
        let mut claim = Folder::claim(path, Existing::Resume);
        for _ in 0..LONGEST_WAIT {
            if claim.is_ok() {
                break;
            }
            std::thread::sleep(Duration::from_secs(1));
            claim = Folder::claim(path, Existing::Resume);
        }
        Ok(Self { claim: claim?, grid })
    }

    /// Removes what sweeps and their runs write, and nothing else.
    fn clear(&self, runs: usize) -> Result<(), OutputError> {
        for run in 0..runs {
            if self.run_folder(run).is_dir() {
                Folder::claim(&self.run_folder(run), Existing::Overwrite)?.clear()?;
                // This fails, as it should, where the user keeps files of their own.
                let _ = std::fs::remove_dir(self.run_folder(run));
            }
            files::remove(&self.log(run))?;
        }
        [TABLE, REPORT].iter().try_for_each(|name| files::remove(&self.path().join(name)))
    }

    pub fn path(&self) -> &Path {
        self.claim.path()
    }

    pub fn run_folder(&self, run: usize) -> PathBuf {
        self.path().join(name(run))
    }

    pub fn log(&self, run: usize) -> PathBuf {
        self.run_folder(run).with_added_extension("log")
    }

    pub fn row(&self, run: usize) -> Row {
        Row::read(&self.run_folder(run), &self.log(run))
    }

    /// Failed runs are among them: what made them fail may have been mended.
    pub fn runs_left(&self) -> Vec<usize> {
        (0..self.grid.runs()).filter(|&run| !self.row(run).is_done()).collect()
    }

    /// Writes the table, and a report that compares the first runs with results.
    pub fn collect(&self) -> Result<Vec<Row>, OutputError> {
        let runs = 0..self.grid.runs();
        let rows: Vec<Row> = runs.clone().map(|run| self.row(run)).collect();
        write_whole(
            &self.path().join(TABLE),
            table(&self.grid, &runs.clone().map(name).collect::<Vec<_>>(), &rows),
        )?;
        let read = |run: usize| report::Run::read(&self.run_folder(run), self.grid.label(run)).ok();
        let shown: Vec<_> =
            runs.filter(|&run| rows[run].has_results()).filter_map(read).take(report::MOST_RUNS).collect();
        if !shown.is_empty() {
            report::compare(&shown, &self.path().join(REPORT))?;
        }
        Ok(rows)
    }
}

/// Runs are counted from 1 here, for people.
pub fn name(run: usize) -> String {
    format!("run-{:03}", run + 1)
}
