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
        Self::detect_with(variable, is_rank_of_srun)
    }

    fn detect_with(variable: impl Fn(&str) -> Option<String>, is_rank: fn(usize) -> bool) -> Option<Self> {
        let number = |name: &str| variable(name)?.parse::<usize>().ok();
        // What is typed into the shell of `srun --pty` runs once, however many tasks the step has.
        // That shell hands its variables down to further steps and jobs, so they alone do not tell.
        let is_typed = variable("SLURM_PTY_PORT").is_some() && !number("SLURM_TASK_PID").is_some_and(is_rank);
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

/// Whether the process that Slurm started is this one, or a wrapper of it: neither a shell nor a batch script.
fn is_rank_of_srun(task: usize) -> bool {
    let read = |process: &str, file: &str| std::fs::read_to_string(format!("/proc/{process}/{file}")).ok();
    let is_wrapper = || {
        let status = read(&task.to_string(), "stat")?;
        let fields: Vec<_> = status.rsplit_once(')')?.1.split_whitespace().collect();
        let [_, parent, _, _, terminal, ..] = fields[..] else { return None };
        // The parent's title is as in "slurmstepd: [12.0]", or "slurmstepd: [12.batch]".
        let title = read(parent, "cmdline")?;
        let step = title.split_once(']')?.0.split_once('.')?.1;
        Some(terminal == "0" && step.starts_with(|c: char| c.is_ascii_digit()))
    };
    task == std::process::id() as usize || is_wrapper().unwrap_or(false)
}

#[cfg(test)]
mod tests {
    use super::Launch;

    fn detect(variables: &str) -> Option<(usize, Option<usize>)> {
        let value =
            |name: &str| variables.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        Launch::detect_with(|name| value(name).map(String::from), |task| task == 77)
            .map(|launch| (launch.rank, launch.ranks))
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
    fn a_step_started_from_an_interactive_shell_has_ranks() {
        let step = "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1 SLURM_TASK_PID=";
        assert_eq!(detect(&format!("{step}77")), Some((0, Some(4))));
        assert_eq!(detect(&format!("{step}78")), None);
    }

    #[test]
    fn a_batch_script_a_shell_and_a_single_rank_are_on_their_own() {
        assert_eq!(detect("SLURM_PROCID=0 SLURM_NTASKS=16 SLURM_JOB_ID=9"), None);
        assert_eq!(detect("SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1 PMIX_RANK=0"), None);
        assert_eq!(detect("OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1 PMIX_RANK=0"), None);
    }
}
