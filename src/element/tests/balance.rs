//! The local problem against closed forms, and its tangent against finite differences.

use super::branches::{Case, Faces, Healing, Path, SECONDS, cases, gained, length};
use super::*;
use crate::element::{History, MODES, Modal, modal_product};
use crate::mesh::geometry::dot;

fn solve(case: &Case) -> crate::element::Response {
    case.problem.solve(&case.history, &case.trial, SECONDS)
}

#[test]
fn every_case_is_on_its_branch() {
    for case in cases() {
        let (branch, opening) = (case.branch, solve(&case).opening);
        let open = match branch.faces {
            Faces::Shut | Faces::Sliding => [false; 4],
            Faces::Apart | Faces::Junction => [true; 4],
            Faces::PartlyClosed => [true, false, false, true],
        };
        assert!((0..4).all(|q| if open[q] { opening[q] > 0.0 } else { opening[q] == 0.0 }), "{case:?}");
        assert_eq!(opening[4] != 0.0, !matches!(branch.faces, Faces::Shut | Faces::Junction), "{case:?}");
        for (group, memory) in case.problem.groups().zip(case.history.memories) {
            let path = |z: f64, largest: f64| if z >= largest { Path::Envelope } else { Path::Secant };
            let (own, anchor) = (group.pick(&opening), group.pick(&case.history.anchor));
            let gain = length(&gained(&own, &anchor));
            assert_eq!(path(length(&own), memory.largest), branch.concrete, "{case:?}");
            if let Healing::Set(agent) | Healing::Gaining(agent) | Healing::Closing(agent) = branch.healing {
                assert!(gain > 0.0 && path(gain, memory.agent_largest) == agent, "{case:?}");
            }
            assert_eq!(
                (0..4).any(|q| own[q] < 0.999 * anchor[q]),
                matches!(branch.healing, Healing::Closing(_))
            );
            assert!(branch.healing != Healing::Holding || gain < 1e-14 * length(&own), "{case:?}");
        }
    }
}

#[test]
fn the_manufactured_opening_is_found_on_every_branch() {
    for case in cases() {
        assert!(largest_gap(&solve(&case).opening, &case.opening) <= 1e-13 * peak(&case.opening), "{case:?}");
    }
}

#[test]
fn the_tangent_is_symmetric_and_matches_finite_differences_on_every_branch() {
    for case in cases() {
        let tangent = solve(&case).tangent;
        let compliance = 1.0 / case.problem.stiffness[1];
        let step = 1e-7 * length(&case.trial);
        for mode in 0..MODES {
            let nudged = |by: f64| {
                let mut nudged = case;
                nudged.trial[mode] += by;
                solve(&nudged).opening
            };
            let (ahead, behind) = (nudged(step), nudged(-step));
            let measured: Modal = std::array::from_fn(|row| (ahead[row] - behind[row]) / (2.0 * step));
            let column = tangent.map(|row| row[mode]);
            assert!(largest_gap(&column, &measured) < 1e-6 * compliance, "mode {mode} of {case:?}");
            assert!(largest_gap(&column, &tangent[mode]) < 1e-14 * compliance, "mode {mode} of {case:?}");
        }
    }
}

/// A square of side h, stretched evenly by ε across a crack of linear softening.
///
/// E″ (ε − ζ/h) = ft (1 − ζ ft/2Gf), so ζ = (E″ε − ft) / (E″/h − ft²/2Gf), with E″ the constrained modulus.
#[test]
fn a_stretched_square_opens_as_the_closed_form_says() {
    let (side, young, poisson) = (0.02, 30e9, 0.2);
    let points = Mesh::grid(1, 1, |[x, y]| [side * x, side * y]).cell_points(0);
    let law = CohesiveLaw {
        concrete: Softening { curve: Curve::Linear, ..CONCRETE },
        shear_weight: 1.0,
        agent: None,
    };
    for (plane, modulus) in [(Plane::Stress, young / 0.96), (Plane::Strain, young * 0.8 / (1.2 * 0.6))] {
        let cell = Cell { points, elasticity: Elasticity::new(young, poisson, plane), thickness: 0.1 };
        for formulation in FORMULATIONS {
            let (crack, problem) = cracked(&cell, Cut { normal: [1.0, 0.0], ..SLANT }, law, formulation);
            let opening = |strain: f64| {
                let trial = crack.trial(&points.map(|[x, _]| [strain * x, 0.0]));
                crack.means(&problem.solve(&History::default(), &trial, 0.0).opening)[0]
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
            let law = CohesiveLaw { concrete: CONCRETE, shear_weight: beta, agent: None };
            let (crack, problem) = cracked(&cell, SLANT, law, formulation);
            let displacement = cell.points.map(|[x, y]| [1e-3 * x + 2e-4 * y, 9e-4 * x - 1e-4 * y]);
            let opening = problem.solve(&History::default(), &crack.trial(&displacement), 0.0).opening;
            let mut strain = [[0.0; 3]; 4];
            crack.add_strain(&opening, &mut strain);
            let [xx, yy, xy] = cell.stress(&displacement, &strain).mean;
            let traction = [dot([xx, xy], normal), dot([xy, yy], normal)];

            let [apart, weighted_sliding] = crack.means(&opening);
            let sliding = weighted_sliding / beta;
            let z = apart.hypot(beta * sliding);
            let secant = 3e6 * (-z / UNIT_OPENING).exp() / z;
            assert_near(dot(traction, normal), secant * apart, 1e-11);
            assert_near(dot(traction, tangent), secant * beta * beta * sliding, 1e-11);
        }
    }
}

/// df/du = K − A Mᵀ (dζ/dτ) M, for the force f that the bulk gives with the crack's strain taken off.
#[test]
fn the_cracked_cells_tangent_matches_finite_differences_of_its_nodal_forces() {
    let law = CohesiveLaw { concrete: CONCRETE, shear_weight: 1.3, agent: None };
    let direction = irregular(1.0);
    for cut in [SLANT, Cut { joins: Some([-0.6, 0.8]), ..SLANT }] {
        for (plane, formulation) in [Plane::Stress, Plane::Strain]
            .into_iter()
            .flat_map(|plane| FORMULATIONS.map(|form| (plane, form)))
        {
            let cell = skewed_cell(plane);
            let (crack, problem) = cracked(&cell, cut, law, formulation);
            let at = |by: f64| {
                let displacement: Nodal = std::array::from_fn(|node| {
                    [0, 1].map(|axis| 1e-3 * cell.points[node][axis] + (2e-6 + by) * direction[node][axis])
                });
                let response = problem.solve(&History::default(), &crack.trial(&displacement), 0.0);
                let mut strain = [[0.0; 3]; 4];
                crack.add_strain(&response.opening, &mut strain);
                (cell.internal_force(&displacement, &strain), response)
            };
            let (step, response) = (1e-11, at(0.0).1);
            assert!(response.opening[0] > 0.0);
            let (ahead, behind) = (at(step).0, at(-step).0);
            let elastic = cell.internal_force(&direction, &[[0.0; 3]; 4]);
            let relief = crack.forces(&modal_product(&response.tangent, &crack.trial(&direction)));
            for (node, axis) in (0..16).map(|unknown| (unknown / 2, unknown % 2)) {
                let measured = (ahead[node][axis] - behind[node][axis]) / (2.0 * step);
                let gap = elastic[node][axis] - relief[node][axis] - measured;
                assert!(gap.abs() < 1e-7 * peak(elastic.as_flattened()), "{cut:?} {plane:?} {formulation:?}");
            }
        }
    }
}
