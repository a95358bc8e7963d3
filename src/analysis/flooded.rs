//! τ₀ of a water load, which is not linear in its level.
//!
//! A level that follows a gauge changes at every iteration, and a sparse solve for each would be most of the run. But
//! between two near levels the forces are linear, except on the few edges that the surface passes. So each of those
//! edges' nodes is solved for once.

use super::body::Body;
use super::loads::Load;
use super::model::Model;
use crate::jumps::CrackMesh;
use crate::law::modes::add_scaled;
use crate::linear::LinearError;
use crate::mesh::NodalVector;
use crate::mesh::geometry::AXES;
use rustc_hash::FxHashMap;

/// A level that passes more edges than this gets a solve of its own.
const MOST_EDGES: usize = 8;
/// This bounds the memory.
const MOST_NODES: usize = 128;

/// For one load, on one mesh of the cracks.
#[derive(Default)]
pub struct Flooded {
    /// The last level that was solved for, with Qᵀu₀ there and its derivative.
    solved: Option<(f64, [Vec<f64>; 2])>,
    /// Qᵀu for a unit force along each axis.
    of_nodes: FxHashMap<u32, Vec<Vec<f64>>>,
    /// The last level that was asked for, and the answer.
    last: Option<(f64, [Vec<f64>; 2])>,
}

/// Qᵀu for each set of forces.
fn works(body: &Body, cracks: &CrackMesh, forces: &[NodalVector]) -> Result<Vec<Vec<f64>>, LinearError> {
    let solution = body.elastic.solve(forces, &cracks.coupling.nodes)?;
    Ok((0..forces.len()).map(|column| cracks.coupling.work_of_solution(&solution, column)).collect())
}

impl Flooded {
    /// τ₀ at this level, and its derivative by the level.
    pub fn at(
        &mut self,
        (model, body, cracks): (&Model, &Body, &CrackMesh),
        water: &Load,
        level: f64,
    ) -> Result<&[Vec<f64>; 2], LinearError> {
        let trials = match self.last.take() {
            Some((known, trials)) if known == level => trials,
            _ => {
                let mut forces = self.through_nodes((model, body, cracks), water, level)?;
                add_scaled(&mut forces[0], 1.0, &water.direct_forces(model, cracks, level));
                add_scaled(&mut forces[1], 1.0, &water.direct_force_rates(model, cracks, level));
                forces.map(|forces| cracks.coupling.over_areas(forces))
            }
        };
        Ok(&self.last.insert((level, trials)).1)
    }

    fn through_nodes(
        &mut self,
        (Model { mesh, thickness, .. }, body, cracks): (&Model, &Body, &CrackMesh),
        water: &Load,
        level: f64,
    ) -> Result<[Vec<f64>; 2], LinearError> {
        let forces = |load: &Load, level: f64| {
            [Load::forces, Load::force_rates].map(|of| of(load, mesh, *thickness, level))
        };
        let near = self
            .solved
            .as_ref()
            .and_then(|(from, works)| Some((*from, works, water.between(mesh, [*from, level], MOST_EDGES)?)));
        let Some((from, known, passed)) = near else {
            let found = works(body, cracks, &forces(water, level))?;
            return Ok(self.solved.insert((level, [0, 1].map(|column| found[column].clone()))).1.clone());
        };

        let ([now, rates], [then, earlier_rates]) = (forces(&passed, level), forces(&passed, from));
        if self.of_nodes.len() > MOST_NODES {
            self.of_nodes.clear();
        }
        let mut new = Vec::from_iter(
            now.iter().map(|&(node, _)| node).filter(|node| !self.of_nodes.contains_key(node)),
        );
        new.sort_unstable();
        new.dedup();
        if !new.is_empty() {
            let units = new
                .iter()
                .flat_map(|&node| AXES[..mesh.dimension()].iter().map(move |&axis| vec![(node, axis)]));
            let found = works(body, cracks, &Vec::from_iter(units))?;
            self.of_nodes.extend(new.into_iter().zip(found.chunks(mesh.dimension()).map(Vec::from)));
        }
        let mut sums = known.clone();
        add_scaled(&mut sums[0], level - from, &known[1]);
        for (sum, factor, forces) in [
            (0, 1.0, &now),
            (0, -1.0, &then),
            (0, from - level, &earlier_rates),
            (1, 1.0, &rates),
            (1, -1.0, &earlier_rates),
        ] {
            for (node, force) in forces {
                (0..mesh.dimension()).for_each(|axis| {
                    add_scaled(&mut sums[sum], factor * force[axis], &self.of_nodes[node][axis])
                });
            }
        }
        Ok(sums)
    }
}
