//! What can be seen of an equilibrium: fields, reactions and energies.

use super::body::Body;
use super::deformed::Deformed;
use super::fields::{Answers, Fields};
use super::gauge::Gauge;
use super::lines::crack_lines;
use super::loads::Load;
use super::model::Model;
use super::restraints::reactions;
use super::state::State;
use super::step::{Halt, Record, Step};
use super::substep::Settled;
use super::temperature::warmings;

use crate::law::modes::{add_scaled, inner};
use crate::mesh::geometry::{add, distance};
use crate::mesh::{NodalVector, Vector};

/// The end of a requested step. It is a copy, so that the next step can be solved while this one is looked at.
pub struct StepEnd<'a> {
    pub model: &'a Model,
    pub body: &'a Body,
    pub settled: Settled,
    pub state: State,
    pub stage: Option<usize>,
    pub iterations: usize,
    pub strategy: &'static str,
    pub warnings: Vec<String>,
}

impl StepEnd<'_> {
    pub fn deformed(&self) -> Deformed<'_> {
        Deformed {
            model: self.model,
            body: self.body,
            cracks: &self.settled.cracks,
            position: &self.settled.position,
        }
    }

    /// The `column` answers its further forces. Stresses need that at every node.
    pub fn into_step(self, answers: &Answers, column: usize, with_stress: bool) -> Result<Step, Halt> {
        let (model, position, deformed) = (self.model, &self.settled.position, self.deformed());
        let loading = deformed.loading();
        let crack_strains = loading.crack_strains.clone();
        let Fields { displacement, stresses, energy, work, lacking } =
            answers.fields(self.body, column, loading, with_stress)?;
        let (reaction, load_reactions) = self.reactions(lacking);
        let work_on_bulk = self.work_on_bulk(work, &load_reactions);
        let in_bulk = if with_stress {
            energy + deformed.cracks.hidden_energy(&position.openings)
        } else {
            work_on_bulk
        };
        let nodes =
            model.gauges.iter().flat_map(Gauge::nodes).chain(deformed.cracks.nodes_drawn(&model.mesh));
        let moved = displacement.near(nodes.collect());
        let free_strain = |cell: u32| {
            let mut sum = crack_strains.of(cell).to_vec();
            for (warming, kelvin) in warmings(model, &position.loads) {
                let strain = warming.strain(cell);
                sum.resize(sum.len().max(strain.len()), 0.0);
                add_scaled(&mut sum, kelvin, &strain);
            }
            sum
        };

        let cracks = crack_lines(model, &self.settled, &moved);
        let opened = cracks.iter().flat_map(|crack| &crack.segments).filter(|segment| segment.opened);
        let record = Record {
            step: self.state.step,
            stage: self.stage,
            time: self.state.time,
            loads: position.loads.clone(),
            load_reactions,
            gauges: model.gauges.iter().map(|gauge| gauge.read(&moved, &free_strain)).collect(),
            reaction,
            external_work: work_on_bulk + self.settled.cohesive_work,
            stored_energy: in_bulk + self.settled.over_cracks(|point| point.stored),
            dissipated: self.settled.shaken_off + self.settled.over_cracks(|point| point.dissipated),
            crack_length: opened.fold(0.0, |sum, segment| sum + distance(segment.ends[0], segment.ends[1])),
            crack_area: cracks
                .iter()
                .flat_map(|crack| &crack.surface)
                .flat_map(|it| &it.points)
                .filter(|it| it.opened)
                .fold(0.0, |sum, it| sum + it.area),
            iterations: self.iterations,
        };
        let shards = match model.snapshot_every {
            0 => Vec::new(),
            _ => deformed.cracks.shards(&model.mesh, &moved, &self.settled.histories.openings),
        };
        let Self { state, strategy, warnings, .. } = self;
        Ok(Step { record, displacement, stresses, cracks, shards, state, strategy, warnings })
    }

    /// The sum over the supports, and the force along each load.
    fn reactions(&self, lacking: NodalVector) -> (Vector, Vec<f64>) {
        let restraints = &self.model.restraints;
        let place = |node: u32| restraints.partition_point(|restraint| restraint.node < node);
        let mut sums = vec![[0.0; 3]; restraints.len()];
        lacking.into_iter().for_each(|(node, force)| sums[place(node)] = add(sums[place(node)], force));
        reactions(self.model, |node| sums[place(node)])
    }

    /// The work that loads and crack faces have done on the bulk. It is linear, so by Clapeyron's theorem that is
    /// half their present forces times their displacements, whatever the way here.
    fn work_on_bulk(&self, on_nodes: f64, load_reactions: &[f64]) -> f64 {
        let position = &self.settled.position;
        let of_movements: f64 =
            load_reactions.iter().zip(&position.loads).map(|(reaction, value)| reaction * value).sum();
        let Settled { cracks, trials, tractions, .. } = &self.settled;
        let mut on_bulk = tractions.clone();
        for (index, point) in
            cracks.points.iter().enumerate().filter(|&(index, _)| trials.water[index].value != 0.0)
        {
            add_scaled(
                &mut on_bulk[cracks.of(index)],
                -trials.water[index].value,
                &point.even(cracks.modes()),
            );
        }
        let of_faces = inner(&cracks.coupling.times_areas(&on_bulk), &position.openings);
        let loads = self.model.loads.iter().zip(&position.loads);
        // A temperature does the work −∫ σ·dε₀.
        let further = |(load, &value): (&Load, &f64)| {
            let direct = inner(&load.direct_forces(self.model, cracks, value), &position.openings);
            if load.warming().is_some() { -direct } else { direct }
        };
        0.5 * (on_nodes + loads.map(further).sum::<f64>() + of_movements - of_faces)
            + self.body.held_energy(&position.loads)
    }
}
