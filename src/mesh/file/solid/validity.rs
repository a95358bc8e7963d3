//! Finds collapsed, tangled and overlapping cells of a solid.

use super::Solid;
use crate::mesh::file::MeshError;
use crate::mesh::file::saved::SavedMesh;
use crate::mesh::file::validity::{THINNEST, misplaced_middle, overlapping, unshared_middle};
use crate::mesh::geometry::distance;
use crate::mesh::raw::{ABSENT, distinct};
use crate::mesh::shape::Functions;
use crate::mesh::{Face, Shape, Vector};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

const REMESH: &str = "mesh that region again, with smaller cells where the surface is tight (in Gmsh, \
                      `Mesh.HighOrderOptimize = 2` mends curved cells)";

/// Replaces the cells that repeat corners by the wedges and tetrahedra that they stand for, and says so.
pub fn uncollapse(saved: &mut SavedMesh) -> Result<Option<String>, MeshError> {
    let collapsed =
        Vec::from_iter((0..saved.volumes.len()).filter(|&cell| saved.volumes[cell].repeats_a_corner()));
    for &cell in &collapsed {
        saved.volumes[cell] = saved.volumes[cell].uncollapsed().ok_or_else(|| {
            let corners = distinct(saved.volumes[cell].corners().to_vec()).len();
            MeshError::new(
                format!(
                    "{} is collapsed to {corners} corners, and is neither a wedge nor a tetrahedron",
                    saved.named_volume(cell)
                ),
                "mesh that region again with tetrahedra, wedges and bricks; pyramids are not read",
            )
        })?;
    }
    Ok(collapsed.first().map(|&cell| {
        format!(
            "{} repeats nodes, and is read as a {} (cells like it: {})",
            saved.named_volume(cell),
            saved.volumes[cell].shape.name(),
            collapsed.len()
        )
    }))
}

/// The mid-side nodes that the file gives, by the ends of their edges. Each must have one edge, and each edge one.
pub fn saved_middles(saved: &SavedMesh) -> Result<FxHashMap<[u32; 2], u32>, MeshError> {
    let (mut middles, mut taken) = (FxHashMap::default(), vec![false; saved.nodes.len()]);
    saved.volumes.iter().flat_map(|cell| cell.corners()).for_each(|&node| taken[node as usize] = true);
    for (index, cell) in saved.volumes.iter().enumerate() {
        for (ends, middle) in cell.edges().filter(|&(_, middle)| middle != ABSENT) {
            match middles.entry(ends) {
                Entry::Occupied(known) if *known.get() == middle => {}
                Entry::Occupied(known) => {
                    let other = saved
                        .volumes
                        .iter()
                        .position(|it| it.edges().any(|edge| edge == (ends, *known.get())));
                    return Err(unshared_middle(
                        saved.named_volume(index),
                        saved.volume_numbers[other.unwrap_or(index)],
                    ));
                }
                Entry::Vacant(_) if std::mem::replace(&mut taken[middle as usize], true) => {
                    return Err(misplaced_middle(saved.named_volume(index)));
                }
                Entry::Vacant(new) => _ = new.insert(middle),
            }
        }
    }
    Ok(middles)
}

/// From the worst.
#[derive(Clone, Copy, PartialEq)]
enum Fault {
    ShortEdge,
    Flat,
    Tangled,
    FoldedCorner,
}

fn fault(places: &[Vector], at_corners: &[Functions]) -> Option<Fault> {
    let shape = Shape::with_nodes(places.len());
    let lengths = shape.edges().iter().map(|&[from, to]| distance(places[from], places[to]));
    let [shortest, longest] = lengths.fold([f64::MAX, 0.0], |[low, high], one| [one.min(low), one.max(high)]);
    let jacobian = |functions: &Functions| functions.mapping(places).measure();
    let jacobians = shape.rule().functions.iter().map(jacobian);
    let [least, most] =
        jacobians.fold([f64::MAX, 0.0], |[low, high], one| [one.min(low), one.abs().max(high)]);
    if shortest <= THINNEST * longest {
        Some(Fault::ShortEdge)
    } else if most <= THINNEST * shortest * longest * longest {
        Some(Fault::Flat)
    } else if least <= THINNEST * most {
        Some(Fault::Tangled)
    } else {
        at_corners.iter().any(|corner| jacobian(corner) <= THINNEST * most).then_some(Fault::FoldedCorner)
    }
}

/// det J must be positive at the Gauss points, where the solver divides by it. At a corner it only warns.
pub fn check_jacobians(solid: &Solid) -> Result<Option<String>, MeshError> {
    let at_corners = FxHashMap::from_iter(Shape::OF_CELLS.map(|shape| {
        (shape, Vec::from_iter((0..shape.corners()).map(|corner| shape.functions(shape.natural(corner)))))
    }));
    let mesh = solid.mesh;
    let judged =
        |cell| Some((cell, fault(&Vec::from_iter(mesh.places(cell)), &at_corners[&mesh.cells.shape(cell)])?));
    let faults: Vec<_> =
        (0..mesh.cells.len() as u32).into_par_iter().with_min_len(1024).filter_map(judged).collect();
    for &(cell, fault) in &faults {
        let (problem, cure) = match fault {
            Fault::ShortEdge => (
                "is collapsed: two of its nodes are at the same place",
                "merge the coincident nodes, or mesh that region again",
            ),
            Fault::Flat => ("is collapsed: it has no volume", REMESH),
            Fault::Tangled => {
                ("is inverted: its nodes are out of order, or one folds it over itself", REMESH)
            }
            Fault::FoldedCorner => continue,
        };
        let alike = faults.iter().filter(|other| other.1 == fault).count();
        return Err(MeshError::new(
            format!("{} {problem} (cells like it: {alike})", solid.named(cell)),
            cure,
        ));
    }
    Ok(faults.first().map(|&(cell, _)| {
        format!(
            "{} has a corner of 180° or more (cells like it: {}). Stresses and cracks are inaccurate there: {REMESH}",
            solid.named(cell),
            faults.len()
        )
    }))
}

/// Each face must have at most one cell on either side.
///
/// A cell that is folded over its neighbours looks merely mirrored by itself; here it shows.
pub fn check_faces(solid: &Solid, turned: &[bool]) -> Result<(), MeshError> {
    let number = |face: Face| solid.numbers[face.cell as usize];
    // The topology pairs the first two cells of a face, and leaves any others on the boundary.
    for &face in &solid.topology.boundary {
        let ring = solid.ring(face).undirected();
        let is_same = |&other: &Face| other != face && solid.ring(other).undirected() == ring;
        if let [first, second] = Vec::from_iter(solid.faces_at(ring.corners()).filter(is_same).take(2))[..] {
            return Err(MeshError::new(
                format!(
                    "{} has a face that elements {} and {} share already, so cells overlap",
                    solid.named(face.cell),
                    number(first),
                    number(second)
                ),
                "remove the cells that were meshed twice; in Gmsh, divide volumes that overlap with `BooleanFragments`",
            ));
        }
    }
    let folded = |cell: u32| {
        let pairs = solid.faces(cell).filter_map(|face| Some((face, solid.topology.across(face)?)));
        pairs
            .filter(|(face, twin)| face < twin)
            .find(|&(face, twin)| solid.ring(face) != solid.ring(twin).reversed())
    };
    match (0..solid.mesh.cells.len() as u32).into_par_iter().with_min_len(1024).find_map_first(folded) {
        Some((face, twin)) => {
            let cells = [face.cell as usize, twin.cell as usize];
            Err(overlapping(cells, turned, solid.numbers, |cell| solid.named(cell as u32), REMESH))
        }
        None => Ok(()),
    }
}
