//! From a job file, with its units and overrides, to a checked model.

pub mod examples;
pub mod units;

use crate::analysis::model::Model;
use std::path::Path;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct JobError(String);

#[derive(Clone, Debug)]
pub struct Job;

pub struct Built {
    pub model: Model,
    pub warnings: Vec<String>,
    pub mesh_seconds: f64,
}

/// A numeric key of a job, in SI.
#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    /// Empty for a pure number.
    pub unit: &'static str,
    /// The least valid value, or −∞. An open bound such as "above zero" is given as its limit.
    pub lower: f64,
    pub upper: f64,
}

impl Number {
    /// The `KEY=VALUE` override that gives the key this SI value.
    pub fn setting(&self, _value: f64) -> String {
        unimplemented!()
    }
}

impl Job {
    pub fn read(_path: &Path, _overrides: &[String]) -> Result<Self, JobError> {
        unimplemented!()
    }
    pub fn parse(_name: &str, _text: &str, _folder: &Path, _overrides: &[String]) -> Result<Self, JobError> {
        unimplemented!()
    }
    pub fn with(&self, _overrides: &[String]) -> Result<Self, JobError> {
        unimplemented!()
    }
    pub fn build(&self, _ranks: usize) -> Result<Built, JobError> {
        unimplemented!()
    }
    pub fn as_run(&self, _folder: &Path) -> String {
        unimplemented!()
    }
    pub fn difference_from(&self, _earlier: &Self) -> Option<String> {
        unimplemented!()
    }
    pub fn number(&self, _key: &str) -> Result<Number, JobError> {
        unimplemented!()
    }
}
