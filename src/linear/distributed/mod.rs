//! Several MPI ranks. Rank 0 runs the program as in serial; the others hold parts of the stiffness and serve it.
//!
//! Each rank eliminates the inside of its part, and MUMPS factors what is left on the interface between the parts.

#[cfg(feature = "mpi")]
mod cluster;
mod launcher;
mod usage;

#[cfg(feature = "mpi")]
pub(super) use cluster::Distributed;
pub use usage::{Traffic, peak_memory, traffic};

use launcher::Launch;
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::OnceLock;

/// This process among the others.
struct Place {
    ranks: usize,
    /// Its share of the cores that it may use.
    cores: NonZeroUsize,
}

static PLACE: OnceLock<Place> = OnceLock::new();

/// Processes that share the work.
pub fn ranks() -> usize {
    PLACE.get().map_or(1, |place| place.ranks)
}

/// The threads that leave room for the other ranks of this node; none where rayon's own choice is right.
pub fn default_threads() -> Option<NonZeroUsize> {
    PLACE.get().filter(|_| std::env::var_os("RAYON_NUM_THREADS").is_none()).map(|place| place.cores)
}

/// Runs `program` on rank 0, while any other ranks serve it. Call it before any thread starts.
///
/// Only one rank gets an error or the program's status. The others succeed, so that the launcher reports it once.
pub fn lead_ranks(program: impl FnOnce() -> ExitCode) -> Result<ExitCode, String> {
    match Launch::detect(|name| std::env::var(name).ok()) {
        None => Ok(program()),
        #[cfg(feature = "mpi")]
        Some(launch) => cluster::run(launch, program),
        #[cfg(not(feature = "mpi"))]
        Some(Launch { rank: 0, ranks: None }) => Ok(program()),
        #[cfg(not(feature = "mpi"))]
        Some(launch) => launch.refuse(
            "this cicatrix was built without MPI, but was started on several ranks\n  \
             = build it with `--features mpi`, or start it without mpirun or srun",
        ),
    }
}
