//! The lower part of a matrix, stored in strips of columns. Each strip begins at its own square on the diagonal.
//!
//! This wastes little of a large triangle, and each strip is a task for a thread.

use super::dense;
use crate::kernels::zeroed;
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};
use rayon::prelude::*;

/// Deep enough for a matrix product to run at speed.
const WIDEST: usize = 288;

/// The first `columns` of a matrix with `rows`.
#[derive(Clone, Copy, Debug)]
pub struct Trapezoid {
    rows: usize,
    columns: usize,
    /// Of all strips but the last. It holds whole blocks of two or three.
    width: usize,
}

impl Trapezoid {
    #[inline]
    pub fn new(rows: usize, columns: usize) -> Self {
        let width = match columns {
            ..=WIDEST => WIDEST,
            _ => columns.div_ceil(columns.div_ceil(WIDEST)).next_multiple_of(12),
        };
        Self { rows, columns, width }
    }

    pub fn triangle(size: usize) -> Self {
        Self::new(size, size)
    }

    /// The first column, the height and the width of each strip.
    #[inline]
    fn shapes(self) -> impl DoubleEndedIterator<Item = [usize; 3]> {
        let shape = move |start| [start, self.rows - start, self.width.min(self.columns - start)];
        (0..self.columns).step_by(self.width).map(shape)
    }

    /// Those before the strip that begins at this column.
    #[inline]
    fn entries_before(self, start: usize) -> usize {
        start * self.rows - start * start.saturating_sub(self.width) / 2
    }

    #[inline]
    pub fn entries(self) -> usize {
        self.shapes().map(|[_, height, width]| height * width).sum()
    }

    /// Each strip of these values, with its first column.
    #[inline]
    pub fn strips(self, values: &[f64]) -> impl DoubleEndedIterator<Item = (usize, &[f64])> {
        self.shapes().map(move |[start, height, width]| {
            (start, &values[self.entries_before(start)..][..height * width])
        })
    }

    /// The square on the diagonal of one of those strips, and the rectangle below it.
    pub fn parts(self, start: usize, strip: &[f64]) -> (MatRef<'_, f64>, MatRef<'_, f64>) {
        let (height, width) = (self.rows - start, strip.len() / (self.rows - start));
        MatRef::from_column_major_slice(strip, height, width).split_at_row(width)
    }

    #[inline]
    pub fn diagonal(self, values: &[f64]) -> impl Iterator<Item = f64> {
        self.strips(values)
            .flat_map(move |(start, strip)| strip.iter().step_by(self.rows - start + 1).copied())
    }

    /// Zeros, with each strip apart: the allocator then reuses them, where a whole would be mapped anew.
    pub fn zeros(self) -> Vec<Vec<f64>> {
        self.shapes().map(|[_, height, width]| zeroed(height * width)).collect()
    }

    /// The strips of these values, to be written.
    pub fn split(self, mut values: &mut [f64]) -> impl Iterator<Item = &mut [f64]> {
        self.shapes().filter_map(move |[_, height, width]| values.split_off_mut(..height * width))
    }

    /// Places these strips in a matrix that has `before` further rows and columns ahead of them.
    pub fn place<'a>(
        self,
        before: usize,
        strips: impl Iterator<Item = &'a mut [f64]>,
    ) -> impl Iterator<Item = Strip<'a>> {
        let place = move |([start, height, width], values): ([usize; 3], _)| Strip {
            start: before + start,
            height,
            width,
            values,
        };
        self.shapes().zip(strips).map(place)
    }
}

/// Some columns of a symmetric matrix, each from the row `start` down.
pub struct Strip<'a> {
    pub start: usize,
    pub height: usize,
    pub width: usize,
    pub values: &'a mut [f64],
}

impl Strip<'_> {
    /// The square on the diagonal, and the rectangle below it.
    fn parts(&mut self) -> (MatMut<'_, f64>, MatMut<'_, f64>) {
        MatMut::from_column_major_slice_mut(self.values, self.height, self.width).split_at_row_mut(self.width)
    }
}

/// Turns the strips before column `pivots` into L and D, and the others into the Schur complement. On failure, gives
/// the zero pivot.
pub fn eliminate(mut strips: &mut [Strip], pivots: usize) -> Result<(), usize> {
    while let Some(strip) = strips.split_off_first_mut().filter(|strip| strip.start < pivots) {
        let (start, end) = (strip.start, strip.start + strip.width);
        let (mut square, mut below) = strip.parts();
        dense::ldlt(square.rb_mut()).map_err(|pivot| start + pivot)?;
        let scaled = dense::divide(square.rb(), below.rb_mut());
        let (below, shares) = (below.rb(), dense::shares_of(strips.len()));
        let subtract = |later: &mut Strip| {
            let (first, width) = (later.start - end, later.width);
            let (beside, under) = below.get(first.., ..).split_at_row(width);
            let (square, rectangle) = later.parts();
            dense::lower_in(shares, square, beside, scaled.subrows(first, width));
            dense::product_in(shares, rectangle, under, scaled.subrows(first, width).transpose());
        };
        match strips {
            [only] => subtract(only),
            // Threads take them one at a time, since they differ in height.
            _ => strips.par_iter_mut().with_max_len(1).for_each(subtract),
        }
    }
    Ok(())
}
