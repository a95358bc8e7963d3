//! The frozen rows of a dense L, in panels that are dealt to the ranks in turn, a few at a time.
//!
//! A sweep takes them in rounds of one hand a rank. All work at once on the columns of earlier rounds, and then one
//! after the other on the few of their own round.

use crate::linear::dense::{solve_lower, subtract_product};
use crate::linear::vectors;
use crate::ranks::{Each, Leading, Team, together};

use faer::{MatMut, MatRef};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::{PoisonError, RwLock};

/// Rows that are frozen together. Points of 2, 3 or 11 modes fill it without a rest.
pub const PANEL: usize = 132;

/// Panels that go to one rank together. Fewer would be less work than a message takes.
const HAND: usize = 4;

pub struct Panel {
    /// Left of the diagonal, row by row.
    pub rows: Vec<f64>,
    /// On it, by columns.
    pub square: Vec<f64>,
}

impl Panel {
    /// Its rows.
    fn span(&self) -> Range<usize> {
        self.rows.len() / PANEL..self.rows.len() / PANEL + PANEL
    }

    /// Takes the product of some `columns` with their rows of x off the panel's own rows of x, which is stored by rows.
    fn subtract(&self, columns: Range<usize>, x: &mut [f64], width: usize) {
        let start = self.span().start;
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
        let own = MatMut::from_row_major_slice_mut(own, PANEL, width);
        solve_lower(MatRef::from_column_major_slice(&self.square, PANEL, PANEL), own);
    }

    /// The transpose of [`Self::subtract`], for one vector.
    fn subtract_transposed(&self, columns: Range<usize>, x: &mut [f64]) {
        let start = self.span().start;
        let (before, own) = x[..start + PANEL].split_at_mut(start);
        vectors::subtract_transposed(&self.rows[columns.start..], start, own, &mut before[columns]);
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Panels {
    count: usize,
    /// Rising.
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
        let arguments = (self.clone(), x.into(), width);
        if self.count <= HAND { forward(&Team::alone(), arguments) } else { together!(forward, arguments) }
    }

    /// L⁻ᵀx.
    pub fn backward(&self, x: Vec<f64>) -> Vec<f64> {
        let arguments = (self.clone(), x.into());
        if self.count <= HAND { backward(&Team::alone(), arguments) } else { together!(backward, arguments) }
    }

    /// The rows of each round.
    fn rounds(&self, team: &Team) -> impl DoubleEndedIterator<Item = Range<usize>> {
        in_runs(0..self.count * PANEL, team.size() * HAND * PANEL)
    }
}

fn in_runs(
    rows: Range<usize>,
    length: usize,
) -> impl DoubleEndedIterator<Item = Range<usize>> + ExactSizeIterator {
    rows.clone().step_by(length).map(move |start| start..rows.end.min(start + length))
}

/// Those of the `own` panels that lie in these rows.
fn within<'a>(own: &'a [Panel], rows: &Range<usize>) -> &'a [Panel] {
    let first = |row: usize| own.partition_point(|panel| panel.span().start < row);
    &own[first(rows.start)..first(rows.end)]
}

fn push(team: &Team, (panels, Leading(mut panel)): (Panels, Leading<Panel>)) {
    let (owner, mut own) =
        (panels.count / HAND % team.size(), panels.own.write().unwrap_or_else(PoisonError::into_inner));
    own.retain(|panel| panel.span().start < panels.count * PANEL);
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
    for round in panels.rounds(team) {
        within(&own, &round).iter().for_each(|panel| panel.subtract(0..round.start, &mut x, width));
        for (rank, hand) in in_runs(round.clone(), HAND * PANEL).enumerate() {
            for panel in within(&own, &hand) {
                panel.subtract(round.start..panel.span().start, &mut x, width);
                panel.solve(&mut x[panel.span().start * width..][..PANEL * width], width);
            }
            let rows = &mut x[hand.start * width..hand.end * width];
            let mut solved = rows.to_vec();
            team.broadcast(rank, &mut solved);
            rows.copy_from_slice(&solved);
        }
    }
    x
}

/// The ranks' vectors add up to x throughout.
fn backward(team: &Team, (panels, Leading(x)): (Panels, Leading<Vec<f64>>)) -> Vec<f64> {
    let own = panels.own.read().unwrap_or_else(PoisonError::into_inner);
    let mut x = x.unwrap_or_else(|| vec![0.0; panels.count * PANEL]);
    for round in panels.rounds(team).rev() {
        for (rank, hand) in in_runs(round.clone(), HAND * PANEL).enumerate().rev() {
            team.sum(rank, &mut x[hand.clone()]);
            if rank != team.rank() {
                x[hand.clone()].fill(0.0);
            }
            for panel in within(&own, &hand).iter().rev() {
                vectors::sweep_backward(&panel.square, &mut x[panel.span()]);
                panel.subtract_transposed(round.start..panel.span().start, &mut x);
            }
        }
        within(&own, &round).iter().for_each(|panel| panel.subtract_transposed(0..round.start, &mut x));
    }
    team.sum(0, &mut x);
    x
}
