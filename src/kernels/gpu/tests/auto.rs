//! The timing that `auto` makes. Its rules here are such that no time can change the verdict.

use super::bulk::{bodies, with_deformation};
use super::cracks::{assert_same_update, cases, histories};
use super::{Gpu, Limits, assert_agree, open};
use crate::kernels::gpu::SOFTWARE_LABEL;
use crate::kernels::gpu::adapters::open_real;
use crate::kernels::gpu::auto::{Candidate, Rule};
use crate::kernels::{Backend, Device};
use crate::law::Event;
use crate::law::tests::branches::SECONDS;
use std::sync::Arc;

/// The timing begins after the first call.
const ALWAYS_PAYS: Rule = Rule { shortest_call: 0.0, patience: 0.0, most_share: 1e30 };
const NEVER_PAYS: Rule = Rule { most_share: 0.0, ..ALWAYS_PAYS };

fn auto(rule: Rule, gpu: Option<Arc<Gpu>>) -> Device {
    Device::Auto(Arc::new(Candidate::new(rule, move || gpu.clone())))
}

/// Enough calls for a whole timing and some more, each of which must agree with the CPU's.
fn work_on_cells(device: &Device) {
    work_on_cells_with(device, |_| ());
}

fn work_on_cells_with(device: &Device, before_call: impl Fn(u32)) {
    let [body, ..] = bodies();
    let both = [device, &Device::Cpu].map(|device| device.bulk(body.clone()).unwrap());
    with_deformation(&body.mesh, |state| {
        for call in 0..8 {
            before_call(call);
            let [own, cpu] =
                both.each_ref().map(|it| it.internal_force(&[3, 7, 900], state).unwrap().concat());
            assert_agree(&own, &cpu, 0.0, call);
        }
    });
}

fn work_on_crack_points(device: &Device) {
    work_on_crack_points_with(device, |_| ());
}

fn work_on_crack_points_with(device: &Device, before_update: impl Fn(u32)) {
    let cases = Vec::from_iter(cases::<2>().into_iter().step_by(31));
    let problems = Vec::from_iter(cases.iter().map(|case| case.problem));
    let event = Event::Advance { seconds: SECONDS };
    let [own, cpu] = [device, &Device::Cpu].map(|device| {
        let (mut kernels, mut state) = (device.cracks(2), histories(&cases));
        for step in 0..6 {
            let trials =
                cases.iter().flat_map(|case| case.trial).map(|it| (1.0 + 0.1 * f64::from(step)) * it);
            kernels.load(&problems, &state).unwrap();
            before_update(step);
            state = kernels.update(&Vec::from_iter(trials), event).unwrap();
        }
        state
    });
    assert_same_update([&own, &cpu], &cases, event);
}

fn taken(device: &Device) -> Option<[bool; 2]> {
    device.gpu_use().map(|used| [used.cells, used.crack_points])
}

#[test]
fn a_timing_leaves_each_kind_of_work_with_its_winner() {
    let Some(gpu) = open(Limits::USUAL) else { return };
    let slower = auto(NEVER_PAYS, Some(gpu.clone()));
    work_on_cells(&slower);
    work_on_crack_points(&slower);
    assert_eq!((slower.backend(), taken(&slower)), ("cpu", Some([false, false])));
    assert!(gpu.used().transfers.round_trips >= 6);

    let faster = auto(ALWAYS_PAYS, Some(gpu.clone()));
    work_on_crack_points(&faster);
    assert_eq!((faster.backend(), taken(&faster)), ("gpu", Some([false, true])));
    work_on_cells(&faster);
    assert_eq!((faster.adapter(), taken(&faster)), (Some(gpu.name.clone()), Some([true, true])));
}

#[test]
fn a_gpu_that_is_missing_or_fails_in_its_timing_stops_nothing() {
    let lost = open(Limits::USUAL).inspect(|gpu| gpu.device.destroy());
    for device in [auto(ALWAYS_PAYS, None), auto(ALWAYS_PAYS, lost)] {
        work_on_cells(&device);
        work_on_crack_points(&device);
        assert_eq!(device.backend(), "cpu");
    }
}

#[test]
fn the_cpu_takes_over_from_a_gpu_that_has_won_and_then_fails() {
    for is_cells in [true, false] {
        let Some(gpu) = open(Limits::USUAL) else { return };
        let device = auto(ALWAYS_PAYS, Some(gpu.clone()));
        let lose_at = |last: u32, call: u32| {
            if call == last {
                gpu.device.destroy();
            }
        };
        match is_cells {
            true => work_on_cells_with(&device, |call| lose_at(7, call)),
            false => work_on_crack_points_with(&device, |step| lose_at(5, step)),
        }
        assert_eq!(taken(&device), Some([is_cells, !is_cells]));
    }
}

#[test]
fn no_driver_is_loaded_before_the_work_has_taken_long_enough() {
    let rule = Rule { patience: f64::INFINITY, ..ALWAYS_PAYS };
    let patient = Device::Auto(Arc::new(Candidate::new(rule, || panic!("a GPU was opened"))));
    work_on_cells(&patient);
    work_on_crack_points(&patient);
    assert_eq!(taken(&patient), None);
    assert_eq!(taken(&Device::open(Backend::Auto, 0).unwrap()), None);
}

#[test]
fn a_software_adapter_is_no_candidate() {
    assert!(!open_real(0, Limits::USUAL).is_some_and(|gpu| gpu.name.ends_with(SOFTWARE_LABEL)));
}
