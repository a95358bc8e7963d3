//! A whole run, and the share of it that a GPU can take.

use super::Plan;
use super::machine::with_peak_memory;
use crate::analysis::SetupError;
use crate::job::Job;
use crate::kernels::{Backend, Transfers};
use crate::output::summary::{Seconds, Status};
use crate::study::run::{Options, run_job};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct WholeRun {
    pub unknowns: usize,
    pub newton_iterations: usize,
    pub peak_memory_bytes: Option<u64>,
    pub seconds: Seconds,
    pub element_share: f64,
    /// How many times as fast the run would be if its element work took no time. Only on the CPU.
    pub most_gpu_gain: Option<f64>,
    pub transfers: Option<Transfers>,
}

/// Element work on two threads at once counts twice, so it could add up to more than the run.
fn element_share(seconds: &Seconds) -> f64 {
    ((seconds.solver.assemble + seconds.solver.elements) / seconds.total).min(1.0)
}

/// Amdahl's law. None if nothing else is left.
fn most_gain(share: f64) -> Option<f64> {
    (share < 1.0).then(|| 1.0 / (1.0 - share))
}

/// `name` says which job it is, should it fail.
pub fn run(job: &Job, name: &str, backend: Backend, plan: &Plan) -> Result<WholeRun, SetupError> {
    let folder = tempfile::Builder::new().prefix("cicatrix-bench-").tempdir_in(plan.scratch);
    let folder = folder.map_err(|error| SetupError::Failed(format!("cannot make a folder: {error}")))?;
    let options = Options { backend, stop: plan.stop.clone(), ..Options::default() };
    let (summary, peak_memory_bytes) = with_peak_memory(|| run_job(job, folder.path(), &options));
    let summary = summary?;
    if summary.status != Status::Finished {
        let reason = summary.reason.unwrap_or_default();
        return Err(SetupError::Failed(format!("{name} did not finish: {reason}")));
    }
    let element_share = element_share(&summary.execution.seconds);
    Ok(WholeRun {
        unknowns: summary.unknowns,
        newton_iterations: summary.newton_iterations,
        peak_memory_bytes,
        seconds: summary.execution.seconds,
        element_share,
        most_gpu_gain: most_gain(element_share).filter(|_| backend == Backend::Cpu),
        transfers: summary.execution.gpu.map(|gpu| gpu.transfers),
    })
}
