//! Checks a device's arithmetic: Vulkan lets f64 division and square roots be as rough as f32's.

use super::Gpu;
use super::device::Batch;
use super::shaders::Kernel;
use crate::kernels::DeviceError;

const OPERATIONS: [&str; 5] = ["exp", "expm1", "log", "sqrt", "division"];

/// The local problem is solved to 1e-14, which needs operations good to a few units in the last place.
const LARGEST_ERROR: f64 = 2e-15;

pub fn check(gpu: &Gpu) -> Result<(), DeviceError> {
    let arguments: Vec<_> =
        (-32..32).map(|i| f64::from(i) + 0.3).map(|x| [0.7 * x, 1.9f64.powf(x)]).collect();
    match OPERATIONS.iter().zip(errors(gpu, &arguments)?).find(|&(_, error)| error > LARGEST_ERROR) {
        Some((name, error)) => {
            Err(DeviceError(format!("its f64 {name} is too rough, with an error of {error:.0e}")))
        }
        None => Ok(()),
    }
}

/// The largest relative error against the CPU of exp x, expm1 x, log y, √y and x/y, over pairs of x and y > 0.
pub fn errors(gpu: &Gpu, arguments: &[[f64; 2]]) -> Result<[f64; 5], DeviceError> {
    let mut errors = [0.0f64; 5];
    for items in arguments.chunks(gpu.limits.batch::<[f64; 2], [f64; 5]>()) {
        let batch = Batch {
            kernel: Kernel::Arithmetic,
            pages: &[&[]],
            invocations: items.len(),
            items,
            extra: &[0u32],
            outputs: items.len(),
            keep: None,
        };
        gpu.run(batch, |values: &[[f64; 5]]| {
            for (&[x, y], values) in items.iter().zip(values) {
                for (i, exact) in [x.exp(), x.exp_m1(), y.ln(), y.sqrt(), x / y].into_iter().enumerate() {
                    errors[i] = errors[i].max(relative_error(values[i], exact));
                }
            }
        })?;
    }
    Ok(errors)
}

fn relative_error(value: f64, exact: f64) -> f64 {
    // A device may flush subnormal numbers to zero.
    if value == exact || (value.abs() < f64::MIN_POSITIVE && exact.abs() < f64::MIN_POSITIVE) {
        return 0.0;
    }
    let error = ((value - exact) / exact).abs();
    if error.is_nan() { f64::INFINITY } else { error }
}
