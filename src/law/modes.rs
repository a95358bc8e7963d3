//! The unknowns of one crack point: its modes of opening.
//!
//! In d dimensions a point has d modes: the opening, and then the sliding times β. A cell of the `consistent`
//! formulation counts as one point with [`CELL_MODES`].

/// Opening at the four Gauss points, sliding at the four, and three uneven stretches along the crack.
pub const CELL_MODES: usize = 11;

/// How many of a point's modes are of one family.
pub const fn modes_a_family(modes: usize) -> usize {
    if modes == CELL_MODES { 4 } else { 1 }
}

/// 0 for opening, 1 for sliding and 2 for stretching, at a point with this many `modes`.
pub const fn family(modes: usize, mode: usize) -> usize {
    if modes == CELL_MODES { mode / 4 } else { (mode > 0) as usize }
}

/// Evaluates `$body` with the constant `$N` set to a number of modes that is known only at run time.
macro_rules! with_modes {
    ($modes:expr, $N:ident => $body:expr) => {
        match $modes {
            2 => {
                const $N: usize = 2;
                $body
            }
            3 => {
                const $N: usize = 3;
                $body
            }
            modes => {
                const $N: usize = $crate::law::CELL_MODES;
                assert_eq!(modes, $N, "no formulation has such points");
                $body
            }
        }
    };
}
pub(crate) use with_modes;

#[inline]
pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline]
pub fn norm(values: &[f64]) -> f64 {
    inner(values, values).sqrt()
}

/// The first `N` values, with zeros for any that lack.
pub fn resized<const N: usize>(values: &[f64]) -> [f64; N] {
    std::array::from_fn(|mode| values.get(mode).copied().unwrap_or(0.0))
}

/// The opening gained since `anchor`. Closing is no gain.
pub fn gain<const N: usize>(opening: &[f64; N], anchor: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|mode| {
        let change = opening[mode] - anchor[mode];
        if family(N, mode) == 0 { change.max(0.0) } else { change }
    })
}

/// sum ← sum + factor × values.
#[inline]
pub fn add_scaled(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// Adds `factor` v vᵀ to a square matrix.
#[inline]
pub fn add_outer(matrix: &mut [f64], factor: f64, vector: &[f64]) {
    for (row, value) in matrix.chunks_exact_mut(vector.len()).zip(vector) {
        add_scaled(row, factor * value, vector);
    }
}

/// For a square matrix D and a vector v, adds `factor` (D v)(vᵀD) to D. Friction makes those two differ.
pub fn add_rank_one(matrix: &mut [f64], factor: f64, vector: &[f64]) {
    let mut across = vec![0.0; vector.len()];
    matrix
        .chunks_exact(vector.len())
        .zip(vector)
        .for_each(|(row, &value)| add_scaled(&mut across, value, row));
    matrix
        .chunks_exact_mut(vector.len())
        .for_each(|row| add_scaled(row, factor * inner(row, vector), &across));
}

/// The product with a matrix that has a square of `modes` rows on its diagonal for each point, row by row.
pub fn block_product(modes: usize, blocks: &[f64], vector: &[f64]) -> Vec<f64> {
    let mut product = Vec::with_capacity(vector.len());
    for (block, part) in blocks.chunks_exact(modes * modes).zip(vector.chunks_exact(modes)) {
        product.extend(block.chunks_exact(modes).map(|row| inner(row, part)));
    }
    product
}

/// The tangents of the local problems with the limit of friction held fixed, which makes them symmetric.
pub fn at_fixed_friction(modes: usize, tangents: &[f64]) -> Vec<f64> {
    let mut symmetric = tangents.to_vec();
    for square in symmetric.chunks_exact_mut(modes * modes) {
        (1..modes).for_each(|mode| square[modes * mode] = square[mode]);
    }
    symmetric
}
