//! The displacements and stresses that follow from loads and openings.

use super::body::Body;
use super::cracked::Position;
use super::model::Model;
use super::step::Halt;
use super::temperature::warmings;
use crate::element::{CellStress, GaussValues};
use crate::jumps::CrackMesh;
use crate::kernels::Deformation;
use crate::linear::{Solution, Work};
use crate::mesh::geometry::add;
use crate::mesh::{NodalVector, Vector};
use rayon::prelude::*;

pub struct Deformed<'a> {
    pub model: &'a Model,
    pub body: &'a Body,
    pub cracks: &'a CrackMesh,
    pub position: &'a Position,
}

impl Deformed<'_> {
    /// The forces that the unit fields do not cover: those of the cracks, and of water.
    pub fn further_forces(&self) -> NodalVector {
        let (model, mut forces) = (self.model, self.cracks.coupling.forces(&self.position.openings));
        for (load, &level) in
            model.loads.iter().zip(&self.position.loads).filter(|(load, _)| !load.is_linear())
        {
            forces.extend(load.forces(&model.mesh, model.thickness, level));
        }
        forces
    }

    pub fn displacement_of(&self, nodes: &[u32]) -> Result<Vec<Vector>, Halt> {
        let solution = self.body.elastic.solve(&[self.further_forces()], nodes)?;
        let whole = |(index, &node): (usize, &u32)| {
            add(solution.at(index, 0), self.body.elastic_displacement(&self.position.loads, node as usize))
        };
        Ok(nodes.iter().enumerate().map(whole).collect())
    }

    /// The displacement of every node, from the `column` of a solution that answers [`Self::further_forces`]. If that is
    /// only for some `nodes`, the others are left at zero.
    pub fn field(&self, solution: &Solution, column: usize, nodes: Option<&[u32]>) -> Vec<Vector> {
        let whole = |index: usize, node: usize| {
            add(solution.at(index, column), self.body.elastic_displacement(&self.position.loads, node))
        };
        let count = self.model.mesh.nodes.len();
        let Some(nodes) = nodes else {
            return (0..count).into_par_iter().with_min_len(1 << 14).map(|node| whole(node, node)).collect();
        };
        let mut field = vec![[0.0; 3]; count];
        nodes
            .iter()
            .enumerate()
            .for_each(|(index, &node)| field[node as usize] = whole(index, node as usize));
        field
    }

    /// The displacement of every node, and the stress of every cell.
    pub fn fields(&self) -> Result<(Vec<Vector>, Vec<CellStress>), Halt> {
        let displacement = self.field(&self.body.elastic.fields(&[self.further_forces()])?, 0, None);
        let free = &self.free_strains();
        let stresses = self.stresses(Deformation { displacement: &displacement, free })?;
        Ok((displacement, stresses))
    }

    /// The strain that cracks and temperature take up.
    pub fn free_strains(&self) -> GaussValues {
        let of_cracks = self.cracks.strains(&self.position.openings);
        warmings(self.model, &self.position.loads)
            .fold(of_cracks, |sum, (it, kelvin)| sum.plus(kelvin, &it.strains()))
    }

    pub fn stresses(&self, deformation: Deformation) -> Result<Vec<CellStress>, Halt> {
        Ok(self.body.clock.time(Work::Elements, || self.body.kernels.stress(deformation))?)
    }
}
