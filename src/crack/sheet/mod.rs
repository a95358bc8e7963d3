//! The surfaces of a solid's cracks, as sheets: each has two sides, and does not branch.
//!
//! A surface that branches falls into several sheets. Surfaces that lie rim to rim, or on each other, are one.

mod joining;
mod parts;

use super::{Medium, Route};
use crate::mesh::geometry::{add, distance, dot, length, nearest_on_segment, scale, sub, unit, without};
use crate::mesh::triangles::{Triangle, TriangleTree, area_vector, nearest_on_triangle};
use crate::mesh::{Mesh, Vector};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

/// A rim within so many cells of another crack ends on it.
pub const REACH: f64 = 0.75;

/// A triangle of a sheet. Its corners go anticlockwise as seen from the + side.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub corners: Triangle,
    pub crack: usize,
    /// Tiles of one crack have the same number as far as no kink lies between them, and they face about one way.
    pub panel: usize,
}

/// A rim within this share of a cell of another sheet lies on it.
const TOUCHING: f64 = 0.05;

/// A short stretch of rim.
type Rim = GeomWithData<Line<Vector>, Beyond>;

#[derive(Clone, Copy)]
struct Beyond {
    /// The unit vector that leads off the sheet.
    outward: Vector,
    /// Whether the body goes on that way, for half a cell or more.
    is_body: bool,
    /// Whether it lies far outside the body, where it ends on nothing.
    is_outside: bool,
}

pub struct Sheet {
    tiles: Vec<Tile>,
    tree: TriangleTree,
    rim: RTree<Rim>,
    /// The cells that it may cut, rising.
    pub cells: Vec<u32>,
}

/// How a place lies to a sheet.
pub struct Foot<'a> {
    pub tile: &'a Tile,
    /// Along the normal, from the sheet as it would run on past its rim.
    pub height: f64,
    /// How far past the rim.
    pub beyond: f64,
    /// Whether that rim is near enough to the boundary to run on to it.
    pub runs_on: bool,
}

/// The length of a cell's shortest edge, against which lengths near it are small or not.
pub fn shortest_edge(mesh: &Mesh, cell: u32) -> f64 {
    let (nodes, shape) = (&mesh.cells[cell as usize], mesh.cells.shape(cell));
    let lengths = shape.edges().iter().map(|ends| ends.map(|end| mesh.nodes[nodes[end] as usize]));
    lengths.map(|[from, to]| distance(from, to)).fold(f64::INFINITY, f64::min)
}

impl Tile {
    pub fn normal(&self) -> Vector {
        unit(area_vector(&self.corners))
    }
}

impl Sheet {
    fn new(tiles: Vec<Tile>, rim: Vec<Rim>, cells: Vec<u32>) -> Self {
        let tree = TriangleTree::new(tiles.iter().map(|tile| tile.corners).enumerate());
        Self { tiles, tree, rim: RTree::bulk_load(rim), cells }
    }

    /// The tiles that are as near as any, give or take `slack`.
    pub fn nearest_tiles(&self, place: Vector, slack: f64) -> impl Iterator<Item = &Tile> {
        let mut least = f64::INFINITY;
        let equals = self.tree.by_distance(place).take_while(move |&(_, gap)| {
            least = least.min(gap);
            gap <= least * (1.0 + 1e-9) + slack
        });
        equals.map(|(index, _)| &self.tiles[index])
    }

    /// Off a kink, the tile that faces the place tells its side.
    fn facing(&self, place: Vector) -> (&Tile, f64) {
        let heights =
            self.nearest_tiles(place, 0.0).map(|it| (it, dot(sub(place, it.corners[0]), it.normal())));
        heights.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).expect("a sheet has a tile")
    }

    pub fn height(&self, place: Vector) -> f64 {
        self.facing(place).1
    }

    pub fn foot(&self, place: Vector) -> Foot<'_> {
        let (tile, height) = self.facing(place);
        let gap = sub(place, nearest_on_triangle(place, &tile.corners));
        let rim = self.nearest_rim(place).filter(|&(rim, _)| distance(rim, place) <= 1.001 * length(gap));
        let beyond = rim.map_or(0.0, |_| length(without(gap, tile.normal())));
        Foot { tile, height, beyond, runs_on: rim.is_some_and(|(_, beyond)| !beyond.is_body) }
    }

    /// The nearest place on the rim.
    fn nearest_rim(&self, place: Vector) -> Option<(Vector, Beyond)> {
        let rim = self.rim.nearest_neighbor(place)?;
        Some((nearest_on_segment(place, rim.geom().from, rim.geom().to), rim.data))
    }

    /// If it ends on `other` near this place, among cells of this size: whether it lies on the + side of that.
    pub fn side_of(&self, other: &Self, place: Vector, size: f64) -> Option<bool> {
        let ends_on_it = |rim: &Rim| {
            let end = nearest_on_segment(place, rim.geom().from, rim.geom().to);
            let (at_end, inside) =
                (other.foot(end), other.height(add(end, scale(rim.data.outward, -1.5 * size))));
            // A rim that merely crosses the other sheet runs towards it, and the sheet beside it keeps its height.
            let (along, normal) = (unit(sub(rim.geom().to, rim.geom().from)), at_end.tile.normal());
            let faces_it = dot(rim.data.outward, normal).abs() > dot(along, normal).abs().max(0.05);
            let is_near =
                at_end.height.hypot(at_end.beyond) < REACH * size && inside.abs() > at_end.height.abs();
            // What lies between the other sheet and the boundary is no overshoot: it parts the body.
            let touches = || {
                [rim.geom().from, rim.geom().to].iter().all(|&end| other.height(end).abs() < TOUCHING * size)
            };
            (faces_it && is_near && (rim.data.is_body || touches())).then_some(inside > 0.0)
        };
        self.rim
            .locate_within_distance(place, (2.0 * size).powi(2))
            .filter(|rim| !rim.data.is_outside)
            .find_map(ends_on_it)
    }
}

/// Those of the cracks for which `is_wanted` holds.
pub fn sheets(medium: &Medium, is_wanted: impl Fn(usize) -> bool) -> Vec<Sheet> {
    let mut parts = Vec::new();
    for (crack, spec) in medium.specs.iter().enumerate().filter(|&(crack, _)| is_wanted(crack)) {
        if let Route::Surface(triangles) = &spec.route {
            parts.extend(parts::parts(triangles, crack, medium.resolution()));
        }
    }
    joining::join(medium.mesh(), parts)
}
