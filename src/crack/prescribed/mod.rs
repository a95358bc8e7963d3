//! Lays a prescribed path. Every node is put on one side of it, so the pieces part the mesh however it is drawn.

mod exact;

use super::crossing::HAIR;
use super::{Medium, Piece};
use crate::element::Cut;
use crate::mesh::geometry::{add, bounds, distance, dot, left, length, lerp, projection, sub, unit};
use crate::mesh::{Edge, Point};
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// A point's place beside the path, whose first and last segments run on for ever.
#[derive(Clone, Copy)]
struct Beside {
    /// Along the path.
    station: f64,
    /// Positive on the left.
    offset: f64,
    /// Distance from the path proper.
    gap: f64,
    heading: Point,
}

fn beside(path: &[Point], point: Point) -> Beside {
    let segments = || path.windows(2).filter(|ends| ends[0] != ends[1]).map(|ends| (ends[0], ends[1]));
    let (mut nearest, mut travelled) =
        (Beside { station: 0.0, offset: 0.0, gap: f64::INFINITY, heading: [1.0, 0.0] }, 0.0);
    let mut onward = segments().skip(1);
    for (start, end) in segments() {
        let (share, heading, next) = (projection(point, start, end), unit(sub(end, start)), onward.next());
        let gap = distance(point, lerp(start, end, share.clamp(0.0, 1.0)));
        // Behind a segment's start, the bend or segment before it has the say.
        if gap < nearest.gap && (share >= 0.0 || travelled == 0.0) {
            let (share, offset) = match next {
                Some((from, to)) if share > 1.0 => {
                    (1.0, gap.copysign(dot(sub(point, end), left(add(heading, unit(sub(to, from)))))))
                }
                _ => (share, dot(sub(point, start), left(heading))),
            };
            nearest = Beside { station: travelled + share * distance(start, end), offset, gap, heading };
        }
        travelled += distance(start, end);
    }
    nearest
}

/// The pieces for a path that is shifted by a hair to one side.
#[derive(Default)]
struct Laying {
    pieces: Vec<Piece>,
    mouths: Vec<Point>,
    /// How often the pieces end inside the body.
    loose_ends: usize,
    /// The length that lies a hair inside a free face, where it parts nothing.
    skimmed: f64,
}

/// The pieces in order, and the points where they meet the boundary.
pub fn lay(medium: &Medium, crack: usize, path: &[Point]) -> (Vec<Piece>, Vec<Point>) {
    let mesh = medium.mesh();
    let [low, high] = bounds(path.iter().copied());
    let is_near = |&cell: &u32| {
        let [from, to] = bounds(mesh.corners(cell));
        let reach = distance(from, to);
        (0..2).all(|axis| from[axis] < high[axis] + reach && to[axis] > low[axis] - reach)
            && medium.law(crack, cell).is_some()
            && beside(path, mesh.centre(cell)).gap < reach
    };
    let near: Vec<u32> =
        (0..mesh.cells.len() as u32).into_par_iter().with_min_len(4096).filter(is_near).collect();
    let hair = HAIR * near.iter().map(|&cell| mesh.cell_size(cell)).fold(f64::INFINITY, f64::min);

    // Along element edges or a border the side matters: the crack must reach the boundary, and had best lie in
    // concrete and in small cells.
    let lay_shifted = if medium.is_continuous() { exact::lay_shifted } else { lay_shifted };
    let [first, second] = [hair, -hair].map(|shift| lay_shifted(medium, crack, path, &near, shift));
    let covered = |laying: &Laying| {
        laying.pieces.iter().map(|piece| distance(piece.ends[0], piece.ends[1])).sum::<f64>() - laying.skimmed
    };
    let faults = |laying: &Laying| {
        let cells = || laying.pieces.iter().map(|piece| piece.cell);
        (
            covered(laying) < 0.9 * covered(&first).max(covered(&second)),
            (laying.skimmed / (100.0 * hair)).round() as u64,
            laying.loose_ends,
            Reverse(if medium.is_continuous() { laying.mouths.len() } else { 0 }),
            cells().filter(|&cell| medium.material_law(cell).is_none()).count(),
            (cells().map(|cell| mesh.cell_size(cell)).fold(0.0, f64::max) / hair).round() as u64,
        )
    };
    let Laying { mut pieces, mouths, .. } = if faults(&second) < faults(&first) { second } else { first };
    pieces.sort_by(|a, b| a.station.total_cmp(&b.station));
    (pieces, mouths)
}

fn lay_shifted(medium: &Medium, crack: usize, path: &[Point], near: &[u32], shift: f64) -> Laying {
    let (mesh, mut laying) = (medium.mesh(), Laying::default());
    // By their mid-side nodes.
    let mut open_edges = BTreeSet::new();
    let path_length: f64 = path.windows(2).map(|ends| distance(ends[0], ends[1])).sum();
    for &cell in near {
        let points = mesh.cell_points(cell);
        let offsets = points.map(|point| beside(path, point).offset + shift);
        let crossing = |side: usize| {
            let (start, end) = (side, (side + 1) % 4);
            ((offsets[start] > 0.0) != (offsets[end] > 0.0)).then(|| {
                let (a, b) = if (offsets[start] > 0.0) != (offsets[4 + side] > 0.0) {
                    (start, 4 + side)
                } else {
                    (4 + side, end)
                };
                let point = lerp(points[a], points[b], offsets[a] / (offsets[a] - offsets[b]));
                (beside(path, point).station, point, side)
            })
        };
        let mut crossings: Vec<_> = (0..4).filter_map(crossing).collect();
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [entry, .., exit] = crossings[..] else { continue };
        let (station, slack) = (0.5 * (entry.0 + exit.0), 20.0 * shift.abs());
        if station < -slack || station > path_length + slack {
            continue;
        }
        // A piece that only clips a node has no direction of its own.
        let chord = sub(exit.1, entry.1);
        let heading = if length(chord) > slack { unit(chord) } else { beside(path, entry.1).heading };
        let plus_nodes = (0..8).filter(|&node| offsets[node] > 0.0).map(|node| 1 << node).sum();
        let cut = Cut { normal: left(heading), plus_nodes, joins: None };
        laying.pieces.push(Piece { crack, cell, ends: [entry.1, exit.1], station, cut });
        for (_, point, side) in crossings {
            let middle = mesh.cells[cell as usize][4 + side];
            if medium.topology.across(Edge { cell, side: side as u8 }).is_none() {
                laying.mouths.push(point);
            } else if !open_edges.remove(&middle) {
                open_edges.insert(middle);
            }
        }
    }
    Laying { loose_ends: open_edges.len(), ..laying }
}
