//! Points, segments and polygons in the plane.

pub type Point = [f64; 2];

#[inline]
pub fn add(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1]]
}

#[inline]
pub fn sub(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

#[inline]
pub fn scale(a: Point, factor: f64) -> Point {
    [a[0] * factor, a[1] * factor]
}

#[inline]
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// Positive where `b` points to the left of `a`.
#[inline]
pub fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

#[inline]
pub fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

#[inline]
pub fn distance(a: Point, b: Point) -> f64 {
    length(sub(a, b))
}

pub fn unit(a: Point) -> Point {
    scale(a, 1.0 / length(a))
}

/// A quarter turn anticlockwise.
pub fn left(a: Point) -> Point {
    [-a[1], a[0]]
}

#[inline]
pub fn lerp(a: Point, b: Point, share: f64) -> Point {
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
pub fn projection(point: Point, a: Point, b: Point) -> f64 {
    let along = sub(b, a);
    let squared = dot(along, along);
    if squared > 0.0 { dot(sub(point, a), along) / squared } else { 0.0 }
}

pub fn nearest_on_segment(point: Point, a: Point, b: Point) -> Point {
    lerp(a, b, projection(point, a, b).clamp(0.0, 1.0))
}

pub fn distance_to_segment(point: Point, a: Point, b: Point) -> f64 {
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
pub fn bounds(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    points.into_iter().fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], point| {
        [[0, 1].map(|axis| low[axis].min(point[axis])), [0, 1].map(|axis| high[axis].max(point[axis]))]
    })
}
