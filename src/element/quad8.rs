//! The 8-node serendipity quadrilateral with 2×2 Gauss points.

use super::{Elasticity, Real, Voigt, largest_principal};
use crate::mesh::Point;
use crate::mesh::geometry::{add, cross, distance, length, lerp, scale, sub};

/// A vector at each node of one cell.
pub type Nodal<R = f64> = [[R; 2]; 8];

/// The lower triangle of a cell's stiffness, as 2×2 blocks (xx, xy, yx, yy) of its node pairs.
pub type Stiffness<R = f64> = [[R; 4]; PAIRS];
pub const PAIRS: usize = 36;

/// Where the block of the nodes `row` ≥ `column` lies in a [`Stiffness`].
pub const fn pair(row: usize, column: usize) -> usize {
    row * (row + 1) / 2 + column
}

/// Natural coordinates of the nodes.
pub const NODES: [Point; 8] =
    [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [0.0, -1.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0]];

/// The nodes on the way round the cell.
pub const AROUND: [usize; 8] = [0, 4, 1, 5, 2, 6, 3, 7];

const ROOT_THIRD: f64 = 0.577_350_269_189_625_8;

/// Natural coordinates of the Gauss points. Point q lies nearest corner q.
pub const GAUSS: [Point; 4] = [
    [-ROOT_THIRD, -ROOT_THIRD],
    [ROOT_THIRD, -ROOT_THIRD],
    [ROOT_THIRD, ROOT_THIRD],
    [-ROOT_THIRD, ROOT_THIRD],
];

const GAUSS_SLOPES: [Nodal; 4] = [slopes(GAUSS[0]), slopes(GAUSS[1]), slopes(GAUSS[2]), slopes(GAUSS[3])];

/// The shape functions at natural coordinates (ξ, η).
pub fn shape([xi, eta]: Point) -> [f64; 8] {
    std::array::from_fn(|node| {
        let [a, b] = NODES[node];
        match node {
            0..4 => 0.25 * (1.0 + a * xi) * (1.0 + b * eta) * (a * xi + b * eta - 1.0),
            4 | 6 => 0.5 * (1.0 - xi * xi) * (1.0 + b * eta),
            _ => 0.5 * (1.0 + a * xi) * (1.0 - eta * eta),
        }
    })
}

/// The shape functions' derivatives by ξ and η.
pub const fn slopes([xi, eta]: Point) -> Nodal {
    let mut slopes = [[0.0; 2]; 8];
    let mut node = 0;
    while node < 8 {
        let [a, b] = NODES[node];
        slopes[node] = match node {
            0..4 => [
                0.25 * a * (1.0 + b * eta) * (2.0 * a * xi + b * eta),
                0.25 * b * (1.0 + a * xi) * (a * xi + 2.0 * b * eta),
            ],
            4 | 6 => [-xi * (1.0 + b * eta), 0.5 * b * (1.0 - xi * xi)],
            _ => [0.5 * a * (1.0 - eta * eta), -eta * (1.0 + a * xi)],
        };
        node += 1;
    }
    slopes
}

/// The value of a nodal field, such as the position, at natural coordinates.
pub fn interpolate(values: &Nodal, natural: Point) -> Point {
    let weights = shape(natural);
    [0, 1].map(|axis| (0..8).map(|node| weights[node] * values[node][axis]).sum())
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
    let slopes = slopes(at);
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

/// What a cell's shape gives at one Gauss point.
#[derive(Clone, Copy, Debug)]
pub struct GaussPoint<R = f64> {
    /// ∇N of each node.
    pub gradients: Nodal<R>,
    /// det J, the point's share of the cell's area.
    pub area: R,
}

impl<R: Real> GaussPoint<R> {
    #[inline(always)]
    pub fn new(points: &Nodal<R>, point: usize) -> Self {
        let (zero, slopes) = (R::from(0.0), &GAUSS_SLOPES[point]);
        let mut jacobian = [[zero; 2]; 2];
        for node in 1..8 {
            for axis in 0..2 {
                // Measured from node 0, so that survey coordinates cost no digits.
                let offset = points[node][axis] - points[0][axis];
                for by in 0..2 {
                    jacobian[by][axis] = jacobian[by][axis] + R::from(slopes[node][by]) * offset;
                }
            }
        }
        let [[x_xi, y_xi], [x_eta, y_eta]] = jacobian;
        let area = x_xi * y_eta - y_xi * x_eta;
        let inverse = R::from(1.0) / area;
        let mut gradients = [[zero; 2]; 8];
        for node in 0..8 {
            let (by_xi, by_eta) = (R::from(slopes[node][0]) * inverse, R::from(slopes[node][1]) * inverse);
            gradients[node] = [y_eta * by_xi - y_xi * by_eta, x_xi * by_eta - x_eta * by_xi];
        }
        Self { gradients, area }
    }

    /// ε = B u.
    #[inline(always)]
    pub fn strain(&self, displacement: &Nodal<R>) -> Voigt<R> {
        let mut strain = [R::from(0.0); 3];
        for node in 0..8 {
            let ([dx, dy], [u, v]) = (self.gradients[node], displacement[node]);
            strain = [strain[0] + dx * u, strain[1] + dy * v, strain[2] + dy * u + dx * v];
        }
        strain
    }

    /// Adds `weight` Bᵀσ to `force`.
    #[inline(always)]
    pub fn add_forces(&self, stress: Voigt<R>, weight: R, force: &mut Nodal<R>) {
        let (xx, yy, xy) = (stress[0] * weight, stress[1] * weight, stress[2] * weight);
        for node in 0..8 {
            let ([dx, dy], [fx, fy]) = (self.gradients[node], force[node]);
            force[node] = [fx + dx * xx + dy * xy, fy + dy * yy + dx * xy];
        }
    }
}

/// All that the bulk formulas need to know of a cell.
#[derive(Clone, Copy, Debug)]
pub struct Cell<R = f64> {
    pub points: Nodal<R>,
    pub elasticity: Elasticity<R>,
    pub thickness: R,
}

/// A cell's stress, summed up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CellStress<R = f64> {
    /// Mean over the cell.
    pub mean: Voigt<R>,
    /// The largest principal stress at any Gauss point.
    pub principal: R,
    /// ½ ∫ σ·C⁻¹σ dV.
    pub energy: R,
}

impl<R: Real> Cell<R> {
    /// K = Σq Vq BᵀC B.
    #[inline(always)]
    pub fn stiffness(&self) -> Stiffness<R> {
        let mut blocks = [[R::from(0.0); 4]; PAIRS];
        for q in 0..4 {
            let point = GaussPoint::new(&self.points, q);
            let volume = point.area * self.thickness;
            let (lame, shear) = (self.elasticity.lame * volume, self.elasticity.shear * volume);
            let normal = lame + shear + shear;
            for row in 0..8 {
                let [ax, ay] = point.gradients[row];
                for column in 0..=row {
                    let [bx, by] = point.gradients[column];
                    let (xx, xy, yx, yy) = (ax * bx, ax * by, ay * bx, ay * by);
                    let sum = &mut blocks[pair(row, column)];
                    sum[0] = sum[0] + normal * xx + shear * yy;
                    sum[1] = sum[1] + lame * xy + shear * yx;
                    sum[2] = sum[2] + lame * yx + shear * xy;
                    sum[3] = sum[3] + normal * yy + shear * xx;
                }
            }
        }
        blocks
    }

    /// The Gauss point q, with its elastic strain ε − ε*. ε* is the strain that cracks take up.
    #[inline(always)]
    fn strained(
        &self,
        q: usize,
        displacement: &Nodal<R>,
        cracked: &[Voigt<R>; 4],
    ) -> (GaussPoint<R>, Voigt<R>) {
        let point = GaussPoint::new(&self.points, q);
        let [xx, yy, xy] = point.strain(displacement);
        (point, [xx - cracked[q][0], yy - cracked[q][1], xy - cracked[q][2]])
    }

    /// f = Σq Vq Bᵀσq, with σq = C (εq − ε*q).
    #[inline(always)]
    pub fn internal_force(&self, displacement: &Nodal<R>, cracked: &[Voigt<R>; 4]) -> Nodal<R> {
        let mut force = [[R::from(0.0); 2]; 8];
        for q in 0..4 {
            let (point, strain) = self.strained(q, displacement, cracked);
            point.add_forces(self.elasticity.stress(strain), point.area * self.thickness, &mut force);
        }
        force
    }

    #[inline(always)]
    pub fn stress(&self, displacement: &Nodal<R>, cracked: &[Voigt<R>; 4]) -> CellStress<R> {
        let zero = R::from(0.0);
        let (mut sum, mut area, mut work, mut principal) = ([zero; 3], zero, zero, R::from(f64::MIN));
        for q in 0..4 {
            let (point, strain) = self.strained(q, displacement, cracked);
            let stress = self.elasticity.stress(strain);
            for i in 0..3 {
                sum[i] = sum[i] + point.area * stress[i];
                work = work + point.area * stress[i] * strain[i];
            }
            area = area + point.area;
            principal = principal.max(largest_principal(stress));
        }
        let mean = [sum[0] / area, sum[1] / area, sum[2] / area];
        CellStress { mean, principal, energy: R::from(0.5) * self.thickness * work }
    }
}

/// ∫ N dA for each node.
pub fn nodal_areas(points: &Nodal) -> [f64; 8] {
    (0..GAUSS.len()).fold([0.0; 8], |sums, q| {
        let (area, shape) = (GaussPoint::new(points, q).area, shape(GAUSS[q]));
        std::array::from_fn(|node| sums[node] + area * shape[node])
    })
}
