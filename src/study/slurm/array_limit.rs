//! How many tasks one job array may have.

use std::process::Command;

/// Slurm's own default for `MaxArraySize`.
pub const USUAL_ARRAY_LIMIT: usize = 1001;

/// Asks the cluster. If it does not answer, `sbatch` will say why.
pub fn array_limit() -> usize {
    let answer = Command::new("scontrol").args(["show", "config"]).output().ok();
    answer.and_then(|answer| limit_in(&String::from_utf8_lossy(&answer.stdout))).unwrap_or(USUAL_ARRAY_LIMIT)
}

/// A cluster without arrays gets one job that does all runs.
fn limit_in(configuration: &str) -> Option<usize> {
    let settings = configuration.lines().flat_map(|line| line.split(','));
    let limits = settings.filter_map(|setting| {
        let (key, value) = setting.rsplit_once('=')?;
        let is_limit = ["MaxArraySize", "max_array_tasks"].iter().any(|name| key.trim_end().ends_with(name));
        value.trim().parse::<usize>().ok().filter(|_| is_limit)
    });
    limits.min().map(|limit| limit.max(1))
}

#[cfg(test)]
mod tests {
    use super::limit_in;

    #[test]
    fn the_tighter_of_both_settings_counts() {
        let size = "MaxArraySize            = 40001\nMaxJobCount             = 10\n";
        assert_eq!(limit_in(size), Some(40001));
        for parameters in ["max_array_tasks=500,bf_window=9", "bf_window=9,max_array_tasks=500"] {
            assert_eq!(limit_in(&format!("{size}SchedulerParameters     = {parameters}\n")), Some(500));
        }
        assert_eq!(limit_in("MaxArraySize = 0"), Some(1));
        assert_eq!(limit_in(""), None);
    }
}
