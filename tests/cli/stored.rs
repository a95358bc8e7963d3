//! Folders that earlier releases wrote still open and resume. `scripts/make-sample-output` tells how they were made.

use crate::strip::{RELOAD, assert_same_results, indexed_steps, resumed_after, strip};
use crate::support::{Outcome, Sandbox, gap, repository};
use std::path::Path;

const PART: &str = "\n[[stage]]\nname = \"part\"\nto = { pull = \"0.1 mm\" }\nsteps = 2\n";

fn copy(from: &Path, sandbox: &Sandbox, to: &str) {
    for entry in from.read_dir().unwrap().flatten() {
        let name = format!("{to}/{}", entry.file_name().display());
        match entry.path().is_dir() {
            true => copy(&entry.path(), sandbox, &name),
            false => drop(sandbox.write(&name, std::fs::read(entry.path()).unwrap())),
        }
    }
}

/// The strip, with this sample as its output folder.
fn stored(sample: &str) -> Sandbox {
    let sandbox = strip();
    copy(&repository("tests/data/sample").join(sample), &sandbox, "strip.out");
    sandbox
}

fn resume(sandbox: &Sandbox, options: &[&str]) -> Outcome {
    Outcome::of(sandbox.command(&["run", "strip.toml", "--resume"]).args(options))
}

/// Resumed twice, with a stage added each time, the sample ends as an unbroken run in this formulation does.
#[track_caller]
fn assert_goes_on_as(formulation: &str, sample: &str, options: &[&str]) -> Sandbox {
    let sandbox = stored(sample);
    assert_eq!(indexed_steps(&sandbox, "strip.out", "results.xdmf"), [0, 2, 3]);
    sandbox.cicatrix(&["report", "strip.out"]).succeeds();
    let choice = format!("--set=cracking.formulation={formulation}");
    for (stage, steps_before) in [(RELOAD, 3), (PART, 6)] {
        sandbox.write("strip.toml", sandbox.read("strip.toml") + stage);
        assert_eq!(resumed_after(&resume(&sandbox, options).succeeds().stderr), steps_before);
        sandbox.cicatrix(&["run", "strip.toml", "--out", "unbroken", "--overwrite", &choice]).succeeds();
        assert_same_results(&sandbox, "strip.out", "unbroken");
    }
    // The strip's stress is even, so all formulations agree on it. The checkpoint tells them apart.
    let checkpoint = sandbox.json("strip.out/checkpoints/step_000008.json");
    assert_eq!(checkpoint["state"]["formulation"].as_str().unwrap().to_lowercase(), formulation);
    assert_eq!(indexed_steps(&sandbox, "strip.out", "cracks.xdmf"), [0, 2, 3, 4, 6, 8]);
    sandbox
}

#[test]
fn version_1_goes_on_as_consistent_whether_or_not_the_job_says_so() {
    assert_goes_on_as("consistent", "version-1.out", &[]);
    assert_goes_on_as("consistent", "version-1.out", &["--set=cracking.formulation=consistent"]);
}

#[test]
fn version_1_of_the_classic_element_goes_on_as_classic() {
    assert_goes_on_as("classic", "version-1-classic.out", &["--set=cracking.formulation=classic"]);
}

#[test]
fn version_1_is_not_resumed_as_continuous() {
    let sandbox = stored("version-1.out");
    let history = sandbox.read("strip.out/history.csv");
    sandbox.write("strip.toml", sandbox.read("strip.toml") + RELOAD);
    resume(&sandbox, &["--set=cracking.formulation=continuous"])
        .refuses("cannot be resumed")
        .says("cracking.formulation");
    assert_eq!(sandbox.read("strip.out/history.csv"), history);
}

#[test]
fn version_2_goes_on_as_continuous() {
    let sandbox = assert_goes_on_as("continuous", "version-2.out", &[]);
    assert_eq!(indexed_steps(&sandbox, "strip.out", "parted.xdmf"), [0, 2, 3, 4, 6, 8]);
}

/// The sample has friction, seepage and a second dose, so its checkpoint holds all that version 3 added.
#[test]
fn version_3_goes_on_with_its_friction_and_its_doses() {
    assert_goes_on_with_friction_and_doses("version-3.out");
}

/// The same strip as a solid.
#[test]
fn version_4_goes_on_as_a_solid() {
    let sandbox = assert_goes_on_with_friction_and_doses("version-4.out");
    assert_eq!(indexed_steps(&sandbox, "strip.out", "cracks.xdmf"), [0, 8, 10]);
}

#[track_caller]
fn assert_goes_on_with_friction_and_doses(sample: &str) -> Sandbox {
    let sandbox = stored(sample);
    assert!(
        ["\"earlier\"", "\"rubbing\""]
            .iter()
            .all(|key| sandbox.read("strip.out/checkpoints/step_000008.json").contains(key))
    );
    sandbox.cicatrix(&["report", "strip.out"]).succeeds();
    let job = sandbox.read("strip.out/job.toml").replace("../strip.msh", "strip.msh");
    let last = "steps = 2, duration = \"24 h\" }";
    sandbox.write(
        "strip.toml",
        job.replace(last, &format!("{last}, {{ to = {{ pull = '0.1 mm' }}, steps = 2 }}")),
    );
    assert_eq!(resumed_after(&resume(&sandbox, &[]).succeeds().stderr), 8);
    sandbox.cicatrix(&["run", "strip.toml", "--out", "unbroken"]).succeeds();
    assert_same_results(&sandbox, "strip.out", "unbroken");
    let [found, expected] = ["strip.out", "unbroken"]
        .map(|folder| sandbox.table(&format!("{folder}/crack_history.csv")).column("flow_m3_per_s"));
    assert!(gap(&found, &expected) < 1e-6 && expected[10] > 0.0);
    sandbox
}
