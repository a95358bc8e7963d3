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

/// Their flexibility costs about as much as the factor, and is of no use while they are shut.
#[test]
fn auto_condenses_large_joints_only_once_they_open() {
    let sandbox = Sandbox::new();
    sandbox.cicatrix(&["new", "arch-dam"]).succeeds();
    let joint = |name: &str| {
        format!(
            "{name} = {{ surface = '{name}', fracture = {{ strength = '0.1 MPa', energy = '2 kN/m', keyed = true }} }}"
        )
    };
    let joints =
        format!("--set=crack={{ {} }}", ["joint1", "joint2", "joint3", "joint4"].map(joint).join(", "));
    for (change, strategy) in [("-0.01 K", "refactor"), ("-5 K", "condensed")] {
        let stage = format!("--set=stage=[{{ to = {{ cold = '{change}' }} }}]");
        let finer = "--set=mesh.arch.cells={ across = 4, through = 8, up = 24 }";
        sandbox.cicatrix(&["run", "arch-dam.toml", "--overwrite", finer, &joints, &stage]).succeeds();
        assert_eq!(sandbox.json("arch-dam.out/summary.json")["strategy"], strategy);
    }
}
