//! The surfaces of cracks in a solid.

use super::mesh::unreadable;
use super::site::Site;
use crate::job::error::{Checked, Mistake};
use crate::job::key::Key;
use crate::mesh::geometry::{bounds, scale};
use crate::mesh::places::surface::{has_area, of_face};
use crate::mesh::places::{Location, faces_through};
use crate::mesh::triangles::{Triangle, nearest_on_triangle};
use crate::mesh::{self, Face, Mesh};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::FxHashSet;
use std::path::Path;

/// The group's faces inside the body, or if it has none, those that its nodes cover.
pub fn of_group(name: &str, key: &Key, site: &Site) -> Checked<Vec<Triangle>> {
    let (mesh, group) = (site.mesh, site.group(name, key)?);
    let refusal = |problem: &str, cure: &str| {
        Err(Mistake::new(key, format!("the group `{name}` of `{key}` {problem}")).note(cure))
    };
    const CURE: &str =
        "name a physical surface of Gmsh or a *SURFACE of Abaqus, or give the crack as a `polygon`";
    let mut faces = group.faces.clone();
    if faces.is_empty() {
        let nodes: FxHashSet<u32> = group.nodes.iter().copied().collect();
        if mesh.cells.iter().any(|cell| cell.iter().all(|node| nodes.contains(node))) {
            return refusal("fills whole cells, and so is no surface", CURE);
        }
        let all = (0..mesh.cells.len() as u32).flat_map(|cell| {
            (0..mesh.cells.shape(cell).faces().len() as u8).map(move |side| Face { cell, side })
        });
        faces = faces_through(&nodes, all, mesh);
    }
    if faces.is_empty() {
        return refusal("holds no face of a cell", CURE);
    }
    let mut inner =
        Vec::from_iter(faces.into_iter().filter_map(|face| Some(face.min(site.topology.across(face)?))));
    inner.sort_unstable();
    inner.dedup();
    if inner.is_empty() {
        let cure = "a crack needs cells on both sides that share its nodes: for a joint with the rock, mesh some rock too";
        return refusal("lies on the boundary", cure);
    }
    Ok(inner.into_iter().flat_map(|face| of_face(mesh, face)).collect())
}

pub fn of_file(path: &Path, key: &Key, site: &Site) -> Checked<Vec<Triangle>> {
    let key = key.child("file");
    let read = mesh::read_stl(path).map_err(|error| unreadable(&key, path, &error))?;
    let scaled = read.into_iter().map(|corners| corners.map(|corner| scale(corner, site.unit.size)));
    let triangles = Vec::from_iter(scaled.filter(has_area));
    if triangles.is_empty() {
        let message = format!("no triangle of {} has an area", path.display());
        return Err(Mistake::new(&key, message).note("export the surface again"));
    }
    Ok(triangles)
}

/// Says where a surface is, for one that may have missed the body.
pub fn span_note(triangles: &[Triangle], site: &Site) -> String {
    let [low, high] = bounds(triangles.as_flattened().iter().copied()).map(|corner| site.spell(corner));
    format!("the surface spans {low} to {high}, and {}", site.span_note())
}

/// The cells that hold the point of some triangle nearest to their middle: all that the surface does more than graze.
pub fn cells_met(triangles: &[Triangle], mesh: &Mesh) -> Vec<u32> {
    let boxes = triangles.iter().map(|triangle| {
        let [low, high] = bounds(*triangle);
        GeomWithData::new(Rectangle::from_corners(low, high), triangle)
    });
    let tree = RTree::bulk_load(boxes.collect());
    let is_met = |&cell: &u32| {
        let [low, high] = bounds(mesh.places(cell));
        tree.locate_in_envelope_intersecting(AABB::from_corners(low, high)).any(|near| {
            Location::in_cell(mesh, cell, nearest_on_triangle(mesh.middle(cell), near.data)).is_some()
        })
    };
    (0..mesh.cells.len() as u32).into_par_iter().filter(is_met).collect()
}
