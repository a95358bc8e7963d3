//! What the ranks have used so far: memory, and messages.

use serde::{Deserialize, Serialize};
use std::sync::{Mutex, MutexGuard, PoisonError};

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
pub(super) struct Usage {
    pub traffic: Traffic,
    pub workers_peak_memory: u64,
}

pub(super) fn usage() -> MutexGuard<'static, Usage> {
    static USAGE: std::sync::LazyLock<Mutex<Usage>> = std::sync::LazyLock::new(Mutex::default);
    USAGE.lock().unwrap_or_else(PoisonError::into_inner)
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
