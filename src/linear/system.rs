//! The body's stiffness, seen from outside: nodal forces in, nodal displacements out.

use super::factored::{Factored, Solution};
use super::field::{Field, Forces};
use super::parts::{Part, Whole, divide};
use super::reach::Reach;
use super::{Clock, Correction, LinearError, Unknowns, Work};
use crate::kernels::{Bulk, Device};
use crate::mesh::NodalVector;
use crate::ranks::{Each, Team, default_threads, together};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::sync::Arc;

/// The restrained stiffness, divided among the ranks, ordered and ready to be factored.
pub struct System {
    pub part: Each<Part>,
    costs: Costs,
}

/// Of the sparse factor, over all ranks. The entries leave out those of the interface.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    pub flops: f64,
    pub entries: f64,
}

impl System {
    /// Each rank opens a device like this one.
    pub fn new(
        bulk: Arc<Bulk>,
        unknowns: Unknowns,
        device: &Device,
        clock: Arc<Clock>,
    ) -> Result<Self, LinearError> {
        let (choice, threads) = (device.choice(), rayon::current_num_threads());
        let threads = (default_threads().map(usize::from) != Some(threads)).then_some(threads);
        let part = together!(divide, (Whole { bulk, unknowns, device, clock }.into(), choice, threads))?;
        Ok(Self { costs: together!(costs, part.clone()), part })
    }

    /// Assembles and factors the whole stiffness, with these changes to single cells. Without any it must be positive
    /// definite.
    pub fn factor(&self, corrections: &[Correction]) -> Result<Inverse, LinearError> {
        together!(factor, (self.part.clone(), corrections.into()))
    }

    /// Of so many `columns` of forces on these nodes.
    pub fn reach(&self, nodes: &[u32], columns: usize) -> Reach {
        together!(reach, (self.part.clone(), nodes.into(), columns))
    }

    pub fn costs(&self) -> Costs {
        self.costs
    }
}

fn costs(team: &Team, part: Each<Part>) -> Costs {
    let root = &part.subdomain.tree.root;
    let mut sums = [root.flops + part.interface.flops(), root.entries as f64];
    team.sum(0, &mut sums);
    Costs { flops: sums[0], entries: sums[1] }
}

fn reach(team: &Team, (part, nodes, columns): (Each<Part>, Cow<[u32]>, usize)) -> Reach {
    let own = nodes.iter().filter_map(|&node| part.nodes.owned(node));
    let Reach { entries, flops, reduced_entries } =
        Reach::of(&part.subdomain.tree, own, columns as f64 / nodes.len() as f64);
    let mut sums = [entries, flops, reduced_entries];
    team.sum(0, &mut sums);
    Reach { entries: sums[0], flops: sums[1], reduced_entries: sums[2] }
}

fn factor(team: &Team, (part, corrections): (Each<Part>, Cow<[Correction]>)) -> Result<Inverse, LinearError> {
    Ok(Inverse(team.keep(Factored::new(team, part, &corrections)?)))
}

/// A factored stiffness.
#[derive(Clone, Serialize, Deserialize)]
pub struct Inverse(Each<Factored>);

impl Inverse {
    /// This rank's share, for a collective function.
    pub fn own(&self) -> &Factored {
        &self.0
    }

    pub fn timed<T>(&self, task: impl FnOnce() -> T) -> T {
        self.0.part.subdomain.clock.time(Work::Solve, task)
    }

    /// The displacements of the `wanted` nodes. Few forces and few nodes make this far cheaper than a whole solve.
    pub fn solve(&self, forces: &[NodalVector], wanted: &[u32]) -> Result<Solution, LinearError> {
        self.timed(|| together!(solve, (self.clone(), forces.into(), wanted.into())))
    }

    /// The displacement of every node.
    pub fn field(&self, forces: &Forces) -> Result<Field, LinearError> {
        self.timed(|| together!(field, (self.clone(), forces.clone())))
    }
}

fn solve(
    team: &Team,
    (Inverse(factored), forces, wanted): (Inverse, Cow<[NodalVector]>, Cow<[u32]>),
) -> Result<Solution, LinearError> {
    let (places, own) = factored.part.nodes.pick(&wanted);
    let forces = Vec::from_iter(forces.iter().map(|forces| factored.part.shares(forces)));
    Ok(factored.solve(team, &forces, Some(&own))?.assembled(team, wanted.len(), &places))
}

fn field(team: &Team, (Inverse(factored), forces): (Inverse, Forces)) -> Result<Field, LinearError> {
    let solution = factored.solve(team, std::slice::from_ref(forces.own()), None)?;
    let nodes = 0..factored.part.unknowns().nodes();
    Ok(Field::new(team, &factored.part, nodes.map(|node| solution.at(node, 0)).collect()))
}
