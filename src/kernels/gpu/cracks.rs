//! Work on the crack points, whose laws and memories stay on the device.

use super::device::{Batch, Store};
use super::shaders::Kernel;
use super::{Gpu, records};
use crate::kernels::{CrackKernels, DeviceError, Responses};
use crate::law::modes::with_modes;
use crate::law::{Event, Histories, LocalProblem};
use std::sync::Arc;

pub struct GpuCracks {
    gpu: Arc<Gpu>,
    modes: usize,
    /// One a batch.
    pages: Vec<Store>,
    anchors: Vec<f64>,
}

impl GpuCracks {
    pub fn new(gpu: Arc<Gpu>, modes: usize) -> Self {
        Self { gpu, modes, pages: Vec::new(), anchors: Vec::new() }
    }

    /// The numbers that each kernel writes for a point: for its response, and for its update.
    fn output_sizes(&self) -> [usize; 2] {
        [self.modes * (self.modes + 1), records::HISTORY_SIZE + 2 * self.modes]
    }

    fn a_page(&self) -> usize {
        let [response, update] = self.output_sizes();
        let limits = self.gpu.limits;
        limits.batch::<records::CrackPoint, f64>().min(limits.fitting::<f64>() / response.max(update))
    }

    /// Hands the `size` numbers that the kernel writes for each point to `take`.
    fn each(
        &self,
        (kernel, size): (Kernel, usize),
        trials: &[f64],
        event: Event,
        mut take: impl FnMut(&[f64]),
    ) -> Result<(), DeviceError> {
        let extra = &[records::Event::from(event)];
        with_modes!(self.modes, N => {
            let pairs = trials.as_chunks::<N>().0.iter().zip(self.anchors.as_chunks::<N>().0);
            let items: Vec<_> = pairs.map(|(&trial, &anchor)| [trial, anchor]).collect();
            for (pages, items) in self.pages.chunks(1).zip(items.chunks(self.a_page())) {
                let batch = Batch { kernel, pages, items, extra, outputs: size * items.len() };
                self.gpu.run(batch, |output: &[f64]| output.chunks_exact(size).for_each(&mut take))?;
            }
        });
        Ok(())
    }
}

impl CrackKernels for GpuCracks {
    fn load(&mut self, problems: &[LocalProblem], histories: &Histories) -> Result<(), DeviceError> {
        let points = Vec::from_iter(problems.iter().zip(&histories.points).map(|(problem, history)| {
            records::CrackPoint { problem: problem.into(), memory: history.memory.into() }
        }));
        let batches = points.chunks(self.a_page());
        self.anchors.clone_from(&histories.anchors);
        self.pages.resize_with(batches.len(), Store::default);
        self.pages.iter_mut().zip(batches).try_for_each(|(page, points)| self.gpu.upload(page, points))
    }

    fn solve(&mut self, trials: &[f64], seconds: f64) -> Result<Responses, DeviceError> {
        let (kernel, mut responses) = (Kernel::Solve { modes: self.modes }, Responses::default());
        self.each((kernel, self.output_sizes()[0]), trials, Event::Advance { seconds }, |output| {
            let (opening, tangent) = output.split_at(self.modes);
            responses.openings.extend(opening);
            responses.tangents.extend(tangent);
        })?;
        Ok(responses)
    }

    fn update(&mut self, trials: &[f64], event: Event) -> Result<Histories, DeviceError> {
        let (kernel, mut histories) = (Kernel::Update { modes: self.modes }, Histories::default());
        self.each((kernel, self.output_sizes()[1]), trials, event, |output| {
            let (history, lists) = output.split_at(records::HISTORY_SIZE);
            histories.points.push(bytemuck::cast_slice::<_, records::History>(history)[0].into());
            histories.openings.extend(&lists[..self.modes]);
            histories.anchors.extend(&lists[self.modes..]);
        })?;
        Ok(histories)
    }
}
