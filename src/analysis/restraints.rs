//! Supports, prescribed movements and rigid places: the unknowns that they leave, and their reactions.

use super::model::{Hold, Model, Restraint};
use crate::linear::{Frame, Unknowns};
use crate::mesh::geometry::{AXES, add, dot, scale, unit, vector_product, without};
use crate::mesh::{NodalVector, Vector};

/// For each of a node's restraints, and then for its free directions, the movement that goes one unit along that
/// direction and nothing along the others. In a section the last is z.
fn axes(restraints: &[Restraint]) -> [Vector; 3] {
    let (first, given) = (restraints[0].direction, |k: usize| restraints.get(k).map(|it| it.direction));
    let second = given(1).unwrap_or_else(|| {
        unit(if first[2].abs() < 0.9 { vector_product(AXES[2], first) } else { without(AXES[0], first) })
    });
    let directions = [first, second, given(2).unwrap_or_else(|| unit(vector_product(first, second)))];
    let volume = dot(vector_product(first, second), directions[2]);
    [0, 1, 2].map(|k| scale(vector_product(directions[(k + 1) % 3], directions[(k + 2) % 3]), 1.0 / volume))
}

fn by_node(model: &Model) -> impl Iterator<Item = &[Restraint]> {
    model.restraints.chunk_by(|a, b| a.node == b.node)
}

/// Each restraint, with the movement that it alone prescribes.
fn with_axes(model: &Model) -> impl Iterator<Item = (&Restraint, Vector)> {
    by_node(model).flat_map(|restraints| restraints.iter().zip(axes(restraints)))
}

pub fn unknowns(model: &Model) -> Unknowns {
    let (nodes, dimension) = (model.mesh.nodes.len(), model.mesh.dimension());
    let mut rigid: Vec<usize> = Vec::new();
    let mut shared_unknown = |restraint: &Restraint| {
        let Hold::Tied(load) = restraint.hold else { return None };
        if !rigid.contains(&load) {
            rigid.push(load);
        }
        rigid.iter().position(|&other| other == load).map(|place| ((nodes + place) as u32, 0))
    };
    let frame = |restraints: &[Restraint]| {
        let node = restraints[0].node;
        let unknowns = [0, 1, 2]
            .map(|k| restraints.get(k).map_or((k < dimension).then_some((node, k)), &mut shared_unknown));
        Frame { node, axes: axes(restraints), unknowns }
    };
    let frames = by_node(model).map(frame).collect();
    Unknowns::new(dimension, nodes, rigid.len(), frames)
}

/// The movement of the nodes that a `displacement` load holds, for a unit of its value.
pub fn prescribed(model: &Model, load: usize) -> NodalVector {
    let moved = with_axes(model).filter(|(restraint, _)| restraint.hold == Hold::Moved(load));
    moved.map(|(restraint, axis)| (restraint.node, axis)).collect()
}

/// The sum over the supports, and the force along each load, from the force that each restrained node lacks.
pub fn reactions(model: &Model, lacking: impl Fn(u32) -> Vector) -> (Vector, Vec<f64>) {
    let (mut supports, mut loads) = ([0.0; 3], vec![0.0; model.loads.len()]);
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
