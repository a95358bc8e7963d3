//! The names of everything in an output folder.

use std::path::{Path, PathBuf};

pub const JOB: &str = "job.toml";
pub const HISTORY: &str = "history.csv";
pub const CRACK_PATHS: &str = "cracks.csv";
pub const CRACK_HISTORY: &str = "crack_history.csv";
pub const JOINT_PROFILES: &str = "joints.csv";
pub const SUMMARY: &str = "summary.json";
pub const BODY_INDEX: &str = "results.xdmf";
pub const CRACK_INDEX: &str = "cracks.xdmf";
pub const SHARD_INDEX: &str = "parted.xdmf";
pub const MESH: &str = "mesh.h5";
pub const PARAVIEW_SCRIPT: &str = "view.py";
pub const REPORT: &str = "report.html";
pub const SKETCH: &str = "sketch.jsonl";
pub const LOCK: &str = ".lock";
/// The job that the checkpoints belong to. It is kept apart because users edit `job.toml` to add stages.
pub const CHECKPOINT_JOB: &str = "checkpoints/job.toml";

/// As the names of columns and fields spell them.
pub const AXES: [char; 3] = ['x', 'y', 'z'];

/// Every single file that a run writes, and that `--overwrite` may therefore remove.
pub const FILES: &[&str] = &[
    SUMMARY,
    HISTORY,
    CRACK_PATHS,
    CRACK_HISTORY,
    JOINT_PROFILES,
    BODY_INDEX,
    CRACK_INDEX,
    SHARD_INDEX,
    MESH,
    PARAVIEW_SCRIPT,
    REPORT,
    SKETCH,
    JOB,
    CHECKPOINT_JOB,
];

pub const SNAPSHOTS: Series = Series { folder: "steps", extension: "h5" };
pub const CHECKPOINTS: Series = Series { folder: "checkpoints", extension: "json" };

/// Every kind of file that a run writes for a step.
pub const SERIES: &[Series] = &[CHECKPOINTS, SNAPSHOTS];

/// Ends the name of a file while it is being written.
pub const UNFINISHED: &str = ".part";

/// Files numbered by their step, in a folder of their own.
#[derive(Clone, Copy)]
pub struct Series {
    pub folder: &'static str,
    extension: &'static str,
}

impl Series {
    /// The path of a step's file within the output folder.
    pub fn name(&self, step: usize) -> String {
        format!("{}/step_{step:06}.{}", self.folder, self.extension)
    }

    /// The steps that have a whole file, in order.
    pub fn steps(&self, output: &Path) -> Vec<usize> {
        self.list(output, "")
    }

    /// The files of the steps from `first` on, and any that were left unfinished.
    pub fn files_from(&self, output: &Path, first: usize) -> Vec<PathBuf> {
        let whole = self.steps(output).into_iter().filter(|&step| step >= first).map(|step| self.name(step));
        let unfinished = self.list(output, UNFINISHED).into_iter().map(|step| self.name(step) + UNFINISHED);
        whole.chain(unfinished).map(|name| output.join(name)).collect()
    }

    fn list(&self, output: &Path, suffix: &str) -> Vec<usize> {
        let ending = format!(".{}{suffix}", self.extension);
        let step_of = |entry: std::fs::DirEntry| {
            let name = entry.file_name();
            let digits = name.to_str()?.strip_prefix("step_")?.strip_suffix(&ending)?;
            digits.parse().ok().filter(|step: &usize| format!("{step:06}") == digits)
        };
        let entries = std::fs::read_dir(output.join(self.folder)).into_iter().flatten().flatten();
        let mut steps: Vec<usize> = entries.filter_map(step_of).collect();
        steps.sort_unstable();
        steps
    }
}
