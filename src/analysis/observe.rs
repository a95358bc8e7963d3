//! What can be seen of an equilibrium: fields, reactions and energies.

use super::body::work;
use super::loads::Action;
use super::restraints::reactions;
use super::step::{Halt, Record};
use super::substep::Walker;
use crate::element::quad8::CellStress;
use crate::element::{MODES, Modal, modal_dot};
use crate::kernels::Deformation;
use crate::linear::Work;
use crate::mesh::geometry::{add, distance, scale};
use crate::mesh::{NodalVector, Point};

/// The whole body at the end of a requested step.
#[derive(Default)]
pub struct View {
    pub displacement: Vec<Point>,
    pub stress: Vec<CellStress>,
    /// Without the step's number, stage, time, work and iterations.
    pub record: Record,
    forces: NodalVector,
    openings: Vec<Modal>,
}

impl View {
    pub fn of(walker: &Walker) -> Result<Self, Halt> {
        let (cracked, position) = (&walker.cracked, &walker.settled.position);
        let (model, body) = (cracked.model, cracked.body);
        let (displacement, strains) = (cracked.displacement(position)?, cracked.cracked_strains(position));
        let deformation = Deformation { displacement: &displacement, cracked: &strains };
        let stress = body.clock.time(Work::Elements, || body.kernels.stress(deformation))?;
        let loads = model.loads.iter().zip(&position.loads);
        let forces: NodalVector =
            loads.flat_map(|(load, &value)| load.forces(&model.mesh, model.thickness, value)).collect();

        let place = |node: u32| model.restraints.partition_point(|restraint| restraint.node < node);
        let mut lacking = vec![[0.0; 2]; model.restraints.len()];
        let applied = forces.iter().map(|&(node, force)| (node, scale(force, -1.0)));
        for (node, force) in body.restraint_forces(deformation)?.into_iter().chain(applied) {
            if model.restraints.get(place(node)).is_some_and(|restraint| restraint.node == node) {
                lacking[place(node)] = add(lacking[place(node)], force);
            }
        }
        let (reaction, load_reactions) = reactions(model, |node| lacking[place(node)]);

        let mut record = Record {
            loads: position.loads.clone(),
            load_reactions,
            gauges: model.gauges.iter().map(|gauge| work(&gauge.weights, &displacement)).collect(),
            reaction,
            stored_energy: stress.iter().map(|cell| cell.energy).sum(),
            dissipated: walker.settled.shaken_off,
            ..Record::default()
        };
        for ((piece, updated), coupling) in
            cracked.network.pieces.iter().zip(&walker.settled.pieces).zip(&cracked.couplings)
        {
            record.stored_energy += coupling.crack.area * updated.stored;
            record.dissipated += coupling.crack.area * updated.dissipated;
            record.crack_length +=
                if updated.history.has_opened() { distance(piece.ends[0], piece.ends[1]) } else { 0.0 };
        }
        Ok(Self { displacement, stress, record, forces, openings: position.openings.clone() })
    }

    /// The work of the loads, and of water in cracks, on the way from `earlier` through all sub-steps.
    ///
    /// The bulk is linear, so between any two equilibria the trapezoidal rule for the loads errs by exactly as much as
    /// that for the cracks. Swapping the latter for its sum over the sub-steps spares a whole field at each of them.
    pub fn work_since(&self, earlier: &Self, walker: &Walker) -> f64 {
        let (model, couplings) = (walker.cracked.model, &walker.cracked.couplings);
        let along =
            |forces: &NodalVector| work(forces, &self.displacement) - work(forces, &earlier.displacement);
        let mut twice = along(&self.forces) + along(&earlier.forces);
        for load in (0..model.loads.len()).filter(|&load| model.loads[load].action == Action::Displacement) {
            let (now, then) = (&self.record, &earlier.record);
            twice +=
                (now.load_reactions[load] + then.load_reactions[load]) * (now.loads[load] - then.loads[load]);
        }
        for (piece, coupling) in couplings.iter().enumerate() {
            let opening = |view: &Self| view.openings.get(piece).copied().unwrap_or([0.0; MODES]);
            let change = std::array::from_fn(|mode| opening(self)[mode] - opening(earlier)[mode]);
            for view in [self, earlier] {
                let trial = coupling.crack.trial(&model.mesh.on_cell(&view.displacement, coupling.cell));
                twice -= coupling.crack.area
                    * modal_dot(&coupling.crack.traction(&trial, &opening(view)), &change);
            }
        }
        0.5 * twice + walker.settled.cohesive_work
    }
}
