//! What `fit` and `sweep` make of their arguments alike.

use super::failure::Failure;
use crate::job::memory;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

/// The folder of `--out`, or else the job's name with the command's, such as `beam.fit`.
pub fn folder(out: Option<&Path>, job: &Path, command: &str) -> Result<PathBuf, Failure> {
    if crate::ranks::ranks() > 1 {
        return Err(Failure::Input(format!(
            "`{command}` starts its own runs: call it without mpirun or srun"
        )));
    }
    let by_name = || Path::new(job.file_stem().unwrap_or_default()).with_added_extension(command);
    Ok(out.map_or_else(by_name, Path::to_owned))
}

/// The cores to use, and how many runs of this size fit on them and into the memory.
pub fn cores_and_workers(threads: Option<NonZeroUsize>, size: memory::Size) -> (usize, usize) {
    let cores = threads.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let fitting = memory::limit().map_or(cores, |(bytes, _)| (bytes / size.bytes(1, 1)) as usize);
    (cores, fitting.clamp(1, cores))
}
