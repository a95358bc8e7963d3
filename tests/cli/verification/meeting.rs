//! Cracks that meet part the body: no force is left, and they have taken Gf times their area.

use super::bar::*;
use super::grid::{Grid, Shape};
use super::{Case, span};
use crate::tolerance::{assert_close, assert_within};

/// The case on its mesher's cells, on squares with nodes along x = 50 and y = 10 mm, and on two bad meshes.
fn on_each_mesh(case: Case) -> Vec<Case> {
    let grids = [(Shape::Quadrilaterals, 0.0), (Shape::Quadrilaterals, 0.2), (Shape::Triangles, 0.15)];
    let grids = grids.map(|(shape, disorder)| Grid::rectangle([100.0, 20.0], [20, 4], shape, disorder));
    grids.iter().map(|grid| case.clone().on(grid)).chain([case.clone()]).collect()
}

/// At 0.5 mm the exponential curve keeps 3 × 10⁻⁷ of its strength.
#[track_caller]
fn assert_bar_parts(cracks: &str, share: f64) {
    let stages =
        "[[stage]]\nto = { pull = '0.1 mm' }\nsteps = 50\n[[stage]]\nto = { pull = '0.5 mm' }\nsteps = 8";
    for case in on_each_mesh(bar().stages(stages).set(format!("crack={{ {cracks} }}"))) {
        let run = case.solve();
        assert_within(run.last("pull_reaction_N").abs() / (STRENGTH * SECTION), 0.0, 1e-6);
        assert_close(run.last("dissipated_J"), ENERGY * SECTION, share);
        assert_close(run.widest(), 0.5e-3, share);
    }
}

#[test]
fn two_paths_end_to_end_are_one_crack_whichever_way_they_are_drawn() {
    for lower in ["[[50, 0], [50, 10]]", "[[50, 10], [50, 0]]"] {
        for upper in ["[[50, 10], [50, 20]]", "[[50, 20], [50, 10]]"] {
            assert_bar_parts(&format!("lower.path = {lower}, upper.path = {upper}"), 1e-5);
        }
    }
}

/// One step ends just at the strength. Rounding decides which tip starts there, and the crack may be 0.008% longer.
#[test]
fn tips_that_approach_each_other_join() {
    assert_bar_parts("lower.start = [50, 0], upper.start = [50, 20]", 1e-4);
}

#[test]
fn a_crack_crosses_a_shut_joint() {
    for across in ["path = [[50, 0], [50, 20]]", "start = [50, 0]"] {
        assert_bar_parts(&format!("along.path = [[0, 10], [100, 10]], across.{across}"), 1e-4);
    }
}

/// Each quarter of a plate is held at its outer edge, and moved away from the others:
/// 100 N/m × (60 + 60) mm × 10 mm = 0.12 J.
///
/// ```text
/// ↖┌────╎────┐↗
///  ├╌╌╌╌┼╌╌╌╌┤
///  └────╎────┘→
///  ///
/// ```
#[test]
fn two_joints_that_cross_part_a_plate_in_four() {
    let job = r#"
mesh = { unit = "mm", outline = [[0, 0], [60, 0], [60, 60], [0, 60]], size = 5 }
section.thickness = "10 mm"
material.concrete = { young = "30 GPa", poisson = 0.2, fracture = { strength = "3 MPa", energy = "100 N/m" } }
support.base = { at = [[0, 0], [20, 0]], fix = ["x", "y"] }
support.rollers = { at = [[40, 0], [60, 0]], fix = ["y"] }
support.guide = { at = [[0, 60], [20, 60]], fix = ["x"] }
load.lower_right = { kind = "displacement", at = [[40, 0], [60, 0]], direction = [1, 0] }
load.upper_right = { kind = "displacement", at = [[40, 60], [60, 60]], direction = [1, 0] }
load.left_lift = { kind = "displacement", at = [[0, 60], [20, 60]], direction = [0, 1] }
load.right_lift = { kind = "displacement", at = [[40, 60], [60, 60]], direction = [0, 1] }
crack.bed.path = [[0, 30], [60, 30]]
crack.head.path = [[30, 0], [30, 60]]

[[stage]]
to = { lower_right = "0.5 mm", upper_right = "0.5 mm", left_lift = "0.5 mm", right_lift = "0.5 mm" }
steps = 100
"#;
    let grids =
        [([12, 12], Shape::Quadrilaterals), ([15, 15], Shape::Quadrilaterals), ([9, 9], Shape::Triangles)];
    let grids = grids.map(|(counts, shape)| Grid::rectangle([60.0, 60.0], counts, shape, 0.0));
    for case in grids.iter().map(|grid| Case::new(job).on(grid)).chain([Case::new(job)]) {
        let run = case.solve();
        for load in ["lower_right", "upper_right", "left_lift", "right_lift"] {
            assert_within(run.last(&format!("{load}_reaction_N")).abs() / (STRENGTH * 3e-4), 0.0, 1e-6);
        }
        assert_close(run.last("dissipated_J"), 0.12, 1e-5);
        let cracks = run.cracks();
        for (crack, axis) in [(&cracks[0], 0), (&cracks[1], 1)] {
            let [low, high] = span(crack, axis);
            assert_close(high - low, 60.0, 1e-9);
        }
    }
}

/// The top of a plate is lifted off, and then torn in two by a crack that runs into the first. Nothing may be left
/// holding, and the cracks take 100 N/m × (60 + 31) mm × 10 mm = 0.091 J.
///
/// ```text
///    ↑  ↑  ↑
/// ▷┌────╎────┐→
///  ├╌╌╌╌┴╌╌╌╌┤  y = 29
///  └─────────┘
///  ///////////
/// ```
fn assert_junction_parts(second: &str, [lifting, tearing]: [usize; 2], [excess, imbalance]: [f64; 2]) {
    let job = r#"
mesh = { unit = "mm", outline = [[0, 0], [60, 0], [60, 60], [0, 60]], size = 4 }
section.thickness = "10 mm"
material.concrete = { young = "30 GPa", poisson = 0, fracture = { strength = "3 MPa", energy = "100 N/m" } }
support.base = { at = [[0, 0], [60, 0]], fix = ["x", "y"] }
support.left = { at = [[0, 36], [0, 60]], fix = ["x"] }
load.lift = { kind = "displacement", at = [[0, 60], [60, 60]], direction = [0, 1] }
load.tear = { kind = "displacement", at = [[60, 36], [60, 60]], direction = [1, 0] }
crack.first.path = [[0, 29], [60, 29]]

[[stage]]
to = { lift = "0.3 mm" }

[[stage]]
to = { tear = "0.3 mm" }
"#;
    let grid = Grid::rectangle([60.0, 60.0], [15, 15], Shape::Quadrilaterals, 0.0);
    let case = Case::new(job).set(format!("crack.second={{ {second} }}"));
    let case = case.set(format!("stage.1.steps={lifting}")).set(format!("stage.2.steps={tearing}"));
    for run in [case.solve(), case.on(&grid).solve()] {
        assert_within(run.last("tear_reaction_N").abs() / run.peak("tear_reaction_N"), 0.0, 2e-4);
        assert_close(run.last("dissipated_J"), 0.091, excess);
        run.assert_energy_balances(imbalance);
    }
}

#[test]
fn a_path_that_meets_another_does_not_lock() {
    for path in ["path = [[30.5, 60], [30.5, 29]]", "path = [[30.5, 60], [30.5, 0]]"] {
        assert_junction_parts(path, [100, 100], [0.001, 0.001]);
    }
}

/// A tracked crack curves, and so is up to 3% longer. The first peak lies between two rows, so the trapezoids miss 5% of the area.
#[test]
fn a_tracked_crack_that_meets_a_path_in_long_steps_does_not_lock() {
    assert_junction_parts("start = [30.5, 60]", [30, 60], [0.04, 0.06]);
}

#[test]
fn a_tracked_crack_that_meets_a_path_in_short_steps_does_not_lock() {
    assert_junction_parts("start = [30.5, 60]", [100, 100], [0.04, 0.002]);
}
