//! Sweeps for four right-hand sides side by side. They read the factor once, so they take little longer than one.

use crate::element::LANES;
use crate::kernels::vectorised;

type Row = [f64; LANES];

#[inline(always)]
fn subtract_multiple(from: &mut Row, factor: f64, row: &Row) {
    (0..LANES).for_each(|lane| from[lane] -= factor * row[lane]);
}

/// Calls `sweep::<N>` for the runs of a panel's columns: fours, and a last two. A panel has an even number.
macro_rules! by_runs {
    ($sweep:ident, $panel:ident, $x:ident, $order:expr) => {{
        let pivots = $panel.len() / $x.len().max(1);
        vectorised!(for first in $order((0..pivots).step_by(4)) {
            if first + 4 <= pivots { $sweep::<4>($panel, first, $x) } else { $sweep::<2>($panel, first, $x) }
        })
    }};
}

/// `N` columns from `first` on: their part below that row, and the rows of x on and below their square.
#[inline(always)]
fn split<'a, 'b, const N: usize>(
    panel: &'a [f64],
    first: usize,
    x: &'b mut [Row],
) -> ([&'a [f64]; N], &'b mut [Row], &'b mut [Row]) {
    let height = x.len();
    let (own, below) = x[first..].split_at_mut(N);
    (std::array::from_fn(|k| &panel[(first + k) * height..][first..height]), own, below)
}

#[inline(always)]
fn forward<const N: usize>(panel: &[f64], first: usize, x: &mut [Row]) {
    let (columns, own, below) = split::<N>(panel, first, x);
    let mut solved = [[0.0; LANES]; N];
    for k in 0..N {
        (0..k).for_each(|j| subtract_multiple(&mut own[k], columns[j][k], &solved[j]));
        solved[k] = own[k];
    }
    let columns = columns.map(|column| &column[N..][..below.len()]);
    for (index, row) in below.iter_mut().enumerate() {
        let mut sum = *row;
        (0..N).for_each(|k| subtract_multiple(&mut sum, columns[k][index], &solved[k]));
        *row = sum;
    }
}

#[inline(always)]
fn backward<const N: usize>(panel: &[f64], first: usize, x: &mut [Row]) {
    let (columns, own, below) = split::<N>(panel, first, x);
    let (mut sums, mut others): ([Row; N], _) = (std::array::from_fn(|k| own[k]), [[0.0; LANES]; N]);
    // Two rows at a time, so that no sum waits on itself.
    let pairs = below.as_chunks::<2>().0;
    let entries = columns.map(|column| &column[N..].as_chunks::<2>().0[..pairs.len()]);
    for (index, [even, odd]) in pairs.iter().enumerate() {
        for k in 0..N {
            subtract_multiple(&mut sums[k], entries[k][index][0], even);
            subtract_multiple(&mut others[k], entries[k][index][1], odd);
        }
    }
    for k in (0..N).rev() {
        subtract_multiple(&mut sums[k], -1.0, &others[k]);
        (k + 1..N).for_each(|j| subtract_multiple(&mut sums[k], columns[k][j], &own[j]));
        own[k] = sums[k];
    }
}

/// x ← L⁻¹x, for a panel of L with a unit diagonal, stored by columns. x is stored by rows, and has an even number.
pub fn sweep_forward(panel: &[f64], x: &mut [f64]) {
    let x = x.as_chunks_mut().0;
    by_runs!(forward, panel, x, std::convert::identity);
}

/// x ← L⁻ᵀx, for the same kind of panel.
pub fn sweep_backward(panel: &[f64], x: &mut [f64]) {
    let x = x.as_chunks_mut().0;
    by_runs!(backward, panel, x, Iterator::rev);
}
