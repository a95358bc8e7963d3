//! The `consistent` and `classic` formulations: a crack whose modes of opening belong to one cell alone.
//!
//! σq = C (εq − Σi Pi ζq,i / lc), with Pn = n⊗n, Pt = sym(n⊗t)/β and Ps = E′ C⁻¹(t⊗t).

use super::quad8::{AROUND, Cell, GaussPoint, Nodal, gauss_point, interpolate};
use super::{Formulation, Voigt};
use crate::law::CELL_MODES;
use crate::law::modes::family;
use crate::mesh::Point;
use crate::mesh::geometry::{cross, dot, sub};

/// How a crack lies in its cell.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Cut {
    pub normal: Point,
    /// Bit k is set if node k lies on the side that the normal points to.
    pub plus_nodes: u8,
    /// The normal of a crack that crosses the cell already. That one frees every strain but the even
    /// stretch along itself, so this one frees only that.
    pub joins: Option<Point>,
}

/// What a unit of one unknown of a crack does to one cell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mode {
    /// E: the strain that it takes up at each Gauss point.
    pub strain: [Voigt; 4],
    /// Q = ∫ BᵀC E dV: the nodal forces that deform the uncracked cell as it does.
    pub forces: Nodal,
}

#[derive(Clone, Debug)]
pub struct Embedded {
    /// The shares of V/lc. `consistent` has one crack point, and `classic` one at each Gauss point.
    pub areas: Vec<f64>,
    /// √wq. Each mode of `consistent` is weighted by it, so that the length of their vector is a root mean square.
    pub root_weights: [f64; 4],
    /// gi = Pi·C·Pi / lc, for each family.
    pub stiffness: [f64; 3],
    /// Point by point.
    pub modes: Vec<Mode>,
}

impl Embedded {
    /// `longest` caps lc, which has no bound where a crack clips a corner.
    pub fn new(cell: &Cell, cut: Cut, formulation: Formulation, shear_weight: f64, longest: f64) -> Self {
        let points: [GaussPoint; 4] = std::array::from_fn(|q| gauss_point(&cell.points, q));
        let cell_area: f64 = points.iter().map(|point| point.volume).sum();
        let root_weights = points.map(|point| (point.volume / cell_area).sqrt());
        let crack_length = match formulation {
            Formulation::Classic => central_chord(&cell.points, cut.normal),
            _ => projected_length(&points, cut),
        };
        let length = cell_area / crack_length.max(cell_area / longest);

        let mut directions = mode_strains(cell, cut.joins.unwrap_or(cut.normal), shear_weight);
        // √wq ζq for a unit of each mode.
        let mut patterns = [[0.0; 4]; CELL_MODES];
        if cut.joins.is_some() {
            directions[0] = directions[2];
            (0..4).for_each(|q| patterns[q] = root_weights.map(|weight| weight * root_weights[q]));
        } else {
            (0..8).for_each(|mode| patterns[mode][mode % 4] = 1.0);
            patterns[8..].copy_from_slice(&uneven_patterns(root_weights));
        }
        let stresses = directions.map(|strain| cell.elasticity.stress(strain));
        let area = cell_area * cell.thickness / length;
        let mode = |index: usize, size: f64| {
            let (mut mode, family) = (Mode::default(), family(CELL_MODES, index));
            for q in 0..4 {
                let jump = size * patterns[index][q] / root_weights[q];
                mode.strain[q] = directions[family].map(|component| component * jump / length);
                points[q].add_forces(
                    &stresses[family],
                    area * root_weights[q].powi(2) * jump,
                    &mut mode.forces,
                );
            }
            mode
        };
        let (areas, modes) = match formulation {
            Formulation::Classic => (
                root_weights.map(|root| area * root * root).into(),
                (0..4).flat_map(|q| [q, q + 4].map(|index| mode(index, root_weights[q]))).collect(),
            ),
            _ => (vec![area], (0..CELL_MODES).map(|index| mode(index, 1.0)).collect()),
        };
        let stiffness =
            [0, 1, 2].map(|i| (0..3).map(|k| directions[i][k] * stresses[i][k]).sum::<f64>() / length);
        Self { areas, root_weights, stiffness, modes }
    }
}

/// ∫ n·∇φ, with φ the sum of the shape functions on the + side. Over a crack these add up to its length.
fn projected_length(points: &[GaussPoint; 4], cut: Cut) -> f64 {
    let plus = (0..8).filter(|node| cut.plus_nodes >> node & 1 == 1);
    plus.flat_map(|node| {
        points.iter().map(move |point| point.volume * dot(point.gradients[node], cut.normal))
    })
    .sum()
}

/// Length of the line through the centre, parallel to the crack.
fn central_chord(points: &Nodal, normal: Point) -> f64 {
    let centre = interpolate(points, [0.0, 0.0]);
    let ring: [Point; 9] = std::array::from_fn(|place| sub(points[AROUND[place % 8]], centre));
    let (mut low, mut high) = (0.0f64, 0.0f64);
    for side in ring.windows(2) {
        let (from, to) = (dot(side[0], normal), dot(side[1], normal));
        if (from > 0.0) != (to > 0.0) {
            let along = (to * cross(side[0], normal) - from * cross(side[1], normal)) / (to - from);
            (low, high) = (low.min(along), high.max(along));
        }
    }
    high - low
}

/// Pn, Pt and Ps as engineering strains. They are C-orthogonal.
fn mode_strains(cell: &Cell, [nx, ny]: Point, shear_weight: f64) -> [Voigt; 3] {
    let [tx, ty] = [ny, -nx];
    let (across, along) = ([nx * nx, ny * ny, 2.0 * nx * ny], [tx * tx, ty * ty, 2.0 * tx * ty]);
    let contraction = cell.elasticity.lame / cell.elasticity.constrained_modulus();
    [
        across,
        [nx * tx, ny * ty, nx * ty + ny * tx].map(|component| component / shear_weight),
        [0, 1, 2].map(|k| along[k] - contraction * across[k]),
    ]
}

/// An orthonormal basis of the patterns with no mean, by a Householder reflection.
fn uneven_patterns(even: [f64; 4]) -> [[f64; 4]; 3] {
    let mirror = [even[0] + 1.0, even[1], even[2], even[3]];
    [1, 2, 3].map(|j| std::array::from_fn(|q| f64::from(q == j) - mirror[q] * mirror[j] / mirror[0]))
}
