//! The arguments of every command that takes a job.

use super::failure::Failure;
use crate::job::{Job, JobError};
use std::path::PathBuf;

#[derive(Clone, Debug, clap::Args)]
pub struct JobArgs {
    /// The job file (TOML)
    #[arg(value_name = "JOB", value_hint = clap::ValueHint::FilePath)]
    pub path: PathBuf,
    /// Replace a value of the job, as in stage.rest.duration=12h (repeatable)
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
}

impl JobArgs {
    pub fn read(&self) -> Result<Job, JobError> {
        Job::read(&self.path, &self.overrides)
    }
}

impl From<JobError> for Failure {
    fn from(error: JobError) -> Self {
        Self::Input(error.to_string())
    }
}
