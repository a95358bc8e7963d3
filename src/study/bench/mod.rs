//! Measures a machine: the rate of each hot path, and whole dams, for each back end and thread count.

mod machine;
mod rates;
pub mod table;
mod whole;
pub mod workload;

use super::stop::Stop;
use crate::analysis::SetupError;
use crate::analysis::model::Model;
use crate::job::Job;
use crate::kernels::{Backend, Device};
use crate::output::progress::say;
use crate::ranks;
use machine::Machine;
use rates::{Calls, DenseCholesky, Rates};
use serde::Serialize;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use whole::WholeRun;

const FORMAT_VERSION: u32 = 1;

pub struct Plan<'a> {
    pub backends: &'a [Backend],
    pub threads: &'a [usize],
    /// Of the dams' cells, in millimetres. The rates are taken on the finest.
    pub sizes: &'a [f64],
    /// The bricks up the arch dam whose rates are taken. The one that is run whole has half as many.
    pub solid: Option<usize>,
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
#[derive(Debug, Default, Serialize)]
pub struct Row {
    pub backend: String,
    /// The adapter's name, which says if it is a software one.
    pub device: Option<String>,
    pub threads: usize,
    /// Why the rest is missing, or incomplete.
    pub error: Option<String>,
    pub rates: Option<Rates>,
    /// Only on a GPU.
    pub transfers: Option<Calls>,
    pub dams: Vec<Dam>,
    pub solid: Option<Solid>,
}

#[derive(Debug, Serialize)]
pub struct Dam {
    pub size_m: f64,
    #[serde(flatten)]
    pub run: WholeRun,
}

#[derive(Debug, Serialize)]
pub struct Solid {
    pub rates: Rates,
    pub transfers: Option<Calls>,
    /// Only on the CPU of one rank, where both factorizations have the same threads.
    pub dense_cholesky: Option<DenseCholesky>,
    pub run: WholeRun,
}

struct Jobs {
    /// With their sizes, coarsest first.
    dams: Vec<(f64, Job)>,
    /// For the rates, and for the whole run.
    arches: Option<[Job; 2]>,
}

impl Jobs {
    /// A size that the mesher or the memory rules out is refused here, before anything is measured.
    fn new(plan: &Plan) -> Result<Self, SetupError> {
        let checked = |job: Result<Job, SetupError>| job.and_then(|job| build(&job).map(|_| job));
        let dams = plan.sizes.iter().map(|&size| Ok((size, checked(workload::dam(size))?)));
        let mut dams = dams.collect::<Result<Vec<_>, SetupError>>()?;
        dams.sort_by(|a, b| b.0.total_cmp(&a.0));
        let arches = match plan.solid {
            Some(up) => Some([checked(workload::arch(up))?, checked(workload::arch(up.div_ceil(2)))?]),
            None => None,
        };
        Ok(Self { dams, arches })
    }
}

pub fn measure(plan: &Plan) -> Result<Findings, SetupError> {
    let jobs = Jobs::new(plan)?;
    let mut rows = Vec::new();
    for &backend in plan.backends {
        for &threads in plan.threads {
            let name = format!("{backend:?}").to_lowercase();
            say(&format!("Measuring {name} with {}", table::counted(threads, "thread")));
            let mut row = Row { backend: name, threads, ..Row::default() };
            let outcome = on_threads(threads, || row.fill(backend, &jobs, plan));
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
        ranks: ranks::ranks(),
        rows,
    })
}

fn build(job: &Job) -> Result<Model, SetupError> {
    job.build(ranks::ranks()).map(|built| built.model).map_err(|error| SetupError::Input(error.to_string()))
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
    fn fill(&mut self, backend: Backend, jobs: &Jobs, plan: &Plan) -> Result<(), SetupError> {
        let Some((_, finest)) = jobs.dams.last() else { return Ok(()) };
        // Each rate has its models and its device to itself, so that they are not in the memory of a whole run.
        let mut rates_of = |job: &Job| {
            let device = Device::open(backend, 0)?;
            self.device = device.adapter();
            rates::measure(&build(job)?, &build(finest)?, &device)
        };
        let (rates, transfers) = rates_of(finest)?;
        (self.rates, self.transfers) = (Some(rates), transfers);
        for (size, job) in &jobs.dams {
            let run = whole::run(job, &format!("the dam with cells of {size} mm"), backend, plan)?;
            self.dams.push(Dam { size_m: size / 1e3, run });
        }
        if let Some([fine, coarse]) = &jobs.arches {
            let run = whole::run(coarse, "the arch dam", backend, plan)?;
            let (rates, transfers) = rates_of(fine)?;
            let is_comparable = backend == Backend::Cpu && ranks::ranks() == 1;
            let dense_cholesky = is_comparable.then(|| rates::dense_cholesky(&rates)).transpose()?;
            self.solid = Some(Solid { rates, transfers, dense_cholesky, run });
        }
        Ok(())
    }
}
