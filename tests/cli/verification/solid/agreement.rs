//! A solid's history does not depend on how it is solved.
//!
//! ```text
//!      ↗
//! ≈┌───────┐     An oblique joint with friction and seepage is cracked, shut, healed, and sheared.
//! ≈│  __..-┤
//! ≈├''     │
//! ≈└───────┘
//! ```

use super::lattice::{Lattice, SHAPES, Shape};
use super::{Case, Run};
use crate::strip::{resumed_after, start, wait_for_step};
use crate::support::{Outcome, Sandbox, gap, largest, skip};
use crate::tolerance::assert_within;

const JOB: &str = r#"
material.concrete = { young = "30 GPa", poisson = 0.2 }
support.base = { at = "z0", fix = ["x", "y", "z"] }
support.guide = { at = "z1", fix = ["y"] }
load.x = { kind = "displacement", at = "z1", direction = [1, 0, 0] }
load.z = { kind = "displacement", at = "z1", direction = [0, 0, 1] }
load.lake = { kind = "pressure", at = "x0" }
stage = [
    { to = { lake = "0.1 MPa", x = "0.01 mm", z = "0.04 mm" }, steps = 4 },
    { to = { x = "0 mm", z = "-0.001 mm" }, steps = 2 },
    { duration = "24 h" },
    { to = { x = "0.02 mm" }, steps = 6 },
]

[crack.joint]
polygon = [[-10, -10, 3.5], [50, -10, 9.5], [50, 40, 17], [-10, 40, 11]]
fracture = { strength = "3 MPa", energy = "100 N/m", friction = 0.7 }
healing = { strength = "0.7 MPa", energy = "42 N/m", rate = "0.096 /h", threshold = 0.5, contact = 2 }
seepage.aperture = "0.01 mm"
"#;

fn case(shape: Shape) -> Case {
    Case::new(JOB).on_solid(&Lattice::disordered([40.0, 30.0, 20.0], [4, 3, 3], shape))
}

fn plain(shape: Shape) -> Run {
    let run = case(shape).flag("--backend=cpu").flag("--strategy=condensed").solve();
    assert!(largest(&run.along_cracks("healing_degree")) > 0.5);
    run
}

/// `sandbox` holds the other run, in `folder`.
#[track_caller]
fn assert_agrees(plain: &Run, sandbox: &Sandbox, folder: &str, allowed: f64) {
    let history = sandbox.table(&format!("{folder}/history.csv"));
    let columns = ["x_reaction_N", "z_reaction_N", "stored_energy_J", "dissipated_J"];
    assert_within(
        largest(&columns.map(|name| gap(&history.column(name), &plain.column(name)))),
        0.0,
        allowed,
    );
}

/// The arguments that solve the case again, into the folder `again`.
fn again(run: &Run) -> Vec<&str> {
    let own = run.case.arguments.iter().map(String::as_str);
    ["run", "job.toml", "--out=again"].into_iter().chain(own).collect()
}

#[test]
fn both_strategies_give_one_history() {
    let run = case(Shape::Bricks).flag("--strategy=refactor").solve();
    assert_eq!(run.summary()["strategy"], "refactor");
    assert_agrees(&plain(Shape::Bricks), &run.sandbox, "job.out", 1e-9);
}

#[test]
fn both_back_ends_give_one_history_for_each_shape() {
    if !Sandbox::new().cicatrix(&["devices"]).succeeds().stdout.contains("usable: yes") {
        return skip("no GPU adapter has f64");
    }
    for shape in SHAPES {
        let run = case(shape).flag("--backend=gpu").solve();
        assert_eq!(run.summary()["backend"], "gpu");
        assert_agrees(&plain(shape), &run.sandbox, "job.out", 1e-9);
    }
}

#[cfg(feature = "mpi")]
#[test]
fn three_ranks_give_the_serial_history() {
    let Some(mpirun) = crate::support::find_program("mpirun") else { return skip("mpirun is not installed") };
    let run = plain(Shape::Wedges);
    let mut command = std::process::Command::new(mpirun);
    command.args(["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--timeout", "300"]);
    command.args(["--mca", "mpi_yield_when_idle", "1", "-n", "3", crate::support::PROGRAM]);
    Outcome::of(command.args(again(&run)).current_dir(run.sandbox.path(""))).succeeds();
    assert_eq!(run.sandbox.json("again/summary.json")["ranks"], 3);
    assert_agrees(&run, &run.sandbox, "again", 1e-9);
}

#[test]
fn a_killed_run_resumes_to_the_same_history() {
    let run = plain(Shape::Tetrahedra);
    let mut cut = start(&run.sandbox, &again(&run));
    wait_for_step(&run.sandbox, "again", 8);
    cut.kill().unwrap();
    cut.wait().unwrap();
    let resumed = Outcome::of(run.sandbox.command(&again(&run)).arg("--resume")).succeeds();
    assert!((7..13).contains(&resumed_after(&resumed.stderr)), "{}", resumed.stderr);
    assert_agrees(&run, &run.sandbox, "again", 1e-9);
}
