//! A line of points in a solid: the way that it takes through the cells, and the edges that it runs along.

use super::inside::reach;
use super::{Location, TOLERANCE};
use crate::mesh::geometry::{distance, distance_to_segment, lerp};
use crate::mesh::{Mesh, Shape, Vector};
use rayon::prelude::*;

/// The step beside the body, where no cell says how far to go, as a share of the nearest cells.
const STEP: f64 = 0.05;
/// How far past a cell's face the next cell is looked for, as a share of the cells there.
const NUDGE: f64 = 1e-6;

/// A cell near a leg, with the shares of the leg between which it is near.
struct Nearby {
    cell: u32,
    from: f64,
    to: f64,
}

/// In the order in which the leg comes to them.
fn cells_near(mesh: &Mesh, a: Vector, b: Vector) -> Vec<Nearby> {
    let passes = |cell: u32| {
        let [low, high] = reach(mesh, cell);
        let (from, to) = (0..3).fold((0f64, 1f64), |(from, to), axis| {
            let [first, second] = [low, high].map(|side| (side[axis] - a[axis]) / (b[axis] - a[axis]));
            (from.max(first.min(second)), to.min(first.max(second)))
        });
        (from < to).then_some(Nearby { cell, from, to })
    };
    let cells = (0..mesh.cells.len() as u32).into_par_iter().with_min_len(1 << 12);
    let mut near: Vec<Nearby> = cells.filter_map(passes).collect();
    near.sort_by(|a, b| a.from.total_cmp(&b.from));
    near
}

/// ∫ N ds for the nodes, along the part of the line that lies in the body or close to it. A node may appear twice.
pub fn weights(mesh: &Mesh, points: &[Vector]) -> Vec<(u32, f64)> {
    points.windows(2).flat_map(|leg| leg_weights(mesh, leg[0], leg[1])).collect()
}

fn leg_weights(mesh: &Mesh, a: Vector, b: Vector) -> Vec<(u32, f64)> {
    let (all, at, rule) = (cells_near(mesh, a, b), |share: f64| lerp(a, b, share), Shape::Line.rule());
    let (mut weights, mut from) = (Vec::new(), 0f64);
    while let Some(next) = all.iter().find(|near| near.to > from) {
        from = from.max(next.from);
        let here =
            Vec::from_iter(all.iter().take_while(|near| near.from <= from).filter(|near| near.to > from));
        let locate = |point: Vector| {
            let near = here.iter().filter_map(|near| Location::near(mesh, near.cell, point));
            Location::best(mesh, &Vec::from_iter(near), point)
        };
        let size =
            here.iter().map(|near| mesh.cell_size(near.cell)).fold(f64::MAX, f64::min) / distance(a, b);
        let ahead = |share: f64| (from + share * size).max(from.next_up()).min(1.0);
        let holds = |cell: u32, share: f64| Location::in_cell(mesh, cell, at(share)).is_some();
        let (to, ends) = match here.iter().find(|near| holds(near.cell, ahead(NUDGE))) {
            Some(near) => {
                let exit = (0..50).fold([ahead(NUDGE), near.to.max(ahead(NUDGE))], |[within, beyond], _| {
                    let middle = 0.5 * (within + beyond);
                    if holds(near.cell, middle) { [middle, beyond] } else { [within, middle] }
                });
                (exit[1], Some([at(from), at(exit[1])]))
            }
            // Between its feet on the body, so that a line which leaves the body ends there.
            None => {
                let [start, end] = [from, ahead(STEP)].map(|share| locate(at(share)));
                (ahead(STEP), start.zip(end).map(|(start, end)| [start.place(mesh), end.place(mesh)]))
            }
        };
        if let Some([start, end]) = ends {
            for (point, weight) in rule.points.iter().zip(&rule.weights) {
                let length = 0.5 * weight * distance(start, end);
                let functions = locate(lerp(start, end, 0.5 * (1.0 + point[0]))).map(|it| it.weights(mesh));
                weights.extend(functions.into_iter().flatten().map(|(node, value)| (node, length * value)));
            }
        }
        from = to;
    }
    weights
}

/// The halves of cells' edges that lie on the line, each once, as pairs of nodes.
pub fn half_edges(mesh: &Mesh, points: &[Vector]) -> Vec<[u32; 2]> {
    let gap = |node: u32| {
        let gaps =
            points.windows(2).map(|leg| distance_to_segment(mesh.nodes[node as usize], leg[0], leg[1]));
        gaps.fold(f64::MAX, f64::min)
    };
    let mut halves = Vec::new();
    for Nearby { cell, .. } in points.windows(2).flat_map(|leg| cells_near(mesh, leg[0], leg[1])) {
        let (shape, nodes) = (mesh.cells.shape(cell), &mesh.cells[cell as usize]);
        let slack = TOLERANCE * super::shortest_edge(shape, &Vec::from_iter(mesh.places(cell)));
        let is_on = Vec::from_iter(nodes.iter().map(|&node| gap(node) <= slack));
        let along = shape.half_edges().filter(|&[a, b]| is_on[a] && is_on[b]);
        halves.extend(along.map(|[a, b]| [nodes[a].min(nodes[b]), nodes[a].max(nodes[b])]));
    }
    halves.sort_unstable();
    halves.dedup();
    halves
}
