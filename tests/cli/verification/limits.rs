//! Runs that cannot go on say why, and keep what they have.

use super::bar::*;
use super::{Case, example};
use crate::tolerance::assert_close;

/// The run collapses after `steps`, and gives about this load as the last that it carried.
#[track_caller]
fn assert_collapses(case: Case, steps: usize, load: f64, share: f64) {
    let (outcome, run) = case.attempt();
    outcome.exits(1).says("carried");
    let summary = run.summary();
    assert_eq!(summary["status"], "collapsed");
    assert_eq!(run.history().rows.len(), steps + 1);
    assert_close(summary["last_load_carried"][0]["value"].as_f64().unwrap(), load, share);
}

/// The bar carries ft A = 3 kN. Steps of 0.8 kN pass that in the fourth.
#[test]
fn an_overloaded_bar_gives_its_strength_as_the_last_load_carried() {
    let forced = bar().set("load.pull.kind=force").stages("[[stage]]\nto = { pull = '4 kN' }\nsteps = 5");
    for change in
        ["crack.main.path=[[47.3, 0], [47.3, 20]]", "crack.main={ start = [47.3, 0] }", "crack=none"]
    {
        assert_collapses(forced.clone().set(change), 3, STRENGTH * SECTION, 1e-3);
    }
}

/// The beam cracks well before its peak, which is 2956 N by the reference curve.
#[test]
fn an_overloaded_beam_gives_its_peak_as_the_last_load_carried() {
    let beam = Case::new(example("beam")).stages("[[stage]]\nto = { F = '4 kN' }\nsteps = 5");
    assert_collapses(beam, 3, 2956.0, 0.002);
}

/// Suction pulls the end off the bar. The linear curve ends at 2 Gf/ft = 0.067 mm, and then nothing holds that end.
/// The bar is one cell of `consistent` high, since any other would hinge at one side of its crack.
#[test]
fn a_piece_that_comes_loose_ends_the_run() {
    let end = "at = [[100, 0], [100, 20]]";
    let case =
        bar().set("support.far=none").set("material.concrete.fracture.curve=linear").set("mesh.size=20");
    let case = case.formulation("consistent");
    let case = case.set(format!("load.pull={{ kind = 'pressure', {end} }}"));
    let case = case.set(format!("gauge.u={{ {end}, direction = [1, 0] }}"));
    let (outcome, run) = case.stages("[[stage]]\nto = { u = '0.16 mm' }\nby = 'pull'\nsteps = 20").attempt();
    outcome.exits(1).says("loose");
    assert!(run.last("u_m") > 0.06e-3);
}

/// A rigid grip keeps the end from hinging. Once the crack has parted, nothing carries the 1 N that pushes it sideways.
#[test]
fn a_loaded_piece_that_comes_loose_ends_the_run() {
    let end = "at = [[100, 0], [100, 20]]";
    let case = bar().set("support.far=none").set("material.concrete.fracture.curve=linear");
    let case = case.set(format!("load.pull={{ {end}, direction = [1, 0], rigid = true }}"));
    let case = case.set(format!("load.side={{ {end}, direction = [0, -1] }}"));
    let case = case.set(format!("gauge.u={{ {end}, direction = [1, 0] }}"));
    let stages =
        "[[stage]]\nto = { side = '1 N' }\n[[stage]]\nto = { u = '0.16 mm' }\nby = 'pull'\nsteps = 20";
    let (outcome, run) = case.stages(stages).attempt();
    outcome.exits(1).says("loose");
    assert_close(run.last("u_m"), 0.064e-3, 1e-3);
}

/// At 2 N/m no cell above G Gf/ft² = 2.8 mm may crack, and the bar's are 5 mm. At 5 N/m the limit is 6.9 mm.
#[test]
fn an_oversized_element_on_a_path_or_at_a_start_is_refused_before_solving() {
    for case in [bar(), bar().set("crack.main={ start = [47.3, 0] }")] {
        let (outcome, run) = case.set("material.concrete.fracture.energy=2 N/m").attempt();
        outcome.refuses("too large").says("0.00278 m");
        assert!(!run.sandbox.path("job.out/history.csv").exists());
    }
    let (outcome, _) = bar().set("material.concrete.fracture.energy=5 N/m").attempt();
    outcome.succeeds().says("coarse");
}

/// At 8 N/m the limit is 11 mm. The beam's crack starts among cells of 2 mm, and grows toward those of 40 mm.
#[test]
fn an_oversized_element_that_a_crack_reaches_stops_the_run() {
    let beam = Case::new(example("beam")).set("crack.main={ start = [0, 10] }").set("mesh.size=40");
    let beam = beam.set("mesh.refine.ligament={ along = [0, 10], within = 6, size = 2 }");
    let (outcome, run) = beam.set("material.concrete.fracture.energy=8 N/m").attempt();
    outcome.exits(1).says("too large").says("0.0111 m");
    assert_eq!(run.summary()["status"], "failed");
    assert!(run.history().rows.len() > 1);
}

/// A step that asks for thousands of times the capacity still finds the peak of the reference curve.
#[test]
fn a_far_too_large_step_still_finds_the_peak() {
    let beam = Case::new(example("beam-coarse")).stages("[[stage]]\nto = { F = '10 MN' }");
    assert_collapses(beam, 0, 2956.0, 0.002);
}

/// A shut joint across the crack's way must not hold the rest of the section, so the beam fails as it does without it.
#[test]
fn a_tracked_crack_goes_on_beyond_a_shut_joint() {
    let beam = Case::new(example("beam")).stages("[[stage]]\nto = { F = '4 kN' }\nsteps = 5");
    let jointed = beam.set("crack={ main = { start = [0, 10] }, joint = { path = [[-15, 51], [15, 51]] } }");
    assert_collapses(jointed, 3, 2956.0, 0.002);
}

/// A crack from a clamped corner must run along the clamp, and break the cantilever about as a path there does.
///
/// ```text
/// ▨╎──────────┐↓
/// ▨╎          │      400 × 100 mm
/// ▨───────────┘
/// ```
#[test]
fn a_crack_from_a_clamped_corner_runs_along_the_clamp() {
    let cantilever = Case::new(
        r#"
mesh = { unit = "mm", outline = [[0, 0], [400, 0], [400, 100], [0, 100]], size = 10 }
section.thickness = "100 mm"
material.concrete = { young = "30 GPa", poisson = 0.2, fracture = { strength = "3 MPa", energy = "100 N/m" } }
support.wall = { at = [[0, 0], [0, 100]], fix = ["x", "y"] }
load.F = { at = [[400, 0], [400, 100]], direction = [0, -1] }

[[stage]]
to = { F = "9 kN" }
steps = 3
"#,
    );
    let (_, along_path) = cantilever.clone().set("crack.main.path=[[0, 100], [0, 0]]").attempt();
    let carried = along_path.summary()["last_load_carried"][0]["value"].as_f64().unwrap();
    assert_collapses(cantilever.set("crack.main.start=[0, 100]"), 0, carried, 0.012);
}
