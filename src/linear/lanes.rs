//! Sweeps for four right-hand sides side by side. They read the factor once, so they take little longer than one.

use crate::element::LANES;

type Row = [f64; LANES];

/// A set of instructions. Left to itself, the compiler puts the sums of a backward sweep in the wrong lanes.
trait Instructions: Copy {
    /// from − factor × row.
    fn less(self, from: Row, factor: f64, row: Row) -> Row;
}

impl Instructions for pulp::Scalar {
    #[inline(always)]
    fn less(self, from: Row, factor: f64, row: Row) -> Row {
        [
            from[0] - factor * row[0],
            from[1] - factor * row[1],
            from[2] - factor * row[2],
            from[3] - factor * row[3],
        ]
    }
}

#[cfg(target_arch = "x86_64")]
impl Instructions for pulp::x86::V3 {
    #[inline(always)]
    fn less(self, from: Row, factor: f64, row: Row) -> Row {
        use bytemuck::cast;
        cast(self.negate_mul_add_f64x4(self.splat_f64x4(factor), cast(row), cast(from)))
    }
}

/// `N` columns of a panel from `first` on, each from that row down. The rows of x on their square, and below it.
struct Run<'a, const N: usize> {
    columns: [&'a [f64]; N],
    own: &'a mut [Row],
    below: &'a mut [Row],
}

impl<'a, const N: usize> Run<'a, N> {
    #[inline(always)]
    fn new(panel: &'a [f64], first: usize, x: &'a mut [Row]) -> Self {
        let (height, mut columns) = (x.len(), [panel; N]);
        for k in 0..N {
            columns[k] = &panel[(first + k) * height..][first..height];
        }
        let (own, below) = x[first..].split_at_mut(N);
        Self { columns, own, below }
    }

    #[inline(always)]
    fn sweep(self, simd: impl Instructions, is_forward: bool) {
        if is_forward { self.forward(simd) } else { self.backward(simd) }
    }

    #[inline(always)]
    fn forward(self, simd: impl Instructions) {
        let (Self { mut columns, own, below }, mut solved) = (self, [[0.0; LANES]; N]);
        for k in 0..N {
            for j in 0..k {
                own[k] = simd.less(own[k], columns[j][k], solved[j]);
            }
            solved[k] = own[k];
        }
        for column in &mut columns {
            *column = &column[N..][..below.len()];
        }
        for index in 0..below.len() {
            let mut sum = below[index];
            for k in 0..N {
                sum = simd.less(sum, columns[k][index], solved[k]);
            }
            below[index] = sum;
        }
    }

    #[inline(always)]
    fn backward(self, simd: impl Instructions) {
        let Self { columns, own, below } = self;
        // Two rows at a time, so that no sum waits on itself.
        let (pairs, mut entries) = (below.as_chunks::<2>().0, [&[][..]; N]);
        let (mut even, mut odd) = ([[0.0; LANES]; N], [[0.0; LANES]; N]);
        for k in 0..N {
            entries[k] = &columns[k][N..].as_chunks::<2>().0[..pairs.len()];
        }
        for index in 0..pairs.len() {
            for k in 0..N {
                even[k] = simd.less(even[k], entries[k][index][0], pairs[index][0]);
                odd[k] = simd.less(odd[k], entries[k][index][1], pairs[index][1]);
            }
        }
        if below.len() % 2 == 1 {
            for k in 0..N {
                even[k] = simd.less(even[k], columns[k][N + below.len() - 1], below[below.len() - 1]);
            }
        }
        for k in (0..N).rev() {
            own[k] = simd.less(simd.less(own[k], -1.0, even[k]), -1.0, odd[k]);
            for j in k + 1..N {
                own[k] = simd.less(own[k], columns[k][j], own[j]);
            }
        }
    }
}

/// The columns go in fours, and then those that are left.
#[inline(always)]
fn sweep_with(simd: impl Instructions, panel: &[f64], x: &mut [Row], is_forward: bool) {
    let pivots = panel.len() / x.len().max(1);
    let runs = pivots.div_ceil(4);
    for run in 0..runs {
        let first = 4 * if is_forward { run } else { runs - 1 - run };
        match pivots - first {
            1 => Run::<1>::new(panel, first, x).sweep(simd, is_forward),
            2 => Run::<2>::new(panel, first, x).sweep(simd, is_forward),
            3 => Run::<3>::new(panel, first, x).sweep(simd, is_forward),
            _ => Run::<4>::new(panel, first, x).sweep(simd, is_forward),
        }
    }
}

fn sweep(panel: &[f64], x: &mut [f64], is_forward: bool) {
    let x = x.as_chunks_mut().0;
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return crate::kernels::vectorised!(sweep_with(simd, panel, x, is_forward));
    }
    sweep_with(pulp::Scalar, panel, x, is_forward);
}

/// x ← L⁻¹x, for a panel of L with a unit diagonal, stored by columns. x is stored by rows.
pub fn sweep_forward(panel: &[f64], x: &mut [f64]) {
    sweep(panel, x, true);
}

/// x ← L⁻ᵀx, for the same kind of panel.
pub fn sweep_backward(panel: &[f64], x: &mut [f64]) {
    sweep(panel, x, false);
}
