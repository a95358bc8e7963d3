//! The back end `auto` on a machine with a GPU: work moves there only once a timing has shown that it pays.
//!
//! Cells and crack points each start on the CPU. When either has taken long enough, its next few calls run on both, and
//! the faster keeps the work. So the timing is of the run's own calls with their transfers, and a short run never starts
//! the driver.

mod rule;

pub use rule::Rule;

use super::{Gpu, GpuBulk, GpuCracks};
use crate::element::{CellStress, CutMode, Offset, Stiffness};
use crate::kernels::cpu::{CpuBulk, CpuCracks};
use crate::kernels::{Bulk, BulkKernels, CrackKernels, Deformation, DeviceError, Responses, Scatter};
use crate::law::{Event, Histories, LocalProblem};
use crate::mesh::Vector;
use rule::{Contest, Lap, Place};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

/// A GPU that is opened when it is first timed.
pub struct Candidate {
    rule: Rule,
    open: Box<dyn Fn() -> Option<Arc<Gpu>> + Send + Sync>,
    gpu: OnceLock<Option<Arc<Gpu>>>,
}

impl Candidate {
    pub fn new(rule: Rule, open: impl Fn() -> Option<Arc<Gpu>> + Send + Sync + 'static) -> Self {
        Self { rule, open: Box::new(open), gpu: OnceLock::new() }
    }

    fn gpu(&self) -> Option<Arc<Gpu>> {
        self.gpu.get_or_init(&self.open).clone()
    }

    pub fn opened(&self) -> Option<&Gpu> {
        self.gpu.get()?.as_deref()
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

pub struct AutoBulk {
    candidate: Arc<Candidate>,
    cpu: CpuBulk,
    /// None if the GPU cannot be opened, or cannot hold the cells.
    gpu: OnceLock<Option<GpuBulk>>,
    /// Never held during a call: a thread that waits for rayon may take up another call meanwhile.
    contest: Mutex<Contest>,
}

impl AutoBulk {
    pub fn new(candidate: Arc<Candidate>, bulk: Arc<Bulk>) -> Self {
        let contest = Mutex::new(Contest::new(candidate.rule));
        Self { candidate, cpu: CpuBulk(bulk), gpu: OnceLock::new(), contest }
    }

    fn contest(&self) -> MutexGuard<'_, Contest> {
        self.contest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn call<T>(
        &self,
        name: &'static str,
        work: impl Fn(&dyn BulkKernels) -> Result<T, DeviceError>,
    ) -> Result<T, DeviceError> {
        let place = self.contest().place();
        let upload = || GpuBulk::new(self.candidate.gpu()?, self.cpu.0.clone()).ok();
        let gpu = if place == Place::Cpu { None } else { self.gpu.get_or_init(upload).as_ref() };
        if let (Place::Gpu, Some(gpu)) = (place, gpu) {
            self.candidate.opened().inspect(|gpu| gpu.used().cells = true);
            return work(gpu).or_else(|_| {
                self.contest().give_up();
                work(&self.cpu)
            });
        }
        let (answer, cpu) = timed(|| work(&self.cpu));
        match gpu.map(|gpu| timed(|| work(gpu))) {
            Some((Ok(_), gpu)) => self.contest().ran_on_both(name, Lap { cpu, gpu }),
            None if place == Place::Cpu => self.contest().ran_on_cpu(cpu),
            _ => self.contest().give_up(),
        }
        answer
    }
}

impl BulkKernels for AutoBulk {
    fn assemble(&self, scatter: &Scatter) -> Result<Vec<f64>, DeviceError> {
        self.call("assemble", |kernels| kernels.assemble(scatter))
    }

    fn stiffness(&self, cells: &[u32]) -> Result<Vec<Stiffness>, DeviceError> {
        self.call("stiffness", |kernels| kernels.stiffness(cells))
    }

    fn internal_force(&self, cells: &[u32], deformation: Deformation) -> Result<Vec<Vector>, DeviceError> {
        self.call("internal force", |kernels| kernels.internal_force(cells, deformation))
    }

    fn stress(&self, deformation: Deformation) -> Result<Vec<CellStress>, DeviceError> {
        self.call("stress", |kernels| kernels.stress(deformation))
    }

    fn cut_modes(&self, offsets: &[(u32, &Offset)]) -> Result<Vec<CutMode>, DeviceError> {
        self.call("cut modes", |kernels| kernels.cut_modes(offsets))
    }
}

pub struct AutoCracks {
    candidate: Arc<Candidate>,
    modes: usize,
    cpu: CpuCracks,
    /// From the first `load` of a timing on, for as long as it may keep the work.
    gpu: Option<GpuCracks>,
    contest: Contest,
}

impl AutoCracks {
    pub fn new(candidate: Arc<Candidate>, modes: usize) -> Self {
        let contest = Contest::new(candidate.rule);
        Self { candidate, modes, cpu: CpuCracks::new(modes), gpu: None, contest }
    }

    fn call<T>(
        &mut self,
        name: &'static str,
        work: impl Fn(&mut dyn CrackKernels) -> Result<T, DeviceError>,
    ) -> Result<T, DeviceError> {
        if let (Place::Gpu, Some(gpu)) = (self.contest.place(), &mut self.gpu) {
            self.candidate.opened().inspect(|gpu| gpu.used().crack_points = true);
            return work(gpu).or_else(|_| {
                self.contest.give_up();
                self.gpu = None;
                work(&mut self.cpu)
            });
        }
        let (answer, cpu) = timed(|| work(&mut self.cpu));
        match self.gpu.as_mut().map(|gpu| timed(|| work(gpu))) {
            Some((Ok(_), gpu)) => self.contest.ran_on_both(name, Lap { cpu, gpu }),
            Some((Err(_), _)) => self.contest.give_up(),
            None => self.contest.ran_on_cpu(cpu),
        }
        self.gpu.take_if(|_| self.contest.place() == Place::Cpu);
        answer
    }
}

impl CrackKernels for AutoCracks {
    fn load(&mut self, problems: &[LocalProblem], histories: &Histories) -> Result<(), DeviceError> {
        if self.contest.place() == Place::Both && self.gpu.is_none() {
            match self.candidate.gpu() {
                Some(gpu) => self.gpu = Some(GpuCracks::new(gpu, self.modes)),
                None => self.contest.give_up(),
            }
        }
        if self.contest.place() == Place::Gpu {
            // So that it can take over if the GPU fails.
            self.cpu.load(problems, histories)?;
        }
        self.call("load", |kernels| kernels.load(problems, histories))
    }

    fn solve(&mut self, trials: &[f64], seconds: f64) -> Result<Responses, DeviceError> {
        self.call("solve", |kernels| kernels.solve(trials, seconds))
    }

    fn update(&mut self, trials: &[f64], event: Event) -> Result<Histories, DeviceError> {
        self.call("update", |kernels| kernels.update(trials, event))
    }
}
