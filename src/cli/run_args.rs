//! The arguments that `run` shares with the commands that start runs.

use super::failure::Failure;
use crate::analysis::Strategy;
use crate::job::units::{self, Dimension};
use crate::kernels::{Backend, name_devices};
use crate::output::{Existing, layout};
use clap::builder::NonEmptyStringValueParser;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(Clone, Debug, clap::Args)]
pub struct FolderArgs {
    /// The output folder [default: the job's name + .out]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub out: Option<PathBuf>,
    /// Go on after the last finished step in the folder, or start if there is none
    #[arg(long, conflicts_with = "overwrite")]
    pub resume: bool,
    /// Replace the results in the folder; other files in it are kept
    #[arg(long)]
    pub overwrite: bool,
}

impl FolderArgs {
    pub fn folder(&self, job: &Path) -> Result<PathBuf, Failure> {
        let by_name = || Path::new(job.file_stem().unwrap_or_default()).with_added_extension("out");
        let folder = self.out.clone().unwrap_or_else(by_name);
        let is_own_copy =
            matches!((job.canonicalize(), folder.join(layout::JOB).canonicalize()), (Ok(a), Ok(b)) if a == b);
        if is_own_copy && !folder.join(layout::CHECKPOINT_JOB).exists() {
            return Err(Failure::Input(format!(
                "the run would write over its own job file, {}: choose another folder with --out",
                job.display()
            )));
        }
        Ok(folder)
    }

    pub fn existing(&self) -> Existing {
        match (self.resume, self.overwrite) {
            (true, _) => Existing::Resume,
            (_, true) => Existing::Overwrite,
            _ => Existing::Refuse,
        }
    }
}

#[derive(Clone, Debug, clap::Args)]
pub struct DeviceArgs {
    /// The GPU adapter, by its number in `cicatrix devices` or a part of its name; ranks take turns in a list
    #[arg(long = "device", value_name = "ADAPTER,…", value_delimiter = ',', value_parser = NonEmptyStringValueParser::new())]
    named: Vec<String>,
}

impl DeviceArgs {
    fn checked(&self, backends: &[Backend]) -> Result<&[String], Failure> {
        if !self.named.is_empty() && backends.iter().all(|&backend| backend == Backend::Cpu) {
            return Err(Failure::input(
                "--device names a GPU, but --backend cpu uses none: drop one of them",
            ));
        }
        Ok(&self.named)
    }

    /// Call before a back end is opened.
    pub fn apply(&self, backends: &[Backend]) -> Result<(), Failure> {
        self.checked(backends).map(name_devices)
    }
}

#[derive(Clone, Debug, clap::Args)]
pub struct SolverArgs {
    /// Where the element work is done
    #[arg(long, value_enum, default_value_t)]
    pub backend: Backend,
    #[command(flatten)]
    device: DeviceArgs,
    /// How the Newton systems are solved
    #[arg(long, value_enum, default_value_t)]
    pub strategy: Strategy,
    /// Threads of each process [default: every core that it may use]
    #[arg(long, value_name = "N", value_parser = thread_count)]
    pub threads: Option<NonZeroUsize>,
}

impl SolverArgs {
    /// The back end, device and strategy, as arguments for another `cicatrix run`.
    pub fn choices(&self) -> Result<Vec<String>, Failure> {
        let (backend, strategy) = (self.backend, self.strategy);
        let flags = [format!("--backend={backend:?}"), format!("--strategy={strategy:?}")];
        let devices = self.device.checked(&[backend])?.iter().map(|name| format!("--device={name}"));
        Ok(flags.iter().map(|flag| flag.to_lowercase()).chain(devices).collect())
    }

    /// Sets this process's device and threads. Call before any parallel work.
    pub fn apply(&self) -> Result<(), Failure> {
        self.device.apply(&[self.backend])?;
        crate::ranks::start_threads(self.threads.map(usize::from)).map_err(Failure::Input)
    }
}

pub fn thread_count(text: &str) -> Result<NonZeroUsize, String> {
    let count = text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= 4096);
    count.ok_or_else(|| "give a whole number from 1 to 4096".into())
}

/// Reads a time with its unit, or as Slurm writes it: HOURS:MINUTES:SECONDS, after DAYS- if there are any.
pub fn duration(text: &str) -> Result<Duration, String> {
    let seconds =
        if text.contains(':') { clock_seconds(text) } else { units::parse(text, Dimension::Time).ok() };
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| "give a time with its unit, as in 90s, 30min or 12h, or as in 1-12:00:00".into())
}

fn clock_seconds(text: &str) -> Option<f64> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let parts =
        std::iter::once(days).chain(clock.split(':')).map(|part| part.parse::<u32>().ok().map(f64::from));
    let [days, hours, minutes, seconds] = parts.collect::<Option<Vec<_>>>()?.try_into().ok()?;
    Some(((days * 24.0 + hours) * 60.0 + minutes) * 60.0 + seconds)
}

#[cfg(test)]
mod tests {
    use super::duration;

    #[test]
    fn a_time_needs_its_unit_or_the_whole_clock() {
        for (text, seconds) in [("90s", 90), ("30 min", 1800), ("02:00:05", 7205), ("1-12:00:00", 129_600)] {
            assert_eq!(duration(text).unwrap().as_secs(), seconds);
        }
        for text in ["30", "12:00", "-5 s", "3 mm", "1e300 h"] {
            assert!(duration(text).is_err(), "{text}");
        }
    }
}
