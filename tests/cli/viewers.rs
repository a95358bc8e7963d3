//! A run as ParaView and h5py see it.

use crate::solid_output::width;
use crate::strip::{solid_strip, strip};
use crate::support::{Outcome, Sandbox, assert_near, find_program, repository, skip};
use std::process::Command;

#[test]
fn the_h5py_example_of_the_manual_works() {
    let has_h5py = |python: &&str| {
        Command::new(python).args(["-c", "import h5py"]).output().is_ok_and(|run| run.status.success())
    };
    let Some(python) = ["python3", "/usr/bin/python3"].into_iter().find(has_h5py) else {
        return skip("no python3 has h5py");
    };
    let page = std::fs::read_to_string(repository("docs/reference/output.md")).unwrap();
    let example = page.split_once("```python\n").unwrap().1.split_once("```").unwrap().0;
    let sandbox = strip();
    sandbox.cicatrix(&["run", "strip.toml"]).succeeds();
    let printed = Outcome::of(Command::new(python).args(["-c", example]).arg(sandbox.path("strip.out")))
        .succeeds()
        .stdout;
    let numbers: Vec<f64> = printed.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    let stress = sandbox.table("strip.out/history.csv").column("pull_reaction_N")[3] / 200e-6;
    assert_eq!(numbers[0], 3.0);
    assert_near(numbers[1], -0.2 * stress / 30e9 * 0.02, 1e-4);
    assert_near(numbers[2], 0.02e-3 - stress / 30e9 * 0.06, 1e-5);
}

/// Only `continuous` knows where each side of a cut cell has gone, so only there does the body show a gap.
#[test]
fn paraview_steps_through_a_run_and_shows_the_body_parting() {
    if has_paraview() {
        step_through("continuous", 1.0);
        step_through("consistent", 0.0);
    }
}

fn has_paraview() -> bool {
    let missing = ["pvpython", "xvfb-run"].into_iter().find(|program| find_program(program).is_none());
    missing.inspect(|missing| skip(&format!("{missing} is not installed"))).is_none()
}

/// Runs a script of this folder, which hands `words` on to `view.py`.
fn paraview(sandbox: &Sandbox, script: &str, words: &[&str]) {
    let mut paraview = Command::new("xvfb-run");
    // ParaView connects twice. A server that resets when its last client leaves may drop the second.
    paraview.args(["-a", "-s", "-screen 0 1280x1024x24 -noreset"]);
    paraview.args(["pvpython", "--dr"]).arg(repository("tests/cli").join(script));
    paraview.args(words).args(["--warp", "100", "--picture", "strip.png"]).current_dir(sandbox.path(""));
    let outcome = Outcome::of(&mut paraview).succeeds();
    assert!(!outcome.stderr.contains("ERR"), "{}", outcome.stderr);
    assert!(std::fs::read(sandbox.path("strip.png")).unwrap().starts_with(b"\x89PNG"));
}

/// The warped body has a gap of this share of the crack's width.
fn step_through(formulation: &str, parting: f64) {
    let (sandbox, choice) = (strip(), format!("--set=cracking.formulation={formulation}"));
    sandbox.cicatrix(&["run", "strip.toml", "--out", "a run", "--set", "output.every=1", &choice]).succeeds();
    paraview(&sandbox, "step_through.py", &["a run/view.py"]);

    let (seen, history) = (sandbox.table("seen.csv"), sandbox.table("a run/history.csv"));
    assert_eq!(seen.column("step"), history.column("step"));
    for step in 0..4 {
        let (pull, stress) =
            (history.column("pull_m")[step], history.column("pull_reaction_N")[step] / 200e-6);
        assert_near(seen.column("right_end")[step], 0.06 + 100.0 * pull, 1e-6);
        assert_near(seen.column("stress")[step], stress, 1e-5);
        let width = pull - stress / 30e9 * 0.06;
        assert_near(seen.column("opening")[step], width, 1e-5);
        assert_near(seen.column("gap")[step], parting * 100.0 * width, 1e-5);
    }
}

/// A brick of 6 m³, a wedge of 3 m³ beside it, and on that a tetrahedron of 1 m³.
const THREE_SHAPES: &str = "*NODE
1,0,0,0\n2,1,0,0\n3,1,2,0\n4,0,2,0\n5,0,0,3\n6,1,0,3\n7,1,2,3\n8,0,2,3\n9,2,0,0\n10,2,0,3\n11,1,0,6
*ELEMENT, TYPE=C3D8\n1,1,2,3,4,5,6,7,8
*ELEMENT, TYPE=C3D6\n2,2,9,3,6,10,7
*ELEMENT, TYPE=C3D4\n3,6,10,7,11
";

/// The force F points away from the one support that it loads, which lies d from it. So ∫σ dV = F d⊗d / |d|.
const PULLED_APART: &str = r#"
    mesh = { file = "mixed.inp", unit = "m" }
    material.concrete = { young = "30 GPa", poisson = 0.2 }
    support.held = { at = [0, 2, 0], fix = ["x", "y", "z"] }
    support.second = { at = [0, 0, 0], fix = ["x", "z"] }
    support.third = { at = [2, 0, 0], fix = ["z"] }
    load.F = { kind = "force", at = [1, 0, 6], direction = [1, -2, 6] }
    stage = [{ to = { F = "1 kN" } }]
"#;

#[test]
fn paraview_shows_a_solid_with_its_quadratic_cells_and_its_joint() {
    if !has_paraview() {
        return;
    }
    let sandbox = solid_strip();
    sandbox.write("mixed.inp", THREE_SHAPES);
    sandbox.write("mixed.toml", PULLED_APART);
    sandbox.cicatrix(&["run", "mixed.toml"]).succeeds();
    sandbox.cicatrix(&["run", "strip.toml", "--set", "output.every=1"]).succeeds();
    paraview(&sandbox, "look_at_solids.py", &["mixed.out", "strip.out/view.py"]);
    let seen = sandbox.json("seen.json");
    let number = |path: String| seen.pointer(&path).and_then(|it| it.as_f64()).expect(&path);

    // VTK's numbers for the quadratic tetrahedron, brick and wedge.
    for (shape, volume) in [(24, 1.0), (25, 6.0), (26, 3.0)] {
        assert_near(number(format!("/cells/{shape}")), volume, 1e-9);
    }
    for (axes, product) in [("xx", 1.0), ("yy", 4.0), ("zz", 36.0), ("xy", -2.0), ("yz", -12.0), ("xz", 6.0)]
    {
        assert_near(number(format!("/integrals/stress_{axes}/0")), 1e3 * product / 41f64.sqrt(), 1e-6);
    }

    let pulls = sandbox.table("strip.out/history.csv").column("pull_m");
    for (step, pull) in pulls.into_iter().enumerate() {
        let (at, width) = (|path: &str| number(format!("/steps/{step}/{path}")), width(&sandbox, step));
        assert_near(at("body/1"), 0.06 + 100.0 * pull, 1e-6);
        assert_near(at("opening/0"), width, 1e-5);
        assert_near(at("opening/1"), width, 1e-5);
        assert_eq!(at("opened/0"), f64::from(step > 0));
        // The joint is drawn midway between its faces.
        assert_near(at("cracks/1"), 0.031 + 100.0 * ((pull - width) * 31.0 / 60.0 + 0.5 * width), 1e-5);
    }
    assert_eq!(seen["views"][0], seen["views"][1]);
    assert!(number("/views/0/up/1".into()) > 0.8 && number("/views/0/eye/1".into()) > 0.02);
}
