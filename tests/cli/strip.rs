//! The strip in tension that the tests of output, restart and Slurm share, and what they ask of a folder.

use crate::support::{Sandbox, gap, repository};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

/// One more stage for the end of `strip.toml`.
pub const RELOAD: &str = "\n[[stage]]\nname = \"reload\"\nto = { pull = \"0.06 mm\" }\nsteps = 3\n";

/// A sandbox that holds `strip.toml` and its mesh.
pub fn strip() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["strip.toml", "strip.msh"] {
        sandbox.write(name, std::fs::read(repository("tests/data/sample").join(name)).unwrap());
    }
    sandbox
}

/// The strip as a solid of one layer, with its crack as a joint.
pub fn solid_strip() -> Sandbox {
    let sandbox = strip();
    let section = "\n[section]\nkind = \"plane-stress\"\nthickness = \"10 mm\"";
    edit(&sandbox, section, "extrude = { length = 10, layers = 1 }");
    edit(&sandbox, "\"100 N/m\" }", "\"100 N/m\", friction = 0.7 }");
    sandbox
}

/// The strip in 603 steps, with healing under way in most of them, so that it can be cut off midway.
pub fn long_strip() -> Sandbox {
    let sandbox = strip();
    edit(&sandbox, "steps = 2", "steps = 600\nduration = \"10 h\"");
    edit(&sandbox, "duration = \"24 h\"", "duration = \"24 h\"\nsteps = 3");
    edit(&sandbox, "every = 2", "every = 7");
    sandbox
}

pub fn edit(sandbox: &Sandbox, old: &str, new: &str) {
    let job = sandbox.read("strip.toml");
    assert!(job.contains(old), "{old}");
    sandbox.write("strip.toml", job.replace(old, new));
}

pub fn start(sandbox: &Sandbox, arguments: &[&str]) -> Child {
    sandbox.command(arguments).stderr(Stdio::piped()).spawn().unwrap()
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    let mut pause = Duration::from_micros(200);
    while !holds() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(pause);
        pause += pause / 100;
    }
}

#[track_caller]
pub fn wait_for_step(sandbox: &Sandbox, folder: &str, step: usize) {
    let history = sandbox.path(folder).join("history.csv");
    wait_until("the step is written", || {
        std::fs::read_to_string(&history).is_ok_and(|text| text.lines().count() > step + 1)
    });
}

pub fn resumed_after(log: &str) -> usize {
    log.split_once("resuming after step ").unwrap().1.lines().next().unwrap().parse().unwrap()
}

pub fn send(process: u32, signal: i32) {
    // SAFETY: `kill` takes plain numbers.
    assert_eq!(unsafe { libc::kill(process as i32, signal) }, 0);
}

/// The steps in an XDMF file. Fails unless it is well formed and every dataset that it names can be read.
pub fn indexed_steps(sandbox: &Sandbox, folder: &str, index: &str) -> Vec<usize> {
    let text = sandbox.read(&format!("{folder}/{index}"));
    let document = roxmltree::Document::parse(&text).unwrap();
    let mut files = std::collections::HashMap::new();
    for item in document.descendants().filter(|node| node.attribute("Format") == Some("HDF")) {
        let (name, dataset) = item.text().unwrap().split_once(':').unwrap();
        let file = files.entry(name).or_insert_with(|| open(sandbox, &format!("{folder}/{name}")));
        let shape = item.attribute("Dimensions").unwrap().split(' ').map(|size| size.parse().unwrap());
        assert_eq!(file.dataset(dataset).unwrap().shape(), shape.collect::<Vec<usize>>(), "{name}:{dataset}");
    }
    let times = document.descendants().filter(|node| node.has_tag_name("Time"));
    times.map(|time| time.attribute("Value").unwrap().parse().unwrap()).collect()
}

pub fn open(sandbox: &Sandbox, name: &str) -> hdf5::File {
    hdf5::File::with_options()
        .with_fapl(|access| access.file_locking(false))
        .open(sandbox.path(name))
        .unwrap()
}

/// The two folders hold the same finished run.
#[track_caller]
pub fn assert_same_results(sandbox: &Sandbox, folder: &str, unbroken: &str) {
    let tables = |name: &str| [folder, unbroken].map(|folder| sandbox.table(&format!("{folder}/{name}")));
    let [found, expected] = tables("history.csv");
    assert_eq!(found.header, expected.header);
    for column in ["step", "stage", "time_s"] {
        assert_eq!(found.texts(column), expected.texts(column));
    }
    for column in ["pull_reaction_N", "stretch_m", "external_work_J", "stored_energy_J", "dissipated_J"] {
        assert!(gap(&found.column(column), &expected.column(column)) < 1e-6, "{column}");
    }
    let [found, expected] = tables("cracks.csv");
    for column in ["y_m", "opening_m", "healing_degree"] {
        assert!(gap(&found.column(column), &expected.column(column)) < 1e-6, "{column}");
    }
    let [found, expected] = [folder, unbroken].map(|folder| sandbox.json(&format!("{folder}/summary.json")));
    assert_eq!(found["status"], "finished");
    for key in ["steps", "cracked_elements", "warnings"] {
        assert_eq!(found[key], expected[key], "{key}");
    }
    for key in ["/stages/0/largest/1/value", "/cracks/0/widest_opening_ever_m"] {
        let [found, expected] =
            [&found, &expected].map(|summary| summary.pointer(key).unwrap().as_f64().unwrap());
        assert!(gap(&[found], &[expected]) < 1e-6, "{key}");
    }
}
