//! Where a straight line enters and leaves a cell. It never passes through a node.

use crate::element::Cut;
use crate::mesh::geometry::{cross, distance, dot, left, lerp, projection, sub, unit};
use crate::mesh::{Edge, Mesh, Point};
use serde::{Deserialize, Serialize};

/// The share of an edge by which a crack keeps off a node. A node on the crack would pin both of its sides.
pub const HAIR: f64 = 1e-3;

/// A point inside an edge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Crossing {
    pub edge: Edge,
    /// 0 at the edge's start, ½ at its mid-side node and 1 at its end.
    pub share: f64,
}

impl Crossing {
    pub fn off_nodes(edge: Edge, share: f64) -> Self {
        let share =
            if share < 0.5 { share.clamp(HAIR, 0.5 - HAIR) } else { share.clamp(0.5 + HAIR, 1.0 - HAIR) };
        Self { edge, share }
    }

    /// The point of the edge that is nearest `point`, and its distance.
    pub fn nearest(mesh: &Mesh, edge: Edge, point: Point) -> (Self, f64) {
        let nodes = mesh.edge_points(edge);
        let [first, second] = [0, 1].map(|half| {
            let share = projection(point, nodes[half], nodes[half + 1]).clamp(0.0, 1.0);
            let crossing = Self { edge, share: 0.5 * (half as f64 + share) };
            (crossing, distance(point, crossing.point(mesh)))
        });
        if first.1 <= second.1 { first } else { second }
    }

    /// A curved edge counts as the two chords through its mid-side node.
    pub fn point(&self, mesh: &Mesh) -> Point {
        let (ends, share) = self.half(mesh);
        lerp(ends[0], ends[1], share)
    }

    /// The unit normal that points into the edge's cell.
    pub fn inward(&self, mesh: &Mesh) -> Point {
        let (ends, _) = self.half(mesh);
        unit(left(sub(ends[1], ends[0])))
    }

    fn half(&self, mesh: &Mesh) -> ([Point; 2], f64) {
        let (nodes, half) = (mesh.edge_points(self.edge), usize::from(self.share >= 0.5));
        ([nodes[half], nodes[half + 1]], 2.0 * self.share - half as f64)
    }

    /// The same point, as the edge's other cell sees it.
    pub fn seen_from(&self, twin: Edge) -> Self {
        Self { edge: twin, share: 1.0 - self.share }
    }

    /// Its place on the way round the cell, where corner k is at k.
    pub fn around(&self) -> f64 {
        f64::from(self.edge.side) + self.share
    }
}

/// Where the ray leaves the cell, other than through the edge `entered`.
pub fn exit(mesh: &Mesh, cell: u32, from: Point, heading: Point, entered: Option<u8>) -> Option<Crossing> {
    let mut nearest: Option<(f64, Crossing)> = None;
    for side in (0..4).filter(|&side| Some(side) != entered) {
        let edge = Edge { cell, side };
        let nodes = mesh.edge_points(edge).map(|node| sub(node, from));
        for half in 0..2 {
            // Going out, the ray has the edge's start on its right and the end on its left.
            let (start, end) = (cross(heading, nodes[half]), cross(heading, nodes[half + 1]));
            if start <= 0.0 && end > 0.0 {
                let share = start / (start - end);
                let reach = dot(lerp(nodes[half], nodes[half + 1], share), heading);
                if reach > 0.0 && nearest.is_none_or(|(best, _)| reach < best) {
                    nearest = Some((reach, Crossing::off_nodes(edge, 0.5 * (half as f64 + share))));
                }
            }
        }
    }
    nearest.map(|(_, crossing)| crossing)
}

/// The cut from `entry` to `exit`, with its + side on the left.
pub fn cut(entry: Crossing, exit: Crossing, heading: Point) -> Cut {
    let onward = |around: f64| (around - exit.around()).rem_euclid(4.0);
    let is_left = |&node: &u8| {
        onward(if node < 4 { f64::from(node) } else { f64::from(node) - 3.5 }) < onward(entry.around())
    };
    Cut { normal: left(heading), plus_nodes: (0..8).filter(is_left).map(|node| 1 << node).sum(), joins: None }
}
