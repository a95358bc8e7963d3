//! Finds faces of a solid's boundary that lie on each other, and cells that reach into others.

use super::Solid;
use super::skin::normal;
use crate::mesh::file::MeshError;
use crate::mesh::file::contact::{Contact, JOIN, TOUCHING, parts_overlap, parts_touch};
use crate::mesh::file::error::located;
use crate::mesh::geometry::{add, bounds, distance, dot, lerp, sub};
use crate::mesh::raw::{ABSENT, distinct};
use crate::mesh::{Face, Parts, Shape, Vector};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeObject};
use rustc_hash::FxHashSet;

/// Faces can lie on each other only if the cosine between their normals is below this.
const FACING: f64 = -0.7;
/// A face is tried at its centre, and at this share of the way from there to each corner.
const NEAR_CORNER: f64 = 0.8;
/// Within one part, a node may reach this share of a cell into it: the sides of a curved slit need not match.
const SLIT_OVERLAP: f64 = 0.1;
/// No more of the faces on one face are kept, so that cells heaped on each other cannot fill the memory.
const MOST_TOUCHING: usize = 16;

pub fn survey(solid: &Solid, has_ties: bool) -> Contact {
    let cells = 0..solid.mesh.cells.len() as u32;
    let mut parts = Parts::new(cells.len());
    for cell in cells.clone() {
        solid.topology.neighbours(cell).for_each(|neighbour| parts.join(cell, neighbour));
    }
    let part_of_cell = Vec::from_iter(cells.clone().map(|cell| parts.root(cell)));
    let parts = cells.filter(|&cell| part_of_cell[cell as usize] == cell).count();
    let slit = check_shapes_match(solid).and_then(|()| slit(solid, &part_of_cell)).and_then(|slit| {
        check_overlap(solid, &part_of_cell)?;
        if has_ties && parts > 1 {
            let problem = format!("the mesh has {parts} parts, and the file's *TIE does not join them here");
            return Err(MeshError::new(problem, JOIN));
        }
        Ok(slit)
    });
    Contact::new(parts, slit, "face")
}

/// Two triangles on a quadrilateral share its corners, but part along their diagonal.
fn check_shapes_match(solid: &Solid) -> Result<(), MeshError> {
    for &face in &solid.topology.boundary {
        let ring = solid.ring(face);
        if ring.corners().len() == 3
            && let Some(other) =
                solid.faces_at(ring.corners()).find(|&it| solid.ring(it).corners().len() == 4)
        {
            return Err(MeshError::new(
                format!(
                    "{} has a quadrilateral face against triangles, such as that of element {}, so the cells are \
                     not joined",
                    solid.named(other.cell),
                    solid.numbers[face.cell as usize]
                ),
                "let tetrahedra meet only triangles, such as the ends of wedges, or use only tetrahedra",
            ));
        }
    }
    Ok(())
}

/// A face of the boundary.
struct Patch {
    face: Face,
    places: Vec<Vector>,
    normal: Vector,
    /// Another one touches it within this distance.
    gap: f64,
}

impl Patch {
    fn new(solid: &Solid, face: Face) -> Self {
        let (mesh, corners) = (solid.mesh, solid.corners(face.cell));
        let length = |ends: &[usize; 2]| {
            let [from, to] = ends.map(|end| mesh.nodes[corners[end] as usize]);
            distance(from, to)
        };
        let shortest = mesh.cells.shape(face.cell).edges().iter().map(length).fold(f64::MAX, f64::min);
        Self { face, places: mesh.face_places(face), normal: normal(mesh, face), gap: TOUCHING * shortest }
    }

    /// A place of this one that lies on the other.
    fn touches(&self, other: &Self) -> Option<Vector> {
        if self.face.cell == other.face.cell || dot(self.normal, other.normal) > FACING {
            return None;
        }
        let [shape, other_shape] = [self, other].map(|patch| Shape::with_nodes(patch.places.len()));
        let near_corners =
            (0..shape.corners()).map(|corner| lerp(shape.centre(), shape.natural(corner), NEAR_CORNER));
        let samples = [shape.centre()].into_iter().chain(near_corners);
        samples.map(|at| shape.functions(at).mapping(&self.places).place).find(|&place| {
            other_shape.natural_of(&other.places, place).is_some_and(|at| {
                other_shape.excess(at) < TOUCHING
                    && distance(other_shape.functions(at).mapping(&other.places).place, place)
                        <= self.gap.min(other.gap)
            })
        })
    }
}

/// The box round a cell or a face. A curved one bulges past its nodes by less than its mid-side nodes are offset.
fn envelope(places: &[Vector], margin: f64) -> AABB<Vector> {
    let shape = Shape::with_nodes(places.len());
    let offset = |(&middle, &[from, to]): (&Vector, &[usize; 2])| {
        distance(middle, lerp(places[from], places[to], 0.5))
    };
    let margin = margin + places[shape.corners()..].iter().zip(shape.edges()).map(offset).fold(0.0, f64::max);
    let [low, high] = bounds(places.iter().copied());
    AABB::from_corners(sub(low, [margin; 3]), add(high, [margin; 3]))
}

/// A place on a slit, if there is one. A seam within one part is a slit if it has a doubled node, as a notch has at
/// its mouth. Otherwise its faces do not match.
fn slit(solid: &Solid, part_of_cell: &[u32]) -> Result<Option<String>, MeshError> {
    let patches = Vec::from_iter(solid.topology.boundary.iter().map(|&face| Patch::new(solid, face)));
    let boxed = |(index, patch): (usize, &Patch)| {
        GeomWithData::new(Rectangle::from_aabb(envelope(&patch.places, patch.gap)), index)
    };
    let tree = RTree::bulk_load(patches.iter().enumerate().map(boxed).collect());
    let touching = |(index, patch): (usize, &Patch)| {
        let near = tree.locate_in_envelope_intersecting(boxed((index, patch)).envelope());
        let pairs = near.filter_map(|other| Some((index, other.data, patch.touches(&patches[other.data])?)));
        Vec::from_iter(pairs.take(MOST_TOUCHING))
    };
    let pairs: Vec<_> = patches.par_iter().enumerate().with_min_len(256).flat_map_iter(touching).collect();

    let (mut seams, mut doubled) = (Parts::new(solid.mesh.nodes.len()), Vec::new());
    let place = |node: u32| solid.mesh.nodes[node as usize];
    for &(first, second, at) in &pairs {
        let (first, second) = (&patches[first], &patches[second]);
        if part_of_cell[first.face.cell as usize] != part_of_cell[second.face.cell as usize] {
            return Err(parts_touch(located(at)));
        }
        for &node in solid.ring(first.face).corners() {
            for &other in solid.ring(second.face).corners() {
                seams.join(node, other);
                doubled.extend(
                    (node != other && distance(place(node), place(other)) <= first.gap).then_some(node),
                );
            }
        }
    }
    let slits: FxHashSet<u32> = doubled.iter().map(|&node| seams.root(node)).collect();
    let mut is_slit =
        |patch: usize| slits.contains(&seams.root(solid.ring(patches[patch].face).corners()[0]));
    if let Some(&(first, second, at)) = pairs.iter().find(|pair| !is_slit(pair.0)) {
        let [first, second] = [first, second].map(|patch| solid.numbers[patches[patch].face.cell as usize]);
        return Err(MeshError::new(
            format!("elements {first} and {second} touch near {} with faces that do not match", located(at)),
            "mesh again so that neighbours share whole faces; ties and constraints on hanging nodes are not read",
        ));
    }
    Ok(doubled.first().map(|&node| located(place(node))))
}

/// No corner on the boundary, and no centre of a cell there, may lie inside another cell.
fn check_overlap(solid: &Solid, part_of_cell: &[u32]) -> Result<(), MeshError> {
    let (mesh, boundary) = (solid.mesh, &solid.topology.boundary);
    let corners = distinct(boundary.iter().flat_map(|&face| solid.ring(face).corners().to_vec()).collect());
    let corners =
        corners.into_iter().map(|node| (mesh.nodes[node as usize], (solid.incidence.at(node)[0], node)));
    let centres = distinct(boundary.iter().map(|face| face.cell).collect()).into_iter().map(|cell| {
        let (shape, places) = (mesh.cells.shape(cell), Vec::from_iter(mesh.places(cell)));
        (shape.functions(shape.centre()).mapping(&places).place, (cell, ABSENT))
    });
    let tree = RTree::bulk_load(
        corners.chain(centres).map(|(place, owner)| GeomWithData::new(place, owner)).collect(),
    );
    let intrusion = |cell: u32| {
        let (shape, places) = (mesh.cells.shape(cell), Vec::from_iter(mesh.places(cell)));
        tree.locate_in_envelope(envelope(&places, 0.0)).find_map(|point| {
            let (place, (owner, node)) = (*point.geom(), point.data);
            if owner == cell || solid.corners(cell).contains(&node) {
                return None;
            }
            let depth = -shape.excess(shape.natural_of(&places, place)?);
            if part_of_cell[owner as usize] != part_of_cell[cell as usize] {
                return (depth > TOUCHING).then(|| parts_overlap(located(place)));
            }
            (depth > SLIT_OVERLAP).then(|| {
                MeshError::new(
                    format!("{} overlaps element {}", solid.named(cell), solid.numbers[owner as usize]),
                    "the body passes through itself there: mend its geometry, and mesh it again",
                )
            })
        })
    };
    (0..mesh.cells.len() as u32)
        .into_par_iter()
        .with_min_len(1024)
        .find_map_first(intrusion)
        .map_or(Ok(()), Err)
}
