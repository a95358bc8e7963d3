//! `cicatrix bench`. Its times are the machine's, so only their presence is tested.

use crate::support::{Outcome, Sandbox};
use serde_json::Value;

#[test]
fn json_has_a_row_for_each_thread_count_and_a_dam_for_each_size() {
    let sandbox = Sandbox::new();
    let arguments = ["bench", "--backend=cpu", "--threads=1,3", "--sizes=40,80", "--scratch=.", "--json"];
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
    }
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 0, "the dams' output is left behind");
}

#[cfg(target_os = "linux")]
#[test]
fn a_back_end_that_cannot_be_opened_says_why() {
    let sandbox = Sandbox::new();
    let without_drivers = |backends: &str| {
        let mut command = sandbox.command(&["bench", "--threads=1", "--sizes=80", "--backend", backends]);
        for variable in ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"] {
            command.env(variable, sandbox.path("absent.json"));
        }
        Outcome::of(&mut command)
    };
    let printed = without_drivers("cpu,gpu").succeeds().stdout;
    for words in ["M elements/s", "Gflop/s", "80 mm", "gpu: not measured: no GPU adapter"] {
        assert!(printed.contains(words), "expected {words:?} in:\n{printed}");
    }
    without_drivers("gpu").exits(1).says("no GPU adapter");
}

#[test]
fn mistakes_are_refused_before_anything_is_measured() {
    let sandbox = Sandbox::new();
    sandbox.cicatrix(&["bench", "--sizes=0"]).refuses("millimetres");
    sandbox.cicatrix(&["bench", "--sizes=80,0.001"]).refuses("size");
    sandbox.cicatrix(&["bench", "--scratch=absent"]).refuses("cannot write in absent");
}
