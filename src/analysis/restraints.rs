//! Supports, prescribed movements and rigid places: the unknowns that they leave, and their reactions.

use super::model::{Hold, Model, Restraint};
use crate::linear::{Frame, Unknowns};
use crate::mesh::geometry::{add, cross, dot, left, scale};
use crate::mesh::{NodalVector, Point};

/// For each of a node's restraints, and then for its free direction if it has one, the movement that goes one unit
/// along that direction and nothing along the other.
fn axes(restraints: &[Restraint]) -> [Point; 2] {
    let first = restraints[0].direction;
    let second = restraints.get(1).map_or(left(first), |restraint| restraint.direction);
    let spread = cross(first, second);
    [scale(left(second), -1.0 / spread), scale(left(first), 1.0 / spread)]
}

fn by_node(model: &Model) -> impl Iterator<Item = &[Restraint]> {
    model.restraints.chunk_by(|a, b| a.node == b.node)
}

/// Each restraint, with the movement that it alone prescribes.
fn with_axes(model: &Model) -> impl Iterator<Item = (&Restraint, Point)> {
    by_node(model).flat_map(|restraints| restraints.iter().zip(axes(restraints)))
}

pub fn unknowns(model: &Model) -> Unknowns {
    let nodes = model.mesh.nodes.len();
    let mut rigid: Vec<usize> = Vec::new();
    let mut shared_unknown = |restraint: &Restraint| {
        let Hold::Tied(load) = restraint.hold else { return None };
        if !rigid.contains(&load) {
            rigid.push(load);
        }
        rigid.iter().position(|&other| other == load).map(|place| 2 * (nodes + place) as u32)
    };
    let frame = |restraints: &[Restraint]| {
        let node = restraints[0].node;
        let unknowns = [
            shared_unknown(&restraints[0]),
            restraints.get(1).map_or(Some(2 * node + 1), &mut shared_unknown),
        ];
        Frame { node, axes: axes(restraints), unknowns }
    };
    let frames = by_node(model).map(frame).collect();
    Unknowns::new(nodes, rigid.len(), frames)
}

/// The movement of the nodes that a `displacement` load holds, for a unit of its value.
pub fn prescribed(model: &Model, load: usize) -> NodalVector {
    let moved = with_axes(model).filter(|(restraint, _)| restraint.hold == Hold::Moved(load));
    moved.map(|(restraint, axis)| (restraint.node, axis)).collect()
}

/// The sum over the supports, and the force along each load, from the force that each restrained node lacks.
pub fn reactions(model: &Model, lacking: impl Fn(u32) -> Point) -> (Point, Vec<f64>) {
    let (mut supports, mut loads) = ([0.0; 2], vec![0.0; model.loads.len()]);
    for (restraint, axis) in with_axes(model) {
        let force = dot(axis, lacking(restraint.node));
        match restraint.hold {
            Hold::Support => supports = add(supports, scale(restraint.direction, force)),
            Hold::Moved(load) => loads[load] += force,
            Hold::Tied(_) => {}
        }
    }
    (supports, loads)
}
