//! Work on the crack points, whose laws and memories stay on the device.

use super::device::{Batch, Store};
use super::records::numbers_in;
use super::shaders::{Kernel, PointSize};
use super::{Gpu, records};
use crate::kernels::{CrackKernels, DeviceError, Responses};
use crate::law::modes::with_modes;
use crate::law::{Dose, Event, Histories, LocalProblem};
use std::sync::Arc;

pub struct GpuCracks {
    gpu: Arc<Gpu>,
    size: PointSize,
    /// One a batch.
    pages: Vec<Store>,
    anchors: Vec<f64>,
}

impl GpuCracks {
    pub fn new(gpu: Arc<Gpu>, modes: usize) -> Self {
        Self { gpu, size: PointSize { modes, doses: 1 }, pages: Vec::new(), anchors: Vec::new() }
    }

    /// The numbers that each kernel writes for a point: for its response, and for its update.
    fn output_sizes(&self) -> [usize; 2] {
        let PointSize { modes, doses } = self.size;
        [modes * (modes + 1), numbers_in::<records::History>() + 2 * modes + doses * numbers_in::<Dose>()]
    }

    /// The numbers that stay on the device for a point.
    fn point_size(&self) -> usize {
        numbers_in::<records::CrackPoint>() + self.size.doses * numbers_in::<Dose>()
    }

    fn a_page(&self) -> usize {
        let [response, update] = self.output_sizes();
        let limits = self.gpu.limits;
        limits
            .batch::<records::CrackPoint, f64>()
            .min(limits.fitting::<f64>() / response.max(update).max(self.point_size()))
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
        with_modes!(self.size.modes, N => {
            let pairs = trials.as_chunks::<N>().0.iter().zip(self.anchors.as_chunks::<N>().0);
            let items: Vec<_> = pairs.map(|(&trial, &anchor)| [trial, anchor]).collect();
            for (pages, items) in self.pages.chunks(1).zip(items.chunks(self.a_page())) {
                let batch = Batch { kernel, pages, invocations: items.len(), items, extra, outputs: size * items.len() };
                self.gpu.run(batch, |output: &[f64]| output.chunks_exact(size).for_each(&mut take))?;
            }
        });
        Ok(())
    }
}

impl CrackKernels for GpuCracks {
    fn load(&mut self, problems: &[LocalProblem], histories: &Histories) -> Result<(), DeviceError> {
        self.size.doses = problems.iter().map(|problem| problem.law.doses()).max().unwrap_or(1);
        let mut points = vec![0.0f64; problems.len() * self.point_size()];
        for ((problem, history), numbers) in
            problems.iter().zip(&histories.points).zip(points.chunks_mut(self.point_size()))
        {
            let (start, doses) = numbers.split_at_mut(numbers_in::<records::CrackPoint>());
            let (memory, earlier) = ((&history.memory).into(), &history.memory.earlier);
            bytemuck::cast_slice_mut(start)[0] = records::CrackPoint { problem: problem.into(), memory };
            bytemuck::cast_slice_mut(doses)[..earlier.len()].copy_from_slice(earlier);
        }
        let batches = points.chunks(self.a_page() * self.point_size());
        self.anchors.clone_from(&histories.anchors);
        self.pages.resize_with(batches.len(), Store::default);
        self.pages.iter_mut().zip(batches).try_for_each(|(page, points)| self.gpu.upload(page, points))
    }

    fn solve(&mut self, trials: &[f64], seconds: f64) -> Result<Responses, DeviceError> {
        let (kernel, mut responses) = (Kernel::Solve(self.size), Responses::default());
        self.each((kernel, self.output_sizes()[0]), trials, Event::Advance { seconds }, |output| {
            let (opening, tangent) = output.split_at(self.size.modes);
            responses.openings.extend(opening);
            responses.tangents.extend(tangent);
        })?;
        Ok(responses)
    }

    fn update(&mut self, trials: &[f64], event: Event) -> Result<Histories, DeviceError> {
        let (kernel, mut histories) = (Kernel::Update(self.size), Histories::default());
        self.each((kernel, self.output_sizes()[1]), trials, event, |output| {
            let (history, rest) = output.split_at(numbers_in::<records::History>());
            let (lists, doses) = rest.split_at(2 * self.size.modes);
            let history: records::History = bytemuck::cast_slice(history)[0];
            histories.points.push(history.with(bytemuck::cast_slice(doses)));
            histories.openings.extend(&lists[..self.size.modes]);
            histories.anchors.extend(&lists[self.size.modes..]);
        })?;
        Ok(histories)
    }
}
