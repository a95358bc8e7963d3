//! The rate of each hot path by itself, and what one call of it moves to and from a GPU.

use super::workload::{BulkWork, CrackWork};
use crate::analysis::SetupError;
use crate::analysis::model::Model;
use crate::kernels::{Deformation, Device, Transfers};
use crate::linear::Work;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::{Mat, Par};
use serde::Serialize;
use std::time::{Duration, Instant};

/// Each hot path is run again and again for this long, at least twice, and its best time counts.
const REPEAT_FOR: Duration = Duration::from_millis(200);

/// Rows at which a dense factorization has about reached its full rate.
const DENSE_ROWS: usize = 3000;

#[derive(Debug, Serialize)]
pub struct Rates {
    pub unknowns: usize,
    pub assembled_elements_per_second: f64,
    pub stressed_elements_per_second: f64,
    pub local_problems_per_second: f64,
    pub traction_updates_per_second: f64,
    pub factorization_flops_per_second: f64,
}

/// Of one call of each, once the mesh and the points are on the device.
#[derive(Debug, Serialize)]
pub struct Calls {
    pub elements: usize,
    pub crack_points: usize,
    pub assembly: Transfers,
    pub stress: Transfers,
    pub local_problems: Transfers,
    pub traction_update: Transfers,
}

/// The yardstick of the sparse factorization.
#[derive(Debug, Serialize)]
pub struct DenseCholesky {
    pub rows: usize,
    pub flops_per_second: f64,
    pub sparse_over_dense: f64,
}

/// The least of the seconds that `round` gives, for each of its parts, and the transfers of the last round.
fn best<const N: usize>(
    device: &Device,
    mut round: impl FnMut() -> Result<[f64; N], SetupError>,
) -> Result<([f64; N], Transfers), SetupError> {
    let (start, transfers) = (Instant::now(), || device.gpu_use().unwrap_or_default().transfers);
    let mut least = round()?;
    loop {
        let (before, seconds) = (transfers(), round()?);
        least = std::array::from_fn(|part| least[part].min(seconds[part]));
        if start.elapsed() >= REPEAT_FOR {
            return Ok((least, transfers().since(before)));
        }
    }
}

fn timed<T, E: Into<SetupError>>(work: impl FnOnce() -> Result<T, E>) -> Result<[f64; 1], SetupError> {
    let start = Instant::now();
    std::hint::black_box(work().map_err(Into::into)?);
    Ok([start.elapsed().as_secs_f64()])
}

/// On the cells of `model`, and on crack points of its dimension with the law of `dam`. Only a GPU has calls.
pub fn measure(model: &Model, dam: &Model, device: &Device) -> Result<(Rates, Option<Calls>), SetupError> {
    let bulk = BulkWork::new(model, device)?;
    let mut cracks = CrackWork::new(dam, model.mesh.dimension(), device)?;
    let ([assembling, factoring], assembly) = best(device, || {
        let read = || [Work::Assemble, Work::Factorize].map(|work| bulk.clock.seconds(work));
        let before = read();
        bulk.system.factor(&[])?;
        let after = read();
        Ok([0, 1].map(|part| after[part] - before[part]))
    })?;
    let deformation = Deformation { displacement: &bulk.displacement, free: &Default::default() };
    let ([stressing], stress) = best(device, || timed(|| bulk.kernels.stress(deformation)))?;
    let ([solving], local_problems) =
        best(device, || timed(|| cracks.kernels.solve(&cracks.trials, cracks.seconds)))?;
    let ([updating], traction_update) = best(device, || timed(|| cracks.advance()))?;
    let (elements, crack_points) = (model.mesh.cells.len(), CrackWork::POINTS);
    let rates = Rates {
        unknowns: model.unknowns(),
        assembled_elements_per_second: elements as f64 / assembling,
        stressed_elements_per_second: elements as f64 / stressing,
        local_problems_per_second: crack_points as f64 / solving,
        traction_updates_per_second: crack_points as f64 / updating,
        factorization_flops_per_second: bulk.system.costs().flops / factoring,
    };
    let calls = Calls { elements, crack_points, assembly, stress, local_problems, traction_update };
    // On several ranks, only a part is assembled on this one's GPU.
    Ok((rates, device.gpu_use().filter(|_| crate::ranks::ranks() == 1).map(|_| calls)))
}

/// faer's, on the same threads as the `sparse` one, and with no more rows than that has.
pub fn dense_cholesky(sparse: &Rates) -> Result<DenseCholesky, SetupError> {
    let (rows, threads) = (DENSE_ROWS.min(sparse.unknowns), Par::rayon(rayon::current_num_threads()));
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(rows, threads, Default::default()));
    // The diagonal dominates, so it is positive definite.
    let entry = |i: usize, j: usize| if i == j { rows as f64 } else { 1.0 / (1 + i.abs_diff(j)) as f64 };
    let ([seconds], _) = best(&Device::Cpu, || {
        let (mut matrix, stack) = (Mat::from_fn(rows, rows, entry), MemStack::new(&mut scratch));
        timed(|| {
            cholesky_in_place(matrix.as_mut(), Default::default(), threads, stack, Default::default())
                .map_err(|error| SetupError::Failed(format!("the dense factorization failed: {error}")))
        })
    })?;
    let flops_per_second = (rows as f64).powi(3) / 3.0 / seconds;
    let sparse_over_dense = sparse.factorization_flops_per_second / flops_per_second;
    Ok(DenseCholesky { rows, flops_per_second, sparse_over_dense })
}
