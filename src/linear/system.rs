//! The body's stiffness, seen from outside: nodal forces in, nodal displacements out.

use super::subdomain::Subdomain;
use super::{Clock, Correction, Entry, Factorization, LinearError, Matrix, Unknowns, Work};
use crate::kernels::{Bulk, BulkKernels, Device};
use crate::mesh::geometry::{add, dot, scale};
use crate::mesh::{NodalVector, Vector};
use std::sync::Arc;

/// The restrained stiffness, ordered and ready to be factored.
pub struct System {
    matrix: Box<dyn Matrix>,
    unknowns: Arc<Unknowns>,
    clock: Arc<Clock>,
}

impl System {
    pub fn new(
        bulk: Arc<Bulk>,
        unknowns: Arc<Unknowns>,
        kernels: Arc<dyn BulkKernels>,
        clock: Arc<Clock>,
    ) -> Result<Self, LinearError> {
        let matrix = Box::new(Subdomain::new(bulk, unknowns.clone(), &[], kernels, clock.clone()));
        Ok(Self { matrix, unknowns, clock })
    }

    /// Spread over the ranks, if there are several. Each then opens a device like this one.
    #[cfg_attr(not(feature = "mpi"), expect(unused_variables))]
    pub fn on_all_ranks(
        bulk: Arc<Bulk>,
        unknowns: Arc<Unknowns>,
        device: &Device,
        kernels: Arc<dyn BulkKernels>,
        clock: Arc<Clock>,
    ) -> Result<Self, LinearError> {
        #[cfg(feature = "mpi")]
        if super::ranks() > 1 {
            let matrix =
                Box::new(super::distributed::Distributed::new(&bulk, &unknowns, device, clock.clone())?);
            return Ok(Self { matrix, unknowns, clock });
        }
        Self::new(bulk, unknowns, kernels, clock)
    }

    /// Assembles and factors the whole stiffness, with these changes to single cells.
    pub fn factor(&self, corrections: &[Correction]) -> Result<Inverse, LinearError> {
        let factorization = self.matrix.factor(corrections)?;
        Ok(Inverse { factorization, unknowns: self.unknowns.clone(), clock: self.clock.clone() })
    }

    /// Floating-point operations of one factorization.
    pub fn flops(&self) -> f64 {
        self.matrix.flops()
    }
}

/// A factored stiffness.
pub struct Inverse {
    factorization: Box<dyn Factorization>,
    unknowns: Arc<Unknowns>,
    clock: Arc<Clock>,
}

/// Displacements of some nodes under several sets of forces.
pub struct Solution {
    /// Components of a displacement.
    size: usize,
    width: usize,
    values: Vec<f64>,
}

impl Solution {
    /// One component of the displacement of the wanted node with this index, for all sets of forces.
    #[inline]
    pub fn row(&self, index: usize, axis: usize) -> &[f64] {
        &self.values[(self.size * index + axis) * self.width..][..self.width]
    }

    #[inline]
    pub fn at(&self, index: usize, column: usize) -> Vector {
        let part = |axis: usize| self.values[(self.size * index + axis) * self.width + column];
        [part(0), part(1), if self.size == 3 { part(2) } else { 0.0 }]
    }
}

impl Inverse {
    /// The displacements of the `wanted` nodes. Few forces and few nodes make this far cheaper than a whole solve.
    pub fn solve(&self, forces: &[NodalVector], wanted: &[u32]) -> Result<Solution, LinearError> {
        let mut blocks = wanted.to_vec();
        blocks.extend(self.unknowns.nodes() as u32..self.unknowns.blocks as u32);
        let mut solution = self.solve_blocks(forces, Some(&blocks))?;
        for (index, &node) in wanted.iter().enumerate() {
            self.leave_frame(&mut solution, index, node, wanted.len());
        }
        Ok(solution)
    }

    /// The displacement of every node.
    pub fn field(&self, forces: NodalVector) -> Result<Vec<Vector>, LinearError> {
        let solution = self.fields(&[forces])?;
        Ok((0..self.unknowns.nodes()).map(|node| solution.at(node, 0)).collect())
    }

    /// The same for several sets of forces.
    pub fn fields(&self, forces: &[NodalVector]) -> Result<Solution, LinearError> {
        let (size, nodes, width) = (self.unknowns.size, self.unknowns.nodes(), forces.len());
        if forces.iter().flatten().all(|(_, force)| *force == [0.0; 3]) {
            return Ok(Solution { size, width, values: vec![0.0; size * nodes * width] });
        }
        let mut solution = self.solve_blocks(forces, None)?;
        for frame in &self.unknowns.frames {
            self.leave_frame(&mut solution, frame.node as usize, frame.node, nodes);
        }
        solution.values.truncate(size * nodes * width);
        Ok(solution)
    }

    fn solve_blocks(&self, forces: &[NodalVector], wanted: Option<&[u32]>) -> Result<Solution, LinearError> {
        let mut entries = Vec::new();
        for (column, forces) in (0..).zip(forces) {
            for &(node, force) in forces {
                let Some(frame) = self.unknowns.restrained_frame(node) else {
                    entries.push(Entry { block: node, column, force });
                    continue;
                };
                entries.extend(frame.terms().map(|(block, part, axis)| Entry {
                    block,
                    column,
                    force: [0, 1, 2].map(|k| if k == part { dot(axis, force) } else { 0.0 }),
                }));
            }
        }
        let values =
            self.clock.time(Work::Solve, || self.factorization.solve(forces.len(), entries, wanted))?;
        Ok(Solution { size: self.unknowns.size, width: forces.len(), values })
    }

    /// Turns a restrained node's unknowns into its displacement. The rigid places' blocks begin at index `rigid`.
    fn leave_frame(&self, solution: &mut Solution, index: usize, node: u32, rigid: usize) {
        let Some(frame) = self.unknowns.restrained_frame(node) else { return };
        for column in 0..solution.width {
            let moved = frame.terms().fold([0.0; 3], |sum, (block, part, axis)| {
                let source =
                    if block == node { index } else { rigid + block as usize - self.unknowns.nodes() };
                add(sum, scale(axis, solution.at(source, column)[part]))
            });
            (0..solution.size).for_each(|axis| {
                solution.values[(solution.size * index + axis) * solution.width + column] = moved[axis]
            });
        }
    }
}
