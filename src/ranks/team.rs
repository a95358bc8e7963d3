//! The ranks as a collective function sees them. In a serial run each exchange is nothing.

use super::link::Link;
use super::usage::Condition;
use bytemuck::Pod;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::cell::Cell;

/// Items of one message of a stream.
const STREAMED: usize = 4096;

/// All ranks must make the same exchanges in the same order, also after a failure.
pub struct Team<'a> {
    pub(super) link: Option<&'a Link>,
    /// The number of this call, and how many values it has kept.
    pub(super) call: u64,
    pub(super) kept: Cell<u32>,
}

/// MPI counts to 2³¹ only, so messages are counted in words.
pub(super) type Word = u32;

pub(super) fn encode(message: &impl Serialize) -> Vec<Word> {
    let bytes = postcard::to_stdvec(message).expect("messages are plain data");
    let mut words = vec![0; bytes.len().div_ceil(size_of::<Word>())];
    bytemuck::cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(&bytes);
    words
}

pub(super) fn decode<T: DeserializeOwned>(words: &[Word]) -> T {
    postcard::from_bytes(bytemuck::cast_slice(words)).expect("all ranks run the same version of cicatrix")
}

impl<'a> Team<'a> {
    pub(super) fn new(link: Option<&'a Link>, call: u64) -> Self {
        Self { link, call, kept: Cell::new(0) }
    }

    /// For work that lies wholly on rank 0, which then needs no call. No other rank can be given what it keeps.
    pub fn alone() -> Self {
        Self::new(None, 0)
    }

    pub fn rank(&self) -> usize {
        self.link.map_or(0, |_| super::place().rank)
    }

    pub fn size(&self) -> usize {
        self.link.map_or(1, |_| super::place().ranks)
    }

    /// Whether this is rank 0, which runs the program.
    pub fn leads(&self) -> bool {
        self.rank() == 0
    }

    fn link(&self) -> &Link {
        self.link.expect("a rank sends nothing to itself")
    }

    /// Arrays travel as they lie in memory.
    pub fn send<T: Pod>(&self, to: usize, values: &[T]) {
        self.link().send(to, values, || ());
    }

    pub fn receive<T: Pod>(&self, from: usize) -> Vec<T> {
        self.link().receive(from)
    }

    /// Sends to one rank while it receives from another, so that a ring of ranks cannot block.
    pub fn exchange<T: Pod>(&self, to: usize, values: &[T], from: usize) -> Vec<T> {
        self.link().send(to, values, || self.receive(from))
    }

    pub fn tell(&self, to: usize, message: &impl Serialize) {
        self.send(to, &encode(message));
    }

    pub fn hear<T: DeserializeOwned>(&self, from: usize) -> T {
        decode(&self.receive(from))
    }

    /// This rank's parent in a binomial tree under `root`, and its children, the nearest first.
    fn relatives(&self, root: usize) -> (Option<usize>, Vec<usize>) {
        let size = self.size();
        let own = (self.rank() + size - root) % size;
        let steps = (0..own.trailing_zeros()).map(|level| 1 << level).take_while(|step| own + step < size);
        let parent = (own > 0).then(|| ((own & (own - 1)) + root) % size);
        (parent, steps.map(|step| (own + step + root) % size).collect())
    }

    /// Gives all ranks the values of `root`.
    pub fn broadcast<T: Pod>(&self, root: usize, values: &mut Vec<T>) {
        let (parent, children) = self.relatives(root);
        parent.into_iter().for_each(|parent| *values = self.receive(parent));
        children.into_iter().rev().for_each(|child| self.send(child, values));
    }

    /// Gives all ranks the message of rank 0.
    pub fn announce<T: Serialize + DeserializeOwned>(&self, message: T) -> T {
        if self.size() == 1 {
            return message;
        }
        let mut words = if self.leads() { encode(&message) } else { Vec::new() };
        self.broadcast(0, &mut words);
        if self.leads() { message } else { decode(&words) }
    }

    /// Hands the items of rank 0 to `take` on all ranks, a few at a time, so that none must hold them all.
    pub fn stream<T: Serialize + DeserializeOwned>(
        &self,
        mut items: impl Iterator<Item = T>,
        mut take: impl FnMut(T),
    ) {
        loop {
            let some = self.announce(Vec::from_iter(items.by_ref().take(STREAMED)));
            let is_last = some.len() < STREAMED;
            some.into_iter().for_each(&mut take);
            if is_last {
                return;
            }
        }
    }

    /// Leaves the sum over all ranks on `root`, and partial sums on the others.
    pub fn sum(&self, root: usize, values: &mut [f64]) {
        let (parent, children) = self.relatives(root);
        for child in children {
            values.iter_mut().zip(self.receive::<f64>(child)).for_each(|(sum, value)| *sum += value);
        }
        parent.into_iter().for_each(|parent| self.send(parent, values));
    }

    /// Gives rank 0 the items of all ranks, in their order.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, mut items: Vec<T>) -> Vec<T> {
        let (parent, children) = self.relatives(0);
        children.into_iter().for_each(|child| items.extend(self.hear::<Vec<T>>(child)));
        parent.into_iter().for_each(|parent| self.tell(parent, &std::mem::take(&mut items)));
        items
    }

    /// Gives rank 0 a table of `count` rows, from the rows that each rank has at these `places` in it.
    pub fn assemble<T: Pod>(&self, count: usize, places: &[u32], rows: Vec<T>, width: usize) -> Vec<T> {
        if !self.leads() {
            self.send(0, places);
            self.send(0, &rows);
            return Vec::new();
        }
        if self.size() == 1 {
            return rows;
        }
        let mut table = bytemuck::zeroed_vec(count * width);
        let mut enter = |places: &[u32], rows: &[T]| {
            for (&place, row) in places.iter().zip(rows.chunks_exact(width.max(1))) {
                table[place as usize * width..][..width].copy_from_slice(row);
            }
        };
        enter(places, &rows);
        (1..self.size()).for_each(|rank| enter(&self.receive(rank), &self.receive(rank)));
        table
    }

    /// Gives all ranks the first failure of any. Rank 0 also learns how the others fare.
    pub fn agree<T, E: Clone + Serialize + DeserializeOwned>(&self, outcome: Result<T, E>) -> Result<T, E> {
        if self.size() == 1 {
            return outcome;
        }
        let reports = self.gather(vec![(outcome.as_ref().err().cloned(), Condition::own())]);
        reports.iter().for_each(|(_, condition)| condition.heed());
        self.announce(reports.into_iter().find_map(|(failure, _)| failure)).map_or(outcome, Err)
    }

    /// Says where a failure was, unless on rank 0.
    pub fn located(&self, message: String) -> String {
        if self.leads() {
            message
        } else {
            format!("rank {} on {}: {message}", self.rank(), super::place().node)
        }
    }
}
