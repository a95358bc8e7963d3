//! What a unit of one load does to the uncracked body. Each rank holds that of its own part.

use super::loads::{Action, Load};
use super::model::Model;
use super::restraints;
use super::temperature::Warming;
use crate::kernels::{Deformation, DeviceError};
use crate::linear::{Field, Forces, Inverse, LinearError, Part};
use crate::mesh::NodalVector;
use crate::mesh::geometry::{add, scale};
use crate::ranks::{Each, Leading, Team, together};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct UnitLoad {
    /// For a prescribed movement, those that hold it while all other nodes stay still.
    pub forces: Forces,
    pub is_imposed: bool,
    pub warming: Option<Each<Warming>>,
    /// The displacement. Water, which is not linear in its level, has none.
    pub field: Option<Field>,
}

impl UnitLoad {
    /// Still without its field.
    pub fn new(model: &Model, load: &Load, part: &Each<Part>) -> Self {
        let forces =
            if load.is_linear() { load.forces(&model.mesh, model.thickness, 1.0) } else { Vec::new() };
        let warming = load.warming().map(|whole| together!(share_warming, (part.clone(), whole.into())));
        Self { forces: Forces::new(part, &forces), is_imposed: load.is_imposed(), warming, field: None }
    }

    /// Finds the field of the load with this index.
    pub fn answer(&mut self, model: &Model, index: usize, elastic: &Inverse) -> Result<(), LinearError> {
        let load = &model.loads[index];
        if load.action == Action::Displacement {
            let moved = restraints::prescribed(model, index);
            let (holding, field) = elastic.timed(|| together!(impose, (elastic.clone(), moved)))?;
            (self.forces, self.field) = (holding, Some(field));
        } else if load.is_linear() {
            self.field = Some(elastic.field(&self.forces)?);
        }
        Ok(())
    }
}

fn share_warming(team: &Team, (part, Leading(whole)): (Each<Part>, Leading<&Warming>)) -> Each<Warming> {
    team.keep(Warming::on_part(team, &part, whole))
}

fn impose(team: &Team, (elastic, moved): (Inverse, NodalVector)) -> Result<(Forces, Field), LinearError> {
    let part = &elastic.own().part;
    let mut field = vec![[0.0; 3]; part.bulk().mesh.nodes.len()];
    for (node, movement) in moved {
        part.nodes.local(node).into_iter().for_each(|own| field[own as usize] = movement);
    }
    let holding = restraint_forces(part, Deformation { displacement: &field, free: &Default::default() });
    let holding = team.agree(holding.map_err(|error| LinearError::from(error).located(team)))?;
    let released = holding.iter().map(|&(node, force)| (node, scale(force, -1.0))).collect();
    let solution = elastic.own().solve(team, &[released], None)?;
    field.iter_mut().enumerate().for_each(|(node, moved)| *moved = add(solution.at(node, 0), *moved));
    Ok((Forces::from_own(team, holding), Field::new(team, part, field)))
}

/// The internal forces of a part's cells that have a restrained node.
pub fn restraint_forces(part: &Part, deformation: Deformation) -> Result<NodalVector, DeviceError> {
    let forces = part.kernels().internal_force(part.restrained(), deformation)?;
    let nodes = part.restrained().iter().flat_map(|&cell| &part.bulk().mesh.cells[cell as usize]);
    Ok(nodes.copied().zip(forces).collect())
}
