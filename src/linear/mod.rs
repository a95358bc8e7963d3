//! Sparse and dense linear algebra: ordering, factorization, the condensed system and MPI subdomains.

/// The number of MPI ranks that this program was started on.
pub fn ranks() -> usize {
    1
}
