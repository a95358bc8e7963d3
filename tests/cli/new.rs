//! `cicatrix new`.

use crate::support::{Sandbox, repository};
use std::fs;

#[test]
fn every_job_of_the_repository_is_listed_and_written() {
    let sandbox = Sandbox::new();
    let listing = sandbox.cicatrix(&["new"]).succeeds().stdout;
    let names: Vec<&str> =
        listing.lines().skip(1).filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(names.len(), fs::read_dir(repository("jobs")).unwrap().count());
    for name in names {
        let file = format!("{name}.toml");
        sandbox.cicatrix(&["new", name]).succeeds().says(&format!("cicatrix run {file}"));
        assert_eq!(sandbox.read(&file), fs::read_to_string(repository("jobs").join(&file)).unwrap());
    }
}

#[test]
fn a_file_is_replaced_only_on_request() {
    let sandbox = Sandbox::new();
    sandbox.write("dam-model.toml", "mine");
    sandbox.cicatrix(&["new", "dam-model"]).refuses("--overwrite");
    assert_eq!(sandbox.read("dam-model.toml"), "mine");
    sandbox.cicatrix(&["new", "Dam_Model.toml", "--overwrite"]).succeeds();
    assert!(sandbox.read("dam-model.toml").contains("[mesh]"));
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
}

#[test]
fn a_wrong_name_gets_the_list() {
    Sandbox::new().cicatrix(&["new", "bridge"]).refuses("no example `bridge`").says("tension-shear");
}
