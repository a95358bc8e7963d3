//! faer's dense kernels, shared among threads by halving.
//!
//! The shapes here are thin, and come in quick succession. faer's own threading gains little on them.

use crate::ranks::share_work;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{LdltError, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place,
};
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};

/// Operations below which a task is not halved.
const SHARED_FROM: usize = 1_500_000;

/// Whether to halve a task of this many operations, when it may still be cut into `shares`.
fn halves(flops: usize, shares: usize) -> bool {
    shares > 1 && flops > SHARED_FROM && share_work()
}

/// Into how many shares to cut each of so many tasks, to keep all threads busy.
pub fn shares_of(tasks: usize) -> usize {
    rayon::current_num_threads().div_ceil(tasks.max(1))
}

/// Near the middle, at a whole number of vectors.
fn middle(length: usize) -> usize {
    (length / 2).next_multiple_of(8).min(length)
}

/// Takes `left` · `right` off `target`.
pub fn subtract_product(target: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    product_in(rayon::current_num_threads(), target, left, right);
}

/// The same, in up to so many `shares`.
pub fn product_in(shares: usize, target: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    if !halves(2 * left.nrows() * left.ncols() * right.ncols(), shares) {
        faer::linalg::matmul::matmul(target, Accum::Add, left, right, -1.0, Par::Seq);
    } else if target.nrows() < target.ncols() {
        product_in(shares, target.transpose_mut(), right.transpose(), left.transpose());
    } else {
        let (cut, shares) = (middle(target.nrows()), shares.div_ceil(2));
        let ((top, bottom), (first, second)) = (target.split_at_row_mut(cut), left.split_at_row(cut));
        rayon::join(|| product_in(shares, top, first, right), || product_in(shares, bottom, second, right));
    }
}

/// Takes `left` · `right`ᵀ off the lower triangle of `target`.
pub fn lower_in(shares: usize, target: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    if !halves(left.nrows().pow(2) * left.ncols(), shares) {
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        return triangular::matmul(
            target,
            lower,
            Accum::Add,
            left,
            full,
            right.transpose(),
            full,
            -1.0,
            Par::Seq,
        );
    }
    // The two triangles are as much work as the square between them.
    let (cut, shares) = (middle(target.nrows()), shares.div_ceil(2));
    let (first, _, square, second) = target.split_at_mut(cut, cut);
    let (left, right) = (left.split_at_row(cut), right.split_at_row(cut));
    rayon::join(
        || {
            rayon::join(
                || lower_in(shares, first, left.0, right.0),
                || lower_in(shares, second, left.1, right.1),
            )
        },
        || product_in(shares, square, left.1, right.0.transpose()),
    );
}

/// x ← L⁻¹x, for a lower triangle with a unit diagonal.
pub fn solve_lower(triangle: MatRef<f64>, x: MatMut<f64>) {
    by_columns(rayon::current_num_threads(), x, &|x| {
        solve_unit_lower_triangular_in_place(triangle, x, Par::Seq)
    });
}

/// x ← L⁻ᵀx.
pub fn solve_transposed(triangle: MatRef<f64>, x: MatMut<f64>) {
    let solve = |x: MatMut<f64>| solve_unit_upper_triangular_in_place(triangle.transpose(), x, Par::Seq);
    by_columns(rayon::current_num_threads(), x, &solve);
}

/// Hands halves of the columns of x to `solve`, which treats each column alone.
fn by_columns(shares: usize, x: MatMut<f64>, solve: &(dyn Fn(MatMut<f64>) + Sync)) {
    if x.ncols() < 32 || !halves(2 * x.nrows().pow(2) * x.ncols(), shares) {
        return solve(x);
    }
    let (cut, shares) = (middle(x.ncols() - 7), shares.div_ceil(2));
    let (first, second) = x.split_at_col_mut(cut);
    rayon::join(|| by_columns(shares, first, solve), || by_columns(shares, second, solve));
}

/// Overwrites the lower triangle with L and D of L D Lᵀ. On failure, gives the index of the zero pivot.
pub fn ldlt(matrix: MatMut<f64>) -> Result<(), usize> {
    let size = matrix.nrows();
    if size <= 512 || rayon::current_num_threads() == 1 {
        let mut scratch =
            MemBuffer::new(cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut scratch);
        let outcome = cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default());
        return outcome.map(drop).map_err(|LdltError::ZeroPivot { index }| index);
    }
    let cut = middle(size);
    let (mut first, _, below, mut second) = matrix.split_at_mut(cut, cut);
    ldlt(first.rb_mut())?;
    eliminate(first.rb(), below, second.rb_mut());
    ldlt(second).map_err(|index| cut + index)
}

/// Given the `factor` of a leading block, turns the block `below` it into its part of L, and `rest` into the Schur
/// complement.
pub fn eliminate(factor: MatRef<f64>, mut below: MatMut<f64>, rest: MatMut<f64>) {
    let scaled = divide(factor, below.rb_mut());
    lower_in(rayon::current_num_threads(), rest, below.rb(), scaled.as_ref());
}

/// The first half of that. Gives L D, for the block's part of L.
pub fn divide(factor: MatRef<f64>, mut below: MatMut<f64>) -> Mat<f64> {
    solve_lower(factor, below.rb_mut().transpose_mut());
    let scaled = below.to_owned();
    for (k, column) in below.col_iter_mut().enumerate() {
        let inverse = 1.0 / factor[(k, k)];
        faer::zip!(column).for_each(|faer::unzip!(value)| *value *= inverse);
    }
    scaled
}
