//! The border of each material, thinned to what a picture needs.

use crate::analysis::model::Model;
use crate::mesh::geometry::{bounds, cross, distance, dot, sub};
use crate::mesh::{Edge, Mesh};
use std::collections::BTreeMap;

/// Vertices along a straight border as long as the body's diagonal.
const VERTICES_A_DIAGONAL: f64 = 80.0;
/// A border that has turned by this many radians gets a vertex.
const LEAST_TURN: f64 = 0.15;
const MOST_VERTICES: usize = 3000;

/// A closed border of a material, as nodes with the material on their left.
#[derive(Debug, PartialEq)]
pub struct Ring {
    pub material: u32,
    pub nodes: Vec<u32>,
}

pub fn rings(model: &Model) -> Vec<Ring> {
    let material = |edge: &Edge| model.cell_materials[edge.cell as usize];
    let mut edges = model.topology.boundary.clone();
    if model.materials.len() > 1 {
        let cells = 0..model.mesh.cells.len() as u32;
        let all = cells.flat_map(|cell| (0..4).map(move |side| Edge { cell, side }));
        edges.extend(all.filter(|edge| {
            model.topology.across(*edge).is_some_and(|twin| material(&twin) != material(edge))
        }));
    }
    thinned(&model.mesh, chained(&model.mesh, edges.iter().map(|edge| (material(edge), *edge))))
}

fn chained(mesh: &Mesh, edges: impl Iterator<Item = (u32, Edge)>) -> Vec<Ring> {
    // Where a material touches itself, two edges start at one node; their mid-side nodes tell them apart.
    let mut unused = BTreeMap::new();
    for (material, edge) in edges {
        let [start, middle, end] = mesh.edge_nodes(edge);
        unused.insert((material, start, middle), end);
    }
    let mut rings = Vec::new();
    while let Some((&(material, mut at, _), _)) = unused.first_key_value() {
        let mut nodes = Vec::new();
        while let Some((&key, &end)) = unused.range((material, at, 0)..=(material, at, u32::MAX)).next() {
            unused.remove(&key);
            nodes.extend([at, key.2]);
            at = end;
        }
        rings.push(Ring { material, nodes });
    }
    rings
}

fn thinned(mesh: &Mesh, mut rings: Vec<Ring>) -> Vec<Ring> {
    let point = |node: u32| mesh.point(node);
    let [low, high] = bounds(rings.iter().flat_map(|ring| &ring.nodes).map(|&node| point(node)));
    let spacing = distance(low, high) / VERTICES_A_DIAGONAL;
    for ring in &mut rings {
        let mut kept = vec![ring.nodes[0]];
        let mut turned = 0.0;
        for (index, &node) in ring.nodes.iter().enumerate().skip(1) {
            let (here, next) = (point(node), point(ring.nodes[(index + 1) % ring.nodes.len()]));
            let (before, after) = (sub(here, point(ring.nodes[index - 1])), sub(next, here));
            turned += cross(before, after).atan2(dot(before, after)).abs();
            if turned >= LEAST_TURN || distance(point(kept[kept.len() - 1]), next) > spacing {
                kept.push(node);
                turned = 0.0;
            }
        }
        ring.nodes = kept;
    }
    // Jagged borders and swarms of holes turn at every node. The smallest of them vanish.
    let stride = rings.iter().map(|ring| ring.nodes.len()).sum::<usize>().div_ceil(MOST_VERTICES);
    let longest = (0..rings.len()).max_by_key(|&ring| rings[ring].nodes.len().min(MOST_VERTICES / 8));
    for (index, ring) in rings.iter_mut().enumerate() {
        if Some(index) != longest || ring.nodes.len() > MOST_VERTICES / 8 {
            ring.nodes = ring.nodes.iter().copied().step_by(stride).collect();
        }
    }
    rings.retain(|ring| ring.nodes.len() >= 3);
    rings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Topology;

    #[test]
    fn a_fine_plate_with_a_hole_keeps_its_area_with_few_vertices() {
        let mut mesh = Mesh::grid(200, 200, |point| point);
        let in_hole = |cell: &u32| mesh.centre(*cell).iter().all(|at| (0.4..0.6).contains(at));
        mesh.cells = (0..40_000).filter(|cell| !in_hole(cell)).map(|cell| mesh.quad(cell)).collect();
        let edges = Topology::new(&mesh).boundary.into_iter().map(|edge| (0, edge));
        let rings = thinned(&mesh, chained(&mesh, edges));
        let sides = rings.iter().flat_map(|ring| ring.nodes.iter().zip(ring.nodes.iter().cycle().skip(1)));
        let areas = sides.map(|(&a, &b)| 0.5 * cross(mesh.point(a), mesh.point(b)));
        assert_eq!(rings.len(), 2);
        assert!(areas.clone().count() < 350);
        assert!((areas.sum::<f64>() - 0.96).abs() < 1e-12);
    }
}
