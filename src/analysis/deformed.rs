//! The displacements and stresses that follow from loads and openings.

use super::body::Body;
use super::cracked::Position;
use super::model::Model;
use super::step::Halt;
use crate::element::quad8::CellStress;
use crate::jumps::CrackMesh;
use crate::kernels::Deformation;
use crate::linear::Work;
use crate::mesh::geometry::add;
use crate::mesh::{NodalVector, Point};
use rayon::prelude::*;

pub struct Deformed<'a> {
    pub model: &'a Model,
    pub body: &'a Body,
    pub cracks: &'a CrackMesh,
    pub position: &'a Position,
}

impl Deformed<'_> {
    /// The forces that the unit fields do not cover: those of the cracks, and of water.
    fn further_forces(&self) -> NodalVector {
        let (model, mut forces) = (self.model, self.cracks.coupling.forces(&self.position.openings));
        for (load, &level) in
            model.loads.iter().zip(&self.position.loads).filter(|(load, _)| !load.is_linear())
        {
            forces.extend(load.forces(&model.mesh, model.thickness, level));
        }
        forces
    }

    pub fn displacement_of(&self, nodes: &[u32]) -> Result<Vec<Point>, Halt> {
        let solution = self.body.elastic.solve(&[self.further_forces()], nodes)?;
        let whole = |(index, &node): (usize, &u32)| {
            add(solution.at(index, 0), self.body.elastic_displacement(&self.position.loads, node as usize))
        };
        Ok(nodes.iter().enumerate().map(whole).collect())
    }

    /// The displacement of these nodes, and zero for the others.
    pub fn partial_field(&self, nodes: &[u32]) -> Result<Vec<Point>, Halt> {
        let mut field = vec![[0.0; 2]; self.model.mesh.nodes.len()];
        nodes
            .iter()
            .zip(self.displacement_of(nodes)?)
            .for_each(|(&node, moved)| field[node as usize] = moved);
        Ok(field)
    }

    /// The displacement of every node, and the stress of every cell.
    pub fn fields(&self) -> Result<(Vec<Point>, Vec<CellStress>), Halt> {
        let (body, mut displacement) = (self.body, self.body.elastic.field(self.further_forces())?);
        displacement.par_iter_mut().enumerate().with_min_len(1 << 14).for_each(|(node, moved)| {
            *moved = add(*moved, body.elastic_displacement(&self.position.loads, node));
        });
        let deformation = Deformation {
            displacement: &displacement,
            cracked: &self.cracks.strains(&self.position.openings),
        };
        let stresses = body.clock.time(Work::Elements, || body.kernels.stress(deformation))?;
        Ok((displacement, stresses))
    }
}
