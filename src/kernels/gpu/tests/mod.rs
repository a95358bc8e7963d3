//! The GPU kernels against the CPU's. They need an adapter with f64; Mesa's software one will do.

mod auto;
mod bulk;
mod cracks;
mod transfers;

use super::adapters::{adapters, open_best};
use super::limits::Limits;
use super::{Gpu, arithmetic};
use crate::kernels::Device;
use crate::law::tests::{largest_gap, peak};
use std::io::Write;
use std::sync::{Arc, LazyLock};

/// Cut by the buffer's size for large records, and by the workgroups for small ones.
const LOWERED: Limits = Limits { workgroups: 2, ..Limits::LEAST };

/// None where this machine cannot run the tests, which in CI is a failure.
fn open(limits: Limits) -> Option<Arc<Gpu>> {
    let adapters = adapters();
    let capable =
        adapters.iter().any(|adapter| adapter.handle.features().contains(wgpu::Features::SHADER_F64));
    if !capable && std::env::var("CI").as_deref() != Ok("true") {
        // Written directly, since the test harness hides what a passing test prints.
        writeln!(std::io::stderr(), "skipped GPU tests: no adapter has f64").unwrap();
        return None;
    }
    Some(Arc::new(open_best(adapters, 0, limits).unwrap()))
}

/// A device with the usual limits and one with lowered ones, shared so that the shaders compile once.
static GPUS: LazyLock<Vec<Arc<Gpu>>> =
    LazyLock::new(|| [Limits::USUAL, LOWERED].into_iter().filter_map(open).collect());

fn devices() -> impl Iterator<Item = Device> {
    GPUS.iter().cloned().map(Device::Gpu)
}

/// Agreement to 1e-12 of the largest expected value, or of `scale` if that is larger.
#[track_caller]
fn assert_agree(values: &[f64], expected: &[f64], scale: f64, what: impl std::fmt::Debug) {
    let (gap, scale) = (largest_gap(values, expected), peak(expected).max(scale));
    assert!(gap <= 1e-12 * scale, "off by {:e} in {what:?}", gap / scale);
}

#[test]
fn elementary_functions_match_the_cpus_over_their_whole_range() {
    let shares = || (0..=20_000).map(|i| f64::from(i) / 20_000.0);
    // From underflow to overflow; then ever nearer to zero, where expm1 and log must keep their digits.
    let mut arguments =
        Vec::from_iter(shares().map(|share| [-760.0 + 1480.0 * share, (1416.0 * share - 708.0).exp()]));
    for sign in [-1.0, 1.0] {
        arguments
            .extend(shares().map(|share| {
                [sign * (4.0 - 700.0 * share).exp(), 1.0 + sign * (-0.01 - 36.0 * share).exp()]
            }));
        arguments.extend(shares().map(|share| [sign * 2.0 * share, 0.5 + 2.0 * share]));
        arguments.extend([
            [sign * f64::MAX, f64::MAX],
            [sign * f64::INFINITY, 1.0],
            [0.0, f64::MIN_POSITIVE],
        ]);
    }
    for gpu in GPUS.iter() {
        let errors = arithmetic::errors(gpu, &arguments).unwrap();
        assert!(errors.iter().all(|&error| error < 7e-16), "exp, expm1, log, sqrt and division: {errors:?}");
    }
}

#[test]
fn a_lost_device_gives_errors() {
    let Some(gpu) = open(Limits::USUAL) else { return };
    gpu.device.destroy();
    for _ in 0..2 {
        let message = arithmetic::check(&gpu).unwrap_err().0;
        assert!(message.contains(&gpu.name) && message.contains("--backend cpu"), "{message}");
    }
}

#[test]
fn a_buffer_past_the_limit_is_an_error() {
    let Some(gpu) = open(LOWERED) else { return };
    assert!(gpu.upload(&mut Default::default(), &vec![0u8; LOWERED.bytes]).is_ok());
    assert!(gpu.upload(&mut Default::default(), &vec![0u8; LOWERED.bytes + 8]).is_err());
}
