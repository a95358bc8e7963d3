//! The dense, symmetric matrix S = QᵀK⁻¹Q + gA − Kz: how the opening of each crack point loads every other.

use super::rows::Rows;
use super::{Coupling, is_zero};
use crate::kernels::return_freed_memory;
use crate::law::modes::add_scaled;
use crate::linear::reduction::Reduction;
use crate::linear::{Inverse, LinearError, Phase};
use crate::ranks::{Each, Leading, Team, together};
use faer::Mat;
use serde::{Deserialize, Serialize};

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// Rows that are formed at once. Each batch reads all of Y, and rank 0 holds its forces on the whole interface.
const ROWS_A_BATCH: usize = 528;
/// So many rows stay on rank 0, since their product takes less time than the messages would.
const FEW_ROWS: usize = 700;

/// What one rank holds.
#[derive(Default)]
struct Share {
    rows: Rows,
    /// Of the first `reduced` slots.
    reduction: Reduction,
    reduced: usize,
    /// Those that have been dealt to the ranks in turn.
    batches: usize,
}

#[derive(Clone, Serialize, Deserialize)]
struct Shares(Each<RwLock<Share>>);

impl Shares {
    fn read(&self) -> RwLockReadGuard<'_, Share> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Share> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The points are stored oldest first, so that growth changes only the last rows.
pub struct Flexibility {
    modes: usize,
    /// The point in each slot, and the slot of each point.
    points: Vec<usize>,
    slots: Vec<usize>,
    shares: Shares,
    /// Whether Y is worth keeping for later points.
    may_grow: bool,
}

/// What the ranks are told of a change of the points.
#[derive(Serialize, Deserialize)]
struct Change {
    modes: usize,
    /// For each earlier slot.
    stays: Vec<bool>,
    /// Where each batch of new slots ends.
    ends: Vec<usize>,
    may_grow: bool,
}

fn empty(team: &Team, (): ()) -> Shares {
    Shares(team.keep(RwLock::default()))
}

impl Flexibility {
    pub fn new(may_grow: bool) -> Self {
        Self { modes: 0, points: Vec::new(), slots: Vec::new(), shares: together!(empty, ()), may_grow }
    }

    /// Goes over to `coupling`. `renumbered` gives the new index of each earlier point that is still the same.
    pub fn follow(
        &mut self,
        coupling: &Coupling,
        renumbered: &[Option<usize>],
        elastic: &Inverse,
    ) -> Result<(), LinearError> {
        let stays = self.points.iter().map(|&old| renumbered[old].is_some()).collect();
        let mut change = Change { modes: coupling.modes, stays, ends: Vec::new(), may_grow: self.may_grow };
        self.modes = coupling.modes;
        self.points = self.points.iter().filter_map(|&old| renumbered[old]).collect();
        let mut is_new = vec![true; coupling.points.len()];
        self.points.iter().for_each(|&point| is_new[point] = false);
        let new = Vec::from_iter((0..is_new.len()).filter(|&point| is_new[point]));
        // Each batch takes points from everywhere, so that all ranks have work in it.
        let batches = (new.len() * self.modes).div_ceil(ROWS_A_BATCH);
        for batch in 0..batches {
            self.points.extend(new[batch..].iter().step_by(batches));
            change.ends.push(self.points.len());
        }
        self.slots = vec![0; self.points.len()];
        self.points.iter().enumerate().for_each(|(slot, &point)| self.slots[point] = slot);
        together!(follow, (self.shares.clone(), elastic.clone(), change, (&*self, coupling).into()))
    }

    /// Adds gA − Kz to the rows of the slots from `start` to `end`, each as long as the last.
    fn add_local_part(&self, coupling: &Coupling, (start, end): (usize, usize), rows: &mut [f64]) {
        let (modes, length) = (self.modes, self.modes * end);
        for (&point, rows) in self.points[start..end].iter().zip(rows.chunks_exact_mut(modes * length)) {
            let neighbours = coupling.points[point].neighbours.iter();
            for (other, square) in neighbours.filter(|(other, _)| self.slots[*other] < end) {
                for (row, entries) in rows.chunks_exact_mut(length).zip(square.chunks_exact(modes)) {
                    add_scaled(&mut row[modes * self.slots[*other]..], 1.0, entries);
                }
            }
        }
    }

    /// The columns of −S for the `unknowns` from `first` on, on the rows of all of them.
    pub fn opposite_columns(&self, unknowns: &[usize], first: usize) -> Mat<f64> {
        let row =
            |&unknown: &usize| (self.modes * self.slots[unknown / self.modes] + unknown % self.modes) as u32;
        let arguments = (self.shares.clone(), unknowns.iter().map(row).collect(), first);
        let values =
            if self.is_dealt() { together!(columns, arguments) } else { columns(&Team::alone(), arguments) };
        Mat::from_fn(unknowns.len(), unknowns.len() - first, |row, column| {
            -values[column * unknowns.len() + row]
        })
    }

    /// Sζ.
    pub fn product(&self, openings: &[f64]) -> Vec<f64> {
        if is_zero(openings) {
            return openings.to_vec();
        }
        let reordered = |values: &[f64], order: &[usize]| {
            let mut reordered = Vec::with_capacity(values.len());
            order.iter().for_each(|&index| reordered.extend(&values[self.modes * index..][..self.modes]));
            reordered
        };
        let arguments = (self.shares.clone(), reordered(openings, &self.points));
        let sums =
            if self.is_dealt() { together!(product, arguments) } else { product(&Team::alone(), arguments) };
        reordered(&sums, &self.slots)
    }

    fn is_dealt(&self) -> bool {
        self.shares.read().batches > 0
    }
}

fn follow(
    team: &Team,
    (shares, elastic, change, Leading(leader)): (Shares, Inverse, Change, Leading<(&Flexibility, &Coupling)>),
) -> Result<(), LinearError> {
    let (Change { modes, stays, ends, may_grow }, factored) = (change, elastic.own());
    let Share { rows, reduction, reduced, batches } = &mut *shares.write();
    rows.retain(modes, &stays);
    let (mut numbers, mut start) = (0.., stays.iter().filter(|&&stays| stays).count());
    let columns = stays.iter().flat_map(|&stays| std::iter::repeat_n(stays, modes));
    reduction.renumber(&Vec::from_iter(columns.map(|stays| stays.then(|| numbers.next()).flatten())));
    *reduced = start.min(*reduced);
    let Some(&last) = ends.last() else { return Ok(()) };

    if !may_grow {
        // A solid's memory peaks here, after its cracks' geometry has left much behind.
        return_freed_memory();
    }
    let phase = Phase::begin("forming the cracks' flexibility", Some(2.0 * (last - start) as f64));
    let forces = leader.into_iter().flat_map(|(flexibility, coupling)| {
        let unit_forces = move |column: usize| {
            let point = &coupling.points[flexibility.points[column / modes]];
            point.unit_forces(modes, column % modes).map(move |force| (column as u32, force))
        };
        (modes * *reduced..modes * last).flat_map(unit_forces)
    });
    let mut entries = Vec::new();
    team.stream(forces, |(column, force)| {
        factored.part.share(force).into_iter().for_each(|own| factored.add_entries(&mut entries, column, own))
    });
    reduction.extend(factored, entries);
    *reduced = last;
    phase.advance((last - start) as f64);
    for end in ends {
        let mut sums = reduction.products(team, factored, modes * start..modes * end)?;
        leader
            .inspect(|(flexibility, coupling)| flexibility.add_local_part(coupling, (start, end), &mut sums));
        *batches += usize::from(modes * end > FEW_ROWS);
        let owner = *batches % team.size();
        team.sum(owner, &mut sums);
        if owner == team.rank() {
            rows.append(start..end, &sums);
        }
        phase.advance((end - start) as f64);
        start = end;
    }
    if !may_grow {
        (*reduction, *reduced) = Default::default();
        return_freed_memory();
    }
    Ok(())
}

fn columns(team: &Team, (shares, rows, first): (Shares, Vec<u32>, usize)) -> Vec<f64> {
    let mut values = shares.read().rows.columns(&rows, first);
    team.sum(0, &mut values);
    values
}

fn product(team: &Team, (shares, openings): (Shares, Vec<f64>)) -> Vec<f64> {
    let mut sums = shares.read().rows.product(&openings);
    team.sum(0, &mut sums);
    sums
}
