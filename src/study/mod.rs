//! Many runs for one answer: fit, sweep and bench.

pub mod run;
pub mod slurm;
pub mod stop;
