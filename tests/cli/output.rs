//! What `run` writes and says.

use crate::strip::{edit, indexed_steps, open, strip};
use crate::support::{Sandbox, assert_near, largest};
use hdf5::types::VarLenUnicode;

const AREA: f64 = 200e-6;

#[test]
fn every_file_tells_of_the_same_cracked_strip() {
    let sandbox = strip();
    let outcome = sandbox.cicatrix(&["run", "strip.toml"]).succeeds();
    assert_eq!(outcome.stdout, "");
    outcome
        .says("step 3/3 rest: pull = 0.02 mm")
        .says("Crack middle: 20 mm long")
        .says("100% of its length healed");

    let history = sandbox.table("strip.out/history.csv");
    let header = "step,stage,time_s,pull_m,pull_reaction_N,stretch_m,reaction_x_N,reaction_y_N,\
                  external_work_J,stored_energy_J,dissipated_J,crack_length_m,iterations";
    assert_eq!(history.header.join(","), header);
    assert_eq!(history.texts("stage"), ["", "crack", "crack", "rest"]);
    assert_eq!(history.column("time_s"), [0.0, 0.0, 0.0, 86400.0]);
    let forces = history.column("pull_reaction_N");
    // The crack takes up what the concrete does not stretch.
    let opening = |step: usize| history.column("pull_m")[step] - forces[step] / AREA / 30e9 * 0.06;
    let maturity = 1.0 - (-0.096f64 * 24.0).exp();

    let path = sandbox.table("strip.out/cracks.csv");
    assert_eq!(path.texts("crack"), ["middle", "middle"]);
    assert_near(path.column("x_m")[0], 0.031, 1e-3);
    assert_near(path.column("opening_m")[0], opening(3), 1e-5);
    assert_near(path.column("healing_degree")[1], maturity, 1e-9);

    let summary = sandbox.json("strip.out/summary.json");
    let number = |key: &str| summary.pointer(key).unwrap().as_f64().unwrap();
    assert_eq!((&summary["status"], &summary["elements"]), (&"finished".into(), &3.into()));
    assert_eq!(number("/stages/0/largest/1/value"), largest(&forces));
    assert_eq!(number("/newton_iterations"), history.column("iterations").iter().sum::<f64>());
    assert_near(number("/cracks/0/length_m"), 0.02, 1e-3);
    assert_near(number("/cracks/0/widest_opening_m"), opening(3), 1e-5);
    assert_near(number("/cracks/0/widest_opening_ever_m"), opening(2), 1e-5);

    // Every second step, and the final one.
    assert_eq!(indexed_steps(&sandbox, "strip.out", "results.xdmf"), [0, 2, 3]);
    assert_eq!(indexed_steps(&sandbox, "strip.out", "cracks.xdmf"), [0, 2, 3]);
    let snapshot = open(&sandbox, "strip.out/steps/step_000003.h5");
    let values = |name: &str| snapshot.dataset(name).unwrap().read_raw::<f64>().unwrap();
    for name in ["body/stress_xx", "body/largest_principal_stress", "cracks/traction_normal"] {
        values(name).into_iter().for_each(|stress| assert_near(stress, forces[3] / AREA, 1e-5));
    }
    assert_near(largest(&values("body/displacement")), 0.02e-3, 1e-9);
    assert_eq!(values("body/opening"), [0.0, values("cracks/opening")[0], 0.0]);
    let units = snapshot.dataset("body/stress_xx").unwrap().attr("units").unwrap();
    assert_eq!(units.read_scalar::<VarLenUnicode>().unwrap().as_str(), "Pa");
    assert_eq!(snapshot.attr("format_version").unwrap().read_scalar::<u32>().unwrap(), 1);
}

#[test]
fn the_job_as_run_gives_the_same_history_again() {
    let sandbox = strip();
    sandbox.cicatrix(&["run", "strip.toml", "--set", "stage.rest.duration=3h", "--out", "a/b"]).succeeds();
    let again = sandbox.cicatrix(&["run", "a/b/job.toml", "--quiet"]).succeeds();
    assert_eq!(again.stderr, "");
    assert_eq!(sandbox.read("job.out/history.csv"), sandbox.read("a/b/history.csv"));
}

/// Without snapshots the bulk's energy comes from the loads, not from the stresses.
#[test]
fn a_run_without_snapshots_gives_the_same_history() {
    let sandbox = strip();
    sandbox.cicatrix(&["run", "strip.toml"]).succeeds();
    sandbox.cicatrix(&["run", "strip.toml", "--set", "output.every=0", "--out", "bare"]).succeeds();
    let [full, bare] = ["strip.out/history.csv", "bare/history.csv"].map(|file| sandbox.table(file));
    for column in ["pull_reaction_N", "stretch_m", "external_work_J", "stored_energy_J", "dissipated_J"] {
        assert!(crate::support::gap(&bare.column(column), &full.column(column)) < 1e-10, "{column}");
    }
    assert!(!sandbox.path("bare/results.xdmf").exists());
}

#[test]
fn results_are_replaced_only_on_request_and_only_by_a_sound_job() {
    let sandbox = strip();
    sandbox.cicatrix(&["run", "strip.toml", "--set", "stage.crack.steps=6"]).succeeds();
    let history = sandbox.read("strip.out/history.csv");
    let own_files = ["strip.out/notes.txt", "strip.out/steps/step_6.h5"];
    own_files.iter().for_each(|name| drop(sandbox.write(name, "mine")));

    sandbox.cicatrix(&["run", "strip.toml"]).refuses("--overwrite");
    sandbox.cicatrix(&["run", "strip.toml", "--overwrite", "--set", "gauge.stretch.at=[900, 900]"]).exits(2);
    assert_eq!(sandbox.read("strip.out/history.csv"), history);

    sandbox.cicatrix(&["run", "strip.toml", "--overwrite"]).succeeds();
    assert_eq!(sandbox.table("strip.out/history.csv").rows.len(), 4);
    assert!(!sandbox.path("strip.out/steps/step_000006.h5").exists());
    own_files.iter().for_each(|name| assert_eq!(sandbox.read(name), "mine"));
}

#[test]
fn a_refused_run_leaves_nothing_and_harms_nothing() {
    let sandbox = strip();
    sandbox.cicatrix(&["run", "strip.toml", "--set", "gauge.stretch.at=[900, 900]"]).exits(2);
    sandbox.cicatrix(&["run", "strip.toml", "--time-limit", "30"]).refuses("unit");
    sandbox.cicatrix(&["run", "strip.toml", "--threads", "0"]).refuses("--threads");
    sandbox.cicatrix(&["run", "strip.toml", "--out", "strip.msh"]).refuses("strip.msh");
    sandbox.write("job.toml", sandbox.read("strip.toml"));
    sandbox.cicatrix(&["run", "job.toml", "--out", ".", "--overwrite"]).refuses("its own job file");
    edit(&sandbox, "gauge.stretch", "gauge.crack_length");
    sandbox.cicatrix(&["run", "strip.toml"]).refuses("crack_length");
    assert!(!sandbox.path("strip.out").exists());
}

#[test]
fn names_stay_text() {
    let name = "=SUM(A1) <b>&\"/../é,";
    let sandbox = strip();
    edit(&sandbox, "name = \"rest\"", &format!("name = '{name}'"));
    edit(&sandbox, "crack.middle", &format!("crack.'{name}'"));
    sandbox.cicatrix(&["run", "strip.toml", "--out", "a <b> & c:d"]).succeeds();
    assert_eq!(sandbox.table("a <b> & c:d/history.csv").texts("stage")[3], format!("'{name}"));
    assert_eq!(sandbox.table("a <b> & c:d/cracks.csv").texts("crack")[0], format!("'{name}"));
    assert_eq!(sandbox.json("a <b> & c:d/summary.json")["stages"][1]["name"], name);
    assert_eq!(indexed_steps(&sandbox, "a <b> & c:d", "cracks.xdmf"), [0, 2, 3]);
    let names = open(&sandbox, "a <b> & c:d/steps/step_000003.h5").dataset("cracks/names").unwrap();
    assert_eq!(names.read_raw::<VarLenUnicode>().unwrap()[0].as_str(), name);
}

#[test]
fn every_command_has_an_example_and_completions() {
    let sandbox = Sandbox::new();
    let help = sandbox.cicatrix(&["--help"]).succeeds().stdout;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let commands: Vec<_> = names.filter(|name| !["", "help"].contains(name)).collect();
    assert!(commands.contains(&"run"));
    let completions = sandbox.cicatrix(&["completions", "bash"]).succeeds().stdout;
    for command in commands {
        let help = sandbox.cicatrix(&[command, "--help"]).succeeds().stdout;
        let examples = help.split_once("Example").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("cicatrix {command}")), "{command} has no example");
        assert!(completions.contains(&format!("cicatrix,{command})")), "{command} is not completed");
    }
}
