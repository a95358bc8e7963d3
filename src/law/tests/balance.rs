//! The local problem against manufactured solutions, and its tangent against finite differences.

use super::branches::{Case, Faces, Healing, Path, SECONDS, cases, gained};
use super::*;
use crate::law::CELL_MODES;
use crate::law::balance::Response;
use crate::law::modes::{modes_a_family, norm, with_modes};

/// Of a section, of a solid, and of a `consistent` cell.
const MODES: [usize; 3] = [2, 3, CELL_MODES];

fn solve<const N: usize>(case: &Case<N>) -> Response<N> {
    case.problem.solve(&case.memory, &case.anchor, &case.trial, SECONDS)
}

fn assert_on_its_branch<const N: usize>(case: Case<N>) {
    let (branch, opening, count) = (case.branch, solve(&case).opening, modes_a_family(N));
    let open = match branch.faces {
        Faces::Shut | Faces::Sliding => [false; 4],
        Faces::Apart | Faces::Square => [true; 4],
        Faces::PartlyClosed => [true, false, false, true],
    };
    assert!((0..count).all(|q| if open[q] { opening[q] > 0.0 } else { opening[q] == 0.0 }), "{case:?}");
    assert_eq!(opening[count] != 0.0, !matches!(branch.faces, Faces::Shut | Faces::Square), "{case:?}");
    let path = |z: f64, largest: f64| if z >= largest { Path::Envelope } else { Path::Secant };
    let gain = norm(&gained(&opening, &case.anchor));
    assert_eq!(path(norm(&opening), case.memory.largest), branch.concrete, "{case:?}");
    if let Healing::Set(agent) | Healing::Gaining(agent) | Healing::Closing(agent) = branch.healing {
        assert!(gain > 0.0 && path(gain, case.memory.agent_largest) == agent, "{case:?}");
    }
    let closes = (0..count).any(|q| opening[q] < 0.999 * case.anchor[q]);
    assert_eq!(closes, matches!(branch.healing, Healing::Closing(_)));
    assert!(branch.healing != Healing::Holding || gain < 1e-14 * norm(&opening), "{case:?}");
}

#[test]
fn every_case_is_on_its_branch() {
    for modes in MODES {
        with_modes!(modes, N => cases::<N>().into_iter().for_each(assert_on_its_branch));
    }
}

#[test]
fn the_manufactured_opening_is_found_on_every_branch() {
    for modes in MODES {
        with_modes!(modes, N => for case in cases::<N>() {
            assert!(largest_gap(&solve(&case).opening, &case.opening) <= 1e-13 * peak(&case.opening), "{case:?}");
        });
    }
}

fn assert_true_tangent<const N: usize>(case: Case<N>) {
    let is_symmetric = !case.problem.law.rubs();
    let tangent = solve(&case).tangent;
    let compliance = 1.0 / case.problem.stiffness[1];
    let step = 1e-7 * norm(&case.trial);
    for mode in 0..N {
        let nudged = |by: f64| {
            let mut nudged = case.clone();
            nudged.trial[mode] += by;
            solve(&nudged).opening
        };
        let (ahead, behind) = (nudged(step), nudged(-step));
        let measured: [f64; N] = std::array::from_fn(|row| (ahead[row] - behind[row]) / (2.0 * step));
        let column = tangent.map(|row| row[mode]);
        assert!(largest_gap(&column, &measured) < 1e-6 * compliance, "mode {mode} of {case:?}");
        assert!(
            !is_symmetric || largest_gap(&column, &tangent[mode]) < 1e-14 * compliance,
            "mode {mode} of {case:?}"
        );
    }
}

#[test]
fn the_tangent_is_symmetric_and_matches_finite_differences_on_every_branch() {
    for modes in MODES {
        with_modes!(modes, N => cases::<N>().into_iter().for_each(assert_true_tangent));
    }
}

#[test]
fn friction_keys_and_doses_give_the_manufactured_opening_and_its_tangent() {
    for modes in [2, 3] {
        with_modes!(modes, N => {
            let mut unsymmetric = 0;
            for case in contact::cases::<N>() {
                let Response { opening, tangent, .. } = solve(&case);
                assert!(largest_gap(&opening, &case.opening) <= 1e-12 * peak(&case.opening), "{opening:?} in {case:?}");
                unsymmetric += usize::from(tangent[1][0] != 0.0 && tangent[0][1] == 0.0);
                assert_true_tangent(case);
            }
            assert!(unsymmetric > 100);
        });
    }
}

#[test]
fn the_slope_of_the_seal_matches_finite_differences() {
    for Case { problem, memory, anchor, opening, .. } in contact::cases::<3>() {
        let seal = |opening: [f64; 3]| problem.seal(&memory, &anchor, &opening, SECONDS);
        // A dose that has never given way has a kink at its anchor.
        for mode in (0..3).filter(|&mode| opening[mode] != 0.0 && opening != anchor) {
            let [ahead, behind] = [1e-11, -1e-11]
                .map(|by| seal(std::array::from_fn(|k| opening[k] + by * f64::from(k == mode))).0);
            assert!(((ahead - behind) / 2e-11 - seal(opening).1[mode]).abs() < 1e-6 / UNIT_OPENING);
        }
    }
}
