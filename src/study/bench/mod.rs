//! Measures a machine: the rate of each hot path, and whole dams, for each back end and thread count.

mod machine;
pub mod table;
pub mod workload;

use super::run::{Options, run_job};
use super::stop::Stop;
use crate::analysis::SetupError;
use crate::analysis::model::Model;
use crate::job::Job;
use crate::kernels::{Backend, Deformation, Device};
use crate::linear::{self, Work};
use crate::output::progress::say;
use crate::output::summary::{Seconds, Status};
use machine::{Machine, with_peak_memory};
use serde::Serialize;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};
use workload::{BulkWork, CrackWork};

const FORMAT_VERSION: u32 = 1;

/// Each hot path is run again and again for this long, at least twice, and its best time counts.
const REPEAT_FOR: Duration = Duration::from_millis(200);

pub struct Plan<'a> {
    pub backends: &'a [Backend],
    pub threads: &'a [usize],
    /// Of the dams' cells, in millimetres. The rates are taken on the finest.
    pub sizes: &'a [f64],
    /// Where the dams write their output, which is removed again.
    pub scratch: &'a Path,
    pub stop: Stop,
}

#[derive(Debug, Serialize)]
pub struct Findings {
    pub format_version: u32,
    pub version: &'static str,
    pub machine: Machine,
    pub ranks: usize,
    pub rows: Vec<Row>,
}

/// One back end with one thread count.
#[derive(Debug, Serialize)]
pub struct Row {
    pub backend: String,
    /// The adapter's name, which says if it is a software one.
    pub device: Option<String>,
    pub threads: usize,
    /// Why the rest is missing, or incomplete.
    pub error: Option<String>,
    pub rates: Option<Rates>,
    pub dams: Vec<Dam>,
}

#[derive(Debug, Serialize)]
pub struct Rates {
    pub unknowns: usize,
    pub assembled_elements_per_second: f64,
    pub stressed_elements_per_second: f64,
    pub local_problems_per_second: f64,
    pub factorization_flops_per_second: f64,
}

#[derive(Debug, Serialize)]
pub struct Dam {
    pub size_m: f64,
    pub unknowns: usize,
    pub newton_iterations: usize,
    pub peak_memory_bytes: Option<u64>,
    pub seconds: Seconds,
}

pub fn measure(plan: &Plan) -> Result<Findings, SetupError> {
    let jobs = plan.sizes.iter().map(|&size| workload::dam(size)).collect::<Result<Vec<_>, _>>()?;
    let mut dams: Vec<_> = plan.sizes.iter().copied().zip(jobs).collect();
    dams.sort_by(|a, b| b.0.total_cmp(&a.0));
    // A size that the mesher or the memory rules out is refused before anything is measured.
    dams.iter().try_for_each(|(_, job)| build(job).map(drop))?;

    let mut rows = Vec::new();
    for &backend in plan.backends {
        for &threads in plan.threads {
            let name = format!("{backend:?}").to_lowercase();
            say(&format!("Measuring {name} with {}", table::counted(threads, "thread")));
            let mut row =
                Row { backend: name, device: None, threads, error: None, rates: None, dams: Vec::new() };
            let outcome = on_threads(threads, || row.fill(backend, &dams, plan));
            if plan.stop.flag().load(Relaxed) {
                return Err(SetupError::Failed(format!(
                    "the benchmark was stopped by {}",
                    plan.stop.cause()
                )));
            }
            row.error = outcome.err().map(|error| error.to_string());
            rows.push(row);
        }
    }
    let version = env!("CARGO_PKG_VERSION");
    Ok(Findings {
        format_version: FORMAT_VERSION,
        version,
        machine: Machine::here(),
        ranks: linear::ranks(),
        rows,
    })
}

fn build(job: &Job) -> Result<Model, SetupError> {
    job.build(linear::ranks()).map(|built| built.model).map_err(|error| SetupError::Input(error.to_string()))
}

fn on_threads(
    threads: usize,
    work: impl FnOnce() -> Result<(), SetupError> + Send,
) -> Result<(), SetupError> {
    // The global pool is the one that `run` uses.
    if threads == rayon::current_num_threads() {
        return work();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| SetupError::Failed(format!("cannot start {threads} threads: {error}")))?
        .install(work)
}

impl Row {
    fn fill(&mut self, backend: Backend, dams: &[(f64, Job)], plan: &Plan) -> Result<(), SetupError> {
        if let Some((_, finest)) = dams.last() {
            let model = build(finest)?;
            let device = Device::open(backend, 0)?;
            self.device = device.adapter();
            self.rates = Some(rates(&model, &device)?);
        }
        for (size, job) in dams {
            self.dams.push(whole_dam(*size, job, backend, plan)?);
        }
        Ok(())
    }
}

/// The least of the seconds that `round` gives, for each of its parts.
fn best<const N: usize>(
    mut round: impl FnMut() -> Result<[f64; N], SetupError>,
) -> Result<[f64; N], SetupError> {
    let start = Instant::now();
    let mut least = round()?;
    loop {
        let seconds = round()?;
        least = std::array::from_fn(|part| least[part].min(seconds[part]));
        if start.elapsed() >= REPEAT_FOR {
            return Ok(least);
        }
    }
}

fn timed<T, E: Into<SetupError>>(work: impl FnOnce() -> Result<T, E>) -> Result<[f64; 1], SetupError> {
    let start = Instant::now();
    std::hint::black_box(work().map_err(Into::into)?);
    Ok([start.elapsed().as_secs_f64()])
}

fn rates(model: &Model, device: &Device) -> Result<Rates, SetupError> {
    let (bulk, mut cracks) = (BulkWork::new(model, device)?, CrackWork::new(model, device)?);
    let [assembly, factorization] = best(|| {
        let read = || [Work::Assemble, Work::Factorize].map(|work| bulk.clock.seconds(work));
        let before = read();
        bulk.system.factor(&[])?;
        let after = read();
        Ok([0, 1].map(|part| after[part] - before[part]))
    })?;
    let deformation = Deformation { displacement: &bulk.displacement, free: &Default::default() };
    let [stress] = best(|| timed(|| bulk.kernels.stress(deformation)))?;
    let [local] = best(|| timed(|| cracks.kernels.solve(&cracks.trials, cracks.seconds)))?;
    let cells = model.mesh.cells.len() as f64;
    Ok(Rates {
        unknowns: model.unknowns(),
        assembled_elements_per_second: cells / assembly,
        stressed_elements_per_second: cells / stress,
        local_problems_per_second: CrackWork::POINTS as f64 / local,
        factorization_flops_per_second: bulk.system.flops() / factorization,
    })
}

fn whole_dam(size: f64, job: &Job, backend: Backend, plan: &Plan) -> Result<Dam, SetupError> {
    let folder = tempfile::Builder::new().prefix("cicatrix-bench-").tempdir_in(plan.scratch);
    let folder = folder.map_err(|error| SetupError::Failed(format!("cannot make a folder: {error}")))?;
    let options = Options { backend, stop: plan.stop.clone(), ..Options::default() };
    let (summary, peak_memory_bytes) = with_peak_memory(|| run_job(job, folder.path(), &options));
    let summary = summary?;
    if summary.status != Status::Finished {
        let reason = summary.reason.unwrap_or_default();
        return Err(SetupError::Failed(format!("the dam with cells of {size} mm did not finish: {reason}")));
    }
    Ok(Dam {
        size_m: size / 1e3,
        unknowns: summary.unknowns,
        newton_iterations: summary.newton_iterations,
        peak_memory_bytes,
        seconds: summary.execution.seconds,
    })
}
