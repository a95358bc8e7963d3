//! Straight pieces of line, and searches among many of them.

use crate::mesh::Point;
use crate::mesh::geometry::{cross, distance, distance_to_segment, lerp, projection, sub};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment<T> {
    /// Both are the same for a lone point.
    pub ends: [Point; 2],
    pub data: T,
}

impl<T> Segment<T> {
    pub fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    pub fn span(&self) -> Point {
        sub(self.ends[1], self.ends[0])
    }

    pub fn at(&self, share: f64) -> Point {
        lerp(self.ends[0], self.ends[1], share)
    }

    pub fn closest(&self, point: Point) -> Point {
        self.at(projection(point, self.ends[0], self.ends[1]).clamp(0.0, 1.0))
    }

    pub fn distance(&self, point: Point) -> f64 {
        distance_to_segment(point, self.ends[0], self.ends[1])
    }

    /// How far from `a` to `b` that line meets this one.
    pub fn crossing(&self, [a, b]: [Point; 2]) -> Option<f64> {
        let (other, offset) = (sub(b, a), sub(self.ends[0], a));
        let turn = cross(other, self.span());
        let shares = [cross(offset, self.span()) / turn, cross(offset, other) / turn];
        let parallel = turn.abs() <= 1e-9 * self.length() * distance(a, b);
        (!parallel && shares.iter().all(|share| (0.0..=1.0).contains(share))).then_some(shares[0])
    }
}

impl<T> RTreeObject for Segment<T> {
    type Envelope = AABB<Point>;

    fn envelope(&self) -> AABB<Point> {
        AABB::from_corners(self.ends[0], self.ends[1])
    }
}

impl<T> PointDistance for Segment<T> {
    fn distance_2(&self, point: &Point) -> f64 {
        self.distance(*point).powi(2)
    }
}

pub struct Lines<T>(pub RTree<Segment<T>>);

impl<T> Lines<T> {
    pub fn new(segments: impl IntoIterator<Item = Segment<T>>) -> Self {
        Self(RTree::bulk_load(segments.into_iter().collect()))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Segment<T>> {
        self.0.iter()
    }

    pub fn nearest(&self, point: Point) -> Option<&Segment<T>> {
        self.0.nearest_neighbor(point)
    }

    /// Infinite if there are no lines.
    pub fn distance(&self, point: Point) -> f64 {
        self.nearest(point).map_or(f64::INFINITY, |segment| segment.distance(point))
    }

    pub fn within(&self, point: Point, reach: f64) -> impl Iterator<Item = &Segment<T>> {
        self.0.locate_within_distance(point, reach * reach)
    }

    /// At least those that come within `reach` of the line between the two points.
    pub fn around(&self, [a, b]: [Point; 2], reach: f64) -> impl Iterator<Item = &Segment<T>> {
        let low = [0, 1].map(|axis| a[axis].min(b[axis]) - reach);
        let high = [0, 1].map(|axis| a[axis].max(b[axis]) + reach);
        self.0.locate_in_envelope_intersecting(AABB::from_corners(low, high))
    }
}

impl Lines<()> {
    /// The pieces of some polylines, of which each may be a single point.
    pub fn along<'a>(polylines: impl IntoIterator<Item = &'a Vec<Point>>) -> Self {
        let pieces = polylines.into_iter().flat_map(|line| {
            let lone = (line.len() == 1).then(|| [line[0]; 2]);
            line.windows(2).map(|ends| [ends[0], ends[1]]).chain(lone)
        });
        Self::new(pieces.map(|ends| Segment { ends, data: () }))
    }
}

/// The sides of a closed polygon.
pub fn ring<T: Copy>(corners: &[T]) -> impl Iterator<Item = [T; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

/// Positive for a polygon drawn anticlockwise.
pub fn signed_area(polygon: &[Point]) -> f64 {
    ring(polygon).map(|[a, b]| 0.5 * cross(sub(a, polygon[0]), sub(b, polygon[0]))).sum()
}
