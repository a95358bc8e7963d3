//! Sums the cut cells and the springs of continuous cracks up to Q, Kz and g.

use super::{CrackMesh, CrackPoint, CutCell, Spring, entry};
use crate::element::{CutMode, Offset};
use crate::kernels::{BulkKernels, DeviceError};
use crate::law::modes::inner;
use crate::linear::newton::{Coupling, PointCoupling};
use crate::mesh::geometry::add;
use crate::mesh::{Mesh, Vector};
use rayon::prelude::*;
use std::sync::Arc;

/// Cells whose modes are held at once. A cut brick's take 100 kB.
const CELLS_A_BATCH: usize = 512;

/// For each unknown that strains a cell.
pub type Offsets = Vec<(usize, Offset)>;

/// One point's columns of Q by node, and its rows of Kz by point.
#[derive(Clone, Default)]
struct Sums {
    forces: Vec<(u32, [Vector; 3])>,
    stiffness: Vec<(usize, [[f64; 3]; 3])>,
}

impl Sums {
    /// g is at least the row sum of |Kz|/A, which keeps gA − Kz positive, and twice the slope of concrete and
    /// all doses at their steepest, which keeps the local problem's root unique. It changes no answer.
    fn into_coupling(mut self, modes: usize, index: usize, point: &CrackPoint, area: f64) -> PointCoupling {
        let row_sum =
            |mode: usize| self.stiffness.iter().flat_map(|(_, rows)| rows[mode]).map(f64::abs).sum::<f64>();
        let steepest = (1 + point.law.doses()) as f64 * point.law.steepest_slope();
        let stiffness = (0..modes).map(|mode| row_sum(mode) / area).fold(2.0 * steepest, f64::max);
        (0..modes).for_each(|mode| entry(&mut self.stiffness, index)[mode][mode] -= stiffness * area);
        let opposite = |(other, rows): (usize, [[f64; 3]; 3])| {
            (other, rows[..modes].iter().flat_map(|row| &row[..modes]).map(|k| -k).collect())
        };
        PointCoupling {
            area,
            stiffness: [stiffness; 3],
            nodes: self.forces.iter().map(|&(node, _)| node).collect(),
            forces: self.forces.iter().flat_map(|(_, forces)| &forces[..modes]).copied().collect(),
            neighbours: self.stiffness.into_iter().map(opposite).collect(),
            own_cell: None,
            is_keyed: point.law.keyed,
        }
    }
}

/// Adds a square on these unknowns to Kz. It is quickest where those of one point stand together.
fn add_stiffness(sums: &mut [Sums], modes: usize, unknowns: &[usize], value: impl Fn(usize, usize) -> f64) {
    let indices = Vec::from_iter(0..unknowns.len());
    let by_point = || indices.chunk_by(|&a, &b| unknowns[a] / modes == unknowns[b] / modes);
    for (rows, columns) in by_point().flat_map(|rows| by_point().map(move |columns| (rows, columns))) {
        let square = entry(&mut sums[unknowns[rows[0]] / modes].stiffness, unknowns[columns[0]] / modes);
        for (&row, &column) in rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column))) {
            square[unknowns[row] % modes][unknowns[column] % modes] += value(row, column);
        }
    }
}

impl CrackMesh {
    pub(super) fn with_points(self, points: Vec<(CrackPoint, f64)>) -> Self {
        Self { points: points.into_iter().map(|(point, _)| point).collect(), ..self }
    }

    /// Takes these points, each with its area, and couples them through these cells, which rise, and its springs.
    pub(super) fn couple(
        &mut self,
        (mesh, kernels): (&Mesh, &dyn BulkKernels),
        points: Vec<(CrackPoint, f64)>,
        cuts: Vec<(u32, Offsets)>,
    ) -> Result<(), DeviceError> {
        let (modes, mut sums, mut cuts) =
            (mesh.dimension(), vec![Sums::default(); points.len()], cuts.into_iter());
        while cuts.len() > 0 {
            let batch = Vec::from_iter(cuts.by_ref().take(CELLS_A_BATCH));
            let offsets = batch.iter().flat_map(|(cell, offsets)| offsets.iter().map(|(_, it)| (*cell, it)));
            let mut all = kernels.cut_modes(&Vec::from_iter(offsets))?.into_iter();
            let by_cell: Vec<Vec<CutMode>> =
                batch.iter().map(|(_, it)| all.by_ref().take(it.len()).collect()).collect();
            let products = |own: &Vec<CutMode>| {
                let row = |(count, row): (usize, &CutMode)| {
                    Vec::from_iter(
                        own[..=count].iter().map(|column| inner(&row.weighted_stress, &column.strain)),
                    )
                };
                Vec::from_iter(own.iter().enumerate().flat_map(row))
            };
            let squares: Vec<_> = by_cell.par_iter().with_min_len(64).map(products).collect();
            for (((cell, offsets), own), square) in batch.into_iter().zip(by_cell).zip(squares) {
                let unknowns = Vec::from_iter(offsets.iter().map(|&(unknown, _)| unknown));
                for (&row, mode) in unknowns.iter().zip(&own) {
                    for (&node, &force) in mesh.cells[cell as usize].iter().zip(&mode.forces) {
                        let sum = &mut entry(&mut sums[row / modes].forces, node)[row % modes];
                        *sum = add(*sum, force);
                    }
                }
                add_stiffness(&mut sums, modes, &unknowns, |a, b| {
                    square[crate::element::pair(a.max(b), a.min(b))]
                });
                let strains = unknowns.into_iter().zip(own.into_iter().map(|mode| mode.strain)).collect();
                let offsets = offsets.into_iter().map(|(unknown, offset)| (unknown, offset.nodal)).collect();
                self.cells.push(CutCell { cell, strains, offsets });
            }
        }
        for Spring { stiffness, extensions } in &self.springs {
            let unknowns = Vec::from_iter(extensions.iter().map(|&(unknown, _)| unknown));
            add_stiffness(&mut sums, modes, &unknowns, |a, b| stiffness * extensions[a].1 * extensions[b].1);
        }
        let couplings = sums.into_iter().zip(&points).enumerate();
        let couplings =
            couplings.map(|(index, (sums, (point, area)))| sums.into_coupling(modes, index, point, *area));
        self.coupling = Arc::new(Coupling::new(modes, couplings.collect()));
        self.points = points.into_iter().map(|(point, _)| point).collect();
        Ok(())
    }
}
