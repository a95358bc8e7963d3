//! Values on the whole body, of which each rank holds those of its part.

use super::parts::Part;
use crate::mesh::geometry::dot;
use crate::mesh::{NodalVector, Vector};
use crate::ranks::{Each, Leading, Team, together};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// A displacement of every node.
#[derive(Clone, Serialize, Deserialize)]
pub struct Field {
    pub part: Each<Part>,
    values: Each<Vec<Vector>>,
}

/// Forces on any nodes. Those of all ranks add up.
#[derive(Clone, Serialize, Deserialize)]
pub struct Forces(Each<NodalVector>);

/// Σ force · displacement.
pub fn work(forces: &NodalVector, displacement: impl Fn(u32) -> Vector) -> f64 {
    forces.iter().map(|&(node, force)| dot(force, displacement(node))).sum()
}

impl Field {
    pub fn new(team: &Team, part: &Each<Part>, own: Vec<Vector>) -> Self {
        Self { part: part.clone(), values: team.keep(own) }
    }

    pub fn own(&self) -> &[Vector] {
        &self.values
    }

    pub fn at(&self, nodes: &[u32]) -> Vec<Vector> {
        together!(at, (self.clone(), nodes.into()))
    }

    /// The same as a function, which knows only these nodes.
    pub fn near(&self, mut nodes: Vec<u32>) -> impl Fn(u32) -> Vector + Send + Sync + use<> {
        nodes.sort_unstable();
        nodes.dedup();
        let values = self.at(&nodes);
        move |node| values[nodes.binary_search(&node).expect("the node was asked for")]
    }

    pub fn work(&self, forces: &Forces) -> f64 {
        together!(total_work, (self.clone(), forces.clone()))
    }
}

fn at(team: &Team, (field, nodes): (Field, Cow<[u32]>)) -> Vec<Vector> {
    field.part.nodes.gather(team, &field.values, &nodes)
}

fn total_work(team: &Team, (field, forces): (Field, Forces)) -> f64 {
    let mut sum = [work(forces.own(), |node| field.values[node as usize])];
    team.sum(0, &mut sum);
    sum[0]
}

impl Forces {
    /// Hands forces on nodes of the whole body out to the ranks.
    pub fn new(part: &Each<Part>, forces: &NodalVector) -> Self {
        together!(hand_out, (part.clone(), forces.into()))
    }

    pub fn from_own(team: &Team, own: NodalVector) -> Self {
        Self(team.keep(own))
    }

    pub fn own(&self) -> &NodalVector {
        &self.0
    }
}

fn hand_out(team: &Team, (part, Leading(forces)): (Each<Part>, Leading<&NodalVector>)) -> Forces {
    let mut own = Vec::new();
    team.stream(forces.into_iter().flatten().copied(), |force| own.extend(part.share(force)));
    own.shrink_to_fit();
    Forces::from_own(team, own)
}
