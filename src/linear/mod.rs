//! Sparse and dense linear algebra: ordering, factorization, the condensed system and MPI subdomains.
