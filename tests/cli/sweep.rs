//! `sweep`: its table, its failures, resuming, and an array on a real Slurm.

use crate::strip::{assert_same_results, long_strip, send, start, strip, wait_for_step, wait_until};
use crate::support::{Outcome, assert_near, skip};

const THICKNESSES: &str = "section.thickness=10mm,2 cm";

#[test]
fn a_row_for_each_combination_in_the_order_given() {
    // Within its first stage the strip now stays elastic, and carries E A u / L.
    let sandbox = strip();
    let pulls = "stage.crack.to={ pull = \"0.003 mm\" },{ pull = \"-0.006 mm\" }";
    let paths = "crack.middle.path=[[31, 0], [31, 20]]";
    let words = ["sweep", "strip.toml", "--vary", THICKNESSES, "--vary", pulls, "--vary", paths];
    sandbox
        .cicatrix(&[&words[..], &["--set", "material.concrete.young=20GPa"]].concat())
        .succeeds()
        .says("4 finished");
    let table = sandbox.table("strip.sweep/sweep.csv");
    assert_eq!(table.texts("section.thickness"), ["10mm", "10mm", "2 cm", "2 cm"]);
    assert_eq!(table.column("section.thickness_m"), [0.01, 0.01, 0.02, 0.02]);
    for (measure, forces) in [
        ("max", [200.0, -200.0, 400.0, -400.0]),
        ("min", [100.0, -400.0, 200.0, -800.0]),
        ("end", [200.0, -400.0, 400.0, -800.0]),
    ] {
        let found = table.column(&format!("crack_{measure}_pull_reaction_N"));
        found.into_iter().zip(forces).for_each(|(found, force)| assert_near(found, force, 1e-6));
    }
    assert!(sandbox.read("strip.sweep/report.html").contains("thickness = 2 cm"));

    sandbox.cicatrix(&words).refuses("--overwrite");
    sandbox.write("strip.sweep/run-004/notes.txt", "mine");
    sandbox.cicatrix(&[&words[..4], &["--overwrite"]].concat()).succeeds().says("2 finished");
    assert!(
        !sandbox.path("strip.sweep/run-003").exists()
            && !sandbox.path("strip.sweep/run-004/history.csv").exists()
    );
    assert_eq!(sandbox.read("strip.sweep/run-004/notes.txt"), "mine");
}

#[test]
fn a_failed_run_is_a_marked_row_and_is_tried_again() {
    let sandbox = strip();
    let words = ["sweep", "strip.toml", "--vary", "mesh.file==late.msh,strip.msh"];
    sandbox.cicatrix(&words).succeeds().says("warning: the run with file = =late.msh failed");
    let table = sandbox.table("strip.sweep/sweep.csv");
    assert_eq!(table.texts("status"), ["failed", "finished"]);
    assert_eq!(table.texts("mesh.file")[0], "'=late.msh");
    assert!(
        table.texts("message")[0].contains("late.msh") && table.texts("rest_end_time_s") == ["", "86400.0"]
    );

    let finished = sandbox.read("strip.sweep/run-002/summary.json");
    sandbox.write("=late.msh", sandbox.read("strip.msh"));
    sandbox.cicatrix(&[&words[..], &["--resume"]].concat()).succeeds();
    assert_eq!(sandbox.table("strip.sweep/sweep.csv").texts("status"), ["finished"; 2]);
    assert_eq!(sandbox.read("strip.sweep/run-002/summary.json"), finished);
}

#[test]
fn what_no_run_could_use_is_refused_at_once() {
    let sandbox = strip();
    for (vary, message) in [
        ("section.thicknes=1mm,2mm", "thickness"),
        ("section.thickness=10,20", "unit"),
        ("stage.resting.duration=1h,2h", "resting"),
        ("section.thickness", "KEY=V1,V2"),
    ] {
        sandbox.cicatrix(&["sweep", "strip.toml", "--vary", vary]).refuses(message);
    }
    sandbox.cicatrix(&["sweep", "strip.toml", "--vary", THICKNESSES, "--nodes", "2"]).refuses("--slurm");
    assert!(!sandbox.path("strip.sweep").exists());
}

#[test]
fn a_stopped_or_killed_sweep_is_resumed() {
    let sandbox = long_strip();
    sandbox.cicatrix(&["run", "strip.toml", "--out", "unbroken"]).succeeds();
    let words = ["sweep", "strip.toml", "--vary", "title=a,b,c", "--jobs", "1", "--resume"];
    let sweep = start(&sandbox, &words);
    wait_for_step(&sandbox, "strip.sweep/run-001", 3);
    send(sweep.id(), libc::SIGTERM);
    Outcome::from(sweep.wait_with_output().unwrap()).exits(3).says("--resume");
    assert_eq!(sandbox.table("strip.sweep/sweep.csv").texts("status")[2], "pending");

    sandbox
        .cicatrix(&["sweep", "strip.toml", "--vary", "title=a,b", "--resume"])
        .refuses("--vary title=a,b,c");
    sandbox
        .cicatrix(&[&words[..], &["--set", "section.thickness=1mm"]].concat())
        .refuses("section.thickness");

    let mut sweep = start(&sandbox, &words);
    wait_for_step(&sandbox, "strip.sweep/run-002", 3);
    sweep.kill().unwrap();
    sweep.wait().unwrap();
    wait_until("the run has ended too", || !sandbox.path("strip.sweep/run-002/.lock").exists());
    sandbox.cicatrix(&words).succeeds().says("3 finished");
    for run in ["strip.sweep/run-001", "strip.sweep/run-002"] {
        assert_same_results(&sandbox, run, "unbroken");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_array_on_slurm_gives_the_same_table() {
    let mut slurm = match crate::slurm_node::Slurm::start() {
        Ok(slurm) => slurm,
        Err(reason) => return skip(&reason),
    };
    let sandbox = strip();
    let words =
        ["sweep", "strip.toml", "--vary", "section.thickness=10mm,-1mm,20mm", "--threads", "1", "--out"];
    sandbox.cicatrix(&[&words[..], &["here"]].concat()).succeeds();
    let mut submit = sandbox.command(&[&words[..], &["on the $cluster", "--slurm", "--time", "1h"]].concat());
    Outcome::of(slurm.aim(&mut submit)).succeeds().says("-1mm failed");
    slurm.wait("the array has left the queue", |slurm| slurm.is_empty());
    let [here, there] =
        ["here", "on the $cluster"].map(|folder| sandbox.table(&format!("{folder}/sweep.csv")));
    assert_eq!(there.texts("status"), ["finished", "failed", "finished"]);
    assert_eq!(there.texts("crack_max_pull_reaction_N"), here.texts("crack_max_pull_reaction_N"));
}

#[test]
fn a_dry_run_keeps_within_slurms_usual_array_size() {
    let sandbox = strip();
    let titles = format!("title={}", Vec::from_iter((0..1002).map(|run| format!("t{run}"))).join(","));
    let script = sandbox
        .cicatrix(&["sweep", "strip.toml", "--vary", &titles, "--slurm", "--dry-run"])
        .succeeds()
        .stdout;
    assert!(script.contains("\n#SBATCH --array=0-1000\n"));
    let mut first_task = std::process::Command::new("bash");
    Outcome::of(first_task.arg(sandbox.write("script", script)).env("SLURM_ARRAY_TASK_ID", "0")).succeeds();
    let table = sandbox.table("strip.sweep/sweep.csv");
    let runs = table.texts("title").into_iter().zip(table.texts("status"));
    let done: Vec<_> = runs.filter(|(_, status)| *status != "pending").collect();
    assert_eq!(done, [("t0", "finished"), ("t1001", "finished")]);
}

#[cfg(target_os = "linux")]
#[test]
fn runs_beyond_the_array_size_share_tasks_and_a_task_is_requeued_alone() {
    let mut slurm = match crate::slurm_node::Slurm::start_with(1, "MaxArraySize=2") {
        Ok(slurm) => slurm,
        Err(reason) => return skip(&reason),
    };
    let sandbox = long_strip();
    let words = ["sweep", "strip.toml", "--vary", "title=a,b,c,d,e", "--slurm", "--time", "1h"];
    let array = slurm.submit(&mut sandbox.command(&words));
    // The last task bears the number of the whole array. This is its second run.
    send(slurm.warn_while_held(&sandbox, "strip.sweep/run-004", &format!("{array}_1")), libc::SIGCONT);

    slurm.wait("the array has left the queue", |slurm| slurm.is_empty());
    assert_eq!(sandbox.table("strip.sweep/sweep.csv").texts("status"), ["finished"; 5]);
    for (task, restarts) in [(0, 0), (1, 1)] {
        let job = slurm.show(&format!("{array}_{task}"));
        assert!(job.contains("JobState=COMPLETED") && job.contains(&format!("Restarts={restarts}")), "{job}");
    }
    let log = sandbox.read(&format!("strip.sweep/slurm-{array}_1.log"));
    assert_eq!(log.matches("resuming after step").count(), 1, "{log}");
    assert!(!sandbox.path(&format!("strip.sweep/slurm-{array}_1.next")).exists());
}
