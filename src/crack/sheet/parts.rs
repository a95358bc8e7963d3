//! Turns a heap of triangles into parts that hang together, with their tiles all facing one way.

use super::Tile;
use crate::mesh::Vector;
use crate::mesh::geometry::{dot, length, sub, unit, vector_product, without};
use crate::mesh::triangles::{Triangle, area_vector};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

/// The cosine of the turn from which a kink is sharp: 25°. Less may be a smooth surface in coarse facets.
pub const SHARP: f64 = 0.906;
/// The cosine of the angle by which a panel may turn from its first tile: 45°. Its points are triangulated in a plane.
const WIDEST: f64 = 0.707;

/// A surface of more triangles was not drawn by hand, and may be rough. Its kinks are left to the level set.
const MOST_DRAWN: usize = 256;

#[derive(Default)]
pub struct Part {
    pub tiles: Vec<Tile>,
    /// The two ends of each edge with no tile beyond, and the way off the part there.
    pub rim: Vec<([Vector; 2], Vector)>,
}

/// The corners of each triangle as numbers, which are the same for places within the `resolution`.
fn welded(triangles: &[Triangle], resolution: f64) -> Vec<[usize; 3]> {
    let mut known = RTree::<GeomWithData<Vector, usize>>::new();
    let mut number = |place: Vector| {
        let found = known.locate_within_distance(place, resolution * resolution).next().map(|it| it.data);
        found.unwrap_or_else(|| {
            known.insert(GeomWithData::new(place, known.size()));
            known.size() - 1
        })
    };
    triangles.iter().map(|corners| corners.map(&mut number)).collect()
}

/// Three triangles at one edge are a junction, so none of them goes on across it. Neither does a drawn surface go on
/// across a sharp kink.
pub fn parts(triangles: &[Triangle], crack: usize, resolution: f64) -> Vec<Part> {
    let given = welded(triangles, resolution);
    let mut numbers = given.clone();
    let mut tiles =
        Vec::from_iter(triangles.iter().map(|&corners| Tile { corners, crack, panel: usize::MAX }));
    let (mut at_edges, mut seen) = (FxHashMap::<_, Vec<usize>>::default(), rustc_hash::FxHashSet::default());
    let edges = |[a, b, c]: [usize; 3]| [[a, b], [b, c], [c, a]];
    let key = |[a, b]: [usize; 2]| [a.min(b), a.max(b)];
    let mut is_done = vec![true; tiles.len()];
    for (index, mut own) in numbers.iter().copied().enumerate() {
        own.sort_unstable();
        if own[0] != own[1] && own[1] != own[2] && seen.insert(own) {
            edges(own).into_iter().for_each(|edge| at_edges.entry(key(edge)).or_default().push(index));
            is_done[index] = false;
        }
    }
    let is_kink = |[a, b]: [usize; 2], first: usize, second: usize| {
        let away = |index: usize| {
            let ends = [a, b].map(|end| given[index].iter().position(|&it| it == end).unwrap_or(0));
            let [from, to, apex] =
                [ends[0], ends[1], 3 - ends[0] - ends[1]].map(|corner| triangles[index][corner]);
            unit(without(sub(apex, from), sub(to, from)))
        };
        triangles.len() <= MOST_DRAWN && dot(away(first), away(second)) > -SHARP
    };
    let across = |index: usize, edge| match at_edges[&key(edge)][..] {
        [first, second] if !is_kink(edge, first, second) => Some(first + second - index),
        _ => None,
    };
    let has_area = |tile: &Tile| length(area_vector(&tile.corners)) > resolution * resolution;

    let mut parts = Vec::new();
    for first in 0..tiles.len() {
        if std::mem::replace(&mut is_done[first], true) {
            continue;
        }
        let (mut members, mut part) = (vec![first], Part::default());
        for done in 0.. {
            let Some(&index) = members.get(done) else { break };
            for (side, edge) in edges(numbers[index]).into_iter().enumerate() {
                let Some(next) = across(index, edge) else {
                    let ends = [side, (side + 1) % 3].map(|corner| tiles[index].corners[corner]);
                    let outward = vector_product(sub(ends[1], ends[0]), tiles[index].normal());
                    part.rim.extend(has_area(&tiles[index]).then(|| (ends, unit(outward))));
                    continue;
                };
                if !std::mem::replace(&mut is_done[next], true) {
                    // Neighbours that face one way run along their edge in opposite senses.
                    if edges(numbers[next]).contains(&edge) {
                        numbers[next].swap(1, 2);
                        tiles[next].corners.swap(1, 2);
                    }
                    members.push(next);
                }
            }
        }
        for &seed in &members {
            let (mut waiting, facing) = (vec![seed], tiles[seed].normal());
            while let Some(index) = waiting.pop() {
                if tiles[index].panel == usize::MAX {
                    tiles[index].panel = seed;
                    let goes_on = |&next: &usize| {
                        let normal = tiles[next].normal();
                        dot(normal, tiles[index].normal()) > SHARP && dot(normal, facing) > WIDEST
                    };
                    waiting.extend(
                        edges(numbers[index]).into_iter().filter_map(|it| across(index, it)).filter(goes_on),
                    );
                }
            }
        }
        part.tiles = members.into_iter().map(|index| tiles[index]).filter(has_area).collect();
        parts.extend((!part.tiles.is_empty()).then_some(part));
    }
    parts
}
