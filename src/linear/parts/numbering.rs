//! From the numbers of the whole body to those of a part, and back.

use crate::ranks::Team;
use bytemuck::Pod;
use serde::{Deserialize, Serialize};

/// The nodes or the cells of a part. They keep their order.
#[derive(Serialize, Deserialize)]
pub struct Numbering {
    /// In the whole body.
    pub total: usize,
    /// The number of each in the whole body, and whether this rank speaks for it. None if the part is the whole.
    members: Option<Vec<(u32, bool)>>,
}

impl Numbering {
    pub(super) fn whole(total: usize) -> Self {
        Self { total, members: None }
    }

    pub(super) fn new(total: usize, members: Vec<(u32, bool)>) -> Self {
        Self { total, members: Some(members) }
    }

    #[inline]
    pub fn global(&self, local: u32) -> u32 {
        self.members.as_ref().map_or(local, |members| members[local as usize].0)
    }

    #[inline]
    pub fn local(&self, global: u32) -> Option<u32> {
        let Some(members) = &self.members else { return Some(global) };
        members.binary_search_by_key(&global, |member| member.0).ok().map(|local| local as u32)
    }

    /// Of the ranks that share a node, only the first owns it.
    #[inline]
    pub fn owns(&self, local: u32) -> bool {
        self.members.as_ref().is_none_or(|members| members[local as usize].1)
    }

    #[inline]
    pub fn owned(&self, global: u32) -> Option<u32> {
        self.local(global).filter(|&local| self.owns(local))
    }

    /// Those of the `wanted` that this rank owns: their places in that list, and their local numbers.
    pub fn pick(&self, wanted: &[u32]) -> (Vec<u32>, Vec<u32>) {
        (0..).zip(wanted).filter_map(|(place, &global)| Some((place, self.owned(global)?))).unzip()
    }

    /// Gives rank 0 the `values` of the `wanted`.
    pub fn gather<T: Pod>(&self, team: &Team, values: &[T], wanted: &[u32]) -> Vec<T> {
        let (places, own) = self.pick(wanted);
        team.assemble(wanted.len(), &places, own.iter().map(|&local| values[local as usize]).collect(), 1)
    }

    /// Sorts the `values` into runs of `length` in the order of the whole body, and gives each rank the run of its number.
    pub fn runs<T: Pod>(&self, team: &Team, values: &[T], length: usize) -> Vec<T> {
        let (rank, size) = (team.rank(), team.size());
        let mut run = bytemuck::zeroed_vec(self.total.saturating_sub(rank * length).min(length));
        let first_of = |rank: usize| match &self.members {
            Some(members) => members.partition_point(|member| (member.0 as usize) < rank * length),
            None => values.len().min(rank * length),
        };
        for shift in 0..size {
            let (to, from) = ((rank + shift) % size, (rank + size - shift) % size);
            let own = (first_of(to) as u32..first_of(to + 1) as u32).filter(|&local| self.owns(local));
            let (mut numbers, mut sent): (Vec<u32>, Vec<T>) =
                own.map(|local| (self.global(local), values[local as usize])).unzip();
            if shift > 0 {
                (numbers, sent) = (team.exchange(to, &numbers, from), team.exchange(to, &sent, from));
            }
            numbers
                .iter()
                .zip(sent)
                .for_each(|(&number, value)| run[number as usize - rank * length] = value);
        }
        run
    }
}
