//! `Condensed` against `Refactor`, and `Refactor` against the equations, on a crack long enough to freeze panels.

use super::{fixed_bottom, noise, strip, system};
use crate::element::tests::{largest_gap, peak};
use crate::element::{
    Cut, Embedded, Event, Formulation, History, LocalProblem, Modal, ModalMatrix, modal_product,
};
use crate::kernels::Bulk;
use crate::law::{CohesiveLaw, Curve, Softening};
use crate::linear::newton::{
    Condensed, Control, Coupling, NewtonSystem, Refactor, Strategy, add_scaled, inner,
};
use crate::linear::{Clock, Unknowns};

const COLUMNS: usize = 110;
const LAW: CohesiveLaw = CohesiveLaw {
    concrete: Softening { curve: Curve::Exponential, strength: 3e6, energy: 100.0 },
    shear_weight: 1.0,
    agent: None,
};

/// A crack along one row of cells, from this column on.
fn crack_along(bulk: &Bulk, row: usize, first: usize) -> Vec<Coupling> {
    let cut = Cut { normal: [0.0, 1.0], plus_nodes: 0b1110_1100, joins: None };
    let coupling = |column: usize| {
        let cell = (row * COLUMNS + column) as u32;
        let crack = Embedded::new(&bulk.cell(cell), cut, Formulation::Consistent, 1.0, 0.1);
        Coupling { cell, nodes: bulk.mesh.cells[cell as usize], crack }
    };
    (first..COLUMNS).map(coupling).collect()
}

fn random_modals(count: usize, size: f64, seed: usize) -> Vec<Modal> {
    (0..count).map(|cell| std::array::from_fn(|mode| size * noise(seed + 11 * cell + mode))).collect()
}

/// Tangents of shut, unloading and softening cells. Each round moves them all, and opens some that were shut.
fn tangents(couplings: &[Coupling], round: usize) -> Vec<ModalMatrix> {
    let tangent = |(index, Coupling { crack, .. }): (usize, &Coupling)| {
        let problem = LocalProblem::new(crack, LAW, Formulation::Consistent, None);
        let size = crack.stiffness[0] * 4e-5 * (1.0 + 0.2 * noise(index) + 0.05 * round as f64);
        let (even, uneven) = (crack.even(), random_modals(1, 0.2, index)[0]);
        let trial = |factor: f64| std::array::from_fn(|mode| factor * size * (even[mode] + uneven[mode]));
        let earlier =
            |factor| problem.update(&History::default(), &trial(factor), Event::Advance { seconds: 0.0 });
        let (before, now) = match index % 5 {
            0 if index >= 10 * round => (0.0, 0.0),
            1 | 2 => (1.5, 1.0),
            _ => (0.5, 1.0),
        };
        problem.solve(&earlier(before).history, &trial(now), 0.0).tangent
    };
    couplings.iter().enumerate().map(tangent).collect()
}

#[track_caller]
fn assert_close(found: &[Modal], expected: &[Modal], share: f64) {
    let gap = largest_gap(found.as_flattened(), expected.as_flattened());
    let size = peak(expected.as_flattened());
    assert!(gap <= share * size, "off by {gap} of {size} among {} cells", found.len());
}

#[track_caller]
fn assert_agree(condensed: &mut Condensed, refactor: &mut Refactor, couplings: &[Coupling], round: usize) {
    condensed.extend(couplings).unwrap();
    let count = couplings.len();
    let openings = random_modals(count, 1e-6, round);
    let trials = refactor.trials(couplings, &openings).unwrap();
    assert_close(&condensed.trials(couplings, &openings).unwrap(), &trials, 1e-9);

    let tangents = tangents(couplings, round);
    let opened_by = |trials: &[Modal]| -> Vec<Modal> {
        tangents.iter().zip(trials).map(|(tangent, trial)| modal_product(tangent, trial)).collect()
    };
    let residual = opened_by(&random_modals(count, 1e6, round + 1));
    let (drive, row) = (random_modals(count, 1e3, round + 2), random_modals(count, 0.01, round + 3));
    for control in [None, Some(Control { drive: &drive, row: &row, slope: 1e-8, gap: 1e-5 })] {
        let system = NewtonSystem { tangents: &tangents, residual: &residual, control, accuracy: 1e-4 };
        let exact = refactor.solve(couplings, &system).unwrap().unwrap();

        // δζ + r = D (Γδζ + b δλ), and c·δζ + e δλ + gap = 0.
        let (mut moved, mut trials) =
            (residual.clone(), refactor.trials(couplings, &exact.openings).unwrap());
        add_scaled(&mut moved, 1.0, &exact.openings);
        add_scaled(&mut trials, exact.load, &drive);
        assert_close(&moved, &opened_by(&trials), 1e-8);
        match control {
            Some(Control { slope, gap, .. }) => {
                assert!((inner(&row, &exact.openings) + slope * exact.load + gap).abs() < 1e-9 * gap);
            }
            None => assert_eq!(exact.load, 0.0),
        }

        // The condensed solve is iterative, and stops at a ten-thousandth of the residual.
        let found = condensed.solve(couplings, &system).unwrap().unwrap();
        assert_close(&found.openings, &exact.openings, 2e-3);
        assert!((found.load - exact.load).abs() <= 2e-3 * exact.load.abs());
    }
}

#[test]
fn both_strategies_solve_the_newton_system_as_a_crack_grows_and_is_cut_back() {
    let bulk = strip(COLUMNS, 5);
    let mut frames = fixed_bottom(&bulk.mesh);
    // The top is held too, so that the strip stays stiff however far it softens.
    let top = bulk.mesh.cells[4 * COLUMNS..].iter().map(|nodes| nodes[6]);
    frames.extend(top.map(|node| crate::linear::Frame { node, ..frames[0] }).collect::<Vec<_>>());
    let system = system(&bulk, &Unknowns::new(bulk.mesh.nodes.len(), 0, frames));
    let (elastic, clock) = (system.factor(&[]).unwrap(), Clock::default());
    let (mut condensed, mut refactor) =
        (Condensed::new(&elastic, &clock), Refactor { system: &system, elastic: &elastic });

    let mut couplings = crack_along(&bulk, 2, 0);
    for (round, count) in [1, 9, 50, 51, 90, COLUMNS, COLUMNS].into_iter().enumerate() {
        assert_agree(&mut condensed, &mut refactor, &couplings[..count], round);
    }
    // Cut back within the window, within a frozen panel, and to nothing. Each time it goes on through other cells.
    for (round, (kept, row)) in [(COLUMNS - 3, 1), (31, 3), (0, 1)].into_iter().enumerate() {
        couplings.truncate(kept);
        condensed.truncate(kept);
        couplings.extend(crack_along(&bulk, row, kept));
        assert_agree(&mut condensed, &mut refactor, &couplings, 7 + round);
    }
}
