//! Joints, several materials, and cracks that meet.

use super::bar::*;
use super::grid::{Grid, Shape};
use super::{Case, example, span};
use crate::tolerance::{assert_close, assert_within};

/// A joint of 1 MPa and 20 N/m across the middle of the bar, on its mesher's cells and on two grids with edges there.
fn jointed(bar: Case) -> Vec<Case> {
    let joint = "fracture = { strength = '1 MPa', energy = '20 N/m', curve = 'linear' }";
    let mut cases = Vec::new();
    for path in ["[[50, 0], [50, 20]]", "[[50, 20], [50, 0]]"] {
        let case = bar.clone().set(format!("crack.main={{ path = {path}, {joint} }}"));
        let grids = [[10, 2], [20, 5]]
            .map(|counts| Grid::rectangle([100.0, 20.0], counts, Shape::Quadrilaterals, 0.0));
        cases.extend(grids.map(|grid| case.clone().on(&grid)));
        cases.push(case);
    }
    cases
}

fn joint_traction(opening: f64) -> f64 {
    1e6 * (1.0 - opening / 40e-6).max(0.0)
}

/// A joint follows its own law, and takes 20 N/m × 1000 mm² = 0.02 J, whether or not the material can crack.
#[test]
fn a_joint_along_element_edges_follows_its_own_law() {
    for case in [bar(), bar().set("material.concrete.fracture=none")].into_iter().flat_map(jointed) {
        let run = case.solve();
        assert_follows(&openings_and_stresses(&run, "soften"), joint_traction, 1e-7);
        assert_close(run.last("dissipated_J"), 20.0 * SECTION, 1e-12);
    }
}

/// The same where the right half is rock. It has the concrete's ν/E, so that the stress stays even.
///
/// ```text
/// ▷┌───────────╥───────────┐
/// ▷│  30 GPa   ║  15 GPa   │→
/// ▷└───────────╨───────────┘
/// ```
#[test]
fn a_joint_along_a_material_border_follows_its_own_law() {
    let rock = "{ region = [[50, 0], [100, 0], [100, 20], [50, 20]], young = '15 GPa', poisson = 0.1 }";
    for case in jointed(bar().set(format!("material.rock={rock}"))) {
        let run = case.solve();
        let mut states = openings_and_stresses(&run, "soften");
        states.iter_mut().for_each(|(opening, stress)| *opening -= *stress * 0.5 * LENGTH / YOUNG);
        assert_follows(&states, joint_traction, 1e-7);
        assert_close(run.last("dissipated_J"), 20.0 * SECTION, 1e-12);
    }
}

/// In plain concrete the beam's crack passes y = 80 mm. Under a layer that cannot crack, it must end at y = 50 mm.
///
/// ```text
/// ┌─────────↓─────────┐
/// ├───────────────────┤ y = 50
/// └─────────╿─────────┘
/// ```
#[test]
fn a_tracked_crack_stops_at_a_material_that_cannot_crack() {
    let layer =
        "{ region = [[-420, 50], [420, 50], [420, 100], [-420, 100]], young = '30 GPa', poisson = 0.2 }";
    let case = Case::new(example("beam-coarse")).set("crack.main={ start = [0, 10] }");
    let case = case.stages("[[stage]]\nto = { cmod = '0.2 mm' }\nby = 'F'\nsteps = 20");
    assert_within(span(&case.solve().cracks()[0], 1)[1], 90.0, 100.0);
    let run = case.set(format!("material.layer={layer}")).solve();
    assert_close(span(&run.cracks()[0], 1)[1], 50.0, 1e-9);
    run.assert_energy_balances(0.004);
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
fn assert_junction_parts(second: &str, [lifting, tearing]: [usize; 2], imbalance: f64) {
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
        assert_within(run.last("tear_reaction_N").abs() / run.peak("tear_reaction_N"), 0.0, 4e-4);
        assert_close(run.last("dissipated_J"), 0.091, 0.04);
        run.assert_energy_balances(imbalance);
    }
}

#[test]
fn a_path_that_meets_another_does_not_lock() {
    for path in ["path = [[30.5, 60], [30.5, 29]]", "path = [[30.5, 60], [30.5, 0]]"] {
        assert_junction_parts(path, [100, 100], 0.002);
    }
}

/// The first peak lies between two rows, so the trapezoids miss 5% of the area.
#[test]
fn a_tracked_crack_that_meets_a_path_in_long_steps_does_not_lock() {
    assert_junction_parts("start = [30.5, 60]", [30, 60], 0.06);
}

#[test]
#[ignore = "known fault: the plate holds on and then jumps, which dissipates up to 17 times the fracture energy"]
fn a_tracked_crack_that_meets_a_path_in_short_steps_does_not_lock() {
    assert_junction_parts("start = [30.5, 60]", [100, 100], 0.002);
}
