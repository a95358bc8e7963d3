//! Finds boundaries that lie on each other: parts that were never joined, hanging nodes, and slits.

use super::MeshError;
use super::error::located;
use crate::mesh::Parts;
use crate::mesh::edges::{EdgeTable, Side};
use crate::mesh::geometry::{self, add, distance, lerp, on_parabola, parabola_slope, projection};
use crate::mesh::raw::ABSENT;
use crate::mesh::{Point, RawMesh};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};
use rustc_hash::{FxHashMap, FxHashSet};

/// Boundaries touch where their gap is less than this share of their edges' length.
pub const TOUCHING: f64 = 1e-3;

pub const JOIN: &str = "make them share their nodes: in Gmsh use `Coherence` or `BooleanFragments` before meshing; in \
                    Abaqus merge the instances, since ties and contact are not read. A joint is a `crack` in the job";

pub struct Contact {
    /// Sets of cells that hang together by their edges, or in a solid by their faces.
    pub parts: usize,
    pub unjoined: Option<MeshError>,
    pub notes: Vec<String>,
}

pub fn survey(raw: &RawMesh, edges: &EdgeTable) -> Contact {
    let boundary = Boundary::new(raw, edges);
    let parts =
        boundary.part_of_cell.iter().enumerate().filter(|&(cell, &part)| cell == part as usize).count();
    let slit = boundary
        .slit()
        .and_then(|slit| if parts > 1 { boundary.check_overlap().map(|()| slit) } else { Ok(slit) });
    Contact::new(parts, slit.map(|slit| slit.map(located)), "edge")
}

impl Contact {
    /// `slit` is the place of one, if there is any. Neighbours share a `side`.
    pub fn new(parts: usize, slit: Result<Option<String>, MeshError>, side: &str) -> Self {
        let mut notes = Vec::new();
        if let Ok(Some(place)) = &slit {
            notes.push(format!(
                "cells touch without sharing nodes near {place}, which is taken as a notch of no width. If the body \
                 should be whole there, merge the nodes (in Gmsh: `Coherence`)"
));
        }
        if parts > 1 && slit.is_ok() {
            notes.push(format!(
                "the mesh has {parts} parts that share no {side}, so each needs supports of its own"
            ));
        }
        Self { parts, unjoined: slit.err(), notes }
    }
}

pub fn parts_touch(place: String) -> MeshError {
    MeshError::new(format!("two parts touch without sharing nodes, near {place}"), JOIN)
}

pub fn parts_overlap(place: String) -> MeshError {
    MeshError::new(
        format!("two parts overlap without sharing nodes, near {place}"),
        format!("move them apart, or {JOIN}"),
    )
}

#[derive(Clone, Copy)]
struct Corner {
    node: u32,
    part: u32,
    shortest_edge: f64,
}

struct Boundary<'a> {
    raw: &'a RawMesh,
    sides: Vec<Side>,
    corners: RTree<GeomWithData<Point, Corner>>,
    /// A part is known by its first cell.
    part_of_cell: Vec<u32>,
}

impl<'a> Boundary<'a> {
    fn new(raw: &'a RawMesh, edges: &EdgeTable) -> Self {
        let (mut parts, mut sides) = (Parts::new(raw.cells.len()), Vec::new());
        for edge in edges.all() {
            match *edge {
                [first, second] => parts.join(first.cell() as u32, second.cell() as u32),
                _ => sides.push(edge[0]),
            }
        }
        let part_of_cell: Vec<u32> = (0..raw.cells.len() as u32).map(|cell| parts.root(cell)).collect();
        let mut shortest = FxHashMap::default();
        for side in &sides {
            let ends = side.ends(&raw.cells);
            let length = distance(raw.nodes[ends[0] as usize], raw.nodes[ends[1] as usize]);
            for node in ends {
                let least = shortest.entry((node, part_of_cell[side.cell()])).or_insert(length);
                *least = length.min(*least);
            }
        }
        let corners = shortest.into_iter().map(|((node, part), shortest_edge)| {
            GeomWithData::new(raw.nodes[node as usize], Corner { node, part, shortest_edge })
        });
        Self { raw, sides, corners: RTree::bulk_load(corners.collect()), part_of_cell }
    }

    fn curve(&self, ends: [u32; 2], middle: u32) -> [Point; 3] {
        let [start, end] = ends.map(|node| self.raw.nodes[node as usize]);
        [start, if middle == ABSENT { lerp(start, end, 0.5) } else { self.raw.nodes[middle as usize] }, end]
    }

    fn corners_near(&self, points: &[Point], margin: f64) -> impl Iterator<Item = (Point, Corner)> {
        let [low, high] = geometry::bounds(points.iter().copied());
        let around = AABB::from_corners(add(low, [-margin; 2]), add(high, [margin; 2]));
        self.corners.locate_in_envelope(around).map(|corner| (*corner.geom(), corner.data))
    }

    /// A point on a slit, if there is one. A seam within one part is a slit if it has a doubled node, as a
    /// notch has at its mouth. Otherwise its nodes hang.
    fn slit(&self) -> Result<Option<Point>, MeshError> {
        let mut seams = Parts::new(self.raw.nodes.len());
        let (mut doubled, mut hanging) = (Vec::new(), Vec::new());
        for side in &self.sides {
            let ends = side.ends(&self.raw.cells);
            let curve = self.curve(ends, side.middle(&self.raw.cells));
            let length = distance(curve[0], curve[2]);
            let margin = TOUCHING * length + distance(curve[1], lerp(curve[0], curve[2], 0.5));
            for (point, corner) in self.corners_near(&curve, margin) {
                let gap = TOUCHING * length.min(corner.shortest_edge);
                if ends.contains(&corner.node) || distance_to_curve(point, curve) > gap {
                    continue;
                }
                if corner.part != self.part_of_cell[side.cell()] {
                    return Err(parts_touch(located(point)));
                }
                ends.into_iter().for_each(|end| seams.join(end, corner.node));
                let at_an_end = distance(point, curve[0]).min(distance(point, curve[2])) <= gap;
                if at_an_end { &mut doubled } else { &mut hanging }.push(corner.node);
            }
        }
        let slits: FxHashSet<u32> = doubled.iter().map(|&node| seams.root(node)).collect();
        if let Some(&node) = hanging.iter().find(|&&node| !slits.contains(&seams.root(node))) {
            let place = located(self.raw.nodes[node as usize]);
            return Err(MeshError::new(
                format!(
                    "cells touch without sharing nodes: the node at {place} hangs inside an edge of its neighbour"
                ),
                "mesh again so that neighbours share whole edges; constraints on hanging nodes are not read",
            ));
        }
        Ok(doubled.first().map(|&node| self.raw.nodes[node as usize]))
    }

    /// No part may reach into another, as two do that were meshed apart along a curve.
    fn check_overlap(&self) -> Result<(), MeshError> {
        let mut outline = Vec::new();
        for (cell, &part) in self.raw.cells.iter().zip(&self.part_of_cell) {
            outline.clear();
            for side in 0..cell.sides() {
                outline.extend(&self.curve(cell.ends(side), cell.middles[side])[..2]);
            }
            let intrudes = |(point, corner): &(Point, Corner)| {
                corner.part != part
                    && !cell.corners.contains(&corner.node)
                    && geometry::encloses(&outline, *point)
            };
            if let Some((point, _)) = self.corners_near(&outline, 0.0).find(intrudes) {
                return Err(parts_overlap(located(point)));
            }
        }
        Ok(())
    }
}

fn distance_to_curve(point: Point, curve: [Point; 3]) -> f64 {
    let mut share = 0.5;
    for _ in 0..4 {
        let foot = on_parabola(curve, share);
        share = (share + projection(point, foot, add(foot, parabola_slope(curve, share)))).clamp(0.0, 1.0);
    }
    distance(point, on_parabola(curve, share))
}
