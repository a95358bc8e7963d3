//! What supports, displacements and rigid forces do to each node.

use super::site::Site;
use crate::analysis::model::{Hold, Restraint};
use crate::job::error::{Checked, Mistake};
use crate::job::spec::{At, LoadKind, Spec};
use crate::mesh::Point;
use crate::mesh::geometry::{in_space, length, vector_product};

/// The sine of the angle below which two directions are one.
const PARALLEL: f64 = 1e-6;

/// Sorted by node, with at most two a node.
pub fn collect(spec: &Spec, site: &Site) -> Checked<Vec<Restraint>> {
    let supports = spec.supports.iter().map(|support| (&support.at, &support.directions[..], Hold::Support));
    let loads = spec.loads.iter().enumerate().filter_map(|(index, load)| match &load.kind {
        LoadKind::Displacement { direction, at } => {
            Some((at, std::slice::from_ref(direction), Hold::Moved(index)))
        }
        LoadKind::Force { direction, parts, rigid: true } => {
            Some((&parts[0].0, std::slice::from_ref(direction), Hold::Tied(index)))
        }
        _ => None,
    });
    let mut wanted: Vec<(Restraint, &At)> = Vec::new();
    for (at, directions, hold) in supports.chain(loads) {
        for node in site.nodes(at)? {
            wanted.extend(
                directions
                    .iter()
                    .map(|&direction| (Restraint { node, direction: in_space(direction), hold }, at)),
            );
        }
    }
    wanted.sort_by_key(|(restraint, _)| restraint.node);

    let mut kept: Vec<(Restraint, &At)> = Vec::new();
    for (restraint, at) in wanted {
        let at_node = &kept[kept.partition_point(|(earlier, _)| earlier.node < restraint.node)..];
        let parallel = at_node
            .iter()
            .find(|(earlier, _)| length(vector_product(earlier.direction, restraint.direction)) < PARALLEL);
        match parallel.or(at_node.get(1)) {
            None => kept.push((restraint, at)),
            Some((earlier, _)) if earlier.hold == restraint.hold => {}
            Some((_, other)) => {
                return Err(contradiction(at, other, site.mesh.point(restraint.node), site));
            }
        }
    }
    Ok(kept.into_iter().map(|(restraint, _)| restraint).collect())
}

fn contradiction(at: &At, other: &At, node: Point, site: &Site) -> Mistake {
    let node = site.unit.point(node);
    let message =
        format!("`{}` moves the node at {node} along a direction that `{}` holds already", at.key, other.key);
    Mistake::new(&at.key, message)
        .note("shorten one of the two places so that they share no node, or free that direction")
}
