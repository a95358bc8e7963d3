//! What supports, displacements and rigid forces do to each node.

use super::site::Site;
use crate::analysis::model::{Hold, Restraint};
use crate::job::error::{Checked, Mistake};
use crate::job::key::Key;
use crate::job::spec::{LoadKind, Spec};
use crate::mesh::Vector;
use crate::mesh::geometry::{AXES, dot, length, without};

/// The sine of the angle below which two directions are one.
const PARALLEL: f64 = 1e-6;

/// Whether a direction is a combination of others, which are independent.
pub fn is_spanned(direction: Vector, others: impl IntoIterator<Item = Vector>) -> bool {
    let mut square = Vec::new();
    for other in others {
        square.push(square.iter().copied().fold(other, without));
    }
    length(square.into_iter().fold(direction, without)) <= PARALLEL * length(direction)
}

/// Sorted by node. The directions of one node are independent.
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
    let symmetry = Key::of(&["mesh", "extrude"]);
    let mut wanted: Vec<(Restraint, &Key)> = Vec::new();
    if let Some(extruded) = site.extruded.filter(|_| spec.has_plane_of_symmetry()) {
        let held = |node| (Restraint { node, direction: AXES[2], hold: Hold::Support }, &symmetry);
        wanted.extend(extruded.first_nodes().into_iter().map(held));
    }
    for (at, directions, hold) in supports.chain(loads) {
        for node in site.nodes(at)? {
            wanted.extend(directions.iter().map(|&direction| (Restraint { node, direction, hold }, &at.key)));
        }
    }
    wanted.sort_by_key(|(restraint, _)| restraint.node);

    let mut kept: Vec<(Restraint, &Key)> = Vec::new();
    for (restraint @ Restraint { node, direction, hold }, key) in wanted {
        let at_node = &kept[kept.partition_point(|(earlier, _)| earlier.node < node)..];
        if !is_spanned(direction, at_node.iter().map(|(earlier, _)| earlier.direction)) {
            kept.push((restraint, key));
            continue;
        }
        let parallel = at_node.iter().find(|(earlier, _)| is_spanned(direction, [earlier.direction]));
        let oblique =
            || at_node.iter().rfind(|(earlier, _)| dot(earlier.direction, direction).abs() > PARALLEL);
        if let Some((_, other)) = parallel.or_else(oblique).filter(|(earlier, _)| earlier.hold != hold) {
            let place = site.spell(site.mesh.nodes[node as usize]);
            let message =
                format!("`{key}` moves the node at {place} along a direction that `{other}` holds already");
            return Err(Mistake::new(key, message).note(match other.starts_with(&symmetry) {
                true => "z = 0 is a plane of symmetry until some support fixes z: add such a support",
                false => "shorten one of the two places so that they share no node, or free that direction",
            }));
        }
    }
    Ok(kept.into_iter().map(|(restraint, _)| restraint).collect())
}
