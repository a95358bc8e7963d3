//! Requests to stop a run cleanly: signals, and a time limit.

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::flag;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

const SIGNALS: [(i32, &str); 3] = [(SIGTERM, "SIGTERM"), (SIGINT, "SIGINT"), (SIGUSR1, "SIGUSR1")];

/// The default one is never raised.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    raised: Arc<AtomicBool>,
    /// The number of the signal that raised it, or zero.
    signal: Arc<AtomicUsize>,
}

impl Stop {
    /// Raised by SIGTERM, SIGINT or SIGUSR1. A second SIGINT ends the process at once.
    pub fn on_signals() -> Self {
        let stop = Self::default();
        let register = || -> std::io::Result<_> {
            let interrupted = Arc::new(AtomicBool::new(false));
            flag::register_conditional_default(SIGINT, interrupted.clone())?;
            flag::register(SIGINT, interrupted)?;
            for (signal, _) in SIGNALS {
                flag::register_usize(signal, stop.signal.clone(), signal as usize)?;
                flag::register(signal, stop.raised.clone())?;
            }
            // Once this is caught, a limit on file size is an error of the write, as a full disk is.
            flag::register(SIGXFSZ, Arc::default())
        };
        register().expect("these signals can be caught");
        stop
    }

    pub fn raise_after(&self, limit: Duration) {
        let raised = self.raised.clone();
        std::thread::spawn(move || {
            std::thread::sleep(limit);
            raised.store(true, Ordering::SeqCst);
        });
    }

    pub fn flag(&self) -> &AtomicBool {
        &self.raised
    }

    /// What raised it, in words that can follow "stopped by".
    pub fn cause(&self) -> &'static str {
        let number = self.signal.load(Ordering::SeqCst) as i32;
        SIGNALS.iter().find(|(signal, _)| *signal == number).map_or("the time limit", |(_, name)| name)
    }
}
