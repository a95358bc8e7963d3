//! What the process is busy with, for a display of progress to look up. Like standard error, there is one a process.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Outermost first.
static UNDER_WAY: Mutex<Vec<Entry>> = Mutex::new(Vec::new());

struct Entry {
    name: &'static str,
    /// Moved on by the time of the phases within it.
    started: Instant,
    began: Instant,
    total: Option<f64>,
    done: Arc<AtomicU64>,
}

fn under_way() -> MutexGuard<'static, Vec<Entry>> {
    UNDER_WAY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A piece of work that can take minutes. It lasts until this is dropped.
#[must_use]
pub struct Phase(Arc<AtomicU64>);

#[derive(Clone, Copy, Debug)]
pub struct PhaseStatus {
    pub name: &'static str,
    pub elapsed: Duration,
    /// How far it is, from 0 to 1, if it can tell.
    pub share: Option<f64>,
}

impl Phase {
    /// `total` is what its advances will add up to.
    pub fn begin(name: &'static str, total: Option<f64>) -> Self {
        let (done, now) = (Arc::new(AtomicU64::new(0)), Instant::now());
        under_way().push(Entry { name, started: now, began: now, total, done: done.clone() });
        Self(done)
    }

    pub fn during<T>(name: &'static str, task: impl FnOnce() -> T) -> T {
        let _phase = Self::begin(name, None);
        task()
    }

    pub fn advance(&self, amount: f64) {
        self.0.fetch_add(amount as u64, Relaxed);
    }

    /// The innermost.
    pub fn current() -> Option<PhaseStatus> {
        under_way().last().map(|entry| PhaseStatus {
            name: entry.name,
            elapsed: entry.started.elapsed(),
            share: entry.total.map(|total| (entry.done.load(Relaxed) as f64 / total).min(1.0)),
        })
    }
}

impl Drop for Phase {
    fn drop(&mut self) {
        let mut entries = under_way();
        let Some(own) = entries.iter().rposition(|entry| Arc::ptr_eq(&entry.done, &self.0)) else { return };
        let lasted = entries.remove(own).began.elapsed();
        entries[..own].last_mut().into_iter().for_each(|outer| outer.started += lasted);
    }
}
