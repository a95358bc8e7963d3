//! Slurm scripts for one run or an array of runs, which requeue themselves until they have finished.

use crate::job::memory;
use crate::output::files::write_whole;
use crate::output::layout::HISTORY;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

/// Debian's Open MPI, like most, starts under `srun` only through PMIx.
const USUAL_LAUNCHER: &str = "srun --mpi=pmix";
const LONGEST_NOTICE: Duration = Duration::from_secs(300);

/// What each run asks of the cluster. `None` leaves the choice to the cluster, or to an estimate.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Resources {
    pub nodes: usize,
    /// In all.
    pub ranks: usize,
    /// For each rank.
    pub threads: usize,
    /// On each node.
    pub gpus: usize,
    pub partition: Option<String>,
    pub account: Option<String>,
    pub time: Option<Duration>,
    /// How long before the end of its time the run is told to stop.
    pub notice: Option<Duration>,
    /// On each node, as Slurm writes it.
    pub memory: Option<String>,
    /// The command that starts the ranks.
    pub launcher: Option<String>,
    /// Further options for `sbatch`.
    pub options: Vec<String>,
}

/// One `cicatrix run`.
#[derive(Clone, Debug)]
pub struct Task {
    pub job: PathBuf,
    pub folder: PathBuf,
    /// Further arguments, such as `--set=KEY=VALUE`.
    pub arguments: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Batch {
    pub name: String,
    pub resources: Resources,
    /// Of the largest run, for the estimate of memory.
    pub unknowns: usize,
    /// The start of each log's path; the job's number and `.log` are added. Its folder must exist.
    pub log: PathBuf,
    /// Whether the first start replaces earlier results. Every other start resumes.
    pub overwrite: bool,
    /// More than one make a job array.
    pub tasks: Vec<Task>,
    /// The arguments of a further `cicatrix` command that follows each run, if any.
    pub afterwards: Vec<String>,
}

impl Batch {
    pub fn script(&self) -> Result<String, String> {
        let program =
            std::env::current_exe().map_err(|error| format!("cannot find this program's file: {error}"))?;
        let Resources { ranks, threads, launcher, .. } = &self.resources;
        let launcher = launcher.as_deref().unwrap_or(if *ranks > 1 { USUAL_LAUNCHER } else { "" });
        let start = if self.overwrite {
            "start=--overwrite\nif (( ${SLURM_RESTART_COUNT:-0} > 0 )); then start=--resume; fi"
        } else {
            "start=--resume"
        };
        let afterwards = match &self.afterwards[..] {
            [] => String::new(),
            words => format!("\"$cicatrix\" {}\n", shell_words(words.iter().map(String::as_str))),
        };
        Ok(format!(
            "#!/bin/bash\n# Written by cicatrix {version}.\n{directives}\n\
             cicatrix={program}\nlauncher=({launcher})\nthreads={threads}\n{start}\n{tasks}\n\
             history=$out/{HISTORY}\n\n{RUN}{afterwards}{REQUEUE}",
            version = env!("CARGO_PKG_VERSION"),
            directives = self.directives()?,
            program = shell_word(&absolute(&program)?),
            launcher = shell_words(launcher.split_whitespace()),
            tasks = self.task_variables()?,
        ))
    }

    fn directives(&self) -> Result<String, String> {
        let asked = &self.resources;
        let array = self.tasks.len() > 1;
        let notice =
            asked.notice.unwrap_or(asked.time.map_or(LONGEST_NOTICE, |time| LONGEST_NOTICE.min(time / 5)));
        // Slurm has no way to name a log whose path holds one of these; its default then applies.
        let log =
            Some(absolute(&self.log)?).filter(|path| !path.contains(|c: char| c == '\\' || c.is_control()));
        let number = if array { "%A_%a" } else { "%j" };
        let settings = [
            ("job-name", Some(self.name.clone())),
            ("array", array.then(|| format!("0-{}", self.tasks.len() - 1))),
            ("nodes", Some(asked.nodes.to_string())),
            ("ntasks", Some(asked.ranks.to_string())),
            ("cpus-per-task", Some(asked.threads.to_string())),
            ("gres", (asked.gpus > 0).then(|| format!("gpu:{}", asked.gpus))),
            (
                "mem",
                Some(
                    asked
                        .memory
                        .clone()
                        .unwrap_or_else(|| format!("{}M", self.node_memory().div_ceil(1 << 20))),
                ),
            ),
            ("time", asked.time.map(clock)),
            ("partition", asked.partition.clone()),
            ("account", asked.account.clone()),
            ("output", log.map(|path| format!("{}{number}.log", path.replace('%', "%%")))),
            ("open-mode", Some("append".into())),
            ("signal", Some(format!("B:USR1@{}", notice.as_secs().clamp(1, u16::MAX.into())))),
        ];
        let given = settings
            .into_iter()
            .filter_map(|(key, value)| Some(format!("--{key}={}", directive_word(&value?))));
        let all = given
            .chain(["--requeue".into()])
            .chain(asked.options.iter().map(|option| directive_word(option)));
        Ok(all.map(|option| format!("#SBATCH {option}\n")).collect())
    }

    /// Bytes on the fullest node, with a quarter to spare.
    fn node_memory(&self) -> u64 {
        let Resources { nodes, ranks, .. } = self.resources;
        ranks.div_ceil(nodes) as u64 * memory::needed(self.unknowns, ranks) / 4 * 5
    }

    fn task_variables(&self) -> Result<String, String> {
        let variables = |task: &Task| -> Result<[String; 3], String> {
            Ok([
                format!("job={}", shell_word(&absolute(&task.job)?)),
                format!("out={}", shell_word(&absolute(&task.folder)?)),
                format!("options=({})", shell_words(task.arguments.iter().map(String::as_str))),
            ])
        };
        if let [task] = &self.tasks[..] {
            return Ok(variables(task)?.join("\n"));
        }
        let mut text = "case $SLURM_ARRAY_TASK_ID in\n".to_owned();
        for (index, task) in self.tasks.iter().enumerate() {
            text += &format!("    {index}) {} ;;\n", variables(task)?.join("; "));
        }
        Ok(text + "esac")
    }

    /// Saves the script under `path` and hands it to `sbatch`. Returns what `sbatch` printed.
    pub fn submit(&self, path: &Path) -> Result<String, String> {
        write_whole(path, self.script()?).map_err(|error| error.to_string())?;
        let kept = format!("the script is in {}", path.display());
        let output = Command::new("sbatch").arg(absolute(path)?).output().map_err(|error| {
            format!("cannot start sbatch: {error}\n  = submit from a node that has Slurm; {kept}")
        })?;
        let [printed, complaint] =
            [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        if !output.status.success() {
            return Err(format!("Slurm did not take the job:\n{}\n  = {kept}", complaint.trim_end()));
        }
        Ok(format!("{complaint}{printed}").trim_end().into())
    }
}

const RUN: &str = r#"# Slurm sends USR1 shortly before the time ends, and TERM when the job is cancelled.
stop() {
    signal=$1
    trap '' USR1 TERM
    kill -USR1 "$run"
}
rows() { cat "$history" 2>/dev/null | wc -l; }

rows_before=$(rows)
signal=
export SRUN_CPUS_PER_TASK=$threads
"${launcher[@]}" "$cicatrix" run "$job" --out "$out" --threads "$threads" "${options[@]}" "$start" &
run=$!
trap 'stop USR1' USR1
trap 'stop TERM' TERM
wait "$run"
status=$?
# A signal cuts the first wait short.
if [[ $signal ]]; then
    wait "$run"
    status=$?
fi
"#;

const REQUEUE: &str = r#"
# 0, 1 and 2 are final: finished, could not go on, bad input.
if [[ $signal == USR1 ]] && (( status > 2 )); then
    if (( ${SLURM_RESTART_COUNT:-0} > 0 && $(rows) == rows_before )); then
        echo "No step was finished in this job's time. Submit again with --resume and a longer --time." >&2
    else
        echo "Requeueing job $SLURM_JOB_ID." >&2
        scontrol requeue "$SLURM_JOB_ID"
    fi
fi
exit "$status"
"#;

pub fn absolute(path: &Path) -> Result<String, String> {
    let whole =
        std::path::absolute(path).map_err(|error| format!("cannot locate {}: {error}", path.display()))?;
    let text = whole.into_os_string().into_string();
    text.map_err(|_| {
        format!("the path {} is not UTF-8, so a script cannot name it: rename it", path.display())
    })
}

fn clock(time: Duration) -> String {
    let seconds = time.as_secs().max(1);
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

fn is_plain(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-+=:,./@%".contains(c))
}

fn shell_word(text: &str) -> String {
    if is_plain(text) { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

fn shell_words<'a>(words: impl Iterator<Item = &'a str>) -> String {
    words.map(shell_word).collect::<Vec<_>>().join(" ")
}

/// `sbatch` reads quotes and backslashes but expands nothing. A line break would end the comment.
fn directive_word(text: &str) -> String {
    if is_plain(text) {
        return text.into();
    }
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"").replace(char::is_control, " "))
}
