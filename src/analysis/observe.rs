//! What can be seen of an equilibrium: fields, reactions and energies.

use super::body::{Body, work};
use super::deformed::Deformed;
use super::lines::crack_lines;
use super::loads::Action;
use super::model::Model;
use super::restraints::reactions;
use super::state::State;
use super::step::{Halt, Record, Step};
use super::substep::Settled;
use crate::element::quad8::CellStress;
use crate::element::{LocalProblem, MODES, Modal, modal_dot};
use crate::kernels::Deformation;
use crate::linear::newton::Coupling;
use crate::mesh::geometry::{add, distance, scale};
use crate::mesh::{NodalVector, Point};

/// The end of a requested step. It is a copy, so that the next step can be solved while this one is looked at.
pub struct Scene<'a> {
    pub model: &'a Model,
    pub body: &'a Body,
    pub couplings: Vec<Coupling>,
    pub problems: Vec<LocalProblem>,
    pub settled: Settled,
    /// Its external work is still that at which the analysis began.
    pub state: State,
    pub stage: Option<usize>,
    pub iterations: usize,
    pub warnings: Vec<String>,
}

/// Turns one scene after another into steps.
#[derive(Default)]
pub struct Viewer {
    last: Option<View>,
}

impl Viewer {
    pub fn step(&mut self, scene: Scene) -> Result<Step, Halt> {
        let (mut view, stress) = View::of(&scene)?;
        let so_far = |last: &View| last.record.external_work + view.work_since(last, &scene);
        let external_work = self.last.as_ref().map_or(scene.state.external_work, so_far);
        view.record.external_work = external_work;
        let (record, displacement) = (view.record.clone(), view.displacement.clone());
        self.last = Some(view);
        let cracks = crack_lines(&scene, &displacement);
        let state = State { external_work, ..scene.state };
        Ok(Step { record, displacement, stress, cracks, state, warnings: scene.warnings })
    }
}

/// The whole body in one scene.
struct View {
    displacement: Vec<Point>,
    record: Record,
    forces: NodalVector,
    openings: Vec<Modal>,
}

impl View {
    fn of(scene: &Scene) -> Result<(Self, Vec<CellStress>), Halt> {
        let (&Scene { model, body, .. }, position) = (scene, &scene.settled.position);
        let deformed = Deformed { model, body, couplings: &scene.couplings, position };
        let (displacement, stress) = deformed.fields()?;
        let deformation = Deformation { displacement: &displacement, cracked: &deformed.cracked_strains() };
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
            step: scene.state.step,
            stage: scene.stage,
            time: scene.state.time,
            iterations: scene.iterations,
            loads: position.loads.clone(),
            load_reactions,
            gauges: model.gauges.iter().map(|gauge| work(&gauge.weights, &displacement)).collect(),
            reaction,
            stored_energy: stress.iter().map(|cell| cell.energy).sum(),
            dissipated: scene.settled.shaken_off,
            ..Record::default()
        };
        for ((piece, updated), coupling) in
            scene.state.network.pieces.iter().zip(&scene.settled.pieces).zip(&scene.couplings)
        {
            record.stored_energy += coupling.crack.area * updated.stored;
            record.dissipated += coupling.crack.area * updated.dissipated;
            record.crack_length +=
                if updated.history.has_opened() { distance(piece.ends[0], piece.ends[1]) } else { 0.0 };
        }
        Ok((Self { displacement, record, forces, openings: position.openings.clone() }, stress))
    }

    /// The work of the loads, and of water in cracks, on the way from `earlier` through all sub-steps.
    ///
    /// The bulk is linear, so between any two equilibria the trapezoidal rule for the loads errs by exactly as much as
    /// that for the cracks. Swapping the latter for its sum over the sub-steps spares a whole field at each of them.
    fn work_since(&self, earlier: &Self, scene: &Scene) -> f64 {
        let (model, couplings) = (scene.model, &scene.couplings);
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
        0.5 * twice + scene.settled.cohesive_work
    }
}
