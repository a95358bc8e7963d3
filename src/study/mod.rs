//! Many runs for one answer: fit, sweep and bench.

pub mod bench;
pub mod fit;
mod measured;
pub mod run;
mod side_by_side;
pub mod slurm;
pub mod stop;
pub mod sweep;
