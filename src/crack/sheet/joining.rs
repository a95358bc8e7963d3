//! Joins the parts that lie rim to rim, or on each other, into sheets.

use super::parts::{Part, SHARP};
use super::{Beyond, REACH, Rim, Sheet, shortest_edge};
use crate::mesh::geometry::{
    add, bounds, distance, distance_to_segment, dot, length, lerp, projection, scale, sub, unit,
};
use crate::mesh::triangles::{TriangleTree, area_vector};
use crate::mesh::{Mesh, Vector};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};
use std::collections::BTreeMap;

/// Surfaces within this share of a cell of each other, and parallel, are one.
const SAME_PLACE: f64 = 0.02;
/// The cosine of the angle within which two rims run together: 25°.
const ALONGSIDE: f64 = 0.9;
/// That of the sharpest fold in one sheet: 45°. At a sharper one, each part ends on the other.
const SHARPEST_FOLD: f64 = 0.7;
/// A level set rounds a kink off. One between parts that are this many cells wide, along an edge twice as long, is kept
/// sharp instead: each part ends on the other.
const WIDE: f64 = 1.5;
/// Bounds the work for a rim that lies far outside the body.
const MOST_STRETCHES: f64 = 4096.0;

/// A place lies in one of so many cells whose middles are nearest.
const CELLS_TRIED: usize = 40;

fn holds(mesh: &Mesh, cell: u32, (middle, radius): (Vector, f64), place: Vector) -> bool {
    let (shape, places) = (mesh.cells.shape(cell), || Vec::from_iter(mesh.places(cell)));
    distance(middle, place) <= radius
        && shape.natural_of(&places(), place).is_some_and(|at| shape.excess(at) < 1e-6)
}

/// From its middle to its furthest node.
fn radius(mesh: &Mesh, cell: u32) -> f64 {
    let middle = mesh.middle(cell);
    mesh.places(cell).map(|place| distance(place, middle)).fold(0.0, f64::max)
}

fn cells_near(mesh: &Mesh, spheres: &[(Vector, f64)], part: &Part) -> Vec<u32> {
    let tree = TriangleTree::new(part.tiles.iter().map(|tile| tile.corners).enumerate());
    let [low, high] = bounds(part.tiles.iter().flat_map(|tile| tile.corners));
    let is_near = |&cell: &u32| {
        let (middle, radius) = spheres[cell as usize];
        (0..3).all(|axis| middle[axis] + 3.0 * radius > low[axis] && middle[axis] - 3.0 * radius < high[axis])
            && tree.nearest(middle).is_some_and(|(_, gap)| gap < radius + REACH * shortest_edge(mesh, cell))
    };
    (0..spheres.len() as u32).into_par_iter().with_min_len(1024).filter(is_near).collect()
}

/// A stretch of rim that is about a cell long.
struct Stretch {
    part: usize,
    ends: [Vector; 2],
    outward: Vector,
    /// That of the cells there; none outside the body.
    size: Option<f64>,
    is_body: bool,
    /// The lesser of its part's width and half the length of its edge.
    room: f64,
    /// Whether the sheet goes on beyond it.
    is_joined: bool,
}

impl Stretch {
    fn middle(&self) -> Vector {
        lerp(self.ends[0], self.ends[1], 0.5)
    }

    fn heading(&self) -> Vector {
        unit(sub(self.ends[1], self.ends[0]))
    }
}

fn stretches(
    mesh: &Mesh,
    spheres: &[(Vector, f64)],
    index: usize,
    part: &Part,
    cells: &[u32],
) -> Vec<Stretch> {
    let near = RTree::bulk_load(
        cells.iter().map(|&cell| GeomWithData::new(spheres[cell as usize].0, cell)).collect(),
    );
    let least = cells.iter().map(|&cell| shortest_edge(mesh, cell)).fold(f64::INFINITY, f64::min);
    let area: f64 = part.tiles.iter().map(|tile| length(area_vector(&tile.corners))).sum();
    let width = area / part.rim.iter().map(|&([from, to], _)| distance(from, to)).fold(0.0, f64::max);
    let mut stretches = Vec::new();
    for &([from, to], outward) in &part.rim {
        let count = (distance(from, to) / least).ceil().clamp(1.0, MOST_STRETCHES);
        for step in 0..count as usize {
            let ends = [step, step + 1].map(|step| lerp(from, to, step as f64 / count));
            let middle = lerp(ends[0], ends[1], 0.5);
            let nearest = near.nearest_neighbor(middle).map(|it| it.data);
            let holding = nearest
                .filter(|&cell| distance(spheres[cell as usize].0, middle) < 1.5 * spheres[cell as usize].1);
            let size = holding.map(|cell| shortest_edge(mesh, cell));
            let is_body = size.is_some_and(|size| {
                let probe = add(middle, scale(outward, 0.5 * size));
                near.nearest_neighbor_iter(probe)
                    .take(CELLS_TRIED)
                    .any(|it| holds(mesh, it.data, spheres[it.data as usize], probe))
            });
            stretches.push(Stretch {
                is_body,
                part: index,
                ends,
                outward,
                size,
                room: width.min(0.5 * distance(from, to)),
                is_joined: false,
            });
        }
    }
    stretches
}

/// For each part, the first of those that it is joined with, and whether it must be turned over to face as that does.
struct Groups(Vec<(usize, bool)>);

impl Groups {
    /// False if they are joined already, and face the wrong way.
    fn join(&mut self, a: usize, b: usize, is_opposed: bool) -> bool {
        let ((first, a_turned), (second, b_turned)) = (self.0[a], self.0[b]);
        let turns = a_turned ^ b_turned ^ is_opposed;
        for member in self.0.iter_mut().filter(|member| first != second && member.0 == first.max(second)) {
            *member = (first.min(second), member.1 ^ turns);
        }
        first != second || !turns
    }
}

/// Where three rims meet, the two that are most in line are joined, and the third ends on them.
fn join_rims(stretches: &mut [Stretch], groups: &mut Groups) {
    let line = |(index, it): (usize, &Stretch)| GeomWithData::new(Line::new(it.ends[0], it.ends[1]), index);
    let tree = RTree::bulk_load(stretches.iter().enumerate().map(line).collect());
    let mut contacts = BTreeMap::<_, Vec<[usize; 2]>>::new();
    for (index, own) in stretches.iter().enumerate() {
        let (size, mut met) = (own.size.unwrap_or(0.0), Vec::new());
        let reach = REACH * size;
        for found in tree.locate_within_distance(own.middle(), reach * reach) {
            let (other, gap) = (
                &stretches[found.data],
                distance_to_segment(own.middle(), found.geom().from, found.geom().to),
            );
            let (along, fold) = (dot(own.heading(), other.heading()), dot(own.outward, other.outward));
            // It must lie beside this stretch, and not just beyond its end.
            let aside = projection(own.middle(), other.ends[0], other.ends[1]);
            let is_beside = gap < reach && (-0.01..=1.01).contains(&aside);
            if other.part != own.part && is_beside && along.abs() > ALONGSIDE && fold < SHARPEST_FOLD {
                let pair = (own.part.min(other.part), own.part.max(other.part), along > 0.0);
                met.push((pair, found.data, fold > -SHARP && own.room.min(other.room) > WIDE * size));
            }
        }
        if met.iter().any(|&(pair, _, is_sharp)| !is_sharp || pair != met[0].0) {
            met.into_iter()
                .for_each(|(pair, other, _)| contacts.entry(pair).or_default().push([index, other]));
        }
    }
    let mut contacts = Vec::from_iter(contacts);
    let fold = |pairs: &[[usize; 2]]| dot(stretches[pairs[0][0]].outward, stretches[pairs[0][1]].outward);
    contacts.sort_by(|a, b| fold(&a.1).total_cmp(&fold(&b.1)));
    for ((a, b, is_opposed), mut pairs) in contacts {
        let count = pairs.len();
        pairs.retain(|pair| pair.iter().all(|&index| !stretches[index].is_joined));
        if 4 * pairs.len() > count && groups.join(a, b, is_opposed) {
            pairs.iter().flatten().for_each(|&index| stretches[index].is_joined = true);
        }
    }
}

/// Two cracks in one place would spend the fracture energy twice.
fn join_doubles(mesh: &Mesh, parts: &[Sheet], stretches: &mut [Stretch], groups: &mut Groups) {
    let lies_on = |part: &Sheet, place: Vector, size: f64| {
        let foot = part.foot(place);
        (foot.height.hypot(foot.beyond) < SAME_PLACE * size).then(|| foot.tile.normal())
    };
    for (a, b) in (0..parts.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let alignment = |&cell: &u32| {
            let (middle, size) = (mesh.middle(cell), shortest_edge(mesh, cell));
            let foot = parts[a].foot(middle);
            let (normal, place) = (foot.tile.normal(), sub(middle, scale(foot.tile.normal(), foot.height)));
            let is_inside = |part: &Sheet| {
                part.nearest_rim(place).is_none_or(|(rim, _)| distance(rim, place) > 0.1 * size)
            };
            let cosine = dot(lies_on(&parts[b], place, size).filter(|_| foot.beyond == 0.0)?, normal);
            (cosine.abs() > 0.999 && is_inside(&parts[a]) && is_inside(&parts[b])).then_some(cosine)
        };
        let mut shared = parts[a].cells.iter().filter(|cell| parts[b].cells.binary_search(cell).is_ok());
        if shared.find_map(alignment).is_some_and(|cosine| groups.join(a, b, cosine < 0.0)) {
            for own in stretches.iter_mut().filter(|own| own.part == a || own.part == b) {
                let goes_on = |size: f64| {
                    lies_on(&parts[a + b - own.part], add(own.middle(), scale(own.outward, 0.1 * size)), size)
                };
                own.is_joined |= own.size.and_then(goes_on).is_some();
            }
        }
    }
}

pub fn join(mesh: &Mesh, parts: Vec<Part>) -> Vec<Sheet> {
    let sphere = |cell: u32| (mesh.middle(cell), radius(mesh, cell));
    let spheres: Vec<_> =
        (0..mesh.cells.len() as u32).into_par_iter().with_min_len(1024).map(sphere).collect();
    let rim_of = |it: &Stretch| {
        Rim::new(
            Line::new(it.ends[0], it.ends[1]),
            Beyond { outward: it.outward, is_body: it.is_body, is_outside: it.size.is_none() },
        )
    };
    let (mut all, mut alone) = (Vec::new(), Vec::new());
    for part in parts {
        let cells = cells_near(mesh, &spheres, &part);
        let own = stretches(mesh, &spheres, alone.len(), &part, &cells);
        alone.push(Sheet::new(part.tiles, own.iter().map(rim_of).collect(), cells));
        all.extend(own);
    }
    let mut groups = Groups((0..alone.len()).map(|part| (part, false)).collect());
    join_doubles(mesh, &alone, &mut all, &mut groups);
    join_rims(&mut all, &mut groups);
    let sheet = |first: usize| {
        let (mut tiles, mut cells) = (Vec::new(), Vec::new());
        for (part, &(_, is_turned)) in alone.iter().zip(&groups.0).filter(|(_, group)| group.0 == first) {
            tiles.extend(part.tiles.iter().copied().map(|mut tile| {
                tile.corners.swap(1, 1 + usize::from(is_turned));
                tile
            }));
            cells.extend(&part.cells);
        }
        cells.sort_unstable();
        cells.dedup();
        let rim = all.iter().filter(|it| groups.0[it.part].0 == first && !it.is_joined).map(rim_of);
        (!cells.is_empty()).then(|| Sheet::new(tiles, rim.collect(), cells))
    };
    (0..alone.len()).filter_map(sheet).collect()
}
