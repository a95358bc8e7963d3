//! Messages between rank 0 and the workers. Arrays travel as they lie in memory.

use super::protocol::Command;
use crate::linear::distributed::usage::usage;
use crate::linear::ranks;
use bytemuck::Pod;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Equivalence, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// MPI counts to 2³¹ only, so messages are counted in words.
type Word = u32;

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

pub fn lock() -> MutexGuard<'static, Link> {
    LINK.get().expect("MPI has started").lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn workers() -> Range<usize> {
    1..ranks()
}

impl Link {
    pub fn send<T: Pod>(&self, rank: usize, values: &[T]) {
        let (world, words) = (SimpleCommunicator::world(), bytemuck::cast_slice::<T, Word>(values));
        mpi::request::scope(|scope| {
            let mut request = Some(world.process_at_rank(rank as i32).immediate_send(scope, words));
            self.wait(|| {
                request = request.take()?.test().err();
                request.is_none().then_some(())
            });
        });
        count(words);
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

    /// Sends something small that is no plain array.
    pub fn tell(&self, rank: usize, message: &impl Serialize) {
        let mut text = serde_json::to_vec(message).expect("messages are plain data");
        text.resize(text.len().next_multiple_of(size_of::<Word>()), b' ');
        self.send(
            rank,
            &text.as_chunks().0.iter().map(|&bytes| Word::from_ne_bytes(bytes)).collect::<Vec<_>>(),
        );
    }

    pub fn hear<T: DeserializeOwned>(&self, rank: usize) -> T {
        serde_json::from_slice(bytemuck::cast_slice(&self.receive::<Word>(rank)))
            .expect("all ranks run the same version of cicatrix")
    }

    pub fn command(&self, command: &Command) {
        workers().for_each(|rank| self.tell(rank, command));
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
    let traffic = &mut usage().traffic;
    traffic.messages += 1;
    traffic.bytes += size_of_val(words) as u64;
}
