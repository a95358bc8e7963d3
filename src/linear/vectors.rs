//! Loops over one right-hand side, with the widest vector instructions that the processor has at run time.
//!
//! They are bound by memory, and most panels are too small for a matrix routine's overhead.

use pulp::{Arch, Simd, WithSimd};

#[inline(always)]
fn dot_with<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_tail), (b, b_tail)) = (S::as_simd_f64s(a), S::as_simd_f64s(b));
    let tails = (simd.partial_load_f64s(a_tail), simd.partial_load_f64s(b_tail));
    let mut sums = [simd.mul_f64s(tails.0, tails.1), simd.splat_f64s(0.0)];
    let ((a, a_odd), (b, b_odd)) = (a.as_chunks::<2>(), b.as_chunks::<2>());
    for (a, b) in a.iter().zip(b) {
        sums = [simd.mul_add_e_f64s(a[0], b[0], sums[0]), simd.mul_add_e_f64s(a[1], b[1], sums[1])];
    }
    if let ([a], [b]) = (a_odd, b_odd) {
        sums[1] = simd.mul_add_e_f64s(*a, *b, sums[1]);
    }
    simd.reduce_sum_f64s(simd.add_f64s(sums[0], sums[1]))
}

#[inline(always)]
fn add_scaled(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// Defines a function whose body is compiled for each instruction set, and chosen at run time.
macro_rules! vectorised {
    ($(#[$doc:meta])* fn $name:ident($simd:pat, $($argument:ident: $kind:ty),*) $body:block) => {
        $(#[$doc])*
        pub fn $name<'a>($($argument: $kind),*) {
            struct Call<'a> {
                $($argument: $kind),*
            }
            impl WithSimd for Call<'_> {
                type Output = ();

                #[inline(always)]
                fn with_simd<S: Simd>(self, $simd: S) {
                    let Self { $($argument),* } = self;
                    $body
                }
            }
            Arch::new().dispatch(Call { $($argument),* });
        }
    };
}

vectorised! {
    /// x ← L⁻¹x, for a panel of L with a unit diagonal, stored by columns as long as x.
    fn sweep_forward(_, panel: &'a [f64], x: &'a mut [f64]) {
        for (k, column) in panel.chunks_exact(x.len().max(1)).enumerate() {
            let (done, rest) = x.split_at_mut(k + 1);
            add_scaled(rest, -done[k], &column[k + 1..]);
        }
    }
}

vectorised! {
    /// x ← L⁻ᵀx, for the same kind of panel.
    fn sweep_backward(simd, panel: &'a [f64], x: &'a mut [f64]) {
        let (height, pivots) = (x.len(), panel.len() / x.len().max(1));
        // The rectangle goes first and in the order of memory, which the prefetcher can follow.
        let (own, known) = x.split_at_mut(pivots);
        for k in 0..pivots {
            own[k] -= dot_with(simd, &panel[k * height..][pivots..height], known);
        }
        for k in (0..pivots).rev() {
            own[k] -= dot_with(simd, &panel[k * height..][k + 1..pivots], &own[k + 1..]);
        }
    }
}

vectorised! {
    /// y ← y − A x, for rows of A that lie `stride` apart.
    fn subtract_rows(simd, rows: &'a [f64], stride: usize, x: &'a [f64], y: &'a mut [f64]) {
        for (k, y) in y.iter_mut().enumerate() {
            *y -= dot_with(simd, &rows[k * stride..][..x.len()], x);
        }
    }
}

vectorised! {
    /// y ← y − Aᵀx, for rows of A that lie `stride` apart.
    fn subtract_transposed(_, rows: &'a [f64], stride: usize, x: &'a [f64], y: &'a mut [f64]) {
        for (k, x) in x.iter().enumerate() {
            add_scaled(y, -x, &rows[k * stride..]);
        }
    }
}

vectorised! {
    /// y ← y + A x, for the last `count` rows of a symmetric A, which end with their square on the diagonal.
    fn add_symmetric(simd, rows: &'a [f64], count: usize, x: &'a [f64], y: &'a mut [f64]) {
        let length = rows.len() / count;
        for (k, row) in (length - count..).zip(rows.chunks_exact(length)) {
            y[k] += dot_with(simd, row, &x[..length]);
            add_scaled(&mut y[..length - count], x[k], row);
        }
    }
}
