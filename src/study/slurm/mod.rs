//! Slurm scripts for one run or an array of runs, which requeue themselves until they have finished.

mod array_limit;
mod words;

pub use array_limit::{USUAL_ARRAY_LIMIT, array_limit};
pub use words::absolute;

use crate::job::memory;
use crate::output::files::write_whole;
use crate::output::layout::HISTORY;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use words::{directive_word, shell_word, shell_words};

const FUNCTIONS: &str = include_str!("functions.sh");
const ARRAY: &str = include_str!("array.sh");

/// Debian's Open MPI, like most, starts under `srun` only through PMIx.
const USUAL_LAUNCHER: [&str; 2] = ["srun", "--mpi=pmix"];
const LONGEST_NOTICE: Duration = Duration::from_secs(300);
/// The wall time that has no end.
pub const UNLIMITED: Duration = Duration::MAX;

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
    pub launcher: Option<Vec<String>>,
    /// Further options for `sbatch`, each in its words.
    pub options: Vec<Vec<String>>,
}

impl Resources {
    /// On the fullest node.
    fn ranks_on_a_node(&self) -> usize {
        self.ranks.div_ceil(self.nodes)
    }

    /// Lines for ranks that do not divide by the nodes: srun would warn of it, and mpirun would fill every node.
    fn uneven_spread(&self) -> String {
        let (fewest, fuller) = (self.ranks / self.nodes, self.ranks % self.nodes);
        if fuller == 0 {
            return String::new();
        }
        let (most, others) = (fewest + 1, self.nodes - fuller);
        format!(
            "unset SLURM_NTASKS_PER_NODE\nexport SLURM_TASKS_PER_NODE='{most}(x{fuller}),{fewest}(x{others})'\n"
        )
    }

    fn notice_seconds(&self) -> u64 {
        let usual = self.time.map_or(LONGEST_NOTICE, |time| LONGEST_NOTICE.min(time / 5));
        self.notice.unwrap_or(usual).as_secs().clamp(1, u16::MAX.into())
    }
}

/// One `cicatrix run`.
#[derive(Clone, Debug)]
pub struct Task {
    pub folder: PathBuf,
    /// Its own arguments, such as `--set=KEY=VALUE`.
    pub arguments: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Batch {
    pub job: PathBuf,
    /// Arguments that every run gets.
    pub common: Vec<String>,
    pub resources: Resources,
    /// Of the largest run, for the estimate of memory.
    pub size: memory::Size,
    /// The start of each log's path; the job's number and `.log` are added. Its folder must exist.
    pub log: PathBuf,
    /// Whether the first start replaces earlier results. Every other start resumes.
    pub overwrite: bool,
    /// More than one make a job array, and their folders must lie side by side.
    pub tasks: Vec<Task>,
    /// The most tasks that the array may have.
    pub array_limit: usize,
    /// The arguments of a further `cicatrix` command that ends each task of the array, if any.
    pub afterwards: Vec<String>,
}

impl Batch {
    pub fn script(&self) -> Result<String, String> {
        let program =
            std::env::current_exe().map_err(|error| format!("cannot find this program's file: {error}"))?;
        let Resources { ranks, threads, launcher, .. } = &self.resources;
        let usual_launcher = if *ranks > 1 { USUAL_LAUNCHER.map(String::from).into() } else { Vec::new() };
        let start = if self.overwrite {
            "start=--overwrite\nif (( ${SLURM_RESTART_COUNT:-0} > 0 )); then start=--resume; fi"
        } else {
            "start=--resume"
        };
        // One task of an array has the number of the whole array, so that number would requeue them all.
        let itself = if self.array_size() > 1 {
            "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
        } else {
            "$SLURM_JOB_ID"
        };
        let afterwards = match &self.afterwards[..] {
            [] => String::new(),
            words => format!("\"$cicatrix\" {}\n", shell_words(words)),
        };
        Ok(format!(
            "#!/bin/bash\n# Written by cicatrix {version}.\n{directives}\n\
             cicatrix={program}\nlauncher=({launcher})\nthreads={threads}\njob={job}\noptions=({options})\n\
             {start}\nself={itself}\npatience={patience}\nhistory={HISTORY}\n{uneven}\n\
             {FUNCTIONS}\n{runs}{afterwards}exit \"$status\"\n",
            version = env!("CARGO_PKG_VERSION"),
            directives = self.directives()?,
            program = shell_word(&absolute(&program)?),
            launcher = shell_words(launcher.as_ref().unwrap_or(&usual_launcher)),
            job = shell_word(&absolute(&self.job)?),
            options = shell_words(&self.common),
            patience = self.resources.notice_seconds() / 2,
            uneven = self.resources.uneven_spread(),
            runs = self.runs()?,
        ))
    }

    /// The jobs that share the runs.
    pub fn array_size(&self) -> usize {
        self.tasks.len().min(self.array_limit)
    }

    fn directives(&self) -> Result<String, String> {
        let asked = &self.resources;
        let array = self.array_size() > 1;
        // Slurm has no way to name a log whose path holds one of these; its default then applies.
        let log =
            Some(absolute(&self.log)?).filter(|path| !path.contains(|c: char| c == '\\' || c.is_control()));
        let number = if array { "%A_%a" } else { "%j" };
        let settings = [
            ("job-name", Some(self.job.file_stem().unwrap_or_default().to_string_lossy().into())),
            ("array", array.then(|| format!("0-{}", self.array_size() - 1))),
            ("nodes", Some(asked.nodes.to_string())),
            ("ntasks", Some(asked.ranks.to_string())),
            ("ntasks-per-node", Some(asked.ranks_on_a_node().to_string())),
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
            ("signal", Some(format!("B:USR1@{}", asked.notice_seconds()))),
        ];
        let given = settings
            .into_iter()
            .filter_map(|(key, value)| Some(format!("--{key}={}", directive_word(&value?))));
        let further =
            |words: &Vec<String>| Vec::from_iter(words.iter().map(|word| directive_word(word))).join(" ");
        let all = given.chain(["--requeue".into()]).chain(asked.options.iter().map(further));
        Ok(all.map(|option| format!("#SBATCH {option}\n")).collect())
    }

    /// Bytes on the fullest node, with a quarter to spare.
    fn node_memory(&self) -> u64 {
        self.size.bytes(self.resources.ranks_on_a_node(), self.resources.ranks) / 4 * 5
    }

    /// The lines that do the runs. Slurm takes 4 MB of script, so a run's line holds only what is its own.
    fn runs(&self) -> Result<String, String> {
        if let [Task { folder, arguments }] = &self.tasks[..] {
            let solve = format!("solve {}", shell_words(arguments));
            let folder = shell_word(&absolute(folder)?);
            return Ok(format!("out={folder}\n{}\nrequeue_if_out_of_time\n", solve.trim_end()));
        }
        let results = self.tasks.first().and_then(|task| task.folder.parent()).unwrap_or(Path::new("."));
        let (results, runs, tasks) = (shell_word(&absolute(results)?), self.tasks.len(), self.array_size());
        let mut text = format!("results={results}\nruns={runs}\ntasks={tasks}\n");
        text += if tasks > 1 { "first=$SLURM_ARRAY_TASK_ID\n" } else { "first=0\n" };
        text += "choose() {\n    case $1 in\n";
        for (index, Task { folder, arguments }) in self.tasks.iter().enumerate() {
            let name = shell_word(&folder.file_name().unwrap_or_default().to_string_lossy());
            text += &format!("    {index}) out=$results/{name}; varied=({}) ;;\n", shell_words(arguments));
        }
        Ok(text + "    esac\n}\n\n" + ARRAY)
    }

    /// Saves the script under `path` and hands it to `sbatch`. Returns what `sbatch` printed.
    pub fn submit(&self, path: &Path) -> Result<String, String> {
        write_whole(path, self.script()?).map_err(|error| error.to_string())?;
        let kept = format!("the script is in {}", path.display());
        // Inherited from a requeued job, the count would make the first start look like a later one.
        let output = Command::new("sbatch").arg(absolute(path)?).env_remove("SLURM_RESTART_COUNT").output();
        let output = output.map_err(|error| {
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

fn clock(time: Duration) -> String {
    if time == UNLIMITED {
        return "UNLIMITED".into();
    }
    let seconds = time.as_secs().max(1);
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
