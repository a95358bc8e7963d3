//! What can be seen of an equilibrium: fields, reactions and energies.

use super::body::{Body, work};
use super::deformed::Deformed;
use super::lines::crack_lines;
use super::model::Model;
use super::restraints::reactions;
use super::state::State;
use super::step::{Halt, Record, Step};
use super::substep::Settled;
use crate::element::{LocalProblem, Modal, modal_dot};
use crate::kernels::Deformation;
use crate::linear::newton::{Coupling, crack_nodes};
use crate::mesh::geometry::{add, distance, scale};
use crate::mesh::{NodalVector, Point};

/// The end of a requested step. It is a copy, so that the next step can be solved while this one is looked at.
pub struct Scene<'a> {
    pub model: &'a Model,
    pub body: &'a Body,
    pub couplings: Vec<Coupling>,
    pub problems: Vec<LocalProblem>,
    pub settled: Settled,
    pub state: State,
    pub stage: Option<usize>,
    pub iterations: usize,
    pub warnings: Vec<String>,
}

impl Scene<'_> {
    pub fn into_step(self) -> Result<Step, Halt> {
        let (&Self { model, body, .. }, position) = (&self, &self.settled.position);
        let deformed = Deformed { model, body, couplings: &self.couplings, position };
        let loads = model.loads.iter().zip(&position.loads);
        let forces: NodalVector =
            loads.flat_map(|(load, &value)| load.forces(&model.mesh, model.thickness, value)).collect();
        let (displacement, stress) = match self.nodes_seen(&forces) {
            Some(nodes) => (deformed.partial_field(&nodes)?, Vec::new()),
            None => deformed.fields()?,
        };
        let deformation = Deformation { displacement: &displacement, cracked: &deformed.cracked_strains() };
        let (reaction, load_reactions) = self.reactions(deformation, &forces)?;
        let work_on_bulk = self.work_on_bulk(&displacement, &forces, &load_reactions);

        let mut record = Record {
            step: self.state.step,
            stage: self.stage,
            time: self.state.time,
            loads: position.loads.clone(),
            load_reactions,
            gauges: model.gauges.iter().map(|gauge| work(&gauge.weights, &displacement)).collect(),
            reaction,
            external_work: work_on_bulk + self.settled.cohesive_work,
            stored_energy: if stress.is_empty() {
                work_on_bulk
            } else {
                stress.iter().map(|cell| cell.energy).sum()
            },
            dissipated: self.settled.shaken_off,
            crack_length: 0.0,
            iterations: self.iterations,
        };
        for ((piece, updated), coupling) in
            self.state.network.pieces.iter().zip(&self.settled.pieces).zip(&self.couplings)
        {
            record.stored_energy += coupling.crack.area * updated.stored;
            record.dissipated += coupling.crack.area * updated.dissipated;
            record.crack_length +=
                if updated.history.has_opened() { distance(piece.ends[0], piece.ends[1]) } else { 0.0 };
        }
        let cracks = crack_lines(&self, &displacement);
        Ok(Step { record, displacement, stress, cracks, state: self.state, warnings: self.warnings })
    }

    /// Without snapshots, the nodes that the history, the cracks and the body's outline need. None stands for all.
    fn nodes_seen(&self, forces: &NodalVector) -> Option<Vec<u32>> {
        let Self { model, body, .. } = self;
        if model.snapshot_every > 0 || model.materials.len() > 1 || forces.len() >= model.mesh.nodes.len() {
            return None;
        }
        let mut nodes = crack_nodes(&self.couplings);
        nodes.extend(body.restrained.iter().flat_map(|&cell| model.mesh.cells[cell as usize]));
        nodes.extend(model.topology.boundary.iter().flat_map(|&edge| model.mesh.edge_nodes(edge)));
        nodes.extend(
            model.gauges.iter().flat_map(|gauge| &gauge.weights).chain(forces).map(|&(node, _)| node),
        );
        Some(nodes)
    }

    /// The sum over the supports, and the force along each load.
    fn reactions(&self, deformation: Deformation, forces: &NodalVector) -> Result<(Point, Vec<f64>), Halt> {
        let restraints = &self.model.restraints;
        let place = |node: u32| restraints.partition_point(|restraint| restraint.node < node);
        let mut lacking = vec![[0.0; 2]; restraints.len()];
        let applied = forces.iter().map(|&(node, force)| (node, scale(force, -1.0)));
        for (node, force) in self.body.restraint_forces(deformation)?.into_iter().chain(applied) {
            if restraints.get(place(node)).is_some_and(|restraint| restraint.node == node) {
                lacking[place(node)] = add(lacking[place(node)], force);
            }
        }
        Ok(reactions(self.model, |node| lacking[place(node)]))
    }

    /// The work that loads and crack faces have done on the bulk. It is linear, so by Clapeyron's theorem that is
    /// half their present forces times their displacements, whatever the way here.
    fn work_on_bulk(&self, displacement: &[Point], forces: &NodalVector, load_reactions: &[f64]) -> f64 {
        let position = &self.settled.position;
        let of_movements: f64 =
            load_reactions.iter().zip(&position.loads).map(|(reaction, value)| reaction * value).sum();
        let on_faces = |(Coupling { cell, crack, .. }, opening): (&Coupling, &Modal)| {
            let trial = crack.trial(&self.model.mesh.on_cell(displacement, *cell));
            crack.area * modal_dot(&crack.traction(&trial, opening), opening)
        };
        let of_faces: f64 = self.couplings.iter().zip(&position.openings).map(on_faces).sum();
        0.5 * (work(forces, displacement) + of_movements - of_faces)
    }
}
