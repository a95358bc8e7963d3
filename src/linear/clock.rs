//! Where the time goes.

use super::Phase;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

pub(super) const FACTORING: &str = "factoring the stiffness";

#[derive(Clone, Copy, Debug)]
pub enum Work {
    Order,
    Assemble,
    Factorize,
    Solve,
    Condensed,
    Elements,
}

/// Wall time by kind of work.
#[derive(Debug, Default)]
pub struct Clock {
    nanoseconds: [AtomicU64; 6],
}

impl Clock {
    pub fn time<T>(&self, work: Work, task: impl FnOnce() -> T) -> T {
        let _phase = match work {
            Work::Order => Some(Phase::begin("ordering the unknowns", None)),
            Work::Assemble => Some(Phase::begin("assembling the stiffness", None)),
            Work::Factorize => Some(Phase::begin(FACTORING, None)),
            _ => None,
        };
        let start = Instant::now();
        let result = task();
        self.nanoseconds[work as usize].fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        result
    }

    pub fn seconds(&self, work: Work) -> f64 {
        self.nanoseconds[work as usize].load(Relaxed) as f64 * 1e-9
    }
}
