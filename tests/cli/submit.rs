//! `submit`: the script that it writes, and a job on a real Slurm.

use crate::strip::{assert_same_results, long_strip, send, strip, wait_for_step, wait_until};
use crate::support::{Outcome, skip};
use std::process::Command;

const AWKWARD: &str = "it's a \"dam\" $HOME `id` 100%j #1";

#[test]
fn the_script_asks_for_what_was_given() {
    let sandbox = strip();
    let words = "submit strip.toml --dry-run --nodes 2 --ranks 8 --threads 4 --gpus 2 --partition big --account dams \
                 --time 90min --sbatch=--qos=long";
    let script = sandbox.cicatrix(&words.split(' ').collect::<Vec<_>>()).succeeds().stdout;
    let expected = "--nodes=2 --ntasks=8 --cpus-per-task=4 --gres=gpu:2 --partition=big --account=dams \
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
    let printed = Outcome::of(slurm.aim(submit.args(["--ranks", &ranks.to_string()]))).succeeds().stdout;
    let number = printed.split_whitespace().last().unwrap();

    // The run is held still until Slurm has passed it the signal that warns of the end of its time.
    wait_for_step(&sandbox, AWKWARD, 5);
    let process: u32 = sandbox.read(&format!("{AWKWARD}/.lock")).split(' ').nth(1).unwrap().parse().unwrap();
    send(process, libc::SIGSTOP);
    slurm.ask(&["scancel", "--batch", "--signal=USR1", number]).succeeds();
    wait_until("the signal has reached the run", || {
        let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
        let pending = status.lines().find_map(|line| line.strip_prefix("ShdPnd:")).unwrap();
        u64::from_str_radix(pending.trim(), 16).unwrap() >> (libc::SIGUSR1 - 1) & 1 == 1
    });
    send(process, libc::SIGCONT);

    slurm.wait("the job has left the queue", |slurm| slurm.is_empty());
    let log = sandbox.read(&format!("{AWKWARD}.slurm-{number}.log"));
    let job = slurm.ask(&["scontrol", "show", "job", number]).stdout;
    assert!(job.contains("JobState=COMPLETED") && job.contains("Restarts=1"), "{job}\n{log}");
    assert!(log.contains("Stopped by SIGUSR1") && log.contains("resuming after step"), "{log}");
    assert_same_results(&sandbox, AWKWARD, "unbroken");
    assert_eq!(sandbox.json(&format!("{AWKWARD}/summary.json"))["ranks"], ranks);
}
