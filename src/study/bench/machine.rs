//! The hardware that a benchmark ran on.

use crate::job::memory;
use crate::ranks::{peak_memory, ranks};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Machine {
    pub processor: String,
    /// Those that this process may use.
    pub cores: usize,
    /// What this process may use.
    pub memory_bytes: Option<u64>,
    pub system: String,
}

impl Machine {
    pub fn here() -> Self {
        use std::env::consts::{ARCH, OS};
        Self {
            processor: processor().unwrap_or_else(|| format!("an unnamed {ARCH} processor")),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            memory_bytes: memory::limit().map(|(bytes, _)| bytes),
            system: format!("{OS} {ARCH}"),
        }
    }
}

fn processor() -> Option<String> {
    if cfg!(target_os = "macos") {
        let asked = std::process::Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"]).output();
        return Some(String::from_utf8(asked.ok()?.stdout).ok()?.trim().into());
    }
    let listing = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let mut entries = listing.lines().filter_map(|line| line.split_once(':'));
    let (_, name) = entries.find(|(key, _)| ["model name", "cpu"].contains(&key.trim()))?;
    Some(name.trim().into())
}

/// Runs `work`, and gives the most memory held meanwhile where the system can tell that from earlier peaks.
pub fn with_peak_memory<T>(work: impl FnOnce() -> T) -> (T, Option<u64>) {
    // SAFETY: this only hands freed pages back, which would otherwise count as held.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
    // The other ranks' peaks cannot be reset from here.
    let is_reset = ranks() == 1 && std::fs::write("/proc/self/clear_refs", "5").is_ok();
    (work(), is_reset.then(peak_memory))
}
