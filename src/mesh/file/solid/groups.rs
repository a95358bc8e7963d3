//! Finds the points, lines and surface elements of a file's groups on the cells of a solid.

use super::{Solid, node_sets};
use crate::mesh::file::clean::left_out;
use crate::mesh::file::error::named;
use crate::mesh::file::saved::SavedMesh;
use crate::mesh::raw::{Ring, distinct, undirected};
use crate::mesh::{Face, Group};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// Leaves out what is not part of any cell, and says so. Nodes from `first_new` on were not in the file.
pub fn resolve(
    solid: &Solid,
    saved: &SavedMesh,
    first_new: u32,
    notes: &mut Vec<String>,
) -> BTreeMap<String, Group> {
    let marked = Vec::from_iter(saved.cells.iter().map(|cell| face(solid, cell.ring()?)));
    notes.extend(loose_surfaces(solid, saved, &marked));
    let mut is_used = vec![false; solid.mesh.nodes.len()];
    solid.mesh.cells.all_nodes().iter().for_each(|&node| is_used[node as usize] = true);
    let used = |nodes: &[u32]| Vec::from_iter(nodes.iter().copied().filter(|&node| is_used[node as usize]));

    let (mut groups, mut emptied, mut shortened) = (BTreeMap::new(), Vec::new(), Vec::new());
    for (name, raw) in &saved.groups {
        let (points, mut nodes) = (used(&raw.points), distinct(used(&raw.nodes)));
        let mut edges = Vec::from_iter(raw.edges.iter().filter_map(|&ends| edge(solid, ends)));
        let surfaces = || raw.cells.iter().chain(&raw.skin).map(|&cell| marked[cell as usize]);
        let is_short = points.len() + edges.len() < raw.points.len() + raw.edges.len()
            || surfaces().any(|it| it.is_none());

        nodes.extend(node_sets::new_nodes_within(solid, &nodes, &raw.volumes, first_new));
        nodes.extend(points);
        let mut seen = FxHashSet::default();
        edges.retain(|edge| seen.insert(edge[1]));
        let skin = raw.volume_skin.iter().flat_map(|&cell| solid.faces(cell));
        let mut faces = Vec::from_iter(skin.filter(|&face| solid.topology.across(face).is_none()));
        faces.extend(raw.faces.iter().map(|&ring| face(solid, ring)).chain(surfaces()).flatten());
        let mut seen = FxHashSet::default();
        faces.retain(|&face| seen.insert(solid.topology.across(face).map_or(face, |twin| twin.min(face))));
        let group = Group {
            nodes: distinct(nodes),
            edges,
            faces: distinct(faces),
            cells: distinct(raw.volumes.clone()),
            cells_are_beside: raw.cells_are_beside,
        };
        if group == Group::default() {
            emptied.push(name.clone());
            continue;
        }
        shortened.extend(is_short.then(|| name.clone()));
        groups.insert(name.clone(), group);
    }
    let cure = "make it part of the meshed volume (in Gmsh, embed it with `In Volume` or `In Surface`)";
    notes.extend(left_out(emptied, shortened, "points, lines or surfaces", cure));
    groups
}

/// Inside the body it is given for the cell that it points out of, so that a surface keeps to one side.
fn face(solid: &Solid, ring: Ring) -> Option<Face> {
    let face =
        solid.faces_at(ring.corners()).find(|&face| solid.ring(face).undirected() == ring.undirected())?;
    solid.topology.across(face).filter(|&twin| solid.ring(twin) == ring).or(Some(face))
}

fn edge(solid: &Solid, ends: [u32; 2]) -> Option<[u32; 3]> {
    solid.incidence.at_all(&ends).find_map(|cell| {
        let (shape, nodes) = (solid.mesh.cells.shape(cell), &solid.mesh.cells[cell as usize]);
        let edge = shape
            .edges()
            .iter()
            .position(|edge| undirected(edge.map(|end| nodes[end])) == undirected(ends))?;
        Some([ends[0], nodes[shape.corners() + edge], ends[1]])
    })
}

/// A warning, if any surface element marks no face.
fn loose_surfaces(solid: &Solid, saved: &SavedMesh, marked: &[Option<Face>]) -> Option<String> {
    let first = marked.iter().position(Option::is_none)?;
    let places = saved.cells[first].nodes().map(|node| solid.mesh.nodes[node as usize]);
    Some(format!(
        "{} is a surface element but no face of a volume cell, and is left out (elements like it: {}). Shells and \
         membranes are not analysed: mesh them as solids. If it bounds a volume, put that in a `Physical Volume`",
        named(saved.cell_numbers[first], places),
        marked.iter().filter(|face| face.is_none()).count()
    ))
}
