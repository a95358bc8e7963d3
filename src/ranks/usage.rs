//! What the ranks have used so far: memory, and messages. A request to stop travels with that news.

use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

/// The counts from which the cost of a larger run can be estimated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Traffic {
    pub interface_unknowns: usize,
    pub interface_factor_entries: u64,
    pub solves: u64,
    pub right_hand_sides: u64,
    /// To and from rank 0, without those within MUMPS.
    pub messages: u64,
    pub bytes: u64,
}

#[derive(Default)]
struct Usage {
    traffic: Traffic,
    workers_peak_memory: u64,
}

fn usage() -> MutexGuard<'static, Usage> {
    static USAGE: LazyLock<Mutex<Usage>> = LazyLock::new(Mutex::default);
    USAGE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn count_traffic(count: impl FnOnce(&mut Traffic)) {
    count(&mut usage().traffic);
}

static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Rank 0 decides when to stop, so another outlives these signals, and passes them on in case it alone got one.
#[cfg(feature = "mpi")]
pub(super) fn catch_signals() -> std::io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
    for signal in [SIGTERM, SIGUSR1] {
        signal_hook::flag::register_usize(signal, CAUGHT.clone(), signal as usize)?;
    }
    // Not passed on: rank 0 would take it for the second one, which ends it at once.
    signal_hook::flag::register(SIGINT, Arc::default()).map(drop)
}

/// How a rank fares.
#[derive(Serialize, Deserialize)]
pub(super) struct Condition {
    peak_memory: u64,
    /// A request to stop that it got since it last told, or zero.
    signal: usize,
}

impl Condition {
    pub fn own() -> Self {
        Self { peak_memory: largest_resident_size(), signal: CAUGHT.swap(0, Relaxed) }
    }

    /// On rank 0.
    pub fn heed(&self) {
        let largest = &mut usage().workers_peak_memory;
        *largest = self.peak_memory.max(*largest);
        if self.signal != 0 {
            signal_hook::low_level::raise(self.signal as i32).expect("the rank caught it, so it is a signal");
        }
    }
}

/// None on one rank.
pub fn traffic() -> Option<Traffic> {
    (super::ranks() > 1).then(|| usage().traffic)
}

/// The most memory that any one rank has held, in bytes.
pub fn peak_memory() -> u64 {
    usage().workers_peak_memory.max(high_water_mark().unwrap_or_else(largest_resident_size))
}

/// Linux's own count. Unlike `getrusage`, it leaves out the memory of the program that launched this one.
fn high_water_mark() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(1024 * status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()?)
}

fn largest_resident_size() -> u64 {
    // SAFETY: `rusage` is plain numbers, for which zero is valid, and the call only fills it in.
    let own = unsafe {
        let mut own = std::mem::zeroed::<libc::rusage>();
        libc::getrusage(libc::RUSAGE_SELF, &mut own);
        own
    };
    own.ru_maxrss as u64 * if cfg!(target_os = "macos") { 1 } else { 1024 }
}
