//! One rank's share of a factor, and of a solve: all sweep forward, MUMPS solves the interface, and all sweep back.

use super::parts::{FactoredInterface, Part};
use super::substitution::Factor;
use super::{Correction, Entry, LinearError, Work};
use crate::mesh::geometry::{add, dot, scale};
use crate::mesh::{NodalVector, Vector};
use crate::ranks::{Each, Team};

/// Its nodes have the numbers of the part.
pub struct Factored {
    pub part: Each<Part>,
    pub(super) inside: Factor,
    interface: FactoredInterface,
}

/// Displacements of some nodes under several sets of forces.
pub struct Solution {
    /// Components of a displacement.
    size: usize,
    width: usize,
    values: Vec<f64>,
}

impl Solution {
    /// The displacement of the wanted node with this index.
    #[inline]
    pub fn at(&self, index: usize, column: usize) -> Vector {
        let part = |axis: usize| self.values[(self.size * index + axis) * self.width + column];
        [part(0), part(1), if self.size == 3 { part(2) } else { 0.0 }]
    }

    /// On rank 0, that of all ranks, each of which has these `places` among `count` nodes.
    pub(super) fn assembled(self, team: &Team, count: usize, places: &[u32]) -> Self {
        Self { values: team.assemble(count, places, self.values, self.size * self.width), ..self }
    }
}

impl Factored {
    /// The `corrections` name cells of the whole body.
    pub(super) fn new(
        team: &Team,
        part: Each<Part>,
        corrections: &[Correction],
    ) -> Result<Self, LinearError> {
        let own =
            corrections.iter().filter_map(|(cell, change)| Some((part.cells.local(*cell)?, change.clone())));
        let definite = corrections.is_empty();
        let eliminated = part.subdomain.eliminate(own.collect(), definite);
        let (inside, interface) = part.subdomain.clock.time(Work::Factorize, || {
            let (inside, schur) = team.agree(eliminated.map_err(|error| error.located(team)))?;
            Ok::<_, LinearError>((inside, part.interface.factor(team, schur, definite)?))
        })?;
        Ok(Self { part, inside, interface })
    }

    /// The displacements of the `wanted` nodes, or of all, under the forces of all ranks.
    pub fn solve(
        &self,
        team: &Team,
        forces: &[NodalVector],
        wanted: Option<&[u32]>,
    ) -> Result<Solution, LinearError> {
        let (unknowns, width, mut entries) = (self.part.unknowns(), forces.len(), Vec::new());
        let (size, nodes) = (unknowns.size, unknowns.nodes());
        for (column, forces) in (0..).zip(forces) {
            forces.iter().for_each(|&force| self.add_entries(&mut entries, column, force));
        }
        let swept = self.inside.forward(width, entries);
        let left = swept.as_deref().map_or(&[][..], |swept| self.inside.interface_forces(width, swept));
        let (border, count) = (self.solve_interface(team, width, left)?, wanted.map_or(nodes, <[_]>::len));
        if count == 0 || (swept.is_none() && border.iter().all(|&value| value == 0.0)) {
            return Ok(Solution { size, width, values: vec![0.0; size * count * width] });
        }

        let rigid = nodes as u32..unknowns.blocks as u32;
        let blocks = wanted.map(|wanted| Vec::from_iter(wanted.iter().copied().chain(rigid)));
        let values = self.inside.backward(width, swept.as_deref(), &border, blocks.as_deref());
        let mut solution = Solution { size, width, values };
        match wanted {
            Some(wanted) => (0..)
                .zip(wanted)
                .for_each(|(index, &node)| self.leave_frame(&mut solution, index, node, count)),
            None => (unknowns.frames.iter())
                .for_each(|frame| self.leave_frame(&mut solution, frame.node as usize, frame.node, count)),
        }
        solution.values.truncate(size * count * width);
        Ok(solution)
    }

    pub(super) fn solve_interface(
        &self,
        team: &Team,
        width: usize,
        forces: &[f64],
    ) -> Result<Vec<f64>, LinearError> {
        self.part.interface.solve(team, &self.interface, width, forces)
    }

    /// Turns a force on a node into forces on its unknowns.
    pub(super) fn add_entries(&self, entries: &mut Vec<Entry>, column: u32, (node, force): (u32, Vector)) {
        let positions = &self.part.subdomain.tree.positions;
        match self.part.unknowns().restrained_frame(node) {
            _ if force == [0.0; 3] => {}
            None => entries.push(Entry { position: positions[node as usize], column, force }),
            Some(frame) => entries.extend(frame.terms().map(|(block, part, axis)| Entry {
                position: positions[block as usize],
                column,
                force: [0, 1, 2].map(|k| if k == part { dot(axis, force) } else { 0.0 }),
            })),
        }
    }

    /// Turns a restrained node's unknowns into its displacement. The rigid places' blocks begin at index `rigid`.
    fn leave_frame(&self, solution: &mut Solution, index: usize, node: u32, rigid: usize) {
        let unknowns = self.part.unknowns();
        let Some(frame) = unknowns.restrained_frame(node) else { return };
        for column in 0..solution.width {
            let moved = frame.terms().fold([0.0; 3], |sum, (block, part, axis)| {
                let source = if block == node { index } else { rigid + block as usize - unknowns.nodes() };
                add(sum, scale(axis, solution.at(source, column)[part]))
            });
            (0..solution.size).for_each(|axis| {
                solution.values[(solution.size * index + axis) * solution.width + column] = moved[axis]
            });
        }
    }
}
