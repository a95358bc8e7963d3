//! Tests through the command line: one module a topic, in one binary so that it is linked once.

mod bench;
mod check;
mod collapse;
mod fit;
mod gpu;
mod mesh;
#[cfg(feature = "mpi")]
mod mpi;
#[cfg(feature = "mpi")]
mod mpi_parts;
#[cfg(all(feature = "mpi", target_os = "linux"))]
mod namespaces;
mod new;
mod output;
mod readme;
mod report;
mod restart;
#[cfg(target_os = "linux")]
mod slurm_node;
mod solid_output;
mod stored;
mod strip;
mod submit;
mod support;
mod sweep;
mod tolerance;
mod tutorials;
mod verification;
mod viewers;
mod warnings;
#[cfg(not(feature = "mpi"))]
mod without_mpi;
