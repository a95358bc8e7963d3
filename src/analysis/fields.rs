//! The displacements and stresses of the whole body in one state. Each rank works on its own part, and keeps it.

use super::body::Body;
use super::unit_load::{UnitLoad, restraint_forces};
use crate::element::{CellStress, GaussValues};
use crate::kernels::{Deformation, DeviceError};
use crate::linear::{Field, Inverse, LinearError, Part, Solution, Work, work};
use crate::mesh::geometry::{add, scale};
use crate::mesh::{NodalVector, Vector};
use crate::ranks::{Each, Team, together};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// What acts on the uncracked body, in the numbers of the whole.
#[derive(Clone, Serialize, Deserialize)]
pub struct Loading {
    pub loads: Vec<f64>,
    /// The forces of water, which no unit field covers.
    pub of_water: NodalVector,
    /// Eζ.
    pub crack_strains: GaussValues,
}

/// The answers to some sets of forces, each of which stays on its rank.
#[derive(Clone, Serialize, Deserialize)]
pub struct Answers(Each<OnPart>);

struct OnPart {
    part: Each<Part>,
    solution: Solution,
    /// Those that were solved for, unless all were.
    nodes: Option<Vec<u32>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Stresses {
    pub part: Each<Part>,
    values: Each<Vec<CellStress>>,
}

pub struct Fields {
    pub displacement: Field,
    pub stresses: Option<Stresses>,
    /// That of the stresses.
    pub energy: f64,
    /// Σ force · displacement of the loads that are forces, less that of the temperatures' own forces.
    pub work: f64,
    /// Internal less applied forces, on the restrained nodes.
    pub lacking: NodalVector,
}

impl Answers {
    /// If only some `nodes` are wanted, the others stay at zero.
    pub fn to(body: &Body, forces: Vec<NodalVector>, nodes: Option<Vec<u32>>) -> Result<Self, LinearError> {
        body.elastic.timed(|| together!(answer, (body.elastic.clone(), forces, nodes)))
    }

    /// The `column` must answer the forces of the cracks and the water. Stresses need every node.
    pub fn fields(
        &self,
        body: &Body,
        column: usize,
        loading: Loading,
        with_stress: bool,
    ) -> Result<Fields, LinearError> {
        let arguments = (self.clone(), column, body.unit_loads[..].into(), loading, with_stress);
        body.clock.time(Work::Elements, || together!(fields, arguments))
    }
}

fn answer(
    team: &Team,
    (elastic, forces, nodes): (Inverse, Vec<NodalVector>, Option<Vec<u32>>),
) -> Result<Answers, LinearError> {
    let part = elastic.own().part.clone();
    let nodes =
        nodes.map(|nodes| Vec::from_iter(nodes.into_iter().filter_map(|node| part.nodes.local(node))));
    let forces = Vec::from_iter(forces.iter().map(|forces| part.shares(forces)));
    let solution = elastic.own().solve(team, &forces, nodes.as_deref())?;
    Ok(Answers(team.keep(OnPart { part, solution, nodes })))
}

impl OnPart {
    fn displacement(&self, column: usize, units: &[UnitLoad], loads: &[f64]) -> Vec<Vector> {
        let fields =
            units.iter().zip(loads).filter_map(|(unit, &value)| Some((unit.field.as_ref()?.own(), value)));
        let (fields, count) = (Vec::from_iter(fields), self.part.bulk().mesh.nodes.len());
        let whole = |index: usize, node: usize| {
            let elastic = fields.iter().map(|&(field, value)| scale(field[node], value)).fold([0.0; 3], add);
            add(self.solution.at(index, column), elastic)
        };
        let Some(nodes) = &self.nodes else {
            return (0..count).into_par_iter().with_min_len(1 << 14).map(|node| whole(node, node)).collect();
        };
        let mut field = vec![[0.0; 3]; count];
        (0..).zip(nodes).for_each(|(index, &node)| field[node as usize] = whole(index, node as usize));
        field
    }
}

/// The strain that cracks and temperature take up in a part.
fn free_strains(
    part: &Part,
    units: &[UnitLoad],
    Loading { loads, crack_strains, .. }: &Loading,
) -> GaussValues {
    let mut own = GaussValues::default();
    for (cell, strain) in crack_strains.iter() {
        part.cells.local(cell).into_iter().for_each(|cell| own.add(cell, 1.0, strain));
    }
    let changed = units.iter().zip(loads).filter(|(_, kelvin)| **kelvin != 0.0);
    let warmings = changed.filter_map(|(unit, &kelvin)| Some((unit.warming.as_ref()?, kelvin)));
    warmings.fold(own, |sum, (warming, kelvin)| sum.plus(kelvin, &warming.strains()))
}

fn fields(
    team: &Team,
    (Answers(own), column, units, loading, with_stress): (Answers, usize, Cow<[UnitLoad]>, Loading, bool),
) -> Result<Fields, LinearError> {
    let (part, displacement) = (&own.part, own.displacement(column, &units, &loading.loads));
    let deformation =
        Deformation { displacement: &displacement, free: &free_strains(part, &units, &loading) };
    let on_cells = || {
        let stresses = with_stress.then(|| part.kernels().stress(deformation)).transpose()?;
        Ok::<_, DeviceError>((stresses, restraint_forces(part, deformation)?))
    };
    let (stresses, mut lacking) =
        team.agree(on_cells().map_err(|error| LinearError::from(error).located(team)))?;

    let mut sums = [stresses.iter().flatten().map(|stress| stress.energy).sum(), 0.0];
    let is_restrained = |&(node, _): &(u32, Vector)| part.unknowns().restrains(&[node]);
    let of_water = part.shares(&loading.of_water);
    let applied = units.iter().zip(&loading.loads).filter(|(unit, _)| !unit.is_imposed);
    for (forces, value) in applied.map(|(unit, &value)| (unit.forces.own(), value)).chain([(&of_water, 1.0)])
    {
        sums[1] += value * work(forces, |node| displacement[node as usize]);
        lacking
            .extend(forces.iter().map(|&(node, force)| (node, scale(force, -value))).filter(is_restrained));
    }
    for (unit, kelvin) in units.iter().zip(&loading.loads).filter(|(unit, _)| unit.warming.is_some()) {
        sums[1] -= kelvin * work(unit.forces.own(), |node| displacement[node as usize]);
    }
    team.sum(0, &mut sums);
    let lacking =
        lacking.into_iter().filter(is_restrained).map(|(node, force)| (part.nodes.global(node), force));
    Ok(Fields {
        lacking: team.gather(lacking.collect()),
        displacement: Field::new(team, part, displacement),
        stresses: stresses.map(|own| Stresses { part: part.clone(), values: team.keep(own) }),
        energy: sums[0],
        work: sums[1],
    })
}

impl Stresses {
    pub fn own(&self) -> &[CellStress] {
        &self.values
    }

    pub fn at(&self, cells: &[u32]) -> Vec<CellStress> {
        together!(stresses_at, (self.clone(), cells.into()))
    }

    /// The cells whose largest principal stress exceeds their material's limit, rising, each with that stress.
    pub fn above(&self, limits: Vec<f64>) -> Vec<(u32, f64)> {
        let mut cells = together!(stresses_above, (self.clone(), limits));
        cells.sort_by_key(|&(cell, _)| cell);
        cells
    }
}

fn stresses_at(team: &Team, (stresses, cells): (Stresses, Cow<[u32]>)) -> Vec<CellStress> {
    stresses.part.cells.gather(team, &stresses.values, &cells)
}

fn stresses_above(team: &Team, (Stresses { part, values }, limits): (Stresses, Vec<f64>)) -> Vec<(u32, f64)> {
    let cells = (0..).zip(values.iter().zip(&part.bulk().cell_materials));
    let above = cells.filter(|&(_, (stress, &material))| stress.principal > limits[material as usize]);
    team.gather(above.map(|(cell, (stress, _))| (part.cells.global(cell), stress.principal)).collect())
}
