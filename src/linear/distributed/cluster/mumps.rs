//! The interface system, factored by MUMPS. All ranks must make each call together, dropping included.

use crate::linear::LinearError;
use std::ffi::{CStr, c_char, c_int, c_void};

unsafe extern "C" {
    fn cicatrix_mumps_load() -> *const c_char;
    fn cicatrix_mumps_start(definite: c_int) -> *mut c_void;
    fn cicatrix_mumps_factor(
        solver: *mut c_void,
        run_count: c_int,
        runs: *mut i32,
        count: i64,
        rows: *mut i32,
        columns: *mut i32,
        values: *mut f64,
    ) -> c_int;
    fn cicatrix_mumps_solve(solver: *mut c_void, width: c_int, columns: *mut f64) -> c_int;
    fn cicatrix_mumps_information(solver: *const c_void, number: c_int) -> c_int;
    fn cicatrix_mumps_end(solver: *mut c_void);
}

/// Entries of MUMPS's array INFOG.
const ERROR_DETAIL: c_int = 2;
const NEGATIVE_PIVOTS: c_int = 12;
const FACTOR_ENTRIES: c_int = 29;

/// Must succeed before any other call.
pub fn load() -> Result<(), LinearError> {
    // SAFETY: the shim gives null or a C string, which is copied before the loader is called again.
    let error = unsafe { cicatrix_mumps_load().as_ref().map(|text| CStr::from_ptr(text).to_string_lossy()) };
    error.map_or(Ok(()), |error| {
        let cure = "load the modules that cicatrix was built with, on every node";
        Err(LinearError::Failed(format!("cannot load MUMPS: {error}\n  = {cure}")))
    })
}

/// One rank's entries of a symmetric matrix, numbered from one. Those of all ranks add up.
#[derive(Default)]
pub struct Triplets {
    rows: Vec<i32>,
    columns: Vec<i32>,
    values: Vec<f64>,
    pub diagonal: Vec<f64>,
}

impl Triplets {
    /// The lower triangle of a square on these unknowns, stored by columns.
    pub fn lower(mut square: Vec<f64>, unknowns: &[u32]) -> Self {
        let (size, count) = (unknowns.len(), unknowns.len() * (unknowns.len() + 1) / 2);
        assert_eq!(square.len(), size * size);
        let numbers: Vec<i32> = unknowns.iter().map(|&unknown| unknown as i32 + 1).collect();
        let diagonal = square.iter().step_by(size + 1).copied().collect();
        let (mut rows, mut columns) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for column in 0..size {
            square.copy_within(column * (size + 1)..(column + 1) * size, rows.len());
            rows.extend_from_slice(&numbers[column..]);
            columns.resize(rows.len(), numbers[column]);
        }
        square.truncate(count);
        square.shrink_to_fit();
        Self { rows, columns, values: square, diagonal }
    }
}

pub enum Failure {
    Singular,
    Other(LinearError),
}

pub struct Mumps(*mut c_void);

// SAFETY: MUMPS ties nothing to a thread, and every call that changes it takes `&mut self`.
unsafe impl Send for Mumps {}

impl Mumps {
    /// Rank 0 alone gives `runs`, as in [`Split::runs`](super::split::Split::runs).
    pub fn factor(mut triplets: Triplets, runs: &[u32], definite: bool) -> Result<Self, Failure> {
        let mut runs: Vec<i32> = runs.iter().map(|&block| 2 * block as i32 + 1).collect();
        // SAFETY: the arrays have the lengths given, and the shim keeps no pointer to them.
        let (mumps, status) = unsafe {
            let mumps = Self(cicatrix_mumps_start(definite.into()));
            let status = cicatrix_mumps_factor(
                mumps.0,
                runs.len().saturating_sub(1) as c_int,
                runs.as_mut_ptr(),
                triplets.values.len() as i64,
                triplets.rows.as_mut_ptr(),
                triplets.columns.as_mut_ptr(),
                triplets.values.as_mut_ptr(),
            );
            (mumps, status)
        };
        match status {
            -6 | -10 | -40 => Err(Failure::Singular),
            _ => mumps.check(status).map(|()| mumps).map_err(Failure::Other),
        }
    }

    /// Rank 0 alone gives the `width` right-hand sides, each as long as the interface, and gets the solutions.
    pub fn solve(&mut self, width: usize, columns: &mut [f64]) -> Result<(), LinearError> {
        // SAFETY: MUMPS reads the columns on rank 0 only, and the shim keeps no pointer to them.
        let status = unsafe { cicatrix_mumps_solve(self.0, width as c_int, columns.as_mut_ptr()) };
        self.check(status)
    }

    pub fn has_negative_pivots(&self) -> bool {
        self.information(NEGATIVE_PIVOTS) > 0
    }

    pub fn factor_entries(&self) -> u64 {
        // A negative count is in millions.
        let count = self.information(FACTOR_ENTRIES);
        u64::from(count.unsigned_abs()) * if count < 0 { 1_000_000 } else { 1 }
    }

    fn information(&self, number: c_int) -> c_int {
        // SAFETY: the solver is alive, and the numbers used lie within INFOG.
        unsafe { cicatrix_mumps_information(self.0, number) }
    }

    fn check(&self, status: c_int) -> Result<(), LinearError> {
        let cause = match status {
            0.. => return Ok(()),
            -5 | -7 | -13 => "ran out of memory",
            _ => "failed",
        };
        let detail = self.information(ERROR_DETAIL);
        Err(LinearError::Failed(format!(
            "MUMPS {cause} on the interface between the ranks (error {status}, {detail})"
        )))
    }
}

impl Drop for Mumps {
    fn drop(&mut self) {
        // The other ranks would not join a rank that panics.
        if !std::thread::panicking() {
            // SAFETY: the solver is alive, and is not used again.
            unsafe { cicatrix_mumps_end(self.0) }
        }
    }
}
