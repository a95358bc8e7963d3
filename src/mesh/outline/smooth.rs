//! Moves the nodes of irregular cells so as to make them squarer.
//!
//! A corner with edges a and b has the distortion D = (|a|² + |b|²) / (2 a×b): one for a square, and without
//! bound as the corner flattens. Each node in turn lowers ΣD² over its cells, so that none can fold.

use super::cells::{Fine, Freedom};
use crate::mesh::Point;
use crate::mesh::geometry::{add, cross, dot, left, scale, sub};

const SWEEPS: usize = 8;

pub fn relax(fine: &mut Fine) {
    let mut movable = vec![false; fine.nodes.len()];
    for &cell in fine.cells.iter().filter(|&&cell| !is_near_square(fine.corners(cell))) {
        cell.iter().for_each(|&node| movable[node as usize] = fine.freedoms[node as usize] != Freedom::Fixed);
    }
    // Each cell of each movable node, starting at that node.
    let mut fans: Vec<[u32; 4]> = Vec::new();
    for cell in &fine.cells {
        let starts = (0..4).filter(|&at| movable[cell[at] as usize]);
        fans.extend(starts.map(|at| [0, 1, 2, 3].map(|step| cell[(at + step) % 4])));
    }
    fans.sort_unstable();

    let mut cells = Vec::new();
    for _ in 0..SWEEPS {
        for fan in fans.chunk_by(|a, b| a[0] == b[0]) {
            let node = fan[0][0] as usize;
            cells.clear();
            cells.extend(fan.iter().map(|&cell| fine.corners(cell)));
            fine.nodes[node] = improved(fine.nodes[node], fine.freedoms[node], &cells);
        }
    }
}

/// A rectangle with sides within 3 to 2.
fn is_near_square([a, b, c, d]: [Point; 4]) -> bool {
    let (base, side, skew) = (sub(b, a), sub(d, a), sub(add(a, c), add(b, d)));
    let (width, height) = (dot(base, base), dot(side, side));
    dot(base, side).abs() < 1e-4 * width
        && dot(skew, skew) < 1e-8 * width
        && (0.44..2.26).contains(&(width / height))
}

/// ΣD² over the three corners of each cell that its first node affects, its gradient, and its mean curvature.
fn distortion(node: Point, cells: &[[Point; 4]]) -> (f64, Point, f64) {
    let (mut sum, mut gradient, mut curvature) = (0.0, [0.0; 2], 0.0);
    for &[_, next, opposite, previous] in cells {
        let (from_next, from_previous) = (sub(node, next), sub(node, previous));
        let (ahead, behind) = (sub(opposite, next), sub(opposite, previous));
        // For each corner: half of |a|² + |b|², its gradient and its curvature; then a×b and its gradient.
        let half = |a: Point, b: Point| 0.5 * (dot(a, a) + dot(b, b));
        let corners = [
            (
                half(from_next, from_previous),
                add(from_next, from_previous),
                2.0,
                cross(from_next, from_previous),
                left(sub(previous, next)),
            ),
            (half(ahead, from_next), from_next, 1.0, cross(ahead, from_next), left(ahead)),
            (
                half(behind, from_previous),
                from_previous,
                1.0,
                cross(from_previous, behind),
                scale(left(behind), -1.0),
            ),
        ];
        for (squares, squares_gradient, squares_curvature, area, area_gradient) in corners {
            if area <= 0.0 {
                return (f64::INFINITY, [0.0; 2], 1.0);
            }
            let inverse = 1.0 / area;
            let value = squares * inverse;
            let slope = scale(sub(squares_gradient, scale(area_gradient, value)), inverse);
            sum += value * value;
            gradient = add(gradient, scale(slope, 2.0 * value));
            curvature +=
                dot(slope, slope) + 2.0 * value * inverse * (squares_curvature - dot(slope, area_gradient));
        }
    }
    (sum, gradient, curvature)
}

/// One damped Newton step.
fn improved(node: Point, freedom: Freedom, cells: &[[Point; 4]]) -> Point {
    let (before, gradient, curvature) = distortion(node, cells);
    let downhill = match freedom {
        Freedom::Along(direction) => scale(direction, dot(gradient, direction)),
        _ => gradient,
    };
    if dot(downhill, downhill) < 1e-5 * curvature {
        return node;
    }
    let mut trials = [1.0, 0.5, 0.2].into_iter().map(|share| sub(node, scale(downhill, share / curvature)));
    trials.find(|&trial| distortion(trial, cells).0 < before).unwrap_or(node)
}
