//! Joints, and several materials.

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
        cases.extend([case.clone().formulation("consistent"), case]);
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

/// The halves strain alike until each reaches its strength. They take 100 and 200 N/m on 500 mm² each: 0.15 J.
///
/// ```text
/// ▷┌──────────╎───────────┐     60 GPa, 6 MPa
/// ▷├──────────╎───────────┤→
/// ▷└──────────╎───────────┘     30 GPa, 3 MPa
/// ```
#[test]
fn a_crack_through_two_materials_takes_the_energy_of_each() {
    let upper = "{ region = [[0, 10], [100, 10], [100, 20], [0, 20]], young = '60 GPa', poisson = 0.2, \
                 fracture = { strength = '6 MPa', energy = '200 N/m' } }";
    let case = bar().set(format!("material.upper={upper}")).set("stage.soften.to.pull=0.5 mm");
    for route in ["path = [[47.3, 0], [47.3, 20]]", "start = [47.3, 0]", "start = [47.3, 20]"] {
        let run = case.clone().set(format!("crack.main={{ {route} }}")).solve();
        assert_close(run.peak("pull_reaction_N"), 4500.0, 1e-7);
        assert_close(run.last("dissipated_J"), 0.15, 1e-5);
        assert_close(run.last("crack_length_m"), 0.02, 1e-6);
    }
}

/// Both joints could soften together, but that state is unstable. With one open, the bar follows the law.
#[test]
fn of_two_equal_joints_in_series_one_opens() {
    let case = bar().set("crack={ a.path = [[32, 0], [32, 20]], b.path = [[72, 0], [72, 20]] }");
    for strategy in ["condensed", "refactor"] {
        let run = case.clone().flag(format!("--strategy={strategy}")).solve();
        let states = openings_and_stresses(&run, "soften");
        assert_follows(&states, exponential, 1e-7);
        assert_close(run.widest(), states.last().unwrap().0, 1e-7);
    }
}

/// A column hangs from its top, and is guided at its foot so that it cannot hinge. Gravity follows the foot as the joint opens, and the weight below the joint must be
/// what its law holds, wherever it lies within its cells.
///
/// ```text
/// ////
/// ┌──┐
/// ├╌╌┤      0.2 × 1 m
/// └──┘
/// ```
#[test]
fn a_joint_carries_the_exact_weight_that_hangs_from_it() {
    let job = r#"
section.thickness = "1 m"
material.concrete = { young = "30 GPa", poisson = 0, density = "2400 kg/m3" }
support.top = { at = [[0, 1000], [200, 1000]], fix = ["x", "y"] }
support.guide = { at = [[0, 0], [0, 300]], fix = ["x"] }
load.weight.kind = "gravity"
gauge.foot = { at = [[0, 0], [200, 0]], direction = [0, -1] }

[[stage]]
to = { foot = "0.01 mm" }
by = "weight"
steps = 2
"#;
    let grids = [(Shape::Quadrilaterals, 0.0), (Shape::Quadrilaterals, 0.2), (Shape::Triangles, 0.15)];
    for (shape, disorder) in grids {
        for height in [410.0, 450.0, 500.0] {
            let joint = format!(
                "path = [[0, {height}], [200, {height}]], fracture = {{ strength = '10 kPa', energy = '100 N/m' }}"
            );
            let case = Case::new(job).on(&Grid::rectangle([200.0, 1000.0], [3, 10], shape, disorder));
            let run = case.set(format!("crack.joint={{ {joint} }}")).solve();
            let traction = 1e4 * (-run.widest() * 1e4 / 100.0).exp();
            // The program lays a path a thousandth of a cell aside, so the height is read back.
            let laid = run.along_cracks("y_m")[0];
            assert_close(laid, 1e-3 * height, 3e-4);
            assert_close(run.last("weight") * 2400.0 * 9.80665 * laid, traction, 1e-6);
        }
    }
}
