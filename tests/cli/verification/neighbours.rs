//! Cracks that come near a path's end, a hole or each other still part the body, and water acts only where it is.

use crate::support::Sandbox;
use crate::tolerance::{assert_close, assert_within};

/// A plate of 200 by 100 by 100 mm, pulled apart. It carries ft A = 30 kN, and a crack across it takes Gf A = 1 J.
const PLATE: &str = r#"
mesh = { unit = "mm", outline = [[0, 0], [200, 0], [200, 100], [0, 100]], size = 10 }
section.thickness = "100 mm"
material.concrete = { young = "30 GPa", poisson = 0.2, fracture = { strength = "3 MPa", energy = "100 N/m", curve = "linear" } }
support.left = { at = [[0, 0], [0, 100]], fix = ["x", "y"] }
support.right = { at = [200, 0], fix = ["y"] }
load.u = { kind = "displacement", at = [[200, 0], [200, 100]], direction = [1, 0] }
output.every = 0
stage = [{ to = { u = "0.3 mm" }, steps = 15 }]
"#;
const WEAK: &str = "fracture = { strength = '0.5 MPa', energy = '20 N/m', curve = 'linear' }";
const NOTCH: &str = "crack.notch={ path = [[103, 0], [103, 30]], fracture.strength = '0 MPa' }";

fn run(job: &str, changes: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("job.toml", job);
    let mut command = sandbox.command(&["run", "job.toml"]);
    command.args(changes.iter().map(|change| format!("--set={change}"))).output().unwrap();
    sandbox
}

#[track_caller]
fn assert_parts(changes: &[&str], joules: f64, share: f64) {
    let history = run(PLATE, changes).table("job.out/history.csv");
    assert_within(history.column("u_reaction_N")[15].abs(), 0.0, 1e-3);
    assert_close(history.column("dissipated_J")[15], joules, share);
}

#[test]
fn of_two_tips_side_by_side_one_goes_on() {
    for second in [103, 118] {
        assert_parts(&[&format!("crack={{ a.start = [103, 0], b.start = [{second}, 0] }}")], 1.0, 0.002);
    }
}

#[test]
fn a_crack_goes_on_from_the_tip_of_a_notch() {
    assert_parts(&[NOTCH, "crack.main.start=[103, 30]"], 0.7, 0.02);
    assert_parts(&[NOTCH, "cracking.initiate=true"], 0.7, 0.04);
}

/// It takes the weak joint for 20 of its 100 mm, and has to step 15 mm aside to reach it: 0.84 J, and at most 0.15 more.
#[test]
fn a_crack_that_joins_a_path_goes_on_from_its_far_end() {
    let cracks = format!("crack={{ a.start = [103, 0], b = {{ path = [[118, 50], [118, 70]], {WEAK} }} }}");
    assert_parts(&[&cracks], 0.915, 0.082);
}

#[test]
fn a_path_along_the_side_of_a_hole_cracks_only_the_material() {
    let hole = "mesh.holes=[[[90, 40], [120, 40], [120, 60], [90, 60]]]";
    for path in ["[[90, 0], [90, 100]]", "[[90, 100], [90, 0]]"] {
        assert_parts(&[hole, &format!("crack.joint.path={path}")], 0.8, 1e-3);
    }
}

#[test]
fn of_two_paths_in_one_place_the_weaker_counts() {
    let cracks = format!(
        "crack={{ a.path = [[103, 0], [103, 100]], b = {{ path = [[103, 0], [103, 50]], {WEAK} }} }}"
    );
    assert_parts(&[&cracks], 0.6, 1e-3);
}

#[test]
fn a_path_that_cannot_open_as_drawn_is_warned_of() {
    for (path, words) in
        [("[[103, 0], [103, 3]]", "left out"), ("[[103, 0], [103, 100], [103, 50]]", "turns back")]
    {
        let summary = run(PLATE, &[&format!("crack.joint.path={path}"), "stage.1.to.u=0.001 mm"])
            .json("job.out/summary.json");
        assert!(summary["warnings"].to_string().contains(words), "{}", summary["warnings"]);
    }
}

/// A wall with a joint 3 m up. With no strength and no friction, it slides as soon as the water passes the joint. With
/// cohesion it slides once the thrust ½ ρ g (h − 3 m)² nears 0.1 MPa × 4.5 m, at h = 12.6 m if the shear were even.
#[test]
fn a_wall_slides_off_its_joint_at_the_level_found_by_hand() {
    let wall = r#"
        mesh = { unit = "m", outline = [[0, 0], [6, 0], [1, 10], [0, 10]], size = 0.4 }
        section = { kind = "plane-strain", thickness = "1 m" }
        material.concrete = { young = "25 GPa", poisson = 0.2, density = "2400 kg/m3" }
        support.base = { at = [[0, 0], [6, 0]], fix = ["x", "y"] }
        load.weight.kind = "gravity"
        load.lake = { kind = "water", at = [[0, 0], [0, 10]], enters_cracks.full_opening = "0.02 mm" }
        crack.joint = { path = [[0, 3], [4.5, 3]], fracture = { strength = "0.1 MPa", energy = "20 N/m" } }
        output.every = 0
        stage = [{ to = { weight = 1 } }, { to = { lake = "14 m" }, steps = 4 }]
    "#;
    for (strength, [low, high]) in [("0 MPa", [3.0, 3.01]), ("0.1 MPa", [11.8, 12.8])] {
        let summary =
            run(wall, &[&format!("crack.joint.fracture.strength={strength}")]).json("job.out/summary.json");
        assert_eq!(summary["status"], "collapsed");
        assert_within(summary["last_load_carried"][1]["value"].as_f64().unwrap(), low, high);
    }
}
