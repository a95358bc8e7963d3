//! The arguments of the commands that submit to Slurm.

use super::failure::Failure;
use super::run_args::duration;
use crate::study::slurm::{Resources, UNLIMITED};
use std::num::NonZeroUsize;
use std::time::Duration;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Slurm")]
pub struct SlurmArgs {
    /// Nodes for a run
    #[arg(long, value_name = "N", default_value = "1")]
    nodes: NonZeroUsize,
    /// MPI ranks on all nodes together [default: one a node]
    #[arg(long, value_name = "N")]
    ranks: Option<NonZeroUsize>,
    /// GPUs on each node
    #[arg(long, value_name = "N", default_value_t = 0)]
    gpus: usize,
    /// The partition, or queue
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// Wall time of each start, as in 12h or UNLIMITED, or as sbatch takes it [default: the partition's]
    #[arg(long, value_name = "TIME", value_parser = wall_time)]
    time: Option<Duration>,
    /// How long before its time ends the run is told to stop [default: a fifth of it, at most 5min]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    notice: Option<Duration>,
    /// Memory on each node, as in 64G [default: estimated from the job]
    #[arg(long, value_name = "SIZE")]
    memory: Option<String>,
    /// What starts the ranks, as in "mpirun --bind-to none" [default: srun --mpi=pmix]
    #[arg(long, value_name = "COMMAND")]
    launcher: Option<String>,
    /// More options for sbatch, as in --sbatch="--qos long" (repeatable)
    #[arg(long = "sbatch", value_name = "OPTION", allow_hyphen_values = true)]
    options: Vec<String>,
}

impl SlurmArgs {
    pub fn resources(&self, threads: Option<NonZeroUsize>) -> Result<Resources, Failure> {
        let Self { nodes, ranks, gpus, partition, account, time, notice, memory, launcher, options } =
            self.clone();
        let (nodes, ranks) = (nodes.get(), ranks.unwrap_or(nodes).get());
        if ranks < nodes {
            return Err(Failure::Input(format!(
                "--ranks counts the ranks on all nodes: give at least {nodes}"
            )));
        }
        if time.zip(notice).is_some_and(|(time, notice)| notice >= time) {
            return Err(Failure::Input(
                "--notice leaves no time to work: make it shorter than --time".into(),
            ));
        }
        let threads = threads.map_or(1, NonZeroUsize::get);
        let launcher = launcher.map(|command| words("--launcher", &command)).transpose()?;
        let options = sbatch_options(&options)?;
        Ok(Resources {
            nodes,
            ranks,
            threads,
            gpus,
            partition,
            account,
            time,
            notice,
            memory,
            launcher,
            options,
        })
    }
}

fn words(flag: &str, text: &str) -> Result<Vec<String>, Failure> {
    shlex::split(text).ok_or_else(|| Failure::Input(format!("{flag} {text}: a quote is left open; close it")))
}

/// The words of each option, from texts such as `--qos long`, `-C gpu --exclusive` or `--comment=a dam`.
fn sbatch_options(texts: &[String]) -> Result<Vec<Vec<String>>, Failure> {
    let is_option =
        |word: &str| word.strip_prefix('-').is_some_and(|rest| !rest.starts_with(char::is_numeric));
    let mut options: Vec<Vec<String>> = Vec::new();
    for text in texts {
        // One option with `=` takes all the rest as its value, unless that is quoted.
        let is_whole = text.split_once('=').is_some_and(|(name, value)| {
            name.starts_with("--")
                && !name.contains(char::is_whitespace)
                && !value.starts_with(['"', '\''])
                && !text.split_whitespace().skip(1).any(is_option)
        });
        for word in if is_whole { vec![text.clone()] } else { words("--sbatch", text)? } {
            match options.last_mut() {
                _ if is_option(&word) => options.push(vec![word]),
                Some(last) if last.len() == 1 && !last[0].starts_with("--") => last.push(word),
                Some(last) if last.len() == 1 && !last[0].contains('=') => last[0] += &format!("={word}"),
                _ => {
                    return Err(Failure::Input(format!(
                        "--sbatch {text}: `{word}` belongs to no option\n  \
                         = write it as in --sbatch=\"--qos long\", with quotes around a value that has spaces"
                    )));
                }
            }
        }
    }
    Ok(options)
}

/// Also reads sbatch's short forms: MINUTES, MINUTES:SECONDS, DAYS-HOURS and DAYS-HOURS:MINUTES.
fn wall_time(text: &str) -> Result<Duration, String> {
    if ["UNLIMITED", "INFINITE", "0", "-1"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
        return Ok(UNLIMITED);
    }
    let numeric = text.chars().all(|c| c.is_ascii_digit() || c == ':' || c == '-');
    let whole = match (numeric, text.contains('-'), text.matches(':').count()) {
        (true, false, 0) => format!("0:{text}:0"),
        (true, false, 1) => format!("0:{text}"),
        (true, true, 0) => format!("{text}:0:0"),
        (true, true, 1) => format!("{text}:0"),
        _ => text.into(),
    };
    duration(&whole).and_then(|time| {
        if time.is_zero() { Err("give a time above zero, or UNLIMITED".into()) } else { Ok(time) }
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn sbatch_options_are_read_as_they_would_be_typed() {
        let read = |texts: &[&str]| {
            let options =
                super::sbatch_options(&Vec::from_iter(texts.iter().map(|&text| text.into()))).ok()?;
            Some(Vec::from_iter(options.iter().map(|words| words.join("+"))).join("|"))
        };
        for (text, options) in [
            ("--qos long", Some("--qos=long")),
            ("--qos=long --exclusive -C 'a b' --nice -5", Some("--qos=long|--exclusive|-C+a b|--nice=-5")),
            ("--comment=Jo's dam #1", Some("--comment=Jo's dam #1")),
            ("--comment='a -b'", Some("--comment=a -b")),
            ("--export A=1", Some("--export=A=1")),
            ("qos=long", None),
            ("--comment a dam", None),
            ("--comment 'a dam", None),
        ] {
            assert_eq!(read(&[text]).as_deref(), options, "{text}");
        }
        assert_eq!(read(&["--qos", "long"]).unwrap(), "--qos=long");
    }

    #[test]
    fn wall_times_mean_what_they_mean_to_sbatch() {
        let cases = [
            ("30", 1800),
            ("2:30", 150),
            ("2:30:00", 9000),
            ("1-2", 93_600),
            ("1-0:5", 86_700),
            ("2h", 7200),
            ("UNLIMITED", u64::MAX),
            ("infinite", u64::MAX),
            ("0", u64::MAX),
        ];
        for (text, seconds) in cases {
            assert_eq!(super::wall_time(text).unwrap().as_secs(), seconds, "{text}");
        }
    }
}
