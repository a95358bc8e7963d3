//! The 8-node quadrilateral in the plane, as the cracks of a section need it.

use crate::mesh::geometry::{add, cross, distance, in_plane, in_space, length, lerp, scale, sub};
use crate::mesh::{Point, Shape};

/// A vector at each node of one cell.
pub type Nodal = [Point; 8];
pub type Cell = super::Cell<f64, 2, 8, 4>;
pub type GaussPoint = super::GaussPoint<f64, 2, 8>;

/// Natural coordinates of the nodes.
pub const NODES: [Point; 8] =
    [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [0.0, -1.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0]];

/// The nodes on the way round the cell.
pub const AROUND: [usize; 8] = [0, 4, 1, 5, 2, 6, 3, 7];

/// The Gauss point q, for a unit of thickness. It lies nearest corner q.
pub fn gauss_point(points: &Nodal, q: usize) -> GaussPoint {
    GaussPoint::new(points, &Shape::Quadrilateral.rule().functions[q].slopes, 1.0)
}

pub fn gauss_place(points: &Nodal, q: usize) -> Point {
    in_plane(Shape::Quadrilateral.rule().functions[q].interpolate(points.map(in_space)))
}

/// The value of a nodal field, such as the position, at natural coordinates.
pub fn interpolate(values: &Nodal, natural: Point) -> Point {
    in_plane(Shape::Quadrilateral.functions(in_space(natural)).interpolate(values.map(in_space)))
}

/// An edge's three shape functions and their derivatives, at its natural coordinate.
pub fn edge_shape(s: f64) -> ([f64; 3], [f64; 3]) {
    ([0.5 * s * (s - 1.0), 1.0 - s * s, 0.5 * s * (s + 1.0)], [s - 0.5, -2.0 * s, s + 0.5])
}

/// The natural coordinates of a place on the way round the cell, where corner k is at k.
pub fn on_outline(around: f64) -> Point {
    lerp(NODES[around as usize % 4], NODES[(around as usize + 1) % 4], around.fract())
}

/// The change of the natural coordinates that makes this step from `at`, to first order.
fn natural_step(points: &Nodal, at: Point, step: Point) -> Point {
    let slopes = Shape::Quadrilateral.functions(in_space(at)).slopes;
    let [by_xi, by_eta] = [0, 1].map(|by| {
        (1..8).fold([0.0; 2], |sum, node| add(sum, scale(sub(points[node], points[0]), slopes[node][by])))
    });
    scale([cross(step, by_eta), cross(by_xi, step)], 1.0 / cross(by_xi, by_eta))
}

/// The natural coordinates of a place in or near the cell, by Newton's method. None if that fails.
pub fn natural(points: &Nodal, place: Point) -> Option<Point> {
    let (offsets, mut at) = (points.map(|point| sub(place, point)), [0.0; 2]);
    for _ in 0..30 {
        let next =
            add(at, natural_step(points, at, interpolate(&offsets, at))).map(|part| part.clamp(-1.5, 1.5));
        if distance(std::mem::replace(&mut at, next), next) < 1e-11 {
            return Some(at);
        }
    }
    None
}

/// The cell's size in this direction: for a square its side, whichever way, and for a rectangle either side along it.
pub fn size_along(points: &Nodal, direction: Point) -> f64 {
    2.0 * length(direction) / length(natural_step(points, [0.0; 2], direction))
}
