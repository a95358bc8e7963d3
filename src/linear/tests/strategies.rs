//! `Condensed` against `Refactor`, and `Refactor` against the equations, on a crack long enough to freeze panels.

use super::{fixed_bottom, noise, strip, system};
use crate::element::{Cut, Embedded, Formulation};
use crate::kernels::Bulk;
use crate::law::modes::{add_scaled, block_product, inner};
use crate::law::tests::{CONCRETE, largest_gap, peak};
use crate::law::{CELL_MODES, CohesiveLaw, Event, LocalProblem, Memory};
use crate::linear::newton::{
    Condensed, Constraint, Coupling, CrackSolver, NewtonSystem, PointCoupling, Refactor,
};
use crate::linear::{Clock, Unknowns};
use std::sync::Arc;

const COLUMNS: usize = 110;
const LAW: CohesiveLaw = CohesiveLaw::plain(CONCRETE);

/// A crack along one row of cells, from this column on.
fn crack_along(bulk: &Bulk, row: usize, first: usize) -> Vec<PointCoupling> {
    let cut = Cut { normal: [0.0, 1.0], plus_nodes: 0b1110_1100, joins: None };
    let coupling = |column: usize| {
        let cell = (row * COLUMNS + column) as u32;
        let Embedded { areas, stiffness, modes, .. } =
            Embedded::new(&bulk.cell(cell), cut, Formulation::Consistent, 1.0, 0.1);
        PointCoupling {
            area: areas[0],
            stiffness,
            nodes: bulk.mesh.cells[cell as usize].into(),
            forces: (0..8)
                .flat_map(|node| {
                    modes.iter().map(move |mode| crate::mesh::geometry::in_space(mode.forces[node]))
                })
                .collect(),
            neighbours: Vec::new(),
            own_cell: Some(cell),
            is_keyed: false,
        }
    };
    (first..COLUMNS).map(coupling).collect()
}

fn random_vector(points: usize, size: f64, seed: usize) -> Vec<f64> {
    (0..CELL_MODES * points).map(|row| size * noise(seed + row)).collect()
}

/// Tangents of shut, unloading and softening points. Each round moves them all, and opens some that were shut.
fn tangents(points: &[PointCoupling], round: usize) -> Vec<f64> {
    let tangent = |(index, point): (usize, &PointCoupling)| {
        let (problem, mut anchor) = (LocalProblem::new(LAW, point.stiffness, None), [0.0; CELL_MODES]);
        let size = point.stiffness[0] * 4e-5 * (1.0 + 0.2 * noise(index) + 0.05 * round as f64);
        let uneven = random_vector(1, 0.2, index);
        let trial = |factor: f64| {
            std::array::from_fn(|mode| factor * size * (0.5 * f64::from(mode < 4) + uneven[mode]))
        };
        let (before, now) = match index % 5 {
            0 if index >= 10 * round => (0.0, 0.0),
            1 | 2 => (1.5, 1.0),
            _ => (0.5, 1.0),
        };
        let earlier =
            problem.update(Memory::default(), &mut anchor, &trial(before), Event::Advance { seconds: 0.0 });
        problem.solve(&earlier.0.memory, &anchor, &trial(now), 0.0).tangent
    };
    points.iter().enumerate().flat_map(tangent).flatten().collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], share: f64) {
    let (gap, size) = (largest_gap(found, expected), peak(expected));
    assert!(gap <= share * size, "off by {gap} of {size} among {} unknowns", found.len());
}

#[track_caller]
fn assert_agree(condensed: &mut Condensed, refactor: &mut Refactor, points: &[PointCoupling], round: usize) {
    let (count, coupling) = (points.len(), Arc::new(Coupling::new(CELL_MODES, points.to_vec())));
    condensed.follow(&coupling).unwrap();
    refactor.follow(&coupling).unwrap();
    let openings = random_vector(count, 1e-6, round);
    assert_close(&condensed.trials(&openings).unwrap(), &refactor.trials(&openings).unwrap(), 1e-9);

    let tangents = tangents(points, round);
    let opened_by = |trials: &[f64]| block_product(CELL_MODES, &tangents, trials);
    let residual = opened_by(&random_vector(count, 1e6, round + 1));
    let (drive, row) = (random_vector(count, 1e3, round + 2), random_vector(count, 0.01, round + 3));
    for constraint in [None, Some(Constraint { drive: &drive, row: &row, slope: 1e-8, gap: 1e-5 })] {
        let system = NewtonSystem {
            tangents: &tangents,
            is_symmetric: true,
            seepage: None,
            residual: &residual,
            constraint,
            accuracy: 1e-4,
        };
        refactor.follow(&coupling).unwrap();
        let exact = refactor.solve(&system).unwrap().unwrap();

        // δζ + r = D (Γδζ + b δλ), and c·δζ + e δλ + gap = 0.
        let (mut moved, mut trials) = (residual.clone(), refactor.trials(&exact.openings).unwrap());
        add_scaled(&mut moved, 1.0, &exact.openings);
        add_scaled(&mut trials, exact.load, &drive);
        assert_close(&moved, &opened_by(&trials), 1e-8);
        match constraint {
            Some(Constraint { slope, gap, .. }) => {
                assert!((inner(&row, &exact.openings) + slope * exact.load + gap).abs() < 1e-9 * gap);
            }
            None => assert_eq!(exact.load, 0.0),
        }

        // Points with no cell of their own make `refactor` iterate. The condensed solve stops at 1e-4 of the residual.
        let shared = points.iter().map(|point| PointCoupling { own_cell: None, ..point.clone() }).collect();
        refactor.follow(&Arc::new(Coupling::new(CELL_MODES, shared))).unwrap();
        for (found, share) in [(condensed.solve(&system), 2e-3), (refactor.solve(&system), 1e-4)] {
            let found = found.unwrap().unwrap();
            assert_close(&found.openings, &exact.openings, share);
            assert!((found.load - exact.load).abs() <= share * exact.load.abs());
        }
    }
}

#[test]
fn both_strategies_solve_the_newton_system_as_a_crack_grows_and_is_cut_back() {
    let bulk = strip(COLUMNS, 5);
    let mut frames = fixed_bottom(&bulk.mesh);
    // The top is held too, so that the strip stays stiff however far it softens.
    let top = bulk.mesh.cells.iter().skip(4 * COLUMNS).map(|nodes| nodes[6]);
    frames.extend(top.map(|node| crate::linear::Frame { node, ..frames[0] }).collect::<Vec<_>>());
    let system = system(&bulk, &Unknowns::new(2, bulk.mesh.nodes.len(), 0, frames));
    let (elastic, clock) = (system.factor(&[]).unwrap(), Clock::default());
    let (mut condensed, mut refactor) =
        (Condensed::new(&elastic, &clock, true), Refactor::new(&system, &elastic));

    let mut couplings = crack_along(&bulk, 2, 0);
    for (round, count) in [1, 9, 50, 51, 90, COLUMNS, COLUMNS].into_iter().enumerate() {
        assert_agree(&mut condensed, &mut refactor, &couplings[..count], round);
    }
    // Cut back within the window, within a frozen panel, and to nothing. Each time it goes on through other cells.
    for (round, (kept, row)) in [(COLUMNS - 3, 1), (31, 3), (0, 1)].into_iter().enumerate() {
        couplings.truncate(kept);
        couplings.extend(crack_along(&bulk, row, kept));
        assert_agree(&mut condensed, &mut refactor, &couplings, 7 + round);
    }
    // Points change in the middle of the list, and the others move up.
    couplings.splice(40..45, crack_along(&bulk, 3, COLUMNS - 2));
    assert_agree(&mut condensed, &mut refactor, &couplings, 10);
}
