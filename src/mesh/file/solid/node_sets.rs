//! Which of the mid-side nodes that a first-order solid gains lie within a node set.

use super::Solid;
use super::skin::{CREASE, middles, turn};
use crate::mesh::raw::distinct;
use crate::mesh::{Face, Shape};

/// The mid-side nodes from `first_new` on that lie between two nodes of a sorted set.
///
/// Where a set follows the boundary round an edge or a corner of the body, an edge of a cell may take the short cut.
/// It is not within the set. But a set that fills all the cells of its group, `beside`, stands for them.
pub fn new_nodes_within(solid: &Solid, set: &[u32], beside: &[u32], first_new: u32) -> Vec<u32> {
    let mesh = solid.mesh;
    if first_new as usize == mesh.nodes.len() {
        return Vec::new();
    }
    let holds = |node: &u32| set.binary_search(node).is_ok();
    let covers = |face: Face| solid.ring(face).corners().iter().all(holds);
    let fills = |cell: u32| solid.corners(cell).iter().all(holds);
    let cells = solid.incidence.at_any(set);
    let faces = cells.iter().flat_map(|&cell| solid.faces(cell));
    let covered = faces.filter(|&face| solid.topology.across(face).is_none() && covers(face));
    let on_covered = distinct(covered.flat_map(|face| mesh.face_nodes(face)).collect());
    let is_on_covered = |node: &u32| on_covered.binary_search(node).is_ok();

    let is_within = |&(middle, ends): &(u32, [u32; 2])| {
        if is_on_covered(&middle) {
            let mut faces = solid.skin.at(middle).filter(|&face| covers(face));
            return set.len() == 3 || faces.any(|face| !cuts_off_corner(solid, face, middle, covers));
        }
        let around = || solid.incidence.at_all(&ends);
        // A cell in an edge of the body may be filled by chance, and then its triangles take the short cut.
        let is_on_triangle = || solid.faces_at(&ends).any(|face| mesh.face_shape(face) == Shape::Triangle);
        !ends.iter().all(is_on_covered)
            || around().all(fills)
            || around().any(|cell| fills(cell) && !solid.corners(cell).iter().all(is_on_covered))
            || around().any(fills) && !is_on_triangle()
    };
    let edges = cells.iter().flat_map(|&cell| {
        let (shape, nodes) = (mesh.cells.shape(cell), &mesh.cells[cell as usize]);
        nodes[shape.corners()..]
            .iter()
            .zip(shape.edges())
            .map(|(&middle, ends)| (middle, ends.map(|end| nodes[end])))
    });
    let mut spanned =
        Vec::from_iter(edges.filter(|(middle, ends)| *middle >= first_new && ends.iter().all(holds)));
    spanned.sort_unstable();
    spanned.dedup_by_key(|edge| edge.0);
    let region = if beside.iter().all(|&cell| fills(cell)) { beside } else { &[] };
    let of_region =
        region.iter().flat_map(|&cell| &mesh.cells[cell as usize]).copied().filter(|&node| node >= first_new);
    spanned.into_iter().filter(is_within).map(|edge| edge.0).chain(of_region).collect()
}

/// Whether the face is a triangle between two edges of the body, and the set ends at its third side, `middle`.
fn cuts_off_corner(solid: &Solid, face: Face, middle: u32, covers: impl Fn(Face) -> bool) -> bool {
    let fits = |edge: u32| {
        solid.skin.at(edge).find(|&other| other != face).is_some_and(|other| {
            let is_crease = turn(solid.mesh, face, other).abs() > CREASE;
            if edge == middle { !is_crease && !covers(other) } else { is_crease }
        })
    };
    solid.mesh.face_shape(face) == Shape::Triangle && middles(solid.mesh, face).all(fits)
}
