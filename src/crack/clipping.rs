//! The parts of a straight line that lie in cells.

use super::crossing::Crossing;
use crate::mesh::geometry::{bounds, cross, distance, on_parabola, projection, sub};
use crate::mesh::{Edge, Mesh, Point, Topology};

/// The part of a line in one cell.
#[derive(Clone, Copy, Debug)]
pub struct Clip {
    pub cell: u32,
    pub ends: [Point; 2],
    /// How far along the line each end lies.
    pub stations: [f64; 2],
    /// None where the line itself ends.
    pub crossings: [Option<Crossing>; 2],
}

/// Where the parabola through these heights at 0, ½ and 1 is zero, within the half in which its sign changes.
fn zero_of([start, middle, end]: [f64; 3], half: usize) -> f64 {
    let (low, [before, after]) = (0.5 * half as f64, [[start, middle], [middle, end]][half]);
    let bulge = 4.0 * (middle - 0.5 * (start + end));
    (0..4).fold(low + 0.5 * before / (before - after), |share, _| {
        let height = start + share * (end - start + bulge * (1.0 - share));
        let next = share - height / (end - start + bulge * (1.0 - 2.0 * share));
        if (low..=low + 0.5).contains(&next) { next } else { share }
    })
}

/// The line from the first of `ends` to the second, in order. A node on it counts as on its right.
pub fn clip(mesh: &Mesh, cells: &[u32], ends: [Point; 2], stations: [f64; 2]) -> Vec<Clip> {
    let (along, mut clips) = (sub(ends[1], ends[0]), Vec::new());
    let station = |share: f64| stations[0] + share * (stations[1] - stations[0]);
    for &cell in cells {
        let mut passes = Vec::new();
        for edge in (0..4).map(|side| Edge { cell, side }) {
            let points = mesh.edge_points(edge);
            let heights = points.map(|point| cross(along, sub(point, ends[0])));
            for half in (0..2).filter(|&half| (heights[half] > 0.0) != (heights[half + 1] > 0.0)) {
                let share = zero_of(heights, half);
                let place = on_parabola(points, share);
                // Going out, the line has the edge's start on its right.
                let leaves = heights[half + 1] > 0.0;
                passes.push((projection(place, ends[0], ends[1]), leaves, place, Crossing { edge, share }));
            }
        }
        passes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        for [entry, exit] in passes.as_chunks().0.iter().filter(|[entry, exit]| entry.0 < 1.0 && exit.0 > 0.0)
        {
            let [first, last] =
                [(entry, entry.0 > 0.0, 0), (exit, exit.0 < 1.0, 1)].map(|(pass, is_within, end)| {
                    if is_within {
                        (pass.2, station(pass.0), Some(pass.3))
                    } else {
                        (ends[end], stations[end], None)
                    }
                });
            clips.push(Clip {
                cell,
                ends: [first.0, last.0],
                stations: [first.1, last.1],
                crossings: [first.2, last.2],
            });
        }
    }
    clips.sort_by(|a, b| (a.stations[0] + a.stations[1]).total_cmp(&(b.stations[0] + b.stations[1])));
    clips
}

/// The cells that a short line may cross, given one cell at or near it.
pub fn cells_near(mesh: &Mesh, topology: &Topology, ends: [Point; 2], home: u32) -> Vec<u32> {
    let [low, high] = bounds([ends[0], ends[1], mesh.centre(home)]);
    let (mut cells, mut next) = (vec![home], 0);
    while let Some(&cell) = cells.get(next) {
        for neighbour in topology.neighbours(cell) {
            let [from, to] = bounds(mesh.cell_points(neighbour));
            let bulge = 0.05 * distance(from, to);
            let overlaps =
                (0..2).all(|axis| from[axis] <= high[axis] + bulge && to[axis] >= low[axis] - bulge);
            if overlaps && !cells.contains(&neighbour) {
                cells.push(neighbour);
            }
        }
        next += 1;
    }
    cells
}
