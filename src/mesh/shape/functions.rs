//! The shape functions, and the map from natural coordinates to places that they give.

use super::{MOST_NODES, Shape};
use crate::mesh::Vector;
use crate::mesh::geometry::{add, distance, dot, length, scale, sub, vector_product};
use std::ops::{Add, Mul};

/// A value with its derivatives by the natural coordinates, so that each function is written once.
#[derive(Clone, Copy)]
struct Dual(f64, Vector);

impl Add for Dual {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, add(self.1, other.1))
    }
}

impl Mul for Dual {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0, add(scale(self.1, other.0), scale(other.1, self.0)))
    }
}

impl Dual {
    /// offset + factor × self.
    #[inline(always)]
    fn affine(self, offset: f64, factor: f64) -> Self {
        Self(offset + factor * self.0, scale(self.1, factor))
    }
}

/// The shape functions at one place. Entries beyond the shape's nodes are zero.
#[derive(Clone, Debug)]
pub struct Functions {
    pub values: [f64; MOST_NODES],
    /// By the natural coordinates.
    pub slopes: [Vector; MOST_NODES],
}

/// The derivatives of the place by each natural coordinate. Those that a shape lacks are unit vectors square to it.
#[derive(Clone, Copy, Debug)]
pub struct Mapping {
    pub place: Vector,
    pub tangents: [Vector; 3],
}

impl Shape {
    /// The function of a corner that is linear along every edge.
    #[inline(always)]
    fn corner_function(self, corner: usize, at: &[Dual; 3]) -> Dual {
        let own = self.natural(corner);
        let towards = |axis: usize| at[axis].affine(0.5, 0.5 * own[axis]);
        let barycentric = |axes: usize| match own[..axes].iter().position(|&part| part == 1.0) {
            Some(axis) => at[axis],
            None => (1..axes).fold(at[0], |sum, axis| sum + at[axis]).affine(1.0, -1.0),
        };
        match self {
            Self::Triangle | Self::Tetrahedron => barycentric(self.dimension()),
            Self::Wedge => barycentric(2) * towards(2),
            _ => (1..self.dimension()).fold(towards(0), |product, axis| product * towards(axis)),
        }
    }

    /// The functions of the corners that are linear along every edge.
    pub fn linear_functions(self, at: Vector) -> impl Iterator<Item = f64> {
        let at = at.map(|value| Dual(value, [0.0; 3]));
        (0..self.corners()).map(move |corner| self.corner_function(corner, &at).0)
    }

    /// A middle has 4 L (1 − s), for the linear function L of its edge's start and the way s back from the middle.
    /// A corner has its linear function, less half of those of the middles beside it.
    pub fn functions(self, at: Vector) -> Functions {
        let at = [0, 1, 2].map(|axis| Dual(at[axis], [0, 1, 2].map(|by| f64::from(by == axis))));
        let (corners, mut all) = (self.corners(), [Dual(0.0, [0.0; 3]); MOST_NODES]);
        (0..corners).for_each(|corner| all[corner] = self.corner_function(corner, &at));
        for (middle, &[from, to]) in (corners..).zip(self.edges()) {
            all[middle] = (all[from] * self.towards_end([from, to], &at)).affine(0.0, 4.0);
        }
        for (middle, ends) in (corners..).zip(self.edges()) {
            ends.iter().for_each(|&end| all[end] = all[end] + all[middle].affine(0.0, -0.5));
        }
        Functions { values: all.map(|it| it.0), slopes: all.map(|it| it.1) }
    }

    /// The factor that rises from 0 to 1 along an edge.
    #[inline(always)]
    fn towards_end(self, [from, to]: [usize; 2], at: &[Dual; 3]) -> Dual {
        let way = sub(self.natural(to), self.natural(from));
        match way.iter().position(|part| part.abs() == 2.0) {
            Some(axis) => at[axis].affine(0.5, 0.25 * way[axis]),
            None if self == Self::Wedge => Self::Triangle.corner_function(to % 3, at),
            None => self.corner_function(to, at),
        }
    }

    /// The natural coordinates of a place in or near a cell, or of the nearest one on a face. None if Newton's
    /// method fails.
    pub fn natural_of(self, points: &[Vector], place: Vector) -> Option<Vector> {
        let offsets = Vec::from_iter(points.iter().map(|&point| sub(point, place)));
        let mut at = self.centre();
        for _ in 0..30 {
            let mapping = self.functions(at).mapping(&offsets);
            let mut step = mapping.inverse().map(|row| dot(row, mapping.place));
            step[self.dimension()..].fill(0.0);
            let next = sub(at, step).map(|part| part.clamp(-1.5, 1.5));
            if distance(std::mem::replace(&mut at, next), next) < 1e-10 {
                return Some(at);
            }
        }
        None
    }
}

impl Functions {
    /// The value of a nodal field.
    pub fn interpolate(&self, field: impl IntoIterator<Item = Vector>) -> Vector {
        field
            .into_iter()
            .zip(&self.values)
            .fold([0.0; 3], |sum, (value, &weight)| add(sum, scale(value, weight)))
    }

    /// For a cell or a face with these nodes.
    #[inline]
    pub fn mapping(&self, points: &[Vector]) -> Mapping {
        let (mut place, mut tangents) = ([0.0; 3], [[0.0; 3]; 3]);
        for (node, &point) in points.iter().enumerate().skip(1) {
            // Measured from node 0, so that survey coordinates cost no digits.
            let offset = sub(point, points[0]);
            place = add(place, scale(offset, self.values[node]));
            (0..3).for_each(|by| tangents[by] = add(tangents[by], scale(offset, self.slopes[node][by])));
        }
        let square_to = |normal: Vector| scale(normal, 1.0 / length(normal).max(f64::MIN_POSITIVE));
        let dimension = Shape::with_nodes(points.len()).dimension();
        if dimension == 1 {
            let flattest = if tangents[0][2].abs() > 0.9 * length(tangents[0]) { 0 } else { 2 };
            tangents[1] =
                square_to(vector_product([0, 1, 2].map(|axis| f64::from(axis == flattest)), tangents[0]));
        }
        if dimension < 3 {
            tangents[2] = square_to(vector_product(tangents[0], tangents[1]));
        }
        Mapping { place: add(place, points[0]), tangents }
    }
}

impl Mapping {
    /// det J: the length, area or volume for a unit of the natural one. Only a volume has a sign.
    #[inline]
    pub fn measure(&self) -> f64 {
        dot(self.normal(), self.tangents[2])
    }

    /// That of a face in space, times its [`Self::measure`].
    #[inline]
    pub fn normal(&self) -> Vector {
        vector_product(self.tangents[0], self.tangents[1])
    }

    /// The change of place for a small change of the natural coordinates.
    #[inline]
    pub fn step(&self, natural: Vector) -> Vector {
        (0..3).fold([0.0; 3], |sum, by| add(sum, scale(self.tangents[by], natural[by])))
    }

    /// The gradient of each natural coordinate.
    #[inline]
    pub fn inverse(&self) -> [Vector; 3] {
        let (tangents, inverse) = (&self.tangents, 1.0 / self.measure());
        [0, 1, 2].map(|by| scale(vector_product(tangents[(by + 1) % 3], tangents[(by + 2) % 3]), inverse))
    }
}
