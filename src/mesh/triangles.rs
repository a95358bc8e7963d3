//! Triangles in space, and the nearest of many.

use super::Vector;
use super::geometry::{bounds, distance, dot, nearest_on_segment, scale, sub, vector_product};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

pub type Triangle = [Vector; 3];

/// The normal times the area of a polygon, whose corners go anticlockwise about it.
pub fn area_vector(polygon: &[Vector]) -> Vector {
    let fan =
        polygon.windows(2).map(|side| vector_product(sub(side[0], polygon[0]), sub(side[1], polygon[0])));
    scale(fan.fold([0.0; 3], super::geometry::add), 0.5)
}

pub fn nearest_on_triangle(place: Vector, corners: &Triangle) -> Vector {
    let (normal, sides) = (area_vector(corners), [0, 1, 2].map(|k| (corners[k], corners[(k + 1) % 3])));
    let is_within = |&(from, to): &_| dot(vector_product(sub(to, from), sub(place, from)), normal) > 0.0;
    if sides.iter().all(is_within) {
        return sub(place, scale(normal, dot(sub(place, corners[0]), normal) / dot(normal, normal)));
    }
    let feet = sides.map(|(from, to)| nearest_on_segment(place, from, to));
    feet.into_iter().min_by_key(|&foot| distance(foot, place).to_bits()).unwrap_or(place)
}

struct Numbered(Triangle, usize);

impl RTreeObject for Numbered {
    type Envelope = AABB<Vector>;

    fn envelope(&self) -> Self::Envelope {
        let [low, high] = bounds(self.0);
        AABB::from_corners(low, high)
    }
}

impl PointDistance for Numbered {
    fn distance_2(&self, &place: &Vector) -> f64 {
        let gap = sub(place, nearest_on_triangle(place, &self.0));
        dot(gap, gap)
    }
}

#[derive(Default)]
pub struct TriangleTree(RTree<Numbered>);

impl TriangleTree {
    /// Each comes with a number of the caller's.
    pub fn new(triangles: impl IntoIterator<Item = (usize, Triangle)>) -> Self {
        Self(RTree::bulk_load(
            triangles.into_iter().map(|(number, corners)| Numbered(corners, number)).collect(),
        ))
    }

    /// Their numbers and distances, from the nearest on.
    pub fn by_distance(&self, place: Vector) -> impl Iterator<Item = (usize, f64)> {
        self.0.nearest_neighbor_iter_with_distance_2(place).map(|(it, square)| (it.1, square.sqrt()))
    }

    pub fn nearest(&self, place: Vector) -> Option<(usize, f64)> {
        self.by_distance(place).next()
    }
}
