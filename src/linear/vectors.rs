//! Loops over one right-hand side, with the widest vector instructions that the processor has at run time.
//!
//! They are bound by memory, and most panels are too small for a matrix routine's overhead. Taking several rows at
//! once keeps more loads in flight.

use crate::kernels::vectorised;
use pulp::{Arch, Simd, WithSimd};

/// The hardware's own prefetcher follows rows of this many entries, and loses shorter ones.
const LONG_ROW: usize = 1024;

/// Asks for the memory that lies a long row beyond these `count` entries from `values` on.
#[inline(always)]
fn prefetch(values: &[f64], count: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..count.div_ceil(8) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: a prefetch reads nothing, so any address will do.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(values.as_ptr().wrapping_add(LONG_ROW + 8 * line).cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (values, count);
}

/// The products of `N` rows, `stride` apart, with x.
#[inline(always)]
fn dots<S: Simd, const N: usize>(simd: S, rows: &[f64], stride: usize, x: &[f64]) -> [f64; N] {
    let (chunks, tail) = S::as_simd_f64s(x);
    let rows: [_; N] = std::array::from_fn(|k| S::as_simd_f64s(&rows[k * stride..][..x.len()]));
    let mut sums = [simd.splat_f64s(0.0); N];
    for (index, &x) in chunks.iter().enumerate() {
        for k in 0..N {
            sums[k] = simd.mul_add_e_f64s(rows[k].0[index], x, sums[k]);
        }
    }
    let mut totals = [0.0; N];
    for k in 0..N {
        totals[k] = simd.reduce_sum_f64s(sums[k]);
        for (value, x) in rows[k].1.iter().zip(tail) {
            totals[k] += value * x;
        }
    }
    totals
}

/// y ← y − A x, for rows of A that lie `stride` apart.
struct Dots<'a> {
    rows: &'a [f64],
    stride: usize,
    x: &'a [f64],
    y: &'a mut [f64],
}

impl WithSimd for Dots<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { rows, stride, x, y } = self;
        let (fours, rest) = y.as_chunks_mut::<4>();
        for (index, y) in fours.iter_mut().enumerate() {
            let four = &rows[4 * index * stride..];
            if stride < LONG_ROW {
                prefetch(four, 4 * stride);
            }
            let sums: [f64; 4] = dots(simd, four, stride, x);
            (0..4).for_each(|k| y[k] -= sums[k]);
        }
        for (k, y) in (4 * fours.len()..).zip(rest) {
            prefetch(&rows[k * stride..], stride.min(LONG_ROW));
            *y -= dots::<S, 1>(simd, &rows[k * stride..], stride, x)[0];
        }
    }
}

/// x ← L⁻ᵀx, for a triangle whose columns lie `stride` apart.
struct Triangle<'a> {
    columns: &'a [f64],
    stride: usize,
    x: &'a mut [f64],
}

impl WithSimd for Triangle<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Two columns at a time, since a short product waits on its own sum.
        for k in (0..self.x.len()).step_by(2).rev() {
            let [first, second, later @ ..] = &mut self.x[k..] else { continue };
            let column = &self.columns[k * self.stride + k + 1..];
            let sums: [f64; 2] = dots(simd, &column[1..], self.stride, later);
            *second -= sums[1];
            *first -= sums[0] + column[0] * *second;
        }
    }
}

/// y ← y − Σ factor × row, for `N` rows that lie `stride` apart.
#[inline(always)]
fn subtract_multiples<const N: usize>(rows: &[f64], stride: usize, factors: [f64; N], y: &mut [f64]) {
    let rows: [_; N] = std::array::from_fn(|k| &rows[k * stride..][..y.len()]);
    for (index, y) in y.iter_mut().enumerate() {
        *y -= (1..N).fold(factors[0] * rows[0][index], |sum, k| sum + factors[k] * rows[k][index]);
    }
}

#[inline(always)]
fn subtract_combination(rows: &[f64], stride: usize, x: &[f64], y: &mut [f64]) {
    let (fours, rest) = x.as_chunks::<4>();
    for (index, &factors) in fours.iter().enumerate() {
        subtract_multiples(&rows[4 * index * stride..], stride, factors, y);
    }
    for (k, &factor) in (4 * fours.len()..).zip(rest) {
        subtract_multiples(&rows[k * stride..], stride, [factor], y);
    }
}

/// Where to halve a matrix of this many rows and columns, if it is worth a second thread.
///
/// Both products cut between the same columns, so that each thread finds its half in its own cache.
fn cut(rows: usize, columns: usize, shares: usize) -> Option<usize> {
    (shares > 1 && columns >= 256 && rows * columns > 40_000 && super::share_work())
        .then_some(columns / 16 * 8)
}

/// y ← y − A x, for rows of A that lie `stride` apart.
pub fn subtract_rows(rows: &[f64], stride: usize, x: &[f64], y: &mut [f64]) {
    rows_in(rayon::current_num_threads(), rows, stride, x, y);
}

fn rows_in(shares: usize, rows: &[f64], stride: usize, x: &[f64], y: &mut [f64]) {
    if let Some(cut) = cut(y.len(), x.len(), shares) {
        let (shares, mut part) = (shares.div_ceil(2), vec![0.0; y.len()]);
        rayon::join(
            || rows_in(shares, rows, stride, &x[..cut], y),
            || rows_in(shares, &rows[cut..], stride, &x[cut..], &mut part),
        );
        y.iter_mut().zip(part).for_each(|(y, part)| *y += part);
    } else if !x.is_empty() {
        Arch::new().dispatch(Dots { rows, stride, x, y });
    }
}

/// y ← y − Aᵀx, for rows of A that lie `stride` apart.
pub fn subtract_transposed(rows: &[f64], stride: usize, x: &[f64], y: &mut [f64]) {
    transposed_in(rayon::current_num_threads(), rows, stride, x, y);
}

fn transposed_in(shares: usize, rows: &[f64], stride: usize, x: &[f64], y: &mut [f64]) {
    if let Some(cut) = cut(x.len(), y.len(), shares) {
        let (shares, (first, second)) = (shares.div_ceil(2), y.split_at_mut(cut));
        rayon::join(
            || transposed_in(shares, rows, stride, x, first),
            || transposed_in(shares, &rows[cut..], stride, x, second),
        );
    } else if !y.is_empty() {
        vectorised!(subtract_combination(rows, stride, x, y));
    }
}

/// Columns of a triangle that are solved for one by one. The rectangles below them are products.
const STRIP: usize = 128;

/// x ← L⁻¹x, for a panel of L with a unit diagonal, stored by columns as long as x.
pub fn sweep_forward(panel: &[f64], x: &mut [f64]) {
    let (height, pivots) = (x.len(), panel.len() / x.len().max(1));
    for start in (0..pivots).step_by(STRIP) {
        let (strip, end) = (&panel[start * height..], pivots.min(start + STRIP));
        let (own, rest) = x[start..].split_at_mut(end - start);
        vectorised!(for k in 0..own.len() {
            let (done, open) = own.split_at_mut(k + 1);
            subtract_multiples(&strip[k * height + start + k + 1..], height, [done[k]], open);
        });
        subtract_transposed(&strip[end..], height, own, rest);
    }
}

/// x ← L⁻ᵀx, for the same kind of panel.
pub fn sweep_backward(panel: &[f64], x: &mut [f64]) {
    let (height, pivots) = (x.len(), panel.len() / x.len().max(1));
    for start in (0..pivots).step_by(STRIP).rev() {
        let (strip, end) = (&panel[start * height..], pivots.min(start + STRIP));
        let (own, known) = x[start..].split_at_mut(end - start);
        subtract_rows(&strip[end..], height, known, own);
        Arch::new().dispatch(Triangle { columns: &strip[start..], stride: height, x: own });
    }
}

/// y ← y + A x, for some blocks of `count` rows of a symmetric A, each of which ends with its square on the diagonal.
pub fn add_symmetric<'a>(blocks: impl Iterator<Item = &'a Vec<f64>>, count: usize, x: &[f64], y: &mut [f64]) {
    let opposite: Vec<f64> = x.iter().map(|value| -value).collect();
    for rows in blocks {
        let length = rows.len() / count;
        let (before, own) = y[..length].split_at_mut(length - count);
        Arch::new().dispatch(Dots { rows, stride: length, x: &opposite[..length], y: own });
        vectorised!(subtract_combination(rows, length, &opposite[length - count..length], before));
    }
}
