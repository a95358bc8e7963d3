//! The start and the end of MPI.

use super::{Launch, PLACE, Place, call, link, usage};
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

/// As a panic ends a single process.
const PANIC_STATUS: i32 = 101;

pub fn run(launch: Launch, program: impl FnOnce() -> ExitCode) -> Result<ExitCode, String> {
    // MUMPS shares its work among the ranks. Threads of its BLAS would spin on the cores that rayon needs.
    for name in ["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "OMP_NUM_THREADS"] {
        if std::env::var_os(name).is_none() {
            // SAFETY: no other thread has started.
            unsafe { std::env::set_var(name, "1") };
        }
    }
    let (universe, granted) =
        mpi::initialize_with_threading(Threading::Serialized).ok_or("MPI was started twice")?;
    let world = universe.world();
    let ranks = world.size() as usize;
    if let Some(started) = launch.ranks.filter(|&started| started != ranks) {
        return launch.refuse(&format!(
            "{started} ranks were started, but MPI joined only {ranks}\n  \
             = use the mpirun of the MPI that cicatrix was built with, or srun with --mpi=pmix or --mpi=pmi2"
        ));
    }

    // Threads take turns to call MPI. Every rank must come to the same verdict, or the others would wait for it.
    let mut all_grant_enough = false;
    world.all_reduce_into(
        &(granted >= Threading::Serialized),
        &mut all_grant_enough,
        SystemOperation::logical_and(),
    );
    if !all_grant_enough {
        return Launch { rank: world.rank() as usize, ranks: Some(ranks) }.refuse(
            "this MPI does not grant MPI_THREAD_SERIALIZED, so the threads of a rank may not call it\n  \
             = load an MPI that was built with support for threads, or run on one rank without mpirun or srun",
        );
    }

    let node = world.split_shared(world.rank());
    let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let sharers = sharers_of_cores(&node);
    let (rank, mut first_of_node) = (world.rank() as usize, 0);
    node.all_reduce_into(&world.rank(), &mut first_of_node, SystemOperation::min());
    PLACE.get_or_init(|| Place {
        rank,
        ranks,
        node: mpi::environment::processor_name().unwrap_or_default(),
        turn: node.rank() as usize,
        is_with_leader: first_of_node == 0,
        cores: Some(NonZeroUsize::new(cores / sharers).unwrap_or(NonZeroUsize::MIN)),
    });
    if ranks > 1 {
        link::open(sharers > cores);
    }
    let work = AssertUnwindSafe(|| {
        if rank > 0 {
            usage::catch_signals().expect("these signals can be caught");
            link::lock().inspect(|link| call::serve(link));
            return ExitCode::SUCCESS;
        }
        let status = program();
        link::lock().inspect(|link| call::dismiss(link));
        status
    });
    // After a panic the other ranks would wait for ever.
    Ok(catch_unwind(work).unwrap_or_else(|_| world.abort(PANIC_STATUS)))
}

/// The ranks of this node that are bound to the same cores as this one, itself included.
fn sharers_of_cores(node: &SimpleCommunicator) -> usize {
    let (own, mut all) = (first_core(), vec![0; node.size() as usize]);
    node.all_gather_into(&own, &mut all[..]);
    all.iter().filter(|&&other| other == own).count()
}

/// Zero where the system does not bind processes.
fn first_core() -> u32 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let cores = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"));
    cores.and_then(|cores| cores.trim().split([',', '-']).next()?.parse().ok()).unwrap_or(0)
}
