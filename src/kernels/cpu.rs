//! The kernels on rayon: the reference for every other back end.
//!
//! Cells are worked on several at a time, with the widest vector instructions that the processor has at run time.

use super::{
    Bulk, BulkKernels, CrackKernels, Deformation, DeviceError, Patch, Responses, Scatter, vectorised, zeroed,
};
use crate::element::{
    Cell, CellStress, CutMode, Elasticity, LANES, Lanes, Offset, Stiffness, components, with_shape,
};
use crate::law::modes::with_modes;
use crate::law::{Event, Histories, LocalProblem};
use crate::mesh::{Shape, Vector};
use rayon::prelude::*;
use std::sync::Arc;

/// Enough work to outweigh handing it to another thread.
const CELLS_A_TASK: usize = 1024;
const PATCHES_A_TASK: usize = 128;
const POINTS_A_TASK: usize = 128;

pub struct CpuBulk(pub Arc<Bulk>);

/// Cells of one shape that are worked on side by side. The last of the `count` fills any spare lanes.
#[derive(Clone, Copy)]
struct Bundle {
    shape: Shape,
    cells: [u32; LANES],
    count: usize,
}

impl CpuBulk {
    /// A cell of a solid is about as much work as twenty of a section.
    fn a_task(&self, in_a_section: usize) -> usize {
        if self.0.mesh.is_solid() { in_a_section / 16 } else { in_a_section }
    }

    /// The first few of `available` cells.
    #[inline(always)]
    fn bundle(&self, available: usize, cell: impl Fn(usize) -> u32) -> Bundle {
        let shape = |lane: usize| self.0.mesh.cells.shape(cell(lane));
        let count = (1..available.min(LANES)).take_while(|&lane| shape(lane) == shape(0)).count() + 1;
        Bundle { shape: shape(0), cells: std::array::from_fn(|lane| cell(lane.min(count - 1))), count }
    }

    /// A nodal field of several cells, side by side.
    #[inline(always)]
    fn gather<const D: usize, const N: usize>(
        &self,
        field: &[Vector],
        cells: [u32; LANES],
    ) -> [[Lanes; D]; N] {
        let mut nodal = [[Lanes::from(0.0); D]; N];
        for lane in 0..LANES {
            let nodes = &self.0.mesh.cells[cells[lane] as usize][..N];
            for node in 0..N {
                for axis in 0..D {
                    nodal[node][axis].0[lane] = field[nodes[node] as usize][axis];
                }
            }
        }
        nodal
    }

    #[inline(always)]
    fn side_by_side<const D: usize, const N: usize, const Q: usize>(
        &self,
        cells: [u32; LANES],
    ) -> Cell<Lanes, D, N, Q> {
        let mut elasticity = Elasticity { lame: Lanes::from(0.0), shear: Lanes::from(0.0) };
        for lane in 0..LANES {
            let material = self.0.elasticity(cells[lane]);
            (elasticity.lame.0[lane], elasticity.shear.0[lane]) = (material.lame, material.shear);
        }
        Cell {
            points: self.gather(&self.0.mesh.nodes, cells),
            elasticity,
            thickness: self.0.thickness.into(),
        }
    }

    /// Adds the cells of consecutive patches to their `values`.
    fn assemble_patches(&self, scatter: &Scatter, patches: &[Patch], values: &mut [f64]) {
        let (mut first, end, mut patch) = (patches[0].cells.start, patches[patches.len() - 1].cells.end, 0);
        while first < end {
            let Bundle { shape, cells, count } = self.bundle(end - first, |lane| scatter.cells[first + lane]);
            let mut targets = [(0, &[][..]); LANES];
            for lane in 0..count {
                while first + lane >= patches[patch].cells.end {
                    patch += 1;
                }
                targets[lane] =
                    (patches[patch].blocks.start - patches[0].blocks.start, scatter.slots(first + lane));
            }
            with_shape!(shape, Cell => vectorised!({
                let cell: Cell<Lanes> = self.side_by_side(cells);
                cell.stiffness(#[inline(always)] |pair, block| {
                    let size = block.len();
                    for (lane, &(start, slots)) in targets[..count].iter().enumerate() {
                        let sum = &mut values[size * size * (start + slots[pair].index())..][..size * size];
                        for i in 0..size {
                            for j in 0..size {
                                let entry = if slots[pair].transposed() { &block[j][i] } else { &block[i][j] };
                                sum[size * i + j] += entry.0[lane];
                            }
                        }
                    }
                });
            }));
            first += count;
        }
    }

    /// The stress of the cells from `first` on.
    fn stress_from(
        &self,
        first: u32,
        Deformation { displacement, free }: Deformation,
        stresses: &mut [CellStress],
    ) {
        let (mut done, mut strains) = (0, Vec::new());
        while done < stresses.len() {
            let Bundle { shape, cells, count } =
                self.bundle(stresses.len() - done, |lane| first + (done + lane) as u32);
            strains.clear();
            for lane in 0..count {
                let own = free.of(cells[lane]);
                strains.resize(strains.len().max(own.len()), Lanes::from(0.0));
                strains.iter_mut().zip(own).for_each(|(lanes, &strain)| lanes.0[lane] = strain);
            }
            let CellStress { mean, principal, energy } = with_shape!(shape, Cell => vectorised!({
                let cell: Cell<Lanes> = self.side_by_side(cells);
                cell.stress(&self.gather(displacement, cells), &strains)
            }));
            for (lane, stress) in stresses[done..][..count].iter_mut().enumerate() {
                (0..components(shape.dimension()).len()).for_each(|k| stress.mean[k] = mean[k].0[lane]);
                (stress.principal, stress.energy) = (principal.0[lane], energy.0[lane]);
            }
            done += count;
        }
    }
}

impl BulkKernels for CpuBulk {
    fn assemble(&self, scatter: &Scatter) -> Result<Vec<f64>, DeviceError> {
        let block = self.0.mesh.dimension().pow(2);
        let mut values = zeroed(block * scatter.block_count());
        let (mut rest, mut tasks) = (&mut values[..], Vec::new());
        for patches in scatter.patches.chunks(self.a_task(PATCHES_A_TASK)) {
            let own;
            (own, rest) = rest.split_at_mut(patches.iter().map(|patch| block * patch.blocks.len()).sum());
            tasks.push((patches, own));
        }
        tasks.into_par_iter().for_each(|(patches, own)| self.assemble_patches(scatter, patches, own));
        Ok(values)
    }

    fn stiffness(&self, cells: &[u32]) -> Result<Vec<Stiffness>, DeviceError> {
        let cells = cells.par_iter().with_min_len(self.a_task(CELLS_A_TASK));
        Ok(cells.map(|&cell| self.0.element(cell).stiffness()).collect())
    }

    fn internal_force(&self, cells: &[u32], deformation: Deformation) -> Result<Vec<Vector>, DeviceError> {
        let force = |&cell: &u32| {
            self.0.element(cell).internal_force(deformation.displacement, deformation.free.of(cell))
        };
        Ok(cells.par_iter().with_min_len(self.a_task(CELLS_A_TASK)).flat_map_iter(force).collect())
    }

    fn stress(&self, deformation: Deformation) -> Result<Vec<CellStress>, DeviceError> {
        let (mut stresses, a_task) =
            (vec![CellStress::default(); self.0.mesh.cells.len()], self.a_task(CELLS_A_TASK));
        let tasks = stresses.par_chunks_mut(a_task).enumerate();
        tasks.for_each(|(task, own)| self.stress_from((task * a_task) as u32, deformation, own));
        Ok(stresses)
    }

    fn cut_modes(&self, offsets: &[(u32, &Offset)]) -> Result<Vec<CutMode>, DeviceError> {
        let by_cell = Vec::from_iter(offsets.chunk_by(|a, b| a.0 == b.0));
        let modes = |own: &&[(u32, &Offset)]| self.0.element(own[0].0).cut_modes(own.iter().map(|it| it.1));
        Ok(by_cell.par_iter().with_min_len(self.a_task(CELLS_A_TASK) / 4).flat_map_iter(modes).collect())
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
