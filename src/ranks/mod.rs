//! Threads and MPI ranks. Rank 0 runs the program, and calls on all ranks for the work on their parts of the body.
//!
//! Such a collective function is written once, for any number of ranks. In a serial run it is a plain call.

mod call;
mod each;
mod launcher;
#[cfg_attr(not(feature = "mpi"), path = "no_link.rs")]
mod link;
mod paging;
mod team;
mod threads;
mod usage;
#[cfg(feature = "mpi")]
mod world;

pub(crate) use call::together;
pub use call::{Collective, lead_call, serve_call};
pub use each::{Each, Leading};
pub use paging::Array;
pub use team::Team;
pub use threads::{both, share_work, start_threads, start_threads_once};
pub use usage::{Traffic, count_traffic, peak_memory, traffic};

use launcher::Launch;
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::OnceLock;

/// This process among the others.
struct Place {
    rank: usize,
    ranks: usize,
    node: String,
    /// Its rank within its node.
    turn: usize,
    is_with_leader: bool,
    /// Its share of the cores that it may use; none without MPI.
    cores: Option<NonZeroUsize>,
}

static PLACE: OnceLock<Place> = OnceLock::new();

fn place() -> &'static Place {
    static ALONE: Place =
        Place { rank: 0, ranks: 1, node: String::new(), turn: 0, is_with_leader: true, cores: None };
    PLACE.get().unwrap_or(&ALONE)
}

pub fn turn_on_node() -> usize {
    place().turn
}

pub fn shares_node_with_leader() -> bool {
    place().is_with_leader
}

/// Processes that share the work.
pub fn ranks() -> usize {
    place().ranks
}

/// The threads that leave room for the other ranks of this node; none where rayon's own choice is right.
pub fn default_threads() -> Option<NonZeroUsize> {
    place().cores.filter(|_| std::env::var_os("RAYON_NUM_THREADS").is_none())
}

/// Runs `program` on rank 0, while any other ranks serve it. Call it before any thread starts.
///
/// Only one rank gets an error or the program's status. The others succeed, so that the launcher reports it once.
pub fn lead_ranks(program: impl FnOnce() -> ExitCode) -> Result<ExitCode, String> {
    match Launch::detect(|name| std::env::var(name).ok()) {
        None => Ok(program()),
        #[cfg(feature = "mpi")]
        Some(launch) => world::run(launch, program),
        #[cfg(not(feature = "mpi"))]
        Some(Launch { rank: 0, ranks: None }) => Ok(program()),
        #[cfg(not(feature = "mpi"))]
        Some(launch) => launch.refuse(
            "this cicatrix was built without MPI, but was started on several ranks\n  \
             = build it with `--features mpi`, or start it without mpirun or srun",
        ),
    }
}
