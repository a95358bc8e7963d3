//! The paper's three analyses, as the built-in examples give them.
//!
//! `scripts/beam_reference/` computes `tests/data/beam_reference.csv` by another method: cohesive springs.
//! The paper's own curves are not at hand. Values marked "in Python" come from a separate program of the
//! `consistent` formulation, on other meshes: they check that code, and bound the default more loosely.

use super::{Case, Point, area_under, crossing, example};
use crate::support::{Sandbox, gap, largest, repository};
use crate::tolerance::{assert_close, assert_within};

const NO_HEALING: &str = "material.concrete.healing.rate=0 /h";

pub fn reference(column: &str) -> Vec<f64> {
    let sandbox = Sandbox::new();
    sandbox.write("reference.csv", include_str!("../../data/beam_reference.csv"));
    sandbox.table("reference.csv").column(column)
}

/// The beam follows the reference: a peak of 2956 N, and 895 N after a day of healing.
///
/// ```text
/// ┌─────────↓─────────┐
/// │         ╎         │      840 × 100 mm, with a notch of 10 mm
/// └─────────╨─────────┘
///  △                 △
/// ```
#[test]
fn the_beam_follows_the_reference_before_and_after_healing() {
    let run = Case::new(example("beam")).solve();
    let history = run.history();
    assert_within(gap(&history.in_stage("load", "cmod_m"), &reference("cmod_m")), 0.0, 1e-12);
    assert_within(gap(&history.in_stage("load", "F_N"), &reference("load_N")), 0.0, 0.0025);
    assert_within(gap(&history.in_stage("reload", "F_N"), &reference("reload_N")), 0.0, 0.002);
    run.assert_energy_balances(0.006);
}

/// A crack that finds its own way runs straight up, and gives the reference's peaks on cells that are not aligned.
#[test]
fn the_beam_with_a_tracked_crack_stays_near_the_reference() {
    let run = Case::new(example("beam")).set("crack.main={ start = [0, 10] }").solve();
    assert_close(run.peak("F_N"), largest(&reference("load_N")), 0.001);
    assert_close(largest(&run.history().in_stage("reload", "F_N")), largest(&reference("reload_N")), 0.007);
    assert_within(crossing(&run.cracks()[0], 1, 70.0), -0.5, 0.5);
    run.assert_energy_balances(0.006);
}

/// The default follows the reference on any mesh. The cellwise formulations do so where a row of cells lies along
/// the crack; their peaks on the unstructured mesh are regression values.
#[test]
fn only_the_default_follows_the_reference_on_bad_meshes() {
    let on = |mesh: &str, formulation: &str| {
        let file = repository(&format!("tests/data/beam/{mesh}.msh"));
        let beam = Case::new(example("beam")).set(format!("mesh={{ unit = 'mm', file = {file:?} }}"));
        beam.formulation(formulation).solve().history()
    };
    for mesh in ["unstructured", "triangles", "sheared"] {
        let history = on(mesh, "continuous");
        assert_within(gap(&history.in_stage("load", "F_N"), &reference("load_N")), 0.0, 0.003);
        assert_within(gap(&history.in_stage("reload", "F_N"), &reference("reload_N")), 0.0, 0.003);
    }
    for (formulation, peak) in [("consistent", 2997.0), ("classic", 2708.0)] {
        let history = on("aligned", formulation);
        assert_within(gap(&history.in_stage("load", "F_N"), &reference("load_N")), 0.0, 0.007);
        assert_close(largest(&history.in_stage("reload", "F_N")), largest(&reference("reload_N")), 0.003);
        assert_close(largest(&on("unstructured", formulation).column("F_N")), peak, 0.001);
    }
}

/// After a day at 5 °C the reference reloads to 639 N only.
#[test]
fn the_beam_heals_less_in_the_cold() {
    let beam = Case::new(example("beam")).set("material.concrete.healing.activation_energy=40 kJ/mol");
    let history = beam.set("stage.rest.temperature=5 °C").solve().history();
    assert_within(gap(&history.in_stage("reload", "F_N"), &reference("reload_cold_N")), 0.0, 0.002);
}

/// With 0.3 MPa in its notch and crack, the reference peaks at 2820 N, and must be held back from 0.18 mm on.
#[test]
fn the_beam_follows_the_reference_with_water_in_its_crack() {
    let notch = "at = [[-2, 0], [-2, 10], [2, 10], [2, 0]], enters_cracks.full_opening = '0.02 mm'";
    let stages =
        "[[stage]]\nto = { p = '0.3 MPa' }\n[[stage]]\nto = { cmod = '0.3 mm' }\nby = 'F'\nsteps = 60";
    let run = Case::new(example("beam"))
        .set(format!("load.p={{ kind = 'pressure', {notch} }}"))
        .stages(stages)
        .solve();
    let curve: Vec<Point> =
        reference("cmod_m").into_iter().zip(reference("load_wet_N")).map(Into::into).collect();
    let expected: Vec<f64> =
        run.column("cmod_m")[4..].iter().map(|&at| crossing(&curve, 0, at.min(3e-4))).collect();
    assert_within(gap(&run.column("F_N")[4..], &expected), 0.0, 0.003);
    run.assert_energy_balances_under_fluid(0.002);
}

/// Two curved cracks pass each other. In Python: a peak of 18.2 kN, and 15 to 40% more on reloading if healed.
/// Measured by Nooru-Mohamed, and read off a figure: the cracks lie about 61 mm apart.
///
/// ```text
///      ↑ Fn
/// Fs →┌───────┐
///     ╞═╮ ╭╌╮ │
///     │ ╰╌╯ ╰═╡
///     └───────┘◁
/// ```
#[test]
fn the_plate_in_tension_and_shear_gains_from_healing() {
    let plate = Case::new(example("tension-shear"));
    let (healed, plain) = (plate.solve(), plate.set(NO_HEALING).solve());
    assert_close(plain.peak("Fn_N"), 18_200.0, 0.05);
    assert_close(plain.case.clone().formulation("consistent").solve().peak("Fn_N"), 18_200.0, 0.015);
    // A regression value.
    assert_close(plain.last("Fn_N"), 1943.0, 0.03);
    let cracks = plain.cracks();
    assert_close(crossing(&cracks[1], 0, 100.0) - crossing(&cracks[0], 0, 100.0), 61.0, 0.02);
    let [with, without] = [&healed, &plain].map(|run| largest(&run.history().in_stage("reload", "Fn_N")));
    assert_within(with / without, 1.15, 1.4);
    healed.assert_energy_balances(0.002);
    plain.assert_energy_balances(0.001);
}

/// In Python, the plain dam peaks at 760 kN, with 205 J under its curve, and its crack dives to y = 410 mm at
/// x = 1 m. Healing while it cracks adds a few percent, and more if there is more time.
///
/// ```text
/// → ┌─╮
/// → │  ╲
/// → ╞═╌╮╲
/// → └───╰─╲
/// ```
#[test]
fn the_dam_gains_from_healing_while_it_cracks() {
    let dam = Case::new(example("dam-model"));
    let runs = [NO_HEALING, "stage.open.duration=51 h", "stage.open.duration=122.4 h"];
    let runs = runs.map(|change| dam.clone().set(change).solve());
    let [plain, fast, slow] =
        runs.each_ref().map(|run| area_under(&run.column("cmod_m"), &run.column("F_N")));
    assert_close(runs[0].peak("F_N"), 760e3, 0.012);
    assert_close(runs[0].case.clone().formulation("consistent").solve().peak("F_N"), 760e3, 0.005);
    assert_close(plain, 205.0, 0.02);
    assert_within(crossing(&runs[0].cracks()[0], 0, 1000.0), 400.0, 420.0);
    // Regression values.
    assert_within(fast / plain, 1.03, 1.045);
    assert_within(slow / plain, 1.045, 1.065);
    for run in &runs {
        run.assert_energy_balances(0.015);
    }
}
