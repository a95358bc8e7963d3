//! The manual's commands, typed as a user would type them.

use crate::support::{Outcome, PROGRAM, Sandbox, find_program, largest, repository, skip};
use crate::tolerance::assert_close;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

pub fn page(name: &str) -> String {
    fs::read_to_string(repository("docs").join(name)).unwrap()
}

fn shell_blocks(text: &str) -> Vec<&str> {
    text.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0).collect()
}

fn type_in(sandbox: &Sandbox, block: &str) {
    println!("{block}");
    let inherited = env::var_os("PATH").unwrap_or_default();
    let built = Path::new(PROGRAM).parent().unwrap().to_path_buf();
    let path = env::join_paths([built].into_iter().chain(env::split_paths(&inherited))).unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-ec", block]).env("PATH", path).env_remove("PYTHONOPTIMIZE").current_dir(sandbox.path(""));
    Outcome::of(&mut shell).succeeds();
}

/// Runs the first command under a heading of the validation page.
pub fn study(heading: &str) -> Sandbox {
    let (text, sandbox) = (page("validation.md"), Sandbox::new());
    let (_, section) = text.split_once(&format!("# {heading}\n")).expect(heading);
    type_in(&sandbox, shell_blocks(section)[0]);
    sandbox
}

pub fn swept(sandbox: &Sandbox, job: &str, column: &str) -> Vec<f64> {
    let table = sandbox.table(&format!("{job}.sweep/sweep.csv"));
    assert!(table.texts("status").iter().all(|status| *status == "finished"));
    assert!(sandbox.path(&format!("{job}.sweep/report.html")).is_file());
    table.column(column)
}

#[track_caller]
fn assert_rises(values: &[f64]) {
    assert!(values.len() > 1 && values.is_sorted_by(|a, b| a < b), "{values:?}");
}

/// A reader who works through them stays in one folder, so none may stumble on another's files.
#[test]
fn the_tutorials_run_in_one_folder_and_meet_their_own_assertions() {
    if let Some(missing) = ["python3", "gmsh"].into_iter().find(|program| find_program(program).is_none()) {
        return skip(&format!("{missing} is not installed"));
    }
    let entries = fs::read_dir(repository("docs/tutorials")).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let sandbox = Sandbox::new();
    for file in files {
        let text = fs::read_to_string(&file).unwrap();
        let blocks = shell_blocks(&text);
        assert!(blocks.last().unwrap().contains("assert "), "{file:?} must end in an assertion");
        for block in blocks {
            type_in(&sandbox, block);
        }
    }
}

#[test]
fn a_crack_that_curves_more_carries_more() {
    let sandbox = study("Curved paths");
    assert!(sandbox.read("report.html").contains("beam-curved-2"));
    for stage in ["load", "reload"] {
        let peak = |job| largest(&sandbox.table(&format!("{job}.out/history.csv")).in_stage(stage, "F_N"));
        assert_rises(&["beam", "beam-curved-1", "beam-curved-2"].map(peak));
    }
}

#[test]
fn only_the_healed_beam_reloads_to_the_reference() {
    let peaks = swept(&study("Reloading"), "beam", "reload_max_F_N");
    assert_close(peaks[1], 895.0, 1e-3);
    assert!(peaks[1] > 3.0 * peaks[0]);
}

#[test]
fn the_plate_gains_the_more_from_healing_the_wider_its_cracks() {
    let peaks = swept(&study("The plate in tension and shear"), "tension-shear", "reload_max_Fn_N");
    let gain = |case: usize| peaks[2 * case + 1] / peaks[2 * case];
    assert_rises(&[1.0, gain(0), gain(1), gain(2)]);
}

#[test]
fn the_slower_dam_carries_more() {
    assert_rises(&swept(&study("The dam"), "dam-model", "open_max_F_N"));
}

/// α is 0.75 at the threshold, and all but 1 after a long step. R = 1 − exp(−0.096 × 24).
#[test]
fn only_by_the_papers_rule_does_the_healed_bar_depend_on_the_steps() {
    let peaks = swept(&study("A bar"), "bar", "again_max_u_reaction_N");
    let whole = 3500.0 * (1.0 - (-2.304f64).exp());
    assert_close(peaks[0], whole, 0.003);
    assert_close(peaks[2], 0.75 * whole, 0.025);
    for peak in [peaks[1], peaks[3]] {
        assert_close(peak, 0.75 * whole, 0.001);
    }
}

#[test]
fn every_command_has_an_example_and_stands_in_the_reference_with_its_flags() {
    let (sandbox, reference) = (Sandbox::new(), page("reference/commands.md"));
    let overview = sandbox.cicatrix(&["--help"]).succeeds().stdout;
    let rows = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    // A wrapped description is indented further than a command's name.
    let rows = rows.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let commands: Vec<&str> = rows.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"run"), "{overview}");
    for command in commands.into_iter().filter(|command| *command != "help") {
        let help = sandbox.cicatrix(&[command, "--help"]).succeeds().stdout;
        let (usage, example) = help.split_once("\nExample").expect(command);
        assert!(example.contains(&format!("cicatrix {command}")), "{help}");
        assert!(reference.contains(&format!("| `{command}")), "{command} is not in the reference");
        let options = usage.lines().filter_map(|line| line.strip_prefix("      --"));
        for flag in options.filter_map(|line| line.split_whitespace().next()) {
            assert!(reference.contains(&format!("`--{flag}")), "--{flag} is not in the reference");
        }
    }
}
