//! A run warns of answers that look safer than they are, and is silent when they do not.

use crate::strip::{edit, strip};
use crate::support::{Outcome, Sandbox};

/// The run's warnings that hold these words. Each is both printed and kept in the summary.
fn warnings(sandbox: &Sandbox, job: &str, changes: &[&str], words: &str) -> Vec<String> {
    let mut command = sandbox.command(&["run", job, "--out", "run", "--overwrite"]);
    let printed = Outcome::of(command.args(changes.iter().map(|change| format!("--set={change}"))));
    let printed = printed.succeeds().stderr;
    let all: Vec<String> =
        serde_json::from_value(sandbox.json("run/summary.json")["warnings"].take()).unwrap();
    assert!(all.iter().all(|warning| printed.contains(warning)), "{printed}");
    all.into_iter().filter(|warning| warning.contains(words)).collect()
}

/// The one named crack lies along the pull, and never opens. Each step adds 1.2 MPa, or 0.4 of the strength.
#[test]
fn uncracked_material_far_above_its_strength_is_warned_of_once() {
    let sandbox = Sandbox::new();
    let job = r#"
        mesh = { unit = "mm", outline = [[0, 0], [100, 0], [100, 20], [0, 20]], size = 4 }
        section.thickness = "10 mm"
        material.concrete = { young = "30 GPa", poisson = 0, fracture = { strength = "3 MPa", energy = "100 N/m" } }
        support.left = { at = [[0, 0], [0, 20]], fix = ["x", "y"] }
        support.right = { at = [[100, 0], [100, 20]], fix = ["y"] }
        load.pull = { kind = "displacement", at = [[100, 0], [100, 20]], direction = [1, 0] }
        crack.idle.path = [[0, 10], [10, 10]]

        [[stage]]
        name = "pull"
        to = { pull = "0.024 mm" }
        steps = 6
    "#;
    sandbox.write("bar.toml", job);
    let found = |changes: &[&str]| warnings(&sandbox, "bar.toml", changes, "times its strength");
    for snapshots in ["output.every=1", "output.every=0"] {
        let [warning] = &found(&[snapshots])[..] else { panic!("not one warning with {snapshots}") };
        for words in ["in step 4 the uncracked `concrete` at (", "1.6 times", "`cracking.initiate = true`"] {
            assert!(warning.contains(words), "no {words:?} in: {warning}");
        }
    }
    for cure in ["cracking.initiate=true", "stage.pull.to.pull=0.014 mm"] {
        assert_eq!(found(&[cure]), [""; 0], "{cure}");
    }
}

/// At 0.04 mm the strip's crack keeps 32% of its strength.
#[test]
fn a_release_that_releases_nothing_is_warned_of() {
    let sandbox = strip();
    edit(&sandbox, "contact = 2", "contact = 2, release = \"staged\"");
    edit(&sandbox, "name = \"rest\"", "name = \"rest\"\nrelease = true");
    for (threshold, count) in [(0.3, 1), (0.35, 0)] {
        let change = format!("material.concrete.healing.threshold={threshold}");
        let found = warnings(&sandbox, "strip.toml", &[&change], "in stage `rest` has released nothing");
        assert_eq!(found.len(), count, "at a threshold of {threshold}");
    }
}

/// As a cantilever, the wall's crest moves by γ H⁵/(30 E I) = 0.25 mm under 10 m of water, and by 0.09 mm more for
/// each metre above that. So 0.3 mm is about its crest, and 3 mm is some 30 m above it.
#[test]
fn a_steered_level_far_above_the_crest_is_warned_of() {
    let sandbox = Sandbox::new();
    let job = r#"
        mesh = { unit = "m", outline = [[0, 0], [4, 0], [4, 10], [0, 10]], size = 1 }
        section.thickness = "1 m"
        material.concrete = { young = "25 GPa", poisson = 0.2 }
        support.base = { at = [[0, 0], [4, 0]], fix = ["x", "y"] }
        load.lake = { kind = "water", at = [[0, 0], [0, 10]] }
        gauge.crest = { at = [4, 10], direction = [1, 0] }

        [[stage]]
        name = "flood"
        to = { crest = "3 mm" }
        by = "lake"
        steps = 3
    "#;
    sandbox.write("wall.toml", job);
    for (target, count) in [("3 mm", 1), ("0.3 mm", 0)] {
        let change = format!("stage.flood.to.crest={target}");
        let found =
            warnings(&sandbox, "wall.toml", &[&change], "in stage `flood`, far above the crest at y = 10");
        assert_eq!(found.len(), count, "at {target}");
    }
}
