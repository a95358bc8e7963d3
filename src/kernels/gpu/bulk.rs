//! Work on all cells of a body, whose geometry and materials stay on the device.
//!
//! Each record here has the layout of the WGSL struct of the same name.

use super::Gpu;
use super::device::{Batch, Store};
use super::shaders::Kernel;
use crate::element::quad8::{CellStress, Nodal, PAIRS, Stiffness};
use crate::element::{self, Mode, Voigt};
use crate::kernels::{Block, Bulk, BulkKernels, Deformation, DeviceError, Patch, Scatter, Slot, zeroed};
use bytemuck::{Pod, Zeroable};
use std::sync::Arc;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Cell {
    points: Nodal,
    lame: f64,
    shear: f64,
    thickness: f64,
    number: u32,
    padding: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Span {
    first_member: u32,
    end_member: u32,
    first_block: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Member {
    cell: u32,
    slots: [u32; PAIRS / 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Deformed {
    displacement: Nodal,
    cell: u32,
    cracked: u32,
    padding: [u32; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Offset {
    nodal: Nodal,
    integral: Voigt,
    cell: u32,
    padding: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct CutMode {
    forces: Nodal,
    strain: [Voigt; 4],
    weighted_stress: [Voigt; 4],
}

pub struct GpuBulk {
    gpu: Arc<Gpu>,
    bulk: Arc<Bulk>,
    pages: Vec<Store>,
}

impl GpuBulk {
    pub fn new(gpu: Arc<Gpu>, bulk: Arc<Bulk>) -> Result<Self, DeviceError> {
        let record = |number: usize| {
            let (cell, number) = (bulk.cell(number as u32), number as u32);
            let (lame, shear) = (cell.elasticity.lame, cell.elasticity.shear);
            Cell { points: cell.points, lame, shear, thickness: cell.thickness, number, padding: 0 }
        };
        let (count, a_page) = (bulk.mesh.cells.len(), gpu.limits.fitting::<Cell>());
        let mut pages = Vec::new();
        for first in (0..count).step_by(a_page) {
            let mut page = Store::default();
            gpu.upload(&mut page, &Vec::from_iter((first..count.min(first + a_page)).map(record)))?;
            pages.push(page);
        }
        Ok(Self { gpu, bulk, pages })
    }

    /// How many of the first patches fit in one batch. At least one, which the device refuses if it must.
    fn fitting(&self, patches: &[Patch]) -> usize {
        let limits = self.gpu.limits;
        let fits = |last: &Patch| {
            last.cells.end - patches[0].cells.start <= limits.fitting::<Member>()
                && last.blocks.end - patches[0].blocks.start <= limits.fitting::<Block>()
        };
        patches.partition_point(fits).clamp(1, limits.batch::<Span, Block>())
    }

    /// Runs a kernel that gives one value for each of these cells.
    fn each_deformed<Out: Pod, T>(
        &self,
        kernel: Kernel,
        mut cells: impl ExactSizeIterator<Item = u32>,
        Deformation { displacement, cracked }: Deformation,
        convert: impl Fn(&Out) -> T,
    ) -> Result<Vec<T>, DeviceError> {
        let mut values = Vec::with_capacity(cells.len());
        let mut items = Vec::new();
        while cells.len() > 0 {
            let mut strains: Vec<[Voigt; 4]> = vec![Default::default()];
            items.clear();
            items.extend(cells.by_ref().take(self.gpu.limits.batch::<Deformed, Out>()).map(|cell| {
                let entry = cracked.binary_search_by_key(&cell, |&(cracked, _)| cracked).map_or(0, |index| {
                    strains.push(cracked[index].1);
                    strains.len() as u32 - 1
                });
                let displacement = self.bulk.mesh.on_cell(displacement, cell);
                Deformed { displacement, cell, cracked: entry, padding: [0; 2] }
            }));
            let batch =
                Batch { kernel, pages: &self.pages, items: &items, extra: &strains, outputs: items.len() };
            self.gpu.run(batch, |output| values.extend(output.iter().map(&convert)))?;
        }
        Ok(values)
    }
}

impl BulkKernels for GpuBulk {
    fn assemble(&self, scatter: &Scatter) -> Result<Vec<Block>, DeviceError> {
        let mut blocks = zeroed(scatter.block_count());
        let mut rest = &scatter.patches[..];
        while !rest.is_empty() {
            let patches;
            (patches, rest) = rest.split_at(self.fitting(rest));
            let (first, last) = (&patches[0], &patches[patches.len() - 1]);
            let spans = Vec::from_iter(patches.iter().map(|patch| Span {
                first_member: (patch.cells.start - first.cells.start) as u32,
                end_member: (patch.cells.end - first.cells.start) as u32,
                first_block: (patch.blocks.start - first.blocks.start) as u32,
            }));
            let members = Vec::from_iter((first.cells.start..last.cells.end).map(|entry| {
                let slot = |pair: usize| u32::from(scatter.slots[entry][pair].0);
                let slots = std::array::from_fn(|word| slot(2 * word) | slot(2 * word + 1) << 16);
                Member { cell: scatter.cells[entry], slots }
            }));
            let own = &mut blocks[first.blocks.start..last.blocks.end];
            let batch = Batch {
                kernel: Kernel::Assemble,
                pages: &self.pages,
                items: &spans,
                extra: &members,
                outputs: own.len(),
            };
            self.gpu.run(batch, |output| own.copy_from_slice(output))?;
        }
        Ok(blocks)
    }

    /// An assembly in which each cell is a patch of its own.
    fn stiffness(&self, cells: &[u32]) -> Result<Vec<Stiffness>, DeviceError> {
        let patch = |i: usize| Patch { cells: i..i + 1, blocks: PAIRS * i..PAIRS * (i + 1) };
        let blocks = self.assemble(&Scatter {
            patches: (0..cells.len()).map(patch).collect(),
            cells: cells.to_vec(),
            slots: vec![std::array::from_fn(|pair| Slot::new(pair, false)); cells.len()],
        })?;
        Ok(blocks.as_chunks().0.to_vec())
    }

    fn internal_force(&self, cells: &[u32], deformation: Deformation) -> Result<Vec<Nodal>, DeviceError> {
        self.each_deformed(Kernel::InternalForce, cells.iter().copied(), deformation, |&force: &Nodal| force)
    }

    fn stress(&self, deformation: Deformation) -> Result<Vec<CellStress>, DeviceError> {
        let convert = |&[xx, yy, xy, principal, energy]: &[f64; 5]| CellStress {
            mean: [xx, yy, xy],
            principal,
            energy,
        };
        self.each_deformed(Kernel::Stress, 0..self.bulk.mesh.cells.len() as u32, deformation, convert)
    }

    fn cut_modes(&self, offsets: &[(u32, element::Offset)]) -> Result<Vec<element::CutMode>, DeviceError> {
        let record =
            |&(cell, element::Offset { nodal, integral }): &_| Offset { nodal, integral, cell, padding: 0 };
        let convert = |&CutMode { forces, strain, weighted_stress }: &_| element::CutMode {
            mode: Mode { strain, forces },
            weighted_stress,
        };
        let mut modes = Vec::with_capacity(offsets.len());
        for offsets in offsets.chunks(self.gpu.limits.batch::<Offset, CutMode>()) {
            let items = &Vec::from_iter(offsets.iter().map(record));
            let batch = Batch {
                kernel: Kernel::CutMode,
                pages: &self.pages,
                items,
                extra: &[0.0f64],
                outputs: items.len(),
            };
            self.gpu.run(batch, |output| modes.extend(output.iter().map(convert)))?;
        }
        Ok(modes)
    }
}
