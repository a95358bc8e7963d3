//! How cracks divide one cell, and the parts that it falls into.

use crate::element::quad8::{AROUND, NODES, Nodal, interpolate, natural, on_outline};
use crate::mesh::Point;
use crate::mesh::geometry::{add, cross, scale, sub};

/// Places on the way round a cell are counted from its corner 0, with corner k at k.
fn onward(from: f64, to: f64) -> f64 {
    (to - from).rem_euclid(4.0)
}

/// The nodes on the way round from one place to another.
fn nodes_between(from: f64, to: f64) -> impl Iterator<Item = usize> {
    let first = (2.0 * from).floor() as usize + 1;
    (first..first + 8)
        .take_while(move |&place| 0.5 * place as f64 - from < onward(from, to))
        .map(|place| AROUND[place % 8])
}

/// The + side of a cut: the outline from where the cut leaves the cell round to where it enters.
#[derive(Clone, Debug)]
pub struct Side {
    pub outline: [f64; 2],
    /// wᵢ for a unit of each unknown.
    pub jumps: Vec<(usize, Nodal)>,
}

impl Side {
    /// Hᵢ.
    pub fn at_nodes(&self) -> [f64; 8] {
        let mut marks = [0.0; 8];
        nodes_between(self.outline[0], self.outline[1]).for_each(|node| marks[node] = 1.0);
        marks
    }

    /// s, its share of the cell's area. A cut through a junction bends there.
    pub fn share(&self, points: &Nodal, junction: Option<Point>) -> f64 {
        let area = |polygon: Vec<Point>| {
            let fan =
                polygon.windows(2).map(|side| cross(sub(side[0], polygon[0]), sub(side[1], polygon[0])));
            fan.sum::<f64>()
        };
        let [from, to] = self.outline.map(|place| interpolate(points, on_outline(place)));
        let nodes = nodes_between(self.outline[0], self.outline[1]).map(|node| points[node]);
        let own = area([from].into_iter().chain(nodes).chain([to]).chain(junction).collect());
        (own / area(AROUND.map(|node| points[node]).into())).clamp(0.0, 1.0)
    }
}

/// Cracks that hang together within the cell: one that passes through it, or the branches of a junction.
#[derive(Clone, Debug)]
pub struct Fork {
    /// Where they cross the outline, rising.
    pub crossings: Vec<f64>,
    pub junction: Option<Point>,
}

#[derive(Clone, Debug, Default)]
pub struct Division {
    pub forks: Vec<Fork>,
    pub sides: Vec<Side>,
}

impl Division {
    /// Those that move its parts.
    pub fn unknowns(&self) -> impl Iterator<Item = usize> {
        self.sides.iter().flat_map(|side| &side.jumps).map(|&(unknown, _)| unknown)
    }

    /// Each part as a polygon, in natural coordinates, with a place on its share of the outline.
    fn polygons(&self, points: &Nodal) -> Vec<(Vec<Point>, f64)> {
        let all = self.forks.iter().flat_map(|fork| fork.crossings.iter().map(move |&place| (place, fork)));
        let mut crossings: Vec<_> = all.collect();
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (count, mut is_done, mut polygons) = (crossings.len(), vec![false; crossings.len()], Vec::new());
        for first in 0..count {
            let (mut polygon, mut at) = (Vec::new(), first);
            // Along the outline to the next crossing, and along its crack back to the outline.
            while !std::mem::replace(&mut is_done[at], true) {
                let (from, next) = (crossings[at].0, (at + 1) % count);
                let (to, fork) = crossings[next];
                let nodes = nodes_between(from, to).map(|node| NODES[node]);
                polygon.extend([on_outline(from)].into_iter().chain(nodes).chain([on_outline(to)]));
                polygon.extend(fork.junction.and_then(|junction| natural(points, junction)));
                let earlier = (1..=count).map(|back| (next + count - back) % count);
                at =
                    earlier.into_iter().find(|&other| std::ptr::eq(crossings[other].1, fork)).unwrap_or(next);
            }
            let [from, to] = [first, (first + 1) % count].map(|index| crossings[index].0);
            polygons.extend((!polygon.is_empty()).then_some((polygon, from + 0.5 * onward(from, to))));
        }
        polygons
    }

    /// The parts in triangles: the place and the displacement of each corner, u = Σᵢ Nᵢ (uᵢ + (H − Hᵢ) wᵢ).
    pub fn triangles(&self, points: &Nodal, displacement: &Nodal, openings: &[f64]) -> Vec<[[Point; 2]; 3]> {
        let mut triangles = Vec::new();
        for (polygon, place) in self.polygons(points) {
            let mut moved = *displacement;
            for side in &self.sides {
                let [from, to] = side.outline;
                let (own, marks) = (f64::from(onward(from, place) < onward(from, to)), side.at_nodes());
                for ((unknown, jumps), node) in
                    side.jumps.iter().flat_map(|it| (0..8).map(move |node| (it, node)))
                {
                    moved[node] =
                        add(moved[node], scale(jumps[node], (own - marks[node]) * openings[*unknown]));
                }
            }
            let corners =
                Vec::from_iter(polygon.iter().map(|&at| [interpolate(points, at), interpolate(&moved, at)]));
            // From the last corner, which is the junction if there is one, and so sees all the others.
            let Some((apex, others)) = corners.split_last() else { continue };
            triangles.extend(others.windows(2).map(|side| [*apex, side[0], side[1]]));
        }
        triangles
    }
}
