//! Where the time goes.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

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
        let start = Instant::now();
        let result = task();
        self.nanoseconds[work as usize].fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        result
    }

    pub fn seconds(&self, work: Work) -> f64 {
        self.nanoseconds[work as usize].load(Relaxed) as f64 * 1e-9
    }
}
