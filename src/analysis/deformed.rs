//! The displacements and stresses that follow from loads and openings.

use super::body::Body;
use super::cracked::Position;
use super::fields::{Answers, Fields, Loading};
use super::model::Model;
use super::step::Halt;
use crate::jumps::CrackMesh;
use crate::mesh::geometry::add;
use crate::mesh::{NodalVector, Vector};

pub struct Deformed<'a> {
    pub model: &'a Model,
    pub body: &'a Body,
    pub cracks: &'a CrackMesh,
    pub position: &'a Position,
}

impl Deformed<'_> {
    fn water_forces(&self) -> NodalVector {
        let Model { mesh, thickness, loads, .. } = self.model;
        let waters = loads.iter().zip(&self.position.loads).filter(|(load, _)| !load.is_linear());
        waters.flat_map(|(load, &level)| load.forces(mesh, *thickness, level)).collect()
    }

    /// The forces that the unit fields do not cover: those of the cracks, and of water.
    pub fn further_forces(&self) -> NodalVector {
        [self.cracks.coupling.forces(&self.position.openings), self.water_forces()].concat()
    }

    pub fn loading(&self) -> Loading {
        let Position { loads, openings, .. } = self.position;
        Loading {
            loads: loads.clone(),
            of_water: self.water_forces(),
            crack_strains: self.cracks.strains(openings),
        }
    }

    pub fn displacement_of(&self, nodes: &[u32]) -> Result<Vec<Vector>, Halt> {
        let solution = self.body.elastic.solve(&[self.further_forces()], nodes)?;
        let elastic = self.body.elastic_displacement(&self.position.loads, nodes).into_iter().enumerate();
        Ok(elastic.map(|(index, elastic)| add(solution.at(index, 0), elastic)).collect())
    }

    /// With the stresses.
    pub fn fields(&self) -> Result<Fields, Halt> {
        let answers = Answers::to(self.body, vec![self.further_forces()], None)?;
        Ok(answers.fields(self.body, 0, self.loading(), true)?)
    }
}
