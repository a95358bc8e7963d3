//! `devices`, and whole analyses on both back ends.

use crate::support::{Outcome, Sandbox, gap, largest, skip};

/// A Vulkan loader with this list of drivers finds no adapter.
const NO_DRIVERS: [(&str, &str); 2] = [("VK_DRIVER_FILES", "none.json"), ("VK_ICD_FILENAMES", "none.json")];
const LOWERED: [(&str, &str); 2] =
    [("CICATRIX_GPU_MAX_BYTES", "65536"), ("CICATRIX_GPU_MAX_WORKGROUPS", "1")];

pub fn has_adapter(sandbox: &Sandbox) -> bool {
    let usable = sandbox.cicatrix(&["devices"]).succeeds().stdout.contains("usable: yes");
    if !usable {
        skip("no GPU adapter has f64");
    }
    usable
}

fn beam() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.cicatrix(&["new", "beam"]).succeeds();
    sandbox
}

fn run(sandbox: &Sandbox, out: &str, options: &[&str], environment: &[(&str, &str)]) -> Outcome {
    let mut command = sandbox.command(&["run", "beam.toml", "--out", out, "--set", "output.every=0"]);
    command.args(["--set", "stage.load.steps=10", "--set", "stage.reload.steps=10"]);
    Outcome::of(command.args(options).envs(environment.iter().copied()))
}

#[test]
fn devices_lists_each_adapter_without_driver_noise() {
    let sandbox = Sandbox::new();
    if has_adapter(&sandbox) {
        let listed = Outcome::of(sandbox.command(&["devices"]).env_remove("XDG_RUNTIME_DIR")).succeeds();
        assert!(!listed.stderr.contains("XDG_RUNTIME_DIR"), "{}", listed.stderr);
        for line in listed.stdout.lines().filter(|line| line.starts_with("llvmpipe")) {
            assert!(line.ends_with("(software adapter)"), "{line}");
        }
    }
}

#[test]
fn a_healing_beam_gives_the_same_history_on_both_back_ends() {
    let sandbox = beam();
    if !has_adapter(&sandbox) {
        return;
    }
    let cases = [
        ("continuous", "closed", &[][..]),
        ("continuous", "in-place", &LOWERED[..]),
        ("consistent", "in-place", &LOWERED[..]),
    ];
    for (formulation, cures, limits) in cases {
        let setting = format!("--set=material.concrete.healing.cures={cures}");
        let choice = format!("--set=cracking.formulation={formulation}");
        let [gpu, cpu] = ["gpu", "cpu"].map(|backend| {
            let out = format!("{formulation}-{cures}-{backend}");
            run(&sandbox, &out, &["--backend", backend, &setting, &choice], limits).succeeds();
            assert_eq!(sandbox.json(&format!("{out}/summary.json"))["backend"], backend);
            assert!(largest(&sandbox.table(&format!("{out}/cracks.csv")).column("healing_degree")) > 0.5);
            sandbox.table(&format!("{out}/history.csv"))
        });
        for column in ["F_N", "cmod_m", "stored_energy_J", "dissipated_J"] {
            let gap = gap(&gpu.column(column), &cpu.column(column));
            assert!(gap < 1e-6, "{column} differs by {gap:e} in {formulation}, when the agent cures {cures}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_adapter_gpu_is_refused_and_auto_takes_the_cpu() {
    let sandbox = beam();
    let listed = Outcome::of(sandbox.command(&["devices"]).envs(NO_DRIVERS)).succeeds();
    assert!(listed.stdout.contains("No GPU adapter"), "{}", listed.stdout);
    run(&sandbox, "gpu", &["--backend", "gpu"], &NO_DRIVERS)
        .refuses("no GPU adapter was found")
        .says("--backend cpu");
    run(&sandbox, "auto", &[], &NO_DRIVERS).succeeds();
    assert_eq!(sandbox.json("auto/summary.json")["backend"], "cpu");
    assert!(sandbox.json("auto/summary.json").get("gpu").is_none());
}

#[test]
fn a_resumed_run_adds_its_transfers_to_those_of_its_checkpoint() {
    let sandbox = beam();
    if !has_adapter(&sandbox) {
        return;
    }
    let counts = |options: &[&str], status: i32| {
        run(&sandbox, "out", options, &[]).exits(status);
        let gpu = &sandbox.json("out/summary.json")["gpu"];
        assert_eq!([&gpu["cells"], &gpu["crack_points"]], [true, true]);
        ["bytes_up", "bytes_down", "round_trips"].map(|key| gpu[key].as_u64().unwrap())
    };
    // The second start only sets the run up again, which alone moves no more than the first did.
    let [first, second] = [0; 2].map(|_| counts(&["--resume", "--time-limit", "0s", "--backend", "gpu"], 3));
    let on_cpu = counts(&["--resume", "--backend", "cpu"], 0);
    for count in 0..3 {
        assert!(0 < on_cpu[count] && on_cpu[count] <= first[count] && first[count] < second[count]);
    }
}

#[test]
fn a_named_device_is_taken_or_refused_by_every_command() {
    let sandbox = beam();
    if !has_adapter(&sandbox) {
        return;
    }
    let listing = sandbox.cicatrix(&["devices"]).stdout;
    let lines: Vec<_> = listing.lines().collect();
    let usable = lines.iter().position(|line| line.contains("usable: yes")).unwrap();
    let (name, number) = (lines[usable - 3], lines[usable - 1].strip_prefix("  device: ").unwrap());
    run(&sandbox, "named", &["--device", number], &[]).succeeds();
    assert_eq!(sandbox.json("named/summary.json")["device"], name);

    run(&sandbox, "absent", &["--device", "99"], &[])
        .refuses("--device 99")
        .says(&format!("{number}: {name}"));
    let words = |text: &str| sandbox.cicatrix(&text.split(' ').collect::<Vec<_>>());
    words("sweep beam.toml --vary title=a --device absent").exits(1).says("--device absent");
    words("bench --backend gpu --threads 1 --sizes 80 --device absent").exits(1).says("--device absent");
    assert!(words("submit beam.toml --dry-run --device 1").succeeds().stdout.contains(" --device=1"));
    let fit = "fit beam.toml --data a.csv --stage load --x cmod --y F --vary title";
    for command in
        ["run beam.toml", "submit beam.toml --dry-run", "sweep beam.toml --vary title=a", fit, "bench"]
    {
        words(&format!("{command} --backend cpu --device 0")).refuses("drop one of them");
    }
}

#[test]
fn a_limit_that_is_no_number_is_named() {
    run(&beam(), "gpu", &["--backend", "gpu"], &[("CICATRIX_GPU_MAX_BYTES", "1 MB")])
        .refuses("CICATRIX_GPU_MAX_BYTES");
}
