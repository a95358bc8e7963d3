//! The thread pool, and when work is worth sharing.

use super::default_threads;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How long an idle thread watches for the next task. Waking it would take as long as most tasks do.
const WATCH: Duration = Duration::from_micros(300);

/// Starts the thread pool, by default with this process's share of the cores. Call it before any parallel work.
pub fn start_threads(threads: Option<usize>) -> Result<(), String> {
    let threads = threads.or(default_threads().map(usize::from)).unwrap_or(0);
    // With the caller as one of the threads, handing over a task needs no sleep and wake-up.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
    pool.build_global().map_err(|error| format!("cannot start {threads} threads: {error}"))
}

/// For a rank that may be asked again.
pub fn start_threads_once(threads: Option<usize>) -> Result<(), String> {
    static STARTED: OnceLock<Result<(), String>> = OnceLock::new();
    STARTED.get_or_init(|| start_threads(threads)).clone()
}

/// Whether there are threads to share short tasks with. If so, keeps them awake for the tasks that follow.
pub fn share_work() -> bool {
    static WATCHING: AtomicUsize = AtomicUsize::new(0);
    let others = rayon::current_num_threads() - 1;
    if WATCHING.fetch_update(Relaxed, Relaxed, |count| (count < others).then_some(count + 1)).is_ok() {
        let caller = rayon::current_thread_index();
        rayon::spawn(move || {
            let mut last_task = Instant::now();
            while rayon::current_thread_index() != caller && last_task.elapsed() < WATCH {
                match rayon::yield_now() {
                    Some(rayon::Yield::Executed) => last_task = Instant::now(),
                    _ => std::thread::yield_now(),
                }
            }
            WATCHING.fetch_sub(1, Relaxed);
        });
    }
    others > 0
}

/// Runs both, side by side if that pays.
pub fn both<A: Send, B: Send>(
    pays: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if pays { rayon::join(a, b) } else { (a(), b()) }
}
