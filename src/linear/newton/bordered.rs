//! L D Lᵀ of a dense symmetric matrix that grows by bordering, and whose last rows keep changing.
//!
//! The leading rows are frozen in panels. The trailing rows, the window, keep their Schur complement, so that they
//! can be factored again with another diagonal at the cost of their own size alone.

use crate::linear::dense::{by_columns, eliminate, ldlt, solve_lower, subtract_product};
use crate::linear::vectors;
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut, MatRef};

/// Rows that are frozen together. Points of 2, 3 or 11 modes fill it without a rest.
pub const PANEL: usize = 132;

/// Rows of L, one after the other, each `stride` long.
#[derive(Default)]
struct Rows {
    values: Vec<f64>,
    stride: usize,
    count: usize,
}

impl Rows {
    fn matrix(&self, columns: usize) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.values, self.count, self.stride).subcols(0, columns)
    }
}

/// Frozen rows: their part of L left of the diagonal, and their square on it, by columns.
struct Panel {
    rows: Rows,
    square: Vec<f64>,
}

#[derive(Default)]
pub struct Bordered {
    panels: Vec<Panel>,
    /// D of the frozen rows.
    pivots: Vec<f64>,
    /// The window's rows of L under the frozen columns.
    arm: Rows,
    /// The window's Schur complement without its diagonal blocks: the lower triangle, by columns.
    schur: Vec<f64>,
    /// The window's last factor, by columns.
    window: Vec<f64>,
}

impl Bordered {
    pub fn frozen_rows(&self) -> usize {
        self.pivots.len()
    }

    pub fn window_rows(&self) -> usize {
        self.arm.count
    }

    /// Drops the window, and the panels that reach beyond the first `rows`.
    pub fn keep(&mut self, rows: usize) {
        self.panels.truncate(rows / PANEL);
        self.pivots.truncate(self.panels.len() * PANEL);
        (self.arm, self.schur, self.window) = Default::default();
    }

    /// Appends rows to the window. Each column of `new` is one of them, with its square on the diagonal at the end.
    pub fn border(&mut self, mut new: Mat<f64>) {
        let (frozen, old, added) = (self.pivots.len(), self.arm.count, new.ncols());
        let (mut solved, mut trailing) = new.as_mut().split_at_row_mut(frozen);
        by_columns(rayon::current_num_threads(), solved.rb_mut(), &|mut columns| {
            for (start, panel) in (0..).step_by(PANEL).zip(&self.panels) {
                let (before, rest) = columns.rb_mut().split_at_row_mut(start);
                let mut own = rest.subrows_mut(0, PANEL);
                subtract_product(own.rb_mut(), panel.rows.matrix(start), before.rb());
                solve_lower(MatRef::from_column_major_slice(&panel.square, PANEL, PANEL), own);
            }
        });
        self.widen_arm(frozen);
        for column in 0..added {
            self.arm
                .values
                .extend(solved.rb().col(column).iter().zip(&self.pivots).map(|(value, pivot)| value / pivot));
            self.arm.values.resize((old + column + 1) * self.arm.stride, 0.0);
        }
        self.arm.count += added;
        subtract_product(trailing.rb_mut(), self.arm.matrix(frozen), solved.rb());

        let size = old + added;
        let mut schur = vec![0.0; size * size];
        for column in 0..size {
            if column < old {
                schur[column * size..][column..old].copy_from_slice(&self.schur[column * old..][column..old]);
            }
            (column.max(old)..size)
                .for_each(|row| schur[column * size + row] = trailing[(column, row - old)]);
        }
        self.schur = schur;
    }

    /// Makes room for this many columns, and some more, so that the arm is seldom copied.
    fn widen_arm(&mut self, columns: usize) {
        let Rows { values, stride, count } = &self.arm;
        if columns > *stride {
            let wider = columns + 3 * PANEL;
            let mut copy = vec![0.0; count * wider];
            (0..*count).for_each(|row| {
                copy[row * wider..][..*stride].copy_from_slice(&values[row * stride..][..*stride])
            });
            self.arm = Rows { values: copy, stride: wider, count: *count };
        }
    }

    /// Freezes the window's first panel with these diagonal blocks. False if it is singular.
    pub fn freeze(&mut self, diagonal: &[f64], modes: usize) -> bool {
        let (frozen, size, rest) = (self.pivots.len(), self.arm.count, self.arm.count - PANEL);
        let schur = MatRef::from_column_major_slice(&self.schur, size, size);
        let mut square: Vec<f64> =
            (0..PANEL).flat_map(|column| &self.schur[column * size..][..PANEL]).copied().collect();
        if !factor_with(&mut square, &diagonal[..modes * PANEL], modes) {
            return false;
        }
        let factor = MatRef::from_column_major_slice(&square, PANEL, PANEL);
        let mut below = schur.submatrix(PANEL, 0, rest, PANEL).to_owned();
        let mut next: Vec<f64> = Vec::with_capacity(rest * rest);
        (PANEL..size).for_each(|column| next.extend_from_slice(&self.schur[column * size..][PANEL..size]));
        eliminate(factor, below.as_mut(), MatMut::from_column_major_slice_mut(&mut next, rest, rest));
        self.schur = next;

        let mut values = Vec::with_capacity(PANEL * frozen);
        (0..PANEL)
            .for_each(|row| values.extend_from_slice(&self.arm.values[row * self.arm.stride..][..frozen]));
        self.arm.values.drain(..PANEL * self.arm.stride);
        self.arm.count = rest;
        self.widen_arm(frozen + PANEL);
        for (row, values) in self.arm.values.chunks_exact_mut(self.arm.stride).enumerate() {
            (0..PANEL).for_each(|column| values[frozen + column] = below[(row, column)]);
        }
        self.pivots.extend((0..PANEL).map(|k| factor[(k, k)]));
        self.panels.push(Panel { rows: Rows { values, stride: frozen, count: PANEL }, square });
        true
    }

    /// Factors the window with these diagonal blocks. False if it is singular.
    pub fn factor_window(&mut self, diagonal: &[f64], modes: usize) -> bool {
        self.window.clone_from(&self.schur);
        factor_with(&mut self.window, diagonal, modes)
    }

    /// D.
    pub fn pivots(&self) -> impl Iterator<Item = f64> {
        self.pivots.iter().chain(self.window.iter().step_by(self.arm.count + 1)).copied()
    }

    pub fn solve(&self, x: &mut [f64]) {
        let frozen = self.pivots.len();
        let steps = || {
            let panels = self
                .panels
                .iter()
                .enumerate()
                .map(|(index, panel)| (index * PANEL, &panel.rows, &panel.square));
            panels.chain([(frozen, &self.arm, &self.window)])
        };
        for (start, rows, square) in steps() {
            let (before, own) = x[..start + rows.count].split_at_mut(start);
            vectors::subtract_rows(&rows.values, rows.stride, before, own);
            vectors::sweep_forward(square, own);
        }
        x.iter_mut().zip(self.pivots()).for_each(|(x, pivot)| *x /= pivot);
        for (start, rows, square) in steps().rev() {
            let (before, own) = x[..start + rows.count].split_at_mut(start);
            vectors::sweep_backward(square, own);
            vectors::subtract_transposed(&rows.values, rows.stride, own, before);
        }
    }
}

/// Adds the diagonal blocks to a square, and factors it.
fn factor_with(square: &mut [f64], diagonal: &[f64], modes: usize) -> bool {
    let size = diagonal.len() / modes;
    let mut matrix = MatMut::from_column_major_slice_mut(square, size, size);
    for (start, block) in (0..).step_by(modes).zip(diagonal.chunks_exact(modes * modes)) {
        for row in 0..modes {
            (0..=row).for_each(|column| matrix[(start + row, start + column)] += block[modes * row + column]);
        }
    }
    ldlt(matrix).is_ok()
}
