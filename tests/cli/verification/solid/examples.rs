//! The examples that are solids, as `cicatrix new` writes them.

use super::super::paper::reference;
use crate::support::{Sandbox, largest};
use crate::tolerance::assert_close;

fn solved(example: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.cicatrix(&["new", example]).succeeds();
    sandbox.cicatrix(&["run", &format!("{example}.toml"), "--set=output.every=0"]).succeeds();
    sandbox
}

#[test]
fn half_the_beam_carries_half_the_references_peaks() {
    let history = solved("beam-solid").table("beam-solid.out/history.csv");
    for (stage, column) in [("load", "load_N"), ("reload", "reload_N")] {
        assert_close(2.0 * largest(&history.in_stage(stage, "F_N")), largest(&reference(column)), 0.01);
    }
}

/// The leaks are regression values.
#[test]
fn the_agent_seals_the_arch_dam_and_a_drawdown_undoes_part_of_that() {
    const JOINTS: usize = 4;
    let joints = solved("arch-dam").table("arch-dam.out/crack_history.csv");
    for (stage, litres) in [("fill", 307.0), ("heal", 0.111), ("refill", 10.5)] {
        let leak: f64 = joints.in_stage(stage, "flow_m3_per_s").iter().rev().take(JOINTS).sum();
        assert_close(1e3 * leak, litres, 0.02);
    }
}
