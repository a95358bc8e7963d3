//! What a run of a solid writes, and the studies on one. The solid is the strip, whose stress is even.

use crate::strip::{RELOAD, assert_same_results, edit, indexed_steps, open, resumed_after, solid_strip};
use crate::support::{Sandbox, assert_near, largest};

const AREA: f64 = 200e-6;

/// The pull, less what the bulk takes of it.
pub fn width(sandbox: &Sandbox, step: usize) -> f64 {
    let history = sandbox.table("strip.out/history.csv");
    history.column("pull_m")[step] - history.column("pull_reaction_N")[step] / AREA / 30e9 * 0.06
}

#[test]
fn the_tables_and_the_summary_give_areas_and_places() {
    let sandbox = solid_strip();
    let said = sandbox.cicatrix(&["run", "strip.toml"]).succeeds();
    said.says("Crack middle: 200 mm² opened, widest opening 0.01")
        .says(" at (0.031, ")
        .says("100% of that area healed");
    let history = sandbox.table("strip.out/history.csv");
    let totals =
        "reaction_x_N reaction_y_N reaction_z_N external_work_J stored_energy_J dissipated_J crack_area_m2";
    assert!(history.header.join(" ").contains(totals), "{:?}", history.header);
    assert_near(history.column("crack_area_m2")[3], AREA, 1e-9);

    let cracks = sandbox.table("strip.out/cracks.csv");
    assert_eq!(cracks.header.join(" "), "crack x_m y_m z_m opening_m sliding_m healing_degree");
    assert_near(largest(&cracks.column("z_m")), 0.01, 1e-9);
    cracks.column("opening_m").into_iter().for_each(|opening| assert_near(opening, width(&sandbox, 3), 1e-5));

    let joints = sandbox.table("strip.out/joints.csv");
    let [areas, stresses] = ["area_m2", "normal_stress_Pa"].map(|column| joints.in_stage("crack", column));
    assert_eq!(areas.len(), cracks.rows.len());
    let force: f64 = areas.iter().zip(stresses).map(|(area, stress)| area * stress).sum();
    assert_near(force, history.column("pull_reaction_N")[2], 1e-5);

    let summary = sandbox.json("strip.out/summary.json");
    let number = |key: &str| summary.pointer(&format!("/cracks/0/{key}")).unwrap().as_f64().unwrap();
    assert_eq!((&summary["format_version"], &summary["up"]), (&2.into(), &"y".into()));
    assert!(summary["cracks"][0].get("length_m").is_none() && summary["cracked_elements"] == 1);
    assert_near(number("area_m2"), AREA, 1e-9);
    assert_near(number("widest_opening_ever_m"), width(&sandbox, 2), 1e-5);
    assert_near(number("widest_opening_ever_at_m/0"), 0.031, 1e-6);
    assert_near(number("mean_healing_degree"), 1.0 - f64::exp(-0.096 * 24.0), 1e-9);
}

#[test]
fn a_whole_joint_is_in_the_snapshots_but_not_among_the_cracks() {
    let sandbox = solid_strip();
    sandbox
        .cicatrix(&["run", "strip.toml", "--set=stage.crack.to.pull=0.001mm", "--set=stage.rest.to.pull=0mm"])
        .succeeds()
        .says("No crack has opened");
    assert!(sandbox.table("strip.out/cracks.csv").rows.is_empty());
    let snapshot = open(&sandbox, "strip.out/steps/step_000002.h5");
    let sum = |name: &str| snapshot.dataset(name).unwrap().read_raw::<f64>().unwrap().iter().sum::<f64>();
    assert_near(sum("cracks/area"), AREA, 1e-9);
    assert_eq!(sum("cracks/opened"), 0.0);
}

#[test]
fn a_resumed_run_ends_as_an_unbroken_one() {
    let sandbox = solid_strip();
    sandbox.cicatrix(&["run", "strip.toml"]).succeeds();
    let files = || {
        ["cracks.csv", "sketch.jsonl", "cracks.xdmf"].map(|name| sandbox.read(&format!("strip.out/{name}")))
    };
    let (before, cracks) = (files(), sandbox.json("strip.out/summary.json")["cracks"].clone());
    sandbox.cicatrix(&["run", "strip.toml", "--resume"]).succeeds();
    assert!(files() == before && sandbox.json("strip.out/summary.json")["cracks"] == cracks);

    sandbox.write("strip.toml", sandbox.read("strip.toml") + RELOAD);
    assert_eq!(resumed_after(&sandbox.cicatrix(&["run", "strip.toml", "--resume"]).succeeds().stderr), 3);
    sandbox.cicatrix(&["run", "strip.toml", "--out", "unbroken"]).succeeds();
    assert_same_results(&sandbox, "strip.out", "unbroken");
    for index in ["results.xdmf", "cracks.xdmf"] {
        assert_eq!(indexed_steps(&sandbox, "strip.out", index), [0, 2, 3, 4, 6]);
    }
    assert_eq!(sandbox.read("strip.out/sketch.jsonl").lines().count(), 1 + 7);
}

#[test]
fn a_crack_whose_file_has_changed_is_not_resumed() {
    let sandbox = solid_strip();
    let stl = |x: u32| {
        let corners = format!("vertex {x} -5 -5\nvertex {x} 95 -5\nvertex {x} -5 95");
        format!("solid a\nfacet normal 1 0 0\nouter loop\n{corners}\nendloop\nendfacet\nendsolid a\n")
    };
    edit(&sandbox, "path = [[31, 0], [31, 20]]", "surface = { file = \"crack.stl\" }");
    sandbox.write("crack.stl", stl(31));
    sandbox.cicatrix(&["run", "strip.toml"]).succeeds();
    sandbox.write("crack.stl", stl(32));
    sandbox.cicatrix(&["run", "strip.toml", "--resume"]).refuses("the surface of a crack has changed");
}

#[test]
fn a_collapse_has_its_states_in_the_table_of_cracks() {
    let sandbox = solid_strip();
    edit(&sandbox, "kind = \"displacement\"", "kind = \"force\"");
    edit(&sandbox, "\"0.04 mm\"", "\"1 kN\"");
    edit(&sandbox, "\"0.02 mm\"", "\"0 kN\"");
    sandbox.cicatrix(&["run", "strip.toml"]).exits(1);
    let summary = sandbox.json("strip.out/summary.json");
    assert_near(summary["last_load_carried"][0]["value"].as_f64().unwrap(), 3e6 * AREA, 0.01);
    let cracks = sandbox.table("strip.out/cracks.csv");
    assert_eq!(cracks.texts("state").last(), Some(&"mechanism"));
    assert_near(largest(&cracks.column("z_m")), 0.01, 1e-9);
    assert!(
        sandbox
            .read("strip.out/report.html")
            .contains(r#"["crack, step 1","last load carried","mechanism"]"#)
    );
}

#[test]
fn a_sweep_tabulates_the_columns_of_a_solid() {
    let sandbox = solid_strip();
    sandbox.cicatrix(&["sweep", "strip.toml", "--vary", "mesh.extrude.length=10,30"]).succeeds();
    let table = sandbox.table("strip.sweep/sweep.csv");
    let [areas, forces] =
        ["rest_end_crack_area_m2", "crack_max_pull_reaction_N"].map(|name| table.column(name));
    assert_near(areas[0], AREA, 1e-9);
    assert_near(areas[1], 3.0 * AREA, 1e-9);
    assert_near(forces[1], 3.0 * forces[0], 1e-5);
    assert!(largest(&table.column("crack_max_reaction_z_N")).abs() < 1e-6 * forces[0]);
    assert!(sandbox.read("strip.sweep/report.html").contains("Crack area (mm²)"));
}

#[test]
fn a_fit_finds_the_strength_of_the_agent() {
    const STRENGTH: &str = "material.concrete.healing.strength";
    let sandbox = solid_strip();
    sandbox.write("strip.toml", sandbox.read("strip.toml") + &RELOAD.replace("steps = 3", "steps = 12"));
    sandbox.cicatrix(&["run", "strip.toml", "--out", "truth"]).succeeds();
    let words = format!(
        "fit strip.toml --data truth/history.csv --stage reload --x pull --y pull --set {STRENGTH}=1MPa --vary {STRENGTH}"
    );
    sandbox.cicatrix(&Vec::from_iter(words.split(' '))).succeeds();
    assert_near(
        sandbox.json("strip.fit/fit.json")["parameters"][STRENGTH]["value"].as_f64().unwrap(),
        0.7e6,
        1e-3,
    );
}

#[test]
fn the_script_of_submit_runs_a_solid() {
    let sandbox = solid_strip();
    let script = sandbox.cicatrix(&["submit", "strip.toml", "--dry-run"]).succeeds().stdout;
    let mut bash = std::process::Command::new("bash");
    crate::support::Outcome::of(bash.arg(sandbox.write("script", script)).current_dir(sandbox.path("")))
        .succeeds();
    assert_near(sandbox.table("strip.out/history.csv").column("crack_area_m2")[3], AREA, 1e-9);
}
