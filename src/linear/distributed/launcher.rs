//! Whether mpirun or srun started this process. Starting MPI only to ask would take a third of a second.

use std::process::ExitCode;

/// The variables for a process's rank and for the number of ranks. mpirun comes first, since it may run within
/// srun. A batch script has `SLURM_NTASKS` too, but only a step has `SLURM_STEP_NUM_TASKS`.
const VARIABLES: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Launch {
    pub rank: usize,
    /// PMIx alone does not tell.
    pub ranks: Option<usize>,
}

impl Launch {
    /// None for a process that is on its own.
    pub fn detect(variable: impl Fn(&str) -> Option<String>) -> Option<Self> {
        let number = |name: &str| variable(name)?.parse::<usize>().ok();
        // What is typed into the shell of `srun --pty` runs once, however many tasks the step has.
        let is_typed = variable("SLURM_PTY_PORT").is_some();
        let mut launchers = VARIABLES.iter().filter(|(rank, _)| !(is_typed && rank.starts_with("SLURM")));
        match launchers.find_map(|(rank, ranks)| number(rank).zip(number(ranks))) {
            Some((rank, ranks)) => (ranks > 1).then_some(Self { rank, ranks: Some(ranks) }),
            None => number("PMIX_RANK").filter(|_| !is_typed).map(|rank| Self { rank, ranks: None }),
        }
    }

    /// Ends this rank. The first that knows of the others gives the reason.
    pub fn refuse(self, reason: &str) -> Result<ExitCode, String> {
        if self.rank == usize::from(self.ranks.is_none()) {
            Err(reason.into())
        } else {
            Ok(ExitCode::SUCCESS)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Launch;

    fn detect(variables: &str) -> Option<(usize, Option<usize>)> {
        let value =
            |name: &str| variables.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        Launch::detect(|name| value(name).map(String::from)).map(|launch| (launch.rank, launch.ranks))
    }

    #[test]
    fn launchers_are_recognised() {
        assert_eq!(detect("PMI_RANK=2 PMI_SIZE=3"), Some((2, Some(3))));
        assert_eq!(detect("SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=4 PMIX_RANK=1"), Some((1, Some(4))));
        assert_eq!(detect("PMIX_RANK=5"), Some((5, None)));
        let nested = "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=2 OMPI_COMM_WORLD_RANK=7 OMPI_COMM_WORLD_SIZE=8";
        assert_eq!(detect(nested), Some((7, Some(8))));
    }

    #[test]
    fn a_batch_script_a_shell_and_a_single_rank_are_on_their_own() {
        assert_eq!(detect("SLURM_PROCID=0 SLURM_NTASKS=16 SLURM_JOB_ID=9"), None);
        assert_eq!(detect("SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1 PMIX_RANK=0"), None);
        assert_eq!(detect("OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1 PMIX_RANK=0"), None);
    }
}
