//! However a run is cut off, `--resume` gives the results of an unbroken one.

use crate::strip::{
    RELOAD, assert_same_results, edit, indexed_steps, long_strip, resumed_after, send, start, strip,
    wait_for_step,
};
use crate::support::{Outcome, Sandbox};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::os::unix::process::CommandExt;
use std::time::Duration;

const RESUME: [&str; 3] = ["run", "strip.toml", "--resume"];

/// Resumes `strip.out` to its end, and compares it with an unbroken run.
#[track_caller]
fn assert_resumes(sandbox: &Sandbox) -> Outcome {
    let outcome = sandbox.cicatrix(&RESUME).succeeds();
    sandbox.cicatrix(&["run", "strip.toml", "--out", "unbroken"]).succeeds();
    assert_same_results(sandbox, "strip.out", "unbroken");
    outcome
}

fn last_step(sandbox: &Sandbox) -> usize {
    sandbox.table("strip.out/history.csv").rows.len() - 1
}

#[test]
fn signals_and_the_time_limit_stop_cleanly() {
    let sandbox = long_strip();
    sandbox.cicatrix(&["run", "strip.toml", "--time-limit", "0s"]).exits(3).says("time limit");
    let mut step = 0;
    for (signal, name) in [(libc::SIGTERM, "SIGTERM"), (libc::SIGINT, "SIGINT"), (libc::SIGUSR1, "SIGUSR1")] {
        let run = start(&sandbox, &RESUME);
        wait_for_step(&sandbox, "strip.out", step + 20);
        send(run.id(), signal);
        Outcome::from(run.wait_with_output().unwrap()).exits(3).says(name).says("--resume");
        step = last_step(&sandbox);
        let summary = sandbox.json("strip.out/summary.json");
        assert_eq!((&summary["status"], &summary["steps"]), (&"stopped".into(), &step.into()));
    }
    assert_eq!(resumed_after(&assert_resumes(&sandbox).stderr), step);
    assert_eq!(sandbox.read("strip.out/results.xdmf"), sandbox.read("unbroken/results.xdmf"));
}

#[test]
fn kills_at_seeded_moments_lose_one_step_at_most() {
    let sandbox = long_strip();
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
    let mut step = 0;
    for kill in 0..16 {
        let (threads, strategy) = (["1", "2", "3"][kill % 3], ["condensed", "refactor"][kill % 2]);
        let mut run =
            start(&sandbox, &[&RESUME[..], &["--threads", threads, "--strategy", strategy]].concat());
        // Every fourth kill may fall while the program starts, or cuts the folder back.
        let early = kill % 4 == 3;
        if !early {
            wait_for_step(&sandbox, "strip.out", (step + 2 + random.next_u32() as usize % 30).min(603));
        }
        std::thread::sleep(Duration::from_micros(random.next_u64() % if early { 25_000 } else { 1000 }));
        run.kill().unwrap();
        let log = Outcome::from(run.wait_with_output().unwrap()).stderr;
        if kill > 0 && !early && step < 603 {
            assert!(resumed_after(&log) + 1 >= step, "had step {step}, but: {log}");
        }
        step = last_step(&sandbox);
        assert!(indexed_steps(&sandbox, "strip.out", "results.xdmf").len() > step / 7);
    }
    assert_resumes(&sandbox);
    for index in ["results.xdmf", "cracks.xdmf"] {
        assert_eq!(indexed_steps(&sandbox, "strip.out", index), indexed_steps(&sandbox, "unbroken", index));
    }
}

/// A limit on the size of files fails a write midway, as a full disk does.
#[test]
fn a_full_disk_leaves_whole_files() {
    for (every, bytes, file) in [(7, 8_000, "h5"), (0, 30_000, "history.csv"), (1, 50_000, "xdmf")] {
        let sandbox = long_strip();
        edit(&sandbox, "steps = 600", "steps = 200");
        edit(&sandbox, "every = 7", &format!("every = {every}"));
        let mut command = sandbox.command(&RESUME);
        let limit = libc::rlimit { rlim_cur: bytes, rlim_max: bytes };
        // SAFETY: `setrlimit` is one system call, which may be made between fork and exec.
        unsafe {
            command.pre_exec(move || match libc::setrlimit(libc::RLIMIT_FSIZE, &limit) {
                0 => Ok(()),
                _ => Err(std::io::Error::last_os_error()),
            })
        };
        Outcome::of(&mut command).exits(1).says(&format!("{file}: File too large")).says("--resume");
        assert!(sandbox.read("strip.out/history.csv").ends_with('\n'));
        if file == "xdmf" {
            assert!(indexed_steps(&sandbox, "strip.out", "results.xdmf").len() > 10);
        }
        assert_resumes(&sandbox);
    }
}

#[test]
fn what_a_lost_node_had_not_synced_is_solved_again() {
    for lost in ["checkpoints/step_000006.json", "steps/step_000004.h5"] {
        let sandbox = strip();
        sandbox.cicatrix(&RESUME).succeeds();
        sandbox.write("strip.toml", sandbox.read("strip.toml") + RELOAD);
        // Resuming syncs step 3. A slow machine syncs later steps too, so this puts that state back.
        let synced = sandbox.read("strip.out/checkpoints/step_000003.json");
        sandbox.cicatrix(&RESUME).succeeds();
        let mut newest = sandbox.json("strip.out/checkpoints/step_000006.json");
        newest["synced_step"] = 3.into();
        sandbox.write("strip.out/checkpoints/step_000006.json", newest.to_string());
        sandbox.write("strip.out/checkpoints/step_000003.json", synced);

        sandbox.write(&format!("strip.out/{lost}"), "");
        assert!(resumed_after(&assert_resumes(&sandbox).stderr) < 6);
        assert_eq!(indexed_steps(&sandbox, "strip.out", "results.xdmf"), [0, 2, 3, 4, 6]);
    }
}

#[test]
fn any_change_but_added_stages_is_refused_by_name() {
    let sandbox = strip();
    sandbox.cicatrix(&RESUME).succeeds();
    let history = sandbox.read("strip.out/history.csv");
    for (setting, named) in [("material.concrete.young=31 GPa", "young"), ("stage.crack.steps=3", "steps")] {
        sandbox.cicatrix(&[&RESUME[..], &["--set", setting]].concat()).refuses(named);
    }
    let refuses_edit = |file: &str, old: &str, new: &str, job: &str, named: &str| {
        let original = sandbox.read(file);
        sandbox.write(file, original.replace(old, new));
        sandbox.cicatrix(&["run", job, "--out", "strip.out", "--resume"]).refuses(named);
        sandbox.write(file, original);
    };
    refuses_edit("strip.msh", "3 40 0 0", "3 41 0 0", "strip.toml", "the mesh has changed");
    refuses_edit("strip.out/job.toml", "3 MPa", "4 MPa", "strip.out/job.toml", "strength");
    refuses_edit("strip.out/history.csv", "rest", "test", "strip.toml", "history.csv was changed");
    let checkpoint = "strip.out/checkpoints/step_000003.json";
    refuses_edit(
        checkpoint,
        "\"format_version\":3",
        "\"format_version\":5",
        "strip.toml",
        "format version 5",
    );
    assert_eq!(resumed_after(&assert_resumes(&sandbox).stderr), 3);
    assert_eq!(sandbox.read("strip.out/history.csv"), history);
}

#[test]
fn two_runs_never_share_a_folder() {
    let sandbox = long_strip();
    let first = start(&sandbox, &RESUME);
    wait_for_step(&sandbox, "strip.out", 1);
    send(first.id(), libc::SIGSTOP);
    let others = ["--resume", "--overwrite"].map(|flag| sandbox.cicatrix(&["run", "strip.toml", flag]));
    send(first.id(), libc::SIGCONT);
    Outcome::from(first.wait_with_output().unwrap()).succeeds();
    for other in others {
        other.refuses("in use by another run");
    }
    assert_eq!(last_step(&sandbox), 603);
}
