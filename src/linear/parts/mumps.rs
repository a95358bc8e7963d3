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
    fn cicatrix_mumps_widen(solver: *mut c_void) -> c_int;
    fn cicatrix_mumps_narrow_solves(solver: *mut c_void);
    fn cicatrix_mumps_solve(solver: *mut c_void, width: c_int, columns: *mut f64) -> c_int;
    fn cicatrix_mumps_information(solver: *const c_void, number: c_int) -> c_int;
    fn cicatrix_mumps_end(solver: *mut c_void);
}

/// Entries of MUMPS's array INFOG.
const ERROR_DETAIL: c_int = 2;
const NEGATIVE_PIVOTS: c_int = 12;
const FACTOR_ENTRIES: c_int = 29;

/// The real or the integer workspace, which the factorization sized, is too small for a solve.
const SOLVE_LACKS_WORKSPACE: [c_int; 2] = [-11, -14];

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
struct Triplets {
    unknowns: Vec<i32>,
    /// The lower triangle on these unknowns, by columns.
    values: Vec<f64>,
}

impl Triplets {
    fn rows_and_columns(&self) -> [Vec<i32>; 2] {
        let [mut rows, mut columns] = [(); 2].map(|()| Vec::with_capacity(self.values.len()));
        for (column, &unknown) in self.unknowns.iter().enumerate() {
            rows.extend_from_slice(&self.unknowns[column..]);
            columns.resize(rows.len(), unknown);
        }
        [rows, columns]
    }
}

pub struct Mumps {
    solver: *mut c_void,
    /// Kept to factor again, should a solve need more workspace.
    triplets: Triplets,
}

// SAFETY: MUMPS ties nothing to a thread, and every call that changes it takes `&mut self`.
unsafe impl Send for Mumps {}

impl Mumps {
    /// Each rank gives a lower triangle on its `unknowns`, column by column, and rank 0 alone the `runs` of
    /// [`Split::runs`](super::split::Split::runs). None if the sum is singular.
    pub fn factor(
        values: Vec<f64>,
        unknowns: &[u32],
        runs: &[u32],
        definite: bool,
    ) -> Result<Option<Self>, LinearError> {
        let triplets =
            Triplets { unknowns: unknowns.iter().map(|&unknown| unknown as i32 + 1).collect(), values };
        // SAFETY: the library is loaded.
        let mut mumps = Self { solver: unsafe { cicatrix_mumps_start(definite.into()) }, triplets };
        match mumps.factor_triplets(runs) {
            -6 | -10 | -40 => Ok(None),
            status => mumps.check(status).map(|()| Some(mumps)),
        }
    }

    /// Only the first call needs the runs.
    fn factor_triplets(&mut self, runs: &[u32]) -> c_int {
        let mut runs: Vec<i32> = runs.iter().map(|&unknown| unknown as i32 + 1).collect();
        let [mut rows, mut columns] = self.triplets.rows_and_columns();
        // SAFETY: the arrays have the lengths given, and the shim keeps no pointer to them.
        unsafe {
            cicatrix_mumps_factor(
                self.solver,
                runs.len().saturating_sub(1) as c_int,
                runs.as_mut_ptr(),
                self.triplets.values.len() as i64,
                rows.as_mut_ptr(),
                columns.as_mut_ptr(),
                self.triplets.values.as_mut_ptr(),
            )
        }
    }

    /// Rank 0 alone gives the `width` right-hand sides, each as long as the interface, and gets the solutions.
    pub fn solve(&mut self, width: usize, columns: &mut [f64]) -> Result<(), LinearError> {
        // A solve that fails may have overwritten some.
        let forces = columns.to_vec();
        loop {
            // SAFETY: MUMPS reads the columns on rank 0 only, and the shim keeps no pointer to them.
            let status = unsafe { cicatrix_mumps_solve(self.solver, width as c_int, columns.as_mut_ptr()) };
            // All ranks get the same status, so all try again together.
            if !(SOLVE_LACKS_WORKSPACE.contains(&status) && self.make_room()) {
                return self.check(status);
            }
            let status = self.factor_triplets(&[]);
            self.check(status)?;
            columns.copy_from_slice(&forces);
        }
    }

    /// Takes effect at the next factorization. False if there is no more to give.
    fn make_room(&mut self) -> bool {
        // SAFETY: the solver is alive, and these only change its settings.
        unsafe {
            cicatrix_mumps_narrow_solves(self.solver);
            cicatrix_mumps_widen(self.solver) != 0
        }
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
        unsafe { cicatrix_mumps_information(self.solver, number) }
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
            unsafe { cicatrix_mumps_end(self.solver) }
        }
    }
}
