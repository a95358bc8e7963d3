//! From a checked model to finished steps. Nothing here knows of files.

pub mod loads;
pub mod model;
pub mod step;

// Until the solver lands: the signatures that the other folders build against.
use crate::kernels::Backend;
use model::Model;
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use step::{Halt, Step, Timings};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Strategy {
    #[default]
    Auto,
    Condensed,
    Refactor,
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct State {
    /// The last finished step.
    pub step: usize,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SetupError {
    /// The job or the options are at fault: exit 2.
    #[error("{0}")]
    Input(String),
    /// Exit 1.
    #[error("{0}")]
    Failed(String),
}

/// The uncracked body, assembled and factored. Analyses on several threads may share one.
pub struct Body;

impl Body {
    pub fn new(_model: &Model, _backend: Backend) -> Result<Self, SetupError> {
        unimplemented!()
    }
    /// Whether `model` has the same mesh, elasticity, restraints, loads and gauges, so that it can use this body.
    pub fn serves(&self, _model: &Model) -> bool {
        unimplemented!()
    }
    /// "cpu" or "gpu".
    pub fn backend(&self) -> &'static str {
        unimplemented!()
    }
    /// The adapter's name, saying so if it is a software one; none on the CPU.
    pub fn device(&self) -> Option<String> {
        unimplemented!()
    }
    pub fn ranks(&self) -> usize {
        unimplemented!()
    }
    pub fn timings(&self) -> Timings {
        unimplemented!()
    }
}

pub struct Analysis<'a>(std::marker::PhantomData<&'a Model>);

impl<'a> Analysis<'a> {
    /// Starts unloaded, or after the step of `resume`.
    pub fn new(
        _model: &'a Model,
        _body: &'a Body,
        _strategy: Strategy,
        _resume: Option<State>,
    ) -> Result<Self, SetupError> {
        unimplemented!()
    }
    /// Hands every further step to `observer`, step 0 too on a fresh start. A `Break` ends the run with `Ok`.
    pub fn run(
        &mut self,
        _stop: &AtomicBool,
        _observer: &mut dyn FnMut(Step) -> ControlFlow<()>,
    ) -> Result<(), Halt> {
        unimplemented!()
    }
    /// "condensed" or "refactor": the one in use now.
    pub fn strategy(&self) -> &'static str {
        unimplemented!()
    }
}

/// Peak bytes of a serial run: an estimate from the number of unknowns alone.
pub fn estimated_memory(unknowns: usize) -> u64 {
    60_000_000 + 1700 * unknowns as u64
}

/// Whether the named crack with this index can be laid. Gives a warning, if any, or else the mistake and its cure.
pub fn check_crack(_model: &Model, _crack: usize) -> Result<Option<String>, String> {
    Ok(None)
}
