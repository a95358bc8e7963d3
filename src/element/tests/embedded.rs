//! The cracks of the `consistent` and `classic` formulations in one cell.

use super::*;
use crate::element::{Cut, Embedded, Formulation, Voigt};
use crate::kernels::{Device, Responses};
use crate::law::modes::{add_scaled, block_product, family, inner};
use crate::law::tests::{CONCRETE, UNIT_OPENING};
use crate::law::{CohesiveLaw, Curve, Event, Histories, History, LocalProblem, Softening};
use crate::mesh::geometry::dot;

const FORMULATIONS: [Formulation; 2] = [Formulation::Consistent, Formulation::Classic];

/// A slanted crack through [`skewed_cell`].
const SLANT: Cut = Cut { normal: [0.96, 0.28], plus_nodes: 0b0111_0110, joins: None };

struct Cracked {
    crack: Embedded,
    law: CohesiveLaw,
    modes: usize,
}

impl Cracked {
    fn new(cell: &Cell, cut: Cut, law: CohesiveLaw, formulation: Formulation) -> Self {
        let longest = 0.9 * law.largest_element(cell.elasticity.shear);
        Self {
            crack: Embedded::new(cell, cut, formulation, law.shear_weight, longest),
            law,
            modes: formulation.modes(2),
        }
    }

    /// τ = Qᵀu / A.
    fn trials(&self, displacement: &Nodal) -> Vec<f64> {
        let work =
            |row: usize| inner(self.crack.modes[row].forces.as_flattened(), displacement.as_flattened());
        (0..self.crack.modes.len()).map(|row| work(row) / self.crack.areas[row / self.modes]).collect()
    }

    fn respond(&self, displacement: &Nodal) -> Responses {
        let (count, trials) = (self.crack.areas.len(), self.trials(displacement));
        let (mut kernels, zeros) = (Device::Cpu.cracks(self.modes), vec![0.0; trials.len()]);
        let fresh =
            Histories { points: vec![History::default(); count], openings: zeros.clone(), anchors: zeros };
        kernels.load(&vec![LocalProblem::new(self.law, self.crack.stiffness, None); count], &fresh).unwrap();
        let responses = kernels.solve(&trials, 0.0).unwrap();
        assert_eq!(kernels.update(&trials, Event::End).unwrap().openings, responses.openings);
        responses
    }

    /// Eζ and Qζ.
    fn effect(&self, openings: &[f64]) -> ([Voigt; 4], Nodal) {
        let (mut strain, mut forces) = ([[0.0; 3]; 4], [[0.0; 2]; 8]);
        for (mode, &size) in self.crack.modes.iter().zip(openings) {
            add_scaled(strain.as_flattened_mut(), size, mode.strain.as_flattened());
            add_scaled(forces.as_flattened_mut(), size, mode.forces.as_flattened());
        }
        (strain, forces)
    }

    /// Σ wq ζq of the opening and of the sliding modes.
    fn means(&self, openings: &[f64]) -> [f64; 2] {
        let term = |kind: usize, q: usize| match self.crack.root_weights[q] {
            root if self.modes == 2 => root * root * openings[2 * q + kind],
            root => root * openings[4 * kind + q],
        };
        [0, 1].map(|kind| (0..4).map(|q| term(kind, q)).sum())
    }
}

fn plain(shear_weight: f64) -> CohesiveLaw {
    CohesiveLaw { shear_weight, ..CohesiveLaw::plain(CONCRETE) }
}

fn rectangle(plane: Plane, [width, height]: Point) -> Cell {
    let points = Mesh::grid(1, 1, |[x, y]| [width * x, height * y]).cell_points(0);
    Cell { points, elasticity: Elasticity::new(30e9, 0.2, plane), thickness: 0.1 }
}

#[test]
fn a_crack_square_to_a_rectangle_has_its_true_area() {
    let (cell, cut) = (rectangle(Plane::Stress, [0.02, 0.03]), Cut { normal: [1.0, 0.0], ..SLANT });
    for formulation in FORMULATIONS {
        assert_near(Embedded::new(&cell, cut, formulation, 1.0, 1.0).areas.iter().sum(), 0.003, 1e-14);
    }
}

/// The bulk's energy must split as ½ uKu − A τ·ζ + ½ A ζ·gζ, which holds only for orthogonal modes.
#[test]
fn modes_give_the_energy_and_forces_of_the_bulk() {
    let displacement = irregular(1e-5);
    for (plane, formulation) in [Plane::Stress, Plane::Strain].into_iter().zip(FORMULATIONS) {
        let cell = skewed_cell(plane);
        let cracked = Cracked::new(&cell, SLANT, plain(1.4), formulation);
        let (trials, whole) = (cracked.trials(&displacement), [[0.0; 3]; 4]);
        let openings = Vec::from_iter((0..trials.len()).map(|row| 1e-5 * (1.7 * row as f64).cos()));
        let (strain, forces) = cracked.effect(&openings);
        let relief = |row: usize| {
            let stiffness = cracked.crack.stiffness[family(cracked.modes, row % cracked.modes)];
            cracked.crack.areas[row / cracked.modes]
                * openings[row]
                * (trials[row] - 0.5 * stiffness * openings[row])
        };
        let expected = cell.stress(&displacement, whole.as_flattened()).energy
            - (0..trials.len()).map(relief).sum::<f64>();
        assert_near(cell.stress(&displacement, strain.as_flattened()).energy, expected, 1e-12);

        let [mut before, after] =
            [whole, strain].map(|strain| cell.internal_force(&displacement, strain.as_flattened()));
        add_scaled(before.as_flattened_mut(), -1.0, forces.as_flattened());
        assert!(largest_gap(before.as_flattened(), after.as_flattened()) < 1e-8);
    }
}

/// A square of side h, stretched evenly by ε across a crack of linear softening.
///
/// E″ (ε − ζ/h) = ft (1 − ζ ft/2Gf), so ζ = (E″ε − ft) / (E″/h − ft²/2Gf), with E″ the constrained modulus.
#[test]
fn a_stretched_square_opens_as_the_closed_form_says() {
    let (side, young) = (0.02, 30e9);
    let law = CohesiveLaw { concrete: Softening { curve: Curve::Linear, ..CONCRETE }, ..plain(1.0) };
    for (plane, modulus) in [(Plane::Stress, young / 0.96), (Plane::Strain, young * 0.8 / (1.2 * 0.6))] {
        let cell = rectangle(plane, [side; 2]);
        for formulation in FORMULATIONS {
            let cracked = Cracked::new(&cell, Cut { normal: [1.0, 0.0], ..SLANT }, law, formulation);
            let opening = |strain: f64| {
                cracked.means(&cracked.respond(&cell.points.map(|[x, _]| [strain * x, 0.0])).openings)[0]
            };
            assert_near(opening(1e-3), (modulus * 1e-3 - 3e6) / (modulus / side - 4.5e10), 1e-12);
            assert_eq!([opening(0.999 * 3e6 / modulus), opening(-1e-2)], [0.0; 2]);
        }
    }
}

/// The bulk's own stress on the crack's plane must be Tn = Teq ζn/ζ and Tt = Teq β² ζt/ζ, with ζ = √(ζn² + β²ζt²).
#[test]
fn the_stress_in_the_cell_balances_the_mixed_mode_law() {
    let (normal, tangent) = (SLANT.normal, [SLANT.normal[1], -SLANT.normal[0]]);
    for (plane, beta) in [(Plane::Stress, 1.0), (Plane::Stress, 0.6), (Plane::Strain, 1.5)] {
        for formulation in FORMULATIONS {
            let cell = skewed_cell(plane);
            let cracked = Cracked::new(&cell, SLANT, plain(beta), formulation);
            let displacement = cell.points.map(|[x, y]| [1e-3 * x + 2e-4 * y, 9e-4 * x - 1e-4 * y]);
            let openings = cracked.respond(&displacement).openings;
            let [xx, yy, xy, ..] =
                cell.stress(&displacement, cracked.effect(&openings).0.as_flattened()).mean;
            let traction = [dot([xx, xy], normal), dot([xy, yy], normal)];

            let [apart, weighted_sliding] = cracked.means(&openings);
            let sliding = weighted_sliding / beta;
            let z = apart.hypot(beta * sliding);
            let secant = 3e6 * (-z / UNIT_OPENING).exp() / z;
            assert_near(dot(traction, normal), secant * apart, 1e-11);
            assert_near(dot(traction, tangent), secant * beta * beta * sliding, 1e-11);
        }
    }
}

/// df/du = K − Q (dζ/dτ) A⁻¹Qᵀ, for the force f that the bulk gives with the crack's strain taken off.
#[test]
fn the_cracked_cells_tangent_matches_finite_differences_of_its_nodal_forces() {
    let direction = irregular(1.0);
    for cut in [SLANT, Cut { joins: Some([-0.6, 0.8]), ..SLANT }] {
        for (plane, formulation) in [Plane::Stress, Plane::Strain]
            .into_iter()
            .flat_map(|plane| FORMULATIONS.map(|form| (plane, form)))
        {
            let cell = skewed_cell(plane);
            let cracked = Cracked::new(&cell, cut, plain(1.3), formulation);
            let at = |by: f64| {
                let displacement: Nodal = std::array::from_fn(|node| {
                    [0, 1].map(|axis| 1e-3 * cell.points[node][axis] + (2e-6 + by) * direction[node][axis])
                });
                let responses = cracked.respond(&displacement);
                (
                    cell.internal_force(&displacement, cracked.effect(&responses.openings).0.as_flattened()),
                    responses,
                )
            };
            let (step, responses) = (1e-11, at(0.0).1);
            assert!(responses.openings[0] > 0.0);
            let (ahead, behind) = (at(step).0, at(-step).0);
            let elastic = cell.internal_force(&direction, &[]);
            let opened = block_product(cracked.modes, &responses.tangents, &cracked.trials(&direction));
            let relief = cracked.effect(&opened).1;
            for (node, axis) in (0..16).map(|unknown| (unknown / 2, unknown % 2)) {
                let measured = (ahead[node][axis] - behind[node][axis]) / (2.0 * step);
                let gap = elastic[node][axis] - relief[node][axis] - measured;
                assert!(gap.abs() < 1e-7 * peak(elastic.as_flattened()), "{cut:?} {plane:?} {formulation:?}");
            }
        }
    }
}
