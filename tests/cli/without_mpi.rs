//! A build without MPI, in the environment that a launcher gives its ranks.

use crate::support::{Outcome, Sandbox};

#[test]
fn several_ranks_are_refused_by_the_first_alone() {
    let sandbox = Sandbox::new();
    let start = |variables: [(&str, &str); 2]| Outcome::of(sandbox.command(&["new", "beam"]).envs(variables));
    start([("OMPI_COMM_WORLD_RANK", "0"), ("OMPI_COMM_WORLD_SIZE", "2")]).refuses("--features mpi");
    assert_eq!(start([("OMPI_COMM_WORLD_RANK", "1"), ("OMPI_COMM_WORLD_SIZE", "2")]).succeeds().stderr, "");
    assert!(!sandbox.path("beam.toml").exists());
    // A batch script is one process, however many tasks the job has.
    start([("SLURM_PROCID", "0"), ("SLURM_NTASKS", "8")]).succeeds();
}
