//! Work on the cracked cells, whose laws and histories stay on the device.

use super::device::{Batch, Store};
use super::shaders::Kernel;
use super::{Gpu, records};
use crate::element::{Event, History, LocalProblem, Modal, Response, Updated};
use crate::kernels::{CrackKernels, DeviceError};
use bytemuck::Pod;
use std::sync::Arc;

pub struct GpuCracks {
    gpu: Arc<Gpu>,
    /// One a batch.
    pages: Vec<Store>,
    count: usize,
}

impl GpuCracks {
    pub fn new(gpu: Arc<Gpu>) -> Self {
        Self { gpu, pages: Vec::new(), count: 0 }
    }

    /// A response is the largest record, so it sets the size of a page for both kernels.
    fn a_page(&self) -> usize {
        self.gpu.limits.batch::<records::Crack, records::Response>()
    }

    fn each<Out: Pod, T: for<'a> From<&'a Out>>(
        &self,
        kernel: Kernel,
        trials: &[Modal],
        event: Event,
    ) -> Result<Vec<T>, DeviceError> {
        let trials: Vec<_> = trials.iter().take(self.count).map(records::pad).collect();
        let extra = &[records::Event::from(event)];
        let mut values = Vec::with_capacity(trials.len());
        for (pages, items) in self.pages.chunks(1).zip(trials.chunks(self.a_page())) {
            let batch = Batch { kernel, pages, items, extra, outputs: items.len() };
            self.gpu.run(batch, |output: &[Out]| values.extend(output.iter().map(T::from)))?;
        }
        Ok(values)
    }
}

impl CrackKernels for GpuCracks {
    fn load(&mut self, problems: &[LocalProblem], histories: &[History]) -> Result<(), DeviceError> {
        let cracks =
            Vec::from_iter(problems.iter().zip(histories).map(|(problem, history)| records::Crack {
                problem: problem.into(),
                history: history.into(),
            }));
        let batches = cracks.chunks(self.a_page());
        self.count = cracks.len();
        self.pages.resize_with(batches.len(), Store::default);
        self.pages.iter_mut().zip(batches).try_for_each(|(page, cracks)| self.gpu.upload(page, cracks))
    }

    fn solve(&mut self, trials: &[Modal], seconds: f64) -> Result<Vec<Response>, DeviceError> {
        self.each::<records::Response, _>(Kernel::Solve, trials, Event::Advance { seconds })
    }

    fn update(&mut self, trials: &[Modal], event: Event) -> Result<Vec<Updated>, DeviceError> {
        self.each::<records::Updated, _>(Kernel::Update, trials, event)
    }
}
