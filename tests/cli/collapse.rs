//! What a collapse leaves: its finished steps, the state at the last load carried, and the mechanism after it.

use crate::strip::{edit, indexed_steps, open, strip};
use crate::support::{Outcome, Sandbox, largest};
use crate::tolerance::{assert_close, assert_within};

const AREA: f64 = 200e-6;
const STATES: [&str; 2] = ["last load carried", "mechanism"];

/// The strip carries 3 MPa × 200 mm² = 600 N. Steps of 180 N pass that in the fourth.
fn overloaded(options: &[&str]) -> (Sandbox, Outcome) {
    let sandbox = strip();
    edit(&sandbox, "kind = \"displacement\"", "kind = \"force\"");
    edit(&sandbox, "\"0.02 mm\"", "\"0 N\"");
    edit(&sandbox, "\"0.04 mm\" }\nsteps = 2", "\"900 N\" }\nsteps = 5");
    let outcome = Outcome::of(sandbox.command(&["run", "strip.toml"]).args(options)).exits(1);
    (sandbox, outcome)
}

#[test]
fn the_history_keeps_the_finished_steps_and_even_a_quiet_run_gives_the_last_load_carried() {
    let (sandbox, outcome) = overloaded(&["--quiet"]);
    outcome.says("Last load carried: pull = ");
    let summary = sandbox.json("strip.out/summary.json");
    assert_eq!(summary["status"], "collapsed");
    assert_close(summary["last_load_carried"][0]["value"].as_f64().unwrap(), 3e6 * AREA, 1e-3);
    assert_eq!(sandbox.table("strip.out/history.csv").column("pull_N"), [0.0, 180.0, 360.0, 540.0]);
}

/// The mechanism is a state of equilibrium on the softening curve, so its force is A ft exp(−w ft/Gf).
#[test]
fn every_file_shows_the_last_load_carried_and_the_mechanism() {
    let (sandbox, outcome) = overloaded(&[]);
    let (summary, report) = (sandbox.json("strip.out/summary.json"), sandbox.read("strip.out/report.html"));
    assert!(!outcome.stderr.contains("No crack has opened") && !report.contains("No crack has opened"));
    for index in ["results.xdmf", "cracks.xdmf", "parted.xdmf"] {
        assert_eq!(indexed_steps(&sandbox, "strip.out", index), [0, 2, 3, 4, 5]);
    }
    let forces = [0, 1].map(|index| {
        let (state, step) = (&summary["collapse"][index], 4 + index);
        assert_eq!((&state["state"], &state["step"]), (&STATES[index].into(), &step.into()));
        let words = format!("The {}, shown as step {step}, with pull = ", STATES[index]);
        assert!(outcome.stderr.contains(&words) && report.contains(&words), "{}", outcome.stderr);

        let force = state["readings"][0]["value"].as_f64().unwrap();
        let snapshot = open(&sandbox, &format!("strip.out/steps/step_{step:06}.h5"));
        let stresses = snapshot.dataset("body/stress_xx").unwrap().read_raw::<f64>().unwrap();
        assert_close(largest(&stresses), force / AREA, 1e-6);
        force
    });
    assert_close(forces[0], 3e6 * AREA, 1e-3);
    assert_within(forces[1] / forces[0], 0.0, 0.9);

    let table = sandbox.table("strip.out/cracks.csv");
    let rows = table.texts("state").into_iter().zip(table.column("opening_m"));
    let widths: Vec<f64> = rows.filter(|(state, _)| *state == "mechanism").map(|(_, width)| width).collect();
    assert_close(forces[1], 3e6 * AREA * (-largest(&widths) * 3e6 / 100.0).exp(), 1e-6);
    assert_close(summary["cracks"][0]["length_m"].as_f64().unwrap(), 0.02, 1e-9);
    assert!(outcome.stderr.contains("Crack middle: 20 mm long") && report.contains(", at the mechanism"));
}

/// A notched beam cracks before its peak, so both states have a crack, and the mechanism has the longer one.
#[test]
fn the_crack_of_a_beam_is_listed_in_both_states() {
    let sandbox = Sandbox::new();
    sandbox.cicatrix(&["new", "beam-coarse"]).succeeds();
    let overload = "--set=stage=[{ to = { F = '4 kN' }, steps = 2 }]";
    sandbox.cicatrix(&["run", "beam-coarse.toml", overload, "--set=output.every=0"]).exits(1);
    let table = sandbox.table("beam-coarse.out/cracks.csv");
    let [carried, mechanism] = STATES.map(|wanted| {
        let rows = table.texts("state").into_iter().zip(table.column("y_m"));
        largest(&rows.filter(|(state, _)| *state == wanted).map(|(_, y)| y).collect::<Vec<_>>())
    });
    assert!(0.02 < carried && carried < mechanism, "the tips are at {carried} and {mechanism} m");
}
