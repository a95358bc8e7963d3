//! `cicatrix check`.

use crate::support::{Outcome, PROGRAM, Sandbox};
use std::process::Command;

/// A wall 10 m high and 4 m wide, with water to its top.
const WALL: &str = r#"
[mesh]
unit = "m"
outline = [[0, 0], [4, 0], [4, 10], [0, 10]]
size = 1

[section]
thickness = "1 m"

[material.concrete]
young = "25 GPa"
poisson = 0.2
density = "2500 kg/m3"

[support.base]
at = [[0, 0], [4, 0]]
fix = ["x", "y"]

[load.weight]
kind = "gravity"

[load.lake]
kind = "water"
at = [[0, 0], [0, 10]]

[[stage]]
name = "fill"
to = { weight = 1, lake = "8 m" }
"#;

fn with_wall() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("wall.toml", WALL);
    sandbox
}

#[test]
fn check_prints_sizes_resultants_and_memory() {
    let printed = with_wall().cicatrix(&["check", "wall.toml"]).succeeds().stdout;
    // 2500 kg/m³ × g × 40 m³, and ½ × 1000 kg/m³ × g × (8 m)² × 1 m.
    for words in ["area 40 m²", "[0, -980665] N", "[313813, 0] N", "unknowns", " MB"] {
        assert!(printed.contains(words), "expected {words:?} in:\n{printed}");
    }
}

#[test]
fn a_level_below_its_face_is_warned_of_by_check_and_by_a_run() {
    let (sandbox, low) = (with_wall(), "stage.fill.to.lake=-2 m");
    let words = "the level of `lake` in stage `fill`, -2 m, is below its face";
    sandbox.cicatrix(&["check", "wall.toml", "--set", low]).succeeds().says(words);
    sandbox.cicatrix(&["run", "wall.toml", "--set", low]).succeeds();
    assert!(sandbox.json("wall.out/summary.json")["warnings"][0].as_str().unwrap().contains(words));
}

#[test]
fn a_mistake_exits_2_with_its_place() {
    let sandbox = with_wall();
    sandbox.write("typo.toml", WALL.replace("thickness", "thikness"));
    sandbox.write("wall.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n");
    sandbox.cicatrix(&["check", "typo.toml"]).refuses("error: unknown key `thikness`").says("typo.toml:8:1");
    sandbox
        .cicatrix(&["check", "wall.toml", "--set", "support.base.fix=y"])
        .refuses("--set support.base.fix=y");
    sandbox.cicatrix(&["check", "wal.toml"]).refuses("did you mean wall.toml");
    sandbox.cicatrix(&["check", "wall.msh"]).refuses("not a job file");
}

#[test]
fn a_job_too_large_for_a_memory_cap_is_refused_before_meshing() {
    let sandbox = with_wall();
    let mut capped = Command::new("sh");
    capped
        .args(["-c", "ulimit -v 1000000 && exec \"$@\"", "sh", PROGRAM, "check"])
        .arg(sandbox.path("wall.toml"));
    // Ten million cells: making the mesh alone would pass the cap.
    Outcome::of(capped.args(["--set", "mesh.size=0.002"]))
        .refuses("`ulimit` allows 1.0 GB")
        .says("raise `size`");
}
