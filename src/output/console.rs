//! Standard error while a run works: the bar on a terminal, and a thread that tells of long phases.

use super::progress::{Verbosity, say, warn};
use crate::linear::{Phase, PhaseStatus};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const LOOK_EVERY: Duration = Duration::from_millis(250);
/// A shorter phase is never shown.
const LONG: Duration = Duration::from_secs(1);
/// A log hears of a phase after this much silence, or after a fifth of the phase's time, so that an hour is not 700 lines.
const SILENCE: Duration = Duration::from_secs(5);

pub struct Console {
    pub verbosity: Verbosity,
    screen: Arc<Mutex<Screen>>,
    /// The watching thread ends when this is dropped.
    _watching: Sender<()>,
}

struct Screen {
    is_terminal: bool,
    /// That of the steps, or before they begin, that of a long phase.
    steps: Option<ProgressBar>,
    phase: Option<ProgressBar>,
    last_line: Instant,
}

fn lock(screen: &Mutex<Screen>) -> MutexGuard<'_, Screen> {
    screen.lock().unwrap_or_else(PoisonError::into_inner)
}

fn bar(length: usize, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    ProgressBar::new(length as u64).with_style(style)
}

impl Console {
    pub fn new(verbosity: Verbosity) -> Self {
        let shows = verbosity == Verbosity::Progress;
        let is_terminal = shows
            && std::io::stderr().is_terminal()
            && std::env::var("TERM").is_ok_and(|kind| kind != "dumb");
        let screen =
            Arc::new(Mutex::new(Screen { is_terminal, steps: None, phase: None, last_line: Instant::now() }));
        let (watching, ended) = mpsc::channel();
        if shows {
            let screen = screen.clone();
            std::thread::spawn(move || {
                while ended.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
                    let mut screen = lock(&screen);
                    screen.show(Phase::current().filter(|phase| phase.elapsed >= LONG));
                }
            });
        }
        Self { verbosity, screen, _watching: watching }
    }

    pub fn say(&self, line: &str) {
        if self.verbosity == Verbosity::Progress {
            lock(&self.screen).write(|| say(line));
        }
    }

    pub fn warn(&self, warning: &str) {
        if self.verbosity >= Verbosity::Warnings {
            lock(&self.screen).write(|| warn(warning));
        }
    }

    /// On a terminal, the bar of the steps. It stays until [`Self::clear`].
    pub(super) fn bar_of_steps(&self, steps: usize, finished: usize) -> Option<ProgressBar> {
        self.clear();
        let mut screen = lock(&self.screen);
        screen.steps = screen.is_terminal.then(|| {
            bar(steps, "{bar:24} {pos}/{len} {elapsed} {prefix}{wide_msg}").with_position(finished as u64)
        });
        screen.steps.clone()
    }

    pub(super) fn clear(&self) {
        let screen = &mut *lock(&self.screen);
        screen.steps.take().into_iter().chain(screen.phase.take()).for_each(|bar| bar.finish_and_clear());
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.clear();
    }
}

impl Screen {
    fn write(&mut self, write: impl FnOnce()) {
        match self.steps.as_ref().or(self.phase.as_ref()) {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
        self.last_line = Instant::now();
    }

    fn show(&mut self, phase: Option<PhaseStatus>) {
        match (&self.steps, phase) {
            (Some(steps), _) => steps.set_prefix(phase.map(|phase| words(phase) + "; ").unwrap_or_default()),
            (None, Some(phase)) if self.is_terminal => {
                let bar = self.phase.get_or_insert_with(|| bar(1000, "{bar:24} {wide_msg}"));
                bar.set_position((1000.0 * phase.share.unwrap_or(0.0)) as u64);
                bar.set_message(words(phase));
            }
            (None, Some(phase)) if is_due(phase, self.last_line.elapsed()) => {
                self.write(|| say(&words(phase)))
            }
            (None, _) => self.phase.take().iter().for_each(ProgressBar::finish_and_clear),
        }
    }
}

fn is_due(phase: PhaseStatus, silence: Duration) -> bool {
    silence >= SILENCE.max(phase.elapsed / 5)
}

/// Such as "factoring the stiffness: 40% after 2 min 5 s".
fn words(PhaseStatus { name, elapsed, share }: PhaseStatus) -> String {
    let time = match elapsed.as_secs() {
        seconds @ ..60 => format!("{seconds} s"),
        seconds => format!("{} min {} s", seconds / 60, seconds % 60),
    };
    match share {
        Some(share) => format!("{name}: {:.0}% after {time}", (100.0 * share).floor()),
        None => format!("{name}: {time} so far"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_phase_is_told_ever_more_rarely() {
        let after =
            |seconds, share| PhaseStatus { name: "factoring", elapsed: Duration::from_secs(seconds), share };
        assert_eq!(words(after(125, Some(0.999))), "factoring: 99% after 2 min 5 s");
        assert_eq!(words(after(7, None)), "factoring: 7 s so far");
        let due = |seconds, silence| is_due(after(seconds, None), Duration::from_secs(silence));
        assert_eq!([due(4, 4), due(2, 5), due(600, 60), due(600, 120)], [false, true, false, true]);
    }
}
