//! A crack in one cell: its modes of opening, and how they couple to the cell's nodes.
//!
//! σq = C (εq − Σi Pi ζq,i / lc), with Pn = n⊗n, Pt = sym(n⊗t)/β and Ps = E′ C⁻¹(t⊗t).

use super::quad8::{Cell, GaussPoint, Nodal, interpolate};
use super::{Formulation, Voigt};
use crate::mesh::Point;
use crate::mesh::geometry::{cross, dot, sub};

/// Opening at the four Gauss points, sliding at the four, and three uneven stretches along the crack.
pub const MODES: usize = 11;

/// One number a mode. Each is weighted by √wq, so that the vector's length is a root mean square.
pub type Modal = [f64; MODES];
pub type ModalMatrix = [Modal; MODES];

/// 0 for opening, 1 for sliding and 2 for stretching.
pub const fn family(mode: usize) -> usize {
    mode / 4
}

pub fn modal_dot(a: &Modal, b: &Modal) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn modal_product(matrix: &ModalMatrix, vector: &Modal) -> Modal {
    matrix.each_ref().map(|row| modal_dot(row, vector))
}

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

#[derive(Clone, Debug)]
pub struct Embedded {
    /// V/lc.
    pub area: f64,
    /// √wq.
    pub root_weights: [f64; 4],
    /// gi = Pi·C·Pi / lc, for each family.
    pub stiffness: [f64; 3],
    /// M in τ = M u: the traction on each mode while the crack is shut.
    pub probe: [Nodal; MODES],
    /// Pi / lc, for each family.
    strains: [Voigt; 3],
    /// √wq ζq for a unit of each mode.
    patterns: [[f64; 4]; MODES],
}

impl Embedded {
    /// `longest` caps lc, which has no bound where a crack clips a corner.
    pub fn new(cell: &Cell, cut: Cut, formulation: Formulation, shear_weight: f64, longest: f64) -> Self {
        let points: [GaussPoint; 4] = std::array::from_fn(|q| GaussPoint::new(&cell.points, q));
        let cell_area: f64 = points.iter().map(|point| point.area).sum();
        let root_weights = points.map(|point| (point.area / cell_area).sqrt());
        let crack_length = match formulation {
            Formulation::Consistent => projected_length(&points, cut),
            Formulation::Classic => central_chord(&cell.points, cut.normal),
        };
        let length = cell_area / crack_length.max(cell_area / longest);

        let mut directions = mode_strains(cell, cut.joins.unwrap_or(cut.normal), shear_weight);
        let mut patterns = [[0.0; 4]; MODES];
        if cut.joins.is_some() {
            directions[0] = directions[2];
            (0..4).for_each(|q| patterns[q] = root_weights.map(|weight| weight * root_weights[q]));
        } else {
            (0..8).for_each(|mode| patterns[mode][mode % 4] = 1.0);
            if formulation == Formulation::Consistent {
                patterns[8..].copy_from_slice(&uneven_patterns(root_weights));
            }
        }
        let stresses = directions.map(|strain| cell.elasticity.stress(strain));
        let mut probe = [[[0.0; 2]; 8]; MODES];
        for (mode, row) in probe.iter_mut().enumerate() {
            for q in 0..4 {
                points[q].spread(stresses[family(mode)], patterns[mode][q] * root_weights[q], row);
            }
        }
        Self {
            area: cell_area * cell.thickness / length,
            root_weights,
            stiffness: [0, 1, 2]
                .map(|i| (0..3).map(|k| directions[i][k] * stresses[i][k]).sum::<f64>() / length),
            probe,
            strains: directions.map(|strain| strain.map(|component| component / length)),
            patterns,
        }
    }

    /// τ = M u.
    pub fn trial(&self, displacement: &Nodal) -> Modal {
        self.probe.each_ref().map(|row| (0..8).map(|node| dot(row[node], displacement[node])).sum())
    }

    /// A Mᵀζ: the nodal forces that deform the uncracked cell as this opening does.
    pub fn forces(&self, opening: &Modal) -> Nodal {
        let force = |node: usize, axis: usize| {
            (0..MODES).map(|j| self.probe[j][node][axis] * opening[j]).sum::<f64>()
        };
        std::array::from_fn(|node| [0, 1].map(|axis| self.area * force(node, axis)))
    }

    /// Adds Σi Pi ζq,i / lc at each Gauss point.
    pub fn add_strain(&self, opening: &Modal, strain: &mut [Voigt; 4]) {
        for mode in 0..MODES {
            for q in 0..4 {
                let jump = self.patterns[mode][q] * opening[mode] / self.root_weights[q];
                (0..3).for_each(|k| strain[q][k] += self.strains[family(mode)][k] * jump);
            }
        }
    }

    /// τ − g ζ: the traction that the bulk puts on each mode.
    pub fn traction(&self, trial: &Modal, opening: &Modal) -> Modal {
        std::array::from_fn(|mode| trial[mode] - self.stiffness[family(mode)] * opening[mode])
    }

    /// Σ wq ζq of the opening and of the sliding modes.
    pub fn means(&self, modal: &Modal) -> [f64; 2] {
        [0, 4].map(|first| (0..4).map(|q| self.root_weights[q] * modal[first + q]).sum())
    }

    /// The modal vector of a unit normal traction, or opening, that is the same at every Gauss point.
    pub fn even(&self) -> Modal {
        std::array::from_fn(|mode| if mode < 4 { self.root_weights[mode] } else { 0.0 })
    }
}

/// ∫ n·∇φ, with φ the sum of the shape functions on the + side. Over a crack these add up to its length.
fn projected_length(points: &[GaussPoint; 4], cut: Cut) -> f64 {
    let plus = (0..8).filter(|node| cut.plus_nodes >> node & 1 == 1);
    plus.flat_map(|node| points.iter().map(move |point| point.area * dot(point.gradients[node], cut.normal)))
        .sum()
}

/// Length of the line through the centre, parallel to the crack.
fn central_chord(points: &Nodal, normal: Point) -> f64 {
    let centre = interpolate(points, [0.0, 0.0]);
    let ring = [0, 4, 1, 5, 2, 6, 3, 7, 0].map(|node| sub(points[node], centre));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::element::{Elasticity, Plane};
    use crate::mesh::Mesh;

    fn cell(plane: Plane, place: impl Fn(Point) -> Point) -> Cell {
        let points = Mesh::grid(1, 1, place).cell_points(0);
        Cell { points, elasticity: Elasticity::new(30e9, 0.2, plane), thickness: 0.1 }
    }

    const RIGHT_NODES: u8 = 0b0111_0110;

    #[test]
    fn a_crack_square_to_a_rectangle_has_its_true_area() {
        let cell = cell(Plane::Stress, |[x, y]| [0.02 * x, 0.03 * y]);
        let cut = Cut { normal: [1.0, 0.0], plus_nodes: RIGHT_NODES, joins: None };
        for formulation in [Formulation::Consistent, Formulation::Classic] {
            assert!((Embedded::new(&cell, cut, formulation, 1.0, 1.0).area - 0.003).abs() < 1e-15);
        }
    }

    /// The bulk's energy must split as ½ uKu − A τ·ζ + ½ A ζ·gζ, which holds only for orthogonal modes.
    #[test]
    fn modes_give_the_energy_and_forces_of_the_bulk() {
        let displacement: Nodal =
            std::array::from_fn(|node| [1.0, 2.3].map(|k| 1e-5 * (k * node as f64).sin()));
        let opening: Modal = std::array::from_fn(|mode| 1e-5 * (1.7 * mode as f64).cos());
        for plane in [Plane::Stress, Plane::Strain] {
            let cell = cell(plane, |[x, y]| [0.02 * x + 0.004 * x * y, 0.03 * y - 0.005 * x]);
            let cut = Cut { normal: [0.8, 0.6], plus_nodes: RIGHT_NODES, joins: None };
            let crack = Embedded::new(&cell, cut, Formulation::Consistent, 1.4, 1.0);
            let (whole, mut cracked) = ([[0.0; 3]; 4], [[0.0; 3]; 4]);
            crack.add_strain(&opening, &mut cracked);

            let trial = crack.trial(&displacement);
            let relief = modal_dot(&trial, &opening) + modal_dot(&crack.traction(&trial, &opening), &opening);
            let expected = cell.stress(&displacement, &whole).energy - 0.5 * crack.area * relief;
            assert!((cell.stress(&displacement, &cracked).energy / expected - 1.0).abs() < 1e-12);

            let [before, after] = [whole, cracked].map(|strain| cell.internal_force(&displacement, &strain));
            for (node, force) in crack.forces(&opening).into_iter().enumerate() {
                assert!(sub(sub(before[node], after[node]), force).iter().all(|gap| gap.abs() < 1e-8));
            }
        }
    }
}
