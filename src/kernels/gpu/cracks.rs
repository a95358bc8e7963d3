//! Work on the crack points, whose laws and histories stay on the device.
//!
//! An update leaves its histories there too. If they are loaded next, as they are after an accepted move, they only
//! change places with the old ones.

use super::device::Batch;
use super::records::numbers_in;
use super::shaders::{Kernel, PointSize};
use super::store::Mirror;
use super::{Gpu, records};
use crate::kernels::{CrackKernels, DeviceError, Responses};
use crate::law::{Dose, Event, Histories, LocalProblem};
use bytemuck::{cast_slice, cast_slice_mut};
use std::ops::Range;
use std::sync::Arc;

const PROBLEM_SIZE: usize = numbers_in::<records::LocalProblem>();

pub struct GpuCracks {
    gpu: Arc<Gpu>,
    size: PointSize,
    pages: Vec<Page>,
}

/// The points of one batch.
#[derive(Default)]
struct Page {
    points: Range<usize>,
    problems: Mirror,
    histories: Mirror,
    /// What the last update wrote.
    updated: Mirror,
}

impl PointSize {
    /// The numbers in a `Response`.
    fn response(self) -> usize {
        self.modes * (self.modes + 1)
    }

    /// And in a `History`.
    fn history(self) -> usize {
        numbers_in::<records::History>() + 2 * self.modes + self.doses * numbers_in::<Dose>()
    }

    fn modes_of(self, points: &Range<usize>) -> Range<usize> {
        self.modes * points.start..self.modes * points.end
    }

    fn pack(self, histories: &Histories, points: Range<usize>) -> Vec<f64> {
        let mut numbers = vec![0.0; self.history() * points.len()];
        for (point, record) in points.zip(numbers.chunks_exact_mut(self.history())) {
            let (history, modes) = (&histories.points[point], self.modes_of(&(point..point + 1)));
            let (start, rest) = record.split_at_mut(numbers_in::<records::History>());
            let (lists, doses) = rest.split_at_mut(2 * self.modes);
            cast_slice_mut(start)[0] = records::History::from(history);
            lists[..self.modes].copy_from_slice(&histories.openings[modes.clone()]);
            lists[self.modes..].copy_from_slice(&histories.anchors[modes]);
            cast_slice_mut(doses)[..history.memory.earlier.len()].copy_from_slice(&history.memory.earlier);
        }
        numbers
    }

    fn unpack(self, numbers: &[f64], histories: &mut Histories) {
        for record in numbers.chunks_exact(self.history()) {
            let (start, rest) = record.split_at(numbers_in::<records::History>());
            let (lists, doses) = rest.split_at(2 * self.modes);
            let history: records::History = cast_slice(start)[0];
            histories.points.push(history.with(cast_slice(doses)));
            histories.openings.extend(&lists[..self.modes]);
            histories.anchors.extend(&lists[self.modes..]);
        }
    }
}

impl GpuCracks {
    pub fn new(gpu: Arc<Gpu>, modes: usize) -> Self {
        Self { gpu, size: PointSize { modes, doses: 1 }, pages: Vec::new() }
    }

    fn points_a_page(&self) -> usize {
        let (limits, widest) = (self.gpu.limits, self.size.response().max(self.size.history()));
        limits.batch::<records::LocalProblem, f64>().min(limits.fitting::<f64>() / widest)
    }
}

impl CrackKernels for GpuCracks {
    fn load(&mut self, problems: &[LocalProblem], histories: &Histories) -> Result<(), DeviceError> {
        self.size.doses = problems.iter().map(|problem| problem.law.doses()).max().unwrap_or(1);
        let a_page = self.points_a_page();
        self.pages.resize_with(problems.len().div_ceil(a_page), Page::default);
        for (number, (page, problems)) in self.pages.iter_mut().zip(problems.chunks(a_page)).enumerate() {
            page.points = number * a_page..number * a_page + problems.len();
            let records = Vec::from_iter(problems.iter().map(records::LocalProblem::from));
            page.problems.set(&self.gpu, cast_slice(&records).to_vec(), PROBLEM_SIZE)?;
            let numbers = self.size.pack(histories, page.points.clone());
            if page.updated.holds(&numbers) {
                std::mem::swap(&mut page.histories, &mut page.updated);
            } else {
                page.histories.set(&self.gpu, numbers, self.size.history())?;
            }
        }
        Ok(())
    }

    fn solve(&mut self, trials: &[f64], seconds: f64) -> Result<Responses, DeviceError> {
        let (size, mut responses) = (self.size, Responses::default());
        for page in &self.pages {
            let batch = Batch {
                kernel: Kernel::Solve(size),
                pages: &[&[&page.problems.store, &page.histories.store]],
                invocations: page.points.len(),
                items: &trials[size.modes_of(&page.points)],
                extra: &[records::Event::from(Event::Advance { seconds })],
                outputs: size.response() * page.points.len(),
                keep: None,
            };
            self.gpu.run(batch, |output: &[f64]| {
                for response in output.chunks_exact(size.response()) {
                    responses.openings.extend(&response[..size.modes]);
                    responses.tangents.extend(&response[size.modes..]);
                }
            })?;
        }
        Ok(responses)
    }

    fn update(&mut self, trials: &[f64], event: Event) -> Result<Histories, DeviceError> {
        let (size, mut histories) = (self.size, Histories::default());
        for page in &mut self.pages {
            let batch = Batch {
                kernel: Kernel::Update(size),
                pages: &[&[&page.problems.store, &page.histories.store]],
                invocations: page.points.len(),
                items: &trials[size.modes_of(&page.points)],
                extra: &[records::Event::from(event)],
                outputs: size.history() * page.points.len(),
                keep: Some(&mut page.updated.store),
            };
            self.gpu.run(batch, |output: &[f64]| output.clone_into(&mut page.updated.numbers))?;
            size.unpack(&page.updated.numbers, &mut histories);
        }
        Ok(histories)
    }
}
