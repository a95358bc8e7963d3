//! `cicatrix bench`. Its times are the machine's, so only their presence is tested, and what follows from them.

use crate::gpu::has_adapter;
use crate::support::{Outcome, Sandbox, assert_near};
use serde_json::{Value, json};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn json_has_a_row_for_each_thread_count_and_a_dam_for_each_size() {
    let sandbox = Sandbox::new();
    let arguments =
        ["bench", "--backend=cpu", "--threads=1,3", "--sizes=40,80", "--solid=2", "--scratch=.", "--json"];
    let findings: Value = serde_json::from_str(&sandbox.cicatrix(&arguments).succeeds().stdout).unwrap();
    assert_eq!((&findings["format_version"], &findings["ranks"]), (&1.into(), &1.into()));
    assert!(findings["machine"]["processor"].as_str().is_some_and(|name| !name.is_empty()));
    let rows = findings["rows"].as_array().unwrap();
    assert_eq!(rows.iter().map(|row| &row["threads"]).collect::<Vec<_>>(), [1, 3]);
    for row in rows {
        assert_eq!((&row["backend"], &row["error"]), (&"cpu".into(), &Value::Null));
        assert!(row["rates"].as_object().unwrap().values().all(|rate| rate.as_f64().unwrap() > 0.0));
        let [coarse, fine] = row["dams"].as_array().unwrap().as_array().unwrap();
        assert_eq!([&coarse["size_m"], &fine["size_m"]], [0.08, 0.04]);
        assert_eq!(row["rates"]["unknowns"], fine["unknowns"]);
        assert!(fine["unknowns"].as_u64().unwrap() > 2 * coarse["unknowns"].as_u64().unwrap());
        assert!(fine["newton_iterations"].as_u64().unwrap() > 0);

        let solid = &row["solid"];
        assert!(solid["rates"].as_object().unwrap().values().all(|rate| number(rate) > 0.0));
        // Five bricks, and ten.
        assert_eq!([&solid["run"]["unknowns"], &solid["rates"]["unknowns"]], [90, 180]);
        let (sparse, dense) = (&solid["rates"]["factorization_flops_per_second"], &solid["dense_cholesky"]);
        assert_eq!(dense["rows"], 180);
        assert_near(
            number(&dense["sparse_over_dense"]),
            number(sparse) / number(&dense["flops_per_second"]),
            1e-12,
        );
        for run in [coarse, fine, &solid["run"]] {
            let [assemble, elements, total] =
                ["assemble", "elements", "total"].map(|key| number(&run["seconds"][key]));
            let share = ((assemble + elements) / total).min(1.0);
            assert_near(number(&run["element_share"]), share, 1e-12);
            assert_eq!(run["most_gpu_gain"].as_f64(), (share < 1.0).then(|| 1.0 / (1.0 - share)));
            assert!(run["transfers"].is_null());
        }
    }
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 0, "the dams' output is left behind");
}

#[test]
fn a_gpu_row_counts_the_bytes_and_round_trips_of_each_call() {
    let sandbox = Sandbox::new();
    if !has_adapter(&sandbox) {
        return;
    }
    let arguments = ["bench", "--backend=gpu", "--threads=1", "--sizes=100", "--solid=1", "--json"];
    let findings: Value = serde_json::from_str(&sandbox.cicatrix(&arguments).succeeds().stdout).unwrap();
    let (section, solid) = (&findings["rows"][0], &findings["rows"][0]["solid"]);
    for (calls, modes, stress, history) in
        [(&section["transfers"], 2, 40, 208), (&solid["transfers"], 3, 64, 224)]
    {
        let [cells, points] = ["elements", "crack_points"].map(|key| calls[key].as_u64().unwrap());
        let trip = |down: u64| json!({ "bytes_up": 8 * modes * points + 16, "bytes_down": down * points, "round_trips": 1 });
        assert_eq!(calls["local_problems"], trip(8 * modes * (modes + 1)));
        assert_eq!(calls["traction_update"], trip(history));
        assert_eq!(calls["stress"]["bytes_down"], stress * cells);
    }
    // Five bricks in a row have 68 nodes.
    assert_eq!(solid["transfers"]["stress"]["bytes_up"], 24 * 68);
    assert!(solid["dense_cholesky"].is_null());
    for run in [&section["dams"][0], &solid["run"]] {
        assert!(number(&run["transfers"]["round_trips"]) > number(&run["newton_iterations"]));
        assert!(run["most_gpu_gain"].is_null());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_back_end_that_cannot_be_opened_says_why() {
    let sandbox = Sandbox::new();
    let without_drivers = |backends: &str| {
        let mut command =
            sandbox.command(&["bench", "--threads=1", "--sizes=80", "--solid=1", "--backend", backends]);
        for variable in ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"] {
            command.env(variable, sandbox.path("absent.json"));
        }
        Outcome::of(&mut command)
    };
    let printed = without_drivers("cpu,gpu").succeeds().stdout;
    for words in [
        "M elements/s",
        "Gflop/s",
        "80 mm",
        "on an arch dam",
        "dense Cholesky",
        "a GPU can take",
        "gpu: not measured: no GPU adapter",
    ] {
        assert!(printed.contains(words), "expected {words:?} in:\n{printed}");
    }
    without_drivers("gpu").exits(1).says("no GPU adapter");
}

#[test]
fn mistakes_are_refused_before_anything_is_measured() {
    let sandbox = Sandbox::new();
    sandbox.cicatrix(&["bench", "--sizes=0"]).refuses("millimetres");
    sandbox.cicatrix(&["bench", "--sizes=80,0.001"]).refuses("size");
    sandbox.cicatrix(&["bench", "--solid=1.5"]).refuses("whole number of bricks");
    sandbox.cicatrix(&["bench", "--scratch=absent"]).refuses("cannot write in absent");
}
