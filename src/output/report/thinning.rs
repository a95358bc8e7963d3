//! A surface in space with few enough tiles for a page. Near corners are drawn together, and its edges are kept.

use crate::mesh::Vector;
use crate::mesh::geometry::{bounds, distance, dot, length, scale, sub, unit, vector_product};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

/// The cosine of the least angle at which tiles meet in an edge of the body, and edges in a corner.
const SHARP: f64 = 0.8;
/// Each try widens the grid by this factor.
const WIDENING: f64 = 1.15;

/// A triangle repeats its last corner.
pub type Tile = [u32; 4];

#[derive(Default)]
pub struct Thinned {
    /// The places that are kept.
    pub points: Vec<u32>,
    /// Indices into those.
    pub tiles: Vec<Tile>,
    /// The given tile that each stands for.
    pub sources: Vec<usize>,
}

pub fn thin(places: &[Vector], tiles: &[Tile], most: usize) -> Thinned {
    if tiles.len() <= most {
        return merged(tiles, |point| point);
    }
    let place = |point: u32| places[point as usize];
    let ranks = ranks(places, tiles);
    let [low, high] = bounds(tiles.iter().flatten().map(|&point| place(point)));
    let area: f64 = tiles.iter().map(|tile| 0.5 * length(normal(places, tile))).sum();
    // Finer than an even mesh needs, since a graded one keeps its large tiles whole.
    let mut grid =
        (0.25 * (area / most as f64).sqrt()).max(1e-6 * distance(low, high)).max(f64::MIN_POSITIVE);
    loop {
        let in_grid = |point: u32| scale(sub(place(point), low), 1.0 / grid);
        let cube = |point: u32| in_grid(point).map(|at| at as u32);
        // A cube keeps a corner of the body, or else a point of an edge, or else its most central point.
        let merit = |point: u32| (ranks[point as usize], -length(in_grid(point).map(|at| at.fract() - 0.5)));
        let mut kept = FxHashMap::default();
        for &point in tiles.iter().flatten() {
            let best = kept.entry(cube(point)).or_insert(point);
            if merit(point) > merit(*best) {
                *best = point;
            }
        }
        let thinned = merged(tiles, |point| kept[&cube(point)]);
        if thinned.tiles.len() <= most {
            return thinned;
        }
        grid *= WIDENING.max(0.9 * (thinned.tiles.len() as f64 / most as f64).sqrt());
    }
}

/// Twice as long as the tile is large.
fn normal(places: &[Vector], tile: &Tile) -> Vector {
    let [a, b, c, d] = tile.map(|point| places[point as usize]);
    vector_product(sub(c, a), sub(d, b))
}

/// For each place: 2 at a corner of the surface, 1 on an edge or on its rim, and else 0.
fn ranks(places: &[Vector], tiles: &[Tile]) -> Vec<u8> {
    let mut edges = FxHashMap::default();
    for tile in tiles {
        let own = unit(normal(places, tile));
        for (from, to) in
            (0..4).map(|side| (tile[side], tile[(side + 1) % 4])).filter(|(from, to)| from != to)
        {
            match edges.entry([from.min(to), from.max(to)]) {
                Entry::Occupied(other) if dot(own, *other.get()).abs() > SHARP => drop(other.remove()),
                entry => drop(entry.or_insert(own)),
            }
        }
    }
    let (mut ranks, mut directions) = (vec![0; places.len()], FxHashMap::default());
    for ends in edges.into_keys() {
        let along = unit(sub(places[ends[1] as usize], places[ends[0] as usize]));
        for end in ends {
            let turns = dot(along, *directions.entry(end).or_insert(along)).abs() < SHARP;
            ranks[end as usize] = ranks[end as usize].max(1 + u8::from(turns));
        }
    }
    ranks
}

/// Moves each corner to the point that stands for it, and drops the tiles that have no area left or come twice.
fn merged(tiles: &[Tile], stand_in: impl Fn(u32) -> u32) -> Thinned {
    let (mut thinned, mut indices, mut seen) =
        (Thinned::default(), FxHashMap::default(), FxHashSet::default());
    for (source, tile) in tiles.iter().enumerate() {
        let moved = tile.map(&stand_in);
        // Pinched along a diagonal, it has three corners but no area.
        if moved[0] == moved[2] || moved[1] == moved[3] {
            continue;
        }
        let mut corners =
            Vec::from_iter((0..4).filter(|&k| !moved[..k].contains(&moved[k])).map(|k| moved[k]));
        let Some(first) = (0..corners.len()).min_by_key(|&k| corners[k]).filter(|_| corners.len() >= 3)
        else {
            continue;
        };
        corners.rotate_left(first);
        let corners: Tile = std::array::from_fn(|k| corners[k.min(corners.len() - 1)]);
        if seen.insert(corners) {
            thinned.tiles.push(corners.map(|point| {
                *indices.entry(point).or_insert_with(|| {
                    thinned.points.push(point);
                    thinned.points.len() as u32 - 1
                })
            }));
            thinned.sources.push(source);
        }
    }
    thinned
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Mesh, Shape, Topology};

    #[test]
    fn a_fine_block_keeps_its_volume_with_few_tiles() {
        for shape in [Shape::Brick, Shape::Tetrahedron] {
            let mesh = Mesh::block([30, 20, 10], |_| shape, |[x, y, z]| [3.0 * x + 0.5 * y, 2.0 * y, z]);
            let tile = |&face| {
                let nodes = Vec::from_iter(mesh.face_nodes(face));
                [0, 1, 2, nodes.len() / 2 - 1].map(|corner| nodes[corner])
            };
            let tiles = Vec::from_iter(Topology::new(&mesh).boundary.iter().map(tile));
            let thinned = thin(&mesh.nodes, &tiles, 500);
            let places = Vec::from_iter(thinned.points.iter().map(|&node| mesh.nodes[node as usize]));
            let cones =
                thinned.tiles.iter().map(|tile| dot(places[tile[0] as usize], normal(&places, tile)) / 6.0);
            let volume: f64 = cones.sum();
            assert!((250..=500).contains(&thinned.tiles.len()), "{}", thinned.tiles.len());
            assert!((volume - 6.0).abs() < 1e-12, "{volume}");
        }
    }
}
