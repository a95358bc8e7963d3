//! The kernels on rayon: the reference for every other back end.
//!
//! Cells are worked on several at a time, with the widest vector instructions that the processor has at run time.

use super::{
    Block, Bulk, BulkKernels, CrackKernels, Deformation, DeviceError, Patch, Responses, Scatter, vectorised,
    zeroed,
};
use crate::element::quad8::{Cell, CellStress, Nodal, PAIRS, Stiffness};
use crate::element::{CutMode, Elasticity, LANES, Lanes, Offset};
use crate::law::modes::with_modes;
use crate::law::{Event, Histories, LocalProblem};
use crate::mesh::Point;
use rayon::prelude::*;
use std::sync::Arc;

/// Enough work to outweigh handing it to another thread.
const CELLS_A_TASK: usize = 1024;
const PATCHES_A_TASK: usize = 128;
const POINTS_A_TASK: usize = 128;

const UNCRACKED: [[f64; 3]; 4] = [[0.0; 3]; 4];

pub struct CpuBulk(pub Arc<Bulk>);

impl CpuBulk {
    /// A nodal field of several cells, side by side.
    #[inline(always)]
    fn gather(&self, field: &[Point], cells: [u32; LANES]) -> Nodal<Lanes> {
        let mut nodal = [[Lanes::from(0.0); 2]; 8];
        for lane in 0..LANES {
            for (node, &index) in self.0.mesh.cells[cells[lane] as usize].iter().enumerate() {
                [nodal[node][0].0[lane], nodal[node][1].0[lane]] = field[index as usize];
            }
        }
        nodal
    }

    #[inline(always)]
    fn side_by_side(&self, cells: [u32; LANES]) -> Cell<Lanes> {
        let mut elasticity = Elasticity { lame: Lanes::from(0.0), shear: Lanes::from(0.0) };
        for lane in 0..LANES {
            let material = self.0.materials[self.0.cell_materials[cells[lane] as usize] as usize];
            (elasticity.lame.0[lane], elasticity.shear.0[lane]) = (material.lame, material.shear);
        }
        Cell {
            points: self.gather(&self.0.mesh.nodes, cells),
            elasticity,
            thickness: self.0.thickness.into(),
        }
    }

    /// Adds the cells of consecutive patches to their `blocks`.
    #[inline(always)]
    fn assemble_patches(&self, scatter: &Scatter, patches: &[Patch], blocks: &mut [Block]) {
        let end = patches[patches.len() - 1].cells.end;
        let mut patch = 0;
        for first in (patches[0].cells.start..end).step_by(LANES) {
            let cells = std::array::from_fn(|lane| scatter.cells[(first + lane).min(end - 1)]);
            let stiffness = self.side_by_side(cells).stiffness();
            for lane in 0..LANES.min(end - first) {
                while first + lane >= patches[patch].cells.end {
                    patch += 1;
                }
                let own = &mut blocks[patches[patch].blocks.start - patches[0].blocks.start..];
                for pair in 0..PAIRS {
                    let (slot, [xx, xy, yx, yy]) = (scatter.slots[first + lane][pair], &stiffness[pair]);
                    let (upper, lower) = if slot.transposed() { (yx, xy) } else { (xy, yx) };
                    let sum = &mut own[slot.index()];
                    *sum = [
                        sum[0] + xx.0[lane],
                        sum[1] + upper.0[lane],
                        sum[2] + lower.0[lane],
                        sum[3] + yy.0[lane],
                    ];
                }
            }
        }
    }

    /// The stress of the cells from `first` on, as if none were cracked.
    #[inline(always)]
    fn elastic_stress(&self, displacement: &[Point], first: usize, stresses: &mut [CellStress]) {
        for (index, chunk) in stresses.chunks_mut(LANES).enumerate() {
            let cells =
                std::array::from_fn(|lane| (first + index * LANES + lane.min(chunk.len() - 1)) as u32);
            let uncracked = [[Lanes::from(0.0); 3]; 4];
            let CellStress { mean, principal, energy } =
                self.side_by_side(cells).stress(&self.gather(displacement, cells), &uncracked);
            for (lane, stress) in chunk.iter_mut().enumerate() {
                let mean = [mean[0].0[lane], mean[1].0[lane], mean[2].0[lane]];
                *stress = CellStress { mean, principal: principal.0[lane], energy: energy.0[lane] };
            }
        }
    }
}

impl BulkKernels for CpuBulk {
    fn assemble(&self, scatter: &Scatter) -> Result<Vec<Block>, DeviceError> {
        let mut blocks = zeroed(scatter.block_count());
        let mut rest = &mut blocks[..];
        let mut tasks = Vec::new();
        for patches in scatter.patches.chunks(PATCHES_A_TASK) {
            let own;
            (own, rest) = rest.split_at_mut(patches.iter().map(|patch| patch.blocks.len()).sum());
            tasks.push((patches, own));
        }
        tasks.into_par_iter().for_each(|(patches, own)| {
            vectorised!(self.assemble_patches(scatter, patches, own));
        });
        Ok(blocks)
    }

    fn stiffness(&self, cells: &[u32]) -> Result<Vec<Stiffness>, DeviceError> {
        Ok(cells.par_iter().with_min_len(CELLS_A_TASK).map(|&cell| self.0.cell(cell).stiffness()).collect())
    }

    fn internal_force(&self, cells: &[u32], deformation: Deformation) -> Result<Vec<Nodal>, DeviceError> {
        let force = |&cell: &u32| {
            let found = deformation.cracked.binary_search_by_key(&cell, |&(cracked, _)| cracked);
            let strain = found.map_or(&UNCRACKED, |index| &deformation.cracked[index].1);
            self.0.cell(cell).internal_force(&self.0.mesh.on_cell(deformation.displacement, cell), strain)
        };
        Ok(cells.par_iter().with_min_len(CELLS_A_TASK).map(force).collect())
    }

    fn stress(
        &self,
        Deformation { displacement, cracked }: Deformation,
    ) -> Result<Vec<CellStress>, DeviceError> {
        let mut stresses = vec![CellStress::default(); self.0.mesh.cells.len()];
        stresses.par_chunks_mut(CELLS_A_TASK).enumerate().for_each(|(task, own)| {
            let first = task * CELLS_A_TASK;
            let [from, to] =
                [first, first + own.len()].map(|end| cracked.partition_point(|it| (it.0 as usize) < end));
            if to - from < own.len() {
                vectorised!(self.elastic_stress(displacement, first, own));
            }
            for (cell, strain) in &cracked[from..to] {
                own[*cell as usize - first] =
                    self.0.cell(*cell).stress(&self.0.mesh.on_cell(displacement, *cell), strain);
            }
        });
        Ok(stresses)
    }

    fn cut_modes(&self, offsets: &[(u32, Offset)]) -> Result<Vec<CutMode>, DeviceError> {
        let mode = |(cell, offset): &(u32, Offset)| self.0.cell(*cell).cut_mode(offset);
        Ok(offsets.par_iter().with_min_len(CELLS_A_TASK).map(mode).collect())
    }
}

pub struct CpuCracks {
    modes: usize,
    problems: Vec<LocalProblem>,
    histories: Histories,
}

impl CpuCracks {
    pub fn new(modes: usize) -> Self {
        Self { modes, problems: Vec::new(), histories: Histories::default() }
    }
}

impl CrackKernels for CpuCracks {
    fn load(&mut self, problems: &[LocalProblem], histories: &Histories) -> Result<(), DeviceError> {
        problems.clone_into(&mut self.problems);
        self.histories.clone_from(histories);
        Ok(())
    }

    fn solve(&mut self, trials: &[f64], seconds: f64) -> Result<Responses, DeviceError> {
        let (mut openings, mut tangents) = (vec![0.0; trials.len()], vec![0.0; self.modes * trials.len()]);
        with_modes!(self.modes, N => {
            let Histories { points, anchors, .. } = &self.histories;
            let given = (&self.problems, points, anchors.as_chunks::<N>().0, trials.as_chunks::<N>().0);
            let found = (openings.as_chunks_mut::<N>().0, tangents.as_chunks_mut::<N>().0.as_chunks_mut::<N>().0);
            given.into_par_iter().zip(found).with_min_len(POINTS_A_TASK).for_each(
                |((problem, history, anchor, trial), (opening, tangent))| {
                    let response = problem.solve(&history.memory, anchor, trial, seconds);
                    (*opening, *tangent) = (response.opening, response.tangent);
                },
            );
        });
        Ok(Responses { openings, tangents })
    }

    fn update(&mut self, trials: &[f64], event: Event) -> Result<Histories, DeviceError> {
        let mut next = Histories { openings: vec![0.0; trials.len()], ..self.histories.clone() };
        with_modes!(self.modes, N => {
            let Histories { points, openings, anchors } = &mut next;
            let changed = (points, anchors.as_chunks_mut::<N>().0, openings.as_chunks_mut::<N>().0);
            (&self.problems, trials.as_chunks::<N>().0).into_par_iter().zip(changed).with_min_len(POINTS_A_TASK).for_each(
                |((problem, trial), (history, anchor, opening))| {
                    (*history, *opening) = problem.update(std::mem::take(&mut history.memory), anchor, trial, event);
                },
            );
        });
        Ok(next)
    }
}
