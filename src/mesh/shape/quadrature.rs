//! The Gauss points of each shape.

use super::{Functions, Shape};
use crate::mesh::Vector;
use std::sync::LazyLock;

pub struct Rule {
    /// Natural coordinates.
    pub points: Vec<Vector>,
    pub weights: Vec<f64>,
    pub functions: Vec<Functions>,
}

type Points = Vec<(Vector, f64)>;

/// Exact to degree 5.
fn line() -> Points {
    let outer = 0.6f64.sqrt();
    [(-outer, 5.0), (0.0, 8.0), (outer, 5.0)].map(|(at, weight)| ([at, 0.0, 0.0], weight / 9.0)).into()
}

/// Radon's seven points, exact to degree 5.
fn triangle() -> Points {
    let mut points = vec![([1.0 / 3.0, 1.0 / 3.0, 0.0], 9.0 / 80.0)];
    for root in [-(15f64.sqrt()), 15f64.sqrt()] {
        let (near, weight) = ((6.0 + root) / 21.0, (155.0 + root) / 2400.0);
        let far = 1.0 - 2.0 * near;
        points.extend([[near, near, 0.0], [far, near, 0.0], [near, far, 0.0]].map(|at| (at, weight)));
    }
    points
}

/// These points at each of those of a line along a further axis.
fn swept(points: Points, axis: usize) -> Points {
    let layer = |(along, factor): (Vector, f64)| {
        points.iter().map(move |&(mut at, weight)| {
            at[axis] = along[0];
            (at, weight * factor)
        })
    };
    line().into_iter().flat_map(layer).collect()
}

/// One point towards each corner, at this share of the way from the centre.
fn towards_corners(shape: Shape, share: f64, weight: f64) -> Points {
    let point = |corner| crate::mesh::geometry::lerp(shape.centre(), shape.natural(corner), share);
    (0..shape.corners()).map(|corner| (point(corner), weight)).collect()
}

/// Gauss points for a convex polygon: each place and weight, with the two sides that span its triangle.
pub fn fan<const D: usize>(polygon: &[[f64; D]]) -> impl Iterator<Item = ([f64; D], f64, [[f64; D]; 2])> {
    use crate::mesh::geometry::{add, scale, sub};
    let rule = Shape::Triangle.rule();
    polygon.windows(2).skip(1).flat_map(move |side| {
        let sides = [0, 1].map(|end| sub(side[end], polygon[0]));
        let place = move |[a, b, _]: Vector| add(polygon[0], add(scale(sides[0], a), scale(sides[1], b)));
        rule.points.iter().zip(&rule.weights).map(move |(&at, &weight)| (place(at), weight, sides))
    })
}

impl Rule {
    fn new(shape: Shape, points: Points) -> Self {
        let (points, weights): (Vec<_>, _) = points.into_iter().unzip();
        Self { functions: points.iter().map(|&at| shape.functions(at)).collect(), points, weights }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Functions, f64)> {
        self.functions.iter().zip(self.weights.iter().copied())
    }
}

impl Shape {
    /// For a face or an edge that carries a load: exact to degree 5.
    pub fn fine_rule(self) -> &'static Rule {
        static SQUARE: LazyLock<Rule> = LazyLock::new(|| Rule::new(Shape::Quadrilateral, swept(line(), 1)));
        if self == Self::Quadrilateral { &SQUARE } else { self.rule() }
    }

    /// The quadrilateral has 2×2 points, and the tetrahedron 4. Bricks and wedges have 27 and 21: with fewer, one layer
    /// of them has hourglass modes, or a distorted one fails the patch test.
    #[inline]
    pub fn rule(self) -> &'static Rule {
        static RULES: LazyLock<[Rule; 6]> = LazyLock::new(|| {
            [
                (Shape::Line, line()),
                (Shape::Triangle, triangle()),
                (Shape::Quadrilateral, towards_corners(Shape::Quadrilateral, 0.577_350_269_189_625_8, 1.0)),
                (Shape::Tetrahedron, towards_corners(Shape::Tetrahedron, 0.2f64.sqrt(), 1.0 / 24.0)),
                (Shape::Wedge, swept(triangle(), 2)),
                (Shape::Brick, swept(swept(line(), 1), 2)),
            ]
            .map(|(shape, points)| Rule::new(shape, points))
        });
        &RULES[self as usize]
    }
}
