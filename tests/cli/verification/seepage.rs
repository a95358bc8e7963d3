//! Uplift, leak and safety of a block between two water levels, against hand statics and the cubic law.
//!
//! ```text
//!   8 m ≈≈┌────────┐
//!         │ 20 × 10│≈≈ 2 m
//!         ├╌╌╌╌╌╌╌╌┤      a joint with μ = 0.1 and an aperture of 0.2 mm
//! ```

use super::{Case, Run};
use crate::support::{Outcome, gap};
use crate::tolerance::{assert_close, assert_within};

const WATER: f64 = 9806.65;
const WEIGHT: f64 = 2.4 * WATER * 200.0;
/// γ a³/(12 η).
const CONDUCTIVITY: f64 = WATER * 8e-12 / 12e-3;

const WEIR: &str = r#"
mesh = { unit = "m", outline = [[0, -3], [20, -3], [20, 10], [0, 10]], size = 0.8 }
section.thickness = "1 m"
material.concrete = { young = "25 GPa", poisson = 0, density = "2400 kg/m3" }
support.base = { at = [[0, -3], [20, -3]], fix = ["x", "y"] }
load.weight = { kind = "gravity" }
load.lake = { kind = "water", at = [[0, 0], [0, 10]] }
load.tail = { kind = "water", at = [[20, 0], [20, 10]] }
gauge.slide = { at = [10, 5], direction = [1, 0] }
crack.base = { path = [[0, 0], [20, 0]], fracture = { strength = "0 MPa", friction = 0.1 }, seepage.aperture = "0.2 mm" }

[[stage]]
name = "build"
to = { weight = 1 }
[[stage]]
name = "fill"
to = { lake = "8 m", tail = "2 m" }
steps = 2
"#;

impl Run {
    /// A column of `crack_history.csv` for one crack; not a number where it is empty.
    pub fn of_crack(&self, crack: &str, column: &str) -> Vec<f64> {
        let table = self.sandbox.table("job.out/crack_history.csv");
        let rows = table.texts("crack").into_iter().zip(table.texts(column));
        rows.filter(|row| row.0 == crack).map(|row| row.1.parse().unwrap_or(f64::NAN)).collect()
    }

    fn of_base(&self, column: &str) -> f64 {
        *self.of_crack("base", column).last().unwrap()
    }
}

fn with_stage(stage: &str) -> Case {
    Case::new(format!("{WEIR}[[stage]]\n{stage}\n"))
}

#[test]
fn the_sums_over_a_joint_are_those_of_hand_statics() {
    let (run, uplift, thrust) = (Case::new(WEIR).solve(), 100.0 * WATER, 30.0 * WATER);
    for (column, expected) in [
        ("area_m2", 20.0),
        ("uplift_N", uplift),
        ("compression_N", WEIGHT - uplift),
        ("shear_N", thrust),
        ("sliding_safety", 0.1 * (WEIGHT - uplift) / thrust),
        ("flow_m3_per_s", CONDUCTIVITY * 6.0 / 20.0),
    ] {
        assert_close(run.of_base(column), expected, 5e-4);
    }
    for column in ["uplift_N", "flow_m3_per_s", "open_area_m2"] {
        assert_eq!(run.of_crack("base", column)[..2], [0.0; 2], "{column}");
    }
    assert!(run.of_crack("base", "sliding_safety")[0].is_nan());
    let along = run.sandbox.table("job.out/joints.csv");
    let expected = Vec::from_iter(along.in_stage("fill", "x_m").iter().map(|x| WATER * (8.0 - 0.3 * x)));
    assert_within(gap(&along.in_stage("fill", "water_pressure_Pa"), &expected), 0.0, 5e-4);
}

/// Undrained, the head at x = 4 m is 6.8 m.
#[test]
fn a_drain_takes_its_share_of_the_head_above_its_level_and_never_feeds() {
    for (drain, head) in [
        ("efficiency = 0.5", 4.4),
        ("efficiency = 1", 2.0),
        ("efficiency = 0.5, level = '5 m'", 5.9),
        ("efficiency = 0.5, level = 9", 6.8),
    ] {
        let run =
            Case::new(WEIR).set(format!("crack.base.seepage.drains=[{{ at = [4, 0], {drain} }}]")).solve();
        assert_close(run.of_base("uplift_N"), WATER * (2.0 * (8.0 + head) + 8.0 * (head + 2.0)), 3e-3);
        assert_close(run.of_base("flow_m3_per_s"), CONDUCTIVITY * (8.0 - head) / 4.0, 1e-3);
    }
}

/// The riser ends at the dry crest, so it fills to the head of its foot, 5 m, and passes nothing.
#[test]
fn joints_that_meet_share_their_head_and_a_dry_mouth_feeds_none() {
    let riser = "{ path = [[10, 0], [10, 10]], fracture = { strength = '1 MPa', energy = '500 N/m' }, seepage.aperture = '0.1 mm' }";
    let run =
        Case::new(WEIR).set(format!("crack.riser={riser}")).set("crack.base.fracture.friction=1").solve();
    assert_close(run.of_crack("riser", "uplift_N")[3], 12.5 * WATER, 0.01);
    assert_within(run.of_crack("riser", "flow_m3_per_s")[3] / run.of_base("flow_m3_per_s"), 0.0, 1e-6);
    assert_close(run.of_base("flow_m3_per_s"), CONDUCTIVITY * 6.0 / 20.0, 1e-3);
}

#[test]
fn a_tip_is_tight() {
    let run = Case::new(WEIR).set("crack.base.path=[[0, 0], [12, 0]]").solve();
    assert_close(run.of_base("uplift_N") / run.of_base("area_m2"), 8.0 * WATER, 5e-4);
    assert_within(run.of_base("flow_m3_per_s") / CONDUCTIVITY, 0.0, 1e-6);
}

#[test]
fn gravity_sideways_is_a_pseudo_static_earthquake() {
    let run = Case::new(WEIR)
        .set("load.quake={ kind = 'gravity', direction = [1, 0] }")
        .set("stage.fill.to={ quake = 0.05 }")
        .solve();
    assert_close(run.of_base("sliding_safety"), 2.0, 1e-5);
}

/// It slides when (h² − 4)/2 = 0.1 (480 − 10 (h + 2)).
#[test]
fn the_failure_flood_is_found_by_a_gauge_or_by_raising_the_level() {
    let level = 97f64.sqrt() - 1.0;
    for strategy in ["condensed", "refactor"] {
        let steered = with_stage("to = { slide = '50 mm' }\nby = 'lake'\nsteps = 5")
            .flag(format!("--strategy={strategy}"));
        assert_close(steered.solve().last("lake_m"), level, 2e-4);
    }
    let (outcome, run) = with_stage("to = { lake = '10 m' }").attempt();
    outcome.exits(1).says("to slide or tip");
    let summary = run.summary();
    assert_close(summary["last_load_carried"][1]["value"].as_f64().unwrap(), level, 1e-3);
    assert_close(summary["joints"][0]["sliding_safety"].as_f64().unwrap(), 1.0, 3e-3);
    let sliding =
        |state: usize| summary["collapse"][state]["cracks"][0]["largest_sliding_m"].as_f64().unwrap();
    assert!(sliding(1) > 0.05 && sliding(0) < 1e-3);
}

/// With the full head in its open joint, a rigid block of 40 m tips when h³ = 60 (1600 − 20 h): at 37.16 m.
#[test]
fn an_open_joint_takes_the_full_head_and_tips_the_block() {
    let tall = Case::new(WEIR)
        .set("mesh.outline=[[0, -3], [20, -3], [20, 40], [0, 40]]")
        .set("load.lake.at=[[0, 0], [0, 40]]")
        .set("material.concrete.density=2000 kg/m3")
        .set("crack.base.fracture.friction=2")
        .set("crack.base.seepage.aperture=0.01 mm")
        .set("stage.fill.to={ lake = '40 m' }");
    let (outcome, run) = tall.attempt();
    outcome.exits(1);
    assert_close(run.summary()["last_load_carried"][1]["value"].as_f64().unwrap(), 37.16, 3e-3);
}

#[test]
fn the_gpu_and_a_resumed_run_give_the_same_joint() {
    let flood = "to = { slide = '2 mm' }\nby = 'lake'\nsteps = 4";
    let whole = with_stage(flood).solve();
    let resumed = Case::new(WEIR).solve();
    resumed.sandbox.write("job.toml", &whole.case.job);
    Outcome::of(resumed.sandbox.command(&["run", "job.toml", "--resume"]).args(&whole.case.arguments))
        .succeeds();
    let (outcome, on_gpu) = with_stage(flood).flag("--backend=gpu").attempt();
    let has_gpu = outcome.status != Some(2);
    if !has_gpu {
        crate::support::skip("there is no adapter with f64");
    }
    for other in [Some(resumed), has_gpu.then_some(on_gpu)].into_iter().flatten() {
        assert_within(gap(&other.column("dissipated_J"), &whole.column("dissipated_J")), 0.0, 1e-6);
        assert_within(
            gap(&other.of_crack("base", "uplift_N"), &whole.of_crack("base", "uplift_N")),
            0.0,
            1e-6,
        );
        assert_eq!(
            other.sandbox.table("job.out/joints.csv").texts("step"),
            whole.sandbox.table("job.out/joints.csv").texts("step")
        );
    }
}

/// A regression value, from the release in which this job was the example.
#[test]
fn the_example_without_friction_still_runs() {
    let run = Case::new(include_str!("../../data/dam-on-rock-without-friction.toml")).solve();
    assert_close(
        crate::support::largest(&run.history().in_stage("second_flood", "reservoir_m")),
        51.33,
        3e-4,
    );
}
