//! Vectors in the plane and in space; segments and polygons.

use std::array::from_fn;

/// In the plane of a section.
pub type Point = [f64; 2];
/// A place, a movement or a force. In a section its z is zero.
pub type Vector = [f64; 3];

pub const AXES: [Vector; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

#[inline]
pub fn in_space([x, y]: Point) -> Vector {
    [x, y, 0.0]
}

#[inline]
pub fn in_plane([x, y, _]: Vector) -> Point {
    [x, y]
}

#[inline]
pub fn add<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    from_fn(|axis| a[axis] + b[axis])
}

#[inline]
pub fn sub<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    from_fn(|axis| a[axis] - b[axis])
}

#[inline]
pub fn scale<const D: usize>(a: [f64; D], factor: f64) -> [f64; D] {
    from_fn(|axis| a[axis] * factor)
}

#[inline]
pub fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, axis| sum + a[axis] * b[axis])
}

#[inline]
pub fn vector_product(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The part of `a` that is square to `along`.
#[inline]
pub fn without<const D: usize>(a: [f64; D], along: [f64; D]) -> [f64; D] {
    sub(a, scale(along, dot(a, along) / dot(along, along)))
}

pub fn mean<const D: usize>(points: impl IntoIterator<Item = [f64; D]>) -> [f64; D] {
    let (sum, count) =
        points.into_iter().fold(([0.0; D], 0.0), |(sum, count), it| (add(sum, it), count + 1.0));
    scale(sum, 1.0 / count)
}

/// Positive where `b` points to the left of `a`.
#[inline]
pub fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

#[inline]
pub fn length<const D: usize>(a: [f64; D]) -> f64 {
    dot(a, a).sqrt()
}

#[inline]
pub fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    length(sub(a, b))
}

pub fn unit<const D: usize>(a: [f64; D]) -> [f64; D] {
    scale(a, 1.0 / length(a))
}

/// A quarter turn anticlockwise.
pub fn left(a: Point) -> Point {
    [-a[1], a[0]]
}

#[inline]
pub fn lerp<const D: usize>(a: [f64; D], b: [f64; D], share: f64) -> [f64; D] {
    add(a, scale(sub(b, a), share))
}

/// The point at `share`, from 0 to 1, along the parabola through an edge's start, middle and end.
#[inline]
pub fn on_parabola([start, middle, end]: [Point; 3], share: f64) -> Point {
    let bulge = sub(middle, lerp(start, end, 0.5));
    add(lerp(start, end, share), scale(bulge, 4.0 * share * (1.0 - share)))
}

/// The derivative of [`on_parabola`] by `share`.
#[inline]
pub fn parabola_slope([start, middle, end]: [Point; 3], share: f64) -> Point {
    add(sub(end, start), scale(sub(middle, lerp(start, end, 0.5)), 4.0 - 8.0 * share))
}

/// How far from `a` to `b` the foot of `point` lies; outside 0 to 1 beyond the ends.
pub fn projection<const D: usize>(point: [f64; D], a: [f64; D], b: [f64; D]) -> f64 {
    let along = sub(b, a);
    let squared = dot(along, along);
    if squared > 0.0 { dot(sub(point, a), along) / squared } else { 0.0 }
}

pub fn nearest_on_segment<const D: usize>(point: [f64; D], a: [f64; D], b: [f64; D]) -> [f64; D] {
    lerp(a, b, projection(point, a, b).clamp(0.0, 1.0))
}

pub fn distance_to_segment<const D: usize>(point: [f64; D], a: [f64; D], b: [f64; D]) -> f64 {
    distance(point, nearest_on_segment(point, a, b))
}

/// Whether a closed polygon, drawn either way round, holds the point.
pub fn encloses(polygon: &[Point], point: Point) -> bool {
    let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
    let crosses = |(a, b): &(&Point, &Point)| {
        (a[1] > point[1]) != (b[1] > point[1])
            && point[0] < a[0] + (point[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    sides.filter(crosses).count() % 2 == 1
}

/// Lowest and highest corner of the box around the points.
pub fn bounds<const D: usize>(points: impl IntoIterator<Item = [f64; D]>) -> [[f64; D]; 2] {
    points.into_iter().fold([[f64::INFINITY; D], [f64::NEG_INFINITY; D]], |[low, high], point| {
        [from_fn(|axis| low[axis].min(point[axis])), from_fn(|axis| high[axis].max(point[axis]))]
    })
}
