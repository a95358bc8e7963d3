//! A prescribed path as it is drawn, with its kinks and its ends inside cells, for the `continuous` formulation.

use super::Laying;
use crate::crack::clipping::{Clip, clip};
use crate::crack::{Crossing, Medium, Piece};
use crate::mesh::geometry::{add, bounds, distance, dot, left, lerp, scale, sub, unit};
use crate::mesh::{Edge, Point};

/// A path that ends within this share of a cell from the boundary runs on to it: the mesh could not show the ligament.
const SHORT_OF_THE_BOUNDARY: f64 = 0.5;

/// The path moved to its left by `shift`, and drawn on by `reach` at both ends.
fn shifted(path: &[Point], shift: f64, reach: f64) -> Vec<Point> {
    let mut path = path.to_vec();
    path.dedup();
    let headings: Vec<Point> = path.windows(2).map(|ends| unit(sub(ends[1], ends[0]))).collect();
    let last = headings.len() - 1;
    for (index, point) in path.iter_mut().enumerate() {
        let (before, after) = (headings[index.saturating_sub(1)], headings[index.min(last)]);
        *point = add(*point, scale(left(add(before, after)), shift / (1.0 + dot(before, after)).max(0.1)));
    }
    path[0] = add(path[0], scale(headings[0], -reach));
    path[last + 1] = add(path[last + 1], scale(headings[last], reach));
    path
}

/// The part of a clip between two stations.
fn trimmed(clip: &Clip, [from, to]: [f64; 2]) -> Option<[(Point, f64); 2]> {
    let [first, last] = clip.stations;
    let at = |station: f64| (lerp(clip.ends[0], clip.ends[1], (station - first) / (last - first)), station);
    (first.max(from) < last.min(to)).then(|| [at(first.max(from)), at(last.min(to))])
}

/// Whether a clip lies along a face of the body that nothing holds.
fn skims(medium: &Medium, clip: &Clip, shift: f64) -> bool {
    (0..4).map(|side| Edge { cell: clip.cell, side }).any(|edge| {
        medium.topology.across(edge).is_none()
            && medium.held_directions(edge).is_empty()
            && clip.ends.iter().all(|&end| Crossing::nearest(medium.mesh(), edge, end).1 < 2.0 * shift.abs())
    })
}

pub(super) fn lay_shifted(medium: &Medium, crack: usize, path: &[Point], near: &[u32], shift: f64) -> Laying {
    let mesh = medium.mesh();
    let reach = near.iter().map(|&cell| mesh.cell_size(cell)).fold(0.0, f64::max);
    let boxes: Vec<_> = near.iter().map(|&cell| bounds(mesh.cell_points(cell))).collect();
    let (mut clips, mut station) = (Vec::new(), -reach);
    for ends in shifted(path, shift, reach).windows(2) {
        let ([low, high], next) = (bounds(ends.iter().copied()), station + distance(ends[0], ends[1]));
        let overlaps = |[from, to]: [Point; 2]| {
            (0..2).all(|axis| from[axis] < high[axis] + reach && to[axis] > low[axis] - reach)
        };
        let cells =
            Vec::from_iter(near.iter().zip(&boxes).filter(|(_, it)| overlaps(**it)).map(|(&cell, _)| cell));
        clips.extend(clip(mesh, &cells, [ends[0], ends[1]], [station, next]));
        station = next;
    }

    let (mut laying, drawn) = (Laying::default(), [0.0, station - reach]);
    for stretch in clips.chunk_by(|a, b| b.stations[0] - a.stations[1] < 1e-3 * shift.abs()) {
        let outer = [stretch[0], stretch[stretch.len() - 1]];
        if outer[1].stations[1] < drawn[0] + 2.0 * shift.abs()
            || outer[0].stations[0] > drawn[1] - 2.0 * shift.abs()
        {
            continue;
        }
        let mut limits = drawn;
        for (end, outward) in [(0, -1.0), (1, 1.0)] {
            let Clip { cell, ends, stations, crossings } = outer[end];
            let is_mouth =
                crossings[end].is_some_and(|crossing| medium.topology.across(crossing.edge).is_none());
            if is_mouth
                && outward * (stations[end] - drawn[end]) < SHORT_OF_THE_BOUNDARY * mesh.cell_size(cell)
            {
                limits[end] = stations[end];
                laying.mouths.push(ends[end]);
            } else {
                laying.loose_ends += 1;
            }
        }
        laying.skimmed += stretch
            .iter()
            .filter(|clip| skims(medium, clip, shift))
            .filter_map(|clip| trimmed(clip, limits))
            .map(|[first, last]| last.1 - first.1)
            .sum::<f64>();
        laying.pieces.extend(stretch.iter().filter_map(|clip| {
            let [first, last] = trimmed(clip, limits)?;
            Some(Piece::between(crack, clip.cell, [first.0, last.0], 0.5 * (first.1 + last.1)))
        }));
    }
    laying
}
