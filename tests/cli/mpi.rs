//! Runs under OpenMPI's mpirun: the serial answer on any number of ranks, stopping, and failures.

use crate::support::{Outcome, PROGRAM, Sandbox, Table, find_program, gap, largest, repository, skip};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// A notched plate, torn by a rigid grip. Water gets into the tracked crack, which heals and is opened again.
const PLATE: &str = r#"
[mesh]
unit = "mm"
outline = [[0, 0], [120, 0], [120, 100], [0, 100], [0, 46], [20, 46], [20, 42], [0, 42]]
size = 7

[section]
kind = "plane-stress"
thickness = "50 mm"

[material.concrete]
young = "30 GPa"
poisson = 0.2
fracture = { strength = "3 MPa", energy = "110 N/m" }
healing = { strength = "0.7 MPa", energy = "50 N/m", rate = "0.096 /h", threshold = 0.9, contact = 2 }

[support.bottom]
at = [[0, 0], [120, 0]]
fix = ["x", "y"]

[load.F]
at = [[0, 100], [120, 100]]
direction = [0, 1]
rigid = true

[load.push]
kind = "displacement"
at = [[120, 70], [120, 90]]
direction = [-1, 0]

[load.water]
kind = "water"
at = [[0, 0], [0, 42], [20, 42], [20, 46], [0, 46], [0, 100]]
enters_cracks = { full_opening = "0.02 mm" }

[gauge.cmod]
at = [0, 46]
from = [0, 42]
direction = [0, 1]

[crack.main]
start = [20, 44]

[output]
every = 0

[[stage]]
name = "wet"
to = { push = "0.001 mm", water = "5 m" }

[[stage]]
name = "open"
to = { cmod = "0.03 mm" }
by = "F"
steps = 4

[[stage]]
name = "rest"
duration = "24 h"

[[stage]]
name = "again"
to = { cmod = "0.04 mm" }
by = "F"
steps = 3
"#;

fn plate() -> Option<Sandbox> {
    sandbox_with(PLATE)
}

/// None where the test cannot run.
pub fn sandbox_with(job: &str) -> Option<Sandbox> {
    if find_program("mpirun").is_none() {
        skip("mpirun is not installed");
        return None;
    }
    let sandbox = Sandbox::new();
    sandbox.write("plate.toml", job);
    Some(sandbox)
}

/// Each rank first runs `prelude` in a shell, where `$rank` is its rank. A run that hangs is ended, and fails.
pub fn mpirun(sandbox: &Sandbox, ranks: usize, prelude: &str, options: &[&str]) -> Command {
    let script = format!("rank=$OMPI_COMM_WORLD_RANK; echo $$ > pid$rank\n{prelude}\nexec \"$@\"");
    let mut command = Command::new("mpirun");
    command.args(["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--timeout", "300"]);
    // Other tests share the cores, so ranks must not spin within MUMPS.
    command.args(["--mca", "mpi_yield_when_idle", "1"]);
    command.args(["-n", &ranks.to_string(), "sh", "-c", &script, "sh", PROGRAM, "run", "plate.toml"]);
    command.args(options).current_dir(sandbox.path("")).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn serial(sandbox: &Sandbox, options: &[&str]) -> Table {
    Outcome::of(sandbox.command(&["run", "plate.toml", "--out", "serial"]).args(options)).succeeds();
    sandbox.table("serial/history.csv")
}

#[track_caller]
fn assert_agrees(sandbox: &Sandbox, serial: &Table) {
    let history = sandbox.table("plate.out/history.csv");
    for column in ["F_N", "cmod_m", "push_reaction_N", "reaction_x_N", "stored_energy_J", "crack_length_m"] {
        let gap = gap(&history.column(column), &serial.column(column));
        assert!(gap < 1e-6, "{column} differs by {gap}");
    }
}

#[track_caller]
fn assert_one_message(outcome: &Outcome) {
    assert_eq!(outcome.stderr.matches("error:").count(), 1, "{}", outcome.stderr);
}

#[test]
fn any_number_of_ranks_gives_the_serial_answer() {
    let Some(sandbox) = plate() else { return };
    let (serial, cracks) = (serial(&sandbox, &[]), sandbox.table("serial/cracks.csv"));
    assert!(largest(&serial.column("crack_length_m")) > 0.05, "the crack must cross borders between ranks");
    assert!(largest(&cracks.column("healing_degree")) > 0.5);
    let runs = [(1, "auto"), (2, "condensed"), (3, "refactor"), (8, "condensed")];
    for (ranks, strategy) in runs {
        Outcome::of(&mut mpirun(&sandbox, ranks, "", &["--overwrite", "--strategy", strategy])).succeeds();
        assert_agrees(&sandbox, &serial);
        for column in ["x_m", "y_m", "opening_m", "healing_degree"] {
            let found = sandbox.table("plate.out/cracks.csv").column(column);
            assert!(gap(&found, &cracks.column(column)) < 1e-6, "{column} on {ranks} ranks");
        }
        let summary = sandbox.json("plate.out/summary.json");
        assert_eq!(summary["ranks"], ranks);
        assert_eq!(summary["communication"]["interface_unknowns"].as_u64() > Some(2), ranks > 1);
    }
}

#[test]
fn the_cellwise_formulation_gives_the_serial_answer_too() {
    let Some(sandbox) = plate() else { return };
    let choice = ["--set=cracking.formulation=consistent"];
    Outcome::of(&mut mpirun(&sandbox, 2, "", &choice)).succeeds();
    assert_agrees(&sandbox, &serial(&sandbox, &choice));
}

#[test]
fn ranks_may_outnumber_cells() {
    let bar = r#"
        mesh = { unit = "m", outline = [[0, 0], [2, 0], [2, 1], [0, 1]], size = 1 }
        section = { kind = "plane-stress", thickness = "1 m" }
        material.concrete = { young = "1 GPa", poisson = 0 }
        support.left = { at = [[0, 0], [0, 1]], fix = ["x", "y"] }
        load.F = { at = [[2, 0], [2, 1]], direction = [1, 0] }
        gauge.end = { at = [2, 0], direction = [1, 0] }
        stage = [{ name = "pull", to = { F = "1 MN" } }]
    "#;

    let Some(sandbox) = sandbox_with(bar) else { return };
    Outcome::of(&mut mpirun(&sandbox, 8, "", &[])).succeeds();
    assert!(sandbox.json("plate.out/summary.json")["elements"].as_u64() < Some(8));
    // u = F L / (E A)
    assert!(gap(&sandbox.table("plate.out/history.csv").column("end_m"), &[0.0, 2e-3]) < 1e-9);
}

#[test]
fn each_rank_opens_its_own_gpu() {
    let Some(sandbox) = plate() else { return };
    if !sandbox.cicatrix(&["devices"]).stdout.contains("usable: yes") {
        return skip("no GPU adapter has f64");
    }
    Outcome::of(&mut mpirun(&sandbox, 2, "", &["--backend", "gpu"])).succeeds();
    let serial = serial(&sandbox, &["--backend", "cpu"]);
    assert_agrees(&sandbox, &serial);

    let no_driver = "[ $rank = 1 ] && export VK_DRIVER_FILES=none.json VK_ICD_FILENAMES=none.json";
    let failed = Outcome::of(&mut mpirun(&sandbox, 3, no_driver, &["--backend", "gpu", "--overwrite"]));
    assert_one_message(&failed.exits(1).says("rank 1 on "));

    // Under `auto`, that rank uses its CPU. Rank 0 is given a device, since it would take none for so small a mesh.
    Outcome::of(&mut mpirun(&sandbox, 3, no_driver, &["--device", "0", "--overwrite"])).succeeds();
    assert_eq!(sandbox.json("plate.out/summary.json")["backend"], "gpu");
    assert_agrees(&sandbox, &serial);
}

/// The prelude that puts `faulty_libraries.c` before MPI and MUMPS.
fn faulty_libraries(sandbox: &Sandbox) -> &'static str {
    let mut compiler = Command::new(option_env!("MPICC").unwrap_or("mpicc"));
    compiler.args(option_env!("MUMPS_DIR").map(|folder| format!("-I{folder}/include")));
    compiler.args(["-shared", "-fPIC", "-o"]).arg(sandbox.path("faulty.so"));
    Outcome::of(compiler.arg(repository("tests/cli/faulty_libraries.c"))).succeeds();
    "export LD_PRELOAD=$PWD/faulty.so"
}

#[test]
fn an_mpi_without_threads_is_refused() {
    let Some(sandbox) = plate() else { return };
    let prelude = format!("{}; [ $rank = 1 ] && export NO_THREADS=1", faulty_libraries(&sandbox));
    assert_one_message(
        &Outcome::of(&mut mpirun(&sandbox, 2, &prelude, &[])).refuses("MPI_THREAD_SERIALIZED"),
    );
}

#[test]
fn a_solve_that_lacks_workspace_is_tried_again_with_more() {
    let Some(sandbox) = plate() else { return };
    if option_env!("MUMPS_LIBS").is_some() {
        return skip("MUMPS is not a shared library");
    }
    let (faulty, serial) = (faulty_libraries(&sandbox), serial(&sandbox, &[]));
    let run = |error: i32, margin: u32| {
        let prelude = format!("{faulty} SOLVE_ERROR={error} MARGIN_NEEDED={margin}");
        Outcome::of(&mut mpirun(&sandbox, 3, &prelude, &["--overwrite"]))
    };
    for error in [-11, -14] {
        run(error, 100).succeeds().says("a solve is made to fail");
        assert_agrees(&sandbox, &serial);
    }
    assert_one_message(&run(-11, 1_000_000).exits(1).says("(error -11"));
}

#[test]
fn bad_input_is_told_once() {
    let Some(sandbox) = plate() else { return };
    for (option, words) in [("--set=material.concrete.young=30", "needs a unit"), ("--resum", "--resume")] {
        assert_one_message(&Outcome::of(&mut mpirun(&sandbox, 3, "", &[option])).refuses(words));
    }
}

const MANY_STEPS: [&str; 2] = ["--set", "stage.again.steps=400"];

/// Starts or resumes a long run, and signals some of its ranks once it has written a further step.
fn signalled(sandbox: &Sandbox, ranks: usize, signal: i32, targets: &[usize]) -> Outcome {
    let rows = || {
        std::fs::read_to_string(sandbox.path("plate.out/history.csv")).map_or(0, |text| text.lines().count())
    };
    let before = rows().max(4);
    let mut child: Child = mpirun(sandbox, ranks, "", &MANY_STEPS).arg("--resume").spawn().unwrap();
    while rows() <= before + 1 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(2));
    }
    if child.try_wait().unwrap().is_none() {
        for rank in targets {
            let process = sandbox.read(&format!("pid{rank}")).trim().parse().unwrap();
            // SAFETY: kill touches no memory, and the process is one that this test started.
            unsafe { libc::kill(process, signal) };
        }
    }
    child.wait_with_output().unwrap().into()
}

#[test]
fn a_stopped_or_killed_run_resumes_on_other_ranks() {
    let Some(sandbox) = plate() else { return };
    signalled(&sandbox, 3, libc::SIGTERM, &[0, 1, 2]).exits(3).says("Stopped by SIGTERM");
    signalled(&sandbox, 2, libc::SIGINT, &[0, 1]).exits(3).says("Stopped by SIGINT");
    signalled(&sandbox, 2, libc::SIGUSR1, &[1]).exits(3).says("Stopped by SIGUSR1");
    signalled(&sandbox, 3, libc::SIGKILL, &[2]).exits(128 + libc::SIGKILL);
    Outcome::of(mpirun(&sandbox, 1, "", &MANY_STEPS).arg("--resume")).succeeds();
    assert_agrees(&sandbox, &serial(&sandbox, &MANY_STEPS));
}
