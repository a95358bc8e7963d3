//! What a run says while it works: a bar on a terminal, plain lines in a batch log.

use super::answer::reading;
use super::console::Console;
use super::history::{self, Channel};
use crate::analysis::model::Model;
use crate::analysis::step::Record;
use indicatif::ProgressBar;
use std::io::Write;
use std::time::{Duration, Instant};

/// A log gets about this many lines of steps, and more only to show that a slow run is alive.
const LOG_LINES: usize = 100;
const LONGEST_SILENCE: Duration = Duration::from_secs(10);

/// How much a run writes to standard error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    #[default]
    Silent,
    Warnings,
    Progress,
}

/// Writes a line to standard error. Unlike `eprintln!` it survives a closed pipe, or a log on a full disk.
pub fn say(line: &str) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn warn(warning: &str) {
    say(&format!("warning: {}", warning.trim_end()));
}

pub struct Progress<'a> {
    model: &'a Model,
    channels: Vec<Channel>,
    steps: usize,
    console: &'a Console,
    bar: Option<ProgressBar>,
    last_line: Instant,
}

impl<'a> Progress<'a> {
    pub fn new(model: &'a Model, console: &'a Console, finished_steps: usize) -> Self {
        let steps = model.step_count();
        let bar = console.bar_of_steps(steps, finished_steps);
        Self { model, channels: history::channels(model), steps, console, bar, last_line: Instant::now() }
    }

    pub fn step(&mut self, record: &Record, warnings: &[String]) {
        warnings.iter().for_each(|warning| self.console.warn(warning));
        let Some(stage) = record.stage.filter(|_| self.console.verbosity == Verbosity::Progress) else {
            return;
        };
        let values = self.channels.iter().zip(history::channel_values(self.model, record));
        let readings: Vec<_> = values.map(|(channel, value)| reading(channel, value)).collect();
        let state = format!("{}: {}", self.model.stages[stage].name, readings.join(", "));
        if let Some(bar) = &self.bar {
            bar.set_message(state);
            bar.set_position(record.step as u64);
        } else if record.step.is_multiple_of(self.steps.div_ceil(LOG_LINES))
            || self.last_line.elapsed() > LONGEST_SILENCE
        {
            self.console.say(&format!(
                "step {}/{} {state}; iterations: {}",
                record.step, self.steps, record.iterations
            ));
            self.last_line = Instant::now();
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.console.clear();
    }
}
