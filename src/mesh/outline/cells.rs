//! The coarse mesh, and the quadrilaterals that splitting makes of it.

use super::segment::ring;
use crate::mesh::geometry::{add, cross, lerp, scale, sub};
use crate::mesh::{Mesh, Point};
use rustc_hash::{FxHashMap, FxHashSet};

/// How smoothing may move a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Freedom {
    Free,
    /// In this direction, of unit length.
    Along(Point),
    Fixed,
}

/// Corners anticlockwise.
#[derive(Clone, Copy)]
pub enum Cell {
    Triangle([u32; 3]),
    Quadrilateral([u32; 4]),
}

impl Cell {
    pub fn corners(&self) -> &[u32] {
        match self {
            Self::Triangle(corners) => corners,
            Self::Quadrilateral(corners) => corners,
        }
    }
}

pub fn edge_key([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

#[derive(Default)]
pub struct Coarse {
    pub nodes: Vec<Point>,
    pub freedoms: Vec<Freedom>,
    pub cells: Vec<Cell>,
    /// By [`edge_key`], the node that splits an edge, unless it is a free one halfway.
    pub middles: FxHashMap<[u32; 2], (Point, Freedom)>,
    pub on_rails: FxHashSet<u32>,
}

impl Coarse {
    pub fn add_node(&mut self, point: Point, freedom: Freedom) -> u32 {
        self.nodes.push(point);
        self.freedoms.push(freedom);
        self.nodes.len() as u32 - 1
    }

    /// Makes a quadrilateral at each corner of each cell. Cells near each other get numbers near each other.
    pub fn split(mut self) -> Fine {
        let mut coarse_cells = std::mem::take(&mut self.cells);
        coarse_cells.sort_by_cached_key(|cell| z_order(self.nodes[cell.corners()[0] as usize]));
        let mut edges = EdgeNodes::new(self.nodes.len());
        let mut cells = Vec::with_capacity(4 * coarse_cells.len());
        for cell in &coarse_cells {
            let (corners, mut middles) = (cell.corners(), [0; 4]);
            for (side, edge) in ring(corners).enumerate() {
                middles[side] = edges.node(edge, || {
                    let halfway = lerp(self.nodes[edge[0] as usize], self.nodes[edge[1] as usize], 0.5);
                    let (point, freedom) =
                        *self.middles.get(&edge_key(edge)).unwrap_or(&(halfway, Freedom::Free));
                    self.add_node(point, freedom)
                });
            }
            let count = corners.len();
            let centre = self.add_centre(&middles[..count]);
            cells.extend(
                (0..count).map(|at| [corners[at], middles[at], centre, middles[(at + count - 1) % count]]),
            );
        }
        Fine { nodes: self.nodes, freedoms: self.freedoms, cells }
    }

    /// In a path's row, where three sides are split at fixed nodes, the centre is fixed between the opposite two.
    fn add_centre(&mut self, middles: &[u32]) -> u32 {
        let place = |side: usize| self.nodes[middles[side % middles.len()] as usize];
        let fixed = |side: usize| self.freedoms[middles[side % middles.len()] as usize] == Freedom::Fixed;
        let rail =
            (0..4).find(|&side| middles.len() == 4 && fixed(side) && fixed(side + 1) && fixed(side + 3));
        let (point, freedom) = match rail {
            Some(side) => (lerp(place(side + 1), place(side + 3), 0.5), Freedom::Fixed),
            None => (
                scale((0..middles.len()).map(place).fold([0.0; 2], add), 1.0 / middles.len() as f64),
                Freedom::Free,
            ),
        };
        self.add_node(point, freedom)
    }
}

/// The place of a point on a curve that fills the plane by quarters.
fn z_order(point: Point) -> u64 {
    let [x, y] = point.map(|value| {
        let steps = [(16, 0x0000_ffff_0000_ffff), (8, 0x00ff_00ff_00ff_00ff), (4, 0x0f0f_0f0f_0f0f_0f0f)];
        let steps = steps.into_iter().chain([(2, 0x3333_3333_3333_3333), (1, 0x5555_5555_5555_5555)]);
        steps.fold(u64::from((value * 256.0 + 0.5) as u32), |bits, (shift, mask)| {
            (bits | bits << shift) & mask
        })
    });
    x | y << 1
}

pub struct Fine {
    pub nodes: Vec<Point>,
    pub freedoms: Vec<Freedom>,
    pub cells: Vec<[u32; 4]>,
}

impl Fine {
    pub fn corners(&self, cell: [u32; 4]) -> [Point; 4] {
        cell.map(|node| self.nodes[node as usize])
    }

    /// A corner of a cell that is not convex.
    pub fn unsound_place(&self) -> Option<Point> {
        self.cells.iter().map(|&cell| self.corners(cell)).find_map(|points| {
            let turn = |at: usize| {
                cross(sub(points[(at + 1) % 4], points[at]), sub(points[(at + 3) % 4], points[at]))
            };
            (!(0..4).all(|at| turn(at) > 0.0)).then_some(points[0])
        })
    }

    /// Adds the mid-side nodes, and numbers all nodes in the order of their cells.
    pub fn into_mesh(self) -> Mesh {
        let mut nodes = Vec::with_capacity(2 * self.nodes.len() + self.cells.len() + 16);
        let mut add = |point: Point| {
            nodes.push(point);
            nodes.len() as u32 - 1
        };
        let mut numbers = vec![NONE; self.nodes.len()];
        let mut edges = EdgeNodes::new(self.nodes.len());
        let cells = self.cells.iter().map(|&corners| {
            let (points, mut cell) = (self.corners(corners), [0; 8]);
            for at in 0..4 {
                let (number, next) = (&mut numbers[corners[at] as usize], (at + 1) % 4);
                if *number == NONE {
                    *number = add(points[at]);
                }
                cell[at] = *number;
                cell[4 + at] =
                    edges.node([corners[at], corners[next]], || add(lerp(points[at], points[next], 0.5)));
            }
            cell
        });
        let cells = cells.collect();
        Mesh::section(nodes, cells, Default::default())
    }
}

const NONE: u32 = u32::MAX;

/// One node for each edge, in a list at the edge's lower end, which is quicker than hashing.
struct EdgeNodes {
    heads: Vec<u32>,
    /// The higher end, the node, and the next entry.
    entries: Vec<[u32; 3]>,
}

impl EdgeNodes {
    fn new(nodes: usize) -> Self {
        Self { heads: vec![NONE; nodes], entries: Vec::with_capacity(2 * nodes) }
    }

    fn node(&mut self, edge: [u32; 2], make: impl FnOnce() -> u32) -> u32 {
        let [low, high] = edge_key(edge);
        let mut entry = self.heads[low as usize];
        while let Some(&[end, node, next]) = self.entries.get(entry as usize) {
            if end == high {
                return node;
            }
            entry = next;
        }
        let node = make();
        self.entries.push([high, node, self.heads[low as usize]]);
        self.heads[low as usize] = self.entries.len() as u32 - 1;
        node
    }
}
