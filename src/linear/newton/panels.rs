//! The frozen rows of a dense L, in panels that are dealt to the ranks in turn.
//!
//! A sweep takes them in rounds of one panel a rank. All work at once on the columns of earlier rounds, and then one
//! after the other on the few of their own round.

use crate::linear::dense::{solve_lower, subtract_product};
use crate::linear::vectors;
use crate::ranks::{Each, Leading, Team, together};
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::{PoisonError, RwLock};

/// Rows that are frozen together. Points of 2, 3 or 11 modes fill it without a rest.
pub const PANEL: usize = 132;

pub struct Panel {
    /// Left of the diagonal, row by row.
    pub rows: Vec<f64>,
    /// On it, by columns.
    pub square: Vec<f64>,
}

impl Panel {
    /// Takes the product of some `columns` with their rows of x off the panel's own rows of x, which is stored by rows.
    fn subtract(&self, columns: Range<usize>, x: &mut [f64], width: usize) {
        let start = self.rows.len() / PANEL;
        let (before, own) = x[..(start + PANEL) * width].split_at_mut(start * width);
        if width == 1 {
            return vectors::subtract_rows(&self.rows[columns.start..], start, &before[columns], own);
        }
        subtract_product(
            MatMut::from_row_major_slice_mut(own, PANEL, width),
            MatRef::from_row_major_slice(&self.rows, PANEL, start).get(.., columns.clone()),
            MatRef::from_row_major_slice(before, start, width).get(columns, ..),
        );
    }

    fn solve(&self, own: &mut [f64], width: usize) {
        if width == 1 {
            return vectors::sweep_forward(&self.square, own);
        }
        let mut own = MatMut::from_row_major_slice_mut(own, PANEL, width);
        solve_lower(MatRef::from_column_major_slice(&self.square, PANEL, PANEL).rb(), own.rb_mut());
    }

    /// The transpose of [`Self::subtract`], for one vector.
    fn subtract_transposed(&self, columns: Range<usize>, x: &mut [f64]) {
        let start = self.rows.len() / PANEL;
        let (before, own) = x[..start + PANEL].split_at_mut(start);
        vectors::subtract_transposed(&self.rows[columns.start..], start, own, &mut before[columns]);
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Panels {
    count: usize,
    /// A rank's panel of each round.
    own: Each<RwLock<Vec<Panel>>>,
}

fn empty(team: &Team, (): ()) -> Panels {
    Panels { count: 0, own: team.keep(RwLock::default()) }
}

impl Panels {
    pub fn new() -> Self {
        together!(empty, ())
    }

    /// Those that are dropped give their memory to the next that come.
    pub fn truncate(&mut self, count: usize) {
        self.count = self.count.min(count);
    }

    pub fn push(&mut self, panel: Panel) {
        together!(push, (self.clone(), panel.into()));
        self.count += 1;
    }

    /// L⁻¹x, for x with rows of `width` values.
    pub fn forward(&self, x: Vec<f64>, width: usize) -> Vec<f64> {
        if self.count == 0 { x } else { together!(forward, (self.clone(), x.into(), width)) }
    }

    /// L⁻ᵀx.
    pub fn backward(&self, x: Vec<f64>) -> Vec<f64> {
        if self.count == 0 { x } else { together!(backward, (self.clone(), x.into())) }
    }

    /// The number of each round, and its panels.
    fn rounds(&self, team: &Team) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> {
        let (size, count) = (team.size(), self.count);
        (0..count.div_ceil(size)).map(move |round| (round, round * size..count.min((round + 1) * size)))
    }
}

fn push(team: &Team, (panels, Leading(mut panel)): (Panels, Leading<Panel>)) {
    let (owner, mut own) =
        (panels.count % team.size(), panels.own.write().unwrap_or_else(PoisonError::into_inner));
    own.truncate(panels.count / team.size() + usize::from(team.rank() < owner));
    match panel.take_if(|_| owner > 0) {
        Some(Panel { rows, square }) => [rows, square].iter().for_each(|values| team.send(owner, values)),
        None if team.rank() == owner => {
            own.push(panel.unwrap_or_else(|| Panel { rows: team.receive(0), square: team.receive(0) }))
        }
        None => {}
    }
}

fn forward(team: &Team, (panels, Leading(x), width): (Panels, Leading<Vec<f64>>, usize)) -> Vec<f64> {
    let (own, mut x) = (panels.own.read().unwrap_or_else(PoisonError::into_inner), x.unwrap_or_default());
    team.broadcast(0, &mut x);
    for (round, indices) in panels.rounds(team) {
        let (first, panel) = (indices.start * PANEL, own.get(round).filter(|_| team.rank() < indices.len()));
        panel.inspect(|panel| panel.subtract(0..first, &mut x, width));
        for (rank, index) in indices.enumerate() {
            let rows = index * PANEL * width..(index + 1) * PANEL * width;
            if let Some(panel) = panel.filter(|_| rank == team.rank()) {
                panel.subtract(first..index * PANEL, &mut x, width);
                panel.solve(&mut x[rows.clone()], width);
            }
            if team.size() > 1 {
                let mut solved = x[rows.clone()].to_vec();
                team.broadcast(rank, &mut solved);
                x[rows].copy_from_slice(&solved);
            }
        }
    }
    x
}

/// The ranks' vectors add up to x throughout.
fn backward(team: &Team, (panels, Leading(x)): (Panels, Leading<Vec<f64>>)) -> Vec<f64> {
    let own = panels.own.read().unwrap_or_else(PoisonError::into_inner);
    let mut x = x.unwrap_or_else(|| vec![0.0; panels.count * PANEL]);
    for (round, indices) in panels.rounds(team).rev() {
        let (first, panel) = (indices.start * PANEL, own.get(round).filter(|_| team.rank() < indices.len()));
        for (rank, index) in indices.enumerate().rev() {
            let rows = &mut x[index * PANEL..][..PANEL];
            team.sum(rank, rows);
            match panel.filter(|_| rank == team.rank()) {
                Some(panel) => {
                    vectors::sweep_backward(&panel.square, rows);
                    panel.subtract_transposed(first..index * PANEL, &mut x);
                }
                None => rows.fill(0.0),
            }
        }
        panel.inspect(|panel| panel.subtract_transposed(0..first, &mut x));
    }
    team.sum(0, &mut x);
    x
}
