//! What must not change the answer.

use super::grid::{Grid, Shape};
use super::{Case, Run, example};
use crate::support::gap;
use crate::tolerance::assert_within;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

/// The force, the energy and the crack's length agree in every step, to this share.
#[track_caller]
fn assert_same(run: &Run, other: &Run, share: f64) {
    assert!(other.last("dissipated_J") > 0.0);
    for column in ["F_N", "dissipated_J", "crack_length_m"] {
        assert_within(gap(&run.column(column), &other.column(column)), 0.0, share);
    }
}

/// Both strategies solve the same Newton systems, so they differ only by the tolerance of equilibrium.
#[test]
fn both_strategies_give_the_same_answer() {
    let beam = Case::new(example("beam-coarse")).set("crack.main={ start = [0, 10] }");
    let dam = Case::new(example("dam-model")).set("mesh.refine.crack.size=40").set("mesh.size=160");
    for case in [beam.clone().formulation("consistent"), beam, dam] {
        let [condensed, refactor] = ["condensed", "refactor"].map(|strategy| {
            let run = case.clone().flag(format!("--strategy={strategy}")).solve();
            assert_eq!(run.summary()["strategy"], strategy);
            run
        });
        assert_same(&condensed, &refactor, 1e-7);
    }
}

/// The same mesh with its nodes and cells in another order, and each cell begun at any corner, either way round.
fn shuffled(grid: &Grid) -> impl Strategy<Value = Grid> {
    let numbers = Just((0..grid.nodes.len()).collect::<Vec<_>>()).prop_shuffle();
    let turns = proptest::collection::vec((0..12usize, any::<bool>()), grid.cells.len());
    (numbers, Just(grid.cells.clone()).prop_shuffle(), turns).prop_map(|(numbers, mut cells, turns)| {
        let mut nodes = grid.nodes.clone();
        numbers.iter().zip(&grid.nodes).for_each(|(&number, &node)| nodes[number] = node);
        for (cell, (turn, is_reversed)) in cells.iter_mut().zip(turns) {
            cell.iter_mut().for_each(|node| *node = numbers[*node]);
            let corners = cell.len();
            cell.rotate_left(turn % corners);
            if is_reversed {
                cell.reverse();
            }
        }
        Grid { nodes, cells }
    })
}

/// A beam with an off-centre crack, which curves, gives one answer however its mesh file is numbered.
///
/// ```text
/// ┌───────↓───────┐
/// │     ╭╯        │      200 × 50 mm
/// └─────╎─────────┘
/// △               △
/// ```
#[test]
fn renumbering_reordering_and_turning_cells_changes_nothing() {
    let job = r#"
mesh.unit = "mm"
section.thickness = "50 mm"
material.concrete = { young = "30 GPa", poisson = 0.2, fracture = { strength = "3 MPa", energy = "100 N/m" } }
support.left = { at = [0, 0], fix = ["x", "y"] }
support.right = { at = [200, 0], fix = ["y"] }
load.F = { at = [[90, 50], [110, 50]], direction = [0, -1] }
gauge.stretch = { at = [140, 0], from = [60, 0], direction = [1, 0] }

[[stage]]
to = { stretch = "0.1 mm" }
by = "F"
steps = 12
"#;
    let cases = [
        (Shape::Quadrilaterals, [32, 8], 0.15, "crack.main.start=[83, 0]"),
        (Shape::Quadrilaterals, [32, 8], 0.0, "crack.main.start=[75, 0]"),
        (Shape::Quadrilaterals, [32, 8], 0.0, "crack.main.path=[[75, 0], [75, 25], [100, 50]]"),
        (Shape::Quadrilaterals, [32, 8], 0.15, "cracking.spacing=200"),
        (Shape::Triangles, [16, 4], 0.1, "crack.main.path=[[83, 0], [95, 50]]"),
    ];
    let mut seeded = TestRunner::deterministic();
    for (shape, counts, disorder, crack) in cases {
        let grid = Grid::rectangle([200.0, 50.0], counts, shape, disorder);
        for (formulation, shuffles) in [("continuous", 3), ("consistent", 1)] {
            let case = Case::new(job).set(crack).formulation(formulation);
            let original = case.clone().on(&grid).solve();
            for _ in 0..shuffles {
                let other = shuffled(&grid).new_tree(&mut seeded).unwrap().current();
                assert_same(&case.clone().on(&other).solve(), &original, 1e-9);
            }
        }
    }
}
