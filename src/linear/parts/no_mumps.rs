//! A build without MPI has one part, and so no interface to factor.

use crate::linear::LinearError;

pub enum Mumps {}

pub fn load() -> Result<(), LinearError> {
    Err(LinearError::Failed("this cicatrix was built without MPI".into()))
}

impl Mumps {
    pub fn factor(_: Vec<f64>, _: &[u32], _: &[u32], _: bool) -> Result<Option<Self>, LinearError> {
        load().map(|()| None)
    }

    pub fn solve(&mut self, _: usize, _: &mut [f64]) -> Result<(), LinearError> {
        match *self {}
    }

    pub fn has_negative_pivots(&self) -> bool {
        match *self {}
    }

    pub fn factor_entries(&self) -> u64 {
        match *self {}
    }
}
