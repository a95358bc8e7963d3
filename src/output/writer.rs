//! The thread that writes behind the solve.

use super::files::OutputError;
use super::recorder::Recorder;
use super::summary::Execution;
use crate::analysis::step::Step;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, SyncSender};
use std::thread::{Scope, ScopedJoinHandle};

/// Steps come a few at a time, and may wait to be written. These bound the memory, and what a kill can lose.
const QUEUED_STEPS: usize = 4;
const QUEUED_NODES: usize = 1_100_000;

pub struct Writer<'scope, 'a> {
    queue: SyncSender<(Step, Execution)>,
    thread: ScopedJoinHandle<'scope, (Recorder<'a>, Result<(), OutputError>)>,
}

impl<'scope, 'a: 'scope> Writer<'scope, 'a> {
    /// For a mesh of this many nodes.
    pub fn spawn(scope: &'scope Scope<'scope, '_>, mut recorder: Recorder<'a>, nodes: usize) -> Self {
        let (queue, steps) = mpsc::sync_channel((QUEUED_NODES / nodes).min(QUEUED_STEPS));
        let thread = scope.spawn(move || {
            let written =
                steps.into_iter().try_for_each(|(step, execution)| recorder.record(step, execution));
            (recorder, written)
        });
        Self { queue, thread }
    }

    /// Breaks once writing has failed.
    pub fn send(&self, step: Step, execution: Execution) -> ControlFlow<()> {
        match self.queue.send((step, execution)) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    }

    /// Waits for the last step, and tells whether every step was written.
    pub fn join(self) -> (Recorder<'a>, Result<(), OutputError>) {
        drop(self.queue);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
