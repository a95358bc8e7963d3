//! Sparse and dense linear algebra: ordering, factorization, the condensed system and MPI subdomains.
//!
//! The sparse side works on blocks of two unknowns: one block a node, and one for each rigid place.

mod clock;
mod dissection;
mod distributed;
mod fronts;
mod multifrontal;
pub mod newton;
mod subdomain;
mod substitution;
mod system;
#[cfg(test)]
mod tests;
mod unknowns;
mod vectors;

pub use clock::{Clock, Work};
pub use distributed::{Traffic, default_threads, lead_ranks, peak_memory, ranks, traffic};
pub use system::{Inverse, Solution, System};
pub use unknowns::{Frame, Unknowns};

use crate::element::quad8::Stiffness;
use crate::kernels::DeviceError;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
pub enum LinearError {
    /// The matrix has no stiffness, or a negative one, at about this place.
    #[error("the stiffness is singular near ({:.6}, {:.6}) m", .0[0], .0[1])]
    Singular(crate::mesh::Point),
    #[error("{0}")]
    Failed(String),
}

impl From<DeviceError> for LinearError {
    fn from(error: DeviceError) -> Self {
        Self::Failed(error.0)
    }
}

/// A change to one cell's stiffness.
pub type Correction = (u32, Stiffness);

/// A force on one block, in one of several right-hand sides.
#[repr(C)]
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
struct Entry {
    block: u32,
    column: u32,
    force: [f64; 2],
}

/// An ordered matrix, in one process or spread over several.
trait Matrix: Send + Sync {
    /// Assembles and factors. With no corrections the matrix must be positive definite.
    fn factor(&self, corrections: &[Correction]) -> Result<Box<dyn Factorization>, LinearError>;
    /// Floating-point operations of one factorization.
    fn flops(&self) -> f64;
}

trait Factorization: Send + Sync {
    /// The solution on the `wanted` blocks, or on all: for each block two rows of `width` values.
    fn solve(
        &self,
        width: usize,
        entries: Vec<Entry>,
        wanted: Option<&[u32]>,
    ) -> Result<Vec<f64>, LinearError>;
}

/// Starts the thread pool, by default with this process's share of the cores. Call it before any parallel work.
pub fn start_threads(threads: Option<usize>) -> Result<(), String> {
    let threads = threads.or(default_threads().map(usize::from)).unwrap_or(0);
    // With the caller as one of the threads, sharing a short task costs no sleep and wake-up.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
    pool.build_global().map_err(|error| format!("cannot start {threads} threads: {error}"))
}

/// All threads for dense work of this many operations, if it is enough to share.
fn parallelism(flops: usize) -> faer::Par {
    if flops > 4_000_000 && rayon::current_num_threads() > 1 { faer::Par::rayon(0) } else { faer::Par::Seq }
}

/// Runs both, side by side if that pays.
fn both<A: Send, B: Send>(pays: bool, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if pays { rayon::join(a, b) } else { (a(), b()) }
}

/// Overwrites the lower triangle with L and D of L D Lᵀ. On failure, gives the index of the zero pivot.
fn ldlt(matrix: faer::MatMut<f64>) -> Result<(), usize> {
    use faer::dyn_stack::{MemBuffer, MemStack};
    use faer::linalg::cholesky::ldlt::factor::{LdltError, cholesky_in_place, cholesky_in_place_scratch};
    let size = matrix.nrows();
    let par = parallelism(size.pow(3) / 12);
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(size, par, Default::default()));
    match cholesky_in_place(matrix, Default::default(), par, MemStack::new(&mut scratch), Default::default())
    {
        Ok(_) => Ok(()),
        Err(LdltError::ZeroPivot { index }) => Err(index),
    }
}

/// Takes `left` · `right`ᵀ off the lower triangle of `target`.
fn subtract_lower(target: faer::MatMut<f64>, left: faer::MatRef<f64>, right: faer::MatRef<f64>) {
    use faer::linalg::matmul::triangular::{BlockStructure::*, matmul};
    let par = parallelism(left.nrows().pow(2) * left.ncols());
    matmul(
        target,
        TriangularLower,
        faer::Accum::Add,
        left,
        Rectangular,
        right.transpose(),
        Rectangular,
        -1.0,
        par,
    );
}

/// Takes `left` · `right` off `target`.
fn subtract_product(target: faer::MatMut<f64>, left: faer::MatRef<f64>, right: faer::MatRef<f64>) {
    let par = parallelism(2 * left.nrows() * left.ncols() * right.ncols());
    faer::linalg::matmul::matmul(target, faer::Accum::Add, left, right, -1.0, par);
}
