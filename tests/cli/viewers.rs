//! A run as ParaView and h5py see it.

use crate::strip::strip;
use crate::support::{Outcome, assert_near, find_program, repository, skip};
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
    if let Some(missing) =
        ["pvpython", "xvfb-run"].into_iter().find(|program| find_program(program).is_none())
    {
        return skip(&format!("{missing} is not installed"));
    }
    step_through("continuous", 1.0);
    step_through("consistent", 0.0);
}

/// The warped body has a gap of this share of the crack's width.
fn step_through(formulation: &str, parting: f64) {
    let (sandbox, choice) = (strip(), format!("--set=cracking.formulation={formulation}"));
    sandbox.cicatrix(&["run", "strip.toml", "--out", "a run", "--set", "output.every=1", &choice]).succeeds();
    let mut paraview = Command::new("xvfb-run");
    // ParaView connects twice. A server that resets when its last client leaves may drop the second.
    paraview.args(["-a", "-s", "-screen 0 1280x1024x24 -noreset"]);
    paraview.args(["pvpython", "--dr"]).arg(repository("tests/cli/step_through.py"));
    paraview.args(["a run/view.py", "--warp", "100", "--picture", "strip.png"]).current_dir(sandbox.path(""));
    let outcome = Outcome::of(&mut paraview).succeeds();
    assert!(!outcome.stderr.contains("ERR"), "{}", outcome.stderr);
    assert!(std::fs::read(sandbox.path("strip.png")).unwrap().starts_with(b"\x89PNG"));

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
