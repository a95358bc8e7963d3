//! Messages between two ranks.

use super::count_traffic;
use super::team::Word;
use bytemuck::Pod;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Equivalence, Source};

use std::sync::{Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

const LONGEST_NAP: Duration = Duration::from_millis(2);

/// The right to call MPI, which one thread has at a time.
pub struct Link {
    /// How long a wait polls without a break.
    eagerness: Duration,
}

static LINK: OnceLock<Mutex<Link>> = OnceLock::new();

/// On a `crowded` node, ranks outnumber cores, and a waiting rank keeps another from working.
pub fn open(crowded: bool) {
    LINK.get_or_init(|| {
        Mutex::new(Link { eagerness: Duration::from_micros(if crowded { 50 } else { 50_000 }) })
    });
}

/// None on a single rank.
pub fn lock() -> Option<MutexGuard<'static, Link>> {
    // The other ranks are then in the middle of a call, and would never answer another.
    Some(LINK.get()?.lock().expect("a panic has cut a call to the ranks short"))
}

impl Link {
    /// Does `meanwhile` while the values are on their way.
    pub fn send<T: Pod, R>(&self, rank: usize, values: &[T], meanwhile: impl FnOnce() -> R) -> R {
        let (world, words) = (SimpleCommunicator::world(), bytemuck::cast_slice::<T, Word>(values));
        count(words);
        mpi::request::scope(|scope| {
            let mut request = Some(world.process_at_rank(rank as i32).immediate_send(scope, words));
            let result = meanwhile();
            self.wait(|| {
                request = request.take()?.test().err();
                request.is_none().then_some(())
            });
            result
        })
    }

    pub fn receive<T: Pod>(&self, rank: usize) -> Vec<T> {
        let world = SimpleCommunicator::world();
        let (message, status) = self.wait(|| world.process_at_rank(rank as i32).immediate_matched_probe());
        let bytes = status.count(Word::equivalent_datatype()) as usize * size_of::<Word>();
        let mut values = bytemuck::zeroed_vec(bytes / size_of::<T>());
        let words = bytemuck::cast_slice_mut::<T, Word>(&mut values);
        message.matched_receive_into(words);
        count(words);
        values
    }

    /// MPI's own waits spin. This one naps, for so small a share of the time waited that little is lost by it.
    fn wait<T>(&self, mut poll: impl FnMut() -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            // A poll that takes a message in reports it only the next time.
            if let Some(result) = poll().or_else(&mut poll) {
                return result;
            }
            match start.elapsed() {
                waited if waited < self.eagerness => std::thread::yield_now(),
                waited => std::thread::sleep(LONGEST_NAP.min((waited - self.eagerness) / 32)),
            }
        }
    }
}

fn count(words: &[Word]) {
    count_traffic(|traffic| {
        traffic.messages += 1;
        traffic.bytes += size_of_val(words) as u64;
    });
}
