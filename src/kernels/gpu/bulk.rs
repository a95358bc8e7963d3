//! Work on all cells of a body, whose geometry and materials stay on the device.
//!
//! A kernel is compiled for one shape, so the cells go shape by shape. Each record is a run of numbers with the layout
//! of its WGSL struct.

use super::Gpu;
use super::device::Batch;
use super::pages::{self, Family, Page, append_vectors, sizes};
use super::shaders::{Kernel, WORKGROUP};
use crate::element::{CellStress, CutMode, Offset, Stiffness, components, pair};
use crate::kernels::{Bulk, BulkKernels, Deformation, DeviceError, Patch, Scatter, Slot, zeroed};
use crate::law::modes::{add_scaled, resized};
use crate::mesh::{Shape, Vector};
use bytemuck::Pod;
use std::sync::{Arc, Mutex, PoisonError};

pub struct GpuBulk {
    gpu: Arc<Gpu>,
    bulk: Arc<Bulk>,
    families: Vec<Family>,
    /// Each cell's number among those of its shape.
    numbers: Vec<u32>,
    /// The cells whose internal force was asked for last. A run always asks for the same few, and on pages of their own
    /// they need only their own nodes' displacements.
    forced: Mutex<(Vec<u32>, Vec<Family>)>,
}

fn vectors(shape: Shape, numbers: &[f64]) -> Vec<Vector> {
    numbers.chunks_exact(shape.dimension()).map(resized).collect()
}

impl GpuBulk {
    pub fn new(gpu: Arc<Gpu>, bulk: Arc<Bulk>) -> Result<Self, DeviceError> {
        let mut numbers = vec![0; bulk.mesh.cells.len()];
        let families = pages::upload(&gpu, &bulk, &Vec::from_iter(0..numbers.len() as u32))?;
        for family in &families {
            let cells = family.pages.iter().flat_map(|page| &page.cells);
            (0..).zip(cells).for_each(|(number, &(index, _))| numbers[index] = number);
        }
        Ok(Self { gpu, bulk, families, numbers, forced: Mutex::default() })
    }

    /// Runs a kernel whose items name their cells, which may lie on any page of the family.
    fn on_any_page<Item: Pod>(
        &self,
        (family, kernel): (&Family, Kernel),
        (invocations, outputs): (usize, usize),
        (items, extra): (&[Item], &[u32]),
        take: impl FnOnce(&[f64]),
    ) -> Result<(), DeviceError> {
        let geometries = Vec::from_iter(family.pages.iter().map(Page::geometry));
        let pages = &Vec::from_iter(geometries.iter().map(|stores| &stores[..]));
        self.gpu.run(Batch { kernel, pages, invocations, items, extra, outputs, keep: None }, take)
    }

    /// Runs a kernel on every cell of these families, and gives its answers in the order of their list.
    ///
    /// `task` gives a shape's kernel, and how many numbers an answer has.
    fn each_deformed<T: Clone + Default>(
        &self,
        families: &[Family],
        deformation: Deformation,
        task: impl Fn(Shape) -> (Kernel, usize),
        read: impl Fn(Shape, &[f64]) -> T,
    ) -> Result<Vec<T>, DeviceError> {
        let pages = || families.iter().flat_map(|it| it.pages.iter().map(|page| (it.shape, page)));
        let mut answers = vec![T::default(); pages().map(|(_, page)| page.cells.len()).sum()];
        for (shape, page) in pages() {
            let (kernel, size) = task(shape);
            page.deform(&self.gpu, (shape, kernel, size), deformation, |output| {
                let numbers = page.cells.iter().zip(output.chunks_exact(size));
                numbers.for_each(|(&(index, _), numbers)| answers[index] = read(shape, numbers));
            })?;
        }
        Ok(answers)
    }

    /// Adds the cells of one shape in these patches to their `values`.
    fn assemble_batch(
        &self,
        family: &Family,
        (scatter, patches): (&Scatter, &[Patch]),
        values: &mut [f64],
    ) -> Result<(), DeviceError> {
        let (shape, mut spans, mut members, mut count) = (family.shape, Vec::new(), Vec::new(), 0);
        for patch in patches {
            let first = count;
            for entry in
                patch.cells.clone().filter(|&it| self.bulk.mesh.cells.shape(scatter.cells[it]) == shape)
            {
                members.push(self.numbers[scatter.cells[entry] as usize]);
                let word =
                    |two: &[Slot]| two.iter().rev().fold(0, |word, slot| word << 16 | u32::from(slot.0));
                members.extend(scatter.slots(entry).chunks(2).map(word));
                count += 1;
            }
            spans.push([first, count, (patch.blocks.start - patches[0].blocks.start) as u32]);
        }
        if members.is_empty() {
            return Ok(());
        }
        let (task, counts) = ((family, Kernel::Assemble(shape)), (spans.len(), values.len()));
        self.on_any_page(task, counts, (&spans, &members), |output| add_scaled(values, 1.0, output))
    }
}

impl BulkKernels for GpuBulk {
    fn assemble(&self, scatter: &Scatter) -> Result<Vec<f64>, DeviceError> {
        let (limits, block) = (self.gpu.limits, self.bulk.mesh.dimension().pow(2));
        let mut values = zeroed(block * scatter.block_count());
        for family in &self.families {
            let (member, mut rest) = (1 + pair(family.shape.nodes(), 0).div_ceil(2), &scatter.patches[..]);
            while let [first, ..] = rest {
                let fits = |last: &Patch| {
                    member * (last.cells.end - first.cells.start) <= limits.fitting::<u32>()
                        && block * (last.blocks.end - first.blocks.start) <= limits.fitting::<f64>()
                };
                // At least one, which the device refuses if it must.
                let patches;
                (patches, rest) =
                    rest.split_at(rest.partition_point(fits).clamp(1, limits.batch::<[u32; 3], f64>()));
                let own = block * first.blocks.start..block * patches[patches.len() - 1].blocks.end;
                self.assemble_batch(family, (scatter, patches), &mut values[own])?;
            }
        }
        Ok(values)
    }

    /// An assembly in which each cell is a patch of its own.
    fn stiffness(&self, cells: &[u32]) -> Result<Vec<Stiffness>, DeviceError> {
        let (mesh, mut scatter) = (&self.bulk.mesh, Scatter::default());
        for &cell in cells {
            let pairs = pair(mesh.cells[cell as usize].len(), 0);
            scatter.add_cell(cell, (0..pairs).map(|pair| Slot::new(pair, false)));
            scatter.end_patch(pairs);
        }
        let (values, block) = (self.assemble(&scatter)?, mesh.dimension().pow(2));
        Ok(scatter
            .patches
            .iter()
            .map(|it| values[block * it.blocks.start..block * it.blocks.end].into())
            .collect())
    }

    fn internal_force(&self, cells: &[u32], deformation: Deformation) -> Result<Vec<Vector>, DeviceError> {
        let mut forced = self.forced.lock().unwrap_or_else(PoisonError::into_inner);
        if forced.0 != cells {
            *forced = (cells.into(), pages::upload(&self.gpu, &self.bulk, cells)?);
        }
        let task = |shape| (Kernel::InternalForce(shape), sizes(shape)[0]);
        Ok(self.each_deformed(&forced.1, deformation, task, vectors)?.concat())
    }

    fn stress(&self, deformation: Deformation) -> Result<Vec<CellStress>, DeviceError> {
        let task = |shape: Shape| (Kernel::Stress(shape), 2 + components(shape.dimension()).len());
        let read = |_, it: &[f64]| CellStress { principal: it[0], energy: it[1], mean: resized(&it[2..]) };
        self.each_deformed(&self.families, deformation, task, read)
    }

    fn cut_modes(&self, offsets: &[(u32, &Offset)]) -> Result<Vec<CutMode>, DeviceError> {
        let (limits, mut modes) =
            (self.gpu.limits, Vec::from_iter(offsets.iter().map(|_| CutMode::default())));
        for family @ &Family { shape, .. } in &self.families {
            let own = (0..offsets.len()).filter(|&it| self.bulk.mesh.cells.shape(offsets[it].0) == shape);
            // An answer is larger than its item.
            let [nodal, strain] = sizes(shape);
            let answer = nodal + 2 * strain;
            let a_batch = (limits.fitting::<f64>() / answer).min(limits.workgroups * WORKGROUP);
            for indices in Vec::from_iter(own).chunks(a_batch) {
                let mut items = Vec::new();
                for (cell, offset) in indices.iter().map(|&index| offsets[index]) {
                    items.push(self.numbers[cell as usize].into());
                    items.extend_from_slice(&offset.integral[..components(shape.dimension()).len()]);
                    append_vectors(&mut items, shape, offset.nodal.iter().copied());
                }
                let counts = (indices.len(), answer * indices.len());
                self.on_any_page((family, Kernel::CutMode(shape)), counts, (&items, &[]), |output| {
                    for (&index, numbers) in indices.iter().zip(output.chunks_exact(answer)) {
                        let (forces, rest) = numbers.split_at(nodal);
                        let (strain, weighted_stress) = (rest[..strain].into(), rest[strain..].into());
                        modes[index] = CutMode { strain, forces: vectors(shape, forces), weighted_stress };
                    }
                })?;
            }
        }
        Ok(modes)
    }
}
