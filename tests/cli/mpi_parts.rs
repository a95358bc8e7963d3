//! What the ranks divide among them, on a strip large enough that each has some: fields, the crack system and files.

use crate::mpi::{mpirun, sandbox_with, serial};
use crate::strip::open;
use crate::support::{Outcome, Sandbox, gap, largest};
use std::time::Duration;

/// A long joint is lifted open, under weight, heat and water. Each of three ranks gets rows of its 2,000 unknowns.
const LIFTED: &str = r#"
mesh = { unit = "mm", outline = [[0, 0], [1000, 0], [1000, 6], [0, 6]], size = 1 }
section = { kind = "plane-stress", thickness = "50 mm" }
material.concrete = { young = "30 GPa", poisson = 0.2, density = "2400 kg/m3", expansion = "1e-5 /K" }
support.base = { at = [[0, 0], [1000, 0]], fix = ["x", "y"] }
support.end = { at = [[1000, 5], [1000, 6]], fix = ["x"] }
load.lift = { kind = "displacement", at = [[0, 6], [990, 6]], direction = [0, 1] }
load.weight = { kind = "gravity" }
load.heat = { kind = "temperature" }
load.water = { kind = "water", at = [[0, 0], [0, 6]] }
gauge.stress = { at = [990, 5], stress = "largest" }
crack.joint = { path = [[0, 2.3], [1000, 2.7]], fracture.strength = "0 MPa" }
stage = [{ to = { weight = 1, heat = "2 K", water = "7 mm", lift = "0.01 mm" }, steps = 2 }]
"#;

/// Every dataset of numbers in the last snapshot, and the history.
#[track_caller]
fn assert_same_files(sandbox: &Sandbox, folder: &str) {
    let [found, expected] = [folder, "serial"].map(|it| open(sandbox, &format!("{it}/steps/step_000002.h5")));
    for group in ["body", "cracks", "parted"] {
        let names = expected.group(group).unwrap().member_names().unwrap();
        assert_eq!(found.group(group).unwrap().member_names().unwrap(), names);
        // The tractions of an open joint with no strength are rounding error.
        let is_compared = |name: &&String| *name != "names" && !name.starts_with("traction");
        for name in names.iter().filter(is_compared).map(|name| format!("{group}/{name}")) {
            let [found, expected] =
                [&found, &expected].map(|file| file.dataset(&name).unwrap().read_raw().unwrap());
            assert!(found == expected || gap(&found, &expected) < 1e-6, "{name} in {folder}");
        }
    }
    let [found, expected] = [folder, "serial"].map(|it| sandbox.table(&format!("{it}/history.csv")));
    for column in ["lift_reaction_N", "reaction_x_N", "stress_Pa", "external_work_J", "stored_energy_J"] {
        assert!(gap(&found.column(column), &expected.column(column)) < 1e-6, "{column} in {folder}");
    }
    let [found, expected] =
        [folder, "serial"].map(|it| std::fs::read(sandbox.path(it).join("mesh.h5")).unwrap());
    assert_eq!(found.len(), expected.len());
}

#[test]
fn the_ranks_write_the_snapshot_of_a_serial_run() {
    let Some(sandbox) = sandbox_with(LIFTED) else { return };
    assert!(largest(&serial(&sandbox, &[]).column("crack_length_m")) > 0.95);
    for (ranks, folder) in [(2, "two"), (3, "three")] {
        Outcome::of(&mut mpirun(&sandbox, ranks, "", &["--out", folder])).succeeds();
        assert_same_files(&sandbox, folder);
    }

    // As on a disk of rank 0's own: the path leads the other ranks elsewhere, and one of them to another run's draft.
    sandbox.write("elsewhere1/local/steps/step_000002.h5.part", vec![7; 4 << 20]);
    let elsewhere = "[ $rank = 0 ] || { mkdir -p elsewhere$rank; cd elsewhere$rank; }";
    Outcome::of(&mut mpirun(&sandbox, 3, elsewhere, &["--out", "/proc/self/cwd/local"])).succeeds();
    assert_same_files(&sandbox, "local");
    assert!(sandbox.read("elsewhere1/local/steps/step_000002.h5.part").bytes().all(|byte| byte == 7));
}

#[test]
fn rank_0_keeps_the_whole_mesh_in_a_file() {
    let Some(sandbox) = sandbox_with(LIFTED) else { return };
    let mut run = mpirun(&sandbox, 2, "", &[]).spawn().unwrap();
    let mapped = || {
        let process = std::fs::read_to_string(sandbox.path("pid0")).ok()?;
        let maps = std::fs::read_to_string(format!("/proc/{}/maps", process.trim())).ok()?;
        let length = |line: &str| {
            let (start, end) = line.split(' ').next()?.split_once('-')?;
            Some(u64::from_str_radix(end, 16).ok()? - u64::from_str_radix(start, 16).ok()?)
        };
        maps.lines().filter(|line| line.contains("plate.out/")).map(length).sum::<Option<u64>>()
    };
    let mut most = 0;
    while run.try_wait().unwrap().is_none() {
        most = most.max(mapped().unwrap_or(0));
        std::thread::sleep(Duration::from_millis(5));
    }
    Outcome::from(run.wait_with_output().unwrap()).succeeds();
    // A node has its place and two loads' forces; a cell its nodes and its stretches. Each array loses up to 128 kB.
    let nodes = sandbox.json("plate.out/summary.json")["unknowns"].as_u64().unwrap() / 2;
    let arrays = (24 + 2 * 32) * nodes + 2 * 32 * nodes / 3;
    assert!(most > arrays - 5 * (128 << 10), "{most} of {arrays} bytes");
}

/// The far piece reaches through all three ranks, and only the last holds it.
#[test]
fn a_piece_comes_loose_only_if_no_rank_holds_it() {
    let bar = r#"
        mesh = { unit = "mm", outline = [[0, 0], [200, 0], [200, 10], [0, 10]], size = 2.5 }
        section = { kind = "plane-stress", thickness = "10 mm" }
        material.concrete = { young = "30 GPa", poisson = 0 }
        support.left = { at = [[0, 0], [0, 10]], fix = ["x", "y"] }
        load.pull = { at = [[200, 0], [200, 10]], direction = [1, 0], rigid = true }
        gauge.end = { at = [200, 5], direction = [1, 0] }
        crack.joint = { path = [[21, 0], [21, 10]], fracture = { strength = "1 MPa", energy = "50 N/m", curve = "linear" } }
        stage = [{ to = { end = "0.2 mm" }, by = "pull", steps = 4 }, { duration = "1 h" }]
    "#;
    let Some(sandbox) = sandbox_with(bar) else { return };
    Outcome::of(&mut mpirun(&sandbox, 3, "", &[])).exits(1).says("has come loose");
    assert_eq!(sandbox.json("plate.out/summary.json")["steps"], 4);
    let held = r#"--set=support.right={ at = [200, 0], fix = ["y"] }"#;
    Outcome::of(&mut mpirun(&sandbox, 3, "", &[held, "--overwrite"])).succeeds();
}
