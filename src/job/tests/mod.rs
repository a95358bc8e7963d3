//! Whole jobs, from text to model.

mod changes;
mod mistakes;
mod places;
mod solids;
mod typing;

use super::{Built, Job, JobError};
use std::path::Path;

/// A 400 × 100 mm beam with a notch 20 mm wide and 30 mm deep.
const BEAM: &str = r#"title = "Beam"

[mesh]
unit = "mm"
outline = [[0, 0], [190, 0], [190, 30], [210, 30], [210, 0], [400, 0], [400, 100], [0, 100]]
size = 10

[section]
thickness = "50 mm"

[material.concrete]
young = "30 GPa" # from cylinders
poisson = 0.2
density = "2400 kg/m3"
fracture = { strength = "3 MPa", energy = "100 N/m" }
healing = { strength = "0.7 MPa", energy = "42 N/m", rate = "0.096 /h", threshold = 0.5, contact = 2 }

[support.left]
at = [20, 0]
fix = ["x", "y"]

[support.right]
at = [380, 0]
fix = ["y"]

[load.F]
kind = "force"
at = [[190, 100], [210, 100]]
direction = [0, -1]

[gauge.cmod]
at = [210, 0]
from = [190, 0]
direction = [1, 0]

[crack.main]
start = [200, 30]

# The first loading
[[stage]]
name = "load"
to = { cmod = "0.1 mm" }
by = "F"
steps = 10

[[stage]]
name = "rest"
duration = "24 h"
"#;

fn parse(text: &str, overrides: &[&str]) -> Result<Job, JobError> {
    let overrides: Vec<String> = overrides.iter().map(|&set| set.into()).collect();
    Job::parse("beam.toml", text, Path::new(""), &overrides)
}

#[track_caller]
fn beam(overrides: &[&str]) -> Job {
    parse(BEAM, overrides).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn built(job: &Job) -> Built {
    job.build(1).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn edited(old: &str, new: &str) -> String {
    assert!(BEAM.contains(old), "{old}");
    BEAM.replacen(old, new, 1)
}

#[track_caller]
fn assert_refused(job: Result<Job, JobError>, words: &[&str]) {
    let Err(error) = job.and_then(|job| job.build(1)) else { panic!("accepted, in spite of {words:?}") };
    assert!(words.iter().all(|words| error.to_string().contains(words)), "expected {words:?} in:\n{error}");
}

#[track_caller]
fn assert_close(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 1e-9 * expected.abs().max(1e-3), "{value} is not {expected}");
}

#[test]
fn every_example_builds_without_a_warning() {
    for example in super::examples::EXAMPLES {
        let job = parse(example.text, &[]).unwrap_or_else(|error| panic!("{error}"));
        if !example.name.starts_with("dam-large") {
            assert_eq!(built(&job).warnings, [""; 0], "{}", example.name);
        }
    }
}

#[test]
fn the_reference_page_opens_with_a_valid_job() {
    let page = include_str!("../../../docs/reference/job.md");
    let text = page.split("```").nth(1).and_then(|block| block.strip_prefix("toml")).unwrap();
    assert_eq!(built(&parse(text, &[]).unwrap()).warnings, [""; 0]);
}
