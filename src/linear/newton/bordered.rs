//! L D Lᵀ of a dense symmetric matrix that grows by bordering, and whose last rows keep changing.
//!
//! The leading rows are frozen in panels. The trailing rows, the window, keep their Schur complement, so that they
//! can be factored again with another diagonal at the cost of their own size alone.

use super::panels::{PANEL, Panel, Panels};
use crate::linear::dense::{eliminate, ldlt, subtract_product};
use crate::linear::vectors;
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut, MatRef};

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

pub struct Bordered {
    panels: Panels,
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
    pub fn new() -> Self {
        let (pivots, arm, schur, window) = Default::default();
        Self { panels: Panels::new(), pivots, arm, schur, window }
    }

    pub fn frozen_rows(&self) -> usize {
        self.pivots.len()
    }

    pub fn window_rows(&self) -> usize {
        self.arm.count
    }

    /// Drops the window, and the panels that reach beyond the first `rows`.
    pub fn keep(&mut self, rows: usize) {
        self.panels.truncate(rows / PANEL);
        self.pivots.truncate(rows / PANEL * PANEL);
        (self.arm, self.schur, self.window) = Default::default();
    }

    /// Appends rows to the window. Each column of `new` is one of them, with its square on the diagonal at the end.
    pub fn border(&mut self, mut new: Mat<f64>) {
        let (frozen, old, added) = (self.pivots.len(), self.arm.count, new.ncols());
        let (mut solved, mut trailing) = new.as_mut().split_at_row_mut(frozen);
        let mut by_rows = vec![0.0; frozen * added];
        MatMut::from_row_major_slice_mut(&mut by_rows, frozen, added).copy_from(solved.rb());
        solved.copy_from(MatRef::from_row_major_slice(&self.panels.forward(by_rows, added), frozen, added));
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
        self.panels.push(Panel { rows: values, square });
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

    pub fn solve(&self, mut x: Vec<f64>) -> Vec<f64> {
        let Rows { values, stride, .. } = &self.arm;
        let mut own = x.split_off(self.pivots.len());
        let mut frozen = self.panels.forward(x, 1);
        vectors::subtract_rows(values, *stride, &frozen, &mut own);
        vectors::sweep_forward(&self.window, &mut own);
        frozen.iter_mut().chain(&mut own).zip(self.pivots()).for_each(|(x, pivot)| *x /= pivot);
        vectors::sweep_backward(&self.window, &mut own);
        vectors::subtract_transposed(values, *stride, &own, &mut frozen);
        [self.panels.backward(frozen), own].concat()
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
