//! `submit`: the script that it writes, and a job on a real Slurm.

use crate::strip::{assert_same_results, long_strip, send, strip};
use crate::support::{Outcome, Sandbox, skip};
use crate::tolerance::assert_within;
use std::process::Command;

const AWKWARD: &str = "it's a \"dam\" $HOME `id` 100%j #1";

fn mebibytes(script: &str) -> u64 {
    script.split_once("--mem=").unwrap().1.split_once('M').unwrap().0.parse().unwrap()
}

#[test]
fn the_script_asks_for_what_was_given() {
    let sandbox = strip();
    let words = "submit strip.toml --dry-run --nodes 2 --ranks 8 --threads 4 --gpus 2 --partition big --account dams \
                 --time 90min --sbatch=--qos=long";
    let script = sandbox.cicatrix(&words.split(' ').collect::<Vec<_>>()).succeeds().stdout;
    let expected = "--nodes=2 --ntasks=8 --ntasks-per-node=4 --cpus-per-task=4 --gres=gpu:2 --partition=big --account=dams \
                    --time=01:30:00 --signal=B:USR1@300 --requeue --qos=long";
    for option in expected.split(' ') {
        assert!(script.contains(&format!("\n#SBATCH {option}\n")), "no {option} in:\n{script}");
    }
    assert!(script.contains("\n#SBATCH --mem=") && script.contains("launcher=(srun --mpi=pmix)"));
    assert!(!sandbox.path("strip.out").exists());
    sandbox
        .cicatrix(&["submit", "strip.toml", "--dry-run", "--nodes", "3", "--ranks", "2"])
        .refuses("--ranks");
    sandbox.cicatrix(&["submit", "strip.toml", "--dry-run", "--set", "section.thickness=3"]).refuses("unit");
}

#[test]
fn the_memory_is_that_of_the_most_ranks_on_a_node() {
    let sandbox = strip();
    let [one, three] = [("7", 1), ("3", 3)].map(|(nodes, most)| {
        let words = ["submit", "strip.toml", "--dry-run", "--ranks", "7", "--nodes", nodes];
        let script = sandbox.cicatrix(&words).succeeds().stdout;
        assert!(script.contains(&format!("\n#SBATCH --ntasks-per-node={most}\n")), "{script}");
        mebibytes(&script)
    });
    assert_eq!(three.div_ceil(3), one);
}

/// The strip has few unknowns, so the dense matrices of its long joint take about half of its memory.
#[test]
fn the_memory_covers_what_a_refined_ligament_adds() {
    let sandbox = Sandbox::new();
    let job = r#"
        section.thickness = "10 mm"
        material.concrete = { young = "30 GPa", poisson = 0.2 }
        support.base = { at = [[0, 0], [500, 0]], fix = ["x", "y"] }
        load.lift = { kind = "displacement", at = [[0, 5], [500, 5]], direction = [0, 1] }
        crack.joint = { path = [[0, 2.5], [500, 2.5]], fracture = { strength = "3 MPa", energy = "100 N/m" } }
        output.every = 0
        stage = [{ to = { lift = "0.001 mm" } }]

        [mesh]
        unit = "mm"
        outline = [[0, 0], [500, 0], [500, 5], [0, 5]]
        size = 2.5
        refine.ligament = { along = [[0, 2.5], [500, 2.5]], within = 0.5, size = 1 }
    "#;
    sandbox.write("joint.toml", job);
    let [(asked, used), (asked_without, used_without)] = ["title=jointed", "crack=none"].map(|change| {
        let job = ["joint.toml", "--set", change, "--threads=1", "--backend=cpu", "--overwrite"];
        let script = Outcome::of(sandbox.command(&["submit", "--dry-run"]).args(job)).succeeds().stdout;
        Outcome::of(sandbox.command(&["run"]).args(job)).succeeds();
        let used = sandbox.json("joint.out/summary.json")["peak_memory_bytes"].as_f64().unwrap();
        ((mebibytes(&script) << 20) as f64, used)
    });
    assert_within(asked / used, 1.0, 3.0);
    assert_within((asked - asked_without) / (used - used_without), 0.8, 2.0);
}

#[test]
fn awkward_names_reach_the_run_as_they_were_typed() {
    let sandbox = strip();
    let name = format!("{AWKWARD} \\\ntouch expanded");
    let (job, title) = (format!("{name}.toml"), format!("title={AWKWARD}"));
    sandbox.write(&job, sandbox.read("strip.toml"));
    let script = sandbox.cicatrix(&["submit", &job, "--dry-run", "--set", &title]).succeeds().stdout;
    Outcome::of(Command::new("bash").arg(sandbox.write("script", script)).current_dir(sandbox.path("")))
        .succeeds();
    assert_eq!(sandbox.json(&format!("{name}.out/summary.json"))["title"], AWKWARD);
    assert!(!sandbox.path("expanded").exists());
}

#[test]
fn without_slurm_the_script_is_kept_and_results_are_guarded() {
    let sandbox = strip();
    let submit =
        || Outcome::of(sandbox.command(&["submit", "strip.toml"]).env("PATH", sandbox.path("empty")));
    submit().exits(1).says("cannot start sbatch");
    assert!(sandbox.read("strip.out/submit.sh").starts_with("#!/bin/bash"));
    sandbox.cicatrix(&["run", "strip.toml"]).succeeds();
    submit().refuses("--overwrite");
}

#[cfg(target_os = "linux")]
#[test]
fn a_submitted_job_goes_through_a_requeue() {
    let mut slurm = match crate::slurm_node::Slurm::start() {
        Ok(slurm) => slurm,
        Err(reason) => return skip(&reason),
    };
    let sandbox = long_strip();
    sandbox.cicatrix(&["run", "strip.toml", "--out", "unbroken"]).succeeds();
    let ranks = if cfg!(feature = "mpi") { 2 } else { 1 };
    let mut submit =
        sandbox.command(&["submit", "strip.toml", "--out", AWKWARD, "--overwrite", "--time", "1h"]);
    let number = &slurm.submit(submit.args(["--ranks", &ranks.to_string()]));
    send(slurm.warn_while_held(&sandbox, AWKWARD, number), libc::SIGCONT);

    slurm.wait("the job has left the queue", |slurm| slurm.is_empty());
    let log = sandbox.read(&format!("{AWKWARD}.slurm-{number}.log"));
    let job = slurm.show(number);
    assert!(job.contains("JobState=COMPLETED") && job.contains("Restarts=1"), "{job}\n{log}");
    assert!(log.contains("Stopped by SIGUSR1") && log.contains("resuming after step"), "{log}");
    assert_same_results(&sandbox, AWKWARD, "unbroken");
    assert_eq!(sandbox.json(&format!("{AWKWARD}/summary.json"))["ranks"], ranks);
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_too_busy_to_stop_is_requeued_all_the_same() {
    let mut slurm = match crate::slurm_node::Slurm::start() {
        Ok(slurm) => slurm,
        Err(reason) => return skip(&reason),
    };
    let sandbox = long_strip();
    sandbox.cicatrix(&["run", "strip.toml", "--out", "unbroken"]).succeeds();
    let mut submit = sandbox.command(&["submit", "strip.toml", "--time", "UNLIMITED", "--notice", "4s"]);
    submit.args(["--ranks", if cfg!(feature = "mpi") { "2" } else { "1" }]);
    let number = &slurm.submit(submit.arg("--sbatch=--comment 'a dam' -J strip-1"));
    slurm.warn_while_held(&sandbox, "strip.out", number);

    slurm.wait("the job has left the queue", |slurm| slurm.is_empty());
    let (log, job) = (sandbox.read(&format!("strip.out.slurm-{number}.log")), slurm.show(number));
    for words in
        ["JobState=COMPLETED", "Restarts=1", "TimeLimit=UNLIMITED", "Comment=a dam", "JobName=strip-1"]
    {
        assert!(job.contains(words), "no {words} in:\n{job}\n{log}");
    }
    assert!(log.contains("did not stop") && log.contains("resuming after step"), "{log}");
    assert_same_results(&sandbox, "strip.out", "unbroken");
}

#[cfg(all(target_os = "linux", feature = "mpi"))]
#[test]
fn an_interactive_shell_neither_hides_ranks_nor_makes_them_up() {
    let mut slurm = match crate::slurm_node::Slurm::start() {
        Ok(slurm) => slurm,
        Err(reason) => return skip(&reason),
    };
    let sandbox = strip();
    let shell = [("SLURM_PTY_PORT", "1"), ("SLURM_STEP_NUM_TASKS", "4"), ("SLURM_PROCID", "0")];
    let run = |out: &str| format!("'{}' run strip.toml --threads 1 --out {out}", crate::support::PROGRAM);
    for ranks in ["1", "2"] {
        slurm
            .submit(sandbox.command(&["submit", "strip.toml", "--ranks", ranks, "--out", ranks]).envs(shell));
    }
    let srun = "srun --mpi=pmix";
    let own =
        format!("{}\n{srun} {}\n{srun} sh -c \"{}; true\"", run("alone"), run("direct"), run("wrapped"));
    let mut sbatch = Command::new("sbatch");
    slurm.submit(sbatch.args(["--ntasks=2", "--wrap", &own]).current_dir(sandbox.path("")).envs(shell));

    slurm.wait("the jobs have left the queue", |slurm| slurm.is_empty());
    for (folder, ranks) in [("1", 1), ("2", 2), ("alone", 1), ("direct", 2), ("wrapped", 2)] {
        assert_eq!(sandbox.json(&format!("{folder}/summary.json"))["ranks"], ranks, "{folder}");
    }
}

#[cfg(all(target_os = "linux", feature = "mpi"))]
#[test]
fn ranks_are_spread_evenly_over_the_nodes() {
    let mut slurm = match crate::slurm_node::Slurm::start_with(3, "") {
        Ok(slurm) => slurm,
        Err(reason) => return skip(&reason),
    };
    let sandbox = strip();
    for (ranks, expected) in [("6", [2, 2, 2]), ("7", [3, 2, 2])] {
        let mut submit = sandbox.command(&["submit", "strip.toml", "--nodes", "3", "--ranks", ranks]);
        let number = slurm.submit(submit.args(["--launcher", "srun sh -c 'echo on $SLURMD_NODENAME'"]));
        slurm.wait("the job has left the queue", |slurm| slurm.is_empty());
        let log = sandbox.read(&format!("strip.out.slurm-{number}.log"));
        assert_eq!(["on n1", "on n2", "on n3"].map(|node| log.matches(node).count()), expected, "{log}");
        assert!(!log.contains("can't honor"), "{log}");
    }
}
