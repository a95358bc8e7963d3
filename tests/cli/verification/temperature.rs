//! Temperature loads and stress gauges, on a bar of 100 × 20 × 50 mm with E = 30 GPa, ν = 0.2 and α = 10⁻⁵/K.

use super::Case;
use crate::support::gap;
use crate::tolerance::{assert_close, assert_within};

const BAR: &str = r#"
mesh = { unit = "mm", outline = [[0, 0], [100, 0], [100, 20], [0, 20]], size = 5 }
section.thickness = "50 mm"
material.concrete = { young = "30 GPa", poisson = 0.2, expansion = "1e-5 /K" }
support.end = { at = [[0, 0], [0, 20]], fix = ["x"] }
support.pin = { at = [0, 0], fix = ["y"] }
load.heat = { kind = "temperature" }
load.u = { kind = "displacement", at = [[100, 0], [100, 20]], direction = [1, 0] }
gauge.along = { at = [43, 20], stress = "xx" }
gauge.principal = { at = [[0, 20], [100, 20]], stress = "largest" }
gauge.tip = { at = [100, 0], direction = [0, 1] }

[[stage]]
name = "cool"
to = { heat = "-10 K" }
"#;

const FACES: &str =
    "load.heat.faces=[{ at = [[0, 20], [100, 20]], share = 1 }, { at = [[0, 0], [100, 0]], share = 0 }]";

/// σ = E α ΔT in plane stress, and that over 1 − ν in plane strain.
#[test]
fn a_held_bar_takes_the_stress_of_its_cooling() {
    for (kind, stress, modulus) in [("plane-stress", 3e6, 30e9), ("plane-strain", 3e6 / 0.8, 30e9 / 0.96)] {
        let run = Case::new(BAR).set(format!("section.kind={kind}")).solve();
        assert_close(run.last("u_reaction_N"), stress * 1e-3, 1e-9);
        ["along_Pa", "principal_Pa"].iter().for_each(|gauge| assert_close(run.last(gauge), stress, 1e-9));
        for energy in ["stored_energy_J", "external_work_J"] {
            assert_close(run.last(energy), 0.5 * stress * stress / modulus * 1e-4, 1e-9);
        }
    }
}

#[test]
fn a_region_alone_is_cooled() {
    let run = Case::new(BAR)
        .set("load.heat.region=[[0, 0], [37, 0], [37, 20], [0, 20]]")
        .set("material.concrete.poisson=0")
        .solve();
    assert_close(run.last("u_reaction_N"), 0.37 * 3000.0, 1e-9);
}

/// Free, it bends with the curvature α ΔT/h and no stress. Held straight, its cold face takes E α ΔT.
#[test]
fn conduction_between_two_faces_bends_a_bar() {
    let free = Case::new(BAR).set(FACES).set("load.u=none").solve();
    assert_close(free.last("tip_m"), 1e-4 / 0.02 * 0.1 * 0.1 / 2.0, 2e-5);
    assert_within(free.last("along_Pa").abs() / 3e6, 0.0, 1e-3);
    assert_close(Case::new(BAR).set(FACES).solve().last("along_Pa"), 3e6, 5e-4);
}

/// A quarter of a ring from r = 1 to 2, cooled by ln(2/r)/ln 2. A thin disk then has
/// σθ = E α ΔT (4/3 − 1/(2 ln 2)) at its bore.
#[test]
fn a_ring_cooled_from_its_bore_has_the_hoop_stress_of_the_closed_form() {
    use super::grid::{Grid, Shape};
    let on_ring = |[across, round]: [f64; 2]| {
        let (sin, cos) = (round * std::f64::consts::FRAC_PI_2).sin_cos();
        [cos, sin].map(|part| 100.0 * (1.0 + across) * part)
    };
    let arc = |across: f64| {
        format!("{:?}", Vec::from_iter((0..=48).map(|k| on_ring([across, f64::from(k) / 48.0]))))
    };
    let run = Case::new(BAR)
        .on(&Grid::mapped([16, 48], Shape::Quadrilaterals, on_ring))
        .set("support={ x = { at = [[0, 100], [0, 200]], fix = ['x'] }, y = { at = [[100, 0], [200, 0]], fix = ['y'] } }")
        .set(format!("load={{ heat = {{ kind = 'temperature', faces = [{{ at = {}, share = 1 }}, {{ at = {}, share = 0 }}] }} }}", arc(0.0), arc(1.0)))
        .set("gauge={ hoop = { at = [100, 0], stress = 'yy' } }")
        .solve();
    assert_close(run.last("hoop_Pa"), 3e6 * (4.0 / 3.0 - 0.5 / 2f64.ln()), 5e-3);
}

/// Cooling a held bar by ΔT cracks it as pulling it by α ΔT L does. `classic` is left out: on this mesh it cracks
/// only some Gauss points of a cell, and the two runs differ by 14%.
#[test]
fn cooling_cracks_as_pulling_does() {
    for formulation in ["continuous", "consistent"] {
        let case = Case::new(BAR)
            .formulation(formulation)
            .set("crack.joint={ path = [[52, 0], [52, 20]], fracture = { strength = '3 MPa', energy = '100 N/m' } }")
            .set("gauge.along.at=[52, 9]")
            .set("stage.cool.steps=20");
        let [cooled, pulled] = ["{ heat = '-40 K' }", "{ u = '0.04 mm' }"]
            .map(|to| case.clone().set(format!("stage.cool.to={to}")).solve());
        for column in ["u_reaction_N", "dissipated_J", "stored_energy_J", "external_work_J"] {
            assert_within(gap(&cooled.column(column), &pulled.column(column)), 0.0, 1e-6);
        }
        // In `consistent` the Gauss points of a cell open unevenly.
        let share = if formulation == "continuous" { 1e-6 } else { 0.06 };
        assert_close(cooled.last("along_Pa"), cooled.last("u_reaction_N") / 1e-3, share);
    }
}

/// Once the joint is open, the gauge in its cell must leave out both the joint's strain and the temperature's.
#[test]
fn a_load_can_follow_a_stress() {
    let run = Case::new(BAR)
        .set("crack.joint={ path = [[52, 0], [52, 20]], fracture = { strength = '3 MPa', energy = '100 N/m', curve = 'linear' } }")
        .set("gauge.along.at=[52, 9]")
        .stages("[[stage]]\nto = { heat = '-30 K' }\n[[stage]]\nto = { along = '1 MPa' }\nby = 'heat'\n")
        .solve();
    assert_close(run.last("u_reaction_N"), 1000.0, 1e-6);
}

/// The held bar has no total strain, so its cracks must start and find their way by the elastic strain.
#[test]
fn cooling_starts_and_tracks_a_crack_as_pulling_does() {
    for cracking in ["crack.main.start=[52, 0]", "cracking.initiate=true"] {
        let case = Case::new(BAR)
            .set("material.concrete.fracture={ strength = '3 MPa', energy = '100 N/m' }")
            .set("support.far={ at = [100, 0], fix = ['y'] }")
            .set(cracking)
            .set("stage.cool.steps=13");
        let [cooled, pulled] = ["{ heat = '-40 K' }", "{ u = '0.04 mm' }"]
            .map(|to| case.clone().set(format!("stage.cool.to={to}")).solve());
        assert_close(cooled.last("crack_length_m"), 0.02, 1e-3);
        assert_within(gap(&cooled.column("u_reaction_N"), &pulled.column("u_reaction_N")), 0.0, 1e-3);
    }
}
