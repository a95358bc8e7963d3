//! What the cracks in one cell of a solid add to its strain. It is the formula of a section, for any number of regions:
//!
//! ```text
//! E z = Σ B [(Hᵢ − s) wᵢ] + a constant, such that
//! ∫ E z dV = ∫cracks sym(w⊗n) dA + Σ faces ∫ sym(Σ Σᵢ Nᵢ (Hᵢ − H) wᵢ ⊗ m) dA
//! ```
//!
//! The first sums run over a tree of interfaces that joins the regions, and H marks the regions beyond each. Two cells
//! may choose different trees, so each takes the mean of their terms for the face between them. These then cancel, and
//! a uniform stress gives every point its exact traction on any mesh.

use super::division::Division;
use super::field::JumpField;
use super::simplices::Polygon;
use crate::crack::Medium;
use crate::element::{Offset, Tensor, dyad};
use crate::jumps::assembly::Offsets;
use crate::jumps::{CutFace, entry};
use crate::law::modes::add_scaled;
use crate::mesh::geometry::{add, dot, in_plane, mean, scale, sub, without};
use crate::mesh::shape::fan;
use crate::mesh::triangles::area_vector;
use crate::mesh::{Face, Parts, Shape, Vector};

/// For some unknowns, their part in ∫ E dV.
pub type Terms = Vec<(usize, Tensor)>;

/// An interface of the tree.
struct Link {
    /// H of each region.
    marks: Vec<f64>,
    /// wᵢ for a unit of each unknown.
    jumps: Vec<(usize, Vec<Vector>)>,
}

/// A convex part of a face, in that face's natural coordinates.
struct FacePart {
    region: usize,
    corners: Vec<Vector>,
}

#[derive(Default)]
pub struct Cut {
    /// So far without the faces inside the body.
    pub offsets: Offsets,
    /// The terms of each of those, as this cell has them.
    pub inner_faces: Vec<(Face, Terms)>,
    pub outer_faces: Vec<CutFace>,
    /// The volume of each region.
    pub volumes: Vec<f64>,
}

/// `branches` has that of each interface. The largest interfaces come first, and last any that has no points.
fn tree(medium: &Medium, division: &Division, field: &JumpField, branches: &[usize]) -> Vec<Link> {
    let (mesh, interfaces, count) = (medium.mesh(), &division.interfaces, division.region_bound());
    let mut order = Vec::from_iter(0..interfaces.len());
    let worth = |index: usize| if field.has_points(branches[index]) { interfaces[index].area } else { -1.0 };
    order.sort_by(|&a, &b| worth(b).total_cmp(&worth(a)));
    let (mut joined, sides) =
        (Parts::new(count), |index: usize| interfaces[index].regions.map(|it| it as u32));
    order.retain(|&index| {
        let [minus, plus] = sides(index).map(|region| joined.root(region));
        joined.join(minus, plus);
        minus != plus
    });
    let link = |&index: &usize| {
        let mut halves = Parts::new(count);
        order
            .iter()
            .filter(|&&other| other != index)
            .for_each(|&other| halves.join(sides(other)[0], sides(other)[1]));
        let marks =
            (0..count as u32).map(|region| f64::from(halves.root(region) == halves.root(sides(index)[1])));
        let (nodes, mut jumps) = (&mesh.cells[division.cell as usize], Vec::<(usize, Vec<Vector>)>::new());
        for (local, &node) in nodes.iter().enumerate() {
            for (unknown, jump) in field.at_node(mesh, branches[index], node) {
                let own = entry(&mut jumps, unknown);
                own.resize(nodes.len(), [0.0; 3]);
                own[local] = jump;
            }
        }
        Link { marks: marks.collect(), jumps }
    };
    order.iter().map(link).collect()
}

/// The parts of each face, and the volume of each region in the cell with straight edges.
fn face_parts(medium: &Medium, division: &Division) -> (Vec<Vec<FacePart>>, Vec<f64>) {
    let (simplices, mut volumes) = (division.simplices(), vec![0.0; division.region_bound()]);
    let places = simplices.places(medium.mesh(), division.cell);
    let cone = |corners: &[Vector]| dot(sub(corners[0], places[0]), area_vector(corners)) / 3.0;
    for interface in &division.interfaces {
        let volume: f64 = interface.pieces.iter().map(|piece| cone(&piece.places)).sum();
        volumes[interface.regions[0]] += volume;
        volumes[interface.regions[1]] -= volume;
    }
    let parts_of = |(side, triangles): (usize, &Vec<[usize; 3]>)| {
        let (nodes, shape, mut parts) =
            (division.shape.faces()[side], division.shape.face_shape(side), Vec::new());
        let on_face =
            |corner: &usize| shape.natural(nodes.iter().position(|node| node == corner).unwrap_or(0));
        for vertices in triangles.iter().map(|&[a, b, c]| [a, b, c, c]) {
            let naturals = vertices.map(|vertex| mean(simplices.vertices[vertex].iter().map(on_face)));
            for (signs, polygon) in Polygon::base().divided(division.on(vertices)) {
                let region = division.region(signs);
                volumes[region] += cone(&polygon.corners(vertices.map(|vertex| places[vertex])));
                parts.push(FacePart { region, corners: polygon.corners(naturals) });
            }
        }
        parts
    };
    (simplices.faces.iter().enumerate().map(parts_of).collect(), volumes)
}

impl Cut {
    pub fn new(medium: &Medium, division: &Division, field: &JumpField, branches: &[usize]) -> Self {
        let (links, (parts, volumes)) =
            (tree(medium, division, field, branches), face_parts(medium, division));
        let regions = Vec::from_iter(division.node_signs().into_iter().map(|signs| division.region(signs)));
        let (total, mut cut) = (volumes.iter().sum::<f64>(), Self::default());
        for Link { marks, jumps } in &links {
            let share = (crate::law::modes::inner(marks, &volumes) / total).clamp(0.0, 1.0);
            for (unknown, jumps) in jumps {
                let nodal = cut.offset(*unknown, regions.len()).nodal.iter_mut().zip(jumps).zip(&regions);
                nodal
                    .for_each(|((sum, &jump), &region)| *sum = add(*sum, scale(jump, marks[region] - share)));
            }
        }
        for (side, parts) in (0..).zip(parts) {
            cut.add_face(medium, Face { cell: division.cell, side }, &parts, (&links, &regions));
        }
        if division.shape == Shape::Tetrahedron {
            cut.follow_gauss_points(medium, division.cell);
        }
        Self { volumes, ..cut }
    }

    pub fn offset(&mut self, unknown: usize, nodes: usize) -> &mut Offset {
        let offset = entry(&mut self.offsets, unknown);
        offset.nodal.resize(nodes, [0.0; 3]);
        offset
    }

    /// `regions` has that of each node.
    fn add_face(
        &mut self,
        medium: &Medium,
        face: Face,
        parts: &[FacePart],
        (links, regions): (&[Link], &[usize]),
    ) {
        let (mesh, mut terms) = (medium.mesh(), Terms::new());
        if parts.iter().all(|part| part.region == parts[0].region) {
            return;
        }
        let (shape, places) = (mesh.face_shape(face), mesh.face_places(face));
        let (nodes, is_outer) = (
            mesh.cells.shape(face.cell).faces()[usize::from(face.side)],
            medium.topology.across(face).is_none(),
        );
        // A support takes its own traction's work, so what it holds is left out.
        let held = if is_outer { medium.held_directions(face) } else { Vec::new() };
        let mut by_region = Vec::<(usize, Vec<&[Vector]>)>::new();
        parts.iter().for_each(|part| entry(&mut by_region, part.region).push(&part.corners));
        for (region, polygons) in by_region {
            // ∫ Nᵢ m dA.
            let mut areas = vec![[0.0; 3]; nodes.len()];
            for (at, weight, [first, second]) in polygons.iter().flat_map(|corners| fan(corners)) {
                let functions = shape.functions(at);
                let area = scale(
                    functions.mapping(&places).normal(),
                    weight * (first[0] * second[1] - first[1] * second[0]),
                );
                areas
                    .iter_mut()
                    .zip(functions.values)
                    .for_each(|(sum, value)| *sum = add(*sum, scale(area, value)));
            }
            // (H − Hᵢ) wᵢ.
            let mut beyond = Vec::<(usize, Vec<Vector>)>::new();
            for (marks, (unknown, jumps)) in
                links.iter().flat_map(|it| it.jumps.iter().map(|jumps| (&it.marks, jumps)))
            {
                let own = entry(&mut beyond, *unknown);
                own.resize(nodes.len(), [0.0; 3]);
                for (sum, &node) in own.iter_mut().zip(nodes) {
                    let free = held.iter().copied().fold(jumps[node], without);
                    *sum = add(*sum, scale(free, marks[region] - marks[regions[node]]));
                }
            }
            beyond.retain(|(_, own)| own.iter().any(|jump| *jump != [0.0; 3]));
            for (unknown, own) in &beyond {
                let sum = entry(&mut terms, *unknown);
                own.iter().zip(&areas).for_each(|(&jump, &area)| add_scaled(sum, -1.0, &dyad(3, jump, area)));
            }
            let parts = polygons.iter().map(|corners| corners.iter().copied().map(in_plane).collect());
            self.outer_faces.extend(is_outer.then(|| CutFace {
                face,
                parts: parts.collect(),
                jumps: beyond,
            }));
        }
        if is_outer {
            self.add_terms(1.0, &terms, regions.len());
        } else {
            self.inner_faces.push((face, terms));
        }
    }

    pub fn add_terms(&mut self, factor: f64, terms: &[(usize, Tensor)], nodes: usize) {
        terms
            .iter()
            .for_each(|(unknown, term)| add_scaled(&mut self.offset(*unknown, nodes).integral, factor, term));
    }

    /// Four Gauss points miss some of ∫ ∇N dV in a curved tetrahedron. E must miss as much, or a part that moves
    /// rigidly would be strained.
    fn follow_gauss_points(&mut self, medium: &Medium, cell: u32) {
        let (mesh, mut missed) = (medium.mesh(), [[0.0; 3]; 10]);
        medium.bulk.element(cell).visit_points(|_, volume, gradients| {
            missed
                .iter_mut()
                .zip(gradients)
                .for_each(|(sum, gradient)| *sum = add(*sum, scale(gradient, volume)));
        });
        for (side, nodes) in (0..).zip(Shape::Tetrahedron.faces()) {
            let places = mesh.face_places(Face { cell, side });
            for (functions, weight) in Shape::Triangle.rule().iter() {
                let area = scale(functions.mapping(&places).normal(), weight);
                nodes
                    .iter()
                    .zip(functions.values)
                    .for_each(|(&node, value)| missed[node] = sub(missed[node], scale(area, value)));
            }
        }
        for (_, Offset { nodal, integral }) in &mut self.offsets {
            nodal
                .iter()
                .zip(missed)
                .for_each(|(&jump, missed)| add_scaled(integral, 1.0, &dyad(3, jump, missed)));
        }
    }
}
