//! Work on all cells of a body, whose geometry and materials stay on the device.
//!
//! A kernel is compiled for one shape, so the cells go shape by shape. Each record is a run of numbers with the layout
//! of its WGSL struct.

use super::Gpu;
use super::device::{Batch, Store};
use super::shaders::{Kernel, WORKGROUP};
use crate::element::{CellStress, CutMode, Offset, Stiffness, components, pair};
use crate::kernels::{Bulk, BulkKernels, Deformation, DeviceError, Patch, Scatter, Slot, zeroed};
use crate::law::modes::{add_scaled, resized};
use crate::mesh::{Shape, Vector};
use std::sync::Arc;

/// For each shape a kernel, and how many numbers it takes for an item and gives for its answer.
type Task = (fn(Shape) -> Kernel, fn(Shape) -> [usize; 2]);

/// The cells of one shape.
struct Family {
    shape: Shape,
    pages: Vec<Store>,
}

pub struct GpuBulk {
    gpu: Arc<Gpu>,
    bulk: Arc<Bulk>,
    families: Vec<Family>,
    /// Each cell's number among those of its shape.
    numbers: Vec<u32>,
}

/// How many numbers a vector at each node takes, and a strain at each Gauss point.
fn sizes(shape: Shape) -> [usize; 2] {
    [shape.dimension() * shape.nodes(), components(shape.dimension()).len() * shape.rule().points.len()]
}

fn append_vectors(numbers: &mut Vec<f64>, shape: Shape, vectors: impl IntoIterator<Item = Vector>) {
    vectors
        .into_iter()
        .take(shape.nodes())
        .for_each(|it| numbers.extend_from_slice(&it[..shape.dimension()]));
}

fn vectors(shape: Shape, numbers: &[f64]) -> Vec<Vector> {
    numbers.chunks_exact(shape.dimension()).map(resized).collect()
}

impl GpuBulk {
    pub fn new(gpu: Arc<Gpu>, bulk: Arc<Bulk>) -> Result<Self, DeviceError> {
        let (mesh, mut families) = (&bulk.mesh, Vec::new());
        let mut numbers = vec![0; mesh.cells.len()];
        for shape in Shape::OF_CELLS {
            let cells =
                Vec::from_iter((0..mesh.cells.len() as u32).filter(|&it| mesh.cells.shape(it) == shape));
            (0..).zip(&cells).for_each(|(number, &cell)| numbers[cell as usize] = number);
            let mut head = [&[0.0], &shape.rule().weights[..]].concat();
            shape.rule().functions.iter().for_each(|it| append_vectors(&mut head, shape, it.slopes));
            let mut pages = Vec::new();
            for cells in cells.chunks((gpu.limits.fitting::<f64>() - head.len()) / (sizes(shape)[0] + 3)) {
                let (mut page, mut values) = (Store::default(), head.clone());
                values[0] = numbers[cells[0] as usize].into();
                for &cell in cells {
                    let element = bulk.element(cell);
                    append_vectors(&mut values, shape, mesh.places(cell));
                    values.extend([element.elasticity.lame, element.elasticity.shear, element.thickness]);
                }
                gpu.upload(&mut page, &values)?;
                pages.push(page);
            }
            families.extend((!pages.is_empty()).then_some(Family { shape, pages }));
        }
        Ok(Self { gpu, bulk, families, numbers })
    }

    /// Runs a kernel on each of these cells, and gives its answers in their order.
    ///
    ///  `write` appends the rest of an item after its cell, and
    /// may append a strain to the further input, which starts with one of zeros.
    fn each<T: Default>(
        &self,
        (kernel, widths): Task,
        cells: &[u32],
        write: impl Fn(usize, Shape, &mut Vec<f64>, &mut Vec<f64>),
        read: impl Fn(Shape, &[f64]) -> T,
    ) -> Result<Vec<T>, DeviceError> {
        let (limits, mut answers) = (self.gpu.limits, Vec::from_iter(cells.iter().map(|_| T::default())));
        for &Family { shape, ref pages } in &self.families {
            let own =
                Vec::from_iter((0..cells.len()).filter(|&it| self.bulk.mesh.cells.shape(cells[it]) == shape));
            let ([item, answer], [_, strain]) = (widths(shape), sizes(shape));
            let fitting = limits.fitting::<f64>() / item.max(answer).max(strain) - 1;
            for indices in own.chunks(fitting.min(limits.workgroups * WORKGROUP)) {
                let (mut items, mut extra) = (Vec::with_capacity(item * indices.len()), vec![0.0; strain]);
                for &index in indices {
                    items.push(self.numbers[cells[index] as usize].into());
                    write(index, shape, &mut items, &mut extra);
                }
                let (invocations, outputs) = (indices.len(), answer * indices.len());
                let batch = Batch {
                    kernel: kernel(shape),
                    pages,
                    invocations,
                    items: &items,
                    extra: &extra,
                    outputs,
                };
                self.gpu.run(batch, |output: &[f64]| {
                    let numbers = indices.iter().zip(output.chunks_exact(answer));
                    numbers.for_each(|(&index, numbers)| answers[index] = read(shape, numbers));
                })?;
            }
        }
        Ok(answers)
    }

    fn each_deformed<T: Default>(
        &self,
        kernel: Task,
        cells: &[u32],
        Deformation { displacement, free }: Deformation,
        read: impl Fn(Shape, &[f64]) -> T,
    ) -> Result<Vec<T>, DeviceError> {
        let write = |index: usize, shape: Shape, items: &mut Vec<f64>, strains: &mut Vec<f64>| {
            let (own, nodes) = (free.of(cells[index]), &self.bulk.mesh.cells[cells[index] as usize]);
            items.push(strains.len().checked_div(own.len()).unwrap_or(0) as f64);
            strains.extend_from_slice(own);
            append_vectors(items, shape, nodes.iter().map(|&node| displacement[node as usize]));
        };
        self.each(kernel, cells, write, read)
    }

    /// Adds the cells of one shape in these patches to their `values`.
    fn assemble_batch(
        &self,
        &Family { shape, ref pages }: &Family,
        (scatter, patches): (&Scatter, &[Patch]),
        values: &mut [f64],
    ) -> Result<(), DeviceError> {
        let (mut spans, mut members, mut count) = (Vec::new(), Vec::new(), 0);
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
        let (kernel, invocations, outputs) = (Kernel::Assemble(shape), spans.len(), values.len());
        let batch = Batch { kernel, pages, invocations, items: &spans, extra: &members, outputs };
        self.gpu.run(batch, |output| add_scaled(values, 1.0, output))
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
        let widths = |shape| [2 + sizes(shape)[0], sizes(shape)[0]];
        Ok(self.each_deformed((Kernel::InternalForce, widths), cells, deformation, vectors)?.concat())
    }

    fn stress(&self, deformation: Deformation) -> Result<Vec<CellStress>, DeviceError> {
        let widths = |shape: Shape| [2 + sizes(shape)[0], 2 + components(shape.dimension()).len()];
        let read = |_, it: &[f64]| CellStress { principal: it[0], energy: it[1], mean: resized(&it[2..]) };
        let cells = Vec::from_iter(0..self.numbers.len() as u32);
        self.each_deformed((Kernel::Stress, widths), &cells, deformation, read)
    }

    fn cut_modes(&self, offsets: &[(u32, &Offset)]) -> Result<Vec<CutMode>, DeviceError> {
        let widths = |shape: Shape| {
            let [nodal, strain] = sizes(shape);
            [1 + components(shape.dimension()).len() + nodal, nodal + 2 * strain]
        };
        let write = |index: usize, shape: Shape, items: &mut Vec<f64>, _: &mut Vec<f64>| {
            items.extend_from_slice(&offsets[index].1.integral[..components(shape.dimension()).len()]);
            append_vectors(items, shape, offsets[index].1.nodal.iter().copied());
        };
        let read = |shape: Shape, numbers: &[f64]| {
            let (forces, rest) = numbers.split_at(sizes(shape)[0]);
            let (strain, stress) = rest.split_at(rest.len() / 2);
            CutMode { strain: strain.into(), forces: vectors(shape, forces), weighted_stress: stress.into() }
        };
        self.each((Kernel::CutMode, widths), &Vec::from_iter(offsets.iter().map(|it| it.0)), write, read)
    }
}
